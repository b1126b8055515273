//! Visits of the child behind a declared pointer that gives no `&mut`.

use super::walking::Walking;
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Closure, Expr, Key, Local, Need, Type};
use crate::ir::{Accessor, PointerKind, Shape, SortId};
use crate::lower::blocks::with_stack;
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::with;
use crate::lower::declared::threading::memo;
use crate::lower::parts::{Part, peel};
use crate::lower::values::discard::discarder;
use crate::plan::{Edge, Memory, Visit};
use crate::storage::PointerOperation;

/// A visit of a child that is right behind such a pointer.
#[derive(Clone, Copy)]
pub struct Behind<'b> {
    pub edge: &'b Edge,
    pub kind: PointerKind,
    sort: SortId,
}

impl<'b> Behind<'b> {
    pub fn of(visit: &'b Visit, shape: &Shape) -> Option<Behind<'b>> {
        match (visit, shape, shape.parts()) {
            (Visit::Child(edge), Shape::Pointer(kind, _), [Shape::Sort(sort)])
                if kind.declaration().is_some() && !kind.is_writable() =>
            {
                Some(Behind { edge, kind: *kind, sort: *sort })
            }
            _ => None,
        }
    }

    /// Whether the child is rewritten in a place of its own, and its parent is left alone.
    pub fn is_written_in_store(self) -> bool {
        self.kind.is_in_store() && !self.kind.is_shared()
    }

    /// The `Step` of the visit, for a pointer that is taken apart if the child changes. `holder` is
    /// a `&mut` to the place of that pointer.
    pub fn reopening(self, b: &mut Builder<'_>, holder: Expr, state: &Walking<'_>) -> Expr {
        let (given, get) = self.reading(b);
        let value = b.fresh("value");
        let [take, new] = [PointerOperation::Take, PointerOperation::New]
            .map(|operation| closure(&[value], on_pointer(self.kind, operation, exprs![value])));
        let given: Vec<Expr> = vec![
            Expr::Tuple(exprs![holder, Local::STACK]),
            given,
            get,
            Expr::Tuple(vec![take, new]),
            run_on_place(b, self.edge, state),
        ];
        let types = vec![Type::INFERRED, Type::Inferred(self.sort), Type::INFERRED];
        call(Expr::Runtime("through_pointer", types), given)
    }

    /// The `Step` of the visit and any new node, for a `pointer`, a `&`, into a store.
    pub fn in_store(self, b: &mut Builder<'_>, pointer: &Expr, state: &Walking<'_>) -> Expr {
        let (locks, get) = self.reading(b);
        let handling = exprs![Key::View(self.sort), discarder(b, &Shape::Sort(self.sort))];
        let given = exprs![
            pointer,
            closure(&[], locks),
            get,
            Expr::Tuple(handling),
            run_on_place(b, self.edge, state)
        ];
        let types = vec![Type::INFERRED, Type::Inferred(self.sort), Type::INFERRED];
        call(Expr::Runtime("through_store", types), given)
    }

    /// Pushes that visit, and the storing of a new node under the same pointer. `slot` gives a
    /// `&mut` to that pointer.
    pub fn write_in_store(
        self,
        b: &mut Builder<'_>,
        pointer: &Part<'_>,
        slot: Expr,
        state: &Walking<'_>,
    ) {
        let run = self.in_store(b, &pointer.value, state);
        let there = pointer.path.visit(b, run);
        let result = b.name("result", there);
        state.record(b, part(result, 0));
        let new = b.fresh("new");
        b.when(is(part(result, 1), Binder::some(new)), |b| {
            b.perform(on_pointer(self.kind, PointerOperation::Put, exprs![slot, new]));
        });
    }

    /// The `Step` and any new pointer, given `run`, which gives the `Step` and any new node. A pure
    /// visit is made only once for each node.
    pub fn remembering(self, b: &mut Builder<'_>, pointer: &Part<'_>, run: Expr) -> Expr {
        let visit = b.block(|b| {
            let result = b.bind("result", run);
            let node = b.fresh("node");
            let new = closure(&[node], on_pointer(self.kind, PointerOperation::New, exprs![node]));
            Expr::Tuple(vec![part(result, 0), runtime("Option::map", vec![part(result, 1), new])])
        });
        let (Some(&memory), true) = (b.plan.memories.get(&self.edge.node), self.kind.is_shared())
        else {
            return visit;
        };
        b.need(Need::Memo(self.edge.node, self.kind));
        let own = b.fresh("pointer");
        let identity = match self.kind.is_in_store() {
            true => ask(probe(own), "strew_identity"),
            false => runtime("Identity::of_address", exprs![own, peel(own, pointer.shape)]),
        };
        let given = exprs![
            Local::CX,
            &pointer.value,
            closure(&[own], identity),
            memory == Memory::Everything,
            closure(&[Local::CX], with_stack(visit)),
        ];
        method(memo(self.edge.node, self.kind), "visit", given)
    }

    /// A tuple of what `get` needs, with the `&mut` parameters locked, and a closure that finds the
    /// node from a pointer and that tuple.
    fn reading(self, b: &mut Builder<'_>) -> (Expr, Expr) {
        let Some(id) = self.kind.declaration() else { unreachable!("`of` has checked that") };
        let pointer = b.fresh("pointer");
        let given = b.fresh("given");
        let mut values: Vec<Expr> = Vec::new();
        let mut arguments: Vec<Expr> = exprs![pointer];
        for (index, context) in
            b.program.storage[id].contexts_of(Accessor::Get).into_iter().enumerate()
        {
            if b.program.contexts[context].is_mutable {
                values.push(ask(with(context), "borrow"));
                arguments.push(reborrow(deref(part(given, index))));
            } else {
                values.push(with(context).into());
                arguments.push(part(given, index));
            }
        }
        let node = call(Expr::Accessor(id, Accessor::Get), arguments);
        (Expr::Tuple(values), Closure::new(&[pointer, given], node).into())
    }
}

/// A closure that runs the edge on the place that it is given.
pub fn run_on_place(b: &mut Builder<'_>, edge: &Edge, state: &Walking<'_>) -> Expr {
    let place = b.fresh("place");
    let run: Block = b.run(edge, &state.frame.at(place)).into();
    closure(&[place], run)
}
