//! The application's side of the task.

use core::fmt;
use core::future::poll_fn;
use core::task::{Context, Poll};

use rgb::RGB8;

use super::Status;
use super::alarm::wake_after;
use super::config::check_pattern;
use super::mailbox::{Mailbox, Shared};
use crate::chip::{Chip, RgbChip};
use crate::value::{ColorOrder, Current, Frame, Group, InputError, Output, Pattern};

/// How often a task looks again when the mailbox has no room for its waker.
const POLL_US: u32 = 50_000;

/// Sends requests to a [`Runner`](super::Runner). It is `Copy`, `Send` and `Sync`.
///
/// Only [`send`](Self::send) and [`wait_shown`](Self::wait_shown) wait, so the rest can be called
/// from an interrupt. Up to eight tasks sleep in those two at no cost, and further ones look again
/// every 50 ms. Waiting senders are served in no particular order.
#[derive(Clone, Copy)]
pub struct Handle<'a, C: Chip, const N: usize = 1, const Q: usize = 4> {
    pub(super) mailbox: &'a Mailbox<C, N, Q>,
    pub(super) order: ColorOrder,
    pub(super) steady: Group<C>,
}

/// Names one queued frame, for [`Handle::wait_shown`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Ticket(u32);

/// The queue has no room. The frame was not queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct QueueFull;

impl QueueFull {
    const fn reason(self) -> &'static str {
        "the colour queue is full; one entry leaves it per breath"
    }
}

error_from_reason!(QueueFull);

