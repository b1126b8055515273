//! The Rust interface of a strategy that the `trs` back end has turned into functions.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::functions::Key;
use super::strategy::Frame;
use crate::ir::{BehindPointer, Definition, Encoding, Shape, SortId};

impl Generator<'_> {
    /// The body of a function that makes `call` on the term behind a pointer of this shape.
    pub(super) fn behind_pointer(
        &mut self,
        BehindPointer { call, idle }: &BehindPointer,
        shape: &Shape,
        frame: &Frame,
    ) -> TokenStream {
        let (callee, slots) =
            (self.callee(call.function), self.slot_arguments(&frame.passing(&call.slots)));
        let idle = idle.iter().map(|&(id, succeeds)| {
            let (pattern, answer) = (
                self.names.pattern::<Ident>(id, []),
                if succeeds { quote!(Ok) } else { quote!(Bottom) },
            );
            quote!(#pattern => return __strew::Ok(__strew::Attempt::#answer(__pointer)),)
        });
        let idle: TokenStream = idle.collect();
        let mut unshare = TokenStream::new();
        self.unshare(&format_ident!("__writable"), shape, &mut unshare);
        quote! {
            let mut __pointer = match __given.0 {
                __strew::Attempt::Ok(__pointer) => __pointer,
                __failed => return __strew::Ok(__failed),
            };
            match &*__pointer { #idle _ => {} }
            // The pointer stays in a register unless it is shared.
            if __strew::is_shared(&mut __pointer) {
                let mut __shared_pointer = __pointer;
                let __writable = &mut __shared_pointer;
                #unshare
                __pointer = __shared_pointer;
            }
            let (__term, __cell) = __strew::open(__pointer);
            __strew::Ok(#callee(__cx, __strew::Attempt::Ok(__term), #slots)?.map(|__term| __cell.fill(__term)))
        }
    }

    /// The code for one sort. `fetch` binds the slots of `frame` from `__arguments`.
    pub(super) fn encoded_code(
        &mut self,
        definition: &Definition,
        sort: SortId,
        encoding: &Encoding,
        frame: &Frame,
        fetch: &TokenStream,
    ) -> TokenStream {
        let (function, slots) =
            (self.callee(encoding.function), self.slot_arguments(&frame.passing(&encoding.slots)));
        let (copy, discard) = (self.function(Key::Copy(sort)), self.function(Key::Discard(sort)));
        let (ty, error, raises) = (
            self.entry_type(definition, sort),
            self.names.error(definition.block),
            encoding.raises,
        );
        let starts = [quote!(), self.report_start(definition, sort, &quote!(&__term))];
        let closures = starts.map(|start| quote!(|__cx, __term, __arguments| { #fetch #start #function(__cx, __strew::Attempt::Ok(__term), #slots) }));
        quote!(__strew::encoded::<_, #ty, #error, _, _, #raises>(&__arguments, #(#closures,)* #copy, #discard))
    }
}
