//! Every file in `corpora/` is a test, on a sample of the backends.

use crate::harness::{Folder, repository, run, some_backends};
use std::path::PathBuf;

fn files(ending: &str) -> Vec<PathBuf> {
    let entries =
        |folder: PathBuf| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    // Those of `faults` have tests of their own.
    let has_sound_files = |path: &PathBuf| path.is_dir() && !path.ends_with("faults");
    let all = entries(repository().join("corpora")).filter(has_sound_files).flat_map(entries);
    let files: Vec<_> = all.filter(|path| path.to_str().unwrap().ends_with(ending)).collect();
    assert!(!files.is_empty());
    files
}

fn needs_shortcuts(file: &std::path::Path) -> bool {
    file.parent().unwrap().ends_with("checking")
}

#[test]
fn every_file_that_needs_shortcuts_holds_in_few_steps() {
    for file in files(".tt").iter().filter(|file| needs_shortcuts(file)) {
        for backend in ["", "--backend glued"] {
            Folder::new().nbe(&format!("run --fuel 200k {backend} '{}'", file.display())).exits(0);
        }
    }
}

#[test]
fn every_typed_file_holds_on_every_backend_and_prints_the_same() {
    for file in files(".tt").into_iter().filter(|file| !needs_shortcuts(file)) {
        let run = |backend: &String| {
            Folder::new().nbe(&format!("run --backend {backend} '{}'", file.display())).exits(0).out
        };
        // These two are exponential in the depth of binders, and in an unused recursive call.
        let is_within = |backend: &&String| {
            !["two-pass", "machine-by-value"].contains(&backend.as_str())
                || !file.ends_with("algebra.tt")
        };
        let outputs: Vec<_> =
            some_backends(file.file_name()).iter().filter(is_within).map(run).collect();
        assert!(outputs.iter().all(|output| *output == outputs[0]), "{file:?}");
    }
}

#[test]
fn every_untyped_file_has_the_normal_forms_beside_it() {
    for file in files(".lam")
        .iter()
        .map(|file| file.to_str().unwrap())
        .filter(|file| !file.ends_with(".nf.lam") && !file.contains("corpora/lam/"))
    {
        for backend in some_backends(file.rsplit('/').next()) {
            let is_beyond_it = matches!(
                (&*backend, file.rsplit('/').next().unwrap()),
                ("machine-by-value", "by-need.lam") | ("two-pass", "far-variables.lam")
            );
            let expected = file.strip_suffix("lam").unwrap().to_string() + "nf.lam";
            Folder::new()
                .nbe(&format!("run --fuel 1M --backend {backend} '{file}' --expect '{expected}'"))
                .exits(if is_beyond_it { 3 } else { 0 });
        }
    }
}

#[test]
fn each_assertion_of_the_conformance_cases_fails_once_it_is_made_false() {
    for file in files(".tt").iter().filter(|file| file.parent().unwrap().ends_with("conformance")) {
        let text = std::fs::read_to_string(file).unwrap();
        let falsify = |line: &str| match line {
            _ if line.starts_with("reject") => line.replacen("reject", "normalise", 1),
            _ if line.contains(" ~> ") => line.replacen(" ~> ", " ~> \\_. ", 1),
            _ if line.starts_with("assert") && line.contains(" != ") => {
                line.replacen(" != ", " = ", 1)
            }
            _ if line.starts_with("assert") => line
                .rsplit_once(" = ")
                .map_or(line.into(), |(left, right)| format!("{left} != {right}")),
            _ => line.into(),
        };
        let lines: Vec<_> = text.lines().collect();
        for (number, line) in lines.iter().enumerate().filter(|(_, line)| falsify(line) != **line) {
            let edited =
                [&lines[..number], &[&falsify(line)], &lines[number + 1..]].concat().join("\n");
            let output = run("false.tt", edited, "--backend all").exits(1);
            assert!(!output.err.contains("disagree"), "{}", output.err);
        }
    }
}

#[test]
fn the_printed_algorithm_fails_the_corrections() {
    let file = repository().join("corpora/conformance/corrections.tt");
    Folder::new().nbe(&format!("run --backend printed '{}'", file.display())).exits(1);
    Folder::new()
        .nbe(&format!("run --backend subst,printed '{}'", file.display()))
        .exits(1)
        .says("the backends disagree");
}
