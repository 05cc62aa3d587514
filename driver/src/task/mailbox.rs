//! What the handles and the runner share, behind one lock.

use core::cell::RefCell;
use core::task::Waker;

use embassy_sync::blocking_mutex::CriticalSectionMutex;
use embedded_hal::i2c::{ErrorKind, NoAcknowledgeSource};
use heapless::Deque;

use super::Status;
use super::pacing::{Entry, Requests};
use super::status::Progress;
use crate::chip::Chip;
use crate::device::Error;

/// How many tasks can sleep until the queue moves. Further ones have to poll.
const WAITERS: usize = 8;

pub(super) struct Mailbox<C: Chip, const N: usize, const Q: usize> {
    shared: CriticalSectionMutex<RefCell<Shared<C, N, Q>>>,
}

// All zeros at first, so that a `static` one takes no flash.
#[repr(C)]
pub(super) struct Shared<C: Chip, const N: usize, const Q: usize> {
    pub is_split: bool,
    /// A handle has changed something since the runner last looked.
    changed: bool,
    has_failed: bool,
    errors: u16,
    last_error: Error<ErrorKind>,
    pub progress: Progress,
    pub requests: Requests<C, N>,
    /// The ticket of the last entry to leave the queue, and of the last to be latched.
    gone: u32,
    shown: u32,
    runner: Option<Waker>,
    /// The entries have consecutive tickets, which follow on from `gone`.
    queue: Deque<[C::Levels; N], Q>,
    // Not embassy-sync's `MultiWakerRegistration`: past its capacity, its waiters wake each other
    // without end.
    waiters: [Option<Waker>; WAITERS],
}

impl<C: Chip, const N: usize, const Q: usize> Mailbox<C, N, Q> {
    pub const fn new() -> Self {
        let shared = Shared {
            requests: Requests::NONE,
            progress: Progress::NONE,
            has_failed: false,
            errors: 0,
            last_error: Error::Bus {
                address: 0,
                source: ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address),
            },
            is_split: false,
            queue: Deque::new(),
            gone: 0,
            shown: 0,
            changed: false,
            runner: None,
            waiters: [const { None }; WAITERS],
        };
        Self {
            shared: CriticalSectionMutex::new(RefCell::new(shared)),
        }
    }

    /// `access` must not call the user's code, which could come back here.
    pub fn lock<R>(&self, access: impl FnOnce(&mut Shared<C, N, Q>) -> R) -> R {
        self.shared.lock(|shared| access(&mut shared.borrow_mut()))
    }

    /// Makes a change, and has the runner look at it.
    #[inline(never)]
    pub fn request(&self, change: impl FnOnce(&mut Shared<C, N, Q>)) {
        self.lock(change);
        self.wake_runner();
    }

    pub fn record(&self, error: Error<ErrorKind>) {
        log!(warn, "is31fl319x: {}", error);
        self.lock(|shared| {
            (shared.has_failed, shared.errors, shared.last_error) =
                (true, shared.errors.wrapping_add(1), error)
        });
    }

    pub fn wake_runner(&self) {
        let runner = self.lock(|shared| {
            shared.changed = true;
            shared.runner.take()
        });
        if let Some(runner) = runner {
            runner.wake();
        }
    }

    pub fn wake_waiters(&self) {
        for slot in 0..WAITERS {
            if let Some(waiter) = self.lock(|shared| shared.waiters.get_mut(slot)?.take()) {
                waiter.wake();
            }
        }
    }
}

/// The handles' side.
impl<C: Chip, const N: usize, const Q: usize> Shared<C, N, Q> {
    /// Returns the entry's ticket, or `None` if the queue is full.
    pub fn push(&mut self, levels: [C::Levels; N]) -> Option<u32> {
        self.queue.push_back(levels).ok()?;
        Some(self.last_ticket())
    }

    pub fn replace(&mut self, levels: [C::Levels; N]) -> u32 {
        self.gone = self.last_ticket();
        self.queue.clear();
        // A queue has room for at least one entry.
        self.push(levels).unwrap_or(self.gone)
    }

    fn last_ticket(&self) -> u32 {
        self.gone.wrapping_add(self.queue.len() as u32)
    }

    pub fn status(&self) -> Status {
        Status {
            progress: self.progress,
            errors: self.errors,
            last_error: self.has_failed.then_some(self.last_error),
        }
    }

    pub fn has_shown(&self, ticket: u32) -> bool {
        self.shown.wrapping_sub(ticket).cast_signed() >= 0
    }

    /// Has `waker` woken when the queue moves. Returns false if there is no room for it.
    pub fn enlist(&mut self, waker: &Waker) -> bool {
        let mut slots = self.waiters.iter_mut();
        let own = slots.find(|slot| slot.as_ref().is_none_or(|waiter| waiter.will_wake(waker)));
        own.map(|slot| slot.get_or_insert_with(|| waker.clone()))
            .is_some()
    }
}

/// The runner's side. An entry stays in the queue until it has been latched.
impl<C: Chip, const N: usize, const Q: usize> Shared<C, N, Q> {
    pub fn collect(&mut self) -> (Requests<C, N>, Option<Entry<C, N>>) {
        self.changed = false;
        let head = self.queue.front().map(|&levels| Entry {
            ticket: self.head_ticket(),
            levels,
        });
        (self.requests, head)
    }

    pub fn retire(&mut self, ticket: u32) {
        // Otherwise it was replaced while it was being latched.
        if ticket == self.head_ticket() {
            self.queue.pop_front();
            self.gone = ticket;
        }
        self.shown = ticket;
    }

    /// Has `waker` woken by the next change. Returns true if there has been one already.
    pub fn listen(&mut self, waker: &Waker) -> bool {
        self.runner = Some(waker.clone());
        core::mem::take(&mut self.changed)
    }

    fn head_ticket(&self) -> u32 {
        self.gone.wrapping_add(1)
    }
}
