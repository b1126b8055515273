//! Evaluates a term, by `&mut`, as far as an arm's demands go.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Generator;
use super::lazy::{Lazy, Task, pointer_to};
use super::observed::Path;
use crate::ir::{Demand, Item, ListKind, Pattern, Shape};

impl Generator<'_> {
    /// Statements that run `fail` unless the demand is met.
    pub(super) fn meet(
        &mut self,
        lazy: &Lazy<'_>,
        demand: &Demand,
        value: &Ident,
        shape: &Shape,
        is_root: bool,
        fail: &TokenStream,
    ) -> TokenStream {
        let label = self.fresh_label("met");
        match demand {
            Demand::Nothing => TokenStream::new(),
            Demand::Normal if is_root => self.force(lazy, Task::Children, value, shape),
            Demand::Normal => self.normalise(lazy, value, shape),
            Demand::Test(pattern) => self.require(pattern, value, shape, fail),
            Demand::Result => {
                let mut out = TokenStream::new();
                let ((pointer, Some(kind)), Some(sort)) =
                    (self.innermost_pointer(value, shape, &mut out), shape.as_sort())
                else {
                    return TokenStream::new();
                };
                let held =
                    self.held(&pointer_to(kind, sort), &quote!(__strew::Clone::clone(&*#pointer)));
                quote!({ #out if __strew::is_shared(#pointer) { __result = __strew::Some(#held); } })
            }
            Demand::Not(inner) => {
                let inner = self.meet(lazy, inner, value, shape, is_root, &quote!(break #label));
                quote!(#label: { #inner #fail; })
            }
            Demand::Any(options) => {
                let attempt = |option: &Demand| {
                    let next = self.fresh_label("next");
                    let inner =
                        self.meet(lazy, option, value, shape, is_root, &quote!(break #next));
                    quote!(#next: { #inner break #label; })
                };
                let attempts: TokenStream = options.iter().map(attempt).collect();
                quote!(#label: { #attempts #fail; })
            }
            Demand::Open(opening, parts) => {
                let mut out = if is_root {
                    TokenStream::new()
                } else {
                    self.force(lazy, Task::Head, value, shape)
                };
                // Tests that come before any evaluation need no copy of a shared cell.
                let (mut tested, leading) = (
                    opening.clone(),
                    parts
                        .iter()
                        .take_while(|part| matches!(part, Demand::Nothing | Demand::Test(_)))
                        .count(),
                );
                for (pattern, part) in tested.children_mut().into_iter().zip(&parts[..leading]) {
                    if let Demand::Test(test) = part {
                        pattern.clone_from(test);
                    }
                }
                out.extend(self.require(&tested, value, shape, fail));
                if leading < parts.len() {
                    let inner = self.nested(|this| {
                        let mut inner = TokenStream::new();
                        let names = this.open(opening, value, shape, &lazy.path, &mut inner);
                        for ((part, (name, path)), shape) in parts
                            .iter()
                            .zip(names)
                            .zip(this.program.shapes_below(opening, shape))
                            .skip(leading)
                        {
                            inner.extend(this.meet(
                                &lazy.at(path),
                                part,
                                &name,
                                &shape,
                                false,
                                fail,
                            ));
                        }
                        quote!({ #inner })
                    });
                    out.extend(quote!(#inner;));
                }
                out
            }
        }
    }

    fn require(
        &mut self,
        pattern: &Pattern,
        value: &Ident,
        shape: &Shape,
        fail: &TokenStream,
    ) -> TokenStream {
        let subject = self.fresh("term");
        let matches = self.matches(pattern, &subject, shape);
        quote!(let #subject = &*#value; if !#matches { #fail; })
    }

    /// A `&mut` to what is behind the pointers of `value`.
    fn unshare_all(&mut self, value: &Ident, mut shape: &Shape, out: &mut TokenStream) -> Ident {
        let mut value = self.bind("term", quote!(&mut *#value), out);
        while matches!(shape, Shape::Pointer(..)) {
            (value, shape) = self.unshare(&value, shape, out);
        }
        value
    }

    /// A `&mut` to each part of a value that matches `opening`, and the way to it.
    fn open(
        &mut self,
        opening: &Pattern,
        value: &Ident,
        shape: &Shape,
        path: &Path,
        out: &mut TokenStream,
    ) -> Vec<(Ident, Path)> {
        let value = self.unshare_all(value, shape, out);
        let parts: Vec<Ident> = opening.children().iter().map(|_| self.fresh("part")).collect();
        let length = self.fresh("length");
        let pattern = match opening {
            Pattern::Node(id, _) => self.names.pattern(*id, parts.iter().enumerate()),
            Pattern::Option(_) => quote!(__strew::Some(#(#parts)*)),
            Pattern::List(items) => {
                let items = items.iter().zip(&parts).map(|(item, part)| {
                    if item.is_many() { quote!(#part @ ..) } else { quote!(#part) }
                });
                out.extend(quote!(let #value = &mut #value[..]; let #length = #value.len();));
                quote!([#(#items),*])
            }
            _ => quote!((#(#parts,)*)),
        };
        out.extend(quote!(let #pattern = #value else { __strew::mismatch() };));
        let way = |index: usize| match opening {
            Pattern::Node(id, _) => path.field(&self.program.constructors[*id], index),
            Pattern::List(items) if items[index].is_many() => path.segment(index),
            Pattern::List(items) if items[..index].iter().any(Item::is_many) => {
                let from_end = items.len() - index;
                path.then(quote!(#length - #from_end))
            }
            _ => path.then(index),
        };
        parts.into_iter().enumerate().map(|(index, part)| (part, way(index))).collect()
    }

    /// Statements that bring each term in `value`, a `&mut`, to normal form.
    pub(super) fn normalise(
        &mut self,
        lazy: &Lazy<'_>,
        value: &Ident,
        shape: &Shape,
    ) -> TokenStream {
        if !shape.sorts().iter().any(|sort| lazy.active.contains(sort)) {
            return TokenStream::new();
        }
        if shape.as_sort().is_some() {
            return [Task::Head, Task::Children]
                .into_iter()
                .map(|task| self.force(lazy, task, value, shape))
                .collect();
        }
        let mut out = TokenStream::new();
        let (value, shape) = (self.unshare_all(value, shape, &mut out), shape.core());
        let parts: Vec<Ident> = shape.parts().iter().map(|_| self.fresh("part")).collect();
        let item = self.fresh("index");
        let way = |index: usize| {
            if matches!(shape, Shape::Tuple(_)) {
                lazy.path.then(index)
            } else {
                lazy.path.item(shape, &item)
            }
        };
        let inner: TokenStream = parts
            .iter()
            .zip(shape.parts())
            .enumerate()
            .map(|(index, (part, shape))| self.normalise(&lazy.at(way(index)), part, shape))
            .collect();
        match shape {
            Shape::Tuple(_) => quote!({ #out let (#(#parts,)*) = #value; #inner }),
            Shape::List(ListKind::MAP, _) => {
                quote!({ #out for (#item, (_, #(#parts)*)) in #value.iter_mut().enumerate() { #inner } })
            }
            _ => {
                quote!({ #out for (#item, #(#parts)*) in #value.iter_mut().enumerate() { #inner } })
            }
        }
    }
}
