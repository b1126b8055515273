//! Traversals and congruences with several results.
//!
//! The children are put in lanes, one for each strategy. The runtime goes through the combinations
//! of their results, and for each the node is rebuilt as a draft's would be.

use strew_base::collect::CollectVec;

use super::streams::{continuation, generate, no_results};
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Case, Expr, Local, Type, Unary};
use crate::ir::{ConstructorId, SortId, Traversal};
use crate::lower::blocks::with_stack;
use crate::lower::builder::Builder;
use crate::lower::frame::Frame;
use crate::lower::hosts::PORT;
use crate::lower::parts::{Access, Part, case_for_each_field, for_each_part, switch_on_head};
use crate::lower::values::discard::Lender;
use crate::lower::walks::borrowed;
use crate::lower::walks::walking::{Walking, tally};
use crate::plan::{Edge, Effects, NodeId, Visit, Walk};

/// Counts through the combinations of the children's results.
const ODOMETER: Local = Local::named("odometer");

pub fn walk_results(b: &mut Builder<'_>, id: NodeId, walk: &Walk, frame: &Frame) -> Expr {
    let node = &b.plan.nodes[id];
    let body = b.statements(|b| {
        let mut lanes: Vec<(&Edge, Local)> = Vec::new();
        let mut lenders: Vec<Lender> = Vec::new();
        for edge in node.op.edges() {
            if lanes.iter().all(|(own, _)| *own != edge) {
                lenders.push(Lender::new(b, b.plan.nodes[edge.node].sort));
                lanes.push((edge, start_lane(b, edge, frame)));
            }
        }
        let start = exprs![mode(walk.mode), context("mark", Vec::new())];
        b.define(Binder::Mutable(ODOMETER), runtime("search::Odometer::new", start));
        let mut cases: Vec<Case> = Vec::new();
        for (id, visits) in &walk.cases {
            cases.push(case_for_each_field(b, *id, &mut |b, field| {
                fill_lanes(b, &visits[field.index], field, (&lanes, &lenders))
            }));
        }
        b.perform(switch_on_head(b, node.sort, Local::TERM.into(), cases, Block::default().into()));
        give_each_combination(b, node.sort, walk, frame, &lanes);
    });

    let listed: Vec<ConstructorId> = walk.cases.iter().map(|(id, _)| *id).collect_vec();
    let others = if walk.others_succeed {
        runtime("search::Stream::one", exprs![Local::SUBJECT])
    } else {
        no_results()
    };
    let cases = vec![case(Binder::heads(&listed), generate(body, true))];
    switch_on_head(b, node.sort, read(node.sort, borrow(Local::SUBJECT)), cases, others)
}

fn mode(traversal: Traversal) -> Expr {
    match traversal {
        Traversal::All => item("search::Mode::All"),
        Traversal::Some => item("search::Mode::Some"),
        Traversal::One => item("search::Mode::One"),
        Traversal::Any => item("search::Mode::Any"),
    }
}

fn start_lane(b: &mut Builder<'_>, edge: &Edge, frame: &Frame) -> Local {
    let sort = b.plan.nodes[edge.node].sort;
    let types = vec![Type::Inferred(sort), Type::INFERRED, Type::INFERRED, Type::INFERRED];
    let given = vec![reborrow(Local::CX), continuation(b, edge, frame, false)];
    b.bind_mutable("lane", call(Expr::Runtime("search::Lane::new", types), given))
}

/// The lanes, and for each what makes the subjects of its children.
type Lanes<'l> = (&'l [(&'l Edge, Local)], &'l [Lender]);

/// Pushes the addition of the children in a part to their lanes.
fn fill_lanes(b: &mut Builder<'_>, visit: &Visit, part: &Part<'_>, all: Lanes<'_>) {
    let (lanes, lenders) = all;
    let part = part.peeled();
    match visit {
        Visit::Skip => {}
        Visit::Child(edge) => {
            let Some(number) = lanes.iter().position(|(own, _)| *own == edge) else {
                unreachable!("each edge has a lane")
            };
            let child = lenders[number].subject(part.value);
            let place = method(
                lanes[number].1,
                "push",
                vec![reborrow(Local::CX), part.path.as_slice(), child],
            );
            b.perform(method(ODOMETER, "push", exprs![number, place]));
        }
        Visit::Tuple(visits) => for_each_part(b, &part, Access::Read, &mut |b, inner| {
            fill_lanes(b, &visits[inner.index], inner, all);
        }),
        // Only fusion treats the ends of a list apart, and a search is not fused.
        Visit::Items { middle, .. } => for_each_part(b, &part, Access::Read, &mut |b, item| {
            fill_lanes(b, middle, item, all);
        }),
    }
}

fn give_each_combination(
    b: &mut Builder<'_>,
    sort: SortId,
    walk: &Walk,
    frame: &Frame,
    lanes: &[(&Edge, Local)],
) {
    let has_changed = b.fresh("changed");
    let body = b.statements(|b| {
        // No visit is made here, so there is no `Step` to keep.
        let state =
            Walking { lanes, ..Walking::new(tally(walk.mode, Effects::default()), frame, UNIT) };
        let cases = borrowed::cases(b, walk, &state);
        let new = b.bind("new", switch_on_head(b, sort, Local::TERM.into(), cases, NONE));
        b.perform(unary(Unary::Await, method(PORT, "give", exprs![Local::CX, new, has_changed])));
    });
    let lanes = borrow_mutably(Expr::Array(
        lanes.iter().map(|&(_, lane)| borrow_mutably(lane)).collect_vec(),
    ));
    let has_next =
        is(method(ODOMETER, "advance", exprs![Local::CX, lanes]), Binder::some(has_changed));
    b.perform(Expr::While(None, Box::new(has_next), with_stack(body)));
}
