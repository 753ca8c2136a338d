//! A strategy that answers at random, under random switches. If no answer can make a verdict wrong, the tester finds nothing.

use super::evaluator::Machine;
use nbe_convert::{Engine, Guess, Head, Order, Settings, Side, Strategy};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The values to draw from. The numbers are small, as the tester's questions are.
const SETTINGS: [(&str, &[&str]); 10] = [
    ("search", &["depth", "depth", "laps", "hedged", "turns"]),
    ("first-try", &["0", "30", "200"]),
    ("parts", &["left", "right"]),
    ("eta", &["first", "last"]),
    ("update", &["yes", "no"]),
    ("successes", &["yes", "yes", "no"]),
    ("failures", &["yes", "yes", "no"]),
    ("cache-after", &["0", "0", "40"]),
    ("cache-life", &["file", "file", "file", "command", "question"]),
    ("cache-size", &["none", "none", "3"]),
];

struct Random(ChaCha8Rng);

impl Random {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len() as u32) as usize]
    }
}

impl Strategy for Random {
    fn guess(&mut self, _: &Head, _: &Head) -> Option<Guess> {
        let full = Guess::default().in_order(self.pick(&[Order::FromLeft, Order::FromRight]));
        let brief = full.within(self.pick(&[0, 10, 30, 100, 300]));
        self.pick(&[
            None,
            Some(full),
            Some(full),
            Some(brief),
            Some(full.rigid()),
            Some(brief.rigid()),
        ])
    }

    fn unfold(&mut self, _: &Head, _: &Head) -> Side {
        self.pick(&[Side::Left, Side::Right, Side::Left, Side::Right, Side::Both, Side::All])
    }
}

/// Gives the engine a new strategy and new switches, and leaves it its cache. They follow from the state of the machine, so
/// that a case can be run again.
pub(super) fn shuffle(
    engine: &mut Engine<<Machine as nbe_convert::Calculus>::Key>,
    machine: &Machine,
    fuel_spent: u64,
) {
    let seed = fuel_spent << 40
        ^ (machine.code.top().position() as u64) << 20
        ^ machine.heap.cells() as u64;
    let mut random = Random(ChaCha8Rng::seed_from_u64(seed));
    let mut settings = Settings::default();
    for (name, values) in SETTINGS {
        settings.set(name, random.pick(values)).expect("these switches exist");
    }
    engine.switch_to(Box::new(random), settings);
}
