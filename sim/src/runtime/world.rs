//! Everything that moves with time, shared by the simulator and its bus, pins and delays.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;
use std::task::Waker;

use super::END_OF_TIME;
use super::alarms::Alarms;
use super::bus::Bus;
use crate::model::Board;

pub(super) type Shared = Rc<RefCell<World>>;

#[derive(Default)]
pub(crate) struct World {
    pub board: Board,
    pub(super) bus: Bus,
    pub(super) alarms: Alarms,
    /// The level that a fault holds on a chip's V_BM, by the chip's index.
    pub(super) forced_marks: BTreeMap<usize, bool>,
    /// The armed pin waits. An edge that comes while there is none is lost.
    pub(super) pin_waits: BTreeMap<u64, PinWait>,
    pub(super) next_pin_wait: u64,
}

pub(super) struct PinWait {
    pub chip: usize,
    /// The level to reach, or `None` for either edge.
    pub target: Option<bool>,
    pub last_level: bool,
    pub fired: bool,
    pub waker: Waker,
}

impl PinWait {
    pub fn fire(&mut self) {
        self.fired = true;
        self.waker.wake_by_ref();
    }
}

impl World {
    pub(super) fn mark_is_high(&self, chip: usize) -> bool {
        self.forced_marks
            .get(&chip)
            .copied()
            .unwrap_or_else(|| self.board.chips[chip].mark_is_high())
    }

    /// The next time at which some task may be woken.
    pub(super) fn next_event(&self) -> Option<u64> {
        let armed = self.pin_waits.values().filter(|wait| !wait.fired);
        let edges = armed.filter_map(|wait| self.board.chips[wait.chip].next_mark_change());
        edges
            .chain(self.alarms.next())
            .chain(self.bus.next_end())
            .min()
    }

    /// Lets time pass for the hardware. It wakes tasks, and runs none.
    pub(super) fn advance(&mut self, time: u64) {
        let time = time.min(END_OF_TIME);
        loop {
            let next = self.next_event().filter(|&next| next <= time);
            self.board.advance(next.unwrap_or(time));
            self.notice_edges();
            self.bus.settle(&mut self.board);
            self.notice_edges();
            self.alarms.ring(self.board.now());
            if next.is_none() {
                return;
            }
        }
    }

    pub(super) fn notice_edges(&mut self) {
        let mut waits = std::mem::take(&mut self.pin_waits);
        for wait in waits.values_mut().filter(|wait| !wait.fired) {
            let level = self.mark_is_high(wait.chip);
            if std::mem::replace(&mut wait.last_level, level) != level
                && wait.target.is_none_or(|target| target == level)
            {
                wait.fire();
            }
        }
        self.pin_waits = waits;
    }
}

impl fmt::Debug for World {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("World")
            .field("now_ns", &self.board.now())
            .finish_non_exhaustive()
    }
}
