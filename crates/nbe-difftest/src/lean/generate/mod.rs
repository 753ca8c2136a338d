//! Cases. Each is a theory whose verdict is known from how it was made, so no checker has a say in it.

mod blocks;
mod equations;
mod gate;
mod history;
mod levels;
mod operations;
mod pairs;
mod programs;

use super::Theory;
use crate::paper::cases::generate::{Choose, Random};
use nbe_lean::Premise;
use rand::SeedableRng;

/// What is known of a case. A premise is the first that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    /// Every checker should accept it.
    Valid,
    /// Every checker should reject it.
    Invalid(Premise),
    /// A record states what is not so, and nothing uses that. We reject it. A checker that derives its own may accept it.
    Forged(Option<Premise>),
    /// It has a forgery, and then a declaration that holds only if that was believed.
    Believed(Premise),
    /// Sound checkers may differ. We reject it by this premise, or with none accept it.
    Contested(Option<Premise>),
    /// The verdict depends on the order of unfolding, so even our own backends may differ.
    Open,
}

impl Expected {
    /// Whether our own backends are to accept it.
    pub fn is_accepted(self) -> bool {
        matches!(self, Self::Valid | Self::Contested(None))
    }

    /// The premise by which they are to reject it, if that is known.
    pub fn premise(self) -> Option<Premise> {
        match self {
            Self::Valid | Self::Open => None,
            Self::Invalid(premise) | Self::Believed(premise) => Some(premise),
            Self::Forged(premise) | Self::Contested(premise) => premise,
        }
    }

    /// Its name in a report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Invalid(_) => "invalid",
            Self::Forged(_) => "forged",
            Self::Believed(_) => "forged-and-used",
            Self::Contested(_) => "contested",
            Self::Open => "open",
        }
    }
}

/// A theory and its verdict.
#[derive(Clone, Debug)]
pub struct Case {
    /// `equation`, `program`, `sequence`, `levels`, `block`, `operation`, `history`, `gate`, or the name of a pair.
    pub family: &'static str,
    /// Its verdict.
    pub expected: Expected,
    text: String,
}

impl Case {
    /// The case with this number, which is the same on every machine.
    pub fn numbered(seed: u64, number: u64) -> Self {
        let random = &mut Random::seed_from_u64(seed);
        random.set_stream(number);
        match number % 10 {
            0 => equations::equation(random),
            1 => programs::program(random),
            2 => match number / 10 % 4 {
                0 => operations::operation(random),
                1 => history::history(random),
                2 => gate::gate(random),
                _ => equations::equation(random),
            },
            3 | 4 => blocks::block(random),
            5 if number % 20 == 5 => equations::sequence(random),
            5 => levels::levels(random),
            place => {
                // The pairs come in turn, and the first time round each gives its most telling case.
                let turn = (number / 10 * 4 + place - 6) as usize;
                let mut cases = pairs::PAIRS[turn % pairs::PAIRS.len()].cases(Some(random));
                cases.swap_remove(cases.len() - 1 - turn / pairs::PAIRS.len() % cases.len())
            }
        }
    }

    /// The number of the case that is the program with this number.
    pub fn number_of_program(program: u64) -> u64 {
        program % (u64::MAX / 10) * 10 + 1
    }

    /// The cases of every pair, with no random choice.
    pub fn fixed() -> impl Iterator<Item = Self> {
        pairs::PAIRS.iter().flat_map(|pair| pair.cases(None))
    }

    /// Its export and its text, each with a path such as `bad/PREFIXfamily.premise.ndjson`. The folder is `good`, `bad`, or
    /// `either` if sound checkers may differ. The name has no premise if we accept it, and `any` if that is not known.
    pub fn files(&self, prefix: &str) -> [(String, String); 2] {
        let folder = match self.expected {
            Expected::Valid => "good",
            Expected::Invalid(_) | Expected::Believed(_) => "bad",
            Expected::Forged(_) | Expected::Contested(_) | Expected::Open => "either",
        };
        let mut stem = format!("{folder}/{prefix}{}", self.family);
        if !self.expected.is_accepted() {
            stem += &format!(".{}", self.expected.premise().map_or("any", Premise::name));
        }
        let theory = self.theory();
        [
            (format!("{stem}.ndjson"), theory.export()),
            (format!("{stem}.theory"), theory.to_string()),
        ]
    }

    pub(super) fn is_pair(&self) -> bool {
        pairs::PAIRS.iter().any(|pair| pair.name == self.family)
    }

    /// Its declarations, after those of the library that they need.
    pub fn theory(&self) -> Theory {
        self.text
            .parse()
            .unwrap_or_else(|error| panic!("a generated theory does not parse: {error}"))
    }
}

fn pick<T: Clone>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len() as u32) as usize].clone()
}
