//! The datasheet's cascade: a clock master and a slave. CLK takes the V_BM pin, so a timer paces them.
//!
//! The chips' AD pins go to GND (master) and VCC (slave). Their CLK/V_BM pins are joined.
//!
//! | Pico | IS31FL3199 |
//! |---|---|
//! | GP4 | SDA, with 4.7 kΩ to 3.3 V |
//! | GP5 | SCL, with 4.7 kΩ to 3.3 V |
//! | 3.3 V | VCC and SDB |
//! | GND | GND |

#![no_std]
#![no_main]

use defmt::{info, unwrap, warn};
use embassy_executor::Spawner;
use embassy_rp::{bind_interrupts, i2c, peripherals};
use embassy_time::{Duration, with_timeout};
use is31fl319x::chip::Fl3199;
use is31fl319x::task::{Config, NoMark, Runner, State};
use is31fl319x::{Address, Breath, Is31fl3199, RGB8, Role, Times, Wiring, checked};
use {defmt_rtt as _, panic_probe as _};

bind_interrupts!(struct Irqs {
    I2C0_IRQ => i2c::InterruptHandler<peripherals::I2C0>;
});

const WIRING: Wiring<Fl3199, 2> = checked!(Wiring::new([
    (Address::Gnd, Role::MASTER),
    (Address::Vcc, Role::SLAVE),
]));
const BREATH: Breath = checked!(Breath::exact(Times::ms(520, 260, 520, 520)));
const COLORS: [RGB8; 4] = [
    RGB8::new(255, 60, 0),
    RGB8::new(0, 255, 40),
    RGB8::new(0, 80, 255),
    RGB8::new(200, 0, 200),
];

static STATE: State<Fl3199, 2> = State::new();

type Bus = i2c::I2c<'static, peripherals::I2C0, i2c::Async>;

#[embassy_executor::task]
async fn led_task(mut runner: Runner<'static, Is31fl3199<Bus, 2>>) -> ! {
    runner.run().await
}

#[embassy_executor::main]
async fn main(spawner: Spawner) {
    let p = embassy_rp::init(Default::default());
    let mut config = i2c::Config::default();
    config.frequency = 400_000;
    let i2c = i2c::I2c::new_async(p.I2C0, p.PIN_5, p.PIN_4, Irqs, config);

    let leds = Is31fl3199::chain(i2c, WIRING);
    let (handle, runner) = unwrap!(STATE.split(leds, NoMark, Config::new(&BREATH)));
    spawner.spawn(unwrap!(led_task(runner)));

    for color in COLORS.iter().cycle() {
        let ticket = handle.send(color).await;
        let shown = with_timeout(Duration::from_secs(10), handle.wait_shown(ticket)).await;
        match (shown, handle.status()) {
            (Ok(()), status) if status.is_healthy() => {
                info!("colour {} {} {}", color.r, color.g, color.b)
            }
            (_, status) => warn!("check the power, SDA, SCL, SDB and the AD pins: {}", status),
        }
    }
}
