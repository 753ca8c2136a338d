//! Finding what each closure captures, and writing its blocks.
//!
//! A closure is flat: it holds a copy of each variable that it uses, and nothing else, so it keeps no
//! garbage alive. Under deep binders that could be quadratic. So a closure captures only so many, and
//! reaches any others, which are *far*, through a list that it captures as one.
//!
//! A variable is captured when a block first uses it. When the closure ends, the block around makes it, and so uses
//! those variables in its turn. In `\x. f (\y. x)`, ending `\y. x` is what makes the outer block read `x`.

use super::draft::{Draft, Push, Word};
use super::place::{Known, Place};
use crate::compiled::runtime::code::{
    Block, Code, Constant, Far, Kind, Operand, Source, WORDS_PER_STEP,
};
use crate::compiled::runtime::layout::{self, FRAME_WORDS, Header};
use crate::compiled::runtime::value::{STAR, Value};
use smallvec::SmallVec;

const MOST_CAPTURED: usize = 32;

struct Variable {
    /// The closures around its binder.
    depth: u32,
    /// Where the block that binds it finds it.
    source: Source,
    is_far: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Capture {
    Variable(u32),
    FarList,
}

/// A closure that is being compiled.
#[derive(Default)]
struct Closure {
    captures: SmallVec<[Capture; 4]>,
    /// The least depth of a far variable that is used in it.
    reach: Option<u32>,
    /// The block in hand. Only a `case` has several, one after another.
    block: Draft,
}

impl Closure {
    /// The position of a capture, unless there is no room for it. There always is for the list.
    #[inline]
    fn capture(&mut self, capture: Capture) -> Option<u32> {
        let known = self.captures.iter().position(|&other| other == capture);
        if known.is_none() && self.captures.len() >= MOST_CAPTURED && capture != Capture::FarList {
            return None;
        }
        Some(known.unwrap_or_else(|| {
            self.captures.push(capture);
            self.captures.len() - 1
        }) as u32)
    }

    fn reaches(&mut self, depth: u32) {
        self.reach = Some(self.reach.map_or(depth, |reach| reach.min(depth)));
    }
}

pub(super) struct Writer<'a> {
    pub code: &'a mut Code,
    is_typed: bool,
    /// Outermost first. The first stands for what is around the whole term.
    open: Vec<Closure>,
    /// The variables of all open blocks, by number.
    variables: Vec<Variable>,
}

impl<'a> Writer<'a> {
    pub fn new(code: &'a mut Code, is_typed: bool) -> Self {
        let mut open = Vec::with_capacity(8);
        open.push(Closure::default());
        Self { code, is_typed, open, variables: Vec::with_capacity(32) }
    }

    fn depth(&self) -> u32 {
        self.open.len() as u32 - 1
    }

    fn closure(&mut self) -> &mut Closure {
        self.open.last_mut().expect("the first is never ended")
    }

    pub fn block(&mut self) -> &mut Draft {
        &mut self.closure().block
    }

    /// Numbers for blocks that are still to be written.
    pub fn reserve(&mut self, blocks: usize) -> Header {
        let first = self.code.blocks.len();
        for _ in 0..blocks {
            self.code.blocks.push(Block::default());
            self.code.sizes.push(2);
        }
        first as Header
    }

    pub fn variable(&mut self, source: Source, known: Option<Known>) -> Place {
        self.variables.push(Variable { depth: self.depth(), source, is_far: false });
        Place::Variable(self.variables.len() as u32 - 1, known)
    }

    /// Where the block in hand finds a value.
    #[inline]
    fn source(&mut self, place: Place) -> Source {
        let number = match place {
            Place::Literal(value) => return Source::Literal(value.0),
            Place::Constant(slot, _) => return Source::Constant(slot),
            Place::Variable(number, _) => number,
        };
        let Variable { depth, source, .. } = self.variables[number as usize];
        if depth == self.depth() {
            return source;
        }
        match self.closure().capture(Capture::Variable(number)) {
            Some(position) => Source::Captured(position),
            None => self.far(number),
        }
    }

    #[cold]
    fn far(&mut self, number: u32) -> Source {
        self.variables[number as usize].is_far = true;
        let depth = self.variables[number as usize].depth;
        self.closure().reaches(depth);
        let look_ups = &mut self.block().look_ups;
        look_ups.push((depth, number));
        Source::Far(look_ups.len() as u32 - 1)
    }

    /// Adds an object to the block's picture of the heap.
    #[inline(never)]
    pub fn allocate(&mut self, header: Header, fields: &[Place], known: Option<Known>) -> Place {
        let fresh = self.block().draw(header, &[]);
        for &field in fields {
            let word = Word::From(self.source(field));
            self.block().heap.push(word);
        }
        self.variable(fresh, known)
    }

