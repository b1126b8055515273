//! Queries: a lazy preorder walk with its own stack, which tries the arms at each node.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::visit_mut::VisitMut;

use super::Generator;
use super::functions::{Function, Given, Key};
use super::rust_code::Surroundings;
use crate::ir::{DefinitionId, DefinitionKind, ListKind, Shape, SortId, StrategyKind};
use crate::plan::{NodeId, Op, RuleUse};

/// Ties the elided lifetimes of a query's item to the term.
pub struct BorrowsTerm;

impl VisitMut for BorrowsTerm {
    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| syn::parse_quote!('_));
        syn::visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = syn::parse_quote!('__term);
        }
    }
}

impl Generator<'_> {
    pub(super) fn query_item(&self, query: DefinitionId) -> TokenStream {
        let mut item =
            self.program.definitions[query].rust.ty.as_ref().map(|ty| self.names.outside(ty));
        item.iter_mut().for_each(|item| BorrowsTerm.visit_type_mut(item));
        quote!(#item)
    }

    fn matching_function(&self, query: DefinitionId, sort: SortId, body: TokenStream) -> Function {
        let (ty, item) = (self.names.sort_type(sort), self.query_item(query));
        let parameters = vec![(format_ident!("__root"), quote!(&'__term #ty))];
        Function {
            given: Given::Context,
            sorts: vec![sort],
            parameters,
            output: quote!(__strew::Option<#item>),
            attributes: quote!(#[inline]),
            body,
        }
    }

    pub(super) fn query_rule_function(
        &mut self,
        query: DefinitionId,
        node: NodeId,
        rule: &RuleUse,
    ) -> Function {
        let trees = self.decide_rule(rule, &quote!(__root), &|arm, shared| {
            quote!(if let __strew::Some(__found) = #arm(__cx, __root, #shared) { return __strew::Some(__found); })
        });
        self.matching_function(query, self.plan.nodes[node].sort, quote!(#trees __strew::None))
    }

    pub(super) fn query_arm_function(
        &mut self,
        query: DefinitionId,
        rule: &RuleUse,
        index: usize,
    ) -> Function {
        let arm = &self.program.rules[rule.rule].arms[index];
        if rule
            .clauses
            .range((index, 0)..(index + 1, 0))
            .any(|(_, edge)| self.plan.effects(edge).raises)
        {
            self.refuse(
                arm.span,
                "a query has no way to end with an error, but this strategy could raise one"
                    .to_owned(),
            );
        }
        let (frame, exit) = (self.first_frame(&[]), self.fresh_label("arm"));
        let shared = self.rule_shared_calls(rule);
        let around = Surroundings {
            frame: &frame,
            scope: &rule.scope,
            exit: &exit,
            root: Some((quote!(__root), arm.sort())),
            has_saved_meta: false,
            shared: &shared,
            tail: None,
            may_raise: false,
        };
        let read = self.read(
            arm,
            &quote!(__root),
            &arm.subject,
            super::arm::Clauses::of(rule, index),
            around,
            &mut |this, reading| {
                let mut out = TokenStream::new();
                let found = this.copied_value(&reading.arm.result, &reading.around, &mut out);
                quote!(#out return __strew::Some(#found);)
            },
        );
        let mut function = self.matching_function(
            query,
            arm.sort(),
            quote!(let _: __strew::Step = #exit: { #read __strew::Step::FAILED }; __strew::None),
        );
        function.parameters.extend(self.shared_results(&shared).0);
        function
    }

    pub(super) fn query_function(&mut self, query: DefinitionId) -> Function {
        let (program, definition) = (self.program, &self.program.definitions[query]);
        let (DefinitionKind::Query { .. }, &StrategyKind::Arms(rule)) =
            (&definition.kind, &program.strategies[definition.body].kind)
        else {
            unreachable!("a query's body is its arms")
        };
        let root = definition.sorts[0];
        let leads_to_arm = |sort: &SortId| {
            program.rules[rule]
                .arms
                .iter()
                .any(|arm| program.reachable_sorts([*sort]).contains(&arm.sort()))
        };
        let sorts: Vec<SortId> = program
            .reachable_sorts([root])
            .into_iter()
            .filter(|sort| *sort == root || leads_to_arm(sort))
            .collect();
        let mut cases = TokenStream::new();
        for &sort in &sorts {
            let mut children = TokenStream::new();
            for (id, constructor) in program.constructors_of(sort) {
                let names = self.field_names(id);
                let fields = constructor.fields.iter().enumerate().filter(|(_, field)| {
                    field.shape.sorts().iter().any(|child| sorts.contains(child))
                });
                let (fields, pushes): (Vec<(usize, &Ident)>, TokenStream) = fields
                    .map(|(index, field)| {
                        (
                            (index, &names[index]),
                            self.push_children(&names[index], &field.shape, &sorts),
                        )
                    })
                    .unzip();
                let pattern = self.names.pattern(id, fields);
                children.extend((!pushes.is_empty()).then(|| quote!(#pattern => { #pushes })));
            }
            let edge = &self.plan.entries[&(query, sort)];
            let found = match self.plan.op(edge) {
                Op::Fail => quote!(__strew::None),
                _ => {
                    let function = self.function(Key::Node(edge.node));
                    quote!(#function(__cx, __term))
                }
            };
            let entry = stack_entry(&sorts, sort, &format_ident!("__term"));
            let ty = self.names.inferred_type(sort);
            cases.extend(quote!(#entry => { let __term: &#ty = __term; match __term { #children _ => {} } #found }));
        }
        let (ty, item, error) = (
            self.names.sort_type(root),
            self.query_item(query),
            self.names.error(program.own_block()),
        );
        let first = stack_entry(&sorts, root, &format_ident!("__root"));
        let body = quote! {
            let mut __pending = __strew::Vec::from([#first]);
            __strew::iter::from_fn(move || {
                let __cx = &mut __strew::Context::<_, #error>::new(__strew::Unwatched);
                loop {
                    let __next = __pending.pop()?;
                    let __start = __pending.len();
                    let __found = match __next { #cases _ => __strew::mismatch() };
                    __pending[__start..].reverse();
                    if __found.is_some() { return __found; }
                }
            })
        };
        let parameters = vec![(format_ident!("__root"), quote!(&'__term #ty))];
        Function {
            given: Given::Nothing,
            sorts: vec![root],
            parameters,
            output: quote!(impl __strew::Iterator<Item = #item>),
            attributes: quote!(),
            body,
        }
    }

    fn push_children(&mut self, value: &Ident, shape: &Shape, sorts: &[SortId]) -> TokenStream {
        let parts: Vec<Ident> = shape.parts().iter().map(|_| self.fresh("part")).collect();
        let inner: TokenStream = shape
            .parts()
            .iter()
            .zip(&parts)
            .map(|(shape, part)| self.push_children(part, shape, sorts))
            .collect();
        match shape {
            Shape::Sort(sort) if sorts.contains(sort) => {
                let entry = stack_entry(sorts, *sort, value);
                quote!(__pending.push(#entry);)
            }
            _ if inner.is_empty() => inner,
            Shape::Pointer(..) => quote!(let #(#parts)* = &**#value; #inner),
            Shape::Tuple(_) => quote!(let (#(#parts,)*) = #value; #inner),
            Shape::List(ListKind::MAP, _) => {
                quote!(for (_, #(#parts)*) in #value.iter() { #inner })
            }
            _ => quote!(for #(#parts)* in #value.iter() { #inner }),
        }
    }
}

/// A term of one of several sorts, as an expression or a pattern: `Ok(a)`, `Err(Ok(b))`, `Err(Err(c))`.
fn stack_entry(sorts: &[SortId], sort: SortId, term: &Ident) -> TokenStream {
    let (left, right) = sorts.split_at(sorts.len() / 2);
    if left.is_empty() {
        return quote!(#term);
    }
    let (side, inner) = if left.contains(&sort) {
        (quote!(Ok), stack_entry(left, sort, term))
    } else {
        (quote!(Err), stack_entry(right, sort, term))
    };
    quote!(__strew::#side(#inner))
}
