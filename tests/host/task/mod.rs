//! The task, on simulated boards.

mod app;
mod bus_faults;
mod controls;
mod endurance;
mod handles;
mod lateness;
mod mark_faults;
mod pacing;
mod power_cuts;
pub mod rig;
mod setup;