impl<'a, C: Chip, const N: usize, const Q: usize> Handle<'a, C, N, Q> {
    /// Queues a frame, waiting for room. Each entry gets a breath, in order, and the last one stays.
    /// The frame's values for steady groups are ignored.
    ///
    /// # Cancellation
    ///
    /// The frame is queued in the poll that completes, so a dropped call has queued nothing.
    pub fn send<F: Frame<C, N>>(
        &self,
        frame: &F,
    ) -> impl Future<Output = Ticket> + use<'a, C, N, Q, F> {
        let (handle, levels) = (*self, self.levels(frame));
        poll_fn(move |cx| {
            handle.poll(cx, |shared| shared.push(levels)).map(|ticket| {
                handle.mailbox.wake_runner();
                Ticket(ticket)
            })
        })
    }

    /// Queues a frame if there is room.
    ///
    /// # Errors
    ///
    /// [`QueueFull`].
    pub fn try_send(&self, frame: &impl Frame<C, N>) -> Result<Ticket, QueueFull> {
        let levels = self.levels(frame);
        let ticket = self
            .mailbox
            .lock(|shared| shared.push(levels))
            .ok_or(QueueFull)?;
        self.mailbox.wake_runner();
        Ok(Ticket(ticket))
    }

    /// Drops every waiting frame, and queues this one: the latest wins.
    pub fn replace(&self, frame: &impl Frame<C, N>) -> Ticket {
        let levels = self.levels(frame);
        let ticket = self.mailbox.lock(|shared| shared.replace(levels));
        self.mailbox.wake_runner();
        self.mailbox.wake_waiters();
        Ticket(ticket)
    }

    /// Waits until that frame, or one that replaced it, is latched on every chip that is online.
    /// Its breath is the next to start. This waits for as long as the chips sleep or are all offline.
    ///
    /// # Cancellation
    ///
    /// Dropping it changes nothing.
    pub fn wait_shown(&self, ticket: Ticket) -> impl Future<Output = ()> + use<'a, C, N, Q> {
        let handle = *self;
        poll_fn(move |cx| handle.poll(cx, |shared| shared.has_shown(ticket.0).then_some(())))
    }

    /// Sets one steady output at once. On a chip that has just failed a write, it waits for the dark.
    ///
    /// # Errors
    ///
    /// [`InputError::NotSteady`] for a paced output, and [`InputError::NoSuchChip`].
    pub fn set_steady_level(&self, output: Output<C>, level: u8) -> Result<(), InputError> {
        self.edit_steady(output.group, |index| {
            (index == output.index.into()).then_some(level)
        })
    }

    /// Changes the pattern once the present breath is over. Its delay is applied once.
    ///
    /// # Errors
    ///
    /// [`InputError::BlinkTooShort`].
    pub fn set_pattern(&self, pattern: &Pattern<C::Family>) -> Result<(), InputError> {
        check_pattern(pattern)?;
        self.mailbox
            .request(|shared| shared.requests.pattern = *pattern);
        Ok(())
    }

    /// Changes the current of every output once the present breath is over.
    pub fn set_current(&self, current: Current<C::Family>) {
        self.mailbox
            .request(|shared| shared.requests.current = current);
    }

    /// Shuts the chips down at once, even in the middle of a breath. The queue waits.
    pub fn sleep(&self) {
        self.mailbox.request(|shared| shared.requests.asleep = true);
    }

    /// Ends a sleep. The pattern starts from its beginning, in the next colour that is due a breath.
    pub fn wake(&self) {
        self.mailbox
            .request(|shared| shared.requests.asleep = false);
    }

    /// How the runner is doing.
    pub fn status(&self) -> Status {
        self.mailbox.lock(|shared| shared.status())
    }

    fn levels(&self, frame: &impl Frame<C, N>) -> [C::Levels; N] {
        core::array::from_fn(|chip| frame.levels(chip, self.order))
    }

    /// Gives each output of `group` the level that `level_of` has for its index, if any.
    fn edit_steady(
        &self,
        group: Group<C>,
        level_of: impl Fn(usize) -> Option<u8>,
    ) -> Result<(), InputError> {
        group.check(N)?;
        if (0..N).any(|chip| group.of_chip(chip) & !self.steady.of_chip(chip) != 0) {
            return Err(InputError::NotSteady);
        }
        self.mailbox.request(|shared| {
            shared.requests.steady_edits = shared.requests.steady_edits.wrapping_add(1);
            for (chip, levels) in shared.requests.steady.iter_mut().enumerate() {
                for (index, level) in levels.as_mut().iter_mut().enumerate() {
                    if group.has_output(chip, index) {
                        *level = level_of(index).unwrap_or(*level);
                    }
                }
            }
        });
        Ok(())
    }

    /// Tries `attempt`, and if it gives nothing, arranges another poll.
    fn poll<T>(
        &self,
        cx: &mut Context<'_>,
        attempt: impl FnOnce(&mut Shared<C, N, Q>) -> Option<T>,
    ) -> Poll<T> {
        match self
            .mailbox
            .lock(|shared| attempt(shared).ok_or_else(|| shared.enlist(cx.waker())))
        {
            Ok(value) => return Poll::Ready(value),
            Err(true) => {}
            Err(false) => wake_after(POLL_US, cx),
        }
        Poll::Pending
    }
}

impl<C: RgbChip, const N: usize, const Q: usize> Handle<'_, C, N, Q> {
    /// Sets the colour of some steady groups, as [`set_steady_level`](Self::set_steady_level) does.
    /// A queued colour keeps waiting for the dark.
    ///
    /// # Errors
    ///
    /// [`InputError::NotSteady`] for a paced group, and [`InputError::NoSuchChip`].
    pub fn set_steady_color(&self, group: Group<C>, color: RGB8) -> Result<(), InputError> {
        let levels = self.order.arrange(color);
        self.edit_steady(group, |index| levels.get(index % 3).copied())
    }
}

impl<C: Chip, const N: usize, const Q: usize> fmt::Debug for Handle<'_, C, N, Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Handle").field(&self.status()).finish()
    }
}

#[cfg(feature = "defmt")]
impl<C: Chip, const N: usize, const Q: usize> defmt::Format for Handle<'_, C, N, Q> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Handle({})", self.status());
    }
}
