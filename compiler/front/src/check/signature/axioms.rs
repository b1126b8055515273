//! Which constructors may be `comm` or `ac`.

use proc_macro2::Span;

use crate::check::context::Context;
use crate::ir::{Axioms, ConstructorId, Shape};

pub fn declare_axioms(cx: &mut Context<'_>, id: ConstructorId, axioms: Axioms, span: Span) {
    match problem(cx, id, axioms) {
        None => cx.program.constructors[id].axioms = Some(axioms),
        Some(message) => _ = cx.errors.error(span, message),
    }
}

fn problem(cx: &Context<'_>, id: ConstructorId, axioms: Axioms) -> Option<String> {
    let constructor = &cx.program.constructors[id];
    let name = &constructor.name;
    let sort = &cx.program.sorts[constructor.sort].name;
    if constructor.has_other_fields() {
        return Some(format!("a mirror must name every field of `{name}` to give it axioms"));
    }
    let mut shapes: Vec<&Shape> = Vec::new();
    for (_, field) in constructor.visible_fields() {
        shapes.push(&field.shape);
    }
    let is_own = |shape: &Shape| shape.as_sort() == Some(constructor.sort);
    match (axioms, &shapes[..]) {
        (Axioms::Comm, [left, right]) if left == right => None,
        (Axioms::Comm, _) => {
            Some(format!("`comm` needs two fields of the same type, which `{name}` does not have"))
        }
        (Axioms::Ac, [left, right]) if is_own(left) && is_own(right) => None,
        (Axioms::Ac, [Shape::List(kind, item)]) if kind.is_growable() && is_own(item) => None,
        (Axioms::Ac, _) => Some(format!(
            "`ac` needs two fields of sort `{sort}`, or one `Vec` of it, \
             which `{name}` does not have"
        )),
    }
}
