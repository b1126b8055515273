//! The lints that need more than names and sorts. They are on by default, so they must be cheap.

mod hidden_fields;
mod lazy_order;
mod loops;
mod unreachable;

use crate::diagnostics::Diagnostics;
use crate::ir::Program;
use crate::plan::Plan;
use crate::symbolic::Terms;

/// `plan` is the program's literal one.
pub fn lint(program: &Program, plan: &Plan, errors: &mut Diagnostics) {
    let mut terms = Terms::new(program);
    hidden_fields::lint(program, plan, errors);
    crate::plan::skipped::lint(program, plan, errors);
    lazy_order::lint(&mut terms, errors);
    unreachable::lint(&mut terms, plan, errors);
    loops::lint(&mut terms, plan, errors);
}
