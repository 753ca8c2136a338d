//! Reading and checking exports of Lean, on one thread.
//!
//! A benchmark is named `lean/export/read` or `lean/export/backend`, so `cargo bench -- '^lean/'` picks them all.
//! The exports are those of `corpora/lean/exported`, and any that `LEAN_BENCH` lists as `PATH` does.

#![forbid(unsafe_code)]

use criterion::{Criterion, SamplingMode};
use nbe_core::Budget;
use nbe_lean::{Checker, Method};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn exports() -> Vec<PathBuf> {
    let ours = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora/lean/exported");
    let mut paths = vec![ours.join("Conversion.ndjson"), ours.join("Families.ndjson")];
    paths.extend(std::env::var_os("LEAN_BENCH").iter().flat_map(std::env::split_paths));
    paths
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(50))
        .measurement_time(Duration::from_millis(300))
        .configure_from_args();
    for path in exports() {
        let text =
            std::fs::read(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let read = || nbe_lean::read(&text[..], Budget::default().memory).expect("it is an export");
        let export = std::cell::LazyCell::new(read);
        let mut group = criterion.benchmark_group("lean");
        let name = path.file_stem().unwrap_or_default().display();
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function(criterion::BenchmarkId::new(name.to_string(), "read"), |bencher| {
            bencher.iter(read)
        });
        for method in Method::select("auto,glued,glued-interleaved,subst").expect("they exist") {
            group.bench_function(
                criterion::BenchmarkId::new(name.to_string(), method.name()),
                |bencher| {
                    let (checker, export) = (Checker::new(method.clone()), &*export);
                    bencher.iter(|| {
                        assert_eq!(checker.check(export).counts(), [export.declarations(), 0, 0])
                    });
                },
            );
        }
        group.finish();
    }
    criterion.final_summary();
}
