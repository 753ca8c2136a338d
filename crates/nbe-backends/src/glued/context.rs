//! The context, and the checker's types held as thunks in it.

use super::conversion::{Cache, Goal, alike};
use super::evaluator::{Closure, Environment, Quoter, Run, Shape, Thunk, Value};
use nbe_core::{Error, Handle, Head, Level, Meter, Node, Result, Term, Tree, Types};
use std::rc::Rc;

/// The parts of a value that a message shows, and that a `where` may hold before it is normalised.
const PARTS_SHOWN: u64 = 200;
const PARTS_QUOTED: u64 = 1 << 16;

/// One entry of the context, and the environment before it.
pub(super) struct Binding {
    pub outer: Environment,
    pub ty: Thunk,
    pub value: Option<Tree>,
}

#[derive(Default)]
pub(super) struct Context {
    pub environment: Environment,
    pub bindings: Vec<Binding>,
    pub cache: Cache,
}

/// How the questions that can take long are answered.
pub(super) trait Solver {
    fn decide(&mut self, context: &mut Context, goal: Goal, meter: &mut Meter) -> Result<bool>;

    /// The weak head normal form of a type.
    fn head(&mut self, _: &mut Context, ty: &Thunk, meter: &mut Meter) -> Result<Value> {
        Run::new(meter).finish(|| ty.head())
    }

    /// The normal form of a term at a type, or with none of a type.
    fn normalise(
        &mut self,
        context: &mut Context,
        term: &Term,
        ty: Option<&Term>,
        meter: &mut Meter,
    ) -> Result<Term> {
        context.normalise(term, ty, meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term>;

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool>;

    /// The context has shrunk to this length.
    fn truncate(&mut self, _length: usize) {}
}

impl Context {
    pub fn level(&self) -> Level {
        Level(self.environment.length())
    }

    pub fn load(&self, term: &Term, meter: &mut Meter) -> Result<Thunk> {
        Ok(Thunk::written(&Tree::in_scope(term, self.level(), meter)?, &self.environment))
    }

    /// With no type, `U`, at which types of any size are read and compared.
    pub fn load_type(&self, ty: Option<&Term>, meter: &mut Meter) -> Result<Thunk> {
        ty.map_or_else(|| Ok(Thunk::constant(Node::Universe)), |ty| self.load(ty, meter))
    }

    pub fn normalise(&self, term: &Term, ty: Option<&Term>, meter: &mut Meter) -> Result<Term> {
        let (term, ty) = (self.load(term, meter)?, self.load_type(ty, meter)?);
        Run::new(meter).read_back(term, Some(ty), self.level())
    }

    pub fn bind(&mut self, ty: Thunk, value: Option<&Tree>) {
        let variable = match value {
            Some(value) => Thunk::definition(ty.clone(), value, &self.environment),
            None => Thunk::variable(self.level(), Some(&ty)),
        };
        let inner = self.environment.extend(variable);
        let outer = std::mem::replace(&mut self.environment, inner);
        self.bindings.push(Binding { outer, ty, value: value.cloned() });
    }

    fn thunk(&self, held: &Handle) -> Result<Thunk> {
        match held {
            Handle::Syntax(closed) => Ok(Thunk::code(closed, &self.environment)),
            Handle::Value(value) => value.downcast_ref().cloned().ok_or(Error::Malformed),
        }
    }
}

fn held<T: Clone + 'static>(value: &T) -> Handle {
    Handle::Value(Rc::new(value.clone()))
}

fn closure(family: &Handle) -> Result<&Closure> {
    let Handle::Value(family) = family else { return Err(Error::Malformed) };
    family.downcast_ref().ok_or(Error::Malformed)
}

/// A normaliser over glued values.
pub(crate) struct Glued<S> {
    pub(super) context: Context,
    pub(super) solver: S,
}

impl<S: Solver> Types for Glued<S> {
    fn bind(&mut self, ty: &Handle, value: Option<&Tree>, meter: &mut Meter) -> Result<()> {
        meter.spend(2)?;
        self.context.thunk(ty).map(|ty| self.context.bind(ty, value))
    }

    fn unbind(&mut self) {
        if let Some(binding) = self.context.bindings.pop() {
            self.context.environment = binding.outer;
            self.solver.truncate(self.context.bindings.len());
        }
    }

    fn hold(&mut self, term: &Tree) -> Handle {
        held(&Thunk::written(term, &self.context.environment))
    }

