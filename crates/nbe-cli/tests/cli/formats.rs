//! Records that a release wrote open whole in every later one. Never edit or regenerate these files:
//! a new format gets a folder of its own.

use crate::harness::Folder;
use serde_json::Value;

/// Whether `later` has all that `stored` has. It may have more fields.
fn keeps(later: &Value, stored: &Value) -> bool {
    match (later, stored) {
        (Value::Object(later), Value::Object(stored)) => stored
            .iter()
            .all(|(key, stored)| later.get(key).is_some_and(|later| keeps(later, stored))),
        (Value::Array(later), Value::Array(stored)) => {
            later.len() == stored.len()
                && later.iter().zip(stored).all(|(later, stored)| keeps(later, stored))
        }
        _ => later == stored,
    }
}

#[test]
fn a_campaign_of_format_1_opens_with_its_findings() {
    let stored = include_str!("format-1/report.json");
    let folder = Folder::new().with("report.json", stored);
    let opened = folder.nbe("fuzz --merge report.json --json --out out").exits(1).json();
    assert!(keeps(&opened, &serde_json::from_str(stored).unwrap()));
    folder.nbe("run --backend printed out/printed-where.tt").exits(1);
    folder.nbe("run --backend all out/printed-where.tt").exits(0);
}

#[test]
fn measurements_of_format_1_open_with_their_times_memory_and_counters() {
    let folder = Folder::new()
        .with("benchmarks.json", include_str!("format-1/benchmarks.json"))
        .with("peers.json", include_str!("format-1/peers.json"));
    folder.nbe("report .").exits(0);
    let pages = folder.read("benchmarks.md") + &folder.read("peers.md");
    for figure in [
        "30.3 ms",
        "41.2 MB",
        "900,001",
        "out of budget",
        "8.32x",
        "minor heap of 1 GB",
        "OCaml 4.13.1",
    ] {
        assert!(pages.contains(figure), "no {figure} in:\n{pages}");
    }
}
