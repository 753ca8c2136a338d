//! From the JSON records in a folder to Markdown tables and SVG plots beside them.

mod axes;
mod benchmarks;
mod conversion;
mod ladder;
mod lead;
mod libraries;
mod peers;
mod variants;

use crate::LabError;
use crate::common::files::{read_json, shown, write};
use crate::measuring::record::Results;
use std::path::Path;

/// Files to write: a name and a text each.
type Files = Vec<(String, String)>;

type Pages = fn(&Results) -> Files;

/// Each record, and what is made of it.
const PAGES: [(&str, Pages); 6] = [
    ("benchmarks.json", |results| {
        let strategies = conversion::strategies(results).map(|page| ("conversion.md".into(), page));
        benchmarks::files(results)
            .into_iter()
            .chain(strategies)
            .chain([("axes.md".into(), axes::page(results))])
            .collect()
    }),
    ("peers.json", peers::files),
    ("ladder.json", ladder::files),
    ("checkers.json", |results| vec![("checkers.md".into(), conversion::checkers(results))]),
    ("libraries.json", |results| vec![("libraries.md".into(), libraries::page(results))]),
    ("variants.json", |results| vec![("variants.md".into(), variants::page(results))]),
];

/// Writes the pages and plots for whichever records are in `folder`. Gives the names of the files.
pub fn report(folder: &Path) -> Result<Vec<String>, LabError> {
    let mut files = Files::new();
    for (name, pages) in PAGES.into_iter().filter(|(name, _)| folder.join(name).exists()) {
        files.extend(pages(&read_json(&folder.join(name))?));
    }
    if files.is_empty() {
        return Err(LabError::Usage(format!(
            "{}: there is no benchmarks.json or peers.json; `nbe measure` and `nbe peers` write them",
            shown(folder)
        )));
    }
    files.into_iter().map(|(name, text)| write(&folder.join(&name), &text).map(|()| name)).collect()
}
