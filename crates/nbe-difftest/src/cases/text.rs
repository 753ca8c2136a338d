//! Cases as text. Variables are named by level.

use super::trees::{Edit, tree};
use nbe_core::{Entry, Term};
use nbe_syntax::Names;

pub(crate) fn names(length: usize) -> Names {
    (0..length).map(|level| format!("v{level}")).collect()
}

pub(crate) fn untyped_names(term: &Term) -> Names {
    names(term.untyped_scope().unwrap_or(0) as usize)
}

pub(crate) fn declarations(context: &[Entry]) -> String {
    let declare = |(level, Entry { ty, value }): (usize, &Entry)| {
        let show = |term: &Term| names(level).show(&tree(term).plain().term()).to_string();
        match value {
            Some(value) => format!("def v{level} : {} = {}\n", show(ty), show(value)),
            None => format!("assume v{level} : {}\n", show(ty)),
        }
    };
    context.iter().enumerate().map(declare).collect()
}