    #[inline(never)]
    pub fn begin_closure(&mut self) {
        self.open.push(Closure::default());
    }

    /// Ends the closure with this header, and makes it. One that never changes and captures nothing is a
    /// constant: `itself` if it has one already.
    #[inline(never)]
    pub fn end_closure(
        &mut self,
        header: Header,
        known: Option<Known>,
        itself: Option<Place>,
    ) -> Place {
        let Closure { captures, reach, .. } = self.open.pop().expect("a closure was begun");
        self.code.sizes[header as usize] = layout::captured(captures.len().max(1)).0 as u8;
        reach.into_iter().for_each(|reach| self.closure().reaches(reach));
        match (itself, known, &captures[..]) {
            (Some(itself), ..) => itself,
            (_, Some(_), []) => Place::constant(self.code, Constant::Closed(header), known),
            // Every object has a field, for the collector's sake.
            (_, None, []) => self.allocate(header, &[Place::Literal(STAR)], None),
            _ => {
                let fresh = self.block().draw(header, &[]);
                for &capture in &captures {
                    let word = match capture {
                        Capture::Variable(number) => {
                            Word::From(self.source(Place::Variable(number, None)))
                        }
                        Capture::FarList => Word::FarList,
                    };
                    self.block().heap.push(word);
                }
                self.variable(fresh, known)
            }
        }
    }

    pub fn begin_block(&mut self) {
        self.block().first_variable = self.variables.len() as u32;
    }

    /// Writes the block in hand, which ends by entering `head`.
    #[inline(never)]
    pub fn end_block(&mut self, header: Header, kind: Kind, arity: u16, head: Place) {
        let target = head.known().map_or(0, |known| known.header);
        let head = self.source(head);
        let mut stack = SmallVec::new();
        let frames = self.draw_stack(&mut stack);
        let (far, far_list) = self.keep_far_variables();

        let Self { code, open, variables, is_typed } = self;
        let draft = &mut open.last_mut().expect("a closure was begun").block;
        let operands = code.operands.len() as u32;
        code.operands.extend(draft.heap.iter().map(|&word| match word {
            Word::From(source) => Operand::from(source),
            Word::FarList => Operand::from(far_list),
        }));
        code.operands.extend(stack.iter().map(|&source| Operand::from(source)));
        let words = draft.heap.len().max(stack.len() + FRAME_WORDS);
        code.blocks[header as usize] = Block {
            kind,
            is_typed: *is_typed,
            arity,
            cost: (1 + words / WORDS_PER_STEP + draft.look_ups.len()) as u32,
            operands,
            heap_words: draft.heap.len() as u32,
            stack_words: stack.len() as u32,
            frames,
            head: head.into(),
            target,
            far,
            betas: draft.betas + u32::from(arity),
            objects: draft.objects,
        };
        variables.truncate(draft.first_variable as usize);
        if kind == Kind::Branch {
            *draft = Draft::default();
        }
    }

    /// Draws the picture of the stack. Gives where its first frame and its last one end.
    #[inline]
    fn draw_stack(&mut self, stack: &mut SmallVec<[Source; 8]>) -> [u32; 2] {
        let [mut first, mut last] = [0; 2];
        for position in 0..self.block().pushes.len() {
            let push @ (Push::Argument(place) | Push::Frame(place)) = self.block().pushes[position];
            let link = Value::link(stack.len() - last as usize);
            stack.push(self.source(place));
            if let Push::Frame(_) = push {
                stack.push(Source::Literal(link.0));
                last = stack.len() as u32;
                first = if first == 0 { last } else { first };
            }
        }
        [first, last]
    }

    /// Adds the block's far variables to the list that its closure captured. Gives the block's entry in
    /// the code's table, and where that longer list is.
    #[inline]
    fn keep_far_variables(&mut self) -> (u32, Source) {
        let empty = Source::Literal(STAR.0);
        let (depth, Some(reach)) = (self.depth(), self.closure().reach) else { return (0, empty) };
        let captured = (reach < depth).then(|| self.closure().capture(Capture::FarList)).flatten();
        let mut list = captured.map_or(empty, Source::Captured);
        let mut nodes = 0;
        for number in self.block().first_variable..self.variables.len() as u32 {
            if let Variable { depth, source, is_far: true } = self.variables[number as usize] {
                let [depth, index, unknown] =
                    [depth, number, 0].map(|key| Source::Literal(Value::numeral(key).0));
                list = self.block().draw(
                    layout::FAR,
                    &[depth, index, source, list, unknown, unknown].map(Word::From),
                );
                nodes += 1;
            }
        }
        let look_ups = self.block().look_ups.clone();
        if nodes == 0 && look_ups.is_empty() {
            return (0, list);
        }
        self.code.far.push(Far { list: captured, look_ups, nodes });
        (self.code.far.len() as u32, list)
    }
}
