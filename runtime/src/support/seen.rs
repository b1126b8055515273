//! A pure strategy visits a shared node once, also behind a pointer that counts no holders.
//!
//! To remember every visit would have an idle pass allocate. So a visit that changes nothing is
//! remembered only once the run has met some node twice. It watches for that as Brent's algorithm
//! watches for a cycle: it keeps one node in mind, and takes another after ever longer stretches.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::Hash;

use super::hashing::{Hashing, hash_of};
use super::memo::address;
use super::sharing::FEWEST_CELLS;
use super::{Context, Probe, Step, Watch};

/// What tells a pointer's node from the others.
pub struct Identity<P> {
    key: u64,
    /// Says whether two pointers with that key are one.
    same: fn(&P, &P) -> bool,
}

impl<P> Identity<P> {
    /// By where its `node` is. A node that lies in the pointer itself moves with it, and has none.
    #[inline(always)]
    pub fn of_address<T>(pointer: &P, node: &T) -> Option<Identity<P>> {
        let is_inside = address(node).wrapping_sub(address(pointer)) < size_of::<P>();
        let has_own_address = !is_inside && size_of::<T>() > 0;
        has_own_address.then(|| Identity { key: address(node) as u64, same: |_, _| true })
    }
}

/// The identity of a handle, if its type can tell.
pub trait ByHandle<P> {
    /// See the trait.
    fn strew_identity(&self) -> Option<Identity<P>>;
}

/// Any other handle has none.
pub trait ByNothing<P> {
    /// See the trait.
    #[inline(always)]
    fn strew_identity(&self) -> Option<Identity<P>> {
        None
    }
}

impl<P: Copy + Eq + Hash> ByHandle<P> for Probe<'_, P> {
    #[inline(always)]
    fn strew_identity(&self) -> Option<Identity<P>> {
        Some(Identity { key: hash_of(self.0), same: P::eq })
    }
}

impl<P> ByNothing<P> for &Probe<'_, P> {}

/// The old pointer, how the visit ended, and the new pointer if there is one.
type Visit<P> = (P, Step, Option<P>);

/// The visits that one strategy has made behind pointers of one type.
pub struct Seen<P> {
    /// Holding the old pointer keeps its address from being used again.
    visits: RefCell<HashMap<u64, Visit<P>, Hashing>>,
    cells: Cell<usize>,
    /// How many visits have been long enough to be worth remembering.
    long_visits: Cell<usize>,
    in_mind: Cell<Option<u64>>,
    state: Cell<Sharing>,
}

#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    NotSeen,
    Seen,
    /// A clone of a pointer has a node of its own.
    Impossible,
}

impl<P> Default for Seen<P> {
    #[inline]
    fn default() -> Seen<P> {
        Seen {
            visits: RefCell::default(),
            cells: Cell::new(0),
            long_visits: Cell::new(0),
            in_mind: Cell::new(None),
            state: Cell::new(Sharing::NotSeen),
        }
    }
}

impl<P: Clone> Seen<P> {
    /// What `visit` gives for the node behind `pointer`. Fuel and observers see every visit made in
    /// full.
    #[inline(always)]
    pub fn visit<W: Watch, E>(
        &self,
        context: &mut Context<W, E>,
        pointer: &P,
        identify: impl Fn(&P) -> Option<Identity<P>>,
        remembers_changes: bool,
        visit: impl FnOnce(&mut Context<W, E>) -> (Step, Option<P>),
    ) -> (Step, Option<P>) {
        let may_recur =
            self.state.get() != Sharing::Impossible && context.watch.monitor().is_none();
        let identity: Option<Identity<P>> = if may_recur { identify(pointer) } else { None };
        if let Some(known) = identity.as_ref().and_then(|own| self.recall(pointer, own)) {
            return known;
        }
        let before = self.cells.replace(self.cells.get() + 1);
        let found = visit(context);
        let Some(Identity { key, .. }) = identity else { return found };
        let is_wanted = match found.1 {
            Some(_) => remembers_changes,
            None => self.cells.get() - before >= FEWEST_CELLS && self.note_long_visit(key),
        };
        if is_wanted && !found.0.is_stopped() {
            self.record(pointer, key, &found, &identify);
        }
        found
    }

    #[inline]
    fn recall(&self, pointer: &P, identity: &Identity<P>) -> Option<(Step, Option<P>)> {
        if self.in_mind.get() == Some(identity.key) {
            self.state.set(Sharing::Seen);
        }
        let visits = self.visits.borrow();
        let (old, step, new) = visits.get(&identity.key)?;
        (identity.same)(old, pointer).then(|| (*step, new.clone()))
    }

    /// Says whether such visits are to be remembered.
    fn note_long_visit(&self, key: u64) -> bool {
        self.long_visits.set(self.long_visits.get() + 1);
        if self.long_visits.get().is_power_of_two() {
            self.in_mind.set(Some(key));
        }
        self.state.get() == Sharing::Seen
    }

    #[inline(never)]
    fn record(
        &self,
        pointer: &P,
        key: u64,
        (step, new): &(Step, Option<P>),
        identify: &dyn Fn(&P) -> Option<Identity<P>>,
    ) {
        let old = pointer.clone();
        if identify(&old).is_none_or(|identity| identity.key != key) {
            self.in_mind.set(None);
            return self.state.set(Sharing::Impossible);
        }
        self.visits.borrow_mut().insert(key, (old, *step, new.clone()));
    }
}
