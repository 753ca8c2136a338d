//! What our own backends promise, beside a verdict on the whole export. A case asks for a promise by the name of a declaration,
//! so that a finding replays from its export alone.

use nbe_lean::{Axioms, Checker, Export, Report, Verdict};

/// The first promise that is broken. `report` is what the checker, which permits any axiom, has made of the whole export.
pub(super) fn broken(checker: &Checker, export: &Export, report: &Report) -> Option<String> {
    names_read_back(export, report)
        .or_else(|| never_is_rejected(export, report))
        .or_else(|| last_is_the_same_alone(checker, export, report))
        .or_else(|| gate_holds(checker, export))
}

/// The name that is printed for a declaration is the one that selects it.
fn names_read_back(export: &Export, report: &Report) -> Option<String> {
    let accepted = report.outcomes.iter().filter(|outcome| outcome.verdict == Verdict::Accepted);
    let lost = accepted.map(|outcome| outcome.declaration).find(|&declaration| {
        !export.named(export.name(declaration)).is_ok_and(|named| named.declaration == declaration)
    });
    lost.map(|lost| format!("the name `{}` does not select its declaration", export.name(lost)))
}

/// A declaration called `never` is rejected, or rests on one that is.
fn never_is_rejected(export: &Export, report: &Report) -> Option<String> {
    let verdict = |declaration: usize| &report.outcomes[declaration].verdict;
    match verdict(export.named("never").ok()?.declaration) {
        Verdict::Rejected(_) => None,
        Verdict::RestsOn(cause) if matches!(verdict(*cause), Verdict::Rejected(_)) => None,
        other => Some(format!("`never` is not rejected: {other:?}")),
    }
}

/// The last declaration gets the same verdict under `--only`.
fn last_is_the_same_alone(checker: &Checker, export: &Export, report: &Report) -> Option<String> {
    let last = report.outcomes.last()?;
    let needed = export.with_needs([last.declaration]);
    if needed.len() == export.declarations() {
        return None;
    }
    let alone = checker.check_some(export, &needed, &|_| {}).outcomes.pop()?.verdict.decision()?;
    (alone != last.verdict.decision()?).then(|| "the last verdict is another under --only".into())
}

/// With only Lean's three axioms, `gate.passes` is accepted, and `gate.fails` fails.
fn gate_holds(checker: &Checker, export: &Export) -> Option<String> {
    let named = export.named("gate.passes").or_else(|_| export.named("gate.fails")).ok()?;
    let mut checker = checker.clone();
    checker.axioms = Axioms::default();
    let verdict = checker.check(export).outcomes.swap_remove(named.declaration).verdict;
    let holds = match verdict {
        Verdict::Accepted => named.name == "gate.passes",
        Verdict::Assumes(_) | Verdict::Unsafe { is_proof: true } => named.name == "gate.fails",
        // Either is a proof.
        Verdict::Unsafe { is_proof: false } => false,
        _ => true,
    };
    (!holds).then(|| format!("`{}` gets the verdict {verdict:?} by default", named.name))
}
