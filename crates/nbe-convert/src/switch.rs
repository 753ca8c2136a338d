//! Reading the value of a switch, as in `order=right`.

use crate::Order;

/// A switch that cannot be set.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SwitchError {
    /// No switch has this name.
    #[error("no switch is called {0:?}")]
    Unknown(String),
    /// The switch has no such value.
    #[error("expected {expected}, and found {found:?}")]
    Value {
        /// The values that it has.
        expected: String,
        /// What was given.
        found: String,
    },
}

/// Hands each switch of a list such as `+order=right+failures=no` to `set`, which takes these `names`. An error names the
/// switch, and says what is wrong.
pub fn set_switches(
    switches: &str,
    names: &[&str],
    mut set: impl FnMut(&str, &str) -> Result<(), SwitchError>,
) -> Result<(), String> {
    switches.split('+').skip(1).try_for_each(|switch| {
        let (name, value) = switch.split_once('=').unwrap_or((switch, ""));
        set(name, value).map_err(|error| match error {
            SwitchError::Unknown(_) => format!("{error}; choose from {}", names.join(", ")),
            _ => format!("the switch {name}: {error}"),
        })
    })
}

/// The choices of a switch that is on or off.
pub const YES_OR_NO: [(&str, bool); 2] = [("yes", true), ("no", false)];
pub(crate) const ORDERS: [(&str, Order); 2] =
    [("left", Order::FromLeft), ("right", Order::FromRight)];

/// The choice that a word names.
pub fn one_of<T: Copy>(word: &str, choices: &[(&str, T)]) -> Result<T, SwitchError> {
    let chosen = choices.iter().find(|(name, _)| *name == word).map(|(_, value)| *value);
    chosen.ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|(name, _)| *name));
        SwitchError::Value { expected: format!("one of {}", names.join(", ")), found: word.into() }
    })
}

/// The number that a word spells.
pub fn number(word: &str) -> Result<u64, SwitchError> {
    let wrong =
        |_| SwitchError::Value { expected: "a number below 2^32".into(), found: word.into() };
    word.parse::<u32>().map(u64::from).map_err(wrong)
}

/// A number, or `none` for no bound.
pub fn bound(word: &str) -> Result<Option<u64>, SwitchError> {
    if word == "none" { Ok(None) } else { number(word).map(Some) }
}
