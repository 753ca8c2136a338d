//! `nbe study`, and `nbe compare` on exports of Lean.

use crate::harness::Folder;
use nbe_difftest::lean::Theory;
use serde_json::Value;

const EASY: &str = "theorem easy : P a := p a\n";
const OWN: &str = "theorem own (x y : A) (f : ∀ (z : A), P z) : P x := f x\n";
/// With the arguments first, nothing is computed.
const HARD: &str = "def big (n : Nat) : Nat := iterate Nat Nat.succ n 1000000000\n\
    theorem hard : Eq.{1} Nat (big 1) (big (same.{1} Nat 1)) := Eq.refl.{1} Nat (big 1)\n";

fn export(theory: &str) -> String {
    theory.parse::<Theory>().unwrap().export()
}

fn libraries() -> Folder {
    Folder::new()
        .with("Init.ndjson", export(EASY))
        .with("Mine.ndjson", export(&[EASY, OWN].concat()))
}

#[cfg(unix)]
#[test]
fn a_study_is_resumed_leaves_out_init_and_names_what_it_skips() {
    let folder = libraries().with("a|test.ndjson", export(EASY));
    let study = "study . --backend subst --slips 5 --out out";
    folder.nbe(&format!("{study} --counts-only")).exits(0);
    // What has been counted is not counted again.
    let mut record: Value =
        serde_json::from_str(&folder.read("out/study.unfinished.json")).unwrap();
    record["exports"][1]["settings"]["subst"]["steps"][0] = 123456.into();
    let folder = folder.with("out/study.unfinished.json", record.to_string());
    folder.nbe("study . --backend glued --out out").exits(2).says("remove it to begin again");
    let peers = "--peer 'lax=test -s \"$IN\"' --peer absent=./absent";
    folder.nbe(&format!("{study} {peers}")).exits(0).says("absent: skipped").says("Std: skipped");

    let record: Value = serde_json::from_str(&folder.read("out/study.json")).unwrap();
    let (mine, slips) = (&record["exports"][1], &record["slips"]);
    assert!(mine["declarations"] == 1 && mine["settings"]["subst"]["steps"][0] == 123456, "{mine}");
    assert!(mine["settings"]["subst"]["seconds"][0].as_f64() > Some(0.0));
    assert!(
        slips["count"] == 5
            && slips["settings"]["subst"]["accepted"] == slips["settings"]["auto"]["accepted"],
        "{slips}"
    );
    assert!(!folder.path("out/study.unfinished.json").exists());
    folder.nbe("report out").exits(0);
    let page = folder.read("out/study.md");
    assert!(
        page.contains("1 of Mine") && page.contains("| lax |") && page.contains("a\\|test"),
        "{page}"
    );
}

#[test]
fn a_study_opens_with_a_column_for_each_kind_of_work_and_counts_failed_guesses() {
    let unlucky =
        "theorem unlucky (Q : Nat → Prop) (h : Q (keep 0 (count 99))) : Q (keep 0 1) := h\n";
    let folder = libraries().with("Std.ndjson", export(&[EASY, unlucky].concat()));
    std::fs::create_dir(folder.path("programs")).unwrap();
    let program = export("theorem slow : Eq.{1} Nat (count 999) 0 := Eq.refl.{1} Nat 0");
    let folder = folder.with("programs/Countdown.ndjson", program);
    folder.nbe("study . --backend subst,auto+intern=no --slips 3 --out out").exits(0);
    folder.nbe("report out").exits(0);
    let page = folder.read("out/study.md");
    let first_table =
        Vec::from_iter(page.lines().skip_while(|line| !line.starts_with('|')).take(5));
    assert_eq!(first_table[0], "| without | setting | Std | Mine | programs |");
    assert!(first_table[2..4].iter().all(|row| row.matches("x to ").count() == 3), "{page}");
    assert_eq!(first_table[4], "");
    assert!(folder.read("out/study.svg").contains("auto+intern=no"));
    assert!(page.contains("| Countdown |") && page.contains("In Std, the slips"), "{page}");
    assert!(page.contains("In Mine, the slips") && page.contains("Mine: 0.00%."), "{page}");
    let record: Value = serde_json::from_str(&folder.read("out/study.json")).unwrap();
    let std = record["exports"].as_array().unwrap().iter().find(|export| export["name"] == "Std");
    assert!(std.unwrap()["settings"]["auto"]["in_failed_guesses"].as_u64() > Some(3000));
}

#[test]
fn a_study_refuses_a_folder_with_no_library_and_fails_on_one_that_is_wrong() {
    Folder::new().nbe("study . --out out").exits(2).says("there is no library");
    let study = "study . --backend auto --slips 0 --counts-only --out out";
    libraries().with("Std.ndjson", "{").nbe(study).exits(2).says("Std.ndjson:1:");
    let wrong = export("theorem wrong : P a := p b");
    libraries().with("Std.ndjson", wrong).nbe(study).exits(1).says("auto on Std: rejects wrong");
}

#[test]
fn compare_shows_on_one_screen_what_an_export_needs() {
    let folder = Folder::new().with("x.ndjson", export(HARD));
    let text = folder.nbe("compare --fuel 50000 x.ndjson").exits(0).out;
    assert!(text.lines().count() < 30 && text.lines().all(|line| line.len() <= 100), "{text}");
    let undecided = |setting: &str| {
        let line = text.lines().rfind(|line| line.starts_with(&format!("{setting} ")));
        line.unwrap().rsplit(' ').next().unwrap()
    };
    assert_eq!(["auto", "auto+guess=no", "subst-height"].map(undecided), ["0", "1", "0"]);
    assert!(text.contains("too few to time") && !text.contains("x to "), "{text}");
    let record = folder.nbe("compare --json --backend auto,subst x.ndjson").exits(0).json();
    assert!(record["format"] == 1 && record["rows"][1]["backend"] == "subst", "{record}");
    let csv = folder.nbe("compare --csv --backend auto x.ndjson").exits(0).out;
    assert!(csv.starts_with("file,backend,") && csv.lines().count() == 2, "{csv}");
    let folder = folder.with("y.ndjson", export("theorem wrong : P a := p b"));
    folder.nbe("compare --backend auto y.ndjson").exits(1).says("auto rejects `wrong`");
    folder.nbe("compare --axis order y.ndjson").exits(2).says("--axis does not go");
}
