//! The runs of writes that the task makes: what each sends, and what follows from its outcome.

use embedded_hal::i2c;

use super::spans::typical_us;
use super::{Entry, FreeRun, OneBreath, Pacer, Phase, Requests, Spans};
use crate::chip::Chip;
use crate::device::Error;
use crate::image::{ChainImage, Image, Map, Slots, Write};
use crate::task::Restart;
use crate::value::{Motion, Pin20};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Job {
    /// Sends the head of the queue, short of the latch.
    Stage,
    /// Latches new steady levels, beside the paced ones that are already showing.
    Steady,
    /// Latches the staged colour on a chip that breathes on its own.
    Latch,
    /// Lets that chip breathe on its own.
    Release,
    /// Has that chip stop after its breath.
    Hold,
    /// In the dark: sends and latches everything that is due.
    Prepare,
    /// Comes before a restart by shutdown, which would otherwise wake a chip that lost power
    /// unnoticed: as a master, and at its default current.
    Resend,
    Restart,
    Stop,
}

impl Job {
    fn slots<C: Chip>(self) -> Slots {
        match self {
            Self::Stage => Map::<C>::LEVELS,
            Self::Steady | Self::Latch => Map::<C>::LEVELS | 1 << Map::<C>::LATCH,
            Self::Release | Self::Hold => 1 << Map::<C>::HOLD,
            Self::Prepare | Self::Resend | Self::Stop => !(1 << Map::<C>::RESTART),
            Self::Restart => Slots::MAX,
        }
    }

    /// A job that may run while lit leaves suspect chips to the next dark.
    fn spares_suspects(self) -> bool {
        matches!(
            self,
            Self::Stage | Self::Steady | Self::Latch | Self::Release
        )
    }
}

impl<C: Chip, const N: usize> Pacer<C, N> {
    /// Puts the steady levels in the image, with `entry` or else the colour that is showing.
    pub(super) fn load(
        &mut self,
        image: &mut ChainImage<C, N>,
        requests: &Requests<C, N>,
        entry: Option<&Entry<C, N>>,
    ) {
        self.staged = entry.map(|entry| entry.ticket);
        let paced = entry.map_or(&self.showing, |entry| &entry.levels);
        let sources = requests.steady.iter().zip(paced);
        for (chip, (image, (steady, paced))) in image.chips.iter_mut().zip(sources).enumerate() {
            for (output, (&steady, &paced)) in
                steady.as_ref().iter().zip(paced.as_ref()).enumerate()
            {
                image.set_level(
                    output,
                    if self.config.steady.has_output(chip, output) {
                        steady
                    } else {
                        paced
                    },
                );
            }
        }
    }

    pub(super) fn begin_prepare(
        &mut self,
        image: &mut ChainImage<C, N>,
        requests: &Requests<C, N>,
        head: Option<&Entry<C, N>>,
    ) -> Job {
        if let Some(pattern) = requests
            .pattern
            .filter(|&pattern| pattern != self.config.pattern)
        {
            let (spans, delay_ms) = Spans::of(pattern);
            self.last_lit_us = 0;
            (self.config.pattern, self.spans, self.delay_us) =
                (pattern, spans, typical_us(delay_ms));
        }
        (self.current, self.steady_edits) = (requests.current, requests.steady_edits);
        self.load(image, requests, head);
        for (chip, image) in image.chips.iter_mut().enumerate() {
            let paced = self.config.steady.others().of_chip(chip);
            image.set_pattern(paced, self.config.pattern.without_delay().bits);
            image.set_hold(paced, Motion::Pulse);
            if let Some(current) = self.current {
                image.set_current(current);
            }
            if self.refresh_due {
                image.resend();
            }
        }
        if core::mem::take(&mut self.refresh_due) {
            // In two steps, so that no 64-bit multiplication is needed.
            self.refresh_in_us = u64::from(u32::from(self.config.refresh_secs) * 15_625) << 6;
        }
        if N > 1 {
            self.guard_slaves(image);
        }
        Job::Prepare
    }

    /// A slave whose clock has gone is frozen, perhaps lit. So the master has to answer before a
    /// slave is latched, and while the master is in doubt the slaves are shut down.
    fn guard_slaves(&self, image: &mut ChainImage<C, N>) {
        let in_doubt = self.health.suspect & image.with_role(Pin20::Master) != 0;
        let is_slave = |image: &Image<C>| image.role == Pin20::Slave;
        let latching = image
            .chips
            .iter()
            .any(|image| is_slave(image) && image.is_unsent(Map::<C>::LATCH));
        image.each(|image| match image.role {
            Pin20::Master if latching => image.unsent |= 1 << Map::<C>::LATCH,
            Pin20::Slave if in_doubt => image.stop(),
            _ => {}
        });
    }

