//! The algorithm as printed, against the paper's own theorems.

use super::{Design, Evidence, Verdict, backend};
use crate::harness::table::{Table, cells};
use crate::workloads::program::{Program, meter, tree};
use nbe_backends::experiments::{Correction, without};
use nbe_core::Backend;

pub(super) const PRINTED_IS_CORRECT: Design = Design {
    section: "5, 6",
    title: "The algorithm as printed meets the paper's theorems",
    statement: "Every well-typed term has a normal form, and is equal to it at its type. So the normal form has that type too.",
    experiment: "Normalise the smallest term that we know for each of the corrections C1 to C4, all in the calculus without \
        singletons, with section 5 as printed and again with only that one correction undone. The test is that each result exists \
        and checks at the term's type, with star trusted at Prf A and Enum 0. A fifth fault, C5, changes no result. The rule that \
        types star at Prf A asks for an element of A, and in the example below there is none, though star is the normal form.",
    control: "The same evaluator with all four corrections.",
    documented: Verdict::Refuted,
    standing: "is claim 5 before correction",
    run,
};

const COUNTEREXAMPLES: [&str; 4] = [
    "assume no : Enum 0  normalise case Nat {} no : Nat",
    "assume p : Prf (Enum 1)  normalise case Nat {0} y where [y] <- p : Nat",
    "assume b : Enum 2  normalise case (x. case U {Enum 2 | Enum 2} x) {#0/2 | #1/2} b : case U {Enum 2 | Enum 2} b",
    "assume n : Nat  normalise natrec (Nat -> Nat) (\\x. x) (\\_ f. f) n 0 : Nat",
];

const WITH_NO_ELEMENT: &str = "assume A : U  assume p : Prf A  normalise p : Prf A";

/// The normal form in words, and whether it exists and has the term's type.
fn outcome(program: &Program, model: &Backend) -> (String, bool) {
    let Ok(normal) = program.normalise(&mut *model.start(), &mut meter()) else {
        return ("undefined".into(), false);
    };
    let mut checker = program.checker(&nbe_backends::oracle());
    checker.trust_star(true);
    let checks = checker.check(&tree(&normal), &tree(&program.ty), &mut meter()).is_ok();
    (program.show(&normal) + if checks { "" } else { " (ill typed)" }, checks)
}

fn run() -> Evidence {
    let mut table = Table::new(["", "as printed", "with only this undone", "corrected"]);
    let mut evidence = Evidence { control_passes: true, ..Evidence::default() };
    for (correction, text) in Correction::ALL.into_iter().zip(COUNTEREXAMPLES) {
        let program = Program::new(text);
        let [printed, alone, corrected] =
            [backend("printed"), without("", "", &[correction]), backend("levels")]
                .map(|model| outcome(&program, &model));
        // The verdict is "refuted" only if each of the four is a counterexample.
        evidence.subject_passes |= printed.1 || alone.1;
        evidence.control_passes &= corrected.1;
        table.row(cells![format!("{correction:?}"), printed.0, alone.0, corrected.0]);
        evidence.listing += &format!("{correction:?}: {text}\n");
    }
    let (normal, _) = outcome(&Program::new(WITH_NO_ELEMENT), &backend("levels"));
    evidence.listing += &format!("C5: {WITH_NO_ELEMENT}  -- gives {normal}\n");
    Evidence { figures: vec![table], ..evidence }
}
