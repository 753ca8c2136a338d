//! The syntax that the machine runs: the shared flat code, and beside it one operation for each node.
//!
//! An operation only spares the machine a look at the next nodes. Variables stay indices into a list, and a closure
//! keeps its whole environment, unless it is closed and keeps none.

use nbe_core::{At, Code, Form, Index, Level, Meter, Node, Result, Term};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Local(u32),
    Lambda,
    // An application, by what its argument is. The function is the next node.
    ApplyToLocal(u32),
    ApplyToLambda(At),
    ApplyToCode(At),
    /// The argument is closed, or a global.
    ApplyToClosed(At),
    Global(Level),
    /// A free variable of an untyped term.
    Free(Level),
    /// Any other node.
    Typed,
}

#[derive(Default)]
pub(super) struct Program {
    pub code: Code,
    pub operations: Vec<Operation>,
}

impl Program {
    /// Appends a term in a context of this length.
    pub fn load(
        &mut self,
        term: &Term,
        context: Level,
        is_typed: bool,
        meter: &mut Meter,
    ) -> Result<At> {
        let root = self.code.load(term, None, context.into(), meter)?;
        let Self { code, operations } = self;
        let size = code.size(root) as usize;
        meter.reserve(12 * size)?;
        operations.truncate(root.position());
        meter.make_room(operations, size)?;
        operations.resize(root.position() + size, Operation::Typed);
        // How many locals each subterm needs in scope.
        let mut needs = vec![0; size];
        for at in code.places(root).rev() {
            let need = |at: At| needs[at.position() - root.position()];
            let (operation, need) = match code.form(at) {
                Form::Global(level) if is_typed => (Operation::Global(level), 0),
                Form::Global(level) => (Operation::Free(level), 0),
                Form::Node(Node::Var(Index(index))) => (Operation::Local(index), index + 1),
                Form::Node(Node::Lambda) => (Operation::Lambda, need(at.first()).max(1) - 1),
                Form::Node(Node::Apply) => {
                    let [function, argument] = code.parts(at);
                    let operation = match operations[argument.position()] {
                        _ if need(argument) == 0 => Operation::ApplyToClosed(argument),
                        Operation::Local(index) => Operation::ApplyToLocal(index),
                        Operation::Lambda => Operation::ApplyToLambda(argument),
                        _ => Operation::ApplyToCode(argument),
                    };
                    (operation, need(function).max(need(argument)))
                }
                Form::Node(node) => {
                    let children = code.children(at).enumerate();
                    let needs = children.map(|(number, child)| {
                        need(child).saturating_sub(node.binds(number).into())
                    });
                    (Operation::Typed, needs.max().unwrap_or(0))
                }
            };
            (operations[at.position()], needs[at.position() - root.position()]) = (operation, need);
        }
        Ok(root)
    }
}
