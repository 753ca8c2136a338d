//! A way to check, by its name.

use crate::checker::{Batch, Checker};
use crate::glued::{Closed, Techniques};
use crate::outsiders::{self, Outsider};
use crate::report::Report;
use nbe_convert::switch::set_switches;
use nbe_convert::{Plan, Preset};
use nbe_kernel::Common;
use std::str::FromStr;

/// The strategy that `auto` stands for on Lean's exports.
const AUTO: &str = "glued-height";
/// It has this too, unless a switch of the strategy or the engine is set. The laps would hide what that switch does.
const HEDGE: &str = "+search=hedged+first-try=131072";

/// A backend, or a strategy with its switches. It parses from a name such as `subst`, `auto` or `glued-height+order=right+intern=no`.
#[derive(Clone)]
pub struct Method {
    name: String,
    pub(crate) backend: Backend,
}

#[derive(Clone)]
pub(crate) enum Backend {
    Glued(Plan, Techniques),
    Subst,
    SubstHeight,
    Outside(fn(&Checker, Common, Batch) -> Report),
}

impl Method {
    /// The switches of the evaluator. Those of the strategy and the engine can be set too.
    pub const SWITCHES: &[&str] = Techniques::NAMES;

    /// The methods of a list such as `auto,glued-eager`. `all` is every evaluator, and every strategy that has a name.
    pub fn select(list: &str) -> Result<Vec<Self>, String> {
        let mut methods = Vec::<Self>::new();
        for name in list.split(',').map(str::trim) {
            let mut names = vec![name.to_string()];
            if name == "all" {
                names = vec!["subst".into()];
                names.extend(Preset::built_in().map(|preset| preset.name));
                names.extend(["machine", "compiled", "auto"].map(String::from));
                names.extend(Preset::registered().into_iter().map(|preset| preset.name));
                names.extend(outsiders::all().into_iter().map(|(name, _)| name));
            }
            for name in names {
                if methods.iter().all(|earlier| earlier.name != name) {
                    methods.push(name.parse()?);
                }
            }
        }
        Ok(methods)
    }

    /// The name that it was parsed from.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether its verdicts rest on an evaluator that the program has added. Unlike a strategy, that can make one wrong.
    pub fn rests_on_an_outsider(&self) -> bool {
        match &self.backend {
            Backend::Glued(_, techniques) => matches!(techniques.closed, Closed::Outside(_)),
            backend => matches!(backend, Backend::Outside(_)),
        }
    }
}

impl Default for Method {
    fn default() -> Self {
        "auto".parse().expect("the default exists")
    }
}

impl FromStr for Method {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let backend = match (name, outsiders::named(name)) {
            ("subst", _) => Backend::Subst,
            ("subst-height", _) => Backend::SubstHeight,
            (_, Some(Outsider::Evaluator(run))) => Backend::Outside(run),
            _ => Backend::glued(name)?,
        };
        Ok(Self { name: name.into(), backend })
    }
}

impl Backend {
    /// A strategy with its switches, or a computer under the strategy of `auto`.
    fn glued(name: &str) -> Result<Self, String> {
        let (base, switches) = name.split_at(name.find('+').unwrap_or(name.len()));
        let mut techniques = Techniques::default();
        if base == "auto" {
            techniques.closed = Closed::Compiled;
        } else if let Some(closed) = Closed::named(base) {
            // By its own name it gets all that it can take, and is not raced.
            (techniques.closed, techniques.hands_over_after, techniques.share) = (closed, 0, None);
        }
        let mut is_hedged = !matches!(techniques.closed, Closed::None);
        let strategy = if is_hedged { AUTO } else { base };
        let mut plan = Preset::named(strategy).map(|preset| preset.plan).ok_or_else(|| {
            format!("{strategy:?} cannot check Lean's exports; choose auto, subst, machine, compiled, or a strategy such as glued-height")
        })?;
        set_switches(
            switches,
            &[&plan.switches(), Techniques::NAMES].concat(),
            |switch, value| {
                if Techniques::NAMES.contains(&switch) {
                    techniques.set(switch, value)
                } else {
                    is_hedged = false;
                    plan.set(switch, value)
                }
            },
        )?;
        if is_hedged {
            set_switches(HEDGE, &[], |switch, value| plan.set(switch, value))?;
        }
        Ok(Self::Glued(plan, techniques))
    }
}
