//! Rules, strategies and queries as items: their names, parameters and sorts.

use proc_macro2::{Ident, Span};
use quote::ToTokens;

use crate::check::arms::rules::check_rule;
use crate::check::arms::sorts::Purpose;
use crate::check::body::{Body, OpenOrder};
use crate::check::context::Context;
use crate::check::names::constructors::index_constructors;
use crate::check::signature::declared::Declared;
use crate::check::signature::roots::root_sort;
use crate::check::signature::shapes::shape_of_type;
use crate::check::signature::types::{bare, is_scalar};
use crate::check::strategies::add::add_strategy;
use crate::check::strategies::expressions::{check_behind_pointer, check_strategy};
use crate::check::strategies::normalize::{normalised_arms, normaliser};
use crate::diagnostics::{Checked, Results};
use crate::ir::{
    Backend, Definition, DefinitionId, DefinitionKind, ParameterType, Passing, RuleId, RustItem,
    SortId, StrategyId, StrategyKind, TypeId, VariableId, VariableKind,
};
use crate::syntax::names::{is_capitalised, is_public, plain_name};
use crate::syntax::{self, Mark};

/// Declares them all first, since they may call each other in any order.
pub fn check<'s>(
    cx: &mut Context<'s>,
    declared: &Declared<'s>,
    block: &'s syntax::Block,
) -> Vec<OpenOrder> {
    // Until its body is checked, a definition stands for `fail`.
    let placeholder = add_strategy(cx, Span::call_site(), StrategyKind::Fail);
    let mut ids: Vec<DefinitionId> = Vec::new();
    let mut has_sorts: Vec<bool> = Vec::new();
    for written in &block.definitions {
        let sorts = sorts(cx, declared, written);
        has_sorts.push(sorts.is_ok());
        ids.push(declare(cx, declared, written, &sorts.unwrap_or_default(), placeholder));
    }
    let normaliser = normaliser(cx, &block.definitions, &ids);
    let mut open_orders: Vec<OpenOrder> = Vec::new();
    for (index, written) in block.definitions.iter().enumerate() {
        let Ok(strategy) = &written.body else { continue };
        if !has_sorts[index] {
            continue;
        }
        let id = ids[index];
        let mut body = start_body(cx, written, id, normaliser);
        if let Ok(checked) = check_body(cx, &mut body, strategy, id) {
            body.close_scope(cx, 0);
            cx.program.definitions[id].body = checked;
        }
        open_orders.append(&mut body.open_orders);
    }
    open_orders
}

fn sorts<'s>(
    cx: &mut Context<'s>,
    declared: &Declared<'s>,
    written: &syntax::Definition,
) -> Checked<Vec<SortId>> {
    let is_expression = matches!(written.kind, syntax::DefinitionKind::Expression);
    let mut sorts = Results::default();
    for ty in &written.sorts {
        sorts.push(root_sort(cx, declared, ty, is_expression));
    }
    sorts.finish()
}

fn declare<'s>(
    cx: &mut Context<'s>,
    declared: &Declared<'s>,
    written: &syntax::Definition,
    sorts: &[SortId],
    placeholder: StrategyId,
) -> DefinitionId {
    let syntax::Definition { name, attributes, .. } = written;
    let mut backend = match attributes.backend {
        Some((backend, _)) => backend,
        None => cx.scope().syntax.options.backend.unwrap_or(Backend::Direct),
    };
    let mut ty: Option<syn::Type> = None;
    let kind = match &written.kind {
        syntax::DefinitionKind::Rule => DefinitionKind::Rule,
        syntax::DefinitionKind::Strategy => DefinitionKind::Strategy,
        syntax::DefinitionKind::Expression => {
            ty = Some(written.sorts[0].clone());
            DefinitionKind::Expression
        }
        syntax::DefinitionKind::Query { output } => {
            backend = Backend::Direct;
            ty = Some((**output).clone());
            let output = shape_of_type(cx, declared, output);
            index_constructors(cx);
            DefinitionKind::Query { output }
        }
    };
    let has_name = !matches!(kind, DefinitionKind::Expression);
    let mut nodes: Vec<SortId> = Vec::new();
    for &root in sorts {
        nodes.push(cx.program.behind_root(root).unwrap_or(root));
    }
    let definition = Definition {
        name: name.clone(),
        kind,
        block: cx.block,
        parameters: parameters(cx, &written.parameters),
        sorts: without_repeats(&nodes),
        roots: without_repeats(sorts),
        body: placeholder,
        is_public: is_public(&written.visibility),
        is_called: false,
        backend,
        encodings: Vec::new(),
        rust: RustItem {
            marks: attributes.marks.clone(),
            attributes: attributes.forwarded.clone(),
            visibility: written.visibility.clone(),
            generics: written.generics.clone(),
            levels: cx.scope().levels(attributes),
            ty,
        },
    };
    let id = cx.program.definitions.push(definition);
    if is_capitalised(name) && cx.scope().constructors.contains_key(&name.to_string()) {
        cx.errors.error(name.span(), format!("`{name}` is already the name of a constructor"));
    } else if has_name && *cx.scope_mut().definitions.get_or_insert(plain_name(name), id) != id {
        cx.errors.error(name.span(), format!("`{name}` is defined twice"));
    }
    id
}

