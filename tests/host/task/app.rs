//! Any handle behind one interface, so that a test can run on every layout.

use std::pin::Pin;

use is31fl319x::chip::Chip;
use is31fl319x::task::{Handle, QueueFull, Status, Ticket};
use is31fl319x::{Current, Output, Pattern, Times};

/// A colour is one level on every output.
pub trait App {
    fn send(&self, level: u8) -> Pin<Box<dyn Future<Output = Ticket>>>;
    fn try_send(&self, level: u8) -> Result<Ticket, QueueFull>;
    fn replace(&self, level: u8) -> Ticket;
    fn wait_shown(&self, ticket: Ticket) -> Pin<Box<dyn Future<Output = ()>>>;
    /// Sets the last output of every chip.
    fn set_steady(&self, level: u8);
    fn set_pattern(&self, times: Times);
    fn set_current(&self, ma: u32);
    fn set_asleep(&self, asleep: bool);
    fn status(&self) -> Status;
}

impl<C: Chip<Levels = [u8; K]>, const K: usize, const N: usize> App for Handle<'static, C, N> {
    fn send(&self, level: u8) -> Pin<Box<dyn Future<Output = Ticket>>> {
        Box::pin(Handle::send(self, &[[level; K]; N]))
    }

    fn try_send(&self, level: u8) -> Result<Ticket, QueueFull> {
        Handle::try_send(self, &[[level; K]; N])
    }

    fn replace(&self, level: u8) -> Ticket {
        Handle::replace(self, &[[level; K]; N])
    }

    fn wait_shown(&self, ticket: Ticket) -> Pin<Box<dyn Future<Output = ()>>> {
        Box::pin(Handle::wait_shown(self, ticket))
    }

    fn set_steady(&self, level: u8) {
        self.set_steady_level(Output::new(K).unwrap(), level)
            .unwrap();
    }

    fn set_pattern(&self, times: Times) {
        Handle::set_pattern(self, &Pattern::exact(times).unwrap()).unwrap();
    }

    fn set_current(&self, ma: u32) {
        Handle::set_current(self, Current::at_most_ma(ma).unwrap());
    }

    fn set_asleep(&self, asleep: bool) {
        if asleep { self.sleep() } else { self.wake() }
    }

    fn status(&self) -> Status {
        Handle::status(self)
    }
}
