//! What is known of functions: whether they cover every case, which parameters they only read, and
//! which calls their arms have in common.

use std::collections::{BTreeMap, BTreeSet};

use super::coverage;
use super::effects::clause_is_total;
use super::graph::Plan;
use super::schedule::Schedule;
use crate::diagnostics::Diagnostics;
use crate::ir::{
    Arm, Clause, ConstructorId, Function, FunctionId, Pattern, Program, Shape, Table, Template,
    VariableId,
};

pub fn require_every_case(program: &Program, plan: &Plan, errors: &mut Diagnostics) {
    for (id, function) in program
        .own_functions()
        .filter(|(_, function)| function.written().is_some() && !function.is_partial())
    {
        let (shape, clauses) = (Shape::Tuple(function.parameters.clone()), &plan.functions[&id]);
        let is_total = |(index, arm): &(usize, &Arm)| {
            arm.clauses.iter().enumerate().all(|(at, clause)| {
                clause_is_total(program, plan, clause, clauses.get(&(*index, at)))
            })
        };
        let total: Vec<&Pattern> = function
            .arms
            .iter()
            .enumerate()
            .filter(is_total)
            .map(|(_, arm)| &arm.pattern)
            .collect();
        let Some(case) = coverage::missing_case(program, &total, &shape) else { continue };
        let case = if function.parameters.len() == 1 {
            case.strip_prefix('(').and_then(|case| case.strip_suffix(')')).unwrap_or(&case)
        } else {
            &case
        };
        let note = if total.len() < function.arms.len() {
            " (an arm whose clauses or partial calls can fail does not count)"
        } else {
            ""
        };
        let name = &function.name;
        errors.error(
            name.span(),
            format!(
                "`{name}` has no arm for `{case}`{note}; add one, or mark the function `#[partial]`"
            ),
        );
    }
}

/// A call of the function itself after which the arm has only to put the result in its place.
pub struct TailCall<'t> {
    pub template: &'t Template,
    /// The fields that lead to that place, from the root of the arm's result.
    pub path: Vec<(ConstructorId, usize)>,
}

/// A constant that can stand in for the function's result until that is known.
pub fn placeholder(program: &Program, id: FunctionId) -> Option<ConstructorId> {
    let (Shape::Sort(sort), Some(_)) =
        (&program.functions[id].output, program.functions[id].written())
    else {
        return None;
    };
    program
        .constructors_of(*sort)
        .find(|(_, own)| own.fields.is_empty() && !own.has_other_fields())
        .map(|(id, _)| id)
}

pub fn tail_call<'t>(program: &Program, id: FunctionId, arm: &'t Arm) -> Option<TailCall<'t>> {
    let has_call = |template: &Template| {
        let mut found = false;
        template.for_each(&mut |part| found |= matches!(part, Template::Call(_)));
        found
    };
    let mut tail = TailCall { template: &arm.result.template, path: Vec::new() };
    while let Template::Node(constructor, _, fields) = tail.template {
        let field =
            fields.iter().rposition(has_call).filter(|_| placeholder(program, id).is_some())?;
        tail.path.push((*constructor, field));
        tail.template = &fields[field];
    }
    let is_own = matches!(tail.template, Template::Call(call) if call.function == id);
    (is_own && Schedule::of(program, &arm.result).may_come_last(tail.template)).then_some(tail)
}

/// Whether a copy of a value costs about as little as a move, and runs none of the user's code.
pub fn is_shallow(program: &Program, shape: &Shape) -> bool {
    let is_cheap = |part: &Shape| {
        part.is_scalar()
            || is_flat(program, part)
            || matches!(part, Shape::Pointer(kind, _) if kind.is_cheap_to_share())
    };
    matches!(shape, Shape::Sort(sort) if !program.sorts[*sort].has_other_variants && program.constructors_of(*sort).all(|(_, own)| !own.has_other_fields() && own.fields.iter().all(|field| is_cheap(&field.shape))))
}

/// Whether it is a sort of constants alone.
fn is_flat(program: &Program, shape: &Shape) -> bool {
    matches!(shape, Shape::Sort(sort) if !program.sorts[*sort].has_other_variants && program.constructors_of(*sort).all(|(_, own)| own.fields.is_empty() && !own.has_other_fields()))
}

