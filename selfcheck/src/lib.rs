//! Asks an IS31FL3199 or 3196 about behaviour that its datasheet leaves open.
//!
//! V_BM is the one bit that these chips give back, so every question is put as a breath to be
//! timed. The registers are written directly, since the driver relies on the answers. It takes
//! about 10 seconds, with SDB high and every LED dark.

#![no_std]
#![deny(missing_docs)]

mod probe;
mod questions;
mod report;

use embedded_hal::digital::InputPin;
use embedded_hal_async::digital::Wait;
use embedded_hal_async::i2c::I2c;

use self::probe::Probe;
pub use self::report::{Findings, Report};

/// Which chip the board has. It cannot be found out, and a 3196 must not be sent a 3199's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// The IS31FL3199.
    Is31fl3199,
    /// The IS31FL3196 or 3196A.
    Is31fl3196,
}

/// Finds the chips, examines the one whose V_BM is on `mark`, and leaves all of them reset.
///
/// # Errors
///
/// A write that fails on a chip that had answered.
pub async fn run<I2C: I2c>(
    i2c: &mut I2C,
    mark: &mut (impl Wait + InputPin),
    model: Model,
) -> Result<Report, I2C::Error> {
    let mut report = Report::default();
    for (address, answers) in (report::FIRST_ADDRESS..).zip(&mut report.answers) {
        // Only a register's address, and no data: 68h is as likely to be a clock chip.
        *answers = i2c.write(address, &[0x00]).await.is_ok();
    }
    for address in report.large_chips() {
        Probe { i2c, mark, address }.reset().await?;
    }
    for address in report.large_chips() {
        let mut probe = Probe { i2c, mark, address };
        report.findings = questions::ask(&mut probe, model).await?;
        probe.reset().await?;
        if report.findings.is_some() {
            break;
        }
    }
    Ok(report)
}
