//! `compiled`: terms become flat closures for a lazy machine with a copying collector.
//!
//! `compile` writes code for the `runtime`. The `machine` runs it, by `interpret` or as `native` code, and
//! `read_back` writes the normal form straight to the `output`.

mod compile;
mod interpret;
mod machine;
mod native;
mod output;
mod read_back;
mod runtime;

pub(crate) use machine::Rival;
pub(crate) use native::Policy;

use compile::Place;
use machine::{Machine, Store};
use native::Native;
use nbe_core::{Entry, Index, Level, Limit, Meter, Node, Normaliser, Result, Term};
use output::Output;
use runtime::code::{Constant, Extent};

/// Words of an idle array that are held for the next call.
const RETAINED: usize = 1 << 23;

pub(crate) struct Compiled {
    store: Store,
    context: Vec<Place>,
    /// Where the code of each entry begins.
    extents: Vec<Extent>,
    copies: bool,
}

/// What to normalise.
#[derive(Clone, Copy)]
enum Subject<'a> {
    Untyped(&'a Term),
    /// A term at a type, or with none a type.
    Typed(&'a Term, Option<&'a Term>),
}

impl Default for Compiled {
    fn default() -> Self {
        Self::new(Policy::WhenHot, true)
    }
}

impl Compiled {
    /// `copies` lets untyped readback copy the output of a call that it has read before.
    pub fn new(policy: Policy, copies: bool) -> Self {
        let store = Store {
            code: Default::default(),
            memory: Default::default(),
            native: Native::new(policy),
        };
        Self { store, context: Vec::new(), extents: Vec::new(), copies }
    }

    /// With a heap so small that it is collected all the time. Copying would keep native code from running.
    pub fn cramped(policy: Policy) -> Self {
        let mut compiled = Self::new(policy, policy == Policy::Never);
        compiled.store.memory.is_cramped = true;
        compiled
    }

    pub fn normalise_against(
        &mut self,
        term: &Term,
        ty: &Term,
        rival: &mut Rival,
        meter: &mut Meter,
    ) -> Result<Term> {
        self.write(Subject::Typed(term, Some(ty)), Output::default(), Some(rival), meter)
            .map(Output::into_term)
    }

    pub fn convert_against(
        &mut self,
        left: &Term,
        right: &Term,
        ty: &Term,
        rival: &mut Rival,
        meter: &mut Meter,
    ) -> Result<bool> {
        self.equal([left, right].map(|side| Subject::Typed(side, Some(ty))), Some(rival), meter)
    }

    fn normal_form(&mut self, subject: Subject, meter: &mut Meter) -> Result<Term> {
        self.write(subject, Output::default(), None, meter).map(Output::into_term)
    }

    /// The right side is never built: it is compared as it is read, up to the first difference.
    fn equal(
        &mut self,
        [left, right]: [Subject; 2],
        mut rival: Option<&mut Rival>,
        meter: &mut Meter,
    ) -> Result<bool> {
        let left = self.write(left, Output::default(), rival.as_deref_mut(), meter)?;
        Ok(!self.write(right, Output::against(left), rival, meter)?.differs())
    }

    fn write(
        &mut self,
        subject: Subject,
        mut out: Output,
        rival: Option<&mut Rival>,
        meter: &mut Meter,
    ) -> Result<Output> {
        let extent = self.store.code.extent();
        self.store.native.lasting = extent.blocks;
        let result = self.read(subject, &mut out, rival.map(|rival| rival as &mut Rival), meter);
        self.truncate(extent);
        let Store { code, memory, .. } = &mut self.store;
        memory.unwind();
        // A call that failed may have left thunks of the context half done, and may have failed for want of
        // memory, which others then need. So the context starts again from its code.
        if result.is_err()
            || !self.context.is_empty()
                && memory.is_bloated()
                && memory.shrink(code, meter).is_err()
        {
            memory.clear(1 << 16);
        } else if self.context.is_empty() {
            memory.clear(RETAINED);
        }
        if cfg!(debug_assertions) {
            memory.audit(code);
        }
        result.map(|()| out)
    }

    fn read<'a>(
        &'a mut self,
        subject: Subject,
        out: &'a mut Output,
        rival: Option<&'a mut Rival<'a>>,
        meter: &'a mut Meter,
    ) -> Result<()> {
        let code = &mut self.store.code;
        match subject {
            Subject::Untyped(term) => {
                let (thunk, free) = compile::thunk(term, None, code, meter)?;
                Machine::start(&mut self.store, out, rival, meter)?.read_untyped(
                    thunk,
                    free,
                    self.copies,
                )
            }
            Subject::Typed(term, ty) => {
                let (term, level) = compile::thunk(term, Some(&self.context), code, meter)?;
                let ty = ty
                    .map(|ty| compile::thunk(ty, Some(&self.context), code, meter))
                    .transpose()?;
                Machine::start(&mut self.store, out, rival, meter)?.read_typed(
                    term,
                    ty.map(|(ty, _)| ty),
                    level,
                )
            }
        }
    }

    /// What an older constant holds was made by older code, so nothing that is left points past the cut.
    fn truncate(&mut self, extent: Extent) {
        self.store.native.truncate(extent.blocks);
        self.store.memory.constants.truncate(extent.constants);
        self.store.code.truncate(extent);
    }

    fn declare(&mut self, Entry { ty, value }: &Entry, meter: &mut Meter) -> Result<Place> {
        let (code, level) = (&mut self.store.code, Level(self.context.len() as u32));
        let before = code.extent();
        let (ty, _) = compile::thunk(ty, Some(&self.context), code, meter)?;
        let Some(value) = value else {
            return Ok(Place::constant(code, Constant::Variable(ty, level), None));
        };
        code.truncate(before);
        compile::definition(value, &self.context, code, meter)
    }
}

impl Normaliser for Compiled {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        let extent = self.store.code.extent();
        let place = self.declare(entry, meter).inspect_err(|_| self.truncate(extent))?;
        self.context.push(place);
        self.extents.push(extent);
        Ok(())
    }

    fn pop(&mut self) {
        if let Some(extent) = self.extents.pop() {
            self.context.pop();
            self.truncate(extent);
        }
        if self.context.is_empty() {
            self.store.memory.clear(RETAINED);
        }
        if cfg!(debug_assertions) {
            self.store.memory.audit(&self.store.code);
        }
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form(Subject::Typed(term, Some(ty)), meter)
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form(Subject::Typed(ty, None), meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        self.normal_form(Subject::Untyped(term), meter)
    }

    fn convert(&mut self, left: &Term, right: &Term, ty: &Term, meter: &mut Meter) -> Result<bool> {
        self.equal([left, right].map(|side| Subject::Typed(side, Some(ty))), None, meter)
    }

    fn convert_types(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        self.equal([left, right].map(|side| Subject::Typed(side, None)), None, meter)
    }

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        self.equal([left, right].map(Subject::Untyped), None, meter)
    }
}

/// A nest of lambdas around a variable.
pub(crate) fn write_only(nodes: usize, meter: &mut Meter) -> Result<Term> {
    let mut words = Vec::new();
    runtime::huge_pages::reserve(&mut words, Limit::Nodes.admit(nodes as u64)? as usize, meter)?;
    words.resize(nodes.saturating_sub(1), Node::Lambda.pack()?);
    words.push(Node::Var(Index(0)).pack()?);
    Ok(Term::from_packed(words))
}
