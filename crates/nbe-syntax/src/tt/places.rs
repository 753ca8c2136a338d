//! Where each node was written. Only messages ask, so a command is parsed again to find out.

use crate::Span;
use rustc_hash::FxHashSet;
use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Where a node was written, and the name that it binds, which is empty if there is none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub span: Span,
    pub binder: Span,
}

#[derive(Clone, Copy, Debug)]
struct Start {
    first_label: u32,
    byte: u32,
}

#[derive(Debug, Default)]
struct Table {
    /// One for each command so far.
    starts: Vec<Start>,
    /// The origins in each command that has been asked about, by its first byte.
    origins: HashMap<u32, Vec<Origin>>,
    /// The telescopes that were read as applications, for each command that has any. That cannot be told without the context.
    applied: HashMap<u32, FxHashSet<u32>>,
}

#[derive(Debug, Default)]
pub(super) struct Places(Mutex<Table>);

impl Places {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn note_command(&self, first_label: u32, byte: u32) {
        self.table().starts.push(Start { first_label, byte });
    }

    pub fn note_applied(&self, command: u32, applied: FxHashSet<u32>) {
        self.table().applied.insert(command, applied);
    }

    /// `parse` gives the origins in the command at a byte, given its applied telescopes.
    pub fn origin(
        &self,
        label: u32,
        parse: impl FnOnce(u32, FxHashSet<u32>) -> Vec<Origin>,
    ) -> Option<Origin> {
        let Table { starts, origins, applied } = &mut *self.table();
        let command = starts.partition_point(|start| start.first_label <= label).checked_sub(1)?;
        let Start { first_label, byte } = starts[command];
        let origins = origins
            .entry(byte)
            .or_insert_with(|| parse(byte, applied.remove(&byte).unwrap_or_default()));
        origins.get((label - first_label) as usize).copied()
    }
}
