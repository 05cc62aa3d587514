//! Joins an emulated microcontroller to the simulated chips, over the emulator's stdin and stdout.
//!
//! The emulator writes `NANOSECONDS INSTRUCTIONS VERB NUMBERS...`, in decimal:
//!
//! | Verb | Numbers |
//! |---|---|
//! | `address` | The address that opens a transfer |
//! | `write` | The address and bytes of a transfer that has just ended |
//! | `sdb` | The pin's new level |
//! | `poll` | New bytes of the defmt log |
//!
//! Each line is answered with `ACK V_BM NEXT`: whether the address is acknowledged, the level to put
//! on the V_BM pin, and the time of the next poll. The run ends when the emulator's stdin closes.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use defmt_decoder::{DecodeError, Table};
use embedded_hal::digital::OutputPin;
use is31fl319x_sim::{Chip, ChipSpec, Model, Sim};

use crate::elf::Elf;
use crate::emulator::Emulator;

/// Far less than the shortest phase of a breath, so that no edge is learnt of too late.
const POLL: Duration = Duration::from_millis(20);

/// What is wired to the microcontroller.
#[derive(Clone, Copy)]
pub struct Circuit {
    /// Each 3199's address, and how many percent longer than typical its times are.
    pub chips: &'static [(u8, f64)],
    pub cascade: &'static [u8],
    /// Whether the first chip's V_BM is wired, and whether SDB is.
    pub mark: bool,
    pub sdb: bool,
}

impl Circuit {
    pub const EMPTY: Self = Self {
        chips: &[],
        cascade: &[],
        mark: false,
        sdb: false,
    };

    pub fn build(&self) -> Result<Sim> {
        let sim = Sim::new();
        for &(address, slow) in self.chips {
            sim.add_chip(ChipSpec::new(Model::Is31fl3199, address).with_slow_percent(slow))?;
        }
        sim.cascade(self.cascade)?;
        Ok(sim)
    }
}

pub struct Run {
    pub sim: Sim,
    pub log: Vec<String>,
    /// When V_BM rose.
    pub rises: Vec<Duration>,
    /// For each write: its end, its first byte, and the instructions executed by then.
    pub writes: Vec<(Duration, u8, u64)>,
}

pub fn run(emulator: Emulator, elf: &Elf, circuit: &Circuit, length: Duration) -> Result<Run> {
    let mut run = Run {
        sim: circuit.build()?,
        log: Vec::new(),
        rises: Vec::new(),
        writes: Vec::new(),
    };
    let (sim, mut log, mut was_high) = (&run.sim, Vec::<u8>::new(), true);
    let mut sdb = circuit.sdb.then(|| sim.sdb_pin());
    let marking: Option<Chip> = sim.chips().into_iter().next().filter(|_| circuit.mark);

    let mut child = emulator
        .command(elf)?
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut replies = child.stdin.take().context("no stdin")?;
    for line in BufReader::new(child.stdout.take().context("no stdout")?).lines() {
        let line = line?;
        let words: Vec<&str> = line.split(' ').collect();
        let [time, instructions, verb, numbers @ ..] = &words[..] else {
            bail!("the emulator said: {line}")
        };
        let numbers: Vec<u8> = numbers
            .iter()
            .map(|number| number.parse())
            .collect::<Result<_, _>>()
            .context(line.clone())?;
        sim.stall(Duration::from_nanos(time.parse()?).saturating_sub(sim.now()));
        let mut ack = false;
        match (*verb, &numbers[..]) {
            ("address", [address]) => ack = circuit.chips.iter().any(|chip| chip.0 == *address),
            ("write", [address, bytes @ ..]) => {
                sim.inject_write(*address, bytes);
                run.writes.push((
                    sim.now(),
                    bytes.first().copied().unwrap_or(0),
                    instructions.parse()?,
                ));
            }
            ("sdb", [level]) => sdb
                .iter_mut()
                .try_for_each(|pin| pin.set_state((*level == 1).into()))?,
            ("poll", bytes) => log.extend(bytes),
            _ => bail!("the emulator said: {line}"),
        }
        if sim.now() >= length {
            break;
        }
        let high = marking.as_ref().is_none_or(Chip::mark_is_high);
        if !std::mem::replace(&mut was_high, high) && high {
            run.rises.push(sim.now());
        }
        let next = marking
            .as_ref()
            .and_then(Chip::next_mark_change)
            .unwrap_or(Duration::MAX)
            .min(sim.now() + POLL);
        replies.write_all(
            format!("{} {} {}\n", u8::from(ack), u8::from(high), next.as_nanos()).as_bytes(),
        )?;
    }
    drop(replies);
    run.log = decode(elf, &log)?;
    ensure!(
        child.wait()?.success() && run.sim.now() >= length,
        "the emulator stopped early, after:\n{}",
        run.log.join("\n")
    );
    Ok(run)
}

/// The log as probe-rs would show it.
fn decode(elf: &Elf, bytes: &[u8]) -> Result<Vec<String>> {
    let Some(table) = Table::parse(&elf.bytes)? else {
        return Ok(Vec::new());
    };
    let (mut decoder, mut lines) = (table.new_stream_decoder(), Vec::<String>::new());
    decoder.received(bytes);
    loop {
        match decoder.decode() {
            Ok(frame) => lines.extend(frame.display(false).to_string().lines().map(str::to_owned)),
            Err(DecodeError::UnexpectedEof) => return Ok(lines),
            // The RTT buffer overflowed. The decoder picks up again at the next frame.
            Err(DecodeError::Malformed) => lines.push("WARN part of the log is lost".to_owned()),
        }
    }
}
