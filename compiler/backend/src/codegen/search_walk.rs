//! Traversals and congruences with several results.
//!
//! The children are put in lanes, one for each strategy. The runtime goes through the combinations
//! of their results, and for each the node is rebuilt as a draft's would be.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Generator;
use super::observed::Path;
use super::strategy::Frame;
use crate::ir::{ListKind, Shape, Traversal};
use crate::plan::{Edge, NodeId, Visit, Walk};

/// The local of each edge's lane, and its number.
pub type Lanes<'l> = BTreeMap<&'l Edge, (Ident, usize)>;

impl Generator<'_> {
    pub(super) fn search_walk(&mut self, id: NodeId, walk: &Walk, frame: &Frame) -> TokenStream {
        let node = &self.plan.nodes[id];
        let edges: BTreeSet<&Edge> = node.op.edges().into_iter().collect();
        let lanes: Lanes<'_> = edges
            .into_iter()
            .enumerate()
            .map(|(index, edge)| (edge, (self.fresh("lane"), index)))
            .collect();
        let names: Vec<&Ident> = lanes.values().map(|(name, _)| name).collect();
        let starts: Vec<TokenStream> =
            lanes.keys().map(|edge| self.continuation(edge, frame, false)).collect();
        let types = lanes
            .keys()
            .map(|edge| self.names.inferred_type(self.plan.nodes[edge.node].sort))
            .collect::<Vec<TokenStream>>();
        let mut children = TokenStream::new();
        for (id, visits) in &walk.cases {
            let (fields, constructor) = (self.field_names(*id), &self.program.constructors[*id]);
            let each = visits.iter().zip(&constructor.fields).zip(&fields);
            let pushes: TokenStream = each
                .enumerate()
                .map(|(index, ((visit, field), name))| {
                    self.fill_lanes(
                        visit,
                        &field.shape,
                        name,
                        &Path::default().field(constructor, index),
                        &lanes,
                    )
                })
                .collect();
            let pattern = self.names.pattern(*id, fields.iter().enumerate());
            children.extend(quote!(#pattern => { #pushes }));
        }
        let rebuilt = self.rebuild_from_lanes(walk, &lanes, frame);
        let mode = match walk.mode {
            Traversal::All => quote!(All),
            Traversal::Some => quote!(Some),
            Traversal::One => quote!(One),
            Traversal::Any => quote!(Any),
        };
        let (ty, listed) = (
            self.names.inferred_type(node.sort),
            walk.cases.iter().map(|(id, _)| self.names.pattern::<Ident>(*id, [])),
        );
        let others = if walk.others_succeed { quote!(one(__subject)) } else { quote!(none()) };
        quote!(match __strew::Place::<#ty>::get(&__subject) {
            #(#listed)|* => __strew::search::generate(__subject, async move |__port, __cx, __term| {
                #(let mut #names = __strew::search::Lane::<#types, _, _, _>::new(&*__cx, #starts);)*
                let mut __odometer = __strew::search::Odometer::new(__strew::search::Mode::#mode, __cx.mark());
                match __term { #children _ => {} }
                while let __strew::Some(__changed) = __odometer.advance(&mut *__cx, &mut [#(&mut #names),*]) {
                    let __stack = __cx.stack;
                    let __new = match __term { #rebuilt _ => __strew::None };
                    __port.give(&mut *__cx, __new, __changed).await;
                }
            }),
            _ => __strew::search::Stream::#others,
        })
    }

    /// Statements that add the children in `value`, a `&`, to their lanes.
    fn fill_lanes(
        &mut self,
        visit: &Visit,
        shape: &Shape,
        value: &Ident,
        path: &Path,
        lanes: &Lanes<'_>,
    ) -> TokenStream {
        let (mut out, part) = (TokenStream::new(), self.fresh("part"));
        let (value, shapes) = (self.peel(value, shape, &mut out), shape.core().parts());
        match visit {
            Visit::Skip => return TokenStream::new(),
            Visit::Child(edge) => {
                let ((lane, number), subject) =
                    (&lanes[edge], self.subject(self.plan.nodes[edge.node].sort, &quote!(#value)));
                let path = path.slice();
                out.extend(quote!(__odometer.push(#number, #lane.push(&*__cx, #path, #subject));));
            }
            Visit::Tuple(visits) => {
                for (index, (visit, shape)) in visits.iter().zip(shapes).enumerate() {
                    let (index, pushes) = (
                        syn::Index::from(index),
                        self.fill_lanes(visit, shape, &part, &path.then(index), lanes),
                    );
                    out.extend(quote!(let #part = &#value.#index; #pushes));
                }
            }
            // Only fusion treats the ends of a list apart, and a search is not fused.
            Visit::Items { middle, .. } => {
                let pattern = if matches!(shape.core(), Shape::List(ListKind::MAP, _)) {
                    quote!((_, #part))
                } else {
                    quote!(#part)
                };
                let index = self.fresh("index");
                let pushes =
                    self.fill_lanes(middle, &shapes[0], &part, &path.item(shape, &index), lanes);
                out.extend(quote!(for (#index, #pattern) in #value.iter().enumerate() { #pushes }));
            }
        }
        out
    }
}
