//! The runs of writes that the task makes: what each sends, and what follows from its outcome.

use super::spans::typical_us;
use super::{Entry, FreeRun, OneBreath, Pacer, Phase, Requests, Spans};
use crate::chip::Chip;
use crate::image::{ChainImage, Image, Map, Slots, Write, span};
use crate::task::{MarkInput, Restart};
use crate::value::{Motion, Pin20};

/// Stands in for a breath between rounds of tries, while no breath can be started.
const PAUSE_US: u32 = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Job {
    /// Sends the head of the queue, short of the latch.
    // No job is then 0, which keeps a blank pacer all zeros.
    Stage = 1,
    /// Latches new steady levels, beside the paced ones that are already showing.
    Steady,
    /// Latches the staged colour on a chip that breathes on its own.
    Latch,
    /// Has that chip stop after its breath.
    Hold,
    /// In the dark: sends and latches everything that is due.
    Prepare,
    /// Comes before a restart by shutdown, which would otherwise wake a chip that lost power
    /// unnoticed: as a master, and at its default current.
    Resend,
    /// Shuts the chips down and wakes them, with the hold lifted on one that is to run free.
    Cycle,
    Restart,
    Stop,
}

impl Job {
    fn slots<C: Chip>(self) -> Slots {
        let hold = Map::<C>::config(Map::<C>::LAYOUT.ramp_mode.register);
        match self {
            Self::Stage => span(Map::<C>::PWM, Map::<C>::LATCH - 1),
            Self::Steady | Self::Latch => span(Map::<C>::PWM, Map::<C>::LATCH),
            Self::Hold => span(hold, hold),
            Self::Prepare | Self::Resend | Self::Cycle | Self::Stop => {
                span(Map::<C>::STOP, Map::<C>::RUN)
            }
            Self::Restart => span(Map::<C>::RESTART, Map::<C>::RESTART),
        }
    }

    /// A job that may run while lit leaves suspect chips to the next dark.
    fn spares_suspects(self) -> bool {
        matches!(self, Self::Stage | Self::Steady | Self::Latch)
    }
}

impl<C: Chip, P: MarkInput<C>, const N: usize> Pacer<C, P, N> {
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
        self.spans = Spans::of(requests.pattern);
        if requests.pattern != self.config.pattern {
            (self.config.pattern, self.delay_due) = (requests.pattern, true);
            (self.period_us, self.last_lit_us) = (0, 0);
        }
        if self.period_us == 0 || self.can_run_free() {
            self.period_us = typical_us(self.spans.period());
        }
        (self.current, self.steady_edits) = (requests.current, requests.steady_edits);
        self.load(image, requests, head);
        set_hold(image, Motion::Pulse);
        for image in &mut image.chips {
            image.set_pattern(image.breathing, self.config.pattern.without_delay().bits);
            image.set_current(self.current);
            if self.refresh_in == 0 {
                image.resend();
            }
        }
        if self.refresh_in == 0 {
            self.refresh_in = self.config.refresh;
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
            Pin20::Master if latching => image.mark_unsent(Map::<C>::LATCH),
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
        self.begin_restart(image)
    }

    fn begin_restart(&mut self, image: &mut ChainImage<C, N>) -> Job {
        each_paced(image, |image| image.mark_unsent(Map::<C>::RESTART));
        (self.breath, self.age_us, self.delay_due) = (OneBreath::UNMARKED, 0, false);
        Job::Restart
    }

    pub(super) fn begin_hold(&self, image: &mut ChainImage<C, N>) -> Job {
        set_hold(image, Motion::Pulse);
        Job::Hold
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
            if image.plan(span(Map::<C>::STOP, Map::<C>::STOP), skip, write) {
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
            if P::WIRED && image.marking_chip() == Some(write.chip()) {
                self.breath = OneBreath::STARTED;
            }
        }
        planned
    }

    /// Records that a write to `chip` failed. The chip may have been without power.
    pub fn failed(&mut self, image: &mut ChainImage<C, N>, chip: usize) {
        if let Some(image) = image.chips.get_mut(chip) {
            image.resend();
        }
        self.health.suspect |= 1 << chip;
        if !self.job.is_some_and(Job::spares_suspects) {
            self.health.fail(1 << chip);
        }
        if N > 1 && self.job == Some(Job::Prepare) {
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
            Job::Latch if Self::FREE && self.health.suspect == 0 => {
                self.free.forget_rise();
                self.commit(image, true);
            }
            Job::Prepare => {
                (self.prepared, self.health.suspect) = (true, failed);
                let paced = image.chips_where(is_paced::<C, N>);
                self.commit(image, self.health.awaited() == 0 && paced & !failed != 0);
            }
            Job::Resend => {
                each_paced(image, Image::stop);
                if self.can_run_free() {
                    set_hold(image, Motion::Breathe);
                }
                return Some(Job::Cycle);
            }
            Job::Cycle => return Some(self.begin_restart(image)),
            Job::Restart => self.finish_restart(),
            Job::Hold | Job::Stop => {
                self.health.end_breath();
                if failed != 0 {
                    self.backoff_us = PAUSE_US;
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
    #[inline(never)]
    fn commit(&mut self, image: &ChainImage<C, N>, complete: bool) {
        image.copy_levels(&mut self.showing);
        if let Some(ticket) = self.staged.take() {
            self.spoken_for = true;
            self.latched = complete.then_some(ticket);
            self.owed = complete;
        }
    }

    fn finish_restart(&mut self) {
        // A chip that missed its restart has not shown the colour, so it gets another breath.
        self.spoken_for &= self.owed && self.health.awaited() != 0;
        self.health.end_breath();
        self.phase = Phase::Lit;
        if self.can_run_free() {
            self.free = FreeRun::started(&self.spans, self.breath.age_us());
            self.phase = Phase::Free;
        }
    }
}

fn set_hold<C: Chip, const N: usize>(image: &mut ChainImage<C, N>, motion: Motion) {
    image.each(|image| image.set_hold(image.breathing, motion));
}

/// A lone chip always is, or `split` would have refused it.
fn is_paced<C: Chip, const N: usize>(image: &Image<C>) -> bool {
    N == 1 || image.breathing != 0
}

fn each_paced<C: Chip, const N: usize>(
    image: &mut ChainImage<C, N>,
    edit: impl FnMut(&mut Image<C>),
) {
    image
        .chips
        .iter_mut()
        .filter(|image| is_paced::<C, N>(image))
        .for_each(edit);
}
