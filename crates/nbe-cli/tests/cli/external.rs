//! Normalisers that are programs of their own: the Python example, and clients that misbehave.

use crate::harness::{Folder, repository};

const PYTHON: &str = "--external 'python=python3 -S client.py'";

/// The example, with one piece of its text replaced.
fn python(sound: &str, spoilt: &str) -> Folder {
    let text = std::fs::read_to_string(repository().join("corpora/clients/untyped.py")).unwrap();
    assert!(text.contains(sound));
    Folder::new().with("client.py", text.replacen(sound, spoilt, 1))
}

/// A client that says hello with these features, and then runs a line of shell for each request.
fn script(features: &str, reply: &str) -> Folder {
    Folder::new()
        .with(
            "client",
            format!("read hello; echo ok {features}\nwhile read -r request; do {reply}; done\n"),
        )
        .with("a.lam", "(\\x. x) y")
}

#[test]
fn the_python_client_passes_a_campaign_and_runs_and_is_timed() {
    let folder = python("", "").with("a.lam", "(\\x y. x y) f\n(\\x y. y) ((\\x. x x) (\\x. x x))");
    let report = folder.nbe(&format!("fuzz --cases 2000 --json {PYTHON}")).exits(0).json();
    let backends = report["backends"].as_object().unwrap();
    assert!(
        backends.len() == 1
            && backends["python"]["held"].as_u64() > Some(2000)
            && backends["python"]["unsupported"] == 0
    );
    folder.nbe(&format!("run {PYTHON} a.lam")).prints("\\x0.f x0\n\\x0.x0\n");
    let table = folder.nbe(&format!("compare --backend closure {PYTHON} a.lam")).exits(0).out;
    assert!(
        table.contains("python") && table.contains("closure") && !table.contains("round trip"),
        "{table}"
    );
    folder.nbe(&format!("measure --backend closure --family queens --out out {PYTHON}")).exits(0);
    assert!(folder.read("out/benchmarks.json").matches("\"finished\"").count() >= 5);
}

#[test]
fn a_wrong_index_a_crash_and_a_hang_are_findings_that_a_small_file_replays() {
    let argument = "read_back(value[1](), level, out)";
    for (sound, spoilt, symptom) in [
        ("level - value - 1", "value".to_string(), "another normal form"),
        (argument, format!("{argument} if level < 3 else 1 / 0"), "ZeroDivisionError"),
        (argument, format!("{argument} if level < 3 else time.sleep(1000)"), "no reply in time"),
    ] {
        let folder = python(sound, &spoilt);
        let report =
            folder.nbe(&format!("fuzz --cases 500 --json --out out {PYTHON}")).exits(1).json();
        let finding = &report["findings"][0];
        assert!(
            finding["size"].as_u64() <= Some(20)
                && finding["symptom"].as_str().unwrap().contains(symptom),
            "{finding}"
        );
        let replay = "run out/python-untyped.lam --expect out/python-untyped.nf.lam";
        folder.nbe(replay).exits(0);
        folder.nbe(&format!("{replay} --timeout 1 {PYTHON}")).exits(1);
    }
}

#[test]
fn whatever_a_client_replies_is_a_result_or_a_message() {
    for (reply, code, message) in [
        ("echo exhausted", 3, "gave up"),
        ("echo error no such rule", 1, "no such rule"),
        ("echo hello", 1, "nonsense"),
        ("echo ok lambda", 1, "exactly one term"),
        ("echo ok lambda 5", 1, "not a closed untyped term"),
        ("echo ok nat", 1, "not a closed untyped term"),
        ("printf 'ok lambda 0\\nok lambda 0\\n'", 1, "more lines"),
        (
            "printf '\\033[31mlast words' >&2; exit 7",
            1,
            "exit status: 7; its standard error:  [31mlast words",
        ),
        ("yes | tr -d '\\n'", 1, "too long a reply"),
        ("yes >&2", 1, "no reply in time"),
        ("echo decline", 0, "does not support"),
    ] {
        let timeout = if reply == "yes >&2" { 1 } else { 60 };
        script("untyped", reply)
            .nbe(&format!("run --fuel 100k --timeout {timeout} --external 'c=sh client' a.lam"))
            .exits(code)
            .says(message);
    }
    let folder = script("untyped", "echo ok lambda 0");
    assert!(
        folder
            .nbe("compare --backend closure --external 'c=sh client' a.lam")
            .exits(0)
            .out
            .contains("round trip")
    );
    folder.nbe("run --external c=no-such-command a.lam").exits(2).says("not found");
    folder.nbe("run --external 'closure=sh client' a.lam").exits(2).says("is taken");
    script("numbers", ":").nbe("run --external 'c=sh client' a.lam").exits(2).says("must declare");
}

#[test]
fn a_client_is_sent_only_what_it_declares_and_gets_its_context_again_after_a_crash() {
    let reply = "echo \"$request\" >>log; case $request in normalise*'numeral 9'*) exit;; normalise*) echo ok 0;; *) echo ok;; esac";
    let file = "assume n : Nat def m : Nat = n normalise 9 : Nat normalise let k : Nat = (m : Nat) in k : Nat assume p : Nat * Nat";
    let folder = script("functions universe numbers", reply).with("a.tt", file);
    assert_eq!(
        folder
            .nbe("run --external 'c=sh client' a.tt")
            .exits(1)
            .says("died")
            .says("does not support")
            .out,
        "n\n"
    );
    assert!(
        folder.read("log").starts_with(
            "push nat\nnormalise numeral 9 nat\npush nat\nnormalise apply lambda 0 0 nat\n"
        ),
        "{}",
        folder.read("log")
    );
}

#[test]
#[cfg(target_os = "linux")]
fn no_process_is_left_behind_even_if_nbe_is_killed() {
    for (timeout, is_killed) in [(0.5, false), (100.0, true)] {
        let folder = script("untyped", "sleep 1000 & echo $! >pid.new; mv pid.new pid; wait");
        let mut child = folder.spawn(&format!(
            "exec \"$NBE\" run --timeout {timeout} --external 'c=sh client' a.lam"
        ));
        let eventually = |holds: &dyn Fn() -> bool| {
            (0..2000).any(|_| {
                holds() || {
                    std::thread::sleep(std::time::Duration::from_millis(10));
                    false
                }
            })
        };
        assert!(eventually(&|| folder.path("pid").exists()));
        if is_killed {
            child.kill().unwrap();
        }
        child.wait().unwrap();
        let stat = format!("/proc/{}/stat", folder.read("pid").trim());
        assert!(eventually(&|| std::fs::read_to_string(&stat)
            .ok()
            .is_none_or(|stat| stat.contains(") Z "))));
    }
}

#[test]
fn a_judge_that_accepts_anything_fails_the_control() {
    let folder = Folder::new().with("coqc", "#!/bin/sh\necho stand-in\n");
    let record = folder
        .shell("chmod +x coqc; PATH=\"$PWD:$PATH\" exec \"$NBE\" judge --cases 200 --json")
        .exits(1)
        .json();
    for kind in ["equal", "unequal", "well typed", "ill typed"] {
        assert!(
            record["verdicts"][kind]["agreed"].as_u64() > Some(5)
                && record["verdicts"][kind]["caught"] == 0,
            "{record}"
        );
    }
}
