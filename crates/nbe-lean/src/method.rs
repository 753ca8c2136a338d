//! A way to check, by its name.

use crate::glued::Techniques;
use nbe_convert::switch::set_switches;
use nbe_convert::{Plan, Preset};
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
}

impl Method {
    /// The switches of the evaluator. Those of the strategy and the engine can be set too.
    pub const SWITCHES: &[&str] = Techniques::NAMES;

    /// The methods of a list such as `auto,glued-eager`. `all` is `subst` and every strategy that has a name.
    pub fn select(list: &str) -> Result<Vec<Self>, String> {
        let mut methods = Vec::<Self>::new();
        for name in list.split(',').map(str::trim) {
            let mut names = vec![name.to_string()];
            if name == "all" {
                names = vec!["subst".into()];
                names.extend(Preset::built_in().map(|preset| preset.name));
                names.push("auto".into());
                names.extend(Preset::registered().into_iter().map(|preset| preset.name));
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
}

impl Default for Method {
    fn default() -> Self {
        "auto".parse().expect("the default exists")
    }
}

impl FromStr for Method {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match name {
            "subst" => {
                return Ok(Self { name: name.into(), backend: Backend::Subst });
            }
            "subst-height" => {
                return Ok(Self { name: name.into(), backend: Backend::SubstHeight });
            }
            _ => {}
        }
        let (strategy, switches) = name.split_at(name.find('+').unwrap_or(name.len()));
        let mut is_hedged = strategy == "auto";
        let strategy = if is_hedged { AUTO } else { strategy };
        let mut plan = Preset::named(strategy).map(|preset| preset.plan)
            .ok_or_else(|| format!("{strategy:?} cannot check Lean's exports; choose auto, subst, or a strategy such as glued-height"))?;
        let mut techniques = Techniques::default();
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
        Ok(Self { name: name.into(), backend: Backend::Glued(plan, techniques) })
    }
}
