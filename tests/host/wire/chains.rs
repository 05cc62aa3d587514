//! Several chips on one bus.

use is31fl319x::chip::Fl3199;
use is31fl319x::*;

use super::Wire;

const QUICK: Breath = checked!(Breath::exact(Times::ms(260, 0, 260, 0)));

/// The slave is listed before its master, and must not be served first for that.
fn ready() -> Wire<Fl3199, 3> {
    let chips = [
        (Address::Scl, Role::SLAVE),
        (Address::Gnd, Role::MARK),
        (Address::Sda, Role::MASTER),
    ];
    let mut wire = Wire::new(0x64, |bus| {
        Is31fl3199::chain(bus, Wiring::new(chips).unwrap())
    });
    wire.expect(
        "66: 00 00, 65: 00 00, 00 00, 66: ff 00, 65: ff 00, ff 00, \
         66: 04 30, 65: 04 b0, 04 30 00 10, 66: 00 01, 65: 00 01, 00 01",
        async |leds| leds.init().await,
    );
    wire
}

#[test]
fn the_slave_bit_survives_current_and_audio() {
    let mut wire = ready();
    wire.expect("66: 04 20, 65: 04 a0, 04 20", async |leds| {
        leds.set_current(Current::MA_10).await
    });
    let audio = Some(Audio::new(Gain::Db3, Agc::Fast));
    wire.expect("66: 03 04 21, 65: 03 04 a1, 03 04 21", async |leds| {
        leds.set_audio(audio).await
    });
}

#[test]
fn a_frame_is_staged_everywhere_and_then_latched_back_to_back() {
    let mut frame = [[0; 9]; 3];
    (frame[0][0], frame[1][8]) = (1, 2);
    ready().expect("65: 07 01, 0f 02, 65: 10 00, 10 00", async |leds| {
        leds.set_frame(&frame).await
    });
    let mut colors = [[RGB8::default(); 3]; 3];
    colors[2][1].g = 5;
    ready().expect("66: 0b 05, 66: 10 00", async |leds| {
        leds.set_frame(&colors).await
    });
}

#[test]
fn a_call_reaches_only_the_chips_that_it_names() {
    let mut wire = ready();
    let two = Group::RGB1.on_chip(0).and(Group::RGB3.on_chip(2));
    wire.expect("66: 03 40, 65: 03 10, 66: 26 00, 65: 26 00", async |leds| {
        leds.breathe(two, &QUICK).await
    });
    wire.expect("65: 05 11", async |leds| {
        leds.fade_out(Group::RGB1.on_chip(0)).await
    });
    wire.expect("08 09, 10 00", async |leds| {
        leds.set_level(Output::OUT2.on_chip(1), 9).await
    });
    wire.expect("06 13", async |leds| {
        leds.set_mark(Some(Output::OUT4)).await
    });
}

#[test]
fn a_chip_beyond_the_chain_is_refused() {
    let mut wire = ready();
    for chip in [3, 4, 256, usize::MAX] {
        let group = Group::RGB1.on_chip(chip).and(Group::RGB2.on_chip(0));
        wire.refuses(InputError::NoSuchChip, async |leds| {
            leds.breathe(group, &QUICK).await
        });
        wire.refuses(InputError::NoSuchChip, async |leds| {
            leds.play(&[Cue::steady(Group::ALL).with_level(1), Cue::steady(group)])
                .await
        });
        wire.refuses(InputError::NoSuchChip, async |leds| {
            leds.set_mark(Some(Output::OUT1.on_chip(chip))).await
        });
    }
}

#[test]
fn only_the_marking_chip_marks() {
    ready().refuses(InputError::NotMarkingChip, async |leds| {
        leds.set_mark(Some(Output::OUT1.on_chip(2))).await
    });
}
