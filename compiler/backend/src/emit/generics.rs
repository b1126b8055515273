//! The generic parameters of generated functions.
//!
//! Parameters are told apart by name throughout a block. A function declares those that its sorts
//! and its parameter types mention, and rustc infers them at each call.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use strew_base::sorted::{Map, Set};

use super::names::{Names, bare_parameter, parameter_name};
use crate::form::Need;
use crate::ir::{Program, SortId, SortPath, words};

/// Each list ends in a comma, so that more can follow.
#[derive(Default)]
pub struct Generics {
    pub lifetimes: TokenStream,
    pub parameters: TokenStream,
    pub predicates: TokenStream,
}

/// The generics of an item that works on `sorts` and has the tokens `mentioning` in its signature.
///
/// The type parameters of those sorts get the bounds in `needs`, besides those that the user wrote.
pub fn generics(
    names: &Names<'_>,
    sorts: &[SortId],
    mentioning: &TokenStream,
    needs: &[Need],
) -> Generics {
    let mut result = Generics::default();
    if mentions_term_lifetime(mentioning.clone()) {
        result.lifetimes = quote!('__term,);
    }
    if !names.has_generics {
        return result;
    }

    let program = names.program;
    let sorts: Vec<SortId> = with_arguments(program, sorts);
    let declarations: Vec<&syn::Generics> = declarations(program, &sorts);
    let open: Map<String, &syn::GenericParam> = open_parameters(program, &declarations);

    let mut wanted: Set<String> = words(mentioning.clone()).into_iter().collect();
    for &sort in &sorts {
        for (_, argument) in names.sort_arguments(sort) {
            wanted.extend(words(argument));
        }
    }
    wanted.retain(|name| open.contains_key(name));

    for name in &wanted {
        let parameter = open[name];
        let list = match parameter {
            syn::GenericParam::Lifetime(_) => &mut result.lifetimes,
            _ => &mut result.parameters,
        };
        let declared = bare_parameter(parameter);
        list.extend(quote!(#declared,));
    }
    for declaration in declarations {
        for predicate in predicates(declaration) {
            if applies(program, &predicate, &open, &wanted) {
                result.predicates.extend(quote!(#predicate,));
            }
        }
    }
    for &sort in &sorts {
        for parameter in program.sorts[sort].rust.generics.type_params() {
            if wanted.contains(&parameter.ident.to_string()) {
                result.predicates.extend(needed_bounds(names, &parameter.ident, needs));
            }
        }
    }
    result
}

/// Whether `tokens` has `'__term`, the name for lifetimes that the user elided but that must agree.
fn mentions_term_lifetime(tokens: TokenStream) -> bool {
    let mut follows_tick = false;
    for token in tokens {
        match &token {
            TokenTree::Group(group) if mentions_term_lifetime(group.stream()) => return true,
            TokenTree::Ident(name) if follows_tick && name == "__term" => return true,
            _ => {}
        }
        follows_tick = matches!(token, TokenTree::Punct(punct) if punct.as_char() == '\'');
    }
    false
}

/// `sorts`, and the sorts that their generic arguments hold. An `Attempt` or a root counts as what
/// it wraps.
fn with_arguments(program: &Program, sorts: &[SortId]) -> Vec<SortId> {
    let mut found: Vec<SortId> = Vec::new();
    for &sort in sorts {
        match &program.sorts[sort].rust.path {
            SortPath::Attempt(shape) => found.extend(shape.sorts()),
            SortPath::Root(_) => {
                found.extend(program.fields_of(sort).flat_map(|own| own.shape.sorts()))
            }
            _ => found.push(sort),
        }
    }
    let mut held: Vec<SortId> = Vec::new();
    for &sort in &found {
        let Some(instance) = &program.sorts[sort].instance else { continue };
        for (_, shape) in &instance.arguments {
            held.extend(shape.sorts());
        }
    }
    found.extend(program.reachable_sorts(held));
    found
}

/// The generics written on `sorts` and on the block's own items.
fn declarations<'p>(program: &'p Program, sorts: &[SortId]) -> Vec<&'p syn::Generics> {
    let mut found: Vec<&syn::Generics> = Vec::new();
    for &sort in sorts {
        found.push(&program.sorts[sort].rust.generics);
    }
    for (_, definition) in program.own_definitions() {
        found.push(&definition.rust.generics);
    }
    for (_, function) in program.own_functions() {
        if let Some(written) = function.written() {
            found.push(&written.rust.generics);
        }
    }
    found
}

/// The parameters that the block does not fix, by name. Those of `preferred` hide any other sort's.
fn open_parameters<'p>(
    program: &'p Program,
    preferred: &[&'p syn::Generics],
) -> Map<String, &'p syn::GenericParam> {
    let mut declarations: Vec<&syn::Generics> = preferred.to_vec();
    for (_, sort) in program.sorts.iter() {
        declarations.push(&sort.rust.generics);
    }
    let mut open: Map<String, &syn::GenericParam> = Map::new();
    for declaration in declarations {
        for parameter in &declaration.params {
            let name = parameter_name(parameter).to_string();
            if !program.instantiation.arguments.contains_key(&name) {
                open.get_or_insert(name, parameter);
            }
        }
    }
    open
}

/// The bounds of `generics`, all in the form of a `where` clause.
fn predicates(generics: &syn::Generics) -> Vec<TokenStream> {
    let mut found: Vec<TokenStream> = Vec::new();
    for parameter in &generics.params {
        match parameter {
            syn::GenericParam::Type(syn::TypeParam { ident, bounds, .. }) if !bounds.is_empty() => {
                found.push(quote!(#ident: #bounds));
            }
            syn::GenericParam::Lifetime(syn::LifetimeParam { lifetime, bounds, .. })
                if !bounds.is_empty() =>
            {
                found.push(quote!(#lifetime: #bounds));
            }
            _ => {}
        }
    }
    if let Some(clause) = &generics.where_clause {
        for predicate in &clause.predicates {
            found.push(predicate.to_token_stream());
        }
    }
    found
}

/// Whether `predicate` mentions some of the `wanted` parameters, and no other parameter.
fn applies(
    program: &Program,
    predicate: &TokenStream,
    open: &Map<String, &syn::GenericParam>,
    wanted: &Set<String>,
) -> bool {
    let mut mentions_wanted = false;
    for word in words(predicate.clone()) {
        if wanted.contains(&word) {
            mentions_wanted = true;
        } else if open.contains_key(&word) || program.instantiation.arguments.contains_key(&word) {
            return false;
        }
    }
    mentions_wanted
}

fn needed_bounds(names: &Names<'_>, parameter: &syn::Ident, needs: &[Need]) -> TokenStream {
    let runtime = names.runtime();
    let mut bounds = TokenStream::new();
    for need in needs {
        let bound = match need {
            Need::Clone => quote!(Clone),
            Need::PartialEq => quote!(PartialEq),
            Need::Hash => quote!(Hash),
            Need::Default => quote!(Default),
            Need::Text => quote!(Text),
            Need::Error(_) | Need::Context(_) | Need::Memo(..) => continue,
        };
        bounds.extend(quote!(#parameter: #runtime::#bound,));
    }
    bounds
}
