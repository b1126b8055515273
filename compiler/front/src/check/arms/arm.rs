//! One arm of a rule, query or function: its pattern, its clauses and its right-hand side.

use proc_macro2::Span;

use super::clauses::{CheckStrategy, check_clause};
use crate::check::body::Body;
use crate::check::context::Context;
use crate::check::rust::code::add_code;
use crate::check::terms::inference::shown_shape;
use crate::check::terms::meta::Root;
use crate::check::terms::patterns::check_pattern;
use crate::check::terms::templates::check_value;
use crate::diagnostics::{Checked, counted};
use crate::ir::{
    Arm, Clause, CodeRole, Conversion, FunctionId, Leaf, Levels, Pattern, Shape, SortId, Template,
    Value, WrittenArm,
};
use crate::syntax::{self, PatternKind};

/// What an arm matches and gives.
#[derive(Clone, Copy)]
pub enum Subject<'q> {
    /// It rewrites a term of this sort.
    Term(SortId),
    /// It matches a term of this sort, and gives a value of this shape.
    Query(SortId, &'q Shape),
    /// It matches the function's arguments.
    Arguments(FunctionId),
}

/// `index` is the arm's place in the source.
pub fn check_arm<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    written: &'s syntax::Arm,
    index: usize,
    subject: Subject<'_>,
    check_strategy: CheckStrategy,
) -> Checked<Arm> {
    let start = body.locals.len();
    let levels = body.levels.with(&written.levels);
    let outer_levels = std::mem::replace(&mut body.levels, levels);
    let outer_size = std::mem::take(&mut body.arm_size);
    let arm = check_in_scope(cx, body, written, index, subject, check_strategy);
    // An arm with an error may not have got as far as the uses of its variables.
    if arm.is_ok() {
        body.close_scope(cx, start);
    }
    body.locals.truncate(start);
    body.levels = outer_levels;
    body.arm_size = outer_size;
    arm
}

fn check_in_scope<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    written: &'s syntax::Arm,
    index: usize,
    subject: Subject<'_>,
    check_strategy: CheckStrategy,
) -> Checked<Arm> {
    let start = body.locals.len();
    let shape = match subject {
        Subject::Term(sort) | Subject::Query(sort, _) => Shape::Sort(sort),
        Subject::Arguments(id) => Shape::Tuple(cx.program.functions[id].parameters.clone()),
    };
    let (mut root, mut clauses) = match subject {
        Subject::Term(sort) | Subject::Query(sort, _) => {
            let (pattern, tests) = check_pattern(cx, body, &written.pattern, &shape, start)?;
            (Root::new(Some(sort), None, pattern), tests)
        }
        Subject::Arguments(id) => arguments(cx, body, &written.pattern, id, &shape)?,
    };
    for clause in &written.clauses {
        clauses.append(&mut check_clause(cx, body, &mut root, clause, start, check_strategy)?);
    }
    let result = result(cx, body, &mut root, &written.result, subject)?;
    Ok(Arm {
        span: written.span,
        index,
        label: written.label.clone(),
        subject: shape,
        pattern: root.pattern,
        clauses,
        result,
    })
}

/// The pattern of a function's arm, as one about the `tuple` of all the arguments.
fn arguments<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    written: &'s syntax::Pattern,
    id: FunctionId,
    tuple: &Shape,
) -> Checked<(Root, Vec<Clause>)> {
    let start = body.locals.len();
    let parameters = tuple.parts();
    let position = cx.program.functions[id].root();
    let sort = position.and_then(|position| parameters[position].as_sort());
    if let [only] = parameters {
        let (pattern, tests) = check_pattern(cx, body, written, only, start)?;
        return Ok((Root::new(sort, position, Pattern::Tuple(vec![pattern])), tests));
    }
    if let Some(span) = not_a_tuple(written, parameters.len()) {
        let name = &cx.program.functions[id].name;
        let count = counted(parameters.len(), "parameter");
        let form = if parameters.is_empty() { "`()`" } else { "a tuple of as many" };
        return cx.fail(span, format!("`{name}` has {count}, so its pattern is {form}"));
    }
    let (pattern, tests) = check_pattern(cx, body, written, tuple, start)?;
    Ok((Root::new(sort, position, pattern), tests))
}

/// Where the pattern for several arguments is not about each of them.
fn not_a_tuple(pattern: &syntax::Pattern, count: usize) -> Option<Span> {
    match &pattern.kind {
        PatternKind::Any => None,
        PatternKind::Tuple(items) if items.len() == count => None,
        PatternKind::Tuple(items) if items.iter().any(syntax::Pattern::is_rest) => None,
        PatternKind::Not(inner) => not_a_tuple(inner, count),
        PatternKind::Or(alternatives) => {
            alternatives.iter().find_map(|own| not_a_tuple(own, count))
        }
        _ => Some(pattern.span),
    }
}

fn result<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    root: &mut Root,
    written: &'s syn::Expr,
    subject: Subject<'_>,
) -> Checked<Value> {
    let role = CodeRole::Result;
    match subject {
        Subject::Term(sort) => check_value(cx, body, root, written, Shape::Sort(sort), role),
        // A query's result is Rust, unless it is written as a term of the query's type.
        Subject::Query(_, output) => {
            if output.holds_sort()
                && let Some(shape) = shown_shape(cx, body, written)
                && shape.fits(output)
            {
                return check_value(cx, body, root, written, output.clone(), role);
            }
            let code = add_code(cx, body, written.clone(), role)?;
            let template = Template::Rust(code, Conversion::Exact);
            Ok(Value { template, shape: Shape::Leaf(Leaf::unknown()), code: vec![code] })
        }
        Subject::Arguments(id) => {
            let shape = cx.program.functions[id].result().clone();
            let mut value = check_value(cx, body, root, written, shape, role)?;
            let function = &cx.program.functions[id];
            if function.is_partial() {
                value.template = Template::Option(Some(Box::new(value.template)));
                value.shape = function.output.clone();
            }
            Ok(value)
        }
    }
}

/// What lints and traces need of the arms that parsed. `levels` are those around them.
pub fn written_arms(written: &[Checked<syntax::Arm>], levels: &Levels) -> Vec<WrittenArm> {
    let mut arms: Vec<WrittenArm> = Vec::new();
    for arm in written.iter().flatten() {
        arms.push(WrittenArm {
            span: arm.span,
            label: arm.label.clone(),
            text: arm.text.clone(),
            levels: levels.with(&arm.levels),
        });
    }
    arms
}
