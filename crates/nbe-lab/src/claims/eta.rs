//! Beta and eta as two phases, in either order.

use super::{Design, Evidence, Verdict, backend};
use crate::harness::table::{Table, cells, yes_or_no};
use crate::workloads::program::{Program, meter, tree};
use nbe_core::{Index, Node, Result, Term, Tree};

pub(super) const NO_PHASE_SEPARATION: Design = Design {
    section: "1, 4.3",
    title: "With singletons, eta cannot be a separate phase",
    statement: "Eta-expansion cannot wait until after beta, because expanding at a singleton makes new redexes. Nor can it come \
        first, because the shape of a type may not be known until it is evaluated.",
    experiment: "Run a beta normaliser that knows no types, and an eta-expander that reduces nothing, in both orders. After beta \
        the expander is given normal types; before it, types as written. The test is that beta-first misses the normal form of \
        some term. Only that half is due to singletons: eta-first fails at any computed type, as the last row, which has none, shows.",
    control: "The same terms with each singleton replaced by what it abbreviates, and a term of a computed type.",
    documented: Verdict::Reproduced,
    standing: super::AS_PRINTED,
    run,
};

const WITH_SINGLETONS: [&str; 2] = [
    "assume A : U assume a : A assume f : {\\x. x : A -> A} normalise f a : A",
    "assume A : U assume T : {A -> A : U} assume t : T normalise t : T",
];

const WITHOUT: [&str; 3] = [
    "assume A : U assume a : A normalise (\\x. x : A -> A) a : A",
    "assume A : U assume t : A -> A normalise t : A -> A",
    "assume A : U assume t : A -> A normalise t : (\\X. X -> X : U -> U) A",
];

fn run() -> Evidence {
    let mut table =
        Table::new(["term", "normal form", "beta, then eta", "right", "eta, then beta", "right"]);
    let mut beta_first_fails = |texts: &[&str]| {
        let mut failed = [false; 2];
        for program in texts.iter().map(|text| Program::new(text)) {
            let normal = program
                .normalise(&mut *backend("levels").start(), &mut meter())
                .expect("it normalises");
            let results = [beta_then_eta, eta_then_beta]
                .map(|order| order(&program).expect("the examples are lambda terms"));
            let mut row = cells![
                format!("{} : {}", program.show(&program.term), program.show(&program.ty)),
                program.show(&normal)
            ];
            for (result, failed) in results.iter().zip(&mut failed) {
                *failed |= *result != normal;
                row.extend(cells![program.show(result), yes_or_no(*result == normal)]);
            }
            table.row(row);
        }
        failed[0]
    };
    let (subject_passes, control_passes) =
        (beta_first_fails(&WITH_SINGLETONS), beta_first_fails(&WITHOUT));
    let listing = WITH_SINGLETONS.iter().chain(&WITHOUT).map(|text| format!("{text}\n")).collect();
    Evidence {
        subject_passes,
        control_passes,
        figures: vec![table],
        listing,
        ..Evidence::default()
    }
}

fn beta(term: &Tree) -> Result<Term> {
    fn erase(term: &Tree) -> Tree {
        if term.node() == Node::Annotate {
            erase(&term.children()[0])
        } else {
            term.with_children(term.children().iter().map(erase))
        }
    }
    backend("closure").start().normalise_untyped(&erase(term).to_term(&mut meter())?, &mut meter())
}

fn beta_then_eta(program: &Program) -> Result<Term> {
    let (mut normaliser, mut types) = (backend("levels").start(), Vec::new());
    for entry in &program.context {
        types.push(tree(&normaliser.normalise_type(&entry.ty, &mut meter())?));
        normaliser.push(entry, &mut meter())?;
    }
    let ty = tree(&normaliser.normalise_type(&program.ty, &mut meter())?);
    Expander(types).expand(&tree(&beta(&tree(&program.term))?), &ty)?.to_term(&mut meter())
}

fn eta_then_beta(program: &Program) -> Result<Term> {
    let types = program.context.iter().map(|entry| tree(&entry.ty)).collect();
    beta(&Expander(types).expand(&tree(&program.term), &tree(&program.ty))?)
}

/// Eta-expansion by the shape of types as they stand, in a context of these types.
struct Expander(Vec<Tree>);

impl Expander {
    fn expand(&mut self, term: &Tree, ty: &Tree) -> Result<Tree> {
        match (ty.parts(), term.parts()) {
            ((Node::Singleton, [element, tag]), _) => self.expand(element, tag),
            ((Node::Pi, [domain, codomain]), parts) => {
                let body = if let (Node::Lambda, [body]) = parts {
                    body.clone()
                } else {
                    term.shift(1, &mut meter())?.apply(&Tree::var(0))
                };
                self.0.push(domain.clone());
                let body = self.expand(&body, codomain);
                self.0.pop();
                Ok(Tree::new(Node::Lambda, [body?]))
            }
            _ => Ok(self.spine(term)?.0),
        }
    }

    /// An application with its head and arguments expanded, and its type.
    fn spine(&mut self, term: &Tree) -> Result<(Tree, Tree)> {
        let (term, ty) = match term.parts() {
            (Node::Var(Index(index)), _) => (
                term.clone(),
                self.0[self.0.len() - 1 - index as usize].shift(index + 1, &mut meter())?,
            ),
            (Node::Annotate, [subject, ty]) => (self.expand(subject, ty)?, ty.clone()),
            (Node::Apply, [function, argument]) => {
                let (function, ty) = self.spine(function)?;
                let (Node::Pi, [domain, codomain]) = ty.parts() else {
                    return Err(nbe_core::Expected::Function.into());
                };
                (
                    function.apply(&self.expand(argument, domain)?),
                    codomain.instantiate(argument, &mut meter())?,
                )
            }
            _ => return Err(nbe_core::Expected::Untyped.into()),
        };
        match ty.parts() {
            (Node::Singleton, [element, tag]) => Ok((self.expand(element, tag)?, tag.clone())),
            _ => Ok((term, ty)),
        }
    }
}
