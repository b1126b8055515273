//! The writing half of an arm: puts the right-hand side where the matched term is.
//!
//! Nodes that both sides have in the same place stay there. Each position where the sides differ is
//! a hole: its old value is taken apart and its new one built, with no code of the user's in
//! between.

use strew_base::collect::CollectVec;

use super::assemble::assemble;
use super::build::Build;
use super::leftovers::{Leftovers, may_be_deep};
use super::result::Prepared;
use super::setting::Setting;
use super::steps::opens_by_copy;
use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Local, PlaceOperation, Statement};
use crate::ir::{ConstructorId, Shape, SortId};
use crate::lower::builder::Builder;
use crate::lower::matching::matched::{Known, Layer, Matched};
use crate::lower::matching::retrace::{Targets, retrace};
use crate::lower::values::discard::release;
use crate::lower::values::unshare::unshare_all;

/// Each hole costs a closure inside the last one's. Past this many, the root is the one hole.
const MOST_HOLES: usize = 8;
/// A root with up to this many alternatives is rewritten by separate code for each.
const MOST_ALTERNATIVES: usize = 4;

struct Hole<'h> {
    /// A `&mut` to the position.
    place: Local,
    old: &'h Matched,
    new: &'h Build,
}

/// Pushes the rewrite of the setting's place. `after` runs before anything is dropped.
pub fn rewrite(b: &mut Builder<'_>, prepared: &Prepared, setting: &Setting<'_>, after: &Expr) {
    let alternatives = match &staying(prepared, &prepared.subject).known {
        Known::Either(counter, alternatives) if alternatives.len() <= MOST_ALTERNATIVES => {
            Some((counter, alternatives))
        }
        _ => None,
    };
    let Some((counter, alternatives)) = alternatives else {
        return rewrite_one_way(b, prepared, &prepared.subject, setting, after);
    };
    let mut bodies: Vec<(usize, Expr)> = Vec::new();
    for (index, old) in alternatives.iter().enumerate() {
        bodies.push((
            index,
            b.statements(|b| rewrite_one_way(b, prepared, old, setting, after)).into(),
        ));
    }
    b.perform(switch_on_number(*counter, bodies));
}

fn rewrite_one_way(
    b: &mut Builder<'_>,
    prepared: &Prepared,
    old: &Matched,
    setting: &Setting<'_>,
    after: &Expr,
) {
    let Some(sort) = old.shape.as_sort() else { unreachable!("an arm rewrites a term of a sort") };
    let parts: Vec<&Build> = prepared.build.parts();
    // A mirror's unnamed fields survive only in a node that stays.
    let must_keep = parts.iter().any(|part| match part {
        Build::Node(id, ..) => b.program.constructors[*id].has_other_fields(),
        _ => false,
    });
    let reuses = must_keep
        || old.binds(&|variable| prepared.is_moved(variable))
        || parts.iter().any(|part| matches!(part, Build::Pointer(..)));
    let leftovers = if reuses {
        let mut holes: Vec<Hole<'_>> = Vec::new();
        let count = count_holes(prepared, old, &prepared.build);
        if count > 0 {
            let root = Hole {
                place: b.bind("term", write(sort, setting.frame.place)),
                old,
                new: &prepared.build,
            };
            if count <= MOST_HOLES || must_keep {
                find_holes(b, prepared, root, &mut holes);
            } else {
                holes.push(root);
            }
        }
        fill_holes(b, prepared, &holes, setting)
    } else {
        replace_root(b, prepared, (old, sort), setting)
    };
    b.perform(after.clone());
    leftovers.drop_waste(b);
}

/// Pushes the store of a term that takes nothing from the old one, which so needs no copy.
fn replace_root(
    b: &mut Builder<'_>,
    prepared: &Prepared,
    (old, sort): (&Matched, SortId),
    setting: &Setting<'_>,
) -> Leftovers {
    unshare_others(b, prepared);
    let mut leftovers = Leftovers::new(&prepared.moved, false);
    let (moves, ()) = b.aside(|b| {
        dismantle_others(b, prepared, &mut leftovers);
        leftovers.recycle(b, &[]);
        let new = assemble(b, &prepared.build, &mut leftovers, setting);
        let replaced = on_place(PlaceOperation::Replace, sort, exprs![setting.frame.place, new]);
        leftovers.add_waste(b, replaced, may_be_deep(b, old).then_some(&old.shape), true);
    });
    leftovers.declare_waste(b);
    b.append(moves);
    leftovers
}

