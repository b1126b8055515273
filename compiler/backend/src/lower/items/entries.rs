//! What Rust calls: a function for each rule, strategy, query and `fn`, or the value of
//! `strategy!`.

use super::function_arms::sorts_of;
use super::queries::item_type;
use super::search_closure::search_closure;
use super::terms::generator_of_terms;
use crate::form::shorthand::*;
use crate::form::{Closure, Entry, Expr, Item, Key, Local, Statement, Type};
use crate::ir::{
    ContextId, Definition, DefinitionId, DefinitionKind, Encoding, FunctionId, Mark, Passing,
    Program, Shape, SortId,
};
use crate::lower::arms::callees::{call_from_rust, callee, output_type, parameter_types};
use crate::lower::blocks::with_stack;
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::{as_writers, of_public_function, type_in, with};
use crate::lower::frame::Frame;
use crate::lower::hosts::GENERATOR_PARAMETERS;
use crate::lower::search::control::generator;
use crate::lower::slots::{arguments, out_of_cell, parameter_slots, passing};
use crate::lower::values::discard::{discard, discarder, handling};
use crate::lower::values::draw::report_start;
use crate::plan::Edge;
use proc_macro2::Span;

/// The tuple of the Rust arguments that a strategy keeps.
const ARGUMENTS: Local = Local::named("arguments");

/// The block's items that Rust can call.
pub fn items(program: &Program) -> Vec<Item> {
    let mut items: Vec<Item> = Vec::new();
    for (id, definition) in program.own_definitions() {
        if program.has_function(definition) {
            items.push(Item::Definition(id));
        }
    }
    for (id, function) in program.own_functions() {
        if function.written().is_some() {
            items.push(Item::Function(id));
        }
    }
    items
}

/// If the block `makes_terms`, it is that of `terms!`.
pub fn entry(b: &mut Builder<'_>, item: Item, makes_terms: bool) -> Entry {
    let id = match item {
        Item::Definition(id) => id,
        Item::Function(id) => return function_entry(b, id),
    };
    let definition = &b.program.definitions[id];
    let mut parameters: Vec<(Local, Type)> = Vec::new();
    let mut output: Option<Type> = None;
    b.is_writer = !matches!(definition.kind, DefinitionKind::Query { .. });
    let contexts: Vec<ContextId> = b.program.contexts_of_definition(definition);
    let body = b.body(|b| match definition.kind {
        DefinitionKind::Query { .. } => {
            receive_contexts(b, &contexts);
            parameters.push((Local::TERM, Type::sort(definition.roots[0]).by_term_reference()));
            output = Some(Type::Iterator(Box::new(item_type(b, id))));
            call(Key::Query(id), exprs![Local::TERM])
        }
        DefinitionKind::Expression if makes_terms => generator_of_terms(b, definition),
        DefinitionKind::Expression if b.program.strategies[definition.body].is_lexical => {
            b.is_in_expression = true;
            closure_strategy(b, id)
        }
        DefinitionKind::Expression => compiled_strategy(b, id),
        DefinitionKind::Rule | DefinitionKind::Strategy | DefinitionKind::Order => {
            let strategy = compiled_strategy(b, id);
            if definition.rust.marks.contains_key(&Mark::Total) {
                runtime("Proved", vec![strategy])
            } else {
                strategy
            }
        }
    });
    let contexts = typed_contexts(b, &contexts);
    let sorts: Vec<SortId> = definition.roots.clone();
    Entry { item, contexts, parameters, output, sorts, needs: Vec::new(), body }
}

/// The `with` parameters as Rust passes them. A reader takes them all as shared.
fn typed_contexts(b: &Builder<'_>, contexts: &[ContextId]) -> Vec<(ContextId, Type)> {
    let mut typed: Vec<(ContextId, Type)> = Vec::new();
    for &context in contexts {
        let ty =
            if b.is_writer { Type::Context(context) } else { type_in(b.program, context, false) };
        typed.push((context, ty));
    }
    typed
}

/// A `with` parameter as it was declared. `strategy!` takes it from the local of that name.
fn given_context(b: &Builder<'_>, context: ContextId, expression: Option<&Definition>) -> Expr {
    let declared = &b.program.contexts[context];
    let mut name = declared.name.clone();
    name.set_span(expression.map_or_else(Span::call_site, |own| own.name.span()));
    if expression.is_none() || !matches!(declared.ty, syn::Type::Reference(_)) {
        return Expr::Name(name);
    }
    ask(Expr::Name(name), if declared.is_mutable { "strew_lend" } else { "strew_share" })
}

/// Pushes the binding of the `with` parameters of a query or a `fn`.
fn receive_contexts(b: &mut Builder<'_>, contexts: &[ContextId]) {
    for &context in contexts {
        let value = given_context(b, context, None);
        b.define(
            with(context),
            if b.is_writer { as_writers(b.program, context, value) } else { value },
        );
    }
}

