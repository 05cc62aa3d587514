//! Follows the mark of one chip that breathes on its own, and tells when it is surely dark.

use super::spans::{SLACK_US, Spans, longest_us, shortest_us};
use super::{MAX_STRIKES, Wake};

/// With no earlier edge to go by, a low must last this long to count as more than a bounce.
const SETTLE_US: u32 = 10_000;

/// What an edge at the wrong time costs. A late task can cause them, so two are forgiven.
const UNTIMELY: u8 = MAX_STRIKES.div_ceil(3);

#[derive(Clone, Copy)]
#[repr(C)]
pub struct FreeRun {
    high: bool,
    /// The last edge came at a time when it could be true.
    timely: bool,
    /// The last edge was a timely rise after a timely fall, and has not been used.
    rose: bool,
    strikes: u8,
    /// Until the next edge may come.
    too_early_us: u32,
    /// Until it must have come.
    deadline_us: u32,
    since_low_us: u32,
}

impl FreeRun {
    pub const BLANK: Self = Self {
        too_early_us: 0,
        deadline_us: 0,
        since_low_us: 0,
        high: false,
        timely: false,
        rose: false,
        strikes: 0,
    };

    /// For a breath that began `age_us` ago.
    pub fn started(spans: &Spans, age_us: u32) -> Self {
        Self {
            too_early_us: shortest_us(spans.rise).saturating_sub(age_us),
            deadline_us: longest_us(spans.rest + spans.rise),
            high: true,
            ..Self::BLANK
        }
    }

    /// `watched` says whether the task has been following the pin since it last looked.
    pub fn observe(
        &mut self,
        spans: &Spans,
        elapsed_us: u32,
        high: Option<bool>,
        wake: Wake,
        watched: bool,
    ) {
        let overdue_us = elapsed_us.checked_sub(self.deadline_us);
        self.too_early_us = self.too_early_us.saturating_sub(elapsed_us);
        self.deadline_us = self.deadline_us.saturating_sub(elapsed_us);
        self.since_low_us = self.since_low_us.saturating_add(elapsed_us);
        let Some(high) = high.filter(|_| !self.is_lost()) else {
            self.strikes = MAX_STRIKES;
            return;
        };

        if !watched {
            // Looks that come by chance say nothing against the pin.
            self.strikes = 0;
        }
        if !watched && self.too_early_us == 0 {
            self.lose_track(high);
        } else if let Some(overdue_us) = overdue_us {
            // A task that was itself held up may have slept through the edge.
            self.strikes += if overdue_us > SLACK_US {
                UNTIMELY
            } else {
                MAX_STRIKES
            };
            self.lose_track(high);
        } else if high != self.high {
            self.edge(spans, high, wake);
        } else if wake == Wake::Pin {
            self.strikes += 1;
            self.deadline_us = 0;
        }

        if self.deadline_us == 0 {
            self.deadline_us = longest_us(if high {
                spans.rest + spans.rise
            } else {
                spans.low
            });
        }
        if !high {
            self.since_low_us = 0;
        }
    }

    fn lose_track(&mut self, high: bool) {
        self.too_early_us = if high { 0 } else { SETTLE_US };
        self.deadline_us = 0;
        (self.high, self.timely, self.rose) = (high, true, false);
    }

    fn edge(&mut self, spans: &Spans, high: bool, wake: Wake) {
        let timely = self.too_early_us == 0;
        self.rose = high && timely && self.timely;
        (self.high, self.timely) = (high, timely);
        self.deadline_us = 0;
        if !timely {
            self.strikes += UNTIMELY;
        }
        self.too_early_us = if high { 0 } else { shortest_us(spans.low) };
        if self.rose {
            self.strikes = 0;
            if spans.rest == 0 && wake == Wake::Pin {
                // No looking could prove a dark that has no length, so the edge has to do.
                self.since_low_us = 0;
            }
            self.too_early_us =
                shortest_us(spans.rest + spans.rise).saturating_sub(self.since_low_us);
        }
    }

    /// Whether a latch that starts now lands in the dark.
    ///
    /// The rest began after the pin was last seen low, and lasts at least 70 % of typical. Using
    /// only half leaves time for the write. With no rest, half a PWM step of the rise is allowed.
    pub fn is_dark(&self, spans: &Spans) -> bool {
        self.has_risen() && self.since_low_us < spans.rest * 500 + spans.rise
    }

    pub fn has_risen(&self) -> bool {
        self.rose && !self.is_lost()
    }

    pub fn forget_rise(&mut self) {
        self.rose = false;
    }

    /// Whether the next breath may not have reached its peak yet.
    pub fn is_before_peak(&self) -> bool {
        self.high && self.too_early_us != 0
    }

    pub fn is_low(&self) -> bool {
        !self.high
    }

    pub fn is_lost(&self) -> bool {
        self.strikes >= MAX_STRIKES
    }

    /// The level to wait for, while the pin is worth watching.
    pub fn awaited(&self) -> Option<bool> {
        (!self.is_lost()).then_some(!self.high)
    }

    /// When to look again. While a rise is possible, that is four times per rest.
    pub fn timeout_us(&self, spans: &Spans) -> u32 {
        if self.high || spans.rest == 0 {
            self.deadline_us
        } else if self.too_early_us != 0 {
            self.too_early_us
        } else {
            self.deadline_us.min(spans.rest * 250)
        }
    }
}
