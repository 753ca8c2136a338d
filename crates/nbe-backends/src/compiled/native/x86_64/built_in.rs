//! Native code for the blocks that are built in and run often. Each follows the interpreter's rule of the
//! same name, and leaves any other case to it. It is made once, and is the same for every term.

use super::assembly::{Assembler, bytes, enter_object, executable, offset, push_frame};
use crate::compiled::runtime::layout::{
    self, FIRST_COMPILED, Field, Header, MOST_PARAMETERS, MOST_READ,
};
use crate::compiled::runtime::value::{LINK, NUMERAL, TAG, Value};
use dynasmrt::{AssemblyOffset, DynasmApi, DynasmLabelApi, ExecutableBuffer};
use nbe_core::{Index, Limit, Node};
use std::mem::offset_of;
use std::sync::OnceLock;

/// Two fields of the [`State`] are on the host's stack too, at these offsets.
pub const READING_HEIGHT: i8 = 8;
const OLD: i8 = 16;

/// The registers, on the way in and out. While native code runs, its address is on top of the host's stack.
#[repr(C)]
pub struct State {
    pub heap: *mut u32,
    pub table: *const usize,
    pub constants: *const u32,
    pub height: *mut u32,
    pub base: *mut u32,
    /// Where `base` is when only the frame of readback is on the stack.
    pub bottom: *mut u32,
    pub tasks: *mut u32,
    pub out: *mut u32,
    pub reading_height: *mut u32,
    pub overwritten: *mut u32,
    /// The first young object, as a value.
    pub old: u64,
    pub gas: i64,
    pub top: u32,
    pub block: Header,
    pub this: u32,
    pub value: u32,
    pub level: u32,
}

macro_rules! at {
    ($field:ident) => {
        offset_of!(State, $field) as i32
    };
}

pub struct BuiltIn {
    code: ExecutableBuffer,
    /// The address of the code of each block.
    pub entries: Vec<usize>,
    /// Where a function goes that has too few arguments.
    pub too_few: usize,
}

impl BuiltIn {
    pub fn start(&self) -> *const u8 {
        self.code.ptr(AssemblyOffset(0))
    }
}

/// `None` if executable memory is refused.
pub fn get() -> Option<&'static BuiltIn> {
    static BUILT_IN: OnceLock<Option<BuiltIn>> = OnceLock::new();
    BUILT_IN.get_or_init(assemble).as_ref()
}

fn assemble() -> Option<BuiltIn> {
    let ops = &mut Assembler::new(0);
    let leave = way_in_and_out(ops);
    let mut entries = vec![leave; FIRST_COMPILED as usize];
    let mut define = |header: Header, ops: &mut Assembler, write: &dyn Fn(&mut Assembler)| {
        emit!(ops; .align 16);
        entries[header as usize] = ops.offset();
        write(ops);
    };
    define(layout::ENTER, ops, &enter);
    define(layout::INDIRECT, ops, &|ops| enter_field(ops, layout::TARGET));
    define(layout::RETURN, ops, &give_data);
    define(layout::ELIMINATE, ops, &eliminate);
    define(layout::FST, ops, &|ops| project(ops, layout::FIRST));
    define(layout::SND, ops, &|ops| project(ops, layout::SECOND));
    define(layout::NATREC, ops, &natrec);
    define(layout::COUNT, ops, &count);
    define(layout::UNTYPED, ops, &untyped_variable);
    for held in 1..=MOST_PARAMETERS {
        define(layout::PARTIAL + held as Header, ops, &|ops| partial(ops, held));
        define(layout::SPINE + held as Header, ops, &|ops| spine(ops, held));
    }
    let too_few = ops.offset();
    hold_arguments(ops, layout::PARTIAL);
    emit!(ops; ->hold_in_spine:);
    hold_arguments(ops, layout::SPINE);
    emit!(ops; ->give:);
    give(ops);
    let data = entries[layout::RETURN as usize];
    (0..FIRST_COMPILED)
        .filter(|&header| layout::is_data(header))
        .for_each(|header| entries[header as usize] = data);
    let code = executable(&std::mem::replace(ops, Assembler::new(0)).finalize().ok()?)?;
    let address = |entry| code.ptr(entry).addr();
    Some(BuiltIn {
        entries: entries.into_iter().map(address).collect(),
        too_few: address(too_few),
        code,
    })
}

