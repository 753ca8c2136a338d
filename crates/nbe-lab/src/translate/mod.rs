//! Other people's libraries, translated to `.tt` from a checkout of their sources.
//!
//! Each translator builds `syntax` with names, and declares it in a `library`, which writes the text and keeps a
//! note of whatever was admitted, dropped or rewritten.

mod automath;
mod library;
mod matita;
mod syntax;

use crate::LabError;
use std::path::Path;

/// A library that has a translator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Landau's *Grundlagen der Analysis*, in L. S. van Benthem Jutting's Automath.
    Grundlagen,
    /// Matita's arithmetic, as Deducteam exported it to Agda. It needs `U : U`.
    Matita,
}

impl Origin {
    /// Its name in commands and tables.
    pub fn name(self) -> &'static str {
        match self {
            Self::Grundlagen => "grundlagen",
            Self::Matita => "matita",
        }
    }

    /// The text of the `.tt` file. It opens with comments that say what the translation changed.
    pub fn translate(self, checkout: &Path) -> Result<String, LabError> {
        match self {
            Self::Grundlagen => automath::translate(&automath_book(checkout)),
            Self::Matita => matita::translate(checkout),
        }
    }
}

/// The file of the Grundlagen in a checkout. A path that is no folder is taken for a book itself.
pub(crate) fn automath_book(checkout: &Path) -> std::path::PathBuf {
    if checkout.is_dir() { checkout.join("GrundLagen.aut") } else { checkout.into() }
}

/// Why a source could not be translated.
#[derive(Debug, thiserror::Error)]
#[error("expected {expected}, found {found}")]
struct Unexpected {
    expected: &'static str,
    found: String,
}

type Translated<T> = Result<T, Unexpected>;

fn unexpected<T>(expected: &'static str, found: Option<&str>) -> Translated<T> {
    let found = found.map_or("the end".into(), |text| format!("`{text:.60}`"));
    Err(Unexpected { expected, found: crate::common::table::one_line(&found) })
}

impl Unexpected {
    fn at(self, file: &str, line: usize) -> LabError {
        LabError::Usage(format!("{file}:{line}: {self}"))
    }
}
