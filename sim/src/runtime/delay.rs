//! The embedded-hal delay traits.

use std::future::poll_fn;
use std::task::Poll;

use super::world::Shared;
use crate::model::{MICROSECOND, MILLISECOND, SECOND};

/// A delay in virtual time, async and blocking.
#[derive(Clone, Debug)]
pub struct Delay {
    pub(super) world: Shared,
    pub(super) tick_hertz: u64,
}

impl Delay {
    /// Counts whole ticks of a timer, as embassy-time does. A delay can then be up to a tick short.
    #[must_use]
    pub fn with_tick_hertz(self, hertz: u32) -> Self {
        Self {
            tick_hertz: hertz.max(1).into(),
            ..self
        }
    }

    fn deadline(&self, nanoseconds: u64) -> u64 {
        let (hertz, second) = (u128::from(self.tick_hertz), u128::from(SECOND));
        let now = u128::from(self.world.borrow().board.now());
        let tick = now * hertz / second + (u128::from(nanoseconds) * hertz).div_ceil(second);
        (tick * second).div_ceil(hertz) as u64
    }

    async fn sleep(&self, nanoseconds: u64) {
        let deadline = self.deadline(nanoseconds);
        poll_fn(|cx| {
            let mut world = self.world.borrow_mut();
            if world.board.now() >= deadline {
                return Poll::Ready(());
            }
            world.alarms.book(deadline, cx.waker());
            Poll::Pending
        })
        .await;
    }
}

impl embedded_hal_async::delay::DelayNs for Delay {
    async fn delay_ns(&mut self, ns: u32) {
        self.sleep(ns.into()).await;
    }

    async fn delay_us(&mut self, us: u32) {
        self.sleep(u64::from(us) * MICROSECOND).await;
    }

    async fn delay_ms(&mut self, ms: u32) {
        self.sleep(u64::from(ms) * MILLISECOND).await;
    }
}

impl embedded_hal::delay::DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        let deadline = self.deadline(ns.into());
        self.world.borrow_mut().advance(deadline);
    }
}
