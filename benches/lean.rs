//! Reading and checking exports of Lean, on one thread.
//!
//! A benchmark is named `lean/export/read` or `lean/export/backend`, so `cargo bench -- '^lean/'` picks them all.
//! The exports are those of `corpora/lean/exported`, and any that `LEAN_BENCH` lists as `PATH` does. A theorem whose name ends
//! in `slow` is a program. Each is timed alone, on each evaluator, as `lean/export/theorem/evaluator`.

#![forbid(unsafe_code)]

use criterion::{Criterion, SamplingMode};
use nbe_core::Budget;
use nbe_lean::{Checker, Method};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const STRATEGIES: &str = "auto,glued,glued-interleaved,subst";
const EVALUATORS: &str = "subst,auto+closed=none,machine,compiled,auto";

fn exports() -> Vec<PathBuf> {
    let ours = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora/lean/exported");
    let mut paths = Vec::from(
        ["Conversion", "Families", "Programs"].map(|name| ours.join(name).with_extension("ndjson")),
    );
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
        let export = &read();
        let mut group = criterion.benchmark_group("lean");
        let name = path.file_stem().unwrap_or_default().display();
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function(criterion::BenchmarkId::new(name.to_string(), "read"), |bencher| {
            bencher.iter(read)
        });
        let all = Vec::from_iter(0..export.declarations());
        let mut time = |name: &str, methods: &str, chosen: &[usize]| {
            for method in Method::select(methods).expect("they exist") {
                let (id, checker) =
                    (criterion::BenchmarkId::new(name, method.name()), Checker::new(method));
                group.bench_function(id, |bencher| {
                    bencher.iter(|| {
                        assert_eq!(
                            checker.check_some(export, chosen, &|_| {}).counts(),
                            [chosen.len(), 0, 0]
                        )
                    });
                });
            }
        };
        let programs =
            Vec::from_iter(all.iter().filter(|&&number| export.name(number).ends_with("slow")));
        if programs.is_empty() {
            time(&name.to_string(), STRATEGIES, &all);
        }
        for &program in programs {
            time(&format!("{name}/{}", export.name(program)), EVALUATORS, &[program]);
        }
        group.finish();
    }
    criterion.final_summary();
}
