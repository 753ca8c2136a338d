//! Type errors in the user's own names, with large types cut short.

use crate::{Fault, TypeError};
use nbe_core::{Node, Tree};
use nbe_syntax::{Diagnostic, Names, Script, Span, first_difference};

const NODES_SHOWN: usize = 200;
/// A tree with sharing can be huge, so a difference is looked for only this far.
const NODES_SEARCHED: usize = 1 << 20;
/// Keeping apart binders that the user named alike is slow, so past this many nodes they are named by depth.
const NODES_NAMED: usize = 500;

fn around(tree: &Tree, position: usize, names: &Names, script: &Script) -> String {
    let Ok((term, labels)) = tree.excerpt(position + NODES_SHOWN) else { return "…".into() };
    let named = labels.into_iter().filter(|_| position < NODES_NAMED);
    let binders: Vec<_> = named.map(|label| script.binder(label?)).collect();
    names.show(&term).with_binders(&binders).around(position)
}

pub(crate) fn show(tree: &Tree, names: &Names, script: &Script) -> String {
    around(tree, 0, names, script)
}

/// Two terms, each cut so that the place where they first differ is in it.
pub(crate) fn contrast([one, other]: [&Tree; 2], names: &Names, script: &Script) -> [String; 2] {
    let [ours, theirs] =
        [one, other].map(|tree| tree.subtrees().map(Tree::node).take(NODES_SEARCHED));
    let position = first_difference(ours, theirs).unwrap_or(0);
    [one, other].map(|tree| around(tree, position, names, script))
}

/// Lines for what was needed and what there is.
pub(crate) fn expected_and_found([expected, found]: [String; 2]) -> Vec<String> {
    let is_same = expected == found;
    let lines = [format!("expected: {expected}"), format!("found:    {found}")];
    lines.into_iter().chain(is_same.then(|| "they differ past what can be shown".into())).collect()
}

pub(crate) fn explain(
    error: &TypeError,
    names: &mut Names,
    script: &Script,
    command: Span,
) -> Diagnostic {
    for label in &error.binders {
        names.push(label.and_then(|label| script.binder(label)).unwrap_or("_"));
    }
    let show = |tree: &Tree| show(tree, names, script);
    let pair = |expected, found| expected_and_found([expected, found]);
    let notes = match &error.fault {
        Fault::Mismatch { expected, found } | Fault::NotTheElement { expected, found } => {
            expected_and_found(contrast([expected, found], names, script))
        }
        Fault::Constructor { expected, found } => pair(show(expected), type_of_constructor(*found)),
        Fault::Elimination { expected, found } => pair(shape(*expected).into(), show(found)),
        Fault::NeedsAnnotation if error.term.node() == Node::Lambda => {
            vec!["help: annotate a lambda before you apply it, as in `(\\x. t : A -> B) a`".into()]
        }
        Fault::NeedsAnnotation => vec!["help: annotate it with its type, as in `(t : A)`".into()],
        Fault::LargeType => {
            vec![
                "help: `normalise`, `assert` and `reject` take large types after `: Type`".into(),
                "help: with `--type-in-type`, `U` is a member of `U`".into(),
            ]
        }
        _ => Vec::new(),
    };
    error.binders.iter().for_each(|_| names.pop());
    let span = error.term.label().and_then(|label| script.span(label)).unwrap_or(command);
    Diagnostic::new(span, error.fault.to_string(), notes)
}

fn type_of_constructor(constructor: Node) -> String {
    match constructor {
        Node::Numeral(_) | Node::Suc => "Nat".into(),
        Node::Element { size, .. } => format!("Enum {size}"),
        Node::Lambda => shape(Node::Pi).into(),
        Node::Pair => shape(Node::Sigma).into(),
        Node::Proof => shape(Node::Prf).into(),
        _ => "U".into(),
    }
}

fn shape(former: Node) -> &'static str {
    match former {
        Node::Pi => "a function type",
        Node::Sigma => "a pair type",
        _ => "a type `Prf A`",
    }
}
