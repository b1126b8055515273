//! What the runtime needs in order to take an `ac` constructor's nodes apart and put them together.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::functions::{Function, Given, Key};
use crate::ir::{ConstructorId, Field, Shape, VariableId};

impl Generator<'_> {
    pub(super) fn axioms(&mut self, id: ConstructorId) -> TokenStream {
        let sort = self.program.constructors[id].sort;
        let [split, same, hash] =
            [Key::Split(id), Key::Same(sort), Key::Hash(sort)].map(|key| self.function(key));
        // A function is only late-bound in a lifetime that it has no bounds on.
        quote!((__strew::bag::Axioms { split: |__term, __pending| #split(__term, __pending), same: #same, hash: #hash }))
    }

    /// A reference to the builder for the bag's constructor.
    pub(super) fn builder(&mut self, bag: VariableId) -> TokenStream {
        let id = self.program.constructor_of(bag);
        let sort = self.program.constructors[id].sort;
        let [copy, discard, join] =
            [Key::Copy(sort), Key::Discard(sort), Key::Join(id)].map(|key| self.function(key));
        quote!(&__strew::bag::Builder { copy: #copy, discard: #discard, join: #join })
    }

    pub(super) fn split_function(&mut self, id: ConstructorId) -> Function {
        let (constructor, fields, mut pushes) =
            (&self.program.constructors[id], self.field_names(id), TokenStream::new());
        for (index, field) in
            constructor.visible_fields().collect::<Vec<(usize, &Field)>>().into_iter().rev()
        {
            let (name, mut steps) = (&fields[index], TokenStream::new());
            let (child, shape) = if let Shape::List(_, item) = &field.shape {
                (self.fresh("item"), &**item)
            } else {
                (name.clone(), &field.shape)
            };
            let term = self.peel(&child, shape, &mut steps);
            steps.extend(quote!(__pending.push(#term);));
            pushes.extend(if child == *name {
                steps
            } else {
                quote!(for #child in #name.iter().rev() { #steps })
            });
        }
        let (ty, pattern) = (
            self.names.sort_type(constructor.sort),
            self.names.pattern(id, fields.iter().enumerate()),
        );
        let body = quote!(let #pattern = __term else { return false }; #pushes true);
        let parameters = [
            ("__term", &quote!(&'__term #ty)),
            ("__pending", &quote!(&mut __strew::Vec<&'__term #ty>)),
        ];
        Function {
            given: Given::Nothing,
            ..self.helper(constructor.sort, &parameters, quote!(__strew::bool), body)
        }
    }

    pub(super) fn join_function(&mut self, id: ConstructorId) -> Function {
        let (constructor, fields) = (&self.program.constructors[id], self.field_names(id));
        let (operand, mut sides) =
            (Shape::Sort(constructor.sort), ["__left", "__right"].into_iter());
        let part = |(field, name): (&Field, &Ident)| match &field.shape {
            shape if field.is_meta => self.copy(name, shape, shape, field.span),
            Shape::List(_, item) => {
                let item = self.convert(&format_ident!("__operand"), &operand, item);
                quote!(__strew::IntoIterator::into_iter(__operands).map(|__operand| #item).collect())
            }
            shape => self.convert(
                &format_ident!("{}", sides.next().unwrap_or_default()),
                &operand,
                shape,
            ),
        };
        let parts: Vec<TokenStream> = constructor.fields.iter().zip(&fields).map(part).collect();
        let mut node = self.names.constructor(id, parts.into_iter().enumerate(), quote!());
        if constructor.only_field().is_none() {
            node = quote!(__strew::bag::balanced(__operands, |__left, __right| #node));
        }
        let (ty, pattern) = (
            self.names.sort_type(constructor.sort),
            self.names.pattern(id, fields.iter().enumerate()),
        );
        let body = quote!(let #pattern = __model else { __strew::mismatch() }; #node);
        self.helper(
            constructor.sort,
            &[("__model", &quote!(&#ty)), ("__operands", &quote!(__strew::Vec<#ty>))],
            ty.clone(),
            body,
        )
    }
}
