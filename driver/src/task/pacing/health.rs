//! Which chips are failing, and when to try them again. Sets of chips are one bit each.

/// How many times a job is tried in one breath.
const TRIES: u8 = 4;
/// The wait before the second try. Each later one is four times as long.
const FIRST_BACKOFF_US: u32 = 2000;
/// How many breaths in a row a chip may fail before the chain goes on without it.
const BREATHS: usize = 3;

#[derive(Clone, Copy)]
pub struct Health {
    /// A write failed, so the chip's registers are unknown until they have all been sent again.
    pub suspect: u8,
    /// Left out until the next try.
    pub failed: u8,
    /// Failed in each of the last one, two and three breaths.
    streaks: [u8; BREATHS],
    retries: u8,
}

impl Health {
    pub const GOOD: Self = Self {
        suspect: 0,
        failed: 0,
        streaks: [0; BREATHS],
        retries: 0,
    };

    pub fn fail(&mut self, chips: u8) {
        self.suspect |= chips;
        self.failed |= chips;
    }

    pub fn offline(&self) -> u8 {
        let [.., offline] = self.streaks;
        offline
    }

    /// The failed chips that the chain still waits for.
    pub fn awaited(&self) -> u8 {
        self.failed & !self.offline()
    }

    /// Lets the awaited chips be tried again, after the wait that it returns.
    pub fn retry(&mut self) -> Option<u32> {
        if self.awaited() == 0 || self.retries + 1 >= TRIES {
            return None;
        }
        let backoff_us = FIRST_BACKOFF_US << (2 * self.retries);
        self.retries += 1;
        self.failed &= self.offline();
        Some(backoff_us)
    }

    pub fn end_breath(&mut self) {
        let [one, two, _] = self.streaks;
        self.streaks = [self.failed, self.failed & one, self.failed & two];
        (self.failed, self.retries) = (0, 0);
    }
}
