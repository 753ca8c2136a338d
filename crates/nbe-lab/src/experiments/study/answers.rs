//! The six questions of the study. Each answer is worked out from the record, the words "yes" and "no" too.

use super::record::{Effect, Purpose, Record, effect_on};
use super::settings::{
    BUDGET_FOR_CACHE, CACHE_SIZES, DEFAULT, IRRELEVANCE, NO_CACHE, PRESETS, SMALL_BUDGET_FOR_CACHE,
    swapped,
};
use crate::harness::table::{Table, cells, grouped, markdown_text, megabytes, millions, ratio};
use nbe_lean::Rule;

/// The questions that the record has the settings for.
pub(super) fn answers(record: &Record) -> String {
    let sections = [
        ("1. Evaluation or substitution?", substitution(record)),
        ("2. Which strategy?", strategies(record)),
        ("3. Which techniques of evaluation earn their code?", evaluation(record)),
        ("4. How should irrelevance and eta be decided?", irrelevance(record)),
        ("5. What does refusal cost?", refusal(record)),
        ("6. How much of the ranking comes from Lean's own order?", bias(record)),
    ];
    let answered = sections.into_iter().filter_map(|(title, text)| Some((title, text?)));
    answered.map(|(title, text)| format!("## {title}\n\n{text}\n")).collect()
}

fn yes_or_no(holds: bool) -> &'static str {
    if holds { "Yes" } else { "No" }
}

/// What follows the name of a setting.
fn predicate(effect: &Effect) -> String {
    let time = effect.time.map(|_| format!(" and {} the time", effect.time_text()));
    let costs = format!("{} the steps{}", effect.steps_text(), time.unwrap_or_default());
    // The time may show what the steps do not.
    let is_level_in_time = effect.time.is_none_or(|time| time.least <= 1.05 && time.most >= 0.95);
    match effect.undecided {
        0 if effect.is_level() && is_level_in_time => format!("makes no difference: {costs}"),
        0 => format!("takes {costs}"),
        _ => format!("leaves {} undecided, and takes {costs}", effect.undecided_text()),
    }
}

/// A list with an item for each setting.
fn findings(record: &Record, settings: &[&str]) -> Option<String> {
    let item =
        |setting: &&str| Some(format!("- `{setting}` {}.\n", predicate(&record.effect(setting)?)));
    settings.iter().map(item).collect()
}

fn listed(names: Vec<&str>) -> String {
    if names.is_empty() { "none".into() } else { markdown_text(&names.join(", ")) }
}

fn substitution(record: &Record) -> Option<String> {
    let (ours, theirs) = ("auto+irrelevance=types", "subst-height");
    let effect = effect_on(&record.reported(), theirs, ours)?;
    let winner = match effect.time.unwrap_or(effect.steps) {
        lead if lead.least > 1.0 => "Evaluation",
        lead if lead.most < 1.0 => "Substitution",
        _ => "Neither is ahead",
    };
    Some(format!(
        "**{winner}.** `{theirs}` and `{ours}` share the reader, the typing rules, the engine and its strategy. Against the second, \
         the first {}. Their steps are of different kinds, so go by the time. The tests that only substitution leaves undecided are: {}. \
         Those that only evaluation does are: {}.\n\nSubstitution with a loop of its own, after Lean's kernel, stands so against the default:\n\n{}",
        predicate(&effect),
        listed(record.tests_lost(theirs, ours)),
        listed(record.tests_lost(ours, theirs)),
        findings(record, &["subst"])?
    ))
}

fn strategies(record: &Record) -> Option<String> {
    let keeps_up = |setting: &str| record.effect(setting).map(|effect| effect.keeps_up());
    let is_ahead = |setting: &&str| {
        record
            .effect(setting)
            .is_some_and(|effect| effect.undecided == 0 && effect.steps.most < 0.95)
    };
    let holds =
        !keeps_up("auto+guess=no")? && !keeps_up(NO_CACHE)? && !PRESETS.iter().any(is_ahead);
    let least_cache = CACHE_SIZES.iter().find(|size| keeps_up(size) == Some(true));
    let least_cache = least_cache
        .and_then(|size| size.rsplit('=').next())
        .map_or("None of the sizes that were tried is enough".into(), |size| {
            format!("{size} verdicts are enough")
        });
    let searches = ["glued", "glued-interleaved"];
    let gains = searches
        .map(|search| format!("`{search}`: {}", listed(record.tests_lost(DEFAULT, search))));
    Some(format!(
        "The presets:\n\n{}\n\
         **Does \"arguments first, with a cache\" hold? {}.** It holds if each half is needed, and no preset is ahead.\n\n{}\n\
         **Does a budget do the work of a cache? {}.** These have a budget and no cache:\n\n{}\n\
         **How small can a cache be? {least_cache}.** A full cache is emptied.\n\n{}\n\
         **Do the strategies that search pay on the libraries? {}.** The tests that they decide and the default does not are these. {}.\n\n\
         **Which side, and which argument first?**\n\n{}",
        findings(record, &PRESETS[1..])?,
        yes_or_no(holds),
        findings(
            record,
            &[
                "auto+guess=no",
                "auto+guess=rigid",
                NO_CACHE,
                "auto+successes=no",
                "auto+failures=no"
            ]
        )?,
        yes_or_no(keeps_up(BUDGET_FOR_CACHE)? || keeps_up(SMALL_BUDGET_FOR_CACHE)?),
        findings(record, &[BUDGET_FOR_CACHE, SMALL_BUDGET_FOR_CACHE])?,
        findings(
            record,
            &[&CACHE_SIZES[..], &["auto+cache-life=command", "auto+cache-life=question"]].concat()
        )?,
        yes_or_no(searches.iter().any(is_ahead)),
        gains.join(". "),
        findings(
            record,
            &[
                "auto+unfold=place",
                "auto+unfold=size",
                "auto+unfold=both",
                "auto+unfold=right",
                "auto+order=right"
            ]
        )?,
    ))
}

