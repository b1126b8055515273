//! The impls for term text: `Text`, and `Display` and `FromStr` where the user has asked for them.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Position, Printer};
use super::generics::{Generics, generics};
use super::names::Names;
use crate::form::{Need, Notation};

pub fn notation(names: &Names<'_>, notation: &Notation) -> TokenStream {
    let mut printer = Printer::new(names, Position::Elsewhere);
    let write = printer.body_tokens(&notation.write);
    let read = printer.body_tokens(&notation.read);
    let discard = notation.discard.as_ref().map(|function| {
        let function = printer.expression_tokens(function);
        quote! {
            fn discard(__stack: __strew::Stack, __term: Self) { #function(__stack, __term) }
        }
    });

    let ty = names.sort_type(notation.sort);
    let Generics { lifetimes, parameters, predicates } =
        generics(names, &[notation.sort], &quote!(), &[Need::Text]);
    let header = |implemented: TokenStream| {
        quote! {
            impl<#lifetimes #parameters> __strew::#implemented for #ty where #predicates
        }
    };
    let text = header(quote!(Text));
    let mut impls = quote! {
        #text {
            fn write(&self, __writer: &mut __strew::Writer<'_, '_>) -> __strew::fmt::Result {
                let __term = self;
                #write
            }
            fn read(__reader: &mut __strew::Reader<'_>) -> __strew::Parsed<Self> { #read }
            #discard
        }
    };
    if names.program.sorts[notation.sort].rust.text.is_some() {
        let display = header(quote!(fmt::Display));
        let from_str = header(quote!(FromStr));
        impls.extend(quote! {
            #display {
                fn fmt(&self, __out: &mut __strew::fmt::Formatter<'_>) -> __strew::fmt::Result {
                    __strew::Writer::whole(self, __out)
                }
            }
            #from_str {
                type Err = __strew::ParseError;
                fn from_str(__text: &__strew::str) -> __strew::Result<Self, __strew::ParseError> {
                    __strew::Reader::whole(__text)
                }
            }
        });
    }
    impls
}
