//! When each phase ends, and which job may run in it.

use super::spans::{NEVER, SLACK_US, longest_us, typical_us};
use super::{Entry, Job, Pacer, Phase, Requests, Spans, Step};
use crate::chip::Chip;
use crate::image::{ChainImage, Image};

impl<C: Chip, const N: usize> Pacer<C, N> {
    pub(super) fn choose(
        &mut self,
        image: &mut ChainImage<C, N>,
        requests: &Requests<C, N>,
        head: Option<&Entry<C, N>>,
    ) -> Option<Job> {
        if requests.asleep != image.asleep {
            self.toggle_sleep(image);
        }
        if self.backoff_us != 0 {
            return None;
        }
        self.leave_breath_if_over();

        let new_settings = self.refresh_due
            || requests.current != self.current
            || requests
                .pattern
                .is_some_and(|pattern| pattern != self.config.pattern);
        let new_steady = requests.steady_edits != self.steady_edits;
        let queued = head.is_some();
        let head = head.filter(|_| !self.spoken_for);
        let may_stage = match self.phase {
            Phase::Asleep => return (!self.prepared).then_some(Job::Stop),
            Phase::Dark if self.prepared && self.age_us >= self.restart_at_us() => {
                return Some(self.end_rest(image));
            }
            Phase::Dark => {
                let due = !self.prepared || new_settings || new_steady || head.is_some();
                return due.then(|| self.begin_prepare(image, requests, head));
            }
            Phase::Free if N == 1 => {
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
        let until = |age_us: u32| age_us.saturating_sub(self.age_us);
        let (timeout_us, level) = match self.phase {
            Phase::Dark => (until(self.restart_at_us()), None),
            Phase::Lit => (until(self.lit_and_dark_us().1), self.breath.awaited()),
            Phase::Holding if N == 1 => (until(self.hold_timeout_us()), self.free.awaited()),
            Phase::Free if N == 1 && self.watching => {
                (self.free.timeout_us(&self.spans), self.free.awaited())
            }
            Phase::Free if N == 1 && self.config.refresh_secs != 0 => {
                (self.refresh_in_us.min((NEVER - 1).into()) as u32, None)
            }
            _ => (NEVER, None),
        };
        Step::Wait { timeout_us, level }
    }

    fn toggle_sleep(&mut self, image: &mut ChainImage<C, N>) {
        image.asleep = !image.asleep;
        (self.backoff_us, self.spoken_for, self.age_us) = (0, false, 0);
        self.health.failed = 0;
        // The chips' power may have been cut during the sleep.
        self.refresh_due = true;
        // A chip that has not taken its shutdown yet takes it before anything else, so is dark too.
        self.enter_dark(0);
        self.delay_us = typical_us(Spans::of(self.config.pattern).1);
        if image.asleep {
            image.each(Image::stop);
            self.phase = Phase::Asleep;
        }
    }

    fn leave_breath_if_over(&mut self) {
        let rest_us = typical_us(self.spans.rest);
        match self.phase {
            Phase::Lit => {
                let (lit_us, dark_us) = self.lit_and_dark_us();
                if self.age_us >= dark_us {
                    if self.marked
                        && let Some(failed) = self.breath.mark_failed()
                    {
                        self.set_mark_lost(failed);
                        if N > 1 && !failed {
                            self.last_lit_us = self.breath.lit_us(&self.spans);
                        }
                    }
                    self.enter_dark(dark_us.max(lit_us + rest_us));
                    self.status.period_us = self.rest_end_us;
                }
            }
            Phase::Free if N == 1 => self.spoken_for &= self.free.is_before_peak(),
            Phase::Holding if N == 1 => {
                self.spoken_for &= !self.free.is_low();
                if self.free.has_risen() {
                    self.age_us = 0;
                    self.enter_dark(rest_us);
                } else if self.age_us >= self.hold_timeout_us() {
                    self.age_us = 0;
                    self.enter_dark(0);
                }
            }
            _ => {}
        }
    }

    fn enter_dark(&mut self, rest_end_us: u32) {
        (self.phase, self.prepared, self.rest_end_us) = (Phase::Dark, false, rest_end_us);
    }

    /// The lit time, and the age by which every chip must be dark.
    fn lit_and_dark_us(&self) -> (u32, u32) {
        let lit_us = if self.marked {
            // An oscillator does not change from one breath to the next, but V_BM rises early when
            // the marking chip loses power, and the other chips are then still lit.
            self.breath.lit_us(&self.spans).max(self.last_lit_us)
        } else {
            typical_us(self.spans.lit())
        };
        if N == 1 && self.marked {
            return (lit_us, lit_us);
        }
        (
            lit_us,
            (lit_us >> 10) * u32::from(self.config.stretch) + SLACK_US,
        )
    }

    /// The hold may have come just too late for a rest, and then a whole breath follows it.
    fn hold_timeout_us(&self) -> u32 {
        longest_us(self.spans.period())
    }

    fn restart_at_us(&self) -> u32 {
        self.rest_end_us + self.delay_us
    }
}
