//! A book in AUT-QE, in the syntax of `RockBrentwood/AutoMath`.
//!
//! `book` has its terms, `parser` reads them, and `elaborate` turns them into ours.

mod book;
mod elaborate;
mod parser;

use super::library::Library;
use crate::TranslateError;
use nbe_syntax::Source;
use std::path::Path;

const ABOUT: &str = "Translated from Automath. Both `type` and `prop` become `U`. A constant takes its whole context as \
    parameters. The domain of each lambda is checked by a `let`. Nothing is admitted or dropped, and every definition stays transparent.";

pub(super) fn translate(file: &Path) -> Result<String, TranslateError> {
    let (source, mut library) = (Source::read(file)?, Library::default());
    let mut parser = parser::Parser::new(source.text());
    let mut translate = || {
        while let Some(constant) = parser.next_constant()? {
            elaborate::declare(&constant, &mut library)?;
        }
        let mut unused = parser.unused_contexts();
        unused.try_for_each(|context| elaborate::check_context(&context.parameters(), &mut library))
    };
    translate().map_err(|why| why.at(source.name(), parser.line_at_fault()))?;
    Ok(library.finish(ABOUT))
}
