//! What observers see of a term, and of the start of a run.

use strew_base::collect::CollectVec;

use crate::form::shorthand::*;
use crate::form::{Binder, Case, Expr, Function, Key, Local, Type};
use crate::ir::{Definition, ListKind, RuleId, Shape, SortId, StrategyKind};
use crate::lower::builder::Builder;
use crate::lower::parts::{Access, Part, for_each_field, for_each_part, node_case, switch_on_head};

const CANVAS: Local = Local::named("canvas");

/// Pushes the report that the definition starts to run on `term`, a `&`.
pub fn report_start(b: &mut Builder<'_>, definition: &Definition, sort: SortId, term: Expr) {
    let mut rules: Vec<RuleId> = Vec::new();
    for strategy in b.program.strategies_within([definition.body]) {
        if let StrategyKind::Arms(rule) = b.program.strategies[strategy].kind
            && let Err(place) = rules.binary_search(&rule)
        {
            rules.insert(place, rule);
        }
    }
    let tables = slice(rules.into_iter().map(Expr::Arms).collect_vec());
    b.perform(context("started", exprs![term, Key::Draw(sort), tables]));
}

pub fn draw_function(b: &mut Builder<'_>, sort: SortId) -> Function {
    let canvas = Type::ANY_LIFETIME.inside("Canvas").by_mutable_reference();
    let parameters = vec![(Local::TERM, Type::sort(sort).by_reference()), (CANVAS, canvas)];
    let body = b.statements(|b| match b.program.behind_root(sort) {
        Some(_) => for_each_field(b, sort, Local::TERM, &mut draw),
        None => draw_node(b, sort),
    });
    Function::on_sort(sort, parameters, Type::UNIT, body)
}

fn draw_node(b: &mut Builder<'_>, sort: SortId) {
    let mut cases: Vec<Case> = Vec::new();
    for (id, constructor) in b.program.constructors_of(sort) {
        cases.push(node_case(b, id, &mut |b, fields| {
            let body = b.statements(|b| {
                start_node(b, &constructor.label(), constructor.field_labels());
                for (index, _) in constructor.visible_fields() {
                    draw(b, &fields[index]);
                }
            });
            body.into()
        }));
    }
    // Only a type with no generic parameters is sure to be `Any`.
    let is_static =
        b.program.sorts[sort].rust.generics.params.is_empty() && !b.program.is_root(sort);
    let as_any = if is_static { some(Local::TERM) } else { NONE };
    b.jump_if(method(CANVAS, "skips", vec![as_any]), Expr::Return(None));
    let others = give_back(leaf(Local::TERM.into()));
    b.perform(switch_on_head(b, sort, Local::TERM.into(), cases, others));
    b.perform(ask(CANVAS, "close"));
}

fn start_node(b: &mut Builder<'_>, label: &str, names: Vec<String>) {
    b.perform(method(CANVAS, "constructor", exprs![label, Expr::Text(names.join(" "))]));
}

fn leaf(value: Expr) -> Expr {
    method(CANVAS, "leaf", vec![ask(probe(value), "strew_debug")])
}

fn draw(b: &mut Builder<'_>, value: &Part<'_>) {
    if !value.shape.holds_sort() && !value.shape.any(&|part| part.declaration().is_some()) {
        return b.perform(leaf(value.value.clone()));
    }
    let value = value.peeled();
    if let Some((name, sort)) = drawn_in_one_call(value.shape) {
        return b.perform(method(CANVAS, name, exprs![Local::STACK, value.value, Key::Draw(sort)]));
    }
    match value.shape {
        Shape::Sort(sort) => {
            return b.perform(call(Key::Draw(*sort), exprs![Local::STACK, value.value, CANVAS]));
        }
        Shape::Leaf(_) => return b.perform(leaf(value.value)),
        Shape::Tuple(_) => {
            b.perform(ask(CANVAS, "tuple"));
            for_each_part(b, &value, Access::Read, &mut draw);
        }
        Shape::Option(_) => {
            let is_present = is(&value.value, Binder::some(Binder::Ignore));
            let label = choose(is_present, Expr::from("Some"), Expr::from("None"));
            b.perform(method(CANVAS, "constructor", exprs![label, ""]));
            for_each_part(b, &value, Access::Read, &mut draw);
        }
        _ => draw_items(b, &value),
    }
    b.perform(ask(CANVAS, "close"));
}

/// The canvas's method for a vector or an option of a sort, which most fields are.
fn drawn_in_one_call(shape: &Shape) -> Option<(&'static str, SortId)> {
    let [Shape::Sort(sort)] = *shape.parts() else { return None };
    match shape {
        Shape::List(kind, _) if *kind == ListKind::VEC => Some(("items", sort)),
        Shape::Option(_) => Some(("option", sort)),
        _ => None,
    }
}

fn draw_items(b: &mut Builder<'_>, list: &Part<'_>) {
    let full = b.label("full");
    b.perform(ask(CANVAS, "list"));
    let items = b.statements(|b| {
        for_each_part(b, list, Access::Read, &mut |b, item| {
            b.jump_if(method(CANVAS, "skips", vec![NONE]), leave(full));
            let Some(key) = item.key else { return draw(b, item) };
            b.perform(ask(CANVAS, "tuple"));
            b.perform(leaf(borrow(key)));
            draw(b, item);
            b.perform(ask(CANVAS, "close"));
        });
    });
    b.perform(Expr::Block(Some(full), items));
}
