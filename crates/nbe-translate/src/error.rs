//! Why a source could not be translated.

/// Why a source could not be translated.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TranslateError {
    /// A file could not be read.
    #[error(transparent)]
    Read(#[from] nbe_syntax::ReadError),
    /// It has something that is wrong, or is not understood. This gives the file, the line and the cause.
    #[error("{0}")]
    Refused(String),
}

/// What is wrong at one place of a source.
#[derive(Debug, thiserror::Error)]
#[error("expected {expected}, found {found}")]
pub(crate) struct Unexpected {
    expected: &'static str,
    found: String,
}

pub(crate) type Translated<T> = Result<T, Unexpected>;

pub(crate) fn unexpected<T>(expected: &'static str, found: Option<&str>) -> Translated<T> {
    let found = found.map_or("the end".into(), |text| format!("`{text:.60}`"));
    Err(Unexpected { expected, found: nbe_syntax::one_line(&found) })
}

impl Unexpected {
    pub fn at(self, file: &str, line: usize) -> TranslateError {
        TranslateError::Refused(format!("{file}:{line}: {self}"))
    }
}
