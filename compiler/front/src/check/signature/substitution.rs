//! Generic types as patterns: fitting a type to one, and filling one in.

use quote::ToTokens;
use strew_base::sorted::Map;

use super::types::{bare, inner_types, path_of};
use crate::syntax::visit::{Part, Visitor, visit_within};

/// What each type parameter stands for, by its name.
pub type Bindings = Map<String, syn::Type>;

/// The name of the type or constant parameter that `ty` is, if it is one of these.
pub fn as_parameter(ty: &syn::Type, generics: &syn::Generics) -> Option<String> {
    let name = path_of(ty)?.get_ident()?;
    let is_type = generics.type_params().any(|own| own.ident == *name);
    let is_constant = generics.const_params().any(|own| own.ident == *name);
    (is_type || is_constant).then(|| name.to_string())
}

/// The type, with what they stand for in place of the parameters.
pub fn substituted(ty: &syn::Type, bindings: &Bindings) -> syn::Type {
    let mut whole: syn::Type = ty.clone();
    let mut pending: Vec<&mut syn::Type> = vec![&mut whole];
    while let Some(part) = pending.pop() {
        let name = path_of(part).and_then(syn::Path::get_ident).map(ToString::to_string);
        match name.and_then(|name| bindings.get(&name)) {
            Some(bound) => *part = bound.clone(),
            None => pending.append(&mut inner_types(part)),
        }
    }
    whole
}

/// Replaces each lifetime in the type by what `rename` gives for it, if that is anything.
pub fn rename_lifetimes(ty: &mut syn::Type, rename: &dyn Fn(&syn::Lifetime) -> Option<String>) {
    Renamer(rename).visit(Part::Type(ty));
}

struct Renamer<'r>(&'r dyn Fn(&syn::Lifetime) -> Option<String>);

impl Visitor for Renamer<'_> {
    fn visit(&mut self, mut part: Part<'_>) {
        if let Part::Lifetime(lifetime) = &mut part
            && let Some(name) = (self.0)(lifetime)
        {
            **lifetime = syn::Lifetime::new(&name, lifetime.span());
        }
        visit_within(part, self);
    }
}

/// Whether `ty` is or holds one of the type or constant parameters.
pub fn mentions_parameter(ty: &syn::Type, generics: &syn::Generics) -> bool {
    let words: Vec<String> = crate::ir::words(bare(ty).to_token_stream());
    super::types::parameter_names(generics).iter().any(|name| words.contains(name))
}
