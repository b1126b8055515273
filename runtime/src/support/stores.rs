//! What generated code needs for the `with` parameters of users' pointers, such as arenas.

use std::cell::RefCell;
use std::ptr::NonNull;

use crate::stack::Stack;

/// Copies of a store's nodes. Unlike the nodes themselves, they stay where they are while the store
/// grows.
#[derive(Default)]
pub struct Views<'t> {
    kept: RefCell<Vec<NonNull<dyn Anything + 't>>>,
}

trait Anything {}

impl<T> Anything for T {}

impl<'t> Views<'t> {
    /// Keeps `node` for as long as these views last.
    pub fn keep<T: 't>(&self, node: T) -> &T {
        let node: NonNull<T> = NonNull::from(Box::leak(Box::new(node)));
        self.kept.borrow_mut().push(node);
        // SAFETY: nothing writes to the box, and only `drop` frees it.
        unsafe { node.as_ref() }
    }
}

impl Drop for Views<'_> {
    fn drop(&mut self) {
        for node in self.kept.get_mut().drain(..) {
            // SAFETY: `keep` leaked this box, and the references that it gave have ended.
            drop(unsafe { Box::from_raw(node.as_ptr()) });
        }
    }
}

/// Borrows a local of `strategy!`'s scope, which may be the value itself or a reference to it.
pub trait Lend {
    /// As a `&`.
    #[inline(always)]
    fn strew_share(&self) -> &Self {
        self
    }

    /// As a `&mut`.
    #[inline(always)]
    fn strew_lend(&mut self) -> &mut Self {
        self
    }
}

impl<T: ?Sized> Lend for T {}

/// Tells rustc that the closure copies terms.
#[inline(always)]
pub fn as_copier<T, F: Fn(Stack, &T) -> T>(copy: F) -> F {
    copy
}

/// A pointer `P`, or a `T` to put behind one. `Which` keeps the two impls apart.
#[diagnostic::on_unimplemented(message = "`{Self}` is neither `{P}` nor what that points to")]
pub trait Wrapped<P, T, Which> {
    /// The pointer.
    fn wrapped(self, new: impl FnOnce(T) -> P) -> P;
}

impl<P, T> Wrapped<P, T, [(); 0]> for P {
    #[inline(always)]
    fn wrapped(self, _: impl FnOnce(T) -> P) -> P {
        self
    }
}

impl<P, T> Wrapped<P, T, [(); 1]> for T {
    #[inline(always)]
    fn wrapped(self, new: impl FnOnce(T) -> P) -> P {
        new(self)
    }
}
