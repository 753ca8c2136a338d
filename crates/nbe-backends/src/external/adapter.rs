//! The trait's calls as requests, with whatever the client has not declared taken out.

use super::abilities::Abilities;
use super::client::{Client, Reply, fail};
use super::named::Named;
use super::wire;
use nbe_core::{
    Builder, ClientFault, Entry, Error, Feature, Index, Level, Meter, Node, Normaliser, Result,
    Term, Tree, deeper,
};

pub(super) struct Adapter {
    client: Client,
    /// For each entry of our context: what stands for it in the client's, and how long that was then.
    images: Vec<(Tree, u32)>,
    /// For each entry of the client's context, its level in ours.
    levels: Vec<Level>,
}

/// Here no two variables in scope share a name. Only the tester makes names clash.
fn name(level: usize) -> String {
    format!("x{level}")
}

impl Adapter {
    pub fn new(client: Client) -> Self {
        Self { client, images: Vec::new(), levels: Vec::new() }
    }

    /// The line for terms in a client's context of this length.
    fn request(&self, verb: &str, pushed: Option<&str>, terms: &[Term], length: usize) -> String {
        let has_names = self.client.abilities().has_names;
        let scope: Vec<_> = (0..if has_names { length } else { 0 }).map(name).collect();
        let spell = |term| match has_names {
            true => Named::new(term, &scope, |_, scope| name(scope.len())),
            false => Named::nameless(term),
        };
        wire::request(
            verb,
            pushed.filter(|_| has_names),
            &terms.iter().map(spell).collect::<Vec<_>>(),
        )
    }

    /// The term in a reply, in a client's context of this length.
    fn term(&self, reply: Reply, length: usize, meter: &mut Meter) -> Result<Term> {
        let Reply::Ok(text) = reply else { return Err(Error::Unsupported) };
        let term = if self.client.abilities().has_names {
            let scope: Vec<_> = (0..length).map(name).collect();
            Named::parse(&text, true).and_then(|named| named.indexed(&scope))
        } else {
            let mut builder = Builder::default();
            wire::read(&text, false, |word| builder.push(word.node).map_err(|why| why.to_string()))
                .and_then(|()| builder.finish().map_err(|why| why.to_string()))
        };
        term.map_err(|why| fail(ClientFault::Nonsense, why, meter))
    }

    /// A client that declines a conversion is judged by its normal forms, if each term has only one.
    fn typed_verdict(
        &mut self,
        verb: &str,
        terms: &[&Term],
        meter: &mut Meter,
    ) -> Result<Option<bool>> {
        match verdict(self.ask(verb, terms, meter)?, meter)? {
            None if !self.client.abilities().is_eta_long => Err(Error::Unsupported),
            verdict => Ok(verdict),
        }
    }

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
        self.client.ask(&self.request(verb, None, &terms, self.levels.len()), meter)
    }

    fn normal_form(&mut self, verb: &str, terms: &[&Term], meter: &mut Meter) -> Result<Term> {
        let (reply, theirs) = (self.ask(verb, terms, meter)?, Level(self.levels.len() as u32));
        let normal = self.term(reply, self.levels.len(), meter)?;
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
        Ok((self.client.ask(&self.request(verb, None, &closed, 0), meter)?, free as usize))
    }
}

/// `None` if it was declined.
fn verdict(reply: Reply, meter: &mut Meter) -> Result<Option<bool>> {
    let Reply::Ok(text) = reply else { return Ok(None) };
    match text.trim() {
        "yes" => Ok(Some(true)),
        "no" => Ok(Some(false)),
        other => Err(fail(
            ClientFault::Nonsense,
            format!("it said `{other:.40}` for `yes` or `no`"),
            meter,
        )),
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
fn simplified(term: &Tree, abilities: &Abilities) -> Tree {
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
                let verb = if entry.len() == 1 { "push" } else { "define" };
                let length = self.levels.len();
                self.client.push(self.request(verb, Some(&name(length)), &entry, length), meter)?;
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
        let closed = self.term(reply, 0, meter)?;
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
        match self.typed_verdict("convert", &[left, right, ty], meter)? {
            Some(is_equal) => Ok(is_equal),
            None => Ok(self.normalise(left, ty, meter)? == self.normalise(right, ty, meter)?),
        }
    }

    fn convert_types(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        match self.typed_verdict("convert-types", &[left, right], meter)? {
            Some(is_equal) => Ok(is_equal),
            None => Ok(self.normalise_type(left, meter)? == self.normalise_type(right, meter)?),
        }
    }

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        match verdict(self.ask_untyped("convert-untyped", &[left, right], meter)?.0, meter)? {
            Some(is_equal) => Ok(is_equal),
            None => {
                Ok(self.normalise_untyped(left, meter)? == self.normalise_untyped(right, meter)?)
            }
        }
    }
}
