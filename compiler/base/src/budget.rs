//! A bound on a search. It counts steps, so that every build gives the same answer.

use std::cell::Cell;
use std::time::Instant;

/// How many steps pass between looks at the clock.
const STEPS_PER_LOOK: u64 = 1 << 12;
const STEPS_PER_SECOND: f64 = if cfg!(debug_assertions) { 1e6 } else { 12e6 };

/// A step takes about a microsecond in an unoptimised build.
pub struct Budget<'b> {
    left: Cell<u64>,
    /// Only the command line has one.
    deadline: Option<Instant>,
    whole: Option<&'b Budget<'b>>,
}

impl Budget<'_> {
    pub fn new(steps: u64) -> Budget<'static> {
        Budget { left: Cell::new(steps), deadline: None, whole: None }
    }

    /// About as many steps as there is time for, so that they are shared out well among the
    /// methods.
    pub fn until(deadline: Instant) -> Budget<'static> {
        let steps =
            deadline.saturating_duration_since(Instant::now()).as_secs_f64() * STEPS_PER_SECOND;
        Budget { deadline: Some(deadline), ..Budget::new(steps as u64) }
    }

    /// At most so many of its steps.
    pub fn part(&self, steps: u64) -> Budget<'_> {
        Budget { left: Cell::new(steps.min(self.left())), deadline: None, whole: Some(self) }
    }

    pub fn refill(&self, steps: u64) {
        self.left.set(steps);
    }

    pub fn left(&self) -> u64 {
        self.left.get()
    }

    /// Says whether any are left afterwards.
    pub fn spend(&self, steps: usize) -> bool {
        let before = self.left();
        let after = self.left().saturating_sub(steps as u64);
        let is_late = before / STEPS_PER_LOOK != after / STEPS_PER_LOOK
            && self.deadline.is_some_and(|deadline| Instant::now() > deadline);
        let has_more = self.whole.is_none_or(|whole| whole.spend(steps));
        self.left.set(if has_more && !is_late { after } else { 0 });
        self.left() > 0
    }
}
