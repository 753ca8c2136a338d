//! The profile of exports: which definitions, questions and guesses the steps went on.

use nbe_lab::commands::{Table, grouped};
use nbe_lean::{Export, Question, Spending, Stack};
use serde::Serialize;
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::collections::BTreeMap;

const DEFINITIONS: usize = 10;
const QUESTIONS: usize = 3;

/// The steps of one definition.
#[derive(Clone, Default, Serialize)]
struct Charge {
    name: String,
    /// In its own body and what serves that, and in guesses at it that failed.
    fuel: u64,
    failed_guess_fuel: u64,
    /// With all that it calls.
    total_fuel: u64,
}

#[derive(Clone, Serialize)]
struct Asked {
    declaration: String,
    fuel: u64,
    left: String,
    right: String,
}

#[derive(Default)]
pub struct Accounts {
    all: u64,
    charges: BTreeMap<String, Charge>,
    questions: Vec<Asked>,
    guesses: Vec<Asked>,
    /// A line for each stack, if a flame graph is wanted.
    pub folded: Option<Vec<String>>,
}

/// Adds to a list of the costliest.
fn rank(list: &mut Vec<Asked>, declaration: &str, question: &Option<Question>, most: usize) {
    let Some(Question { sides: [left, right], steps, .. }) = question.clone() else { return };
    let place = list.partition_point(|other| other.fuel >= steps);
    list.insert(place, Asked { declaration: declaration.into(), fuel: steps, left, right });
    list.truncate(most);
}

impl Accounts {
    pub fn add(&mut self, export: &Export, declaration: &str, spending: &Spending) {
        rank(&mut self.questions, declaration, &spending.question, QUESTIONS);
        rank(&mut self.guesses, declaration, &spending.failed_guess, 1);
        for Stack { failed_guess, definitions, steps, .. } in &spending.stacks {
            self.all += steps;
            let guess = failed_guess.map(|constant| export.name_of(constant));
            let names =
                Vec::from_iter(definitions.iter().map(|&constant| export.name_of(constant)));
            // What a failed guess computes is the fault of that guess.
            let charged = if guess.is_some() { guess.as_slice() } else { &names[..] };
            for &name in charged {
                let charge = self
                    .charges
                    .entry(name.into())
                    .or_insert_with(|| Charge { name: name.into(), ..Charge::default() });
                charge.total_fuel += steps;
                charge.fuel += if charged.last() == Some(&name) { *steps } else { 0 };
                charge.failed_guess_fuel += if guess.is_some() { *steps } else { 0 };
            }
            if let Some(folded) = &mut self.folded {
                let guess = guess.map(|name| format!("failed guess at {name}"));
                let frames = [declaration].into_iter().chain(guess.as_deref()).chain(names);
                folded.push(crate::profile::folded(frames, *steps));
            }
        }
    }

    fn costliest(&self) -> Vec<&Charge> {
        let mut charges = Vec::from_iter(self.charges.values());
        charges.sort_by_key(|charge| Reverse((charge.fuel, charge.total_fuel)));
        charges
    }

    /// Adds its fields to the record of a run.
    pub fn record(&self, record: &mut Value) {
        record["definitions"] = json!(self.costliest());
        record["questions"] = json!(self.questions);
        record["failed_guess"] = json!(self.guesses.first());
    }

    /// It is `None` if the evaluator has told nothing.
    pub fn text(&self) -> Option<String> {
        let share = |steps: u64| format!("{:.1}%", 100.0 * steps as f64 / self.all as f64);
        let mut table = Table::new([
            "definition",
            "fuel",
            "share",
            "in failed guesses at it",
            "with what it calls",
        ]);
        for charge in self.costliest().into_iter().take(DEFINITIONS) {
            let figures = [
                grouped(charge.fuel),
                share(charge.fuel),
                share(charge.failed_guess_fuel),
                share(charge.total_fuel),
            ];
            table.labelled(&charge.name, figures);
        }
        let sum = |part: fn(&Charge) -> u64| self.charges.values().map(part).sum::<u64>();
        let mut text = format!(
            "{}Guesses that failed took {} of the steps, and work outside any definition {}.\n",
            if self.charges.is_empty() { String::new() } else { format!("{table}\n") },
            share(sum(|charge| charge.failed_guess_fuel)),
            share(self.all - sum(|charge| charge.fuel))
        );
        let guesses = self.guesses.iter().map(|guess| ("The costliest failed guess", guess));
        for (what, asked) in
            guesses.chain(self.questions.iter().map(|question| ("A costly question", question)))
        {
            let Asked { declaration, fuel, left, right } = asked;
            text += &format!(
                "\n{what}, in `{declaration}`, took {} steps:\n    {left}\n  = {right}\n",
                grouped(*fuel)
            );
        }
        (self.all > 0).then_some(text)
    }
}