/// Gives the way out, which takes the next block in `eax`.
fn way_in_and_out(ops: &mut Assembler) -> AssemblyOffset {
    emit!(ops
        ; push rbx; push rbp; push r12; push r13; push r14; push r15
        ; push QWORD [rdi + at!(old)]; push QWORD [rdi + at!(reading_height)]; push rdi
        ; mov heap, [rdi + at!(heap)]
        ; mov table, [rdi + at!(table)]
        ; mov constants, [rdi + at!(constants)]
        ; mov height, [rdi + at!(height)]
        ; mov base, [rdi + at!(base)]
        ; mov gas, [rdi + at!(gas)]
        ; mov top32, [rdi + at!(top)]
        ; mov this32, [rdi + at!(this)]
        ; mov value32, [rdi + at!(value)]
        ; mov eax, [rdi + at!(block)]
        ; jmp QWORD [table + rax * 8]
        // A step was taken from the gas that was not there.
        ; ->pause:
        ; add gas, 1
        ; ->leave_this:
        ; mov eax, [heap + this]
    );
    let leave = ops.offset();
    emit!(ops
        ; ->leave:
        ; pop rdi
        ; add rsp, 16
        ; mov [rdi + at!(block)], eax
        ; mov [rdi + at!(height)], height
        ; mov [rdi + at!(base)], base
        ; mov [rdi + at!(gas)], gas
        ; mov [rdi + at!(top)], top32
        ; mov [rdi + at!(this)], this32
        ; mov [rdi + at!(value)], value32
        ; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx
        ; ret
    );
    leave
}

fn pay(ops: &mut Assembler) {
    emit!(ops; sub gas, 1; js ->pause);
}

fn enter(ops: &mut Assembler) {
    emit!(ops; test bl, TAG as i8; jnz ->give_data);
    enter_object(ops);
}

fn enter_field(ops: &mut Assembler, field: Field) {
    emit!(ops; mov this32, [BYTE heap + this + offset(field)]);
    enter(ops);
}

/// Pops the frame on top. If it is no update, its continuation is entered with `this` as its value. After an update, the
/// code of `go_on` follows, which must end in a jump.
fn pop_frame(ops: &mut Assembler, go_on: fn(&mut Assembler)) {
    emit!(ops
        ; mov edx, [height - 8]
        ; mov eax, [height - 4]
        ; sub height, 8
        ; lea base, [BYTE height + LINK as i8]
        ; sub base, rax
        ; mov eax, [heap + rdx]
        ; cmp eax, layout::BLACKHOLE as i32
        ; je >update
        ; mov value32, this32
        ; mov this32, edx
        ; jmp QWORD [table + rax * 8]
        ; update:
        ; mov DWORD [heap + rdx], layout::INDIRECT as i32
        ; mov [BYTE heap + rdx + offset(layout::TARGET)], this32
        ; cmp edx, [BYTE rsp + OLD]
        ; jb >old
        ;; go_on(ops)
        ; old:
        ; mov rdi, [rsp]
        ; mov rax, [rdi + at!(overwritten)]
        ; add edx, BYTE offset(layout::TARGET)
        ; mov [rax], edx
        ; add QWORD [rdi + at!(overwritten)], 4
        ;; go_on(ops)
    );
}

/// Hands an object to the frame on top, which has no arguments above it.
fn give(ops: &mut Assembler) {
    pop_frame(ops, enter_object);
}

fn give_data(ops: &mut Assembler) {
    emit!(ops; ->give_data:; cmp height, base; jne >stuck);
    pop_frame(ops, |ops| emit!(ops; jmp ->give_data));
    emit!(ops; stuck:; mov eax, layout::RETURN as i32; jmp ->leave);
}

fn hold_arguments(ops: &mut Assembler, kind: Header) {
    emit!(ops
        ; mov rdx, height
        ; sub rdx, base
        ; jz ->give
        ; cmp rdx, bytes(MOST_PARAMETERS)
        ; ja ->leave_this
        ;; pay(ops)
        ; lea rdi, [heap + top]
        ; mov eax, edx
        ; shr eax, 2
        ; add eax, kind as i32
        ; mov [rdi], eax
        ; mov [BYTE rdi + offset(layout::HEAD)], this32
        ; mov this32, top32
        ; lea top32, [BYTE top + rdx + offset(layout::held(0))]
        ; mov height, base
        ; copy:
        ; mov eax, [base + rdx - 4]
        ; mov [BYTE rdi + rdx + offset(layout::held(0)) - 4], eax
        ; sub edx, 4
        ; jnz <copy
    );
    give(ops);
}

fn unpack(ops: &mut Assembler, held: usize) {
    for position in 0..held {
        emit!(ops
            ; mov eax, [BYTE heap + this + offset(layout::held(position))]
            ; mov [BYTE height + bytes(position) as i8], eax
        );
    }
    emit!(ops; add height, BYTE bytes(held) as i8; mov this32, [BYTE heap + this + offset(layout::HEAD)]);
    enter_object(ops);
}

fn partial(ops: &mut Assembler, held: usize) {
    emit!(ops; cmp height, base; je ->give);
    unpack(ops, held);
}

