//! A marking chip, a clock master and a slave, paced by the marking chip's V_BM.
//!
//! The chips' AD pins go to GND (mark), SCL (master) and SDA (slave). The master's and the slave's
//! CLK/V_BM pins are joined to each other, and to nothing else.
//!
//! | Nucleo | IS31FL3199 |
//! |---|---|
//! | PB9 (D14) | SDA, with 4.7 kΩ to 3.3 V |
//! | PB8 (D15) | SCL, with 4.7 kΩ to 3.3 V |
//! | PA6 (D12) | The marking chip's CLK/V_BM, through 10 kΩ |
//! | 3.3 V | VCC and SDB |
//! | GND | GND |

#![no_std]
#![no_main]

use defmt::{info, unwrap, warn};
use embassy_executor::Spawner;
use embassy_stm32::exti::{self, ExtiInput};
use embassy_stm32::gpio::Pull;
use embassy_stm32::interrupt::typelevel::EXTI9_5;
use embassy_stm32::mode::Async;
use embassy_stm32::time::Hertz;
use embassy_stm32::{bind_interrupts, dma, i2c, peripherals};
use embassy_time::{Duration, with_timeout};
use is31fl319x::chip::Fl3199;
use is31fl319x::task::{Config, Runner, State};
use is31fl319x::{Address, Breath, Is31fl3199, RGB8, Role, Times, Wiring, checked};
use {defmt_rtt as _, panic_probe as _};

bind_interrupts!(struct Irqs {
    I2C1_EV => i2c::EventInterruptHandler<peripherals::I2C1>;
    I2C1_ER => i2c::ErrorInterruptHandler<peripherals::I2C1>;
    DMA1_STREAM6 => dma::InterruptHandler<peripherals::DMA1_CH6>;
    DMA1_STREAM0 => dma::InterruptHandler<peripherals::DMA1_CH0>;
    EXTI9_5 => exti::InterruptHandler<EXTI9_5>;
});

const WIRING: Wiring<Fl3199, 3> = checked!(Wiring::new([
    (Address::Gnd, Role::MARK),
    (Address::Scl, Role::MASTER),
    (Address::Sda, Role::SLAVE),
]));
const BREATH: Breath = checked!(Breath::exact(Times::ms(520, 260, 520, 520)));
const COLORS: [RGB8; 4] = [
    RGB8::new(255, 60, 0),
    RGB8::new(0, 255, 40),
    RGB8::new(0, 80, 255),
    RGB8::new(200, 0, 200),
];

static STATE: State<Fl3199, 3> = State::new();

type Bus = i2c::I2c<'static, Async, i2c::Master>;

#[embassy_executor::task]
async fn led_task(mut runner: Runner<'static, Is31fl3199<Bus, 3>, ExtiInput<'static, Async>>) -> ! {
    runner.run().await
}

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    let p = embassy_stm32::init(Default::default());
    let mut config = i2c::Config::default();
    config.frequency = Hertz::khz(400);
    let i2c = i2c::I2c::new(p.I2C1, p.PB8, p.PB9, p.DMA1_CH6, p.DMA1_CH0, Irqs, config);
    let v_bm = ExtiInput::new(p.PA6, p.EXTI6, Pull::Up, Irqs);

    let leds = Is31fl3199::chain(i2c, WIRING);
    let (handle, runner) = unwrap!(STATE.split(leds, v_bm, Config::new(&BREATH)));
    spawner.spawn(unwrap!(led_task(runner)));

    for color in COLORS.iter().cycle() {
        let ticket = handle.send(color).await;
        let shown = with_timeout(Duration::from_secs(10), handle.wait_shown(ticket)).await;
        match (shown, handle.status()) {
            (Ok(()), status) if status.is_healthy() => {
                info!("colour {} {} {}", color.r, color.g, color.b)
            }
            (_, status) => warn!(
                "check the power, SDA, SCL, V_BM and the AD pins: {}",
                status
            ),
        }
    }
}
