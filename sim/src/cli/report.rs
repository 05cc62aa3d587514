//! The summary at the end of a run.

use std::io::{self, Write};

use crate::{Chip, Sim};

pub fn write_summary(sim: &Sim, out: &mut impl Write) -> io::Result<()> {
    let summary = sim.summary();
    let per_chip = |count: fn(&Chip) -> u64| {
        let counts: Vec<String> = sim
            .chips()
            .iter()
            .map(|chip| format!("{} on {:#04x}", count(chip), chip.address()))
            .collect();
        counts.join(", ")
    };
    writeln!(out, "simulated time    {:.3} s", sim.now().as_secs_f64())?;
    writeln!(out, "breaths           {}", per_chip(Chip::breaths))?;
    writeln!(out, "colours shown     {}", per_chip(Chip::colors_shown))?;
    writeln!(out, "glitches          {}", summary.glitches)?;
    writeln!(out, "violations        {}", summary.violations)?;
    writeln!(
        out,
        "skew              {:.3} ms",
        summary.skew.as_secs_f64() * 1e3
    )?;
    writeln!(
        out,
        "bytes on the bus  {} in {} writes",
        summary.bytes, summary.writes
    )
}
