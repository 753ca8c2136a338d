//! As much of a printed term as fits in a message: its start, or the part where it differs from another.

use crate::Shown;
use crate::print::MARK;
use nbe_core::Node;
use std::fmt::{self, Write};

/// The bytes that are shown of a text from its start.
const FROM_THE_START: usize = 400;
/// A place further in than this is shown with only what is near it.
const FAR: usize = 160;
const BEFORE: usize = 50;
const AFTER: usize = 50;

/// The position, in prefix order, of the first node at which two terms differ.
pub fn first_difference(
    one: impl Iterator<Item = Node>,
    other: impl Iterator<Item = Node>,
) -> Option<usize> {
    one.zip(other).position(|(one, other)| one != other)
}

impl Shown<'_> {
    /// The text, cut short to fit in a message.
    pub fn brief(self) -> String {
        self.around(0)
    }

    /// The text, cut so that the node at this position is in it.
    pub fn around(self, position: usize) -> String {
        let mut excerpt = Excerpt::default();
        _ = write!(excerpt, "{}", self.marking(position));
        let Excerpt { text, mark } = excerpt;
        let (from, to) = match mark {
            Some(mark) if mark > FAR => (mark - BEFORE, mark + AFTER),
            _ => (0, FROM_THE_START),
        };
        let (from, to) = (text.floor_char_boundary(from), text.floor_char_boundary(to));
        let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };
        [ellipsis(from > 0), &text[from..to], ellipsis(to < text.len())].concat()
    }
}

/// Keeps the end of the text before the mark, and stops the printer, by failing, when there is enough after it.
#[derive(Default)]
struct Excerpt {
    text: String,
    mark: Option<usize>,
}

impl Write for Excerpt {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        if piece == MARK {
            self.mark = Some(self.text.len());
            return Ok(());
        }
        self.text.push_str(piece);
        match self.mark {
            Some(mark) if self.text.len() > mark + FROM_THE_START => return Err(fmt::Error),
            None if self.text.len() > 8 * FAR => {
                self.text.drain(..self.text.floor_char_boundary(self.text.len() - 2 * FAR));
            }
            _ => {}
        }
        Ok(())
    }
}
