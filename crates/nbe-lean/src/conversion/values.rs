//! What the rules of conversion need of an evaluator.

use super::Side;
use nbe_convert::{Call, Goals, Guessing};
use nbe_kernel::export::{Binder, ConstantId};
use nbe_kernel::universes::Universe;
use nbe_kernel::{Export, Rule};
use nbe_meter::{Meter, Result};

/// The outermost form of a value that has been forced.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Outline {
    Sort(Universe),
    Bind(Binder),
    /// A literal. Each number has one handle, and `Nat.zero` is none.
    Number,
    Text,
    /// A constant, on any arguments.
    Constant(ConstantId),
    /// A variable or a projection, on any arguments.
    Other,
}

/// An evaluator with values of the type `V`. Where a method has the name of one of [`nbe_kernel::Evaluator`], it does the same.
pub(crate) trait Values<V> {
    /// A reduction that has been put down.
    type Run: Default;

    fn export(&self) -> &Export;
    fn fire(&mut self, rule: Rule);
    /// Takes note of a guess, for a profile.
    fn note_guess(&mut self, _sides: [V; 2], _: Guessing, _: &Meter) {}
    /// Whether two proofs are taken to have one type. If not, their types are compared, as in Lean.
    fn has_marks(&self) -> bool;
    /// Whether any of its values may be stuck on a proof. An evaluator that keeps no track says that one may.
    fn may_be_stuck_on_a_proof(&self) -> bool {
        true
    }
    /// Does some work that may fail, after which the evaluator can still be used.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T>;

    fn outline(&self, value: V) -> Outline;
    /// Whether it is a definition, or a recursor or a projection on its subject.
    fn is_call(&self, value: V) -> bool;
    fn call(&self, call: V) -> Option<Call>;
    /// The constructor of a value that is one with all its arguments.
    fn constructor(&self, value: V) -> Option<ConstantId>;
    /// `n` for `Nat.succ n`.
    fn predecessor(&self, value: V) -> Option<V>;
    /// If two values differ only in their subject and their arguments: the goals for those, from the first.
    fn parts(&mut self, left: V, right: V) -> Option<Goals<Side<V>>>;

    /// Binds arguments and projects out of constructors, and unfolds nothing.
    fn force(&mut self, value: V, meter: &mut Meter) -> Result<V>;
    /// What a call becomes in one step, or itself if it is stuck. It is `None` if the meter comes to `deadline` first.
    fn step_by(
        &mut self,
        call: V,
        run: &mut Self::Run,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<V>>;
    fn head_by(
        &mut self,
        value: V,
        run: &mut Self::Run,
        deadline: u64,
        meter: &mut Meter,
    ) -> Result<Option<V>>;
    fn head(&mut self, value: V, meter: &mut Meter) -> Result<V>;
    /// The right side, with the handles that the left has for its levels if they are equal.
    fn aligned(&mut self, sides: [V; 2], meter: &mut Meter) -> Result<V>;
    fn are_one_universe(&mut self, sides: [Universe; 2], meter: &mut Meter) -> Result<bool>;
    fn is_proof(&mut self, value: V, meter: &mut Meter) -> Result<bool>;
    fn type_of(&mut self, value: V, meter: &mut Meter) -> Result<V>;

    /// A variable of this type that neither side has.
    fn variable_for(&mut self, sides: [V; 2], ty: V, meter: &mut Meter) -> Result<V>;
    fn domain(&mut self, binder: V, meter: &mut Meter) -> Result<V>;
    fn instantiate(&mut self, binder: V, argument: V, meter: &mut Meter) -> Result<V>;
    fn apply(&mut self, function: V, argument: V, meter: &mut Meter) -> Result<V>;
    fn project(
        &mut self,
        structure: ConstantId,
        field: u32,
        subject: V,
        meter: &mut Meter,
    ) -> Result<V>;
    /// One less than a literal that is not zero.
    fn one_less(&mut self, literal: V, meter: &mut Meter) -> Result<Option<V>>;
    /// `String.ofList` on the characters of a literal.
    fn spelt_out(&mut self, literal: V, meter: &mut Meter) -> Result<Option<V>>;
}