fn evaluation(record: &Record) -> Option<String> {
    let switches = [
        "auto+memo-types=no",
        "auto+memo-values=no",
        "auto+intern=no",
        "auto+prune=no",
        "auto+arguments=lazy",
        "auto+arena=0",
        "auto+arena=8192",
        "auto+arena=65536",
        "auto+collect=none",
    ];
    let growth = record.of(Purpose::Test).filter_map(|test| {
        let [with, without] =
            [DEFAULT, "auto+collect=none"].map(|name| test.settings.get(name)?.bytes);
        Some((without?.saturating_sub(with?), with?, &test.name))
    });
    let collecting = growth.max().map(|(more, with, test)| {
        let (test, without) = (markdown_text(test), megabytes(with + more));
        format!(
            "\nCollecting saves the most memory on the test {test}: {} against {without}.\n",
            megabytes(with)
        )
    });
    Some(format!(
        "The default empties its arena between declarations once that passes a bound, which `arena` sets in KiB.\n\n{}{}",
        findings(record, &switches)?,
        collecting.unwrap_or_default()
    ))
}

fn irrelevance(record: &Record) -> Option<String> {
    let mut fired = Table::with_columns("rule", IRRELEVANCE);
    for rule in Rule::ALL {
        let times = |setting: &str| {
            let libraries = record.reported().into_iter();
            let counts = libraries
                .filter_map(|library| library.settings.get(setting)?.fired.get(rule.name()));
            grouped(counts.fold(0, |sum: u64, &count| sum.saturating_add(count)))
        };
        fired.labelled(rule.name(), IRRELEVANCE.map(times));
    }
    let [default, typed] =
        [DEFAULT, "auto+irrelevance=typed"].map(|name| record.slips.settings.get(name));
    Some(format!(
        "The default has a mark on the head of each value. `types` infers types on demand, as Lean does. `masks` marks the arguments of each \
         constant too. `typed` is directed by types, as in the paper: it expands by eta at once, or with `eta=last` only when both sides are stuck.\n\n{}\n\
         How often each rule fires:\n\n{}\n`typed` [accepts more than Lean](../../docs/lean.md#how-our-verdicts-may-differ-from-leans) at types \
         with one element. Of the slips that the default rejects, it accepts {}.\n",
        findings(record, &IRRELEVANCE[1..])?,
        fired.markdown(),
        typed?.accepted_beyond(default?)
    ))
}

fn refusal(record: &Record) -> Option<String> {
    let (slips, default) = (&record.slips, record.slips.settings.get(DEFAULT)?);
    let mut table = Table::new(["setting", "all", "median", "90%", "99%", "most", "undecided"]);
    let others = [NO_CACHE, "auto+failures=no", BUDGET_FOR_CACHE, "auto+order=right", "subst"];
    let settings = record.asked().unwrap_or([&PRESETS[..], &others].concat());
    let rows = settings.iter().filter_map(|name| Some((*name, slips.settings.get(*name)?)));
    for (name, refusals) in [("auto, on the originals", &slips.originals)].into_iter().chain(rows) {
        let steps = [millions(refusals.steps)].into_iter().chain(refusals.quantiles.map(grouped));
        table.labelled(name, steps.chain([refusals.undecided.len().to_string()]));
    }
    Some(format!(
        "**The slips take {} the steps of the declarations that they are copies of.** A slip is a declaration of {} with one variable, \
         constant or literal changed. Of {}, the default accepts {} and leaves {} undecided. Each is checked alone. These are steps:\n\n{}",
        ratio(default.steps as f64 / slips.originals.steps.max(1) as f64),
        markdown_text(&slips.library),
        grouped(slips.count as u64),
        default.accepted.len(),
        default.undecided.len(),
        table.markdown()
    ))
}

fn bias(record: &Record) -> Option<String> {
    let mut table =
        Table::new(["preset", "as written", "swapped, on the sample", "slips", "tests undecided"]);
    let mut costs = Vec::new();
    for preset in PRESETS {
        let (plain, turned) = (record.effect(preset)?, record.effect(&swapped(preset))?);
        let tests = record.tests_undecided(preset)?.len();
        table.row(cells![preset, plain.brief(), turned.brief(), record.slips_text(preset), tests]);
        costs.push([plain.steps, turned.steps]);
    }
    // Only a difference that holds in every quarter counts as one.
    let pairs = costs.iter().flat_map(|one| costs.iter().map(move |other| (one, other)));
    let reversals =
        pairs.filter(|(one, other)| one[0].most < other[0].least && one[1].least > other[1].most);
    Some(format!(
        "**Pairs of presets that clearly change places when the sides of every question are swapped: {}.** Lean's order treats the sides nearly alike, \
         so swapping shows only the part of the bias that favours one side. A library holds only what Lean's kernel checks quickly, and no switch undoes that. \
         Nobody waited for the slips, and the tests were written to be hard, so those are the other evidence.\n\n{}\n\
         These depart from Lean's order, or ignore its hints:\n\n{}",
        reversals.count(),
        table.markdown(),
        findings(
            record,
            &[
                "auto+swap=yes",
                "auto+unfold=place",
                "auto+hinted=guess",
                "auto+recursors=guess",
                "auto+parts=right"
            ]
        )?
    ))
}
