//! Decides what to write and when, from the time, the pin and the requests. No I/O.
//!
//! ```text
//!          +---------------- lit time over ---------------+
//!          v                                              |
//! start -> Dark -- rest over: restart every chip ------> Lit
//!          ^              |
//!          |              +-- one chip with a good mark -> Free: latch on each rising edge
//!          |                                               |
//!          +-- rising edge, or time-out -- Holding <-------+ new settings, a fault, a lost mark
//! ```
//!
//! In `Lit` and `Holding` the chips are set to stop after their breath, so `Dark` lasts until the
//! task ends it, and a late task costs only time. Any phase can give way to `Asleep`.

mod choose;
mod free_run;
mod health;
mod jobs;
mod one_breath;
mod requests;
mod spans;

use embedded_hal::digital;

use self::free_run::FreeRun;
use self::health::Health;
use self::jobs::Job;
use self::one_breath::OneBreath;
pub(super) use self::requests::{Entry, Requests};
pub(super) use self::spans::NEVER;
use self::spans::{Spans, typical_us};
use super::{Config, Status};
use crate::chip::Chip;
use crate::device::Error;
use crate::image::{ChainImage, Write};
use crate::value::{Current, Motion};

/// How many false wake-ups make a mark unbelievable.
const MAX_STRIKES: u8 = 9;

/// What the runner sees each time round its loop.
pub(super) struct Look {
    pub now_us: u64,
    pub level: Result<bool, digital::ErrorKind>,
    pub wake: Wake,
}

/// What ended the runner's last step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wake {
    Pin,
    Other,
}

/// What the runner does next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Write,
    /// Publishes the outcome of a job, and asks again.
    Again,
    /// Sleeps until a request comes, the time is up, or the pin has that level.
    Wait {
        timeout_us: u32,
        level: Option<bool>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Dark,
    Lit,
    Free,
    Holding,
    Asleep,
}

// Small fields first: Cortex-M0 reaches only the first 32 bytes with a short byte load.
#[repr(C)]
pub(super) struct Pacer<C: Chip, const N: usize> {
    phase: Phase,
    job: Option<Job>,
    marked: bool,
    /// In `Free`: something is waiting for an edge.
    watching: bool,
    /// In `Dark`: the chips have been brought up to date at least once.
    prepared: bool,
    /// The latched colour has not had its breath yet, so the queue must wait.
    spoken_for: bool,
    /// That colour has left the queue, so only another breath can make up for a failed restart.
    owed: bool,
    refresh_due: bool,
    /// The write in progress may restart a breath, so `age_us` counts from its end.
    age_from_next_look: bool,
    health: Health,
    status: Status,
    free: FreeRun,
    breath: OneBreath,
    spans: Spans,
    /// Since the last attempt at a restart, or the start of `Holding` or of the rest after it.
    age_us: u32,
    /// In `Dark`: the age at which the rest is over, and the start delay that follows it.
    rest_end_us: u32,
    delay_us: u32,
    backoff_us: u32,
    /// The marking chip's lit time when it was last measured, with this pattern.
    last_lit_us: u32,
    /// The queue entry that the image holds, and one that the runner has yet to retire.
    staged: Option<u32>,
    latched: Option<u32>,
    steady_edits: u32,
    /// The pattern in it is the one in effect.
    config: Config<C>,
    current: Option<Current<C::Family>>,
    /// The levels that every chip has latched, unless it is suspect.
    showing: [C::Levels; N],
    now_us: u64,
    refresh_in_us: u64,
}

