//! Which parameters a function only reads, and so can borrow.

use strew_base::sorted::{Map, Set};

use super::tail_calls::{is_constant, tail_call};
use crate::ir::{
    Arm, Constructor, FunctionId, Pattern, Program, Shape, Table, Template, VariableId,
};

/// For each parameter of each function.
type Borrowed = Table<FunctionId, Vec<bool>>;

/// Whether it is a sort whose constructors are all known, and all pass the test.
fn is_sort_of(program: &Program, shape: &Shape, test: &dyn Fn(&Constructor) -> bool) -> bool {
    let Shape::Sort(sort) = shape else { return false };
    let sort = &program.sorts[*sort];
    !sort.has_other_variants
        && !sort.is_cloned
        && sort.constructors.iter().all(|&id| test(&program.constructors[id]))
}

/// Whether it is a scalar, or a sort of constants alone.
fn is_trivial(program: &Program, shape: &Shape) -> bool {
    shape.is_scalar() || is_sort_of(program, shape, &is_constant)
}

/// Whether a copy of a value costs about as little as a move, and runs none of the user's code.
pub fn is_shallow(program: &Program, shape: &Shape) -> bool {
    let is_cheap = |part: &Shape| {
        is_trivial(program, part)
            || matches!(part, Shape::Pointer(kind, _) if kind.is_cheap_to_share())
    };
    is_sort_of(program, shape, &|own| {
        !own.has_other_fields() && own.fields.iter().all(|field| is_cheap(&field.shape))
    })
}

/// Starts from all that could be borrowed, and takes away what some arm needs to own.
pub fn borrowed_parameters(program: &Program) -> Borrowed {
    let mut borrowed: Borrowed = program.functions.filled(Vec::new());
    let has_store =
        program.has_shape(&|part| matches!(part, Shape::Pointer(kind, _) if kind.is_in_store()));
    let writes: Table<FunctionId, bool> = program.functions_that_write();
    for (id, function) in program.functions.iter() {
        // One that adds to a store reads copies of its nodes, which last for one arm only.
        let can_borrow = function.written().is_some() && !(has_store && writes[id]);
        for shape in &function.parameters {
            let is_gain = !is_trivial(program, shape) && !matches!(shape, Shape::Pointer(..));
            borrowed[id].push(can_borrow && is_gain);
        }
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, function) in program.functions.iter() {
            for arm in &function.arms {
                for position in kept_parameters(program, id, arm, &borrowed) {
                    changed |= std::mem::take(&mut borrowed[id][position]);
                }
            }
        }
    }
    borrowed
}

/// The parameters that the arm needs to own.
fn kept_parameters(
    program: &Program,
    id: FunctionId,
    arm: &Arm,
    borrowed: &Borrowed,
) -> Vec<usize> {
    let function = &program.functions[id];
    let homes = parameter_of_each_variable(arm);
    let homes_of = |template: &Template| {
        let variable = template.as_variable()?;
        if is_trivial(program, program.shape_of(variable)) { None } else { homes.get(&variable) }
    };
    let mut kept: Vec<usize> = Vec::new();
    let mut pending: Vec<&Template> = vec![&arm.result.template];
    while let Some(template) = pending.pop() {
        if let Some(homes) = homes_of(template) {
            // To give a value back as it is, a cheap copy will do. A search then takes no term
            // apart.
            let may_copy = std::ptr::eq(template, &arm.result.template)
                && is_shallow(program, &function.output);
            for &home in homes {
                if !may_copy || !is_shallow(program, &function.parameters[home]) {
                    kept.push(home);
                }
            }
        }
        let Template::Call(call) = template else {
            pending.append(&mut template.children());
            continue;
        };
        for (position, argument) in call.arguments.iter().enumerate() {
            if !borrowed[call.function][position] || argument.as_variable().is_none() {
                pending.push(argument);
            }
        }
    }
    // The next turn of a loop can borrow only what this turn has borrowed.
    if let Some(tail) = tail_call(program, id, arm)
        && let Template::Call(call) = tail.template
    {
        for (position, argument) in call.arguments.iter().enumerate() {
            let fits = argument.as_variable().is_some_and(|variable| {
                *program.shape_of(variable).core() == function.parameters[position]
            });
            let is_lent = |homes: &Set<usize>| homes.iter().all(|&home| borrowed[id][home]);
            if !fits || !homes_of(argument).is_some_and(is_lent) {
                kept.push(position);
            }
        }
    }
    kept
}

/// The parameters in which the alternatives of the arm's pattern find each variable.
pub fn parameter_of_each_variable(arm: &Arm) -> Map<VariableId, Set<usize>> {
    let mut homes: Map<VariableId, Set<usize>> = Map::new();
    let mut pending: Vec<&Pattern> = vec![&arm.pattern];
    while let Some(pattern) = pending.pop() {
        let Pattern::Tuple(items) = pattern else {
            pending.append(&mut pattern.children());
            continue;
        };
        for (position, item) in items.iter().enumerate() {
            for variable in item.bound() {
                homes.get_or_default(variable).insert(position);
            }
        }
    }
    homes
}
