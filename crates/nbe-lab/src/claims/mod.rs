//! The paper's claims, each as an experiment with a control.
//!
//! An experiment judges its subject, and then judges by the same test a control that should come out
//! the other way. If both come out alike the test shows nothing, and the verdict is inconclusive.

mod checking;
mod corrections;
mod eta;
mod naming;
mod proofs;
mod sharing;

use crate::LabError;
use crate::harness::files::{write, write_json};
use crate::harness::plot::Plot;
use crate::harness::record::{Format, Provenance};
use crate::harness::table::{Table, cells, markdown_text};
use nbe_core::Backend;
use serde::Serialize;
use std::fmt::{self, Display, Formatter};
use std::path::Path;

/// What an experiment says of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// The subject passed the test and the control failed it.
    Reproduced,
    /// The subject failed the test and the control passed it.
    Refuted,
    /// The test did not tell them apart.
    Inconclusive,
}

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// In place of the section, for a question that the paper does not ask.
const OUR_OWN: &str = "our own";

/// What a verdict comes to for a reader of the paper.
const AS_PRINTED: &str = "holds as printed";
const ONCE_CORRECTED: &str = "holds once corrected";

/// A claim and how it is put to the test.
struct Design {
    section: &'static str,
    title: &'static str,
    statement: &'static str,
    experiment: &'static str,
    control: &'static str,
    documented: Verdict,
    /// Whether it holds as printed, once corrected or by construction, and whether another experiment shows the same.
    standing: &'static str,
    run: fn() -> Evidence,
}

#[derive(Default)]
struct Evidence {
    subject_passes: bool,
    control_passes: bool,
    figures: Vec<Table>,
    listing: String,
    plots: Vec<(&'static str, Plot)>,
}

const DESIGNS: [Design; 11] = [
    naming::NO_FRESH_NAMES,
    naming::TWO_PASS_IS_SLOW,
    naming::SCHEMES_AGREE,
    eta::NO_PHASE_SEPARATION,
    checking::SOUND_AND_COMPLETE,
    checking::MODULAR,
    proofs::ERASURE_IS_CHEAPER,
    proofs::BARE_STAR_COLLAPSES,
    checking::EXAMPLES,
    corrections::PRINTED_IS_CORRECT,
    sharing::SHARING,
];

/// One claim, tested.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Claim {
    /// Its number, from one.
    pub number: usize,
    /// Where the paper makes it, unless it is a question of our own.
    pub section: &'static str,
    /// The claim in a few words.
    pub title: &'static str,
    /// The verdict computed from the figures.
    pub verdict: Verdict,
    /// The verdict that the documentation gives.
    pub documented: Verdict,
    standing: &'static str,
    statement: &'static str,
    experiment: &'static str,
    control: &'static str,
    subject_passes: bool,
    control_passes: bool,
    figures: Vec<Table>,
    listing: String,
    #[serde(skip)]
    plots: Vec<(&'static str, Plot)>,
}

/// All the claims, tested. They print as a report.
#[derive(Clone, Debug, Serialize)]
pub struct Claims {
    format: Format,
    #[serde(flatten)]
    provenance: Option<Provenance>,
    claims: Vec<Claim>,
}

fn backend(name: &str) -> Backend {
    nbe_backends::find(name).expect("a registered backend")
}

impl Claims {
    /// Runs every experiment. `progress` is told each title as it begins.
    pub fn run(progress: impl Fn(&str)) -> Self {
        let test = |(design, number): (&Design, usize)| {
            let Design {
                section,
                title,
                statement,
                experiment,
                control,
                documented,
                standing,
                run,
            } = *design;
            progress(title);
            let Evidence { subject_passes, control_passes, figures, listing, plots } = run();
            let verdict = match (subject_passes, control_passes) {
                (true, false) => Verdict::Reproduced,
                (false, true) => Verdict::Refuted,
                _ => Verdict::Inconclusive,
            };
            Claim {
                number,
                section,
                title,
                verdict,
                documented,
                standing,
                statement,
                experiment,
                control,
                subject_passes,
                control_passes,
                figures,
                listing,
                plots,
            }
        };
        Self {
            format: Format,
            provenance: None,
            claims: DESIGNS.iter().zip(1..).map(test).collect(),
        }
    }

