//! The answer to the question of each axis, in a few lines.

use super::axes::Question;
use super::ratios::Cost;
use super::record::Row;
use super::standing::{Contest, HOPELESS, Standing};
use super::table::Table;
use crate::Family;

/// The evaluators of the textbooks get a line of their own, as none of them wins its axis.
const TEXTBOOK: [&str; 3] = ["subst", "closure", "machine"];
const EXCEPTIONS_SHOWN: usize = 2;
/// The columns of a terminal.
const WIDTH: usize = 100;

pub(crate) struct Summary {
    cost: Cost,
    lines: Vec<Line>,
}

struct Line {
    question: &'static str,
    caveat: Option<&'static str>,
    standing: Standing,
}

impl Summary {
    pub fn new(cost: Cost) -> Self {
        Self { cost, lines: Vec::new() }
    }

    pub fn add(&mut self, question: &Question, rows: &[&Row], members: &[String]) {
        let mut add = |question, caveat, members: &[String]| {
            let nobody =
                || Standing { answer: "none finishes".into(), margins: vec![], exceptions: vec![] };
            let standing =
                Contest { rows, members, cost: self.cost }.standing().unwrap_or_else(nobody);
            self.lines.push(Line { question, caveat, standing });
        };
        add(question.short, question.caveat(), members);
        let textbook: Vec<_> =
            members.iter().filter(|name| TEXTBOOK.contains(&name.as_str())).cloned().collect();
        if textbook.len() == TEXTBOOK.len() && members.len() > TEXTBOOK.len() {
            add("Of the textbook three?", None, &textbook);
        }
    }

    pub fn table(&self) -> Table {
        let mut table = Table::new(["question", "answer", "the others", "except on"]);
        for Line { question, standing: Standing { answer, margins, exceptions }, .. } in &self.lines
        {
            let mut places: Vec<_> =
                exceptions.iter().map(|(row, what)| format!("{row}: {what}")).collect();
            if places.len() > EXCEPTIONS_SHOWN + 1 {
                let more = places.split_off(EXCEPTIONS_SHOWN).len();
                places.push(format!("and {more} more"));
            }
            let places = if places.is_empty() { "none".into() } else { places.join("; ") };
            table.row([question, answer.as_str(), &margins.join("; "), &places]);
        }
        table
    }

    /// For a terminal. It has only the gravest exception of each line, and says what that workload is.
    pub fn text(&self) -> String {
        let mut text = String::from("SUMMARY\n\n");
        for Line { question, caveat, standing: Standing { answer, margins, exceptions } } in
            &self.lines
        {
            let answer = answer[..1].to_uppercase() + &answer[1..];
            text += &folded(&format!("{question} {answer}."), "");
            if !margins.is_empty() {
                text += &folded(&format!("Beside the best, {}.", margins.join(", ")), "    ");
            }
            if let Some((row, what)) = exceptions.first() {
                let about = Family::named(row).map(|family| format!(" ({})", family.about()));
                text +=
                    &folded(&format!("But on {row}{}, {what}.", about.unwrap_or_default()), "    ");
            }
            text.extend(caveat.map(|caveat| folded(caveat, "    ")));
        }
        text + "\n" + &folded(&self.legend(), "")
    }

    /// How to read it.
    pub fn legend(&self) -> String {
        let (what, noise) = match self.cost {
            Cost::Time => ("time", ", or within the range of the rounds,"),
            _ => ("instructions", ""),
        };
        format!(
            "Ratios are of {what}, in geometric mean over the workloads that both finish. \
             Under {}x{noise} is a tie. A backend gives up if its budget ends after at least {HOPELESS} times the time that the other needs.",
            self.cost.least_lead()
        )
    }
}

/// Lines that fit a terminal, with no name split across two.
fn folded(text: &str, indent: &str) -> String {
    let options = textwrap::Options::new(WIDTH).initial_indent(indent).subsequent_indent("    ");
    textwrap::fill(text, options.word_splitter(textwrap::WordSplitter::NoHyphenation)) + "\n"
}
