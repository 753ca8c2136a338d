//! The commands that make one text of another.

use crate::console::Console;
use crate::exit::Exit;
use crate::flags::{Export, Library, Target};
use crate::input::Input;
use nbe_lab::LabError;
use nbe_lab::commands;
use nbe_syntax::Source;
use nbe_translate::Origin;
use std::path::Path;

pub fn translate(
    library: Library,
    checkout: &Path,
    console: &mut Console,
) -> Result<Exit, LabError> {
    let origin = match library {
        Library::Grundlagen => Origin::Grundlagen,
        Library::Matita => Origin::Matita,
    };
    let text = origin.translate(checkout)?;
    text.lines().map_while(|line| line.strip_prefix("-- ")).for_each(|line| console.note(line));
    Ok(console.text(&text))
}

pub fn slips(
    input: &Input,
    count: u64,
    seed: u64,
    console: &mut Console,
) -> Result<Exit, LabError> {
    let source = input.source()?;
    Ok(console.text_from(&source, commands::with_slips(&source, count, seed)))
}

pub fn export(
    Export { file, to, type_in_type, limits, preludes }: Export,
    console: &mut Console,
) -> Result<Exit, LabError> {
    let target = match to {
        Target::Coq => nbe_translate::Target::Coq,
        Target::Agda => nbe_translate::Target::Agda,
    };
    let source = preludes.before(Source::read(&file)?, nbe_syntax::Language::Typed)?;
    let exported =
        nbe_translate::export(&source, target, limits.budget(nbe_host::budget()), type_in_type);
    exported
        .iter()
        .flat_map(|exported| &exported.caveats)
        .for_each(|caveat| console.diagnostic(&caveat.warning, &source));
    Ok(console.text_from(&source, exported.map(|exported| exported.text)))
}
