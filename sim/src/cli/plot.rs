//! An SVG of the light and V_BM over time: a lane for each RGB group, and one for each mark.

use std::io::{self, Write};
use std::time::Duration;

use crate::{Event, EventKind, Sim};

/// Beyond this many samples, every other one is dropped, so a plot of any length stays small.
const MAX_SAMPLES: usize = 4000;
const FIRST_STEP: Duration = Duration::from_millis(5);

const LEFT: f64 = 96.0;
const WIDTH: f64 = 840.0;
const TOP: f64 = 34.0;
const LANE: f64 = 40.0;
const LANE_GAP: f64 = 10.0;
const INKS: [&str; 3] = ["#e0352b", "#1a9c3e", "#2563eb"];

pub struct Plot {
    step: Duration,
    /// One per step, each with an entry for every chip so far.
    samples: Vec<Vec<Sample>>,
    /// Latches, and glitches (`true`), by time and address. One of each per step is enough.
    ticks: Vec<(Duration, Option<u8>, bool)>,
}

struct Sample {
    currents_ma: Vec<f64>,
    mark: Option<bool>,
}

impl Default for Plot {
    fn default() -> Self {
        Self {
            step: FIRST_STEP,
            samples: Vec::new(),
            ticks: Vec::new(),
        }
    }
}

impl Plot {
    pub fn next_sample(&self) -> Duration {
        self.step * self.samples.len() as u32
    }

    /// Takes note of the events, and takes a sample if one is due.
    pub fn record(&mut self, sim: &Sim, events: &[Event]) {
        for event in events
            .iter()
            .filter(|event| matches!(event.kind, EventKind::Latch(_) | EventKind::Glitch))
        {
            let glitch = event.kind == EventKind::Glitch;
            let mut recent = self
                .ticks
                .iter()
                .rev()
                .take_while(|(time, ..)| *time + self.step > event.time);
            if !recent.any(|tick| (tick.1, tick.2) == (event.address, glitch)) {
                self.ticks.push((event.time, event.address, glitch));
            }
        }
        if sim.now() < self.next_sample() {
            return;
        }
        let sample = |chip: &crate::Chip| Sample {
            currents_ma: chip.currents_ma(),
            mark: chip
                .read(|chip| chip.is_marking())
                .then(|| chip.mark_is_high()),
        };
        self.samples.push(sim.chips().iter().map(sample).collect());
        if self.samples.len() == MAX_SAMPLES {
            self.samples = std::mem::take(&mut self.samples)
                .into_iter()
                .step_by(2)
                .collect();
            self.step *= 2;
        }
    }

    pub fn write_svg(&self, sim: &Sim, out: &mut impl Write) -> io::Result<()> {
        let seconds = sim.now().as_secs_f64().max(0.001);
        let all_currents = self
            .samples
            .iter()
            .flatten()
            .flat_map(|sample| &sample.currents_ma);
        let top_ma = all_currents
            .fold(0.0, |top: f64, &ma| top.max(ma))
            .ceil()
            .max(1.0);
        let mut body = String::new();
        let mut y = TOP;
        for (index, chip) in sim.chips().iter().enumerate() {
            let outputs = chip.levels().len();
            let samples = || self.samples.iter().map(|chips| chips.get(index));
            let first_y = y;
            for first in (0..outputs).step_by(3) {
                let name = if outputs == 1 {
                    "OUT".to_owned()
                } else {
                    format!("RGB{}", first / 3 + 1)
                };
                body += &lane(y, LANE, &format!("{:#04x} {name}", chip.address()));
                for (output, ink) in (first..outputs).zip(INKS) {
                    let heights = samples().map(|sample| {
                        sample.map_or(0.0, |sample| sample.currents_ma[output] / top_ma)
                    });
                    body += &self.curve(heights, seconds, y, LANE, ink);
                }
                y += LANE + LANE_GAP;
            }
            for &(time, _, glitch) in self
                .ticks
                .iter()
                .filter(|tick| tick.1 == Some(chip.address()))
            {
                let (ink, width) = if glitch { ("#f59e0b", 3) } else { ("#999", 1) };
                let (x, bottom) = (x_of(time.as_secs_f64(), seconds), y - LANE_GAP);
                body += &format!(
                    "<path d=\"M{x:.1} {first_y}V{bottom}\" stroke=\"{ink}\" stroke-width=\"{width}\" stroke-dasharray=\"3 2\"/>\n"
                );
            }
            if samples().flatten().any(|sample| sample.mark.is_some()) {
                body += &lane(y, LANE / 2.0, &format!("{:#04x} V_BM", chip.address()));
                let heights = samples().map(|sample| {
                    f64::from(u8::from(
                        sample.and_then(|sample| sample.mark) != Some(false),
                    ))
                });
                body += &self.curve(heights, seconds, y, LANE / 2.0, "#222");
                y += LANE / 2.0 + LANE_GAP;
            }
            y += LANE_GAP;
        }

        let (width, height) = (LEFT + WIDTH + 24.0, y + 14.0);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" font-family="sans-serif" font-size="12">"#
        )?;
        writeln!(
            out,
            r#"<rect width="{width}" height="{height}" fill="white"/>"#
        )?;
        writeln!(
            out,
            r#"<text x="{LEFT}" y="20">Simulated output current, 0 to {top_ma} mA in each lane. Grey dashes are latches, and orange ones glitches ({}).</text>"#,
            sim.summary().glitches
        )?;
        writeln!(out, "{body}{}</svg>", time_axis(seconds, y))
    }

    /// A line through one height per sample, from 0 to 1, without the points that lie on it anyway.
    fn curve(
        &self,
        heights: impl Iterator<Item = f64>,
        seconds: f64,
        top: f64,
        lane: f64,
        ink: &str,
    ) -> String {
        let ys: Vec<f64> = heights.map(|height| top + lane * (1.0 - height)).collect();
        let bends = |&index: &usize| {
            index == 0
                || index + 1 == ys.len()
                || (ys[index - 1] + ys[index + 1] - 2.0 * ys[index]).abs() > 1e-4
        };
        let point = |index: usize| {
            format!(
                "{:.1},{:.1}",
                x_of(self.step.as_secs_f64() * index as f64, seconds),
                ys[index]
            )
        };
        let points: Vec<String> = (0..ys.len()).filter(bends).map(point).collect();
        format!(
            "<polyline fill=\"none\" stroke=\"{ink}\" stroke-width=\"1.4\" points=\"{}\"/>\n",
            points.join(" ")
        )
    }
}

fn x_of(time: f64, seconds: f64) -> f64 {
    LEFT + WIDTH * time / seconds
}

fn lane(top: f64, height: f64, name: &str) -> String {
    let (x, y) = (LEFT - 8.0, top + height / 2.0 + 4.0);
    format!(
        "<rect x=\"{LEFT}\" y=\"{top}\" width=\"{WIDTH}\" height=\"{height}\" fill=\"#f4f4f5\"/>\n\
         <text x=\"{x}\" y=\"{y}\" text-anchor=\"end\">{name}</text>\n"
    )
}

fn time_axis(seconds: f64, y: f64) -> String {
    let decade = 10f64.powf((seconds / 10.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|step| seconds / step <= 10.0)
        .unwrap_or(10.0 * decade);
    let label = |index: u32| {
        let time = (f64::from(index) * step * 1e6).round() / 1e6;
        format!(
            "<text x=\"{:.1}\" y=\"{y}\" text-anchor=\"middle\">{time} s</text>\n",
            x_of(time, seconds)
        )
    };
    (0..=(seconds / step) as u32).map(label).collect()
}
