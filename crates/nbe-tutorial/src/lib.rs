//! A Krivine machine: normalisation by name, for the untyped calculus only.

#![forbid(unsafe_code)]

use nbe_core::{
    Backend, Builder, Entry, Error, Index, Level, Meter, Node, Normaliser, Result, Shared, Term,
    Tree,
};

/// A list of meanings, innermost first. `Shared` is an `Rc` that is safe to drop at any depth.
type Environment = Option<Shared<Link>>;

struct Link(Meaning, Environment);

#[derive(Clone)]
enum Meaning {
    Variable(Level),
    Closure(Tree, Environment),
}

struct Krivine;

/// The record that the tester and the comparison take.
pub fn backend() -> Backend {
    Backend::new("krivine", "a Krivine machine, by name", || Krivine)
}

impl Normaliser for Krivine {
    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        let free = Level(term.untyped_scope()?);
        let mut pending = vec![(Meaning::Closure(Tree::from_term(term, meter)?, None), free)];
        let (mut out, mut arguments) = (Builder::default(), Vec::new());
        while let Some((mut meaning, mut level)) = pending.pop() {
            while let Meaning::Closure(term, environment) = meaning {
                meter.spend(1)?;
                meaning = match term.parts() {
                    (Node::Apply, [function, argument]) => {
                        arguments.push(Meaning::Closure(argument.clone(), environment.clone()));
                        Meaning::Closure(function.clone(), environment)
                    }
                    (Node::Lambda, [body]) => {
                        let argument = arguments.pop();
                        let bound = argument.clone().unwrap_or(Meaning::Variable(level));
                        if argument.is_none() {
                            out.push(Node::Lambda)?;
                            level = level.next();
                        }
                        Meaning::Closure(body.clone(), Some(Shared::new(Link(bound, environment))))
                    }
                    (Node::Var(index), _) => look_up(&environment, index, free, meter)?,
                    _ => return Err(Error::Malformed),
                };
            }
            if let Meaning::Variable(head) = meaning {
                arguments.iter().try_for_each(|_| out.push(Node::Apply))?;
                out.push(Node::Var(level.index_of(head)?))?;
                pending.extend(arguments.drain(..).map(|argument| (argument, level)));
            }
        }
        out.finish()
    }

    // The typed calls are declined, and the tester and the comparison then skip them.

    fn push(&mut self, _: &Entry, _: &mut Meter) -> Result<()> {
        Err(Error::Unsupported)
    }

    fn pop(&mut self) {}

    fn normalise(&mut self, _: &Term, _: &Term, _: &mut Meter) -> Result<Term> {
        Err(Error::Unsupported)
    }

    fn normalise_type(&mut self, _: &Term, _: &mut Meter) -> Result<Term> {
        Err(Error::Unsupported)
    }
}

fn look_up(
    mut environment: &Environment,
    Index(mut index): Index,
    free: Level,
    meter: &mut Meter,
) -> Result<Meaning> {
    while let Some(link) = environment {
        if index == 0 {
            return Ok(link.0.clone());
        }
        meter.spend(1)?;
        (environment, index) = (&link.1, index - 1);
    }
    free.level_of(Index(index)).map(Meaning::Variable)
}
