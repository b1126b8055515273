//! What a successful match has shown of a value.

use strew_base::collect::CollectVec;

use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Local};
use crate::ir::{ConstructorId, Item, Pattern, RustPattern, Shape, VariableId};
use crate::lower::builder::Builder;
use crate::lower::parts::peel;
use crate::storage::ListOperation;

#[derive(Clone)]
pub struct Matched {
    pub shape: Shape,
    pub known: Known,
}

#[derive(Clone)]
pub enum Known {
    Nothing,
    Bound(VariableId, Box<Matched>),
    Parts(Layer, Vec<Matched>),
    /// The counter says which alternative matched.
    Either(Local, Vec<Matched>),
    /// Each segment but the last has a counter, which is its length.
    List(Vec<Item<Matched>>, Vec<Local>),
    Rust(RustPattern, Vec<Matched>),
}

/// One level of a value, which a single binder opens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Node(ConstructorId),
    Some,
    Tuple,
}

impl Layer {
    /// The layer that the pattern opens. Its children are then about the layer's parts.
    pub fn of(pattern: &Pattern) -> Option<Layer> {
        match pattern {
            Pattern::Node(id, _) => Some(Layer::Node(*id)),
            Pattern::Option(Some(_)) => Some(Layer::Some),
            Pattern::Tuple(_) => Some(Layer::Tuple),
            _ => None,
        }
    }

    /// The shape of one part, in a value of the `whole` shape.
    pub fn shape_of<'s>(self, b: &Builder<'s>, whole: &'s Shape, index: usize) -> &'s Shape {
        match self {
            Layer::Node(id) => &b.program.constructors[id].fields[index].shape,
            Layer::Some | Layer::Tuple => &whole.core().parts()[index],
        }
    }

    pub fn binder(self, parts: Vec<Binder>) -> Binder {
        match self {
            Layer::Node(id) => {
                let mut fields: Vec<(usize, Binder)> = parts.into_iter().enumerate().collect_vec();
                fields.retain(|(_, binder)| !matches!(binder, Binder::Ignore));
                Binder::Node(id, fields)
            }
            Layer::Some => Binder::Variant("Some", parts),
            Layer::Tuple => Binder::Tuple(parts),
        }
    }
}

/// Says whether a variable is one of those that are meant.
pub type Wanted<'w> = &'w dyn Fn(VariableId) -> bool;

impl Matched {
    pub fn children(&self) -> Vec<&Matched> {
        match &self.known {
            Known::Nothing => Vec::new(),
            Known::Bound(_, inner) => vec![inner],
            Known::Parts(_, parts) | Known::Either(_, parts) | Known::Rust(_, parts) => {
                parts.iter().collect_vec()
            }
            Known::List(items, _) => items.iter().map(Item::inner).collect_vec(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Matched> {
        match &mut self.known {
            Known::Nothing => Vec::new(),
            Known::Bound(_, inner) => vec![inner],
            Known::Parts(_, parts) | Known::Either(_, parts) | Known::Rust(_, parts) => {
                parts.iter_mut().collect_vec()
            }
            Known::List(items, _) => {
                items.iter_mut().map(|(Item::One(item) | Item::Many(item))| item).collect_vec()
            }
        }
    }

    /// Whether `test` holds of this or of any part.
    pub fn any(&self, test: &dyn Fn(&Matched) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.any(test))
    }

    pub fn binds(&self, wanted: Wanted<'_>) -> bool {
        self.any(&|part| matches!(part.known, Known::Bound(variable, _) if wanted(variable)))
    }

    /// The wanted variables that it binds.
    pub fn variables(&self, wanted: Wanted<'_>) -> Vec<VariableId> {
        let mut found: Vec<VariableId> = Vec::new();
        match &self.known {
            Known::Bound(variable, _) if wanted(*variable) => found.push(*variable),
            // All alternatives bind the same ones.
            Known::Either(_, alternatives) => return alternatives[0].variables(wanted),
            _ => {}
        }
        for child in self.children() {
            found.extend(child.variables(wanted));
        }
        found
    }
}

/// The `&` that a pattern binds for a variable.
pub fn reference_to(variable: VariableId) -> Local {
    Local::of_variable("ref", variable)
}

/// The variable's `&`, from one to a value of `shape`. Its alternatives may have other shapes.
pub fn as_variable(b: &Builder<'_>, variable: VariableId, value: Expr, shape: &Shape) -> Expr {
    match (b.program.shape_of(variable), shape.core()) {
        (Shape::Pointer(..), _) => value,
        (Shape::List(own, _), Shape::List(kind, _)) if own.is_segment() => {
            on_list(*kind, ListOperation::Whole, vec![peel(value, shape)])
        }
        _ => peel(value, shape),
    }
}

/// The length of each segment of a list, given how many of its items are in some segment.
pub fn segment_lengths(spare: Local, counters: &[Local]) -> Vec<Expr> {
    let mut lengths: Vec<Expr> = values_of(counters);
    lengths.push(left_over(spare, counters));
    lengths
}

/// How many of the spare items the segments with these lengths leave.
pub fn left_over(spare: Local, counters: &[Local]) -> Expr {
    counters.iter().fold(spare.into(), |left: Expr, &counter| minus(left, counter))
}

/// Pushes the opening of a leaf by the user's own pattern, and gives a `&` for each of its holes.
pub fn open_rust_pattern(
    b: &mut Builder<'_>,
    rust: &RustPattern,
    leaf: Expr,
    fail: Expr,
) -> Vec<Local> {
    b.require(is(deref(leaf), Binder::Rust(rust.clone())), fail);
    rust.holes.iter().map(|hole| b.bind("part", Expr::Name(hole.clone()))).collect_vec()
}

/// Pushes `each` for the alternative that matched, and binds the `results` that it leaves.
pub fn in_each_alternative<'p>(
    b: &mut Builder<'p>,
    counter: Local,
    alternatives: &[Matched],
    results: &[Local],
    each: &mut dyn FnMut(&mut Builder<'p>, &Matched),
) {
    let mut bodies: Vec<(usize, Expr)> = Vec::new();
    for (index, alternative) in alternatives.iter().enumerate() {
        let body = b.block(|b| {
            each(b, alternative);
            Expr::Tuple(values_of(results))
        });
        bodies.push((index, body));
    }
    b.define(Binder::tuple(results), switch_on_number(counter, bodies));
}
