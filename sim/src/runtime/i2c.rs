//! The embedded-hal I2C traits.

use std::future::poll_fn;
use std::task::Poll;

use embedded_hal::i2c::{ErrorKind, ErrorType, Operation};

use super::world::Shared;

/// The simulated bus, async and blocking. Transfers through its clones take turns.
///
/// A write takes effect when its last byte has crossed the wire. If its future is dropped, the
/// chip keeps the bytes that have crossed by then.
#[derive(Clone, Debug)]
pub struct I2c {
    pub(super) world: Shared,
}

struct Pending<'a> {
    world: &'a Shared,
    id: u64,
}

impl I2c {
    fn begin(&self, address: u8, operations: &mut [Operation<'_>]) -> Pending<'_> {
        let (mut bytes, mut read) = (Vec::<u8>::new(), 0);
        for operation in operations {
            match operation {
                Operation::Write(data) => bytes.extend_from_slice(data),
                Operation::Read(buffer) => {
                    buffer.fill(0);
                    read += 1 + buffer.len();
                }
            }
        }
        // The fault is the user's code, and may well look at the simulator.
        let mut fault = self.world.borrow_mut().bus.fault.take();
        let taken = fault.as_mut().and_then(|fault| fault(address, &bytes));
        let world = &mut *self.world.borrow_mut();
        world.bus.fault = fault;
        Pending {
            world: &self.world,
            id: world.bus.begin(&world.board, address, bytes, read, taken),
        }
    }
}

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        let world = &mut *self.world.borrow_mut();
        world.bus.abandon(&mut world.board, self.id);
    }
}

impl ErrorType for I2c {
    type Error = ErrorKind;
}

impl embedded_hal_async::i2c::I2c for I2c {
    async fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let pending = self.begin(address, operations);
        poll_fn(|cx| {
            self.world
                .borrow_mut()
                .bus
                .outcome(pending.id, Some(cx.waker()))
                .map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }
}

impl embedded_hal::i2c::I2c for I2c {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let pending = self.begin(address, operations);
        let mut world = self.world.borrow_mut();
        while let Some(end) = world.bus.next_end() {
            world.advance(end);
        }
        world
            .bus
            .outcome(pending.id, None)
            .unwrap_or(Err(ErrorKind::Other))
    }
}
