//! The flags that choose backends.

use clap::Args;
use nbe_backends::External;
use nbe_core::Backend;
use nbe_lab::LabError;
use nbe_lean::Method;
use std::time::Duration;

#[derive(Args)]
pub struct Backends {
    /// The backends, or `all`. A strategy takes switches, as in `glued-height+order=right` [default: `auto` for run, otherwise `all`, and for fuzz the `cramped` ones too]
    #[arg(long, value_name = "A,B", value_parser = backend_list)]
    backend: Option<String>,
    /// A normaliser that is a program of its own; may be repeated. With no --backend, run and fuzz use only these
    #[arg(long, value_name = "NAME=COMMAND", value_parser = external)]
    pub external: Vec<(String, String)>,
    /// The time for one reply of an external backend [default: 10; 2 in fuzz, where any other backend has 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

/// What external backends do to the default list.
#[derive(Clone, Copy, PartialEq)]
pub enum Externals {
    Join,
    Replace,
    /// Only those that are named, with the short patience that suits the tester's small questions.
    ReplaceInHaste,
}

impl Backends {
    pub fn is_default(&self) -> bool {
        self.backend.is_none() && self.external.is_empty()
    }

    /// Whether the built-in backends were named.
    pub fn are_chosen(&self) -> bool {
        self.backend.is_some()
    }

    /// The time for one answer in a campaign.
    pub fn patience(&self) -> Duration {
        self.timeout.unwrap_or(nbe_difftest::PATIENCE)
    }

    /// The ways to check exports of Lean.
    pub fn methods(&self, default: &str) -> Result<Vec<Method>, LabError> {
        if !self.external.is_empty() {
            return Err(LabError::Usage("--external does not go with Lean".into()));
        }
        Method::select(self.backend.as_deref().unwrap_or(default)).map_err(LabError::Usage)
    }

    /// Starts the external backends.
    pub fn or(self, default: &str, externals: Externals) -> Result<Vec<Backend>, LabError> {
        if self.timeout.is_some()
            && self.external.is_empty()
            && externals != Externals::ReplaceInHaste
        {
            return Err(LabError::Usage("--timeout goes only with --external".into()));
        }
        let mut backends = match self.backend {
            Some(list) => {
                nbe_backends::select(&list).map_err(|error| LabError::Usage(error.to_string()))?
            }
            None if externals != Externals::Join && !self.external.is_empty() => Vec::new(),
            None => nbe_backends::select(default).unwrap_or_default(),
        };
        for (name, command) in &self.external {
            if nbe_backends::select(name).is_ok()
                || backends.iter().any(|backend| backend.name() == name)
            {
                return Err(LabError::Usage(format!(
                    "--external: the name {name:?} is taken; choose another"
                )));
            }
            let mut external = External::new(name, command);
            if externals == Externals::ReplaceInHaste {
                external = external.timeout(Duration::from_secs(2)).hasty();
            }
            let external = self.timeout.into_iter().fold(external, External::timeout);
            backends.push(external.backend().map_err(|error| LabError::Usage(error.to_string()))?);
        }
        Ok(backends)
    }
}

/// A list of backends for some language. Those for Lean have more switches.
fn backend_list(list: &str) -> Result<String, String> {
    let has_switch = Method::SWITCHES.iter().any(|switch| list.contains(&format!("+{switch}=")));
    if has_switch || Method::select(list).is_ok() {
        Method::select(list)?;
    } else {
        nbe_backends::select(list).map_err(|error| error.to_string())?;
    }
    Ok(list.into())
}

pub fn external(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(_, command)| !command.trim().is_empty());
    parts
        .map(|(name, command)| (name.into(), command.into()))
        .ok_or("expected NAME=COMMAND, such as 'mine=python3 mine.py'")
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.001..=1e6).contains(seconds));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("expected seconds from 0.001 to a million, such as 2 or 0.5")
}
