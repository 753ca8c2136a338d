//! Reading and checking an export that Lean wrote.

use nbe_lean::{Checker, Export, Method, ReadErrorKind};
use serde_json::Value;

fn exported(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../corpora/lean/exported");
    std::fs::read_to_string(format!("{folder}/{name}.ndjson")).unwrap()
}

fn families() -> String {
    exported("Families")
}

fn read(text: &str) -> Export {
    nbe_lean::read(text.as_bytes(), u64::MAX / 2).unwrap()
}

/// A record with its keys in reverse, with spaces, and with an escape for each letter `e` of a string.
fn respelt(value: &Value) -> String {
    match value {
        Value::Object(fields) => {
            let fields = fields.iter().rev().map(|(key, value)| {
                format!("{} : {}", respelt(&key.as_str().into()), respelt(value))
            });
            format!("{{ {} }}", Vec::from_iter(fields).join(" ,\t"))
        }
        Value::Array(items) => {
            format!("[ {} ]", Vec::from_iter(items.iter().map(respelt)).join(" , "))
        }
        Value::String(_) => value.to_string().replace('e', r"\u0065"),
        _ => value.to_string(),
    }
}

#[test]
fn any_spelling_of_the_records_is_read_alike() {
    let plain = families();
    let lines = plain.lines().map(|line| respelt(&serde_json::from_str(line).unwrap()));
    let other = format!("\u{feff}{}", Vec::from_iter(lines).join("\r\n \r\n"));
    let [ours, theirs] = [plain, other].map(|text| {
        Vec::from_iter(
            Checker::default()
                .check(&read(&text))
                .outcomes
                .into_iter()
                .map(|outcome| (outcome.verdict, outcome.fuel)),
        )
    });
    assert_eq!(ours, theirs);
}

#[test]
fn a_file_that_is_cut_anywhere_says_so_or_checks_as_far_as_it_goes() {
    let text = families();
    let ends_of_lines = text.match_indices('\n').map(|(end, _)| end + 1).skip(1000).take(400);
    let (mut whole, mut loose, mut malformed) = (0, 0, 0);
    for end in (1..text.len()).step_by(7919).chain(ends_of_lines) {
        match nbe_lean::read(&text.as_bytes()[..end], u64::MAX / 2) {
            Ok(export) => {
                let last_line = text[..end].lines().count() as u64;
                let ends_on_declaration = export.line(export.declarations() - 1) == last_line;
                assert_eq!(export.loose_end.is_none(), ends_on_declaration, "at {end}");
                *if ends_on_declaration { &mut whole } else { &mut loose } += 1;
                assert!(
                    !ends_on_declaration
                        || Checker::default().check(&export).counts()[1..] == [0, 0]
                );
            }
            Err(error) => {
                assert!(
                    error.kind() == ReadErrorKind::Malformed
                        && error.to_string().contains("cut short"),
                    "{error}"
                );
                malformed += 1;
            }
        }
    }
    assert!(whole > 0 && loose > 0 && malformed > 0);
}

#[test]
fn a_lack_of_fuel_anywhere_rejects_nothing() {
    let export = read(&families());
    for (method, fuel) in Method::select("auto,subst")
        .unwrap()
        .into_iter()
        .flat_map(|method| [1, 30, 300, 3000].map(|fuel| (method.clone(), fuel)))
    {
        let mut checker = Checker::new(method);
        checker.budget.fuel = fuel;
        let [_, rejected, undecided] = checker.check(&export).counts();
        assert!(rejected == 0 && undecided > 0);
    }
}

#[test]
fn a_computation_that_runs_out_of_fuel_anywhere_is_undecided() {
    let export = read(&exported("Programs"));
    for method in Method::select("auto+hand-over=100,machine,compiled").unwrap() {
        let undecided = (8..20).map(|power| {
            let mut checker = Checker::new(method.clone());
            checker.budget.fuel = 3 << power;
            let [_, rejected, undecided] = checker.check(&export).counts();
            assert_eq!(rejected, 0);
            undecided
        });
        let undecided = Vec::from_iter(undecided);
        assert!(undecided[0] > 0 && undecided.ends_with(&[0]), "{undecided:?}");
    }
}
