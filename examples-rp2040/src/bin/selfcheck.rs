//! Measures what your chip does where its datasheet is silent, and says which settings suit it.
//!
//! | Pico | IS31FL3199 |
//! |---|---|
//! | GP4 | SDA, with 4.7 kΩ to 3.3 V |
//! | GP5 | SCL, with 4.7 kΩ to 3.3 V |
//! | GP2 | One chip's CLK/V_BM, through 10 kΩ |
//! | GP3 | SDB, unless that is on 3.3 V |
//! | 3.3 V | VCC |
//! | GND | GND |

#![no_std]
#![no_main]

use defmt::{Display2Format, error, info};
use embassy_executor::Spawner;
use embassy_rp::gpio::{Input, Level, Output, Pull};
use embassy_rp::{bind_interrupts, i2c, peripherals};
use embassy_time::Timer;
use is31fl319x_selfcheck::Model;
use {defmt_rtt as _, panic_probe as _};

bind_interrupts!(struct Irqs {
    I2C0_IRQ => i2c::InterruptHandler<peripherals::I2C0>;
});

const MODEL: Model = Model::Is31fl3199;

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = embassy_rp::init(Default::default());
    let mut config = i2c::Config::default();
    config.frequency = 400_000;
    let mut i2c = i2c::I2c::new_async(p.I2C0, p.PIN_5, p.PIN_4, Irqs, config);
    let mut v_bm = Input::new(p.PIN_2, Pull::Up);
    let _sdb = Output::new(p.PIN_3, Level::High);
    Timer::after_millis(1).await;

    info!("this takes about 10 seconds, with the LEDs dark");
    match is31fl319x_selfcheck::run(&mut i2c, &mut v_bm, MODEL).await {
        Ok(report) => info!("{}", Display2Format(&report)),
        Err(error) => error!(
            "a chip stopped answering; check its power and wires: {}",
            error
        ),
    }
}
