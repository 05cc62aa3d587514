//! How far the driver relies on the chip's address auto-increment.

/// How neighbouring registers share a write. The `selfcheck` example tells which a board allows.
#[doc(alias = "auto-increment")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Bursts {
    /// One register per write.
    Off,
    /// Neighbouring registers go in one write, and the latch in another.
    #[default]
    On,
    /// A burst of PWM values also runs on into the latch, which saves two bytes a frame on a 3199
    /// or 3193. It follows from the datasheets, but no shipped driver is known to do it.
    IntoLatch,
}
