//! The arguments of `annotated` after its rules. Only `check` knows which arguments are those.

use syn::Token;
use syn::parse::{Parse, ParseStream};

/// `Constructor = [..]`.
pub struct Annotation {
    pub path: syn::Path,
    pub steps: Vec<AnnotationStep>,
}

pub enum AnnotationStep {
    /// An argument of the constructor, counted from 1.
    Position(syn::LitInt),
    /// The arms with this label.
    Label(syn::Lifetime),
}

impl Parse for Annotation {
    fn parse(input: ParseStream<'_>) -> syn::Result<Annotation> {
        let path = input.call(syn::Path::parse_mod_style)?;
        input.parse::<Token![=]>()?;
        let list;
        syn::bracketed!(list in input);
        let mut steps: Vec<AnnotationStep> = Vec::new();
        while !list.is_empty() {
            if list.peek(syn::Lifetime) {
                steps.push(AnnotationStep::Label(list.parse()?));
            } else {
                steps.push(AnnotationStep::Position(list.parse()?));
            }
            if !list.is_empty() {
                list.parse::<Token![,]>()?;
            }
        }
        Ok(Annotation { path, steps })
    }
}
