//! `fn` items: their signatures and their arms.

use strew_base::sorted::Set;

use crate::check::arms::arm::{Subject, check_arm, written_arms};
use crate::check::body::{Body, OpenOrder};
use crate::check::context::Context;
use crate::check::names::constructors::index_constructors;
use crate::check::signature::annotations::read_annotations;
use crate::check::signature::declared::Declared;
use crate::check::signature::shapes::shape_of_type;
use crate::check::strategies::expressions::check_strategy;
use crate::diagnostics::Results;
use crate::ir::{Footprint, Function, FunctionId, Origin, RustItem, Shape, Written};
use crate::syntax::names::{is_public, plain_name};
use crate::syntax::{self, Mark};

pub fn declare<'s>(
    cx: &mut Context<'s>,
    declared: &Declared<'s>,
    block: &syntax::Block,
) -> Vec<FunctionId> {
    let mut definitions: Set<String> = Set::new();
    for definition in &block.definitions {
        definitions.insert(definition.name.to_string());
    }
    let mut ids: Vec<FunctionId> = Vec::new();
    for written in &block.functions {
        let id = add_function(cx, declared, written);
        let name = &written.name;
        let text = plain_name(name);
        if cx.scope().constructors.contains_key(&text) {
            cx.errors.error(name.span(), format!("`{name}` is already the name of a constructor"));
        } else if definitions.contains(&name.to_string())
            || *cx.scope_mut().functions.get_or_insert(text, id) != id
        {
            cx.errors.error(name.span(), format!("`{name}` is defined twice"));
        }
        ids.push(id);
    }
    ids
}

/// Adds the function, with no arms yet.
fn add_function<'s>(
    cx: &mut Context<'s>,
    declared: &Declared<'s>,
    written: &syntax::Function,
) -> FunctionId {
    for ty in written.types() {
        read_annotations(cx, declared, &mut ty.clone());
    }
    let mut parameters: Vec<Shape> = Vec::new();
    for ty in &written.parameters {
        parameters.push(shape_of_type(cx, declared, ty));
    }
    let result = shape_of_type(cx, declared, &written.output);
    index_constructors(cx);
    let attributes = &written.attributes;
    let is_partial = attributes.has(Mark::Partial);
    let origin = Origin::Written(Box::new(Written {
        rust: RustItem {
            marks: attributes.marks.clone(),
            attributes: attributes.forwarded.clone(),
            visibility: written.visibility.clone(),
            generics: written.generics.clone(),
            levels: cx.scope().levels(attributes),
            ty: Some(written.output.clone()),
        },
        arms: Vec::new(),
        parameter_types: written.parameters.clone(),
        is_partial,
        is_public: is_public(&written.visibility),
        is_called: false,
    }));
    cx.program.functions.push(Function {
        name: written.name.clone(),
        block: cx.block,
        parameters,
        output: if is_partial { Shape::Option(Box::new(result)) } else { result },
        arms: Vec::new(),
        footprint: Footprint::NONE,
        origin,
    })
}

/// Checks the arms. `ids` has one for each of the block's functions.
pub fn check<'s>(
    cx: &mut Context<'s>,
    block: &'s syntax::Block,
    ids: &[FunctionId],
) -> Vec<OpenOrder> {
    let mut open_orders: Vec<OpenOrder> = Vec::new();
    for (written, &id) in block.functions.iter().zip(ids) {
        let mut body = Body {
            name: plain_name(&written.name),
            levels: cx.scope().levels(&written.attributes),
            is_pure: written.attributes.has(Mark::Pure),
            ..Body::default()
        };
        let mut arms = Results::default();
        for (index, arm) in written.arms.iter().enumerate() {
            arms.push(match arm {
                Ok(arm) => {
                    check_arm(cx, &mut body, arm, index, Subject::Arguments(id), check_strategy)
                }
                Err(reported) => Err(*reported),
            });
        }
        let function = &mut cx.program.functions[id];
        function.arms = arms.finish().unwrap_or_default();
        if let Origin::Written(origin) = &mut function.origin {
            origin.arms = written_arms(&written.arms, &body.levels);
        }
        open_orders.append(&mut body.open_orders);
    }
    open_orders
}
