//! What a block says of the types that hold its terms: aliases, `pointer`s and `list`s.

use proc_macro2::Ident;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Token, braced, parenthesized};

use super::{Parser, peek_word};
use crate::diagnostics::did_you_mean;
use crate::syntax::tree::{AliasOrigin, Attributes, Mark, Storage, StoragePart, TypeAlias};

impl Parser<'_> {
    /// `type Name<T> = ..;`
    pub(super) fn written_alias(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        let item: syn::ItemType = input.parse()?;
        self.block.type_aliases.push(TypeAlias {
            name: item.ident.clone(),
            generics: item.generics.clone(),
            ty: (*item.ty).clone(),
            origin: AliasOrigin::Written(Box::new(item)),
        });
        Ok(())
    }

    /// `extern type path::Name<T> = ..;`
    pub(super) fn extern_alias(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        input.parse::<Token![extern]>()?;
        input.parse::<Token![type]>()?;
        let path = input.call(syn::Path::parse_mod_style)?;
        let Some(name) = path.segments.last().map(|segment| segment.ident.clone()) else {
            return Err(syn::Error::new(path.span(), "expected the path of a type"));
        };
        let mut generics: syn::Generics = input.parse()?;
        generics.where_clause = input.parse()?;
        input.parse::<Token![=]>()?;
        let ty: syn::Type = input.parse()?;
        input.parse::<Token![;]>()?;
        let origin = AliasOrigin::Extern(path);
        self.block.type_aliases.push(TypeAlias { name, generics, ty, origin });
        Ok(())
    }

    /// What follows the `keyword`, which is `pointer` or `list`.
    pub(super) fn storage(
        &mut self,
        keyword: Ident,
        attributes: &Attributes,
        input: ParseStream<'_>,
    ) -> syn::Result<()> {
        let mut generics: syn::Generics = input.parse()?;
        let ty: syn::Type = input.parse()?;
        if input.parse::<Token![->]>().is_err() {
            let message =
                format!("expected `->` and what it holds, as in `{keyword}<T> P<T> -> T`");
            return Err(input.error(message));
        }
        let target: syn::Type = input.parse()?;
        let contexts = self.with_parameters(input)?;
        generics.where_clause = input.parse()?;
        let mut storage = Storage {
            is_list: keyword == "list",
            keyword,
            normalizes: attributes.has(Mark::Normalizes),
            generics,
            ty,
            target,
            contexts,
            get: None,
            get_mut: None,
            take: None,
            new: None,
        };
        if input.parse::<Option<Token![;]>>()?.is_none() {
            let content;
            braced!(content in input);
            self.separated(&content, |_, input| storage_part(input, &mut storage))?;
        }
        require_parts(&storage)?;
        self.block.storage.push(storage);
        Ok(())
    }

    fn with_parameters(&mut self, input: ParseStream<'_>) -> syn::Result<Vec<(Ident, syn::Type)>> {
        if !peek_word(input, "with") {
            return Ok(Vec::new());
        }
        input.parse::<Ident>()?;
        let content;
        parenthesized!(content in input);
        self.separated(&content, |_, input| {
            let name: Ident = input.parse()?;
            input.parse::<Token![:]>()?;
            Ok((name, input.parse()?))
        })
    }
}

/// One of `get(p) => ..` and its like.
fn storage_part(input: ParseStream<'_>, storage: &mut Storage) -> syn::Result<()> {
    let name: Ident = input.parse()?;
    let slot: &mut Option<StoragePart> = match (name.to_string().as_str(), storage.is_list) {
        ("new", _) => &mut storage.new,
        ("get", false) => &mut storage.get,
        ("get_mut", false) => &mut storage.get_mut,
        ("take", false) => &mut storage.take,
        (_, true) => {
            let message = "a `list` has only `new`; it is read by `iter`, `iter_mut` and \
                           `IntoIterator`";
            return Err(syn::Error::new(name.span(), message));
        }
        (other, false) => {
            let hint = did_you_mean(other, vec!["get", "get_mut", "take", "new"]);
            let message = format!("expected `get`, `get_mut`, `take` or `new`{hint}");
            return Err(syn::Error::new(name.span(), message));
        }
    };
    if slot.is_some() {
        return Err(syn::Error::new(name.span(), format!("`{name}` is given twice")));
    }
    let content;
    parenthesized!(content in input);
    let binder = content.call(syn::Pat::parse_single)?;
    if !content.is_empty() {
        let message = format!("`{name}` takes one value; the `with` parameters need no mention");
        return Err(content.error(message));
    }
    input.parse::<Token![=>]>()?;
    *slot = Some(StoragePart { name, binder, body: input.parse()? });
    Ok(())
}

fn require_parts(storage: &Storage) -> syn::Result<()> {
    let message = if !storage.is_list && storage.get.is_none() {
        "a `pointer` needs `get`, which reads its node, as in `get(p) => &**p`"
    } else if !storage.is_list && storage.new.is_none() {
        "a `pointer` needs `new`, which makes one from a node, as in `new(node) => P::new(node)`"
    } else if storage.new.is_none() && storage.is_borrowed_list() {
        "a borrowed list needs `new`, which makes one from a `Vec`"
    } else if storage.new.is_none() && !storage.contexts.is_empty() {
        "only `new` could use the `with` parameters, and this `list` has none"
    } else {
        return Ok(());
    };
    Err(syn::Error::new(storage.keyword.span(), message))
}
