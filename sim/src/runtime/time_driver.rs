//! An embassy-time driver. Each thread reads the clock of the simulator that it last made or ran.

use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::task::Waker;

use embassy_time_driver::{Driver, TICK_HZ, time_driver_impl};

use super::END_OF_TIME;
use super::world::{Shared, World};
use crate::model::SECOND;

thread_local! {
    static CURRENT: RefCell<Weak<RefCell<World>>> = const { RefCell::new(Weak::new()) };
}

pub(super) fn follow(world: &Shared) {
    CURRENT.set(Rc::downgrade(world));
}

struct VirtualTime;

time_driver_impl!(static DRIVER: VirtualTime = VirtualTime);

impl Driver for VirtualTime {
    fn now(&self) -> u64 {
        let now = CURRENT
            .with_borrow(Weak::upgrade)
            .map_or(0, |world| world.borrow().board.now());
        (u128::from(now) * u128::from(TICK_HZ) / u128::from(SECOND)) as u64
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        let time = (u128::from(at) * u128::from(SECOND)).div_ceil(TICK_HZ.into());
        match CURRENT.with_borrow(Weak::upgrade) {
            Some(_) if time > END_OF_TIME.into() => {}
            Some(world) => world.borrow_mut().alarms.book(time as u64, waker),
            // No time passes on a thread without a simulator, so polling is all that is left.
            None => waker.wake_by_ref(),
        }
    }
}
