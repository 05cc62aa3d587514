//! Full frames with the HAL alone.

#![no_std]
#![no_main]

use bench_timing::{board, levels};
use embassy_executor::Spawner;
use embedded_hal_async::i2c::I2c;

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let (mut i2c, _) = board();
    for level in levels() {
        let mut burst = [level; 10];
        burst[0] = 0x07;
        i2c.write(0x64u8, &burst).await.unwrap();
        i2c.write(0x64u8, &[0x10, 0x00]).await.unwrap();
    }
}
