//! Trying all that the schedule has under one number.
//!
//! Failures are sorted into kinds, by backend and by which of a fixed list of rules they fire, and only the smallest
//! of each kind are shrunk. That bounds the work however often a backend fails.

use super::finding::{fired, telling};
use super::holding::{Failure, Trial, normal_form};
use super::record::{Suspect, count};
use super::schedule::MainCase;
use crate::Report;
use crate::paper::cases::Case;
use crate::paper::cases::generate::Random;
use crate::paper::cases::scope::meter;
use crate::paper::cases::sequence::Sequence;
use crate::paper::laws::expectation::Expectation;
use crate::paper::laws::judge::Verdict;
use crate::paper::laws::{Law, premises};
use nbe_core::{Backend, Node, Result, Rule, Term};
use rand::SeedableRng;
use std::collections::{BTreeMap, BTreeSet};

fn bump(counts: &mut BTreeMap<String, u64>, key: &str) {
    count(counts, key, |count| *count += 1);
}

impl Failure<'_> {
    pub fn kind(&self) -> String {
        if matches!(self.law, Law::Sequence | Law::File | Law::Premise) {
            return kind_by_law(self.backend, self.law);
        }
        let stage = if self.law == Law::Agreement { self.law.name() } else { "further" };
        let rules = telling(&self.expectation);
        format!("{} {stage} {}", self.backend.name(), rules[..rules.len().min(2)].join("+"))
    }
}

pub(super) fn kind_by_law(backend: &Backend, law: Law) -> String {
    format!("{} {}", backend.name(), law.name())
}

impl<'a> Trial<'a> {
    pub fn run(&self, report: &mut Report) {
        let MainCase { case, source, further, random } = self.schedule.main_case();
        bump(&mut report.cases, source);
        let normal = self.survey(&case, report);
        let mut failures = Vec::new();
        for law in [Law::Agreement, further, Law::Graph] {
            failures.extend(self.try_law(law, &case, &normal, random.clone(), Some(report)));
        }
        for law in [Law::Sequence, Law::File] {
            let expectations =
                Vec::from_iter(self.sequence(law).map(|sequence| sequence.expectation(law)));
            failures.extend(self.hold_to(
                law,
                expectations,
                &self.candidates(law),
                None,
                Some(report),
            ));
        }
        failures.extend(self.near_miss(Some(report)));
        failures.extend(self.with_type_in_type(Some(report)));
        if let Some(rare) = self.rare_case() {
            failures.extend(self.try_law(
                Law::Agreement,
                &rare,
                &self.reference(&rare),
                random,
                Some(report),
            ));
        }
        self.for_clients(0, report, |sitting| sitting.further(&case));
        for failure in failures {
            let size = failure.expectation.size();
            report.suspect(
                failure.kind(),
                Suspect { size, case: self.schedule.number, finding: None },
            );
        }
    }

    /// Gives the oracle's normal form, and counts what the case covers.
    fn survey(&self, case: &Case, report: &mut Report) -> Result<Term> {
        let mut counting = meter().counting();
        let normal = normal_form(self.oracle, case, &mut counting);
        report.without_normal_form += u64::from(normal.is_err());
        if let Case::Typed(typed) = case {
            report.changed += u64::from(normal.as_ref().is_ok_and(|normal| *normal != typed.term));
            *report.sizes.entry(case.size().next_power_of_two() as u64).or_default() += 1;
            fired(&counting, Rule::ALL).for_each(|rule| bump(&mut report.rules, rule));
            let constructors: BTreeSet<_> =
                typed.term.nodes().chain(typed.ty.nodes()).map(blank).collect();
            for node in constructors {
                bump(&mut report.constructors, &constructor_name(node));
            }
        }
        normal
    }

    /// Clients are given no files.
    pub fn sequence(&self, law: Law) -> Option<Sequence> {
        if law == Law::File && self.backends.is_empty() {
            return None;
        }
        self.schedule.sequence(law).filter(|sequence| self.is_fair(law, sequence))
    }

    /// Not every well-typed term has a text that checks, so a file must pass under the oracle.
    pub fn is_fair(&self, law: Law, sequence: &Sequence) -> bool {
        law != Law::File
            || matches!(sequence.clone().expectation(law).verdict(self.oracle), Verdict::Held)
    }

    pub fn near_miss(&self, mut report: Option<&mut Report>) -> Vec<Failure<'a>> {
        let Some(turn) = self.schedule.near_miss() else { return Vec::new() };
        let (premise, expectations) = premises::near_miss(turn, &mut self.schedule.side_stream());
        if let Some(report) = &mut report {
            self.for_clients(turn, report, |sitting| sitting.try_premise(premise, &expectations));
        }
        let mut backends = self.candidates(Law::Premise);
        backends.retain(|backend| {
            expectations
                .iter()
                .flat_map(Expectation::terms)
                .all(|term| backend.features().cover(term))
        });
        self.hold_to(Law::Premise, expectations, &backends, None, report)
    }

    /// Rare cases are too large for the small questions that clients get.
    pub fn rare_case(&self) -> Option<Case> {
        if self.examiners.is_empty() { self.schedule.rare_case() } else { None }
    }

    /// An outside program is left out, as it has a theory of its own.
    pub fn with_type_in_type(&self, report: Option<&mut Report>) -> Vec<Failure<'a>> {
        let mut backends = self.candidates(Law::TypeInType);
        backends.retain(|backend| !backend.is_external());
        if backends.is_empty() {
            return Vec::new();
        }
        self.hold_to(Law::TypeInType, self.schedule.with_type_in_type(), &backends, None, report)
    }

    /// Describes the first law that this case breaks.
    pub fn violation(&self, case: &Case) -> Option<String> {
        let normal = self.reference(case);
        let random = Random::seed_from_u64(self.schedule.seed);
        let mut laws = [Law::Agreement].into_iter().chain(Law::FURTHER);
        let Failure { law, backend, symptom, .. } =
            laws.find_map(|law| self.try_law(law, case, &normal, random.clone(), None).pop())?;
        Some(format!("law {}: the backend {} {symptom}", law.name(), backend.name()))
    }
}

/// The constructor alone, as a packed node with no payload.
fn blank(node: Node) -> u32 {
    let bare = match node {
        Node::Var(_) => Node::Var(nbe_core::Index(0)),
        Node::Numeral(_) => Node::Numeral(0),
        Node::Enum(_) => Node::Enum(0),
        Node::Case(_) => Node::Case(0),
        Node::Element { .. } => Node::Element { index: 0, size: 0 },
        _ => node,
    };
    bare.pack().unwrap_or_default()
}

fn constructor_name(packed: u32) -> String {
    format!("{:?}", Node::unpack(packed))
        .chars()
        .take_while(char::is_ascii_alphabetic)
        .collect::<String>()
        .to_lowercase()
}
