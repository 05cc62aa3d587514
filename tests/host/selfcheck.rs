//! The self-check tells each behaviour's two settings apart, and its advice works.

use is31fl319x::Bursts;
use is31fl319x_selfcheck::{Model as Fitted, Report, run};
use is31fl319x_sim::Assumption::*;
use is31fl319x_sim::{Assumption, ChipSpec, Model, Sim};

use crate::ms;
use crate::task::rig::{Layout, Setup};

const ALL: [Assumption; 6] = [
    TimeBursts,
    BurstIntoUpdate,
    TimeUpdateRestarts,
    LatchKeepsPhase,
    FadeOutOfHold,
    MarkInOneBreath,
];

/// The mark is on the second of two chips.
fn check(spec: ChipSpec, fitted: Fitted, stuck: Option<bool>) -> Report {
    let sim = Sim::new();
    sim.add_chip(ChipSpec::new(Model::Is31fl3199, 0x64))
        .unwrap();
    let chip = sim.add_chip(spec).unwrap();
    chip.force_mark(stuck);
    let report = sim
        .timeout(
            ms(59_000),
            run(&mut sim.i2c(), &mut chip.mark_pin(), fitted),
        )
        .unwrap()
        .unwrap();
    assert_eq!(
        (
            sim.summary().violations,
            chip.take_peak_ma(),
            chip.is_running()
        ),
        (0, 0.0, false)
    );
    report
}

fn on_3199() -> ChipSpec {
    ChipSpec::new(Model::Is31fl3199, 0x66)
}

#[test]
fn it_tells_every_combination_of_behaviours_apart() {
    for lacking in 0..64 {
        let holds: [bool; 6] = std::array::from_fn(|bit| lacking >> bit & 1 == 0);
        let slow = f64::from(lacking) - 30.0;
        let spec =
            ALL.iter().zip(holds).fold(
                on_3199(),
                |spec, (&it, holds)| if holds { spec } else { spec.without(it) },
            );
        let report = check(spec.with_slow_percent(slow), Fitted::Is31fl3199, None);
        let it = report.findings.unwrap();
        let found = [
            it.time_bursts,
            it.burst_into_update.unwrap(),
            it.time_update_restarts,
            it.latch_keeps_phase,
            it.fade_out_of_hold,
            it.mark_in_one_breath,
        ];
        assert_eq!((it.address, found), (0x66, holds));
        assert!((f64::from(it.unit_us) / 2600.0 - 100.0 - slow).abs() < 0.1);
        assert!(f64::from(it.tolerance_percent()) > slow);
        assert_eq!(
            report.to_string().matches("FAILS").count() as u32,
            u32::count_ones(lacking)
        );
    }
}

#[test]
fn a_3196_is_sent_only_its_own_registers() {
    let findings = check(
        ChipSpec::new(Model::Is31fl3196, 0x66),
        Fitted::Is31fl3196,
        None,
    )
    .findings
    .unwrap();
    assert_eq!(
        (findings.burst_into_update, findings.bursts()),
        (None, Bursts::On)
    );
}

#[test]
fn it_says_what_to_check_when_there_is_no_mark_or_no_chip() {
    for level in [true, false] {
        let text = check(on_3199(), Fitted::Is31fl3199, Some(level)).to_string();
        assert!(
            text.contains("0x64 answers")
                && text.contains("0x66 answers")
                && text.contains("V_BM gives no edges")
        );
    }
    let sim = Sim::new();
    let mut pin = sim
        .add_chip(ChipSpec::new(Model::Is31fl3193, 0x69))
        .unwrap()
        .mark_pin();
    let text = sim
        .block_on(run(&mut sim.i2c(), &mut pin, Fitted::Is31fl3199))
        .unwrap()
        .to_string();
    assert!(text.contains("0x69 answers") && text.contains("No chip answers at 0x64 to 0x67"));
}

#[test]
fn a_chain_runs_without_a_glitch_on_the_settings_that_it_recommends() {
    for lacking in [
        TimeBursts,
        BurstIntoUpdate,
        TimeUpdateRestarts,
        MarkInOneBreath,
    ] {
        let findings = check(on_3199().without(lacking), Fitted::Is31fl3199, None)
            .findings
            .unwrap();
        let rig = Setup {
            without: Some(lacking),
            bursts: findings.bursts(),
            restart: findings.restart(),
            tolerance: Some(findings.tolerance_percent()),
            ..Setup::of(if findings.mark_in_one_breath {
                Layout::Chain
            } else {
                Layout::ChainWithoutPin
            })
        }
        .start();
        rig.assert_each_gets_a_breath(100..120);
        assert!(rig.app.status().is_healthy());
    }
}
