//! A file that the user names, and whether it is an export of Lean: by a flag, or by its name, or else by how it begins.

use nbe_syntax::{ReadError, Source, one_line};
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

/// Names of exports, of what is often taken for one, and of what is compressed.
const OF_LEAN: [&str; 8] = ["ndjson", "jsonl", "json", "export", "lean", "olean", "gz", "zst"];
const OF_THE_PAPER: [&str; 3] = ["tt", "lam", "blc"];
/// So many bytes are looked at.
const START: u64 = 1 << 16;

type Stream = Box<dyn Read>;

pub struct Input {
    pub path: PathBuf,
    pub is_export: bool,
    /// A pipe can be opened only once, so one that has been looked at waits here, with its start put back.
    pipe: RefCell<Option<Stream>>,
}

/// What the flags say of the files.
#[derive(Clone, Copy, PartialEq)]
pub enum Presumption {
    Exports,
    NoExports,
    /// They are exports, unless their names say otherwise.
    LikelyExports,
    None,
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

fn open(path: &Path) -> io::Result<Stream> {
    Ok(if path == "-" { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
}

/// The first bytes of a stream, and the whole of it.
fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut start = Vec::new();
    stream.by_ref().take(START).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

fn is_compressed(start: &[u8]) -> bool {
    niffler::sniff(Box::new(start)).is_ok_and(|(_, format)| format != niffler::Format::No)
}

impl Input {
    pub fn all(paths: &[PathBuf], presumption: Presumption) -> Vec<Self> {
        paths.iter().map(|path| Self::new(path, presumption)).collect()
    }

    pub fn new(path: &Path, presumption: Presumption) -> Self {
        let mut input = Self { path: path.into(), is_export: false, pipe: RefCell::default() };
        input.is_export = match presumption {
            Presumption::Exports => true,
            Presumption::NoExports => false,
            _ if has_extension(path, &OF_THE_PAPER) => false,
            _ if has_extension(path, &OF_LEAN) => true,
            Presumption::LikelyExports => true,
            // What cannot be read is reported when it is read.
            Presumption::None => input.begins_as_an_export().unwrap_or(false),
        };
        input
    }

    /// An exporter that fails writes nothing, and that must not pass for a file with no terms.
    fn begins_as_an_export(&self) -> io::Result<bool> {
        let (start, whole) = peek(open(&self.path)?)?;
        if self.path.as_path() == "-" || !self.path.is_file() {
            self.pipe.replace(Some(whole));
        }
        Ok(start.trim_ascii().is_empty()
            || is_compressed(&start)
            || nbe_lean::looks_like_an_export(&start))
    }

    /// Its name in messages, which a terminal does not obey.
    pub fn name(&self) -> String {
        if self.path.as_path() == "-" {
            "<stdin>".into()
        } else {
            one_line(&self.path.display().to_string())
        }
    }

    pub fn source(&self) -> Result<Source, ReadError> {
        match self.pipe.take() {
            Some(pipe) => Source::read_stream(&self.path, pipe),
            None => Source::read(&self.path),
        }
    }

    /// Its bytes, unpacked. `watch` may wrap them as they are stored.
    pub fn unpacked(&self, watch: impl FnOnce(Stream) -> Stream) -> io::Result<Stream> {
        let stream = self.pipe.take().map_or_else(|| open(&self.path), Ok)?;
        let (start, whole) = peek(watch(stream))?;
        if !is_compressed(&start) {
            return Ok(whole);
        }
        let (unpacked, _) = niffler::get_reader(whole).map_err(|_| {
            io::Error::other("this is compressed, and only gzip and zstd are read; unpack it, into a pipe if you like")
        })?;
        Ok(unpacked)
    }
}
