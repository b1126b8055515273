//! What a run tells its observers. Without any, each of these is one test or nothing at all.

use super::{Context, Watch};
use crate::arm::Arm;
use crate::observe::{Canvas, Firing, Observer, Start, Subterm};
use crate::stack::Stack;

/// The generated function that draws the terms of a sort.
pub trait Draw<T>: Fn(Stack, &T, &mut Canvas<'_>) {}

impl<T, F: Fn(Stack, &T, &mut Canvas<'_>)> Draw<T> for F {}

/// Where in the term a run is.
#[derive(Default)]
pub(super) struct Position {
    path: Vec<usize>,
    /// For each nested run, where in `path` its own starts.
    roots: Vec<usize>,
}

/// Tells an observer that a run of these rules starts on `term`.
pub fn start(observer: &mut dyn Observer, term: Subterm<'_>, rules: &[&'static [Arm]]) {
    observer.started(&Start { term, rules });
}

impl<W: Watch, E> Context<W, E> {
    /// Whether the run may have fuel or observers.
    #[inline(always)]
    pub fn is_watched(&self) -> bool {
        W::ACTIVE
    }

    /// Whether anybody needs to know where the run is.
    #[inline(always)]
    pub fn is_observed(&self) -> bool {
        W::ACTIVE && self.position.is_some()
    }

    #[inline(always)]
    fn shift(&mut self, change: impl FnOnce(&mut Position)) {
        if W::ACTIVE
            && let Some(position) = &mut self.position
        {
            change(position);
        }
    }

    /// Goes down to a subterm.
    #[inline(always)]
    pub fn enter(&mut self, path: &[usize]) {
        self.shift(|position| position.path.extend(path));
    }

    /// Comes back up so many levels.
    #[inline(always)]
    pub fn leave(&mut self, levels: usize) {
        self.shift(|position| position.path.truncate(position.path.len() - levels));
    }

    /// Starts a run on a term of its own.
    #[inline(always)]
    pub fn nest(&mut self) {
        self.shift(|position| position.roots.push(position.path.len()));
    }

    /// Ends what [`nest`](Context::nest) started.
    #[inline(always)]
    pub fn unnest(&mut self) {
        self.shift(|position| _ = position.roots.pop());
    }

    #[inline(always)]
    fn report(&mut self, event: impl Fn(&mut dyn Observer, &Position)) {
        if W::ACTIVE
            && let (Some(position), Some(monitor)) = (&self.position, self.watch.monitor())
        {
            monitor.report(&|observer| event(observer, position));
        }
    }

    #[inline(always)]
    fn report_firing<T>(
        &mut self,
        arm: &'static Arm,
        term: &T,
        draw: impl Draw<T>,
        event: fn(&mut dyn Observer, &Firing<'_>),
    ) {
        self.report(|observer, Position { path, roots }| {
            let term = Subterm { draw: &|canvas| draw(Stack::here(), term, canvas) };
            event(
                observer,
                &Firing {
                    arm,
                    term,
                    position: &path[roots.last().map_or(0, |&root| root)..],
                    nesting: roots.len(),
                },
            );
        });
    }

    /// Reports the term that the run starts on, and the arms that it may fire.
    #[inline(always)]
    pub fn started<T>(&mut self, term: &T, draw: impl Draw<T>, rules: &[&'static [Arm]]) {
        self.report(|observer, _| {
            start(observer, Subterm { draw: &|canvas| draw(Stack::here(), term, canvas) }, rules)
        });
    }

    /// Reports that the pattern of `arm` has matched.
    #[inline(always)]
    pub fn tried(&mut self, arm: &'static Arm) {
        if W::ACTIVE {
            self.report(|observer, _| observer.tried(arm));
        }
    }

    /// Reports the term that `arm` is about to rewrite.
    #[inline(always)]
    pub fn before<T>(&mut self, arm: &'static Arm, term: &T, draw: impl Draw<T>) {
        if W::ACTIVE {
            self.report_firing(arm, term, draw, |observer, firing| observer.before(firing));
        }
    }

    /// Reports the term that `arm` has made.
    #[inline(always)]
    pub fn after<T>(&mut self, arm: &'static Arm, term: &T, draw: impl Draw<T>) {
        if W::ACTIVE {
            self.fired(arm, term, draw);
        }
    }

    /// Like `after`, but counts the firing even if nobody watches. The `trs` back end tells its
    /// `Outcome` from that count.
    #[inline(always)]
    pub fn fired<T>(&mut self, arm: &'static Arm, term: &T, draw: impl Draw<T>) {
        self.standing += 1;
        if W::ACTIVE {
            self.report_firing(arm, term, draw, |observer, firing| observer.after(firing));
        }
    }

    /// Like `abandon`, for firings that were counted by `fired`.
    #[inline(always)]
    pub fn rewind(&mut self, mark: usize) {
        self.abandon(mark);
        self.standing = mark;
    }

    /// A point in the run to come back to with [`abandon`](Context::abandon).
    #[inline(always)]
    pub fn mark(&self) -> usize {
        self.standing
    }

    /// Reports that the firings since `mark` are not part of the result.
    #[inline(always)]
    pub fn abandon(&mut self, mark: usize) {
        if W::ACTIVE && self.standing > mark {
            let count = self.standing - mark;
            self.report(|observer, _| observer.abandoned(count));
            self.standing = mark;
        }
    }
}
