//! The tester's own terms. They have names, and share nothing with the checker's.

use serde_json::{Map, Value};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(crate) type Name = Arc<str>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Level {
    Zero,
    Successor(Arc<Level>),
    Max(Arc<[Level; 2]>),
    ImpredicativeMax(Arc<[Level; 2]>),
    Parameter(Name),
}

impl Level {
    /// Its value, given that of each parameter.
    pub fn at(&self, parameter: &impl Fn(&str) -> u32) -> u32 {
        match self {
            Self::Zero => 0,
            Self::Successor(level) => level.at(parameter) + 1,
            Self::ImpredicativeMax(pair) if pair[1].at(parameter) == 0 => 0,
            Self::Max(pair) | Self::ImpredicativeMax(pair) => {
                pair[0].at(parameter).max(pair[1].at(parameter))
            }
            Self::Parameter(name) => parameter(name),
        }
    }

    /// What is under its successors, and how many those are.
    fn offset(&self) -> (&Self, u32) {
        let Self::Successor(level) = self else { return (self, 0) };
        let (base, count) = level.offset();
        (base, count + 1)
    }

    /// The greater of two, as Lean writes that once it has replaced a parameter.
    fn max([left, right]: [Self; 2]) -> Self {
        let absorbs = |whole: &Self, part: &Self| {
            *part == Self::Zero
                || matches!(whole, Self::Max(pair) if pair.contains(part))
                || whole.offset().0 == part.offset().0 && whole.offset().1 >= part.offset().1
        };
        match (absorbs(&left, &right), absorbs(&right, &left)) {
            (true, _) => left,
            (_, true) => right,
            _ => Self::Max(Arc::new([left, right])),
        }
    }

    fn impredicative_max([left, right]: [Self; 2]) -> Self {
        if right.at(&|_| 0) > 0 {
            Self::max([left, right])
        } else if right == Self::Zero || left == right || left.at(&|_| 2) <= 1 {
            right
        } else {
            Self::ImpredicativeMax(Arc::new([left, right]))
        }
    }

    fn substituted(&self, levels: &[(Name, Level)]) -> Self {
        let both = |pair: &[Level; 2]| pair.each_ref().map(|level| level.substituted(levels));
        match self {
            _ if levels.iter().all(|(name, level)| *level == Self::Parameter(name.clone())) => {
                self.clone()
            }
            Self::Zero => Self::Zero,
            Self::Successor(level) => Self::Successor(level.substituted(levels).into()),
            Self::Max(pair) => Self::max(both(pair)),
            Self::ImpredicativeMax(pair) => Self::impredicative_max(both(pair)),
            Self::Parameter(name) => levels
                .iter()
                .find(|(other, _)| other == name)
                .map_or(self, |(_, level)| level)
                .clone(),
        }
    }
}

/// A bound variable. No two binders that are written apart have one identity, so substitution cannot capture.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    pub identity: u64,
    pub name: Name,
    pub ty: Term,
}

impl Variable {
    pub fn new(name: &str, ty: Term) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { identity: NEXT.fetch_add(1, Relaxed), name: name.into(), ty }
    }

    pub fn term(&self) -> Term {
        Node::Variable(self.identity).into()
    }
}

