//! `compiled`: terms become compact code for a lazy machine whose values live in one arena.
//!
//! `compile` writes the `code`; `eval` is the loop that runs it over the `value`s; `stuck` does what
//! that loop leaves to it at typed neutrals. `read_back` (untyped) and `expand` (typed) write the
//! normal form straight to the `output`, and give back the arena after each finished subterm.

mod code;
mod compile;
mod eval;
mod expand;
mod huge_pages;
mod machine;
mod output;
mod read_back;
mod stuck;
mod value;
mod words;

pub(crate) use machine::Rival;
use machine::{Machine, Store};
use nbe_core::{Entry, Index, Level, Limit, Meter, Node, Normaliser, Result, Term};
use output::Output;
use value::Value;

pub(crate) struct Compiled {
    store: Store,
    context: Vec<Value>,
    extents: Vec<Extent>,
    copies: bool,
}

/// Where the code and the cells of one entry of the context begin.
struct Extent {
    code: usize,
    heap: usize,
    /// The oldest cell updated while this entry was the newest. If that is older than the entry, it
    /// may point past it, and popping the entry cannot free the heap.
    oldest_update: usize,
}

/// What to normalise.
#[derive(Clone, Copy)]
enum Subject<'a> {
    Untyped(&'a Term),
    Type(&'a Term),
    Typed(&'a Term, &'a Term),
}

impl Default for Compiled {
    fn default() -> Self {
        Self::new(true)
    }
}

impl Compiled {
    pub fn normalise_against(
        &mut self,
        term: &Term,
        ty: &Term,
        rival: &mut Rival,
        meter: &mut Meter,
    ) -> Result<Term> {
        let mut out = Output::default();
        self.write(Subject::Typed(term, ty), &mut out, Some(rival), meter).map(|()| out.into_term())
    }

    pub fn convert_against(
        &mut self,
        left: &Term,
        right: &Term,
        ty: &Term,
        rival: &mut Rival,
        meter: &mut Meter,
    ) -> Result<bool> {
        let mut out = Output::default();
        self.write(Subject::Typed(left, ty), &mut out, Some(rival), meter)?;
        out.compare_from_start();
        self.write(Subject::Typed(right, ty), &mut out, Some(rival), meter).map(|()| !out.differs())
    }

    /// `copies` lets untyped readback copy the output of a call that it has read before.
    pub fn new(copies: bool) -> Self {
        Self { store: Store::default(), context: Vec::new(), extents: Vec::new(), copies }
    }

    fn level(&self) -> Level {
        Level(self.context.len() as u32)
    }

    fn write(
        &mut self,
        subject: Subject,
        out: &mut Output,
        rival: Option<&mut Rival>,
        meter: &mut Meter,
    ) -> Result<()> {
        let level = self.level();
        let mut machine = Machine::start(&mut self.store, meter);
        machine.rival = rival.map(|rival| rival as &mut Rival);
        let result = (|| match subject {
            Subject::Untyped(term) => {
                let (value, free) = machine.load_untyped(term)?;
                machine.read_back(value, free, self.copies, out)
            }
            Subject::Type(ty) => {
                let ty = machine.load(ty, &self.context)?;
                machine.expand(ty, value::UNIVERSE, level, out)
            }
            Subject::Typed(term, ty) => {
                let (value, ty) =
                    (machine.load(term, &self.context)?, machine.load(ty, &self.context)?);
                machine.expand(value, ty, level, out)
            }
        })();
        let oldest_update = machine.finish(result.is_ok());
        if let Some(extent) = self.extents.last_mut() {
            extent.oldest_update = extent.oldest_update.min(oldest_update);
        }
        result
    }

    fn normal_form(&mut self, subject: Subject, meter: &mut Meter) -> Result<Term> {
        let mut out = Output::default();
        self.write(subject, &mut out, None, meter).map(|()| out.into_term())
    }

    /// The right side is never built: it is compared as it is read, up to the first difference.
    fn equal(&mut self, left: Subject, right: Subject, meter: &mut Meter) -> Result<bool> {
        let mut out = Output::default();
        self.write(left, &mut out, None, meter)?;
        out.compare_from_start();
        self.write(right, &mut out, None, meter).map(|()| !out.differs())
    }
}

impl Normaliser for Compiled {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        let level = self.level();
        let extent =
            Extent { code: self.store.code.len(), heap: self.store.top, oldest_update: usize::MAX };
        let mut machine = Machine::start(&mut self.store, meter);
        let variable = machine.load(&entry.ty, &self.context).and_then(|ty| match &entry.value {
            Some(value) => machine.load(value, &self.context),
            None => machine.variable(level, ty),
        });
        // If all went well, the code and the cells stay, as part of the context.
        if variable.is_err() {
            machine.finish(false);
        }
        self.context.push(variable?);
        self.extents.push(extent);
        Ok(())
    }

    fn pop(&mut self) {
        let Some(extent) = self.extents.pop() else { return };
        self.context.pop();
        self.store.code.truncate(extent.code);
        if extent.oldest_update >= extent.heap {
            self.store.top = extent.heap;
        } else if let Some(outer) = self.extents.last_mut() {
            outer.oldest_update = outer.oldest_update.min(extent.oldest_update);
        }
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form(Subject::Typed(term, ty), meter)
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form(Subject::Type(ty), meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form(Subject::Untyped(term), meter)
    }

    fn convert(&mut self, left: &Term, right: &Term, ty: &Term, meter: &mut Meter) -> Result<bool> {
        self.equal(Subject::Typed(left, ty), Subject::Typed(right, ty), meter)
    }

    fn convert_types(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        self.equal(Subject::Type(left), Subject::Type(right), meter)
    }

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        self.equal(Subject::Untyped(left), Subject::Untyped(right), meter)
    }
}

/// A nest of lambdas around a variable.
pub(crate) fn write_only(nodes: usize, meter: &mut Meter) -> Result<Term> {
    let mut words = Vec::new();
    huge_pages::reserve(&mut words, Limit::Nodes.admit(nodes as u64)? as usize, meter)?;
    words.resize(nodes.saturating_sub(1), Node::Lambda.pack()?);
    words.push(Node::Var(Index(0)).pack()?);
    Ok(Term::from_packed(words))
}
