//! Any program as a backend. `docs/protocol.md` says what it is sent, and what it must reply.
//!
//! `wire` is the text of terms, `process` one running program, and `client` the requests to it. Here the
//! trait's calls become requests, with whatever the client has not declared taken out.

mod client;
mod process;
mod wire;

use client::{Client, Pool, Reply};
use nbe_core::{
    Backend, ClientFault, Entry, Error, Feature, Index, Level, Meter, Node, Normaliser, Result,
    Term, Tree, deeper,
};
use std::sync::Arc;
use std::time::Duration;

/// How to start a normaliser that is a program of its own.
///
/// ```no_run
/// let mine = nbe_backends::External::new("mine", "python3 mine.py").backend()?;
/// # Ok::<(), nbe_backends::ExternalError>(())
/// ```
#[derive(Clone, Debug)]
pub struct External {
    name: String,
    command: String,
    timeout: Duration,
    is_hasty: bool,
}

/// Why a program cannot be a backend.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExternalError(String);

impl std::fmt::Display for ExternalError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ExternalError {}

impl External {
    /// A backend with this name, which is `command` run by `sh`. It has ten seconds for each reply.
    pub fn new(name: &str, command: &str) -> Self {
        Self {
            name: name.into(),
            command: command.into(),
            timeout: Duration::from_secs(10),
            is_hasty: false,
        }
    }

    /// With this long for each reply.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// For the tester, whose questions are all small: once the program has hung, it gets only a few times as
    /// long as its slowest reply took, so that shrinking is quick.
    pub fn hasty(self) -> Self {
        Self { is_hasty: true, ..self }
    }

    /// Starts the program, and asks for its features. It is ended when the last copy of the backend is dropped.
    pub fn backend(self) -> Result<Backend, ExternalError> {
        let refuse =
            |why: String| ExternalError(format!("the external backend {:?} {why}", self.name));
        if self.name.is_empty()
            || !self.name.chars().all(|c| c.is_alphanumeric() || "-_.+".contains(c))
        {
            return Err(refuse("needs a name of letters, digits, `-`, `_`, `.` and `+`".into()));
        }
        let pool =
            Arc::new(Pool::start(&self.command, self.timeout, self.is_hasty).map_err(refuse)?);
        let features = pool.abilities.features;
        let make = move || Adapter {
            client: Client::new(pool.clone()),
            images: Vec::new(),
            levels: Vec::new(),
        };
        Ok(Backend::new(&self.name, &self.command, make).within(features).external())
    }
}

struct Adapter {
    client: Client,
    /// For each entry of our context: what stands for it in the client's, and how long that was then.
    images: Vec<(Tree, u32)>,
    /// For each entry of the client's context, its level in ours.
    levels: Vec<Level>,
}

impl Adapter {
    /// A term in the client's context, with only what it has declared.
    fn lower(&self, term: &Term, meter: &mut Meter) -> Result<Tree> {
        let (abilities, ours) = (self.client.abilities(), Level(self.images.len() as u32));
        if !abilities.features.are_typed() || !abilities.features.cover(term) {
            return Err(Error::Unsupported);
        }
        let mut tree = Tree::in_scope(term, ours, meter)?;
        if !abilities.has_substitutions || self.images.len() != self.levels.len() {
            tree = tree.map_free(meter, &mut |index, depth, meter| {
                let (image, length) = &self.images[ours.level_of(index)?.0 as usize];
                image.shift(self.levels.len() as u32 - length + depth, meter)
            })?;
        }
        meter.spend(tree.size() as u32)?;
        Ok(simplified(&tree, abilities))
    }

    fn ask(&mut self, verb: &str, terms: &[&Term], meter: &mut Meter) -> Result<Reply> {
        let terms = terms
            .iter()
            .map(|term| self.lower(term, meter)?.to_term(meter))
            .collect::<Result<Vec<_>>>()?;
        self.client.ask(verb, &terms, meter)
    }

    fn normal_form(&mut self, verb: &str, terms: &[&Term], meter: &mut Meter) -> Result<Term> {
        let (normal, theirs) =
            (self.ask(verb, terms, meter)?.term(meter)?, Level(self.levels.len() as u32));
        let normal =
            Tree::in_scope(&normal, theirs, meter).map_err(|error| out_of_scope(error, meter))?;
        let ours = Level(self.images.len() as u32);
        let raise = &mut |index, depth, _: &mut Meter| {
            Ok(Tree::var(ours.index_of(self.levels[theirs.level_of(index)?.0 as usize])?.0 + depth))
        };
        normal.map_free(meter, raise)?.to_term(meter)
    }

