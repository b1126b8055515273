//! One interface to `Term`, `Box`, `Rc` and `Arc`, with cells that can be emptied and filled again.

use std::mem::{self, MaybeUninit};
use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use crate::Term;
use crate::stack::Stack;

/// An owning pointer that may hold a child.
pub trait Pointer: Deref<Target: Sized> + Sized {
    /// The pointer's allocation, without a value.
    type Cell;

    /// Moves `value` into a new cell.
    fn new(value: Self::Target) -> Self;
    /// Whether other pointers own the cell too.
    fn has_other_holders(this: &Self) -> bool;
    /// The value, unless somebody else can reach it.
    fn get_mut(this: &mut Self) -> Option<&mut Self::Target>;
    /// Lets go. The last holder gets the value, and the cell too if nothing else refers to it.
    fn split(this: Self) -> (Option<Self::Target>, Option<Self::Cell>);
    /// Puts a value in a cell that `split` left.
    fn refill(cell: Self::Cell, value: Self::Target) -> Self;
}

/// A cell to reuse, if the pointer that it came from was not shared.
pub struct Vacancy<P: Pointer>(Option<P::Cell>);

impl<P: Pointer> Vacancy<P> {
    /// A pointer to `value`, allocated only if there is no cell.
    #[inline(always)]
    pub fn fill(self, value: P::Target) -> P {
        match self.0 {
            Some(cell) => P::refill(cell, value),
            None => P::new(value),
        }
    }
}

/// Gives up a pointer whose value is no longer wanted. The value is returned to be dropped later.
#[inline(always)]
pub fn vacate<P: Pointer>(pointer: P) -> (Option<P::Target>, Vacancy<P>) {
    let (value, cell) = P::split(pointer);
    (value, Vacancy(cell))
}

/// Lets go of a pointer, and gives its value if this was the last holder.
#[inline(always)]
pub fn into_inner<P: Pointer>(pointer: P) -> Option<P::Target> {
    P::split(pointer).0
}

/// Takes the value out of a pointer that has been through [`unshare`].
#[inline(always)]
pub fn open<P: Pointer>(pointer: P) -> (P::Target, Vacancy<P>) {
    match P::split(pointer) {
        (Some(value), cell) => (value, Vacancy(cell)),
        (None, _) => super::mismatch(),
    }
}

/// Like [`open`], but a shared cell gives a copy of its value, and no vacancy.
#[inline(always)]
pub fn open_or_copy<T>(
    mut pointer: Term<T>,
    stack: Stack,
    copy: impl FnOnce(Stack, &T) -> T,
) -> (T, Vacancy<Term<T>>) {
    if !is_shared(&mut pointer) {
        return open(pointer);
    }
    let value = copy(stack, &pointer);
    Term::leave_to_others(pointer);
    (value, Vacancy(None))
}

/// Whether both point to one cell.
#[inline(always)]
pub fn is_same_cell<P: Pointer>(first: &P, second: &P) -> bool {
    std::ptr::eq::<P::Target>(&**first, &**second)
}

/// The new pointer if there is one, and otherwise another to the old cell.
#[inline(always)]
pub fn or_share<P: Pointer + Clone>(new: Option<P>, old: &P) -> P {
    match new {
        Some(new) => new,
        None => old.clone(),
    }
}

/// The value behind a pointer that has just been made.
#[inline(always)]
pub fn unshared<P: Pointer>(pointer: &mut P) -> &mut P::Target {
    P::get_mut(pointer).unwrap_or_else(|| super::mismatch())
}

/// Whether [`unshare`] would copy.
#[inline(always)]
pub fn is_shared<P: Pointer>(pointer: &mut P) -> bool {
    P::get_mut(pointer).is_none()
}

/// The value, for writing, after copying it if it is shared. `stack` is passed on to both
/// functions.
#[inline(always)]
pub fn unshare<P: Pointer, S: Copy>(
    pointer: &mut P,
    stack: S,
    copy: impl FnOnce(S, &P::Target) -> P::Target,
    discard: impl FnOnce(S, P),
) -> &mut P::Target {
    if P::get_mut(pointer).is_none() {
        replace_by_copy(pointer, stack, copy, discard);
    }
    unshared(pointer)
}

#[inline(never)]
fn replace_by_copy<P: Pointer, S: Copy>(
    pointer: &mut P,
    stack: S,
    copy: impl FnOnce(S, &P::Target) -> P::Target,
    discard: impl FnOnce(S, P),
) {
    let own = P::new(copy(stack, pointer));
    // A weak reference or another thread can make this the last holder after all.
    discard(stack, mem::replace(pointer, own));
}

impl<T> Pointer for Term<T> {
    type Cell = Term<MaybeUninit<T>>;

    #[inline(always)]
    fn new(value: T) -> Self {
        Term::new(value)
    }

    #[inline(always)]
    fn has_other_holders(this: &Self) -> bool {
        !Term::is_unique(this)
    }

    #[inline(always)]
    fn get_mut(this: &mut Self) -> Option<&mut T> {
        Term::get_mut(this)
    }

    #[inline(always)]
    fn split(this: Self) -> (Option<T>, Option<Self::Cell>) {
        Term::split(this).unzip()
    }

    #[inline(always)]
    fn refill(cell: Self::Cell, value: T) -> Self {
        Term::refill(cell, value)
    }
}

impl<T> Pointer for Box<T> {
    type Cell = Box<MaybeUninit<T>>;

    #[inline(always)]
    fn new(value: T) -> Self {
        Box::new(value)
    }

    #[inline(always)]
    fn has_other_holders(_: &Self) -> bool {
        false
    }

    #[inline(always)]
    fn get_mut(this: &mut Self) -> Option<&mut T> {
        Some(this)
    }

    #[inline(always)]
    fn split(this: Self) -> (Option<T>, Option<Self::Cell>) {
        let raw = Box::into_raw(this);
        // SAFETY: the value is read once, and the box that remains has the same layout and will
        // not drop it.
        unsafe { (Some(raw.read()), Some(Box::from_raw(raw.cast()))) }
    }

    #[inline(always)]
    fn refill(cell: Self::Cell, value: T) -> Self {
        Box::write(cell, value)
    }
}

macro_rules! counted_pointer {
    ($counted:ident) => {
        impl<T> Pointer for $counted<T> {
            type Cell = $counted<MaybeUninit<T>>;

            #[inline(always)]
            fn new(value: T) -> Self {
                $counted::new(value)
            }

            #[inline(always)]
            fn has_other_holders(this: &Self) -> bool {
                $counted::strong_count(this) > 1
            }

            #[inline(always)]
            fn get_mut(this: &mut Self) -> Option<&mut T> {
                // The count comes first because `Arc::get_mut` writes to the cell to find out.
                if $counted::strong_count(this) == 1 { $counted::get_mut(this) } else { None }
            }

            #[inline(always)]
            fn split(mut this: Self) -> (Option<T>, Option<Self::Cell>) {
                if Pointer::get_mut(&mut this).is_none() {
                    return ($counted::into_inner(this), None);
                }
                let raw = $counted::into_raw(this);
                // SAFETY: nothing else refers to the cell, the value is read once, and the pointer
                // that remains has the same layout and will not drop it.
                unsafe { (Some(raw.read()), Some($counted::from_raw(raw.cast()))) }
            }

            #[inline(always)]
            fn refill(mut cell: Self::Cell, value: T) -> Self {
                unshared(&mut cell).write(value);
                // SAFETY: the value has just been written.
                unsafe { cell.assume_init() }
            }
        }
    };
}

counted_pointer!(Rc);
counted_pointer!(Arc);
