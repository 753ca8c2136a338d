//! What each command does when all is well.

use crate::harness::{Folder, backends, run};
use std::time::Duration;

#[test]
fn backends_lists_each_name_first_and_marks_the_wrong_one() {
    let listing = Folder::new().nbe("backends").exits(0).out;
    let names: Vec<_> = listing.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(
        names,
        [
            backends(),
            [
                "cramped-native",
                "cramped-bytecode",
                "cramped-rounds",
                "cramped-glued",
                "cramped-auto",
                "cramped-random",
                "cramped-collected",
                "printed"
            ]
            .map(String::from)
            .into()
        ]
        .concat()
    );
    assert!(listing.lines().last().unwrap().contains("WRONG"));
}

#[test]
fn run_prints_normal_forms_summaries_counters_and_json() {
    let term = "(\\x y. x y) f";
    assert_eq!(run("a.lam", term, "").prints("\\x0.f x0\n").err, "");
    assert!(run("a.lam", term, "--summary").exits(0).out.starts_with("4 nodes, hash "));
    run("a.lam", term, "--stats --backend subst").prints("\\x0.f x0\n").says("betas 1");
    let record = run("a.tt", "normalise 1 : Nat\nnormalise U : U", "--json").exits(1).json();
    assert_eq!(
        (&record["format"], &record["normal_forms"][0]["text"], &record["problems"][0]["line"]),
        (&1.into(), &"1".into(), &2.into())
    );
}

#[test]
fn expect_fails_on_another_term_another_free_name_or_another_count() {
    let expect = |expected: &str| {
        Folder::new()
            .with("a.lam", "(\\x. x) f\n\\y. y")
            .with("nf.lam", expected)
            .nbe("run a.lam --expect nf.lam")
    };
    expect("f\n\\z. z").exits(0);
    expect("g\n\\z. z").exits(1).says("expected: g");
    expect("f\n\\z. f").exits(1).says("a.lam:2");
    expect("f").exits(1).says("2 terms, and 1 expected");
    expect("f\n\\z").exits(2).says("nf.lam:2");
}

#[test]
fn a_trace_shows_two_strategies_on_one_term() {
    let untyped = run("a.lam", "(\\x. x x) (\\y. y)", "--trace").prints("\\x0.x0\n");
    untyped
        .says("subst on a.lam:1")
        .says("beta              (\\x0.x0) (\\x0.x0)")
        .says("machine on a.lam:1")
        .says("stack [argument]");
    run("a.tt", "assume z : {0 : Nat} normalise suc z : Nat", "--trace")
        .prints("1\n")
        .says("singleton-unfold")
        .says("reflect");
    run("a.lam", "(\\x. x x) (\\x. x x)", "--trace --fuel 1M").exits(3).says("the trace stops");
}

#[test]
fn compare_needs_no_files_and_shows_a_budget_that_ran_out_as_that() {
    let output = Folder::new()
        .nbe("compare --backend compiled,machine-by-value --fuel 2M")
        .exits(0)
        .says("machine-by-value on scott");
    assert!(
        ["church", "natrec", "1.00x", "out of budget", "agree"]
            .iter()
            .all(|word| output.out.contains(word)),
        "{}",
        output.out
    );
}

#[test]
fn compare_on_files_times_them_unless_the_backends_disagree() {
    let folder = Folder::new()
        .with("a.lam", "(\\x. x) y")
        .with("a.tt", "assume no : Enum 0 normalise case Nat {} no : Nat")
        .with("b.tt", "(");
    let record = folder.nbe("compare --backend subst,closure --json a.lam a.tt").exits(0).json();
    assert_eq!(record["rows"][1]["cells"][1]["seconds"].as_array().unwrap().len(), 3);
    folder.nbe("compare --backend subst,printed a.tt").exits(1).says("printed on a.tt");
    folder.nbe("compare b.tt").exits(2).says("b.tt:1:1");
}

#[test]
fn fuzz_finds_each_fault_of_the_printed_algorithm_once_and_run_replays_it() {
    let folder = Folder::new();
    folder.nbe("fuzz --backend printed,subst --seed 5 --cases 5000 --out out").exits(1);
    assert_eq!(folder.shell("ls out").out.lines().count(), 5);
    for signature in ["case-absurd", "where", "case-disguised", "natrec-stuck"] {
        let file = format!("out/printed-{signature}.tt");
        folder.nbe(&format!("run --backend printed {file}")).exits(1);
        folder.nbe(&format!("run --backend all {file}")).exits(0);
        assert!(folder.read(&file).len() < 500);
    }
}

#[test]
fn the_reports_of_shards_merge_to_the_unsharded_file() {
    let folder = Folder::new();
    for (shard, out) in [("1/2", "one"), ("2/2", "two"), ("0/1", "whole")] {
        folder
            .nbe(&format!("fuzz --backend compiled --cases 300 --shard {shard} --out {out}"))
            .exits(0);
    }
    folder.nbe("fuzz --merge one/report.json two/report.json --out merged").exits(0);
    assert_eq!(folder.read("merged/report.json"), folder.read("whole/report.json"));
    folder.nbe("fuzz --merge one/report.json one/report.json").exits(2).says("merged already");
    folder
        .nbe("fuzz --merge one/report.json")
        .exits(130)
        .says("150 of 300 cases")
        .says("missing: 2/2");
}

/// Interrupts a campaign once it has had this many hundredths of a second of processor time.
#[cfg(target_os = "linux")]
fn interrupted(folder: &Folder, backend: &str, ticks: u64, signal: &str) -> crate::harness::Output {
    let child = folder
        .spawn(&format!("exec \"$NBE\" fuzz --backend {backend} --cases 1e9 --jobs 1 --out out"));
    let field = |position: usize| {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        stat.split(' ').nth(position).unwrap().parse::<u64>().unwrap()
    };
    // The campaign has begun once there is a second thread.
    while field(19) < 2 || field(13) < ticks {
        std::thread::sleep(Duration::from_millis(20));
    }
    Folder::new().shell(&format!("kill -{signal} {}", child.id())).exits(0);
    folder.wait(child).says("interrupted")
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupted_campaign_keeps_what_it_found() {
    let folder = Folder::new();
    interrupted(&folder, "printed", 400, "INT").exits(1);
    assert!(
        folder.path("out/report.json").exists() && folder.path("out/printed-where.tt").exists()
    );
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupted_campaign_that_found_nothing_is_no_success() {
    let folder = Folder::new();
    interrupted(&folder, "closure", 20, "TERM").exits(130);
    folder.nbe("fuzz --merge out/report.json").exits(130).says("a shard was interrupted");
}

/// With a second, neither `cargo run` nor `cargo install --git` would know which to take.
#[test]
fn the_workspace_has_one_binary() {
    let (cargo, manifest) = (env!("CARGO"), crate::harness::repository().join("Cargo.toml"));
    let flags = format!("--format-version 1 --no-deps --manifest-path '{}'", manifest.display());
    let metadata = Folder::new().shell(&format!("'{cargo}' metadata {flags}")).exits(0).json();
    let packages = metadata["packages"].as_array().unwrap();
    let targets = packages.iter().flat_map(|package| package["targets"].as_array().unwrap());
    let binaries = targets.filter(|target| target["kind"][0] == "bin");
    assert_eq!(Vec::from_iter(binaries.map(|target| &target["name"])), ["nbe"]);
}
