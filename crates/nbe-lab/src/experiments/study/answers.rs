//! The questions of the study. Each answer is worked out from the record, the words "yes" and "no" too, for each group of libraries apart.

use super::groups::Group;
use super::record::{Purpose, Record};
use super::settings::{
    BUDGET_FOR_CACHE, CACHE_SIZES, DEFAULT, EVALUATORS, IRRELEVANCE, NO_CACHE, PRESETS,
    SMALL_BUDGET_FOR_CACHE, UNHEDGED, swapped,
};
use crate::harness::table::{
    Table, cells, duration, figure, grouped, markdown_text, megabytes, millions, ratio, yes_or_no,
};
use nbe_lean::Rule;

/// A smaller difference in memory may be the allocator's.
const NOTABLE_BYTES: u64 = 100_000_000;

/// The questions that the record has the settings for.
pub(super) fn answers(record: &Record) -> String {
    let sections = [
        ("Evaluation or substitution?", substitution(record)),
        ("Which strategy?", strategies(record)),
        ("What could a better guesser gain?", guesser(record)),
        ("Which techniques of evaluation earn their code?", evaluation(record)),
        ("How should irrelevance and eta be decided?", irrelevance(record)),
        ("What does refusal cost?", refusal(record)),
        ("How much of the ranking comes from Lean's own order?", bias(record)),
        ("Which evaluator, for proofs by computation?", evaluators(record)),
    ];
    let answered = sections.into_iter().filter_map(|(title, text)| Some((title, text?)));
    answered.map(|(title, text)| format!("## {title}\n\n{text}\n")).collect()
}

/// A sentence for each group of libraries, unless one has no answer.
fn for_each(record: &Record, answer: impl Fn(&Group) -> Option<String>) -> Option<String> {
    let sentence =
        |group: &Group| Some(format!("{}: {}.", markdown_text(&group.name), answer(group)?));
    Some(record.libraries().iter().map(sentence).collect::<Option<Vec<_>>>()?.join(" "))
}

/// A table of the steps and the time of those settings that were run, on each group of libraries.
fn findings(record: &Record, settings: &[&str]) -> Option<String> {
    let groups = record.libraries();
    let columns = groups
        .iter()
        .flat_map(|group| ["steps", "time"].map(|cost| format!("{cost}, {}", group.name)));
    let mut table = Table::with_columns("setting", columns);
    let mut is_empty = true;
    for setting in settings {
        let effects = groups.iter().map(|group| group.effect(setting));
        let Some(effects) = effects.collect::<Option<Vec<_>>>() else { continue };
        let cells = effects.iter().flat_map(|effect| [effect.steps_text(), effect.time_text()]);
        table.labelled(setting, cells);
        is_empty = false;
    }
    (!is_empty).then(|| table.markdown())
}

fn substitution(record: &Record) -> Option<String> {
    let theirs = "subst-height";
    let winners = for_each(record, |group| {
        let winner = match group.effect(theirs)?.cost() {
            lead if lead.least > 1.0 => "evaluation",
            lead if lead.most < 1.0 => "substitution",
            _ => "neither",
        };
        Some(winner.into())
    })?;
    Some(format!(
        "**{winners}** `{theirs}` has the reader, the typing rules, the engine and the strategy of `glued-height`, and `subst` has a loop of its own, \
         after Lean's kernel. Their steps are of another kind, so go by the time.\n\n{}",
        findings(record, &[theirs, "subst"])?
    ))
}

fn keeps_up(group: &Group, setting: &str) -> Option<bool> {
    Some(group.effect(setting)?.keeps_up())
}

fn is_ahead(group: &Group, setting: &str) -> bool {
    group.effect(setting).is_some_and(|effect| effect.undecided == 0 && effect.steps.most < 0.95)
}

