//! The laws. Each turns a case into expectations, which every backend must then meet.
//!
//! Agreement takes its expected result from the oracle. The others hold the oracle to account too,
//! since backends can share a misreading.

mod equations;
pub(crate) mod properties;
mod typed;
mod untyped;

use crate::Case;
use crate::expectation::Expectation;
use crate::generate::{Choose, Random};
use crate::trees::{Edit, element, leaf};
use nbe_core::{Node, Term, Tree};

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
        }
    }

    /// The instance of this law for a case with this normal form, if one can be made.
    pub fn instance(self, case: &Case, normal: &Term, random: &mut Random) -> Option<Instance> {
        match case {
            Case::Typed(case) => typed::instance(self, case, normal, random),
            Case::Untyped(case) => untyped::instance(self, case, normal, random),
        }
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

/// The term with one subterm changed. It is well scoped, and has no more reason to be well typed.
fn mutated(term: &Tree, context: u32, typed: bool, random: &mut Random) -> Option<Tree> {
    term.edited(random.below(term.size() as u32) as usize, |old, depth| {
        let variable = |random: &mut Random| {
            (context + depth > 0).then(|| Tree::var(random.below(context + depth)))
        };
        match old.parts() {
            (Node::Numeral(value), _) if random.percent(70) => Some(leaf(Node::Numeral(value ^ 1))),
            (Node::Element { index, size }, _) if random.percent(70) => {
                Some(element((index + 1) % size, size))
            }
            (Node::Fst, [pair]) => Some(Tree::new(Node::Snd, [pair.clone()])),
            (Node::Apply | Node::Pair, [first, second]) if random.percent(40) => {
                Some(old.with_children([second.clone(), first.clone()]))
            }
            _ if !typed || random.percent(60) => variable(random),
            _ => Some(leaf(
                [
                    Node::Nat,
                    Node::Universe,
                    Node::Enum(1),
                    Node::Enum(2),
                    Node::Numeral(0),
                    Node::Star,
                ][random.below(6) as usize],
            )),
        }
    })
}

pub(crate) fn equation_names() -> impl Iterator<Item = &'static str> {
    equations::EQUATIONS.iter().map(|(name, _)| *name)
}
