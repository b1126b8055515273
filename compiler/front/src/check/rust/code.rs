//! Adds a Rust expression to the program, with the facts about it.

use quote::ToTokens;
use strew_base::sorted::{Map, Set};
use syn::spanned::Spanned;

use super::mentions::Mentions;
use super::understood::{CodeReader, state_behind};
use crate::check::body::Body;
use crate::check::context::Context;
use crate::check::names::definitions::function_named;
use crate::diagnostics::Checked;
use crate::ir::{
    Code, CodeId, CodeRole, Facts, Footprint, FunctionId, Program, State, Turn, VariableId,
    VariableKind,
};

pub fn add_code(
    cx: &mut Context<'_>,
    body: &mut Body,
    expression: syn::Expr,
    role: CodeRole,
) -> Checked<CodeId> {
    let tokens = expression.to_token_stream();
    let span = tokens.span();
    let mentions = Mentions::of(tokens);
    let mut uses: Set<VariableId> = Set::new();
    let mut other_names: Set<String> = Set::new();
    for (name, span) in &mentions.names {
        if let Some(place) = body.place_of(name)
            && let variable = &cx.program.variables[body.locals[place].variable]
            && !matches!(variable.kind, VariableKind::Strategy)
        {
            let mut mention = variable.name.clone();
            mention.set_span(*span);
            uses.extend(body.read(cx, &mention)?);
        } else {
            other_names.insert(name.clone());
        }
    }
    let mut calls: Map<String, FunctionId> = Map::new();
    for name in other_names.iter().chain(&mentions.path_ends) {
        if let Some(function) = function_named(cx, body, name, None, span) {
            calls.insert(name.clone(), function);
        }
    }
    let is_one_name =
        matches!(unwrapped(&expression), syn::Expr::Path(path) if path.path.get_ident().is_some());

    let understood = CodeReader::read(&cx.program, body, &uses, &calls, &expression);
    let footprint = match &understood {
        Some(known) if !body.is_pure || known.footprint.has_effects() => known.footprint,
        _ => assumed_footprint(&cx.program, body, role, &uses),
    };
    // Only a right-hand side is given a function to return from without asking for one by `?`.
    let may_leave = mentions.has_question_mark || role == CodeRole::Result && mentions.may_return;
    let facts = Facts {
        footprint,
        calls,
        is_promised_pure: body.is_pure,
        may_raise: may_leave && cx.program.blocks[cx.block].error.is_some(),
        is_self_contained: understood.is_some_and(|known| !known.names_items),
    };
    Ok(cx.program.code.push(Code {
        span,
        expression,
        block: cx.block,
        variable: if is_one_name { uses.first().copied() } else { None },
        clones_variable: false,
        uses: uses.to_vec(),
        other_names,
        role,
        turn: Turn::after(&[]),
        facts,
    }))
}

/// The most that the contract allows code which mentions these variables to do.
fn assumed_footprint(
    program: &Program,
    body: &Body,
    role: CodeRole,
    uses: &[VariableId],
) -> Footprint {
    let mut reads = if body.is_pure { State::NONE } else { State::SHARED };
    for &variable in uses {
        reads = reads.union(state_behind(program, variable));
        // An `if let` variable may be another name for any parameter.
        if matches!(program.variables[variable].kind, VariableKind::Rust) {
            for local in &body.locals {
                reads = reads.union(state_behind(program, local.variable));
            }
        }
    }
    let writes = match role {
        _ if body.is_pure => State::NONE,
        CodeRole::Guard | CodeRole::Argument => State::NONE,
        CodeRole::Clause => State::SHARED,
        CodeRole::Result => reads,
    };
    Footprint { reads, writes }
}

/// The expression without the parentheses, seen or unseen, around it.
pub fn unwrapped(expression: &syn::Expr) -> &syn::Expr {
    match expression {
        syn::Expr::Paren(paren) => unwrapped(&paren.expr),
        syn::Expr::Group(group) => unwrapped(&group.expr),
        other => other,
    }
}