/// Pushes the making of all the holes' new values from their old ones, which are out of place at
/// once.
fn fill_holes(
    b: &mut Builder<'_>,
    prepared: &Prepared,
    holes: &[Hole<'_>],
    setting: &Setting<'_>,
) -> Leftovers {
    for hole in holes {
        unshare_moved(b, prepared, hole.old, hole.place.into());
    }
    unshare_others(b, prepared);

    let mut leftovers = Leftovers::new(&prepared.moved, true);
    let olds: Vec<Local> = b.fresh_many("old", holes.len());
    let news: Vec<&Build> = holes.iter().map(|hole| hole.new).collect_vec();
    let mut work = b.block(|b| {
        for (hole, &old) in holes.iter().zip(&olds) {
            leftovers.dismantle(b, hole.old, old.into());
        }
        dismantle_others(b, prepared, &mut leftovers);
        leftovers.recycle(b, &news);
        // Each `rebuild` takes its own new value, and hands the rest to the one around it.
        let mut values: Expr = UNIT;
        for new in &news {
            values = Expr::Tuple(vec![assemble(b, new, &mut leftovers, setting), values]);
        }
        values
    });
    for (hole, old) in holes.iter().zip(olds).rev() {
        work = runtime("rebuild", exprs![hole.place, closure(&[old], work)]);
    }
    leftovers.declare_waste(b);
    b.perform(work);
    leftovers
}

/// Pushes the taking apart of all that a function's arm has matched, and the drop of the waste.
pub fn consume(b: &mut Builder<'_>, prepared: &Prepared, arguments: Local) -> Leftovers {
    let (copies, ()) = b.aside(|b| {
        unshare_moved(b, prepared, &prepared.subject, borrow_mutably(arguments));
        unshare_others(b, prepared);
    });
    if !copies.is_empty() {
        b.define(Binder::Mutable(arguments), arguments);
        for (owner, _) in &prepared.others {
            b.define(Binder::Mutable(*owner), *owner);
        }
        b.append(copies);
    }
    let mut leftovers = Leftovers::new(&prepared.moved, false);
    let (moves, ()): (Vec<Statement>, ()) = b.aside(|b| {
        leftovers.dismantle(b, &prepared.subject, arguments.into());
        dismantle_others(b, prepared, &mut leftovers);
        leftovers.recycle(b, &[&prepared.build]);
    });
    leftovers.declare_waste(b);
    b.append(moves);
    leftovers.drop_waste(b);
    leftovers
}

/// Pushes copies of the shared cells between `value`, a `&mut`, and the variables that will move.
fn unshare_moved(b: &mut Builder<'_>, prepared: &Prepared, matched: &Matched, value: Expr) {
    let needs_copy = |shape: &Shape| {
        matches!(shape, Shape::Pointer(kind, _) if kind.is_counted()) && !opens_by_copy(b, shape)
    };
    if matched.any(&|part| part.shape.any(&needs_copy)) {
        retrace(
            b,
            matched,
            value,
            &Targets { written: &prepared.moved, binds_written: false, read: &[] },
        );
    }
}

fn unshare_others(b: &mut Builder<'_>, prepared: &Prepared) {
    for (owner, matched) in &prepared.others {
        unshare_moved(b, prepared, matched, reborrow_mutably(*owner));
    }
}

fn dismantle_others(b: &mut Builder<'_>, prepared: &Prepared, leftovers: &mut Leftovers) {
    for (owner, matched) in &prepared.others {
        let value = b.bind("term", release(*owner));
        leftovers.dismantle(b, matched, value.into());
    }
}

/// What was matched, under the variables that stay where they are.
fn staying<'m>(prepared: &Prepared, matched: &'m Matched) -> &'m Matched {
    match &matched.known {
        Known::Bound(variable, inner) if !prepared.is_moved(*variable) => staying(prepared, inner),
        _ => matched,
    }
}

/// The constructor and the fields of both sides, if they have the same one here.
fn common_node<'h>(
    prepared: &Prepared,
    old: &'h Matched,
    mut new: &'h Build,
) -> Option<(ConstructorId, &'h [Matched], &'h [Build])> {
    if old.shape.pointers().iter().any(|kind| !kind.is_writable()) {
        return None;
    }
    while let Build::Pointer(_, inner) = new {
        new = inner;
    }
    match (&staying(prepared, old).known, new) {
        (Known::Parts(Layer::Node(id), old), Build::Node(built, _, new)) if id == built => {
            Some((*id, old, new))
        }
        _ => None,
    }
}

fn count_holes(prepared: &Prepared, old: &Matched, new: &Build) -> usize {
    if let (Known::Bound(variable, _), Build::Moved(used, _)) = (&staying(prepared, old).known, new)
        && variable == used
        && prepared.moved[variable].has_layout_of(&old.shape)
    {
        return 0;
    }
    let Some((_, olds, news)) = common_node(prepared, old, new) else { return 1 };
    olds.iter().zip(news).map(|(old, new)| count_holes(prepared, old, new)).sum()
}

/// Pushes the way down from `at` to each hole in it.
fn find_holes<'h>(
    b: &mut Builder<'_>,
    prepared: &Prepared,
    at: Hole<'h>,
    holes: &mut Vec<Hole<'h>>,
) {
    let Some((id, olds, news)) = common_node(prepared, at.old, at.new) else {
        return holes.push(at);
    };
    let node = unshare_all(b, at.place.into(), &at.old.shape);
    let mut binders: Vec<(usize, Binder)> = Vec::new();
    let mut below: Vec<Hole<'h>> = Vec::new();
    for (index, (old, new)) in olds.iter().zip(news).enumerate() {
        if count_holes(prepared, old, new) > 0 {
            let place = b.fresh("field");
            binders.push((index, place.into()));
            below.push(Hole { place, old, new });
        }
    }
    b.open(Binder::Node(id, binders), node);
    for hole in below {
        find_holes(b, prepared, hole, holes);
    }
}
