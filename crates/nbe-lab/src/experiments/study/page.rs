//! The page of the study, and its plot.

use super::answers::answers;
use super::count::{FUEL, HOPELESS};
use super::parts::{PARTS, SAMPLE, SEED};
use super::peers;
use super::record::{Effect, Purpose, Record};
use super::settings::{self, CONTROL, DEFAULT, PRESETS};
use crate::experiments::Files;
use crate::harness::plot::{Plot, Series};
use crate::harness::table::{grouped, markdown_text, megabytes};

const PLOT: &str = "study.svg";

pub(crate) fn pages(record: &Record) -> Files {
    let libraries = record.reported().into_iter().map(|library| {
        format!("{} of {}", grouped(library.declarations as u64), markdown_text(&library.name))
    });
    let tests = record.of(Purpose::Test).count();
    let undecided_tests = record.tests_undecided(DEFAULT).unwrap_or_default().len();
    let skipped = record.skipped.iter().map(|line| format!("- {}\n", markdown_text(line)));
    let asked = record.asked();
    let in_tests = asked.clone().unwrap_or([&PRESETS[..], &["subst"]].concat());
    let pairs = asked.is_none().then(|| {
        format!(
            "## Pairs of switches\n\nThe pairs are run on the sample.\n\n{}\n",
            record.table_of_pairs()
        )
    });
    let hard = (tests > 0).then(|| {
        format!(
            "## The tests\n\nThese are steps, for the whole export.\n\n{}\n",
            record.table_of_tests(&in_tests)
        )
    });
    let page = format!(
        "{}Each row {}. Time and steps are ratios to the default, with the least and the most over four quarters of the \
         declarations. Steps are of the whole libraries, and time is of a sample. Memory is what checking adds to the export. [The method](#method) says more.\n\n{}\n\
         The declarations are {}. \"Slips\" has the ratio of steps on {} small mistakes, and how many are undecided. \
         Of {tests} hard tests, the default leaves {undecided_tests} undecided.\n\n\
         ![How many declarations cost so many steps or more, under each strategy]({PLOT})\n\n{}{}\
         ## Every setting\n\nA cell of steps has the ratio, and then any declarations that are undecided.\n\n{}\n\
         {}{}{}{}",
        record.provenance.heading(
            "What makes a checker fast on Lean's libraries",
            "`nbe study` and `nbe report`"
        ),
        if asked.is_some() {
            "is a setting that was asked for"
        } else {
            "does without one technique"
        },
        record.table_of_techniques(),
        Vec::from_iter(libraries).join(" and "),
        grouped(record.slips.count as u64),
        answers(record),
        peers::section(&record.peers),
        record.table_of_settings(),
        pairs.unwrap_or_default(),
        hard.unwrap_or_default(),
        method(record),
        String::from_iter(skipped),
    );
    vec![
        ("study.md".into(), page),
        (PLOT.into(), plot(record, &asked.unwrap_or(PRESETS.into())).lines()),
    ]
}

fn method(record: &Record) -> String {
    let noise = record.effect(CONTROL).map(|effect| {
        format!(
            " `{CONTROL}` differs from the default at most by the hedge, and so shows the noise: it takes {} the time.",
            effect.time_text()
        )
    });
    let level = settings::in_full().into_iter().filter_map(|setting| record.effect(&setting));
    let bytes = Vec::from_iter(level.filter(Effect::is_level).filter_map(|effect| effect.bytes));
    let [least, most] =
        [bytes.iter().min(), bytes.iter().max()].map(|bytes| megabytes(*bytes.unwrap_or(&0)));
    format!(
        "## Method\n\n\
         - A setting is a name for `--backend`, and [its switches](../../docs/strategies.md#lean) can be tried on any export. \
         [The exports, the peers and the command](../../docs/study.md) are described in the manual.\n\
         - The default was chosen on Init, which has a column of its own and counts in no other figure, unless it is the only library. \
         A library loses the declarations that a smaller one has.\n\
         - Each declaration gets {} steps, and is judged as if those that it uses were right. \"Over\" marks a figure that this limit has cut.\n\
         - The batches of a library are shuffled, with seed {SEED}, into {PARTS} parts. The sample is the first {SAMPLE} of them. \
         A setting stops at the end of a part once it has left {HOPELESS} declarations undecided, and is compared on the parts that it came to, with each library at its full weight.\n\
         - Steps are exact, and their spread is only that of the library. They are counted on the whole, but for Init and the pairs.\n\
         - Time is on one thread, without reading, on the sample. The settings take turns at each batch, in a random order.{}\n\
         - Memory is the most that a process of its own grows by after reading, on any library. The allocator reuses what reading has freed, so a small figure means little: settings whose \
         steps are level with the default's take from {least} to {most}.\n\
         - \"No difference\" means that nothing is undecided, the steps are within 5%, and so is the time in some quarter.\n",
        grouped(FUEL),
        noise.unwrap_or_default()
    )
}

/// For each setting, the share of the declarations that cost at least so much.
fn plot(record: &Record, settings: &[&str]) -> Plot {
    const LEAST_DIGITS: usize = 6;
    let series = settings.iter().map(|&preset| {
        // A library keeps its weight if the preset has stopped early on it.
        let at_least = |digits: usize| -> f64 {
            let estimates = record.reported().into_iter().filter_map(|library| {
                let count = library.settings.get(preset)?;
                let costly: f64 = count.by_digits.iter().skip(digits).map(|&n| n as f64).sum();
                Some(costly * library.declarations as f64 / count.declarations().max(1) as f64)
            });
            estimates.sum()
        };
        let points = (LEAST_DIGITS..=FUEL.ilog2() as usize)
            .map(|digits| ((1u64 << digits) as f64, 100.0 * at_least(digits) / at_least(0)));
        Series { name: preset.into(), points: points.collect() }
    });
    Plot {
        title: "The cost of a declaration under each strategy".into(),
        x_label: "steps".into(),
        y_label: "% of declarations that take at least that".into(),
        series: series.collect(),
    }
}
