//! The evaluator by substitution, after Lean's own kernel: shared terms, a fresh name for each binder that is opened, and
//! a cache for each kind of question. It shares no evaluation and no conversion with `glued`.

mod building;
mod conversion;
mod reduce;
mod substitute;
mod terms;
mod type_of;

use crate::evaluator::{Common, Evaluator, Shape};
use crate::export::{Binder, ConstantId, Name, TermId};
use crate::universes::{Instance, Universe, UniverseList};
use nbe_meter::{Error, Expected, Limit, Meter, Result, deeper};
use reduce::Projections;
use rustc_hash::{FxHashMap, FxHashSet};
use substitute::Copies;
use terms::Store;
pub use terms::{Arguments, Expr, Node};

/// The store is emptied between declarations once it has so many terms, which is about the size of `glued`'s arena.
const KEPT_TERMS: usize = 1 << 14;

/// Each holds the results of a function, and so saves time and changes nothing else.
#[derive(Default)]
struct Caches {
    imported: FxHashMap<(TermId, Instance), Expr>,
    in_context: Copies,
    /// Types that the rules have checked, and types that were only worked out.
    checked: FxHashMap<Key, Expr>,
    types: FxHashMap<Expr, Expr>,
    cores: FxHashMap<(Expr, Projections), Expr>,
    heads: FxHashMap<Expr, Expr>,
    /// Questions that have held, each just as it was asked. Conversion is not transitive, so no other may be inferred.
    successes: FxHashSet<(Expr, Expr)>,
    /// Calls of one definition whose arguments differ.
    failures: FxHashSet<(Expr, Expr)>,
}

/// A term of the export, and the stamp of the nearest entry of the context that it mentions. Variables have fresh names, so
/// Lean's key, which is the term with those put in, would tell apart just as many.
type Key = (TermId, Instance, u32);

/// The oracle, against which other evaluators are tested.
pub struct Subst<'e> {
    common: Common<'e>,
    meter: Meter,
    store: Store,
    caches: Caches,
    /// Those of one substitution.
    copies: Copies,
    context: Vec<Expr>,
    /// For each entry of the context, a number that no other entry has had.
    stamps: Vec<u32>,
    last_stamp: u32,
    /// Calls that are [taken](Self::assume) to have these results.
    assumptions: Vec<(Expr, Expr)>,
    /// How many more questions may be asked inside those that are open.
    depth_left: u32,
}

impl<'e> Subst<'e> {
    /// With no terms yet.
    pub fn new(common: Common<'e>) -> Self {
        Self {
            common,
            meter: Meter::default(),
            store: Store::default(),
            caches: Caches::default(),
            copies: Copies::default(),
            context: Vec::new(),
            stamps: Vec::new(),
            last_stamp: 0,
            assumptions: Vec::new(),
            depth_left: u32::MAX,
        }
    }

    /// This with a bound on how deep questions nest, for terms that have not been checked.
    pub(crate) fn with_depth(self, depth_left: u32) -> Self {
        Self { depth_left, ..self }
    }

    /// Asks one question inside another. That costs a step, since a cycle of questions may find all else in the caches.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.meter.spend(1)?;
        self.depth_left = self.depth_left.checked_sub(1).ok_or(Error::Limit(Limit::Nesting))?;
        let result = deeper(|| work(self));
        self.depth_left += 1;
        result
    }

    /// Whether it holds no term, so that no earlier handle is valid.
    pub fn is_empty(&self) -> bool {
        self.store.len() == 0
    }

    /// The one term with this node.
    pub(crate) fn make(&mut self, node: Node) -> Result<Expr> {
        self.store.make(node, &mut self.meter)
    }

    pub(crate) fn apply_to(&mut self, function: Expr, arguments: &[Expr]) -> Result<Expr> {
        self.store.apply(function, arguments, &mut self.meter)
    }

    pub(crate) fn call(
        &mut self,
        constant: ConstantId,
        universes: UniverseList,
        arguments: &[Expr],
    ) -> Result<Expr> {
        let function = self.make(Node::Constant(constant, universes))?;
        self.apply_to(function, arguments)
    }

    /// The function and the arguments of a term, once no lambda or `let` is at its head.
    fn seen_through(&mut self, mut term: Expr) -> Result<(Expr, Arguments)> {
        loop {
            let (function, arguments) = self.store.spine(term);
            let Some(next) = self.bind_step(function, &arguments)? else {
                return Ok((function, arguments));
            };
            term = next;
        }
    }

    fn body_of(&mut self, binder: Expr) -> Result<Expr> {
        let (binder, _) = self.seen_through(binder)?;
        let Node::Bind(.., body) = self.store.get(binder) else {
            return Err(Expected::Function.into());
        };
        Ok(body)
    }
}

