//! What is tried under each number of a campaign. All of it follows from the seed and the number, so that a failure
//! can be made again from those two.
//!
//! Numbers come in blocks. Every number has a main case. Some places in a block have something else beside it.

use crate::campaign::BLOCK;
use crate::paper::cases::generate::{self, Choose, Random};
use crate::paper::cases::sequence::Sequence;
use crate::paper::cases::{Case, TypedCase};
use crate::paper::laws::expectation::Expectation;
use crate::paper::laws::{Law, with_type_in_type};
use nbe_core::{Feature, Features};
use rand::SeedableRng;

const ENUMERATED: u64 = 0;
const UNTYPED: [u64; 2] = [1, 2];
const NEAR_MISSES: [u64; 3] = [3, 4, 6];
const FILE: u64 = 5;
const SEQUENCE: u64 = 9;
const TYPE_IN_TYPE: u64 = BLOCK - 2;

#[derive(Clone, Copy)]
pub(super) struct Schedule<'a> {
    pub seed: u64,
    pub number: u64,
    pub enumerated: &'a [TypedCase],
    /// The different sets of features that the backends have. Blocks take them in turn.
    pub feature_sets: &'a [Features],
}

pub(super) struct MainCase {
    pub case: Case,
    /// The generator that made it.
    pub source: &'static str,
    /// The law that is tried on it after agreement.
    pub further: Law,
    /// The choices of that law.
    pub random: Random,
}

impl Schedule<'_> {
    fn block(&self) -> usize {
        (self.number / BLOCK) as usize
    }

    fn place(&self) -> u64 {
        self.number % BLOCK
    }

    pub fn features(&self) -> Features {
        match self.feature_sets {
            [] => Features::ALL,
            sets => sets[self.block() % sets.len()],
        }
    }

    pub fn main_case(&self) -> MainCase {
        let features = self.features();
        let mut random = Random::seed_from_u64(self.seed);
        random.set_stream(self.number);
        let untyped_is_due = features.has(Feature::Untyped) && UNTYPED.contains(&self.place());
        let enumerated_is_due = self.place() == ENUMERATED && features == Features::ALL;
        let (case, source) = if untyped_is_due || !features.are_typed() {
            (Case::Untyped(generate::untyped(&mut random)), "untyped")
        } else if enumerated_is_due && let Some(case) = self.enumerated.get(self.block()) {
            (Case::Typed(case.clone()), "enumerated")
        } else {
            (Case::Typed(generate::typed(&mut random, features)), "random-typed")
        };
        let further = Law::FURTHER[random.below(Law::FURTHER.len() as u32) as usize];
        MainCase { case, source, further, random }
    }

    /// Random choices for what is tried beside the main case, which leave that as it is.
    pub fn side_stream(&self) -> Random {
        let mut random = Random::seed_from_u64(self.seed);
        random.set_stream(!self.number);
        random
    }

    /// The questions for the law of sequences or of files.
    pub fn sequence(&self, law: Law) -> Option<Sequence> {
        let generate = match (law, self.place()) {
            (Law::Sequence, SEQUENCE) => generate::sequence,
            (Law::File, FILE) => generate::file,
            _ => return None,
        };
        self.features().are_typed().then(|| generate(&mut self.side_stream(), self.features()))
    }

    /// How many near misses came before this number's, if it has one. They are taken in turn, and so all soon come up.
    pub fn near_miss(&self) -> Option<u64> {
        let position = NEAR_MISSES.iter().position(|&place| place == self.place())?;
        Some((NEAR_MISSES.len() * self.block() + position) as u64)
    }

    /// An untyped term of a rare shape, in every other block.
    pub fn rare_case(&self) -> Option<Case> {
        let is_due = self.number.is_multiple_of(2 * BLOCK) && self.features().has(Feature::Untyped);
        is_due.then(|| Case::Untyped(generate::rare(&mut self.side_stream())))
    }

    /// What is expected of a case in which `U` is a member of `U`.
    pub fn with_type_in_type(&self) -> Vec<Expectation> {
        let features = self.features();
        if self.place() != TYPE_IN_TYPE || !features.are_typed() {
            return Vec::new();
        }
        let mut random = self.side_stream();
        let case = generate::typed_in(&mut random, features, true);
        let mut expectations = with_type_in_type(&case, &mut random).unwrap_or_default();
        expectations.retain(|expectation| expectation.terms().all(|term| features.cover(term)));
        expectations
    }
}
