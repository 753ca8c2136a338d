//! From a flat term to code, in linear time.
//!
//! Annotations, proofs and explicit substitutions leave no code: a substitution only rearranges which
//! slot each index stands for.

use super::code::{
    self, COUNT_SHIFT, FLAGS_SHIFT, LINK_EVERY, MOST_OPERANDS, MOST_PARAMETERS, operand,
};
use super::value::{self, Value};
use nbe_core::{Error, Index, Level, Limit, Meter, Node, Result, Term, Tree, deeper};
use smallvec::SmallVec;

/// A position in the term.
type At = usize;

/// What an index stands for.
#[derive(Clone, Copy)]
enum Place {
    Slot { depth: u32, slot: u32 },
    Constant(Value),
}

/// What a slot of a `LET` is filled with.
#[derive(Clone, Copy)]
enum Binding {
    Value(At),
    /// The dummy of a `where`, with this type.
    Dummy(At),
}

#[derive(Clone, Default)]
struct Scope {
    /// How much of the context is in sight.
    context: u32,
    locals: Vec<Place>,
}

struct Compiler<'a> {
    words: &'a [u32],
    /// For each node, where its subterm ends.
    ends: Vec<u32>,
    /// `None` in the untyped calculus, where a free variable stands for itself.
    context: Option<&'a [Value]>,
    scope: Scope,
    /// The number of frames above the code being written.
    depth: u32,
    code: &'a mut Vec<u32>,
    meter: &'a mut Meter,
}

/// Appends the code of `term`. Gives its operand, and the length of the context that it lives in.
pub(super) fn compile(
    term: &Term,
    context: Option<&[Value]>,
    code: &mut Vec<u32>,
    meter: &mut Meter,
) -> Result<(u32, Level)> {
    meter.spend(term.size() as u32)?;
    meter.reserve(16 * term.size())?;
    let (ends, needed) = survey(term, context.is_some())?;
    let length = context.map_or(needed.unwrap_or(0), |context| context.len() as u32);
    match needed {
        Some(needed) if needed > length => return Err(Error::IllScoped),
        Some(_) => {}
        None => _ = Tree::in_scope(term, Level(length), meter)?,
    }
    let scope = Scope { context: length, locals: Vec::new() };
    let operand = Compiler { words: term.packed(), ends, context, scope, depth: 0, code, meter }
        .operand(0)?;
    // An address of code has to fit in the payload of a cell.
    Limit::Nodes.admit(code.len() as u64 + 1)?;
    Ok((operand, Level(length)))
}

/// The end of each subterm, and the length of context needed unless there is a substitution.
fn survey(term: &Term, typed: bool) -> Result<(Vec<u32>, Option<u32>)> {
    let (mut ends, mut scopes) = (vec![0; term.size()], SmallVec::<[u32; 32]>::new());
    let mut explicit = false;
    for (at, node) in term.nodes().enumerate().rev() {
        let mut scope = match node {
            Node::Var(Index(index)) => index + 1,
            Node::Lambda | Node::Apply => 0,
            _ if typed => 0,
            _ => return Err(nbe_core::Expected::Untyped.into()),
        };
        // Packed nodes are taken on trust elsewhere, but the inner loop relies on their limits.
        node.pack()?;
        explicit |= node == Node::Substitute;
        let mut end = at + 1;
        for child in 0..node.arity() {
            scope = scope.max(
                scopes.pop().ok_or(Error::Malformed)?.saturating_sub(node.binds(child).into()),
            );
            end = ends[end] as usize;
        }
        ends[at] = end as u32;
        scopes.push(scope);
    }
    let scope = scopes.pop().ok_or(Error::Malformed)?;
    Ok((ends, (!explicit).then_some(scope)))
}

