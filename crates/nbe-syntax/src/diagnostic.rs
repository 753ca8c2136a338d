//! Messages that show their place: the source line, and a caret under it.

use crate::{Source, Span};
use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};

/// Bytes of a long line that are shown on each side of the place.
const WINDOW: usize = 60;

/// A message about a place in a [`Source`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The place.
    pub span: Span,
    /// The cause, in a line.
    pub message: String,
    /// Further lines, such as the expected and the found type.
    pub notes: Vec<String>,
    is_warning: bool,
}

impl Diagnostic {
    /// A message with its place and its further lines.
    pub fn new(span: Span, message: String, notes: Vec<String>) -> Self {
        Self { span, message, notes, is_warning: false }
    }

    /// A message about something that is allowed, and may be a mistake.
    pub fn warning(span: Span, message: String, notes: Vec<String>) -> Self {
        Self { span, message, notes, is_warning: true }
    }

    /// The message with the line of `source` that it is about, with ANSI colours or without.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        let (line, at) = source.line_around(self.span);
        let at = line.floor_char_boundary(at);
        let from = if line.len() <= 2 * WINDOW {
            0
        } else {
            line.floor_char_boundary(at.saturating_sub(WINDOW))
        };
        let to = line.floor_char_boundary(from + 2 * WINDOW);
        let end = line.ceil_char_boundary(at + (self.span.end - self.span.start) as usize).min(to);
        let ellipsis = |cut: bool| if cut { "..." } else { "" };
        let (before, after) = (ellipsis(from > 0), ellipsis(to < line.len()));
        let window = format!("{before}{}{after}", &line[from..to]);
        let marked = at - from + before.len()..end - from + before.len();

        let name = source.name_at(self.span);
        let number = source.line(self.span);
        let snippet = Snippet::source(window).line_start(number).fold(false);
        let snippet = snippet.annotation(AnnotationKind::Primary.span(marked));
        let title = if self.is_warning { Level::WARNING } else { Level::ERROR }
            .primary_title(&self.message);
        let report = if from == 0 {
            title.element(snippet.path(name))
        } else {
            // The renderer would count the column from the start of the window.
            let column = line[..at].chars().count() + 1;
            title.element(Origin::path(name).line(number).char_column(column)).element(snippet)
        };
        let report =
            report.elements(self.notes.iter().map(|note| Level::NOTE.no_name().message(note)));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[report])
    }
}

/// A name or token, cut short if it is absurdly long.
pub(crate) fn clip(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.into(),
    }
}
