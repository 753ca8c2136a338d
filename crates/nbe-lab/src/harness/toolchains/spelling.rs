//! Untyped workloads as the peers take them: as programs, or as data for an interpreter.

use crate::workloads::Task;
use nbe_core::{Index, Node, Tree};

/// The files of a peer's program, and which workloads it has.
pub(super) struct Export {
    pub files: Vec<(String, String)>,
    pub supported: Vec<bool>,
}

/// The one or two closed untyped terms of a task.
pub(super) fn untyped_terms(task: &Task) -> Option<Vec<Tree>> {
    match task {
        Task::Untyped(terms) => Some(terms.iter().map(crate::workloads::program::tree).collect()),
        Task::Convert(left, right) => {
            Some([left, right].map(crate::workloads::program::tree).into())
        }
        _ => None,
    }
}

/// GHC takes minutes to optimise a term of tens of thousands of nodes.
pub(crate) const MOST_NATIVE_NODES: usize = 5000;

/// The untyped terms of a task, if they are small enough to be compiled by GHC.
pub(super) fn native_terms(task: &Task) -> Option<Vec<Tree>> {
    untyped_terms(task)
        .filter(|terms| terms.iter().all(|term| term.subtrees().count() <= MOST_NATIVE_NODES))
}

/// Whether a variable is applied to itself, as in a fixed point, on which a strict peer loops.
pub(super) fn has_self_application(term: &Tree) -> bool {
    term.subtrees().any(
        |part| matches!(part.parts(), (Node::Apply, [function, argument]) if function == argument),
    )
}

pub(super) fn prefix_code(term: &Tree) -> impl Iterator<Item = u32> {
    term.subtrees().map(|part| match part.node() {
        Node::Var(Index(index)) => 32 * index,
        Node::Lambda => 5,
        _ => 6,
    })
}

/// An interpreter, and for each workload a file with a line for each of its terms.
pub(super) fn in_prefix_code(tasks: &[&Task], name: &str, interpreter: String) -> Export {
    let line =
        |term: &Tree| prefix_code(term).map(|word| format!("{word} ")).collect::<String>() + "\n";
    let texts: Vec<Option<String>> =
        tasks.iter().map(|task| Some(untyped_terms(task)?.iter().map(line).collect())).collect();
    let files = texts
        .iter()
        .enumerate()
        .filter_map(|(number, text)| Some((format!("w{number}"), text.clone()?)));
    Export {
        files: files.chain([(name.into(), interpreter)]).collect(),
        supported: texts.iter().map(Option::is_some).collect(),
    }
}

/// The words of a language with native closures.
pub(super) struct Spelling {
    pub lambda: fn(&str, &str) -> String,
    /// The head of an application that is under no lambda.
    pub outermost_head: fn(&str) -> String,
    /// A name, its value as a term and as text, and the body.
    pub bind: fn(&str, &Tree, &str, &str) -> String,
}

impl Spelling {
    /// The term as an expression that builds its value. A redex becomes the language's own `let`.
    pub fn native(&self, term: &Tree, depth: u32, is_outermost: bool) -> String {
        let (name, beside) = (format!("x{depth}"), |part| self.native(part, depth, is_outermost));
        nbe_core::deeper(|| match term.parts() {
            (Node::Lambda, [body]) => (self.lambda)(&name, &self.native(body, depth + 1, false)),
            (Node::Apply, [function, value]) if function.node() == Node::Lambda => (self.bind)(
                &name,
                value,
                &beside(value),
                &self.native(&function.children()[0], depth + 1, is_outermost),
            ),
            (Node::Var(index), _) => format!("x{}", depth - 1 - index.0),
            (_, parts) if is_outermost && parts[0].children().is_empty() => {
                format!(
                    "(apply {} {})",
                    (self.outermost_head)(&beside(&parts[0])),
                    beside(&parts[1])
                )
            }
            (_, parts) => format!("(apply {} {})", beside(&parts[0]), beside(&parts[1])),
        })
    }
}
