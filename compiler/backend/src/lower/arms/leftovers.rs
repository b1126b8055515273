//! Takes an owned, matched value apart.
//!
//! Variables are moved out, and emptied cells are kept for the new nodes. The rest is waste. It is
//! put aside and dropped once the term is whole again, since a drop may run the user's code and
//! panic.

use strew_base::collect::CollectVec;
use strew_base::sorted::Map;

use super::build::{Build, owned};
use super::steps;
use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Local};
use crate::ir::{Item, ListKind, Shape, VariableId};
use crate::lower::builder::Builder;
use crate::lower::matching::matched::{
    Known, Layer, Matched, in_each_alternative, segment_lengths,
};
use crate::lower::values::discard::{discard, held};
use crate::lower::values::taking::take;
use crate::storage::{ListOperation, PointerOperation};

/// The default has nothing, for a value that is built from copies alone.
#[derive(Default)]
pub struct Leftovers {
    /// The shape in which each variable is moved out.
    moved: Map<VariableId, Shape>,
    /// Empty cells, by the shape of their pointers.
    cells: Vec<(Shape, Local)>,
    /// Pointers whose values are not wanted. Their cells can be had if the empty ones run out.
    unwanted: Vec<Unwanted>,
    waste: Vec<Waste>,
    /// Whether the work is done in a closure, which the waste has to outlive.
    is_in_closure: bool,
    /// How many `|` are around the current position. What is found there cannot be counted on.
    alternatives: usize,
    /// The locals that are in a `Held`, if calls are to come.
    held: Option<Vec<Local>>,
}

struct Unwanted {
    pointer: Expr,
    shape: Shape,
    is_deep: bool,
}

struct Waste {
    local: Local,
    /// The shape to drop it by, if a plain drop could go deep.
    deep: Option<Shape>,
    is_optional: bool,
    /// Whether its local is declared ahead, outside the scope where it is found.
    is_declared: bool,
}

/// Whether the match leaves open that the value is deep.
pub fn may_be_deep(b: &Builder<'_>, matched: &Matched) -> bool {
    match &matched.known {
        Known::Nothing | Known::Rust(..) => b.survey.is_deep(&matched.shape),
        _ => matched.children().into_iter().any(|child| may_be_deep(b, child)),
    }
}

impl Leftovers {
    pub fn new(moved: &Map<VariableId, Shape>, is_in_closure: bool) -> Leftovers {
        Leftovers { moved: moved.clone(), is_in_closure, ..Leftovers::default() }
    }

    /// Pushes the taking apart of `value`, which is evaluated once, here or in `recycle`.
    pub fn dismantle(&mut self, b: &mut Builder<'_>, matched: &Matched, value: Expr) {
        let is_moved = |variable: VariableId| self.moved.contains_key(&variable);
        if !matched.binds(&is_moved) {
            return self.give_up(b, matched, value);
        }
        match &matched.known {
            Known::Bound(variable, inner) if !is_moved(*variable) => {
                self.dismantle(b, inner, value)
            }
            Known::Bound(variable, _) => {
                let keeps_pointer = matches!(self.moved[variable], Shape::Pointer(..));
                let value = if keeps_pointer { value } else { self.open(b, value, &matched.shape) };
                // Another alternative may bind the variable to a segment.
                let value = match (matched.shape.core(), &self.moved[variable]) {
                    (Shape::List(kind, _), Shape::List(wanted, _)) if wanted.is_segment() => {
                        on_list(*kind, ListOperation::IntoVec, vec![value])
                    }
                    _ => value,
                };
                b.define(owned(*variable), value);
            }
            Known::Either(counter, alternatives) => {
                let results: Vec<Local> =
                    matched.variables(&is_moved).into_iter().map(owned).collect_vec();
                self.alternatives += 1;
                in_each_alternative(b, *counter, alternatives, &results, &mut |b, alternative| {
                    self.dismantle(b, alternative, value.clone());
                });
                self.alternatives -= 1;
            }
            _ => {
                let value = self.open(b, value, &matched.shape);
                let parts: Vec<Expr> = take_parts(b, matched, value);
                for (child, part) in matched.children().into_iter().zip(parts) {
                    self.dismantle(b, child, part);
                }
            }
        }
    }

    /// For a value from which nothing is moved.
    fn give_up(&mut self, b: &mut Builder<'_>, matched: &Matched, value: Expr) {
        let is_deep = may_be_deep(b, matched);
        let has_cell = matches!(matched.shape, Shape::Pointer(kind, _) if kind.has_cells());
        if has_cell && self.alternatives == 0 {
            self.unwanted.push(Unwanted { pointer: value, shape: matched.shape.clone(), is_deep });
        } else if !matched.shape.is_scalar() {
            self.add_waste(b, value, is_deep.then_some(&matched.shape), false);
        }
    }

    /// Pushes the emptying of the value's pointers, and gives what was behind them.
    fn open(&mut self, b: &mut Builder<'_>, mut value: Expr, mut shape: &Shape) -> Expr {
        while let Shape::Pointer(kind, inner) = shape {
            let inside = b.fresh("term");
            if kind.has_cells() {
                let cell = b.fresh("cell");
                let opened = steps::open(b, value, shape);
                b.define(Binder::tuple(&[inside, cell]), opened);
                if self.alternatives == 0 {
                    self.cells.push((shape.clone(), cell));
                }
            } else {
                let taken = take(b, value, shape);
                b.define(inside, taken);
            }
            value = inside.into();
            shape = inner;
        }
        value
    }

