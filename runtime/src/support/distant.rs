//! Places for nodes behind a user's pointer that gives no `&mut`.
//!
//! Such a node is only read until something writes to it. Then it is taken out of its pointer, or
//! copied out of its store, and so is each node above it. A part of it is reached by a `Lens`.

use std::cell::{Cell, OnceCell};
use std::{mem, ptr};

use super::moving::AbortOnUnwind;
use super::{AnyPlace, Held, Place, Step};
use crate::stack::Stack;

/// The place of a part of the term in another place.
struct Lens<'p, W, T> {
    whole: AnyPlace<'p, W>,
    read: &'p dyn Fn(&W) -> &T,
    write: &'p dyn Fn(&mut W) -> &mut T,
    /// To find the part each time would take a step for each lens above this one.
    found: Cell<Found<T>>,
    is_pinned: bool,
}

/// Each pointer came from a borrow of the whole, which has not been used since.
enum Found<T> {
    NotYet,
    ToRead(*const T),
    ToWrite(*mut T),
}

impl<T> Clone for Found<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Found<T> {}

/// Runs `work` on the part of the `whole` that both functions find.
#[inline(always)]
pub fn through_lens<W, T, R>(
    mut whole: AnyPlace<'_, W>,
    read: impl Fn(&W) -> &T,
    write: impl Fn(&mut W) -> &mut T,
    work: impl FnOnce(&mut AnyPlace<'_, T>) -> R,
) -> R {
    let whole = Place::<W>::erase(&mut whole);
    let found = Cell::new(Found::NotYet);
    let mut lens = Lens { whole, read: &read, write: &write, found, is_pinned: false };
    work(&mut AnyPlace::Other(&mut lens))
}

impl<W, T> Place<T> for Lens<'_, W, T> {
    fn get(&self) -> &T {
        match self.found.get() {
            Found::NotYet => {
                let part: &T = (self.read)(Place::<W>::get(&self.whole));
                self.found.set(Found::ToRead(part));
                part
            }
            // SAFETY: the lens has the whole to itself, and forgets the pointer before it writes.
            Found::ToRead(part) => unsafe { &*part },
            // SAFETY: the same, and `&self` shows that no `&mut` to the part lives.
            Found::ToWrite(part) => unsafe { &*part },
        }
    }

    fn get_mut(&mut self) -> Option<&mut T> {
        let Found::ToWrite(part) = self.found.get() else { return None };
        // SAFETY: the whole is not used again once it has given a `&mut`.
        Some(unsafe { &mut *part })
    }

    fn make_mut(&mut self, stack: Stack) -> &mut T {
        if !matches!(self.found.get(), Found::ToWrite(_)) {
            self.found.set(Found::NotYet);
            let mut find = |stack: Stack| -> *mut T {
                (self.write)(Place::<W>::make_mut(&mut self.whole, stack))
            };
            let part = if stack.is_low() { Stack::grow(find) } else { find(stack) };
            self.found.set(Found::ToWrite(part));
        }
        Place::<T>::get_mut(self).unwrap_or_else(|| super::mismatch())
    }

    fn replace(&mut self, term: T) -> Option<T> {
        Some(mem::replace(Place::<T>::make_mut(self, Stack::here()), term))
    }

    fn is_distant(&self) -> bool {
        true
    }

    fn unlock(&mut self) {
        if self.let_go_of_store() {
            Place::<W>::unlock(&mut self.whole);
        }
    }

    fn pin(&mut self, stack: Stack) {
        if self.let_go_of_store() {
            Place::<W>::pin(&mut self.whole, stack);
            self.is_pinned = true;
        }
    }
}

impl<W, T> Lens<'_, W, T> {
    /// Forgets where the part is, if that may be in a store, and says whether it may.
    fn let_go_of_store(&mut self) -> bool {
        let may_be_in_store = !self.is_pinned && !matches!(self.found.get(), Found::ToWrite(_));
        if may_be_in_store {
            self.found.set(Found::NotYet);
        }
        may_be_in_store
    }
}

/// The place of a node in a store. It borrows the store from its first read until it is unlocked.
struct Fetched<'p, P, T, L, Lock, Get, View> {
    pointer: &'p P,
    locked: OnceCell<L>,
    lock: Lock,
    get: Get,
    view: View,
    copy: Held<T>,
}

