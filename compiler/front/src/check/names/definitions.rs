//! Finds rules, strategies and functions by name.

use proc_macro2::{Ident, Span};

use crate::check::body::Body;
use crate::check::context::Context;
use crate::diagnostics::Checked;
use crate::ir::{DefinitionId, FunctionId, Origin};
use crate::syntax::names::{last_ident, name_span, plain_name, qualifier};

/// The block's own definitions come first, then its imports', then the library's.
pub fn definition_at(cx: &mut Context<'_>, path: &syn::Path) -> Checked<Option<DefinitionId>> {
    let name = last_ident(path);
    let text = plain_name(name);
    let qualifier = qualifier(path);
    if qualifier.is_none()
        && let Some(&own) = cx.scope().definitions.get(&text)
    {
        return Ok(Some(own));
    }
    let mut imported: Vec<(&str, DefinitionId)> = Vec::new();
    for (ruleset, block) in &cx.scope().rulesets {
        if may_mean(qualifier, ruleset)
            && let Some(&id) = cx.scopes[*block].definitions.get(&text)
            && cx.program.definitions[id].is_public
        {
            imported.push((ruleset, id));
        }
    }
    match imported[..] {
        [] if qualifier.is_some() || cx.scope().broken.contains(&text) => Ok(None),
        [] => Ok(cx.scopes[cx.program.library()].definitions.get(&text).copied()),
        [(first, a), .., (last, b)] if a != b => {
            let message =
                format!("`{name}` is ambiguous; write `{first}::{name}` or `{last}::{name}`");
            cx.fail(name.span(), message)
        }
        [(_, id), ..] => Ok(Some(id)),
    }
}

/// The function that `path` names in a term, unless a variable hides it.
pub fn function_at(cx: &mut Context<'_>, body: &Body, path: &syn::Path) -> Option<FunctionId> {
    let name = plain_name(last_ident(path));
    let qualifier = qualifier(path);
    if path.segments.len() > 2 || qualifier.is_none() && body.place_of(&name).is_some() {
        return None;
    }
    function_named(cx, body, &name, qualifier, name_span(path))
}

/// The block's own function of this name, or else an import's. It now counts as called.
/// `qualifier` names the ruleset.
pub fn function_named(
    cx: &mut Context<'_>,
    body: &Body,
    name: &str,
    qualifier: Option<&Ident>,
    span: Span,
) -> Option<FunctionId> {
    let id = match cx.scope().functions.get(name) {
        Some(&own) if qualifier.is_none() => own,
        _ => imported_function(cx, name, qualifier, span)?,
    };
    if body.name != name
        && let Origin::Written(written) = &mut cx.program.functions[id].origin
    {
        written.is_called = true;
    }
    Some(id)
}

fn imported_function(
    cx: &mut Context<'_>,
    name: &str,
    qualifier: Option<&Ident>,
    span: Span,
) -> Option<FunctionId> {
    let mut first: Option<FunctionId> = None;
    for (ruleset, block) in &cx.scopes[cx.block].rulesets {
        if may_mean(qualifier, ruleset)
            && let Some(&id) = cx.scopes[*block].functions.get(name)
            && cx.program.functions[id].is_public()
            && *first.get_or_insert(id) != id
        {
            cx.errors.error(span, format!("`{name}` is ambiguous; write its ruleset before it"));
        }
    }
    first
}

fn may_mean(qualifier: Option<&Ident>, ruleset: &str) -> bool {
    qualifier.is_none_or(|wanted| wanted == ruleset)
}
