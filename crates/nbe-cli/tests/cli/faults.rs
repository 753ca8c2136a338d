//! The files of `corpora/faults`, each of which once got a wrong result, and others of their kinds.

use crate::harness::{Folder, Output, backends, repository, run};

fn fault(name: &str) -> String {
    std::fs::read_to_string(repository().join("corpora/faults").join(name)).unwrap()
}

fn failed_lines(output: &Output) -> Vec<u64> {
    let problems = output.json()["problems"].as_array().unwrap().clone();
    problems.iter().map(|problem| problem["line"].as_u64().unwrap()).collect()
}

#[test]
fn a_question_owes_nothing_to_the_code_of_an_earlier_command() {
    let strained = ["cramped-rounds", "cramped-glued", "cramped-auto"].map(String::from);
    for backend in backends().into_iter().chain(strained) {
        let flags = format!("--json --backend {backend}");
        let output = run("a.tt", fault("false-accepted.tt"), &flags).exits(1);
        assert_eq!(failed_lines(&output), [9], "{backend}");
        run("a.tt", fault("stale-goal.tt"), &flags).exits(0);
    }
}

#[test]
fn a_search_that_compiled_takes_in_little_memory_passes_at_every_bound() {
    let search = fault("finite-search.tt").replace("r) 30", "r) 16");
    for bound in ["100M", "150M", "200M", "300M", "400M", "2G"] {
        run("a.tt", &search, &format!("--max-memory {bound}")).exits(0);
    }
    // With no collection, this makes over 500 MB of cells.
    run("a.tt", &search, "--backend glued --max-memory 100M").exits(0);
}

