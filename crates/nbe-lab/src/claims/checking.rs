//! The claims about the theory as a whole, and about the checker.

use super::{Design, Evidence, Verdict, backend};
use crate::harness::table::{Table, cells, grouped, yes_or_no};
use crate::workloads::program::{Program, commands_holding, meter, tree};
use nbe_core::Backend;
use nbe_difftest::{Campaign, Tally};

const SECTION_3: &str = include_str!("section-3.tt");

pub(super) const SOUND_AND_COMPLETE: Design = Design {
    section: "5, 6",
    title: "NbE is complete and sound, and constructors are injective",
    statement: "Equal terms get one normal form; a term is equal to its normal form; equal function or singleton types have equal parts.",
    experiment: "Run the differential tester on the corrected algorithm, levels. Completeness is the law of equations. For soundness, \
        the normal form agrees with one reached by rewriting with those equations, and checks at the type. The test is that no law is \
        broken and that each was tried. This is testing, not proof. The check trusts star, \
        so it cannot see the fault C5: as the paper states it, soundness also needs its rule for star corrected.",
    control: "The same campaign on the algorithm as printed.",
    documented: Verdict::Reproduced,
    standing: super::ONCE_CORRECTED,
    run: sound_and_complete,
};

fn sound_and_complete() -> Evidence {
    let [corrected, printed] = ["levels", "printed"]
        .map(|name| Campaign::new(vec![backend(name)]).seed(1).cases(5000).run().laws.clone());
    let mut table = Table::new(["law", "held", "broken", "out of budget", "broken as printed"]);
    for (law, tally) in &corrected {
        let control = printed.get(law).map_or(0, |tally| tally.broken);
        table.row(
            [law.clone()]
                .into_iter()
                .chain([tally.held, tally.broken, tally.out_of_budget, control].map(grouped)),
        );
    }
    let is_clean = |tally: &Tally| tally.held > 0 && tally.broken == 0;
    let were_tried = ["agreement", "equation", "normal-form", "injectivity"]
        .iter()
        .all(|&law| corrected.contains_key(law));
    Evidence {
        subject_passes: were_tried && corrected.values().all(is_clean),
        control_passes: printed.values().all(is_clean),
        figures: vec![table],
        ..Evidence::default()
    }
}

pub(super) const MODULAR: Design = Design {
    section: "7",
    title: "The checker works with any good normaliser",
    statement: "The checker needs only a normaliser that is sound and complete, which need not work by evaluation.",
    experiment: "Drive the one checker with each backend, subst included, through the examples of section 3 and the example of \
        section 7.1. The test is that every command holds and that the derivation, shown below, is the same. In it, <= is checking \
        and => is inference, and premises are indented under their conclusion.",
    control: "A normaliser that is not good: it gives each term back unchanged.",
    documented: Verdict::Reproduced,
    standing: super::ONCE_CORRECTED,
    run: modular,
};

fn modular() -> Evidence {
    let example = Program::new("assume x : {0 : Nat} normalise x : {0 : Nat}");
    let derivation = |backend: &Backend| {
        let derivation =
            example.checker(backend).derive(&tree(&example.term), &tree(&example.ty), &mut meter());
        derivation.map(|derivation| derivation.render(&example.names)).ok()
    };
    let reference = derivation(&nbe_backends::oracle());
    let mut table = Table::new(["normaliser", "commands that hold", "same derivation"]);
    let mut passes = |backend: &Backend| {
        let ((held, all), same) = (
            commands_holding(SECTION_3, backend),
            reference.is_some() && derivation(backend) == reference,
        );
        table.row(cells![backend.name(), format!("{held} of {all}"), yes_or_no(same)]);
        held == all && same
    };
    let subject_passes = nbe_backends::all().iter().filter(|backend| !passes(backend)).count() == 0;
    let control_passes = passes(&nbe_backends::experiments::unchanged());
    let listing = format!("assume x : {{0 : Nat}}\n\n{}", reference.unwrap_or_default());
    Evidence {
        subject_passes,
        control_passes,
        figures: vec![table],
        listing,
        ..Evidence::default()
    }
}

pub(super) const EXAMPLES: Design = Design {
    section: "1, 3",
    title: "The examples check",
    statement: "Safe vector lookup, the isomorphisms for Prf and the subtyping rules are definable. The map from A -> Prf B to \
        Prf (A -> B) is not, by the obvious term. A variable of singleton type acts as a definition.",
    experiment: "Run them as a .tt file. The test is that every command holds, the reject of that map among them. That no other term \
        defines the map is beyond a test.",
    control: "The same file with the map asserted to check, and again with the singleton replaced by its tag.",
    documented: Verdict::Reproduced,
    standing: super::ONCE_CORRECTED,
    run: examples,
};

fn examples() -> Evidence {
    let mut table = Table::new(["file", "commands that hold"]);
    let mut passes = |title: &str, text: &str| {
        let (held, all) = commands_holding(text, &backend("closure"));
        table.row(cells![title, format!("{held} of {all}")]);
        held == all
    };
    let subject_passes = passes("section 3", SECTION_3);
    let controls = [
        passes("with the map asserted", &SECTION_3.replace("reject \\f. [", "normalise \\f. [")),
        passes(
            "with no singleton",
            &SECTION_3.replace("{\\n. suc (suc n) : Nat -> Nat}", "Nat -> Nat"),
        ),
    ];
    Evidence {
        subject_passes,
        control_passes: controls.contains(&true),
        figures: vec![table],
        ..Evidence::default()
    }
}
