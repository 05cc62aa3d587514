//! Measures the lit time of a breath that the task started, from the mark's edges.

use super::spans::{Spans, longest_us, shortest_us};
use super::{MAX_STRIKES, Wake};

#[derive(Clone, Copy)]
pub struct OneBreath {
    /// Since the marking chip's restart was begun.
    age_us: u32,
    /// The age at the rising edge.
    rose_at_us: Option<u32>,
    high: bool,
    /// How many more false wake-ups it takes to lose the mark.
    patience: u8,
    /// The pin woke the task too late for it to see either edge.
    slept_through: bool,
}

impl OneBreath {
    /// There are no edges to believe.
    pub const UNMARKED: Self = Self {
        age_us: 0,
        rose_at_us: None,
        high: false,
        patience: 0,
        slept_through: false,
    };

    pub const STARTED: Self = Self {
        high: true,
        patience: MAX_STRIKES,
        ..Self::UNMARKED
    };

    pub fn observe(&mut self, spans: &Spans, elapsed_us: u32, high: Option<bool>, wake: Wake) {
        self.age_us = self.age_us.saturating_add(elapsed_us);
        if !self.is_believed() {
            return;
        }
        let may_be_over = self.age_us >= shortest_us(spans.lit());
        match (self.high, high) {
            (true, Some(false))
                if self.rose_at_us.is_none() && self.age_us >= shortest_us(spans.rise) =>
            {
                self.high = false;
            }
            (false, Some(true)) if may_be_over => {
                (self.high, self.rose_at_us) = (true, Some(self.age_us))
            }
            (was, Some(is)) if was == is => {
                if wake == Wake::Pin {
                    self.patience -= 1;
                    self.slept_through = is && may_be_over;
                }
            }
            _ => self.patience = 0,
        }
    }

    /// The level to wait for, while the pin is worth watching.
    pub fn awaited(&self) -> Option<bool> {
        self.is_believed().then_some(!self.high)
    }

    pub fn age_us(&self) -> u32 {
        self.age_us
    }

    pub fn awaits_fall(&self) -> bool {
        self.is_believed() && self.high && self.rose_at_us.is_none()
    }

    /// The marking chip's lit time: as measured, or else the longest that it can be.
    pub fn lit_us(&self, spans: &Spans) -> u32 {
        let longest = longest_us(spans.lit());
        self.rose_at_us
            .filter(|_| self.is_believed())
            .map_or(longest, |lit| lit.min(longest))
    }

    /// Once the breath is over: whether the mark failed in it, if there is any telling.
    pub fn mark_failed(&self) -> Option<bool> {
        match (self.is_believed(), self.rose_at_us) {
            (true, Some(_)) => Some(false),
            (true, None) if self.slept_through => None,
            _ => Some(true),
        }
    }

    fn is_believed(&self) -> bool {
        self.patience != 0
    }
}
