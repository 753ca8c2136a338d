//! Every backend on every family, at the size that `nbe compare --full` uses. On the problems of
//! checking, only the strategies for conversion, `auto` and `compiled` are timed.
//!
//! A benchmark is named `family/backend/size`, so `cargo bench -- '^scott/'` picks a family and
//! `cargo bench -- /closure/` a backend. `nbe measure` covers the larger sizes.
//! The HTML report is `target/criterion/report/index.html`.

#![forbid(unsafe_code)]

use criterion::{BenchmarkId, Criterion, SamplingMode};
use nbe_core::{Axis, Backend, Budget};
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

/// The benchmarks that the filter lets through, one to a line. Criterion tells only `--list`.
fn selected() -> Option<String> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    if arguments.iter().any(|argument| argument == "--list") {
        return None;
    }
    let mut listing = std::process::Command::new(std::env::current_exe().ok()?);
    let output = listing.arg("--list").args(arguments).output().ok()?;
    String::from_utf8(output.stdout).ok().filter(|_| output.status.success())
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2_000)
        .warm_up_time(Duration::from_millis(20))
        .measurement_time(Duration::from_millis(100))
        .configure_from_args();
    let selected = selected();
    for family in Family::all() {
        let (size, mut group) = (family.quick_size(), criterion.benchmark_group(family.name()));
        let workload = std::cell::LazyCell::new(|| family.workload(size));
        let is_timed = |backend: &Backend| {
            !family.is_of_checking()
                || backend.axes().contains(&Axis::Conversion)
                || ["auto", "compiled"].contains(&backend.name())
        };
        group.sampling_mode(SamplingMode::Flat);
        for backend in nbe_backends::all().into_iter().filter(is_timed) {
            let name = format!("{}/{}/{size}:", family.name(), backend.name());
            // Criterion has no way to show a benchmark with no time, so this is found out first.
            if selected
                .as_ref()
                .is_some_and(|list| list.lines().any(|line| line.starts_with(&name)))
                && let Err(Failure::OutOfBudget(_)) = time(&workload, &backend, 1)
            {
                eprintln!("{name} out of budget");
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
