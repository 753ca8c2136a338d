//! A folder for each experiment, which says what to run and what to show.
//!
//! To add one: enter its backends and peers on a [`Bench`](crate::harness::bench::Bench) for each row, give the rows to a
//! [`Recorder`](crate::harness::record::Recorder), and list its record and pages in [`PAGES`]. `variants` is a short example.

pub(crate) mod checkers;
pub(crate) mod compare;
pub(crate) mod families;
pub(crate) mod judge;
pub(crate) mod ladder;
pub(crate) mod libraries;
pub(crate) mod peers;
pub(crate) mod study;
pub(crate) mod variants;

use crate::LabError;
use crate::harness::files::{read_json, shown, write};
use std::path::Path;

/// Files to write: a name and a text each.
type Files = Vec<(String, String)>;
type Pages = fn(&Path) -> Result<Files, LabError>;

/// Each record, and what is made of it.
const PAGES: [(&str, Pages); 9] = [
    (families::RECORD, |path| Ok(families::pages(&read_json(path)?))),
    (peers::RECORD, |path| Ok(peers::pages(&read_json(path)?))),
    (ladder::RECORD, |path| Ok(ladder::pages(&read_json(path)?))),
    (checkers::RECORD, |path| Ok(checkers::pages(&read_json(path)?))),
    (libraries::RECORD, |path| Ok(libraries::pages(&read_json(path)?))),
    (libraries::switches::RECORD, |path| Ok(libraries::switches::pages(&read_json(path)?))),
    (variants::RECORD, |path| Ok(variants::pages(&read_json(path)?))),
    (judge::RECORD, |path| Ok(vec![read_json::<judge::Judgement>(path)?.page()])),
    (study::RECORD, |path| Ok(study::pages(&read_json(path)?))),
];

/// Writes the pages and plots for whichever records are in `folder`. Gives the names of the files.
pub fn report(folder: &Path) -> Result<Vec<String>, LabError> {
    let mut files = Files::new();
    for (name, pages) in PAGES.into_iter().filter(|(name, _)| folder.join(name).exists()) {
        files.extend(pages(&folder.join(name))?);
    }
    if files.is_empty() {
        let why =
            "there is no benchmarks.json or peers.json; `nbe measure` and `nbe peers` write them";
        return Err(LabError::Usage(format!("{}: {why}", shown(folder))));
    }
    files.into_iter().map(|(name, text)| write(&folder.join(&name), &text).map(|()| name)).collect()
}

/// Fails unless each of `wanted` is one of the `known` things of this kind.
fn choose(kind: &str, wanted: &[String], known: &[String]) -> Result<(), LabError> {
    match wanted.iter().find(|name| !known.contains(name)) {
        Some(name) => {
            Err(LabError::Usage(format!("no {kind} is called {name:?}; choose from {known:?}")))
        }
        None => Ok(()),
    }
}
