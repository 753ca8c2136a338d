//! A report as text.

use super::finding::Finding;
use super::report::{Report, Tally};
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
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
        writeln!(
            f,
            "The term differs from its normal form in {:.1}% of the typed cases.",
            share(self.changed)
        )?;
        writeln!(f, "The oracle ran out of budget on {} cases.", self.without_normal_form)?;

        writeln!(f, "\n{:<20} {:>10} {:>8}", "rule", "cases", "of typed")?;
        for name in nbe_core::Rule::ALL.iter().map(|rule| rule.name()) {
            let cases = self.rules.get(name).copied().unwrap_or(0);
            writeln!(f, "{name:<20} {cases:>10} {:>7.2}%", share(cases))?;
        }
        writeln!(f, "\n{:<20} {:>10} {:>8}", "nodes", "cases", "of typed")?;
        for (&most, &cases) in &self.sizes {
            writeln!(
                f,
                "{:<20} {cases:>10} {:>7.2}%",
                format!("{} to {most}", most / 2 + 1),
                share(cases)
            )?;
        }
        tallies(f, "law", &self.laws)?;
        tallies(f, "backend", &self.backends)?;

        let findings = self.findings();
        writeln!(f, "\nFindings: {}", findings.len())?;
        findings.iter().try_for_each(|finding| {
            let Finding { backend, signature, law, symptom, size, case, .. } = finding;
            writeln!(
                f,
                "  {backend} at {signature}: {} (law {law}, case {case}, {size} nodes)",
                symptom.escape_debug()
            )
        })
    }
}

fn tallies(f: &mut Formatter<'_>, title: &str, rows: &BTreeMap<String, Tally>) -> fmt::Result {
    writeln!(
        f,
        "\n{title:<20} {:>10} {:>8} {:>14} {:>12}",
        "held", "broken", "out of budget", "unsupported"
    )?;
    rows.iter().try_for_each(|(name, Tally { held, broken, out_of_budget, unsupported })| {
        writeln!(f, "{name:<20} {held:>10} {broken:>8} {out_of_budget:>14} {unsupported:>12}")
    })
}
