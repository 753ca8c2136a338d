//! The workloads and the comparison.

use nbe_backends::experiments::unchanged;
use nbe_core::{Backend, Budget};
use nbe_lab::{Answer, Comparison, Failure, Family, Status, Workload};
use nbe_syntax::{Language, Source};

fn answer(
    family: &'static Family,
    size: u32,
    backend: &Backend,
    budget: Budget,
) -> Result<Answer, Failure> {
    let mut answers = Vec::new();
    family.workload(size).repeat(backend, budget, |_, answer| {
        answers.push(answer);
        answers.len() < 2
    })?;
    assert_eq!(answers[0], answers[1]);
    Ok(answers[0])
}

/// Whether a backend may run out of the fuel that this test gives it.
fn may_run_out(backend: &str, family: &str, size: u32) -> bool {
    match backend {
        _ if backend.starts_with("compiled") => false,
        _ if ["development", "self-interpreter", "language", "queens"].contains(&family) => true,
        "machine-by-value" => !["church", "tree", "natrec"].contains(&family),
        "two-pass" => !["church", "eta", "binders"].contains(&family),
        // It shares no work.
        "subst" => size > 1 && ["sort", "live-heap", "typed-sort", "automaton"].contains(&family),
        _ => false,
    }
}

#[test]
fn every_backend_gives_the_stated_answer_of_every_family() {
    let mut wrong = Vec::new();
    for (family, size) in Family::all().flat_map(|family| [(family, 1), (family, 6)]) {
        for backend in nbe_backends::all() {
            let fuel = if backend.name().starts_with("compiled") { 50_000_000 } else { 2_000_000 };
            match answer(family, size, &backend, Budget::default().with_fuel(fuel)) {
                Err(Failure::OutOfBudget(_))
                    if may_run_out(backend.name(), family.name(), size) => {}
                Ok(answer) if Some(answer) == family.workload(size).answer() => {}
                other => wrong.push(format!("{backend:?} on {} {size}: {other:?}", family.name())),
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn compiled_gives_them_at_the_middle_size_too_where_it_collects_and_runs_native_code() {
    for (family, backend) in Family::all()
        .filter(|family| family.workload(1).answer() != Some(Answer::default()))
        .flat_map(|family| {
            ["compiled", "compiled-no-copy", "compiled-bytecode"]
                .map(|name| (family, nbe_backends::find(name).unwrap()))
        })
    {
        let size = family.sizes()[1];
        assert_eq!(
            answer(family, size, &backend, Budget::default()).ok(),
            family.workload(size).answer(),
            "{}",
            family.name()
        );
    }
}

#[test]
fn the_classic_workloads_have_their_published_sizes() {
    let nodes = |name, size| Family::named(name).unwrap().workload(size).answer().unwrap().nodes;
    assert_eq!((nodes("church", 10_000_000), nodes("tree", 22)), (20_000_003, 16_777_215));
}

#[test]
fn a_wrong_backend_gets_no_time_on_any_family() {
    // A file that only refuses things holds for a backend that computes nothing.
    let workloads = Family::all().map(|family| family.workload(4));
    let workloads: Vec<_> =
        workloads.filter(|workload| workload.answer() != Some(Answer::default())).collect();
    let comparison = Comparison::run(&[unchanged()], &workloads, Budget::default(), |_| {});
    assert_eq!((comparison.status(), comparison.faults().len()), (Status::Failed, workloads.len()));
    assert!(!comparison.to_string().contains("1.00x"));
}

#[test]
fn where_no_answer_is_stated_a_disagreement_leaves_every_backend_without_a_time() {
    let source = Source::decode("redex", "(\\x. x) y").unwrap();
    let workloads = [Workload::from_source(&source, Language::Untyped, Budget::default()).unwrap()];
    let backends = [unchanged(), nbe_backends::oracle(), nbe_backends::find("closure").unwrap()];
    let comparison = Comparison::run(&backends, &workloads, Budget::default(), |_| {});
    let faults = comparison.faults();
    assert_eq!((comparison.status(), faults.len()), (Status::Failed, 3));
    assert!(faults[0].contains("4 nodes") && faults[1].contains("1 nodes"), "{faults:?}");
    assert!(!comparison.to_string().contains("1.00x"));
}
