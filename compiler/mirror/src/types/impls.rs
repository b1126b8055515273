//! The `impl` blocks of a type, which tell whether it is a container and how it is compared.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use proc_macro2::TokenTree;
use quote::quote;

use super::Types;
use super::definitions::{Generics, generics};
use super::read::{Reader, Scope};
use super::ty::{Head, Ty};
use crate::source::attributes::Attributes;
use crate::source::split;
use crate::source::tree::{Impl, ItemId, Sources};
use crate::tokens::{is_word, name_of, parse, stream};

/// The only traits that matter here.
const TRAITS: [&str; 7] =
    ["Default", "Deref", "DerefMut", "From", "FromIterator", "IntoIterator", "PartialEq"];

pub struct Implementation {
    pub generics: Generics,
    /// Nothing for an inherent `impl`.
    pub of_trait: Option<Ty>,
    /// The type, or a reference to it.
    pub subject: Ty,
    pub associated: BTreeMap<String, Ty>,
    pub public_methods: BTreeSet<String>,
    /// The type that `pub fn new` takes, if it takes one value and gives `Self`.
    pub made_from: Option<Ty>,
}

impl Implementation {
    pub fn is_of(&self, name: &str) -> bool {
        self.of_trait.as_ref().and_then(Ty::standard_name) == Some(name)
    }
}

impl Types {
    /// Those in the item's own crate that are inherent, or of one of [`TRAITS`].
    pub fn impls(&mut self, id: ItemId) -> Rc<Vec<Implementation>> {
        let sources: &mut Sources = &mut self.sources;
        Rc::clone(self.impls.entry(id).or_insert_with(|| {
            let listed = sources.contents[sources.crate_of(id)].impls.get(&sources.item(id).name);
            let blocks: Vec<Rc<Impl>> = listed.cloned().unwrap_or_default();
            Rc::new(blocks.iter().filter_map(|block| read(sources, block, id)).collect())
        }))
    }

    /// Whether its crate writes `impl Trait for Item` out, with no argument but perhaps `Self`.
    pub fn implements_by_hand(&mut self, id: ItemId, name: &str) -> bool {
        self.impls(id).iter().any(|own| {
            let mut arguments = own.of_trait.iter().flat_map(|of_trait| &of_trait.parts);
            own.is_of(name)
                && own.subject.item() == Some(id)
                && arguments.all(|ty| *ty == own.subject)
        })
    }

    pub fn has_equality(&mut self, id: ItemId) -> bool {
        self.sources.item(id).attributes.lists("derive", "PartialEq")
            || self.implements_by_hand(id, "PartialEq")
    }
}

fn read(sources: &mut Sources, block: &Impl, id: ItemId) -> Option<Implementation> {
    let has_word = |word: &&str| block.header.iter().any(|token| is_word(Some(token), word));
    if has_word(&"for") && !TRAITS.iter().any(has_word) {
        return None;
    }
    let header = stream(&block.header);
    let syntax: syn::ItemImpl = parse(quote!(#header {}))?;
    let mut scope = Scope::new(block.module, &syntax.generics);
    let subject: Ty = Reader::new(sources).read(&syntax.self_ty, &scope);
    let is_reference: bool = matches!(subject.head, Head::Reference { .. });
    let target: &Ty = if is_reference { &subject.parts[1] } else { &subject };
    if target.item() != Some(id) {
        return None;
    }
    scope.self_type = Some(subject.clone());
    let of_trait: Option<Ty> = match &syntax.trait_ {
        Some((path, _)) => Some(Reader::new(sources).path(path, &scope)?),
        None => None,
    };
    let mut implementation = Implementation {
        generics: generics(sources, &syntax.generics, &scope),
        of_trait,
        subject,
        associated: BTreeMap::new(),
        public_methods: BTreeSet::new(),
        made_from: None,
    };
    let body: Vec<TokenTree> = block.body.clone().into_iter().collect();
    for member in split::items(&body) {
        let owner = sources.module(block.module).owner;
        if Attributes::of(&member.attributes, &sources.packages, owner).is_some() {
            add_member(sources, &member, &scope, &mut implementation);
        }
    }
    Some(implementation)
}

fn add_member(
    sources: &mut Sources,
    member: &split::Written<'_>,
    scope: &Scope,
    to: &mut Implementation,
) -> Option<()> {
    if is_word(member.rest.first(), "type") {
        let alias: syn::ItemType = parse(stream(member.rest))?;
        to.associated.insert(alias.ident.to_string(), Reader::new(sources).read(&alias.ty, scope));
        return Some(());
    }
    let rest: &[TokenTree] = &member.rest[usize::from(is_word(member.rest.first(), "const"))..];
    let visibility = sources.visibility(member.visibility, scope.module);
    if !is_word(rest.first(), "fn") || !sources.is_visible(visibility, sources.home) {
        return None;
    }
    let name: String = name_of(rest.get(1))?;
    to.public_methods.insert(name.clone());
    if name == "new" {
        let signature: syn::Signature = parse(stream(&rest[..rest.len() - 1]))?;
        let syn::FnArg::Typed(only) = signature.inputs.first()? else { return None };
        let syn::ReturnType::Type(_, result) = &signature.output else { return None };
        let mut reader = Reader::new(sources);
        if signature.inputs.len() == 1 && reader.read(result, scope) == to.subject {
            to.made_from = Some(reader.read(&only.ty, scope));
        }
    }
    Some(())
}
