//! What keeps an export from passing, in words.

use crate::exit::Exit;
use nbe_lean::{Assumption, Axioms, Export, Named, Outcome, Refusal, Report, Verdict};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// Of the declarations that only rest on others, so many are named, and of those that rest on axioms. JSON has them all.
const NAMED: usize = 10;

/// How a file has fared. A later one takes precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Accepted,
    Undecided,
    Rejected,
    OtherVersion,
    Malformed,
    Unusable,
}

impl Fate {
    pub fn status(self, is_for_arena: bool) -> Exit {
        let (ours, arena) = match self {
            Self::Accepted => (Exit::Held, Exit::Held),
            Self::Undecided => (Exit::Exhausted, Exit::Declined),
            Self::Rejected => (Exit::Failed, Exit::Failed),
            Self::OtherVersion => (Exit::Unreadable, Exit::Declined),
            Self::Malformed => (Exit::Unreadable, Exit::Failed),
            Self::Unusable => (Exit::Unreadable, Exit::Broken),
        };
        if is_for_arena { arena } else { ours }
    }
}

pub struct Problem {
    pub fate: Fate,
    pub line: Option<u64>,
    pub message: String,
    /// The word before the message on standard error. With none, only JSON has it.
    pub label: Option<&'static str>,
    /// More fields of its record.
    pub fields: Value,
}

impl Problem {
    /// One that is of no declaration.
    pub fn of_file(fate: Fate, line: Option<u64>, message: String) -> Self {
        Self { fate, line, message, label: Some("error"), fields: json!({}) }
    }
}

/// The report of one backend on one export.
pub struct Findings<'a> {
    pub export: &'a Export,
    pub backend: &'a str,
    pub report: &'a Report,
    /// The backends that have had their turn, and their reports.
    pub earlier: &'a [(&'a str, Report)],
    /// The declarations whose rejections have been printed already.
    pub told: BTreeSet<usize>,
    /// What `--only` names.
    pub named: &'a [Named],
    pub axioms: &'a Axioms,
}

/// The name of an axiom, with a warning if it only pretends to be Lean's.
pub fn axiom_name(export: &Export, axiom: usize) -> String {
    let warning = if export.is_forged_axiom(axiom) { " (not Lean's)" } else { "" };
    format!("{}{warning}", export.name(axiom))
}

pub fn rejection(refusal: &Refusal) -> String {
    format!("`{}` is rejected: {refusal}", refusal.constant)
}

impl Findings<'_> {
    /// The problems, and notes on those that are too many to show.
    pub fn problems(&self) -> (Vec<Problem>, Vec<String>) {
        let (mut problems, mut dependents, mut assuming) = (Vec::new(), Vec::new(), Vec::new());
        for (place, &Outcome { declaration, ref verdict, .. }) in
            self.report.outcomes.iter().enumerate()
        {
            match verdict {
                Verdict::RestsOn(cause) => dependents.push(self.resting(declaration, *cause)),
                Verdict::Assumes(assumption) => assuming.push((declaration, assumption)),
                _ => problems.extend(self.own_problem(place, declaration, verdict)),
            }
        }
        assuming.sort_by_key(|(_, assumption)| assumption.distance);
        let assuming =
            assuming.into_iter().map(|(declaration, how)| self.assuming(declaration, how));
        let mut notes = Vec::new();
        for (mut list, cause) in [
            (dependents, "declarations that are not accepted"),
            (assuming.collect(), "axioms that are not permitted"),
        ] {
            let shown = if self.earlier.is_empty() { NAMED } else { 0 };
            list.iter_mut().skip(shown).for_each(|problem| problem.label = None);
            if list.len() > NAMED && shown > 0 {
                notes.push(format!("{} more rest on {cause}", list.len() - NAMED));
            }
            problems.extend(list);
        }
        let is_permittable = |problem: &Problem| problem.fields["is_forged"] == false;
        if self.earlier.is_empty() && problems.iter().any(is_permittable) {
            notes.push("`--axioms A,B` permits more axioms, and `--axioms any` all".into());
        }
        (problems, notes)
    }

    fn problem(&self, fate: Fate, declaration: usize, verdict: &str, message: String) -> Problem {
        let name = self.export.name(declaration);
        let fields = json!({ "declaration": name, "backend": self.backend, "verdict": verdict });
        Problem { fields, ..Problem::of_file(fate, Some(self.export.line(declaration)), message) }
    }

    /// What is wrong with a declaration itself, unless an earlier backend has said so.
    fn own_problem(&self, place: usize, declaration: usize, verdict: &Verdict) -> Option<Problem> {
        let name = self.export.name(declaration);
        let decided = self
            .earlier
            .iter()
            .find_map(|(other, report)| Some((*other, report.outcomes[place].verdict.decision()?)));
        let is_named = self.named.iter().any(|named| named.declaration == declaration);
        let fails =
            |verdict, message| Some(self.problem(Fate::Rejected, declaration, verdict, message));
        match (verdict, decided) {
            (_, Some((other, theirs))) if verdict.decision() == Some(!theirs) => {
                let [yes, no] = if theirs { [other, self.backend] } else { [self.backend, other] };
                let how = format!("{yes} accepts it, and {no} rejects it");
                fails("disputed", format!("the backends disagree on `{name}`: {how}"))
            }
            (Verdict::Undecided(why), _) => {
                let message = format!("`{name}` is undecided: {why}");
                Some(self.problem(Fate::Undecided, declaration, "undecided", message))
            }
            (Verdict::Rejected(refusal), None) => {
                let mut problem = fails("rejected", rejection(refusal))?;
                problem.label.take_if(|_| self.told.contains(&declaration));
                problem.fields["rule"] = json!(refusal.premise.name());
                Some(problem)
            }
            (Verdict::Unsafe { is_proof }, None) if *is_proof || is_named => {
                fails("unsafe", format!("`{name}` is partial or unsafe, and so proves nothing"))
            }
            (Verdict::Accepted, None)
                if is_named && self.axioms.forbids(self.export, declaration) =>
            {
                let message =
                    format!("`{name}` is not proved: it is an axiom, and is not permitted");
                Some(self.with_axiom(fails("assumes", message)?, declaration))
            }
            _ => None,
        }
    }

    fn resting(&self, declaration: usize, cause: usize) -> Problem {
        let (name, cause) = (self.export.name(declaration), self.export.name(cause));
        let message =
            format!("`{name}` is undecided: it rests on `{cause}`, which is not accepted");
        Problem {
            label: Some("note"),
            ..self.problem(Fate::Undecided, declaration, "undecided", message)
        }
    }

    fn assuming(&self, declaration: usize, how: &Assumption) -> Problem {
        let (name, axiom) = (self.export.name(declaration), self.export.name(how.axiom));
        let mut path = vec![name];
        path.extend(how.through.iter().map(|&step| self.export.name(step)));
        path.extend((how.through.len() < how.distance).then_some("…"));
        path.push(axiom);
        let why = match self.export.is_forged_axiom(how.axiom) {
            true => "does not have Lean's statement, over Lean's types",
            false => "is not permitted",
        };
        let message =
            format!("`{name}` rests on the axiom `{axiom}`, which {why}: {}", path.join(" → "));
        let mut problem = self.problem(Fate::Rejected, declaration, "assumes", message);
        problem.fields["path"] = json!(path);
        self.with_axiom(problem, how.axiom)
    }

    fn with_axiom(&self, mut problem: Problem, axiom: usize) -> Problem {
        problem.fields["axiom"] = json!(self.export.name(axiom));
        problem.fields["is_forged"] = json!(self.export.is_forged_axiom(axiom));
        problem
    }
}
