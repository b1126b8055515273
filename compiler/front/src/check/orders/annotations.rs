//! The annotations of `annotated`: for each constructor, the order in which its arguments are
//! evaluated and its arms are tried. Those that are written are linted, and the rest are derived.

use strew_base::sorted::{Map, Set};

use crate::check::body::WrittenAnnotation;
use crate::check::context::Context;
use crate::diagnostics::{Checked, Diagnostics, Results, counted, did_you_mean};
use crate::ir::{Annotation, Arm, ArmOf, ConstructorId, Lint, Order, OrderId, Pattern, Program};
use crate::syntax::AnnotationStep;

pub fn annotate(cx: &mut Context<'_>, id: OrderId, written: &[WrittenAnnotation]) {
    let program = &cx.program;
    let order = &program.orders[id];
    let mut annotations: Map<ConstructorId, Vec<Annotation>> = Map::new();
    let mut is_complete = true;
    for own in written {
        let agenda = Agenda::new(program, order, own.constructor);
        let mut steps = Results::default();
        for step in &own.steps {
            steps.push(agenda.resolve(step, cx.errors));
        }
        let Ok(steps) = steps.finish() else { continue };
        let steps: Vec<Annotation> = steps.concat();
        for (lint, message) in agenda.faults(&steps) {
            is_complete = false;
            if !cx.is_imported() {
                cx.errors.lint(&order.levels, lint, own.span, message);
            }
        }
        if annotations.insert(own.constructor, steps).is_some() {
            let name = &program.constructors[own.constructor].name;
            cx.errors.error(own.span, format!("`{name}` already has an annotation"));
        }
    }
    for constructor in program.constructors.ids() {
        if !annotations.contains_key(&constructor) {
            annotations.insert(constructor, Agenda::new(program, order, constructor).derive());
        }
    }
    cx.program.orders[id].annotations = annotations;
    cx.program.orders[id].is_complete = is_complete;
}

/// What one constructor's annotation has to put in order.
struct Agenda<'p> {
    program: &'p Program,
    order: &'p Order,
    id: ConstructorId,
    /// The fields that hold terms.
    fields: Vec<usize>,
    /// The arms that may match the constructor.
    arms: Vec<Candidate<'p>>,
}

struct Candidate<'p> {
    place: ArmOf,
    arm: &'p Arm,
    /// The fields that must be normal before it can be tried.
    needed: Set<usize>,
}

