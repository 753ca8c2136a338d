//! Reading a file, with errors that name it.

use crate::{DecodeError, Source};
use nbe_core::{Budget, Limit, Meter};
use std::io::Read;
use std::path::Path;

/// Why a file gave no text. Each has the file's name.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// It could not be read.
    #[error("{0}: {1}")]
    Io(String, std::io::Error),
    /// It is not text, or is too large.
    #[error("{0}: {1}")]
    Decode(String, DecodeError),
}

/// Text with no line end or escape sequence in it, so that a terminal obeys none of it.
pub fn one_line(text: &str) -> String {
    text.replace(char::is_control, "\u{FFFD}")
}

fn name_of(path: &Path) -> String {
    if path == "-" { "<stdin>".into() } else { one_line(&path.display().to_string()) }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let limit = u64::from(Limit::FileSize.value());
    let failed = |error| ReadError::Io(name_of(path), error);
    let mut bytes = Vec::new();
    let reader: Box<dyn Read> = if path == "-" {
        Box::new(std::io::stdin())
    } else {
        let file = std::fs::File::open(path).map_err(failed)?;
        let length = file.metadata().map_err(failed)?.len();
        if length > limit {
            return Err(ReadError::Decode(name_of(path), DecodeError::TooLarge));
        }
        _ = bytes.try_reserve_exact(length as usize + 1);
        Box::new(file)
    };
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(failed)?;
    Ok(bytes)
}

impl Source {
    /// Reads and decodes a file, or for `-` standard input.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        let name = name_of(path);
        Self::decode(&name, read_bytes(path)?).map_err(|error| ReadError::Decode(name, error))
    }

    /// Reads and decodes all that a stream has, under the name of the path that it came from.
    pub fn read_stream(path: &Path, stream: impl Read) -> Result<Self, ReadError> {
        let (name, mut bytes) = (name_of(path), Vec::new());
        match stream.take(u64::from(Limit::FileSize.value()) + 1).read_to_end(&mut bytes) {
            Ok(_) => Self::decode(&name, bytes).map_err(|error| ReadError::Decode(name, error)),
            Err(error) => Err(ReadError::Io(name, error)),
        }
    }

    /// The text of a file in any encoding that a source may have, with its accents left as they are.
    pub fn read_verbatim(path: &Path) -> Result<String, ReadError> {
        let text = Self::verbatim(&read_bytes(path)?).map(String::from);
        text.map_err(|error| ReadError::Decode(name_of(path), error))
    }

    /// A meter for parsing this. It has the budget, and enough more fuel for any file but a short one that stands for a huge term.
    pub fn parsing_meter(&self, budget: Budget) -> Meter {
        let least = (1 << 24) + 8 * self.text().len() as u64;
        Meter::new(budget.with_fuel(budget.fuel.max(least)))
    }
}
