//! Input that is huge, deep or divergent. The harness caps time and address space.

use crate::harness::{Folder, run, some_backends};
use std::time::Duration;

const FOUR: [&str; 4] = ["subst", "closure", "machine", "compiled"];
const GROWING: &str = "(\\x. x x x) (\\x. x x x)";
const TOWER: &str = "
    def twice : (A : U) -> (A -> A) -> A -> A = \\_ f x. f (f x)
    def power : Nat -> Nat = \\n. natrec (Nat -> Nat) (\\x. suc x) (\\_ f. twice Nat f) n 0
    normalise natrec Nat 1 (\\_ r. power r) 10 : Nat";

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn a_loop_names_the_budget_and_its_flag_on_every_backend() {
    for backend in some_backends("loop") {
        run("a.lam", "(\\x.x x) (\\x.x x)", &format!("--backend {backend} --fuel 2M"))
            .exits(3)
            .says("2000000 steps")
            .says("--fuel");
    }
}

#[test]
fn a_backend_out_of_budget_is_named_and_is_no_failure_if_another_finishes() {
    run("a.lam", "(\\x y. y) ((\\x.x x) (\\x.x x))", "--backend all --fuel 1M")
        .prints("\\x0.x0\n")
        .says("machine-by-value: out of fuel");
}

