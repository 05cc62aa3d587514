//! The V_BM input, or its absence.

use embedded_hal::digital::{self, Error as _, InputPin};
use embedded_hal_async::digital::Wait;

use crate::chip::{Chip, RgbChip};
use crate::device::mark_level;

/// The pin that V_BM is wired to, or [`NoMark`]. Sealed.
///
/// Any `Wait + InputPin` is one, for a chip that has a V_BM pin.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the V_BM input of `{C}`",
    note = "give a pin that is `Wait + InputPin`, or `NoMark`; a 3190 or 3191 has no V_BM pin"
)]
pub trait MarkInput<C: Chip>: sealed::Level<C> {}

pub(super) mod sealed {
    use super::digital;

    pub trait Level<C> {
        const WIRED: bool;

        fn read(&mut self) -> Result<bool, digital::ErrorKind>;

        /// The output is ignored: however the wait ends, the pin is read again.
        fn reach(&mut self, high: bool) -> impl Future;
    }
}

/// No V_BM pin is wired, so a timer paces the colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct NoMark;

impl<C: Chip> MarkInput<C> for NoMark {}

impl<C> sealed::Level<C> for NoMark {
    const WIRED: bool = false;

    fn read(&mut self) -> Result<bool, digital::ErrorKind> {
        Ok(true)
    }

    fn reach(&mut self, _: bool) -> impl Future {
        core::future::pending::<()>()
    }
}

impl<C: RgbChip, P: Wait + InputPin> MarkInput<C> for P {}

impl<C: RgbChip, P: Wait + InputPin> sealed::Level<C> for P {
    const WIRED: bool = true;

    fn read(&mut self) -> Result<bool, digital::ErrorKind> {
        self.is_high().map_err(|error| error.kind())
    }

    fn reach(&mut self, high: bool) -> impl Future {
        mark_level(self, high)
    }
}
