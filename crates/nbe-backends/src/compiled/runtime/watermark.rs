//! A mark on a deep stack, below which nothing has changed since the last collection, so that a minor one need not look there.
//!
//! It is a frame whose continuation has been swapped for one that stops the machine. So the inner loop pays nothing for it.

use super::layout::{self, FRAME_WORDS};
use super::memory::{Memory, Watermark};
use super::value::{LINK, TAG, Value};

/// The mark is set at least this many words down.
const DEPTH: usize = 1 << 10;

impl Memory {
    /// The words at the bottom of the stack that hold nothing young.
    pub fn settled(&self) -> usize {
        self.watermark.map_or(0, |mark| mark.at)
    }

    /// Sets the mark, if the stack is deep enough. All that the stack holds must be old.
    pub(super) fn set_watermark(&mut self) {
        let depth = if self.is_cramped { FRAME_WORDS } else { DEPTH };
        // A frame ends with its link, and no value has that tag.
        let deep = &self.stack[..self.registers.height.saturating_sub(depth)];
        let base = deep.iter().rposition(|word| word & TAG == LINK).map_or(0, |link| link + 1);
        if base > FRAME_WORDS {
            let (at, mark) = (base - FRAME_WORDS, self.shared(layout::WATERMARK));
            let displaced = Value(std::mem::replace(&mut self.stack[at], mark.0));
            self.watermark = Some(Watermark { at, displaced });
        }
    }

    pub(super) fn remove_watermark(&mut self) {
        if let Some(Watermark { at, displaced }) = self.watermark.take() {
            self.stack[at] = displaced.0;
        }
    }

    /// The machine has popped the mark, with a value for it. This gives the value to the frame that belongs there, and sets the mark lower.
    pub fn pass_watermark(&mut self) {
        if let Some(Watermark { displaced, .. }) = self.watermark.take() {
            self.set_watermark();
            self.push_frame(displaced);
            self.enter(self.registers.value);
        }
    }
}
