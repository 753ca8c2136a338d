//! A template for each piece of a compiled block: check the arity, pay, write the pictures, jump.

// The assembler's macro converts every register number, even one that is a `u8` already.
#![allow(clippy::useless_conversion)]

use super::NO_CODE;
use super::assembly::{Assembler, bytes, enter_object, offset, push_frame};
use super::built_in::{BuiltIn, READING_HEIGHT};
use crate::compiled::runtime::code::{Block, Code, Kind, Operand, Source};
use crate::compiled::runtime::layout::{self, FRAME_WORDS, Header};
use crate::compiled::runtime::value::{INDEX_SHIFT, LINK, TAG, Value};
use dynasmrt::x64::Rq;
use dynasmrt::{AssemblyOffset, DynamicLabel, DynasmApi, DynasmLabelApi};

/// Parameters are loaded before the stack is overwritten: into these, and any more into vector registers.
const PARAMETERS: [Rq; 6] = [Rq::RCX, Rq::RDX, Rq::RSI, Rq::RDI, Rq::R8, Rq::R9];

/// The branches of a `case` that are tested for one by one.
const MOST_TESTED: u32 = 3;

#[derive(Clone, Copy)]
enum Area {
    Heap,
    Stack,
}

struct Batch<'a> {
    ops: Assembler,
    code: &'a Code,
    headers: &'a [Header],
    /// For each block: its entry, the same past the check of its arity, and where it goes with no gas.
    labels: Vec<[DynamicLabel; 3]>,
    too_few: DynamicLabel,
    give_data: DynamicLabel,
}

/// The code of these blocks, which are in order, and where each begins.
pub fn assemble(
    code: &Code,
    headers: &[Header],
    built_in: &BuiltIn,
) -> Option<(Vec<u8>, Vec<AssemblyOffset>)> {
    let count = headers.len();
    let mut ops =
        Assembler::new_with_capacity(0, 128 * count + 64, 0, 0, 7 * count + 2, 0, 7 * count);
    let labels = headers.iter().map(|_| [(); 3].map(|()| ops.new_dynamic_label())).collect();
    let (too_few, give_data) = (ops.new_dynamic_label(), ops.new_dynamic_label());
    let mut batch = Batch { ops, code, headers, labels, too_few, give_data };
    let entries = (0..count).map(|position| batch.block(position)).collect();
    batch.ways_out(built_in);
    Some((batch.ops.finalize().ok()?, entries))
}

