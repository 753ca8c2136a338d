//! The bodies of the `cargo fuzz` targets. `scripts/fuzz-inputs` builds them.

use nbe_check::{Outcome, Session};
use nbe_core::{Budget, Meter};
use nbe_syntax::{Action, Dialect, Names, Script, Source, parse_lam};

fn meter() -> Meter {
    Meter::new(Budget::default().with_fuel(30_000))
}

/// What comes before the first `@`, if there is one, is a prelude.
fn with_prelude(source: Source) -> Source {
    let parts = source.text().split_once('@').map(|(prelude, file)| [prelude, file].map(|text| Source::decode("input", text)));
    let Some([Ok(prelude), Ok(file)]) = parts else { return source };
    file.after(&[prelude]).unwrap()
}

/// What parses must print and parse back, and `compiled` must agree with the oracle on it.
pub fn lam(bytes: &[u8]) {
    let Ok(source) = Source::decode("input", bytes) else { return };
    let source = with_prelude(source);
    let read = |dialect| parse_lam(&source.clone().in_dialect(dialect), &mut meter());
    for parsed in [Dialect::Lam, Dialect::Ait, Dialect::Blc].into_iter().flat_map(read) {
        let parsed = match parsed {
            Ok(parsed) => parsed,
            Err(error) => {
                drop(error.diagnostic().render(&source, false));
                continue;
            }
        };
        parsed.warnings.iter().for_each(|warning| drop(warning.render(&source, false)));
        let text = Source::decode("", parsed.show(&parsed.term).to_string()).unwrap();
        let reads_back = |dialect| {
            let again = parse_lam(&text.clone().in_dialect(dialect), &mut Meter::default());
            matches!(&again[..], [Ok(again)] if again.is(&parsed.term, &parsed.free))
        };
        assert!(reads_back(Dialect::Lam) || reads_back(Dialect::Ait));
        let [oracle, compiled] = ["subst", "compiled"].map(|name| {
            nbe_backends::find(name).unwrap().start().normalise_untyped(&parsed.term, &mut meter())
        });
        assert!(oracle.is_err() || compiled.is_err() || oracle == compiled);
    }
}

/// Every error must render, and every term must print.
pub fn tt(bytes: &[u8]) {
    let Ok(source) = Source::decode("input", bytes) else { return };
    let (source, mut names) = (with_prelude(source), Names::default());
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

/// The checker must give one verdict under the oracle and under `auto`, and neither may meet an
/// ill-typed term that the checker let through.
pub fn check(bytes: &[u8]) {
    let Ok(source) = Source::decode("input", bytes) else { return };
    let script = Script::parse(&source, &mut meter());
    let [mut oracle, mut compiled] = ["subst", "auto"]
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

/// The bytes are an export. So that most inputs get past the reader, the last three also change one number in it.
/// Neither backend may panic, and where both decide a declaration they must agree.
pub fn lean(bytes: &[u8]) {
    use nbe_lean::{Axioms, Checker};
    let Some((text, &[high, low, value])) = bytes.split_last_chunk() else { return };
    let starts = Vec::from_iter((1..text.len()).filter(|&at| text[at].is_ascii_digit() && b":[,".contains(&text[at - 1])));
    let changed = usize::from(u16::from_be_bytes([high, low])).checked_rem(starts.len()).map(|place| {
        let (before, rest) = text.split_at(starts[place]);
        [before, value.to_string().as_bytes(), &rest[rest.iter().take_while(|byte| byte.is_ascii_digit()).count()..]].concat()
    });
    for text in [text].into_iter().chain(changed.as_deref()) {
        let Ok(export) = nbe_lean::read(text, 1 << 32) else { continue };
        let [glued, subst] = ["auto+collect=0", "subst"].map(|name| {
            let mut checker = Checker::new(name.parse().unwrap());
            checker.budget.fuel = 30_000;
            checker.axioms = Axioms::any();
            checker.check(&export).outcomes
        });
        for (ours, theirs) in glued.iter().zip(&subst) {
            let (Some(ours), Some(theirs)) = (ours.verdict.decision(), theirs.verdict.decision()) else { break };
            assert_eq!(ours, theirs);
        }
    }
}
