//! The claims about fresh names.

use super::{Design, Evidence, Verdict, backend};
use crate::harness::fit;
use crate::harness::plot::{Plot, Series};
use crate::harness::table::{Table, cells, duration, figure, grouped, ratio};
use crate::workloads::program::{Program, meter, tree};
use nbe_core::{Counter, Counters, Entry, Meter, Term};
use nbe_difftest::TypedCase;
use std::time::{Duration, Instant};

const SCHEMES: [&str; 6] =
    ["levels", "gensym", "families", "liftable", "two-pass", "typed-readback"];
const RANDOM_CASES: u64 = 2000;

/// `width` nests side by side, each `depth` binders deep.
fn nests(width: u32, depth: u32) -> Program {
    Program::new(&format!(
        "assume bind : (Nat -> Nat) -> Nat
         assume join : Nat -> Nat -> Nat
         def nest : Nat -> Nat = natrec (Nat -> Nat) (\\y. y) (\\_ inner y. bind (\\x. join y (inner x))) {depth}
         normalise natrec Nat 0 (\\k rest. join (nest k) rest) {width} : Nat"
    ))
}

struct Cost {
    normal: Term,
    steps: u64,
    counters: Counters,
}

fn cost(scheme: &str, program: &Program) -> Cost {
    let mut meter = meter().counting();
    let normal = program
        .normalise(&mut *backend(scheme).start(), &mut meter)
        .expect("a built-in program normalises");
    Cost { normal, steps: meter.spent(), counters: meter.counters().cloned().unwrap_or_default() }
}

/// The fastest time of each scheme, over interleaved rounds.
fn seconds(schemes: &[&str], program: &Program) -> Vec<f64> {
    let (mut fastest, began) = (vec![f64::MAX; schemes.len()], Instant::now());
    for _ in (0..200).take_while(|&round| round < 3 || began.elapsed() < Duration::from_millis(150))
    {
        for (scheme, fastest) in schemes.iter().zip(&mut fastest) {
            let (mut normaliser, mut meter) = (backend(scheme).start(), meter());
            let start = Instant::now();
            let normal = program.normalise(&mut *normaliser, &mut meter);
            *fastest = fastest.min(start.elapsed().as_secs_f64());
            drop(normal);
        }
    }
    fastest
}

fn random_programs() -> impl Iterator<Item = Program> {
    let program = |TypedCase { context, term, ty, .. }| Program {
        context,
        term,
        ty,
        names: Default::default(),
    };
    (0..RANDOM_CASES).map(TypedCase::from_seed).map(program)
}

fn binders(term: &Term) -> u64 {
    term.nodes().filter(|node| (0..3).any(|child| node.binds(child))).count() as u64
}

pub(super) const NO_FRESH_NAMES: Design = Design {
    section: "1, 4.1",
    title: "Readback needs no fresh names",
    statement: "With eta-expansion done in the model and readback indexed by a level, there is no supply of names, no search \
        for free variables and no shifting. The reified value does not depend on the level at which it is read.",
    experiment: "Count those three, and the evaluations of binder bodies, on ten nested binders and on random well-typed terms. \
        The test is that none of the three occurs and that there is one evaluation for each binder of the output. Then reify each \
        random term once, read that value back three levels deeper, and compare with the weakened normal form. Each readback \
        runs the bodies of the value's binders afresh; what is not repeated is the call to reify. \
        A count is n/a where the scheme has no code that could add to it. So for levels, the absence of names, scans and shifts holds \
        by construction, and is read off its source; what is measured is the number of bodies and the deeper readback.",
    control: "The same counts for gensym, two-pass and subst, and the first readback reused at the deeper level.",
    documented: Verdict::Reproduced,
    standing: "holds by construction",
    run: no_fresh_names,
};

