//! Type errors in the user's own names, with large types cut short.

use crate::error::Explanation;
use crate::{Fault, TypeError};
use nbe_core::{Node, Stall, Tree};
use nbe_syntax::{Diagnostic, Names, Script, Span, first_difference};

const HOLE: &str = "a hole is still to be filled";
const MOTIVE: &str =
    "help: a motive is written with no lambda, as in `natrec (n. A) base step target`";
/// In characters.
const LONGEST_COMPUTED: usize = 100;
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
    let span = error.term.label().and_then(|label| script.span(label)).unwrap_or(command);
    let is_hole = is_hole(error, script);
    let mut notes = match &error.fault {
        _ if is_hole => goal_and_context(&error.explanation, names, script),
        Fault::Constructor { found: Node::Lambda, expected } if error.explanation.is_motive => {
            let mut notes = pair(show(expected), shape(Node::Pi).into());
            notes.push(MOTIVE.into());
            notes
        }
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
    notes.extend(computed(error, names, script));
    error.binders.iter().for_each(|_| names.pop());
    Diagnostic::new(span, if is_hole { HOLE.into() } else { error.fault.to_string() }, notes)
}

/// Lines on what a backend was doing when its budget ended.
pub(crate) fn stalled(Stall { goal, binders, unfolded }: &Stall, names: &Names) -> Vec<String> {
    let sides = Vec::from_iter(
        goal.iter().map(|side| names.show(side).within(names.level(), *binders).brief()),
    );
    let mut notes = match &sides[..] {
        [left, right] => vec![format!("comparing: {left}"), format!("with:      {right}")],
        _ => vec![format!("computing the type: {}", sides.concat())],
    };
    if !unfolded.is_empty() {
        let most = Vec::from_iter(unfolded.iter().map(|&level| names.of(level)));
        notes.push(format!("unfolded most: {}", most.join(", ")));
    }
    notes
}

/// A `?` is read as `star`, which never checks.
pub(crate) fn is_hole(error: &TypeError, script: &Script) -> bool {
    error.term.label().is_some_and(|label| script.is_hole(label))
}

fn goal_and_context(explanation: &Explanation, names: &Names, script: &Script) -> Vec<String> {
    let show = |tree: &Tree| show(tree, names, script);
    let local = |(index, ty)| format!("given: {} : {}", show(&Tree::var(index as u32)), show(ty));
    let goal = match &explanation.goal {
        Some(goal) => format!("goal:  {}", show(goal)),
        None => "goal:  not known here; annotate the hole, as in `(? : A)`".into(),
    };
    explanation.locals.iter().enumerate().rev().map(local).chain([goal]).collect()
}

/// What the types of a refusal compute to, as far as their first difference, where that is short and says more.
fn computed(
    TypeError { fault, explanation, .. }: &TypeError,
    names: &Names,
    script: &Script,
) -> Vec<String> {
    let found = match fault {
        Fault::Mismatch { found, .. } | Fault::Elimination { found, .. } => Some(found),
        _ => None,
    };
    let show = |tree: &Tree| show(tree, names, script);
    let normal = match &explanation.computed {
        [Some(expected), Some(found)] => contrast([expected, found], names, script).map(Some),
        sides => sides.each_ref().map(|side| side.as_ref().map(show)),
    };
    let written = [explanation.goal.as_ref(), found].map(|side| side.map(show));
    let sides = ["what is expected", "what is found"].into_iter().zip(written).zip(normal);
    let line = |((side, written), normal): ((&str, Option<String>), Option<String>)| {
        let is_short = |normal: &String| normal.chars().count() <= LONGEST_COMPUTED;
        let normal =
            normal.filter(|normal| is_short(normal) && Some(normal) != written.as_ref())?;
        Some(format!("{side} computes to {normal}"))
    };
    sides.filter_map(line).collect()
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
