//! Totals over a run.

use std::collections::BTreeMap;
use std::time::Duration;

use super::{Event, EventKind};

/// Totals for the whole board, from the start of the simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Writes that made a breathing output jump by more than one PWM step, on a linear ramp.
    pub glitches: u64,
    /// Uses of a chip against its datasheet.
    pub violations: u64,
    /// The longest time between two chips starting the same breath. Two starts belong to the same
    /// breath if they are less than half a breath apart.
    pub skew: Duration,
    /// Writes that reached a chip.
    pub writes: u64,
    /// The bytes of those writes, address bytes included.
    pub bytes: u64,
}

/// Keeps the summary up to date, from events in order of time.
#[derive(Debug, Default)]
pub(super) struct Tally {
    pub summary: Summary,
    /// Each chip's latest start of a breath, and the time since the one before.
    starts: BTreeMap<Option<u8>, (Duration, Option<Duration>)>,
}

impl Tally {
    pub fn count(&mut self, event: &Event) {
        match &event.kind {
            EventKind::Write(bytes) => {
                self.summary.writes += 1;
                self.summary.bytes += 1 + bytes.len() as u64;
            }
            EventKind::Glitch => self.summary.glitches += 1,
            EventKind::Violation(_) => self.summary.violations += 1,
            EventKind::Breath => self.count_breath(event),
            _ => {}
        }
    }

    fn count_breath(&mut self, event: &Event) {
        let period = self
            .starts
            .remove(&event.address)
            .map(|(start, _)| event.time.saturating_sub(start));
        for &(start, other_period) in self.starts.values() {
            let lag = event.time.saturating_sub(start);
            if [period, other_period]
                .into_iter()
                .flatten()
                .all(|period| lag < period / 2)
            {
                self.summary.skew = self.summary.skew.max(lag);
            }
        }
        self.starts.insert(event.address, (event.time, period));
    }
}
