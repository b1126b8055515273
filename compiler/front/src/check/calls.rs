//! Moves calls out of right-hand sides and into clauses, where that is what they mean.
//!
//! A partial call's failure makes its arm not match, so it becomes `where Some(y) = f(..)`. A call
//! that stands twice in an arm becomes `where y = f(..)`, and so is evaluated once. Whatever is
//! written before such a call, and could tell that it had been overtaken, becomes a clause as well.

use std::collections::BTreeMap;

use proc_macro2::Span;

use super::Checker;
use crate::ir::{
    Arm, Clause, CodeId, Conversion, Footprint, FunctionId, Pattern, Program, Shape, Template,
    Value, VariableId,
};

/// A step of one of the values of a clause, or of the right-hand side.
struct Occurrence {
    /// Which of those values it is in, and where.
    value: usize,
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

impl Checker<'_, '_> {
    /// The function's arms, with their calls hoisted.
    pub(super) fn hoist_function_calls(&mut self, id: FunctionId) -> Vec<Arm> {
        let mut arms = self.program.functions[id].arms.clone();
        for index in 0..arms.len() {
            let (arm, later) = (&arms[index], &arms[index + 1..]);
            // If nothing could take over, a partial call's failure is the function's own.
            if let Template::Option(Some(inner)) = &arm.result.template
                && is_partial_call(self.program, inner)
                && self.program.functions[id].is_partial()
                && !has_several_ways(self.program, arm)
                && later.iter().all(|later| !later.pattern.may_overlap(&arm.pattern))
            {
                arms[index].result.template = (**inner).clone();
                self.hoist_calls(&mut arms[index], true);
            } else {
                self.hoist_calls(&mut arms[index], false);
            }
        }
        arms
    }

    /// `is_tail` leaves a partial call at the root of the right-hand side where it is.
    pub(super) fn hoist_calls(&mut self, arm: &mut Arm, is_tail: bool) {
        if !arm.has_calls(self.program) {
            return;
        }
        let mut groups: Vec<Vec<Occurrence>> = Vec::new();
        for values in arm.clauses.iter().map(Clause::values).chain([vec![&arm.result]]) {
            groups.push(occurrences(self.program, &values));
        }
        if let (true, Some(of_result)) = (is_tail, groups.last_mut()) {
            of_result.pop();
        }
        merge_equal_calls(&mut groups);
        groups.iter_mut().for_each(|group| keep_order(group));

        let mut results: BTreeMap<String, VariableId> = BTreeMap::new();
        let mut groups = groups.into_iter();
        let clauses = std::mem::take(&mut arm.clauses);
        for (mut clause, group) in clauses.into_iter().zip(&mut groups) {
            self.hoist(&mut clause.values_mut(), group, &mut results, &mut arm.clauses);
            arm.clauses.push(clause);
        }
        for group in groups {
            self.hoist(&mut [&mut arm.result], group, &mut results, &mut arm.clauses);
        }
    }

    /// Puts a variable in the place of each step that does not stay, and binds it in `clauses`.
    fn hoist(
        &mut self,
        values: &mut [&mut Value],
        group: Vec<Occurrence>,
        results: &mut BTreeMap<String, VariableId>,
        clauses: &mut Vec<Clause>,
    ) {
        for Occurrence { value, path, shape, key, fate, .. } in group {
            if matches!(fate, Fate::Stays | Fate::Dropped) {
                continue;
            }
            let value = &mut *values[value];
            let mut place = &mut value.template;
            for index in path {
                place = place.children_mut().swap_remove(index);
            }
            let mut inside: Vec<CodeId> = Vec::new();
            place.for_each(&mut |part| {
                if let Template::Rust(code, _) = part {
                    inside.push(*code);
                }
            });
            let code: Vec<CodeId> = value.code.extract_if(.., |id| inside.contains(id)).collect();
            let (span, shape) = span_and_shape(self.program, place, shape);
            let result = match key.as_ref().and_then(|key| results.get(key)) {
                Some(&known) => known,
                None => self.bind_step(Value { template: place.clone(), shape, code }, clauses),
            };
            results.extend(key.map(|key| (key, result)));
            *place = Template::Variable(result, span);
        }
    }

    fn bind_step(&mut self, value: Value, clauses: &mut Vec<Clause>) -> VariableId {
        let is_partial = is_partial_call(self.program, &value.template);
        let shape = if is_partial { &value.shape.parts()[0] } else { &value.shape };
        let result = self.hidden_variable(shape);
        let bind = Pattern::Bind(result, Box::new(Pattern::Any));
        let pattern = if is_partial { Pattern::Option(Some(Box::new(bind))) } else { bind };
        clauses.push(Clause::Match { pattern, strategy: None, value });
        result
    }
}

fn is_partial_call(program: &Program, template: &Template) -> bool {
    matches!(template, Template::Call(call) if program.functions[call.function].is_partial())
}

/// Where the step is written, and the shape of what it gives at a position of this shape.
fn span_and_shape(program: &Program, step: &Template, position: Shape) -> (Span, Shape) {
    match step {
        Template::Call(call) => (call.span, program.functions[call.function].output.clone()),
        Template::Rust(code, Conversion::Wrap) => (program.code[*code].span, position),
        Template::Rust(code, _) => (program.code[*code].span, position.core().clone()),
        _ => unreachable!("a step is a call or Rust code"),
    }
}

fn has_several_ways(program: &Program, arm: &Arm) -> bool {
    let is_open = |part: &Pattern| match part {
        Pattern::Node(id, _) => program.constructors[*id].axioms.is_some(),
        other => matches!(other, Pattern::Or { .. } | Pattern::List(_)),
    };
    let mut strategies = arm.clauses.iter().filter_map(Clause::strategy);
    arm.patterns().any(|pattern| pattern.any(&is_open))
        || strategies.any(|strategy| program.may_search(strategy))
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
                key: is_call.then(|| program.template_key(step.template, &name)).flatten(),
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
    let mut firsts: BTreeMap<String, (usize, usize)> = BTreeMap::new();
    for (number, group) in groups.iter_mut().enumerate() {
        for index in 0..group.len() {
            let Some(key) = group[index].key.clone() else { continue };
            if *firsts.entry(key).or_insert((number, index)) != (number, index) {
                group[index].fate = Fate::Repeats;
                let arguments = index - group[index].nested..index;
                group[arguments].iter_mut().for_each(|inner| inner.fate = Fate::Dropped);
            }
        }
    }
    let repeats = groups.iter().flatten().filter(|call| call.fate == Fate::Repeats);
    let repeated: Vec<(usize, usize)> =
        repeats.filter_map(|call| call.key.as_ref()).map(|key| firsts[key]).collect();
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
            let whole: Footprint = group[start..=index].iter().map(|part| part.footprint).collect();
            *overtaking = overtaking.union(whole);
            around.push((start, Footprint::NONE));
        }
    }
}