impl<C: Chip, const N: usize> Pacer<C, N> {
    /// Edits `image` so that the first job sets the chips up from any state.
    pub fn new(
        config: Config<C>,
        marked: bool,
        status: Status,
        image: &mut ChainImage<C, N>,
    ) -> Self {
        let marking_chip = image.marking_chip().filter(|_| marked);
        (image.asleep, image.writing) = (false, false);
        for (chip, image) in image.chips.iter_mut().enumerate() {
            let paced = config.steady.others().of_chip(chip);
            image.set_motion(config.steady.of_chip(chip), Motion::Steady);
            image.set_motion(paced, Motion::Pulse);
            image.restart();
            image.rebuild();
            if marking_chip == Some(chip) {
                image.set_mark(Some(if paced & 1 != 0 {
                    0
                } else if paced & 2 != 0 {
                    3
                } else {
                    6
                }));
            }
        }
        let (spans, delay_ms) = Spans::of(config.pattern);
        Self {
            phase: Phase::Dark,
            job: None,
            marked,
            watching: false,
            prepared: false,
            spoken_for: false,
            owed: false,
            refresh_due: true,
            age_from_next_look: true,
            health: Health::default(),
            status: Status {
                period_us: typical_us(spans.period()),
                ..status
            },
            free: FreeRun::started(&spans, 0),
            breath: OneBreath::UNMARKED,
            spans,
            age_us: 0,
            rest_end_us: 0,
            delay_us: typical_us(delay_ms),
            backoff_us: 0,
            last_lit_us: 0,
            staged: None,
            latched: None,
            steady_edits: 0,
            config,
            current: None,
            showing: image.levels(),
            now_us: 0,
            refresh_in_us: 0,
        }
    }

    pub fn observe(&mut self, look: Look) {
        let elapsed = look.now_us.saturating_sub(self.now_us);
        let elapsed_us = u32::try_from(elapsed).unwrap_or(u32::MAX);
        self.now_us = look.now_us;
        self.refresh_in_us = self.refresh_in_us.saturating_sub(elapsed);
        self.refresh_due |= self.config.refresh_secs != 0 && self.refresh_in_us == 0;
        self.backoff_us = self.backoff_us.saturating_sub(elapsed_us);
        self.age_us = self.age_us.saturating_add(elapsed_us);
        if core::mem::take(&mut self.age_from_next_look) {
            self.age_us = 0;
        }
        if !self.marked {
            return;
        }
        let high = look
            .level
            .inspect_err(|&kind| self.status.record(Error::Pin(kind)))
            .ok();
        if N == 1 && matches!(self.phase, Phase::Free | Phase::Holding) {
            self.free
                .observe(&self.spans, elapsed_us, high, look.wake, self.watching);
        } else {
            self.breath
                .observe(&self.spans, elapsed_us, high, look.wake);
        }
    }

    /// Carries on with the job in hand, or picks the next. A job sees no new request until it is
    /// done, so a flood of them cannot keep it from finishing.
    pub fn step(
        &mut self,
        image: &mut ChainImage<C, N>,
        requests: &Requests<C, N>,
        head: Option<&Entry<C, N>>,
        write: &mut Write,
    ) -> Step {
        if self.job.is_none() {
            self.job = self.choose(image, requests, head);
        }
        let job = self.job;
        match job {
            _ if self.backoff_us != 0 => Step::Wait {
                timeout_us: self.backoff_us,
                level: None,
            },
            None => self.wait(),
            Some(job) if self.plan(job, image, write) => Step::Write,
            Some(job) => {
                self.job = self.finish(job, image);
                Step::Again
            }
        }
    }

    pub fn take_latched(&mut self) -> Option<u32> {
        self.latched.take()
    }

    pub fn status(&self) -> Status {
        Status {
            offline: self.health.offline(),
            asleep: self.phase == Phase::Asleep,
            ..self.status
        }
    }

    /// Whether the chip may be left to breathe on its own.
    fn can_run_free(&self) -> bool {
        N == 1 && self.marked && !self.status.mark_lost
    }

    fn set_mark_lost(&mut self, lost: bool) {
        if lost && !self.status.mark_lost {
            log!(
                warn,
                "is31fl319x: V_BM is lost, so the timer paces the colours"
            );
            // A chip that lost power has also lost its mark.
            self.refresh_due = true;
        }
        self.status.mark_lost = lost;
    }
}
