//! The page of the study, and its plots.

use super::answers::answers;
use super::count::{FUEL, HOPELESS};
use super::effect::Effect;
use super::groups::Group;
use super::headline::Headline;
use super::parts::{PARTS, SAMPLE, SEED};
use super::peers;
use super::record::{Purpose, Record};
use super::settings::{self, CONTROL, DEFAULT, PRESETS, UNHEDGED};
use crate::experiments::Files;
use crate::harness::plot::{Plot, Series};
use crate::harness::table::{grouped, markdown_text, megabytes};

const PLOT: &str = "study.svg";

pub(crate) fn pages(record: &Record) -> Files {
    let (headline, asked) = (Headline::of(record), record.asked());
    let mut files = vec![(PLOT.into(), headline.plot())];
    let mut page = record
        .provenance
        .heading("What makes a checker fast on Lean's exports", "`nbe study` and `nbe report`");
    page += &opening(record, &headline);
    page += &answers(record);
    page += &peers::section(&record.peers);
    for (place, group) in record.libraries().iter().enumerate() {
        let plot = format!("study-tail-{}.svg", place + 1);
        page += &every_setting(record, group, &plot);
        files.push((plot, tail(group, asked.as_deref().unwrap_or(&PRESETS)).lines()));
    }
    page += &tests(record);
    page += &method(record);
    page.extend(record.skipped.iter().map(|line| format!("- {}\n", markdown_text(line))));
    files.push(("study.md".into(), page));
    files
}

fn opening(record: &Record, headline: &Headline) -> String {
    let libraries = record.libraries().into_iter().flat_map(|group| group.exports).map(|library| {
        format!("{} of {}", grouped(library.declarations as u64), markdown_text(&library.name))
    });
    let (row, first) = match record.asked() {
        Some(_) => ("is a setting that was asked for", String::new()),
        None => (
            "does without one technique",
            format!(
                "The costliest to do without, and so the first to build:\n\n{}\n",
                headline.what_to_build_first()
            ),
        ),
    };
    format!(
        "Each row {row}. A cell says how many times as long checking then takes, with its spread. [The method](#method) says more.\n\n{}\n\
         ![The same table, as a plot]({PLOT})\n\n{first}The declarations are {}.\n\n",
        headline.table(),
        Vec::from_iter(libraries).join(", "),
    )
}

fn every_setting(record: &Record, group: &Group, plot: &str) -> String {
    let name = markdown_text(&group.name);
    let mut section = format!(
        "## Every setting, on {name}\n\n![How many declarations cost so many steps or more]({plot})\n\n\
         A cell of steps has the ratio, and then any declarations that are undecided. So does one of slips.\n\n{}\n",
        record.table_of_settings(group)
    );
    if record.asked().is_none() {
        section += &format!("Pairs of switches, on the sample:\n\n{}\n", group.table_of_pairs());
    }
    section
}

fn tests(record: &Record) -> String {
    let count = record.of(Purpose::Test).count();
    if count == 0 {
        return String::new();
    }
    format!(
        "## The tests\n\nOf {count} hard tests, the default leaves {} undecided. These are steps, for the whole export.\n\n{}\n\
         A setting loses a test if it leaves it undecided and its baseline does not.\n\n{}\n",
        record.tests_undecided(DEFAULT).unwrap_or_default().len(),
        record.table_of_tests(&record.asked().unwrap_or([&PRESETS[..], &["subst"]].concat())),
        record.table_of_other_work(),
    )
}

fn method(record: &Record) -> String {
    let libraries = record.libraries();
    let noise = libraries.iter().filter_map(|group| {
        let time = group.effect(CONTROL)?.time_text();
        Some(format!(" On {} it takes {time} the time.", markdown_text(&group.name)))
    });
    let mut noise = String::from_iter(noise);
    if !noise.is_empty() {
        noise = format!(" `{CONTROL}` does what its baseline does, and so shows the noise.{noise}");
    }
    let effects = libraries.iter().flat_map(|group| {
        settings::in_full().into_iter().filter_map(|setting| group.effect(&setting))
    });
    let bytes = Vec::from_iter(effects.filter(Effect::is_level).filter_map(|effect| effect.bytes));
    let [least, most] =
        [bytes.iter().min(), bytes.iter().max()].map(|bytes| megabytes(*bytes.unwrap_or(&0)));
    format!(
        "## Method\n\n\
         - A setting is a name for `--backend`, and [its switches](../../docs/strategies.md#lean) can be tried on any export. \
         [The exports, the peers and the command](../../docs/study.md) are described in the manual.\n\
         - A ratio is to a *baseline*, which is the default, `{DEFAULT}`. But a switch of the strategy ends the hedge too, so its baseline is `{UNHEDGED}`, \
         and that of `subst-height` is `glued-height`, if those were run.\n\
         - A spread is the least and the most over four quarters of the declarations. Programs have a geometric mean, the least and the most of them, and the usual fuel.\n\
         - The default was chosen on Init, which counts in no figure but its own, unless it is the only library. \
         A library loses the declarations that a smaller one has.\n\
         - Each declaration gets {} steps, and is judged as if those that it uses were right. \"Over\" marks a figure that this limit has cut.\n\
         - The batches of a library are shuffled, with seed {SEED}, into {PARTS} parts. The sample is the first {SAMPLE} of them. \
         A setting stops at the end of a part once it has left {HOPELESS} declarations undecided, and is compared on the parts that it came to, with each library at its full weight.\n\
         - Steps are exact, and their spread is only that of the library. They are counted on the whole, but for Init and the pairs.\n\
         - Time is on one thread, without reading, on the sample. The settings take turns at each batch, in a random order.{}\n\
         - Memory is the most that a process of its own grows by after reading, on any library. The allocator reuses what reading has freed, so a small figure means little: settings whose \
         steps are level with their baseline's take from {least} to {most}.\n",
        grouped(FUEL),
        noise
    )
}

/// For each setting, the share of the declarations that cost at least so much.
fn tail(group: &Group, settings: &[&str]) -> Plot {
    const LEAST_DIGITS: usize = 6;
    let series = settings.iter().map(|&preset| {
        // A library keeps its weight if the preset has stopped early on it.
        let at_least = |digits: usize| -> f64 {
            let estimates = group.exports.iter().filter_map(|library| {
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
        title: format!("The cost of a declaration of {}", group.name),
        x_label: "steps".into(),
        y_label: "% of declarations that take at least that".into(),
        series: series.collect(),
    }
}
