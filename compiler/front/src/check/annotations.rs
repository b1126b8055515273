//! Strategy annotations: those that are written, their lints, and those that are derived.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::Span;
use syn::parse::{ParseStream, Parser};

use super::constructors::name_span;
use super::{Checker, all};
use crate::diagnostics::{Checked, Diagnostics, did_you_mean};
use crate::ir::{Annotation, Arm, ArmOf, ConstructorId, Lint, Order, OrderId, Pattern, Program};
use crate::syntax;

/// `Constructor = [..]`.
pub struct Written {
    constructor: ConstructorId,
    span: Span,
    steps: Vec<Step>,
}

enum Step {
    Position(syn::LitInt),
    Label(syn::Lifetime),
}

fn parse(input: ParseStream<'_>) -> syn::Result<(syn::Path, Vec<Step>)> {
    let path = input.call(syn::Path::parse_mod_style)?;
    input.parse::<syn::Token![=]>()?;
    let list;
    syn::bracketed!(list in input);
    let step = |input: ParseStream<'_>| {
        if input.peek(syn::Lifetime) {
            input.parse().map(Step::Label)
        } else {
            input.parse().map(Step::Position)
        }
    };
    Ok((path, list.parse_terminated(step, syn::Token![,])?.into_iter().collect()))
}

/// The fields with terms that must be normal before the arm can be tried on this constructor.
fn needed_fields(program: &Program, arm: &Arm, id: ConstructorId) -> BTreeSet<usize> {
    let mut read = program.inspected_by(&arm.result);
    read.extend(arm.clauses.iter().flat_map(|clause| program.clause_uses(clause)));
    arm.pattern.for_each(&mut |part| {
        read.extend(if let Pattern::Same(variable, _) = part { Some(*variable) } else { None })
    });
    let is_free = |pattern: &Pattern| {
        !pattern.any(&|part| match part {
            Pattern::Bind(variable, _) => read.contains(variable),
            other => !matches!(other, Pattern::Any),
        })
    };
    let (fields, mut needed, mut pending) =
        (&program.constructors[id].fields, BTreeSet::<usize>::new(), vec![&arm.pattern]);
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pattern::Bind(variable, _) if read.contains(variable) => needed.extend(0..fields.len()),
            Pattern::Node(own, parts) => needed
                .extend((0..parts.len()).filter(|&index| *own == id && !is_free(&parts[index]))),
            other => pending.extend(other.children()),
        }
    }
    needed.retain(|&index| fields[index].shape.holds_sort());
    needed
}

/// Just in time: each arm comes as soon as it has what it needs and no earlier one could take its term.
fn derive(program: &Program, order: &Order, id: ConstructorId) -> Vec<Annotation> {
    let constructor = &program.constructors[id];
    let arms = order.arms_at(program, constructor.sort, Some(id));
    let mut waiting: Vec<(ArmOf, &Arm, BTreeSet<usize>)> =
        arms.map(|(place, arm)| (place, arm, needed_fields(program, arm, id))).collect();
    let mut fields: Vec<usize> = (0..constructor.fields.len())
        .filter(|&index| constructor.fields[index].shape.holds_sort())
        .collect();
    let mut steps: Vec<Annotation> = Vec::new();
    loop {
        for (place, arm, needed) in std::mem::take(&mut waiting) {
            if needed.is_empty()
                && !waiting.iter().any(|(_, earlier, _)| earlier.pattern.may_overlap(&arm.pattern))
            {
                steps.push(Annotation::Arm(place));
            } else {
                waiting.push((place, arm, needed));
            }
        }
        let Some(&next) =
            waiting.first().and_then(|(.., needed)| needed.first()).or(fields.first())
        else {
            return steps;
        };
        fields.retain(|&field| field != next);
        waiting.iter_mut().for_each(|(.., needed)| _ = needed.remove(&next));
        steps.push(Annotation::Argument(next));
    }
}

impl Checker<'_, '_> {
    pub(super) fn written_annotation(&mut self, argument: &syntax::Argument) -> Checked<Written> {
        let Ok((path, steps)) = parse.parse2(argument.tokens.clone()) else {
            return self.fail(argument.span, "expected a constructor with its argument positions and arm labels, as in `And = [2, 'a, 1]`");
        };
        match self.constructors_at(&path, self.block)[..] {
            [] => self.unknown_constructor(&path, &self.own_site()),
            [constructor] => Ok(Written { constructor, span: name_span(&path), steps }),
            _ => self.fail(
                name_span(&path),
                "several sorts have this constructor; write its sort before it",
            ),
        }
    }

