//! What the application has asked for.

use crate::chip::Chip;
use crate::chip::facts::Levels;
use crate::value::{Current, Pattern};

/// The latest wish of each kind. They are states and not events, so no flood can overflow them.
#[derive(Clone, Copy)]
pub struct Requests<C: Chip, const N: usize> {
    pub pattern: Pattern<C::Family>,
    pub current: Current<C::Family>,
    /// Only the steady outputs' levels count.
    pub steady: [C::Levels; N],
    /// Changes, and wraps around, whenever `steady` is edited.
    pub steady_edits: u32,
    pub asleep: bool,
}

impl<C: Chip, const N: usize> Requests<C, N> {
    pub const NONE: Self = Self {
        pattern: Pattern::RESET,
        current: Current::RESET,
        steady: [Levels::DARK; N],
        steady_edits: 0,
        asleep: false,
    };
}

/// The head of the colour queue.
pub struct Entry<C: Chip, const N: usize> {
    pub ticket: u32,
    pub levels: [C::Levels; N],
}
