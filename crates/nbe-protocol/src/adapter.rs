//! The trait's calls as requests. A client with no definitions gets each value put in at its uses.

use crate::client::fail;
use crate::dialogue::{Dialogue, verdict};
use crate::named::Named;
use crate::wire::{self, Verb};
use nbe_core::{
    Builder, ClientFault, Entry, Error, Feature, Level, Meter, Node, Normaliser, Result, Term, Tree,
};

pub(crate) struct Adapter {
    dialogue: Dialogue,
    /// For each entry of our context: what stands for it in the client's, and how long that was then.
    images: Vec<(Tree, u32)>,
    /// For each entry of the client's context, its level in ours.
    levels: Vec<Level>,
}

/// Here no two variables in scope share a name. Only the tester makes names clash.
fn name(level: usize) -> String {
    format!("x{level}")
}

fn scope(length: usize) -> Vec<String> {
    (0..length).map(name).collect()
}

fn nonsense(why: impl Into<String>, meter: &mut Meter) -> Error {
    fail(ClientFault::Nonsense, why.into(), meter)
}

impl Adapter {
    pub fn new(dialogue: Dialogue) -> Self {
        Self { dialogue, images: Vec::new(), levels: Vec::new() }
    }

    /// A term of a client's context of this length, with names if it wants them.
    fn spelt(&self, term: &Term, length: usize) -> Named {
        match self.dialogue.abilities.has_names {
            true => Named::new(term, &scope(length), |_, scope| name(scope.len())),
            false => Named::nameless(term),
        }
    }

    /// The term in a reply, in a client's context of this length.
    fn read(&self, reply: Option<String>, length: usize, meter: &mut Meter) -> Result<Term> {
        let text = reply.ok_or(Error::Unsupported)?;
        let term = if self.dialogue.abilities.has_names {
            Named::parse(&text, true).and_then(|named| named.indexed(&scope(length)))
        } else {
            let mut builder = Builder::default();
            wire::read(&text, false, |word| builder.push(word.node).map_err(|why| why.to_string()))
                .and_then(|()| builder.finish().map_err(|why| why.to_string()))
        };
        term.map_err(|why| nonsense(why, meter))
    }

    /// A term of our context, in the client's.
    fn lower(&self, term: &Term, meter: &mut Meter) -> Result<Tree> {
        let abilities = self.dialogue.abilities;
        if !abilities.features.are_typed() || !abilities.features.cover(term) {
            return Err(Error::Unsupported);
        }
        let ours = Level(self.images.len() as u32);
        let tree = Tree::in_scope(term, ours, meter)?;
        if abilities.has_substitutions && self.images.len() == self.levels.len() {
            return Ok(tree);
        }
        tree.map_free(meter, &mut |index, depth, meter| {
            let (image, length) = &self.images[ours.level_of(index)?.0 as usize];
            image.shift(self.levels.len() as u32 - length + depth, meter)
        })
    }

    fn typed(&self, terms: &[&Term], meter: &mut Meter) -> Result<Vec<Named>> {
        let spelt = |term: &&Term| {
            Ok(self.spelt(&self.lower(term, meter)?.to_term(meter)?, self.levels.len()))
        };
        terms.iter().map(spelt).collect()
    }

    /// The terms, each closed by one number of lambdas, and that number.
    fn untyped(&self, terms: &[&Term], meter: &mut Meter) -> Result<(Vec<Named>, usize)> {
        let free = terms
            .iter()
            .try_fold(0, |free, term| term.untyped_scope().map(|scope| scope.max(free)))?;
        if !self.dialogue.abilities.features.has(Feature::Untyped) {
            return Err(Error::Unsupported);
        }
        meter.spend(free)?;
        let closed = terms.iter().map(|term| Ok(self.spelt(&term.under_lambdas(free)?, 0)));
        Ok((closed.collect::<Result<_>>()?, free as usize))
    }