    /// The claims in order.
    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    /// Writes `claims.json`, `claims.md` and the plots to `folder`.
    pub fn write(&self, folder: &Path) -> Result<(), LabError> {
        let provenance = Provenance::here();
        let mut page = provenance.heading("The paper's claims", "`nbe claims --out`")
            + &self.answer()
            + "\n\n"
            + &self.summary().markdown();
        for claim in &self.claims {
            page += &format!("\n## {}. {}: {}\n", claim.number, claim.title, claim.verdict);
            claim.prose().iter().for_each(|(heading, text)| {
                page += &format!("\n**{heading}.** {}\n", markdown_text(text))
            });
            claim.figures.iter().for_each(|table| page += &format!("\n{}", table.markdown()));
            if !claim.listing.is_empty() {
                page += &format!("\n```\n{}```\n", claim.listing);
            }
            for (name, plot) in &claim.plots {
                write(&folder.join(name), &plot.lines())?;
                page += &format!("\n![{}]({name})\n", plot.title);
            }
        }
        write(&folder.join("claims.md"), &page)?;
        write_json(
            &folder.join("claims.json"),
            &Self { provenance: Some(provenance), ..self.clone() },
        )
    }

    /// Is the paper right?
    fn answer(&self) -> String {
        if self.claims.iter().any(|claim| claim.verdict != claim.documented) {
            return "Some experiments did not come out as documented. The table marks them NOT."
                .into();
        }
        let count =
            |standing| self.claims.iter().filter(|claim| claim.standing == standing).count();
        format!(
            "In short: the paper's method works, but its algorithm is wrong as printed. It needs four corrections to what it \
             computes (C1 to C4), and one to a typing rule (C5). Of its claims, {} hold as printed, and {} once corrected. \
             The evidence here is testing of the Rust. Claim 5 is also proved in Lean, \
             for a corrected normaliser that is written there, and so are the examples of claim 9, for types in U.",
            count(AS_PRINTED),
            count(ONCE_CORRECTED)
        )
    }

    fn summary(&self) -> Table {
        let mut table = Table::new(["claim", "section", "verdict", "which means that it"]);
        for Claim { number, title, section, verdict, documented, standing, .. } in &self.claims {
            let verdict = if verdict == documented {
                verdict.to_string()
            } else {
                format!("{verdict}, NOT {documented}")
            };
            table.row(cells![format!("{number}. {title}"), section, verdict, standing]);
        }
        table
    }
}

impl Claim {
    fn prose(&self) -> [(String, String); 3] {
        let heading = if self.section == OUR_OWN {
            "Our own question".into()
        } else {
            format!("Claim (section {})", self.section)
        };
        let outcome = match self.verdict {
            Verdict::Reproduced => {
                "As it should, that does not pass, so the test can tell right from wrong."
            }
            Verdict::Refuted => "That passes, so the fault is in the claim and not in the test.",
            Verdict::Inconclusive => "That comes out the same, so the test shows nothing.",
        };
        [
            (heading, self.statement.into()),
            ("Experiment".into(), self.experiment.into()),
            ("Control".into(), format!("{} {outcome}", self.control)),
        ]
    }
}

impl Display for Claims {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for claim in &self.claims {
            writeln!(f, "{}. {}: {}\n", claim.number, claim.title, claim.verdict)?;
            for (heading, text) in claim.prose() {
                writeln!(f, "{}", textwrap::fill(&format!("{heading}: {text}"), 100))?;
            }
            claim.figures.iter().try_for_each(|table| write!(f, "\n{table}"))?;
            writeln!(f, "\n{}", claim.listing)?;
        }
        write!(f, "{}\n{}", self.summary(), textwrap::fill(&self.answer(), 100))
    }
}
