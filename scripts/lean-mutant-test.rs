//! The only test of `scripts/lean-mutants`: the tester's cases, as `nbe fuzz --emit` wrote them, on the kernel alone.

use nbe_kernel::{Axioms, Verdict};
use nbe_meter::Budget;
use std::path::{Path, PathBuf};

fn holds(path: &Path) -> bool {
    let export = nbe_reader::read(std::fs::File::open(path).unwrap(), Budget::ANY_MEMORY).unwrap();
    let broken = Path::new(path.file_stem().unwrap()).extension();
    let verdicts = nbe_kernel::check(&export, &Axioms::any(), Budget::default().with_fuel(500_000));
    match (verdicts.into_iter().find(|verdict| verdict.decision() != Some(true)), broken) {
        (None, None) => true,
        (Some(Verdict::Rejected(refusal)), Some(broken)) => broken == "any" || broken == refusal.premise.name(),
        _ => false,
    }
}

#[test]
fn every_case_gets_its_verdict() {
    let folders = ["good", "bad", "either"].map(|folder| std::fs::read_dir(Path::new("cases").join(folder)).unwrap());
    let mut paths: Vec<PathBuf> = folders.into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ndjson"));
    paths.sort_by_key(|path| path.file_name().unwrap().to_str().unwrap().split('-').next().unwrap().parse::<u64>().unwrap());
    // No verdict is expected of these.
    paths.retain(|path| !path.to_str().unwrap().contains("-history."));
    assert!(!paths.is_empty());
    paths.iter().for_each(|path| assert!(holds(path), "{}", path.display()));
}
