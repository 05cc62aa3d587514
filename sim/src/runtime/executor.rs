//! Runs tasks in virtual time: poll whatever is awake, then leap to the next event.

use std::cell::RefCell;
use std::fmt;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use super::world::Shared;

/// This many rounds of polling at one instant are a busy loop.
const MAX_ROUNDS: u32 = 1_000_000;

/// A task that [`Sim::spawn`](crate::Sim::spawn) started. Dropping this leaves it running.
#[derive(Clone, Debug)]
pub struct Task(Arc<Signal>);

impl Task {
    /// How many times the task has been polled, which is how often it woke the CPU.
    pub fn polls(&self) -> u64 {
        self.0.polls.load(Ordering::Relaxed)
    }

    /// Whether its future has completed.
    pub fn is_finished(&self) -> bool {
        self.0.finished.load(Ordering::Relaxed)
    }
}

#[derive(Debug, Default)]
struct Signal {
    asleep: AtomicBool,
    finished: AtomicBool,
    polls: AtomicU64,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        self.asleep.store(false, Ordering::SeqCst);
    }
}

struct Poller {
    signal: Arc<Signal>,
    waker: Waker,
}

impl Poller {
    fn new() -> Self {
        let signal = Arc::new(Signal::default());
        Self {
            waker: signal.clone().into(),
            signal,
        }
    }

    /// `None` if the task is asleep.
    fn poll<F: Future + ?Sized>(&self, future: Pin<&mut F>) -> Option<Poll<F::Output>> {
        if self.signal.asleep.swap(true, Ordering::SeqCst) {
            return None;
        }
        self.signal.polls.fetch_add(1, Ordering::Relaxed);
        let poll = future.poll(&mut Context::from_waker(&self.waker));
        self.signal
            .finished
            .store(poll.is_ready(), Ordering::Relaxed);
        Some(poll)
    }
}

type Spawned = (Poller, Pin<Box<dyn Future<Output = ()>>>);

#[derive(Default)]
pub(super) struct Executor {
    tasks: RefCell<Vec<Spawned>>,
}

impl Executor {
    pub fn spawn(&self, future: impl Future + 'static) -> Task {
        let poller = Poller::new();
        let task = Task(poller.signal.clone());
        self.tasks
            .borrow_mut()
            .push((poller, Box::pin(async { drop(future.await) })));
        task
    }

    /// Runs until `future` completes, or nothing is left to happen by `deadline`.
    pub fn run<F: Future>(&self, world: &Shared, deadline: u64, future: F) -> Option<F::Output> {
        #[cfg(feature = "time-driver")]
        super::time_driver::follow(world);
        let (poller, mut future) = (Poller::new(), pin!(future));
        let (mut instant, mut rounds) = (0, 0);
        loop {
            let polled = poller.poll(future.as_mut());
            if let Some(Poll::Ready(output)) = polled {
                return Some(output);
            }
            let busy = self.poll_tasks() || polled.is_some();
            let mut world = world.borrow_mut();
            let now = world.board.now();
            (instant, rounds) = (now, if now == instant { rounds + 1 } else { 0 });
            if !busy {
                match world.next_event().filter(|&next| next <= deadline) {
                    Some(next) => world.advance(next),
                    None => {
                        // Before the future is dropped, so that a write is cut at the right byte.
                        if deadline != u64::MAX {
                            world.advance(deadline);
                        }
                        return None;
                    }
                }
            }
            drop(world);
            assert!(
                rounds < MAX_ROUNDS,
                "a task is in a busy loop: it keeps waking while no time passes"
            );
        }
    }

    fn poll_tasks(&self) -> bool {
        // Taken out, as a task may spawn another.
        let mut tasks = self.tasks.take();
        let mut busy = false;
        tasks.retain_mut(|(poller, future)| {
            let poll = poller.poll(future.as_mut());
            busy |= poll.is_some();
            poll != Some(Poll::Ready(()))
        });
        tasks.append(&mut self.tasks.borrow_mut());
        self.tasks.replace(tasks);
        busy
    }
}

impl fmt::Debug for Executor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Executor").finish_non_exhaustive()
    }
}
