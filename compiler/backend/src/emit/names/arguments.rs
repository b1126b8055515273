//! Generic parameters, and the arguments that are put for them.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use strew_base::collect::CollectVec;

/// Each parameter, with its own name as its argument.
pub fn declared_arguments(generics: &syn::Generics) -> Vec<(&syn::GenericParam, TokenStream)> {
    generics.params.iter().map(|parameter| (parameter, parameter_name(parameter))).collect_vec()
}

pub fn parameter_name(parameter: &syn::GenericParam) -> TokenStream {
    match parameter {
        syn::GenericParam::Lifetime(parameter) => parameter.lifetime.to_token_stream(),
        syn::GenericParam::Type(parameter) => parameter.ident.to_token_stream(),
        syn::GenericParam::Const(parameter) => parameter.ident.to_token_stream(),
    }
}

/// A parameter's declaration without bounds or default.
pub fn bare_parameter(parameter: &syn::GenericParam) -> TokenStream {
    match parameter {
        syn::GenericParam::Const(syn::ConstParam { ident, ty, .. }) => quote!(const #ident: #ty),
        other => parameter_name(other),
    }
}

/// Generic arguments as the types of a tuple, which is how the runtime's `Export` carries them.
pub fn export_arguments(arguments: &[(&syn::GenericParam, TokenStream)]) -> TokenStream {
    let mut types = TokenStream::new();
    for (parameter, argument) in arguments {
        types.extend(match parameter {
            syn::GenericParam::Lifetime(_) => quote!(&#argument (),),
            syn::GenericParam::Type(_) => quote!(#argument,),
            syn::GenericParam::Const(_) => quote!([(); #argument],),
        });
    }
    types
}
