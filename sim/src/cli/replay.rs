//! Plays a trace, and tells in words or as CSV what it does.

use std::fs::File;
use std::io::{self, BufWriter, Read, StdoutLock, Write};
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::options::Replay;
use super::output_file::OutputFile;
use super::plot::Plot;
use super::report::write_summary;
use crate::trace::{Action, Line, Reader};
use crate::{Chip, EventKind, Sim};

/// How long the light is followed after the last line, unless `--seconds` is given.
const AFTERGLOW: Duration = Duration::from_secs(5);

struct Player {
    sim: Sim,
    out: BufWriter<StdoutLock<'static>>,
    plot: Option<Plot>,
    /// The step, and the time of the next row.
    csv: Option<(Duration, Duration)>,
}

pub fn run(options: &Replay) -> Result<()> {
    let name = options.file.display();
    let source: Box<dyn Read> = match options.file.to_str() {
        Some("-") => Box::new(io::stdin()),
        _ => Box::new(File::open(&options.file).with_context(|| format!("cannot read {name}"))?),
    };
    let plot_file = OutputFile::open(options.plot.as_deref(), Some(&options.file))?;
    let mut player = Player {
        sim: Sim::new(),
        out: BufWriter::new(io::stdout().lock()),
        plot: plot_file.as_ref().map(|_| Plot::default()),
        csv: options.csv.map(|step| (step, Duration::ZERO)),
    };
    player
        .play(source, options.seconds)
        .with_context(|| name.to_string())?;
    if let (Some(file), Some(plot)) = (plot_file, &player.plot) {
        file.fill(|out| plot.write_svg(&player.sim, out))?;
    }
    Ok(player.out.flush()?)
}

impl Player {
    fn play(&mut self, source: impl Read, seconds: Option<Duration>) -> Result<()> {
        let mut reader = Reader::new(source)?;
        let mut unplayed: u64 = 0;
        while let Some(line) = reader.next()? {
            match &line {
                Line::At(..) if self.sim.chips().is_empty() => {
                    bail!(reader.error("no chip has been declared; start with a line such as `chip 0x64 is31fl3199`"));
                }
                // The rest is still read, so that a bad line does not go unnoticed.
                Line::At(time, _)
                    if seconds.is_some_and(|end| Duration::from_nanos(*time) > end) =>
                {
                    unplayed += 1;
                    continue;
                }
                Line::At(time, action) => {
                    self.run_until(Duration::from_nanos(*time), false)?;
                    self.explain(action)?;
                }
                Line::Chip(_) if self.csv.is_some_and(|(_, next_row)| !next_row.is_zero()) => {
                    bail!(reader.error(
                        "the CSV's columns are set; declare every chip before the first timed line"
                    ));
                }
                _ => {}
            }
            self.sim.play(&line).map_err(|error| reader.error(error))?;
            self.report_events()?;
        }
        if self.sim.chips().is_empty() {
            bail!(
                "the trace declares no chip; start it with a line such as `chip 0x64 is31fl3199`"
            );
        }
        self.run_until(seconds.unwrap_or(self.sim.now() + AFTERGLOW), true)?;
        if self.csv.is_none() {
            self.conclude(unplayed)?;
        }
        Ok(())
    }

    /// Samples that fall on `end` wait for the lines of that instant, unless it is the `last`.
    fn run_until(&mut self, end: Duration, last: bool) -> io::Result<()> {
        loop {
            let samples = [
                self.plot.as_ref().map(Plot::next_sample),
                self.csv.map(|(_, next_row)| next_row),
            ];
            let next = samples
                .into_iter()
                .flatten()
                .min()
                .filter(|&next| next < end || (last && next == end));
            self.sim
                .stall(next.unwrap_or(end).saturating_sub(self.sim.now()));
            self.report_events()?;
            if next.is_none() {
                return Ok(());
            }
            self.write_row_if_due()?;
        }
    }

    fn write_row_if_due(&mut self) -> io::Result<()> {
        let now = self.sim.now();
        let Some((step, next_row)) = self.csv.as_mut().filter(|(_, next_row)| *next_row == now)
        else {
            return Ok(());
        };
        *next_row += *step;
        let chips = self.sim.chips();
        if now.is_zero() {
            write!(self.out, "time_ms")?;
            for chip in &chips {
                (1..=chip.levels().len()).try_for_each(|output| {
                    write!(self.out, ",{:#04x}_out{output}", chip.address())
                })?;
            }
            writeln!(self.out)?;
        }
        write!(self.out, "{}", now.as_nanos() as f64 / 1e6)?;
        chips
            .iter()
            .flat_map(Chip::currents_ma)
            .try_for_each(|ma| write!(self.out, ",{ma:.3}"))?;
        writeln!(self.out)
    }

    fn explain(&mut self, action: &Action) -> io::Result<()> {
        if self.csv.is_some() {
            return Ok(());
        }
        let (address, texts) = match *action {
            Action::Sdb(high) => (
                None,
                vec![format!(
                    "SDB {}",
                    if high {
                        "high"
                    } else {
                        "low: hardware shutdown"
                    }
                )],
            ),
            Action::PowerCycle(address) => (
                Some(address),
                vec!["power cycle: every register is reset".to_owned()],
            ),
            Action::Write(address, ref bytes) => {
                let texts = match self
                    .sim
                    .chips()
                    .iter()
                    .find(|chip| chip.address() == address)
                {
                    Some(chip) => chip.read(|chip| chip.explain(bytes)),
                    None => vec![
                        "warning: no chip is declared at this address, so the write is skipped"
                            .to_owned(),
                    ],
                };
                (Some(address), texts)
            }
        };
        texts
            .iter()
            .try_for_each(|text| self.say(self.sim.now(), address, text))
    }

    fn report_events(&mut self) -> io::Result<()> {
        let events = self.sim.take_events();
        if let Some(plot) = &mut self.plot {
            plot.record(&self.sim, &events);
        }
        for event in events
            .iter()
            .take(if self.csv.is_some() { 0 } else { usize::MAX })
        {
            match event.kind {
                EventKind::Violation(violation) => self.say(
                    event.time,
                    event.address,
                    &format!("VIOLATION: {violation}"),
                )?,
                EventKind::Glitch => self.say(
                    event.time,
                    event.address,
                    "GLITCH: a breathing output jumps",
                )?,
                _ => {}
            }
        }
        Ok(())
    }

    fn say(&mut self, time: Duration, address: Option<u8>, text: &str) -> io::Result<()> {
        let address = address.map_or("    ".to_owned(), |address| format!("{address:#04x}"));
        writeln!(
            self.out,
            "{:12.3} ms  {address}  {text}",
            time.as_secs_f64() * 1e3
        )
    }

    fn conclude(&mut self, unplayed: u64) -> io::Result<()> {
        writeln!(self.out)?;
        if unplayed > 0 {
            writeln!(
                self.out,
                "timed lines after --seconds, not played: {unplayed}"
            )?;
        }
        for chip in self.sim.chips() {
            for warning in chip.read(|chip| chip.unlatched()) {
                writeln!(self.out, "warning: {:#04x} {warning}", chip.address())?;
            }
        }
        write_summary(&self.sim, &mut self.out)
    }
}
