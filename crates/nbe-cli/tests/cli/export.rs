//! Files for Coq and Agda, and those two as peers. Stand-ins take their place, so neither is needed.

use crate::harness::Folder;

const FILE: &str = "assume Qed : U def same : Qed -> Qed = \\x. x assume a b : Qed
assert same a = a : Qed assert (a, #0/2) != (b, #0/2) : Qed * Enum 2 reject a : Nat";

#[test]
fn a_checked_file_is_written_with_none_of_its_own_names() {
    let folder = Folder::new().with("a.tt", FILE);
    let coq = folder.nbe("export --to coq a.tt").exits(0).out;
    assert!(
        coq.contains(
            "Parameter x0 : Set.\nDefinition x1 : (forall x1 : x0, x0) := (fun x1 => x1)."
        ),
        "{coq}"
    );
    assert!(
        coq.contains("(x1 x2) x2. exact_no_check")
            && coq.contains("Fail Qed.")
            && coq.contains("Fail pose (x2 : nat)")
    );
    let agda = folder.nbe("export --to agda a.tt").exits(0).out;
    assert!(
        agda.ends_with("(pair x2 e0/2) (pair x3 e0/2)\n_ = refl\n") && !agda.contains("same"),
        "{agda}"
    );
}

#[test]
fn a_file_that_does_not_check_or_is_outside_the_fragment_is_refused_at_the_place() {
    let folder = Folder::new()
        .with("a.tt", "assume n : Nat\nassume m : {n : Nat}")
        .with("b.tt", "def n : Nat = U");
    assert_eq!(
        folder.nbe("export --to coq a.tt").exits(2).says("a.tt:2:12").says("singletons").out,
        ""
    );
    folder.nbe("export --to agda b.tt").exits(1).says("b.tt:1:15");
}

/// Runs `nbe` with only a `coqc` that does this on any file but an empty one.
fn with_coq(body: &str, arguments: &str) -> (crate::harness::Output, Folder) {
    let coqc = format!(
        "#!/bin/sh\nfor last; do :; done\n[ \"$1\" = --version ] && {{ echo stand-in; exit; }}\n/bin/grep -q 'x0' \"$last\" || exit 0\n{body}"
    );
    let folder = Folder::new().with("coqc", coqc);
    let output = folder.shell(&format!(
        "chmod +x coqc; ln -s /bin/sh /usr/bin/env .; PATH=\"$PWD\" exec \"$NBE\" {arguments} --out out"
    ));
    (output, folder)
}

#[test]
fn a_peer_that_reports_an_error_disagrees_and_one_that_overflows_is_out_of_budget() {
    for arguments in ["peers --checkers --only same-call", "peers --only 'church 1,000'"] {
        with_coq("echo 'Error: not convertible'; exit 1", arguments)
            .0
            .exits(1)
            .says("not convertible");
    }
    let (output, folder) =
        with_coq("echo 'Error: Stack overflow.'; exit 1", "peers --checkers --only same-call");
    output.exits(0).says("agda: skipped");
    folder.nbe("report out").exits(0);
    assert!(folder.read("out/checkers.md").contains("| out of budget | n/a | only we finish |"));
}

#[test]
fn the_first_command_that_needs_eta_for_an_enumeration_is_warned_of() {
    let export = |command: &str| {
        let context = "assume u v : Enum 1 assume e f : Enum 0 assume b : Enum 2 assume P : Enum 1 -> U assume p : P u";
        Folder::new()
            .with("a.tt", format!("{context}\n{command}"))
            .nbe("export --to coq a.tt")
            .exits(0)
    };
    for command in [
        "assert u = #0/1 : Enum 1",
        "assert u ~> #0/1 : Enum 1",
        "assert e = f : Enum 0",
        "def q : P v = p",
        "assert case Nat {3} u = 3 : Nat",
        "assert case Nat {} e = case Nat {} f : Nat",
        "assert case (Enum 2) {#0/2 | #1/2} b = b : Enum 2",
    ] {
        export(command).says("a.tt:2:").says("needs eta for an enumeration");
    }
    for command in [
        "assert #0/1 ~> #0/1 : Enum 1",
        "assert (\\x. x : Enum 1 -> Enum 1) u = u : Enum 1",
        "def q : P u = p",
        "assert case Nat {3} #0/1 = 3 : Nat",
        "assert case Nat {} e = case Nat {} (e : Enum 0) : Nat",
        "assert case Nat {1 | 2} b != 1 : Nat",
    ] {
        assert_eq!(export(command).err, "", "{command}");
    }
}

#[test]
fn export_keeps_to_the_budget_that_it_is_given() {
    let folder =
        Folder::new().with("a.tt", "assert natrec Nat 0 (\\_ r. suc r) 50000 = 50000 : Nat");
    folder.nbe("export --to agda --fuel 1k a.tt").exits(3).says("1000 steps");
    folder.nbe("export --to agda --max-memory 1G a.tt").exits(0);
}