#[test]
fn a_race_that_both_lose_names_each_budget_that_may_help() {
    // `glued` keeps every call of `drop`, by name, and `compiled` needs only time.
    let text = "def drop : Nat -> Nat = \\_. 0
        assert natrec (Nat -> Nat) (\\y. 0) (\\_ r y. case Nat {r (drop y) | 0} #0/2) 100000000 0 = 0 : Nat";
    run("a.tt", text, "--max-memory 100M --fuel 100M").exits(3).says("--max-memory");
}

#[test]
fn a_large_numeral_is_told_from_its_successor() {
    let smaller = fault("off-by-one.tt").replace("times (times ha ha) ha", "times ha ha");
    let smaller = smaller.replace("times (times hb hb) hb", "times hb hb");
    run("a.tt", smaller, "--type-in-type --max-memory 200M").exits(0);
}

#[test]
fn a_chain_of_aliases_costs_the_race_no_more_than_five_times_the_fuel_of_glued() {
    let link = |n: u32| format!("def d{n} : Nat = d{}\nassert d{n} = 0 : Nat\n", n - 1);
    let chain = "def d0 : Nat = 0\n".to_string() + &(1..50_000).map(link).collect::<String>();
    let counters = run("a.tt", chain, "--json --stats --backend auto,glued").exits(0).json();
    let count = |backend: &str, name: &str| counters["counters"][backend][name].as_u64().unwrap();
    assert!(count("auto", "fuel") + count("auto", "rival-fuel") <= 5 * count("glued", "fuel"));
}

#[test]
fn an_export_has_one_universe_for_large_types_and_warns_of_what_coq_may_not_do() {
    let export =
        |text: String| Folder::new().with("a.tt", text).nbe("export --to coq a.tt").exits(0);
    let large = export(fault("export-large.tt"));
    assert!(large.out.contains("Goal @eq (Large) nat nat.") && large.err.is_empty(), "{large:?}");
    export(fault("export-reject.tt")).says("a.tt:2:1").says("its `Fail` will not hold");
    export("def small : Nat = 5000\ndef large : Nat = 5001".into()).says("a.tt:2:1").says("stack");
    let trap = std::fs::read_to_string(repository().join("corpora/checking/two-copies.tt"));
    export(trap.unwrap()).says("Coq may not finish this");
    assert_eq!(export("reject 0 : Enum 2".into()).err, "");
}

#[test]
fn only_slips_fail_whatever_the_names_of_a_file() {
    for name in ["slips-clash.tt", "slips-shadowed.tt"] {
        let folder = Folder::new().with("a.tt", fault(name) + "assume _ : Nat def slip : Nat = a");
        for seed in 1..=4 {
            let text = folder.nbe(&format!("slips --count 3 --seed {seed} a.tt")).exits(0).out;
            assert_eq!(text.matches("def slip'").count(), 3, "{text}");
            let lines: Vec<_> = text.lines().collect();
            for line in failed_lines(&run("b.tt", &text, "--json")) {
                assert!(lines[line as usize - 1].starts_with("def slip'"), "{text}");
            }
            if name == "slips-clash.tt" {
                run("b.tt", text + "assert c = a : Nat", "").exits(0);
            }
        }
    }
}

fn book(text: &str) -> Output {
    Folder::new().with("a.aut", text).nbe("translate grundlagen a.aut")
}

#[test]
fn an_ill_typed_book_does_not_become_a_file_that_checks() {
    let unused_context = "prim type t; prim type u; prim u b; var t x; prim type P; @ var P(b) y;";
    for text in [&fault("wrong-domain.aut"), unused_context] {
        run("a.tt", book(text).exits(0).out, "").exits(1).says("type mismatch");
    }
    book("prim type t; prim [type X: t] c;").exits(2).says("ranges over a type, found `X`");
    book("prim type t; prim t a; var a x;").exits(2).says("a type or a kind, found `a`");
    book("prim type t; prim type t;").exits(2).says("new in its paragraph, found `t`");
}

#[test]
fn a_book_is_read_as_its_own_checker_reads_it() {
    assert!(book(&fault("nested-comment.aut")).exits(0).out.ends_with("assume t_0 : U\n"));
    book("prim type t;\n/* /* */").exits(2).says("a.aut:2:").says("`/*`");
    book("+P prim type t;").exits(2).says("the end of each paragraph, found `P`");
    book(&fault("late-error.aut")).exits(2).says("a.aut:3:").says("in the context, found `x`");
    let variables: String = (0..10_000).map(|number| format!("var t x{number};")).collect();
    let folder = Folder::new().with("a.aut", format!("prim type t; {variables}"));
    folder.shell("ulimit -d 1200000; exec \"$NBE\" translate grundlagen a.aut").exits(0);
}

#[test]
fn agda_that_is_not_understood_is_refused() {
    let module = |text: &str| {
        Folder::new().with("Makefile", "m.agda").with("m.agda", text).nbe("translate matita .")
    };
    let numbers = "data nat : Set where\n  O : nat\n  S : nat -> nat\nf : nat -> nat\n";
    for (clauses, cause) in [
        ("f n = O\nf O = O\nf (S n) = n", "no overlap"),
        ("f O = O\nf O = S O", "no overlap"),
        ("f O = O\nf (S O) = O", "may not be nested"),
        ("f n = n where n = O", "found `where`"),
        ("f n = n\n  where\n  g : nat", "not indented"),
    ] {
        module(&format!("{numbers}{clauses}")).exits(2).says("m.agda:").says(cause);
    }
    let misnamed = module("data nat : Set where\n  yes : nat\n  no : nat").exits(0);
    assert!(misnamed.out.ends_with("def nat_0 : U = Enum 2\n"), "{misnamed:?}");
    module("data nat : Set where\n  O : nat\n  T : nat -> nat -> nat").exits(2).says("recursive");
}

/// Starts `nbe libraries` on one file, with a `coqc` that runs this line.
fn libraries_with_coq(library: &str, line: &str) -> (Folder, std::process::Child) {
    let coqc = format!("#!/bin/sh\n[ \"$1\" = --version ] && {{ echo stand-in; exit; }}\n{line}");
    let folder = Folder::new().with("coqc", coqc).with("valgrind", "exit 1").with("a.tt", library);
    std::process::Command::new("mkfifo").arg(folder.path("alive")).status().unwrap();
    let child = folder.spawn(
        "mkdir tmp; chmod +x coqc valgrind; \
         HERE=$PWD TMPDIR=$PWD/tmp PATH=$PWD:$PATH exec \"$NBE\" libraries --out out a.tt",
    );
    (folder, child)
}

#[test]
fn coq_is_excused_only_where_it_was_killed_or_the_export_had_warned() {
    let library = "assume u v : Enum 1\nassert u = v : Enum 1";
    let status_of_coq = |line: &str| {
        let (folder, child) = libraries_with_coq(library, line);
        folder.wait(child);
        let record: serde_json::Value =
            serde_json::from_str(&folder.read("out/libraries.json")).unwrap();
        let coq = record["rows"][0]["cells"].as_array().unwrap().last().unwrap().clone();
        format!("{} {}", coq["status"], coq["note"])
    };
    let fail_at = |pattern: &str| {
        format!(
            "echo \"File \\\"x\\\", line $(grep -n -m1 {pattern} Library.v | cut -d: -f1), c\"; exit 1"
        )
    };
    assert!(status_of_coq("kill -s KILL $$").contains("budget"));
    assert!(status_of_coq(&fail_at("Goal")).contains("line 2: Coq and Agda will refuse this"));
    assert!(status_of_coq(&fail_at("Parameter")).contains("it failed with"));
}

#[test]
fn a_measurement_that_is_killed_leaves_no_peer_and_no_folder() {
    let (folder, mut child) =
        libraries_with_coq("assume n : Nat", "exec 3> \"$HERE/alive\"; exec sleep 1000");
    // A reader of the pipe begins when the peer has opened it, and ends when the peer does.
    let mut pipe = std::fs::File::open(folder.path("alive")).unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(std::io::Read::read(&mut pipe, &mut [0]).unwrap(), 0);
    folder.shell("until rmdir tmp; do sleep 0.1; done").exits(0);
}
