//! The kernel's substitution, with the engine making the choices of conversion. It takes the steps that `glued` takes with
//! `irrelevance=types`, so that a difference between the two comes from how they compute. It is for measuring.
//!
//! The rule K asks its question in the middle of a reduction, and gets the kernel's own conversion.

mod values;

use crate::conversion::{Conversion, Engines, goal};
use nbe_convert::Plan;
use nbe_kernel::export::{Binder, ConstantId, Name, TermId};
use nbe_kernel::subst::{Expr, Subst};
use nbe_kernel::universes::{Instance, Universe, UniverseList};
use nbe_kernel::{Common, Evaluator, Export, Shape};
use nbe_meter::{Meter, Result};
use rustc_hash::FxHashMap;

pub(crate) struct SubstHeight<'e> {
    export: &'e Export,
    subst: Subst<'e>,
    engines: Engines<Expr>,
    /// What a term is forced to, and what a call becomes in one step.
    forced: FxHashMap<Expr, Expr>,
    steps: FxHashMap<Expr, Expr>,
}

impl<'e> SubstHeight<'e> {
    pub fn new(common: Common<'e>) -> Self {
        Self {
            export: common.export,
            subst: Subst::new(common),
            engines: Engines::new(Plan::default()),
            forced: FxHashMap::default(),
            steps: FxHashMap::default(),
        }
    }
}

impl<'e> Evaluator<'e> for SubstHeight<'e> {
    type Value = Expr;
    type Key = <Subst<'e> as Evaluator<'e>>::Key;

    fn begin(&mut self, may_keep: bool) {
        self.subst.begin(may_keep);
        if self.subst.is_empty() {
            self.engines.forget();
            self.forced = FxHashMap::default();
            self.steps = FxHashMap::default();
        }
    }

    fn are_equal(&mut self, left: Expr, right: Expr) -> Result<bool> {
        if left == right {
            return Ok(true);
        }
        let mut engine = self.engines.take();
        let mut meter = std::mem::take(self.subst.common().1);
        let verdict = engine.decide(&mut Conversion::on(self), goal(left, right), &mut meter);
        *self.subst.common().1 = meter;
        self.engines.give_back(engine);
        verdict
    }

    delegate::delegate! {
        to self.subst {
            fn common(&mut self) -> (&mut Common<'e>, &mut Meter);
            fn push(&mut self, value: Expr, ty: Expr) -> Result<()>;
            fn truncate(&mut self, length: usize);
            fn evaluate(&mut self, term: TermId, instance: Instance) -> Result<Expr>;
            fn variable(&mut self, level: u32, ty: Expr) -> Result<Expr>;
            fn sort(&mut self, universe: Universe) -> Result<Expr>;
            fn constant(&mut self, constant: ConstantId, universes: UniverseList) -> Result<Expr>;
            fn apply(&mut self, function: Expr, arguments: &[Expr]) -> Result<Expr>;
            fn project(&mut self, ty: ConstantId, field: u32, of: Expr) -> Result<Expr>;
            fn pi(&mut self, name: Name, variable: Expr, body: Expr) -> Result<Expr>;
            fn shape(&mut self, value: Expr) -> Result<Shape<Expr>>;
            fn arguments(&mut self, value: Expr) -> Result<Vec<Expr>>;
            fn domain(&mut self, head: Expr, binder: Binder) -> Result<Option<Expr>>;
            fn is_dependent(&mut self, binder: Expr) -> Result<bool>;
            fn instantiate(&mut self, binder: Expr, argument: Expr) -> Result<Expr>;
            fn head(&mut self, value: Expr) -> Result<Expr>;
            fn type_of(&mut self, value: Expr) -> Result<Expr>;
            fn key(&mut self, term: TermId, instance: Instance) -> Result<Option<Self::Key>>;
            fn recall(&self, key: Self::Key) -> Option<Expr>;
            fn remember(&mut self, key: Self::Key, ty: Expr);
        }
    }
}
