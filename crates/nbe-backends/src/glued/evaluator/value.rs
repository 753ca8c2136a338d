//! The semantic domain. The use of a definition keeps its name and arguments beside its unfolding.
//!
//! A neutral carries its type. One whose type is a singleton is never made: the element stands in
//! its place. All other eta-expansion is left to conversion and readback, which seldom need it.

use super::Environment;
use nbe_core::{Level, Node, Shared, Tree};
use std::cell::{Cell, OnceCell, Ref, RefCell};

/// What caches know a value or a thunk by, once one has asked. No name is ever used again.
pub(in crate::glued) type Name = std::num::NonZeroU64;

#[derive(Clone)]
pub(in crate::glued) struct Value(Shared<(Shape, Cell<Option<Name>>)>);

pub(in crate::glued) enum Shape {
    Lambda(Closure),
    Pair(Thunk, Thunk),
    Suc(Thunk),
    Pi(Dependent),
    Sigma(Dependent),
    Singleton {
        element: Thunk,
        tag: Thunk,
    },
    Prf(Thunk),
    /// `U`, `Nat`, an enumeration, an element, a numeral or `star`.
    Constant(Node),
    /// A variable under eliminations, and its type unless it is untyped.
    Neutral(Spine, Option<Thunk>),
    /// A definition under eliminations.
    Glued(Glued),
}

/// A function type or a pair type.
pub(in crate::glued) struct Dependent {
    pub domain: Thunk,
    pub family: Closure,
    /// [`Work::IsTrivial`] of this type, once it has been asked.
    pub is_trivial: OnceCell<Thunk>,
}

/// A node that binds a variable, in its environment.
#[derive(Clone)]
pub(in crate::glued) struct Closure {
    pub binder: Tree,
    pub environment: Environment,
}

#[derive(Clone)]
pub(in crate::glued) enum Spine {
    /// Only readback and quoting use the level. Two variables are the same if they are one value.
    Variable(Level),
    /// The subject of an absurd case is `star`.
    Eliminated(Value, Elimination),
}

#[derive(Clone)]
pub(in crate::glued) enum Elimination {
    Apply(Thunk),
    Fst,
    Snd,
    NatRec(Shared<Recursion>),
    /// The whole `case`, whose own target is ignored.
    Case(Closure),
}

/// The parts of a `natrec` that stay the same at each step.
pub(in crate::glued) struct Recursion {
    pub motive: Closure,
    pub base: Thunk,
    pub step: Thunk,
}

pub(in crate::glued) struct Glued {
    pub definition: Shared<Definition>,
    /// The outermost elimination and its subject, which is glued too. `None` at the bare name.
    pub last: Option<(Value, Elimination)>,
    /// The number of eliminations.
    pub length: u32,
    /// The value with this definition unfolded. It may be glued to another.
    pub unfolding: Thunk,
    /// [`Work::Head`] of the unfolding, once it has been asked.
    pub head: OnceCell<Thunk>,
}

/// A `def` or a `let`.
pub(in crate::glued) struct Definition {
    pub ty: Thunk,
    pub value: Thunk,
    /// How many variables were in scope. A definition can only use ones with fewer.
    pub level: Level,
    /// The nodes in the text of its value.
    pub size: usize,
    /// For the strategy that goes by height, once it has asked.
    pub height: OnceCell<u32>,
}

/// What a thunk has still to do.
pub(in crate::glued) enum Work {
    Code(Tree, Environment),
    /// The value of another thunk.
    Same(Thunk),
    /// The same, unfolded until it is not glued: its weak head normal form.
    Head(Thunk),
    Eliminate(Thunk, Elimination),
    /// A neutral at a type, which may turn out to be a singleton.
    Reflect(Spine, Thunk),
    /// A case on a neutral at a type, with the first branch that may not be its own element.
    Collapse(Value, Closure, Thunk, (u32, Thunk)),
    /// The type of an elimination, from the subject and its type.
    ResultType(Value, Thunk, Elimination),
    /// The domain of a function type, through any singleton tags.
    Domain(Thunk),
    /// Whether all terms of these types are equal, as an element of `Enum 2`.
    IsTrivial(Thunk, Option<Thunk>),
}

pub(in crate::glued) enum State {
    Pending(Work),
    Ready(Value),
}

/// What a thunk was written as.
pub(in crate::glued) enum Source {
    Code(Tree, Environment),
    Variable(Level),
}

struct Suspension {
    state: RefCell<State>,
    /// Kept for types, definitions and variables, which errors must show as they were written.
    source: Option<Source>,
    name: Cell<Option<Name>>,
}

/// A value that is computed at most once. All progress towards it is kept here, so its evaluation
/// can stop after any step, and anyone can carry it on.
#[derive(Clone)]
pub(in crate::glued) struct Thunk(Shared<Suspension>);

impl Value {
    pub fn new(shape: Shape) -> Self {
        Self(Shared::new((shape, Cell::new(None))))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.0
    }

    pub fn name(&self) -> &Cell<Option<Name>> {
        &self.0.1
    }

    /// Whether both are one allocation, or have been given one name.
    pub fn is(&self, other: &Self) -> bool {
        self.0.same(&other.0) || self.name().get().is_some() && self.name() == other.name()
    }

    pub fn is_constant(&self, node: Node) -> bool {
        matches!(self.shape(), Shape::Constant(constant) if *constant == node)
    }

