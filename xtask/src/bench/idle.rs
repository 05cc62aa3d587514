//! What the task costs with nothing queued, on the simulator.

use std::time::Duration;

use anyhow::{Result, anyhow};
use is31fl319x::chip::Fl3199;
use is31fl319x::task::{Config, State};
use is31fl319x::{Address, Breath, Is31fl3199, RGB8, Role, Times, Wiring};

use super::Row;
use super::timing::{FOUR_CHIPS, ONE_CHIP};
use crate::bridge::Circuit;

/// Shows two colours, and then counts an hour's writes, bytes, wake-ups and breaths.
fn idle_hour<const N: usize>(
    circuit: &Circuit,
    chips: [(Address, Role<Fl3199>); N],
) -> Result<[f64; 4]> {
    let sim = circuit.build()?;
    let chip = sim.chips().remove(0);
    let state: &State<Fl3199, N> = Box::leak(Box::default());
    let config = Config::new(&Breath::exact(Times::ms(1040, 260, 1040, 1040))?);
    let leds = Is31fl3199::chain(sim.i2c(), Wiring::new(chips)?);
    let (handle, mut runner) = state
        .split(leds, chip.mark_pin(), config)
        .map_err(|error| anyhow!(error.cause))?;
    let task = sim.spawn(async move { runner.run().await });
    handle.try_send(&RGB8::new(1, 2, 3))?;
    handle.try_send(&RGB8::new(4, 5, 6))?;
    sim.run_for(Duration::from_secs(10));

    let counts = || {
        [
            sim.summary().writes,
            sim.summary().bytes,
            task.polls(),
            chip.breaths(),
        ]
    };
    let before = counts();
    sim.run_for(Duration::from_secs(3600));
    Ok(std::array::from_fn(|index| {
        (counts()[index] - before[index]) as f64
    }))
}

pub fn rows() -> Result<Vec<Row>> {
    let [writes, _, wakes, _] = idle_hour(&ONE_CHIP, [(Address::Gnd, Role::MARK)])?;
    let four = [
        (Address::Gnd, Role::MARK),
        (Address::Scl, Role::MASTER),
        (Address::Sda, Role::SLAVE),
        (Address::Vcc, Role::SLAVE),
    ];
    let [_, bytes, chain_wakes, breaths] = idle_hour(&FOUR_CHIPS, four)?;
    Ok(vec![
        Row::exact("Idle hour, one chip with V_BM: writes", writes, Some(0.0)),
        Row::exact("Idle hour, one chip with V_BM: wake-ups", wakes, Some(0.0)),
        Row::exact(
            "Idle chain of four: bytes per chip per breath",
            bytes / breaths / 4.0,
            Some(3.0),
        ),
        Row::exact(
            "Idle chain of four: wake-ups per breath",
            chain_wakes / breaths,
            None,
        ),
    ])
}
