//! The program without a driver, which is subtracted from the others.

#![no_std]
#![no_main]

use bench_size::{Stub, color, input};
use embedded_hal_async::i2c::I2c;

bench_size::program!(async {
    while Stub
        .write(
            input() as u8,
            color().get(input() as usize..).unwrap_or(&[]),
        )
        .await
        .is_ok()
    {}
});
