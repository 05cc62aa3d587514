//! Tasks that wait for a time.

use std::task::Waker;

/// As in Embassy, a task has one alarm: its earliest. It books the later ones again when it wakes.
#[derive(Debug, Default)]
pub(super) struct Alarms(Vec<(u64, Waker)>);

impl Alarms {
    pub fn book(&mut self, time: u64, waker: &Waker) {
        match self
            .0
            .iter_mut()
            .find(|(_, booked)| booked.will_wake(waker))
        {
            Some((booked, _)) => *booked = time.min(*booked),
            None => self.0.push((time, waker.clone())),
        }
    }

    pub fn next(&self) -> Option<u64> {
        self.0.iter().map(|&(time, _)| time).min()
    }

    pub fn ring(&mut self, now: u64) {
        self.0
            .extract_if(.., |(time, _)| *time <= now)
            .for_each(|(_, waker)| waker.wake());
    }
}
