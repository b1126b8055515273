//! Switches stacks with `corosensei`, and keeps track of the one that is in use.

use std::cell::Cell;

use corosensei::stack::{DefaultStack, Stack};

use crate::{position, thread};

/// A larger segment is given back at once, so that an idle thread holds little memory.
const LARGEST_SPARE: usize = 16 << 20;

/// The usable addresses of a stack.
#[derive(Clone, Copy, Default)]
pub struct Bounds {
    pub low: usize,
    pub high: usize,
}

struct Segment {
    stack: DefaultStack,
    bytes: usize,
}

thread_local! {
    /// The thread's own stack, or the segment that it last switched to. Empty if unknown.
    static CURRENT: Cell<Bounds> = Cell::new(thread::bounds().unwrap_or_default());
    /// The segment that was last left. Without it, a loop that runs just at the end of a stack
    /// would map and unmap a segment in each round.
    static SPARE: Cell<Option<Segment>> = const { Cell::new(None) };
}

/// `None` on a stack that another library has switched to, since its end is unknown.
#[inline]
pub fn remaining() -> Option<usize> {
    let Bounds { low, high } = CURRENT.get();
    let here = position();
    if low <= here && here < high { Some(here - low) } else { None }
}

pub fn run(bytes: usize, work: &mut dyn FnMut()) {
    let mut segment = segment(bytes);
    let high = segment.stack.base().get();
    let _restore = Restore(CURRENT.replace(Bounds { low: high - segment.bytes, high }));
    corosensei::on_stack(&mut segment.stack, work);
    if segment.bytes <= LARGEST_SPARE {
        // While the thread ends there may be nowhere to keep it, and it is dropped.
        let _ = SPARE.try_with(|spare| spare.set(Some(segment)));
    }
}

/// The spare segment if it is large enough, or else a new one.
fn segment(bytes: usize) -> Segment {
    match SPARE.try_with(Cell::take) {
        Ok(Some(spare)) if spare.bytes >= bytes => spare,
        _ => match DefaultStack::new(bytes) {
            Ok(stack) => Segment { stack, bytes },
            Err(error) => panic!("cannot allocate a stack of {bytes} bytes: {error}"),
        },
    }
}

/// Puts back the bounds of the outer stack, after a panic too.
struct Restore(Bounds);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0);
    }
}
