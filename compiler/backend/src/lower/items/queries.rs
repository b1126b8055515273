//! Queries: a lazy preorder walk with its own stack, which tries the arms at each node.

use crate::form::shorthand::*;
use crate::form::{
    Binder, Block, Case, Closure, Expr, Function, Given, Key, Local, Statement, Type, Unary,
};
use crate::ir::{DefinitionId, Shape, SortId, StrategyKind};
use crate::lower::arms::callees::{as_written, shared_parameters, start_shared_results};
use crate::lower::arms::clauses::{Try, read_arm};
use crate::lower::arms::prepare::copied_value;
use crate::lower::arms::reading::PlannedArm;
use crate::lower::arms::rule::rule_at;
use crate::lower::arms::setting::Setting;
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::frame::{Exit, Frame};
use crate::lower::matching::dispatch::dispatch;
use crate::lower::matching::matcher::Ways;
use crate::lower::parts::{Access, Part, for_each_field, for_each_part};
use crate::plan::{NodeId, Op};

/// The subterms that are still to be visited, the next one last.
const PENDING: Local = Local::named("pending");
/// With more sorts, they get an enum of their own: nested `Result`s would take rustc minutes.
const FEW_SORTS: usize = 8;

pub fn item_type(b: &Builder<'_>, query: DefinitionId) -> Type {
    b.program.definitions[query].rust.ty.as_ref().map_or(Type::UNIT, as_written)
}

/// A function from a term to the item that it gives, if it gives one.
fn matching_function(b: &Builder<'_>, query: DefinitionId, sort: SortId, body: Block) -> Function {
    let parameters = vec![(Local::TERM, Type::sort(sort).by_term_reference())];
    let function = Function::on_sort(sort, parameters, item_type(b, query).inside("Option"), body);
    Function { given: Given::Context, ..function }
}

pub fn rule_function(b: &mut Builder<'_>, query: DefinitionId, node: NodeId) -> Function {
    let rule = rule_at(b, node);
    let sort = b.plan.nodes[node].sort;
    let shape = Shape::Sort(sort);
    let body = b.body(|b| {
        let shared: Vec<Expr> = start_shared_results(b, b.survey.calls_of_rule(rule));
        let subject = Part::unplaced(Local::TERM, &shape);
        dispatch(b, &b.program.rules[rule.rule].arms, &rule.arms, &subject, &mut |b, arm, _| {
            let given: Vec<Expr> = [exprs![Local::CX, Local::TERM], shared.clone()].concat();
            let found = b.fresh("found");
            b.jump_if(
                is(call(Key::Arm(rule.origin, arm), given), Binder::some(found)),
                give_back(some(found)),
            );
        });
        NONE
    });
    matching_function(b, query, sort, body)
}

pub fn arm_function(
    b: &mut Builder<'_>,
    query: DefinitionId,
    node: NodeId,
    index: usize,
) -> Function {
    let rule = rule_at(b, node);
    let planned = PlannedArm::of_rule(b, rule, index);
    let arm = planned.arm;
    if planned.clauses_raise(b) {
        b.refuse(
            arm.span,
            "a query has no way to end with an error, but this strategy could raise one",
        );
    }
    let frame = Frame::new(&[]);
    let end = b.label("end");
    let shared = b.survey.calls_of_rule(rule);
    let setting = Setting {
        root: Some((Local::TERM.into(), arm.sort())),
        may_raise: false,
        ..Setting::new(&frame, &rule.scope, Exit::Break(end), shared)
    };
    let subject = Part::unplaced(Local::TERM, &arm.subject);
    let attempt =
        Try { planned, setting, subject, reported_as: None, ways: Ways::First, missed: None };
    let body = b.body(|b| {
        let ways = b.body(|b| {
            read_arm(b, attempt, &mut |b, reading| {
                let found = copied_value(b, &arm.result, &reading.setting);
                b.perform(give_back(some(found)));
            });
            FAILED
        });
        b.define_as(Binder::Ignore, Type::STEP, labelled(end, ways));
        NONE
    });
    let mut function = matching_function(b, query, arm.sort(), body);
    function.parameters.extend(shared_parameters(b, shared));
    function
}

