//! Calls of functions from right-hand sides and clauses.

use super::callees::callee;
use super::rust_code::with_arguments;
use super::setting::Setting;
use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Local};
use crate::ir::{Call, Place, VariableId};
use crate::lower::builder::Builder;
use crate::lower::frame::Frame;
use crate::lower::path::{Path, nested_run};
use crate::lower::slots::arguments;

/// The local that keeps a list's length once the list has been moved.
pub fn length_of(list: VariableId) -> Local {
    Local::of_variable("length_of", list)
}

/// The call's result, given its arguments as the callee takes them.
pub fn call_result(
    b: &mut Builder<'_>,
    call: &Call,
    given: Vec<Expr>,
    setting: &Setting<'_>,
) -> Expr {
    let attempt = if call.computed.is_empty() {
        b.block(|b| invoke(b, call, given, setting.frame))
    } else {
        with_arguments(
            b,
            (setting.scope, &call.computed),
            setting.frame,
            setting.exit,
            &mut |b, frame| invoke(b, call, given.clone(), frame),
        )
    };
    let result = b.fresh("result");
    let finished = case(Binder::Variant("Ok", vec![result.into()]), result);
    let stopped = case(Binder::Variant("Err", vec![Binder::Ignore]), setting.exit.with(STOPPED));
    switch(attempt, vec![finished, stopped])
}

/// Gives `Err` if the run has stopped. It pushes what observers are told of the call's place.
fn invoke(b: &mut Builder<'_>, invoked: &Call, given: Vec<Expr>, frame: &Frame) -> Expr {
    let work =
        call(callee(b, invoked.function), arguments(b, given, &frame.passing(&invoked.slots)));
    match invoked.place {
        None => work,
        Some(Place::Part(index)) => Path::default().then(index).visit(b, work),
        Some(Place::After(list)) => Path::default().then(length_of(list)).visit(b, work),
        Some(Place::Nested) => nested_run(b, work).into(),
    }
}
