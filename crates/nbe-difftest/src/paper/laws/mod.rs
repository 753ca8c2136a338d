//! The laws. Each turns a case into expectations, which every backend must then meet.
//!
//! Agreement takes its expected result from the oracle. The others hold the oracle to account too,
//! since backends can share a misreading.

mod equations;
pub(crate) mod expectation;
mod graphs;
pub(crate) mod judge;
pub(crate) mod premises;
mod properties;
mod typed;
mod untyped;

use crate::paper::cases::Case;
use crate::paper::cases::generate::Random;
use crate::paper::cases::sequence::Sequence;
use crate::paper::cases::trees::leaf;
use expectation::{Claim, Expectation, expect};
use nbe_core::{Features, Node, Term};
pub(crate) use typed::with_type_in_type;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Law {
    Agreement,
    NormalForm,
    RoundTrip,
    Equation,
    Weakening,
    Substitution,
    Conversion,
    Injectivity,
    Verdict,
    /// It has cases of its own.
    Sequence,
    /// So has this: whole files, with some commands cut short.
    File,
    /// This asks the near misses, each of which breaks one premise of one rule.
    Premise,
    /// This has terms that need `U : U`.
    TypeInType,
    /// Every untyped case is tried for this.
    Graph,
    /// The last three are for clients alone. This is about small terms with names that clash,
    Names,
    /// this about the same in the client's own names,
    MadeUpNames,
    /// and this about terms that would be well typed if one variable were another.
    Typing,
}

impl Law {
    /// Agreement holds of every case. Each case also gets one of these, so that many are run.
    pub const FURTHER: [Self; 10] = [
        Self::NormalForm,
        Self::Equation,
        Self::RoundTrip,
        Self::Weakening,
        Self::Substitution,
        Self::Equation,
        Self::Conversion,
        Self::Injectivity,
        Self::Verdict,
        Self::NormalForm,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Agreement => "agreement",
            Self::NormalForm => "normal-form",
            Self::RoundTrip => "round-trip",
            Self::Equation => "equation",
            Self::Weakening => "weakening",
            Self::Substitution => "substitution",
            Self::Conversion => "conversion",
            Self::Injectivity => "injectivity",
            Self::Verdict => "verdict",
            Self::Sequence => "sequence",
            Self::File => "file",
            Self::Premise => "premise",
            Self::Graph => "graph",
            Self::TypeInType => "type-in-type",
            Self::Names => "names",
            Self::MadeUpNames => "made-up-names",
            Self::Typing => "typing",
        }
    }

    /// Whether the law only holds a backend to what the oracle says of the same question.
    pub fn echoes_the_oracle(self) -> bool {
        matches!(
            self,
            Self::Agreement
                | Self::Conversion
                | Self::Sequence
                | Self::File
                | Self::Premise
                | Self::TypeInType
        )
    }

    /// The instance of this law for a case with this normal form, if one can be made.
    pub fn instance(
        self,
        case: &Case,
        normal: &Term,
        random: &mut Random,
        features: Features,
    ) -> Option<Instance> {
        match case {
            Case::Typed(case) => {
                typed::instance(self, case, normal, random, features).map(|mut instance| {
                    instance
                        .expectations
                        .retain(|expectation| expectation.terms().all(|term| features.cover(term)));
                    instance
                })
            }
            Case::Untyped(case) => untyped::instance(self, case, normal, random),
        }
    }
}

impl Sequence {
    /// What the law `sequence`, or the law `file`, expects of it.
    pub fn expectation(self, law: Law) -> Expectation {
        let claim = if law == Law::File { Claim::Runs } else { Claim::Answers };
        expect(&self.context, &leaf(Node::Universe), None, claim(self.questions))
    }
}

pub(crate) struct Instance {
    /// For the law of equations, which one.
    pub equation: Option<&'static str>,
    pub expectations: Vec<Expectation>,
}

impl From<Vec<Expectation>> for Instance {
    fn from(expectations: Vec<Expectation>) -> Self {
        Self { equation: None, expectations }
    }
}

pub(crate) fn equation_names() -> impl Iterator<Item = &'static str> {
    equations::EQUATIONS.iter().map(|(name, _)| *name)
}
