//! Stages on the fall and latches on the rise, with the HAL alone.

#![no_std]
#![no_main]

use bench_timing::{BREATH, board, levels};
use embassy_executor::Spawner;
use embedded_hal_async::i2c::I2c;
use is31fl319x::{Address, Group, Is31fl3199, Output};

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let (i2c, mut v_bm) = board();
    let mut leds = Is31fl3199::new(i2c, Address::Gnd);
    leds.set_mark(Some(Output::OUT1)).await.unwrap();
    leds.breathe(Group::ALL, &BREATH).await.unwrap();
    let mut i2c = leds.release();
    for level in levels() {
        v_bm.wait_for_low().await;
        i2c.write(0x64u8, &[0x07, level]).await.unwrap();
        v_bm.wait_for_high().await;
        i2c.write(0x64u8, &[0x10, 0x00]).await.unwrap();
    }
}
