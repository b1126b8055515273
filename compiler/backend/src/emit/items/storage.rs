//! The functions that hold the Rust code of a block's `pointer`s and `list`s, and the checks of
//! what its `list`s and `extern type`s claim.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use crate::emit::names::{Names, at};
use crate::emit::symbols;
use crate::ir::{Accessor, Storage, StorageId};
use crate::syntax::{AliasOrigin, TypeAlias};

const ACCESSORS: [Accessor; 4] = [Accessor::Get, Accessor::GetMut, Accessor::Take, Accessor::New];

/// They are members of the struct that holds the block's functions, where importers find them.
pub fn accessors(names: &Names<'_>) -> TokenStream {
    let program = names.program;
    let mut functions = TokenStream::new();
    for (id, storage) in program.storage.iter() {
        if storage.block != program.own_block() || storage.place.is_none() {
            continue;
        }
        for accessor in ACCESSORS {
            functions.extend(function(names, id, accessor));
        }
        if storage.written.is_list && !storage.written.is_borrowed_list() {
            functions.extend(list_check(storage));
        }
    }
    functions
}

fn function(names: &Names<'_>, id: StorageId, accessor: Accessor) -> TokenStream {
    let storage = &names.program.storage[id];
    let written = &storage.written;
    let ty = &written.ty;
    let target = &written.target;
    let (binder, body): (TokenStream, TokenStream) = match (storage.part(accessor), accessor) {
        (Some(part), _) => (part.binder.to_token_stream(), part.body.to_token_stream()),
        (None, Accessor::Get) if written.is_borrowed_list() => (quote!(__list), quote!(__list)),
        (None, Accessor::New) => {
            let body = quote_spanned!(at(ty.span())=> __strew::FromIterator::from_iter(__items));
            (quote!(__items), body)
        }
        (None, _) => return TokenStream::new(),
    };
    let is_put = accessor == Accessor::GetMut && names.program.abilities(id).reads_store;
    let (parameters, output): (TokenStream, TokenStream) = match accessor {
        Accessor::Get if written.is_list => (quote!(#binder: &'__p #ty), quote!(&'__p [#target])),
        Accessor::Get => (quote!(#binder: &'__p #ty), quote!(&'__p #target)),
        Accessor::GetMut if is_put => (quote!(#binder: &mut #ty, __node: #target), quote!(())),
        Accessor::GetMut => (quote!(#binder: &'__p mut #ty), quote!(&'__p mut #target)),
        Accessor::Take => (quote!(#binder: #ty), quote!(#target)),
        Accessor::New if written.is_list => (quote!(#binder: __strew::Vec<#target>), quote!(#ty)),
        Accessor::New => (quote!(#binder: #target), quote!(#ty)),
    };
    let body =
        if is_put { quote!(let __slot: &mut #target = #body; *__slot = __node;) } else { body };

    let mut contexts = TokenStream::new();
    let mut borrows = TokenStream::new();
    for place in storage.places_used_by(accessor) {
        let (name, ty) = &written.contexts[place];
        let (parameter, borrow) = context(name, ty, accessor);
        contexts.extend(parameter);
        borrows.extend(borrow);
    }
    let name = format_ident!("{}", symbols::accessor(names.program, id, accessor));
    let generics = &written.generics.params;
    let predicates = &written.generics.where_clause;
    quote! {
        #[doc(hidden)]
        #[inline]
        #[allow(clippy::ptr_arg, clippy::borrowed_box, clippy::needless_lifetimes)]
        pub fn #name<'__p, #generics>(#parameters, #contexts) -> #output #predicates {
            #borrows
            #body
        }
    }
}

/// A `with` parameter as the accessor takes it, and the statements that make it as it was declared.
fn context(name: &Ident, ty: &syn::Type, accessor: Accessor) -> (TokenStream, TokenStream) {
    let syn::Type::Reference(reference) = ty else { return (quote!(#name: #ty,), quote!()) };
    let referent = &reference.elem;
    if reference.mutability.is_some() && accessor != Accessor::Get {
        let parameter = quote!(#name: &__strew::RefCell<&mut #referent>,);
        return (parameter, quote!(let #name: &mut #referent = &mut **#name.borrow_mut();));
    }
    if reference.mutability.is_some() || reference.lifetime.is_none() {
        return (quote!(#name: &'__p #referent,), quote!());
    }
    (quote!(#name: #ty,), quote!())
}

/// Has rustc report at the declaration if the type cannot be iterated over as a list must.
fn list_check(storage: &Storage) -> TokenStream {
    let written = &storage.written;
    let name = format_ident!("__check_list{}", storage.place.unwrap_or_default());
    let generics = &written.generics.params;
    let predicates = &written.generics.where_clause;
    let ty = &written.ty;
    let target = &written.target;
    let body = quote_spanned! {at(ty.span())=>
        let _: __strew::Option<&#target> = __list.iter().next();
        let _: __strew::Option<&mut #target> = __list.iter_mut().next();
        let _: __strew::Option<#target> = __strew::IntoIterator::into_iter(__list).next();
    };
    let list = Ident::new("__list", at(ty.span()));
    quote!(fn #name<#generics>(mut #list: #ty) #predicates { #body })
}

/// Compiles only if someone else's alias is what the block says it is.
pub fn alias_check(alias: &TypeAlias) -> TokenStream {
    let AliasOrigin::Extern(path) = &alias.origin else { return TokenStream::new() };
    let (generics, arguments, predicates) = alias.generics.split_for_impl();
    let ty = &alias.ty;
    let same = quote_spanned!(at(ty.span())=> __strew::PhantomData::<#path #arguments>);
    quote! {
        const _: () = {
            fn __check #generics() -> __strew::PhantomData<#ty> #predicates { #same }
        };
    }
}