fn spine(ops: &mut Assembler, held: usize) {
    emit!(ops; mov rdi, [rsp]; cmp base, [rdi + at!(bottom)]; jne ->hold_in_spine);
    pay(ops);
    unpack(ops, held);
}

/// Under the frame of readback: writes the variable applied to the stack, and reads what comes next.
fn untyped_variable(ops: &mut Assembler) {
    let packed = |node: Node| node.pack().expect("a small node") as i32;
    // A level is a numeral, so the difference of two is in fours. A variable with index zero packs to zero.
    let shift = (packed(Node::Var(Index(1))) / 4).ilog2() as i8;
    emit!(ops
        ; mov rdi, [rsp]
        ; cmp base, [rdi + at!(bottom)]
        ; jne ->hold_in_spine
        ; lea rax, [BYTE base + bytes(MOST_READ) as i8]
        ; cmp height, rax
        ; ja ->leave_this
        ;; pay(ops)
        ; mov rsi, [rdi + at!(out)]
        ; mov r8, [rdi + at!(tasks)]
        ; mov r9d, [rdi + at!(level)]
        ; lea edx, [r9 - 4]
        ; sub edx, [BYTE heap + this + offset(layout::UNTYPED_LEVEL)]
        ; shl edx, shift
        ; cmp height, base
        ; je >leaf
        ; sub height, 4
        ; mov this32, [height]
        ; mov rcx, base
        ; argument:
        ; mov DWORD [rsi], packed(Node::Apply)
        ; add rsi, 4
        ; cmp rcx, height
        ; je >head
        ; mov eax, [rcx]
        ; mov [r8], eax
        ; mov [r8 + 4], r9d
        ; add r8, 8
        ; add rcx, 4
        ; jmp <argument
        ; leaf:
        ; sub r8, 8
        ; mov this32, [r8]
        ; mov r9d, [r8 + 4]
        ; mov [rdi + at!(level)], r9d
        ; head:
        ; mov [rsi], edx
        ; add rsi, 4
        ; mov [rdi + at!(out)], rsi
        ; mov [rdi + at!(tasks)], r8
        ; mov height, base
    );
    enter_object(ops);
}

fn eliminate(ops: &mut Assembler) {
    pay(ops);
    emit!(ops; mov DWORD [heap + this], layout::BLACKHOLE as i32);
    push_frame(ops);
    emit!(ops
        ; mov eax, [BYTE heap + this + offset(layout::OPERAND)]
        ; mov [height], eax
        ; mov DWORD [height + 4], Value::link(0).0 as i32
        ; add height, 8
        ; mov base, height
    );
    enter_field(ops, layout::SUBJECT);
}

/// Leaves unless the value is an object with this header.
fn expect(ops: &mut Assembler, header: Header) {
    emit!(ops; test cl, TAG as i8; jnz ->leave_this; cmp DWORD [heap + value], header as i32; jne ->leave_this);
}

fn project(ops: &mut Assembler, side: Field) {
    expect(ops, layout::PAIR);
    emit!(ops; mov this32, [BYTE heap + value + offset(side)]);
    enter(ops);
}

fn natrec(ops: &mut Assembler) {
    emit!(ops; lea edx, [BYTE value - NUMERAL as i8]; test dl, TAG as i8; jz >numeral);
    expect(ops, layout::SUC);
    emit!(ops
        ; mov edx, [BYTE heap + value + offset(layout::FIRST)]
        ; step:
        ;; pay(ops)
        ; mov DWORD [heap + top], layout::ELIMINATE as i32
        ; mov [BYTE heap + top + offset(layout::SUBJECT)], edx
        ; mov [BYTE heap + top + offset(layout::OPERAND)], this32
        ; mov [height], top32
        ; mov [height + 4], edx
        ; add top32, BYTE bytes(layout::built_in_size(layout::ELIMINATE)) as i8
        ; add height, 8
        ;; enter_field(ops, layout::STEP)
        ; numeral:
        ; lea edx, [value - 4]
        ; cmp value32, Value::numeral(0).0 as i32
        ; jne <step
    );
    enter_field(ops, layout::BASE);
}

fn count(ops: &mut Assembler) {
    expect(ops, layout::SUC);
    emit!(ops
        ; cmp DWORD [BYTE heap + this + offset(layout::COUNTED)], Value::numeral(Limit::Numeral.value()).0 as i32
        ; ja ->leave_this
        ;; pay(ops)
        ; add DWORD [BYTE heap + this + offset(layout::COUNTED)], 4
        ;; push_frame(ops)
        ; mov this32, [BYTE heap + value + offset(layout::FIRST)]
    );
    enter(ops);
}
