//! Exports of Lean, as a user meets them.

use crate::harness::{Folder, repository, run};
use nbe_difftest::lean::Theory;
use std::collections::BTreeSet;
use std::fmt::Write;

pub const META: &str = "{\"meta\":{\"format\":{\"version\":\"3.1.0\"}}}\n";

pub fn export(theory: &str) -> String {
    theory.parse::<Theory>().unwrap().export()
}

fn mixed() -> String {
    export(
        "theorem wrong : P a := p b\n\
         theorem after : P a := wrong\n\
         theorem slow : Eq.{1} Nat (iterate Nat Nat.succ 0 100000) 100000 := Eq.refl.{1} Nat 100000\n\
         theorem right : P a := p a",
    )
}

#[test]
fn checking_goes_on_after_a_refusal_and_a_spent_budget() {
    let output = run("x.ndjson", mixed(), "--fuel 20000 --axioms any").exits(1);
    let output =
        output.says("`wrong` is rejected: [value]").says("expected: P a\n").says("found: P b\n");
    let output = output
        .says("`after` is undecided: it rests on `wrong`")
        .says("`slow` is undecided: out of fuel");
    assert_eq!(
        output.out,
        "axioms declared: A, a, b, P, p\nx.ndjson: 9 accepted, 1 rejected, 2 undecided\n"
    );
    let record = run("x.ndjson", mixed(), "--fuel 20000 --axioms any --json").json();
    assert_eq!(
        (&record["exports"][0]["undecided"], &record["problems"][0]["rule"]),
        (&2.into(), &"value".into())
    );
}

#[test]
fn only_checks_what_a_declaration_needs_and_lists_its_axioms() {
    run("x.ndjson", mixed(), "--only right --axioms A,a,P,p").prints(
        "right : P a\n  axioms used: A, a, P, p\nx.ndjson: 5 accepted, 0 rejected, 0 undecided\n",
    );
    run("x.ndjson", mixed(), "--only left").exits(2).says("nothing is declared as \"left\"");
    run("x.tt", "", "--only left").exits(2).says("--only goes only with an export of Lean");
}

#[test]
fn exit_codes_are_ours_or_the_arenas() {
    let other_version = META.replace("3.1.0", "4.0.0");
    let forward = format!("{META}{{\"ie\":0,\"app\":{{\"fn\":1,\"arg\":1}}}}\n");
    let cases = [
        (export("def f : True := True.intro"), "", [0, 0], ""),
        (export("def f : A := a"), "", [1, 0], ""),
        (mixed(), "--only wrong", [1, 1], "is rejected"),
        (mixed(), "--only slow --fuel 20000", [3, 2], "is undecided"),
        (other_version, "", [2, 2], "only format 3.1 is read"),
        (forward, "", [2, 1], "<stdin>:2: no earlier line defines the term 1"),
        (mixed()[..500].into(), "", [2, 1], "cut short"),
        (String::new(), "", [2, 1], "begins with"),
        (META.into(), "", [2, 1], "declares nothing"),
        (export("def f : A := #0"), "", [1, 1], "[scope]"),
    ];
    for (text, flags, codes, message) in cases {
        let folder = Folder::new().with("in", text);
        for (mode, code) in ["--language lean", "--kernel-arena"].into_iter().zip(codes) {
            folder.nbe(&format!("run {mode} {flags} - < in")).exits(code).says(message);
        }
    }
}

#[test]
fn what_cannot_be_computed_is_declined_by_name() {
    let huge = "theorem f : Eq.{1} Nat (Nat.pow 2 1000000000000) 0 := Eq.refl.{1} Nat 0";
    let native = "opaque Lean.reduceBool (x : Bool) : Bool := x\ndef c : Bool := Bool.true\n\
                  theorem f : Eq.{1} Bool (Lean.reduceBool c) Bool.true := Eq.refl.{1} Bool Bool.true";
    for (theory, message) in
        [(huge, "a number of more than"), (native, "native reduction, of `Lean.reduceBool c`")]
    {
        for backend in ["auto", "subst"] {
            run("x.ndjson", export(theory), &format!("--backend {backend}")).exits(3).says(message);
        }
    }
}

