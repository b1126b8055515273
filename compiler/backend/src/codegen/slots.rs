//! How a strategy's Rust parameters and hosts are passed from function to function.
//!
//! Code with one result passes a `&mut` on. The branches of a search all hold their slots at once, so
//! there each slot is a shared reference, and a mutable one is borrowed from its cell for each step.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

use super::Generator;
use super::host::searcher_name;
use super::strategy::Frame;
use crate::ir::{Passing, SortId, TypeId};
use crate::plan::SlotType;

impl Generator<'_> {
    pub(super) fn passing(&self, slot: SlotType) -> Passing {
        match slot {
            SlotType::Parameter(ty) => self.program.types[ty].passing,
            SlotType::Host(_) => Passing::Mutable,
        }
    }

    /// The parameters for the frame's slots, and the sorts that their types mention.
    pub(super) fn slot_parameters(
        &self,
        frame: &Frame,
    ) -> (Vec<(Ident, TokenStream)>, Vec<SortId>) {
        let (mut parameters, mut sorts) =
            (Vec::<(Ident, TokenStream)>::new(), Vec::<SortId>::new());
        let reference = if frame.is_shared { quote!(&'__term) } else { quote!(&) };
        for (name, slot) in &frame.slots {
            let own = match *slot {
                SlotType::Parameter(ty) => self.program.types[ty].ty.to_token_stream(),
                SlotType::Host(host) => {
                    sorts.extend(self.host_entries(host).map(|(_, sort, _)| sort));
                    let signature = self.host_signature(host, &self.context_type(), |sort| {
                        self.names.sort_type(sort)
                    });
                    quote!(&mut dyn __strew::FnMut #signature)
                }
            };
            parameters.push((
                name.clone(),
                match (self.passing(*slot), frame.is_shared) {
                    (Passing::Mutable, true) => quote!(#reference __strew::RefCell<#own>),
                    (Passing::Lent, _) | (Passing::Copied, true) => quote!(#reference #own),
                    _ => own,
                },
            ));
            for (entry, sort) in self.searchers(*slot) {
                let ty = self.names.sort_type(sort);
                parameters.push((
                    searcher_name(name, entry),
                    quote!(#reference dyn __strew::search::Searcher<#ty, __W, __E>),
                ));
            }
        }
        (parameters, sorts)
    }

    pub(super) fn slot_arguments(&self, frame: &Frame) -> TokenStream {
        let argument = |(name, slot): &(Ident, SlotType)| {
            let reborrow = (self.passing(*slot) == Passing::Mutable && !frame.is_shared)
                .then(|| quote!(&mut *));
            let searchers =
                self.searchers(*slot).into_iter().map(|(entry, _)| searcher_name(name, entry));
            quote!(#reborrow #name, #(#searchers,)*)
        };
        frame.slots.iter().map(argument).collect()
    }

    /// A slot as a search has it, from `value`, which is as other code has it.
    pub(super) fn shared_slot(&self, slot: SlotType, value: &TokenStream) -> TokenStream {
        // A cell's type is exact, so a trait object's lifetime must be shortened on the way in.
        let object = match slot {
            SlotType::Host(host) => {
                let signature =
                    self.host_signature(host, &quote!(__strew::Context<_, _>), |sort| {
                        self.names.host_type(sort)
                    });
                Some(quote!(::<&mut dyn __strew::FnMut #signature>))
            }
            SlotType::Parameter(ty) => {
                let written = &self.program.types[ty].ty;
                (self.program.types[ty].mentions("dyn") && self.is_nameable(ty))
                    .then(|| quote!(::<#written>))
            }
        };
        match self.passing(slot) {
            Passing::Mutable => quote!(&__strew::RefCell #object::new(&mut *#value)),
            Passing::Copied => quote!(&#value),
            Passing::Lent => value.clone(),
        }
    }

    /// Whether the parameter's type can be written in any expression of this block.
    pub(super) fn is_nameable(&self, ty: TypeId) -> bool {
        let parameter = &self.program.types[ty];
        !self.program.blocks[parameter.block].is_imported
            && !parameter.mentions("impl")
            && !self.names.has_generics
    }

    /// The frame as a search has it. `out` gets `let`s that hide the slots to the end of their block.
    pub(super) fn share_slots(&self, frame: &Frame, out: &mut TokenStream) -> Frame {
        for (name, slot) in frame.slots.iter().filter(|_| !frame.is_shared) {
            let shared = self.shared_slot(*slot, &quote!(#name));
            out.extend(quote!(let #name = #shared;));
        }
        Frame { is_shared: true, ..frame.clone() }
    }

    /// An expression for `step`, which has the slots of a search's frame to itself while it runs.
    pub(super) fn with_exclusive_slots(
        &mut self,
        frame: &Frame,
        step: impl FnOnce(&mut Self, &Frame) -> TokenStream,
    ) -> TokenStream {
        let borrow = |(name, slot): &(Ident, SlotType)| match self.passing(*slot) {
            Passing::Mutable => quote!(let #name = &mut **#name.borrow_mut();),
            Passing::Copied => quote!(let #name = *#name;),
            Passing::Lent => quote!(),
        };
        let lets: TokenStream = frame.slots.iter().map(borrow).collect();
        let step = step(self, &Frame { is_shared: false, ..frame.clone() });
        quote!({ #lets let __step = #step; __step })
    }
}
