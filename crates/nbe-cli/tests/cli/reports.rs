//! The commands that write to a folder.

use crate::harness::{Folder, repository};

#[test]
fn every_claim_has_its_documented_verdict() {
    let folder = Folder::new();
    let record = folder.nbe("claims --json --out out").exits(0).json();
    let verdicts: Vec<_> = record["claims"]
        .as_array()
        .unwrap()
        .iter()
        .map(|claim| claim["verdict"].as_str().unwrap())
        .collect();
    assert_eq!(verdicts, [vec!["reproduced"; 9], vec!["refuted"]].concat());
    assert!(
        folder.read("out/claims.md").contains("x => {0 : Nat}")
            && folder.read("out/naming-by-depth.svg").contains("two-pass")
    );
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&folder.read("out/claims.json")).unwrap()["format"],
        1
    );
}

#[test]
fn measure_records_times_memory_and_counters_and_report_shows_them() {
    let folder = Folder::new();
    folder.nbe("measure --family lookup --backend compiled --out out").exits(0);
    folder.nbe("report out").exits(0);
    let record: serde_json::Value =
        serde_json::from_str(&folder.read("out/benchmarks.json")).unwrap();
    let cell = &record["rows"][0]["cells"][0];
    assert!(
        cell["seconds"][0].as_f64() > Some(0.0) && cell["counters"]["betas"].as_u64() > Some(1000),
        "{cell}"
    );
    assert!(
        folder.read("out/benchmarks.md").contains("work ^ ")
            && folder.path("out/plots/lookup.svg").exists()
    );
}

#[test]
fn names_in_a_record_stay_text_in_pages_and_plots() {
    let cell = |name: &str, seconds: f64| serde_json::json!({ "backend": name, "status": "finished", "seconds": [seconds] });
    let cells =
        [cell("compiled", 1.0), cell("<script>a|b</script>\n# x", 1e300), cell("zero", 0.0)];
    let rows = [1, 2].map(|size| serde_json::json!({ "workload": "church", "size": size, "typed": false, "work": size, "cells": cells }));
    let record = serde_json::json!({ "format": 1, "machine": "<b>", "toolchain": "", "commit": "", "rows": rows }).to_string();
    let folder = Folder::new().with("benchmarks.json", &record).with("peers.json", &record);
    folder.nbe("report .").exits(0);
    for file in ["benchmarks.md", "peers.md", "peers.svg", "plots/church.svg"] {
        let text = folder.read(file);
        assert!(
            text.contains("script")
                && ["<script>", "<b>", "\n# x"].iter().all(|markup| !text.contains(markup)),
            "{file}"
        );
    }
}

#[test]
fn the_records_in_results_open_and_give_the_pages_beside_them() {
    let kept =
        |name: &str| std::fs::read_to_string(repository().join("results").join(name)).unwrap();
    let folder = Folder::new()
        .with("benchmarks.json", kept("benchmarks.json"))
        .with("peers.json", kept("peers.json"));
    folder.nbe("report .").exits(0);
    for page in ["benchmarks.md", "peers.md", "targets.md"] {
        assert!(folder.read(page) == kept(page), "results/{page} is stale");
    }
    let folder = folder.with("campaign.json", kept("campaigns/four-backends/report.json"));
    assert!(
        folder.nbe("fuzz --merge campaign.json").exits(0).out
            == kept("campaigns/four-backends/report.txt")
    );
}

#[test]
fn a_verdict_that_other_rounds_would_reverse_is_marked() {
    let verdict = |theirs: [f64; 3]| {
        let cell = |name, seconds| serde_json::json!({ "backend": name, "status": "finished", "seconds": seconds });
        let row = serde_json::json!({ "workload": "natrec", "size": 1, "typed": true, "work": 1, "cells": [cell("compiled", [1.0; 3]), cell("coq-vm", theirs)] });
        let record = serde_json::json!({ "format": 1, "machine": "", "toolchain": "", "commit": "", "rows": [row] });
        let folder = Folder::new().with("peers.json", record.to_string());
        folder.nbe("report .").exits(0);
        let page = folder.read("targets.md");
        let line = page.lines().find(|line| line.contains("against coq-vm")).unwrap();
        line.split('|').nth(3).unwrap().trim().to_string()
    };
    assert_eq!(
        [[2.0, 3.0, 4.0], [0.5, 1.5, 2.0], [0.5, 0.9, 2.0], [0.2, 0.3, 0.4]].map(verdict),
        ["met", "met, within the noise", "missed, within the noise", "missed"]
    );
}
