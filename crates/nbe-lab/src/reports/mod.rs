//! From the JSON records in a folder to Markdown tables and SVG plots beside them.

mod axes;
mod benchmarks;
mod conversion;
mod lead;
mod peers;

use crate::LabError;
use crate::common::files::{read_json, shown, write};
use crate::measuring::record::Results;
use std::path::Path;

/// Files to write: a name and a text each.
type Files = Vec<(String, String)>;

/// Writes the pages and plots for whichever of `benchmarks.json`, `peers.json` and `checkers.json` are in
/// `folder`. Gives the names of the files.
pub fn report(folder: &Path) -> Result<Vec<String>, LabError> {
    let read = |name: &str| {
        Some(folder.join(name))
            .filter(|path| path.exists())
            .map(|path| read_json::<Results>(&path))
            .transpose()
    };
    let (ours, theirs) = (read("benchmarks.json")?, read("peers.json")?);
    let checkers = read("checkers.json")?;
    if ours.is_none() && theirs.is_none() && checkers.is_none() {
        return Err(LabError::Usage(format!(
            "{}: there is no benchmarks.json or peers.json; `nbe measure` and `nbe peers` write them",
            shown(folder)
        )));
    }
    let mut files: Files = ours
        .iter()
        .flat_map(benchmarks::files)
        .chain(theirs.iter().flat_map(peers::files))
        .chain(
            ours.iter()
                .filter_map(conversion::strategies)
                .map(|page| ("conversion.md".into(), page)),
        )
        .chain(checkers.iter().map(|results| ("checkers.md".into(), conversion::checkers(results))))
        .collect();
    files.extend(ours.iter().map(|results| ("axes.md".into(), axes::page(results))));
    files.into_iter().map(|(name, text)| write(&folder.join(&name), &text).map(|()| name)).collect()
}
