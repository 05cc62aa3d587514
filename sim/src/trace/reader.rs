//! Reads a trace as a stream, in the encodings and line ends that editors save.

use std::fmt;
use std::io::{self, BufReader, Bytes, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::Line;

/// A write of all 256 registers takes less than a tenth of this.
const MAX_LINE_BYTES: usize = 16_384;

/// Why a trace could not be played.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct TraceError {
    line: u64,
    cause: String,
}

impl TraceError {
    /// The line at fault, counted from 1.
    pub fn line(&self) -> u64 {
        self.line
    }
}

pub(crate) struct Reader<'a> {
    bytes: Bytes<BufReader<Box<dyn Read + 'a>>>,
    number: u64,
    after_cr: bool,
    latest: u64,
}

impl<'a> Reader<'a> {
    pub fn new(mut source: impl Read + 'a) -> Result<Self, TraceError> {
        let mut head: Vec<u8> = Vec::new();
        let read = source.by_ref().take(2).read_to_end(&mut head);
        read.map_err(|error| TraceError {
            line: 1,
            cause: error.to_string(),
        })?;
        // A trace opens with ASCII, so a zero byte gives away UTF-16 that has no byte-order mark.
        let encoding = match head[..] {
            [1..=0x7f, 0] => Some(UTF_16LE),
            [0, 1..=0x7f] => Some(UTF_16BE),
            _ => None,
        };
        let text = DecodeReaderBytesBuilder::new()
            .encoding(encoding)
            .build(Cursor::new(head).chain(source));
        let text: Box<dyn Read + 'a> = Box::new(text);
        Ok(Self {
            bytes: BufReader::new(text).bytes(),
            number: 0,
            after_cr: false,
            latest: 0,
        })
    }

    /// The next line that says something.
    pub fn next(&mut self) -> Result<Option<Line>, TraceError> {
        while let Some(text) = self.next_text().map_err(|error| self.error(error))? {
            let Some(line) = Line::parse(&text).map_err(|cause| self.error(cause))? else {
                continue;
            };
            if let Line::At(time, _) = line {
                if time < self.latest {
                    return Err(self.error("its time is earlier than that of the line before"));
                }
                self.latest = time;
            }
            return Ok(Some(line));
        }
        Ok(None)
    }

    /// An error at the line that was read last.
    pub fn error(&self, cause: impl fmt::Display) -> TraceError {
        TraceError {
            line: self.number,
            cause: cause.to_string(),
        }
    }

    fn next_text(&mut self) -> io::Result<Option<String>> {
        self.number += 1;
        let mut text: Vec<u8> = Vec::new();
        loop {
            let byte = self.bytes.next().transpose()?;
            let after_cr = std::mem::replace(&mut self.after_cr, byte == Some(b'\r'));
            match byte {
                Some(b'\n') if after_cr => {}
                None if text.is_empty() => return Ok(None),
                // Comments may be in any encoding, so bad UTF-8 is left for the grammar to judge.
                None | Some(b'\r' | b'\n') => {
                    return Ok(Some(String::from_utf8_lossy(&text).into_owned()));
                }
                Some(_) if text.len() == MAX_LINE_BYTES => {
                    return Err(io::Error::other(format!(
                        "it is longer than {MAX_LINE_BYTES} bytes"
                    )));
                }
                Some(byte) => text.push(byte),
            }
        }
    }
}