pub(crate) fn terms_of(variables: &[Variable]) -> Vec<Term> {
    variables.iter().map(Variable::term).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binder {
    Lambda,
    Pi,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Node {
    Variable(u64),
    /// A de Bruijn index, which need not be in scope.
    Index(u32),
    Sort(Level),
    Constant(Name, Vec<Level>),
    Apply(Term, Term),
    Bind(Binder, Variable, Term),
    Let(Variable, Term, Term),
    Project(Name, u32, Term),
    Number(Name),
    Text(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term(pub Arc<Node>);

impl From<Node> for Term {
    fn from(node: Node) -> Self {
        Self(node.into())
    }
}

impl Term {
    pub fn constant(name: &str, levels: &[Level]) -> Self {
        Node::Constant(name.into(), levels.to_vec()).into()
    }

    pub fn apply(&self, arguments: &[Term]) -> Self {
        arguments
            .iter()
            .fold(self.clone(), |function, argument| Node::Apply(function, argument.clone()).into())
    }

    pub fn under(self, binder: Binder, variables: &[Variable]) -> Self {
        variables
            .iter()
            .rev()
            .fold(self, |body, variable| Node::Bind(binder, variable.clone(), body).into())
    }

    /// Its function and its arguments.
    pub fn spine(&self) -> (&Node, Vec<Term>) {
        let Node::Apply(function, argument) = &*self.0 else { return (&self.0, Vec::new()) };
        let (head, mut arguments) = function.spine();
        arguments.push(argument.clone());
        (head, arguments)
    }

    /// The variables of a function type, and its result.
    pub fn telescope(&self) -> (Vec<Variable>, Term) {
        let (mut variables, mut rest) = (Vec::new(), self);
        while let Node::Bind(Binder::Pi, variable, body) = &*rest.0 {
            variables.push(variable.clone());
            rest = body;
        }
        (variables, rest.clone())
    }

    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        let parts = match &*self.0 {
            Node::Apply(first, second) | Node::Bind(_, Variable { ty: first, .. }, second) => {
                [Some(first), Some(second), None]
            }
            Node::Let(variable, value, body) => [Some(&variable.ty), Some(value), Some(body)],
            Node::Project(.., subject) => [Some(subject), None, None],
            _ => [None; 3],
        };
        parts.into_iter().flatten()
    }

    pub fn has(&self, is_sought: &mut impl FnMut(&Node) -> bool) -> bool {
        is_sought(&self.0) || self.parts().any(|part| part.has(is_sought))
    }

    /// Replaces the outermost parts for which `new` gives something, from the left.
    pub fn replaced(&self, new: &mut impl FnMut(&Term) -> Option<Term>) -> Self {
        new(self).unwrap_or_else(|| match &*self.0 {
            Node::Apply(function, argument) => {
                Node::Apply(function.replaced(new), argument.replaced(new)).into()
            }
            Node::Bind(binder, variable, body) => Node::Bind(
                *binder,
                Variable { ty: variable.ty.replaced(new), ..variable.clone() },
                body.replaced(new),
            )
            .into(),
            Node::Let(variable, value, body) => Node::Let(
                Variable { ty: variable.ty.replaced(new), ..variable.clone() },
                value.replaced(new),
                body.replaced(new),
            )
            .into(),
            Node::Project(structure, field, subject) => {
                Node::Project(structure.clone(), *field, subject.replaced(new)).into()
            }
            _ => self.clone(),
        })
    }

    /// A type with these levels, and these arguments for its first variables.
    pub fn instantiated(&self, levels: &[(Name, Level)], arguments: &[Term]) -> Self {
        let (variables, result) = self.telescope();
        let (taken, others) = variables.split_at(arguments.len().min(variables.len()));
        result.under(Binder::Pi, others).replaced(&mut |term| match &*term.0 {
            Node::Variable(identity) => taken
                .iter()
                .position(|variable| variable.identity == *identity)
                .map(|place| arguments[place].clone()),
            Node::Sort(level) => Some(Node::Sort(level.substituted(levels)).into()),
            Node::Constant(name, own) => Some(Self::constant(
                name,
                &Vec::from_iter(own.iter().map(|level| level.substituted(levels))),
            )),
            _ => None,
        })
    }
}

/// A constant, as its record will state it.
#[derive(Clone, Debug)]
pub(crate) struct Constant {
    /// The key of its record, or in a block that of its list.
    pub kind: &'static str,
    pub name: Name,
    pub levels: Vec<Name>,
    pub ty: Term,
    pub value: Option<Term>,
    /// For a recursor: each constructor, the number of its fields, and the rule.
    pub rules: Vec<(Name, usize, Term)>,
    /// Its other fields, with names spelt out.
    pub facts: Map<String, Value>,
}

impl Constant {
    pub fn new(kind: &'static str, name: &str, levels: &[Name], ty: Term, facts: Value) -> Self {
        let Value::Object(facts) = facts else { unreachable!("facts are written as an object") };
        Self {
            kind,
            name: name.into(),
            levels: levels.to_vec(),
            ty,
            value: None,
            rules: Vec::new(),
            facts,
        }
    }

    pub fn is_of_block(&self) -> bool {
        matches!(self.kind, "types" | "ctors" | "recs")
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        [&self.ty].into_iter().chain(&self.value).chain(self.rules.iter().map(|rule| &rule.2))
    }
}

/// The types of one `inductive` or `mutual`, as they are written.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub levels: Vec<Name>,
    pub parameters: usize,
    pub types: Vec<Inductive>,
    pub is_unsafe: bool,
}

/// Its type and those of its constructors begin with the parameters.
#[derive(Clone, Debug)]
pub(crate) struct Inductive {
    pub name: Name,
    pub ty: Term,
    pub constructors: Vec<(Name, Term)>,
}