pub fn query_function(b: &mut Builder<'_>, query: DefinitionId) -> Function {
    let root = b.program.definitions[query].roots[0];
    let sorts: Vec<SortId> = visited_sorts(b, query);
    let body = b.body(|b| {
        if sorts.len() > FEW_SORTS {
            b.push(Statement::Tags(sorts.clone()));
        }
        let first = Expr::Array(vec![as_pending(&sorts, root, Local::TERM.into())]);
        b.define(Binder::Mutable(PENDING), runtime("Vec::from", vec![first]));
        let next_item = b.statements(|b| {
            let types = vec![Type::INFERRED, Type::Error(b.program.own_block())];
            let context = call(Expr::Runtime("Context::new", types), vec![item("Unwatched")]);
            b.define(Local::CX, borrow_mutably(context));
            let label = b.label("next");
            let turn = b.statements(|b| visit_next(b, query, &sorts));
            b.perform(Expr::Loop(label, turn));
        });
        runtime(
            "iter::from_fn",
            exprs![Closure { moves: true, ..Closure::new(&[], next_item.into()) }],
        )
    });
    let parameters = vec![(Local::TERM, Type::sort(root).by_term_reference())];
    let output = Type::Iterator(Box::new(item_type(b, query)));
    Function { given: Given::Nothing, ..Function::on_sort(root, parameters, output, body) }
}

/// The root's sort, and those within it that may hold a term for which there is an arm.
fn visited_sorts(b: &Builder<'_>, query: DefinitionId) -> Vec<SortId> {
    let program = b.program;
    let definition = &program.definitions[query];
    let StrategyKind::Arms(rule) = program.strategies[definition.body].kind else {
        unreachable!("a query's body is its arms")
    };
    let mut sorts: Vec<SortId> = Vec::new();
    for sort in program.reachable_sorts([definition.roots[0]]) {
        let within = program.reachable_sorts([sort]);
        if sort == definition.roots[0]
            || program.rules[rule].arms.iter().any(|arm| within.contains(&arm.sort()))
        {
            sorts.push(sort);
        }
    }
    sorts
}

/// Pushes the visit of one subterm, which returns its item if it has one.
fn visit_next(b: &mut Builder<'_>, query: DefinitionId, sorts: &[SortId]) {
    let next = b.bind("next", unary(Unary::Try, ask(PENDING, "pop")));
    let start = b.bind("start", ask(PENDING, "len"));
    let mut cases: Vec<Case> = Vec::new();
    for &sort in sorts {
        let term = b.fresh("term");
        let visit = b.block(|b| {
            b.define_as(term, Type::Inferred(sort).by_reference(), term.into());
            for_each_field(b, sort, term, &mut |b, field| add_children(b, field, sorts));
            let edge = &b.plan.entries[&(query, sort)];
            match b.plan.op(edge) {
                Op::Fail => NONE,
                _ => call(Key::Node(edge.node), exprs![Local::CX, term]),
            }
        });
        cases.push(case(pending_binder(sorts, sort, term), visit));
    }
    let found = b.bind("found", switch(next, cases));
    b.perform(ask(index(PENDING, range(Some(start.into()), None)), "reverse"));
    b.jump_if(ask(found, "is_some"), give_back(found));
}

fn add_children(b: &mut Builder<'_>, part: &Part<'_>, sorts: &[SortId]) {
    let part = part.peeled();
    match part.shape {
        Shape::Sort(sort) if sorts.contains(sort) => {
            b.perform(method(PENDING, "push", vec![as_pending(sorts, *sort, part.value)]));
        }
        Shape::Sort(_) | Shape::Leaf(_) => {}
        _ => for_each_part(b, &part, Access::Read, &mut |b, inner| add_children(b, inner, sorts)),
    }
}

fn as_pending(sorts: &[SortId], sort: SortId, term: Expr) -> Expr {
    if sorts.len() > FEW_SORTS {
        return call(Expr::Tag(sort), vec![term]);
    }
    sides(sorts, sort).into_iter().rfold(term, |inner, side| runtime(side, vec![inner]))
}

fn pending_binder(sorts: &[SortId], sort: SortId, term: Local) -> Binder {
    if sorts.len() > FEW_SORTS {
        return Binder::Tagged(sort, term);
    }
    let sides = sides(sorts, sort).into_iter();
    sides.rfold(term.into(), |inner, side| Binder::Variant(side, vec![inner]))
}

/// The variants, outermost first, that tag a term of one of several sorts: `Ok(a)`, `Err(Ok(b))`,
/// `Err(Err(c))`.
fn sides(mut sorts: &[SortId], sort: SortId) -> Vec<&'static str> {
    let mut sides: Vec<&str> = Vec::new();
    while sorts.len() > 1 {
        let (left, right) = sorts.split_at(sorts.len() / 2);
        let is_left = left.contains(&sort);
        sides.push(if is_left { "Ok" } else { "Err" });
        sorts = if is_left { left } else { right };
    }
    sides
}
