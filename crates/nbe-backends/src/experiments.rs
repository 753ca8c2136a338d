//! Normalisers that compute in another theory, as the paper's claims and exporting need.

use crate::glued::{Recipe, Strain};
use crate::naming::{Departures, Evaluator, Expanding, Levels};
use nbe_core::{Backend, Entry, Meter, Normaliser, Result, Term};

pub use crate::memory::{Naming, normalise_shared_by};

type Model = Evaluator<Expanding<Levels>>;

/// A correction to the algorithm as the paper prints it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Correction {
    /// A case with no branches is stuck.
    C1,
    /// `where` binds a dummy that is reflected at the content's type.
    C2,
    /// Identity branches collapse only at their own enumeration.
    C3,
    /// The step of a stuck `natrec` is reified at its function type.
    C4,
}

impl Correction {
    /// The four, in order.
    pub const ALL: [Self; 4] = [Self::C1, Self::C2, Self::C3, Self::C4];
}

/// The backend `levels` with these corrections undone.
pub fn without(name: &str, summary: &str, corrections: &[Correction]) -> Backend {
    let departures = Departures {
        absurd_is_star: corrections.contains(&Correction::C1),
        bare_star: corrections.contains(&Correction::C2),
        any_motive: corrections.contains(&Correction::C3),
        raw_step: corrections.contains(&Correction::C4),
        relevant_proofs: false,
    };
    Backend::new(name, summary, move || Model::new(departures))
}

/// The backend `levels` with the paper's proof-relevant model, in which a proof is its content.
pub fn proof_relevant() -> Backend {
    let departures = Departures { relevant_proofs: true, ..Departures::default() };
    Backend::new("proof-relevant", "`levels`, with proofs kept", move || Model::new(departures))
}

/// The backend `glued` in the theory of Coq and Agda, whose enumerations have no eta rules.
pub fn without_enumeration_eta() -> Box<dyn Normaliser> {
    Box::new(Recipe::glued("").under(Strain::NoEnumerationEta).start())
}

/// Reifies `term` once with `levels`, and reads that one value back at each of these numbers of
/// levels below the context.
pub fn read_back_deeper(
    context: &[Entry],
    term: &Term,
    ty: &Term,
    deeper: &[u32],
    meter: &mut Meter,
) -> Result<Vec<Term>> {
    let mut model = Model::default();
    context.iter().try_for_each(|entry| model.push(entry, meter))?;
    model.read_back_at(term, ty, deeper, meter)
}

/// Writes a normal form of `nodes` nodes to fresh memory, as `compiled` gets it, and computes
/// nothing: the floor under any normaliser that builds its whole output.
pub fn write_only(nodes: usize, meter: &mut Meter) -> Result<Term> {
    crate::compiled::write_only(nodes, meter)
}

/// A normaliser that is not good: it gives every term back as it is.
pub fn unchanged() -> Backend {
    Backend::new("unchanged", "normalises nothing", || Unchanged)
}

struct Unchanged;

impl Normaliser for Unchanged {
    fn push(&mut self, _: &Entry, _: &mut Meter) -> Result<()> {
        Ok(())
    }

    fn pop(&mut self) {}

    fn normalise(&mut self, term: &Term, _: &Term, _: &mut Meter) -> Result<Term> {
        Ok(term.clone())
    }

    fn normalise_type(&mut self, ty: &Term, _: &mut Meter) -> Result<Term> {
        Ok(ty.clone())
    }

    fn normalise_untyped(&mut self, term: &Term, _: &mut Meter) -> Result<Term> {
        Ok(term.clone())
    }
}
