//! Reading and writing files, with errors that name the file.

use nbe_core::{Budget, Limit, Meter};
use nbe_syntax::{DecodeError, Source};
use std::io::Read;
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

/// A path as it is shown, with nothing in it that a terminal would obey.
pub(crate) fn shown(path: &Path) -> String {
    crate::common::table::one_line(&path.display().to_string())
}

/// Reads and decodes a file, or for `-` standard input.
pub fn read_source(path: &Path) -> Result<Source, LabError> {
    let (name, bytes) = read_bytes(path)?;
    Source::decode_owned(&name, bytes).map_err(|error| LabError::Decode(name, error))
}

fn read_bytes(path: &Path) -> Result<(String, Vec<u8>), LabError> {
    let (name, limit) = (
        if path == "-" { "<stdin>".into() } else { shown(path) },
        u64::from(Limit::FileSize.value()),
    );
    let failed = |error| LabError::Io(name.clone(), error);
    let mut bytes = Vec::new();
    let reader: Box<dyn Read> = if path == "-" {
        Box::new(std::io::stdin())
    } else {
        let file = std::fs::File::open(path).map_err(failed)?;
        let length = file.metadata().map_err(failed)?.len();
        if length > limit {
            return Err(LabError::Decode(name, DecodeError::TooLarge));
        }
        _ = bytes.try_reserve_exact(length as usize + 1);
        Box::new(file)
    };
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(failed)?;
    Ok((name, bytes))
}

/// Parsing gets the user's bound on memory and fuel, and enough more for any file but a short one that stands for a huge term.
pub fn parsing_meter(source: &Source, budget: Budget) -> Meter {
    let least = (1 << 24) + 8 * source.text().len() as u64;
    Meter::new(budget.with_fuel(budget.fuel.max(least)))
}

/// Reads a JSON record, in any encoding that a source file may have. Its strings stay as they are.
pub fn read_json<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T, LabError> {
    let (name, bytes) = read_bytes(path)?;
    let text = Source::verbatim(&bytes).map_err(|error| LabError::Decode(name.clone(), error))?;
    serde_json::from_str(&text).map_err(|error| LabError::Json(name, error))
}

pub(crate) fn write(path: &Path, text: &str) -> Result<(), LabError> {
    nbe_difftest::write_whole(path, text.as_bytes())
        .map_err(|error| LabError::Io(shown(path), error))
}

pub(crate) fn write_json(path: &Path, record: &impl serde::Serialize) -> Result<(), LabError> {
    let json =
        serde_json::to_string_pretty(record).map_err(|error| LabError::Json(shown(path), error))?;
    write(path, &(json + "\n"))
}
