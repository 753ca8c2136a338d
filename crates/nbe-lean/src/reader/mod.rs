//! Reading an export, a line at a time. The text is never held whole.

mod builder;
mod fast;
mod fault;
mod record;

use crate::Export;
use builder::Builder;
use fault::Fault;
use nbe_core::{Budget, Meter};
use record::Record;
use std::io::{BufRead, BufReader, Read};

const BUFFER: usize = 1 << 17;
const LONGEST_LINE: u64 = 1 << 28;

/// Why a file gave no export.
#[derive(Debug, thiserror::Error)]
#[error("{fault}")]
pub struct ReadError {
    line: u64,
    fault: Fault,
}

/// The kinds of [`ReadError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The system could not read it.
    Unreadable,
    /// It is no export.
    Malformed,
    /// It is in another version of the format.
    Version,
    /// It is past a limit, or does not fit in memory.
    TooLarge,
}

impl ReadError {
    /// The line, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Its kind.
    pub fn kind(&self) -> ReadErrorKind {
        match self.fault {
            Fault::Io(_) => ReadErrorKind::Unreadable,
            Fault::Version(_) => ReadErrorKind::Version,
            Fault::Limit(_) | Fault::Budget(_) => ReadErrorKind::TooLarge,
            Fault::Malformed(_) | Fault::Missing { .. } | Fault::Repeated { .. } => {
                ReadErrorKind::Malformed
            }
        }
    }
}

impl Export {
    /// Reads an export in format 3.1, while the process holds at most `memory` bytes.
    pub fn read(input: impl Read, memory: u64) -> Result<Self, ReadError> {
        let mut lines =
            Lines { input: BufReader::with_capacity(BUFFER, input), number: 0, text: Vec::new() };
        let meter = &mut Meter::new(Budget::default().with_fuel(u64::MAX).with_memory(memory));
        build(&mut lines, meter).map_err(|fault| ReadError { line: lines.number, fault })
    }
}

fn build(lines: &mut Lines<impl Read>, meter: &mut Meter) -> Result<Export, Fault> {
    match lines.next(meter)? {
        Some(Record::Version(version)) if version.split('.').take(2).eq(["3", "1"]) => {}
        Some(Record::Version(version)) => {
            return Err(Fault::Version(version.chars().take(40).collect()));
        }
        _ => return Err(Fault::Malformed("an export begins with a \"meta\" record".into())),
    }
    let mut builder = Builder::new();
    while let Some(record) = lines.next(meter)? {
        builder.add(record, lines.number, meter)?;
    }
    builder.export.find_builtins();
    Ok(builder.export)
}

struct Lines<R> {
    input: BufReader<R>,
    number: u64,
    text: Vec<u8>,
}

impl<R: Read> Lines<R> {
    #[inline]
    fn next(&mut self, meter: &mut Meter) -> Result<Option<Record>, Fault> {
        let Some((record, length)) = fast::record(self.input.buffer()) else {
            return self.next_in_any_spelling(meter);
        };
        self.input.consume(length);
        self.number += 1;
        Ok(Some(record))
    }

    fn next_in_any_spelling(&mut self, meter: &mut Meter) -> Result<Option<Record>, Fault> {
        while self.read_line(meter)? {
            let text = self.text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.text);
            if !text.trim_ascii().is_empty() {
                return serde_json::from_slice(text).map_err(|error| self.explain(&error));
            }
        }
        Ok(None)
    }

    /// Says whether there was one.
    fn read_line(&mut self, meter: &mut Meter) -> Result<bool, Fault> {
        self.number += 1;
        self.text.clear();
        while (&mut self.input).take(BUFFER as u64).read_until(b'\n', &mut self.text)? > 0 {
            if self.text.ends_with(b"\n") {
                break;
            }
            if self.text.len() as u64 > LONGEST_LINE {
                return Err(Fault::Limit(format!("a line may have at most {LONGEST_LINE} bytes")));
            }
            meter.make_room(&mut self.text, BUFFER)?;
        }
        meter.reserve(2 * self.text.len())?;
        Ok(!self.text.is_empty())
    }

    fn explain(&self, error: &serde_json::Error) -> Fault {
        let message = match self.text[..] {
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..] => {
                "this is UTF-16, and an export is in UTF-8; save it as that".into()
            }
            [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] => {
                "this is compressed; unpack it, into a pipe if you like".into()
            }
            [b'0'..=b'9', b'.', ..] if self.number == 1 => {
                return Fault::Version(
                    String::from_utf8_lossy(self.text.trim_ascii()).chars().take(40).collect(),
                );
            }
            _ if error.is_eof() && !self.text.ends_with(b"\n") => {
                "the file ends in the middle of a record, so it has been cut short".into()
            }
            _ if error.is_eof() => "the line ends in the middle of a record".into(),
            _ => {
                let message = error.to_string();
                let cause =
                    message.rsplit_once(" at line ").map_or(&message[..], |(cause, _)| cause);
                let cause =
                    String::from_iter(cause.chars().take(200)).replace(char::is_control, " ");
                format!("{cause}, at column {}", error.column())
            }
        };
        Fault::Malformed(message)
    }
}
