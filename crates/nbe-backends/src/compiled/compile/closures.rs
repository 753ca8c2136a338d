//! Writing blocks, and finding what each closure captures.
//!
//! A closure is flat: it holds a copy of each variable that it uses, and nothing else, so it keeps no
//! garbage alive. Under deep binders that could be quadratic. So a closure captures only so many, and
//! reaches any others, which are *far*, through a list that it captures as one.

use crate::compiled::runtime::code::{
    Block, Code, Constant, Far, FarKey, Kind, Operand, Source, WORDS_PER_STEP,
};
use crate::compiled::runtime::layout::{self, FRAME_WORDS, Header};
use crate::compiled::runtime::value::{STAR, Value};
use smallvec::SmallVec;

const MOST_CAPTURED: usize = 32;

/// What is known of an object that never changes.
#[derive(Clone, Copy)]
pub struct Known {
    pub header: Header,
    /// Zero unless it is a function.
    pub arity: u16,
    pub is_fixed_point: bool,
}

/// Where a value is found.
#[derive(Clone, Copy)]
pub enum Place {
    Literal(Value),
    Constant(u32, Option<Known>),
    Variable(u32, Option<Known>),
}

impl Place {
    pub fn constant(code: &mut Code, constant: Constant, known: Option<Known>) -> Self {
        code.constants.push(constant);
        Self::Constant(code.constants.len() as u32 - 1, known)
    }

    pub fn known(self) -> Option<Known> {
        match self {
            Self::Literal(_) => None,
            Self::Constant(_, known) | Self::Variable(_, known) => known,
        }
    }
}

/// What a block pushes.
#[derive(Clone, Copy)]
pub(super) enum Push {
    Argument(Place),
    Frame(Place),
}

struct Variable {
    /// The closures around its binder.
    depth: u32,
    source: Source,
    is_far: bool,
}

/// Stands among captures for the list of far variables.
const LIST: u32 = u32::MAX;
/// Stands in a picture for that list with the block's own variables added, until it is known where that is.
const OWN_LIST: Source = Source::Far(u32::MAX);

/// The closure being compiled: where its captures begin, and the least depth of a far variable used in it.
#[derive(Clone, Copy)]
pub(super) struct Closure {
    captures: usize,
    reach: u32,
}

/// The block being written: where its part of each stack begins.
#[derive(Clone, Copy, Default)]
pub(super) struct Body {
    variables: u32,
    picture: u32,
    pushes: u32,
    look_ups: u32,
    pub betas: u32,
    objects: u32,
}

/// Closures nest, so each list here is a stack, with the part of the innermost on top.
pub(super) struct Writer<'a> {
    pub code: &'a mut Code,
    is_typed: bool,
    depth: u32,
    closure: Closure,
    pub body: Body,
    variables: Vec<Variable>,
    captures: Vec<u32>,
    picture: Vec<Source>,
    pushes: Vec<Push>,
    look_ups: Vec<FarKey>,
}

impl<'a> Writer<'a> {
    pub fn new(code: &'a mut Code, is_typed: bool) -> Self {
        let (closure, body) = (Closure { captures: 0, reach: u32::MAX }, Body::default());
        let (variables, captures, picture, pushes, look_ups) = Default::default();
        Self {
            code,
            is_typed,
            depth: 0,
            closure,
            body,
            variables,
            captures,
            picture,
            pushes,
            look_ups,
        }
    }

    /// Numbers for blocks that are still to be written.
    pub fn reserve(&mut self, blocks: usize) -> Header {
        let first = self.code.blocks.len();
        self.code.blocks.resize(first + blocks, Block::default());
        self.code.sizes.resize(first + blocks, 2);
        first as Header
    }

    pub fn variable(&mut self, source: Source, known: Option<Known>) -> Place {
        self.variables.push(Variable { depth: self.depth, source, is_far: false });
        Place::Variable(self.variables.len() as u32 - 1, known)
    }

    pub fn push(&mut self, push: Push) {
        self.pushes.push(push);
    }

    /// Takes back the argument on top, for a lambda that meets it at once.
    pub fn take_argument(&mut self) -> Option<Place> {
        let Some(&Push::Argument(argument)) = self.pushes[(self.body.pushes as usize)..].last()
        else {
            return None;
        };
        self.pushes.pop();
        Some(argument)
    }

    fn capture(&mut self, variable: u32) -> Option<u32> {
        let captures = &self.captures[self.closure.captures..];
        let position =
            captures.iter().position(|&captured| captured == variable).unwrap_or(captures.len());
        if position == captures.len() {
            if position >= MOST_CAPTURED && variable != LIST {
                return None;
            }
            self.captures.push(variable);
        }
        Some(position as u32)
    }

    fn source(&mut self, place: Place) -> Source {
        let number = match place {
            Place::Literal(value) => return Source::Literal(value.0),
            Place::Constant(slot, _) => return Source::Constant(slot),
            Place::Variable(LIST, _) => return OWN_LIST,
            Place::Variable(number, _) => number,
        };
        let Variable { depth, source, .. } = self.variables[number as usize];
        if depth == self.depth {
            return source;
        }
        self.capture(number).map(Source::Captured).unwrap_or_else(|| {
            self.variables[number as usize].is_far = true;
            self.closure.reach = self.closure.reach.min(depth);
            self.look_ups.push((depth, number));
            Source::Far((self.look_ups.len() - 1 - (self.body.look_ups as usize)) as u32)
        })
    }

    fn draw(&mut self, header: Header, fields: impl IntoIterator<Item = Source>) -> Source {
        let fresh = Source::Fresh((self.picture.len() - (self.body.picture as usize)) as u32);
        self.picture.push(Source::Literal(header));
        self.picture.extend(fields);
        self.body.objects += 1;
        fresh
    }

