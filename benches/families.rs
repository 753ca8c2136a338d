//! Every backend on every family, at the size that `nbe compare` uses.
//!
//! A benchmark is named `family/backend/size`, so `cargo bench -- '^scott/'` picks a family and
//! `cargo bench -- /closure/` a backend. `nbe measure` covers the larger sizes.

#![forbid(unsafe_code)]

use criterion::{BenchmarkId, Criterion, SamplingMode};
use nbe_core::{Backend, Budget};
use nbe_lab::{Comparison, Failure, Family, Workload};
use std::time::Duration;

/// Most backends allocate at every step, so the allocator is much of what they cost.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The time of `runs` runs, each of which must give the right answer.
fn time(workload: &Workload, backend: &Backend, runs: u64) -> Result<Duration, Failure> {
    let (right, mut total, mut left) = (workload.answer(), Duration::ZERO, runs);
    workload.repeat(
        backend,
        Budget::default().with_fuel(Comparison::QUICK_FUEL),
        |time, answer| {
            assert_eq!(Some(answer), right, "{} gave a wrong answer", backend.name());
            (total, left) = (total + time, left.saturating_sub(1));
            left > 0
        },
    )?;
    Ok(total)
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(10_000)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(400))
        .configure_from_args();
    for family in Family::all() {
        let (size, mut group) = (family.quick_size(), criterion.benchmark_group(family.name()));
        let workload = family.workload(size);
        group.sampling_mode(SamplingMode::Flat);
        for backend in nbe_backends::all() {
            // Criterion has no way to show a benchmark with no time, so this is found out first.
            if let Err(Failure::OutOfBudget(_)) = time(&workload, &backend, 1) {
                eprintln!("{}/{}/{size}: out of budget", family.name(), backend.name());
                continue;
            }
            group.bench_function(BenchmarkId::new(backend.name(), size), |bencher| {
                bencher.iter_custom(|runs| {
                    time(&workload, &backend, runs).expect("the backend finishes")
                });
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
