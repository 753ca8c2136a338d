//! The tester of Lean's checkers, and our backends under it.

use nbe_difftest::lean::{Case, Kernel, Kernels, Kind, OnPrograms, Theory, slips};
use nbe_difftest::{Campaign, Record};
use nbe_lean::{Axioms, Checker, Method, Premise, Report, Rule, Verdict};
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;

/// Each backend, and each way to decide irrelevance and eta.
const WAYS: &str = "auto,subst,subst-height,auto+irrelevance=types,auto+irrelevance=masks,auto+irrelevance=typed,auto+irrelevance=typed+eta=last";

fn ours(list: &str) -> Vec<Kernel> {
    Method::select(list).unwrap().into_iter().map(Kernel::from).collect()
}

fn campaign(tested: Vec<Kernel>, cases: u64) -> Campaign<Kernels> {
    Campaign::new(Kernels { tested, judge: None }).cases(cases)
}

fn check(export: &str, method: &Method) -> Report {
    let mut checker = Checker::new(method.clone());
    checker.axioms = Axioms::any();
    checker.check(&nbe_lean::read(export.as_bytes(), u64::MAX / 2).unwrap())
}

#[test]
fn what_lean_wrote_and_each_valid_pair_is_accepted_and_together_they_fire_every_rule() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora/lean/exported");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().unwrap() == "ndjson");
    let mut exports = Vec::from_iter(paths.map(|path| std::fs::read_to_string(path).unwrap()));
    let valid = Case::fixed().filter(|case| case.expected.is_accepted());
    exports.extend(valid.map(|case| case.theory().export()));
    for method in
        Method::select(&format!("{WAYS},auto+collect=0+arena=0,auto+arguments=lazy")).unwrap()
    {
        let mut fired = BTreeSet::new();
        for export in &exports {
            let report = check(export, &method);
            assert_eq!(
                report.count(|verdict| verdict.decision() != Some(true)),
                0,
                "{}: {export:.2000}",
                method.name()
            );
            fired.extend(Rule::ALL.iter().filter(|&&rule| report.fired(rule) > 0));
        }
        assert_eq!(fired, BTreeSet::from_iter(Rule::ALL), "{}", method.name());
    }
}

#[test]
fn each_near_miss_is_rejected_by_its_premise_and_every_premise_has_one() {
    // That one depends on the strategy, and `lean_faults` has it.
    let mut broken = BTreeSet::from([Premise::WellTyped]);
    for case in Case::fixed().filter(|case| !case.expected.is_accepted()) {
        let export = case.theory().export();
        for method in Method::select(WAYS).unwrap() {
            let mut verdicts =
                check(&export, &method).outcomes.into_iter().map(|outcome| outcome.verdict);
            let Some(Verdict::Rejected(refusal)) =
                verdicts.find(|verdict| verdict.decision() != Some(true))
            else {
                panic!("{} does not reject {}", method.name(), case.family);
            };
            assert_eq!(Some(refusal.premise), case.expected.premise(), "{}", case.family);
            broken.insert(refusal.premise);
        }
    }
    assert_eq!(broken, BTreeSet::from_iter(Premise::ALL.iter().copied()));
}

#[test]
fn a_short_campaign_is_clean_and_reaches_every_rule_and_premise() {
    let report = campaign(ours(Kernels::OURS), 1000).run();
    assert!(report.is_clean() && report.findings().is_empty(), "{report}");
    assert!(
        report.rules.values().chain(report.premises.values()).all(|&cases| cases > 0),
        "{report}"
    );
    assert_eq!((report.checkers["subst"].held, report.checkers["glued-height"].held), (1000, 1000));
}

#[test]
fn each_evaluator_decides_each_generated_program_rightly() {
    let tested = ours("subst,machine+collect=0,compiled+collect=0,auto+hand-over=8+collect=0");
    let report = Campaign::new(OnPrograms(Kernels { tested, judge: None })).cases(200).run();
    assert!(report.checkers.values().all(|tally| tally.held == 200), "{report}");
    assert!(report.cases["valid"] > 100 && report.cases["invalid"] > 40, "{report}");
}

#[cfg(unix)]
#[test]
fn shards_merge_to_the_report_of_one_thread() {
    let part = |shard: &str, jobs| {
        let campaign = campaign(vec![Kernel::program("trusting", "exit 0").unwrap()], 30);
        campaign.shard(shard.parse().unwrap()).jobs(jobs).run()
    };
    let mut merged = part("1/2", 2);
    merged.merge(part("2/2", 2)).unwrap();
    assert_eq!(merged, part("1/1", 1));
    assert!(merged.findings().iter().any(|finding| finding.kind == Kind::AcceptsInvalid));
}

