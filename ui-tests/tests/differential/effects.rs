//! The Rust functions that random programs call, and the log in which their order shows.

use std::cell::RefCell;
use std::fmt::Debug;

use strew_compiler::interp::Value;
use strew_compiler::ir::Program;

use crate::reference::text;

thread_local! {
    /// The label of each `tick` so far. Each test has a thread of its own.
    static LOG: RefCell<Vec<i64>> = const { RefCell::new(Vec::new()) };
}

/// Its result depends on the ticks before it, so one that is lost or late changes terms too.
pub fn tick(label: i64) -> i64 {
    LOG.with_borrow_mut(|log| log.push(label));
    (label + ticks()) % 3
}

pub fn ticks() -> i64 {
    LOG.with_borrow(Vec::len) as i64
}

pub fn show(value: impl Debug) -> String {
    format!("{value:?}")
}

/// What `work` gives, and the labels of its ticks.
pub fn logged<T>(work: impl FnOnce() -> T) -> (T, Vec<i64>) {
    LOG.take();
    let result: T = work();
    (result, LOG.take())
}

/// The same functions, for the interpreter.
pub fn host(program: &Program, name: &str, arguments: &[Value]) -> Option<Value> {
    match (name, arguments) {
        ("tick", &[Value::Integer(label)]) => Some(Value::Integer(tick(label as i64).into())),
        ("ticks", []) => Some(Value::Integer(ticks().into())),
        ("show", [value]) => Some(Value::Text(text(program, value))),
        _ => None,
    }
}