impl Compiler<'_> {
    fn node(&self, at: At) -> Node {
        Node::unpack(self.words[at])
    }

    fn next(&self, at: At) -> At {
        self.ends[at] as At
    }

    /// Writes an instruction with room for its operands, and gives the address of the first.
    fn instruction(&mut self, opcode: u32, count: usize, operands: usize) -> usize {
        self.code.push((count as u32) << COUNT_SHIFT | opcode);
        self.code.resize(self.code.len() + operands, 0);
        self.code.len() - operands
    }

    fn here(&self, kind: u32) -> u32 {
        (self.code.len() as u32) << operand::SHIFT | kind
    }

    /// What the term stands for, if that needs no code.
    fn atom(&self, at: At) -> Result<Option<Place>> {
        Ok(Some(Place::Constant(match self.node(at) {
            Node::Var(Index(index)) => {
                let locals = &self.scope.locals;
                let Some(outer) = (index as usize).checked_sub(locals.len()) else {
                    return Ok(Some(locals[locals.len() - 1 - index as usize]));
                };
                let level = Level(self.scope.context).level_of(Index(outer as u32))?;
                self.context.map_or(Value::variable(level), |context| context[level.0 as usize])
            }
            Node::Universe => value::UNIVERSE,
            Node::Nat => value::NAT,
            Node::Star | Node::Proof => value::STAR,
            Node::Numeral(value) => Value::numeral(value),
            Node::Enum(size) => Value::enumeration(size),
            Node::Element { index, size } => Value::element(index, size),
            _ => return Ok(None),
        })))
    }

    fn place(&mut self, place: Place) -> u32 {
        let (kind, words) = match place {
            Place::Constant(value) => (operand::CONSTANT, &[value.0][..]),
            Place::Slot { depth, slot } => match self.depth - depth {
                0 => return slot << operand::SHIFT | operand::LOCAL,
                parents if parents <= 2 * LINK_EVERY => {
                    return ((parents - 1) << 8 | slot) << operand::SHIFT | operand::OUTER;
                }
                _ => {
                    let link = depth.div_ceil(LINK_EVERY);
                    (
                        operand::FAR,
                        &[self.depth % LINK_EVERY, link, link * LINK_EVERY - depth, slot][..],
                    )
                }
            },
        };
        let operand = self.here(kind);
        self.code.extend_from_slice(words);
        operand
    }

    /// Writes the term out of line, so the code before it must be complete.
    fn operand(&mut self, mut at: At) -> Result<u32> {
        while self.node(at) == Node::Annotate {
            at += 1;
        }
        if let Some(place) = self.atom(at)? {
            return Ok(self.place(place));
        }
        let operand = self.here(if self.node(at) == Node::Lambda {
            operand::FUNCTION
        } else {
            operand::THUNK
        });
        self.body(at).map(|()| operand)
    }

    /// Fills in the operands of a node's children, from the address `first` on.
    fn children(&mut self, at: At, first: usize, count: usize) -> Result<()> {
        let (node, mut child) = (self.node(at), at + 1);
        for position in 0..count {
            self.code[first + position] = if node.binds(position) {
                let function = self.here(operand::FUNCTION);
                self.lambda(1, child).map(|()| function)?
            } else {
                self.operand(child)?
            };
            child = self.next(child);
        }
        Ok(())
    }

    /// Writes code that evaluates the term, in line.
    fn body(&mut self, at: At) -> Result<()> {
        self.meter.spend(1)?;
        deeper(|| match self.node(at) {
            Node::Lambda => {
                let parameters = (at..)
                    .take(MOST_PARAMETERS)
                    .take_while(|&at| self.node(at) == Node::Lambda)
                    .count();
                self.lambda(parameters, at + parameters)
            }
            _ if self.binding(at).is_some() => self.bindings(at),
            Node::Apply | Node::Var(_) => self.application(at),
            _ => self.typed_body(at),
        })
    }

    #[inline(never)]
    fn typed_body(&mut self, at: At) -> Result<()> {
        let node = self.node(at);
        match node {
            Node::Annotate => self.body(at + 1),
            Node::Fst | Node::Snd => {
                self.instruction(code::PROJECT, usize::from(node == Node::Snd), 0);
                self.body(at + 1)
            }
            Node::Case(1) => self.body(self.next(at + 1)),
            Node::NatRec | Node::Case(_) => {
                let operands = node.arity() - 1;
                let opcode = if node == Node::NatRec { code::NATREC } else { code::CASE };
                let first = self.instruction(opcode, operands - 1, operands);
                if node == Node::Case(0) {
                    self.call(Place::Constant(value::STAR), 0);
                } else {
                    self.body((0..operands).fold(at + 1, |child, _| self.next(child)))?;
                }
                self.children(at, first, operands)
            }
            Node::Substitute => self.substitute(at),
            _ => match value::constructor(node) {
                Some(kind) => {
                    let first = self.instruction(
                        kind << FLAGS_SHIFT | code::BUILD,
                        node.arity(),
                        node.arity(),
                    );
                    self.children(at, first, node.arity())
                }
                None => self
                    .atom(at)?
                    .map(|constant| _ = self.call(constant, 0))
                    .ok_or(Error::Malformed),
            },
        }
    }

    /// Enters a new frame, and a link on top of it if one is due. Gives the depth of the frame.
    fn enter(&mut self) -> u32 {
        self.depth += 1;
        let frame = self.depth;
        debug_assert!(!frame.is_multiple_of(LINK_EVERY), "this depth is a link's");
        if (frame + 1).is_multiple_of(LINK_EVERY) {
            self.instruction(code::LINK, 0, 0);
            self.depth += 1;
        }
        frame
    }

    /// Writes a `LET`. Gives the address of its first operand and the depth of its frame.
    fn enter_let(&mut self, slots: usize) -> (usize, u32) {
        // The values run in the `LET`'s own frame, and their frames come straight on top of it. So it
        // must not be one that a link follows, and an empty frame takes that place.
        if (self.depth + 2).is_multiple_of(LINK_EVERY) {
            self.instruction(code::LET, 0, 0);
            self.enter();
        }
        (self.instruction(code::LET, slots, slots), self.enter())
    }

    fn lambda(&mut self, parameters: usize, body: At) -> Result<()> {
        let (outside, locals) = (self.depth, self.scope.locals.len());
        let start = self.instruction(code::LAMBDA, parameters, 0);
        let depth = self.enter();
        self.scope.locals.extend((1..=parameters as u32).map(|slot| Place::Slot { depth, slot }));
        self.body(body)?;
        let (first, count) = (self.code[start], (self.code[start] >> COUNT_SHIFT) as usize);
        let captures = |word: &u32| word & operand::CAPTURES != 0;
        if first & code::OPCODE == code::CALL
            && !self.code[start + 1..][..=count].iter().any(captures)
        {
            self.code[start - 1] |= code::TRANSIENT;
        }
        self.scope.locals.truncate(locals);
        self.depth = outside;
        Ok(())
    }

    /// A `let`, a `where` or a redex: what it binds, and its body.
    fn binding(&self, at: At) -> Option<(Binding, At)> {
        match self.node(at) {
            Node::Apply if self.node(at + 1) == Node::Lambda => {
                Some((Binding::Value(self.next(at + 1)), at + 2))
            }
            Node::Let => Some((Binding::Value(self.next(at + 1)), self.next(self.next(at + 1)))),
            Node::Where => Some((Binding::Dummy(at + 1), self.next(at + 1))),
            _ => None,
        }
    }

    #[inline(never)]
    fn bindings(&mut self, mut at: At) -> Result<()> {
        let mut bindings = SmallVec::<[Binding; 2]>::new();
        while let Some((binding, body)) =
            self.binding(at).filter(|_| bindings.len() < MOST_OPERANDS)
        {
            bindings.push(binding);
            at = body;
        }
        let outside = self.depth;
        let (first, depth) = self.enter_let(bindings.len());
        self.scope
            .locals
            .extend((1..=bindings.len() as u32).map(|slot| Place::Slot { depth, slot }));
        self.body(at)?;
        for (position, binding) in bindings.into_iter().enumerate().rev() {
            self.scope.locals.pop();
            self.code[first + position] = match binding {
                Binding::Value(value) => self.operand(value)?,
                Binding::Dummy(ty) => {
                    let thunk = self.here(operand::THUNK);
                    let slot = self.instruction(code::DUMMY, 0, 1);
                    self.code[slot] = self.operand(ty)?;
                    thunk
                }
            };
        }
        self.depth = outside;
        Ok(())
    }

    /// Writes a `CALL`, and gives the address of its first argument.
    fn call(&mut self, head: Place, arguments: usize) -> usize {
        let first = self.instruction(code::CALL, arguments, arguments + 1);
        self.code[first] = self.place(head);
        first + 1
    }

    fn application(&mut self, at: At) -> Result<()> {
        let count =
            (at..).take(MOST_OPERANDS).take_while(|&at| self.node(at) == Node::Apply).count();
        let head = at + count;
        let first = match self.atom(head)? {
            Some(head) => self.call(head, count),
            None => {
                let first = self.instruction(code::PUSH, count, count);
                self.body(head).map(|()| first)?
            }
        };
        let mut argument = head;
        for slot in (first..first + count).rev() {
            argument = self.next(argument);
            self.code[slot] = self.operand(argument)?;
        }
        Ok(())
    }

    /// Each term of the substitution gets a frame of its own, filled in after the subject is written.
    fn substitute(&mut self, at: At) -> Result<()> {
        let (outside, mut waiting) = ((self.depth, self.scope.clone()), Vec::new());
        self.substitution(at + 1, &mut waiting)?;
        self.body(self.next(at + 1))?;
        for (slot, term, depth, scope) in waiting {
            (self.depth, self.scope) = (depth, scope);
            self.code[slot] = self.operand(term)?;
        }
        (self.depth, self.scope) = outside;
        Ok(())
    }

    fn substitution(&mut self, at: At, waiting: &mut Vec<(usize, At, u32, Scope)>) -> Result<()> {
        self.meter.spend(1 + self.scope.locals.len() as u32 / 4)?;
        deeper(|| {
            match self.node(at) {
                Node::Empty => self.scope = Scope::default(),
                Node::Weaken if self.scope.locals.pop().is_none() => {
                    self.scope.context =
                        self.scope.context.checked_sub(1).ok_or(Error::IllScoped)?;
                }
                Node::Compose => {
                    self.substitution(at + 1, waiting)?;
                    self.substitution(self.next(at + 1), waiting)?;
                }
                Node::Extend => {
                    let (slot, depth) = self.enter_let(1);
                    waiting.push((slot, self.next(at + 1), depth, self.scope.clone()));
                    self.substitution(at + 1, waiting)?;
                    self.scope.locals.push(Place::Slot { depth, slot: 1 });
                }
                _ => {}
            }
            Ok(())
        })
    }
}
