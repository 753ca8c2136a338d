//! The lab's own programs, from text to the terms that a backend is given.
//!
//! These are constants of this crate, and its tests run every one. So a fault in one is a bug, and
//! panics.

use nbe_check::{Checker, Outcome, Session};
use nbe_core::{Backend, Entry, Meter, Normaliser, Result, Term, Tree};
use nbe_syntax::{Action, Located, Names, Script, Source, parse_lam};

/// Workloads must be made whatever the user's budget is.
pub(crate) fn meter() -> Meter {
    Meter::new(nbe_host::budget().with_fuel(u64::MAX / 4))
}

pub(crate) fn backend(name: &str) -> Backend {
    nbe_backends::find(name).expect("a registered backend")
}

pub(crate) fn source(text: &str) -> Source {
    Source::decode("built-in program", text).expect("a built-in program is text")
}

pub(crate) fn untyped(text: &str) -> Term {
    parse_lam(&source(text), &mut meter()).remove(0).expect("a built-in term parses").term
}

/// How many commands of a file hold under a backend, and how many there are.
pub(crate) fn commands_holding(text: &str, backend: &Backend) -> (usize, usize) {
    let source = source(text);
    let script = Script::parse(&source, &mut meter());
    let mut session = Session::new(&script, backend.start());
    let outcomes = std::iter::from_fn(|| session.step(&mut meter()));
    (
        outcomes.filter(|outcome| matches!(outcome, Outcome::Held | Outcome::Normal(_))).count(),
        script.commands().len(),
    )
}

/// A checked term in its context.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub context: Vec<Entry>,
    pub names: Names,
    pub term: Term,
    pub ty: Term,
}

impl Program {
    /// From declarations of one name each, and then one `normalise`.
    pub fn new(text: &str) -> Self {
        let source = source(text);
        let script = Script::parse(&source, &mut meter());
        let mut checker = Checker::new(backend("auto").start());
        let check = |checker: &mut Checker, term: &Located, ty: Option<&Tree>| {
            let term = term.tree(&mut meter()).expect("fits in memory");
            let checked = match ty {
                Some(ty) => checker.check(&term, ty, &mut meter()),
                None => checker.check_type(&term, &mut meter()),
            };
            checked.expect("a built-in program checks")
        };
        let flat = |tree: &Tree| tree.to_term(&mut meter()).expect("fits in memory");
        let (mut context, mut names) = (Vec::new(), Names::default());
        for command in script.commands() {
            let (ty, value) = match command.action.as_ref().expect("a built-in program parses") {
                Action::Assume { ty } => (ty, None),
                Action::Define { ty, value } | Action::Normalise { term: value, ty: Some(ty) } => {
                    (ty, Some(value))
                }
                other => panic!("a built-in program holds {other:?}"),
            };
            let ty = check(&mut checker, ty, None);
            let value = value.map(|value| check(&mut checker, value, Some(&ty)));
            if let ([], Some(term)) = (&command.declares[..], &value) {
                return Self { context, names, term: flat(term), ty: flat(&ty) };
            }
            context.push(Entry { ty: flat(&ty), value: value.as_ref().map(flat) });
            checker.push(ty, value, &mut meter()).expect("fits in memory");
            names.push(&command.declares[0]);
        }
        panic!("a built-in program ends in `normalise`")
    }

    /// Builds the context, normalises, and leaves the normaliser as it was.
    pub fn normalise(&self, normaliser: &mut dyn Normaliser, meter: &mut Meter) -> Result<Term> {
        let mut pushed = 0;
        let context = self
            .context
            .iter()
            .try_for_each(|entry| normaliser.push(entry, meter).map(|()| pushed += 1));
        let normal = context.and_then(|()| normaliser.normalise(&self.term, &self.ty, meter));
        (0..pushed).for_each(|_| normaliser.pop());
        normal
    }

    /// A checker in this context.
    pub fn checker(&self, backend: &Backend) -> Checker {
        let mut checker = Checker::new(backend.start());
        for Entry { ty, value } in &self.context {
            checker.push(tree(ty), value.as_ref().map(tree), &mut meter()).expect("fits in memory");
        }
        checker
    }

    pub fn show(&self, term: &Term) -> String {
        self.names.show(term).to_string()
    }
}

pub(crate) fn tree(term: &Term) -> Tree {
    Tree::from_term(term, &mut meter()).expect("fits in memory")
}
