//! The exports of `corpora/lean`, and what a checker must do with them under any backend.

use nbe_lean::{Axioms, Checker, Export, Method, Premise, ReadErrorKind, Report, Rule, Verdict};
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Each backend, and each way to decide irrelevance and eta.
const WAYS: &str = "auto,subst,subst-height,auto+irrelevance=types,auto+irrelevance=masks,auto+irrelevance=typed,auto+irrelevance=typed+eta=last";

fn corpus(folder: &str) -> Vec<PathBuf> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../../corpora/lean")
        .join(folder)
        .read_dir()
        .unwrap();
    entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "ndjson")
        .collect()
}

fn families() -> String {
    std::fs::read_to_string(
        corpus("exported").iter().find(|path| path.ends_with("Families.ndjson")).unwrap(),
    )
    .unwrap()
}

fn read(text: &str) -> Export {
    Export::read(text.as_bytes(), u64::MAX / 2).unwrap()
}

fn check(path: &Path, method: &Method) -> Report {
    let mut checker = Checker::new(method.clone());
    checker.axioms = Axioms::any();
    checker.check(&read(&std::fs::read_to_string(path).unwrap()))
}

#[test]
fn good_exports_are_accepted_and_fire_every_rule_in_both_backends() {
    for method in
        Method::select(&format!("{WAYS},auto+collect=0+arena=0,auto+arguments=lazy")).unwrap()
    {
        let mut fired = BTreeSet::new();
        for path in [corpus("exported"), corpus("good")].concat() {
            let report = check(&path, &method);
            assert_eq!(report.counts()[1..], [0, 0], "{path:?} {}", method.name());
            fired.extend(Rule::ALL.iter().filter(|&&rule| report.fired(rule) > 0));
        }
        assert_eq!(fired, BTreeSet::from_iter(Rule::ALL), "{}", method.name());
    }
}

#[test]
fn each_bad_export_is_rejected_by_the_premise_in_its_name_and_every_premise_has_one() {
    let mut broken = BTreeSet::new();
    for path in [corpus("bad"), corpus("either")].concat() {
        for method in Method::select(WAYS).unwrap() {
            let verdicts =
                check(&path, &method).outcomes.into_iter().map(|outcome| outcome.verdict);
            let premise = verdicts
                .into_iter()
                .find(|verdict| verdict.decision() != Some(true))
                .map(|verdict| match verdict {
                    Verdict::Rejected(refusal) => refusal.premise,
                    other => panic!("{path:?}: {other:?}"),
                });
            assert_eq!(
                premise.map(Premise::name),
                Path::new(path.file_stem().unwrap()).extension().and_then(|name| name.to_str()),
                "{path:?}"
            );
            broken.extend(premise);
        }
    }
    // That one depends on the strategy, and the tester has it.
    broken.insert(Premise::WellTyped);
    assert_eq!(broken, BTreeSet::from_iter(Premise::ALL.iter().copied()));
}

/// A record with its keys in reverse, with spaces, and with an escape for each letter `e` of a string.
fn respelt(value: &Value) -> String {
    match value {
        Value::Object(fields) => {
            let fields = fields.iter().rev().map(|(key, value)| {
                format!("{} : {}", respelt(&key.as_str().into()), respelt(value))
            });
            format!("{{ {} }}", Vec::from_iter(fields).join(" ,\t"))
        }
        Value::Array(items) => {
            format!("[ {} ]", Vec::from_iter(items.iter().map(respelt)).join(" , "))
        }
        Value::String(_) => value.to_string().replace('e', r"\u0065"),
        _ => value.to_string(),
    }
}

#[test]
fn any_spelling_of_the_records_is_read_alike() {
    let plain = families();
    let lines = plain.lines().map(|line| respelt(&serde_json::from_str(line).unwrap()));
    let other = format!("\u{feff}{}", Vec::from_iter(lines).join("\r\n \r\n"));
    let [ours, theirs] = [plain, other].map(|text| {
        Vec::from_iter(
            Checker::default()
                .check(&read(&text))
                .outcomes
                .into_iter()
                .map(|outcome| (outcome.verdict, outcome.fuel)),
        )
    });
    assert_eq!(ours, theirs);
}

#[test]
fn a_file_that_is_cut_anywhere_is_malformed_or_checks_as_far_as_it_goes() {
    let text = families();
    for end in (1..text.len()).step_by(7919) {
        match Export::read(&text.as_bytes()[..end], u64::MAX / 2) {
            Ok(export) => assert_eq!(Checker::default().check(&export).counts()[1..], [0, 0]),
            Err(error) => assert!(
                error.kind() == ReadErrorKind::Malformed && error.to_string().contains("cut short"),
                "{error}"
            ),
        }
    }
}

#[test]
fn a_lack_of_fuel_anywhere_rejects_nothing() {
    let export = read(&families());
    for (method, fuel) in Method::select("auto,subst")
        .unwrap()
        .into_iter()
        .flat_map(|method| [1, 30, 300, 3000].map(|fuel| (method.clone(), fuel)))
    {
        let mut checker = Checker::new(method);
        checker.budget.fuel = fuel;
        let [_, rejected, undecided] = checker.check(&export).counts();
        assert!(rejected == 0 && undecided > 0);
    }
}
