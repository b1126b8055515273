//! Copying, comparing and dropping terms.
//!
//! Derived impls recurse without a stack guard, and `Clone` may not be there at all, so generated
//! code has its own functions for each sort. They ask for traits on leaves only.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::Generator;
use super::functions::{Function, Given, Key};
use super::names::{at, located, pointer};
use crate::form::Need;
use crate::ir::{Axioms, ConstructorId, LeafKind, ListKind, PointerKind, Program, Shape, SortId};
use crate::plan;

const FEW_CONSTRUCTORS: usize = 8;

/// The sorts that hold, at any depth, a recursion that does not go through `Term`.
pub fn deep_sorts(program: &Program) -> BTreeSet<SortId> {
    fn unguarded(shape: &Shape) -> Vec<SortId> {
        match shape {
            Shape::Sort(sort) => vec![*sort],
            Shape::Pointer(kind, _) if kind.is_cheap_to_share() => Vec::new(),
            other => other.parts().iter().flat_map(unguarded).collect(),
        }
    }
    let mut endless: BTreeSet<SortId> = program.sorts.ids().collect();
    let goes_on = |sort: SortId, among: &BTreeSet<SortId>| {
        program
            .fields_of(sort)
            .flat_map(|field| unguarded(&field.shape))
            .any(|child| among.contains(&child))
    };
    while let Some(&ends) = endless.iter().find(|&&sort| !goes_on(sort, &endless)) {
        endless.remove(&ends);
    }
    program
        .sorts
        .ids()
        .filter(|&sort| !program.reachable_sorts([sort]).is_disjoint(&endless))
        .collect()
}