impl<'e> Evaluator<'e> for Subst<'e> {
    type Value = Expr;
    type Key = Key;

    fn common(&mut self) -> (&mut Common<'e>, &mut Meter) {
        (&mut self.common, &mut self.meter)
    }

    fn begin(&mut self, may_keep: bool) {
        self.truncate(0);
        if !may_keep || self.store.len() > KEPT_TERMS {
            (self.store, self.caches, self.last_stamp) = Default::default();
        }
    }

    fn push(&mut self, value: Expr, _: Expr) -> Result<()> {
        self.last_stamp += 1;
        self.context.push(value);
        self.stamps.push(self.last_stamp);
        Ok(())
    }

    fn truncate(&mut self, length: usize) {
        self.context.truncate(length);
        self.stamps.truncate(length);
    }

    fn evaluate(&mut self, term: TermId, instance: Instance) -> Result<Expr> {
        let term = self.import(term, instance)?;
        self.in_context(term)
    }

    fn key(&mut self, term: TermId, instance: Instance) -> Result<Option<Key>> {
        let terms = &self.common.export.terms;
        let entry = terms.get(term);
        let nearest = terms
            .free(entry)
            .nearest()
            .map_or(0, |index| self.stamps[self.stamps.len() - 1 - index as usize]);
        Ok(entry.is_shared().then_some((term, instance.needed_by(entry), nearest)))
    }

    fn recall(&self, key: Key) -> Option<Expr> {
        self.caches.checked.get(&key).copied()
    }

    fn remember(&mut self, key: Key, ty: Expr) {
        self.caches.checked.insert(key, ty);
    }

    fn variable(&mut self, level: u32, ty: Expr) -> Result<Expr> {
        self.store.fresh(ty, level, &mut self.meter)
    }

    fn sort(&mut self, universe: Universe) -> Result<Expr> {
        self.make(Node::Sort(universe))
    }

    fn constant(&mut self, constant: ConstantId, universes: UniverseList) -> Result<Expr> {
        self.call(constant, universes, &[])
    }

    fn apply(&mut self, function: Expr, arguments: &[Expr]) -> Result<Expr> {
        self.apply_to(function, arguments)
    }

    fn project(&mut self, structure: ConstantId, field: u32, subject: Expr) -> Result<Expr> {
        self.make(Node::Project(structure, field, subject))
    }

    fn pi(&mut self, name: Name, variable: Expr, body: Expr) -> Result<Expr> {
        let Node::Free(fresh) = self.store.get(variable) else { return Err(Error::Malformed) };
        self.store.opened[fresh as usize].name = name;
        self.bind(Binder::Pi, &[variable], body)
    }

    fn shape(&mut self, value: Expr) -> Result<Shape<Expr>> {
        let (function, _) = self.seen_through(value)?;
        Ok(match self.store.get(function) {
            Node::Sort(universe) => Shape::Sort(universe),
            Node::Bind(binder, ..) => Shape::Bind(binder, self.store.facts(function).name),
            Node::Constant(constant, universes) => Shape::Constant(constant, universes),
            Node::Free(name) => Shape::Variable(self.store.opened[name as usize].level),
            Node::Project(structure, field, subject) => {
                Shape::Projection(structure, field, subject)
            }
            Node::Text(place) => Shape::Text(place),
            _ => Shape::Number(self.as_number(function).ok_or(Error::IllScoped)?),
        })
    }

    fn arguments(&mut self, value: Expr) -> Result<Vec<Expr>> {
        Ok(self.seen_through(value)?.1.into_vec())
    }

    fn domain(&mut self, head: Expr, binder: Binder) -> Result<Option<Expr>> {
        let (head, _) = self.seen_through(head)?;
        Ok(match self.store.get(head) {
            Node::Bind(found, domain, _) if found == binder => Some(domain),
            _ => None,
        })
    }

    fn is_dependent(&mut self, binder: Expr) -> Result<bool> {
        self.body_of(binder).map(|body| self.store.facts(body).loose > 0)
    }

    fn instantiate(&mut self, binder: Expr, argument: Expr) -> Result<Expr> {
        let body = self.body_of(binder)?;
        self.substitute(body, &[argument])
    }

    fn head(&mut self, value: Expr) -> Result<Expr> {
        self.whnf(value)
    }

    fn type_of(&mut self, value: Expr) -> Result<Expr> {
        self.infer(value)
    }

    fn are_equal(&mut self, left: Expr, right: Expr) -> Result<bool> {
        self.is_equal(left, right)
    }
}
