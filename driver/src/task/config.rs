//! The task's settings.

use super::pacing::NEVER;
use crate::chip::{Chip, Family};
use crate::value::{Group, InputError, Pattern};

/// Coarse enough for the longest interval to fit 32 bits.
pub(super) const REFRESH_STEP_US: u32 = 16;

/// How the task starts each breath on a chain, or without a mark.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Restart {
    /// One write to Time Update. Vendors' firmware relies on it, but no datasheet promises it.
    #[default]
    TimeUpdate,
    /// Shutdown, wake and Time Update, as the datasheets describe. Every register is sent first, and
    /// steady outputs are off for two writes per chip. Use it if the `selfcheck` example says so.
    Shutdown,
}

/// What the task runs: one pattern, on every group that is not steady.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Config<C: Chip> {
    pub(super) pattern: Pattern<C::Family>,
    pub(super) steady: Group<C>,
    /// One plus the tolerance, in 1024ths.
    pub(super) stretch: u16,
    pub(super) restart: Restart,
    /// In steps of `REFRESH_STEP_US`, or `NEVER`.
    pub(super) refresh: u32,
}

impl<C: Chip> Config<C> {
    pub(super) const BLANK: Self = Self {
        pattern: Pattern::RESET,
        steady: Group::NONE,
        stretch: 0,
        restart: Restart::TimeUpdate,
        refresh: 0,
    };

    /// Every group follows `pattern`, with a tolerance of 20 % and no refresh.
    pub const fn new(pattern: &Pattern<C::Family>) -> Self {
        Self {
            pattern: *pattern,
            ..Self::BLANK
        }
        .with_tolerance_percent(20)
        .with_refresh_secs(0)
    }

    /// Keeps these groups steady. They take no part in queued frames, and change at once through
    /// [`Handle::set_steady_color`](super::Handle::set_steady_color).
    pub const fn with_steady(self, steady: Group<C>) -> Self {
        Self { steady, ..self }
    }

    /// Sets how much longer a chip's times may be than the marking chip's, or, with no mark, than
    /// the typical ones. Too little lets colours jump; too much lengthens the dark.
    pub const fn with_tolerance_percent(self, percent: u8) -> Self {
        Self {
            stretch: ((100 + percent as u32) * 1024).div_ceil(100) as u16,
            ..self
        }
    }

    /// Sets how each breath is started.
    pub const fn with_restart(self, restart: Restart) -> Self {
        Self { restart, ..self }
    }

    /// Sends every register again in the first dark after each `secs` seconds, which brings back
    /// a chip that lost power unnoticed. 0, the default, turns it off.
    pub const fn with_refresh_secs(self, secs: u16) -> Self {
        let steps = secs as u32 * (1_000_000 / REFRESH_STEP_US);
        Self {
            refresh: if secs == 0 { NEVER } else { steps },
            ..self
        }
    }
}

/// Refuses the patterns that have no low mark to see, or no dark to latch in.
pub(super) fn check_pattern<F: Family>(pattern: &Pattern<F>) -> Result<(), InputError> {
    let times = pattern.times();
    if times.rise_ms == 0 && (times.hold_ms == 0 || times.rest_ms == 0) {
        return Err(InputError::BlinkTooShort);
    }
    Ok(())
}
