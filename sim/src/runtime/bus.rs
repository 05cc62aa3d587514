//! Transfers on the wire: how long they take, and what reaches the chips.

use std::collections::VecDeque;
use std::task::Waker;

use embedded_hal::i2c::{ErrorKind, NoAcknowledgeSource};

use crate::model::{Board, EventKind, SECOND, Violation};

pub(super) type Fault = Box<dyn FnMut(u8, &[u8]) -> Option<usize>>;

pub(super) struct Bus {
    pub hertz: u32,
    pub fault: Option<Fault>,
    pub other_devices: Vec<u8>,
    pub stops_on_drop: bool,
    /// The address and the next register of a dropped write that got no STOP.
    hanging: Option<(u8, u8)>,
    /// In order of time.
    under_way: VecDeque<Transfer>,
    ended: Vec<(u64, Result<(), ErrorKind>)>,
    next_id: u64,
}

struct Transfer {
    id: u64,
    start: u64,
    end: u64,
    address: u8,
    /// What the chip takes.
    bytes: Vec<u8>,
    reads: bool,
    result: Result<(), ErrorKind>,
    waker: Option<Waker>,
}

impl Default for Bus {
    fn default() -> Self {
        Self {
            hertz: 400_000,
            fault: None,
            other_devices: Vec::new(),
            stops_on_drop: true,
            hanging: None,
            under_way: VecDeque::new(),
            ended: Vec::new(),
            next_id: 0,
        }
    }
}

impl Bus {
    /// The time on the wire of the address and `bytes` more, at nine clocks each.
    pub fn wire_time(&self, bytes: usize) -> u64 {
        (1 + bytes as u64) * 9 * SECOND / u64::from(self.hertz)
    }

    /// Queues a transfer behind those under way. `taken` is set if it is to fail.
    pub fn begin(
        &mut self,
        board: &Board,
        mut address: u8,
        mut bytes: Vec<u8>,
        read: usize,
        taken: Option<usize>,
    ) -> u64 {
        let mut result = Ok(());
        if let Some(taken) = taken {
            bytes.truncate(taken);
            result = Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data));
        }
        let mut length = bytes.len() + read;
        if let Some((old_address, register)) = self.hanging.take() {
            address = old_address;
            bytes.insert(0, register);
        }
        if !self.other_devices.contains(&address) && !board.answers(address) {
            (length, result) = (
                0,
                Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address)),
            );
            bytes.clear();
        }
        let start = self.under_way.back().map_or(board.now(), |last| last.end);
        let end = start + self.wire_time(length);
        self.next_id += 1;
        let id = self.next_id;
        self.under_way.push_back(Transfer {
            id,
            start,
            end,
            address,
            bytes,
            reads: read > 0,
            result,
            waker: None,
        });
        id
    }

    pub fn next_end(&self) -> Option<u64> {
        self.under_way.front().map(|transfer| transfer.end)
    }

    /// Ends the transfer whose time has come, whether or not its task is running.
    pub fn settle(&mut self, board: &mut Board) {
        if self.next_end().is_none_or(|end| end > board.now()) {
            return;
        }
        let Some(mut transfer) = self.under_way.pop_front() else {
            return;
        };
        if !self.other_devices.contains(&transfer.address) {
            let empty = transfer.bytes.is_empty() && (transfer.reads || transfer.result.is_err());
            let mut answered =
                empty || board.write(transfer.start, transfer.address, &transfer.bytes);
            if transfer.reads && board.answers(transfer.address) {
                board.record(
                    Some(transfer.address),
                    EventKind::Violation(Violation::Read),
                );
                answered = false;
            }
            if !answered {
                transfer.result = Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address));
            }
        }
        self.ended.push((transfer.id, transfer.result));
        transfer.waker.into_iter().for_each(Waker::wake);
    }

    pub fn outcome(&mut self, id: u64, waker: Option<&Waker>) -> Option<Result<(), ErrorKind>> {
        if let Some(transfer) = self.under_way.iter_mut().find(|transfer| transfer.id == id) {
            transfer.waker = waker.cloned();
        }
        let index = self.ended.iter().position(|&(ended, _)| ended == id)?;
        Some(self.ended.swap_remove(index).1)
    }

    /// Cuts a transfer short. The chip keeps the bytes that have crossed the wire.
    pub fn abandon(&mut self, board: &mut Board, id: u64) {
        self.outcome(id, None);
        let index = self.under_way.iter().position(|transfer| transfer.id == id);
        let Some(mut transfer) = index.and_then(|index| self.under_way.remove(index)) else {
            return;
        };
        let crossed = board.now().saturating_sub(transfer.start) / self.wire_time(0);
        transfer.bytes.truncate(crossed.saturating_sub(1) as usize);
        if let Some((&register, data)) = transfer.bytes.split_first()
            && board.write(transfer.start, transfer.address, &transfer.bytes)
            && !self.stops_on_drop
        {
            self.hanging = Some((transfer.address, register.wrapping_add(data.len() as u8)));
        }
    }
}
