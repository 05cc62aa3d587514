//! Every time code: what the driver says it set is what the simulator measures.

use std::collections::HashSet;

use is31fl319x::chip::Chip;
use is31fl319x::*;
use is31fl319x_sim::{I2c, Model, Sim};

use super::board;

/// Every distinct pattern that varies one phase, or the rise and the fall together.
fn patterns<C: Chip>() -> Vec<Pattern<C::Family>> {
    let base = Times::ms(260, 260, 260, 260);
    let vary = |ms| {
        [
            base.with_delay_ms(ms),
            Times {
                rise_ms: ms,
                ..base
            },
            Times {
                hold_ms: ms,
                ..base
            },
            Times {
                fall_ms: ms,
                ..base
            },
            Times {
                rest_ms: ms,
                ..base
            },
            Times {
                rise_ms: ms,
                fall_ms: ms,
                ..base
            },
            Times {
                rise_ms: ms,
                fall_ms: 2 * ms,
                ..base
            },
        ]
    };
    let all: HashSet<_> = (0..=66_560)
        .step_by(130)
        .flat_map(vary)
        .filter_map(|times| Pattern::exact(times).ok())
        .collect();
    all.into_iter().collect()
}

/// Returns how many distinct delays, rises, holds, falls and rests it checked.
fn measure_all<C: Chip>(
    model: Model,
    address: u8,
    build: impl Fn(I2c) -> Leds<C, I2c>,
) -> [usize; 5] {
    let mut seen: [HashSet<u32>; 5] = Default::default();
    for pattern in patterns::<C>() {
        let (sim, chip) = board(model, address);
        let mut leds = build(sim.i2c());
        sim.block_on(leds.play(&[Cue::breathe(Group::ALL, &pattern).with_level(128)]))
            .unwrap();
        let (start, times) = (sim.now(), pattern.times());
        let share_at = |sim: &Sim, at_ms: f64| {
            sim.run_for((start + crate::ms(1).mul_f64(at_ms)).saturating_sub(sim.now()));
            chip.currents_ma()[0] / 2.5
        };
        let (delay, rise, hold, fall, rest) = (
            times.delay_ms,
            times.rise_ms,
            times.hold_ms,
            times.fall_ms,
            times.rest_ms,
        );
        let corners = [
            (delay, 0.0, 0.0),
            (rise, 0.0, 1.0),
            (hold, 1.0, 1.0),
            (fall, 1.0, 0.0),
            (rest, 0.0, 0.0),
            (rise, 0.0, 1.0),
            (hold, 1.0, 1.0),
        ];
        let mut elapsed = 0.0;
        for (length, from, to) in corners.map(|(length, from, to)| (f64::from(length), from, to)) {
            // A millisecond in from each end, which leaves room for a blink's 0.1 ms ramps.
            for into in [1.0, length / 2.0, length - 1.0]
                .into_iter()
                .filter(|_| length > 0.0)
            {
                let (measured, expected) = (
                    share_at(&sim, elapsed + into),
                    from + (to - from) * into / length,
                );
                assert!(
                    (measured - expected).abs() < 1e-4,
                    "{times:?}: {measured} at {} ms",
                    elapsed + into
                );
            }
            elapsed += length;
        }
        assert_eq!(sim.summary().violations, 0);
        seen.iter_mut()
            .zip([delay, rise, hold, fall, rest])
            .for_each(|(seen, ms)| _ = seen.insert(ms));
    }
    seen.map(|times| times.len())
}

#[test]
fn every_time_of_the_large_family() {
    // 260 ms x (0 to 15) x (1, 2, 4 or 8) has 40 distinct values.
    assert_eq!(
        measure_all(Model::Is31fl3199, 0x64, |bus| Is31fl3199::new(
            bus,
            Address::Gnd
        )),
        [40, 6, 8, 7, 40]
    );
}

#[test]
fn every_time_of_the_small_family() {
    assert_eq!(
        measure_all(Model::Is31fl3190, 0x68, Is31fl3190::new),
        [11, 8, 9, 8, 11]
    );
}
