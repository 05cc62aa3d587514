//! Measures what your chip does where its datasheet is silent, and says which settings suit it.
//!
//! | Nucleo | IS31FL3199 |
//! |---|---|
//! | PB9 (D14) | SDA, with 4.7 kΩ to 3.3 V |
//! | PB8 (D15) | SCL, with 4.7 kΩ to 3.3 V |
//! | PA6 (D12) | One chip's CLK/V_BM, through 10 kΩ |
//! | PA5 (D13) | SDB, unless that is on 3.3 V |
//! | 3.3 V | VCC |
//! | GND | GND |

#![no_std]
#![no_main]

use defmt::{Display2Format, error, info};
use embassy_executor::Spawner;
use embassy_stm32::exti::{self, ExtiInput};
use embassy_stm32::gpio::{Level, Output, Pull, Speed};
use embassy_stm32::interrupt::typelevel::EXTI9_5;
use embassy_stm32::time::Hertz;
use embassy_stm32::{bind_interrupts, dma, i2c, peripherals};
use embassy_time::Timer;
use is31fl319x_selfcheck::Model;
use {defmt_rtt as _, panic_probe as _};

bind_interrupts!(struct Irqs {
    I2C1_EV => i2c::EventInterruptHandler<peripherals::I2C1>;
    I2C1_ER => i2c::ErrorInterruptHandler<peripherals::I2C1>;
    DMA1_STREAM6 => dma::InterruptHandler<peripherals::DMA1_CH6>;
    DMA1_STREAM0 => dma::InterruptHandler<peripherals::DMA1_CH0>;
    EXTI9_5 => exti::InterruptHandler<EXTI9_5>;
});

const MODEL: Model = Model::Is31fl3199;

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = embassy_stm32::init(Default::default());
    let mut config = i2c::Config::default();
    config.frequency = Hertz::khz(400);
    let mut i2c = i2c::I2c::new(p.I2C1, p.PB8, p.PB9, p.DMA1_CH6, p.DMA1_CH0, Irqs, config);
    let mut v_bm = ExtiInput::new(p.PA6, p.EXTI6, Pull::Up, Irqs);
    let _sdb = Output::new(p.PA5, Level::High, Speed::Low);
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
