//! The workloads and the comparison.

use nbe_core::{Backend, Budget, Entry, Meter, Normaliser, Result, Term};
use nbe_lab::{Answer, Comparison, Failure, Family, Status};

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

#[test]
fn every_backend_gives_the_stated_answer_of_every_family() {
    for (family, backend) in Family::all()
        .flat_map(|family| nbe_backends::all().into_iter().map(move |backend| (family, backend)))
    {
        for size in [1, 6] {
            match answer(family, size, &backend, Budget::default().with_fuel(1_000_000)) {
                Err(Failure::OutOfBudget(_))
                    if (family.name(), backend.name()) == ("scott", "machine-by-value") => {}
                result => assert_eq!(
                    result.ok(),
                    family.workload(size).answer(),
                    "{backend:?} on {} {size}",
                    family.name()
                ),
            }
        }
    }
}

#[test]
fn compiled_gives_them_at_the_middle_size_too_where_its_arena_is_reused() {
    for (family, backend) in Family::all().flat_map(|family| {
        ["compiled", "compiled-no-copy"].map(|name| (family, nbe_backends::find(name).unwrap()))
    }) {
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

struct Idle;

impl Normaliser for Idle {
    fn push(&mut self, _: &Entry, _: &mut Meter) -> Result<()> {
        Ok(())
    }
    fn pop(&mut self) {}
    fn normalise(&mut self, term: &Term, _: &Term, _: &mut Meter) -> Result<Term> {
        Ok(term.clone())
    }
    fn normalise_type(&mut self, ty: &Term, _: &mut Meter) -> Result<Term> {
        Ok(ty.clone())
    }
    fn normalise_untyped(&mut self, term: &Term, _: &mut Meter) -> Result<Term> {
        Ok(term.clone())
    }
}

#[test]
fn a_wrong_backend_gets_no_time_on_any_family() {
    let workloads: Vec<_> = Family::all().map(|family| family.workload(4)).collect();
    let comparison = Comparison::run(
        &[Backend::new("idle", "", || Idle)],
        &workloads,
        Budget::default(),
        |_| {},
    );
    assert_eq!((comparison.status(), comparison.faults().len()), (Status::Failed, workloads.len()));
    assert!(!comparison.to_string().contains("1.00x"));
}
