//! Recursion as deep as the input asks for.

/// Levels of recursion in the interpreter and the normaliser, which bounds their memory.
pub const EVALUATION_DEPTH: usize = 250_000;

/// Runs `work` on a new stack of so many bytes.
pub fn with_room<R>(bytes: usize, work: impl FnOnce() -> R) -> R {
    strew_stack::grow(bytes, work)
}

/// One level of a walk over a graph, whose depth the limits on syntax do not bound.
pub fn deeper<R>(work: impl FnOnce() -> R) -> R {
    if strew_stack::has_room(1 << 20) { work() } else { strew_stack::grow(16 << 20, work) }
}
