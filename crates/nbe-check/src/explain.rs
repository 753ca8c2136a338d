//! Type errors in the user's own names, with large types cut short.

use crate::{Fault, TypeError};
use nbe_core::{Node, Tree};
use nbe_syntax::{Diagnostic, Names, Script, Span};

const NODES_SHOWN: usize = 200;

pub(crate) fn show(tree: &Tree, names: &Names, script: &Script) -> String {
    let Ok((term, labels)) = tree.excerpt(NODES_SHOWN) else { return "…".into() };
    let binders: Vec<_> = labels.into_iter().map(|label| script.binder(label?)).collect();
    names.show(&term).with_binders(&binders).brief()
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
    let pair = |expected: String, found: String| {
        vec![format!("expected: {expected}"), format!("found:    {found}")]
    };
    let notes = match &error.fault {
        Fault::Mismatch { expected, found } | Fault::NotTheElement { expected, found } => {
            pair(show(expected), show(found))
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
