//! Recursion at any depth: when the stack runs low, work goes on in a new segment.

use std::cell::Cell;

use strew_stack::position;

/// Stack that stays free for users' code and for the frames between two checks.
const RED_ZONE: usize = 256 * 1024;
const SEGMENT: usize = 8 * 1024 * 1024;
/// How many levels of [`nested`] share one check.
const LEVELS_PER_CHECK: usize = 16;

/// The address below which the current stack segment counts as low.
///
/// Generated code passes it along, so that a check is one comparison.
#[derive(Clone, Copy, Debug)]
pub struct Stack {
    limit: usize,
}

impl Stack {
    /// The limit of the segment that the caller runs on.
    #[inline]
    pub fn here() -> Stack {
        let limit = match strew_stack::remaining() {
            Some(remaining) => position().saturating_sub(remaining) + RED_ZONE,
            // The first check then moves to a segment whose size is known.
            None => usize::MAX,
        };
        Stack { limit }
    }

    /// Whether the caller must [`grow`](Stack::grow) before it recurses.
    #[inline(always)]
    pub fn is_low(self) -> bool {
        position() < self.limit
    }

    /// Runs `work` on a new segment.
    #[cold]
    #[inline(never)]
    pub fn grow<R>(work: impl FnOnce(Stack) -> R) -> R {
        strew_stack::grow(SEGMENT, || {
            // Where stacks cannot be switched, growing again would never end.
            let stack = Stack::here();
            work(if stack.is_low() { Stack { limit: 0 } } else { stack })
        })
    }
}

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

struct RestoreDepth(usize);

impl Drop for RestoreDepth {
    #[inline(always)]
    fn drop(&mut self) {
        let _ = DEPTH.try_with(|depth| depth.set(self.0));
    }
}

/// Runs one level of a recursion that cannot carry a [`Stack`], such as `Drop` or `Hash`.
#[inline(always)]
pub(crate) fn nested<R>(work: impl FnOnce() -> R) -> R {
    nested_reserving(0, work)
}

/// Like [`nested`], for work that needs `per_level` more bytes for each level above it.
#[inline(always)]
pub(crate) fn nested_reserving<R>(per_level: usize, work: impl FnOnce() -> R) -> R {
    let depth =
        DEPTH.try_with(|depth| depth.replace(depth.get() + 1)).unwrap_or(LEVELS_PER_CHECK - 1);
    let _restore = RestoreDepth(depth);
    if depth % LEVELS_PER_CHECK == LEVELS_PER_CHECK - 1 {
        checked(depth * per_level, work)
    } else {
        work()
    }
}

#[cold]
#[inline(never)]
fn checked<R>(extra: usize, work: impl FnOnce() -> R) -> R {
    if strew_stack::has_room(RED_ZONE + extra) {
        work()
    } else {
        strew_stack::grow(SEGMENT + 2 * extra, work)
    }
}
