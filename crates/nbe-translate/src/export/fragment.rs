//! The part of the calculus that Coq and Agda both have, and writing a term of it by templates.

use nbe_core::{Budget, Meter, Node, Tree};
use nbe_syntax::{Action, Diagnostic, Located, Relation, Script};
use std::collections::BTreeSet;

/// One command. A type of `None` is the word `Type`.
#[allow(missing_docs, reason = "each is the command of its name")]
pub enum Statement {
    Assume(Tree),
    Define(Tree, Tree),
    Normalise(Tree),
    Equal { left: Tree, right: Tree, ty: Option<Tree>, holds: bool },
    Checks { term: Tree, ty: Option<Tree>, holds: bool },
}

/// A file in the fragment that both targets have.
#[derive(Default)]
pub struct Fragment {
    pub(super) statements: Vec<Statement>,
    /// For each statement, the number of its command.
    pub(super) commands: Vec<usize>,
    pub(super) enumerations: BTreeSet<u32>,
}

/// The file has been checked within the user's budget, and what is left to do is linear in it.
fn meter() -> Meter {
    Meter::new(Budget::default().with_fuel(u64::MAX / 4))
}

/// The first node that the targets lack.
fn outside_the_fragment(term: &Tree) -> Option<&Tree> {
    use Node::{Prf, Proof, Singleton, Star, Substitute, Where};
    term.subtrees()
        .find(|part| matches!(part.node(), Singleton | Prf | Proof | Star | Where | Substitute))
}

impl Fragment {
    /// The commands of a script that is known to hold.
    pub fn of(script: &Script) -> Result<Self, Diagnostic> {
        let mut fragment = Self::default();
        for (number, command) in script.commands().iter().enumerate() {
            let mut admit = |term: &Located| {
                let refuse = |span, why: String| Diagnostic::new(span, why, Vec::new());
                let tree = term
                    .tree(&mut meter())
                    .map_err(|error| refuse(command.span, error.to_string()))?;
                if let Some(part) = outside_the_fragment(&tree) {
                    let span =
                        part.label().and_then(|label| script.span(label)).unwrap_or(command.span);
                    return Err(refuse(
                        span,
                        "Coq and Agda have no singletons and no `Prf`".into(),
                    ));
                }
                fragment.enumerations.extend(term.term().nodes().filter_map(|node| match node {
                    Node::Enum(size) | Node::Case(size) | Node::Element { size, .. } => Some(size),
                    _ => None,
                }));
                Ok(tree)
            };
            let statements = match &command.action {
                Ok(Action::Assume { ty }) => {
                    let ty = admit(ty)?;
                    let shifted = |earlier| ty.shift(earlier, &mut meter()).ok();
                    (0..command.declares.len() as u32)
                        .filter_map(shifted)
                        .map(Statement::Assume)
                        .collect()
                }
                Ok(Action::Define { ty, value }) => {
                    vec![Statement::Define(admit(ty)?, admit(value)?)]
                }
                Ok(Action::Normalise { term, ty: Some(ty) }) => {
                    vec![Statement::Normalise(Tree::new(
                        Node::Annotate,
                        [admit(term)?, admit(ty)?],
                    ))]
                }
                Ok(Action::Normalise { term, ty: None } | Action::Evaluate { term }) => {
                    vec![Statement::Normalise(admit(term)?)]
                }
                Ok(Action::Assert { left, relation, right, ty }) => vec![Statement::Equal {
                    left: admit(left)?,
                    right: admit(right)?,
                    ty: ty.as_ref().map(admit).transpose()?,
                    holds: *relation != Relation::Unequal,
                }],
                Ok(Action::Reject { term, ty }) => {
                    vec![Statement::Checks {
                        term: admit(term)?,
                        ty: ty.as_ref().map(admit).transpose()?,
                        holds: false,
                    }]
                }
                _ => Vec::new(),
            };
            fragment.statements.extend(statements);
            fragment.commands.resize(fragment.statements.len(), number);
        }
        Ok(fragment)
    }

    /// Each statement, with the length of its context.
    pub(super) fn in_context(&self) -> impl Iterator<Item = (&Statement, u32)> {
        self.statements.iter().scan(0, |level, statement| {
            let before = *level;
            *level += u32::from(matches!(statement, Statement::Assume(_) | Statement::Define(..)));
            Some((statement, before))
        })
    }
}

/// A term in a target's syntax. `template` gives the text of a node, in which `@` stands for the
/// variable that it binds, and `$2;` for its third child.
pub(super) fn spell(term: &Tree, level: u32, template: fn(Node) -> String) -> String {
    fn write(term: &Tree, level: u32, template: fn(Node) -> String, out: &mut String) {
        if let Node::Var(index) = term.node() {
            return out.push_str(&format!("x{}", level - 1 - index.0));
        }
        let text = template(term.node()).replace('@', &format!("x{level}"));
        for (position, piece) in text.split('$').enumerate() {
            match piece
                .split_once(';')
                .and_then(|(child, rest)| Some((child.parse::<usize>().ok()?, rest)))
            {
                Some((child, rest)) if position > 0 => {
                    let inside = level + u32::from(term.node().binds(child));
                    nbe_core::deeper(|| write(&term.children()[child], inside, template, out));
                    out.push_str(rest);
                }
                _ => out.push_str(piece),
            }
        }
    }
    let mut out = String::new();
    write(term, level, template, &mut out);
    out
}

/// ` $1; $2;` and so on: the branches and the target of a `case`.
pub(super) fn operands(branches: u32) -> String {
    (1..=branches + 1).map(|child| format!(" ${child};")).collect()
}

pub(super) fn each(size: u32, text: impl Fn(u32) -> String) -> String {
    (0..size).map(text).collect()
}
