//! `.tt` files: commands over core terms, with a table that leads from each node back to the text.
//!
//! `terms`, `groups` and `commands` are the grammar, and give a tree with names. `resolve` turns that into
//! de Bruijn indices afterwards, because `where` names its variable behind the body. `places` finds
//! where a node was written.

mod commands;
mod groups;
mod places;
mod resolve;
mod script;
mod terms;

use crate::{Source, Span};
pub use commands::Reader;
use nbe_core::Meter;
use places::{Origin, Places};
pub use script::{Action, Command, Located, Relation, Script};

impl<'a> Script<'a> {
    /// Parses every command. A faulty one holds its error, and parsing goes on at the next.
    pub fn parse(source: &'a Source, meter: &mut Meter) -> Self {
        let script = Self::unread(source);
        Self { commands: Reader::new(&script, meter).collect(), ..script }
    }

    /// A script with no commands of its own, for a [`Reader`].
    pub fn unread(source: &'a Source) -> Self {
        Self { source, commands: Vec::new(), places: Places::default() }
    }

    /// Whether the node with this label was written as `?`, which is read as `star`.
    pub fn is_hole(&self, label: u32) -> bool {
        self.span(label).is_some_and(|span| self.source.slice(span) == "?")
    }

    /// The commands in order.
    pub fn commands(&self) -> &[Command] {
        &self.commands
    }

    fn origin(&self, label: u32) -> Option<Origin> {
        self.places.origin(label, |byte, applied| commands::origins(self.source, byte, applied))
    }

    /// Where the node with this label was written.
    pub fn span(&self, label: u32) -> Option<Span> {
        self.origin(label).map(|origin| origin.span)
    }

    /// The name that the node with this label binds.
    pub fn binder(&self, label: u32) -> Option<&'a str> {
        let name = self.source.slice(self.origin(label)?.binder);
        (!name.is_empty()).then_some(name)
    }
}
