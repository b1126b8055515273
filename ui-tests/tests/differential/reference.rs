//! Observes the interpreter, as it runs the spelt-out form of a program.

use std::cell::RefCell;
use std::rc::Rc;

use strew::Outcome;
use strew_compiler::interp::{Argument, Halt, Interpreter, Step, Value};
use strew_compiler::ir::{DefinitionId, FunctionId, Program};

use crate::effects::{host, logged, ticks};
use crate::inputs::leaf;
use crate::observation::{End, FIRST_STATE, Fired, Observation};

pub const STEPS: usize = 3000;
const LARGEST_TERM: usize = 300;

/// What the interpreter has made of one input.
pub struct Expected {
    /// Nothing if the run was too long.
    pub observation: Option<Observation>,
    pub values: Vec<Value>,
    /// How many firings it made, each of which takes fuel.
    pub fired: usize,
}

/// An interpreter that knows the functions which random programs call.
pub fn interpreter(program: &Program, steps: usize, largest_term: usize) -> Interpreter<'_> {
    let mut interpreter = Interpreter::new(program, steps, largest_term);
    interpreter.externals = Some(host);
    interpreter
}

pub fn first_state() -> Argument {
    Rc::new(RefCell::new(Value::Integer(FIRST_STATE.into())))
}

/// The value as `Debug` shows its compiled counterpart.
pub fn text(program: &Program, value: &Value) -> String {
    // Each use of the generic `Spanned` is spelt out as a struct of its own.
    value.to_text(program, true).replace("SpannedTree", "Spanned").replace("SpannedText", "Spanned")
}

/// A query's item, with the ticks so far. Those show whether the query is lazy.
pub fn query_item(text: String) -> String {
    format!("{text} after {} ticks", ticks())
}

pub fn apply(program: &Program, strategy: DefinitionId, input: &Value) -> Expected {
    observe(program, |interpreter, state, values| {
        let result: Option<Value> = interpreter.run(strategy, &[state], input)?;
        let end: End = match result {
            None => End::Failed,
            Some(_) if interpreter.standing.is_empty() => End::Succeeded(Outcome::Unchanged),
            Some(_) => End::Succeeded(Outcome::Changed),
        };
        values.push(result.unwrap_or_else(|| input.clone()));
        Ok(end)
    })
}

pub fn results(program: &Program, strategy: DefinitionId, input: &Value, count: usize) -> Expected {
    observe(program, |interpreter, state, values| {
        interpreter.results(strategy, &[state], input, &mut |_, result| {
            if result.size() > LARGEST_TERM {
                return Err(Halt::OverBudget);
            }
            values.push(result);
            Ok(values.len() == count)
        })?;
        Ok(End::Finished)
    })
}

pub fn call(program: &Program, function: FunctionId, arguments: &[Value]) -> Expected {
    observe(program, |interpreter, _, values| {
        values.push(interpreter.call(function, arguments.to_vec())?);
        Ok(End::Finished)
    })
}

pub fn query(program: &Program, query: DefinitionId, input: &Value) -> Expected {
    let mut items: Vec<String> = Vec::new();
    let mut expected: Expected = observe(program, |interpreter, _, values| {
        interpreter.query(query, &[], input, &mut |_, item| {
            items.push(query_item(text(program, &item)));
            values.push(item);
            Ok(false)
        })?;
        Ok(End::Finished)
    });
    if let Some(observation) = &mut expected.observation {
        observation.terms = items;
    }
    expected
}

/// `work` is given the state, and a list for its results.
fn observe<'p>(
    program: &'p Program,
    work: impl FnOnce(&mut Interpreter<'p>, Argument, &mut Vec<Value>) -> Result<End, Halt>,
) -> Expected {
    let mut interpreter: Interpreter<'p> = interpreter(program, STEPS, LARGEST_TERM);
    interpreter.log = Some(Vec::new());
    let state: Argument = first_state();
    let mut values: Vec<Value> = Vec::new();
    let (ended, ticks) = logged(|| work(&mut interpreter, state.clone(), &mut values));
    let firings: Option<Vec<Fired>> = ended.is_ok().then(|| standing(program, &interpreter));
    let end: Option<End> = match ended {
        Ok(end) => Some(end),
        Err(Halt::Error(error)) => Some(End::Error(text(program, &error))),
        Err(Halt::OverBudget) => None,
        Err(Halt::Refused(reason)) => panic!("the interpreter refuses: {reason}"),
    };
    let terms: Vec<String> = values.iter().map(|value| text(program, value)).collect();
    let state: i64 = leaf(&state.borrow());
    let observation = end.map(|end| Observation { end, terms, state, ticks, firings });
    Expected { observation, values, fired: interpreter.fired }
}

fn standing(program: &Program, interpreter: &Interpreter<'_>) -> Vec<Fired> {
    let fired = |step: &Step| {
        let rule: &str = &program.rules[step.firing.rule].name;
        Fired::new(rule, step.firing.arm, step.position.path(), step.position.nesting)
    };
    let steps = interpreter.log.iter().flatten();
    steps.filter(|step| step.abandoned_at.is_none()).map(fired).collect()
}
