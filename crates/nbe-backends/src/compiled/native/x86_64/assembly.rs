//! The registers of the machine, and the few sequences that all its code uses.
//!
//! Each jump through the table has the header in `eax`, so the interpreter can take over at any of them.

use crate::compiled::runtime::layout::Field;
use crate::compiled::runtime::value::LINK;
use dynasmrt::mmap::MutableBuffer;
use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynasmApi, ExecutableBuffer, VecAssembler};

pub type Assembler = VecAssembler<X64Relocation>;

/// `dynasm!` with names for the registers. `top` and `this` are offsets from `heap`; `height` and `base`
/// are addresses. `value` matters only to a continuation. The others are free.
macro_rules! emit {
    ($assembler:expr; $($line:tt)*) => {
        dynasmrt::dynasm!($assembler
            ; .arch x64
            ; .alias heap, r15
            ; .alias top, r14
            ; .alias top32, r14d
            ; .alias height, r13
            ; .alias base, r12
            ; .alias table, r11
            ; .alias constants, r10
            ; .alias gas, rbp
            ; .alias this, rbx
            ; .alias this32, ebx
            ; .alias value, rcx
            ; .alias value32, ecx
            ; $($line)*
        )
    };
}

pub fn bytes(words: usize) -> i32 {
    4 * words as i32
}

pub fn offset(Field(field): Field) -> i8 {
    bytes(field) as i8
}

/// Enters `this`, which is known to be an object.
pub fn enter_object(ops: &mut Assembler) {
    emit!(ops; mov eax, [heap + this]; jmp QWORD [table + rax * 8]);
}

/// Pushes a frame for the continuation in `this`.
pub fn push_frame(ops: &mut Assembler) {
    emit!(ops
        ; lea rax, [BYTE height + LINK as i8]
        ; sub rax, base
        ; mov [height], this32
        ; mov [height + 4], eax
        ; add height, 8
        ; mov base, height
    );
}

/// The code is written while its pages cannot run, and runs while they cannot be written.
pub fn executable(bytes: &[u8]) -> Option<ExecutableBuffer> {
    let mut buffer = MutableBuffer::new(bytes.len()).ok()?;
    buffer.set_len(bytes.len());
    buffer.copy_from_slice(bytes);
    buffer.make_exec().ok()
}
