//! Recursion that no input can make overflow the stack.

/// Runs `work` with room on the stack, which grows on the heap. Wrap each recursive call in it.
#[inline]
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(96 << 10, 8 << 20, work)
}

/// As [`deeper`], for a hot recursion with small frames that counts its own `depth`, and so seldom has to look.
#[inline(always)]
pub fn deeper_at<T>(depth: u32, work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn look<T>(work: impl FnOnce() -> T) -> T {
        deeper(work)
    }
    if depth % 16 == 15 { look(work) } else { work() }
}
