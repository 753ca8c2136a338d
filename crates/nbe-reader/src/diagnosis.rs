//! Saying what a line is, when it is no record.

use crate::Lines;
use crate::fault::Fault;
use std::io::{BufRead, Read};

/// The most characters of a line that are quoted.
const QUOTED: usize = 80;
/// The header is looked for so many bytes down.
const LOOKAHEAD: u64 = 1 << 20;

/// Words with which Lean's source often begins.
const SOURCE: [&str; 18] = [
    "--",
    "/-",
    "#",
    "@[",
    "abbrev ",
    "axiom ",
    "def ",
    "example",
    "import ",
    "inductive ",
    "module",
    "namespace ",
    "open ",
    "prelude",
    "set_option ",
    "structure ",
    "theorem ",
    "universe ",
];

fn without_mark(line: &[u8]) -> &[u8] {
    line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii()
}

fn begins_a_record(line: &[u8]) -> bool {
    without_mark(line).strip_prefix(b"{").is_some_and(|rest| rest.trim_ascii().starts_with(b"\""))
}

fn is_utf_16(line: &[u8]) -> bool {
    let line = line.strip_prefix(b"\xff\xfe").or(line.strip_prefix(b"\xfe\xff")).unwrap_or(line);
    line.starts_with(b"{\0\"\0") || line.starts_with(b"\0{\0\"")
}

/// A version such as `2.0.0`, or a line such as `1 #NS 0 Nat`.
fn is_of_text_format(line: &[u8]) -> bool {
    let is_number = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let line = String::from_utf8_lossy(without_mark(line));
    match line.split_once(" #") {
        Some((index, rest)) => {
            is_number(index)
                && ["NS ", "NI ", "US ", "ES ", "EV "].iter().any(|tag| rest.starts_with(tag))
        }
        None => line.split('.').count() == 3 && line.split('.').all(is_number),
    }
}

/// Whether a file that begins with these bytes is meant for an export, even if it is one that cannot be read.
pub fn looks_like_an_export(start: &[u8]) -> bool {
    let mut lines = start.split(|&byte| byte == b'\n');
    is_utf_16(start) || lines.any(|line| begins_a_record(line) || is_of_text_format(line))
}

impl<R: Read> Lines<R> {
    /// Why the line in hand is no record.
    pub(crate) fn diagnose(&mut self, error: &serde_json::Error) -> Fault {
        let line = without_mark(&self.text);
        let start = String::from_utf8_lossy(&line[..line.len().min(4 * QUOTED)]).into_owned();
        let quoted = format!("{:?}", String::from_iter(start.chars().take(QUOTED)));
        let message = if is_utf_16(&self.text) {
            "this is UTF-16, and an export is in UTF-8; save it as that".into()
        } else if !self.has_begun && is_of_text_format(line) {
            return Fault::TextFormat(quoted);
        } else if line.starts_with(b"{") {
            self.fault_of_json(error, &quoted)
        } else if self.has_begun {
            format!("{quoted} is no record; it may be a message of the exporter, or of the build")
        } else if let Some(header) = self.line_of_header() {
            format!(
                "{quoted} stands above the header, at line {header}; keep the messages of the build out of the export"
            )
        } else if SOURCE.iter().any(|word| start.starts_with(word)) {
            format!(
                "{quoted} looks like Lean's source; compile that, and export it with lean4export"
            )
        } else {
            format!(
                "{quoted} is no record; an export is what lean4export writes, and begins with a \"meta\" record"
            )
        };
        Fault::Malformed(message)
    }

    fn fault_of_json(&self, error: &serde_json::Error, quoted: &str) -> String {
        if error.is_eof() && !self.text.ends_with(b"\n") {
            return "the file ends in the middle of a record, so it has been cut short".into();
        }
        if error.is_eof() {
            return format!(
                "the line {quoted} ends in the middle of a record, and each must be on one line"
            );
        }
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&message[..], |(cause, _)| cause);
        let cause = String::from_iter(cause.chars().take(200)).replace(char::is_control, " ");
        format!("{cause}, at column {} of {quoted}", error.column())
    }

    /// The next line that begins as a record does, if one is near.
    fn line_of_header(&mut self) -> Option<u64> {
        let lines = (&mut self.input).take(LOOKAHEAD).split(b'\n').map_while(Result::ok);
        (self.number + 1..)
            .zip(lines)
            .find(|(_, line)| begins_a_record(line))
            .map(|(number, _)| number)
    }
}
