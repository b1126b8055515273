//! The runtime's shared pointer.

mod pool;
#[cfg(feature = "serde")]
mod serde;
mod traits;

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop, MaybeUninit};
use std::ops::Deref;
use std::ptr::{self, NonNull};

use crate::stack::nested;

/// A shared, single-threaded pointer to a subterm.
///
/// It is like `Rc`, with two differences: its cells come from a per-thread pool, and dropping,
/// comparing, hashing and printing it work at any depth.
///
/// ```
/// use strew::Term;
///
/// let mut a = Term::new(1);
/// let b = a.clone();
/// assert!(Term::ptr_eq(&a, &b));
/// *Term::make_mut(&mut a) += 1;
/// assert_eq!((*a, *b), (2, 1));
/// ```
///
/// It cannot leave its thread:
///
/// ```compile_fail,E0277
/// let term = strew::Term::new(1);
/// std::thread::spawn(move || drop(term));
/// ```
pub struct Term<T> {
    node: NonNull<Node<T>>,
    owns: PhantomData<Node<T>>,
}

/// `repr(C)` gives `Node<T>` and `Node<MaybeUninit<T>>` the same layout.
#[repr(C)]
struct Node<T> {
    holders: Cell<usize>,
    value: T,
}

impl<T> Term<T> {
    /// Moves `value` into a new cell.
    #[inline(always)]
    pub fn new(value: T) -> Term<T> {
        let node: NonNull<Node<T>> = pool::allocate();
        // SAFETY: the memory is fresh, and laid out for a `Node<T>`.
        unsafe { node.write(Node { holders: Cell::new(1), value }) };
        Term { node, owns: PhantomData }
    }

    /// Whether both point to the same cell.
    #[inline]
    pub fn ptr_eq(this: &Term<T>, other: &Term<T>) -> bool {
        this.node == other.node
    }

    /// The value, for writing. If the cell is shared, `this` first gets a copy of its own.
    #[inline]
    pub fn make_mut(this: &mut Term<T>) -> &mut T
    where
        T: Clone,
    {
        crate::support::pointer::unshare(this, (), |(), value| value.clone(), |(), old| drop(old))
    }

    #[inline(always)]
    fn holders(&self) -> &Cell<usize> {
        // SAFETY: the node lives as long as it has a holder.
        unsafe { &(*self.node.as_ptr()).holders }
    }

    #[inline(always)]
    pub(crate) fn is_unique(this: &Term<T>) -> bool {
        this.holders().get() == 1
    }

    #[inline(always)]
    pub(crate) fn get_mut(this: &mut Term<T>) -> Option<&mut T> {
        // SAFETY: the only holder is borrowed exclusively for as long as the result.
        Term::is_unique(this).then(|| unsafe { &mut (*this.node.as_ptr()).value })
    }

    /// Lets go of a cell that others hold, which needs no check for the last holder. Any other is leaked.
    #[inline(always)]
    pub(crate) fn leave_to_others(this: Term<T>) {
        let this = ManuallyDrop::new(this);
        this.holders().set(this.holders().get() - 1);
    }

    /// Moves the value out of a cell that nobody else holds, and keeps the cell.
    #[inline(always)]
    pub(crate) fn split(this: Term<T>) -> Option<(T, Term<MaybeUninit<T>>)> {
        if !Term::is_unique(&this) {
            Term::leave_to_others(this);
            return None;
        }
        let node = ManuallyDrop::new(this).node;
        // SAFETY: we were the only holder, and from here on the cell counts as uninitialised.
        let value = unsafe { ptr::read(&raw const (*node.as_ptr()).value) };
        Some((value, Term { node: node.cast(), owns: PhantomData }))
    }

    /// Puts a value in a cell that [`split`](Term::split) left.
    #[inline(always)]
    pub(crate) fn refill(mut cell: Term<MaybeUninit<T>>, value: T) -> Term<T> {
        crate::support::unshared(&mut cell).write(value);
        Term { node: ManuallyDrop::new(cell).node.cast(), owns: PhantomData }
    }

    /// # Safety
    /// The last holder of `node` has let go.
    #[inline(never)]
    unsafe fn destroy(node: NonNull<Node<T>>) {
        let _cell = FreeOnDrop(node);
        // SAFETY: nobody can reach the value any more.
        nested(|| unsafe { ptr::drop_in_place(&raw mut (*node.as_ptr()).value) });
    }
}

/// Frees a cell that has no holder, also if its value's `Drop` has panicked.
struct FreeOnDrop<T>(NonNull<Node<T>>);

impl<T> Drop for FreeOnDrop<T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the cell came from the pool, on this thread since `Term` is not `Send`.
        unsafe { pool::free(self.0) };
    }
}

impl<T> Drop for Term<T> {
    #[inline]
    fn drop(&mut self) {
        if !Term::is_unique(self) {
            self.holders().set(self.holders().get() - 1);
        } else if mem::needs_drop::<T>() {
            // SAFETY: this is the last holder.
            unsafe { Term::destroy(self.node) };
        } else {
            // SAFETY: this is the last holder, and the cell came from this thread's pool.
            unsafe { pool::free(self.node) };
        }
    }
}

impl<T> Clone for Term<T> {
    #[inline]
    fn clone(&self) -> Term<T> {
        // Only leaked holders can overflow the count, and a wrapped count would free a live cell.
        let holders = self.holders().get().wrapping_add(1);
        self.holders().set(holders);
        if holders == 0 {
            std::process::abort();
        }
        Term { node: self.node, owns: PhantomData }
    }
}

impl<T> Deref for Term<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the node lives as long as it has a holder, and is written only through an
        // exclusive borrow of its only holder.
        unsafe { &(*self.node.as_ptr()).value }
    }
}
