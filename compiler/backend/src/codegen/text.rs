//! `#[strew(text)]`: `Display` and `FromStr` in the notation of right-hand sides.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;

use super::Generator;
use super::functions::Key;
use super::names::{at, pointer};
use crate::emit::generics::{Generics, generics};
use crate::form::Need;
use crate::ir::{Constructor, ConstructorId, ListKind, Shape, SortId, SortPath, Style};

impl Generator<'_> {
    /// The sorts written in the block get a notation if one with `text` holds them.
    pub(super) fn text_impls(&mut self) -> TokenStream {
        let program = self.program;
        let asked =
            program.sorts.iter().filter(|(_, sort)| sort.rust.text.is_some()).map(|(id, _)| id);
        // An instance has the notation of its generic sort.
        let held: BTreeSet<SortId> =
            program.spelling_sorts(program.reachable_sorts(asked)).into_iter().collect();
        let written = held
            .into_iter()
            .filter(|&sort| matches!(program.sorts[sort].rust.path, SortPath::Written));
        written.collect::<Vec<SortId>>().into_iter().map(|sort| self.text_impl(sort)).collect()
    }

    fn text_impl(&mut self, sort: SortId) -> TokenStream {
        let (definition, ty) = (&self.program.sorts[sort], self.names.sort_type(sort));
        let Generics { lifetimes, parameters, predicates } =
            generics(&self.names, &[sort], &quote!(), &[Need::Text]);
        let (mut writes, mut reads) = (TokenStream::new(), TokenStream::new());
        for (index, (id, constructor)) in self.program.constructors_of(sort).enumerate() {
            writes.extend(self.write_constructor(id, constructor));
            let read = self.read_constructor(id, constructor);
            reads.extend(self.case_in_own_frame(sort, &quote!(#index), &read));
        }
        let names = self
            .program
            .constructors_of(sort)
            .map(|(_, constructor)| constructor.name.unraw().to_string());
        let (name, discard) =
            (definition.name.unraw().to_string(), self.function(Key::Discard(sort)));
        let header = |implemented: TokenStream| quote!(impl<#lifetimes #parameters> #implemented for #ty where #predicates);
        let (text, display, from_str) = (
            header(quote!(__strew::Text)),
            header(quote!(__strew::fmt::Display)),
            header(quote!(__strew::FromStr)),
        );
        let public = definition.rust.text.map(|_| quote! {
            #display {
                fn fmt(&self, __out: &mut __strew::fmt::Formatter<'_>) -> __strew::fmt::Result { __strew::Writer::whole(self, __out) }
            }
            #from_str {
                type Err = __strew::ParseError;
                fn from_str(__text: &__strew::str) -> __strew::Result<Self, __strew::ParseError> { __strew::Reader::whole(__text) }
            }
        });
        quote! {
            #text {
                fn write(&self, __writer: &mut __strew::Writer<'_, '_>) -> __strew::fmt::Result {
                    match self { #writes _ => __strew::mismatch() }
                }
                fn read(__reader: &mut __strew::Reader<'_>) -> __strew::Result<Self, __strew::ParseError> {
                    match __reader.constructor(#name, &[#(#names),*])? { #reads _ => __strew::mismatch() }
                }
                fn discard(__stack: __strew::Stack, __term: Self) { #discard(__stack, __term) }
            }
            #public
        }
    }

    fn write_constructor(&mut self, id: ConstructorId, constructor: &Constructor) -> TokenStream {
        let names = self.field_names(id);
        let (open, close) =
            if constructor.style == Style::Named { (" { ", " }") } else { ("(", ")") };
        let (mut body, mut text) = (TokenStream::new(), constructor.name.unraw().to_string());
        for (shown, (index, field)) in constructor.visible_fields().enumerate() {
            text.push_str(if shown == 0 { open } else { ", " });
            text.extend(field.name.iter().map(|name| format!("{}: ", name.unraw())));
            let (before, value) = (
                std::mem::take(&mut text),
                self.write_value(&names[index], &field.shape, field.span),
            );
            body.extend(quote!(__writer.text(#before)?; #value));
        }
        let end = if body.is_empty() { text } else { close.to_owned() };
        let pattern = self
            .names
            .pattern(id, constructor.visible_fields().map(|(index, _)| (index, &names[index])));
        self.case_in_own_frame(constructor.sort, &pattern, &quote!({ #body __writer.text(#end) }))
    }

    fn write_value(&mut self, value: &Ident, shape: &Shape, span: Span) -> TokenStream {
        let parts: Vec<Ident> = shape.parts().iter().map(|_| self.fresh("part")).collect();
        let inner: Vec<TokenStream> = shape
            .parts()
            .iter()
            .zip(&parts)
            .map(|(shape, part)| self.write_value(part, shape, span))
            .collect();
        match shape {
            Shape::Sort(_) | Shape::Leaf(_) => {
                quote_spanned!(at(span)=> (&__strew::opaque::Leaf(__strew::type_of(#value))).strew_write(#value, __writer)?;)
            }
            Shape::Pointer(..) => quote!(let #(#parts)* = &**#value; #(#inner)*),
            Shape::Option(_) => quote! {
                if let __strew::Some(#(#parts)*) = #value { __writer.text("Some(")?; #(#inner)* __writer.text(")")?; } else { __writer.text("None")?; }
            },
            Shape::Tuple(_) => {
                let (separators, end) = (
                    (0..parts.len()).map(|index| if index == 0 { "" } else { ", " }),
                    if parts.len() == 1 { ",)" } else { ")" },
                );
                quote!(let (#(#parts,)*) = #value; __writer.text("(")?; #(__writer.text(#separators)?; #inner)* __writer.text(#end)?;)
            }
            Shape::List(kind, _) => {
                if *kind == ListKind::MAP {
                    self.refuse(span, "`text` has no notation for a map".to_owned());
                }
                quote! {
                    __writer.text("[")?;
                    for (__index, #(#parts)*) in #value.iter().enumerate() { if __index > 0 { __writer.text(", ")?; } #(#inner)* }
                    __writer.text("]")?;
                }
            }
        }
    }

    fn read_constructor(&mut self, id: ConstructorId, constructor: &Constructor) -> TokenStream {
        let names = self.field_names(id);
        let visible: Vec<usize> = constructor.visible_fields().map(|(index, _)| index).collect();
        let reads: Vec<TokenStream> = (constructor.visible_fields())
            .map(|(index, field)| {
                let pattern = self.names.pattern(id, [(index, quote!(__field))]);
                let ty = quote!(__strew::type_in(__strew::PhantomData::<Self>, |__term| match __term { #pattern => __field, _ => __strew::mismatch() }));
                let value = self.read_value(&ty, &field.shape, field.span);
                self.held(&field.shape, &value)
            })
            .collect();
        let held: Vec<&Ident> = visible.iter().map(|&index| &names[index]).collect();
        let body = match constructor.style {
            _ if visible.is_empty() => TokenStream::new(),
            Style::Named => {
                let labels = constructor
                    .visible_fields()
                    .filter_map(|(_, field)| Some(field.name.as_ref()?.unraw().to_string()));
                let places = 0..held.len();
                quote! {
                    __reader.expect("{")?;
                    #(let mut #held = __strew::None;)*
                    while let __strew::Some(__index) = __reader.field(&[#(#labels),*], &[#(#held.is_some()),*])? {
                        match __index { #(#places => #held = __strew::Some(#reads),)* _ => __strew::mismatch() }
                    }
                    #(let __strew::Some(#held) = #held else { __strew::mismatch() };)*
                }
            }
            Style::Tuple | Style::Unit => in_parentheses(&held, &reads),
        };
        let values = constructor.fields.iter().zip(&names).map(|(field, name)| {
            if field.is_meta {
                quote_spanned!(at(field.span)=> __strew::Default::default())
            } else {
                quote!(#name.release())
            }
        });
        let node = self.names.constructor(id, values.enumerate(), quote!());
        quote!({ #body __strew::Ok(#node) })
    }

    /// An expression that reads a value of `shape`. `ty` is a `PhantomData` of its type.
    fn read_value(&mut self, ty: &TokenStream, shape: &Shape, span: Span) -> TokenStream {
        let inside = |part: TokenStream| quote!(__strew::type_in(#ty, |__whole| #part));
        let first = inside(quote!(__whole.iter().next().unwrap()));
        match shape {
            Shape::Sort(_) | Shape::Leaf(_) => {
                quote_spanned!(at(span)=> (&__strew::opaque::Leaf(#ty)).strew_read(__reader)?)
            }
            Shape::Pointer(kind, inner) => {
                let (pointer, inner) =
                    (pointer(*kind), self.read_value(&inside(quote!(&**__whole)), inner, span));
                quote!(#pointer::new(#inner))
            }
            Shape::Option(inner) => {
                let value = self.read_value(&first, inner, span);
                let held = self.held(inner, &value);
                quote!(if __reader.is_some()? { let __value = #held; __reader.close(")")?; __strew::Some(__value.release()) } else { __strew::None })
            }
            Shape::Tuple(items) => {
                let names: Vec<Ident> = items.iter().map(|_| self.fresh("part")).collect();
                let reads = items.iter().enumerate().map(|(index, item)| {
                    let index = syn::Index::from(index);
                    let value = self.read_value(&inside(quote!(&__whole.#index)), item, span);
                    self.held(item, &value)
                });
                let body = in_parentheses(
                    &names.iter().collect::<Vec<&Ident>>(),
                    &reads.collect::<Vec<TokenStream>>(),
                );
                quote!({ #body (#(#names.release(),)*) })
            }
            Shape::List(kind, item) if kind.is_array() => {
                let (value, discard) =
                    (self.read_value(&first, item, span), self.discard(item, &quote!(__held)));
                quote!(__reader.array(|__reader| __strew::Ok(#value), |__stack, __held| { #discard })?)
            }
            Shape::List(_, item) => {
                let value = self.read_value(&first, item, span);
                let held = self.held(item, &value);
                quote!({
                    __reader.expect("[")?;
                    let mut __items = __strew::Vec::new();
                    while __reader.has_item(__items.len())? { __items.push(#held); }
                    __strew::collect_as(#ty, __items)
                })
            }
        }
    }
}

fn in_parentheses(names: &[&Ident], reads: &[TokenStream]) -> TokenStream {
    let separators =
        (0..names.len()).map(|index| (index > 0).then(|| quote!(__reader.expect(",")?;)));
    quote!(__reader.expect("(")?; #(#separators let #names = #reads;)* __reader.close(")")?;)
}
