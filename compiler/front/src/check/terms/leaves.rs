//! Patterns on leaves, which are Rust's own.

use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::parse::Parser;

use crate::check::context::Context;
use crate::diagnostics::Checked;
use crate::ir::{Leaf, LeafKind, Literal, RustLiteral, RustPattern, Shape};
use crate::syntax::{self, Fields, PatternKind};

/// The outermost level of a pattern on a leaf, as Rust. Each pattern inside it leaves a *hole*: a
/// name that Rust binds by reference, and that is matched in turn.
#[derive(Default)]
pub struct Outside<'s> {
    pub tokens: TokenStream,
    pub holes: Vec<Ident>,
    /// The pattern for each hole.
    pub parts: Vec<&'s syntax::Pattern>,
}

impl<'s> Outside<'s> {
    /// For a range, or a struct, variant or tuple that strew knows nothing of.
    pub fn of(
        cx: &mut Context<'_>,
        written: &'s syntax::Pattern,
        leaf: &Leaf,
    ) -> Checked<Outside<'s>> {
        let span = written.span;
        let mut outside = Outside::default();
        outside.tokens = match &written.kind {
            PatternKind::Range(range) if leaf.kind != LeafKind::Text => range.clone(),
            PatternKind::Node(path, Fields::Positional(items)) if leaf.is_opaque() => {
                let items = outside.holes_for(items);
                quote_spanned!(span=> #path(#(#items),*))
            }
            PatternKind::Node(path, Fields::Named { fields, rest }) if leaf.is_opaque() => {
                let mut inside = TokenStream::new();
                for (name, part) in fields {
                    let hole = outside.hole_for(part);
                    inside.extend(quote_spanned!(span=> #name: #hole,));
                }
                let rest = rest.then(|| quote!(..));
                quote_spanned!(span=> #path { #inside #rest })
            }
            PatternKind::Tuple(items) if leaf.is_opaque() => {
                let items = outside.holes_for(items);
                quote_spanned!(span=> (#(#items,)*))
            }
            _ => {
                let expected = cx.describe(&Shape::Leaf(leaf.clone()));
                return cx.fail(span, format!("expected a pattern for `{expected}`"));
            }
        };
        Ok(outside)
    }

    fn holes_for(&mut self, parts: &'s [syntax::Pattern]) -> Vec<TokenStream> {
        let mut holes: Vec<TokenStream> = Vec::new();
        for part in parts {
            holes.push(self.hole_for(part));
        }
        holes
    }

    fn hole_for(&mut self, part: &'s syntax::Pattern) -> TokenStream {
        if part.is_rest() {
            return quote!(..);
        }
        let name = format_ident!("__part{}", self.holes.len(), span = Span::mixed_site());
        self.holes.push(name.clone());
        self.parts.push(part);
        quote!(ref #name)
    }
}

pub fn rust_pattern(
    cx: &mut Context<'_>,
    tokens: TokenStream,
    holes: Vec<Ident>,
) -> Checked<RustPattern> {
    match syn::Pat::parse_single.parse2(tokens) {
        Ok(pattern) => Ok(RustPattern { pattern: Rc::new(pattern), holes, is_irrefutable: false }),
        Err(error) => Err(cx.errors.syntax(error)),
    }
}

pub fn literal(
    cx: &mut Context<'_>,
    negative: bool,
    written: &syn::Lit,
    leaf: &Leaf,
) -> Checked<RustLiteral> {
    let span = written.span();
    let signed = |digits: &str| if negative { format!("-{digits}") } else { digits.to_owned() };
    let value = match written {
        syn::Lit::Int(int) if int.suffix().starts_with('f') => {
            Literal::Float(signed(int.base10_digits()))
        }
        syn::Lit::Int(int) => match signed(int.base10_digits()) {
            digits if digits == "-0" => Literal::Integer("0".to_owned()),
            digits => Literal::Integer(digits.replace("--", "")),
        },
        syn::Lit::Float(float) => Literal::Float(signed(float.base10_digits())),
        _ if negative => return cx.fail(span, "only a number can follow `-`"),
        syn::Lit::Byte(byte) => Literal::Integer(byte.value().to_string()),
        syn::Lit::Bool(value) => Literal::Bool(value.value),
        syn::Lit::Char(value) => Literal::Char(value.value()),
        syn::Lit::Str(text) => Literal::Text(text.value()),
        syn::Lit::ByteStr(bytes) => Literal::Bytes(bytes.value()),
        _ => return cx.fail(span, "this kind of literal cannot be a pattern"),
    };
    let kind = match value {
        Literal::Integer(_) => LeafKind::Integer,
        Literal::Float(_) => LeafKind::Float,
        Literal::Bool(_) => LeafKind::Bool,
        Literal::Char(_) => LeafKind::Char,
        Literal::Text(_) => LeafKind::Text,
        Literal::Bytes(_) => LeafKind::Other,
    };
    if !leaf.is_opaque() && leaf.kind != kind {
        return cx.fail(span, format!("expected a pattern for `{}`", leaf.name));
    }
    let sign = negative.then(|| quote_spanned!(span=> -));
    Ok(RustLiteral { value, tokens: quote!(#sign #written) })
}
