//! The workload with the `is31fl3193` crate.

#![no_std]
#![no_main]

use is31fl3193::*;

bench_size::program!(async {
    let mut leds = IS31FL3193::new(bench_size::Stub, ADPin::ToGND);
    leds.shutdown(true, false).ok()?;
    leds.set_max_current(Intensity::MA10).ok()?;
    for led in [Channel::Led1, Channel::Led2, Channel::Led3] {
        leds.set_timing(led, T0::MS0, T1::MS1040, T2::MS260, T3::MS1040, T4::MS1040)
            .ok()?;
    }
    leds.set_mode(Mode::Breath(BreathingMode::Auto, Marking::Off))
        .ok()?;
    while let [r, g, b] = bench_size::color()
        && leds.set_pwm(r, g, b).is_ok()
    {}
    Some(())
});
