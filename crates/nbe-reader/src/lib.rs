//! Reading an export of Lean 4, a line at a time. The text is never held whole. With `nbe-kernel`, this is a whole checker:
//!
//! ```
//! use nbe_kernel::{Axioms, Verdict};
//!
//! // def T : Type := Prop
//! let file = r#"{"meta":{"format":{"version":"3.1.0"}}}
//! {"in":1,"str":{"pre":0,"str":"T"}}
//! {"il":1,"succ":0}
//! {"ie":0,"sort":1}
//! {"ie":1,"sort":0}
//! {"def":{"name":1,"levelParams":[],"type":0,"value":1,"hints":"abbrev","safety":"safe"}}"#;
//! let export = nbe_reader::read(file.as_bytes(), 1 << 30)?;
//! let verdicts = nbe_kernel::check(&export, &Axioms::default(), Default::default());
//! assert_eq!(verdicts, [Verdict::Accepted]);
//! # Ok::<(), nbe_reader::ReadError>(())
//! ```

#![forbid(unsafe_code)]

mod builder;
mod diagnosis;
mod fast;
mod fault;
mod pieces;
mod record;

use builder::Builder;
pub use diagnosis::looks_like_an_export;
use fault::Fault;
use nbe_kernel::Export;
use nbe_meter::{Budget, Meter};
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
            Fault::Version(_) | Fault::TextFormat(_) => ReadErrorKind::Version,
            Fault::Limit(_) | Fault::Budget(_) => ReadErrorKind::TooLarge,
            Fault::Malformed(_) | Fault::Missing { .. } | Fault::Repeated { .. } => {
                ReadErrorKind::Malformed
            }
        }
    }
}

/// Reads an export in format 3.1, while the process holds at most `memory` bytes.
pub fn read(input: impl Read, memory: u64) -> Result<Export, ReadError> {
    read_on(1, input, memory)
}

/// As [`read`], on up to so many threads. They hold a few megabytes more, and change nothing else.
pub fn read_on(threads: usize, input: impl Read, memory: u64) -> Result<Export, ReadError> {
    let mut lines = Lines::new(input);
    let meter = &mut Meter::new(Budget::default().with_fuel(u64::MAX).with_memory(memory));
    build(&mut lines, threads, meter).map_err(|fault| ReadError { line: lines.number, fault })
}

fn build(lines: &mut Lines<impl Read>, threads: usize, meter: &mut Meter) -> Result<Export, Fault> {
    match lines.next(meter)? {
        Some(Record::Version(version)) if version.split('.').take(2).eq(["3", "1"]) => {}
        Some(Record::Version(version)) => {
            return Err(Fault::Version(version.chars().take(40).collect()));
        }
        Some(_) => return Err(Fault::Malformed("an export begins with a \"meta\" record".into())),
        None => {
            let cause = "this is empty, so the exporter may have failed; an export begins with a \"meta\" record";
            return Err(Fault::Malformed(cause.into()));
        }
    }
    let mut builder = Builder::new();
    if threads > 1 {
        lines.add_with_helpers(threads - 1, &mut builder, meter)?;
    }
    lines.add_all(&mut builder, meter)?;
    if builder.export.declarations() == 0 {
        let cause = "the export ends here and declares nothing, so the exporter may have failed";
        return Err(Fault::Malformed(cause.into()));
    }
    builder.export.recognise_builtins();
    Ok(builder.export)
}

struct Lines<R> {
    input: BufReader<R>,
    number: u64,
    text: Vec<u8>,
    /// Whether the first record has been read.
    has_begun: bool,
    /// Whether the text is the next line, and not the last.
    is_put_back: bool,
}

impl<R: Read> Lines<R> {
    fn new(input: R) -> Self {
        let input = BufReader::with_capacity(BUFFER, input);
        Self { input, number: 0, text: Vec::new(), has_begun: false, is_put_back: false }
    }

    /// Adds the lines that are left. The number is then that of the last.
    fn add_all(&mut self, builder: &mut Builder, meter: &mut Meter) -> Result<(), Fault> {
        loop {
            if !self.is_put_back {
                self.add_those_at_hand(builder, meter)?;
            }
            let Some(record) = self.next(meter)? else { break };
            builder.add(record, self.number, meter)?;
        }
        self.number -= 1;
        Ok(())
    }

    /// Adds the lines in the buffer, as far as the fast path reads them.
    fn add_those_at_hand(&mut self, builder: &mut Builder, meter: &mut Meter) -> Result<(), Fault> {
        let mut rest = self.input.buffer();
        loop {
            while let Some((index, apply, later)) = fast::application(rest) {
                (rest, self.number) = (later, self.number + 1);
                builder.add_application(index, apply, self.number, meter)?;
            }
            let Some((record, later)) = fast::record(rest) else { break };
            (rest, self.number) = (later, self.number + 1);
            builder.add(record, self.number, meter)?;
        }
        self.input.consume(self.input.buffer().len() - rest.len());
        Ok(())
    }

    /// The next record, in any spelling.
    fn next(&mut self, meter: &mut Meter) -> Result<Option<Record>, Fault> {
        loop {
            self.number += 1;
            if !self.read_line(meter)? {
                return Ok(None);
            }
            let text = self.text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.text);
            if !text.trim_ascii().is_empty() {
                let record: Record =
                    serde_json::from_slice(text).map_err(|error| self.diagnose(&error))?;
                self.has_begun = true;
                return Ok(Some(record));
            }
        }
    }

    /// Says whether there was one.
    fn read_line(&mut self, meter: &mut Meter) -> Result<bool, Fault> {
        if std::mem::take(&mut self.is_put_back) {
            return Ok(true);
        }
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
}
