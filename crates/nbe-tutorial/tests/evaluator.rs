//! The tutorial's evaluator for Lean is among the others in every command, and the output says that it is not ours.

mod example;

const FILE: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpora/lean/exported/Programs.ndjson");

fn my_lean(arguments: &[&str]) -> String {
    example::run("my-lean", arguments)
}

#[test]
fn it_computes_and_the_verdict_says_whose_it_is() {
    let text = my_lean(&["run", "--backend", "closures", FILE]);
    assert!(text.contains("by closures: ") && text.contains("no part of nbe"), "{text}");
    let text =
        my_lean(&["run", "--stats", "--only", "queens.slow", "--backend", "closures,glued", FILE]);
    let recursors =
        |line: &str| line.split_once("rule-recursor ")?.1.split(',').next()?.parse().ok();
    let counts: Vec<u64> = text.lines().filter_map(recursors).collect();
    assert!(10 * counts[0] < counts[1], "`glued` has done its work: {text}");
}

#[test]
fn it_is_right_on_generated_programs() {
    let text = my_lean(&[
        "fuzz",
        "--language",
        "lean",
        "--programs",
        "--cases",
        "100",
        "--backend",
        "closures",
    ]);
    assert!(text.contains("closures: 100 held"), "{text}");
}

#[test]
fn it_is_compared_and_studied() {
    let table = my_lean(&["compare", "--backend", "closures,compiled", FILE]);
    assert!(table.contains("closures") && table.contains("compiled"), "{table}");
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(FILE, folder.path().join("Init.ndjson")).unwrap();
    let path = folder.path().to_str().unwrap();
    my_lean(&[
        "study",
        path,
        "--backend",
        "closures",
        "--slips",
        "4",
        "--counts-only",
        "--out",
        path,
    ]);
    assert!(
        std::fs::read_to_string(folder.path().join("study.unfinished.json"))
            .unwrap()
            .contains("closures")
    );
}