/// For each parameter, whether the function only reads it, and so can borrow it.
pub fn borrowed_parameters(program: &Program) -> Table<FunctionId, Vec<bool>> {
    let can_borrow = |function: &Function, shape: &Shape| {
        function.written().is_some()
            && !shape.is_scalar()
            && !is_flat(program, shape)
            && !matches!(shape, Shape::Pointer(..))
    };
    let mut borrowed = program.functions.map(|function| {
        function.parameters.iter().map(|shape| can_borrow(function, shape)).collect::<Vec<bool>>()
    });
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, function) in program.functions.iter() {
            for position in function
                .arms
                .iter()
                .flat_map(|arm| kept_parameters(program, id, arm, &borrowed))
                .collect::<Vec<usize>>()
            {
                changed |= std::mem::take(&mut borrowed[id][position]);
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
    borrowed: &Table<FunctionId, Vec<bool>>,
) -> BTreeSet<usize> {
    let homes = parameter_of_each_variable(arm);
    let home = |template: &Template| {
        homes.get(&template.as_variable().filter(|&variable| {
            !program.shape_of(variable).is_scalar() && !is_flat(program, program.shape_of(variable))
        })?)
    };
    let mut kept: BTreeSet<usize> = BTreeSet::new();
    let mut pending: Vec<&Template> = vec![&arm.result.template];
    while let Some(template) = pending.pop() {
        // To give a value back as it is, a cheap copy will do. That spares a search the cost of taking terms apart.
        let is_copied = |&position: &usize| {
            std::ptr::eq(template, &arm.result.template)
                && is_shallow(program, &program.functions[id].parameters[position])
                && is_shallow(program, &program.functions[id].output)
        };
        kept.extend(
            home(template).into_iter().flatten().copied().filter(|position| !is_copied(position)),
        );
        match template {
            Template::Call(call) => {
                let arguments = call.arguments.iter().zip(&borrowed[call.function]);
                pending.extend(
                    arguments
                        .filter(|(argument, is_lent)| {
                            !**is_lent || argument.as_variable().is_none()
                        })
                        .map(|(argument, _)| argument),
                );
            }
            other => pending.extend(other.children()),
        }
    }
    // The next turn of a loop can borrow only what this turn has borrowed.
    if let Some(Template::Call(call)) = tail_call(program, id, arm).map(|tail| tail.template) {
        let outlives = |position: usize| {
            let shape = call.arguments[position]
                .as_variable()
                .map(|variable| program.shape_of(variable).core());
            shape == Some(&program.functions[id].parameters[position])
                && home(&call.arguments[position])
                    .is_some_and(|homes| homes.iter().all(|&home| borrowed[id][home]))
        };
        kept.extend((0..call.arguments.len()).filter(|&position| !outlives(position)));
    }
    kept
}

/// The parameters in which the alternatives of the arm's pattern find each variable.
pub fn parameter_of_each_variable(arm: &Arm) -> BTreeMap<VariableId, BTreeSet<usize>> {
    let mut homes: BTreeMap<VariableId, BTreeSet<usize>> = BTreeMap::new();
    let mut pending: Vec<&Pattern> = vec![&arm.pattern];
    while let Some(pattern) = pending.pop() {
        let Pattern::Tuple(items) = pattern else {
            pending.extend(pattern.children());
            continue;
        };
        for (position, item) in items.iter().enumerate() {
            item.bound()
                .into_iter()
                .for_each(|variable| _ = homes.entry(variable).or_default().insert(position));
        }
    }
    homes
}

/// The calls that stand in the clauses of several of the arms, with the same arguments.
pub struct SharedCalls {
    /// What each shared call calls.
    pub functions: Vec<FunctionId>,
    /// Which of them each occurrence is, by the address of its template.
    pub occurrences: BTreeMap<*const Template, usize>,
}

pub fn shared_calls(program: &Program, arms: &[Arm]) -> SharedCalls {
    type Occurrences<'t> = Vec<(usize, &'t Template)>;
    let mut found: BTreeMap<String, (FunctionId, Occurrences<'_>)> = BTreeMap::new();
    for (index, arm) in arms.iter().enumerate().filter(|(_, arm)| !arm.clauses.is_empty()) {
        let mut names: BTreeMap<VariableId, String> = BTreeMap::new();
        name_by_position(&arm.pattern, "", &mut names);
        for clause in &arm.clauses {
            for value in clause.values() {
                value.template.for_each(&mut |part| {
                    if let (Template::Call(call), true) = (part, value.code.is_empty())
                        && program.functions[call.function].written().is_some()
                        && let Some(key) =
                            program.template_key(part, &|variable| names.get(&variable).cloned())
                    {
                        found
                            .entry(format!("{:?} {key}", arm.subject))
                            .or_insert((call.function, Vec::new()))
                            .1
                            .push((index, part));
                    }
                });
            }
            if let Clause::Match { pattern, strategy: None, value } = clause
                && let Some(key) = program
                    .template_key(&value.template, &|variable| names.get(&variable).cloned())
                    .filter(|_| value.code.is_empty())
            {
                name_by_position(pattern, &key, &mut names);
            }
        }
    }
    let mut shared = SharedCalls { functions: Vec::new(), occurrences: BTreeMap::new() };
    for (function, places) in
        found.into_values().filter(|(_, places)| places.iter().any(|(arm, _)| *arm != places[0].0))
    {
        shared.occurrences.extend(
            places
                .iter()
                .map(|(_, template)| (std::ptr::from_ref(*template), shared.functions.len())),
        );
        shared.functions.push(function);
    }
    shared
}

/// Names the variables whose place is the same in every way to match.
fn name_by_position(pattern: &Pattern, path: &str, names: &mut BTreeMap<VariableId, String>) {
    match pattern {
        Pattern::Bind(variable, inner) => {
            names.insert(*variable, path.to_owned());
            name_by_position(inner, path, names);
        }
        Pattern::Or { .. } | Pattern::Not(_) | Pattern::Rust(..) | Pattern::Same(..) => {}
        Pattern::List(items) => {
            for (index, item) in items.iter().take_while(|item| !item.is_many()).enumerate() {
                name_by_position(item.inner(), &format!("{path}[{index}]"), names);
            }
        }
        other => {
            let head = if let Pattern::Node(id, _) = other {
                id.index().to_string()
            } else {
                String::new()
            };
            other.children().into_iter().enumerate().for_each(|(index, child)| {
                name_by_position(child, &format!("{path}/{head}.{index}"), names)
            });
        }
    }
}
