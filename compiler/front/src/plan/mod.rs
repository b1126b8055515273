//! From a [`Program`] to a [`Plan`]: strategies specialised to their arguments and sorts, and made
//! ready to run in place.

mod borrowing;
pub mod coverage;
mod cycles;
mod drafts;
mod effects;
mod endings;
mod exhaustive;
mod first;
mod fold;
mod follow;
mod fuel;
mod fuse;
mod graph;
mod idle;
mod in_place;
mod interference;
mod node;
mod notes;
mod orders;
mod resume;
mod roots;
mod schedule;
mod shared_calls;
mod sharing;
pub mod skipped;
mod specialise;
mod split;
mod tail_calls;

pub use borrowing::{is_shallow, parameter_of_each_variable};
pub use endings::Effects;
pub use graph::Plan;
pub use idle::idle_answer;
pub use node::*;
pub use notes::{Culprit, Decision, Note, Obstacle};
pub use schedule::Schedule;
pub use shared_calls::{SharedCalls, shared_calls};
pub use sharing::can_be_kept_by_run;
pub use tail_calls::{placeholder, tail_call};

use crate::diagnostics::{Checked, Diagnostics};
use crate::ir::Program;

/// The block's strategies as they are written, with their effects.
pub fn literal(program: &Program, errors: &mut Diagnostics) -> Checked<Plan> {
    let mut plan = specialise::specialise(program, None, errors)?;
    plan.skip_jumps();
    effects::infer(program, &mut plan);
    exhaustive::require_every_case(program, &plan, errors);
    errors.status().map(|()| plan)
}

/// Makes a [`literal`] plan ready for code generation.
pub fn optimise(program: &Program, mut plan: Plan) -> Plan {
    orders::expand(program, &mut plan);
    first::keep_to_first_results(program, &mut plan);
    resume::resume_oncebu(program, &mut plan);
    fuse::fuse_innermost(program, &mut plan);
    effects::infer(program, &mut plan);
    fuel::meter_loops(program, &mut plan);
    fold::fold(program, &mut plan);
    plan.borrowed = borrowing::borrowed_parameters(program);
    in_place::choose(program, &mut plan);
    split::split_by_constructor(program, &mut plan);
    fold::fold(program, &mut plan);
    drafts::insert_snapshots(&mut plan);
    effects::infer(program, &mut plan);
    drafts::mark_drafts(program, &mut plan);
    for (node, memory) in sharing::memories(program, &plan) {
        plan.memories.insert(node, memory);
        plan.note(node, Decision::Memoised(memory));
    }
    plan
}

/// The plan of one definition as it is written, or `pruned` of what cannot matter.
pub fn plan_to_encode(
    program: &Program,
    definition: crate::ir::DefinitionId,
    pruned: bool,
    errors: &mut Diagnostics,
) -> Checked<Plan> {
    let mut plan = specialise::specialise(program, Some(definition), errors)?;
    plan.skip_jumps();
    first::keep_to_first_results(program, &mut plan);
    effects::infer(program, &mut plan);
    if pruned {
        fuel::meter_loops(program, &mut plan);
        fold::fold(program, &mut plan);
    }
    Ok(plan)
}