#[cfg(unix)]
#[test]
fn a_valid_case_is_shrunk_to_what_the_checker_fails_on() {
    let report =
        campaign(vec![Kernel::program("wary", r#"! grep -q '"Bool"' "$IN""#).unwrap()], 40).run();
    let finding =
        report.findings().iter().find(|finding| finding.kind == Kind::RejectsValid).unwrap();
    assert_eq!(finding.theory, "inductive Bool : Type | false : Bool | true : Bool\n");
}

/// The records, with names in place of their numbers. The text of a theory may rename a bound variable, so those have none.
fn without_bound_names(export: &str) -> Vec<Value> {
    fn spell(value: &mut Value, is_name: bool, names: &[Value]) {
        const OF_NAMES: [&str; 9] =
            ["name", "pre", "param", "typeName", "induct", "ctor", "ctors", "all", "levelParams"];
        match value {
            Value::Number(index) if is_name => {
                *value = names[index.as_u64().unwrap() as usize].clone()
            }
            Value::Array(items) => items.iter_mut().for_each(|item| spell(item, is_name, names)),
            Value::Object(fields) => {
                if fields.contains_key("body") {
                    fields.remove("name");
                }
                fields
                    .iter_mut()
                    .for_each(|(key, field)| spell(field, OF_NAMES.contains(&&**key), names));
            }
            _ => {}
        }
    }
    let (mut names, mut others) = (vec![Value::Null], Vec::new());
    for line in export.lines() {
        let mut record: Value = serde_json::from_str(line).unwrap();
        spell(&mut record, false, &names);
        let is_name = record.as_object_mut().unwrap().remove("in").is_some();
        if is_name { &mut names } else { &mut others }.push(record);
    }
    others
}

#[test]
fn a_theory_reads_back_from_its_text_and_repeats_no_term() {
    for number in 0..200 {
        let theory = Case::numbered(7, number).theory();
        let export = theory.export();
        let terms = export.lines().filter_map(|line| {
            let mut record: Value = serde_json::from_str(line).unwrap();
            record.as_object_mut().unwrap().remove("ie").map(|_| record.to_string())
        });
        let terms = Vec::from_iter(terms);
        assert_eq!(terms.len(), std::collections::BTreeSet::from_iter(&terms).len());
        let again = theory.to_string().parse::<Theory>().unwrap().export();
        let [again, export] = [again, export].map(|text| without_bound_names(&text));
        assert_eq!(
            again.iter().zip(&export).find(|(ours, theirs)| ours != theirs),
            None,
            "{theory}"
        );
        assert_eq!(again.len(), export.len());
    }
}

#[test]
fn text_that_is_no_theory_is_refused() {
    for text in [
        "def",
        "def f : A := (a",
        "inductive T : Type ! U omitted",
        "axiom c : ∀",
        &format!("axiom c : {}", "(".repeat(5000)),
    ] {
        assert!(text.parse::<Theory>().unwrap_err().starts_with("in `"), "{text:.40}");
    }
}

#[test]
fn slips_are_most_often_rejected_and_leave_the_library_accepted() {
    let library = std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora/lean/exported/Families.ndjson"),
    )
    .unwrap();
    let text = library.clone() + &slips(library.as_bytes(), 100, 1).unwrap();
    let export = nbe_lean::read(text.as_bytes(), u64::MAX / 2).unwrap();
    let [glued, subst] =
        ["auto", "subst"].map(|name| Checker::new(name.parse().unwrap()).check(&export).outcomes);
    let (own, slipped) = glued.split_at(glued.len() - 100);
    assert!(own.iter().all(|outcome| outcome.verdict == Verdict::Accepted));
    assert!(slipped.iter().all(|outcome| export.name(outcome.declaration).contains(".slip_")));
    assert!(
        slipped.iter().filter(|outcome| outcome.verdict.decision() == Some(false)).count() > 80
    );
    assert!(
        glued
            .iter()
            .zip(&subst)
            .all(|(ours, theirs)| ours.verdict.decision() == theirs.verdict.decision())
    );
}

#[test]
fn conversion_by_types_accepts_what_lean_does_and_more_at_types_with_one_element() {
    let typed = ours("auto+irrelevance=typed,auto+irrelevance=typed+eta=last+search=turns");
    let report = campaign(typed, 300).run();
    assert!(report.is_clean(), "{report}");
    for (ty, has_one_element) in [
        ("A → One", true),
        ("Pair One One", true),
        ("Proof", true),
        ("Pair One (A → Pair One Proof)", true),
        ("Pair One A", false),
        ("One → A", false),
    ] {
        let theory: Theory = format!(
            "axiom A : Type
axiom P : Prop
inductive One : Type | star : One
inductive Pair (α β : Type) : Type | mk : α → β → Pair α β
inductive Proof : Type | mk : P → Proof
theorem f (Q : ({ty}) → Prop) (x y : {ty}) (h : Q x) : Q y := h"
        )
        .parse()
        .unwrap();
        let export = nbe_lean::read(theory.export().as_bytes(), u64::MAX / 2).unwrap();
        let accepts = |name: &str| {
            let mut checker = Checker::new(name.parse().unwrap());
            checker.axioms = Axioms::any();
            checker.check(&export).counts()[1..] == [0, 0]
        };
        assert!(!accepts("auto") && !accepts("subst"), "{ty}");
        assert_eq!(accepts("auto+irrelevance=typed"), has_one_element, "{ty}");
        assert_eq!(accepts("auto+irrelevance=typed+eta=last"), has_one_element, "{ty}");
    }
}
