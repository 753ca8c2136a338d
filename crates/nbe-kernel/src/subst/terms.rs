//! Terms that are shared: each is made once, so two are the same exactly if their handles are.

use crate::Set;
use crate::arithmetic::bits;
use crate::export::{Binder, ConstantId, Name};
use crate::universes::{Universe, UniverseList};
use dashu_int::UBig;
use nbe_meter::{Counter, Limit, Meter, Result};
use smallvec::{SmallVec, smallvec};

/// The handle of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expr(u32);

impl Expr {
    /// How many terms are older.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One node of a term. A literal is a place among the numbers of the store, or the texts of the export.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub enum Node {
    /// A de Bruijn index.
    Bound(u32),
    /// The variable of a binder that has been opened. Its name is the place of its [`Opened`].
    Free(u32),
    Sort(Universe),
    Constant(ConstantId, UniverseList),
    Apply(Expr, Expr),
    /// A domain and a body.
    Bind(Binder, Expr, Expr),
    /// A type, a value and a body.
    Let(Expr, Expr, Expr),
    Project(ConstantId, u32, Expr),
    Number(u32),
    Text(u32),
}

impl Node {
    /// The terms directly inside it, from the left.
    pub(crate) fn parts(self) -> SmallVec<[Expr; 3]> {
        match self {
            Self::Apply(first, second) | Self::Bind(_, first, second) => smallvec![first, second],
            Self::Let(ty, value, body) => smallvec![ty, value, body],
            Self::Project(.., subject) => smallvec![subject],
            _ => SmallVec::new(),
        }
    }

    /// This with each part changed, from the left. `change` is told how many binders of this node the part is under.
    #[inline]
    pub(crate) fn map<E>(
        self,
        mut change: impl FnMut(Expr, u32) -> Result<Expr, E>,
    ) -> Result<Self, E> {
        Ok(match self {
            Self::Apply(function, argument) => {
                Self::Apply(change(function, 0)?, change(argument, 0)?)
            }
            Self::Bind(binder, domain, body) => {
                Self::Bind(binder, change(domain, 0)?, change(body, 1)?)
            }
            Self::Let(ty, value, body) => {
                Self::Let(change(ty, 0)?, change(value, 0)?, change(body, 1)?)
            }
            Self::Project(structure, field, subject) => {
                Self::Project(structure, field, change(subject, 0)?)
            }
            _ => self,
        })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// One more than its greatest loose index.
    pub loose: u32,
    /// One more than the name of its newest free variable.
    pub free: u32,
    /// For a binder, the first name that it was given. That is only for messages.
    pub name: Name,
}

#[derive(Clone, Copy)]
pub(super) struct Opened {
    pub ty: Expr,
    /// Its place in the rules' context, if it is there.
    pub level: u32,
    /// For messages.
    pub name: Name,
}

/// From the first.
pub type Arguments = SmallVec<[Expr; 8]>;

#[derive(Default)]
pub(super) struct Store {
    nodes: Set<Node>,
    facts: Vec<Facts>,
    pub numbers: Set<UBig>,
    pub opened: Vec<Opened>,
}

impl Store {
    pub fn len(&self) -> usize {
        self.facts.len()
    }

    #[inline]
    pub fn get(&self, term: Expr) -> Node {
        self.nodes[term.0 as usize]
    }

    #[inline]
    pub fn facts(&self, term: Expr) -> Facts {
        self.facts[term.0 as usize]
    }

    #[inline]
    pub fn make(&mut self, node: Node, meter: &mut Meter) -> Result<Expr> {
        self.make_named(node, Name::ANONYMOUS, meter)
    }

    pub fn make_named(&mut self, node: Node, name: Name, meter: &mut Meter) -> Result<Expr> {
        meter.spend(4)?;
        if self.nodes.len() == self.nodes.capacity() {
            meter.reserve(96 * self.nodes.len())?;
        }
        let (place, is_new) = self.nodes.insert_full(node);
        if is_new {
            meter.count(Counter::Allocations, 1);
            let both = |first: Expr, second: Expr, binders: u32| {
                let (first, second) = (self.facts(first), self.facts(second));
                (first.loose.max(second.loose.saturating_sub(binders)), first.free.max(second.free))
            };
            let (loose, free) = match node {
                Node::Bound(index) => (index + 1, 0),
                Node::Free(name) => (0, name + 1),
                Node::Apply(function, argument) => both(function, argument, 0),
                Node::Bind(_, domain, body) => both(domain, body, 1),
                Node::Let(ty, value, body) => {
                    let (ours, theirs) = (both(ty, body, 1), both(value, body, 1));
                    (ours.0.max(theirs.0), ours.1.max(theirs.1))
                }
                Node::Project(.., subject) => both(subject, subject, 0),
                Node::Sort(_) | Node::Constant(..) | Node::Number(_) | Node::Text(_) => (0, 0),
            };
            self.facts.push(Facts { loose, free, name });
        }
        Limit::Arena.admit(place as u64).map(Expr)
    }

    /// A variable with a name that no other has.
    pub fn fresh(&mut self, ty: Expr, level: u32, meter: &mut Meter) -> Result<Expr> {
        meter.count(Counter::NamesDrawn, 1);
        self.opened.push(Opened { ty, level, name: Name::ANONYMOUS });
        self.make(Node::Free(self.opened.len() as u32 - 1), meter)
    }

    pub fn number(&mut self, number: UBig, meter: &mut Meter) -> Result<Expr> {
        meter.spend((bits(&number) / 64) as u32)?;
        let place = self.numbers.insert_full(number).0;
        self.make(Node::Number(place as u32), meter)
    }

    pub fn apply(&mut self, function: Expr, arguments: &[Expr], meter: &mut Meter) -> Result<Expr> {
        arguments.iter().try_fold(function, |function, &argument| {
            self.make(Node::Apply(function, argument), meter)
        })
    }

    pub fn function(&self, mut term: Expr) -> Expr {
        while let Node::Apply(function, _) = self.get(term) {
            term = function;
        }
        term
    }

    pub fn spine(&self, mut term: Expr) -> (Expr, Arguments) {
        let mut arguments = Arguments::new();
        while let Node::Apply(function, argument) = self.get(term) {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        (term, arguments)
    }
}