fn parameters(cx: &mut Context<'_>, written: &[syntax::Parameter]) -> Vec<VariableId> {
    let mut parameters: Vec<VariableId> = Vec::new();
    for (index, syntax::Parameter { name, ty }) in written.iter().enumerate() {
        if written[..index].iter().any(|earlier| earlier.name == *name) {
            cx.errors.error(name.span(), format!("there is already a parameter `{name}`"));
        }
        if is_context(cx, name) {
            let message = format!("`{name}` is a `with` parameter, and so needs no mention here");
            cx.errors.error(name.span(), message);
        }
        let kind = match ty {
            Some(ty) => VariableKind::Parameter(parameter_type(cx, ty)),
            None => VariableKind::Strategy,
        };
        parameters.push(cx.program.new_variable(name, kind));
    }
    parameters
}

fn is_context(cx: &Context<'_>, name: &Ident) -> bool {
    let program = &cx.program;
    let declared = program.blocks[cx.block].storage.iter();
    declared.flat_map(|&id| &program.storage[id].written.contexts).any(|(own, _)| own == name)
}

fn parameter_type(cx: &mut Context<'_>, ty: &syn::Type) -> TypeId {
    let text = ty.to_token_stream().to_string();
    if let Some(&known) = cx.scope().parameter_types.get(&text) {
        return known;
    }
    let passing = match bare(ty) {
        syn::Type::Reference(reference) if reference.mutability.is_some() => Passing::Mutable,
        syn::Type::Reference(_) => Passing::Copied,
        other if is_scalar(other) => Passing::Copied,
        _ => Passing::Lent,
    };
    let id = cx.program.types.push(ParameterType { ty: ty.clone(), passing, block: cx.block });
    cx.scope_mut().parameter_types.insert(text, id);
    id
}

/// The state in which the body starts, with the parameters in scope.
fn start_body(
    cx: &Context<'_>,
    written: &syntax::Definition,
    id: DefinitionId,
    normaliser: Option<StrategyId>,
) -> Body {
    let definition = &cx.program.definitions[id];
    let is_query = matches!(definition.kind, DefinitionKind::Query { .. });
    let is_normalised = !is_query && !written.attributes.has(Mark::Normalize);
    let mut body = Body {
        name: plain_name(&written.name),
        sorts: definition.sorts.clone(),
        levels: definition.rust.levels.clone(),
        sees_locals: matches!(definition.kind, DefinitionKind::Expression),
        is_nondet: written.attributes.has(Mark::Nondet),
        is_pure: written.attributes.has(Mark::Pure),
        normaliser: if is_normalised { normaliser } else { None },
        ..Body::default()
    };
    for &parameter in &definition.parameters {
        body.bring_into_scope(&cx.program, parameter);
    }
    body
}

fn check_body<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    written: &'s syntax::Strategy,
    id: DefinitionId,
) -> Checked<StrategyId> {
    let definition = &mut cx.program.definitions[id];
    if matches!(definition.kind, DefinitionKind::Expression) && definition.sorts != definition.roots
    {
        let root = definition.roots[0];
        definition.sorts = vec![root];
        return check_behind_pointer(cx, body, written, root);
    }
    let syntax::StrategyKind::Arms(arms, _) = &written.kind else {
        return check_strategy(cx, body, written);
    };
    let purpose = match &cx.program.definitions[id].kind {
        DefinitionKind::Rule => Purpose::Rule,
        DefinitionKind::Query { output } => Purpose::Query(output.clone()),
        DefinitionKind::Strategy | DefinitionKind::Expression | DefinitionKind::Order => {
            return check_strategy(cx, body, written);
        }
    };
    let rule = check_rule(cx, body, arms, &purpose, check_strategy)?;
    if matches!(purpose, Purpose::Query(_)) {
        cx.program.rules[rule].query = Some(id);
    }
    if cx.program.definitions[id].sorts.is_empty() {
        adopt_sorts(cx, id, rule)?;
    }
    Ok(normalised_arms(cx, body, written.span, rule))
}

/// A rule that names no sort has those of its arms.
fn adopt_sorts(cx: &mut Context<'_>, id: DefinitionId, rule: RuleId) -> Checked<()> {
    let program = &mut cx.program;
    let mut of_arms: Vec<SortId> = Vec::new();
    for arm in &program.rules[rule].arms {
        of_arms.push(arm.sort());
    }
    if of_arms.is_empty() {
        let span = program.definitions[id].name.span();
        return cx.fail(span, "a rule with no arms needs a sort, as in `rule r: Expr {}`");
    }
    for sort in without_repeats(&of_arms) {
        // The function for a generic sort covers its instances, as far as Rust is concerned.
        let generic = program.generic_of(sort);
        if generic == sort || !of_arms.contains(&generic) {
            program.definitions[id].sorts.push(sort);
            program.definitions[id].roots.push(sort);
        }
    }
    Ok(())
}

fn without_repeats(sorts: &[SortId]) -> Vec<SortId> {
    let mut distinct: Vec<SortId> = Vec::new();
    for sort in sorts {
        if !distinct.contains(sort) {
            distinct.push(*sort);
        }
    }
    distinct
}