fn no_fresh_names() -> Evidence {
    const COUNTED: [Counter; 4] =
        [Counter::NamesDrawn, Counter::Scans, Counter::Shifts, Counter::BinderBodies];
    let programs: Vec<_> = random_programs().chain([nests(1, 10)]).collect();
    let mut table = Table::new([
        "scheme",
        "names drawn",
        "nodes scanned",
        "shifts",
        "bodies evaluated",
        "binders in output",
    ]);
    let mut passes = |scheme: &str| {
        let mut totals = [0; 5];
        for Cost { normal, counters, .. } in programs.iter().map(|program| cost(scheme, program)) {
            let counts =
                COUNTED.map(|counter| counters.get(counter)).into_iter().chain([binders(&normal)]);
            totals.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
        }
        let can_count = [
            matches!(scheme, "gensym" | "two-pass"),
            scheme == "two-pass",
            scheme == "subst",
            scheme != "subst",
            true,
        ];
        let shown = totals
            .iter()
            .zip(can_count)
            .map(|(&total, can)| if can || total > 0 { grouped(total) } else { "n/a".into() });
        table.row([scheme.into()].into_iter().chain(shown));
        totals[..3] == [0; 3] && totals[3] == totals[4]
    };
    let passed: Vec<_> =
        SCHEMES.into_iter().chain(["subst"]).filter(|scheme| passes(scheme)).collect();

    let (mut deeper_agrees, mut reuse_agrees) = (0, 0);
    for Program { context, term, ty, .. } in &programs {
        let read =
            nbe_backends::experiments::read_back_deeper(context, term, ty, &[0, 3], &mut meter())
                .expect("it normalises");
        let weakened =
            weakened_normal_form(context, term, ty, &mut meter()).expect("it normalises");
        deeper_agrees += usize::from(read[1] == weakened);
        reuse_agrees += usize::from(read[0] == weakened);
    }
    let mut weakening = Table::new(["three levels deeper", "is the weakened normal form", "of"]);
    weakening.row(cells!["one value, read back again", deeper_agrees, programs.len()]);
    weakening.row(cells!["the first term, reused", reuse_agrees, programs.len()]);
    Evidence {
        subject_passes: passed.contains(&"levels") && deeper_agrees == programs.len(),
        control_passes: ["gensym", "two-pass", "subst"]
            .iter()
            .any(|scheme| passed.contains(scheme))
            || reuse_agrees == programs.len(),
        figures: vec![table, weakening],
        ..Evidence::default()
    }
}

/// The oracle's normal form, shifted by three.
fn weakened_normal_form(
    context: &[Entry],
    term: &Term,
    ty: &Term,
    meter: &mut Meter,
) -> nbe_core::Result<Term> {
    let mut oracle = nbe_backends::oracle().start();
    context.iter().try_for_each(|entry| oracle.push(entry, meter))?;
    tree(&oracle.normalise(term, ty, meter)?).shift(3, meter)?.to_term(meter)
}

pub(super) const TWO_PASS_IS_SLOW: Design = Design {
    section: "4.1",
    title: "Two-pass naming is very slow",
    statement: "Reifying each body twice, first with a dummy name to learn which names are taken, costs far more than the other schemes.",
    experiment: "Normalise nests of 2 to 16 binders, and fit the steps of fuel both to a power of the depth and to an \
        exponential in it. The test is that the exponential fits better, with a factor of at least 1.5 for each binder.",
    control: "The same fits for levels.",
    documented: Verdict::Reproduced,
    standing: super::AS_PRINTED,
    run: two_pass_is_slow,
};

fn two_pass_is_slow() -> Evidence {
    let depths = [2, 4, 6, 8, 10, 12, 14, 16];
    let programs = depths.map(|depth| nests(1, depth));
    let mut table = Table::new(["scheme", "steps at depth 4", "at depth 16", "best fit"]);
    let mut is_exponential = |scheme: &str| {
        let steps = programs.each_ref().map(|program| cost(scheme, program).steps);
        let points: Vec<_> = depths
            .iter()
            .zip(steps)
            .map(|(&depth, steps)| (f64::from(depth), steps as f64))
            .collect();
        let (power, exponential) = (fit::power(&points), fit::exponential(&points));
        let (is_better, base) = (exponential.residual < power.residual, exponential.slope.exp());
        let best = if is_better {
            format!("{} ^ depth", figure(base))
        } else {
            format!("depth ^ {}", figure(power.slope))
        };
        table.row(cells![scheme, grouped(steps[1]), grouped(steps[7]), best]);
        is_better && base >= 1.5
    };
    let exponential: Vec<_> = SCHEMES.into_iter().filter(|scheme| is_exponential(scheme)).collect();
    let deeper = [2, 4, 8, 12, 16, 64, 256, 1024, 4096]
        .map(|depth| (f64::from(depth), nests(1, depth), depth <= 16));
    Evidence {
        subject_passes: exponential.contains(&"two-pass"),
        control_passes: exponential.contains(&"levels"),
        figures: vec![table],
        plots: vec![(
            "naming-by-depth.svg",
            plot("Cost against binder depth", "nested binders", &deeper),
        )],
        ..Evidence::default()
    }
}

