//! Full frames with the driver.

#![no_std]
#![no_main]

use bench_timing::{board, levels};
use embassy_executor::Spawner;
use is31fl319x::{Address, Is31fl3199};

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let mut leds = Is31fl3199::new(board().0, Address::Gnd);
    for level in levels() {
        leds.set_frame(&[level; 9]).await.unwrap();
    }
}