/// Runs `work` on the node that `get` finds, given what `lock` borrows. The node stays as it is:
/// `work` writes to a copy that `view` makes, and that is given back if it has changed.
#[inline(always)]
pub fn through_store<P, T, L>(
    pointer: &P,
    lock: impl Fn() -> L,
    get: impl for<'a> Fn(&'a P, &'a L) -> &'a T,
    (view, discard): (impl Fn(Stack, &T) -> T, fn(Stack, T)),
    work: impl FnOnce(&mut AnyPlace<'_, T>) -> Step,
) -> (Step, Option<T>) {
    let copy = Held::empty(discard);
    let mut fetched = Fetched { pointer, locked: OnceCell::new(), lock, get, view, copy };
    let step = work(&mut AnyPlace::Other(&mut fetched));
    (step, fetched.copy.result_of(step))
}

impl<P, T, L, Lock, Get, View> Place<T> for Fetched<'_, P, T, L, Lock, Get, View>
where
    Lock: Fn() -> L,
    Get: for<'a> Fn(&'a P, &'a L) -> &'a T,
    View: Fn(Stack, &T) -> T,
{
    fn get(&self) -> &T {
        match &self.copy.value {
            Some(copy) => copy,
            None => (self.get)(self.pointer, self.locked.get_or_init(&self.lock)),
        }
    }

    fn get_mut(&mut self) -> Option<&mut T> {
        self.copy.value.as_mut()
    }

    fn make_mut(&mut self, stack: Stack) -> &mut T {
        if self.copy.value.is_none() {
            let copy = (self.view)(stack, Place::<T>::get(self));
            Place::<T>::replace(self, copy);
        }
        &mut self.copy
    }

    fn replace(&mut self, term: T) -> Option<T> {
        self.locked.take();
        self.copy.value.replace(term)
    }

    fn is_distant(&self) -> bool {
        true
    }

    fn unlock(&mut self) {
        self.locked.take();
    }

    fn pin(&mut self, stack: Stack) {
        Place::<T>::make_mut(self, stack);
    }
}

/// The place of a node that is taken out of its pointer when it is first written.
struct Taken<'p, P, T, Take: Fn(P) -> T, New: Fn(T) -> P> {
    /// Exclusively borrowed for `'p`. It is raw since the state points into it.
    holder: *mut (dyn Place<P> + 'p),
    state: State<P, T>,
    take: Take,
    new: New,
}

enum State<P, T> {
    /// The node is in its pointer. To find it from the holder each time would take as many steps
    /// as there are such pointers above it.
    Closed(*const T),
    /// The pointer has been moved out of this slot, which is filled again on drop.
    Open(*mut P, T),
}

/// Runs `work` on the node behind the pointer in `holder`, which `get` finds with the help of
/// `given`. If `work` writes to the node, the pointer is replaced by a `new` one, also on a panic.
///
/// A panic in `take` or `new` aborts the process, since the term then has a hole in it.
#[inline(always)]
pub fn through_pointer<P, T, G>(
    (holder, stack): (&mut AnyPlace<'_, P>, Stack),
    given: G,
    get: impl for<'a> Fn(&'a P, &'a G) -> &'a T,
    (take, new): (impl Fn(P) -> T, impl Fn(T) -> P),
    work: impl FnOnce(&mut AnyPlace<'_, T>) -> Step,
) -> Step {
    Place::<P>::pin(holder, stack);
    let holder: *mut (dyn Place<P> + '_) = holder;
    // SAFETY: `holder` has just been made from a `&mut` that lasts for this call.
    let node: *const T = get(Place::<P>::get(unsafe { &*holder }), &given);
    let mut taken = Taken { holder, state: State::Closed(node), take, new };
    work(&mut AnyPlace::Other(&mut taken))
}

impl<P, T, Take: Fn(P) -> T, New: Fn(T) -> P> Taken<'_, P, T, Take, New> {
    fn open(&mut self, stack: Stack) {
        if stack.is_low() {
            return Stack::grow(|stack| self.open(stack));
        }
        // The holder may move the node, so no panic may leave the state closed.
        let guard = AbortOnUnwind;
        // SAFETY: the holder is ours for `'p`, and `&mut self` shows that no `&` to the node lives.
        let slot: *mut P = Place::<P>::make_mut(unsafe { &mut *self.holder }, stack);
        // SAFETY: nothing reaches the holder again before `drop` has filled the slot.
        let node = (self.take)(unsafe { ptr::read(slot) });
        self.state = State::Open(slot, node);
        mem::forget(guard);
    }
}

impl<P, T, Take: Fn(P) -> T, New: Fn(T) -> P> Place<T> for Taken<'_, P, T, Take, New> {
    fn get(&self) -> &T {
        match &self.state {
            // SAFETY: it came from a `&` into the holder or into `given`, which both outlive this
            // place. Only `open` touches the holder, and that leaves the state open.
            State::Closed(node) => unsafe { &**node },
            State::Open(_, node) => node,
        }
    }

    fn get_mut(&mut self) -> Option<&mut T> {
        match &mut self.state {
            State::Closed(_) => None,
            State::Open(_, node) => Some(node),
        }
    }

    fn make_mut(&mut self, stack: Stack) -> &mut T {
        if matches!(self.state, State::Closed(_)) {
            self.open(stack);
        }
        Place::<T>::get_mut(self).unwrap_or_else(|| super::mismatch())
    }

    fn replace(&mut self, term: T) -> Option<T> {
        Some(mem::replace(Place::<T>::make_mut(self, Stack::here()), term))
    }

    fn is_distant(&self) -> bool {
        true
    }
}

impl<P, T, Take: Fn(P) -> T, New: Fn(T) -> P> Drop for Taken<'_, P, T, Take, New> {
    fn drop(&mut self) {
        if let State::Open(slot, node) = mem::replace(&mut self.state, State::Closed(ptr::null())) {
            let guard = AbortOnUnwind;
            let pointer = (self.new)(node);
            // SAFETY: `open` moved the old pointer out of this slot, which has been ours since.
            unsafe { ptr::write(slot, pointer) };
            mem::forget(guard);
        }
    }
}
