//! `terms!`: makes terms from the runtime's seeds, and grafts subterms so that a run can be
//! replayed.

use proc_macro2::Span;
use strew_base::collect::CollectVec;

use super::grammar::{Grammar, can_be_made, constant_value};
use super::phantoms;
use crate::form::shorthand::*;
use crate::form::{Binder, Case, Coverage, Expr, Function, Key, Local, Statement, Type, Unary};
use crate::ir::{Definition, Leaf, LeafKind, Pattern, RustPattern, Shape, SortId};
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::refuse_with_contexts;
use crate::lower::parts::{Access, Part, for_each_field, for_each_part};
use crate::lower::values::copy::copy;
use crate::lower::values::unshare::unshare;
use crate::storage::{ListOperation, PointerOperation};

/// A `&` to a term without its type.
const SEED: Local = Local::named("seed");
/// The position of the graft, and a `&dyn Any` to what is grafted there.
const POSITION: Local = Local::named("position");
const NEW: Local = Local::named("new");

pub fn generator_of_terms(b: &mut Builder<'_>, definition: &Definition) -> Expr {
    let sort = definition.roots[0];
    refuse_with_contexts(b, sort, "`terms!`");
    if b.program.is_root(sort) {
        b.refuse(b.program.sort_span(sort), "`terms!` makes the terms of a sort; name that alone");
    }
    match Grammar::new(b.program, sort).table() {
        Ok(table) => {
            let given =
                exprs![borrow(unary(Unary::Const, table)), Key::Make(sort), Key::Graft(sort)];
            call(Expr::Runtime("generation::terms", vec![Type::sort(sort)]), given)
        }
        Err(sort) => {
            let name = &b.program.sorts[sort].name;
            let message = format!(
                "`terms!` cannot make a `{name}`: it is generic, or has no constructor that can \
                 be built first"
            );
            b.refuse(definition.name.span(), message);
            UNIT
        }
    }
}

pub fn make_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    let grammar = Grammar::new(b.program, sort);
    let mut cases: Vec<Case> = Vec::new();
    for (place, (id, constructor)) in b.program.constructors_of(sort).enumerate() {
        if !can_be_made(constructor) {
            continue;
        }
        let mut fields: Vec<Expr> = Vec::new();
        for (index, field) in constructor.fields.iter().enumerate() {
            if field.is_meta {
                fields.push(runtime("default_meta", Vec::new()));
                continue;
            }
            let seed = part_of(SEED.into(), constructor.visible_place(index).into());
            fields.push(make(
                b,
                &grammar,
                seed,
                &phantoms::of_field(Type::sort(sort), id, index),
                &field.shape,
            ));
        }
        cases.push(case(Binder::some(Binder::Number(place)), Expr::Node(id, fields)));
    }
    cases.push(otherwise(mismatch()));
    let body = b.body(|b| {
        b.push(Statement::Import("generation::methods"));
        switch(ask(SEED, "choice"), cases)
    });
    Function::on_sort(
        sort,
        vec![(SEED, Type::plain("generation::Seed").by_reference())],
        Type::sort(sort),
        body,
    )
}

fn part_of(seed: Expr, place: Expr) -> Expr {
    borrow(index(member(seed, "parts"), place))
}

/// The value of a seed. `phantom` stands for its type.
fn make(
    b: &mut Builder<'_>,
    grammar: &Grammar<'_>,
    seed: Expr,
    phantom: &Expr,
    shape: &Shape,
) -> Expr {
    let make_part = |b: &mut Builder<'_>, index: usize, seed: Expr| {
        make(b, grammar, seed, &phantoms::of_part(phantom, shape, index), &shape.parts()[index])
    };
    match shape {
        Shape::Sort(sort) => call(Key::Make(*sort), exprs![Local::STACK, seed]),
        Shape::Leaf(leaf) => {
            b.block(|b| make_leaf(b, leaf, grammar.constants(leaf), seed, phantom))
        }
        Shape::Pointer(kind, _) => {
            on_pointer(*kind, PointerOperation::New, vec![make_part(b, 0, seed)])
        }
        Shape::Tuple(shapes) => {
            let parts = (0..shapes.len())
                .map(|index| make_part(b, index, part_of(seed.clone(), index.into())));
            Expr::Tuple(parts.collect_vec())
        }
        Shape::Option(_) | Shape::List(..) => {
            let item = b.fresh("seed");
            let make_item = closure(&[item], make_part(b, 0, item.into()));
            let made = |seeds: &'static str| {
                method(ask(member(seed, "parts"), seeds), "map", vec![make_item])
            };
            match shape {
                Shape::List(kind, _) if kind.is_indexed() => {
                    on_list(*kind, ListOperation::FromVec, vec![ask(made("iter"), "collect")])
                }
                Shape::List(..) => ask(made("iter"), "collect"),
                _ => made("first"),
            }
        }
    }
}

