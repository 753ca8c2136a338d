//! Our own question, and not the paper's: does readback with no fresh names give up sharing?

use super::{Design, Evidence, Verdict};
use crate::harness::fit;
use crate::harness::plot::{Plot, Series};
use crate::harness::table::{Table, figure, grouped};
use crate::workloads::Task;
use crate::workloads::program::untyped;
use crate::workloads::{Family, Group};
use nbe_backends::experiments::{Naming, normalise_shared_by};
use nbe_core::{Graph, Meter, Term};
use nbe_difftest::UntypedCase;

const DEPTHS: [u32; 5] = [12, 25, 50, 100, 200];
const RANDOM_TERMS: u64 = 1000;
const FUEL: u64 = 3_000_000;
/// A scheme keeps the sharing if its steps grow with no higher exponent than this beyond those of fresh names.
const SLACK: f64 = 0.2;

const SCHEMES: [(&str, Naming); 3] = [
    ("levels", Naming::Levels),
    ("fresh names", Naming::Fresh),
    ("above the highest", Naming::AboveHighest),
];

/// A tree, as one step that is taken so many times and what it starts from.
struct Tree {
    name: &'static str,
    step: &'static str,
    leaf: &'static str,
    /// What the result is applied to.
    argument: &'static str,
}

const TREES: [Tree; 5] = [
    Tree { name: "full", step: "\\t. \\f. f t t", leaf: "leaf", argument: "" },
    Tree { name: "skewed", step: "\\t. \\f. f t (\\x. t)", leaf: "leaf", argument: "" },
    Tree {
        name: "twin binders",
        step: "\\t v. node (\\x. t (x v)) (\\y. t (y v))",
        leaf: "\\v. v",
        argument: "leaf",
    },
    Tree {
        name: "idle variables",
        step: "\\t v. node (\\x. t v) (\\y. \\z. (\\w. t w) v)",
        leaf: "\\v x. v x",
        argument: "leaf",
    },
    Tree {
        name: "paths",
        step: "\\t v. node (\\x. t (x v)) (\\y. t (v y))",
        leaf: "\\v. v",
        argument: "leaf",
    },
];

pub(super) const SHARING: Design = Design {
    section: super::OUR_OWN,
    title: "Sharing needs no fresh names",
    statement: "This is not the paper's claim, and the paper's own readback, by levels, does not share: it is the control that fails. \
        Remembering the reading of each value gives a normal form as a graph. A reading by levels serves only at one depth, and one with \
        fresh names serves at all. Can some other readback with no fresh names share as well?",
    experiment: "Read five trees of our own back as graphs over one interned heap, so that only the naming of binders differs. The subject \
        is a scheme of ours, which names a binder just above the highest variable that its closure holds. In the skewed tree, the halves \
        lie under different numbers of binders. With twin binders each half has a binder of its own that the leaves use, with idle \
        variables each has binders that nothing uses, and with paths no two leaves are alike. On twin binders and on paths every scheme \
        blows up. The test is that the subject's steps grow no faster with the depth than those of fresh names, on every tree that fresh \
        names finish. A cell has the vertices and then the steps; ✗ is a budget of three million steps that ran out. The graphs must be \
        equal. The second table is no part of the test: it tries the schemes on work that was not made for this question.",
    control: "The same test for the paper's readback, by levels.",
    documented: Verdict::Reproduced,
    standing: "is about our scheme, not the paper's",
    run: sharing,
};

/// The graph and its steps at each depth, for as long as the fuel lasts.
fn readings(tree: &Tree, naming: Naming) -> Vec<(Graph, u64)> {
    let Tree { step, leaf, argument, .. } = tree;
    let read = |depth: u32| {
        let steps = "step (".repeat(depth as usize) + leaf + &")".repeat(depth as usize);
        let term = untyped(&format!("\\node leaf. let step = {step} in {steps} {argument}"));
        let mut meter = Meter::new(nbe_host::budget().with_fuel(FUEL));
        Some((normalise_shared_by(naming, &term, &mut meter).ok()?, meter.spent()))
    };
    DEPTHS.into_iter().map_while(read).collect()
}

