//! Runs an STM32H743 ELF on rigless. The chips are on the far side of stdin and stdout, in the
//! protocol that xtask/src/bridge.rs describes.
//!
//! Usage: `emulated-stm32 ELF RTT_ADDRESS`

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, bail};
use rigless::chip::Timeline;
use rigless::chip::i2c::Peer;
use rigless::device::Level;
use rigless::emulator::{self, Driver, Host, Settled, Start, Stop};
use rigless::image::Image;
use rigless::machine::stm32h743_bench::Stm32h743Bench;
use rigless::session::Session;
use rigless::snapshot::Store;
use rigless::soc::Width;
use rigless::soc::st::gpio::Pin;
use rigless::time::VirtualNanos;

const PORT_A: usize = 0;
const SDB_PIN: Pin = Pin::new(5).unwrap();
const MARK_PIN: Pin = Pin::new(6).unwrap();

/// V_BM as of the last reply. A write can change it, and the bus has no reach to the pins.
static MARK_IS_HIGH: AtomicBool = AtomicBool::new(true);

/// Tells the chips something. Returns the acknowledge and the time of the next poll.
/// It ends the process when the other side has seen enough.
fn tell(at: VirtualNanos, verb: &str, numbers: &[u8]) -> (bool, VirtualNanos) {
    let numbers: String = numbers.iter().map(|number| format!(" {number}")).collect();
    println!("{} 0 {verb}{numbers}", at.0);
    let line = std::io::stdin()
        .lines()
        .next()
        .and_then(Result::ok)
        .unwrap_or_default();
    let reply: Vec<u64> = line
        .split(' ')
        .filter_map(|word| word.parse().ok())
        .collect();
    let [ack, mark, next] = reply[..] else {
        std::process::exit(0)
    };
    MARK_IS_HIGH.store(mark == 1, Ordering::Relaxed);
    (ack == 1, VirtualNanos(next))
}

/// The address and the bytes of the transfer under way.
#[derive(Debug, Default)]
struct Bus(Vec<u8>);

impl Store for Bus {}

impl Peer for Bus {
    fn start(&mut self, address: u8, read: bool, timeline: &mut Timeline<'_, '_>) -> bool {
        let ack = !read && tell(timeline.now(), "address", &[address]).0;
        self.0 = if ack { vec![address] } else { Vec::new() };
        ack
    }

    fn write(&mut self, byte: u8, _: &mut Timeline<'_, '_>) -> bool {
        self.0.push(byte);
        true
    }

    fn read(&mut self, _: bool, _: &mut Timeline<'_, '_>) -> u8 {
        0xff
    }

    fn stop(&mut self, timeline: &mut Timeline<'_, '_>) {
        if !self.0.is_empty() {
            tell(timeline.now(), "write", &std::mem::take(&mut self.0));
        }
    }
}

struct Pins {
    rtt_up_channel: u64,
    sdb: Level,
    mark: Option<Level>,
}

impl Pins {
    /// Passes SDB out and V_BM in.
    fn exchange(&mut self, session: &mut Session<Stm32h743Bench>, at: VirtualNanos) {
        session
            .board_mut()
            .mcu
            .drive_port(at, PORT_A, |gpio, registers, context| {
                let sdb = gpio.level(SDB_PIN, registers);
                if std::mem::replace(&mut self.sdb, sdb) != sdb {
                    tell(at, "sdb", &[u8::from(sdb == Level::High)]);
                }
                let mark = Some(if MARK_IS_HIGH.load(Ordering::Relaxed) {
                    Level::High
                } else {
                    Level::Low
                });
                if std::mem::replace(&mut self.mark, mark) != mark {
                    gpio.drive(MARK_PIN, mark, registers, context);
                }
            });
    }

    fn take_log(&self, host: &mut dyn Host) -> Option<Vec<u8>> {
        let [buffer, size, end, mut at] = [4, 8, 12, 16].map(|field| {
            host.read(self.rtt_up_channel + field, Width::W32)
                .unwrap_or(0)
        });
        let mut log: Vec<u8> = Vec::new();
        while at != end {
            log.push(host.read(buffer + at, Width::W8).ok()? as u8);
            at = (at + 1) % size;
        }
        host.write(self.rtt_up_channel + 16, Width::W32, end).ok()?;
        Some(log)
    }
}

impl Driver<Stm32h743Bench> for Pins {
    fn on_settled(
        &mut self,
        session: &mut Session<Stm32h743Bench>,
        _: &mut dyn Host,
        settled: Settled,
    ) {
        let Settled::Access { access, .. } = settled else {
            return;
        };
        self.exchange(session, access.virtual_time);
    }

    fn on_stop(
        &mut self,
        session: &mut Session<Stm32h743Bench>,
        stop: Stop,
        host: &mut dyn Host,
    ) -> Option<VirtualNanos> {
        let (_, next) = tell(stop.at, "poll", &self.take_log(host)?);
        self.exchange(session, stop.at);
        Some(next)
    }
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [elf, rtt] = &arguments[..] else {
        bail!("usage: emulated-stm32 ELF RTT_ADDRESS")
    };
    let pins = Pins {
        rtt_up_channel: rtt.parse::<u64>().context("RTT_ADDRESS")? + 24,
        sdb: Level::Low,
        mark: None,
    };
    let mut board = Stm32h743Bench::new()?;
    board.mcu.i2c[0].attach(Bus::default());
    let images = [Image::read(Path::new(elf), None)?];
    emulator::run(
        Session::new(Box::new(board), 0, VirtualNanos(1))?,
        &Start::new(&images),
        pins,
    )?;
    bail!("the firmware stopped")
}