fn function_entry(b: &mut Builder<'_>, id: FunctionId) -> Entry {
    let borrowed: &[bool] = &b.plan.borrowed[id];
    let mut parameters: Vec<(Local, Type)> = Vec::new();
    let mut given: Vec<Expr> = Vec::new();
    for (position, ty) in parameter_types(b, id).into_iter().enumerate() {
        let local = Local::argument(position);
        parameters.push((local, ty));
        given.push(if borrowed[position] { borrow(local) } else { local.into() });
    }
    b.is_writer = b.survey.function_writes[id];
    let contexts: Vec<ContextId> = of_public_function(b.program, Key::Function(id));
    let body = b.body(|b| {
        receive_contexts(b, &contexts);
        b.define(Local::STACK, runtime("Stack::here", Vec::new()));
        let result = call_from_rust(b, id, given);
        let result = b.bind("result", result);
        for (position, shape) in b.program.functions[id].parameters.iter().enumerate() {
            if borrowed[position] && b.survey.is_deep(shape) {
                discard(b, Local::argument(position), shape);
            }
        }
        result.into()
    });
    let output = Some(output_type(b, id));
    Entry {
        item: Item::Function(id),
        contexts: typed_contexts(b, &contexts),
        parameters,
        output,
        sorts: sorts_of(b.program, id),
        needs: Vec::new(),
        body,
    }
}

/// All the results of an entry that has several.
fn search_edge<'p>(b: &Builder<'p>, id: DefinitionId, sort: SortId) -> Option<&'p Edge> {
    b.plan.searches.get(&(id, sort)).filter(|edge| b.plan.effects(edge).several)
}

/// The function that drops a term which `results` was given and does not give back.
fn input_discarder(b: &mut Builder<'_>, sort: SortId) -> Expr {
    // Taking a node apart moves fields that a strategy may otherwise have no need to reach.
    for inner in b.program.reachable_sorts([sort]) {
        if b.program.fields_of(inner).any(|field| field.is_meta && !field.is_public) {
            return item("drop_shallow");
        }
    }
    discarder(b, &Shape::Sort(sort))
}

/// The value of a `strategy!` that reads the locals around it.
fn closure_strategy(b: &mut Builder<'_>, id: DefinitionId) -> Expr {
    let definition = &b.program.definitions[id];
    let sort = definition.roots[0];
    if let Some(edge) = search_edge(b, id, sort) {
        return search_closure(b, id, edge);
    }
    let contexts: Vec<ContextId> = b.program.contexts_of_definition(definition);
    if !contexts.is_empty() {
        b.push(Statement::Import("methods"));
    }
    let body = b.body(|b| {
        for context in contexts {
            let value = given_context(b, context, Some(definition));
            b.define(with(context), as_writers(b.program, context, value));
        }
        report_start(b, definition, sort, Local::PLACE.into());
        b.run(&b.plan.entries[&(id, sort)], &Frame::new(&[]))
    });
    let types = vec![Type::Entry(id, sort), Type::Error(definition.block), Type::INFERRED];
    let run = closure(&[Local::CX, Local::PLACE], with_stack(body));
    call(Expr::Runtime("closure", types), vec![run, input_discarder(b, sort)])
}

/// Pushes the making of a strategy that keeps its arguments, and has code for each of its sorts.
fn compiled_strategy(b: &mut Builder<'_>, id: DefinitionId) -> Expr {
    let definition = &b.program.definitions[id];
    let frame = Frame::new(&parameter_slots(b.program, &definition.parameters));
    let mut kept: Vec<Expr> = Vec::new();
    for (&parameter, &(_, slot)) in definition.parameters.iter().zip(&frame.slots) {
        let value = Expr::Name(b.program.variables[parameter].name.clone());
        // `apply` takes `&self`, so that a strategy can be kept in a plain `let` and used again.
        let is_mutable = passing(b.program, slot) == Passing::Mutable;
        kept.push(if is_mutable { runtime("RefCell::new", vec![value]) } else { value });
    }
    let contexts: Vec<ContextId> = b.program.contexts_of_definition(definition);
    let expression = matches!(definition.kind, DefinitionKind::Expression).then_some(definition);
    if expression.is_some() && !contexts.is_empty() {
        b.push(Statement::Import("methods"));
    }
    for context in contexts {
        let value = given_context(b, context, expression);
        let is_mutable = b.program.contexts[context].is_mutable;
        kept.push(if is_mutable { runtime("RefCell::new", vec![value]) } else { value });
    }
    b.define(ARGUMENTS, Expr::Tuple(kept));

    let mut parts: Vec<Expr> = exprs![ARGUMENTS];
    for &sort in &definition.roots {
        let code = match definition.encodings.iter().find(|(own, _)| *own == sort) {
            Some((_, encoding)) => encoded_code(b, (id, sort), encoding, &frame),
            None => direct_code(b, (id, sort), &frame),
        };
        parts.push(b.bind("code", code).into());
    }
    call(if definition.roots.len() == 1 { item("Compiled") } else { Expr::SeveralSorts(id) }, parts)
}

