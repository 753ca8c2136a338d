//! What the tester finds in clients with names, in checkers and in other theories, and how it says so.

use crate::harness::{Folder, repository};
use serde_json::Value;

const CLIENT: &str = "--external 'c=python3 -S client.py'";

/// The example with names, with some pieces of its text replaced.
fn named(edits: &[(&str, &str)]) -> Folder {
    let sound = std::fs::read_to_string(repository().join("corpora/clients/named.py")).unwrap();
    let text = edits.iter().fold(sound, |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    });
    Folder::new().with("client.py", text)
}

fn script(reply: &str) -> Folder {
    Folder::new().with(
        "client",
        format!("read hello; echo ok untyped\nwhile read -r request; do {reply}; done\n"),
    )
}

/// The findings of a campaign, each of which replays by the command that was printed.
fn findings(folder: &Folder, cases: u32) -> Vec<Value> {
    findings_within(60, folder, cases)
}

fn findings_within(seconds: u32, folder: &Folder, cases: u32) -> Vec<Value> {
    let flags = format!("--cases {cases} --timeout {seconds} --json --out out");
    let output = folder.nbe(&format!("fuzz {flags} {CLIENT}")).exits(1);
    let findings = output.json()["findings"].as_array().unwrap().clone();
    let commands: Vec<_> =
        output.err.lines().filter_map(|line| line.split_once("to replay it: nbe ")).collect();
    assert_eq!(commands.len(), findings.len());
    let replays = |(_, finding): &(_, &Value)| finding["exchange"]["replays"] == true;
    assert!(findings[0]["exchange"]["replays"] == true);
    for ((_, command), finding) in commands.iter().zip(&findings).filter(replays) {
        let shown = folder.nbe(&format!("{command} --timeout {seconds}")).exits(1).out;
        let exchange = &finding["exchange"];
        for line in
            exchange["requests"].as_array().unwrap().iter().chain([&exchange["right_reply"]])
        {
            assert!(shown.contains(line.as_str().unwrap()), "{shown}");
        }
    }
    findings
}

fn has(findings: &[Value], symptom: &str, nodes: u64) -> bool {
    findings.iter().any(|finding| {
        finding["symptom"].as_str().unwrap().contains(symptom)
            && finding["size"].as_u64() <= Some(nodes)
    })
}

const UNTYPED: (&str, &str) = ("untyped functions universe", "untyped");

#[test]
fn a_sound_client_of_each_theory_has_no_finding() {
    for theory in ["", "no-eta", "by-value", "conversion-only"] {
        let command = format!(
            "fuzz --cases 300 --timeout 60 --json --external 'c=python3 -S client.py {theory}'"
        );
        let report = named(&[]).nbe(&command).exits(0).json();
        let requests = report["requests"]["c"].as_object().unwrap();
        assert!(requests["check"]["held"].as_u64() > Some(100), "{report}");
        assert!(requests.values().all(|tally| tally["unsupported"] == 0), "{report}");
        assert_eq!(requests.contains_key("normalise"), theory != "conversion-only");
    }
    named(&[])
        .with("a.lam", "(\\x y. x y) y")
        .nbe(&format!("run {CLIENT} a.lam"))
        .prints("\\x0.y x0\n");
}

#[test]
fn a_theory_that_is_not_declared_is_found() {
    let silent = ("features, *THEORY", "features");
    let no_eta = named(&[silent, ("sys.argv[1:]", "['no-eta']")]);
    assert!(has(&findings(&no_eta, 1500), "equal terms for unequal", 40));
    assert!(has(&findings(&named(&[(" not-eta-long", "")]), 200), "another normal form", 15));
}

#[test]
fn a_reply_that_need_not_be_eta_long_must_still_be_normal() {
    let idle = named(&[
        ("show(normal(parse(words), scope))", "show(parse(words))"),
        ("untyped functions", "functions"),
    ]);
    assert!(has(&findings(&idle, 100), "another normal form", 15));
}

#[test]
fn a_checker_that_may_have_type_in_type_is_not_asked_about_it() {
    named(&[(" type-in-type", "")])
        .nbe(&format!("fuzz --cases 300 --timeout 60 {CLIENT}"))
        .exits(0);
}

#[test]
fn a_derived_name_that_captures_is_found_with_the_names_that_were_sent() {
    // A capture can make the client loop. It must give up long before the time-out, or a replay could go either way.
    let impatient = ("THEORY =", "sys.setrecursionlimit(100)\nTHEORY =");
    let folder = named(&[UNTYPED, impatient, ("free(value) | free(term)", "free(value) | {name}")]);
    assert!(has(&findings(&folder, 300), "another normal form", 15));
    let exchange = &serde_json::from_str::<Value>(&folder.read("out/c-untyped.json")).unwrap()["finding"]
        ["exchange"];
    let request = exchange["requests"][0].as_str().unwrap();
    let reply = folder.shell(&format!("echo {request} | python3 -S client.py")).out;
    assert_eq!(reply.trim(), exchange["reply"]);
    named(&[])
        .with("a.json", folder.read("out/c-untyped.json"))
        .nbe(&format!("replay a.json {CLIENT}"))
        .exits(0);
}

#[test]
fn a_counter_that_never_looks_at_the_term_is_found_on_a_new_process() {
    let counter = "    return name if name not in taken else f'k{next(COUNTER)}'\n    numbered =";
    let folder = named(&[
        UNTYPED,
        ("    numbered =", counter),
        ("THEORY =", "COUNTER = itertools.count(700)\nTHEORY ="),
    ]);
    let findings = findings(&folder, 200);
    let found = findings.iter().find(|finding| finding["signature"] == "just-started").unwrap();
    assert!(
        found["size"].as_u64() <= Some(15)
            && found["exchange"]["requests"].to_string().contains("k70")
    );
}

