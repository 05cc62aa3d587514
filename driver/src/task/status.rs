//! What the runner tells about itself.

use embedded_hal::i2c;

use crate::device::Error;

/// How the runner is doing, as of its last step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Status {
    pub(super) progress: Progress,
    pub(super) errors: u16,
    pub(super) last_error: Option<Error<i2c::ErrorKind>>,
}

/// The part of the status that the pacer keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Progress {
    pub period_us: u32,
    /// One bit per chip.
    pub offline: u8,
    pub mark_lost: bool,
    pub asleep: bool,
}

impl Progress {
    pub const NONE: Self = Self {
        period_us: 0,
        offline: 0,
        mark_lost: false,
        asleep: false,
    };
}

impl Status {
    /// Whether every chip is online and the mark, if wired, is believed.
    pub const fn is_healthy(&self) -> bool {
        self.progress.offline == 0 && !self.progress.mark_lost
    }

    /// Whether every chip has acknowledged the shutdown of [`Handle::sleep`](super::Handle::sleep).
    pub const fn is_asleep(&self) -> bool {
        self.progress.asleep
    }

    /// Whether V_BM is stuck or bouncing, so that the timer paces the colours for now.
    pub const fn is_mark_lost(&self) -> bool {
        self.progress.mark_lost
    }

    /// Whether a chip, counted from 0 in the order of the wiring, has failed three breaths in a
    /// row. A slave is offline while its master is. The runner tries it again every breath.
    pub const fn is_offline(&self, chip: usize) -> bool {
        chip < 4 && self.progress.offline >> chip & 1 != 0
    }

    /// The latest failure, even if the runner has since recovered from it.
    ///
    /// A bus error is reduced to its kind, so that the [`State`](super::State) need not name the bus.
    pub const fn last_error(&self) -> Option<Error<i2c::ErrorKind>> {
        self.last_error
    }

    /// How many failures there have been. It wraps around.
    pub const fn error_count(&self) -> u16 {
        self.errors
    }

    /// The time from one breath to the next, or 0 before the runner has started.
    ///
    /// Where the task starts each breath, this includes its wait for the slowest chip. For one
    /// chip that breathes on its own, it is the pattern's typical period.
    pub const fn period_ms(&self) -> u32 {
        self.progress.period_us / 1000
    }
}
