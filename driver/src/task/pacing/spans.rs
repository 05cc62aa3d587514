//! How long the parts of a breath can take. Timers count microseconds, and saturate.

use crate::chip::Family;
use crate::value::Pattern;

/// A timeout that does not end.
pub const NEVER: u32 = u32::MAX;

/// Allowance for wire time, timer ticks and the 0.1 ms ramps of a blink.
pub const SLACK_US: u32 = 4000;

/// A pattern's typical times, in milliseconds, as V_BM divides them.
#[derive(Clone, Copy)]
pub struct Spans {
    pub delay: u32,
    pub rise: u32,
    /// The hold and the fall, during which V_BM is low.
    pub low: u32,
    pub rest: u32,
}

impl Spans {
    pub const NONE: Self = Self {
        delay: 0,
        rise: 0,
        low: 0,
        rest: 0,
    };

    pub fn of<F: Family>(pattern: Pattern<F>) -> Self {
        let times = pattern.times();
        Self {
            delay: times.delay_ms,
            rise: times.rise_ms,
            low: times.hold_ms + times.fall_ms,
            rest: times.rest_ms,
        }
    }

    pub fn lit(&self) -> u32 {
        self.rise + self.low
    }

    pub fn period(&self) -> u32 {
        self.lit() + self.rest
    }
}

pub fn typical_us(ms: u32) -> u32 {
    ms * 1000
}

/// On an oscillator whose times are 30 % short.
#[inline(never)]
pub fn shortest_us(ms: u32) -> u32 {
    (ms * 700).saturating_sub(SLACK_US)
}

/// On an oscillator whose times are 30 % long.
#[inline(never)]
pub fn longest_us(ms: u32) -> u32 {
    ms * 1300 + SLACK_US
}
