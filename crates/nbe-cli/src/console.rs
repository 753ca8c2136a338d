//! Standard output and standard error. Neither ever panics, and a closed pipe is no error.

use crate::exit::Exit;
use indicatif::{ProgressBar, ProgressStyle};
use nbe_check::Outcome;
use nbe_lab::LabError;
use nbe_syntax::{DecodeError, Diagnostic, Source};
use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::ops::ControlFlow;
use std::time::Duration;

pub struct Console {
    pub json: bool,
    colour: bool,
    out: BufWriter<StdoutLock<'static>>,
    broken: Option<io::Error>,
}

impl Console {
    pub fn new(json: bool) -> Self {
        let colour = anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never;
        Self {
            json,
            colour,
            out: BufWriter::with_capacity(1 << 16, io::stdout().lock()),
            broken: None,
        }
    }

    /// Writes a line of output. Once that fails, there is no reason to go on.
    pub fn line(&mut self, text: impl Display) -> ControlFlow<()> {
        if self.broken.is_none() {
            self.broken = writeln!(self.out, "{text}").err();
        }
        if self.broken.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// Writes a result as text, or with `--json` as a record.
    pub fn result(
        &mut self,
        text: impl Display,
        record: impl FnOnce() -> serde_json::Result<String>,
    ) {
        _ = match self.json {
            true => self.line(record().expect("our records have string keys")),
            false => self.line(text.to_string().trim_end()),
        };
    }

    /// Writes a file's text, or with `--json` a record that holds it.
    pub fn text(&mut self, text: &str) -> Exit {
        self.result(text, || {
            serde_json::to_string(&serde_json::json!({ "format": 1, "text": text }))
        });
        Exit::Held
    }

    /// Writes a text that was made from `source`, or the fault in that which kept it from being made.
    pub fn text_from(&mut self, source: &Source, text: Result<String, Outcome>) -> Exit {
        text.map(|text| self.text(&text)).unwrap_or_else(|outcome| {
            if let Outcome::Unparsed(why) | Outcome::Failed(why) | Outcome::Exhausted(why) =
                &outcome
            {
                self.diagnostic(why, source);
            }
            Exit::of(&outcome)
        })
    }

    /// Tells of each wrong answer.
    pub fn faults(&mut self, faults: &[String]) -> Exit {
        faults.iter().for_each(|line| self.note(format_args!("error: {line}")));
        if faults.is_empty() { Exit::Held } else { Exit::Failed }
    }

    /// Writes what a probe has measured.
    pub fn reading(&mut self, json: String) -> Exit {
        _ = self.line(json);
        Exit::Held
    }

    /// Writes a line to standard error, after the output so far.
    pub fn note(&mut self, text: impl Display) {
        self.flush();
        _ = io::stderr().write_all(format!("{text}\n").as_bytes());
    }

    pub fn flush(&mut self) {
        if self.broken.is_none() {
            self.broken = self.out.flush().err();
        }
    }

    pub fn diagnostic(&mut self, diagnostic: &Diagnostic, source: &Source) {
        self.note(diagnostic.render(source, self.colour) + "\n");
    }

    pub fn failure(&mut self, error: &LabError) -> Exit {
        self.note(format_args!("error: {error}"));
        if matches!(error, LabError::Decode(_, DecodeError::TooLarge)) {
            Exit::Exhausted
        } else {
            Exit::Unreadable
        }
    }

    /// Flushes. Output that was lost is a failure, unless the reader left.
    pub fn finish(mut self) -> Exit {
        self.flush();
        match self.broken.take() {
            Some(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                self.failure(&LabError::Io("standard output".into(), error))
            }
            _ => Exit::Held,
        }
    }
}

/// A bar of this length, or with none a spinner. It shows only on a terminal, and clears itself.
pub fn progress(length: Option<u64>) -> ProgressBar {
    let (bar, template) = match length {
        Some(length) => {
            (ProgressBar::new(length), "{bar:30} {human_pos}/{human_len} {wide_msg} {eta}")
        }
        None => (ProgressBar::new_spinner(), "{spinner} {wide_msg} {elapsed}"),
    };
    bar.set_style(ProgressStyle::with_template(template).expect("a valid template"));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar.with_finish(indicatif::ProgressFinish::AndClear)
}

/// Runs `work`, which names each stage as it begins, under a spinner.
pub fn in_stages<T>(work: impl FnOnce(&dyn Fn(&str)) -> T) -> T {
    let spinner = progress(None);
    work(&|stage| spinner.set_message(stage.to_string()))
}

/// One word for a shell.
pub fn quoted(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
