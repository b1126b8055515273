//! The sorts that a definition or function names, as in `rule r: Expr<i64>`.
//!
//! A concrete argument that makes no instance fixes that type parameter for the whole block.

use quote::ToTokens;
use syn::spanned::Spanned;

use super::declared::Declared;
use super::shapes::sort_with_arguments;
use super::types::{arguments_of, inner_types, parameter_names};
use crate::check::context::Context;
use crate::check::names::constructors::index_constructors;
use crate::check::names::sorts::expect_sort;
use crate::diagnostics::{Checked, counted};
use crate::ir::SortId;
use crate::syntax::names::last_ident;

/// `is_expression` is set for the sort of a `strategy!`.
pub fn annotated_sort<'s>(
    cx: &mut Context<'s>,
    declared: &Declared<'s>,
    path: &syn::Path,
    is_expression: bool,
) -> Checked<SortId> {
    let name = last_ident(path);
    if path.segments.len() > 1 || path.leading_colon.is_some() {
        return cx.fail(path.span(), format!("write just `{name}`, and bring it in with `use`"));
    }
    let named = expect_sort(cx, cx.block, name)?;
    let syn::PathArguments::AngleBracketed(given) = &path.segments[0].arguments else {
        return Ok(named);
    };
    let arguments = arguments_of(path);
    let parameters = parameter_names(&cx.program.sorts[named].rust.generics);
    if arguments.len() > parameters.len() {
        let expected = counted(parameters.len(), "generic argument");
        return cx.fail(given.span(), format!("`{name}` takes {expected}"));
    }
    let sort = sort_with_arguments(cx, declared, named, path);
    index_constructors(cx);
    for (index, argument) in arguments.iter().enumerate() {
        let parameter = &parameters[index];
        if let Some(instance) = &cx.program.sorts[sort].instance
            && instance.arguments.iter().any(|(filled, _)| filled == parameter)
        {
            continue;
        }
        fix_parameter(cx, parameter, argument, is_expression)?;
    }
    Ok(sort)
}

/// Reads each sort with arguments in `ty` as an annotation.
pub fn read_annotations<'s>(cx: &mut Context<'s>, declared: &Declared<'s>, ty: &mut syn::Type) {
    if let syn::Type::Path(syn::TypePath { path, .. }) = ty {
        let first = &path.segments[0];
        if !first.arguments.is_none()
            && cx.named_sorts().iter().any(|(name, _)| first.ident == name)
        {
            let _ = annotated_sort(cx, declared, path, false);
        }
    }
    for inner in inner_types(ty) {
        read_annotations(cx, declared, inner);
    }
}

fn fix_parameter(
    cx: &mut Context<'_>,
    name: &str,
    argument: &syn::GenericArgument,
    is_expression: bool,
) -> Checked<()> {
    let text = argument.to_token_stream().to_string();
    // The code of `strategy!` is generic, and its closure settles the arguments.
    if text == name || text == "_" || is_expression && text.len() == 1 {
        return Ok(());
    }
    let chosen =
        cx.program.instantiation.arguments.get_or_insert(name.to_owned(), argument.clone());
    let earlier = chosen.to_token_stream().to_string();
    if earlier != text {
        let message = format!(
            "`{name}` is already `{earlier}` here; rules for another type need a block of their own"
        );
        return cx.fail(argument.span(), message);
    }
    Ok(())
}
