//! What the handles and the runner share, behind one lock.

use core::cell::RefCell;
use core::task::Waker;

use embassy_sync::blocking_mutex::CriticalSectionMutex;
use heapless::Deque;

use super::Status;
use super::pacing::{Entry, Requests};
use crate::chip::Chip;

/// How many tasks can sleep until the queue moves. Further ones have to poll.
const WAITERS: usize = 8;

pub(super) struct Mailbox<C: Chip, const N: usize, const Q: usize> {
    shared: CriticalSectionMutex<RefCell<Shared<C, N, Q>>>,
}

pub(super) struct Shared<C: Chip, const N: usize, const Q: usize> {
    pub requests: Requests<C, N>,
    pub status: Status,
    pub is_split: bool,
    /// The entries have consecutive tickets, the last of which is `issued`.
    queue: Deque<[C::Levels; N], Q>,
    issued: u32,
    shown: u32,
    /// A handle has changed something since the runner last looked.
    changed: bool,
    runner: Option<Waker>,
    // Not embassy-sync's `MultiWakerRegistration`: past its capacity, its waiters wake each other
    // without end.
    waiters: [Option<Waker>; WAITERS],
}

impl<C: Chip, const N: usize, const Q: usize> Mailbox<C, N, Q> {
    pub const fn new() -> Self {
        let shared = Shared {
            requests: Requests::NONE,
            status: Status::NEW,
            is_split: false,
            queue: Deque::new(),
            issued: 0,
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
    pub fn request(&self, change: impl FnOnce(&mut Shared<C, N, Q>)) {
        self.lock(change);
        self.wake_runner();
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
        self.issued = self.issued.wrapping_add(1);
        Some(self.issued)
    }

    pub fn replace(&mut self, levels: [C::Levels; N]) -> u32 {
        self.queue.clear();
        // A queue has room for at least one entry.
        self.push(levels).unwrap_or(self.issued)
    }

    pub fn has_shown(&self, ticket: u32) -> bool {
        self.shown.wrapping_sub(ticket).cast_signed() >= 0
    }

    /// Has `waker` woken when the queue moves. Returns false if there is no room for it.
    pub fn enlist(&mut self, waker: &Waker) -> bool {
        if self
            .waiters
            .iter()
            .flatten()
            .any(|waiter| waiter.will_wake(waker))
        {
            return true;
        }
        let free = self.waiters.iter_mut().find(|slot| slot.is_none());
        free.map(|slot| *slot = Some(waker.clone())).is_some()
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
        }
        self.shown = ticket;
    }

    /// Has `waker` woken by the next change. Returns true if there has been one already.
    pub fn listen(&mut self, waker: &Waker) -> bool {
        self.runner = Some(waker.clone());
        self.changed
    }

    fn head_ticket(&self) -> u32 {
        self.issued
            .wrapping_add(1)
            .wrapping_sub(self.queue.len() as u32)
    }
}