#[test]
fn messages_do_not_depend_on_threads_and_shards_share_out_the_declarations() {
    let theory = String::from_iter((0..3000).map(|number| {
        format!("theorem t{number} : P a := p {}\n", if number % 500 == 7 { "b" } else { "a" })
    }));
    let folder = Folder::new().with("x.ndjson", export(&theory));
    let [one, four] = [1, 4].map(|jobs| {
        folder.nbe(&format!("run --axioms any --json --jobs {jobs} x.ndjson")).exits(1)
    });
    let lines = |text: &str| {
        BTreeSet::from_iter(text.lines().filter(|line| line.starts_with("error")).map(String::from))
    };
    assert_eq!((&one.out, lines(&one.err)), (&four.out, lines(&four.err)));
    let shards = [1, 2, 3].map(|shard| {
        folder.nbe(&format!("run --axioms any --json --shard {shard}/3 x.ndjson")).json()
    });
    let sum = |field: &str| {
        shards.iter().map(|record| record["exports"][0][field].as_u64().unwrap()).sum::<u64>()
    };
    assert_eq!((sum("accepted"), sum("rejected")), (2999, 6));
}

#[test]
fn strategies_switches_and_profiles_work_on_exports() {
    let file = repository().join("corpora/lean/exported/Conversion.ndjson");
    let nbe = |flags: &str| Folder::new().nbe(&format!("run {flags} '{}'", file.display()));
    assert!(nbe("--backend all").exits(0).out.contains("by subst: "));
    nbe("--backend glued-height+order=right+intern=no --profile --stats")
        .exits(0)
        .says("failed guesses")
        .says("rule-k 1");
    nbe("--backend auto+intern=maybe").exits(2).says("the switch intern: expected one of yes, no");
    nbe("--backend closure").exits(2).says("cannot check Lean's exports");
}

/// `def f : Type := ...`, where each of so many terms is `step` on the one before. Indices are sparse.
fn tower(depth: u64, step: impl Fn(u64) -> String) -> String {
    let mut text = format!(
        "{META}{{\"in\":5,\"str\":{{\"pre\":0,\"str\":\"f\"}}}}\n{{\"il\":9,\"succ\":0}}\n{{\"ie\":1,\"sort\":9}}\n{{\"ie\":2,\"sort\":0}}\n"
    );
    text += "{\"ie\":3,\"bvar\":0}\n{\"ie\":4,\"lam\":{\"name\":5,\"type\":1,\"body\":3,\"binderInfo\":\"default\"}}\n{\"ie\":10,\"sort\":0}\n";
    (10..10 + depth)
        .for_each(|last| writeln!(text, "{{{},\"ie\":{}}}", step(last), last + 1).unwrap());
    text + &format!(
        "{{\"def\":{{\"name\":5,\"levelParams\":[],\"type\":1,\"value\":{},\"hints\":\"abbrev\",\"safety\":\"safe\"}}}}\n",
        10 + depth
    )
}

#[test]
fn deep_terms_and_graphs_that_are_huge_as_trees_are_checked() {
    let arrow = |body, domain| {
        format!(
            "\"forallE\":{{\"binderInfo\":\"default\",\"body\":{body},\"name\":5,\"type\":{domain}}}"
        )
    };
    let towers = [
        tower(200_000, |last| format!("\"app\":{{\"arg\":{last},\"fn\":4}}")),
        tower(200_000, |last| arrow(last, 2)),
        tower(1000, |last| arrow(last, last)),
    ];
    for text in towers {
        run("x.ndjson", text, "--backend auto,subst").exits(0);
    }
}

#[test]
fn a_long_computation_keeps_only_what_is_live() {
    let theory = "def all (n : Nat) (f : Nat → Bool) : Bool := \
                  Nat.rec.{1} (fun (_ : Nat) => Bool) Bool.true (fun (k : Nat) (r : Bool) => Bool.rec.{1} (fun (_ : Bool) => Bool) Bool.false r (f k)) n\n\
                  theorem f : Eq.{1} Bool (all 60 (fun (x : Nat) => all 60 (fun (y : Nat) => all 60 (fun (z : Nat) => Nat.ble x (Nat.add (Nat.add x y) z))))) Bool.true := \
                  Eq.refl.{1} Bool Bool.true";
    run("x.ndjson", export(theory), "--max-memory 48M --backend auto+closed=none+collect=1024")
        .exits(0);
    run("x.ndjson", export(theory), "--max-memory 48M --backend auto+closed=none+collect=none")
        .exits(3)
        .says("out of memory");
}

#[cfg(unix)]
#[test]
fn a_kernel_that_accepts_everything_is_caught_and_its_finding_replays() {
    let folder = Folder::new();
    let output = folder.nbe("fuzz --kernel 'yes=exit 0' --judge 'ours=$NBE run --kernel-arena $IN' --cases 10 --out found").exits(1);
    assert!(
        output.out.contains("yes accepts-invalid on loose-variable")
            && output.out.contains("confirmed by the judge"),
        "{}",
        output.out
    );
    let stem = "yes-accepts-invalid-loose-variable";
    assert!(
        folder
            .read(&format!("found/tests/{stem}.yaml"))
            .ends_with(&format!("file: tests/{stem}.ndjson\noutcome: reject\n"))
    );
    folder.nbe(&format!("run --axioms any found/{stem}.ndjson")).exits(1);
    folder.nbe(&format!("replay found/{stem}.json --kernel 'yes=exit 0'")).exits(1);
    folder
        .nbe(&format!("replay found/{stem}.json --backend subst"))
        .prints("subst gives the right answer\n");
    folder.nbe(&format!("replay found/{stem}.json")).exits(2).says("--kernel NAME=COMMAND");
    folder.nbe("fuzz --merge found/report.json").exits(1);
}

