//! Terms that a function spells out in full. Each is built once for each thread, and then shared.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::Generator;
use crate::ir::{Shape, Template};
use crate::plan;

/// A term with fewer cells is as quickly built as fetched.
const FEWEST_CELLS: usize = 2;

impl Generator<'_> {
    /// An expression for a shallow copy of the term, if that is worth having.
    pub(super) fn constant(&mut self, template: &Template, shape: &Shape) -> Option<TokenStream> {
        // A static cannot depend on type parameters.
        self.cells(template, shape)
            .filter(|&cells| cells >= FEWEST_CELLS && !self.names.has_generics)?;
        let mut steps = TokenStream::new();
        let (term, ty) =
            (self.spelt_out(template, shape, &mut steps), self.names.shape_type(shape));
        let copy = self.copy(&format_ident!("__constant"), shape, shape, Span::call_site());
        Some(quote!({
            fn __make() -> #ty { #steps #term }
            __strew::thread_local! { static __CONSTANT: #ty = __make(); }
            __CONSTANT.try_with(|__constant| #copy).unwrap_or_else(|_| __make())
        }))
    }

    /// How many it has, if it is made of nodes and `Term`s alone, and a copy of it needs no trait.
    fn cells(&self, template: &Template, shape: &Shape) -> Option<usize> {
        match (template, shape) {
            (_, Shape::Pointer(kind, inner)) if kind.is_cheap_to_share() => {
                Some(1 + self.cells(template, inner)?)
            }
            (Template::Node(id, _, parts), Shape::Sort(_))
                if plan::is_shallow(self.program, shape) =>
            {
                parts
                    .iter()
                    .zip(&self.program.constructors[*id].fields)
                    .map(|(part, field)| self.cells(part, &field.shape))
                    .sum()
            }
            _ => None,
        }
    }

    fn spelt_out(
        &mut self,
        template: &Template,
        shape: &Shape,
        out: &mut TokenStream,
    ) -> TokenStream {
        let value = match (template, shape) {
            (Template::Node(id, _, parts), Shape::Sort(_)) => {
                let fields = parts.iter().zip(&self.program.constructors[*id].fields);
                let parts: Vec<TokenStream> =
                    fields.map(|(part, field)| self.spelt_out(part, &field.shape, out)).collect();
                self.names.constructor(*id, parts.into_iter().enumerate(), quote!())
            }
            _ => {
                let inner = self.spelt_out(template, &shape.parts()[0], out);
                quote!(__strew::Term::new(#inner))
            }
        };
        self.bind("built", value, out).into_token_stream()
    }
}
