//! The libraries that have a translator.

use crate::{TranslateError, automath, matita};
use std::path::Path;

/// A library that has a translator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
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
    pub fn translate(self, checkout: &Path) -> Result<String, TranslateError> {
        match self {
            Self::Grundlagen => automath::translate(&automath_book(checkout)),
            Self::Matita => matita::translate(checkout),
        }
    }
}

/// The file of the Grundlagen in a checkout. A path that is no folder is taken for a book itself.
pub fn automath_book(checkout: &Path) -> std::path::PathBuf {
    if checkout.is_dir() { checkout.join("GrundLagen.aut") } else { checkout.into() }
}
