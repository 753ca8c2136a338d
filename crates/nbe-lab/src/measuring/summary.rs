//! The table that answers the question of each axis.

use super::axes::Question;
use super::record::Row;
use super::standing::{Contest, Cost, HOPELESS, Standing};
use crate::common::table::Table;

/// The evaluators of the textbooks get a line of their own, as none of them wins its axis.
const TEXTBOOK: [&str; 3] = ["subst", "closure", "machine"];
const EXCEPTIONS_SHOWN: usize = 2;

/// The characters in each column on a terminal.
pub(crate) const WIDTHS: [usize; 4] = [22, 16, 41, 34];

pub(crate) struct Summary {
    pub table: Table,
    cost: Cost,
}

impl Summary {
    pub fn new(cost: Cost) -> Self {
        Self { table: Table::new(["question", "answer", "the others take", "except on"]), cost }
    }

    pub fn add(&mut self, question: &Question, rows: &[&Row], members: &[String]) {
        self.line(question.short, rows, members);
        let textbook: Vec<_> =
            members.iter().filter(|name| TEXTBOOK.contains(&name.as_str())).cloned().collect();
        if textbook.len() == TEXTBOOK.len() && members.len() > TEXTBOOK.len() {
            self.line("Of the textbook three?", rows, &textbook);
        }
    }

    fn line(&mut self, question: &str, rows: &[&Row], members: &[String]) {
        let Some(Standing { answer, margins, mut exceptions }) =
            (Contest { rows, members, cost: self.cost }).standing()
        else {
            return self.table.row([question, "none finishes", "", ""]);
        };
        if exceptions.len() > EXCEPTIONS_SHOWN + 1 {
            let more = exceptions.split_off(EXCEPTIONS_SHOWN).len();
            exceptions.push(format!("and {more} more"));
        }
        let exceptions = if exceptions.is_empty() { "none".into() } else { exceptions.join("; ") };
        self.table.row([question, &answer, &margins.join("; "), &exceptions]);
    }

    /// How to read the table.
    pub fn legend(&self) -> String {
        let (what, noise) = match self.cost {
            Cost::Time => ("time", ", or within the range of the rounds,"),
            Cost::Instructions => ("instructions", ""),
        };
        format!(
            "Ratios are of {what}, to the first backend named, in geometric mean over the workloads that both finish. \
             Under {}x{noise} is no lead. A backend gives up if its budget ends after at least {HOPELESS} times the time that the other needs.",
            self.cost.least_lead()
        )
    }
}
