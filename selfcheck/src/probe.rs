//! One chip's registers and its V_BM pin.

use embassy_time::{Duration, Instant, with_deadline};
use embedded_hal::digital::InputPin;
use embedded_hal_async::digital::Wait;
use embedded_hal_async::i2c::I2c;

pub const HOLD: u8 = 0x05;
pub const MARK: u8 = 0x06;
pub const DATA_UPDATE: u8 = 0x10;
pub const TIME_UPDATE: u8 = 0x26;

pub struct Probe<'a, I2C, P> {
    pub i2c: &'a mut I2C,
    pub mark: &'a mut P,
    pub address: u8,
}

impl<I2C: I2c, P: Wait + InputPin> Probe<'_, I2C, P> {
    pub async fn write<const N: usize>(&mut self, bytes: [u8; N]) -> Result<(), I2C::Error> {
        self.i2c.write(self.address, &bytes).await
    }

    pub async fn reset(&mut self) -> Result<(), I2C::Error> {
        self.write([0xff, 0x00]).await
    }

    /// Stages a breath on RGB1, marked on OUT1, and stops short of Time Update. In the chip's
    /// units it rises for 1, holds for 2, falls for 1 and rests for 1, so V_BM is low for 3 of 5.
    pub async fn prepare(&mut self, hold: u8) -> Result<(), I2C::Error> {
        self.reset().await?;
        for write in [
            [0x04, 0x30],
            [0x1a, 0x20],
            [0x1d, 0x01],
            [HOLD, hold],
            [MARK, 0x10],
            [0x03, 0x10],
            [0x00, 0x01],
        ] {
            self.write(write).await?;
        }
        Ok(())
    }

    /// Starts that breath.
    pub async fn start(&mut self, hold: u8) -> Result<(), I2C::Error> {
        self.prepare(hold).await?;
        self.write([TIME_UPDATE, 0x00]).await
    }

    /// How long V_BM takes to reach a level, unless that is more than `limit`.
    pub async fn time_to(&mut self, high: bool, limit: Duration) -> Option<Duration> {
        let start = Instant::now();
        while self.mark.is_high().ok()? != high {
            if start.elapsed() >= limit {
                return None;
            }
            let level = async {
                if high {
                    self.mark.wait_for_high().await
                } else {
                    self.mark.wait_for_low().await
                }
            };
            with_deadline(start + limit, level).await.ok()?.ok()?;
        }
        Some(start.elapsed())
    }

    /// The length of the next low of V_BM, with `limit` for each edge.
    pub async fn next_low(&mut self, limit: Duration) -> Option<Duration> {
        self.time_to(false, limit).await?;
        self.time_to(true, limit).await
    }
}
