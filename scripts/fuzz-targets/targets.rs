//! The bodies of the `cargo fuzz` targets. `scripts/fuzz-inputs` builds them.

use nbe_check::{Outcome, Session};
use nbe_core::{Budget, Meter};
use nbe_syntax::{Action, Names, Script, Source, parse_lam};

fn meter() -> Meter {
    Meter::new(Budget::default().with_fuel(30_000))
}

/// What parses must print and parse back, and `compiled` must agree with the oracle on it.
pub fn lam(bytes: &[u8]) {
    let Ok(source) = Source::decode("input", bytes) else { return };
    for parsed in parse_lam(&source, &mut meter()) {
        let parsed = match parsed {
            Ok(parsed) => parsed,
            Err(error) => return drop(error.diagnostic().render(&source, false)),
        };
        let text = Source::decode("", parsed.show(&parsed.term).to_string()).unwrap();
        let again = parse_lam(&text, &mut Meter::default());
        assert!(matches!(&again[..], [Ok(again)] if again.is(&parsed.term, &parsed.free)));
        let [oracle, compiled] = ["subst", "compiled"].map(|name| {
            nbe_backends::find(name).unwrap().start().normalise_untyped(&parsed.term, &mut meter())
        });
        assert!(oracle.is_err() || compiled.is_err() || oracle == compiled);
    }
}

/// Every error must render, and every term must print.
pub fn tt(bytes: &[u8]) {
    let Ok(source) = Source::decode("input", bytes) else { return };
    let mut names = Names::default();
    for command in Script::parse(&source, &mut meter()).commands() {
        match &command.action {
            Err(error) => drop(error.diagnostic().render(&source, false)),
            Ok(
                Action::Assume { ty: term }
                | Action::Define { value: term, .. }
                | Action::Normalise { term, .. }
                | Action::Assert { left: term, .. },
            ) => assert!(!names.show(term.term()).to_string().contains('…')),
            Ok(_) => {}
        }
        command.declares.iter().for_each(|name| names.push(name));
    }
}

/// The checker must give one verdict under the oracle and under `compiled`, and neither may meet an
/// ill-typed term that the checker let through.
pub fn check(bytes: &[u8]) {
    let Ok(source) = Source::decode("input", bytes) else { return };
    let script = Script::parse(&source, &mut meter());
    let [mut oracle, mut compiled] = ["subst", "compiled"]
        .map(|name| Session::new(&script, nbe_backends::find(name).unwrap().start()));
    while let (Some(one), Some(other)) = (oracle.step(&mut meter()), compiled.step(&mut meter())) {
        match (one, other) {
            (Outcome::Exhausted(_), _) | (_, Outcome::Exhausted(_)) => return,
            (Outcome::Failed(one), Outcome::Failed(other)) => {
                assert!(one.message == other.message && !one.message.starts_with("ill-"));
            }
            (one, other) => assert_eq!(one, other),
        }
    }
}