    fn hold_family(&mut self, body: &Tree) -> Handle {
        let binder = Tree::new(Node::Lambda, [body.clone()]);
        held(&Closure { binder, environment: self.context.environment.clone() })
    }

    /// A value has levels, which mean the same in a longer context.
    fn weaken(&mut self, held: &Handle, _: u32, _: &mut Meter) -> Result<Handle> {
        Ok(held.clone())
    }

    /// A value holds the definitions that it uses.
    fn strengthen(&mut self, held: &Handle, _: &Tree, _: &mut Meter) -> Result<Handle> {
        Ok(held.clone())
    }

    fn instantiate(&mut self, family: &Handle, at: &Tree, meter: &mut Meter) -> Result<Handle> {
        meter.spend(2)?;
        Ok(held(&closure(family)?.instance(&Thunk::written(at, &self.context.environment))))
    }

    fn open(&mut self, family: &Handle) -> Result<Handle> {
        Ok(held(&closure(family)?.instance(&Thunk::code(&Tree::var(0), &self.context.environment))))
    }

    fn head(&mut self, ty: &Handle, meter: &mut Meter) -> Result<(Head, Handle)> {
        if let Handle::Syntax(constant) = ty
            && let (node @ (Node::Universe | Node::Nat | Node::Enum(_)), _) = constant.parts()
        {
            return Ok((Head::Constant(node), ty.clone()));
        }
        let thunk = self.context.thunk(ty)?;
        let value = match thunk.head() {
            Ok(known) => known,
            Err(_) => self.solver.head(&mut self.context, &thunk, meter)?,
        };
        let head = match value.shape() {
            Shape::Pi(function) => Head::Pi(held(&function.domain), held(&function.family)),
            Shape::Sigma(pair) => Head::Sigma(held(&pair.domain), held(&pair.family)),
            Shape::Singleton { element, tag } => Head::Singleton(held(element), held(tag)),
            Shape::Prf(content) => Head::Prf(held(content)),
            Shape::Constant(node) => Head::Constant(*node),
            _ => Head::Neutral,
        };
        // The type keeps its names, unless another evaluator found its head.
        Ok((head, if thunk.head().is_ok() { ty.clone() } else { held(&value.thunk()) }))
    }

    fn is_written_singleton(&mut self, ty: &Handle) -> bool {
        let text = self.context.thunk(ty).ok().and_then(|ty| ty.text());
        text.is_some_and(|(ty, _)| ty.node() == Node::Singleton)
    }

    /// Conversion may well need no head at all.
    fn equal_early(
        &mut self,
        left: &Handle,
        right: &Handle,
        meter: &mut Meter,
    ) -> Result<Option<bool>> {
        self.equal(left, right, None, meter).map(Some)
    }

    fn equal(
        &mut self,
        left: &Handle,
        right: &Handle,
        ty: Option<&Handle>,
        meter: &mut Meter,
    ) -> Result<bool> {
        let (left, right) = (self.context.thunk(left)?, self.context.thunk(right)?);
        if alike(&left, &right, u64::MAX, meter)? {
            return Ok(true);
        }
        let ty = self.context.thunk(ty.unwrap_or(&Node::Universe.into()))?;
        self.decide(Goal { left, right, ty: Some(ty) }, meter)
    }

    fn quote(&mut self, ty: &Handle, meter: &mut Meter) -> Result<Tree> {
        let ty = self.context.thunk(ty)?;
        if let Some(quoted) =
            Quoter::new(&self.context.environment, PARTS_QUOTED).whole(&ty, meter)?
        {
            return Ok(quoted);
        }
        let universe = Thunk::constant(Node::Universe);
        let normal = Run::new(meter).read_back(ty, Some(universe), self.context.level())?;
        Tree::from_term(&normal, meter)
    }

    fn show(&mut self, held: &Handle) -> Tree {
        let quoter = Quoter::new(&self.context.environment, PARTS_SHOWN);
        let shown = self
            .context
            .thunk(held)
            .and_then(|thunk| quoter.cut_short(&thunk, &mut Meter::default()));
        shown.unwrap_or_else(|_| Tree::ellipsis())
    }
}

impl<S: Solver> Glued<S> {
    pub(super) fn decide(&mut self, goal: Goal, meter: &mut Meter) -> Result<bool> {
        self.context.cache.trim();
        self.solver.decide(&mut self.context, goal, meter)
    }
}