    pub fn glued(&self) -> Option<&Glued> {
        if let Shape::Glued(glued) = self.shape() { Some(glued) } else { None }
    }

    /// The subject and the outermost elimination of a neutral or glued value.
    pub fn last(&self) -> Option<(&Value, &Elimination)> {
        match self.shape() {
            Shape::Neutral(Spine::Eliminated(subject, last), _)
            | Shape::Glued(Glued { last: Some((subject, last)), .. }) => Some((subject, last)),
            _ => None,
        }
    }

    pub fn thunk(&self) -> Thunk {
        Thunk::with(State::Ready(self.clone()), None)
    }
}

impl Glued {
    pub fn head(&self) -> &Thunk {
        self.head.get_or_init(|| Thunk::new(Work::Head(self.unfolding.clone())))
    }

    /// Whether both are the same number of eliminations on one definition.
    pub fn has_head_of(&self, other: &Self) -> bool {
        self.definition.same(&other.definition) && self.length == other.length
    }
}

impl Closure {
    /// The child that is under the binder.
    pub fn body(&self) -> &Tree {
        &self.binder.children()[usize::from(!self.binder.node().binds(0))]
    }

    /// The type that this family has at `argument`.
    pub fn instance(&self, argument: &Thunk) -> Thunk {
        Thunk::written(self.body(), &self.environment.extend(argument.clone()))
    }

    /// The branches of a `case`.
    pub fn branches(&self) -> &[Tree] {
        let children = self.binder.children();
        &children[1..children.len() - 1]
    }

    pub fn branch(&self, index: u32) -> Thunk {
        Thunk::code(&self.branches()[index as usize], &self.environment)
    }
}

impl Thunk {
    fn with(state: State, source: Option<Source>) -> Self {
        Self(Shared::new(Suspension { state: RefCell::new(state), source, name: Cell::new(None) }))
    }

    pub fn new(work: Work) -> Self {
        Self::with(State::Pending(work), None)
    }

    pub fn constant(node: Node) -> Self {
        Value::new(Shape::Constant(node)).thunk()
    }

    /// A variable is passed on as it is, so that its thunk stays recognisable.
    pub fn code(term: &Tree, environment: &Environment) -> Self {
        Self::suspend(term, environment, false)
    }

    /// The same, for a term that keeps its text when it has been evaluated.
    pub fn written(term: &Tree, environment: &Environment) -> Self {
        Self::suspend(term, environment, true)
    }

    fn suspend(term: &Tree, environment: &Environment, keeps_source: bool) -> Self {
        match term.parts() {
            (Node::Var(index), _) if let Some(variable) = environment.get(index) => {
                variable.clone()
            }
            (constant, []) if !matches!(constant, Node::Var(_)) => Self::constant(constant),
            _ => Self::with(
                State::Pending(Work::Code(term.clone(), environment.clone())),
                keeps_source.then(|| Source::Code(term.clone(), environment.clone())),
            ),
        }
    }

    /// A new variable, with its type unless it is untyped.
    pub fn variable(level: Level, ty: Option<&Thunk>) -> Self {
        let state = match ty {
            Some(ty) => State::Pending(Work::Reflect(Spine::Variable(level), ty.clone())),
            None => State::Ready(Value::new(Shape::Neutral(Spine::Variable(level), None))),
        };
        Self::with(state, Some(Source::Variable(level)))
    }

    /// The name of a new definition, whose value is a term in `environment`.
    pub fn definition(ty: Thunk, value: &Tree, environment: &Environment) -> Self {
        let (unfolding, level) = (Self::written(value, environment), Level(environment.length()));
        let (value, size, height) = (unfolding.clone(), value.size(), OnceCell::new());
        let definition = Shared::new(Definition { ty, value, level, size, height });
        let glued = Glued { definition, last: None, length: 0, unfolding, head: OnceCell::new() };
        Value::new(Shape::Glued(glued)).thunk()
    }

    pub fn eliminate(&self, elimination: Elimination) -> Self {
        Self::new(Work::Eliminate(self.clone(), elimination))
    }

    pub fn apply(&self, argument: &Thunk) -> Self {
        self.eliminate(Elimination::Apply(argument.clone()))
    }

    pub fn suc(&self) -> Self {
        Value::new(Shape::Suc(self.clone())).thunk()
    }

    pub fn is(&self, other: &Self) -> bool {
        self.0.same(&other.0)
    }

    pub fn name(&self) -> &Cell<Option<Name>> {
        &self.0.name
    }

    /// The value, if it has been computed.
    pub fn ready(&self) -> Option<Value> {
        if let State::Ready(value) = &*self.state() { Some(value.clone()) } else { None }
    }

    /// The term that this stands for, if it is still known.
    pub fn text(&self) -> Option<(Tree, Environment)> {
        match (self.source(), &*self.state()) {
            (Some(Source::Code(term, environment)), _)
            | (_, State::Pending(Work::Code(term, environment))) => {
                Some((term.clone(), environment.clone()))
            }
            (None, State::Ready(value)) => match value.shape() {
                Shape::Lambda(closure) => {
                    Some((closure.binder.clone(), closure.environment.clone()))
                }
                Shape::Constant(node) => Some((Tree::leaf(*node), Environment::default())),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn source(&self) -> Option<&Source> {
        self.0.source.as_ref()
    }

    pub(super) fn state(&self) -> Ref<'_, State> {
        self.0.state.borrow()
    }

    pub(super) fn set(&self, state: State) {
        self.0.state.replace(state);
    }
}
