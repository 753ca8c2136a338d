//! Substitution: of universes for level parameters, of terms for indices, and of an index for a name.
//! Each remembers what it has done, so that a graph is not copied as a tree.

use super::Subst;
use super::terms::{Expr, Node, Opened, Store};
use crate::export::{Binder, ConstantId, Term, TermId};
use crate::universes::{Instance, UniverseList};
use nbe_meter::{Error, Meter, Result, deeper, deeper_at};
use rustc_hash::FxHashMap;

/// What has become of each term, under so many binders, in the substitution with this stamp.
pub(super) type Copies = FxHashMap<(Expr, u32, u32), Expr>;

/// One substitution. What it puts in has no loose indices, so nothing is ever shifted.
struct Walk<'a> {
    store: &'a mut Store,
    meter: &'a mut Meter,
    copies: &'a mut Copies,
    stamp: u32,
    change: Change<'a>,
}

#[derive(Clone, Copy)]
enum Change<'a> {
    /// The last of these is for the index zero.
    Instantiate(&'a [Expr]),
    /// So many of these variables are bound, from the first.
    Abstract(&'a Bound, u32),
}

/// Variables that are to be bound.
struct Bound {
    /// The place of each, by its name.
    places: FxHashMap<u32, u32>,
    oldest: u32,
}

impl Bound {
    fn new(names: &[u32]) -> Self {
        let oldest = names.iter().copied().min().unwrap_or(u32::MAX);
        Self { places: names.iter().copied().zip(0..).collect(), oldest }
    }
}

impl Walk<'_> {
    fn copy(&mut self, term: Expr, binders: u32, depth: u32) -> Result<Expr> {
        let (facts, node) = (self.store.facts(term), self.store.get(term));
        match (self.change, node) {
            (Change::Instantiate(_), _) if facts.loose <= binders => return Ok(term),
            (Change::Abstract(bound, _), _) if facts.free <= bound.oldest => return Ok(term),
            (Change::Instantiate(values), Node::Bound(index)) => {
                return values
                    .iter()
                    .rev()
                    .nth((index - binders) as usize)
                    .copied()
                    .ok_or(Error::IllScoped);
            }
            (Change::Abstract(bound, count), Node::Free(name))
                if let Some(place) = bound.places.get(&name).filter(|&&place| place < count) =>
            {
                return self.store.make(Node::Bound(binders + count - 1 - place), self.meter);
            }
            _ => {}
        }
        self.meter.spend(2)?;
        if let Some(&copy) = self.copies.get(&(term, binders, self.stamp)) {
            return Ok(copy);
        }
        let node =
            node.map(|part, more| deeper_at(depth, || self.copy(part, binders + more, depth + 1)))?;
        let copy = self.store.make_named(node, facts.name, self.meter)?;
        self.meter.make_room_in(self.copies)?;
        self.copies.insert((term, binders, self.stamp), copy);
        Ok(copy)
    }
}