fn strategies(record: &Record) -> Option<String> {
    let whether = |holds: &dyn Fn(&Group) -> Option<bool>| {
        for_each(record, |group| Some(yes_or_no(holds(group)?).into()))
    };
    let needs_guesses = whether(&|group| Some(!keeps_up(group, "auto+guess=no")?))?;
    let needs_cache = whether(&|group| Some(!keeps_up(group, NO_CACHE)?))?;
    let budget_does = whether(&|group| {
        Some(keeps_up(group, BUDGET_FOR_CACHE)? || keeps_up(group, SMALL_BUDGET_FOR_CACHE)?)
    })?;
    let least_cache = for_each(record, |group| {
        let least = CACHE_SIZES.iter().find(|size| keeps_up(group, size) == Some(true));
        let size = least.and_then(|size| size.rsplit('=').next());
        Some(size.map_or("more than was tried".into(), |size| format!("{size} verdicts")))
    })?;
    let searches = ["glued", "glued-interleaved"];
    let search_pays = whether(&|group| Some(searches.iter().any(|name| is_ahead(group, name))))?;
    let lives = ["auto+cache-life=command", "auto+cache-life=question"];
    let sides = ["place", "size", "both", "right"].map(|side| format!("auto+unfold={side}"));
    let sides = Vec::from_iter(sides.iter().map(String::as_str).chain(["auto+order=right"]));
    Some(format!(
        "A thing is needed if doing without it takes over 5% more steps, or leaves a declaration undecided.\n\n\
         **Is a search among unfoldings ahead on libraries? {search_pays}** Those are `glued` and `glued-interleaved`. `{UNHEDGED}` is the default with none.\n\n{}\n\
         **Is comparing arguments first needed? {needs_guesses}**\n\n{}\n\
         **Is a cache needed? {needs_cache}**\n\n{}\n\
         **Does a budget do the work of a cache? {budget_does}** These have a budget and no cache:\n\n{}\n\
         **How small can a cache be? {least_cache}** A full cache is emptied.\n\n{}\n\
         **Which side, and which argument first?**\n\n{}",
        findings(record, &[&PRESETS[1..], &[UNHEDGED]].concat())?,
        findings(record, &["auto+guess=no", "auto+guess=rigid", "auto+retry=no"])?,
        findings(record, &[NO_CACHE, "auto+successes=no", "auto+failures=no"])?,
        findings(record, &[BUDGET_FOR_CACHE, SMALL_BUDGET_FOR_CACHE])?,
        findings(record, &[&CACHE_SIZES[..], &lives].concat())?,
        findings(record, &sides)?,
    ))
}

fn guesser(record: &Record) -> Option<String> {
    let shares = for_each(record, |group| {
        Some(format!("{}%", figure(100.0 * group.share_of_failed_guesses()?)))
    })?;
    Some(format!(
        "**{shares}** That is the share of the default's steps that goes on guesses that fail, and so the most that a guesser would save \
         by never failing. It leaves out the guesses of the hedge.\n"
    ))
}

