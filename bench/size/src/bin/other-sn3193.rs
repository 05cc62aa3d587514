//! The workload with the `sn3193` crate.

#![no_std]
#![no_main]

use bench_size::Stub;
use sn3193::*;

bench_size::program!(async {
    let mut leds = SN3193Driver::new(Stub, Stub);
    leds.init().ok()?;
    leds.set_current(CurrentSettings::Current10mA).ok()?;
    leds.set_breathing_times_for_led(
        LEDId::ALL,
        BreathingIntroTime::Time0s,
        BreathingRampUpTime::Time1p04s,
        BreathingHoldHighTime::Time0p26s,
        BreathingRampDownTime::Time1p04s,
        BreathingHoldLowTime::Time1p04s,
    )
    .ok()?;
    leds.set_led_mode(LEDModeSettings::Breathing).ok()?;
    while let [r, g, b] = bench_size::color()
        && leds.set_pwm_levels(r, g, b).is_ok()
    {}
    Some(())
});
