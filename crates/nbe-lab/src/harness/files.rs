//! Reading and writing files, with errors that name the file.

use nbe_syntax::{DecodeError, ReadError, Source, one_line};
use nbe_translate::TranslateError;
use std::path::Path;

/// Why a command could not do its work at all.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LabError {
    /// A file could not be read or written, or a program could not be started.
    #[error("{0}: {1}")]
    Io(String, std::io::Error),
    /// A file is not text.
    #[error("{0}: {1}")]
    Decode(String, DecodeError),
    /// A file is not the JSON record that it should be.
    #[error("{0}: {1}")]
    Json(String, serde_json::Error),
    /// What was asked for makes no sense.
    #[error("{0}")]
    Usage(String),
}

impl From<ReadError> for LabError {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::Io(name, error) => Self::Io(name, error),
            ReadError::Decode(name, error) => Self::Decode(name, error),
            other => Self::Usage(other.to_string()),
        }
    }
}

impl From<TranslateError> for LabError {
    fn from(error: TranslateError) -> Self {
        match error {
            TranslateError::Read(error) => error.into(),
            other => Self::Usage(other.to_string()),
        }
    }
}

/// A path as it is shown, with nothing in it that a terminal would obey.
pub(crate) fn shown(path: &Path) -> String {
    one_line(&path.display().to_string())
}

/// Reads a JSON record, in any encoding that a source file may have. Its strings stay as they are.
pub fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T, LabError> {
    serde_json::from_str(&Source::read_verbatim(path)?)
        .map_err(|error| LabError::Json(shown(path), error))
}

/// Writes a file whole, or not at all.
pub fn write(path: &Path, text: &str) -> Result<(), LabError> {
    nbe_host::write_whole(path, text.as_bytes()).map_err(|error| LabError::Io(shown(path), error))
}

pub(crate) fn write_json(path: &Path, record: &impl serde::Serialize) -> Result<(), LabError> {
    let json =
        serde_json::to_string_pretty(record).map_err(|error| LabError::Json(shown(path), error))?;
    write(path, &(json + "\n"))
}
