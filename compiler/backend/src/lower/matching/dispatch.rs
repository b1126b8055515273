//! The switches that follow a decision tree to the arms that may match.

use strew_base::collect::CollectVec;

use super::decision::{Position, Tree, trees};
use super::matched::Layer;
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Case, Expr, Local, Statement, Type};
use crate::ir::{Arm, LeafKind, Pattern, Shape};
use crate::lower::builder::Builder;
use crate::lower::parts::{Part, peel};

/// Pushes the try of the arm at an index. It is told whether no other would be tried after it.
pub type Attempt<'a, 'p> = &'a mut dyn FnMut(&mut Builder<'p>, usize, bool);

/// Pushes `attempt` for each of the `chosen` arms that may match the subject, in order.
pub fn dispatch<'p>(
    b: &mut Builder<'p>,
    arms: &[Arm],
    chosen: &[usize],
    subject: &Part<'_>,
    attempt: Attempt<'_, 'p>,
) {
    let trees: Vec<Tree<'_>> = trees(b, arms, chosen, subject.shape);
    for (index, tree) in trees.iter().enumerate() {
        let mut reached: Vec<(Position, Expr)> = vec![(Position::new(), subject.value.clone())];
        follow(b, tree, &mut reached, index + 1 == trees.len(), attempt);
    }
}

/// `reached` has a `&` to the value at each position that the switches so far have opened.
fn follow<'p>(
    b: &mut Builder<'p>,
    tree: &Tree<'_>,
    reached: &mut Vec<(Position, Expr)>,
    is_last: bool,
    attempt: Attempt<'_, 'p>,
) {
    let (position, shape, branches, others) = match tree {
        Tree::Switch { position, shape, branches, otherwise } => {
            (position, shape, branches, otherwise)
        }
        Tree::Try(arms) => {
            for (index, &arm) in arms.iter().enumerate() {
                attempt(b, arm, is_last && index + 1 == arms.len());
            }
            return;
        }
    };
    let Some((_, value)) = reached.iter().rfind(|(own, _)| own == position) else {
        unreachable!("a tree tests a parent first")
    };
    let subject = switched_on(peel(value, shape), shape.core());

    let mut cases: Vec<Case> = Vec::new();
    for (example, branch) in branches {
        let outer = reached.len();
        let parts: Vec<Local> = b.fresh_many("field", example.children().len());
        for (index, &part) in parts.iter().enumerate() {
            reached.push(([position, &[index][..]].concat(), part.into()));
        }
        let body = b.statements(|b| follow(b, branch, reached, is_last, attempt));
        reached.truncate(outer);
        cases.push(case(binder(example, &parts, &body), body));
    }
    let others = b.statements(|b| follow(b, others, reached, is_last, attempt));
    if cases.len() == 1 && others.is_empty() {
        let only = cases.remove(0);
        return b.perform(only_if(is(subject, only.binder), only.body.into()));
    }
    cases.push(otherwise(others));
    b.perform(switch(subject, cases));
}

/// What the binders of literals and layers fit, from a `&` to a value.
fn switched_on(value: Expr, shape: &Shape) -> Expr {
    match shape {
        Shape::Leaf(leaf) if leaf.kind == LeafKind::Text => {
            call(Expr::Runtime("AsRef::as_ref", vec![Type::plain("str")]), vec![value])
        }
        Shape::Leaf(_) => deref(value),
        _ => value,
    }
}

/// The binder for values that start as the pattern does, with the `parts` that `body` uses.
fn binder(pattern: &Pattern, parts: &[Local], body: &Block) -> Binder {
    match (pattern, Layer::of(pattern)) {
        (Pattern::Literal(literal), _) => Binder::Literal(literal.clone()),
        (_, Some(layer)) => {
            let if_used =
                |&part: &Local| if body.mentions(part) { part.into() } else { Binder::Ignore };
            layer.binder(parts.iter().map(if_used).collect_vec())
        }
        (_, None) => unreachable!("a tree switches on nothing else"),
    }
}

/// An `if` with no `else`. One that holds just another such has the conditions of both.
fn only_if(condition: Expr, mut body: Block) -> Expr {
    if let [Statement::Do(Expr::If(inner, then, otherwise))] = &mut body.statements[..]
        && otherwise.is_empty()
    {
        let both = all_of(vec![condition, std::mem::replace(inner, UNIT)]);
        return choose(both, std::mem::take(then), Block::default());
    }
    choose(condition, body, Block::default())
}
