//! The Rust patterns of `if let`.

use syn::Pat;

use crate::syntax::names::is_capitalised;

/// The variables that the pattern binds, going by their spelling, from left to right.
pub fn bindings(pattern: &Pat) -> Vec<&syn::PatIdent> {
    let mut found: Vec<&syn::PatIdent> = Vec::new();
    add_bindings(pattern, &mut found);
    found
}

fn add_bindings<'p>(pattern: &'p Pat, found: &mut Vec<&'p syn::PatIdent>) {
    match pattern {
        Pat::Ident(binding) => {
            let name = &binding.ident;
            if !is_capitalised(name) && found.iter().all(|known| known.ident != *name) {
                found.push(binding);
            }
            if let Some((_, inner)) = &binding.subpat {
                add_bindings(inner, found);
            }
        }
        Pat::Guard(syn::PatGuard { pat, .. })
        | Pat::Paren(syn::PatParen { pat, .. })
        | Pat::Reference(syn::PatReference { pat, .. })
        | Pat::Type(syn::PatType { pat, .. }) => add_bindings(pat, found),
        Pat::Slice(syn::PatSlice { elems, .. })
        | Pat::Tuple(syn::PatTuple { elems, .. })
        | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }) => {
            for item in elems {
                add_bindings(item, found);
            }
        }
        Pat::Or(alternatives) => {
            for case in &alternatives.cases {
                add_bindings(case, found);
            }
        }
        Pat::Struct(node) => {
            for field in &node.fields {
                add_bindings(&field.pat, found);
            }
        }
        _ => {}
    }
}

pub fn is_irrefutable(pattern: &Pat) -> bool {
    match pattern {
        Pat::Wild(_) | Pat::Rest(_) => true,
        Pat::Ident(binding) => binding.subpat.is_none() && !is_capitalised(&binding.ident),
        Pat::Tuple(tuple) => tuple.elems.iter().all(is_irrefutable),
        Pat::Reference(reference) => is_irrefutable(&reference.pat),
        _ => false,
    }
}