/// A definition at one of its sorts.
type AtSort = (DefinitionId, SortId);

/// Two closures that end in `work`: one for a run that nothing watches, and one that reports its
/// start on `term`. Rustc compiles each only if it is called.
fn both_instances(
    b: &mut Builder<'_>,
    (id, sort): AtSort,
    frame: &Frame,
    model: &Closure,
    term: &Expr,
) -> Vec<Expr> {
    let mut instances: Vec<Expr> = Vec::new();
    for is_watched in [false, true] {
        let body = b.body(|b| {
            fetch_slots(b, frame);
            fetch_contexts(b, &b.program.definitions[id], frame.slots.len());
            if is_watched {
                report_start(b, &b.program.definitions[id], sort, term.clone());
            }
            model.body.clone()
        });
        let mut instance = Closure { body: body.into(), ..model.clone() };
        instance.parameters.push((ARGUMENTS.into(), None));
        instances.push(instance.into());
    }
    instances
}

/// Pushes the binding of the frame's slots to the arguments that the strategy keeps.
fn fetch_slots(b: &mut Builder<'_>, frame: &Frame) {
    for (position, &(local, slot)) in frame.slots.iter().enumerate() {
        let kept = part(ARGUMENTS, position);
        let value = match passing(b.program, slot) {
            _ if frame.is_searching => borrow(kept),
            Passing::Copied => kept,
            Passing::Mutable => out_of_cell(kept),
            Passing::Lent => borrow(kept),
        };
        b.define(local, value);
    }
}

/// The same for the `with` parameters, which are kept from the place `first` on.
fn fetch_contexts(b: &mut Builder<'_>, definition: &Definition, first: usize) {
    for (position, context) in b.program.contexts_of_definition(definition).into_iter().enumerate()
    {
        let kept = part(ARGUMENTS, first + position);
        let is_mutable = b.program.contexts[context].is_mutable;
        b.define(with(context), if is_mutable { borrow(kept) } else { kept });
    }
}

/// The type arguments of the runtime's ways to pair instances: the term's and the error's come
/// second and third, and there are so many others after them.
fn code_types(b: &Builder<'_>, (id, sort): AtSort, others: usize) -> Vec<Type> {
    let error = Type::Error(b.program.definitions[id].block);
    [vec![Type::INFERRED, Type::Entry(id, sort), error], vec![Type::INFERRED; others]].concat()
}

fn direct_code(b: &mut Builder<'_>, at_sort: AtSort, frame: &Frame) -> Expr {
    let (id, sort) = at_sort;
    let run = Closure::new(&[Local::CX, Local::PLACE], b.run(&b.plan.entries[&at_sort], frame));
    let mut given: Vec<Expr> = vec![borrow(ARGUMENTS)];
    given.extend(both_instances(b, at_sort, frame, &run, &Local::PLACE.into()));
    given.push(input_discarder(b, sort));
    let first_result = call(Expr::Runtime("code", code_types(b, at_sort, 2)), given);
    let Some(edge) = search_edge(b, id, sort) else { return first_result };

    let frame = Frame { is_searching: true, ..frame.clone() };
    let search = Closure {
        is_async: true,
        ..Closure::new(&GENERATOR_PARAMETERS, generator(b, edge, &frame))
    };
    let mut given: Vec<Expr> = vec![borrow(ARGUMENTS), first_result];
    given.extend(both_instances(b, at_sort, &frame, &search, &Local::TERM.into()));
    let copy = b.block(|b| {
        fetch_contexts(b, &b.program.definitions[id], frame.slots.len());
        call(Key::Copy(sort), exprs![Local::STACK, Local::TERM])
    });
    let copier = closure(&[Local::STACK, Local::TERM, ARGUMENTS], copy);
    given.push(Expr::Tuple(vec![copier, discarder(b, &Shape::Sort(sort))]));
    call(Expr::Runtime("search::searching", code_types(b, at_sort, 3)), given)
}

/// The code of a strategy that the `trs` back end has turned into functions.
fn encoded_code(b: &mut Builder<'_>, at_sort: AtSort, encoding: &Encoding, frame: &Frame) -> Expr {
    let start = vec![runtime("Attempt::Ok", exprs![Local::TERM])];
    let work =
        call(callee(b, encoding.function), arguments(b, start, &frame.passing(&encoding.slots)));
    let run = Closure::new(&[Local::CX, Local::TERM], work);
    let mut given: Vec<Expr> = vec![borrow(ARGUMENTS)];
    given.extend(both_instances(b, at_sort, frame, &run, &borrow(Local::TERM)));
    given.extend(handling(b, at_sort.1));
    let mut types: Vec<Type> = code_types(b, at_sort, 2);
    types.push(Type::flag(encoding.raises));
    call(Expr::Runtime("encoded", types), given)
}
