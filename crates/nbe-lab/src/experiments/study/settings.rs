//! What is compared. Each setting is a name for `--backend`.

use nbe_lean::Method;

/// It is `glued-height`, with a hedge that only long questions come to, and a compiler for long computations.
pub(super) const DEFAULT: &str = "auto";

/// The default with no hedge. Any switch of the strategy ends the hedge too.
pub(super) const UNHEDGED: &str = "auto+search=depth";

/// It does just what [`UNHEDGED`] does, since Lean's `let`s never reach a strategy. So it shows the noise.
pub(super) const CONTROL: &str = "auto+lets=none";

/// From substitution to the default.
pub(super) const EVALUATORS: [&str; 6] =
    ["subst", "subst-height", "glued-height", "machine", "compiled", DEFAULT];

pub(super) const PRESETS: [&str; 7] = [
    DEFAULT,
    "glued",
    "glued-budget",
    "glued-interleaved",
    "glued-backtracking",
    "glued-speculative",
    "glued-eager",
];

pub(super) const NO_CACHE: &str = "auto+successes=no+failures=no";
pub(super) const BUDGET_FOR_CACHE: &str = "auto+successes=no+failures=no+budget=65536";
pub(super) const SMALL_BUDGET_FOR_CACHE: &str = "auto+successes=no+failures=no+budget=2048";
pub(super) const CACHE_SIZES: [&str; 3] =
    ["auto+cache-size=16", "auto+cache-size=256", "auto+cache-size=4096"];

/// The ways to decide irrelevance and eta.
pub(super) const IRRELEVANCE: [&str; 5] = [
    DEFAULT,
    "auto+irrelevance=types",
    "auto+irrelevance=masks",
    "auto+irrelevance=typed",
    "auto+irrelevance=typed+eta=last",
];

/// Each technique of the default, and the setting that does without it.
pub(super) const TECHNIQUES: [(&str, &str); 16] = [
    ("arguments before unfolding", "auto+guess=no"),
    ("more guesses after one fails", "auto+retry=no"),
    ("unfolding the higher side", "auto+unfold=right"),
    ("no guess at an abbreviation", "auto+hinted=guess"),
    ("no guess at a recursor", "auto+recursors=guess"),
    ("a memo of types", "auto+memo-types=no"),
    ("a memo of values", "auto+memo-values=no"),
    ("interned values", "auto+intern=no"),
    ("pruned environments", "auto+prune=no"),
    ("evaluation, not substitution", "subst-height"),
    ("a cache of verdicts", NO_CACHE),
    ("evaluating only one branch", "auto+cases=no"),
    ("small caches of closures", "auto+recent=no"),
    ("a hedge on long questions", UNHEDGED),
    ("a compiler for closed terms", "auto+closed=none"),
    ("collecting garbage", "auto+collect=none"),
];

/// The other changes of one switch.
const SWITCHES: [&str; 22] = [
    "successes=no",
    "failures=no",
    "arguments=lazy",
    "arena=0",
    "closed=machine",
    "guess=rigid",
    "order=right",
    "parts=right",
    "budget=2048",
    "budget=65536",
    "unfold=place",
    "unfold=size",
    "unfold=both",
    "unfold=left",
    "eta=last",
    "update=yes",
    "cache-life=question",
    "cache-life=command",
    "cache-after=1024",
    "arena=8192",
    "arena=65536",
    "swap=yes",
];

/// Each two switches of a group make a pair.
const GROUPS: [&[&str]; 4] = [
    &["order=right", "unfold=right", "hinted=guess", "budget=65536", "failures=no"],
    &["intern=no", "prune=no", "memo-values=no", "arguments=lazy"],
    &["intern=no", "successes=no"],
    &["irrelevance=masks", "arguments=lazy"],
];

/// The settings of one study.
pub(super) struct Lists {
    pub in_full: Vec<String>,
    pub sampled: Vec<String>,
    pub for_programs: Vec<String>,
}

impl Lists {
    pub fn own() -> Self {
        Self { in_full: in_full(), sampled: sampled(), for_programs: for_programs() }
    }

    /// The default and these.
    pub fn asked(settings: &[String]) -> Self {
        let others = settings.iter().filter(|setting| *setting != DEFAULT).cloned();
        let all = Vec::from_iter([DEFAULT.into()].into_iter().chain(others));
        Self { in_full: all.clone(), sampled: Vec::new(), for_programs: all }
    }
}

/// What a setting is measured against, so that one thing differs between the two.
pub(super) fn baseline(setting: &str) -> &'static str {
    let is_of_strategy = |switch: &str| {
        !Method::SWITCHES.contains(&switch.split_once('=').map_or(switch, |(name, _)| name))
    };
    match setting.strip_prefix("auto+") {
        Some(switches) if setting != UNHEDGED && switches.split('+').any(is_of_strategy) => {
            UNHEDGED
        }
        None if setting == "subst-height" => "glued-height",
        _ => DEFAULT,
    }
}

/// The settings that are run on the programs.
fn for_programs() -> Vec<String> {
    let others = TECHNIQUES.map(|(_, without)| without).into_iter();
    let others = others.filter(|setting| !EVALUATORS.contains(setting));
    EVALUATORS.into_iter().chain(others).map(String::from).collect()
}

pub(super) fn swapped(preset: &str) -> String {
    format!("{preset}+swap=yes")
}

/// The settings that are run on the whole of each library, and are timed. The default is first.
pub(super) fn in_full() -> Vec<String> {
    let named = PRESETS
        .into_iter()
        .chain(TECHNIQUES.map(|(_, without)| without))
        .chain([BUDGET_FOR_CACHE, SMALL_BUDGET_FOR_CACHE, "subst", "glued-height", CONTROL])
        .chain(CACHE_SIZES)
        .chain(IRRELEVANCE[1..].iter().copied());
    named.map(String::from).chain(SWITCHES.map(|switch| format!("auto+{switch}"))).collect()
}

/// Each pair of switches, as its two settings and the one that has both.
pub(super) fn pairs() -> Vec<[String; 3]> {
    let mut pairs = Vec::new();
    for group in GROUPS {
        for (place, one) in group.iter().enumerate() {
            for other in &group[place + 1..] {
                pairs.push([
                    format!("auto+{one}"),
                    format!("auto+{other}"),
                    format!("auto+{one}+{other}"),
                ]);
            }
        }
    }
    pairs
}

/// The settings that are run on a sample.
pub(super) fn sampled() -> Vec<String> {
    let presets = PRESETS[1..].iter().map(|preset| swapped(preset));
    pairs().into_iter().map(|[.., both]| both).chain(presets).collect()
}