    /// Each term closed by one number of lambdas, and that number.
    fn ask_untyped(
        &mut self,
        verb: &str,
        terms: &[&Term],
        meter: &mut Meter,
    ) -> Result<(Reply, usize)> {
        let free = terms
            .iter()
            .try_fold(0, |free, term| term.untyped_scope().map(|scope| scope.max(free)))?;
        if !self.client.abilities().features.has(Feature::Untyped) {
            return Err(Error::Unsupported);
        }
        meter.spend(free)?;
        let closed =
            terms.iter().map(|term| term.under_lambdas(free)).collect::<Result<Vec<_>>>()?;
        Ok((self.client.ask(verb, &closed, meter)?, free as usize))
    }
}

fn out_of_scope(error: Error, meter: &mut Meter) -> Error {
    if error != Error::IllScoped {
        return error;
    }
    meter.remark("a variable in its result is out of scope".into());
    Error::Client(ClientFault::Nonsense)
}

/// Without `let` and annotations, unless the client has them.
fn simplified(term: &Tree, abilities: &client::Abilities) -> Tree {
    let part = |part| deeper(|| simplified(part, abilities));
    match term.parts() {
        (Node::Let, [_, value, body]) if !abilities.has_let => {
            Tree::new(Node::Lambda, [part(body)]).apply(&part(value))
        }
        (Node::Annotate, [subject, _]) if !abilities.has_annotations => part(subject),
        (_, []) => term.clone(),
        (_, children) => term.with_children(children.iter().map(part)),
    }
}

impl Normaliser for Adapter {
    fn push(&mut self, Entry { ty, value }: &Entry, meter: &mut Meter) -> Result<()> {
        let (ty, value) = (
            self.lower(ty, meter)?,
            value.as_ref().map(|value| self.lower(value, meter)).transpose()?,
        );
        let image = match value {
            Some(value) if !self.client.abilities().has_definitions => value,
            _ => {
                let entry = [Some(ty), value].into_iter().flatten().map(|part| part.to_term(meter));
                let entry = entry.collect::<Result<Vec<_>>>()?;
                self.client.push(&entry, meter)?;
                self.levels.push(Level(self.images.len() as u32));
                Tree::leaf(Node::Var(Index(0)))
            }
        };
        self.images.push((image, self.levels.len() as u32));
        Ok(())
    }

    fn pop(&mut self) {
        self.images.pop();
        if self.levels.pop_if(|level| level.0 as usize == self.images.len()).is_some() {
            self.client.pop();
        }
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form("normalise", &[term, ty], meter)
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form("normalise-type", &[ty], meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        let (reply, free) = self.ask_untyped("normalise-untyped", &[term], meter)?;
        let closed = reply.term(meter)?;
        if closed.untyped_scope() != Ok(0)
            || closed.nodes().take_while(|node| *node == Node::Lambda).count() < free
        {
            meter.remark(
                "its result is not a closed untyped term under the lambdas that it was sent".into(),
            );
            return Err(Error::Client(ClientFault::Nonsense));
        }
        if free == 0 { Ok(closed) } else { Term::from_nodes(closed.nodes().skip(free)) }
    }

    fn convert(&mut self, left: &Term, right: &Term, ty: &Term, meter: &mut Meter) -> Result<bool> {
        match self.ask("convert", &[left, right, ty], meter)?.verdict(meter)? {
            Some(is_equal) => Ok(is_equal),
            None => Ok(self.normalise(left, ty, meter)? == self.normalise(right, ty, meter)?),
        }
    }

    fn convert_types(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        match self.ask("convert-types", &[left, right], meter)?.verdict(meter)? {
            Some(is_equal) => Ok(is_equal),
            None => Ok(self.normalise_type(left, meter)? == self.normalise_type(right, meter)?),
        }
    }

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        match self.ask_untyped("convert-untyped", &[left, right], meter)?.0.verdict(meter)? {
            Some(is_equal) => Ok(is_equal),
            None => {
                Ok(self.normalise_untyped(left, meter)? == self.normalise_untyped(right, meter)?)
            }
        }
    }
}
