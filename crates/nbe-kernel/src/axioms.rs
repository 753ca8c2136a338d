//! Which axioms a proof may rest on, and finding the declarations that rest on others.

use crate::export::{Export, Inheritance, Part, Safety, parse_name};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::str::FromStr;

/// Lean's own three. One of these names is permitted only with Lean's statement.
const STANDARD: [&str; 3] = ["propext", "Quot.sound", "Classical.choice"];
/// The most declarations that are named on the way to an axiom.
const MOST_ON_THE_WAY: usize = 6;

/// The axioms that are permitted. By default they are `propext`, `Quot.sound` and `Classical.choice`, as Lean states them.
/// It parses from `any`, or from more names such as `sorryAx,My.axiom`.
#[derive(Clone, Debug, Default)]
pub struct Axioms {
    permits_any: bool,
    more: Vec<Vec<Part>>,
}

/// How a declaration rests on an axiom that is not permitted. All are numbers of declarations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assumption {
    /// The nearest such axiom.
    pub axiom: usize,
    /// How many declarations are between the two. It is zero if the declaration uses the axiom directly.
    pub distance: usize,
    /// The first few of those, each of which uses the next.
    pub through: Vec<usize>,
}

impl FromStr for Axioms {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let (mut axioms, mut text) = (Self::default(), list);
        loop {
            text = text.trim_start();
            let malformed = || format!("expected `any`, or names as Lean writes them, at {text:?}");
            let (parts, rest) = parse_name(text).ok_or_else(malformed)?;
            match &text[..text.len() - rest.len()] {
                "any" => axioms.permits_any = true,
                _ => axioms.more.push(parts),
            }
            if rest.trim().is_empty() {
                return Ok(axioms);
            }
            text = rest.trim_start().strip_prefix(',').ok_or_else(malformed)?;
        }
    }
}

impl Axioms {
    /// Every axiom is permitted.
    pub fn any() -> Self {
        Self { permits_any: true, more: Vec::new() }
    }

    /// Whether a declaration is an axiom that is not permitted.
    pub fn forbids(&self, export: &Export, declaration: usize) -> bool {
        let constant = export.declarations[declaration].first;
        let is_named =
            |parts: &Vec<Part>| export.names.with_parts(parts) == Some(export[constant].name);
        let is_permitted = || {
            export.builtins.standard_axioms.contains(&constant)
                || self.more.iter().any(is_named) && !export.is_forged_axiom(declaration)
        };
        !self.permits_any && export.is_axiom(declaration) && !is_permitted()
    }

    /// The declarations that claim something, and rest on an axiom that is not permitted. An axiom claims nothing, and
    /// neither does a partial or unsafe declaration, or Lean's own `reduceBool` or `reduceNat`.
    pub fn assumptions(&self, export: &Export) -> FxHashMap<usize, Assumption> {
        let mut assumptions = FxHashMap::default();
        if self.permits_any {
            return assumptions;
        }
        // The greatest mark is the nearest to an axiom.
        let mut inheritance = Inheritance::new(export);
        let mut sources = FxHashMap::default();
        for declaration in 0..export.declarations() {
            if self.forbids(export, declaration) {
                inheritance.mark(declaration, (Reverse(0), Reverse(declaration)));
                continue;
            }
            let Some((source, (Reverse(distance), Reverse(axiom)))) =
                inheritance.visit(declaration)
            else {
                continue;
            };
            inheritance.mark(declaration, (Reverse(distance + 1), Reverse(axiom)));
            sources.insert(declaration, source);
            let constant = export.declarations[declaration].first;
            if export[constant].safety == Safety::Safe
                && !export.is_axiom(declaration)
                && !export.builtins.leans_native.contains(&constant)
            {
                let way =
                    std::iter::successors(Some(source), |source| sources.get(source).copied());
                let through = way.take(distance.min(MOST_ON_THE_WAY)).collect();
                assumptions.insert(declaration, Assumption { axiom, distance, through });
            }
        }
        assumptions
    }
}

impl Export {
    /// Whether it is an axiom that has the name of one of Lean's three, and not the statement.
    pub fn is_forged_axiom(&self, declaration: usize) -> bool {
        let constant = self.declarations[declaration].first;
        self.is_axiom(declaration)
            && STANDARD.iter().any(|name| self.names.find(name) == Some(self[constant].name))
            && !self.builtins.standard_axioms.contains(&constant)
    }
}
