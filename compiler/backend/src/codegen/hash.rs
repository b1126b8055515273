//! A hash for each sort that agrees with its generated equality, axioms included.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Generator;
use super::functions::{Function, Key};
use crate::form::Need;
use crate::ir::{Axioms, LeafKind, ListKind, Shape, SortId};
use crate::plan::Op;

impl Generator<'_> {
    pub(super) fn hash_function(&mut self, sort: SortId) -> Function {
        let mut cases = TokenStream::new();
        for (number, (id, constructor)) in (0_u64..).zip(self.program.constructors_of(sort)) {
            if constructor.has_own_equality() {
                continue;
            }
            let fields = self.field_names(id);
            let mut parts: Vec<TokenStream> = constructor
                .visible_fields()
                .map(|(index, field)| self.hash(&fields[index], &field.shape))
                .collect();
            if let Some(axioms) = constructor.axioms {
                let add = quote!(__strew::u64::wrapping_add);
                parts = vec![if axioms == Axioms::Comm {
                    quote!(#add(#(#parts),*))
                } else {
                    let (own, split) =
                        (self.function(Key::Hash(sort)), self.function(Key::Split(id)));
                    quote!(__strew::bag::flatten(__term, #split).map(|__operand| #own(__stack, __operand)).fold(0, #add))
                }];
            }
            let pattern = self.names.pattern(id, fields.iter().enumerate());
            cases.extend(quote!(#pattern => { let __hash = #number; #(let __hash = __strew::hashing::mix(__hash, #parts);)* __hash }));
        }
        let ty = self.names.sort_type(sort);
        let body = quote!(match __term { #cases _ => (&__strew::Probe(__term)).strew_hash() });
        self.helper(sort, &[("__term", &quote!(&#ty))], quote!(__strew::u64), body)
    }

    /// The hash of `value`, a `&`.
    fn hash(&mut self, value: &Ident, shape: &Shape) -> TokenStream {
        let parts: Vec<Ident> = shape.parts().iter().map(|_| self.fresh("part")).collect();
        let inner: Vec<TokenStream> =
            parts.iter().zip(shape.parts()).map(|(part, shape)| self.hash(part, shape)).collect();
        match shape {
            Shape::Sort(sort) => {
                let hash = self.function(Key::Hash(*sort));
                quote!(#hash(__stack, #value))
            }
            Shape::Leaf(leaf) if leaf.kind == LeafKind::Float => {
                quote!(__strew::u64::from(#value.to_bits()))
            }
            Shape::Leaf(_) => {
                // Without the bound a generic leaf adds nothing, which only `reachable` cannot afford.
                if self.plan.nodes.iter().any(|(_, node)| matches!(node.op, Op::Reachable(_))) {
                    self.need_if_generic(shape, Need::Hash);
                }
                quote!((&__strew::Probe(#value)).strew_hash())
            }
            Shape::Pointer(..) => quote!({ let #(#parts)* = &**#value; #(#inner)* }),
            Shape::Tuple(_) => {
                quote!({ let ((#(#parts,)*), __hash) = (#value, 0); #(let __hash = __strew::hashing::mix(__hash, #inner);)* __hash })
            }
            Shape::List(ListKind::MAP, _) => {
                quote!(#value.iter().map(|(_, #(#parts)*)| #(#inner)*).fold(0, __strew::u64::wrapping_add))
            }
            Shape::List(..) | Shape::Option(_) => {
                quote!(#value.iter().map(|#(#parts)*| #(#inner)*).fold(1, __strew::hashing::mix))
            }
        }
    }
}
