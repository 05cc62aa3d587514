//! How registers share writes.

use is31fl319x::*;
use is31fl319x_sim::{ChipSpec, Model, Sim};
use smart_leds::SmartLedsWriteAsync;

use super::Wire;
use super::large::{ready, ready_with};

/// The fewest bytes that write these of nine registers, by trying every superset of them.
fn fewest_bytes(changed: u32) -> u64 {
    let cost = |sent: u32| sent.count_ones() + 2 * (sent & !(sent << 1)).count_ones();
    (0..512)
        .filter(|sent| sent & changed == changed)
        .map(cost)
        .min()
        .unwrap()
        .into()
}

#[test]
fn every_set_of_changed_outputs_takes_the_fewest_bytes_possible() {
    for changed in 0..512 {
        let sim = Sim::new();
        let chip = sim
            .add_chip(ChipSpec::new(Model::Is31fl3199, 0x64))
            .unwrap();
        let mut leds = Is31fl3199::new(sim.i2c(), Address::Gnd);
        sim.block_on(leds.set_frame(&[7; 9])).unwrap();
        let before = sim.summary().bytes;
        let frame: [u8; 9] = std::array::from_fn(|output| 7 + (changed >> output & 1) as u8);
        sim.block_on(leds.set_frame(&frame)).unwrap();
        assert_eq!(chip.levels(), frame);
        let latch = if changed == 0 { 0 } else { 3 };
        assert_eq!(
            sim.summary().bytes - before,
            fewest_bytes(changed) + latch,
            "{changed:09b}"
        );
    }
}

#[test]
fn a_burst_runs_into_the_latch_only_when_asked() {
    let mut wire = ready_with(|leds| leds.with_bursts(Bursts::IntoLatch));
    wire.expect("07 01 01 01 01 01 01 01 01 01 00", async |leds| {
        leds.set_frame(&[1; 9]).await
    });
    wire.expect("0d 02 01 01 00", async |leds| {
        leds.set_level(Output::OUT7, 2).await
    });
    wire.expect("07 02, 10 00", async |leds| {
        leds.set_level(Output::OUT1, 2).await
    });
}

#[test]
fn bursts_can_be_turned_off() {
    let mut wire = ready_with(|leds| leds.with_bursts(Bursts::Off));
    wire.expect("07 01, 08 02, 09 03, 10 00", async |leds| {
        leds.set_color(Group::RGB1, RGB8::new(1, 2, 3)).await
    });
}

#[test]
fn smart_leds_takes_short_and_endless_iterators() {
    let mut wire = ready();
    let dimmed = smart_leds::brightness(std::iter::repeat(RGB8::new(0x20, 0x40, 0x80)), 127);
    wire.expect("07 10 20 40 10 20 40 10 20 40, 10 00", async |leds| {
        leds.write(dimmed).await
    });
    wire.expect("07 01 02 03, 10 00", async |leds| {
        leds.write([RGB8::new(1, 2, 3)]).await
    });

    let wiring = Wiring::new([
        (Address::Gnd, Role::UNCONNECTED),
        (Address::Scl, Role::UNCONNECTED),
    ])
    .unwrap();
    let mut wire = Wire::new(0x68, |bus| Is31fl3193::chain(bus, wiring));
    wire.expect(
        "00 01, 69: 00 01, 2f 00, 69: 2f 00, 03 08, 69: 03 08, 00 20, 69: 00 20",
        async |leds| leds.init().await,
    );
    let pixels = (1..).map(|red| RGB8::new(red, 0, 0));
    wire.expect("04 01, 69: 04 02, 07 00, 69: 07 00", async |leds| {
        leds.write(pixels).await
    });
}
