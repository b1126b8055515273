//! Which queries over a `{ kind, span }` tree are about whole nodes.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use strew_base::collect::CollectVec;
use strew_base::sorted::Map;

use crate::check::context::Context;
use crate::check::names::shown::pattern_sorts;
use crate::diagnostics::Checked;
use crate::ir::{Shape, SortId};
use crate::syntax;

/// For each kind whose constructors stand for whole nodes in this query, the sort of those nodes.
///
/// That is so for the query's `own` sort, as it is for a rule's. A query cannot name a sort further
/// down, so there it is so if the query asks for something that only the whole node has.
pub fn whole_nodes(
    cx: &Context<'_>,
    own: &[SortId],
    arms: &[Checked<syntax::Arm>],
    output: &Shape,
) -> Map<SortId, SortId> {
    let program = &cx.program;
    let mut sorts = own.to_vec();
    sorts.extend(program.reachable_sorts(own.to_vec()));
    let mut found = Map::new();
    for &wrapper in &sorts {
        let Some(kind) = program.inside_wrapper(wrapper) else { continue };
        let is_own = own.contains(&wrapper);
        // A kind that also stands elsewhere would be missed there.
        let mut is_whole = is_own
            && sorts.iter().all(|&sort| sort == wrapper || program.fields_holding(sort, kind) == 0);
        for arm in arms.iter().flatten() {
            if let Some(root) = arm.pattern.variable()
                && pattern_sorts(cx, &arm.pattern, &cx.site()) == [kind]
            {
                is_whole = is_whole || is_own || wants_wrapper(cx, arm, root, wrapper, output);
            }
        }
        if is_whole {
            found.get_or_insert(kind, wrapper);
        }
    }
    found
}

/// Whether the arm reads a field of `wrapper` from its root, or gives its root as one.
fn wants_wrapper(
    cx: &Context<'_>,
    arm: &syntax::Arm,
    root: &Ident,
    wrapper: SortId,
    output: &Shape,
) -> bool {
    let mut code = arm.result.to_token_stream();
    let gives_wrappers =
        cx.program.describe(output).trim_start_matches('&') == cx.sort_name(wrapper);
    let result = code.to_string().replace(' ', "");
    if gives_wrappers && (*root == result || result == format!("{root}.clone()")) {
        return true;
    }
    for clause in &arm.clauses {
        if let syntax::Clause::If(guard) | syntax::Clause::IfLet(_, guard) = clause {
            guard.to_tokens(&mut code);
        }
    }
    for field in cx.program.fields_of(wrapper) {
        if let Some(name) = &field.name
            && reads_field(code.clone(), root, name)
        {
            return true;
        }
    }
    false
}

/// Whether the code has `variable.field`, and not as the call of a method.
fn reads_field(code: TokenStream, variable: &Ident, field: &Ident) -> bool {
    let tokens: Vec<TokenTree> = code.into_iter().collect_vec();
    (0..tokens.len()).any(|start| match &tokens[start..] {
        [TokenTree::Group(group), ..] => reads_field(group.stream(), variable, field),
        [TokenTree::Ident(_), _, _, TokenTree::Group(next), ..]
            if next.delimiter() == Delimiter::Parenthesis =>
        {
            false
        }
        [TokenTree::Ident(first), TokenTree::Punct(dot), TokenTree::Ident(second), ..] => {
            first == variable && dot.as_char() == '.' && second == field
        }
        _ => false,
    })
}
