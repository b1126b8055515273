//! The state of one run, passed to every generated function.

use super::reports::Position;
use super::sharing::Memos;
use super::{Step, Unwatched, Watch};
use crate::arm::Arm;
use crate::outcome::{Outcome, Stop};
use crate::stack::Stack;

/// The state of one run.
pub struct Context<W, E> {
    /// The limit of the stack segment in use.
    pub stack: Stack,
    /// The place, in its rule, of the arm that fired last. A fused `innermost` branches on it.
    pub last_arm: usize,
    /// Firings reported and not abandoned.
    pub(super) standing: usize,
    pub(super) watch: W,
    /// Kept only if there are observers.
    pub(super) position: Option<Box<Position>>,
    pub(super) memos: Memos,

    stop: Option<Stop<E>>,
}

impl Context<Unwatched, std::convert::Infallible> {
    /// The context of a call from Rust, which neither fuel nor an error can stop.
    #[inline(always)]
    pub fn unstoppable(stack: Stack) -> Self {
        Context {
            stack,
            last_arm: 0,
            standing: 0,
            watch: Unwatched,
            position: None,
            memos: Memos::default(),
            stop: None,
        }
    }
}

impl<W: Watch, E> Context<W, E> {
    /// The context of a run that starts here.
    #[inline(always)]
    pub fn new(mut watch: W) -> Context<W, E> {
        let position =
            watch.monitor().is_some_and(|monitor| monitor.has_observers()).then(Box::default);
        Context {
            stack: Stack::here(),
            last_arm: 0,
            standing: 0,
            watch,
            position,
            memos: Memos::default(),
            stop: None,
        }
    }

    /// What the user is told of a run that ended in `step`.
    #[inline(always)]
    pub fn finish(self, step: Step) -> Result<Outcome, Stop<E>> {
        match step {
            Step::UNCHANGED => Ok(Outcome::Unchanged),
            Step::CHANGED => Ok(Outcome::Changed),
            _ => Err(self.stop.unwrap_or(Stop::Failed)),
        }
    }

    /// Runs `work` on a new stack segment.
    #[cold]
    #[inline(never)]
    pub fn grow<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.stack;
        let result = Stack::grow(|stack| {
            self.stack = stack;
            work(self)
        });
        self.stack = outer;
        result
    }

    /// Moves the run's state out, until it is put back.
    #[inline(always)]
    pub(super) fn take(&mut self) -> Self {
        Context {
            watch: std::mem::replace(&mut self.watch, W::NOBODY),
            stop: self.stop.take(),
            position: self.position.take(),
            memos: std::mem::take(&mut self.memos),
            ..*self
        }
    }

    /// Whether fuel or an error has ended the run.
    #[inline(always)]
    pub fn is_stopped(&self) -> bool {
        self.stop.is_some()
    }

    /// Whether `step`, of a strategy that raises no error, ends the run.
    #[inline(always)]
    pub fn ran_out(&self, step: Step) -> bool {
        W::ACTIVE && step.is_stopped()
    }

    /// Takes one step's fuel. If there is none, the caller ends in [`Step::STOPPED`].
    #[inline(always)]
    pub fn spend(&mut self, arm: Option<&'static Arm>) -> bool {
        if W::ACTIVE
            && let Some(monitor) = self.watch.monitor()
            && let Err(out) = monitor.spend(arm)
        {
            self.stop = Some(Stop::OutOfFuel(out));
            return false;
        }
        true
    }

    /// Takes the fuel for a firing of `arm`.
    #[inline(always)]
    pub fn pay(&mut self, arm: &'static Arm) -> bool {
        self.spend(Some(arm))
    }

    /// The same for an arm with no clauses, of whose match observers have not been told yet.
    #[inline(always)]
    pub fn pay_at_once(&mut self, arm: &'static Arm) -> bool {
        self.tried(arm);
        self.pay(arm)
    }

    /// Ends the run with a user's error.
    #[cold]
    pub fn raise<F>(&mut self, error: F) -> Step
    where
        E: From<F>,
    {
        self.stop = Some(Stop::Error(E::from(error)));
        Step::STOPPED
    }
}