impl Generator<'_> {
    pub(super) fn is_deep(&self, shape: &Shape) -> bool {
        match shape {
            Shape::Sort(sort) => self.deep.contains(sort),
            Shape::List(kind, _) if !kind.is_indexed() => false,
            Shape::Pointer(PointerKind::REFERENCE, _) => false,
            other => other.parts().iter().any(|part| self.is_deep(part)),
        }
    }

    /// An owned value of shape `to`, from `value`, a reference to one of shape `from`.
    pub(super) fn copy(
        &mut self,
        value: &Ident,
        from: &Shape,
        to: &Shape,
        span: Span,
    ) -> TokenStream {
        let part = self.fresh("part");
        let is_cloned = match from {
            Shape::Pointer(PointerKind::REFERENCE, _) => false,
            Shape::Pointer(kind, _) if kind.is_shared() => true,
            Shape::List(kind, _) if *kind == ListKind::SEGMENT || !kind.is_indexed() => {
                !kind.is_indexed()
            }
            other => !other.holds_sort(),
        };
        match (from, to) {
            _ if is_cloned && from.has_layout_of(to) => {
                if !matches!(from, Shape::Pointer(kind, _) if kind.is_shared()) {
                    self.need_if_generic(from, Need::Clone);
                }
                let value = located(value, span);
                quote_spanned!(at(span)=> __strew::Clone::clone(#value))
            }
            (Shape::Pointer(_, inner), _) => {
                let copy = self.copy(&part, inner, to, span);
                quote!({ let #part = &**#value; #copy })
            }
            (_, Shape::Pointer(kind, inner)) => {
                let (pointer, copy) = (pointer(*kind), self.copy(value, from, inner, span));
                quote!(#pointer::new(#copy))
            }
            (Shape::Sort(sort), _) => {
                let copy = self.function(Key::Copy(*sort));
                quote!(#copy(__stack, #value))
            }
            (Shape::Tuple(items), _) => {
                let parts: Vec<Ident> = items.iter().map(|_| self.fresh("part")).collect();
                let targets = if to.parts().is_empty() { items } else { to.parts() };
                let copies: Vec<TokenStream> = (0..items.len())
                    .map(|index| self.copy(&parts[index], &items[index], &targets[index], span))
                    .collect();
                quote!({ let (#(#parts,)*) = #value; (#(#copies,)*) })
            }
            _ => {
                let item = &from.parts()[0];
                let copy = self.copy(&part, item, to.parts().first().unwrap_or(item), span);
                match from {
                    Shape::Option(_) => quote!(#value.as_ref().map(|#part| #copy)),
                    Shape::List(kind, _) if kind.is_array() => {
                        quote!(#value.each_ref().map(|#part| #copy))
                    }
                    _ => quote!(#value.iter().map(|#part| #copy).collect::<__strew::Vec<_>>()),
                }
            }
        }
    }

    pub(super) fn need_if_generic(&mut self, shape: &Shape, need: Need) {
        let is_generic = |part: &Shape| match part {
            Shape::Leaf(leaf) => self.names.has_generics && self.program.may_be_generic(leaf),
            other => matches!(other, Shape::Sort(_)),
        };
        if shape.any(&is_generic) {
            self.need(need);
        }
    }

    /// Statements that drop the owned `value`.
    pub(super) fn discard(&mut self, shape: &Shape, value: &TokenStream) -> TokenStream {
        if !self.is_deep(shape) {
            return quote!({ let __dropped = #value; });
        }
        let parts: Vec<Ident> = shape.parts().iter().map(|_| self.fresh("part")).collect();
        let inner: TokenStream = shape
            .parts()
            .iter()
            .zip(&parts)
            .map(|(shape, part)| self.discard(shape, &quote!(#part)))
            .collect();
        match shape {
            Shape::Sort(sort) => {
                let discard = self.function(Key::Discard(*sort));
                quote!(#discard(__stack, #value);)
            }
            Shape::Pointer(..) => {
                quote!(if let __strew::Some(#(#parts)*) = __strew::into_inner(#value) { #inner })
            }
            Shape::Option(_) => quote!(if let __strew::Some(#(#parts)*) = #value { #inner }),
            Shape::Tuple(_) => quote!({ let (#(#parts,)*) = #value; #inner }),
            Shape::List(..) | Shape::Leaf(_) => quote!(for #(#parts)* in #value { #inner }),
        }
    }

    /// A `Held` of the owned `value`.
    pub(super) fn held(&mut self, shape: &Shape, value: &TokenStream) -> TokenStream {
        if !self.is_deep(shape) {
            return quote!(__strew::Held::shallow(#value));
        }
        let discard = self.discard(shape, &quote!(__held));
        quote!(__strew::Held::new(#value, |__stack, __held| { #discard }))
    }

    /// A test of whether two references are to structurally equal values.
    pub(super) fn same(
        &mut self,
        (a, a_shape): (&Ident, &Shape),
        (b, b_shape): (&Ident, &Shape),
        span: Span,
    ) -> TokenStream {
        let (x, y) = (self.fresh("left"), self.fresh("right"));
        match (a_shape, b_shape) {
            (Shape::Pointer(a_kind, a_inner), Shape::Pointer(b_kind, b_inner)) => {
                let same = self.same((&x, a_inner), (&y, b_inner), span);
                let may_be_one = a_kind == b_kind
                    && a_kind.is_shared()
                    && matches!((&**a_inner, &**b_inner), (Shape::Sort(_), Shape::Sort(_)));
                let shortcut = may_be_one.then(|| quote!(__strew::ptr::eq(#x, #y) ||));
                quote!(({ let (#x, #y) = (&**#a, &**#b); #shortcut #same }))
            }
            (Shape::Pointer(_, inner), _) => {
                let same = self.same((&x, inner), (b, b_shape), span);
                quote!(({ let #x = &**#a; #same }))
            }
            (_, Shape::Pointer(..)) => self.same((b, b_shape), (a, a_shape), span),
            (Shape::Leaf(leaf), Shape::Leaf(other)) => {
                let (a, b) = (located(a, span), located(b, span));
                match (leaf.kind, other.kind) {
                    (LeafKind::Float, _) | (_, LeafKind::Float) => {
                        quote_spanned!(at(span)=> __strew::Float::same_bits(*#a, *#b))
                    }
                    _ if !leaf.is_opaque() || !other.is_opaque() => {
                        quote_spanned!(at(span)=> (*#a == *#b))
                    }
                    _ => {
                        self.need_if_generic(a_shape, Need::PartialEq);
                        quote_spanned!(at(span)=> (&&&&__strew::Probe(#a)).strew_same(#b))
                    }
                }
            }
            // A value of unknown type must be what the other side is.
            (Shape::Leaf(_), known) | (known, Shape::Leaf(_)) => {
                self.same((a, known), (b, known), span)
            }
            (Shape::Sort(sort), _) => {
                let same = self.function(Key::Same(*sort));
                quote!(#same(__stack, #a, #b))
            }
            (Shape::Tuple(items), _) => {
                let tests: Vec<TokenStream> = (items.iter().zip(b_shape.parts()).enumerate())
                    .map(|(index, (left, right))| {
                        let (index, same) =
                            (syn::Index::from(index), self.same((&x, left), (&y, right), span));
                        quote!(({ let (#x, #y) = (&#a.#index, &#b.#index); #same }))
                    })
                    .collect();
                quote!((true #(&& #tests)*))
            }
            _ => {
                let same = self.same((&x, &a_shape.parts()[0]), (&y, &b_shape.parts()[0]), span);
                let items = match a_shape {
                    Shape::List(ListKind::MAP, _) => {
                        quote!(#a.iter().all(|(__key, #x)| #b.get(__key).is_some_and(|#y| #same)))
                    }
                    _ => quote!(#a.iter().zip(#b.iter()).all(|(#x, #y)| #same)),
                };
                quote!((#a.iter().count() == #b.iter().count() && #items))
            }
        }
    }

    pub(super) fn helper(
        &self,
        sort: SortId,
        parameters: &[(&str, &TokenStream)],
        output: TokenStream,
        body: TokenStream,
    ) -> Function {
        let parameters =
            parameters.iter().map(|(name, ty)| (format_ident!("{name}"), (*ty).clone())).collect();
        Function {
            given: Given::Stack,
            sorts: vec![sort],
            parameters,
            output,
            attributes: quote!(#[inline]),
            body,
        }
    }

    pub(super) fn field_names(&mut self, id: ConstructorId) -> Vec<Ident> {
        self.program.constructors[id].fields.iter().map(|_| self.fresh("field")).collect()
    }

    pub(super) fn copy_function(&mut self, sort: SortId) -> Function {
        let span = self.program.sort_span(sort);
        let mut cases = TokenStream::new();
        let mut is_partial = self.program.sorts[sort].has_other_variants;
        for (id, constructor) in self.program.constructors_of(sort) {
            if constructor.has_other_fields() {
                is_partial = true;
                continue;
            }
            let fields = self.field_names(id);
            let copies: Vec<TokenStream> = constructor
                .fields
                .iter()
                .zip(&fields)
                .map(|(field, name)| self.copy(name, &field.shape, &field.shape, field.span))
                .collect();
            let (pattern, copy) = (
                self.names.pattern(id, fields.iter().enumerate()),
                self.names.constructor(id, copies.into_iter().enumerate(), quote!()),
            );
            cases.extend(self.case_in_own_frame(sort, &pattern, &copy));
        }
        let rest = if is_partial {
            self.need(Need::Clone);
            quote_spanned!(at(span)=> __strew::Clone::clone(__term))
        } else {
            quote!(__strew::mismatch())
        };
        let ty = self.names.sort_type(sort);
        let mut function = self.helper(
            sort,
            &[("__term", &quote!(&#ty))],
            ty.clone(),
            quote!(match __term { #cases _ => #rest }),
        );
        // A call would give the copy back through memory, in other pieces than it is then read in.
        if plan::is_shallow(self.program, &Shape::Sort(sort))
            && self.program.sorts[sort].constructors.len() <= FEW_CONSTRUCTORS
        {
            function.attributes = super::walk::inline_in_release();
        }
        function
    }

    /// A `match` arm. With many constructors, their temporaries together would make a huge frame.
    pub(super) fn case_in_own_frame(
        &self,
        sort: SortId,
        pattern: &TokenStream,
        body: &TokenStream,
    ) -> TokenStream {
        if self.program.sorts[sort].constructors.len() <= FEW_CONSTRUCTORS {
            quote!(#pattern => #body,)
        } else {
            quote!(#pattern => __strew::framed(|| #body),)
        }
    }

    pub(super) fn discard_function(&mut self, sort: SortId) -> Function {
        let mut cases = TokenStream::new();
        for (id, constructor) in self.program.constructors_of(sort) {
            if constructor.fields.iter().any(|field| self.is_deep(&field.shape)) {
                let mut body = TokenStream::new();
                let fields = self.move_fields(id, &format_ident!("__term"), &mut body);
                body.extend(
                    constructor
                        .fields
                        .iter()
                        .zip(fields)
                        .map(|(field, name)| self.discard(&field.shape, &quote!(#name))),
                );
                cases.extend(self.case_in_own_frame(
                    sort,
                    &self.names.pattern::<Ident>(id, []),
                    &quote!({ #body }),
                ));
            }
        }
        // A sort with a `Drop` of its own must see every node that goes, whole.
        let body = quote!(if !(&__strew::Probe(&__term)).strew_has_drop() { match &__term { #cases _ => {} } });
        self.helper(
            sort,
            &[("__term", &self.names.sort_type(sort))],
            quote!(()),
            if cases.is_empty() { quote!() } else { body },
        )
    }

    /// Statements that get every field out of the owned `node`, which has this constructor.
    ///
    /// Nothing can drop the unnamed fields of a mirrored type with its own `Drop` but that `Drop`.
    /// So there the named ones are cloned, and the node is dropped whole.
    pub(super) fn take_fields(
        &mut self,
        id: ConstructorId,
        node: &Ident,
        out: &mut TokenStream,
    ) -> Vec<Ident> {
        if !self.program.constructors[id].has_other_fields() {
            return self.move_fields(id, node, out);
        }
        let mut moves = TokenStream::new();
        let fields = self.move_fields(id, node, &mut moves);
        let pattern = self.names.pattern(id, fields.iter().enumerate());
        let probe = quote!((&__strew::Probe(&#node)));
        out.extend(quote! {
            let (#(#fields,)*) = if #probe.strew_has_drop() {
                let #pattern = &#node else { __strew::mismatch() };
                (#(#probe.strew_clone_field(#fields),)*)
            } else {
                #moves
                (#(#fields,)*)
            };
        });
        fields
    }

    fn move_fields(
        &mut self,
        id: ConstructorId,
        node: &Ident,
        out: &mut TokenStream,
    ) -> Vec<Ident> {
        let fields = self.field_names(id);
        let pattern = self.names.pattern(id, fields.iter().enumerate());
        out.extend(if self.program.constructors[id].has_other_fields() {
            // Only Rust's own destructuring drops the fields that the mirror does not name.
            quote! {
                (&__strew::Probe(&#node)).strew_expect_no_drop();
                let #pattern = #node else { __strew::mismatch() };
            }
        } else {
            quote! {
                let mut __shell = __strew::Shell::new(#node);
                let (#pattern, __fields) = __shell.open() else { __strew::mismatch() };
                #(let #fields = __fields.take(#fields);)*
            }
        });
        fields
    }

    pub(super) fn same_function(&mut self, sort: SortId) -> Function {
        let mut cases = TokenStream::new();
        let own_equality = quote_spanned!(at(self.program.sort_span(sort))=> (&&&&__strew::Probe(__term)).strew_same(__other));
        for (id, constructor) in self.program.constructors_of(sort) {
            if constructor.has_own_equality() {
                self.need(Need::PartialEq);
                let pattern = self.names.pattern::<Ident>(id, []);
                cases.extend(quote!(#pattern => #own_equality,));
                continue;
            }
            let (left, right) = (self.field_names(id), self.field_names(id));
            let compared = || constructor.visible_fields();
            let mut in_order = |others: Vec<usize>| -> TokenStream {
                let tests = compared().zip(others).map(|((index, field), other)| {
                    self.same(
                        (&left[index], &field.shape),
                        (&right[other], &field.shape),
                        field.span,
                    )
                });
                quote!(true #(&& #tests)*)
            };
            let places: Vec<usize> = compared().map(|(index, _)| index).collect();
            let test = match constructor.axioms {
                None => in_order(places),
                Some(Axioms::Comm) => {
                    let (swapped, straight) =
                        (in_order(vec![places[1], places[0]]), in_order(places));
                    quote!(#straight || #swapped)
                }
                Some(Axioms::Ac) => {
                    let axioms = self.axioms(id);
                    quote!(#axioms.same_operands(__stack, __term, __other))
                }
            };
            let [left, right] = [left, right].map(|names| {
                self.names.pattern(id, compared().map(|(index, _)| (index, &names[index])))
            });
            cases.extend(quote!(#left => if let #right = __other { #test } else { false },));
        }
        let rest = if self.program.sorts[sort].has_other_variants {
            self.need(Need::PartialEq);
            own_equality
        } else {
            quote!(__strew::mismatch())
        };
        let ty = self.names.sort_type(sort);
        let ty = quote!(&#ty);
        self.helper(
            sort,
            &[("__term", &ty), ("__other", &ty)],
            quote!(__strew::bool),
            quote!(match __term { #cases _ => #rest }),
        )
    }
}
