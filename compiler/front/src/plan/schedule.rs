//! Which steps of a term must be made one by one, in the order written.
//!
//! Generated code likes to run all of a term's Rust code first, and its calls afterwards in any
//! order. It may, as long as no step could tell.

use strew_base::collect::CollectVec;
use strew_base::sorted::{Map, Set};

use crate::ir::{CodeId, Footprint, Program, Template, Value, VariableId, VariableKind};

/// A step's place among those that keep their order.
#[derive(Clone, Copy)]
pub struct Ticket {
    pub turn: usize,
    /// Whether it can wait until a function has taken its arguments apart.
    pub can_be_late: bool,
}

#[derive(Default)]
pub struct Schedule {
    /// By the address of the step's template.
    tickets: Map<*const Template, Ticket>,
    /// The variables that are read by the Rust code which can be late.
    pub read_late: Set<VariableId>,
}

impl Schedule {
    pub fn of(program: &Program, value: &Value) -> Schedule {
        let mut schedule = Schedule::default();
        if !program.value_footprint(value).has_effects() {
            return schedule;
        }
        let steps = ordered_steps(program, value);
        // An `if let` variable may borrow from the arguments.
        let reads_rust = |step: &&Template| code_of(step).is_some_and(|id| uses_rust(program, id));
        let last_early = steps.iter().rposition(reads_rust);
        for (turn, step) in steps.into_iter().enumerate() {
            let can_be_late = last_early.is_none_or(|early| early < turn);
            schedule.tickets.insert(std::ptr::from_ref(step), Ticket { turn, can_be_late });
            if can_be_late && let Some(code) = code_of(step) {
                schedule.read_late.add_all(&program.code[code].uses);
            }
        }
        schedule
    }

    pub fn ticket(&self, step: &Template) -> Option<Ticket> {
        self.tickets.get(&std::ptr::from_ref(step)).copied()
    }

    /// Whether the step may be made after all the others.
    pub fn may_come_last(&self, step: &Template) -> bool {
        self.ticket(step).is_none_or(|ticket| ticket.turn + 1 == self.tickets.len())
    }
}

/// The steps from the first call that conflicts with a later step, less the code that can run
/// first.
fn ordered_steps<'t>(program: &Program, value: &'t Value) -> Vec<&'t Template> {
    let mut steps: Vec<&Template> =
        program.steps(value).iter().map(|step| step.template).collect_vec();
    let mut later = Footprint::NONE;
    let mut first = steps.len();
    for (index, step) in steps.iter().enumerate().rev() {
        let footprint = program.own_footprint(step);
        if code_of(step).is_none() && footprint.conflicts_with(later) {
            first = index;
        }
        later = later.union(footprint);
    }
    steps.drain(..first);
    // Code that moves an `if let` variable must not overtake code that borrows it.
    let mut after_rust_variable = false;
    steps.retain(|step| {
        let Some(code) = code_of(step) else { return true };
        let reads_rust = uses_rust(program, code);
        let is_ordered =
            program.code_footprint(code) != Footprint::NONE || reads_rust && after_rust_variable;
        after_rust_variable |= is_ordered && reads_rust;
        is_ordered
    });
    steps
}

fn code_of(step: &Template) -> Option<CodeId> {
    match step {
        Template::Rust(code, _) => Some(*code),
        _ => None,
    }
}

fn uses_rust(program: &Program, code: CodeId) -> bool {
    let is_rust =
        |&variable: &VariableId| matches!(program.variables[variable].kind, VariableKind::Rust);
    program.code[code].uses.iter().any(is_rust)
}
