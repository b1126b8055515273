//! A function that is not `#[partial]` must have an arm for all arguments.

use super::graph::Plan;
use super::{coverage, effects};
use crate::diagnostics::Diagnostics;
use crate::ir::{Pattern, Program, Shape};

pub fn require_every_case(program: &Program, plan: &Plan, errors: &mut Diagnostics) {
    for (id, function) in program.own_functions() {
        if function.written().is_none() || function.is_partial() {
            continue;
        }
        let mut total: Vec<&Pattern> = Vec::new();
        for (index, arm) in function.arms.iter().enumerate() {
            if effects::are_total(program, plan, &function.arms, &plan.functions[&id], index, 0) {
                total.push(&arm.pattern);
            }
        }
        let shape = Shape::Tuple(function.parameters.clone());
        let Some(case) = coverage::missing_case(program, &total, &shape) else { continue };
        let case = match case.strip_prefix('(').and_then(|case| case.strip_suffix(')')) {
            Some(only) if function.parameters.len() == 1 => only,
            _ => &case,
        };
        let note = if total.len() < function.arms.len() {
            " (an arm whose clauses or partial calls can fail does not count)"
        } else {
            ""
        };
        let name = &function.name;
        let advice = "add one, or mark the function `#[partial]`";
        errors.error(name.span(), format!("`{name}` has no arm for `{case}`{note}; {advice}"));
    }
}
