//! What a client declares in its reply to `hello`.

use nbe_core::{Feature, Features};

#[rustfmt::skip]
const FEATURES: [(&str, Feature); 8] = [
    ("untyped", Feature::Untyped), ("functions", Feature::Functions), ("universe", Feature::Universe), ("pairs", Feature::Pairs),
    ("numbers", Feature::Numbers), ("enumerations", Feature::Enumerations), ("singletons", Feature::Singletons), ("proofs", Feature::Proofs),
];

/// The parts of the calculus that a client has, how it is spoken to, and where its theory is not ours.
#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    /// The parts that cannot be taken out of a term.
    pub features: Features,
    /// It takes `define`.
    pub has_definitions: bool,
    /// It reads `let`.
    pub has_let: bool,
    /// It reads `annotate`.
    pub has_annotations: bool,
    /// It reads explicit substitutions.
    pub has_substitutions: bool,
    /// Its terms have names in place of indices.
    pub has_names: bool,
    /// It is a type checker.
    pub checks: bool,
    /// `U` is a member of `U`.
    pub has_type_in_type: bool,
    /// It says that `U` is no member of `U`. A client may say neither.
    pub is_predicative: bool,
    /// Its conversion has all our eta laws.
    pub has_eta: bool,
    /// Its normal forms are eta-long.
    pub is_eta_long: bool,
    /// It may evaluate an argument that is not needed.
    pub is_by_value: bool,
    /// It gives normal forms, and not only verdicts.
    pub has_normal_forms: bool,
}

impl Abilities {
    /// Words that we do not know are passed over, as a later version may.
    pub fn declared(hello: &str) -> Result<Self, String> {
        let has = |word: &str| hello.split_ascii_whitespace().any(|declared| declared == word);
        let features: Features =
            FEATURES.iter().filter(|(word, _)| has(word)).map(|&(_, feature)| feature).collect();
        if !features.has(Feature::Untyped) && !features.are_typed() {
            return Err(format!(
                "must declare `untyped`, or `functions universe`, but said `{hello:.80}`"
            ));
        }
        if has("no-eta") && (has("singletons") || has("proofs")) {
            return Err("declares `no-eta`, but `singletons` and `proofs` are laws of eta".into());
        }
        if has("predicative") && has("type-in-type") {
            return Err("declares both `predicative` and `type-in-type`".into());
        }
        Ok(Self {
            features,
            has_definitions: has("definitions"),
            has_let: has("let"),
            has_annotations: has("annotations"),
            has_substitutions: has("substitutions") && !has("names"),
            has_names: has("names"),
            checks: has("checks") && features.are_typed(),
            has_type_in_type: has("type-in-type"),
            is_predicative: has("predicative"),
            has_eta: !has("no-eta"),
            is_eta_long: !has("no-eta") && !has("not-eta-long"),
            is_by_value: has("by-value"),
            has_normal_forms: !has("conversion-only"),
        })
    }
}