#[test]
fn a_well_typed_tower_of_exponentials_exits_3_on_every_backend() {
    for backend in some_backends("tower") {
        run("a.tt", TOWER, &format!("--backend {backend} --fuel 2M --max-memory 200M")).exits(3);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_bound_on_memory_holds_to_within_a_quarter_on_every_backend() {
    let deep = "normalise natrec Nat 0 (\\_ r. natrec Nat 0 (\\_ s. s) r) 100000000 : Nat";
    let endless = "(\\x. f (x x)) (\\x. f (x x))";
    let folder = Folder::new().with("a.lam", GROWING).with("b.tt", deep).with("c.lam", endless);
    let on_some = |file| some_backends(file).into_iter().map(move |backend| (backend, file));
    for (backend, file) in ["a.lam", "b.tt", "c.lam"].into_iter().flat_map(on_some) {
        let (output, peak_kib) =
            with_peak(&folder, &format!("--backend {backend} --max-memory 48M {file}"));
        output.exits(3).says("--max-memory");
        assert!(peak_kib <= 60 << 10, "{backend} on {file}: {peak_kib} KiB");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_large_live_heap_keeps_to_the_bound_and_the_term_after_it_is_normalised() {
    let file = crate::harness::repository().join("corpora/lam/after-the-limit.lam");
    // One backend for each way to hold values.
    let ways =
        ["auto", "closure", "compiled-bytecode", "machine-by-value", "glued", "arena", "collected"];
    for backend in
        ways.iter().take(if std::env::var_os("EVERY_BACKEND").is_some() { ways.len() } else { 2 })
    {
        let flags = format!(
            "--backend {backend} --summary --fuel 4G --max-memory 500M '{}'",
            file.display()
        );
        let (output, peak_kib) = with_peak(&Folder::new(), &flags);
        let output = output.exits(3).says("--max-memory");
        assert!(peak_kib <= 625 << 10, "{backend}: {peak_kib} KiB");
        assert!(output.out.starts_with("6000003 nodes"), "{backend}: {}", output.err);
    }
}

/// The result of `nbe run`, and the most KiB that it held.
#[cfg(target_os = "linux")]
fn with_peak(folder: &Folder, flags: &str) -> (crate::harness::Output, u64) {
    let (mut child, mut peak_kib) = (folder.spawn(&format!("exec \"$NBE\" run {flags}")), 0);
    while child.try_wait().unwrap().is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let line = status.lines().find(|line| line.starts_with("VmHWM"));
        peak_kib =
            line.map_or(peak_kib, |line| line.split_whitespace().nth(1).unwrap().parse().unwrap());
        std::thread::sleep(Duration::from_millis(1));
    }
    assert!(peak_kib > 8 << 10, "no sample was taken while it worked");
    (folder.wait(child), peak_kib)
}

#[test]
fn a_long_run_with_little_live_data_fits_in_little_memory_and_the_default_fuel() {
    let file = crate::harness::repository().join("corpora/lam/long-run.lam");
    Folder::new()
        .nbe(&format!("run --max-memory 50M '{}'", file.display()))
        .prints("\\x0.\\x1.x0\n");
    // Each thunk ends by entering the next, so without care the frames that update them pile up.
    let through_thunks = "let two = \\s z. s (s z); three = \\s z. s (s (s z)) in two two two three (\\x. (\\y. y y) (\\y. x)) z";
    run("a.lam", through_thunks, "--max-memory 50M").prints("z\n");
}

#[test]
#[cfg(target_os = "linux")]
fn no_page_is_ever_writable_and_executable_while_native_code_runs() {
    let folder = Folder::new().with("a.lam", "(\\x.x x) (\\x.x x)");
    let (mut child, mut has_native_code) = (folder.spawn("exec \"$NBE\" run a.lam"), false);
    while child.try_wait().unwrap().is_none() {
        let maps =
            std::fs::read_to_string(format!("/proc/{}/maps", child.id())).unwrap_or_default();
        assert!(!maps.contains(" rwx"), "{maps}");
        has_native_code |=
            maps.lines().any(|line| line.contains(" r-x") && line.split_whitespace().count() == 5);
        std::thread::sleep(Duration::from_millis(5));
    }
    folder.wait(child).exits(3);
    assert_eq!(has_native_code, cfg!(target_arch = "x86_64"));
}

#[test]
fn the_bound_on_memory_holds_over_many_commands_that_are_each_cheap() {
    let keep =
        |i| format!("def n{i} : Nat = natrec Nat 0 (\\_ r. suc r) 300 assert n{i} = 300 : Nat\n");
    run("a.tt", (0..3000).map(keep).collect::<String>(), "--backend closure --max-memory 24M")
        .exits(3)
        .says("--max-memory");
}

#[test]
#[cfg(target_os = "linux")]
fn the_default_bound_on_memory_stays_under_a_cap_on_the_process() {
    let folder = Folder::new().with("a.lam", GROWING);
    for backend in FOUR {
        folder
            .shell(&format!("ulimit -v 400000; exec \"$NBE\" run --backend {backend} a.lam"))
            .exits(3)
            .says("--max-memory");
    }
}

#[test]
fn the_printed_normal_form_of_a_million_deep_numeral_reads_back_in() {
    let ten = format!("(\\s z. {})", nest("s (", "z", ")", 10));
    let folder = Folder::new()
        .with("a.lam", format!("let ten = {ten} in \\s. {}", nest("ten (", "s", ")", 6)));
    folder.shell("\"$NBE\" run a.lam > nf.lam").exits(0);
    let output = folder
        .nbe(&format!("run --backend {} --summary nf.lam --expect nf.lam", FOUR.join(",")))
        .exits(0);
    assert!(output.out.starts_with("2000003 nodes") && output.err.is_empty(), "{}", output.err);

    let context = "assume n : Nat assume f : Nat -> Nat\n";
    let normal =
        run("a.tt", format!("{context}normalise natrec Nat n (\\_ r. suc (f r)) 500000 : Nat"), "")
            .exits(0)
            .out;
    let again = run(
        "b.tt",
        format!("{context}normalise {normal} : Nat"),
        "--backend subst,closure,machine,compiled",
    )
    .exits(0);
    assert!(again.out == normal && normal.len() > 4_000_000);
}

#[test]
fn no_kind_of_nesting_overflows_the_stack_of_any_backend() {
    const DEPTH: usize = 17_000;
    let typed = [
        format!("normalise {} : Type", nest("Nat -> ", "Nat", "", DEPTH)),
        format!("normalise {} : U", nest("(", "Nat", " * Nat)", DEPTH)),
        format!("normalise {} : Nat", nest("(", "0", " : Nat)", DEPTH)),
        format!("normalise {} : Nat", nest("let x : Nat = ", "0", " in x", DEPTH)),
        format!("normalise {} : {}", nest("[", "0", "]", DEPTH), nest("Prf (", "Nat", ")", DEPTH)),
        format!(
            "normalise {} : {}",
            nest("(0, ", "0", ")", DEPTH),
            nest("Nat * ", "Nat", "", DEPTH)
        ),
        format!(
            "assume b : Enum 2 normalise {} : Enum 2",
            nest("case (Enum 2) {#1/2 | #0/2} (", "b", ")", DEPTH)
        ),
        format!("assume p : Prf Nat normalise {} : Nat", nest("", "0", " where [x] <- p", DEPTH)),
    ];
    let untyped = [
        nest("\\x. ", "x", "", DEPTH),
        nest("", "f", " a", DEPTH),
        nest("let x = y in ", "x", "", DEPTH),
        nest("(\\x. x) (", "y", ")", DEPTH),
    ];
    for (name, text) in
        typed.map(|text| ("a.tt", text)).into_iter().chain(untyped.map(|text| ("a.lam", text)))
    {
        // A small stack, which plain recursion would overflow with frames of 32 bytes.
        let backends = some_backends(&text).join(",");
        let output = Folder::new().with(name, text).shell(&format!(
            "ulimit -s 512; exec \"$NBE\" run --backend auto,{backends} --fuel 6M --summary {name}"
        ));
        assert!(output.exits(0).out.contains("nodes"));
    }
}

#[test]
fn past_each_limit_comes_a_refusal_that_states_it() {
    run("a.tt", "normalise 134217727 : Nat normalise #8190/8191 : Enum 8191", "")
        .prints("134217727\n#8190/8191\n");
    run("a.tt", "normalise 99999999999999999999999 : Nat", "").exits(3).says("134217727");
    run("a.tt", "def n : Nat = 134217727 normalise suc n : Nat", "--backend all")
        .exits(3)
        .says("134217727");
    run("a.tt", "assume e : Enum 8192", "").exits(3).says("8191");
    run("a.tt", format!("normalise {} : Nat", nest("(", "0", ")", 2_000_001)), "")
        .exits(3)
        .says("2000000");
    let folder = Folder::new();
    std::fs::File::create(folder.path("a.lam")).unwrap().set_len(1 << 40).unwrap();
    folder.nbe("run a.lam").exits(3).says("268435456");
}

#[test]
fn a_short_text_that_stands_for_a_huge_term_is_refused() {
    let folder =
        Folder::new().with("a.tt", format!("assume T : {}", nest("(a b : ", "U", ") -> U", 60)));
    folder.nbe("run --max-memory 200M a.tt").exits(3);
    folder.nbe("compare --max-memory 40M a.tt").exits(3).says("40 MiB");
    let doubling = format!(
        "assume P : Nat -> U assume p : (n : Nat) -> P n assume f : Nat -> Nat -> Nat\nnormalise (let x : Nat = 0 in {}p x) 0 : Nat",
        "let x : Nat = f x x in ".repeat(60)
    );
    run("a.tt", doubling, "--backend compiled --max-memory 200M").exits(3);
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    let folder = Folder::new()
        .with("a.tt", "assume n : Nat normalise natrec Nat n (\\_ r. suc r) 500000 : Nat");
    let output = folder.shell("{ \"$NBE\" run a.tt; echo $? >&2; } | head -c 3").prints("suc");
    assert_eq!(output.err, "0\n");
    if cfg!(target_os = "linux") {
        folder.nbe("run a.tt > /dev/full").exits(2).says("standard output");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_half_way_leaves_the_earlier_result_and_nothing_else() {
    let folder = Folder::new();
    folder.nbe("fuzz --backend closure --cases 10 --out out").exits(0);
    let earlier = folder.read("out/report.json");
    // With the signal ignored, a write past one block fails as on a full disk.
    folder
        .shell(
            "trap '' XFSZ; ulimit -f 1; exec \"$NBE\" fuzz --backend closure --cases 20 --out out",
        )
        .exits(2)
        .says("File too large");
    assert_eq!(folder.read("out/report.json"), earlier);
    assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 1);
}

#[test]
fn corrupt_json_is_refused_with_the_name_of_its_file() {
    for json in [
        "[".repeat(1_000_000),
        "{\"format\": 99}".into(),
        "{\"format\": 1, \"rows\": 3}".into(),
        String::new(),
    ] {
        let folder = Folder::new().with("benchmarks.json", json);
        folder.nbe("report .").exits(2).says("benchmarks.json");
        folder.nbe("fuzz --merge benchmarks.json").exits(2).says("benchmarks.json");
        assert!(!folder.path("benchmarks.md").exists());
    }
}
