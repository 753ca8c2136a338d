//! From a flat term to code, in linear time.
//!
//! `survey` finds the end of each subterm. `terms` has a rule for each constructor, which looks variables up in the `scope` and
//! adds to the `draft` of a block. `closures` works out what each closure captures, and writes the blocks.

mod closures;
mod draft;
mod place;
mod scope;
mod survey;
mod terms;

pub(super) use place::Place;

use super::runtime::code::{Code, Constant};
use super::runtime::layout::Header;
use closures::Writer;
use nbe_core::{Error, Level, Limit, Meter, Result, Term, Tree};
use scope::Scope;
use terms::Compiler;

/// Fixed points nest, and each is scanned whole. So that compiling stays linear, that stops at this many times the term.
const SCANS: usize = 3;

fn compiler<'a>(
    term: &'a Term,
    context: Option<&'a [Place]>,
    code: &'a mut Code,
    meter: &'a mut Meter,
) -> Result<Compiler<'a>> {
    meter.spend(term.size() as u32)?;
    meter.reserve(32 * term.size())?;
    // An operand has thirty bits for a slot, and a closure may capture a few dozen words for each node.
    Limit::Nodes.admit((code.operands.len() + code.blocks.len() + term.size()) as u64)?;
    let (ends, needed) = survey::survey(term, context.is_some())?;
    let length = context.map_or(needed.unwrap_or(0), |context| context.len() as u32);
    match needed {
        Some(needed) if needed > length => return Err(Error::IllScoped),
        Some(_) => {}
        None => _ = Tree::in_scope(term, Level(length), meter)?,
    }
    Ok(Compiler {
        words: term.packed(),
        ends,
        context,
        free: Default::default(),
        scope: Scope::new(length),
        writer: Writer::new(code, context.is_some()),
        scanning_left: SCANS * term.size(),
        meter,
    })
}

/// Appends the code of a term. Gives the block of its thunk, and the length of the context that it lives in.
pub(super) fn thunk(
    term: &Term,
    context: Option<&[Place]>,
    code: &mut Code,
    meter: &mut Meter,
) -> Result<(Header, Level)> {
    let mut compiler = compiler(term, context, code, meter)?;
    Ok((compiler.closed_thunk()?, Level(compiler.scope.context)))
}

/// Appends the code of a definition, and a constant for it.
pub(super) fn definition(
    term: &Term,
    context: &[Place],
    code: &mut Code,
    meter: &mut Meter,
) -> Result<Place> {
    let mut compiler = compiler(term, Some(context), code, meter)?;
    match compiler.closed_function()? {
        Some(function) => Ok(function),
        None => compiler
            .closed_thunk()
            .map(|thunk| Place::constant(code, Constant::Closed(thunk), None)),
    }
}
