//! Recursion as deep as the input asks for.

/// Levels of recursion in the interpreter and the normaliser, which bounds their memory.
pub const EVALUATION_DEPTH: usize = 250_000;

/// Runs `work` on a new stack of so many bytes.
pub fn with_room<R>(bytes: usize, work: impl FnOnce() -> R) -> R {
    stacker::grow(bytes, work)
}

/// One level of a walk over a graph, whose depth the limits on syntax do not bound.
pub fn deeper<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(1 << 20, 16 << 20, work)
}
