//! The smallest program: a colour, and then a breath that the chip keeps up on its own.
//!
//! | Nucleo | IS31FL3199 |
//! |---|---|
//! | PB9 (D14) | SDA, with 4.7 kΩ to 3.3 V |
//! | PB8 (D15) | SCL, with 4.7 kΩ to 3.3 V |
//! | 3.3 V | VCC and SDB |
//! | GND | GND and AD |

#![no_std]
#![no_main]

use defmt::{error, info};
use embassy_executor::Spawner;
use embassy_stm32::time::Hertz;
use embassy_stm32::{bind_interrupts, dma, i2c, peripherals};
use embassy_time::Timer;
use is31fl319x::{Address, Breath, Group, Is31fl3199, RGB8, Times, checked};
use {defmt_rtt as _, panic_probe as _};

bind_interrupts!(struct Irqs {
    I2C1_EV => i2c::EventInterruptHandler<peripherals::I2C1>;
    I2C1_ER => i2c::ErrorInterruptHandler<peripherals::I2C1>;
    DMA1_STREAM6 => dma::InterruptHandler<peripherals::DMA1_CH6>;
    DMA1_STREAM0 => dma::InterruptHandler<peripherals::DMA1_CH0>;
});

const BREATH: Breath = checked!(Breath::exact(Times::ms(520, 260, 520, 520)));

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let p = embassy_stm32::init(Default::default());
    let mut config = i2c::Config::default();
    config.frequency = Hertz::khz(400);
    let i2c = i2c::I2c::new(p.I2C1, p.PB8, p.PB9, p.DMA1_CH6, p.DMA1_CH0, Irqs, config);

    let mut leds = Is31fl3199::new(i2c, Address::Gnd);
    let shown = async {
        leds.init().await?;
        leds.set_color(Group::ALL, RGB8::new(255, 80, 0)).await?;
        Timer::after_secs(2).await;
        leds.breathe(Group::ALL, &BREATH).await
    };
    match shown.await {
        Ok(()) => info!("breathing"),
        Err(error) => error!("check the power, SDA, SCL and that AD is on GND: {}", error),
    }
}