impl Batch<'_> {
    fn ways_out(&mut self, built_in: &BuiltIn) {
        let ops = &mut self.ops;
        emit!(ops
            ; =>self.too_few
            ; mov rax, QWORD built_in.too_few as i64
            ; jmp rax
            ; =>self.give_data
            ; jmp QWORD [BYTE table + 8 * layout::RETURN as i8]
        );
        for (&header, [.., pause]) in self.headers.iter().zip(&self.labels) {
            emit!(ops
                ; =>*pause
                ; add gas, self.code.blocks[header as usize].cost as i32
                ; mov eax, header as i32
                ; jmp QWORD [BYTE table + 8 * NO_CODE as i8]
            );
        }
    }

    fn block(&mut self, position: usize) -> AssemblyOffset {
        let (header, [entry, checked, pause]) = (self.headers[position], self.labels[position]);
        let (block, ops) = (&self.code.blocks[header as usize], &mut self.ops);
        let start = ops.offset();
        emit!(ops; =>entry);
        match block.kind {
            Kind::Case => {
                let size = u32::from(block.arity);
                emit!(ops
                    ; lea eax, [value - Value::element(0, size).0 as i32]
                    ; ror eax, INDEX_SHIFT as i8
                    ; cmp eax, size as i32
                    ; jae =>pause
                );
                // A direct jump is far cheaper than one through the table.
                for index in 0..size.min(MOST_TESTED) {
                    if let Ok(branch) = self.headers.binary_search(&(header + 1 + index)) {
                        emit!(ops; cmp eax, index as i32; je =>self.labels[branch][0]);
                    }
                }
                emit!(ops
                    ; add eax, header as i32 + 1
                    ; jmp QWORD [table + rax * 8]
                );
                return start;
            }
            Kind::Function => emit!(ops
                ; lea rax, [BYTE base + bytes(block.arity.into()) as i8]
                ; cmp height, rax
                ; jb =>self.too_few
            ),
            _ => {}
        }
        emit!(ops; =>checked);
        match i8::try_from(block.cost) {
            Ok(cost) => emit!(ops; sub gas, BYTE cost; js =>pause),
            Err(_) => emit!(ops; sub gas, block.cost as i32; js =>pause),
        }
        let unread =
            (block.kind == Kind::Unread).then(|| [(); 2].map(|()| ops.new_dynamic_label()));
        if let Some([read, _]) = unread {
            emit!(ops; cmp height, [BYTE rsp + READING_HEIGHT]; je =>read);
        }
        if matches!(block.kind, Kind::Thunk | Kind::Unread) {
            emit!(ops; mov DWORD [heap + this], layout::BLACKHOLE as i32);
            push_frame(ops);
        }
        unread.into_iter().for_each(|[_, body]| emit!(ops; =>body));
        self.draw(block);
        self.jump(block);
        if let Some([read, body]) = unread {
            emit!(self.ops; =>read; mov DWORD [heap + this], header as i32 + 1; jmp =>body);
        }
        start
    }

    fn draw(&mut self, block: &Block) {
        let ((heap, stack), arity) =
            (block.pictures(&self.code.operands), usize::from(block.arity));
        // An argument that is pushed to where it was found stays there.
        let moved = || {
            let stays = |at: usize, operand: &Operand| {
                at < arity && operand.source() == Source::Parameter((arity - 1 - at) as u32)
            };
            stack.iter().enumerate().filter(move |&(at, operand)| !stays(at, operand))
        };
        let used = heap.iter().chain(moved().map(|(_, operand)| operand)).chain([&block.head]);
        let used = used.fold(0, |used, operand| {
            if let Source::Parameter(index) = operand.source() { used | 1 << index } else { used }
        });
        for index in (0..arity).filter(|index| used >> index & 1 == 1) {
            let at = -bytes(index + 1) as i8;
            match PARAMETERS.get(index) {
                Some(&register) => emit!(self.ops; mov Rd(register), [BYTE height + at]),
                None => emit!(self.ops; movd Rx(index as u8), DWORD [BYTE height + at]),
            }
        }
        heap.iter()
            .enumerate()
            .for_each(|(at, operand)| self.store(Area::Heap, bytes(at), operand.source()));
        let place = |at: usize| bytes(at) - bytes(arity);
        let [first, last] = block.frames.map(|end| end as usize);
        for (at, operand) in moved().filter(|(at, _)| at + 1 != first) {
            self.store(Area::Stack, place(at), operand.source());
        }
        if first > 0 {
            emit!(self.ops
                ; lea rax, [height + place(first - FRAME_WORDS) + LINK as i32]
                ; sub rax, base
                ; mov [height + place(first - 1)], eax
                ; lea base, [height + place(last)]
            );
        }
        let head = self.load(block.head.source(), Rq::RBX);
        if head != Rq::RBX {
            emit!(self.ops; mov this32, Rd(head));
        }
        for (register, by) in [(Rq::R14, bytes(heap.len())), (Rq::R13, place(stack.len()))] {
            match i8::try_from(by) {
                Ok(0) => {}
                Ok(by) => emit!(self.ops; add Rq(register), BYTE by),
                Err(_) => emit!(self.ops; add Rq(register), by),
            }
        }
    }

    /// Gives a register that holds the word: the one that it is in already, or else `spare`.
    fn load(&mut self, source: Source, spare: Rq) -> Rq {
        let ops = &mut self.ops;
        match source {
            Source::This => return Rq::RBX,
            Source::Fresh(0) => return Rq::R14,
            Source::Parameter(index) => match PARAMETERS.get(index as usize) {
                Some(&register) => return register,
                None => emit!(ops; movd Rd(spare), Rx(index as u8)),
            },
            Source::Literal(word) => emit!(ops; mov Rd(spare), word as i32),
            Source::Constant(slot) => emit!(ops; mov Rd(spare), [constants + bytes(slot as usize)]),
            Source::Fresh(words) => emit!(ops; lea Rd(spare), [top + bytes(words as usize)]),
            Source::Captured(index) => {
                match i8::try_from(bytes(layout::captured(index as usize).0)) {
                    Ok(at) => emit!(ops; mov Rd(spare), [BYTE heap + this + at]),
                    Err(_) => {
                        emit!(ops; mov Rd(spare), [heap + this + bytes(layout::captured(index as usize).0)])
                    }
                }
            }
            Source::Far(_) => unreachable!("a block with far variables is interpreted"),
        }
        spare
    }

    fn store(&mut self, area: Area, at: i32, source: Source) {
        if let (Source::Literal(word), Area::Heap, Ok(at)) = (source, area, i8::try_from(at)) {
            return emit!(self.ops; mov DWORD [BYTE heap + top + at], word as i32);
        }
        let register = self.load(source, Rq::RAX);
        match (area, i8::try_from(at)) {
            (Area::Heap, Ok(at)) => emit!(self.ops; mov [BYTE heap + top + at], Rd(register)),
            (Area::Heap, Err(_)) => emit!(self.ops; mov [heap + top + at], Rd(register)),
            (Area::Stack, Ok(at)) => emit!(self.ops; mov [BYTE height + at], Rd(register)),
            (Area::Stack, Err(_)) => emit!(self.ops; mov [height + at], Rd(register)),
        }
    }

    /// Enters `this`: directly if it is a known function of this batch, and else through the table.
    fn jump(&mut self, block: &Block) {
        let ops = &mut self.ops;
        if let Ok(position) = self.headers.binary_search(&block.target) {
            let arguments = block.stack_words - block.frames[1];
            let has_enough = arguments >= self.code.blocks[block.target as usize].arity.into();
            return emit!(ops; jmp =>self.labels[position][usize::from(has_enough)]);
        }
        if block.target != 0 {
            return enter_object(ops);
        }
        let again = ops.new_dynamic_label();
        emit!(ops; =>again);
        if block.is_typed {
            emit!(ops; test bl, TAG as i8; jnz =>self.give_data);
        }
        if matches!(block.head.source(), Source::Fresh(_)) {
            return enter_object(ops);
        }
        // An updated thunk is passed here, to save a jump through the table.
        let updated = ops.new_dynamic_label();
        emit!(ops
            ; mov eax, [heap + this]
            ; cmp eax, layout::INDIRECT as i32
            ; je =>updated
            ; jmp QWORD [table + rax * 8]
            ; =>updated
            ; mov this32, [BYTE heap + this + offset(layout::TARGET)]
            ; jmp =>again
        );
    }
}
