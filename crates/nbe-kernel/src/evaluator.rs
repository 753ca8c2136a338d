//! The seam between the typing rules and what computes. The rules walk the terms of the export, and hold all else by handle.

use crate::export::{Binder, ConstantId, Export, Name, TermId};
use crate::universes::{Instance, Universe, UniverseList, Universes};
use dashu_int::UBig;
use nbe_meter::{Error, Meter, Result};
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// A rule of conversion. A backend counts how often each fires.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Rule {
    /// A lambda meets its argument.
    Beta,
    /// A local definition is replaced by its value.
    Let,
    /// A definition or a theorem unfolds.
    Definition,
    /// A recursor meets a constructor.
    Recursor,
    /// A recursor takes any proof of the right type for the constructor.
    K,
    /// A recursor takes an element of a structure for the constructor on its fields.
    EtaMajor,
    /// A projection meets a constructor.
    Projection,
    /// An eliminator of a quotient meets `Quot.mk`.
    Quotient,
    /// An operation is carried out on literals.
    Arithmetic,
    /// A literal of `Nat` is taken for a constructor.
    Number,
    /// A literal of `String` is spelt out.
    Text,
    /// A lambda is compared with what is none.
    EtaFunction,
    /// The constructor of a structure is compared with what is none.
    EtaStructure,
    /// Two elements of a structure with no fields are equal.
    Unit,
    /// Two proofs are equal.
    Irrelevance,
}

impl Rule {
    /// Every one, in the order of tables.
    pub const ALL: &[Self] = strum::VariantArray::VARIANTS;

    /// Its name in messages, tables and JSON.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// What it says.
    pub fn about(self) -> &'static str {
        strum::EnumMessage::get_documentation(&self).unwrap_or_default()
    }
}

/// The outermost form of a value, apart from its [arguments](Evaluator::arguments).
#[derive(Clone, Debug, PartialEq)]
pub enum Shape<V> {
    /// `Sort u`.
    Sort(Universe),
    /// A lambda or a function type, with the name of its variable.
    Bind(Binder, Name),
    /// A constant, in these universes.
    Constant(ConstantId, UniverseList),
    /// A de Bruijn level.
    Variable(u32),
    /// A structure, the place of one of its fields, and the subject.
    Projection(ConstantId, u32, V),
    /// A literal of `Nat`.
    Number(UBig),
    /// A literal of `String`, by its place among the export's texts.
    Text(u32),
}

/// Leaves a declaration undecided, for this reason.
pub fn decline(reason: String, meter: &mut Meter) -> Error {
    meter.remark(reason);
    Error::Unsupported
}

/// What an evaluator and the rules both use.
pub struct Common<'e> {
    /// What is being checked.
    pub export: &'e Export,
    /// The universes that either has made.
    pub universes: Universes<'e>,
    /// How often each [`Rule`] has fired.
    pub fired: [u64; Rule::ALL.len()],
    /// How often each definition was unfolded, if a profile is wanted.
    pub unfolded: Option<FxHashMap<ConstantId, u64>>,
}

impl<'e> Common<'e> {
    /// With nothing counted yet, and no profile.
    pub fn new(export: &'e Export) -> Self {
        let universes = Universes::new(&export.levels);
        Self { export, universes, fired: [0; Rule::ALL.len()], unfolded: None }
    }

    /// Counts a use of a rule.
    #[inline]
    pub fn fire(&mut self, rule: Rule) {
        self.fired[rule as usize] += 1;
    }

    /// Counts the unfolding of a definition.
    #[inline]
    pub fn note_unfolding(&mut self, definition: ConstantId) {
        self.fire(Rule::Definition);
        if let Some(unfolded) = &mut self.unfolded {
            *unfolded.entry(definition).or_default() += 1;
        }
    }
}

