//! Waking a task after a time, with no timer to keep.

use core::pin::Pin;
use core::task::Context;

use embassy_time::{Duration, Instant, Timer};

/// A timer's first poll books the wake-up, which outlives the timer.
pub(super) fn wake_after(microseconds: u32, cx: &mut Context<'_>) {
    // `Timer::after` would panic on overflow.
    let deadline = Instant::now().saturating_add(Duration::from_micros(microseconds.into()));
    _ = Pin::new(&mut Timer::at(deadline)).poll(cx);
}
