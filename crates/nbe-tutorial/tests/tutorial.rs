//! The tutorial's backend works, and the page shows the code that is compiled.

use nbe_lab::{Comparison, Family, Status};

#[test]
fn the_backend_passes_the_untyped_laws_and_is_excused_from_the_typed_ones() {
    let report = nbe_difftest::Campaign::new(vec![nbe_tutorial::backend()]).cases(1000).run();
    let tally = report.backends["krivine"];
    assert!(tally.held > 200 && tally.unsupported > 800 && tally.broken == 0, "{report}");
}

#[test]
fn the_comparison_times_it_on_untyped_workloads_only() {
    let workloads = ["church", "natrec"].map(|name| Family::named(name).unwrap().workload(100));
    let comparison =
        Comparison::run(&[nbe_tutorial::backend()], &workloads, Default::default(), |_| {});
    assert_eq!(comparison.status(), Status::Held);
    let text = comparison.to_string();
    assert!(text.contains("1.00x") && text.contains("n/a"), "{text}");
}

#[test]
fn all_rust_in_the_tutorial_is_from_this_crate() {
    let sources = [
        include_str!("../src/lib.rs"),
        include_str!("../examples/my-nbe.rs"),
        include_str!("../examples/my-lean.rs"),
        include_str!("../examples/tester.rs"),
        include_str!("../examples/comparison.rs"),
    ];
    let page = include_str!("../../../docs/tutorial.md");
    let blocks: Vec<_> =
        page.split("```rust\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(blocks.len() >= 3);
    for block in blocks {
        assert!(sources.iter().any(|source| source.contains(block)), "not compiled:\n{block}");
    }
}
