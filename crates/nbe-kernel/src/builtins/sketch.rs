//! Terms as the kernel writes them, with names, and their building. A term that is built is well typed.

use crate::evaluator::{Common, Evaluator};
use crate::export::{Binder, ConstantId, Export, Name};
use crate::subst::{Expr, Node, Subst};
use crate::universes::Universe;
use nbe_meter::{Budget, Error, Meter, Result};

/// The steps for one constant. Lean's own need under a quarter of this, and a forged one might never end.
const FUEL: u64 = 2_000_000;
/// How deep questions may nest. A definition that has not been checked may be its own subject.
const DEPTH: u32 = 2000;

#[derive(Clone, Copy)]
pub(super) enum Level {
    Zero,
    One,
    /// The first parameter of the constant in hand.
    U,
    /// `U + 1`.
    AboveU,
    /// Its second parameter.
    V,
}

#[derive(Clone)]
pub(super) enum Sketch {
    Variable(&'static str),
    Sort(Level),
    Constant(&'static str, Vec<Level>),
    Number(u32),
    Apply(Box<Sketch>, Box<Sketch>),
    Pi(&'static str, Box<Sketch>, Box<Sketch>),
    /// A new variable of this type.
    Any(Box<Sketch>),
    /// A term that is known to be well typed.
    Built(Expr),
}

pub(super) const PROP: Sketch = Sketch::Sort(Level::Zero);
pub(super) const TYPE: Sketch = Sketch::Sort(Level::One);

pub(super) fn constant(name: &'static str) -> Sketch {
    Sketch::Constant(name, Vec::new())
}

pub(super) fn constant_at<const N: usize>(name: &'static str, levels: [Level; N]) -> Sketch {
    Sketch::Constant(name, levels.into())
}

pub(super) fn variable(name: &'static str) -> Sketch {
    Sketch::Variable(name)
}

/// `(x : A) → (y : B) → result`.
pub(super) fn pi<const N: usize>(binders: [(&'static str, Sketch); N], result: Sketch) -> Sketch {
    binders.into_iter().rfold(result, |body, (name, ty)| Sketch::Pi(name, ty.into(), body.into()))
}

/// `A → B → result`.
pub(super) fn arrow<const N: usize>(domains: [Sketch; N], result: Sketch) -> Sketch {
    pi(domains.map(|domain| ("_", domain)), result)
}

impl Sketch {
    /// This function on these arguments.
    pub fn of(self, arguments: impl IntoIterator<Item = Sketch>) -> Self {
        let apply = |function: Self, argument: Self| Self::Apply(function.into(), argument.into());
        arguments.into_iter().fold(self, apply)
    }

    /// This function on these variables.
    pub fn on<const N: usize>(self, names: [&'static str; N]) -> Self {
        self.of(names.map(variable))
    }
}

pub(super) struct Builder<'e> {
    pub export: &'e Export,
    pub subst: Subst<'e>,
    scope: Vec<(&'static str, Expr)>,
    /// Each constant that a sketch has named since the last [`Builder::begin`].
    pub named: Vec<ConstantId>,
}

impl<'e> Builder<'e> {
    pub fn new(export: &'e Export) -> Self {
        let subst = Subst::new(Common::new(export)).with_depth(DEPTH);
        Self { export, subst, scope: Vec::new(), named: Vec::new() }
    }

    /// Turns to another constant, with new fuel and no terms. That bounds the memory too, so the result is the same on every machine.
    pub fn begin(&mut self) {
        *self = Self::new(self.export);
        *self.subst.common().1 =
            Meter::new(Budget::default().with_fuel(FUEL).with_memory(u64::MAX / 2));
    }

    /// Puts a new variable in scope.
    pub fn open(&mut self, name: &'static str, ty: &Sketch) -> Result<Expr> {
        let variable = self.build(&Sketch::Any(ty.clone().into()))?;
        self.scope.push((name, variable));
        Ok(variable)
    }

    /// Fails if the export lacks a constant, or if the term would be ill typed.
    pub fn build(&mut self, sketch: &Sketch) -> Result<Expr> {
        match sketch {
            Sketch::Variable(name) => {
                let found = self.scope.iter().rfind(|(other, _)| other == name);
                found.map(|&(_, variable)| variable).ok_or(Error::IllScoped)
            }
            Sketch::Sort(level) => {
                let universe = self.universe(*level)?;
                self.subst.make(Node::Sort(universe))
            }
            Sketch::Constant(name, levels) => self.build_constant(name, levels),
            Sketch::Number(number) => self.subst.literal(*number),
            Sketch::Apply(function, argument) => {
                let (function, argument) = (self.build(function)?, self.build(argument)?);
                self.subst.apply_checked(function, argument)
            }
            Sketch::Pi(name, domain, body) => {
                let variable = self.open(name, domain)?;
                let body = self.build(body)?;
                self.scope.pop();
                self.subst.universe_of(body)?;
                self.subst.bind(Binder::Pi, &[variable], body)
            }
            Sketch::Any(ty) => {
                let ty = self.build(ty)?;
                self.subst.universe_of(ty)?;
                self.subst.fresh(Name::ANONYMOUS, ty, None)
            }
            Sketch::Built(term) => Ok(*term),
        }
    }

    fn build_constant(&mut self, name: &str, levels: &[Level]) -> Result<Expr> {
        let constant = self.export.find_dotted(name).ok_or(Error::IllScoped)?;
        if self.export.level_count(constant) != levels.len() {
            return Err(Error::IllScoped);
        }
        self.named.push(constant);
        let universes: Vec<_> =
            levels.iter().map(|&level| self.universe(level)).collect::<Result<_>>()?;
        let universes = self.subst.common().0.universes.list(&universes);
        self.subst.call(constant, universes, &[])
    }

    fn universe(&mut self, level: Level) -> Result<Universe> {
        let (Common { universes, .. }, meter) = self.subst.common();
        match level {
            Level::Zero => Ok(Universe::ZERO),
            Level::One => universes.successor(Universe::ZERO, meter),
            Level::U => Ok(universes.parameter(0)),
            Level::AboveU => {
                let below = universes.parameter(0);
                universes.successor(below, meter)
            }
            Level::V => Ok(universes.parameter(1)),
        }
    }

    /// Whether a constant has so many level parameters, and this very type.
    pub fn has_type(&mut self, constant: ConstantId, levels: usize, ty: &Sketch) -> bool {
        self.export.level_count(constant) == levels && self.states(constant, ty) == Ok(true)
    }

    fn states(&mut self, constant: ConstantId, ty: &Sketch) -> Result<bool> {
        let parameters =
            self.subst.common().0.universes.parameters(self.export.level_count(constant));
        let stated = self.subst.import_of(self.export[constant].ty, constant, parameters)?;
        let built = self.build(ty)?;
        self.subst.are_same(stated, built)
    }

    /// The constant with this name, if it [has this type](Self::has_type).
    pub fn known(&mut self, name: &str, levels: usize, ty: &Sketch) -> Option<ConstantId> {
        self.export.find_dotted(name).filter(|&found| self.has_type(found, levels, ty))
    }

    /// The constructors of a safe inductive type, if it has this type and they have just these.
    pub fn inductive<const N: usize>(
        &mut self,
        (name, levels, ty): (&str, usize, Sketch),
        constructors: [Sketch; N],
    ) -> Option<(ConstantId, [ConstantId; N])> {
        let export = self.export;
        let found = self.known(name, levels, &ty).filter(|&found| !export[found].is_unsafe())?;
        let listed = export.inductive(found)?.constructors.iter().map(|&name| export.find(name));
        let listed: [ConstantId; N] = listed.collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let mut pairs = listed.iter().zip(&constructors);
        pairs.all(|(&listed, ty)| self.has_type(listed, levels, ty)).then_some((found, listed))
    }
}
