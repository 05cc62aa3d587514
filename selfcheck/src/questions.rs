//! Each question as an experiment. `unit` is the chip's measured time unit, typically 260 ms.

use embassy_time::{Duration, Timer};
use embedded_hal::digital::InputPin;
use embedded_hal_async::digital::Wait;
use embedded_hal_async::i2c::I2c;

use crate::probe::{DATA_UPDATE, HOLD, MARK, Probe, TIME_UPDATE};
use crate::{Findings, Model};

/// Values of RM and HT for RGB1.
const REPEAT: u8 = 0x00;
const STAY_ON: u8 = 0x10;
const ONE_BREATH: u8 = 0x11;

/// `None` if this chip's mark does not reach the pin.
pub async fn ask<I2C: I2c>(
    probe: &mut Probe<'_, I2C, impl Wait + InputPin>,
    model: Model,
) -> Result<Option<Findings>, I2C::Error> {
    probe.start(REPEAT).await?;
    let Some(unit) = probe.unit().await else {
        return Ok(None);
    };
    let (mark_in_one_breath, time_update_restarts) = probe.one_breath(unit).await?;
    Ok(Some(Findings {
        address: probe.address,
        unit_us: unit.as_micros() as u32,
        time_bursts: probe.time_bursts(unit).await?,
        burst_into_update: match model {
            Model::Is31fl3199 => Some(probe.burst_into_update(unit).await?),
            Model::Is31fl3196 => None,
        },
        time_update_restarts,
        latch_keeps_phase: probe.latch_keeps_phase(unit).await?,
        fade_out_of_hold: probe.fade_out_of_hold(unit).await?,
        mark_in_one_breath,
    }))
}

impl<I2C: I2c, P: Wait + InputPin> Probe<'_, I2C, P> {
    /// Times one whole period. A floating pin gives edges too, but not in a breath's proportions.
    async fn unit(&mut self) -> Option<Duration> {
        let limit = Duration::from_secs(2);
        let low = self.next_low(limit).await?;
        let unit = (low + self.time_to(false, limit).await?) / 5;
        (unit > Duration::from_millis(100) && lasts(Some(low), 3, unit)).then_some(unit)
    }

    /// S1: the second byte of a burst delays OUT2 by three units.
    async fn time_bursts(&mut self, unit: Duration) -> Result<bool, I2C::Error> {
        self.prepare(REPEAT).await?;
        self.write([MARK, 0x11]).await?;
        self.write([0x11, 0x00, 0x03]).await?;
        self.write([TIME_UPDATE, 0x00]).await?;
        Ok(lasts(self.time_to(false, unit * 5).await, 4, unit))
    }

    /// S4: the only Time Update is the end of a burst from the register before it.
    async fn burst_into_update(&mut self, unit: Duration) -> Result<bool, I2C::Error> {
        self.prepare(REPEAT).await?;
        self.write([TIME_UPDATE - 1, 0x00, 0x00]).await?;
        Ok(lasts(self.next_low(unit * 4).await, 3, unit))
    }

    /// S12 and S5: a single breath gives both edges, and Time Update plays it again.
    async fn one_breath(&mut self, unit: Duration) -> Result<(bool, bool), I2C::Error> {
        self.start(ONE_BREATH).await?;
        let both_edges = lasts(self.next_low(unit * 4).await, 3, unit);
        Timer::after(unit * 4).await;
        self.write([TIME_UPDATE, 0x00]).await?;
        let rising = self.time_to(true, unit / 2).await.is_some();
        Ok((
            both_edges,
            rising && lasts(self.time_to(false, unit * 2).await, 1, unit),
        ))
    }

    /// S6: a latch one unit into the low leaves two more.
    async fn latch_keeps_phase(&mut self, unit: Duration) -> Result<bool, I2C::Error> {
        self.start(REPEAT).await?;
        Timer::after(unit * 2).await;
        self.write([DATA_UPDATE, 0x00]).await?;
        Ok(lasts(self.time_to(true, unit * 4).await, 2, unit))
    }

    /// S8. Without S12 the end of the fade gives no edge, so the hold is then lifted: an output
    /// that has faded raises V_BM at once, and one that has not still has its fall to go.
    async fn fade_out_of_hold(&mut self, unit: Duration) -> Result<bool, I2C::Error> {
        self.start(STAY_ON).await?;
        Timer::after(unit * 5).await;
        self.write([HOLD, ONE_BREATH]).await?;
        Timer::after(unit * 4).await;
        self.write([HOLD, REPEAT]).await?;
        Ok(self.time_to(true, unit / 2).await.is_some())
    }
}

/// Whether a time is that many units, to within half of one.
fn lasts(time: Option<Duration>, units: u32, unit: Duration) -> bool {
    time.is_some_and(|time| {
        time.as_ticks().abs_diff((unit * units).as_ticks()) < unit.as_ticks() / 2
    })
}
