//! Terms as a [`Computer`](super::Computer) sees them, with no levels, and no types on binders.

use dashu_int::UBig;
use nbe_kernel::Export;
use nbe_kernel::arithmetic::bits;
use nbe_kernel::export::{self, Binder, ConstantId, Free, TermId};
use nbe_meter::{Limit, Meter, Result};

/// One node of a term.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    /// A de Bruijn index.
    Variable(u32),
    /// The export says what it is.
    Constant(ConstantId),
    /// A function and its argument.
    Apply(TermId, TermId),
    /// Its body.
    Lambda(TermId),
    /// A value, and the body in which it is the nearest variable.
    Let(TermId, TermId),
    /// A structure, the place of one of its fields, and the subject.
    Project(ConstantId, u32, TermId),
    /// A literal of `Nat`, by its place among the [numbers](Program::number).
    Number(u32),
    /// A literal of `String`, by its place among the export's texts.
    Text(u32),
    /// A type, or something else that has been left out. Whatever needs to know more of it must give up.
    Unknown,
}

/// The terms of an export, and after them those that stand for values of `glued`. A handle never changes its meaning.
pub struct Program<'e> {
    /// What is being checked.
    pub export: &'e Export,
    /// Each with a bound on its free variables.
    added: Vec<(Term, u32)>,
    numbers: Vec<UBig>,
}

impl<'e> Program<'e> {
    pub(crate) fn new(export: &'e Export) -> Self {
        Self { export, added: Vec::new(), numbers: Vec::new() }
    }

    /// Adds a term whose free variables are below `range`.
    pub(crate) fn add(&mut self, term: Term, range: u32, meter: &mut Meter) -> Result<TermId> {
        meter.spend(2)?;
        meter.make_room(&mut self.added, 1)?;
        let place = Limit::Arena.admit((self.export.terms() + self.added.len()) as u64)?;
        self.added.push((term, range));
        Ok(TermId(place))
    }

    pub(crate) fn add_number(&mut self, number: UBig, meter: &mut Meter) -> Result<TermId> {
        meter.spend((bits(&number) / 64) as u32)?;
        let place = Limit::Arena.admit((self.export.numbers.len() + self.numbers.len()) as u64)?;
        self.numbers.push(number);
        self.add(Term::Number(place), 0, meter)
    }

    /// The number of a literal.
    pub fn number(&self, place: u32) -> &UBig {
        let own = &self.export.numbers;
        own.get_index(place as usize).unwrap_or_else(|| &self.numbers[place as usize - own.len()])
    }

    fn added(&self, term: TermId) -> Option<&(Term, u32)> {
        self.added.get((term.0 as usize).checked_sub(self.export.terms())?)
    }

    /// The outermost node of a term.
    pub fn term(&self, term: TermId) -> Term {
        if let Some((added, _)) = self.added(term) {
            return *added;
        }
        let export = self.export;
        match export.terms.get(term).term {
            export::Term::Variable(index) => Term::Variable(index),
            export::Term::Constant(name, _) => {
                export.find(name).map_or(Term::Unknown, Term::Constant)
            }
            export::Term::Apply(function, argument) => Term::Apply(function, argument),
            export::Term::Bind { binder: Binder::Lambda, body, .. } => Term::Lambda(body),
            export::Term::Let { value, body, .. } => Term::Let(value, body),
            export::Term::Project { structure, field, subject } => match export.find(structure) {
                Some(structure) => Term::Project(structure, field, subject),
                None => Term::Unknown,
            },
            export::Term::Number(place) => Term::Number(place),
            export::Term::Text(place) => Term::Text(place),
            export::Term::Sort(_) | export::Term::Bind { .. } => Term::Unknown,
        }
    }

    /// A set that holds the free variables of a term. The value of a declaration has none, unless that is rejected.
    pub fn free(&self, term: TermId) -> Free<'e> {
        match self.added(term) {
            Some(&(_, range)) => Free::Below(range),
            None => self.export.terms.free(self.export.terms.get(term)),
        }
    }
}
