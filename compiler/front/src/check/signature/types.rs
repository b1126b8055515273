//! Questions about Rust types that their text alone answers.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, PathArguments, Type};

use crate::ir::{Leaf, LeafKind, PointerKind, Spelling};
use crate::link;

const UNSIZED: [&str; 4] = ["str", "Path", "OsStr", "CStr"];

pub fn leaf(ty: &Type, kind: LeafKind) -> Leaf {
    let name = spelling(ty);
    let is_pointer =
        name.split_once('<').is_some_and(|(outer, _)| PointerKind::named(outer).is_some());
    let is_boxed = is_pointer && type_arguments(ty).iter().any(|inner| is_unsized(inner));
    let written = Spelling(link::to_source(ty.to_token_stream()));
    Leaf { kind, name, is_boxed, written }
}

pub fn is_scalar(ty: &Type) -> bool {
    LeafKind::of(&spelling(ty)).is_scalar()
}

pub fn is_unsized(ty: &Type) -> bool {
    matches!(bare(ty), Type::Slice(_) | Type::TraitObject(_))
        || UNSIZED.contains(&spelling(ty).as_str())
}

/// The type without the groups and parentheses around it.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        other => other,
    }
}

/// The path that the type is, unless it is something else or starts as `<T as Trait>` does.
pub fn path_of(ty: &Type) -> Option<&syn::Path> {
    match bare(ty) {
        Type::Path(path) if path.qself.is_none() => Some(&path.path),
        _ => None,
    }
}

/// The type, and every type that it stores.
pub fn stored_types(ty: &Type) -> Vec<&Type> {
    let mut found: Vec<&Type> = Vec::new();
    let mut pending: Vec<&Type> = vec![ty];
    while let Some(part) = pending.pop() {
        found.push(part);
        match bare(part) {
            Type::Tuple(tuple) => pending.extend(&tuple.elems),
            Type::Array(array) => pending.push(&array.elem),
            Type::Slice(slice) => pending.push(&slice.elem),
            other => pending.append(&mut type_arguments(other)),
        }
    }
    found
}

/// The types that are written directly inside, stored or not, from left to right.
pub fn inner_types(ty: &mut Type) -> Vec<&mut Type> {
    let mut found: Vec<&mut Type> = Vec::new();
    match ty {
        Type::Array(syn::TypeArray { elem, .. })
        | Type::Group(syn::TypeGroup { elem, .. })
        | Type::Paren(syn::TypeParen { elem, .. })
        | Type::Ptr(syn::TypePtr { elem, .. })
        | Type::Reference(syn::TypeReference { elem, .. })
        | Type::Slice(syn::TypeSlice { elem, .. }) => found.push(elem),
        Type::Tuple(tuple) => found.extend(&mut tuple.elems),
        Type::FnPtr(function) => {
            add_signature(&mut function.inputs, &mut function.output, &mut found)
        }
        Type::Path(path) => {
            if let Some(qualified) = &mut path.qself {
                found.push(&mut qualified.ty);
            }
            add_arguments(&mut path.path, &mut found);
        }
        Type::ImplTrait(syn::TypeImplTrait { bounds, .. })
        | Type::TraitObject(syn::TypeTraitObject { bounds, .. }) => {
            for bound in bounds {
                if let syn::TypeParamBound::Trait(bound) = bound {
                    add_arguments(&mut bound.path, &mut found);
                }
            }
        }
        _ => {}
    }
    found
}

fn add_arguments<'t>(path: &'t mut syn::Path, found: &mut Vec<&'t mut Type>) {
    for segment in &mut path.segments {
        match &mut segment.arguments {
            PathArguments::None => {}
            PathArguments::Parenthesized(call) => {
                add_signature(&mut call.inputs, &mut call.output, found)
            }
            PathArguments::AngleBracketed(given) => {
                for argument in &mut given.args {
                    match argument {
                        GenericArgument::Type(ty) => found.push(ty),
                        GenericArgument::AssocType(associated) => found.push(&mut associated.ty),
                        _ => {}
                    }
                }
            }
        }
    }
}

fn add_signature<'t>(
    inputs: &'t mut syn::punctuated::Punctuated<syn::NamedArg, syn::Token![,]>,
    output: &'t mut syn::ReturnType,
    found: &mut Vec<&'t mut Type>,
) {
    for input in inputs {
        found.push(&mut input.ty);
    }
    if let syn::ReturnType::Type(_, ty) = output {
        found.push(ty);
    }
}

/// The generic arguments at the end of the path, without its lifetimes.
pub fn arguments_of(path: &syn::Path) -> Vec<&GenericArgument> {
    let mut found: Vec<&GenericArgument> = Vec::new();
    if let Some(last) = path.segments.last()
        && let PathArguments::AngleBracketed(given) = &last.arguments
    {
        for argument in &given.args {
            if !matches!(argument, GenericArgument::Lifetime(_)) {
                found.push(argument);
            }
        }
    }
    found
}

pub fn type_arguments(ty: &Type) -> Vec<&Type> {
    let mut types: Vec<&Type> = Vec::new();
    let Type::Path(path) = bare(ty) else { return types };
    for argument in arguments_of(&path.path) {
        if let GenericArgument::Type(ty) = argument {
            types.push(ty);
        }
    }
    types
}

/// The names of the type and constant parameters.
pub fn parameter_names(generics: &syn::Generics) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for parameter in &generics.params {
        match parameter {
            syn::GenericParam::Type(parameter) => names.push(parameter.ident.to_string()),
            syn::GenericParam::Const(parameter) => names.push(parameter.ident.to_string()),
            syn::GenericParam::Lifetime(_) => {}
        }
    }
    names
}

/// The type's text without white space, module paths and lifetimes.
pub fn spelling(ty: &Type) -> String {
    let mut words: Vec<String> = Vec::new();
    add_words(bare(ty).to_token_stream(), &mut words);
    words.concat()
}

/// The type's text as a message shows it.
pub fn readable(ty: &Type) -> String {
    let mut text: String = ty.to_token_stream().to_string();
    for (spaced, tight) in [(" < ", "<"), (" >", ">"), (" :: ", "::"), (" ,", ","), ("& ", "&")] {
        text = text.replace(spaced, tight);
    }
    text
}

fn add_words(tokens: TokenStream, words: &mut Vec<String>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::None => ("", ""),
                    _ => ("(", ")"),
                };
                words.push(open.to_owned());
                add_words(group.stream(), words);
                words.push(close.to_owned());
            }
            TokenTree::Ident(_) if words.last().is_some_and(|last| last == "'") => {
                words.pop();
            }
            TokenTree::Punct(punct) if punct.as_char() == ':' => {
                words.pop_if(|last| last.ends_with(|c: char| c.is_alphanumeric() || c == '_'));
            }
            other => words.push(other.to_string()),
        }
    }
}
