//! `machine`: a call-by-need environment machine for closed terms, with its own stack and a copying collector.
//!
//! | Read | For |
//! |---|---|
//! | `expr` | its language |
//! | `translate`, `constants`, `kinds` | from Lean's terms to that |
//! | `lower`, `instructions` | from that to instructions |
//! | `heap`, `state`, `run` | values, calls and returns, and the loop |
//!
//! Where it meets what it does not know, it gives up. It never finds that a term is stuck.

mod constants;
pub(crate) mod expr;
mod heap;
mod instructions;
mod kinds;
mod lower;
mod run;
mod state;
mod translate;

pub(crate) use translate::{Erasure, Source, Translator};

use crate::closed::{Computer, Program, UBig};
use expr::{Code, Global};
use instructions::{Body, Listing};
use nbe_kernel::export::{ConstantId, TermId};
use nbe_meter::{Error, Meter, Result};
use run::Exit;
use state::State;

/// Where the machine gets the code of a global.
pub(crate) trait Compiler {
    fn translator(&mut self) -> &mut Translator;
    fn code(&mut self, global: Global, program: &Program, meter: &mut Meter) -> Result<Code>;
}

/// It gives each term as it is written.
impl Compiler for Translator {
    fn translator(&mut self) -> &mut Translator {
        self
    }

    fn code(&mut self, global: Global, program: &Program, meter: &mut Meter) -> Result<Code> {
        let code = self.translate(global, program, meter)?;
        Ok(self.with_owner(global, code, program, meter))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// Whether a number below 2^61 takes no memory.
    pub unboxes: bool,
    /// It collects once it has made so many bytes, or twice as many as were live.
    pub collects_after: Option<usize>,
}

pub(crate) struct Machine<C> {
    compiler: C,
    listing: Listing,
    state: State,
    /// The term whose computation has been put down, if any.
    in_hand: Option<TermId>,
}

impl<C: Compiler> Machine<C> {
    pub fn new(compiler: C, settings: Settings) -> Self {
        Self { compiler, listing: Listing::default(), state: State::new(settings), in_hand: None }
    }

    /// Globals keep their values from the last computation, unless that has left some thunks half done.
    fn begin(&mut self, term: TermId, meter: &mut Meter) -> Result<()> {
        if self.in_hand.is_some() {
            meter.spend(self.listing.statics.len() as u32)?;
            self.state = State::new(self.state.settings);
        }
        let global = self.compiler.translator().global(Source::Term(term));
        let operand = self.listing.global(global);
        let start = self.listing.add(instructions::Operation::Return(operand), 0);
        self.listing.add_starts();
        self.state.begin(start);
        self.in_hand = Some(term);
        Ok(())
    }

    fn lower(&mut self, function: u32, program: &Program, meter: &mut Meter) -> Result<()> {
        let code = match &self.listing.functions[function as usize].body {
            Body::Global(global) => self.compiler.code(*global, program, meter)?,
            Body::Inner { code, .. } => code.clone(),
        };
        lower::lower(&mut self.listing, function, &code, meter)
    }
}

impl<C: Compiler> Computer for Machine<C> {
    fn compute(
        &mut self,
        program: &Program,
        term: TermId,
        meter: &mut Meter,
    ) -> Result<Option<UBig>> {
        if self.in_hand != Some(term) {
            self.begin(term, meter)?;
        }
        loop {
            match self.state.run(&self.listing, meter) {
                Exit::Lower(function) => self.lower(function, program, meter)?,
                Exit::Done(value) => {
                    self.in_hand = None;
                    return Ok(self.state.heap.number(value).map(|number| number.into_owned()));
                }
                Exit::Failed(error @ (Error::OutOfFuel(_) | Error::OutOfMemory(_))) => {
                    return Err(error);
                }
                Exit::Stuck | Exit::Failed(_) => {
                    (self.state, self.in_hand) = (State::new(self.state.settings), None);
                    return Ok(None);
                }
            }
        }
    }

    fn take_samples(&mut self) -> Vec<(Vec<ConstantId>, u64)> {
        self.state.samples.drain().collect()
    }
}
