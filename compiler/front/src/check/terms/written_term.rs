//! One view of the two ways to write a term to build: as an expression, or as an alias's pattern.

use std::rc::Rc;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;

use crate::check::context::Context;
use crate::check::names::aliases::Expansion;
use crate::check::rust::code::unwrapped;
use crate::check::scope::Site;
use crate::ir::{Item, Turn};
use crate::syntax::{Fields, Pattern, PatternKind};

#[derive(Clone)]
pub struct WrittenTerm<'s> {
    text: Text<'s>,
    /// The way down to it in the right-hand side as written.
    place: Vec<usize>,
}

#[derive(Clone)]
enum Text<'s> {
    Expression(&'s syn::Expr),
    Alias(&'s Pattern, Rc<Expansion<'s, WrittenTerm<'s>>>),
}

/// What a term looks like at its root.
pub enum Outline<'s> {
    Named(&'s syn::Path, Option<Fields<WrittenTerm<'s>>>),
    Tuple(Vec<WrittenTerm<'s>>),
    List(Vec<Item<WrittenTerm<'s>>>),
    Block,
    String,
    Other,
}

impl<'s> WrittenTerm<'s> {
    pub fn new(expression: &'s syn::Expr) -> WrittenTerm<'s> {
        WrittenTerm { text: Text::Expression(expression), place: Vec::new() }
    }

    /// The body of an alias that stands here, or a part of it.
    pub fn expand(
        &self,
        body: &'s Pattern,
        expansion: &Rc<Expansion<'s, WrittenTerm<'s>>>,
    ) -> WrittenTerm<'s> {
        if let Some(name) = body.variable()
            && let Some(argument) = expansion.argument(name)
        {
            return argument.clone();
        }
        WrittenTerm { text: Text::Alias(body, expansion.clone()), place: self.place.clone() }
    }

    pub fn is_in_alias(&self) -> bool {
        matches!(self.text, Text::Alias(..))
    }

    pub fn site(&self, cx: &Context<'_>) -> Site {
        match &self.text {
            Text::Expression(_) => cx.site(),
            Text::Alias(_, expansion) => expansion.site.clone(),
        }
    }

    /// When it runs, if it is a call or Rust code.
    pub fn turn(&self) -> Turn {
        Turn::after(&self.place)
    }

    /// Costs time in the size of the term, so it is for errors.
    pub fn span(&self) -> Span {
        match &self.text {
            Text::Expression(expression) => expression.span(),
            Text::Alias(pattern, _) => pattern.span,
        }
    }

    pub fn outline(&self) -> Outline<'s> {
        match &self.text {
            Text::Expression(expression) => self.outline_expression(unwrapped(expression)),
            Text::Alias(pattern, expansion) => self.outline_pattern(pattern, expansion),
        }
    }

    fn outline_pattern(
        &self,
        pattern: &'s Pattern,
        expansion: &Rc<Expansion<'s, WrittenTerm<'s>>>,
    ) -> Outline<'s> {
        match &pattern.kind {
            PatternKind::Path(path) => Outline::Named(path, None),
            PatternKind::Node(path, fields) => {
                Outline::Named(path, Some(fields.map(|field| self.expand(field, expansion))))
            }
            PatternKind::Tuple(items) => {
                let mut parts: Vec<WrittenTerm<'s>> = Vec::new();
                for item in items {
                    parts.push(self.expand(item, expansion));
                }
                Outline::Tuple(parts)
            }
            PatternKind::List(items) => {
                let mut parts: Vec<Item<WrittenTerm<'s>>> = Vec::new();
                for item in items {
                    let part = self.expand(item, expansion);
                    parts.push(match &item.kind {
                        PatternKind::Bind(_, inner) if inner.is_rest() => Item::Many(part),
                        _ => Item::One(part),
                    });
                }
                Outline::List(parts)
            }
            PatternKind::Literal { value: syn::Lit::Str(_), .. } => Outline::String,
            _ => Outline::Other,
        }
    }

    fn outline_expression(&self, expression: &'s syn::Expr) -> Outline<'s> {
        match expression {
            syn::Expr::Path(path) if path.qself.is_none() => Outline::Named(&path.path, None),
            syn::Expr::Call(call) => match unwrapped(&call.func) {
                syn::Expr::Path(path) if path.qself.is_none() => {
                    Outline::Named(&path.path, Some(Fields::Positional(self.parts(&call.args))))
                }
                _ => Outline::Other,
            },
            syn::Expr::Struct(literal)
                if literal.qself.is_none() && literal.dot2_token.is_none() =>
            {
                let mut fields: Vec<(Ident, WrittenTerm<'s>)> = Vec::new();
                for field in &literal.fields {
                    let syn::Member::Named(name) = &field.member else { return Outline::Other };
                    fields.push((name.clone(), self.part(fields.len(), &field.expr)));
                }
                Outline::Named(&literal.path, Some(Fields::Named { fields, rest: false }))
            }
            syn::Expr::Tuple(tuple) => Outline::Tuple(self.parts(&tuple.elems)),
            syn::Expr::Array(array) => {
                let mut items: Vec<Item<WrittenTerm<'s>>> = Vec::new();
                for item in &array.elems {
                    items.push(match spliced(item) {
                        Some(list) => Item::Many(self.part(items.len(), list)),
                        None => Item::One(self.part(items.len(), item)),
                    });
                }
                Outline::List(items)
            }
            syn::Expr::Block(_) => Outline::Block,
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(_), .. }) => Outline::String,
            _ => Outline::Other,
        }
    }

    fn part(&self, index: usize, expression: &'s syn::Expr) -> WrittenTerm<'s> {
        let mut place = self.place.clone();
        place.push(index);
        WrittenTerm { text: Text::Expression(expression), place }
    }

    fn parts(
        &self,
        list: &'s syn::punctuated::Punctuated<syn::Expr, syn::Token![,]>,
    ) -> Vec<WrittenTerm<'s>> {
        let mut parts: Vec<WrittenTerm<'s>> = Vec::new();
        for expression in list {
            parts.push(self.part(parts.len(), expression));
        }
        parts
    }

    /// The term as Rust, unless it is a pattern that stands for no one value.
    pub fn to_expression(&self) -> Option<syn::Expr> {
        match &self.text {
            Text::Expression(expression) => Some((*expression).clone()),
            Text::Alias(..) => syn::parse2(self.to_tokens()?).ok(),
        }
    }

    fn to_tokens(&self) -> Option<TokenStream> {
        let pattern = match &self.text {
            Text::Expression(expression) => return Some(expression.to_token_stream()),
            Text::Alias(pattern, _) => pattern,
        };
        if let PatternKind::Literal { negative, value } = &pattern.kind {
            return Some(if *negative { quote!(-#value) } else { quote!(#value) });
        }
        let mut parts: Vec<TokenStream> = Vec::new();
        match self.outline() {
            Outline::Named(path, None) => Some(quote!(#path)),
            Outline::Named(path, Some(Fields::Positional(items))) => {
                for item in &items {
                    parts.push(item.to_tokens()?);
                }
                Some(quote!(#path(#(#parts),*)))
            }
            Outline::Named(path, Some(Fields::Named { fields, rest: false })) => {
                for (name, item) in &fields {
                    let item = item.to_tokens()?;
                    parts.push(quote!(#name: #item));
                }
                Some(quote!(#path { #(#parts),* }))
            }
            Outline::Tuple(items) => {
                for item in &items {
                    parts.push(item.to_tokens()?);
                }
                Some(quote!((#(#parts,)*)))
            }
            _ => None,
        }
    }
}

/// The `list` of `..list`.
fn spliced(item: &syn::Expr) -> Option<&syn::Expr> {
    match item {
        syn::Expr::Range(syn::ExprRange {
            start: None,
            limits: syn::RangeLimits::HalfOpen(_),
            end,
            ..
        }) => end.as_deref(),
        _ => None,
    }
}