#[cfg(unix)]
#[test]
fn a_kernel_that_declines_crashes_or_hangs_does_not_pass() {
    let fuzz = |flags: &str| Folder::new().nbe(&format!("fuzz --cases 10 {flags}"));
    fuzz("--kernel 'k=exit 2'").exits(1).says("it declined every request");
    assert!(fuzz("--kernel 'k=kill -s SEGV $$'").exits(1).out.contains("k crashes on"));
    assert!(fuzz("--kernel 'k=sleep 100' --timeout 0.05").exits(1).out.contains("k hangs on"));
    let panicky = "--kernel 'k=$NBE run --axioms any $IN || exit 101'";
    fuzz(panicky).exits(1);
    fuzz(&format!("{panicky} --exit-codes k=101:reject")).exits(0);
}

#[test]
fn slips_follow_the_library() {
    let folder = Folder::new().with(
        "x.ndjson",
        export("theorem f : P (first.{1} A A a b) := p a\ndef g : A := first.{1} A A a b"),
    );
    folder
        .shell("$NBE slips --count 20 x.ndjson > y.ndjson && $NBE run y.ndjson")
        .exits(1)
        .says(".slip_");
}

#[test]
fn a_flag_of_the_other_language_is_refused() {
    let folder = Folder::new().with("x.ndjson", export("def T : Type := Prop")).with("a.lam", "x");
    for command in ["run --summary", "run --timeout 2", "compare --patience 2", "compare --tables"]
    {
        folder.nbe(&format!("{command} x.ndjson")).exits(2).says("does not go with an export");
    }
    folder.nbe("run --type-in-type a.lam").exits(2).says("is for .tt files");
    folder.nbe("run a.lam x.ndjson").exits(2).says("a.lam: a file in another language");
    folder.nbe("run missing x.ndjson").exits(2).says("missing: No such file");
    folder.nbe("run --jobs 2 a.lam").exits(2).says("--jobs goes only with an export");
    folder.nbe("run --timeout 2 a.lam").exits(2).says("--timeout goes only with --external");
}

#[cfg(unix)]
#[test]
fn what_keeps_a_checker_from_starting_is_one_error_and_no_finding() {
    for (line, cause) in [
        ("$NBE fuzz --kernel 'mine=./missing $IN'", "mine cannot be started"),
        ("$NBE fuzz --kernel 'mine=exit 0' --judge 'lean=./missing'", "lean cannot be started"),
        (
            "$NBE fuzz --kernel 'mine=exit 0' --judge 'lean=exit 101'",
            "the judge lean does not accept",
        ),
        ("TMPDIR=missing $NBE fuzz --kernel 'mine=exit 0'", "no temporary folder can be made"),
    ] {
        let output = Folder::new().shell(line).exits(2).says(cause);
        assert!(output.out.is_empty() && output.err.lines().count() == 1, "{output:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_second_signal_leaves_no_checker_and_no_file() {
    let folder = Folder::new();
    let checker = "mine=[ -e tried ] || { : > tried; exit 0; }; timeout 1000 sh -c \"echo > begun; exec sleep 1000\" > held";
    let line = format!(
        "mkdir tmp; mkfifo held begun; TMPDIR=tmp exec $NBE fuzz --jobs 1 --timeout 900 --kernel '{checker}'"
    );
    let mut child = folder.spawn(&line);
    let wait_until = |has_come: &mut dyn FnMut() -> bool| {
        let pause = || std::thread::sleep(std::time::Duration::from_millis(20));
        assert!((0..3000).any(|_| has_come() || {
            pause();
            false
        }));
    };
    wait_until(&mut || folder.path("tried").exists());
    let held = std::fs::File::open(folder.path("held")).unwrap();
    folder.read("begun");
    let signal = format!("kill -s INT {}", child.id());
    wait_until(&mut || {
        Folder::new().shell(&signal).code != 0 || child.try_wait().unwrap().is_some()
    });
    folder.wait(child).exits(130);
    // This ends only once the last writer has.
    assert_eq!(std::io::read_to_string(held).unwrap(), "");
    wait_until(&mut || folder.path("tmp").read_dir().unwrap().next().is_none());
}
