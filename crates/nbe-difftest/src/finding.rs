//! A fault that was found, and the files that replay it.

use crate::expectation::{Claim, Expectation, Sort};
use crate::scope::meter;
use crate::trees::{Edit, tree};
use nbe_check::{Outcome, Session};
use nbe_core::{Backend, Entry, Term};
use nbe_syntax::{Names, Script, Source};
use serde::{Deserialize, Serialize};
use std::io::{self, Write};
use std::path::Path;

/// A broken expectation, shrunk.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The backend that broke it.
    pub backend: String,
    /// The law that it came from.
    pub law: String,
    /// The rarest rule that the shrunk case needs. Findings that share it count as one fault.
    pub signature: String,
    /// What the backend did.
    pub symptom: String,
    /// The number of the case in its campaign.
    pub case: u64,
    /// The nodes in the shrunk context, term and type.
    pub size: usize,
    /// Whether a `.tt` or `.lam` file shows the fault. One that needs `star` or an explicit
    /// substitution has no such file, and is written as JSON.
    pub replayable: bool,
    pub(crate) expectation: Expectation,
}

/// Writes a file whole or not at all, and makes its folder if need be.
pub fn write_whole(path: &Path, contents: &[u8]) -> io::Result<()> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(folder)?;
    file.write_all(contents)?;
    file.persist(path).map(drop).map_err(|error| error.error)
}

impl Finding {
    /// The name and the text of each file that states the finding.
    pub fn files(&self) -> Vec<(String, String)> {
        let plain = |text: &str| {
            text.chars()
                .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
                .collect::<String>()
        };
        let stem = format!("{}-{}", plain(&self.backend), plain(&self.signature));
        if !self.replayable {
            let record = serde_json::json!({ "format": crate::report::FORMAT, "finding": self });
            return vec![(format!("{stem}.json"), format!("{record:#}\n"))];
        }
        let title = format!("Law {}: the backend {} {}.", self.law, self.backend, self.symptom);
        let comment =
            format!("-- {}\n", title.replace(|c: char| c.is_whitespace() || c.is_control(), " "));
        match (&self.expectation.sort, &self.expectation.claim) {
            (Sort::Untyped, Claim::NormalisesTo(normal)) => {
                let names = untyped_names(&self.expectation.term);
                let line = |term| format!("{}\n", names.show(term).untyped());
                vec![
                    (format!("{stem}.lam"), comment + &line(&self.expectation.term)),
                    (format!("{stem}.nf.lam"), line(normal)),
                ]
            }
            _ => vec![(format!("{stem}.tt"), comment + &self.expectation.script())],
        }
    }
}

impl Expectation {
    /// Every term that a backend is given.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let ty = if let Sort::At(ty) = &self.sort { Some(ty) } else { None };
        let other =
            if let Claim::Converts { other, .. } = &self.claim { Some(other) } else { None };
        let entries = self.context.iter().flat_map(|entry| [Some(&entry.ty), entry.value.as_ref()]);
        entries.chain([Some(&self.term), ty, other]).flatten()
    }

    pub fn size(&self) -> usize {
        self.terms().map(Term::size).sum()
    }

    fn script(&self) -> String {
        let names = names(self.context.len());
        let show = |term: &Term| names.show(&tree(term).plain().term()).to_string();
        let (term, ty) = (
            show(&self.term),
            if let Sort::At(ty) = &self.sort { show(ty) } else { "Type".into() },
        );
        let command = match &self.claim {
            Claim::NormalisesTo(normal) => format!("assert {term}\n  ~> {}", show(normal)),
            Claim::Converts { other, equal } => {
                format!("assert {term}\n  {} {}", if *equal { "=" } else { "!=" }, show(other))
            }
            Claim::Checks(false) => format!("reject {term}"),
            _ => format!("assert {term}\n  = {term}"),
        };
        format!("{}{command}\n  : {ty}\n", declarations(&self.context))
    }

    /// Whether its file fails under `backend` and passes under the oracle, unless that is `backend`.
    pub fn is_replayable(&self, backend: &Backend) -> bool {
        if self.sort == Sort::Untyped {
            return matches!(self.claim, Claim::NormalisesTo(_));
        }
        let Ok(source) = Source::decode("", self.script()) else { return false };
        let script = Script::parse(&source, &mut meter());
        let passes = |backend: &Backend| {
            let mut session = Session::new(&script, backend.start());
            std::iter::from_fn(|| session.step(&mut meter()))
                .all(|outcome| outcome == Outcome::Held)
        };
        let oracle = nbe_backends::oracle();
        crate::expectation::catch(|| passes(backend)) != Ok(true)
            && (backend.name() == oracle.name() || passes(&oracle))
    }
}

pub(crate) fn names(length: usize) -> Names {
    (0..length).map(|level| format!("v{level}")).collect()
}

pub(crate) fn untyped_names(term: &Term) -> Names {
    names(term.untyped_scope().unwrap_or(0) as usize)
}

pub(crate) fn declarations(context: &[Entry]) -> String {
    let declare = |(level, Entry { ty, value }): (usize, &Entry)| {
        let show = |term: &Term| names(level).show(&tree(term).plain().term()).to_string();
        match value {
            Some(value) => format!("def v{level} : {} = {}\n", show(ty), show(value)),
            None => format!("assume v{level} : {}\n", show(ty)),
        }
    };
    context.iter().enumerate().map(declare).collect()
}
