//! Control with several results.

use super::rule::rule_results;
use super::streams::{
    continuation, each_in_turn, generate, no_results, stream_function, stream_of_step,
};
use super::walk::walk_results;
use crate::form::shorthand::*;
use crate::form::{
    Binder, Closure, Expr, Function, Key, Label, Local, PlaceOperation, Type, Unary,
};
use crate::ir::Shape;
use crate::lower::arms::rust_code::with_arguments;
use crate::lower::blocks::{labelled, with_stack};
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::pin;
use crate::lower::frame::{Exit, Frame, is_failed, is_stopped};
use crate::lower::hosts::{Home, Hosting, PORT, with_host};
use crate::lower::path::{abandon, mark};
use crate::lower::slots::{arguments, start_searching};
use crate::lower::values::discard::{Lender, discarder};
use crate::plan::{Case, Edge, NodeId, Op};

pub fn search_function(b: &mut Builder<'_>, id: NodeId) -> Function {
    let node = &b.plan.nodes[id];
    let frame = Frame::searching(&node.slots);
    let mut results = node_results(b, id, &frame);
    // A cycle must not go round before anybody has asked for a result.
    if b.survey.starts_cycle[id] {
        let later =
            Closure { moves: true, ..Closure::new(&[Local::CX], with_stack(results).into()) };
        results = runtime("search::Stream::deferred", exprs![later]);
    }
    stream_function(b, node.sort, &frame, results.into())
}

/// The stream of the edge's results on [`Local::SUBJECT`], which it takes.
pub fn search(b: &mut Builder<'_>, edge: &Edge, outer: &Frame) -> Expr {
    let node = &b.plan.nodes[edge.node];
    let frame = outer.through(edge);
    if !node.effects.several {
        let step = b.run(edge, &outer.at(Local::PLACE));
        stream_of_step(b, step)
    } else if node.is_lexical {
        node_results(b, edge.node, &frame)
    } else {
        call(Key::Search(edge.node), arguments(b, exprs![Local::SUBJECT], &frame))
    }
}

fn node_results(b: &mut Builder<'_>, id: NodeId, frame: &Frame) -> Expr {
    let node = &b.plan.nodes[id];
    match &node.op {
        Op::Jump(next) => search(b, next, frame),
        Op::Rule(rule) => rule_results(b, id, rule, frame),
        Op::Walk(walk) => walk_results(b, id, walk, frame),
        Op::Sequence(steps) => b.block(|b| {
            let mut results = search(b, &steps[0], frame);
            for step in &steps[1..] {
                let next = continuation(b, step, frame, node.is_lexical);
                results = method(b.bind("results", results), "then", exprs![Local::CX, next]);
            }
            results
        }),
        Op::Union(edges) => {
            let mut options: Vec<(usize, Expr)> = Vec::new();
            for (number, edge) in edges.iter().enumerate() {
                options.push((number, search(b, edge, frame)));
            }
            each_in_turn(
                b,
                range(Some(0.into()), Some(edges.len().into())),
                options,
                !node.is_lexical,
            )
        }
        Op::Cases(cases, otherwise) => {
            let end = b.label("cases");
            let body = b.body(|b| {
                b.define(Binder::Mutable(Local::SUBJECT), Local::SUBJECT);
                for case in cases {
                    try_case(b, case, frame, node.is_lexical, end);
                }
                search(b, otherwise, frame)
            });
            labelled(end, body)
        }
        Op::Changed(inner) => b.block(|b| {
            b.define(Local::SUBJECT, ask(Local::SUBJECT, "unmarked"));
            let results = search(b, inner, frame);
            let if_changed =
                closure(&[Local::CX, Local::SUBJECT], ask(Local::SUBJECT, "if_changed"));
            method(b.bind("results", results), "then", exprs![Local::CX, if_changed])
        }),
        Op::Spend(body) => {
            choose(context("spend", vec![NONE]), search(b, body, frame), no_results())
        }
        Op::Reachable(step) => {
            let step = continuation(b, step, frame, node.is_lexical);
            let given =
                exprs![Local::CX, Local::SUBJECT, Key::Same(node.sort), Key::Hash(node.sort), step];
            runtime("search::reachable", given)
        }
        Op::Bind { .. } | Op::Hosting { .. } => generate(
            generator(b, &Edge::passing_all(id, frame.slots.len()), frame),
            !node.is_lexical,
        ),
        Op::Hosted { entry, .. } => runtime(
            "search::Searcher::search",
            exprs![frame.slots[0].0.companion(*entry), Local::SUBJECT],
        ),
        Op::Imported { strategy, arguments: slots, body, .. } => {
            if b.survey.has_generics || node.effects.raises {
                b.demands.stand_ins.push(Key::Search(body.node));
            }
            let block = b.program.strategies[*strategy].block;
            let given = arguments(b, exprs![Local::SUBJECT], &frame.passing(slots));
            call(Expr::Imported(block, Key::ExportedSearch(*strategy, node.sort)), given)
        }
        Op::Id
        | Op::Fail
        | Op::Test(_)
        | Op::First(_)
        | Op::Snapshot(_)
        | Op::Switch(_)
        | Op::Order(..) => {
            unreachable!("these have one result")
        }
    }
}

