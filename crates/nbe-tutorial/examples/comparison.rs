//! Times our own backend beside two of the testbed's.

use nbe_lab::Comparison;

fn main() -> Result<(), nbe_backends::UnknownBackend> {
    let mut backends = nbe_backends::select("closure,compiled")?;
    backends.push(nbe_tutorial::backend());
    let budget = nbe_core::Budget::default().with_fuel(Comparison::QUICK_FUEL);
    let comparison = Comparison::run(&backends, &Comparison::built_in_workloads(), budget, |_| {});
    println!("{comparison}");
    std::process::exit(comparison.status().code().into())
}
