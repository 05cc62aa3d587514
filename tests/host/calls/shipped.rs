//! Light from shipped products: their traces give it, and so does the driver.

use is31fl319x::*;
use is31fl319x_sim::{Model, Sim};

use super::board;
use crate::ms;

fn from_trace(text: &str) -> Sim {
    let sim = Sim::from_trace(text.as_bytes()).unwrap();
    assert_eq!(sim.summary().violations, 0);
    sim
}

/// Each step is a wait, and then the lit outputs by number, in mA. A trace's own writes take a
/// few milliseconds, hence the tolerance.
#[track_caller]
fn assert_light(sim: &Sim, steps: &[(u32, &[(usize, f64)])]) {
    for &(wait, lit) in steps {
        sim.run_for(ms(wait));
        for (number, ma) in (1..).zip(sim.chips()[0].currents_ma()) {
            let expected = lit
                .iter()
                .find(|output| output.0 == number)
                .map_or(0.0, |output| output.1);
            assert!(
                (ma - expected).abs() < 0.01,
                "OUT{number} gives {ma} mA at {:?}",
                sim.now()
            );
        }
    }
}

#[test]
fn linux_switches_an_led_on_and_off() {
    let text = include_str!("../../traces/linux-on-off.trace");
    let on: &[_] = &[(1, 17.5 * 255.0 / 256.0)];
    assert_light(
        &from_trace(text.split("\n1000300").next().unwrap()),
        &[(0, on), (900, on)],
    );
    let sim = from_trace(text);
    assert_light(&sim, &[(0, &[])]);
    assert_eq!(sim.chips()[0].levels(), [0xff, 0, 0]);

    let (sim, _) = board(Model::Is31fl3193, 0x68);
    let mut leds = Is31fl3193::new(sim.i2c(), Address::Gnd);
    sim.block_on(leds.set_current(Current::MA_17_5)).unwrap();
    sim.block_on(leds.set_level(Output::OUT1, 255)).unwrap();
    assert_light(&sim, &[(0, on), (900, on)]);
    sim.block_on(leds.sleep()).unwrap();
    assert_light(&sim, &[(0, &[])]);
}

#[test]
fn a_phone_blinks_for_a_low_battery() {
    let (sim, _) = board(Model::Is31fl3196, 0x64);
    let mut leds = Is31fl3196::new(sim.i2c(), Address::Gnd);
    let blink = checked!(Breath::exact(Times::ms(0, 520, 0, 2600)));
    sim.block_on(leds.set_current(Current::MA_10)).unwrap();
    sim.block_on(
        leds.play(&[Cue::breathe(Group::RGB1, &blink).with_color(RGB8::new(255, 255, 0))]),
    )
    .unwrap();
    let on: &[_] = &[(1, 9.961), (2, 9.961)];
    for sim in [
        sim,
        from_trace(include_str!("../../traces/phone-low-battery.trace")),
    ] {
        assert_light(
            &sim,
            &[
                (5, on),
                (510, on),
                (10, &[]),
                (2590, &[]),
                (10, on),
                (510, on),
                (10, &[]),
            ],
        );
    }
}

#[test]
fn a_router_breathes_while_it_boots() {
    let (sim, _) = board(Model::Is31fl3199, 0x67);
    let mut leds = Is31fl3199::new(sim.i2c(), Address::Vcc);
    let quick = checked!(Breath::exact(Times::ms(260, 0, 260, 0)));
    sim.block_on(leds.set_current(Current::MA_20)).unwrap();
    sim.block_on(leds.set_frame(&[0, 0, 0, 0, 0, 100, 0, 0, 35]))
        .unwrap();
    sim.block_on(leds.breathe(Group::RGB2.and(Group::RGB3), &quick))
        .unwrap();
    let (half, full): (&[_], &[_]) = (&[(6, 3.906), (9, 1.367)], &[(6, 7.8125), (9, 2.734)]);
    for sim in [
        sim,
        from_trace(include_str!("../../traces/router-boot.trace")),
    ] {
        assert_light(
            &sim,
            &[
                (130, half),
                (130, full),
                (130, half),
                (130, &[]),
                (260, full),
            ],
        );
    }
}
