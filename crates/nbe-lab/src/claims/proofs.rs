//! The claims about erasing proofs.

use super::{Design, Evidence, Verdict, backend};
use crate::harness::plot::{Plot, Series};
use crate::harness::table::{Table, cells, grouped, yes_or_no};
use crate::workloads::program::{Program, meter};
use nbe_backends::experiments::{Correction, proof_relevant, without};
use nbe_core::Backend;

pub(super) const ERASURE_IS_CHEAPER: Design = Design {
    section: "5",
    title: "Erasing proofs is cheaper",
    statement: "The model that collapses every proof to star normalises faster than the proof-relevant one.",
    experiment: "Count steps as a proof takes 10 to 10,000 recursive calls to evaluate, where the proof is opened and inspected, \
        and where it is only passed on. The test is that erasure never costs more, and costs under a tenth for the largest opened \
        proof.",
    control: "The same test on the proof that is not opened. Both models are lazy, so neither evaluates it, and there is nothing to save.",
    documented: Verdict::Reproduced,
    standing: super::ONCE_CORRECTED,
    run: erasure_is_cheaper,
};

fn erasure_is_cheaper() -> Evidence {
    let steps = |model: &Backend, calls: u32, term: &str| {
        let program = Program::new(&format!(
            "assume use : Prf (Enum 1) -> Nat
             def proof : Prf (Enum 1) = [natrec (Enum 1) #0/1 (\\_ r. case (Enum 1) {{#0/1}} r) {calls}]
             normalise {term} : Nat"
        ));
        let mut meter = meter();
        program
            .normalise(&mut *model.start(), &mut meter)
            .map(|normal| (normal, meter.spent()))
            .expect("it normalises")
    };
    let columns =
        ["erased, opened", "relevant, opened", "erased, not opened", "relevant, not opened"];
    let mut table = Table::new(["recursive calls"].into_iter().chain(columns));
    let mut series = columns.map(|name| Series { name: name.into(), points: Vec::new() });
    let (mut rows, mut same_results) = (Vec::new(), true);
    for calls in [10, 100, 1000, 10_000] {
        let runs = ["case Nat {7} x where [x] <- proof", "use proof"].map(|term| {
            [backend("levels"), proof_relevant()].map(|model| steps(&model, calls, term))
        });
        same_results &= runs.iter().all(|[erased, relevant]| erased.0 == relevant.0);
        let costs = runs.map(|pair| pair.map(|(_, steps)| steps));
        table.row([calls.into()].into_iter().chain(costs.concat()).map(grouped));
        series
            .iter_mut()
            .zip(costs.concat())
            .for_each(|(line, steps)| line.points.push((calls.into(), steps as f64)));
        rows.push(costs);
    }
    let is_cheaper = |usage: usize| {
        same_results
            && rows.iter().all(|costs| costs[usage][0] <= costs[usage][1])
            && rows.last().is_some_and(|costs| 10 * costs[usage][0] < costs[usage][1])
    };
    let plot = Plot {
        title: "The cost of a proof".into(),
        x_label: "recursive calls in the proof".into(),
        y_label: "steps".into(),
        series: series.into(),
    };
    Evidence {
        subject_passes: is_cheaper(0),
        control_passes: is_cheaper(1),
        figures: vec![table],
        plots: vec![("proofs.svg", plot)],
        ..Evidence::default()
    }
}

pub(super) const BARE_STAR_COLLAPSES: Design = Design {
    section: "2.3",
    title: "A bare star with singletons equates #0/2 and #1/2",
    statement: "If where binds a bare star and singletons are added, the two elements of Enum 2 become equal.",
    experiment: "Open a proof of {#0/2 : Enum 2} and a proof of {#1/2 : Enum 2}. By the beta law of proofs the results are #0/2 and \
        #1/2. The test is that the normaliser, with correction C2 undone, finds them equal.",
    control: "The same normaliser with C2, which binds a dummy reflected at the content's type.",
    documented: Verdict::Reproduced,
    standing: "is fault C2 of claim 10 again",
    run: bare_star_collapses,
};

fn bare_star_collapses() -> Evidence {
    let sides = [0, 1].map(|index| {
        Program::new(&format!(
            "normalise x where [x] <- ([#{index}/2] : Prf {{#{index}/2 : Enum 2}}) : Enum 2"
        ))
    });
    let mut table = Table::new(["where binds", "the first", "the second", "equal"]);
    let mut equates = |title: &str, model: Backend| {
        let [left, right] = sides
            .each_ref()
            .map(|side| side.normalise(&mut *model.start(), &mut meter()).expect("it normalises"));
        table.row(cells![
            title,
            sides[0].show(&left),
            sides[1].show(&right),
            yes_or_no(left == right)
        ]);
        left == right
    };
    let subject_passes = equates("a bare star", without("bare-star", "", &[Correction::C2]));
    let control_passes = equates("a reflected dummy", backend("levels"));
    let listing = sides.iter().map(|side| format!("{}\n", side.show(&side.term))).collect();
    Evidence {
        subject_passes,
        control_passes,
        figures: vec![table],
        listing,
        ..Evidence::default()
    }
}
