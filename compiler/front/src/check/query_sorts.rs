//! Which queries over a `{ kind, span }` tree are about whole nodes.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;

use super::Checker;
use super::aliases::variable_of;
use crate::diagnostics::Checked;
use crate::ir::{Shape, SortId};
use crate::syntax;

impl Checker<'_, '_> {
    /// Each kind whose constructors stand for whole nodes in this query, with the sort of those nodes.
    ///
    /// That is so for the query's own sort, as it is for a rule's. A query cannot name a sort further
    /// down, so there it is so if the query asks for something that only the whole node has.
    pub(super) fn query_wrappers(
        &self,
        arms: &[Checked<syntax::Arm>],
        output: &Shape,
    ) -> Vec<(SortId, SortId)> {
        let program = &*self.program;
        let sorts = program.reachable_sorts(self.item.sorts.iter().copied());
        let mut found: Vec<(SortId, SortId)> = Vec::new();
        for &wrapper in self.item.sorts.iter().chain(&sorts) {
            let Some((.., kind)) = program.wrapped_sort(wrapper) else { continue };
            let binds_root = |arm: &&syntax::Arm| {
                variable_of(&arm.pattern).is_some()
                    && self.pattern_sorts(&arm.pattern, &self.own_site()) == [kind]
            };
            let mut binding = arms.iter().flatten().filter(binds_root);
            // A kind that also stands elsewhere would be missed there.
            let mut others = sorts.iter().filter(|&&sort| sort != wrapper);
            let stands_elsewhere = others.any(|&sort| {
                program.fields_of(sort).any(|field| field.shape.sorts().contains(&kind))
            });
            let is_whole = if self.item.sorts.contains(&wrapper) {
                !stands_elsewhere || binding.next().is_some()
            } else {
                binding.any(|arm| self.wants_wrapper(arm, wrapper, output))
            };
            if is_whole {
                found.push((kind, wrapper));
            }
        }
        found
    }

    /// Whether the arm reads a field of `wrapper` from its root, or gives its root as one.
    fn wants_wrapper(&self, arm: &syntax::Arm, wrapper: SortId, output: &Shape) -> bool {
        let Some(root) = variable_of(&arm.pattern) else { return false };
        let mut code = arm.result.to_token_stream();
        let name = self.sort_name(wrapper);
        let described = self.program.describe(output);
        let is_item = described.trim_start_matches('&') == name;
        let result = code.to_string().replace(' ', "");
        if is_item && (*root == result || result == format!("{root}.clone()")) {
            return true;
        }
        for clause in &arm.clauses {
            if let syntax::Clause::If(guard) | syntax::Clause::IfLet(_, guard) = clause {
                guard.to_tokens(&mut code);
            }
        }
        let mut fields = self.program.fields_of(wrapper).filter_map(|field| field.name.as_ref());
        fields.any(|field| reads_field(code.clone(), root, field))
    }
}

/// Whether the code has `variable.field`, and not as the call of a method.
fn reads_field(code: TokenStream, variable: &Ident, field: &Ident) -> bool {
    let tokens: Vec<TokenTree> = code.into_iter().collect();
    (0..tokens.len()).any(|start| match &tokens[start..] {
        [TokenTree::Group(group), ..] => reads_field(group.stream(), variable, field),
        [TokenTree::Ident(first), TokenTree::Punct(dot), TokenTree::Ident(second), rest @ ..] => {
            let is_call = matches!(rest, [TokenTree::Group(group), ..] if group.delimiter() == proc_macro2::Delimiter::Parenthesis);
            first == variable && dot.as_char() == '.' && second == field && !is_call
        }
        _ => false,
    })
}
