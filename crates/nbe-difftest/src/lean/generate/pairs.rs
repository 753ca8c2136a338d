//! The pairs of `pairs.theory`: a valid theory, and a near miss that breaks one premise.

use super::{Case, Expected};
use crate::lean::theory::{CHOICES, FORGERIES, resolve};
use crate::paper::cases::generate::{Choose, Random};
use nbe_lean::Premise;
use std::sync::LazyLock;

pub(super) struct Pair {
    pub name: &'static str,
    premise: Premise,
    /// `forged` or `contested`.
    mark: Option<&'static str>,
    text: &'static str,
}

pub(super) static PAIRS: LazyLock<Vec<Pair>> = LazyLock::new(|| {
    include_str!("pairs.theory").split("\n== ").skip(1).map(Pair::parse).collect()
});

impl Pair {
    fn parse(text: &'static str) -> Self {
        let (heading, text) = text.split_once('\n').expect("a pair has a heading");
        let words = Vec::from_iter(heading.split(' '));
        let premise = *Premise::ALL
            .iter()
            .find(|premise| premise.name() == words[1])
            .expect("a heading names a premise");
        Self { name: words[0], premise, mark: words.get(2).copied(), text }
    }

    /// The valid case and then the near misses. With no `random`, each choice is the first.
    pub fn cases(&self, mut random: Option<&mut Random>) -> Vec<Case> {
        let text = resolve(self.text, CHOICES, |count| {
            random.as_mut().map_or(0, |random| random.below(count as u32) as usize)
        });
        let [valid, miss] = [0, 1].map(|side| resolve(&text, FORGERIES, |_| side));
        let before =
            |text: &str| text.split("-- if believed").next().unwrap_or_default().to_string();
        let case = |text, expected| Case { family: self.name, text, expected };
        match self.mark {
            Some("forged") => {
                let mut cases = vec![
                    case(before(&valid), Expected::Valid),
                    case(before(&miss), Expected::Forged(Some(self.premise))),
                ];
                cases.extend(
                    (before(&miss) != miss).then(|| case(miss, Expected::Believed(self.premise))),
                );
                cases
            }
            Some(_) => vec![
                case(valid, Expected::Contested(None)),
                case(miss, Expected::Contested(Some(self.premise))),
            ],
            None if miss.contains('‽') => vec![
                case(valid, Expected::Valid),
                case(miss.replace('‽', ""), Expected::Contested(Some(self.premise))),
            ],
            None => vec![case(valid, Expected::Valid), case(miss, Expected::Invalid(self.premise))],
        }
    }
}
