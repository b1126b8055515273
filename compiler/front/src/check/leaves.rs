//! Patterns on leaves, which are Rust's own.

use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::parse::Parser;

use super::patterns::{Matching, Written};
use super::{Checker, all};
use crate::diagnostics::Checked;
use crate::ir::{Leaf, LeafKind, Literal, Pattern, RustLiteral, RustPattern, Shape};
use crate::syntax::{Fields, PatternKind};

impl<'s> Checker<'_, 's> {
    pub(super) fn leaf_pattern(
        &mut self,
        written: &Written<'s>,
        leaf: &Leaf,
        state: &mut Matching<'s>,
    ) -> Checked<Pattern> {
        let span = written.syntax.span;
        let mut holes: Vec<(Ident, Written<'s>)> = Vec::new();
        let mut hole = |part: Written<'s>| -> TokenStream {
            if part.is_rest() {
                return quote!(..);
            }
            let name = format_ident!("__part{}", holes.len(), span = Span::mixed_site());
            holes.push((name.clone(), part));
            quote!(ref #name)
        };
        if let PatternKind::Path(path) | PatternKind::Node(path, _) = &written.syntax.kind {
            self.refuse_constructor_at_leaf(
                path,
                leaf,
                self.site_of(written.frame.as_ref()).block,
            )?;
        }
        let tokens = match &written.syntax.kind {
            PatternKind::Literal { negative, value } => {
                return self.literal(*negative, value, leaf);
            }
            PatternKind::Path(path) => {
                return Ok(Pattern::Constant(self.rust_pattern(quote!(#path), Vec::new())?));
            }
            PatternKind::Range(range) if leaf.kind != LeafKind::Text => range.clone(),
            PatternKind::Node(path, fields) if leaf.is_opaque() => match fields
                .map(|_, field| hole(written.part(field)))
            {
                Fields::Positional(items) => quote_spanned!(span=> #path(#(#items),*)),
                Fields::Named { fields, rest } => {
                    let (names, items): (Vec<Ident>, Vec<TokenStream>) = fields.into_iter().unzip();
                    let rest = rest.then(|| quote!(..));
                    quote_spanned!(span=> #path { #(#names: #items,)* #rest })
                }
            },
            PatternKind::Tuple(items) if leaf.is_opaque() => {
                let items = items.iter().map(|item| hole(written.part(item)));
                quote_spanned!(span=> (#(#items,)*))
            }
            _ => {
                return self.fail(
                    span,
                    format!(
                        "expected a pattern for `{}`",
                        self.describe(&Shape::Leaf(leaf.clone()))
                    ),
                );
            }
        };
        let (names, parts): (Vec<Ident>, Vec<Written<'s>>) = holes.into_iter().unzip();
        let parts =
            all(parts.iter().map(|part| self.pattern(part, &Shape::Leaf(Leaf::unknown()), state)))?;
        Ok(Pattern::Rust(self.rust_pattern(tokens, names)?, parts))
    }

    /// Only an opaque leaf can have a Rust constant with the name of a constructor.
    pub(super) fn refuse_constructor_at_leaf(
        &mut self,
        path: &syn::Path,
        leaf: &Leaf,
        block: crate::ir::BlockId,
    ) -> Checked<()> {
        match self.constructors_at(path, block).first() {
            Some(&found) if !leaf.is_opaque() => {
                self.mismatch(path, found, &Shape::Leaf(leaf.clone()))
            }
            _ => Ok(()),
        }
    }

    fn rust_pattern(&mut self, tokens: TokenStream, holes: Vec<Ident>) -> Checked<RustPattern> {
        let pattern =
            syn::Pat::parse_single.parse2(tokens).map_err(|error| self.errors.syntax(error))?;
        Ok(RustPattern { pattern: Rc::new(pattern), holes, is_irrefutable: false })
    }

    fn literal(&mut self, negative: bool, written: &syn::Lit, leaf: &Leaf) -> Checked<Pattern> {
        let signed = |digits: &str| if negative { format!("-{digits}") } else { digits.to_owned() };
        let (value, kind) = match written {
            syn::Lit::Int(int) if int.suffix().starts_with('f') => {
                (Literal::Float(signed(int.base10_digits())), LeafKind::Float)
            }
            syn::Lit::Int(int) => match signed(int.base10_digits()) {
                digits if digits == "-0" => (Literal::Integer("0".to_owned()), LeafKind::Integer),
                digits => (Literal::Integer(digits.replace("--", "")), LeafKind::Integer),
            },
            syn::Lit::Float(float) => {
                (Literal::Float(signed(float.base10_digits())), LeafKind::Float)
            }
            _ if negative => return self.fail(written.span(), "only a number can follow `-`"),
            syn::Lit::Byte(byte) => (Literal::Integer(byte.value().to_string()), LeafKind::Integer),
            syn::Lit::Bool(value) => (Literal::Bool(value.value), LeafKind::Bool),
            syn::Lit::Char(value) => (Literal::Char(value.value()), LeafKind::Char),
            syn::Lit::Str(text) => (Literal::Text(text.value()), LeafKind::Text),
            syn::Lit::ByteStr(bytes) => (Literal::Bytes(bytes.value()), LeafKind::Other),
            _ => return self.fail(written.span(), "this kind of literal cannot be a pattern"),
        };
        if !leaf.is_opaque() && leaf.kind != kind {
            return self.fail(written.span(), format!("expected a pattern for `{}`", leaf.name));
        }
        let sign = negative.then(|| quote_spanned!(written.span()=> -));
        Ok(Pattern::Literal(RustLiteral { value, tokens: quote!(#sign #written) }))
    }
}
