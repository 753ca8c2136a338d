//! Forged arithmetic. One place is changed in the definition of an operation, or of a helper under it. Whatever that then
//! computes, the operation must still agree with a copy of its definition under another name, which can only unfold.

use super::{Case, Expected, pick};
use crate::lean::theory::{ARITHMETIC, FORGERIES, Theory, resolve};
use crate::paper::cases::generate::{Choose, Random};

const OPERATIONS: [&str; 14] = [
    "add",
    "sub",
    "mul",
    "div",
    "mod",
    "gcd",
    "pow",
    "land",
    "lor",
    "xor",
    "shiftLeft",
    "shiftRight",
    "beq",
    "ble",
];

/// The library's arithmetic, with the forgery of this number, if there is one.
fn arithmetic(forgery: Option<usize>) -> String {
    let mut places = 0..;
    resolve(ARITHMETIC, FORGERIES, |_| usize::from(places.next() == forgery))
}

/// What an operation needs of some arithmetic, and theorems that it agrees with its copy on these operands.
fn agreement(arithmetic: &str, operation: &str, operands: &[[u32; 2]]) -> String {
    let name = format!("Nat.{operation}");
    let (_, definition) =
        arithmetic.split_once(&format!("\ndef {name} ")).expect("the library has it");
    let end =
        definition.match_indices('\n').find(|(end, _)| !definition[end + 1..].starts_with(' '));
    let mut text =
        format!("{arithmetic}def copy {}\n", &definition[..end.map_or(0, |(end, _)| end)]);
    let ty = if ["beq", "ble"].contains(&operation) { "Bool" } else { "Nat" };
    for (number, [left, right]) in operands.iter().enumerate() {
        let [called, copied] =
            [&name, "copy"].map(|function| format!("({function} {left} {right})"));
        text += &format!(
            "theorem agrees{number} : Eq.{{1}} {ty} {called} {copied} := Eq.refl.{{1}} {ty} {called}\n"
        );
    }
    let theory: Theory = text.parse().expect("the library parses");
    theory.needed_by_last(operands.len()).to_string()
}

pub(super) fn operation(random: &mut Random) -> Case {
    let operands = Vec::from_iter((0..4).map(|_| [random.below(5), random.below(4)]));
    let operation = pick(random, &OPERATIONS);
    let honest = agreement(&arithmetic(None), operation, &operands);
    // The forgeries that it can use are in the lines that it needs.
    let mut places = 0..;
    let mut candidates = Vec::new();
    for line in ARITHMETIC.lines() {
        let own = Vec::from_iter(places.by_ref().take(line.matches(FORGERIES[0]).count()));
        if !line.starts_with("--") && honest.contains(&resolve(line, FORGERIES, |_| 0)) {
            candidates.extend(own);
        }
    }
    if random.percent(10) {
        return Case { family: "operation", text: honest, expected: Expected::Valid };
    }
    // Half of them are near the operation itself.
    let nearest = if random.percent(50) { candidates.len().saturating_sub(4) } else { 0 };
    let text =
        agreement(&arithmetic(Some(pick(random, &candidates[nearest..]))), operation, &operands);
    // Lean's kernel trusts the name, and so rejects some of these.
    Case { family: "operation", text, expected: Expected::Contested(None) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use nbe_lean::{Axioms, Checker, Export};

    fn read(text: &str) -> Export {
        nbe_lean::read(text.parse::<Theory>().unwrap().export().as_bytes(), u64::MAX / 2).unwrap()
    }

    #[test]
    fn all_fourteen_are_computed_and_no_forgery_leaves_an_operation_computed_that_it_changes() {
        let honest = arithmetic(None);
        let whole = read(&honest);
        assert_eq!(whole.operations().filter(|(_, is_computed)| *is_computed).count(), 14);
        let operands = Vec::from_iter((0..16).map(|pair| [pair / 4, pair % 4]));
        let mut unshown = std::collections::BTreeSet::new();
        // The first is in a comment.
        for forgery in 1..ARITHMETIC.matches(FORGERIES[0]).count() {
            let text = arithmetic(Some(forgery));
            let export = read(&text);
            let (still, lost): (Vec<_>, Vec<_>) =
                export.operations().partition(|(_, is_computed)| *is_computed);
            assert!(!lost.is_empty(), "forgery {forgery} is not noticed");
            // Those that are still computed are those that do not use it.
            let place =
                text.lines().zip(honest.lines()).position(|(ours, theirs)| ours != theirs).unwrap();
            let heading = text
                .lines()
                .take(place + 1)
                .filter(|line| line.starts_with("def "))
                .last()
                .unwrap();
            let changed = heading.split(' ').nth(1).unwrap();
            // The operation that is changed, or else one that uses the helper that is.
            let (victim, _) = lost.iter().find(|(name, _)| *name == changed).unwrap_or(&lost[0]);
            unshown.insert(*victim);
            let changed = whole.named(changed).unwrap().declaration;
            for (name, _) in still {
                let needed = whole.with_needs([whole.named(name).unwrap().declaration]);
                assert!(!needed.contains(&changed), "forgery {forgery} under {name}");
            }
            let mut checker = Checker::default();
            checker.axioms = Axioms::any();
            let report = checker.check(&read(&agreement(&text, &victim[4..], &operands)));
            assert_eq!(report.counts()[1..], [0, 0], "forgery {forgery}");
        }
        assert_eq!(unshown.len(), 14);
    }
}
