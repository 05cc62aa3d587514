//! A chip's own sense of time.

const MILLION: u128 = 1_000_000;

/// Counts the nanoseconds that the chip believes have passed. It stands still with no clock.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Oscillator {
    /// The real time and the count when the rate last changed.
    since: u64,
    count: u64,
    /// Real nanoseconds per million counted.
    stretch: Option<u64>,
}

impl Oscillator {
    pub fn stretch_of(slow_percent: f64) -> u64 {
        ((100.0 + slow_percent) * 10_000.0).round() as u64
    }

    pub fn set_stretch(&mut self, now: u64, stretch: Option<u64>) {
        if stretch != self.stretch {
            *self = Self {
                since: now,
                count: self.count_at(now),
                stretch,
            };
        }
    }

    pub fn count_at(&self, time: u64) -> u64 {
        let counted = |stretch: u64| u128::from(time - self.since) * MILLION / u128::from(stretch);
        self.count + self.stretch.map_or(0, counted) as u64
    }

    /// The first real time at which the count is reached.
    pub fn time_at(&self, count: u64) -> Option<u64> {
        let ahead = u128::from(count.saturating_sub(self.count));
        Some(self.since + (ahead * u128::from(self.stretch?)).div_ceil(MILLION) as u64)
    }
}
