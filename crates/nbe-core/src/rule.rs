//! The rules of computation, by name.

/// A computation rule, or a corner of one that the tester must reach. `subst` reports them.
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
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Rule {
    /// A lambda meets its argument.
    Beta,
    /// The first projection of a pair.
    #[strum(serialize = "fst-pair")]
    Fst,
    /// The second projection of a pair.
    #[strum(serialize = "snd-pair")]
    Snd,
    /// A local definition is substituted.
    Let,
    /// A definition in the context unfolds.
    Definition,
    /// An annotation is dropped.
    Annotation,
    /// Recursion on zero.
    #[strum(serialize = "natrec-zero")]
    NatRecZero,
    /// Recursion on a successor.
    #[strum(serialize = "natrec-suc")]
    NatRecSuc,
    /// Recursion on a neutral.
    #[strum(serialize = "natrec-stuck")]
    NatRecStuck,
    /// A case selects a branch.
    CaseElement,
    /// A case with one branch takes it.
    CaseSingle,
    /// A case with no branches is stuck.
    CaseAbsurd,
    /// Identity branches collapse.
    CaseIdentity,
    /// Identity branches under another motive stay.
    CaseDisguised,
    /// Some branches, not all, are the identity.
    CaseNearIdentity,
    /// A case on a neutral.
    CaseStuck,
    /// An elimination whose motive uses its variable.
    DependentMotive,
    /// An elimination that computes a type.
    LargeElimination,
    /// A stuck `natrec` or `case` at a function type.
    StuckAtFunction,
    /// A stuck `natrec` or `case` at a pair type.
    StuckAtPair,
    /// A stuck `natrec` or `case` at a singleton type.
    StuckAtSingleton,
    /// A proof is opened.
    Where,
    /// A neutral of singleton type becomes its element.
    SingletonUnfold,
    /// Such an unfolding makes a new redex.
    SingletonRedex,
    /// A neutral is expanded to a lambda.
    EtaFunction,
    /// A neutral is expanded to a pair.
    EtaPair,
    /// A term at a singleton type is replaced by the element.
    EtaSingleton,
    /// A term at `Enum 1` becomes `#0/1`.
    EtaUnit,
    /// A term at `Enum 0` becomes `star`.
    EtaEmpty,
    /// A term at `Prf A` becomes `star`.
    EtaProof,
    /// The empty substitution.
    SubstEmpty,
    /// The identity substitution.
    SubstIdentity,
    /// An extended substitution.
    SubstExtend,
    /// A composed substitution.
    SubstCompose,
    /// Weakening.
    SubstWeaken,
}

impl Rule {
    /// Every one, in the order of tables.
    pub const ALL: &[Self] = strum::VariantArray::VARIANTS;

    /// Its name in messages, tables and JSON.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl From<Rule> for u32 {
    fn from(rule: Rule) -> Self {
        rule as Self
    }
}