impl Subst<'_> {
    fn change(&mut self, term: Expr, change: Change) -> Result<Expr> {
        /// To clear a table takes as long as it is large.
        const KEPT: usize = 256;
        self.copies.clear();
        self.copies.shrink_to(KEPT);
        deeper(|| {
            Walk {
                store: &mut self.store,
                meter: &mut self.meter,
                copies: &mut self.copies,
                stamp: 0,
                change,
            }
            .copy(term, 0, 0)
        })
    }

    /// Puts these values, which have no loose indices, for those of a body. The last is for zero.
    pub fn substitute(&mut self, body: Expr, values: &[Expr]) -> Result<Expr> {
        self.change(body, Change::Instantiate(values))
    }

    /// The name of each of these variables.
    fn names_of(&self, variables: &[Expr]) -> Result<Vec<u32>> {
        let names = variables.iter().map(|&variable| match self.store.get(variable) {
            Node::Free(name) => Ok(name),
            _ => Err(Error::Malformed),
        });
        names.collect()
    }

    /// A lambda or a function type over these variables.
    pub(crate) fn bind(&mut self, binder: Binder, variables: &[Expr], body: Expr) -> Result<Expr> {
        let names = self.names_of(variables)?;
        let bound = Bound::new(&names);
        let mut term = self.change(body, Change::Abstract(&bound, names.len() as u32))?;
        for (count, &name) in names.iter().enumerate().rev() {
            let Opened { ty, name, .. } = self.store.opened[name as usize];
            let domain = self.change(ty, Change::Abstract(&bound, count as u32))?;
            term = self.make_named(Node::Bind(binder, domain, term), name)?;
        }
        Ok(term)
    }

    /// Puts a value in the place of each of these variables. Neither the term nor a value has loose indices.
    pub(crate) fn replace(
        &mut self,
        term: Expr,
        variables: &[Expr],
        values: &[Expr],
    ) -> Result<Expr> {
        let bound = Bound::new(&self.names_of(variables)?);
        let body = self.change(term, Change::Abstract(&bound, variables.len() as u32))?;
        self.substitute(body, values)
    }

    /// A term with the context put in. The rules then ask the same of its parts, so the copies are kept.
    pub(super) fn in_context(&mut self, term: Expr) -> Result<Expr> {
        let (stamp, change) =
            (self.stamps.last().copied().unwrap_or(0), Change::Instantiate(&self.context));
        deeper(|| {
            Walk {
                store: &mut self.store,
                meter: &mut self.meter,
                copies: &mut self.caches.in_context,
                stamp,
                change,
            }
            .copy(term, 0, 0)
        })
    }

    /// A term of a constant, in these universes.
    pub(crate) fn import_of(
        &mut self,
        term: TermId,
        constant: ConstantId,
        universes: UniverseList,
    ) -> Result<Expr> {
        // That declaration may have been rejected.
        if !self.common.export.terms.get(term).is_closed() {
            return Err(Error::IllScoped);
        }
        let instance =
            self.common.universes.instance(self.common.export[constant].parameters, universes);
        self.import(term, instance)
    }

    /// A term of the export, with universes for its levels.
    pub(crate) fn import(&mut self, term: TermId, instance: Instance) -> Result<Expr> {
        let export = self.common.export;
        let entry = export.terms.get(term);
        let instance = instance.needed_by(entry);
        self.meter.spend(2)?;
        if let Some(&known) = self.caches.imported.get(&(term, instance)) {
            return Ok(known);
        }
        let find = |name| export.find(name).ok_or(Error::IllScoped);
        let mut part = |part| deeper(|| self.import(part, instance));
        let node = match entry.term {
            Term::Variable(index) => Node::Bound(index),
            Term::Apply(function, argument) => Node::Apply(part(function)?, part(argument)?),
            Term::Bind { binder, domain, body, .. } => {
                Node::Bind(binder, part(domain)?, part(body)?)
            }
            Term::Let { ty, value, body } => Node::Let(part(ty)?, part(value)?, part(body)?),
            Term::Project { structure, field, subject } => {
                Node::Project(find(structure)?, field, part(subject)?)
            }
            Term::Sort(level) => {
                Node::Sort(self.common.universes.evaluate(level, instance, &mut self.meter)?)
            }
            Term::Constant(name, levels) => Node::Constant(
                find(name)?,
                self.common.universes.evaluate_list(levels, instance, &mut self.meter)?,
            ),
            Term::Number(place) => Node::Number(
                self.store.numbers.insert_full(export.numbers[place as usize].clone()).0 as u32,
            ),
            Term::Text(place) => Node::Text(place),
        };
        let imported = self.store.make_named(node, entry.term.bound_name(), &mut self.meter)?;
        self.meter.make_room_in(&self.caches.imported)?;
        self.caches.imported.insert((term, instance), imported);
        Ok(imported)
    }
}
