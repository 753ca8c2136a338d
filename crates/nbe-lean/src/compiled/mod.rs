//! `compiled`: the [machine](crate::machine), on code that has first been run on variables.
//!
//! | Read | For |
//! |---|---|
//! | `uses` | how often each variable is used, and dropping what is not |
//! | `simplify`, `eliminate` | beta, unfolding, and a case of a known constructor |
//! | `recursion` | a recursor with no table of earlier results, and with all its arguments at once |
//! | `demand` | what is sure to be needed, and so takes no thunk |
//!
//! Each rewrite is a conversion, or one on each constructor that a closed value can be. None looks at a name or an attribute.

mod demand;
mod eliminate;
mod recursion;
mod simplify;
mod uses;

use crate::closed::{Computer, Program, UBig};
use crate::machine::expr::{Code, Expr, Global};
use crate::machine::{self, Compiler, Erasure, Machine, Source, Translator};
use nbe_kernel::export::{ConstantId, TermId};
use nbe_meter::{Meter, Result, deeper};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use uses::Uses;

/// A definition is simplified until nothing changes, or so many times.
const MOST_ROUNDS: u32 = 8;

/// A switch for each technique. With all off, this is `machine`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub erases: bool,
    pub unwraps: bool,
    pub simplifies: bool,
    pub drops_tables: bool,
    pub finds_demand: bool,
}

/// A global that has been compiled.
struct Definition {
    code: Code,
    size: u32,
    /// That code with what is eager marked, and for each of its parameters whether it is sure to be needed.
    eager: Code,
    demands: Vec<bool>,
}

struct Optimiser {
    translator: Translator,
    settings: Settings,
    uses: Uses,
    /// It has `None` for one that is being compiled.
    definitions: FxHashMap<Global, Option<Rc<Definition>>>,
    /// The code of each closed part that has been made a global.
    floated: FxHashMap<Global, Code>,
}

impl Optimiser {
    fn definition(
        &mut self,
        global: Global,
        program: &Program,
        meter: &mut Meter,
    ) -> Result<Option<Rc<Definition>>> {
        if let Some(definition) = self.definitions.get(&global) {
            return Ok(definition.clone());
        }
        self.definitions.insert(global, None);
        let definition = deeper(|| self.compile(global, program, meter));
        self.definitions.remove(&global);
        let definition = Some(Rc::new(definition?));
        self.definitions.insert(global, definition.clone());
        Ok(definition)
    }

    fn compile(
        &mut self,
        global: Global,
        program: &Program,
        meter: &mut Meter,
    ) -> Result<Definition> {
        let code = match self.floated.get(&global) {
            Some(code) => code.clone(),
            None => self.translator.translate(global, program, meter)?,
        };
        let mut code = self.uses.count(&code);
        if self.settings.simplifies {
            code = self.simplify_often(code, program, meter)?;
        }
        let code = self.translator.with_owner(global, code, program, meter);
        let (eager, demands) = match self.settings.finds_demand {
            true => demand::mark(self, &code, meter)?,
            false => (code.clone(), Vec::new()),
        };
        Ok(Definition { size: code.size(), code, eager, demands })
    }

    fn simplify_often(
        &mut self,
        mut code: Code,
        program: &Program,
        meter: &mut Meter,
    ) -> Result<Code> {
        let mut room = simplify::ROOM;
        for _ in 0..MOST_ROUNDS {
            let (simpler, mut has_changed) =
                simplify::simplify(self, &code, &mut room, program, meter)?;
            code = self.uses.count(&simpler);
            if self.settings.drops_tables {
                let (direct, is_new) = recursion::make_direct(self, &code, meter)?;
                code = self.uses.count(&direct);
                has_changed |= is_new;
            }
            if !has_changed {
                break;
            }
        }
        // Then a field can be taken of an instance, and no work is copied.
        Ok(if let Expr::Make(..) = *code { code.map(|field| self.float(field)) } else { code })
    }

    /// An atom for some closed code.
    fn float(&mut self, code: &Code) -> Code {
        if code.is_atom() {
            return code.clone();
        }
        let global = self.translator.global(Source::Other);
        self.floated.insert(global, code.clone());
        Expr::Global(global).into()
    }
}

impl Compiler for Optimiser {
    fn translator(&mut self) -> &mut Translator {
        &mut self.translator
    }

    fn code(&mut self, global: Global, program: &Program, meter: &mut Meter) -> Result<Code> {
        let definition = self.definition(global, program, meter)?;
        Ok(definition.map_or_else(Code::unknown, |definition| definition.eager.clone()))
    }
}

/// Few computations look into a proof, as well-founded recursion does. So proofs are erased until one gives up.
pub(crate) struct Compiled {
    without_proofs: Option<Machine<Optimiser>>,
    with_proofs: Machine<Optimiser>,
}

impl Compiled {
    pub fn new(settings: Settings, of_machine: machine::Settings) -> Self {
        let machine = |erasure| {
            let translator = Translator::new(erasure, settings.unwraps);
            let (uses, definitions, floated) = Default::default();
            Machine::new(Optimiser { translator, settings, uses, definitions, floated }, of_machine)
        };
        Self {
            without_proofs: settings.erases.then(|| machine(Erasure::TypesAndProofs)),
            with_proofs: machine(if settings.erases { Erasure::Types } else { Erasure::Nothing }),
        }
    }
}

impl Computer for Compiled {
    fn compute(
        &mut self,
        program: &Program,
        term: TermId,
        meter: &mut Meter,
    ) -> Result<Option<UBig>> {
        if let Some(machine) = &mut self.without_proofs
            && let Some(answer) = machine.compute(program, term, meter)?
        {
            return Ok(Some(answer));
        }
        self.without_proofs = None;
        self.with_proofs.compute(program, term, meter)
    }

    fn take_samples(&mut self) -> Vec<(Vec<ConstantId>, u64)> {
        self.without_proofs.as_mut().unwrap_or(&mut self.with_proofs).take_samples()
    }
}
