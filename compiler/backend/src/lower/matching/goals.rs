//! The goals of a match modulo axioms: a loop for each that can hold in several ways.
//!
//! A bag holds the operands that are left. Its local is bound again after each goal that takes from
//! it, inside that goal's loop.

use proc_macro2::Span;
use strew_base::collect::CollectVec;

use super::matched::reference_to;
use super::matcher::{Match, Ways};
use crate::form::shorthand::*;
use crate::form::{Binary, Binder, Block, Expr, Label, Local};
use crate::ir::{Goal, ListKind, Shape, Share, Sizes, SortId, VariableId};
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::frame::Exit;
use crate::lower::parts::{Access, Part, items, peel};
use crate::lower::values::bags::{axioms, node_builder};
use crate::lower::values::copy::copy_as;
use crate::lower::values::discard::held;
use crate::storage::ListOperation;

/// Pushes what follows a goal, given the jump that goes on to the next way.
pub type Rest<'r, 'p> = &'r mut dyn FnMut(&mut Builder<'p>, &Expr);

/// Pushes `rest` for each way in which the goals hold. After the last it fails, or ends normally.
pub fn for_each_way<'p>(
    b: &mut Builder<'p>,
    goals: &[Goal],
    fail: &Expr,
    exit: Exit,
    rest: Rest<'_, 'p>,
) {
    let Some((first, later)) = goals.split_first() else { return rest(b, fail) };
    let mut then = |b: &mut Builder<'p>, fail: &Expr| for_each_way(b, later, fail, exit, rest);
    pursue(b, first, fail, exit, &mut then);
}

fn pursue<'p>(b: &mut Builder<'p>, goal: &Goal, fail: &Expr, exit: Exit, then: Rest<'_, 'p>) {
    let label = b.label("goal");
    let next = Expr::Continue(label);
    match goal {
        Goal::Match(subject, pattern) => {
            let subject = Part::unplaced(reference_to(*subject), b.program.shape_of(*subject));
            let found = Match::new(b, pattern, &subject, Ways::Each, fail.clone());
            let rest = b.statements(|b| then(b, &found.fail));
            found.around(b, rest);
        }
        Goal::Orders(fields, ordered) => {
            // An array's iterator would keep its borrows past a function's last use of its
            // arguments.
            let order = b.fresh("order");
            let [left, right] = fields.map(reference_to);
            let straight = Expr::Tuple(exprs![left, right]);
            let pair =
                choose(binary(order, Binary::Equal, 0), straight, Expr::Tuple(exprs![right, left]));
            for_each(b, label, order.into(), range(Some(0.into()), Some(2.into())), |b| {
                b.define(Binder::tuple(&ordered.map(reference_to)), pair);
                then(b, &next);
            });
        }
        Goal::Open { bag, term } => {
            let axioms = axioms(b, b.program.constructor_of(*bag));
            let operands =
                b.bind("operands", method(axioms, "operands", exprs![reference_to(*term)]));
            b.define(reference_to(*bag), runtime("bag::Bag::new", vec![borrow(operands)]));
            then(b, fail);
        }
        Goal::Count { bag, least, is_exact } => {
            let comparison = if *is_exact { Binary::Equal } else { Binary::AtLeast };
            b.when(binary(ask(reference_to(*bag), "left"), comparison, *least), |b| then(b, fail));
        }
        Goal::Take { bag, pattern } => {
            let shape = Shape::Sort(operand_sort(b, *bag));
            let bag = reference_to(*bag);
            let place = b.fresh("place");
            let operand = b.fresh("operand");
            for_each(b, label, place.into(), ask(bag, "places"), |b| {
                b.require(
                    is(method(bag, "get", exprs![place]), Binder::some(operand)),
                    next.clone(),
                );
                let found =
                    Match::new(b, pattern, &Part::unplaced(operand, &shape), Ways::Each, next);
                let rest = b.statements(|b| {
                    b.define(bag, method(bag, "without", exprs![place]));
                    then(b, &found.fail);
                });
                found.around(b, rest);
            });
        }
        Goal::Remove { bag, variable } => {
            let bag = reference_to(*bag);
            let less = method(bag, "less", exprs![Local::STACK, terms_in(b, *variable)]);
            b.when(is(less, Binder::some(bag)), |b| then(b, fail));
        }
        Goal::Among { bags, variable } => {
            let [own, other] = bags.map(reference_to);
            let candidates = method(own, "among", exprs![Local::STACK, borrow(other)]);
            for_each(b, label, reference_to(*variable).into(), candidates, |b| then(b, &next));
        }
        Goal::Share(share) => for_each_share(b, share, label, exit, then),
        Goal::Matched { bag, variable } => {
            let taken = borrow(ask(reference_to(*bag), "matched"));
            let node = method(
                reference_to(*bag),
                "join",
                exprs![Local::STACK, taken, node_builder(b, *bag)],
            );
            let node = held(b, node, &Shape::Sort(operand_sort(b, *bag)));
            let owner = b.bind("matched", node);
            b.define(reference_to(*variable), reborrow(owner));
            then(b, fail);
        }
        Goal::Unless(goals) => {
            let search = b.body(|b| {
                let found = leave_with(label, true);
                for_each_way(b, goals, &leave_with(label, false), exit, &mut |b, _| {
                    b.perform(found.clone())
                });
                false.into()
            });
            b.when(not(labelled(label, search)), |b| then(b, fail));
        }
    }
}