#[test]
fn a_checker_that_takes_a_binder_for_the_global_of_its_name_is_found() {
    let confused = "bind(context, term[2], term) if not context.get(term[1], (0, 0))[1] else (('var', term[1]), context)";
    let folder = named(&[("bind(context, term[2], term)", confused)]);
    assert!(has(&findings(&folder, 800), "accepted what is ill typed", 30));
}

#[test]
fn a_timeout_does_not_crowd_out_a_wrong_answer_and_a_wrong_conversion_replays() {
    let faults = "    if request == 'normalise-untyped' and len(words := list(words)) > 60: import time; time.sleep(99)
    if request == 'convert-untyped': return 'ok yes'
    words = iter(words)
    scope =";
    let findings = findings_within(2, &named(&[UNTYPED, ("    scope =", faults)]), 60);
    assert!(has(&findings, "unequal terms for equal", 4) && has(&findings, "no reply in time", 99));
}

#[test]
fn a_client_that_answers_nothing_does_not_pass() {
    for (reply, code, why) in
        [("decline", 1, "declined every request"), ("exhausted", 3, "out of budget")]
    {
        let folder = script(&format!("echo {reply}"));
        let text =
            folder.nbe("fuzz --cases 100 --external 'c=sh client'").exits(code).says(why).out;
        assert!(
            text.starts_with("Answers checked: 0,") && text.contains("has not been tested"),
            "{text}"
        );
        let is_zeros = |line: &str| {
            line.split_whitespace()
                .skip(1)
                .all(|word| word.trim_matches(['0', '.', '%']).is_empty())
        };
        assert!(!text.lines().any(|line| line.contains("  ") && is_zeros(line)), "{text}");
        let report = folder.nbe("fuzz --cases 100 --json --external 'c=sh client'").json();
        assert!(report["laws"].as_object().unwrap().values().all(|law| law["held"] == 0));
    }
}

#[test]
fn a_failure_that_does_not_replay_is_shown_with_the_reason() {
    let folder = script("if [ $((n += 1)) = 20 ]; then echo error tired; else echo decline; fi");
    let text = folder.nbe("fuzz --cases 100 --external 'c=sh client'").exits(1).out;
    assert!(
        text.contains("Findings: 1") && text.contains("did not fail again on a new process"),
        "{text}"
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_in_a_slow_shrink_writes_the_report_and_waits_for_no_reply() {
    // Only the first process answers. Were the next waited for, the harness would give up first.
    let folder = script(
        "if [ ! -e first ]; then echo $$ >first; fi; if [ $(cat first) = $$ ]; then echo ok lambda 0; else touch shrinking; sleep 999; fi",
    );
    let child = folder.spawn(
        "exec \"$NBE\" fuzz --cases 10 --jobs 1 --timeout 900 --out out --external 'c=sh client'",
    );
    let started = (0..10_000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        folder.path("shrinking").exists()
    });
    assert!(
        std::process::Command::new("kill").arg(child.id().to_string()).status().unwrap().success()
            && started
    );
    assert!(folder.wait(child).exits(1).out.contains("another normal form"));
    assert!(folder.read("out/report.json").contains("right_reply"));
}

#[test]
fn replay_refuses_what_is_no_finding_and_asks_for_a_command() {
    let folder = script("echo ok lambda 0");
    folder.nbe("fuzz --cases 10 --out out --external 'c=sh client'").exits(1);
    folder.nbe("replay out/c-untyped.json").exits(2).says("--external");
    folder.nbe("replay out/c-untyped.json --backend closure").exits(0);
    folder.nbe("replay out/report.json").exits(2).says("report.json");
    let later = folder.read("out/c-untyped.json").replace("\"format\": 1", "\"format\": 2");
    folder.with("later.json", later).nbe("replay later.json").exits(2).says("format 2");
}

fn checker(left_out: &str, cases: u32) -> crate::harness::Output {
    let path = repository().join("corpora/clients/checker.py");
    let client = format!("--external 'c=python3 -S {} {left_out}'", path.display());
    Folder::new().nbe(&format!("fuzz --cases {cases} --timeout 60 {client}"))
}

#[test]
fn a_checker_of_the_whole_calculus_is_asked_about_every_premise() {
    let report = checker("", 500).exits(0).out;
    assert!(
        report.contains("Not tested in c:\n  untyped terms") && !report.contains("premises that")
    );
}

#[test]
fn a_premise_that_is_left_out_is_found_and_shown_in_our_own_syntax() {
    for (premise, shown) in [
        ("universe-is-large", "| reject U\n    |   : U\n"),
        ("pi-domain-is-small", "| reject U -> "),
        ("let-type", "| reject let "),
        ("equal-natrec-motives", "!= natrec"),
    ] {
        let report = checker(premise, 500).exits(1).out;
        assert!(report.contains(shown), "{premise}: {report}");
    }
}

#[test]
fn the_report_says_that_size_was_not_tested_unless_the_client_has_declared_it() {
    let fuzz = |folder: Folder| folder.nbe(&format!("fuzz --cases 500 --timeout 60 {CLIENT}"));
    assert!(fuzz(named(&[(" type-in-type", "")])).exits(0).out.contains("whether `U` is in `U`"));
    fuzz(named(&[(" type-in-type", " predicative")])).exits(1);
    fuzz(named(&[(" type-in-type", " type-in-type predicative")])).exits(2).says("both");
}
