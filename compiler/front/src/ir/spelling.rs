//! What the back end asks about how sorts and types are written.

use proc_macro2::Span;
use quote::ToTokens;
use syn::ext::IdentExt;

use super::{
    Constructor, Leaf, ParameterType, Program, RustPattern, Sort, SortId, SortPath, words,
};

impl Program {
    pub fn has_generic_sorts(&self) -> bool {
        self.sorts.iter().any(|(_, sort)| !sort.rust.generics.params.is_empty())
    }

    /// Whether any sort or item has a generic parameter.
    pub fn has_generics(&self) -> bool {
        let is_generic = |generics: &syn::Generics| !generics.params.is_empty();
        self.has_generic_sorts()
            || self.definitions.iter().any(|(_, definition)| is_generic(&definition.rust.generics))
            || self.functions.iter().any(|(_, function)| {
                function.written().is_some_and(|written| is_generic(&written.rust.generics))
            })
    }

    /// Whether the leaf's type may be spelt with a sort's type parameter.
    pub fn may_be_generic(&self, leaf: &Leaf) -> bool {
        for (_, sort) in self.sorts.iter() {
            for parameter in sort.rust.generics.type_params() {
                let mut words =
                    leaf.name.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
                if leaf.name.is_empty() || words.any(|word| parameter.ident == word) {
                    return leaf.is_opaque();
                }
            }
        }
        false
    }

    /// Where the block names the sort.
    pub fn sort_span(&self, sort: SortId) -> Span {
        let sort = &self.sorts[self.generic_of(sort)];
        match &sort.rust.path {
            SortPath::Used(path) => path.segments[path.segments.len() - 1].ident.span(),
            _ => sort.name.span(),
        }
    }
}

impl Sort {
    /// Its name as text shows it.
    pub fn label(&self) -> String {
        self.name.unraw().to_string()
    }
}

impl Constructor {
    /// Its name as text shows it.
    pub fn label(&self) -> String {
        self.name.unraw().to_string()
    }

    /// The same for the fields that show, if they have names.
    pub fn field_labels(&self) -> Vec<String> {
        let mut labels: Vec<String> = Vec::new();
        for (_, field) in self.visible_fields() {
            if let Some(name) = &field.name {
                labels.push(name.unraw().to_string());
            }
        }
        labels
    }
}

impl ParameterType {
    pub fn mentions(&self, word: &str) -> bool {
        words(self.ty.to_token_stream()).iter().any(|own| own == word)
    }
}

impl RustPattern {
    pub fn text(&self) -> String {
        self.pattern.to_token_stream().to_string()
    }
}