    /// Pushes the putting aside of a value, or of an `Option` of one.
    pub fn add_waste(
        &mut self,
        b: &mut Builder<'_>,
        value: Expr,
        deep: Option<&Shape>,
        is_optional: bool,
    ) {
        let is_declared = self.is_in_closure || self.alternatives > 0;
        let local = if is_declared {
            let local = b.fresh("waste");
            b.assign(local, if is_optional { value } else { some(value) });
            local
        } else {
            b.name("waste", value)
        };
        self.waste.push(Waste {
            local,
            deep: deep.cloned(),
            is_optional: is_optional || is_declared,
            is_declared,
        });
    }

    /// Pushes the emptying of as many unwanted pointers as `builds` can use. The others are waste.
    pub fn recycle(&mut self, b: &mut Builder<'_>, builds: &[&Build]) {
        let mut wanted: Vec<&Shape> = Vec::new();
        for build in builds {
            for part in build.parts() {
                if let Build::Pointer(shape, _) = part {
                    wanted.push(shape);
                }
            }
        }
        for Unwanted { pointer, shape, is_deep } in std::mem::take(&mut self.unwanted) {
            let have = self.cells.iter().filter(|(own, _)| *own == shape).count();
            let want = wanted.iter().filter(|own| ***own == shape).count();
            let (Shape::Pointer(kind, inner), true) = (&shape, want > have) else {
                self.add_waste(b, pointer, is_deep.then_some(&shape), false);
                continue;
            };
            let old = b.fresh("old");
            let cell = b.fresh("cell");
            b.define(
                Binder::tuple(&[old, cell]),
                on_pointer(*kind, PointerOperation::Vacate, vec![pointer]),
            );
            self.add_waste(b, old.into(), is_deep.then_some(inner), true);
            self.cells.push((shape, cell));
        }
    }

    /// Pushes the locals for the waste, which go before all that was pushed to find it.
    pub fn declare_waste(&self, b: &mut Builder<'_>) {
        for waste in self.waste.iter().filter(|waste| waste.is_declared) {
            b.define(Binder::Mutable(waste.local), NONE);
        }
    }

    pub fn drop_waste(&self, b: &mut Builder<'_>) {
        for waste in &self.waste {
            let local = waste.local;
            match &waste.deep {
                None => b.perform(steps::let_go(b, local)),
                Some(shape) if waste.is_optional => {
                    b.when(is(local, Binder::some(local)), |b| discard(b, local, shape));
                }
                Some(shape) => discard(b, local, shape),
            }
        }
    }

    /// An empty cell for a pointer of this shape.
    pub fn take_cell(&mut self, shape: &Shape) -> Option<Local> {
        let index = self.cells.iter().rposition(|(own, _)| own == shape)?;
        Some(self.cells.remove(index).1)
    }

    /// A call may stop the run or panic, so the deep values that wait for it must be safe to drop.
    pub fn hold_across_calls(&mut self, b: &mut Builder<'_>, build: &Build) {
        let parts: Vec<&Build> = build.parts();
        if !parts[1..].iter().any(|part| matches!(part, Build::Call(..) | Build::Code(_))) {
            return;
        }
        let mut locals: Vec<Local> = Vec::new();
        for part in parts {
            let (local, shape) = match part {
                Build::Deep(local, shape) => (*local, shape),
                Build::Moved(variable, _) => (owned(*variable), &self.moved[variable]),
                _ => continue,
            };
            if b.survey.is_deep(shape) {
                let value = held(b, local, shape);
                b.define(local, value);
                locals.push(local);
            }
        }
        self.held = Some(locals);
    }

    /// Whether the local is in a `Held`, and must be released before it is used.
    pub fn is_held(&self, local: Local) -> bool {
        self.held.as_ref().is_some_and(|held| held.contains(&local))
    }

    /// Whether new nodes and the results of calls must be held too.
    pub fn holds_results(&self) -> bool {
        self.held.is_some()
    }
}

/// Pushes the opening of `value`, which is past its pointers, and gives its parts.
fn take_parts(b: &mut Builder<'_>, matched: &Matched, value: Expr) -> Vec<Expr> {
    if let Known::Parts(Layer::Node(id), _) = matched.known {
        return steps::fields(b, id, value);
    }
    let parts: Vec<Local> = b.fresh_many("part", matched.children().len());
    match (&matched.known, matched.shape.core()) {
        (Known::Parts(layer, _), _) => b.open(layer.binder(Binder::each(&parts)), value),
        (Known::List(items, counters), Shape::List(kind, _)) => {
            take_items(b, items, counters, (*kind, value), &parts);
        }
        _ => unreachable!("nothing is moved out of a Rust pattern"),
    }
    values_of(&parts)
}

/// Goes from the back, so that a leading segment keeps the list's buffer.
fn take_items(
    b: &mut Builder<'_>,
    items: &[Item<Matched>],
    counters: &[Local],
    (kind, list): (ListKind, Expr),
    parts: &[Local],
) {
    let fixed = items.iter().filter(|item| !item.is_many()).count();
    if fixed == items.len() && kind.is_array() {
        return b.define(Binder::Slice(Binder::each(parts)), list);
    }
    let rest = b.bind_mutable("list", on_list(kind, ListOperation::IntoVec, vec![list]));
    let spare = b.bind("spare", minus(ask(rest, "len"), fixed));
    let mut lengths: Vec<Expr> = segment_lengths(spare, counters);
    for (index, item) in items.iter().enumerate().rev() {
        if !item.is_many() {
            b.open(Binder::some(parts[index]), ask(rest, "pop"));
        } else if let (Some(length), 1..) = (lengths.pop(), index) {
            b.define(
                parts[index],
                method(rest, "split_off", vec![minus(ask(rest, "len"), length)]),
            );
        } else {
            b.define(parts[index], rest);
        }
    }
}