fn evaluation(record: &Record) -> Option<String> {
    let switches = [
        "auto+memo-types=no",
        "auto+memo-values=no",
        "auto+intern=no",
        "auto+prune=no",
        "auto+cases=no",
        "auto+recent=no",
        "auto+arguments=lazy",
        "auto+arena=0",
        "auto+arena=8192",
        "auto+arena=65536",
        "auto+collect=none",
        "auto+closed=none",
        "auto+closed=machine",
    ];
    let growth = record.of(Purpose::Test).filter_map(|test| {
        let [with, without] =
            [DEFAULT, "auto+collect=none"].map(|name| test.settings.get(name)?.bytes);
        Some((without?.saturating_sub(with?), with?, &test.name))
    });
    let collecting =
        growth.max().filter(|&(more, ..)| more >= NOTABLE_BYTES).map(|(more, with, test)| {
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
    let accepted = for_each(record, |group| {
        let [default, typed] =
            [DEFAULT, "auto+irrelevance=typed"].map(|name| group.slips?.settings.get(name));
        Some(typed?.accepted_beyond(default?).to_string())
    })?;
    let groups = record.libraries();
    let columns = Vec::from_iter(
        groups
            .iter()
            .flat_map(|group| [DEFAULT, "auto+irrelevance=typed"].map(|setting| (group, setting))),
    );
    let names = columns.iter().map(|(group, setting)| format!("{setting}, {}", group.name));
    let mut fired = Table::with_columns("rule", names);
    for rule in Rule::ALL {
        let times = |&(group, setting): &(&Group, &str)| {
            let libraries = group.exports.iter();
            let counts = libraries
                .filter_map(|library| library.settings.get(setting)?.fired.get(rule.name()));
            grouped(counts.fold(0, |sum: u64, &count| sum.saturating_add(count)))
        };
        fired.labelled(rule.name(), columns.iter().map(times));
    }
    Some(format!(
        "The default has a mark on the head of each value. `types` infers types on demand, as Lean does. `masks` marks the arguments of each \
         constant too. `typed` is directed by types, as in the paper: it expands by eta at once, or with `eta=last` only when both sides are stuck.\n\n{}\n\
         How often each rule fires:\n\n{}\n`typed` [accepts more than Lean](../../docs/lean.md#how-our-verdicts-may-differ-from-leans) at types \
         with one element. It accepts so many of the slips that the default rejects. {accepted}\n",
        findings(record, &IRRELEVANCE[1..])?,
        fired.markdown(),
    ))
}

fn refusal(record: &Record) -> Option<String> {
    let others = [NO_CACHE, "auto+failures=no", BUDGET_FOR_CACHE, "auto+order=right", "subst"];
    let settings = record.asked().unwrap_or([&PRESETS[..], &others].concat());
    let mut sections = Vec::new();
    for slips in record.all_slips().filter(|slips| slips.count > 0) {
        let default = slips.settings.get(DEFAULT)?;
        let mut table = Table::new(["setting", "all", "median", "90%", "99%", "most", "undecided"]);
        let rows = settings.iter().filter_map(|name| Some((*name, slips.settings.get(*name)?)));
        for (name, row) in [("auto, on the originals", &slips.originals)].into_iter().chain(rows) {
            let steps = [millions(row.steps)].into_iter().chain(row.quantiles.map(grouped));
            table.labelled(name, steps.chain([row.undecided.len().to_string()]));
        }
        sections.push(format!(
            "**In {}, the slips take {} the steps of the declarations that they are copies of.** Of {}, the default accepts {} and leaves {} undecided.\n\n{}",
            markdown_text(&slips.library),
            ratio(default.steps as f64 / slips.originals.steps.max(1) as f64),
            grouped(slips.count as u64),
            default.accepted.len(),
            default.undecided.len(),
            table.markdown()
        ));
    }
    let meaning = "A slip is a declaration with one variable, constant or literal changed. Each is checked alone, and the figures are steps.";
    (!sections.is_empty()).then(|| format!("{meaning}\n\n{}", sections.join("\n")))
}

fn bias(record: &Record) -> Option<String> {
    let mut table = Table::new(["preset", "on", "as written", "swapped, on the sample", "slips"]);
    for group in record.libraries() {
        for preset in PRESETS {
            let (plain, turned) = (group.effect(preset)?, group.effect(&swapped(preset))?);
            let slips = group.slips_text(preset);
            table.row(cells![preset, group.name, plain.brief(), turned.brief(), slips]);
        }
    }
    let reversals = for_each(record, |group| {
        let steps =
            |preset| Some([group.effect(preset)?.steps, group.effect(&swapped(preset))?.steps]);
        let costs: Vec<_> = PRESETS.into_iter().map(steps).collect::<Option<_>>()?;
        // Only a difference that holds in every quarter counts as one.
        let pairs = costs.iter().flat_map(|one| costs.iter().map(move |other| (one, other)));
        let reversed = pairs
            .filter(|(one, other)| one[0].most < other[0].least && one[1].least > other[1].most);
        Some(reversed.count().to_string())
    })?;
    let departures =
        ["auto+swap=yes", "auto+hinted=guess", "auto+recursors=guess", "auto+parts=right"];
    Some(format!(
        "**How many pairs of presets clearly change places when the sides of every question are swapped? {reversals}** Lean's order treats the sides nearly alike, \
         so swapping shows only the part of the bias that favours one side. A library holds only what Lean's kernel checks quickly, and no switch undoes that. \
         Nobody waited for the slips, and the tests were written to be hard, so those are the other evidence.\n\n{}\n\
         These depart from Lean's order, or ignore its hints:\n\n{}",
        table.markdown(),
        findings(record, &departures)?
    ))
}

fn evaluators(record: &Record) -> Option<String> {
    let programs = record.programs()?;
    let settings = record.asked().unwrap_or(EVALUATORS.into());
    let mut table = Table::with_columns("program", &settings);
    for program in &programs.exports {
        let cells = settings.iter().map(|setting| match program.settings.get(*setting) {
            Some(count) if count.undecided() > 0 => "undecided".into(),
            Some(count) => duration(count.seconds.iter().sum()),
            None => String::new(),
        });
        table.labelled(&program.name, cells);
    }
    let means = settings.iter().map(|setting| {
        programs
            .effect_beside(setting, DEFAULT)
            .map(|effect| effect.time_text())
            .unwrap_or_default()
    });
    table.labelled("beside the default", means);
    Some(format!(
        "A time is of the whole export, with the parts of the library that the program needs, and without reading.\n\n{}",
        table.markdown()
    ))
}
