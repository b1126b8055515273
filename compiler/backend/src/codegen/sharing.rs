//! Visits of shared cells that are made only once.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Generator;
use super::functions::{Function, Given, Key};
use super::lazy::pointer_to;
use crate::ir::{PointerKind, Shape};
use crate::plan::{Memory, NodeId, Visit};

impl Generator<'_> {
    /// The function that makes the visit of a pointer of this shape, if its result can be remembered.
    pub(super) fn remembered(&mut self, visit: &Visit, shape: &Shape) -> Option<TokenStream> {
        let (Visit::Child(edge), Shape::Pointer(kind, _), [Shape::Sort(_)]) =
            (visit, shape, shape.parts())
        else {
            return None;
        };
        (kind.is_shared() && self.plan.memories.contains_key(&edge.node))
            .then(|| self.function(Key::Remembered(edge.node, *kind)))
    }

    pub(super) fn remembered_function(&mut self, node: NodeId, kind: PointerKind) -> Function {
        let (sort, remembers_changes) =
            (self.plan.nodes[node].sort, self.plan.memories[&node] == Memory::Everything);
        let shape = pointer_to(kind, sort);
        let (ty, discard, visit) = (
            self.names.shape_type(&shape),
            self.discard(&shape, &quote!(__held)),
            self.function(Key::Drafted(node)),
        );
        Function {
            given: Given::Context,
            sorts: vec![sort],
            parameters: vec![(format_ident!("__pointer"), quote!(&#ty))],
            output: quote!((__strew::Step, __strew::Option<#ty>)),
            attributes: quote!(#[inline]),
            body: quote! {
                static __SITE: __strew::Site = __strew::Site { remembers_changes: #remembers_changes };
                __cx.remembering(&__SITE, __pointer, |__stack, __held| { #discard }, #visit)
            },
        }
    }
}
