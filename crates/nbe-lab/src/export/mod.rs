//! Checked `.tt` files as Coq and as Agda.
//!
//! Both have functions and pairs with eta, a universe, numbers and enumerations. Neither has
//! singletons or our proof irrelevance, so a file with those is refused. No text of the user's is
//! written: variables are named by level.

mod agda;
mod caveats;
mod coq;

pub(crate) use coq::{
    Checking, PRELUDE as COQ_PRELUDE, error_line as coq_error_line, question as coq_question,
};

use crate::Status;
use crate::common::files::parsing_meter;
use caveats::Caveat;
use nbe_check::{Outcome, Session};
use nbe_core::{Budget, Meter, Node, Tree};
use nbe_syntax::{Action, Diagnostic, Located, Relation, Script, Source};
use std::collections::BTreeSet;

/// A type checker that we did not write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Coq, or Rocq. Its kernel alone decides each `assert`.
    Coq,
    /// Agda, which cannot go on after an error. So the file ends with the first `reject` or `!=`, at
    /// which Agda must fail.
    Agda,
}

/// One command. A type of `None` is the word `Type`.
pub(crate) enum Statement {
    Assume(Tree),
    Define(Tree, Tree),
    Normalise(Tree),
    Equal { left: Tree, right: Tree, ty: Option<Tree>, holds: bool },
    Checks { term: Tree, ty: Option<Tree>, holds: bool },
}

/// A file in the fragment that both targets have.
#[derive(Default)]
pub(crate) struct Fragment {
    statements: Vec<Statement>,
    /// For each statement, the number of its command.
    commands: Vec<usize>,
    enumerations: BTreeSet<u32>,
}

/// A file in a target's language.
pub struct Exported {
    /// The whole file.
    pub text: String,
    /// The commands at which the target may fail, in their order.
    pub caveats: Vec<Caveat>,
}

/// Checks a `.tt` file, and writes it in the target's language.
pub fn export(
    source: &Source,
    target: Target,
    budget: Budget,
    type_in_type: bool,
) -> Result<Exported, (Status, Diagnostic)> {
    let script = Script::parse(source, &mut parsing_meter(source, budget));
    let mut session = Session::new(&script, crate::workloads::program::backend("auto").start())
        .type_in_type(type_in_type);
    let mut caveats = Vec::new();
    for (number, command) in script.commands().iter().enumerate() {
        let outcome = session.run(command, &mut Meter::new(budget));
        caveats.extend(caveats::of_refusal(number, command, session.refusal()));
        let status = Status::of(&outcome);
        if let Outcome::Unparsed(why) | Outcome::Failed(why) | Outcome::Exhausted(why) = outcome {
            return Err((status, why));
        }
    }
    let fragment = Fragment::of(&script).map_err(|why| (Status::Unreadable, why))?;
    let (option, text) = match target {
        Target::Coq => ("Unset Universe Checking.\n", fragment.coq(Checking::Lazily)),
        Target::Agda => ("{-# OPTIONS --type-in-type #-}\n", fragment.agda()),
    };
    if !fragment.enumerations.is_empty() {
        caveats.extend(caveats::of_eta(&script, budget, type_in_type));
    }
    if target == Target::Coq {
        caveats.extend(caveats::of_numerals(&script));
        caveats.extend(caveats::of_conversion(&script, budget, type_in_type));
    }
    caveats.sort_by_key(|caveat| caveat.command);
    Ok(Exported { text: if type_in_type { option.to_string() + &text } else { text }, caveats })
}

/// The first node that the targets lack.
pub(crate) fn outside_the_fragment(term: &Tree) -> Option<&Tree> {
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
                    .tree(&mut crate::workloads::program::meter())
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
                    let shifted =
                        |earlier| ty.shift(earlier, &mut crate::workloads::program::meter()).ok();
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
                Ok(Action::Normalise { term, ty: None }) => {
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
    fn in_context(&self) -> impl Iterator<Item = (&Statement, u32)> {
        self.statements.iter().scan(0, |level, statement| {
            let before = *level;
            *level += u32::from(matches!(statement, Statement::Assume(_) | Statement::Define(..)));
            Some((statement, before))
        })
    }
}

/// A term in a target's syntax. `template` gives the text of a node, in which `@` stands for the
/// variable that it binds, and `$2;` for its third child.
fn spell(term: &Tree, level: u32, template: fn(Node) -> String) -> String {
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
fn operands(branches: u32) -> String {
    (1..=branches + 1).map(|child| format!(" ${child};")).collect()
}

fn each(size: u32, text: impl Fn(u32) -> String) -> String {
    (0..size).map(text).collect()
}
