//! Moves that safe Rust has no words for: out of a `&mut`, and out of a type with its own `Drop`.
//!
//! With these, a rewrite needs neither a placeholder value nor `Clone`.

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop, MaybeUninit};
use std::ptr;

pub(super) struct AbortOnUnwind;

impl Drop for AbortOnUnwind {
    fn drop(&mut self) {
        std::process::abort();
    }
}

/// Replaces `*place` by a value made from the old one.
///
/// A panic in `rebuild` aborts the process, so generated code does nothing there but move and
/// allocate. Users' code, their `Clone` and `Drop` included, runs before or after.
#[inline(always)]
pub fn rebuild<T, R>(place: &mut T, rebuild: impl FnOnce(T) -> (T, R)) -> R {
    let guard = AbortOnUnwind;
    // SAFETY: `place` is borrowed exclusively and is written again before anyone can look at it,
    // since unwinding in between aborts.
    let (new, rest) = rebuild(unsafe { ptr::read(place) });
    // SAFETY: the old value was moved out above, so nothing is lost.
    unsafe { ptr::write(place, new) };
    mem::forget(guard);
    rest
}

/// A node that is being taken apart. Its own `Drop` does not run; its fields' do, once taken.
///
/// The bytes on either side keep zero-sized neighbours of the shell out of the node's range.
#[repr(C)]
pub struct Shell<T> {
    opened: bool,
    node: ManuallyDrop<T>,
    fence: MaybeUninit<u8>,
}

/// The right to move fields out of one opened [`Shell`].
pub struct Fields<'shell> {
    start: usize,
    size: usize,
    /// Invariant, so that `take` keeps a field borrowed for as long as the node can be reached.
    shell: PhantomData<Cell<&'shell ()>>,
}

impl<T> Shell<T> {
    /// Takes over `node`.
    #[inline(always)]
    pub fn new(node: T) -> Shell<T> {
        Shell { opened: false, node: ManuallyDrop::new(node), fence: MaybeUninit::uninit() }
    }

    /// The node, to match on, and the right to take what the match finds. Panics the second time.
    #[inline(always)]
    pub fn open(&mut self) -> (&mut T, Fields<'_>) {
        if mem::replace(&mut self.opened, true) {
            super::mismatch();
        }
        let node: &mut T = &mut self.node;
        let start = ptr::from_mut(node).addr();
        (node, Fields { start, size: size_of::<T>(), shell: PhantomData })
    }
}

impl<'shell> Fields<'shell> {
    /// Moves a field out. Panics if `field` is not part of the node's own bytes.
    #[inline(always)]
    pub fn take<F>(&self, field: &'shell mut F) -> F {
        let offset = ptr::from_mut(field).addr().wrapping_sub(self.start);
        if offset > self.size || size_of::<F>() > self.size - offset {
            super::mismatch();
        }
        // SAFETY: the field lies in the shell, which never drops its node and never opens again.
        // It stays borrowed for as long as the reference from `open` lives, so it is read once.
        unsafe { ptr::read(field) }
    }
}