fn points(readings: &[(Graph, u64)]) -> Vec<(f64, f64)> {
    DEPTHS
        .into_iter()
        .zip(readings)
        .map(|(depth, (_, steps))| (depth.into(), *steps as f64))
        .collect()
}

/// The exponent between the two largest depths, if both were reached.
fn growth(readings: &[(Graph, u64)]) -> Option<f64> {
    points(readings).get(DEPTHS.len() - 2..DEPTHS.len()).map(|last| fit::power(last).slope)
}

/// The vertices and steps of each scheme, in all, on the terms that every scheme finishes.
fn totals(name: &str, terms: &[Term]) -> Vec<String> {
    let read = |term: &Term, naming| {
        let mut meter = Meter::new(nbe_host::budget().with_fuel(FUEL));
        Some((normalise_shared_by(naming, term, &mut meter).ok()?.size() as u64, meter.spent()))
    };
    let by_each =
        |term| SCHEMES.iter().map(|&(_, naming)| read(term, naming)).collect::<Option<Vec<_>>>();
    let finished: Vec<_> = terms.iter().filter_map(by_each).collect();
    let total = |scheme: usize| {
        let vertices = finished.iter().map(|readings| readings[scheme].0).sum();
        let steps = finished.iter().map(|readings| readings[scheme].1).sum();
        format!("{} / {}", grouped(vertices), grouped(steps))
    };
    let counted = [name.into(), format!("{} of {}", finished.len(), terms.len())];
    counted.into_iter().chain((0..SCHEMES.len()).map(total)).collect()
}

fn on_other_work() -> Table {
    let mut table =
        Table::new(["work", "finished"].into_iter().chain(SCHEMES.map(|(name, _)| name)));
    for family in Family::all().filter(|family| family.group == Group::Program) {
        if let Task::Untyped(terms) = family.workload(family.sizes()[0]).task {
            table.row(totals(family.name(), &terms));
        }
    }
    let random = Vec::from_iter((0..RANDOM_TERMS).map(|seed| UntypedCase::from_seed(seed).term));
    table.row(totals("random terms", &random));
    table
}

fn sharing() -> Evidence {
    let depths = DEPTHS.map(|depth| format!("depth {depth}"));
    let mut table = Table::new(
        ["tree".into(), "scheme".into()].into_iter().chain(depths).chain(["steps grow as".into()]),
    );
    let mut evidence =
        Evidence { subject_passes: true, control_passes: true, ..Evidence::default() };
    for tree in &TREES {
        let [levels, fresh, highest] = SCHEMES.map(|(_, naming)| readings(tree, naming));
        let keeps_up = |ours: &[(Graph, u64)]| {
            let agrees =
                ours.iter().zip(&levels).chain(ours.iter().zip(&fresh)).all(
                    |((one, _), (other, _))| one.equals(other, &mut Meter::default()) == Ok(true),
                );
            agrees
                && growth(&fresh)
                    .is_none_or(|theirs| growth(ours).is_some_and(|ours| ours <= theirs + SLACK))
        };
        evidence.subject_passes &= keeps_up(&highest);
        evidence.control_passes &= keeps_up(&levels);
        let mut series = Vec::new();
        for ((name, _), readings) in SCHEMES.iter().zip([&levels, &fresh, &highest]) {
            let cell = |position: usize| match readings.get(position) {
                Some((graph, steps)) => {
                    format!("{} / {}", grouped(graph.size() as u64), grouped(*steps))
                }
                None => "✗".into(),
            };
            let growth =
                growth(readings).map_or("✗".into(), |exponent| format!("n^{}", figure(exponent)));
            table.row(
                [tree.name.into(), name.to_string()]
                    .into_iter()
                    .chain((0..DEPTHS.len()).map(cell))
                    .chain([growth]),
            );
            series.push(Series { name: name.to_string(), points: points(readings) });
        }
        if tree.name == "skewed" {
            let (title, x_label, y_label) =
                ("Reading the skewed tree as a graph".into(), "depth".into(), "steps".into());
            evidence.plots.push(("sharing.svg", Plot { title, x_label, y_label, series }));
        }
    }
    evidence.listing =
        TREES.iter().map(|tree| format!("{:<15} step = {}\n", tree.name, tree.step)).collect();
    Evidence { figures: vec![table, on_other_work()], ..evidence }
}
