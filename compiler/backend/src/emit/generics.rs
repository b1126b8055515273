//! The generic parameters of generated functions.
//!
//! Parameters are told apart by name throughout a block. A function declares those that its sorts
//! and its parameter types mention, and rustc infers them at each call.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::functions::Need;
use super::names::{Names, bare_parameter, parameter_name};
use crate::ir::SortId;

/// Each list ends in a comma, so that more can follow.
#[derive(Default)]
pub struct Generics {
    pub lifetimes: TokenStream,
    pub parameters: TokenStream,
    pub predicates: TokenStream,
}

impl Names<'_> {
    pub fn generics(
        &self,
        sorts: &[SortId],
        mentioning: &TokenStream,
        needs: &BTreeSet<Need>,
    ) -> Generics {
        let program = self.program;
        let inside = |&sort: &SortId| match &program.sorts[sort].rust.path {
            crate::ir::SortPath::Attempt(shape) => shape.sorts(),
            _ => vec![sort],
        };
        let mut sorts: Vec<SortId> = sorts.iter().flat_map(inside).collect();
        let arguments = sorts.iter().flat_map(|&sort| &program.sorts[sort].instance);
        let arguments = arguments.flat_map(|instance| &instance.arguments);
        let held: Vec<SortId> = arguments.flat_map(|(_, shape)| shape.sorts()).collect();
        sorts.extend(program.reachable_sorts(held));
        let of_items = || {
            let functions = program
                .own_functions()
                .filter_map(|(_, function)| Some(&function.written()?.rust.generics));
            program
                .own_definitions()
                .map(|(_, definition)| &definition.rust.generics)
                .chain(functions)
        };
        let of_sorts = || sorts.iter().map(|&sort| &program.sorts[sort].rust.generics);
        let mut result = Generics::default();
        // Elided lifetimes that must be told to be the same go by this name.
        result
            .lifetimes
            .extend(words(mentioning.clone()).contains("'__term").then(|| quote!('__term,)));
        if !self.has_generics {
            return result;
        }
        let known = of_sorts()
            .chain(of_items())
            .chain(program.sorts.iter().map(|(_, sort)| &sort.rust.generics));
        let mut pool: BTreeMap<String, &syn::GenericParam> = BTreeMap::new();
        for parameter in known.flat_map(|generics| &generics.params) {
            pool.entry(parameter_name(parameter).to_string()).or_insert(parameter);
        }
        pool.retain(|name, _| !program.instantiation.arguments.contains_key(name));
        let mut wanted = words(mentioning.clone());
        wanted.extend(
            sorts
                .iter()
                .flat_map(|&sort| self.sort_arguments(sort))
                .flat_map(|(_, argument)| words(argument)),
        );
        wanted.retain(|name| pool.contains_key(name));
        for predicate in of_sorts().chain(of_items()).flat_map(predicates) {
            let mentioned: BTreeSet<String> = words(predicate.clone());
            let is_instantiated =
                mentioned.iter().any(|name| program.instantiation.arguments.contains_key(name));
            let mentioned: BTreeSet<String> =
                mentioned.into_iter().filter(|name| pool.contains_key(name)).collect();
            if !is_instantiated && !mentioned.is_empty() && mentioned.is_subset(&wanted) {
                result.predicates.extend(quote!(#predicate,));
            }
        }
        for parameter in wanted.iter().map(|name| pool[name]) {
            let list = if matches!(parameter, syn::GenericParam::Lifetime(_)) {
                &mut result.lifetimes
            } else {
                &mut result.parameters
            };
            list.extend(bare_parameter(parameter).into_iter().chain(quote!(,)));
        }
        let runtime = self.runtime();
        for parameter in of_sorts()
            .flat_map(syn::Generics::type_params)
            .filter(|parameter| wanted.contains(&parameter.ident.to_string()))
        {
            let name = &parameter.ident;
            result.predicates.extend(needs.iter().filter_map(|need| match need {
                Need::Clone => Some(quote!(#name: #runtime::Clone,)),
                Need::PartialEq => Some(quote!(#name: #runtime::PartialEq,)),
                Need::Hash => Some(quote!(#name: #runtime::Hash,)),
                Need::Default => Some(quote!(#name: #runtime::Default,)),
                Need::Text => Some(quote!(#name: #runtime::Text,)),
                Need::Error(_) => None,
            }));
        }
        result
    }

    /// Whether the leaf's type is spelt with a sort's type parameter.
    pub fn mentions_parameter(&self, leaf: &str) -> bool {
        let mut parameters =
            self.program.sorts.iter().flat_map(|(_, sort)| sort.rust.generics.type_params());
        let words = || leaf.split(|c: char| !c.is_alphanumeric() && c != '_');
        self.has_generics
            && parameters
                .any(|parameter| leaf.is_empty() || words().any(|word| parameter.ident == word))
    }
}

/// The bounds of `generics`, all in the form of a `where` clause.
fn predicates(generics: &syn::Generics) -> Vec<TokenStream> {
    let inline = generics.params.iter().filter_map(|parameter| match parameter {
        syn::GenericParam::Type(syn::TypeParam { ident, bounds, .. }) if !bounds.is_empty() => {
            Some(quote!(#ident: #bounds))
        }
        syn::GenericParam::Lifetime(syn::LifetimeParam { lifetime, bounds, .. })
            if !bounds.is_empty() =>
        {
            Some(quote!(#lifetime: #bounds))
        }
        _ => None,
    });
    inline
        .chain(
            generics
                .where_clause
                .iter()
                .flat_map(|clause| &clause.predicates)
                .map(ToTokens::to_token_stream),
        )
        .collect()
}

pub fn words(tokens: TokenStream) -> BTreeSet<String> {
    crate::ir::words(tokens).into_iter().collect()
}