fn for_each<'p>(
    b: &mut Builder<'p>,
    label: Label,
    binder: Binder,
    iterator: Expr,
    body: impl FnOnce(&mut Builder<'p>),
) {
    let body: Block = b.statements(body);
    b.perform(Expr::For(Some(label), binder, Box::new(iterator), body));
}

fn operand_sort(b: &Builder<'_>, bag: VariableId) -> SortId {
    b.program.constructors[b.program.constructor_of(bag)].sort
}

/// An iterator over `&`s to the variable's term, or to the items of its list.
fn terms_in(b: &mut Builder<'_>, variable: VariableId) -> Expr {
    let known = Part::unplaced(reference_to(variable), b.program.shape_of(variable)).peeled();
    let Shape::List(_, shape) = known.shape else { return Expr::Array(vec![known.value]) };
    let item = b.fresh("item");
    method(
        items(known.value, known.shape, Access::Read),
        "map",
        vec![closure(&[item], peel(item, shape))],
    )
}

fn for_each_share<'p>(
    b: &mut Builder<'p>,
    share: &Share,
    label: Label,
    exit: Exit,
    then: Rest<'_, 'p>,
) {
    let bag = reference_to(share.bag);
    let sizes = match share.sizes {
        Sizes::SmallestFirst => item("bag::Share::Smallest"),
        Sizes::LargestFirst => item("bag::Share::Largest"),
        Sizes::Everything => item("bag::Share::Everything"),
    };
    let fewest = usize::from(!share.is_segment);
    let others = slice(share.others.iter().map(|&other| borrow(reference_to(other))).collect_vec());
    let shares = method(bag, "shares", exprs![Local::STACK, sizes, fewest, share.times, others]);

    let tried = b.fresh("tried");
    let taken = b.fresh("taken");
    let binder = Binder::Tuple(vec![tried.into(), Binder::tuple(&[taken, bag])]);
    for_each(b, label, binder, ask(shares, "enumerate"), |b| {
        // There may be exponentially many, so fuel must be able to end the loop.
        let is_out =
            all_of(vec![binary(tried, Binary::Greater, 0), not(context("spend", vec![NONE]))]);
        b.jump_if(is_out, exit.with(STOPPED));
        if let Some(variable) = share.variable {
            bind_share(b, variable, share.bag, taken);
        }
        then(b, &Expr::Continue(label));
    });
}

/// Pushes the binding of a variable to the operands in `taken`.
fn bind_share(b: &mut Builder<'_>, variable: VariableId, bag: VariableId, taken: Local) {
    let sort = operand_sort(b, bag);
    let shape = b.program.shape_of(variable);
    let value = if let Shape::List(_, item) = shape {
        let operand = b.fresh("operand");
        let copy = copy_as(b, deref(operand), &Shape::Sort(sort), item, Span::call_site());
        let given = vec![borrow(taken), closure(&[operand], copy)];
        let copies = held(b, on_list(ListKind::SEGMENT, ListOperation::CopyEach, given), shape);
        on_list(ListKind::VEC, ListOperation::Whole, exprs![b.bind("joined", copies)])
    } else {
        let given = exprs![Local::STACK, borrow(taken), node_builder(b, bag)];
        read(sort, borrow(b.bind("joined", method(reference_to(bag), "term", given))))
    };
    b.define(reference_to(variable), value);
}
