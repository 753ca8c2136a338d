//! No strategy and no settings can make a verdict wrong.

use crate::toy::{Id, Toy};
use nbe_convert::{Engine, Goal, Guess, Head, Order, Settings, Side, Strategy};
use nbe_meter::{Budget, Meter};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

struct Random(ChaCha8Rng);

impl Random {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len() as u32) as usize]
    }

    /// A term over the constructors, these definitions and these leaves.
    fn text(&mut self, depth: u32, definitions: &[&str], leaves: &[&str]) -> String {
        if depth == 0 || self.pick(&[true, false, false, false, false]) {
            return self.pick(leaves).into();
        }
        let name = self
            .pick(&[&["box", "pair", "pi", "slow3", "slow6"], definitions, definitions].concat());
        let arity = if name == "box" || name.starts_with("slow") { 1 } else { 2 };
        let parts = Vec::from_iter((0..arity).map(|_| self.text(depth - 1, definitions, leaves)));
        format!("{name}({})", parts.join(","))
    }

    /// The text with some leaves wrapped, which keeps its meaning, and a few changed, which may not.
    fn disturbed(&mut self, text: &str) -> String {
        let changes = ["A", "A", "A", "A", "id(A)", "slow8(A)", "first(A,B)", "B", "B", "C"];
        text.chars()
            .map(|c| if c == 'A' { self.pick(&changes).into() } else { c.to_string() })
            .collect()
    }

    fn settings(&mut self) -> Settings {
        let mut settings = Settings::default();
        for (name, values) in [
            ("search", &["depth", "laps", "hedged", "turns"][..]),
            ("first-try", &["0", "50"]),
            ("parts", &["left", "right"]),
            ("eta", &["first", "last"]),
            ("update", &["yes", "no"]),
            ("successes", &["yes", "yes", "no"]),
            ("failures", &["yes", "yes", "no"]),
            ("cache-size", &["none", "none", "5"]),
        ] {
            settings.set(name, self.pick(values)).unwrap();
        }
        settings
    }
}

impl Strategy for Random {
    fn guess(&mut self, _: &Head, _: &Head) -> Option<Guess> {
        let full = Guess::default().in_order(self.pick(&[Order::FromLeft, Order::FromRight]));
        let brief = full.within(self.pick(&[0, 10, 50, 300]));
        self.pick(&[None, Some(full), Some(full), Some(brief), Some(full.rigid())])
    }

    fn unfold(&mut self, _: &Head, _: &Head) -> Side {
        self.pick(&[Side::Left, Side::Right, Side::Both, Side::All])
    }
}

/// In turns, each on a meter of its own.
fn in_turns(engine: &mut Engine<usize>, toy: &mut Toy, goal: Goal<Id>) -> Option<bool> {
    let mut question = engine.ask(goal);
    let mut turn = |turn| {
        let mut meter = Meter::new(Budget::default().with_fuel(100_000));
        meter.spend(turn).unwrap();
        engine.turn(toy, &mut question, &mut meter).transpose()
    };
    let verdict = (0..40).find_map(&mut turn).expect("turns grow, so one soon ends");
    assert!(verdict.is_ok() || verdict.is_err_and(|error| error.is_exhaustion()), "{verdict:?}");
    verdict.ok()
}

#[test]
fn a_random_strategy_under_random_settings_agrees_with_the_oracle() {
    const NAMES: [&str; 7] = ["first", "f", "g", "let", "outer", "rec1", "rec2"];
    let (mut equal, mut unequal, mut undecided) = (0, 0, 0);
    for seed in 0..150 {
        let mut random = Random(ChaCha8Rng::seed_from_u64(seed));
        let define = |count| {
            format!(
                "{} = {}\n",
                NAMES[count],
                random.text(2, &NAMES[..count], &["0", "0", "1", "C"])
            )
        };
        let mut toy = Toy::new(&(1..NAMES.len()).map(define).collect::<String>());
        toy.is_dependent = seed % 2 == 0;
        let mut engine = Engine::new(Box::new(Random(random.0.clone())), Settings::default());
        let parts = [(); 3].map(|()| random.text(2, &NAMES, &["A", "A", "B"]));
        for question in 0..16 {
            // The questions share parts, so that a wrong entry in the cache is met again.
            let text = random.text(question % 3, &NAMES, &parts.each_ref().map(String::as_str));
            let goal =
                toy.goal(&format!("{} = {}", random.disturbed(&text), random.disturbed(&text)));
            engine.switch_to(Box::new(Random(random.0.clone())), random.settings());
            if question == 10 {
                toy.new_epoch();
            }
            let is_equal = toy.normal(goal.left) == toy.normal(goal.right);
            match in_turns(&mut engine, &mut toy, goal) {
                None => undecided += 1,
                Some(verdict) => {
                    assert_eq!(verdict, is_equal, "seed {seed}, question {question}");
                    *if verdict { &mut equal } else { &mut unequal } += 1;
                }
            }
        }
    }
    assert!(equal > 500 && unequal > 500 && undecided < 120, "{equal} {unequal} {undecided}");
}