/// What computes for the rules. They walk the terms of the export, and hold each type as a value of the evaluator.
///
/// The rules promise to evaluate only terms that they have checked. A term of an earlier declaration may still be ill typed,
/// if that declaration is rejected, and then no verdict that rests on it counts.
///
/// An evaluator promises this, and every verdict on it rests on the first two:
///
/// 1. Each value is definitionally equal to the term that it stands for.
/// 2. [`are_equal`](Self::are_equal) says yes only to values that are definitionally equal.
/// 3. What it remembers saves time, and changes no answer.
/// 4. It spends fuel in every loop, and gives an error where it meets an ill-typed term. It never panics.
pub trait Evaluator<'e> {
    /// Valid until the next [`begin`](Self::begin). Equal handles stand for equal values.
    type Value: Copy + Eq + Hash;
    /// Stands for a term and all in the context that its type depends on.
    type Key: Copy + Eq + Hash;

    /// What it shares with the rules.
    fn common(&mut self) -> (&mut Common<'e>, &mut Meter);
    /// Begins a declaration with an empty context. What was remembered of earlier ones may be kept, if `may_keep`.
    fn begin(&mut self, may_keep: bool);
    /// Gives the next de Bruijn index of the context this value, and this type.
    fn push(&mut self, value: Self::Value, ty: Self::Value) -> Result<()>;
    /// Cuts the context to this length.
    fn truncate(&mut self, length: usize);

    /// The value of a term in the context.
    fn evaluate(&mut self, term: TermId, instance: Instance) -> Result<Self::Value>;
    /// The variable for a binder that is opened in a context of length `level`.
    fn variable(&mut self, level: u32, ty: Self::Value) -> Result<Self::Value>;
    /// `Sort u`.
    fn sort(&mut self, universe: Universe) -> Result<Self::Value>;
    /// A constant, in these universes.
    fn constant(&mut self, constant: ConstantId, universes: UniverseList) -> Result<Self::Value>;
    /// A function on these arguments, from the first.
    fn apply(&mut self, function: Self::Value, arguments: &[Self::Value]) -> Result<Self::Value>;
    /// The field at this place of an element of a structure.
    fn project(&mut self, ty: ConstantId, field: u32, of: Self::Value) -> Result<Self::Value>;
    /// `(name : A) → body`, where `variable` has the type `A`, and is the last that was opened.
    fn pi(&mut self, name: Name, variable: Self::Value, body: Self::Value) -> Result<Self::Value>;

    /// The outermost form. This sees through a `let` and a lambda that is applied, and unfolds nothing.
    fn shape(&mut self, value: Self::Value) -> Result<Shape<Self::Value>>;
    /// What that is applied to, from the first.
    fn arguments(&mut self, value: Self::Value) -> Result<Vec<Self::Value>>;
    /// The domain of a function type or a lambda, and `None` for any other head.
    fn domain(&mut self, head: Self::Value, binder: Binder) -> Result<Option<Self::Value>>;
    /// Whether the body of a binder may mention its variable. If not, any value will do to instantiate it.
    fn is_dependent(&mut self, binder: Self::Value) -> Result<bool>;
    /// That body, with this argument for its variable.
    fn instantiate(&mut self, binder: Self::Value, argument: Self::Value) -> Result<Self::Value>;

    /// The weak head normal form.
    fn head(&mut self, value: Self::Value) -> Result<Self::Value>;
    /// The type of a value that is no lambda. Nothing is checked.
    fn type_of(&mut self, value: Self::Value) -> Result<Self::Value>;
    /// Conversion, of two types or of two values of one type.
    fn are_equal(&mut self, left: Self::Value, right: Self::Value) -> Result<bool>;

    /// The key of a term, unless no type is to be remembered for it. Terms with one key must have one type.
    fn key(&mut self, term: TermId, instance: Instance) -> Result<Option<Self::Key>>;
    /// The type that was remembered under a key, unless it has been forgotten.
    fn recall(&self, key: Self::Key) -> Option<Self::Value>;
    /// The term with this key has been checked, and has this type.
    fn remember(&mut self, key: Self::Key, ty: Self::Value);
}
