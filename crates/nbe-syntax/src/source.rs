//! The one place where bytes become text, so that a file means the same however it was saved.

use nbe_core::Limit;
use std::borrow::Cow;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// A range of bytes in the text of a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    #[inline]
    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// The two file formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// `.tt`: commands over typed terms.
    Typed,
    /// `.lam`: untyped terms.
    Untyped,
}

/// The ways to write an untyped file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// `.lam`: any number of terms, with a `let` that is not recursive.
    Lam,
    /// That of John Tromp's AIT repository: one term, in which a lambda needs no dot and `let` is recursive.
    Ait,
    /// `.blc`: binary lambda calculus, in the characters `0` and `1`.
    Blc,
}

/// Why bytes could not be taken as text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// There are too many.
    #[error("{}", Limit::FileSize)]
    TooLarge,
    /// They hold NUL characters.
    #[error(
        "the file holds NUL bytes, so it is binary, UTF-32, or UTF-16 with no byte-order mark; save it as UTF-8"
    )]
    NotText,
    /// This line has an end that is not read as one, so that a comment would swallow what follows it.
    #[error(
        "line {0} ends in a lone carriage return or a Unicode separator; save the file with LF or CRLF line ends"
    )]
    LineEnd(usize),
}

/// A named text, in Unicode's composed form.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
    dialect: Dialect,
    /// The files whose texts come before this one's, each with a line end after it.
    preludes: Vec<Prelude>,
}

#[derive(Clone, Debug)]
struct Prelude {
    name: String,
    end: u32,
}

impl Source {
    /// Decodes UTF-8, or what a byte-order mark says. Bytes that are not valid are an error only where the parser meets them,
    /// so a comment may be in any code page.
    pub fn decode(name: &str, bytes: impl AsRef<[u8]>) -> Result<Self, DecodeError> {
        let text = Self::verbatim(bytes.as_ref())?;
        let is_ascii = text.is_ascii();
        if text.contains('\r') || !is_ascii {
            let is_odd =
                |line: &str| line.trim_end().contains(['\r', '\u{85}', '\u{2028}', '\u{2029}']);
            if let Some(line) = text.lines().position(is_odd) {
                return Err(DecodeError::LineEnd(line + 1));
            }
        }
        let text = if is_ascii || is_nfc(&text) { text.into_owned() } else { text.nfc().collect() };
        Limit::FileSize.admit(text.len() as u64).or(Err(DecodeError::TooLarge))?;
        let line_starts = line_starts(&text);
        let is_binary = name.to_lowercase().ends_with(".blc") && !text.contains(['\\', 'λ']);
        let dialect = if is_binary { Dialect::Blc } else { Dialect::Lam };
        Ok(Self { name: name.into(), text, line_starts, dialect, preludes: Vec::new() })
    }

    /// Brings the declarations of these other files into scope. Each keeps its own name and lines in messages.
    pub fn after(self, preludes: &[Source]) -> Result<Self, DecodeError> {
        if preludes.is_empty() {
            return Ok(self);
        }
        let length = preludes.iter().chain([&self]).map(|file| file.text.len() as u64 + 1).sum();
        Limit::FileSize.admit(length).or(Err(DecodeError::TooLarge))?;
        let mut text = String::new();
        let add = |prelude: &Source| {
            text.extend([prelude.text(), "\n"]);
            Prelude { name: prelude.name.clone(), end: text.len() as u32 }
        };
        let preludes = preludes.iter().map(add).collect();
        text.push_str(&self.text);
        Ok(Self { line_starts: line_starts(&text), text, preludes, ..self })
    }

    /// The file that holds this byte. No token or command runs on from one file to the next.
    pub(crate) fn file_at(&self, byte: u32) -> Span {
        let earlier = self.preludes.partition_point(|prelude| prelude.end <= byte);
        Span {
            start: self.preludes[..earlier].last().map_or(0, |prelude| prelude.end),
            end: self.preludes.get(earlier).map_or(self.text.len() as u32, |prelude| prelude.end),
        }
    }

    /// The preludes, and then the file itself.
    pub(crate) fn files(&self) -> impl Iterator<Item = Span> {
        let starts = [0].into_iter().chain(self.preludes.iter().map(|prelude| prelude.end));
        starts.map(|start| self.file_at(start))
    }

    pub(crate) fn is_in_prelude(&self, span: Span) -> bool {
        self.preludes.last().is_some_and(|prelude| span.start < prelude.end)
    }

    /// The name of the file, or of the prelude, that holds `span`.
    pub fn name_at(&self, span: Span) -> &str {
        let prelude = self.preludes.iter().find(|prelude| span.start < prelude.end);
        prelude.map_or(&self.name, |prelude| &prelude.name)
    }

    /// The characters of a file, with its accents as they are.
    pub(crate) fn verbatim(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
        Limit::FileSize.admit(bytes.len() as u64).or(Err(DecodeError::TooLarge))?;
        let (text, _, _) = encoding_rs::UTF_8.decode(bytes);
        if text.contains('\0') { Err(DecodeError::NotText) } else { Ok(text) }
    }

    /// Has the text read in this dialect, if it is untyped.
    pub fn in_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// The dialect, by the name's extension unless one was chosen.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn start_of_last_file(&self) -> u32 {
        self.file_at(u32::MAX).start
    }

    /// The line, counted from one, on which `span` starts.
    pub fn line(&self, span: Span) -> usize {
        self.lines_up_to(span.start) + 1 - self.lines_up_to(self.file_at(span.start).start)
    }

    fn lines_up_to(&self, byte: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= byte)
    }

    /// The text of that line, and where in it `span` starts.
    pub(crate) fn line_around(&self, span: Span) -> (&str, usize) {
        let line = self.lines_up_to(span.start);
        let start = self.line_starts[line - 1] as usize;
        let end = self.line_starts.get(line).map_or(self.text.len(), |&next| next as usize - 1);
        let text = self.text[start..end].trim_end_matches('\r');
        (text, text.len().min(span.start as usize - start))
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    #[inline]
    pub(crate) fn bytes(&self, span: Span) -> &[u8] {
        self.text.as_bytes().get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }
}

fn line_starts(text: &str) -> Vec<u32> {
    let after_newlines = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
    std::iter::once(0).chain(after_newlines).collect()
}