    pub(super) fn end_rest(&mut self, image: &mut ChainImage<C, N>) -> Job {
        // A chip that is about to run free restarts only in the way that the datasheets promise.
        if self.config.restart == Restart::Shutdown || self.can_run_free() {
            image.each(Image::resend);
            return Job::Resend;
        }
        self.begin_restart(image, false)
    }

    fn begin_restart(&mut self, image: &mut ChainImage<C, N>, by_shutdown: bool) -> Job {
        image.each(|image| {
            if image.breathing != 0 {
                image.unsent |= 1 << Map::<C>::RESTART;
                if by_shutdown {
                    image.stop();
                }
            }
        });
        (self.breath, self.age_us, self.delay_us) = (OneBreath::UNMARKED, 0, 0);
        Job::Restart
    }

    pub(super) fn begin_hold(&self, image: &mut ChainImage<C, N>) -> Job {
        self.set_hold(image, Motion::Pulse);
        Job::Hold
    }

    fn set_hold(&self, image: &mut ChainImage<C, N>, motion: Motion) {
        image.each(|image| image.set_hold(image.breathing, motion));
    }

    /// Fills in the job's next write. Returns false if there is none.
    pub(super) fn plan(
        &mut self,
        job: Job,
        image: &mut ChainImage<C, N>,
        write: &mut Write,
    ) -> bool {
        let mut skip = if job.spares_suspects() {
            self.health.suspect
        } else {
            self.health.failed
        };
        if N > 1 && self.health.failed & image.with_role(Pin20::Master) != 0 {
            if image.plan(1 << Map::<C>::STOP, skip, write) {
                return true;
            }
            self.health.fail(image.with_role(Pin20::Slave));
            skip = self.health.failed;
        }
        let planned = image.plan(job.slots::<C>(), skip, write);
        if planned && usize::from(write.slot) == Map::<C>::RESTART {
            // Both ends err towards a longer lit time, and count an attempt that fails, as it may
            // have landed.
            self.age_from_next_look = true;
            if self.marked && image.marking_chip() == Some(write.chip()) {
                self.breath = OneBreath::STARTED;
            }
        }
        planned
    }

    /// Records that a write to `chip` failed. The chip may have been without power.
    pub fn failed(
        &mut self,
        image: &mut ChainImage<C, N>,
        chip: usize,
        error: Error<i2c::ErrorKind>,
    ) {
        self.status.record(error);
        if let Some(image) = image.chips.get_mut(chip) {
            image.resend();
        }
        self.health.suspect |= 1 << chip;
        if !self.job.is_some_and(Job::spares_suspects) {
            self.health.fail(1 << chip);
        }
        if N > 1
            && self.job == Some(Job::Prepare)
            && image.with_role(Pin20::Master) >> chip & 1 != 0
        {
            self.guard_slaves(image);
        }
    }

    /// Acts on the outcome of a job that has no write left. Returns the job that must follow.
    pub(super) fn finish(&mut self, job: Job, image: &mut ChainImage<C, N>) -> Option<Job> {
        if matches!(job, Job::Prepare | Job::Hold | Job::Stop)
            && let Some(backoff_us) = self.health.retry()
        {
            self.backoff_us = backoff_us;
            return Some(job);
        }
        let failed = self.health.failed;
        match job {
            Job::Latch if N == 1 && self.health.suspect == 0 => {
                self.free.forget_rise();
                self.commit(image, true);
            }
            Job::Prepare => {
                (self.prepared, self.health.suspect) = (true, failed);
                self.commit(image, self.health.awaited() == 0 && failed != (1 << N) - 1);
            }
            Job::Resend => return Some(self.begin_restart(image, true)),
            Job::Restart => return self.finish_restart(image),
            Job::Hold | Job::Stop => {
                self.health.end_breath();
                if failed != 0 {
                    self.backoff_us = typical_us(self.spans.period());
                } else if job == Job::Stop {
                    self.prepared = true;
                } else {
                    self.free.forget_rise();
                    (self.phase, self.age_us) = (Phase::Holding, 0);
                }
            }
            _ => {}
        }
        None
    }

    /// Records a latch. Unless it was `complete`, the entry stays queued for another breath.
    fn commit(&mut self, image: &ChainImage<C, N>, complete: bool) {
        self.showing = image.levels();
        if let Some(ticket) = self.staged.take() {
            self.spoken_for = true;
            self.latched = complete.then_some(ticket);
            self.owed = complete;
        }
    }

    fn finish_restart(&mut self, image: &mut ChainImage<C, N>) -> Option<Job> {
        // A chip that missed its restart has not shown the colour, so it gets another breath.
        self.spoken_for &= self.owed && self.health.awaited() != 0;
        self.health.end_breath();
        if !self.can_run_free() || self.health.suspect != 0 {
            self.phase = Phase::Lit;
            return None;
        }
        self.set_hold(image, Motion::Breathe);
        self.free = FreeRun::started(&self.spans, self.breath.age_us());
        self.status.period_us = typical_us(self.spans.period());
        self.phase = Phase::Free;
        Some(Job::Release)
    }
}
