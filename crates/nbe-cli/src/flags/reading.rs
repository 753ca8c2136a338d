//! The flags that say how files are read, and how much they may cost.

use crate::input::{Input, Presumption};
use clap::{Args, ValueEnum};
use nbe_core::Budget;
use nbe_lab::LabError;
use nbe_syntax::{Dialect, Source};
use std::cell::OnceCell;
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    Tt,
    Lam,
    /// The dialect of John Tromp's AIT repository
    Ait,
    /// Binary lambda calculus, in the characters 0 and 1
    Blc,
    /// An export of Lean 4, in format 3.1
    Lean,
}

#[derive(Args)]
pub struct Reading {
    #[command(flatten)]
    pub limits: Limits,
    /// The format of the files [default: by extension, or else by how each begins]
    #[arg(long, value_enum)]
    language: Option<Language>,
    #[command(flatten)]
    preludes: Preludes,
    /// Let U be a member of U. Some terms then have no normal form
    #[arg(long)]
    pub type_in_type: bool,
}

#[derive(Args)]
pub struct Limits {
    /// The steps of work allowed, such as 2e9 [default: 400M; 4G for a declaration of Lean; for compare's built-in workloads 10M, and more where that would decide]
    #[arg(long, value_name = "N", value_parser = count)]
    pub fuel: Option<u64>,
    /// The memory that the process may use, such as 512M or 8G, or `none` [default: 4G, or less if less is free; for an export of Lean, most of what is free]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<u64>,
}

#[derive(Args)]
pub struct Preludes {
    /// Put the definitions of this file in scope; may be repeated
    #[arg(long = "prelude", value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// A pipe can be read only once.
    #[arg(skip)]
    sources: OnceCell<Vec<Source>>,
}

impl Limits {
    pub fn budget(&self, default: Budget) -> Budget {
        default
            .with_fuel(self.fuel.unwrap_or(default.fuel))
            .with_memory(self.max_memory.unwrap_or(default.memory))
    }
}

impl Preludes {
    /// The source, which is in this language, behind the preludes.
    pub fn before(
        &self,
        source: Source,
        language: nbe_syntax::Language,
    ) -> Result<Source, LabError> {
        if self.sources.get().is_none() {
            _ = self
                .sources
                .set(self.paths.iter().map(|path| Source::read(path)).collect::<Result<_, _>>()?);
        }
        let preludes = self.sources.get().map_or(&[][..], Vec::as_slice);
        let name = source.name().to_string();
        for prelude in preludes {
            let why = match language {
                _ if source.dialect() == Dialect::Blc || prelude.dialect() == Dialect::Blc => {
                    "binary lambda calculus has no names"
                }
                _ if prelude.language() == language => continue,
                nbe_syntax::Language::Typed => "a typed file needs a .tt prelude",
                nbe_syntax::Language::Untyped => "an untyped file needs a .lam prelude",
            };
            return Err(LabError::Usage(format!(
                "{}: this cannot be a prelude for {name}: {why}",
                prelude.name()
            )));
        }
        source.after(preludes).map_err(|error| LabError::Decode(name, error))
    }
}

impl Reading {
    /// What `--language` says, if it is given.
    pub fn presumption(&self) -> Presumption {
        match self.language {
            Some(Language::Lean) => Presumption::Exports,
            Some(_) => Presumption::NoExports,
            None => Presumption::None,
        }
    }

    pub fn has_preludes(&self) -> bool {
        !self.preludes.paths.is_empty()
    }

    pub fn read(&self, input: &Input) -> Result<Source, LabError> {
        let source = input.source()?;
        let language = self.language(&source);
        let source = match self.language {
            Some(Language::Lam) => source.in_dialect(Dialect::Lam),
            Some(Language::Ait) => source.in_dialect(Dialect::Ait),
            Some(Language::Blc) => source.in_dialect(Dialect::Blc),
            _ => source,
        };
        self.preludes.before(source, language)
    }

    pub fn language(&self, source: &Source) -> nbe_syntax::Language {
        match self.language {
            Some(Language::Tt) => nbe_syntax::Language::Typed,
            Some(_) => nbe_syntax::Language::Untyped,
            None => source.language(),
        }
    }
}

pub fn count(text: &str) -> Result<u64, &'static str> {
    parse_size::parse_size(text).or(Err("expected a whole number, such as 20000, 5M or 1e9"))
}

/// No process fits in a million bytes, so a bare number below that can only mean mebibytes.
fn bytes(text: &str) -> Result<u64, &'static str> {
    match (text.parse::<u64>(), parse_size::Config::new().with_binary().parse_size(text)) {
        (Ok(mebibytes @ 1..1_000_000), _) => Ok(mebibytes << 20),
        _ if text == "none" => Ok(Budget::ANY_MEMORY),
        (_, Ok(bytes @ 1..)) => Ok(bytes),
        _ => Err("expected a size, such as 512M or 8G"),
    }
}