/// Pushes a case, which leaves by `end` with its results unless its condition has none.
fn try_case(b: &mut Builder<'_>, case: &Case, frame: &Frame, is_lexical: bool, end: Label) {
    let condition = b.plan.effects(&case.condition);
    if !condition.several {
        let step = b.block(|b| {
            b.define(Local::PLACE, borrow_mutably(Local::SUBJECT));
            b.run(&case.condition, &frame.at(Local::PLACE))
        });
        let step = b.bind("step", step);
        b.jump_if(is_stopped(step, condition.raises), leave_with(end, no_results()));
        return b.when(not(is_failed(step)), |b| {
            b.define(Local::SUBJECT, method(Local::SUBJECT, "after", exprs![step]));
            let results = search(b, &case.then[0], frame);
            b.perform(leave_with(end, results));
        });
    }

    let start = mark(b);
    let results = b.block(|b| {
        b.define(Local::SUBJECT, runtime("Clone::clone", vec![borrow(Local::SUBJECT)]));
        search(b, &case.condition, frame)
    });
    let results = b.bind_mutable("results", results);
    b.when(method(results, "has_next", exprs![Local::CX]), |b| {
        b.perform(runtime("let_go", exprs![Local::SUBJECT]));
        let mut all: Expr = results.into();
        if !b.plan.is_plain(case) {
            all = method(
                all,
                "then",
                exprs![Local::CX, continuation(b, &case.then[0], frame, is_lexical)],
            );
        }
        b.perform(leave_with(end, all));
    });
    b.jump_if(context("is_stopped", Vec::new()), leave_with(end, no_results()));
    abandon(b, start);
}

/// The body of an `async` closure that gives its port each result of the edge on its term.
pub fn generator(b: &mut Builder<'_>, edge: &Edge, frame: &Frame) -> Expr {
    let end = b.label("end");
    let body = b.statements(|b| {
        let step = b.body(|b| give_all(b, edge, frame, Exit::Break(end), true));
        b.define_as(Binder::Ignore, Type::STEP, labelled(end, step));
    });
    with_stack(body).into()
}

/// What must stay alive while the results are taken is made here, if the edge is the generator's
/// own.
fn give_all(b: &mut Builder<'_>, edge: &Edge, outer: &Frame, exit: Exit, is_own: bool) -> Expr {
    let node = &b.plan.nodes[edge.node];
    let frame = outer.through(edge);
    match &node.op {
        Op::Bind { scope, arguments, body }
            if node.effects.several && (is_own || node.is_lexical) =>
        {
            with_arguments(b, (scope, arguments), &frame, exit, &mut |b, inner| {
                give_all(b, body, inner, exit, false)
            })
        }
        Op::Hosting { host, entries, body } if node.effects.several => {
            let hosting = Hosting { host: *host, entries, body, generator };
            with_host(b, &hosting, Home::InPlace, &frame, &mut |b, inner| {
                give_all(b, body, inner, exit, false)
            })
        }
        _ => b.block(|b| {
            let start = Lender::new(b, node.sort).subject(Local::TERM.into());
            b.define(Local::SUBJECT, start);
            let results = search(b, edge, outer);
            let results = b.bind("results", results);
            b.perform(unary(Unary::Await, method(PORT, "give_all", exprs![Local::CX, results])));
            FAILED
        }),
    }
}

/// Puts the edge's first result in the frame's place, and gives a `Step`.
pub fn first_result(b: &mut Builder<'_>, edge: &Edge, outer: &Frame) -> Expr {
    let sort = b.plan.nodes[edge.node].sort;
    b.block(|b| {
        let frame = start_searching(b, outer);
        pin(b, sort, outer.place);
        let term = Lender::new(b, sort).subject(read(sort, outer.place));
        b.define(Local::SUBJECT, term);
        let start = mark(b);
        let results = search(b, edge, &frame);
        let results = b.bind("results", results);
        let step = b.fresh("step");
        let new = b.fresh("new");
        b.define(Binder::tuple(&[step, new]), method(results, "first", exprs![Local::CX, start]));
        let given = exprs![outer.place, new, Local::STACK, discarder(b, &Shape::Sort(sort))];
        b.perform(on_place(PlaceOperation::Store, sort, given));
        step.into()
    })
}
