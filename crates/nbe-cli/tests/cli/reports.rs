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
    assert_eq!(verdicts, [vec!["reproduced"; 9], vec!["refuted", "reproduced"]].concat());
    // Times, the commit and the tester's counts change from run to run, and the prose does not.
    let prose = |page: String| {
        Vec::from_iter(page.lines().filter(|line| line.starts_with(['#', '*'])).map(String::from))
    };
    let kept = std::fs::read_to_string(repository().join("results/claims.md")).unwrap();
    assert!(prose(folder.read("out/claims.md")) == prose(kept), "results/claims.md is stale");
    let figure =
        |claim: usize| record["claims"][claim - 1]["figures"][0].as_array().unwrap().clone();
    let levels = figure(1)[1].as_array().unwrap().clone();
    assert!(
        levels[0] == "levels" && levels[1..4] == ["n/a"; 3] && levels[4] == levels[5],
        "{levels:?}"
    );
    // With no singleton in sight, beta-first is right and eta-first is not.
    let computed = figure(4).pop().unwrap();
    assert!(computed[3] == "yes" && computed[5] == "no", "{computed}");
    let unopened = figure(7).pop().unwrap();
    assert!(
        unopened[1] != unopened[2]
            && record["claims"][6]["control"].as_str().unwrap().contains("not opened")
    );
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
    let mut folder = Folder::new();
    for record in
        ["benchmarks", "peers", "checkers", "ladder", "libraries", "switches", "variants", "judge"]
    {
        folder = folder.with(&format!("{record}.json"), kept(&format!("{record}.json")));
    }
    folder.nbe("report .").exits(0);
    let mut pages = vec![];
    for within in ["", "plots/"] {
        for file in std::fs::read_dir(folder.path(within)).unwrap() {
            pages.push(format!("{within}{}", file.unwrap().file_name().to_str().unwrap()));
        }
    }
    pages.retain(|name| name.ends_with(".md") || name.ends_with(".svg"));
    assert!(pages.len() > 50, "{pages:?}");
    for page in pages {
        assert!(folder.read(&page) == kept(&page), "results/{page} is stale");
    }
    let folder_of_lean = Folder::new().with("study.json", kept("lean/study.json"));
    folder_of_lean.nbe("report .").exits(0);
    for page in ["study.md", "study.svg"] {
        assert!(folder_of_lean.read(page) == kept(&format!("lean/{page}")), "{page} is stale");
    }
    for campaign in ["all", "glued-and-compiled", "heaps", "random-strategy"] {
        folder = folder.with("campaign.json", kept(&format!("campaigns/{campaign}/report.json")));
        let text = folder.nbe("fuzz --merge campaign.json").exits(0).out;
        assert!(text == kept(&format!("campaigns/{campaign}/report.txt")), "{campaign} is stale");
    }
}

#[test]
fn a_lead_over_a_peer_has_its_range() {
    let cell = |name, seconds| serde_json::json!({ "backend": name, "status": "finished", "seconds": seconds });
    let row = serde_json::json!({ "workload": "natrec", "size": 1, "typed": true, "work": 1, "cells": [cell("compiled", [1.0; 3]), cell("coq-vm", [0.5, 1.5, 2.0])] });
    let record = serde_json::json!({ "format": 1, "machine": "a\u{2028}b", "toolchain": "", "commit": "", "rows": [row] });
    let folder = Folder::new().with("peers.json", record.to_string());
    folder.nbe("report .").exits(0);
    assert!(
        folder
            .read("peers.md")
            .contains("| typed programs and arithmetic | 1 | 1.50x (0.50x to 2.00x) |")
    );
}

#[test]
fn the_picture_of_the_peers_has_one_mark_for_each_toolchain() {
    let cells = ["compiled", "ocaml", "ocaml-interpreter"]
        .map(|name| serde_json::json!({ "backend": name, "status": "finished", "seconds": [1.0] }));
    let row = serde_json::json!({ "workload": "a", "size": 1, "typed": false, "work": 1, "cells": cells });
    let record = serde_json::json!({ "format": 1, "machine": "", "toolchain": "", "commit": "", "rows": [row] });
    let folder = Folder::new().with("peers.json", record.to_string());
    folder.nbe("report .").exits(0);
    assert_eq!(folder.read("peers.svg").matches("ocaml").count(), 1);
}

#[test]
fn measuring_one_family_keeps_the_rest_of_the_record_as_it_was() {
    let name = "line\u{2028}separator, e\u{301}";
    let row =
        serde_json::json!({ "workload": name, "size": 1, "typed": true, "work": 1, "cells": [] });
    let record = serde_json::json!({ "format": 1, "machine": "", "toolchain": "", "commit": "", "rows": [row] });
    let folder = Folder::new().with("benchmarks.json", record.to_string());
    folder.nbe("measure --family live-heap --backend compiled --out .").exits(0);
    let record: serde_json::Value = serde_json::from_str(&folder.read("benchmarks.json")).unwrap();
    assert_eq!(record["rows"][0]["workload"], name);
    let answer = &record["rows"][1]["answer"];
    assert_eq!(answer["hash_hex"], format!("{:016x}", answer["hash"].as_u64().unwrap()));
}

#[test]
fn compare_answers_the_question_of_an_axis_with_its_backends_alone() {
    let output = Folder::new().nbe("compare --axis conversion --fuel 1M").exits(0).out;
    let (tables, summary) = output.split_once("SUMMARY").unwrap();
    assert!(tables.contains("glued-height") && !tables.contains("closure"), "{tables}");
    assert!(
        summary.contains("When to unfold")
            && summary.contains("glued-eager")
            && summary.lines().count() < 20,
        "{summary}"
    );
    Folder::new()
        .nbe("compare --axis naming --backend closure")
        .exits(2)
        .says("none of the chosen");
}

#[test]
fn the_small_budget_of_compare_stops_no_backend_that_is_about_as_fast_as_another() {
    let out = |flags: &str| {
        Folder::new().nbe(&format!("compare --axis environment {flags}")).exits(0).out
    };
    assert!(out("--fuel 10M").contains("out of budget"));
    let output = out("");
    assert!(!output.contains("out of budget") && !output.contains("gives up on"), "{output}");
}

#[test]
fn a_comparison_of_files_takes_an_axis_and_gives_counters_in_csv_and_json() {
    let folder = Folder::new().with("a,b.lam", "(\\x. x) (\\y. y)");
    let csv = folder.nbe("compare --csv --axis order a,b.lam").exits(0).out;
    let lines = Vec::from_iter(csv.lines());
    assert!(lines.len() == 3 && lines[0].contains(",betas,"), "{csv}");
    assert!(lines[2].starts_with("\"a,b.lam\",,machine-by-value,finished,"), "{csv}");
    let record = folder.nbe("compare --json --backend closure a,b.lam").exits(0).json();
    // One for the redex, and one to read the lambda back.
    assert_eq!(record["rows"][0]["cells"][0]["counters"]["betas"], 2);
}