    fn normal_form(&mut self, verb: Verb, terms: &[&Term], meter: &mut Meter) -> Result<Term> {
        let reply = self.dialogue.ask(verb, &self.typed(terms, meter)?, meter)?;
        let normal = Tree::from_term(&self.read(reply, self.levels.len(), meter)?, meter)?;
        let [ours, theirs] =
            [self.images.len(), self.levels.len()].map(|length| Level(length as u32));
        if normal.check_scope(theirs).is_err() {
            return Err(nonsense("a variable in its result is out of scope", meter));
        }
        let raise = &mut |index, depth, _: &mut Meter| {
            Ok(Tree::var(ours.index_of(self.levels[theirs.level_of(index)?.0 as usize])?.0 + depth))
        };
        normal.map_free(meter, raise)?.to_term(meter)
    }

    /// `None` if the client declines, and may be judged by its normal forms since each term has only one.
    fn equal(&mut self, verb: Verb, terms: &[Named], meter: &mut Meter) -> Result<Option<bool>> {
        match self.dialogue.ask(verb, terms, meter)? {
            Some(words) => verdict(&words).map(Some).map_err(|why| nonsense(why, meter)),
            None if verb.is_untyped() || self.dialogue.abilities.is_eta_long => Ok(None),
            None => Err(Error::Unsupported),
        }
    }
}

impl Normaliser for Adapter {
    fn push(&mut self, Entry { ty, value }: &Entry, meter: &mut Meter) -> Result<()> {
        let image = match value {
            Some(value) if !self.dialogue.abilities.has_definitions => {
                self.lower(ty, meter).and(self.lower(value, meter))?
            }
            _ => {
                let parts = self.typed(&Vec::from_iter([ty].into_iter().chain(value)), meter)?;
                self.dialogue.declare(&name(self.levels.len()), &parts, meter)?;
                self.levels.push(Level(self.images.len() as u32));
                Tree::var(0)
            }
        };
        self.images.push((image, self.levels.len() as u32));
        Ok(())
    }

    fn pop(&mut self) {
        self.images.pop();
        if self.levels.pop_if(|level| level.0 as usize == self.images.len()).is_some() {
            self.dialogue.pop();
        }
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form(Verb::Normalise, &[term, ty], meter)
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form(Verb::NormaliseType, &[ty], meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        let (terms, free) = self.untyped(&[term], meter)?;
        let reply = self.dialogue.ask(Verb::NormaliseUntyped, &terms, meter)?;
        let closed = self.read(reply, 0, meter)?;
        let lambdas = closed.nodes().take_while(|node| *node == Node::Lambda).count();
        if closed.untyped_scope() != Ok(0) || lambdas < free {
            let why = "its result is not a closed untyped term under the lambdas that it was sent";
            return Err(nonsense(why, meter));
        }
        if free == 0 { Ok(closed) } else { Term::from_nodes(closed.nodes().skip(free)) }
    }

    fn convert(&mut self, left: &Term, right: &Term, ty: &Term, meter: &mut Meter) -> Result<bool> {
        match self.equal(Verb::Convert, &self.typed(&[left, right, ty], meter)?, meter)? {
            Some(is_equal) => Ok(is_equal),
            None => Ok(self.normalise(left, ty, meter)? == self.normalise(right, ty, meter)?),
        }
    }

    fn convert_types(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        match self.equal(Verb::ConvertTypes, &self.typed(&[left, right], meter)?, meter)? {
            Some(is_equal) => Ok(is_equal),
            None => Ok(self.normalise_type(left, meter)? == self.normalise_type(right, meter)?),
        }
    }

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        match self.equal(Verb::ConvertUntyped, &self.untyped(&[left, right], meter)?.0, meter)? {
            Some(is_equal) => Ok(is_equal),
            None => {
                Ok(self.normalise_untyped(left, meter)? == self.normalise_untyped(right, meter)?)
            }
        }
    }
}