    pub(super) fn annotate(&mut self, id: OrderId, written: &[Written]) {
        let (program, order) = (&*self.program, &self.program.orders[id]);
        let (mut annotations, mut is_complete) =
            (BTreeMap::<ConstructorId, Vec<Annotation>>::new(), true);
        for own in written {
            let Ok(steps) = all(own
                .steps
                .iter()
                .map(|step| resolve(program, order, own.constructor, step, self.errors)))
            else {
                continue;
            };
            let steps = steps.concat();
            for (lint, message) in faults(program, order, own.constructor, &steps) {
                is_complete = false;
                if !program.blocks[self.block].is_imported {
                    self.errors.lint(&order.levels, lint, own.span, message);
                }
            }
            if annotations.insert(own.constructor, steps).is_some() {
                self.errors.error(
                    own.span,
                    format!(
                        "`{}` already has an annotation",
                        program.constructors[own.constructor].name
                    ),
                );
            }
        }
        let complete = |constructor: ConstructorId| {
            (
                constructor,
                annotations
                    .remove(&constructor)
                    .unwrap_or_else(|| derive(program, order, constructor)),
            )
        };
        let annotations = program.constructors.ids().map(complete).collect();
        (self.program.orders[id].annotations, self.program.orders[id].is_complete) =
            (annotations, is_complete);
    }
}

fn resolve(
    program: &Program,
    order: &Order,
    id: ConstructorId,
    step: &Step,
    errors: &mut Diagnostics,
) -> Checked<Vec<Annotation>> {
    let constructor = &program.constructors[id];
    let (name, arms) = (&constructor.name, || order.arms_at(program, constructor.sort, Some(id)));
    match step {
        Step::Position(number) => {
            let field = number
                .base10_parse::<usize>()
                .ok()
                .and_then(|position| constructor.visible_fields().nth(position.checked_sub(1)?));
            let count =
                crate::diagnostics::counted(constructor.visible_fields().count(), "argument");
            field.map(|(index, _)| vec![Annotation::Argument(index)]).ok_or_else(|| {
                errors.error(number.span(), format!("`{name}` has {count}, counted from 1"))
            })
        }
        Step::Label(label) => {
            let found: Vec<Annotation> = arms()
                .filter(|(_, arm)| arm.label.as_ref() == Some(&label.ident))
                .map(|(place, _)| Annotation::Arm(place))
                .collect();
            let hint = did_you_mean(
                &label.to_string(),
                arms().filter_map(|(_, arm)| Some(format!("'{}", arm.label.as_ref()?))),
            );
            if found.is_empty() {
                Err(errors.error(
                    label.span(),
                    format!("no arm for `{name}` here has the label `{label}`{hint}"),
                ))
            } else {
                Ok(found)
            }
        }
    }
}

fn faults(
    program: &Program,
    order: &Order,
    id: ConstructorId,
    steps: &[Annotation],
) -> Vec<(Lint, String)> {
    let constructor = &program.constructors[id];
    let position = |field: usize| {
        format!(
            "argument {}",
            constructor.visible_fields().take_while(|(index, _)| *index <= field).count()
        )
    };
    let fields =
        (0..constructor.fields.len()).filter(|&field| constructor.fields[field].shape.holds_sort());
    let mut missing: Vec<String> = fields
        .filter(|&field| !steps.contains(&Annotation::Argument(field)))
        .map(position)
        .collect();
    let mut found: Vec<(Lint, String)> = Vec::new();
    for (place, arm) in order.arms_at(program, constructor.sort, Some(id)) {
        let name = arm.describe(&program.rules[order.rules[place.0]].name);
        let Some(last) = steps.iter().rposition(|step| *step == Annotation::Arm(place)) else {
            missing.push(name);
            continue;
        };
        if let Some(late) = needed_fields(program, arm, id)
            .into_iter()
            .find(|&field| !steps[..last].contains(&Annotation::Argument(field)))
        {
            found.push((
                Lint::NotInTime,
                format!(
                    "{name} needs {}, which is not evaluated before it, so a redex may be missed",
                    position(late)
                ),
            ));
        }
    }
    found.extend((!missing.is_empty()).then(|| {
        (
            Lint::NotFull,
            format!(
                "this leaves out {}, so a result may not be a normal form",
                missing.join(" and ")
            ),
        )
    }));
    found
}
