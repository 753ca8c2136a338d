//! The commands on real libraries.

use crate::arguments::{Libraries, Library};
use crate::console::Console;
use crate::lab::{in_stages, measured, prepare};
use nbe_lab::commands::{self, Origin, read_source};
use nbe_lab::{LabError, Status};
use std::path::Path;

pub fn translate(
    library: Library,
    checkout: &Path,
    console: &mut Console,
) -> Result<Status, LabError> {
    let origin = match library {
        Library::Grundlagen => Origin::Grundlagen,
        Library::Matita => Origin::Matita,
    };
    let text = origin.translate(checkout)?;
    text.lines().map_while(|line| line.strip_prefix("-- ")).for_each(|line| console.note(line));
    Ok(console.text(&text))
}

pub fn slips(
    file: &Path,
    count: u64,
    seed: u64,
    console: &mut Console,
) -> Result<Status, LabError> {
    let source = read_source(file)?;
    Ok(console.text_from(&source, commands::with_slips(&source, count, seed)))
}

pub fn measure(
    Libraries { files, grundlagen, matita, aut, type_in_type, out }: Libraries,
    console: &mut Console,
) -> Result<Status, LabError> {
    prepare(&out)?;
    let checkouts = vec![(Origin::Grundlagen, grundlagen), (Origin::Matita, matita)];
    let libraries = commands::Libraries { checkouts, files, type_in_type, aut };
    let lines = in_stages(|stage| libraries.measure(&out, stage))?;
    Ok(measured(&out, "libraries.json", lines, console))
}
