//! The types that `--meta`, `--leaf` or `--list` names.

use super::{syntax_of, type_at};
use crate::source::tree::{ItemId, ItemKind, Sources, Target};
use crate::types::read::{Scope, segments};
use crate::types::ty::{Arguments, Ty};

pub struct Selector {
    pub text: String,
    /// A name alone stands for every type of that name.
    pub bare_name: Option<String>,
    ty: Option<Ty>,
    /// Whether it was written without arguments, and so stands for the type with any.
    takes_any_arguments: bool,
    /// The alias that was named.
    pub alias: Option<ItemId>,
}

impl Selector {
    pub fn new(sources: &mut Sources, text: &str, scope: &Scope) -> Result<Selector, String> {
        let mut selector = Selector {
            text: text.to_owned(),
            bare_name: None,
            ty: None,
            takes_any_arguments: false,
            alias: None,
        };
        if let syn::Type::Path(syn::TypePath { qself: None, path, .. }) = syntax_of(text)? {
            if let Some(name) = path.get_ident() {
                return Ok(Selector { bare_name: Some(name.to_string()), ..selector });
            }
            match sources.resolve(scope.module, &segments(&path)) {
                Some(Target::Item(id)) if sources.item(id).kind == ItemKind::Alias => {
                    selector.alias = Some(id);
                }
                _ => {
                    selector.takes_any_arguments =
                        path.segments.iter().all(|own| own.arguments.is_none())
                }
            }
        }
        Ok(Selector { ty: Some(type_at(sources, text, scope)?), ..selector })
    }

    pub fn matches(&self, sources: &Sources, ty: &Ty) -> bool {
        match (&self.ty, self.bare_name.as_deref()) {
            (Some(own), _) if self.takes_any_arguments => own.head == ty.head,
            (Some(own), _) => own.covers(ty, &mut Arguments::new()),
            (None, name) => match ty.item() {
                Some(id) => name == Some(sources.item(id).name.as_str()),
                None => name == ty.standard_name(),
            },
        }
    }
}