impl<'p> Agenda<'p> {
    fn new(program: &'p Program, order: &'p Order, id: ConstructorId) -> Agenda<'p> {
        let constructor = &program.constructors[id];
        let mut fields: Vec<usize> = Vec::new();
        for (index, field) in constructor.fields.iter().enumerate() {
            if field.shape.holds_sort() {
                fields.push(index);
            }
        }
        let mut arms: Vec<Candidate<'p>> = Vec::new();
        for (place, arm) in order.arms_at(program, constructor.sort, Some(id)) {
            arms.push(Candidate { place, arm, needed: needed_fields(program, arm, id, &fields) });
        }
        Agenda { program, order, id, fields, arms }
    }

    /// Each arm comes as soon as it has what it needs and no earlier one could take its term.
    fn derive(mut self) -> Vec<Annotation> {
        let mut steps: Vec<Annotation> = Vec::new();
        loop {
            for own in std::mem::take(&mut self.arms) {
                let overlaps =
                    |earlier: &Candidate<'_>| earlier.arm.pattern.may_overlap(&own.arm.pattern);
                if own.needed.is_empty() && !self.arms.iter().any(overlaps) {
                    steps.push(Annotation::Arm(own.place));
                } else {
                    self.arms.push(own);
                }
            }
            let wanted = self.arms.first().and_then(|first| first.needed.first());
            let Some(&next) = wanted.or(self.fields.first()) else { return steps };
            self.fields.retain(|&field| field != next);
            for waiting in &mut self.arms {
                waiting.needed.remove(&next);
            }
            steps.push(Annotation::Argument(next));
        }
    }

    /// A label may stand for several arms.
    fn resolve(&self, step: &AnnotationStep, errors: &mut Diagnostics) -> Checked<Vec<Annotation>> {
        let constructor = &self.program.constructors[self.id];
        let name = &constructor.name;
        match step {
            AnnotationStep::Position(number) => {
                let visible = constructor.visible_indices();
                if let Ok(position) = number.base10_parse::<usize>()
                    && (1..=visible.len()).contains(&position)
                {
                    return Ok(vec![Annotation::Argument(visible[position - 1])]);
                }
                let count = counted(visible.len(), "argument");
                Err(errors.error(number.span(), format!("`{name}` has {count}, counted from 1")))
            }
            AnnotationStep::Label(label) => {
                let mut found: Vec<Annotation> = Vec::new();
                let mut others: Vec<String> = Vec::new();
                for candidate in &self.arms {
                    match &candidate.arm.label {
                        Some(own) if *own == label.ident => {
                            found.push(Annotation::Arm(candidate.place))
                        }
                        Some(other) => others.push(format!("'{other}")),
                        None => {}
                    }
                }
                if found.is_empty() {
                    let hint = did_you_mean(&label.to_string(), others.iter());
                    let message = format!("no arm for `{name}` here has the label `{label}`{hint}");
                    return Err(errors.error(label.span(), message));
                }
                Ok(found)
            }
        }
    }

    /// The reasons why a result of these steps may not be a normal form.
    fn faults(&self, steps: &[Annotation]) -> Vec<(Lint, String)> {
        let mut missing: Vec<String> = Vec::new();
        for &field in &self.fields {
            if !steps.contains(&Annotation::Argument(field)) {
                missing.push(self.describe_field(field));
            }
        }
        let mut found: Vec<(Lint, String)> = Vec::new();
        for Candidate { place, arm, needed } in &self.arms {
            let name = arm.describe(&self.program.rules[self.order.rules[place.0]].name);
            let Some(last) = steps.iter().rposition(|step| *step == Annotation::Arm(*place)) else {
                missing.push(name);
                continue;
            };
            let before = &steps[..last];
            if let Some(&late) =
                needed.iter().find(|&&field| !before.contains(&Annotation::Argument(field)))
            {
                let late = self.describe_field(late);
                let message = format!(
                    "{name} needs {late}, which is not evaluated before it, \
                     so a redex may be missed"
                );
                found.push((Lint::NotInTime, message));
            }
        }
        if !missing.is_empty() {
            let missing = missing.join(" and ");
            let message =
                format!("this leaves out {missing}, so a result may not be a normal form");
            found.push((Lint::NotFull, message));
        }
        found
    }

    fn describe_field(&self, field: usize) -> String {
        format!("argument {}", self.program.constructors[self.id].visible_place(field) + 1)
    }
}

/// Those of `fields` that the arm looks at, when it is tried on the constructor `id`.
fn needed_fields(program: &Program, arm: &Arm, id: ConstructorId, fields: &[usize]) -> Set<usize> {
    let mut read = program.inspected_by(&arm.result);
    for clause in &arm.clauses {
        read.extend(program.clause_uses(clause));
    }
    arm.pattern.for_each(&mut |part| {
        if let Pattern::Same(variable, _) = part {
            read.insert(*variable);
        }
    });
    let looks = |part: &Pattern| match part {
        Pattern::Bind(variable, _) => read.contains(variable),
        other => !matches!(other, Pattern::Any),
    };
    let mut needed: Set<usize> = Set::new();
    let mut pending: Vec<&Pattern> = vec![&arm.pattern];
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pattern::Bind(variable, _) if read.contains(variable) => needed.extend(fields.to_vec()),
            Pattern::Node(own, parts) => {
                for &field in fields {
                    if *own == id && parts[field].any(&looks) {
                        needed.insert(field);
                    }
                }
            }
            other => pending.append(&mut other.children()),
        }
    }
    needed
}
