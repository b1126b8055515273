//! Rewrites checked arms into the few forms that later stages know.
//!
//! This waits until the whole block is checked, since it depends on what the arms call.

pub mod alternatives;
mod axioms;
mod bags;
mod calls;
mod clones;
mod goals;
mod relevance;

use crate::check::context::Context;
use crate::ir::{Arm, FunctionId};
use axioms::Usage;

pub fn desugar_block(cx: &mut Context<'_>, functions: &[FunctionId]) {
    for id in cx.program.rules.ids() {
        let rule = &cx.program.rules[id];
        if rule.block != cx.block {
            continue;
        }
        let usage = Usage { is_nondet: rule.is_nondet, rewrites: rule.query.is_none() };
        // The rule keeps its arms meanwhile, since a clause's strategy may lead back to them.
        let mut arms = rule.arms.clone();
        for arm in &mut arms {
            calls::hoist_in_arm(&mut cx.program, arm, false);
        }
        cx.program.rules[id].arms = finish_arms(cx, arms, usage);
    }
    for &id in functions {
        let arms = calls::hoist_in_function(&mut cx.program, id);
        cx.program.functions[id].arms = finish_arms(cx, arms, Usage::default());
    }
}

fn finish_arms(cx: &mut Context<'_>, arms: Vec<Arm>, usage: Usage) -> Vec<Arm> {
    let mut finished: Vec<Arm> = Vec::new();
    for arm in arms {
        finished.append(&mut axioms::modulo_axioms(cx, arm, usage).unwrap_or_default());
    }
    for arm in &finished {
        clones::clone_where_needed(&mut cx.program, arm);
    }
    finished
}
