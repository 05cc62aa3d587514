//! Builds and lints the examples, and judges their runs on the emulated boards.

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::bridge::{self, Circuit, Run};
use crate::cross::{Cross, THUMBV6M, THUMBV7EM};
use crate::elf::Elf;
use crate::emulator::Emulator;
use crate::process::path;

struct Board {
    name: &'static str,
    folder: &'static str,
    features: &'static str,
    target: &'static str,
    /// As probe-rs spells it.
    chip: &'static str,
    emulator: Option<Emulator>,
}

const BOARDS: [Board; 3] = [
    Board {
        name: "Raspberry Pi Pico",
        folder: "examples-rp2040",
        features: "",
        target: THUMBV6M,
        chip: "RP2040",
        emulator: Some(Emulator::Rp2040),
    },
    Board {
        name: "Nucleo-F411RE",
        folder: "examples-stm32",
        features: "--no-default-features --features f411",
        target: THUMBV7EM,
        chip: "STM32F411RETx",
        emulator: None,
    },
    Board {
        name: "Nucleo-H743ZI",
        folder: "examples-stm32",
        features: "",
        target: THUMBV7EM,
        chip: "STM32H743ZITx",
        emulator: Some(Emulator::Stm32),
    },
];

struct Example {
    name: &'static str,
    circuit: Circuit,
    seconds: u64,
    judge: fn(&Run) -> Result<()>,
}

const SLOW_PERCENT: f64 = 6.0;
const ONE_CHIP: Circuit = Circuit {
    chips: &[(0x64, SLOW_PERCENT)],
    cascade: &[],
    mark: true,
    sdb: true,
};

const EXAMPLES: [Example; 5] = [
    Example {
        name: "hello",
        circuit: Circuit {
            mark: false,
            sdb: false,
            ..ONE_CHIP
        },
        seconds: 6,
        judge: lights,
    },
    Example {
        name: "mark",
        circuit: ONE_CHIP,
        seconds: 22,
        judge: changes_colour,
    },
    Example {
        name: "chain",
        circuit: Circuit {
            chips: &[(0x64, -3.0), (0x65, 5.0), (0x66, -6.0)],
            cascade: &[0x65, 0x66],
            mark: true,
            sdb: false,
        },
        seconds: 22,
        judge: changes_colour,
    },
    Example {
        name: "cascade",
        circuit: Circuit {
            chips: &[(0x64, 7.0), (0x67, -4.0)],
            cascade: &[0x64, 0x67],
            ..Circuit::EMPTY
        },
        seconds: 22,
        judge: changes_colour,
    },
    Example {
        name: "selfcheck",
        circuit: ONE_CHIP,
        seconds: 22,
        judge: measures,
    },
];

pub fn run(traces: Option<&Path>) -> Result<()> {
    if let Some(folder) = traces {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    let cross = Cross::find()?;
    for board in &BOARDS {
        println!("== {}", board.name);
        let config = fs::read_to_string(path(board.folder).join(".cargo/config.toml"))?;
        ensure!(
            config.contains(&format!("probe-rs run --chip {}", board.chip)),
            "no runner names {}",
            board.chip
        );
        cross.cargo(
            board.folder,
            "clippy",
            &format!("--release {} -- -D warnings", board.features),
        )?;
        cross.cargo(
            board.folder,
            "build",
            &format!("--release {}", board.features),
        )?;
        let Some(emulator) = board.emulator else {
            println!("built and linted; there is no emulator for it\n");
            continue;
        };
        emulator.set_up()?;
        for example in &EXAMPLES {
            let name = format!("{}-{}", emulator.name(), example.name);
            let trace = traces.map(|folder| folder.join(format!("{name}.trace")));
            println!("-- {name}, emulated");
            emulate(emulator, board, example, trace.as_deref()).context(name)?;
        }
    }
    Ok(())
}

fn emulate(
    emulator: Emulator,
    board: &Board,
    example: &Example,
    trace: Option<&Path>,
) -> Result<()> {
    let elf = Elf::read(&Cross::program(board.target, example.name))?;
    let run = bridge::run(
        emulator,
        &elf,
        &example.circuit,
        Duration::from_secs(example.seconds),
    )?;
    run.log.iter().for_each(|line| println!("{line}"));
    if let Some(trace) = trace {
        File::create(trace)
            .and_then(|file| run.sim.write_trace(file))
            .with_context(|| format!("cannot write {}", trace.display()))?;
    }
    let summary = run.sim.summary();
    let colours: Vec<u64> = run
        .sim
        .chips()
        .iter()
        .map(|chip| chip.colors_shown())
        .collect();
    println!(
        "colours {colours:?}, glitches {}, violations {}, skew {:?}",
        summary.glitches, summary.violations, summary.skew
    );
    ensure!(summary.glitches == 0, "a colour jumped while it was lit");
    ensure!(
        summary.violations == 0,
        "a chip was used against its datasheet"
    );
    ensure!(
        !run.log.iter().any(|line| is_complaint(line)),
        "the firmware reported a fault"
    );
    (example.judge)(&run)?;

    let alone = bridge::run(emulator, &elf, &Circuit::EMPTY, Duration::from_secs(12))?;
    let advice = alone
        .log
        .iter()
        .find(|line| line.contains("check the power"));
    println!(
        "with no chip: {}\n",
        advice.context("with no chip on the bus, it does not say what to check")?
    );
    Ok(())
}

fn is_complaint(line: &str) -> bool {
    ["WARN", "ERROR", "FAILS"]
        .iter()
        .any(|word| line.contains(word))
}

fn lights(run: &Run) -> Result<()> {
    ensure!(
        run.sim
            .chips()
            .iter()
            .all(|chip| chip.take_peak_ma() > 1.0 && chip.breaths() > 1),
        "the LED did not light and breathe"
    );
    Ok(())
}

fn changes_colour(run: &Run) -> Result<()> {
    ensure!(
        run.sim
            .chips()
            .iter()
            .all(|chip| chip.colors_shown() >= 10 && chip.breaths() >= 10),
        "a chip showed fewer than 10 colours"
    );
    ensure!(
        run.sim.summary().skew <= Duration::from_millis(1),
        "the chips started more than 1 ms apart"
    );
    Ok(())
}

fn measures(run: &Run) -> Result<()> {
    let unit = run.log.iter().find_map(|line| {
        line.split_once("The time unit is ")?
            .1
            .split_once(' ')?
            .0
            .parse::<f64>()
            .ok()
    });
    let error = unit.context("it reported no time unit")? / (2.6 * (100.0 + SLOW_PERCENT)) - 1.0;
    ensure!(
        error.abs() <= 0.01,
        "it measured the oscillator {:.1} % off",
        100.0 * error
    );
    Ok(())
}
