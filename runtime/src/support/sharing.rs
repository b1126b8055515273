//! A pure strategy visits a shared subterm once, and its holders go on sharing the result.

use std::any::Any;
use std::ptr;

use super::memo::Memo;
use super::{Context, Held, Pointer, Step, Watch};
use crate::stack::Stack;

/// A visit of fewer cells that changes nothing is as quickly made again as looked up.
pub(super) const FEWEST_CELLS: usize = 24;

/// A strategy at one type of pointer, known by its address.
pub struct Site {
    /// Not so where the result is soon rewritten again: to hold it would have it copied each time.
    pub remembers_changes: bool,
}

type Visits<P> = Memo<P, Option<(Step, Option<Held<P>>)>>;

/// A run's [`Visits`] for each site.
#[derive(Default)]
pub(super) struct Memos {
    sites: Vec<(&'static Site, Box<dyn Any>)>,
    /// How many cells have been visited so far.
    cells: usize,
}

impl Memos {
    fn find<P: 'static>(&mut self, site: &'static Site) -> Option<&mut Visits<P>> {
        self.sites.iter_mut().find(|(own, _)| ptr::eq(*own, site))?.1.downcast_mut()
    }

    #[inline(never)]
    fn recall<P: Pointer + Clone + 'static>(
        &mut self,
        site: &'static Site,
        pointer: &P,
    ) -> Option<(Step, Option<P>)> {
        let (step, result) = self.find::<P>(site)?.get(pointer)?.as_ref()?;
        Some((*step, result.as_deref().cloned()))
    }

    #[inline(never)]
    fn record<P: Pointer + Clone + 'static>(
        &mut self,
        site: &'static Site,
        pointer: &P,
        (step, result): &(Step, Option<P>),
        discard: fn(Stack, P),
    ) {
        if self.find::<P>(site).is_none() {
            self.sites.push((site, Box::new(Visits::new(discard))));
        }
        if let Some(visits) = self.find::<P>(site) {
            *visits.entry(pointer) =
                Some((*step, result.clone().map(|result| visits.hold(result))));
        }
    }
}

impl<W: Watch, E> Context<W, E> {
    /// What `visit` gives for the term behind `pointer`. Fuel and observers see every visit made in full.
    #[inline(always)]
    pub fn remembering<P: Pointer + Clone + 'static>(
        &mut self,
        site: &'static Site,
        pointer: &P,
        discard: fn(Stack, P),
        visit: impl FnOnce(&mut Self, &P::Target) -> (Step, Option<P::Target>),
    ) -> (Step, Option<P>) {
        let may_recur = P::has_other_holders(pointer) && self.watch.monitor().is_none();
        if may_recur
            && !self.memos.sites.is_empty()
            && let Some(known) = self.memos.recall(site, pointer)
        {
            return known;
        }
        let before = self.memos.cells;
        self.memos.cells += 1;
        let (step, new) = visit(self, pointer);
        let found = (step, new.map(P::new));
        let is_wanted = if found.1.is_some() {
            site.remembers_changes
        } else {
            self.memos.cells - before >= FEWEST_CELLS
        };
        if may_recur && is_wanted && !step.is_stopped() {
            self.memos.record(site, pointer, &found, discard);
        }
        found
    }
}