    /// Adds an object to the block's picture of the heap.
    #[inline(never)]
    pub fn allocate(&mut self, header: Header, fields: &[Place], known: Option<Known>) -> Place {
        let mut fields: SmallVec<[Source; 8]> =
            fields.iter().map(|&field| self.source(field)).collect();
        fields.resize(fields.len().max(1), Source::Literal(STAR.0));
        let fresh = self.draw(header, fields);
        self.variable(fresh, known)
    }

    /// Gives the closure around, to hand back to [`Writer::end_closure`].
    pub fn begin_closure(&mut self) -> Closure {
        self.depth += 1;
        std::mem::replace(
            &mut self.closure,
            Closure { captures: self.captures.len(), reach: u32::MAX },
        )
    }

    /// Ends the closure with this header, and makes it. One that never changes and captures nothing is a
    /// constant: `itself` if it has one already.
    #[inline(never)]
    pub fn end_closure(
        &mut self,
        header: Header,
        known: Option<Known>,
        itself: Option<Place>,
        outer: Closure,
    ) -> Place {
        let captured = self.captures.drain(self.closure.captures..);
        let captured: SmallVec<[Place; 8]> =
            captured.map(|variable| Place::Variable(variable, None)).collect();
        self.code.sizes[header as usize] = layout::captured(captured.len().max(1)).0 as u8;
        self.closure = Closure { reach: outer.reach.min(self.closure.reach), ..outer };
        self.depth -= 1;
        itself.unwrap_or_else(|| match (known, &captured[..]) {
            (Some(_), []) => Place::constant(self.code, Constant::Closed(header), known),
            _ => self.allocate(header, &captured, known),
        })
    }

    /// Gives the block around, to hand back to [`Writer::end_block`].
    pub fn begin_block(&mut self) -> Body {
        let (variables, picture) = (self.variables.len() as u32, self.picture.len() as u32);
        let (pushes, look_ups) = (self.pushes.len() as u32, self.look_ups.len() as u32);
        std::mem::replace(
            &mut self.body,
            Body { variables, picture, pushes, look_ups, betas: 0, objects: 0 },
        )
    }

    /// Writes the block, which ends by entering `head`.
    #[inline(never)]
    pub fn end_block(&mut self, header: Header, kind: Kind, arity: u16, head: Place, outer: Body) {
        let (target, head) = (head.known().map_or(0, |known| known.header), self.source(head));
        let (stack, frames) = self.picture_of_stack();
        let (far, list) = self.keep_far_variables();
        let (operands, heap_words) =
            (self.code.operands.len() as u32, self.picture.len() - (self.body.picture as usize));
        let words = heap_words.max(stack.len() + FRAME_WORDS);
        let cost = (1 + words / WORDS_PER_STEP + self.look_ups.len()
            - (self.body.look_ups as usize)) as u32;
        let (heap_words, stack_words) = (heap_words as u32, stack.len() as u32);
        let sources = self.picture.drain((self.body.picture as usize)..).chain(stack);
        self.code.operands.extend(
            sources.map(|source| Operand::from(if source == OWN_LIST { list } else { source })),
        );
        let Body { betas, objects, .. } = self.body;
        self.code.blocks[header as usize] = Block {
            kind,
            is_typed: self.is_typed,
            arity,
            cost,
            operands,
            heap_words,
            stack_words,
            frames,
            head: head.into(),
            target,
            far,
            betas: betas + u32::from(arity),
            objects,
        };
        self.variables.truncate(self.body.variables as usize);
        self.pushes.truncate(self.body.pushes as usize);
        self.look_ups.truncate(self.body.look_ups as usize);
        self.body = outer;
    }

    fn picture_of_stack(&mut self) -> (SmallVec<[Source; 8]>, [u32; 2]) {
        let (mut stack, mut frames) = (SmallVec::new(), [0; 2]);
        for position in (self.body.pushes as usize)..self.pushes.len() {
            let push @ (Push::Argument(place) | Push::Frame(place)) = self.pushes[position];
            let link = Value::link(stack.len() - frames[1] as usize);
            stack.push(self.source(place));
            if let Push::Frame(_) = push {
                stack.push(Source::Literal(link.0));
                frames = [
                    if frames[0] == 0 { stack.len() as u32 } else { frames[0] },
                    stack.len() as u32,
                ];
            }
        }
        (stack, frames)
    }

    /// Adds the block's far variables to the list that its closure captured. Gives the block's entry in
    /// the code's table, and where that longer list is.
    fn keep_far_variables(&mut self) -> (u32, Source) {
        let captured = (self.closure.reach < self.depth).then(|| self.capture(LIST)).flatten();
        let (mut list, mut nodes) = (captured.map_or(Source::Literal(STAR.0), Source::Captured), 0);
        for number in (self.body.variables as usize)..self.variables.len() {
            if let Variable { depth, source, is_far: true } = self.variables[number] {
                let [depth, index, unknown] =
                    [depth, number as u32, 0].map(|key| Source::Literal(Value::numeral(key).0));
                (list, nodes) = (
                    self.draw(layout::FAR, [depth, index, source, list, unknown, unknown]),
                    nodes + 1,
                );
            }
        }
        let look_ups = self.look_ups[(self.body.look_ups as usize)..].to_vec();
        if nodes == 0 && look_ups.is_empty() {
            return (0, list);
        }
        self.code.far.push(Far { list: captured, look_ups, nodes });
        (self.code.far.len() as u32, list)
    }
}
