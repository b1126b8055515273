//! *Hoists* calls: moves them out of terms and into clauses, where that is what they mean.
//!
//! A partial call's failure makes its arm not match, so it becomes `where Some(y) = f(..)`. A call
//! that stands twice in an arm becomes `where y = f(..)`, and so is evaluated once. Whatever is
//! written before such a call, and could tell that it had been overtaken, becomes a clause as well.

use proc_macro2::Span;
use strew_base::sorted::Map;

use super::alternatives::has_axioms;
use crate::ir::{
    Arm, Clause, CodeId, Conversion, Footprint, FunctionId, Pattern, Program, Shape, Template,
    Value, VariableId,
};

/// A call or a piece of Rust code, in one of the values of a clause or in the right-hand side.
struct Occurrence {
    /// Which of those values it is in.
    value: usize,
    /// The child to take at each level, from the root of that value.
    path: Vec<usize>,
    shape: Shape,
    /// How many of the occurrences just before it are in its arguments.
    nested: usize,
    footprint: Footprint,
    /// For a call, a text that equal calls share.
    key: Option<String>,
    fate: Fate,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Stays,
    Hoisted,
    /// An equal call has been made already.
    Repeats,
    /// It is in the arguments of a call that repeats.
    Dropped,
}

/// The function's arms, with their calls hoisted.
pub fn hoist_in_function(program: &mut Program, id: FunctionId) -> Vec<Arm> {
    let mut arms = program.functions[id].arms.clone();
    for index in 0..arms.len() {
        let arm = &arms[index];
        let mut is_tail = false;
        // If nothing could take over, a partial call's failure is the function's own.
        if let Template::Option(Some(inner)) = &arm.result.template
            && is_partial_call(program, inner)
            && program.functions[id].is_partial()
            && !has_several_ways(program, arm)
            && arms[index + 1..].iter().all(|later| !later.pattern.may_overlap(&arm.pattern))
        {
            arms[index].result.template = (**inner).clone();
            is_tail = true;
        }
        hoist_in_arm(program, &mut arms[index], is_tail);
    }
    arms
}

/// `is_tail` leaves a partial call at the root of the right-hand side where it is.
pub fn hoist_in_arm(program: &mut Program, arm: &mut Arm, is_tail: bool) {
    if !arm.has_calls(program) {
        return;
    }
    // One group for each clause, and last one for the right-hand side.
    let mut groups: Vec<Vec<Occurrence>> = Vec::new();
    for clause in &arm.clauses {
        groups.push(occurrences(program, &clause.values()));
    }
    let last = groups.len();
    groups.push(occurrences(program, &[&arm.result]));
    if is_tail {
        groups[last].pop();
    }
    merge_equal_calls(&mut groups);
    for group in &mut groups {
        keep_order(group);
    }
    let mut hoister = Hoister { program, results: Map::new(), clauses: Vec::new() };
    for (index, mut clause) in std::mem::take(&mut arm.clauses).into_iter().enumerate() {
        hoister.hoist(&mut clause.values_mut(), &groups[index]);
        hoister.clauses.push(clause);
    }
    hoister.hoist(&mut [&mut arm.result], &groups[last]);
    arm.clauses = hoister.clauses;
}

/// Builds the new clauses of one arm.
struct Hoister<'p> {
    program: &'p mut Program,
    /// The variable for each call so far, by its key.
    results: Map<String, VariableId>,
    clauses: Vec<Clause>,
}

impl Hoister<'_> {
    /// Puts a variable in the place of each occurrence that does not stay.
    fn hoist(&mut self, values: &mut [&mut Value], group: &[Occurrence]) {
        for occurrence in group {
            if matches!(occurrence.fate, Fate::Stays | Fate::Dropped) {
                continue;
            }
            let value = &mut *values[occurrence.value];
            let mut place = &mut value.template;
            for &index in &occurrence.path {
                place = place.children_mut().swap_remove(index);
            }
            let code = take_code(&mut value.code, place);
            let (span, shape) = span_and_shape(self.program, place, &occurrence.shape);
            let key = occurrence.key.as_ref();
            let result = match key.and_then(|key| self.results.get(key)) {
                Some(&known) => known,
                None => self.bind(Value { template: place.clone(), shape, code }),
            };
            if let Some(key) = key {
                self.results.insert(key.clone(), result);
            }
            *place = Template::Variable(result, span);
        }
    }

    /// Adds a clause that binds a new variable to the value.
    fn bind(&mut self, value: Value) -> VariableId {
        let is_partial = is_partial_call(self.program, &value.template);
        let shape = if is_partial { &value.shape.parts()[0] } else { &value.shape };
        let result = self.program.hidden_variable(shape);
        let mut pattern = Pattern::variable(result);
        if is_partial {
            pattern = Pattern::Option(Some(Box::new(pattern)));
        }
        self.clauses.push(Clause::Match { pattern, strategy: None, value });
        result
    }
}

