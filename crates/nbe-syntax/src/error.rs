//! What can be wrong with the text of a file.

use crate::lexer::Token;
use crate::{Diagnostic, Source, Span, habits};

/// A fault in the text, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}")]
#[non_exhaustive]
pub struct SyntaxError {
    /// Where.
    pub span: Span,
    /// What.
    pub problem: Problem,
    /// What to write instead, if that can be guessed.
    pub help: Option<String>,
}

/// The kinds of [`SyntaxError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// The grammar allows no such token here.
    #[error("expected {expected}, found {found}")]
    Unexpected {
        /// What could stand here.
        expected: &'static str,
        /// What does.
        found: String,
    },
    /// Bytes outside a comment are in no encoding that is read.
    #[error("these bytes are not valid UTF-8 or UTF-16: the file may be in a legacy code page")]
    Encoding,
    /// Nothing in scope has this name.
    #[error("`{0}` is not in scope")]
    Unbound(String),
    /// A budget or a limit was exceeded.
    #[error("{0}")]
    Exhausted(nbe_core::Error),
    /// A binding mentions itself, in a dialect where that is no recursion.
    #[error("the binding of `{0}` mentions itself")]
    Recursive(String),
}

pub(crate) type Parsed<T> = Result<T, Box<SyntaxError>>;

impl SyntaxError {
    pub(crate) fn exhausted(span: Span, error: nbe_core::Error) -> Box<Self> {
        Box::new(Self { span, problem: Problem::Exhausted(error), help: None })
    }

    /// `since` is where the command or term began; a habit is looked for from there on.
    pub(crate) fn unexpected(
        source: &Source,
        language: crate::Language,
        since: Span,
        (token, span): (Token, Span),
        expected: &'static str,
    ) -> Box<Self> {
        Box::new(if source.slice(span).starts_with('\u{FFFD}') {
            Self { span, problem: Problem::Encoding, help: Some("save the file as UTF-8".into()) }
        } else {
            let problem = Problem::Unexpected { expected, found: source.describe(token, span) };
            let rest = source.text().get(span.end as usize..).unwrap_or_default();
            Self {
                span,
                problem,
                help: habits::for_text(source.slice(since.to(span)), rest, language),
            }
        })
    }

    /// The error in a form that can be shown with its source line.
    pub fn diagnostic(&self) -> Diagnostic {
        let notes = self.help.iter().map(|help| format!("help: {help}"));
        Diagnostic::new(self.span, self.problem.to_string(), notes.collect())
    }
}
