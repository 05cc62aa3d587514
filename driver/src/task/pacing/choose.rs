//! When each phase ends, and which job may run in it.

use super::spans::{NEVER, SLACK_US, longest_us, typical_us};
use super::{Entry, Job, Pacer, Phase, Requests, Step};
use crate::chip::Chip;
use crate::image::{ChainImage, Image};
use crate::task::MarkInput;
use crate::task::config::REFRESH_STEP_US;

/// Half of what the timers can count, in refresh steps, so that a late wake-up loses no time.
const LONGEST_WAIT: u32 = 1 << 27;

impl<C: Chip, P: MarkInput<C>, const N: usize> Pacer<C, P, N> {
    #[inline(never)]
    pub(super) fn choose(
        &mut self,
        image: &mut ChainImage<C, N>,
        requests: &Requests<C, N>,
        head: Option<&Entry<C, N>>,
    ) -> Option<Job> {
        if Self::FREE && matches!(self.phase, Phase::Free | Phase::Holding) {
            // A hold that is set in the rest puts the next breath off, however long that takes.
            self.spoken_for &=
                self.free.is_before_peak() || (self.phase == Phase::Holding && !self.free.is_low());
        }
        if requests.asleep != image.asleep {
            self.toggle_sleep(image);
        }
        if self.backoff_us != 0 {
            return None;
        }
        self.leave_breath_if_over();

        let new_settings = self.refresh_in == 0
            || requests.current != self.current
            || requests.pattern != self.config.pattern;
        let new_steady = requests.steady_edits != self.steady_edits;
        let queued = head.is_some();
        let head = head.filter(|_| !self.spoken_for);
        let may_stage = match self.phase {
            Phase::Asleep => return (!self.prepared).then_some(Job::Stop),
            Phase::Dark if self.prepared && self.time_left_us() == 0 => {
                return Some(self.end_rest(image));
            }
            Phase::Dark => {
                let due = !self.prepared || new_settings || new_steady || head.is_some();
                return due.then(|| self.begin_prepare(image, requests, head));
            }
            Phase::Free if Self::FREE => {
                self.set_mark_lost(self.free.is_lost());
                let faulty = self.free.is_lost() || self.health.suspect != 0;
                self.watching = queued || new_settings || faulty;
                // A hold that is set during the rest gives no edge, and so costs a long time-out.
                if faulty || (new_settings && self.free.is_low()) {
                    return Some(self.begin_hold(image));
                }
                let is_dark = self.free.is_dark(&self.spans);
                if is_dark && self.staged.is_some() {
                    return Some(Job::Latch);
                }
                is_dark || self.free.is_low()
            }
            _ => self.phase != Phase::Lit || !self.breath.awaits_fall(),
        };

        // Staging and steady changes undo each other, so under a flood they take turns.
        let to_stage = head.filter(|head| may_stage && self.staged != Some(head.ticket));
        if new_steady && (to_stage.is_none() || self.staged.is_some()) {
            self.steady_edits = requests.steady_edits;
            self.load(image, requests, None);
            return Some(Job::Steady);
        }
        self.load(image, requests, Some(to_stage?));
        Some(Job::Stage)
    }

    /// What to wait for when there is no job.
    pub(super) fn wait(&self) -> Step {
        let (timeout_us, level) = match self.phase {
            Phase::Dark => (self.time_left_us(), None),
            Phase::Lit => (self.time_left_us(), self.breath.awaited()),
            Phase::Holding if Self::FREE => (self.time_left_us(), self.free.awaited()),
            Phase::Free if Self::FREE && self.watching => {
                (self.free.timeout_us(&self.spans), self.free.awaited())
            }
            Phase::Free if Self::FREE && self.refresh_in != NEVER => {
                (self.refresh_in.min(LONGEST_WAIT) * REFRESH_STEP_US, None)
            }
            _ => (NEVER, None),
        };
        Step::Wait { timeout_us, level }
    }

    fn toggle_sleep(&mut self, image: &mut ChainImage<C, N>) {
        image.asleep = !image.asleep;
        (self.backoff_us, self.age_us) = (0, 0);
        self.health.failed = 0;
        // The chips' power may have been cut during the sleep.
        self.refresh_in = 0;
        // A chip that has not taken its shutdown yet takes it before anything else, so is dark too.
        self.enter_dark(0);
        self.delay_due = true;
        if image.asleep {
            image.each(Image::stop);
            self.phase = Phase::Asleep;
        }
    }

    #[inline(never)]
    fn leave_breath_if_over(&mut self) {
        let mut rest_end_us = self.age_us.min(self.phase_end_us());
        match self.phase {
            Phase::Lit if self.time_left_us() == 0 => {
                rest_end_us = rest_end_us.max(self.lit_us() + typical_us(self.spans.rest));
                self.period_us = rest_end_us;
                if P::WIRED
                    && let Some(failed) = self.breath.mark_failed()
                {
                    self.set_mark_lost(failed);
                    if N > 1 && !failed {
                        self.last_lit_us = self.breath.lit_us(&self.spans);
                    }
                }
            }
            Phase::Holding if Self::FREE && self.free.has_risen() => {
                rest_end_us += typical_us(self.spans.rest)
            }
            Phase::Holding if Self::FREE && self.time_left_us() == 0 => {}
            _ => return,
        }
        self.enter_dark(rest_end_us);
    }

    fn enter_dark(&mut self, rest_end_us: u32) {
        (self.phase, self.prepared, self.rest_end_us) = (Phase::Dark, false, rest_end_us);
    }

    /// From the last restart to the end of the fall: measured with a mark, and otherwise typical.
    #[inline(never)]
    fn lit_us(&self) -> u32 {
        match (P::WIRED, N) {
            (false, _) => typical_us(self.spans.lit()),
            (true, 1) => self.breath.lit_us(&self.spans),
            // An oscillator does not change from one breath to the next, but V_BM rises early when
            // the marking chip loses power, and the other chips are then still lit.
            (true, _) => self.breath.lit_us(&self.spans).max(self.last_lit_us),
        }
    }

    /// The age at which a timed phase ends.
    fn phase_end_us(&self) -> u32 {
        match self.phase {
            Phase::Lit if Self::FREE => self.lit_us(),
            Phase::Lit => (self.lit_us() >> 10) * u32::from(self.config.stretch) + SLACK_US,
            // The hold may have come just too late for a rest, and then a whole breath follows it.
            Phase::Holding if Self::FREE => longest_us(self.spans.period()),
            _ if self.delay_due => self.rest_end_us + typical_us(self.spans.delay),
            _ => self.rest_end_us,
        }
    }

    fn time_left_us(&self) -> u32 {
        self.phase_end_us().saturating_sub(self.age_us)
    }
}
