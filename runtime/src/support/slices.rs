//! `Box<[T]>`, `Rc<[T]>` and `Arc<[T]>`, whose items go in and out as a `Vec`.

use std::mem::{self, MaybeUninit};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

/// An owning pointer to a slice.
pub trait Slice<T>: Deref<Target = [T]> + From<Vec<T>> {
    /// The items, unless somebody else can reach them.
    fn get_mut(this: &mut Self) -> Option<&mut [T]>;
    /// Lets go. The last holder gets the items.
    fn into_inner(this: Self) -> Option<Vec<T>>;
}

/// A `Box` of the items.
#[inline]
pub fn boxed<T>(items: Vec<T>) -> Box<[T]> {
    items.into()
}

/// An `Rc` of the items.
#[inline]
pub fn in_rc<T>(items: Vec<T>) -> Rc<[T]> {
    items.into()
}

/// An `Arc` of the items.
#[inline]
pub fn in_arc<T>(items: Vec<T>) -> Arc<[T]> {
    items.into()
}

/// The items of a pointer that has been through [`unshare`].
#[inline]
pub fn take<T, P: Slice<T>>(pointer: P) -> Vec<T> {
    P::into_inner(pointer).unwrap_or_else(|| super::mismatch())
}

/// The items, for writing, after copying them if they are shared. `stack` is passed on to both
/// functions.
#[inline]
pub fn unshare<T, P: Slice<T>, S: Copy>(
    pointer: &mut P,
    stack: S,
    copy: impl FnOnce(S, &[T]) -> Vec<T>,
    discard: impl FnOnce(S, P),
) -> &mut [T] {
    if P::get_mut(pointer).is_none() {
        let own = P::from(copy(stack, pointer));
        discard(stack, mem::replace(pointer, own));
    }
    P::get_mut(pointer).unwrap_or_else(|| super::mismatch())
}

impl<T> Slice<T> for Box<[T]> {
    #[inline(always)]
    fn get_mut(this: &mut Self) -> Option<&mut [T]> {
        Some(this)
    }

    #[inline]
    fn into_inner(this: Self) -> Option<Vec<T>> {
        Some(this.into())
    }
}

macro_rules! counted_slice {
    ($counted:ident) => {
        impl<T> Slice<T> for $counted<[T]> {
            #[inline(always)]
            fn get_mut(this: &mut Self) -> Option<&mut [T]> {
                $counted::get_mut(this)
            }

            fn into_inner(mut this: Self) -> Option<Vec<T>> {
                $counted::get_mut(&mut this)?;
                let mut items: Vec<T> = Vec::with_capacity(this.len());
                let raw = $counted::into_raw(this) as *const [MaybeUninit<T>];
                // SAFETY: the slice keeps its length and layout, and will not drop its items.
                let emptied = unsafe { $counted::from_raw(raw) };
                for item in emptied.iter() {
                    // SAFETY: nothing else refers to the cell, and each item is read once.
                    items.push(unsafe { item.assume_init_read() });
                }
                Some(items)
            }
        }
    };
}

counted_slice!(Rc);
counted_slice!(Arc);
