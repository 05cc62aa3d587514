//! The results, and what they mean for the driver's settings.

use core::fmt;

use is31fl319x::Bursts;
use is31fl319x::task::Restart;

pub const FIRST_ADDRESS: u8 = 0x64;
const TYPICAL_UNIT_US: u32 = 260_000;

/// What the check found. `Display` puts it in plain words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// Whether each address from 64h to 6Bh answers.
    pub answers: [bool; 8],
    /// `None` if no chip's V_BM reaches the pin.
    pub findings: Option<Findings>,
}

/// What the chip with the V_BM pin does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Findings {
    /// That chip's address.
    pub address: u8,
    /// The real length of the 260 ms time unit.
    pub unit_us: u32,
    /// S1, on the time registers.
    pub time_bursts: bool,
    /// S4, on Time Update. `None` on a 3196, which has no register next to an update register.
    pub burst_into_update: Option<bool>,
    /// S5, out of a hold.
    pub time_update_restarts: bool,
    /// S6.
    pub latch_keeps_phase: bool,
    /// S8.
    pub fade_out_of_hold: bool,
    /// S12. Without it, give a chain's task `NoMark`.
    pub mark_in_one_breath: bool,
}

impl Report {
    fn answering(self) -> impl Iterator<Item = u8> {
        (FIRST_ADDRESS..)
            .zip(self.answers)
            .filter_map(|(address, answers)| answers.then_some(address))
    }

    pub(crate) fn large_chips(self) -> impl Iterator<Item = u8> {
        self.answering().filter(|&address| address < 0x68)
    }
}

impl Findings {
    /// The fastest setting of `with_bursts` that works.
    pub fn bursts(&self) -> Bursts {
        match (self.time_bursts, self.burst_into_update) {
            (false, _) => Bursts::Off,
            (true, Some(true)) => Bursts::IntoLatch,
            (true, _) => Bursts::On,
        }
    }

    /// The setting of `with_restart` that works.
    pub fn restart(&self) -> Restart {
        if self.time_update_restarts {
            Restart::TimeUpdate
        } else {
            Restart::Shutdown
        }
    }

    /// A tolerance for timer pacing that covers this chip, with ten points to spare.
    pub fn tolerance_percent(&self) -> u8 {
        let slow = (self.unit_us.saturating_sub(TYPICAL_UNIT_US)).div_ceil(TYPICAL_UNIT_US / 100);
        (slow + 10).clamp(20, 255) as u8
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for address in self.answering() {
            let kind = if address < 0x68 {
                "a 3199 or 3196"
            } else {
                "perhaps a 3193, 3191 or 3190, which this does not examine"
            };
            writeln!(f, "Address {address:#04x} answers: {kind}.")?;
        }
        match self.findings {
            Some(findings) => findings.fmt(f),
            None if self.large_chips().next().is_none() => {
                f.write_str("No chip answers at 0x64 to 0x67: check the power, SDA, SCL, their pull-ups and the AD pin.")
            }
            None => f.write_str("V_BM gives no edges: check its wire and that SDB is high. Without it, give the task NoMark."),
        }
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "V_BM is wired to the chip at {:#04x}.", self.address)?;
        writeln!(
            f,
            "The time unit is {}.{} ms, and 260 ms is typical.",
            self.unit_us / 1000,
            self.unit_us / 100 % 10
        )?;
        let results: [(&str, Option<bool>, &str, &str); 6] = [
            (
                "S1",
                Some(self.time_bursts),
                "bursts reach the time registers",
                "bursts do not reach the time registers, so turn them off",
            ),
            (
                "S4",
                self.burst_into_update,
                "a burst can run on into an update register",
                "a burst does not trigger an update register, so avoid Bursts::IntoLatch",
            ),
            (
                "S5",
                Some(self.time_update_restarts),
                "Time Update restarts a held breath",
                "Time Update does not restart a held breath, so restart by shutdown, and sleep and wake to repeat a pulse",
            ),
            (
                "S6",
                Some(self.latch_keeps_phase),
                "a latch leaves the breath alone",
                "a latch disturbs the breath, so the task cannot promise a change without a glitch",
            ),
            (
                "S8",
                Some(self.fade_out_of_hold),
                "fade_out works after fade_in",
                "fade_out does not work after fade_in, so use pulse",
            ),
            (
                "S12",
                Some(self.mark_in_one_breath),
                "V_BM can pace a chain",
                "V_BM cannot pace a chain, so give a chain's task NoMark; one chip can keep its pin",
            ),
        ];
        for (name, holds, if_so, if_not) in results {
            match holds {
                Some(true) => writeln!(f, "{name} holds: {if_so}.")?,
                Some(false) => writeln!(f, "{name} FAILS: {if_not}.")?,
                None => writeln!(f, "{name} does not apply to this chip.")?,
            }
        }
        write!(
            f,
            "Settings: with_bursts(Bursts::{:?}), with_restart(Restart::{:?}), and with NoMark with_tolerance_percent({}).",
            self.bursts(),
            self.restart(),
            self.tolerance_percent()
        )
    }
}
