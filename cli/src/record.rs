//! Makes a `Trace` of an interpreted run, just as generated code would.

use std::collections::BTreeMap;

use strew::__private::{Canvas, Stack, arm, firing, start, subterm};
use strew::{Arm, Observer, Trace};
use strew_compiler::interp::{Step, Value};
use strew_compiler::ir::{Program, RuleId, Shape};
use strew_compiler::trs::{Bindings, System, Term};

use crate::input::Notation;

type Draw<'d> = &'d dyn Fn(&mut Canvas<'_>);

/// An `Arm` is static, and the command ends soon.
fn leaked(
    rule: &str,
    index: usize,
    label: Option<String>,
    source: &str,
    file: &str,
    line: usize,
) -> &'static Arm {
    let leak = |text: &str| -> &'static str { text.to_owned().leak() };
    Box::leak(Box::new(arm(
        leak(rule),
        index,
        label.as_deref().map(leak),
        leak(source),
        leak(file),
        line as u32,
    )))
}

fn record(
    trace: &mut Trace,
    arm: &'static Arm,
    position: &[usize],
    nesting: usize,
    [before, after]: [Draw<'_>; 2],
) {
    trace.before(&firing(arm, subterm(before), position, nesting));
    trace.after(&firing(arm, subterm(after), position, nesting));
}

fn draw_value(program: &Program, value: &Value, shape: Option<&Shape>, canvas: &mut Canvas<'_>) {
    if shape.is_some_and(|shape| !shape.holds_sort()) {
        return canvas.leaf(Some(&format_args!("{}", value.to_text(program, false))));
    }
    if canvas.skips(None) {
        return;
    }
    if let Some(id) = value.constructor() {
        let constructor = &program.constructors[id];
        let names: Vec<String> = constructor
            .visible_fields()
            .filter_map(|(_, field)| Some(field.name.as_ref()?.to_string()))
            .collect();
        canvas.node(
            &constructor.name.to_string(),
            &names.iter().map(String::as_str).collect::<Vec<&str>>(),
        );
        constructor.visible_fields().for_each(|(index, field)| {
            draw_value(program, &value.parts()[index], Some(&field.shape), canvas)
        });
    } else {
        match value {
            Value::Option(item) => canvas.node(if item.is_some() { "Some" } else { "None" }, &[]),
            Value::Tuple(_) => canvas.tuple(),
            _ => canvas.list(),
        }
        for (part, shape) in value
            .parts()
            .iter()
            .zip(shape.map_or(&[][..], |shape| shape.core().parts()).iter().cycle())
        {
            if matches!(value, Value::List(_)) && canvas.skips(None) {
                break;
            }
            draw_value(program, part, Some(shape), canvas);
        }
    }
    canvas.close();
}

/// The trace of a strategy's run on `term`.
pub fn of_strategy(program: &Program, file: &str, term: &Value, log: &[Step]) -> Trace {
    let mut trace = Trace::new();
    let mut arms: BTreeMap<(RuleId, usize), &Arm> = BTreeMap::new();
    start(&mut trace, subterm(&|canvas| draw_value(program, term, None, canvas)), &[]);
    let mut abandoned: Vec<usize> = vec![0; log.len() + 1];
    log.iter().filter_map(|step| step.abandoned_at).for_each(|time| abandoned[time] += 1);
    for (step, &count) in log.iter().zip(&abandoned[1..]) {
        let rule = &program.rules[step.firing.rule];
        let index = step.firing.arm;
        let arm = *arms.entry((step.firing.rule, index)).or_insert_with(|| {
            let written = &rule.written[index];
            // An imported block is read again from its text, which has lost its lines.
            let line =
                if program.blocks[rule.block].is_imported { 0 } else { written.span.start().line };
            leaked(
                &rule.name,
                index,
                written.label.as_ref().map(ToString::to_string),
                &written.text,
                file,
                line,
            )
        });
        let position = if trace.omitted() == 0 { step.position.path() } else { Vec::new() };
        let [before, after] = [&step.before, &step.after]
            .map(|term| move |canvas: &mut Canvas<'_>| draw_value(program, term, None, canvas));
        record(&mut trace, arm, &position, step.position.nesting, [&before, &after]);
        trace.abandoned(count);
    }
    trace
}

/// Records the steps of a plain system.
pub struct SystemTrace<'s> {
    system: &'s System,
    arms: Vec<&'static Arm>,
    pub trace: Trace,
}

impl<'s> SystemTrace<'s> {
    pub fn new(system: &'s System, notation: Notation, file: &str, term: &Term) -> SystemTrace<'s> {
        let arms = system.rules.iter().enumerate().map(|(index, rule)| {
            let sides = [&rule.left, &rule.right].map(|side| (notation.write)(system, side));
            leaked(&format!("rule {}", index + 1), 0, None, &sides.join(" -> "), file, 0)
        });
        let mut trace = Trace::new();
        start(&mut trace, subterm(&|canvas| draw_term(system, term, canvas)), &[]);
        SystemTrace { system, arms: arms.collect(), trace }
    }

    pub fn step(&mut self, index: usize, bound: &Bindings, position: &[usize]) {
        let system = self.system;
        let rule = &system.rules[index];
        let [before, after] = [&rule.left, &rule.right].map(|side| {
            move |canvas: &mut Canvas<'_>| {
                draw_term(
                    system,
                    &side.substitute(&|variable| bound.get(&variable).cloned()),
                    canvas,
                )
            }
        });
        record(&mut self.trace, self.arms[index], position, 0, [&before, &after]);
    }
}

fn draw_term(system: &System, term: &Term, canvas: &mut Canvas<'_>) {
    if canvas.skips(None) {
        return;
    }
    match term {
        Term::Variable(variable) => canvas.node(&system.variables[*variable], &[]),
        Term::Apply(application) => {
            canvas.node(&system.symbols[application.symbol].name, &[]);
            application
                .arguments
                .iter()
                .for_each(|argument| deeper(|| draw_term(system, argument, canvas)));
        }
    }
    canvas.close();
}

/// A term on the command line may be as deep as the trace has room for.
fn deeper(work: impl FnOnce()) {
    if Stack::here().is_low() { Stack::grow(|_| work()) } else { work() }
}