/// Takes out of `code` what stands in the template.
fn take_code(code: &mut Vec<CodeId>, template: &Template) -> Vec<CodeId> {
    let mut inside: Vec<CodeId> = Vec::new();
    template.for_each(&mut |part| {
        if let Template::Rust(id, _) = part {
            inside.push(*id);
        }
    });
    let mut taken: Vec<CodeId> = Vec::new();
    for id in std::mem::take(code) {
        if inside.contains(&id) { taken.push(id) } else { code.push(id) }
    }
    taken
}

fn is_partial_call(program: &Program, template: &Template) -> bool {
    matches!(template, Template::Call(call) if program.functions[call.function].is_partial())
}

/// Where the step is written, and the shape of what it gives at a position of this shape.
fn span_and_shape(program: &Program, step: &Template, position: &Shape) -> (Span, Shape) {
    match step {
        Template::Call(call) => (call.span, program.functions[call.function].output.clone()),
        Template::Rust(code, Conversion::Wrap) => (program.code[*code].span, position.clone()),
        Template::Rust(code, _) => (program.code[*code].span, position.core().clone()),
        _ => unreachable!("a step is a call or Rust code"),
    }
}

/// Whether the arm may match again in another way, after a failure.
fn has_several_ways(program: &Program, arm: &Arm) -> bool {
    let is_open = |part: &Pattern| {
        has_axioms(program, part) || matches!(part, Pattern::Or { .. } | Pattern::List(_))
    };
    arm.patterns().any(|pattern| pattern.any(&is_open))
        || arm.strategies().iter().any(|&strategy| program.may_search(strategy))
}

/// The steps of the values in order, with the partial calls marked.
fn occurrences(program: &Program, values: &[&Value]) -> Vec<Occurrence> {
    let name = |variable: VariableId| Some(variable.index().to_string());
    let mut found: Vec<Occurrence> = Vec::new();
    for (index, value) in values.iter().enumerate() {
        for step in program.steps(value) {
            let is_call = matches!(step.template, Template::Call(_));
            let is_partial = is_partial_call(program, step.template);
            found.push(Occurrence {
                value: index,
                footprint: program.own_footprint(step.template),
                key: if is_call { program.template_key(step.template, &name) } else { None },
                fate: if is_partial { Fate::Hoisted } else { Fate::Stays },
                path: step.path,
                shape: step.shape,
                nested: step.nested,
            });
        }
    }
    found
}

fn merge_equal_calls(groups: &mut [Vec<Occurrence>]) {
    // The group and place of the first of each call.
    let mut firsts: Map<String, (usize, usize)> = Map::new();
    for (number, group) in groups.iter_mut().enumerate() {
        for index in 0..group.len() {
            let Some(key) = group[index].key.clone() else { continue };
            if *firsts.get_or_insert(key, (number, index)) != (number, index) {
                group[index].fate = Fate::Repeats;
                let start = index - group[index].nested;
                for argument in &mut group[start..index] {
                    argument.fate = Fate::Dropped;
                }
            }
        }
    }
    // Only now is it known which repeats are dropped, and so need no variable.
    let mut repeated: Vec<(usize, usize)> = Vec::new();
    for call in groups.iter().flatten() {
        if call.fate == Fate::Repeats
            && let Some(key) = &call.key
        {
            repeated.push(firsts[key]);
        }
    }
    for (number, index) in repeated {
        groups[number][index].fate = Fate::Hoisted;
    }
}

/// Hoists each step that would otherwise be overtaken by one that it conflicts with.
fn keep_order(group: &mut [Occurrence]) {
    // The whole value, and each hoisted call around the current step: where its steps start, and
    // what has been hoisted out of it so far. Going backwards, that is all to the step's right.
    let mut around: Vec<(usize, Footprint)> = vec![(0, Footprint::NONE)];
    for index in (0..group.len()).rev() {
        around.retain(|(start, _)| *start <= index);
        let innermost = around.len() - 1;
        let overtaking = &mut around[innermost].1;
        let step = &mut group[index];
        if step.fate == Fate::Stays && step.footprint.conflicts_with(*overtaking) {
            step.fate = Fate::Hoisted;
        }
        if step.fate == Fate::Hoisted {
            let start = index - step.nested;
            for part in &group[start..=index] {
                *overtaking = overtaking.union(part.footprint);
            }
            around.push((start, Footprint::NONE));
        }
    }
}