/// Times for each scheme. A point says whether `two-pass` can reach it.
fn plot(title: &str, x_label: &str, points: &[(f64, Program, bool)]) -> Plot {
    let mut series = SCHEMES.map(|scheme| Series { name: scheme.into(), points: Vec::new() });
    for (x, program, is_shallow) in points {
        let schemes: Vec<_> =
            SCHEMES.into_iter().filter(|&scheme| *is_shallow || scheme != "two-pass").collect();
        let lines = series.iter_mut().filter(|line| schemes.contains(&&*line.name));
        lines
            .zip(seconds(&schemes, program))
            .for_each(|(line, time)| line.points.push((*x, time * 1e6)));
    }
    Plot {
        title: title.into(),
        x_label: x_label.into(),
        y_label: "microseconds".into(),
        series: series.into(),
    }
}

pub(super) const SCHEMES_AGREE: Design = Design {
    section: "4.1",
    title: "Families, liftable terms and levels agree",
    statement: "Term families, liftable de Bruijn terms and the paper's levels are three ways to the same normal forms.",
    experiment: "Compare each scheme's normal forms with those of levels, on random well-typed terms. The costs, on 2,000 nests of \
        three binders, are our own finding: the paper claims nothing about them.",
    control: "The same comparison for the algorithm as printed.",
    documented: Verdict::Reproduced,
    standing: super::AS_PRINTED,
    run: schemes_agree,
};

fn schemes_agree() -> Evidence {
    let programs: Vec<_> = random_programs().collect();
    let normal_forms = |scheme| {
        programs
            .iter()
            .map(move |program| program.normalise(&mut *backend(scheme).start(), &mut meter()))
    };
    let reference: Vec<_> = normal_forms("levels").collect();
    let agreeing = |scheme| {
        normal_forms(scheme)
            .zip(&reference)
            .filter(|(own, theirs)| own.is_ok() && own == *theirs)
            .count()
    };
    let (wide, of_all) = (nests(2000, 3), |count| format!("{count} of {}", programs.len()));
    let times = seconds(&SCHEMES, &wide);
    let mut table = Table::new([
        "scheme",
        "same normal form",
        "steps",
        "allocations",
        "time",
        "against levels",
    ]);
    for (scheme, time) in SCHEMES.iter().zip(&times) {
        let Cost { steps, counters, .. } = cost(scheme, &wide);
        let allocations = grouped(counters.get(Counter::Allocations));
        table.row(cells![
            scheme,
            of_all(agreeing(scheme)),
            grouped(steps),
            allocations,
            duration(*time),
            ratio(time / times[0])
        ]);
    }
    table.row(cells!["printed", of_all(agreeing("printed")), "", "", "", ""]);
    let sized = [10, 100, 1000, 10_000]
        .map(|width| nests(width, 3))
        .map(|program| (cost("levels", &program).normal.size() as f64, program, true));
    Evidence {
        subject_passes: ["families", "liftable"]
            .into_iter()
            .all(|scheme| agreeing(scheme) == programs.len()),
        control_passes: agreeing("printed") == programs.len(),
        figures: vec![table],
        plots: vec![(
            "naming-by-size.svg",
            plot("Cost against term size, three binders deep", "nodes in the normal form", &sized),
        )],
        ..Evidence::default()
    }
}
