//! A report as text. It starts with how much was really checked, and leaves out rows of zeros.

use super::finding::{Exchange, Finding};
use crate::Report;
use crate::Tally;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Tally { held, broken, out_of_budget, unsupported } = self.answers();
        write!(f, "Answers checked: {}, of which {broken} failed.", held.saturating_add(broken))?;
        if out_of_budget > 0 || unsupported > 0 {
            write!(f, " Not checked: {unsupported} declined, and {out_of_budget} out of budget.")?;
        }
        writeln!(f)?;
        for (backend, _) in self.untested() {
            writeln!(f, "The backend {backend} answered nothing, so it has not been tested.")?;
        }
        self.coverage(f)?;
        tallies(f, "law", &self.laws)?;
        tallies(f, "backend", &self.backends)?;
        for (backend, requests) in &self.requests {
            tallies(f, &format!("request to {backend}"), requests)?;
        }
        self.gaps(f)?;

        writeln!(f, "\nFindings: {}", self.findings().len())?;
        self.findings().iter().try_for_each(|finding| finding.fmt(f))?;
        for (backend, Tally { broken, .. }) in
            self.backends.iter().filter(|(_, tally)| tally.broken > 0)
        {
            if self.findings().iter().all(|finding| finding.backend != *backend) {
                writeln!(
                    f,
                    "  {backend} failed {broken} times, but not when a case was run again: {UNSTEADY}"
                )?;
            }
        }
        Ok(())
    }
}

const UNSTEADY: &str = "it keeps state from one case to the next, or depends on chance or time";

impl Report {
    fn gaps(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (client, gaps) in &self.not_tested {
            let premises = self.premises.get(client).into_iter().flatten();
            let unasked: Vec<_> =
                premises.filter(|(_, count)| **count == 0).map(|(name, _)| name.as_str()).collect();
            let unasked = (!unasked.is_empty()).then(|| {
                format!(
                    "premises that had no near miss in its theory and these cases: {}",
                    unasked.join(", ")
                )
            });
            let mut lines = gaps.iter().chain(&unasked).peekable();
            if lines.peek().is_some() {
                writeln!(f, "\nNot tested in {client}:")?;
            }
            let options =
                textwrap::Options::new(100).initial_indent("  ").subsequent_indent("    ");
            let options = options.word_splitter(textwrap::WordSplitter::NoHyphenation);
            lines.try_for_each(|line| writeln!(f, "{}", textwrap::fill(line, &options)))?;
        }
        Ok(())
    }

    fn coverage(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let share = |count: u64| 100.0 * count as f64 / self.typed().max(1) as f64;
        let sources: Vec<_> =
            self.cases.iter().map(|(source, cases)| format!("{cases} {source}")).collect();
        writeln!(
            f,
            "Seed {}: {} of {} cases ({}).",
            self.seed,
            self.total(),
            self.planned,
            sources.join(", ")
        )?;
        if self.without_normal_form > 0 {
            writeln!(f, "The oracle ran out of budget on {} cases.", self.without_normal_form)?;
        }
        if self.typed() == 0 {
            return Ok(());
        }
        writeln!(
            f,
            "The term differs from its normal form in {:.1}% of the typed cases.",
            share(self.changed)
        )?;
        writeln!(f, "\n{:<20} {:>10} {:>8}", "rule", "cases", "of typed")?;
        for name in nbe_core::Rule::ALL.iter().map(|rule| rule.name()) {
            if let Some(&cases @ 1..) = self.rules.get(name) {
                writeln!(f, "{name:<20} {cases:>10} {:>7.2}%", share(cases))?;
            }
        }
        writeln!(f, "\n{:<20} {:>10} {:>8}", "nodes", "cases", "of typed")?;
        self.sizes.iter().try_for_each(|(&most, &cases)| {
            writeln!(
                f,
                "{:<20} {cases:>10} {:>7.2}%",
                format!("{} to {most}", most / 2 + 1),
                share(cases)
            )
        })
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { backend, signature, law, symptom, size, case, .. } = self;
        let text = |line: &str| line.replace(char::is_control, " ");
        writeln!(
            f,
            "  {backend} at {signature}: {} (law {law}, case {case}, {size} nodes)",
            text(symptom)
        )?;
        let script = self.expectation.script();
        script.lines().try_for_each(|line| writeln!(f, "    | {line}"))?;
        let Some(Exchange { requests, reply, right_reply, replays, .. }) = &self.exchange else {
            return Ok(());
        };
        requests.iter().try_for_each(|request| writeln!(f, "    sent   {}", text(request)))?;
        writeln!(f, "    reply  {}", text(reply.as_deref().unwrap_or("none that is valid")))?;
        writeln!(f, "    right  {}", text(right_reply))?;
        match replays {
            Some(true) => Ok(()),
            Some(false) => writeln!(f, "    This did not fail again on a new process: {UNSTEADY}."),
            None => writeln!(
                f,
                "    There was no time to shrink this fully, or to try it on a new process."
            ),
        }
    }
}

fn tallies(f: &mut Formatter<'_>, title: &str, rows: &BTreeMap<String, Tally>) -> fmt::Result {
    let mut rows = rows.iter().filter(|(_, tally)| **tally != Tally::default()).peekable();
    if rows.peek().is_some() {
        writeln!(
            f,
            "\n{title:<20} {:>10} {:>8} {:>14} {:>12}",
            "held", "broken", "out of budget", "unsupported"
        )?;
    }
    rows.try_for_each(|(name, Tally { held, broken, out_of_budget, unsupported })| {
        writeln!(f, "{name:<20} {held:>10} {broken:>8} {out_of_budget:>14} {unsupported:>12}")
    })
}
