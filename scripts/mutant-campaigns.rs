//! The only tests that `scripts/mutants` runs. The first campaigns are short, as most mutants die at once.
//! With `LONG` set, the last is as long as that of `nbe fuzz`.

use nbe_difftest::{Campaign, Tally};

fn passes(prefix: &str) {
    let mut backends = mutated::known();
    backends.retain(|backend| match backend.name() {
        "cramped-native" | "cramped-bytecode" => prefix == "compiled",
        "auto" | "cramped-auto" | "cramped-rounds" | "cramped-random" => prefix == "glued",
        name => name.trim_start_matches("cramped-").starts_with(prefix),
    });
    let last = if std::env::var_os("LONG").is_some() { 20_000 } else { 3000 };
    for cases in [30, 300, last] {
        let report = Campaign::new(backends.clone()).seed(cases).cases(cases).jobs(1).run();
        if let Some(found) = report.findings().iter().min_by_key(|finding| finding.size) {
            let (backend, symptom, law, size) = (&found.backend, &found.symptom, &found.law, found.size);
            panic!("\nfound: `{backend}` {symptom}; law `{law}`, {size} nodes, in a campaign of {cases} cases");
        }
        let is_clean = |tally: &Tally| tally.broken == 0 && tally.out_of_budget * 10 < tally.held;
        assert!(report.backends.values().all(is_clean), "{report}");
    }
}

#[test]
fn closure() {
    passes("closure");
}

#[test]
fn glued() {
    passes("glued");
}

#[test]
fn compiled() {
    passes("compiled");
}