/// A seed may choose one of the `constants` that the patterns have for the leaf's type.
fn make_leaf(
    b: &mut Builder<'_>,
    leaf: &Leaf,
    constants: &[&Pattern],
    seed: Expr,
    phantom: &Expr,
) -> Expr {
    let is_known = leaf.kind == LeafKind::Text || leaf.is_scalar();
    let ty = b.fresh("type");
    if !is_known {
        b.define(ty, phantom);
    }
    let constant = b.fresh("constant");
    let number = ask(&seed, "number");
    let mut value = match leaf.kind {
        LeafKind::Text => runtime("From::from", vec![runtime("generation::text", vec![number])]),
        _ if is_known => runtime("generation::Sample::sample", vec![number]),
        _ if constants.is_empty() => method(probe(borrow(ty)), "strew_sample", vec![number]),
        _ => method(probe(borrow(ty)), "strew_sample_or", exprs![number, constant]),
    };
    if !constants.is_empty() {
        let place = b.fresh("place");
        let values: Vec<(usize, Expr)> =
            constants.iter().filter_map(|own| constant_value(own)).enumerate().collect_vec();
        let chosen =
            switch_on_number(runtime("usize::rem_euclid", exprs![place, values.len()]), values);
        b.define(constant, closure(&[place], chosen));
        value = choose(
            is(ask(seed, "choice"), Binder::some(place)),
            call(constant, exprs![place]),
            value,
        );
    }
    if is_known {
        return value;
    }
    let made = b.bind("leaf", value);
    b.push(Statement::Coverage(Box::new(coverage(b, leaf, constants, made, ty))));
    made.into()
}

fn coverage(
    b: &Builder<'_>,
    leaf: &Leaf,
    constants: &[&Pattern],
    value: Local,
    ty: Local,
) -> Coverage {
    let mut made: Vec<RustPattern> = Vec::new();
    for constant in constants {
        if let Pattern::Constant(path) = constant {
            made.push(path.clone());
        }
    }
    let shown: Vec<String> =
        made.iter().map(|path| format!("`{}`", path.text()).replace(' ', "")).collect_vec();
    let shown = if made.is_empty() {
        "its default and the patterns' literals".to_owned()
    } else {
        shown.join(", ")
    };
    let name = &leaf.name;
    let warning = format!(
        "`terms!` cannot make every `{name}`, only {shown}; to test the others, make `{name}` a \
         sort or implement proptest's `Arbitrary` for it"
    );
    // Rustc keeps quiet about code that is not the user's.
    let call = b.program.own_definitions().next();
    let span = call.map_or_else(Span::call_site, |(_, definition)| definition.name.span());
    Coverage { leaf: value, ty, made, warning, span }
}

pub fn graft_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    let body = b.statements(|b| {
        let new = b.fresh("new");
        let is_here = all_of(vec![
            ask(POSITION, "is_empty"),
            is(ask(NEW, "downcast_ref"), Binder::some(new)),
        ]);
        b.when(is_here, |b| {
            b.assign(deref(Local::TERM), call(Key::Copy(sort), exprs![Local::STACK, new]))
        });
        for_each_field(b, sort, Local::TERM, &mut |b, field| graft(b, field));
    });
    let parameters: Vec<(Local, Type)> = vec![
        (Local::TERM, Type::sort(sort).by_mutable_reference()),
        (POSITION, Type::Slice(Box::new(Type::USIZE)).by_reference()),
        (NEW, Type::Object(Box::new(Type::plain("generation::Any"))).by_reference()),
    ];
    Function::on_sort(sort, parameters, Type::UNIT, body)
}

/// Pushes the graft into a part, a `&mut`, if its own way from the node is how the position starts.
fn graft(b: &mut Builder<'_>, part: &Part<'_>) {
    if !part.shape.holds_sort()
        || matches!(part.shape.core(), Shape::List(kind, _) if kind.has_keys() || kind.is_set())
    {
        return;
    }
    let way = part.path.as_slice();
    let rest = b.fresh("rest");
    let is_inside = is(method(POSITION, "strip_prefix", vec![way]), Binder::some(rest));
    b.when(is_inside, |b| graft_inside(b, part, rest));
}

/// `rest` is what is left of the position at this part.
fn graft_inside(b: &mut Builder<'_>, part: &Part<'_>, rest: Local) {
    match part.shape {
        Shape::Sort(sort) => {
            b.perform(call(Key::Graft(*sort), exprs![Local::STACK, &part.value, rest, NEW]));
        }
        Shape::Pointer(kind, _) if kind.is_writable() => {
            let value = unshare(b, part.value.clone(), part.shape);
            graft_inside(b, &part.pointee(value), rest);
        }
        Shape::Pointer(kind, inner) => {
            let old = on_pointer(*kind, PointerOperation::Read, exprs![&part.value]);
            let copy = copy(b, old, inner, Span::call_site());
            let node = b.bind_mutable("node", copy);
            graft_inside(b, &part.pointee(borrow_mutably(node)), rest);
            b.assign(deref(&part.value), on_pointer(*kind, PointerOperation::New, exprs![node]));
        }
        _ => for_each_part(b, part, Access::Write, &mut graft),
    }
}
