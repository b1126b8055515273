//! One view of the two things that a term to build is written as: an expression, or an alias's pattern.

use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;

use super::aliases::{Frame, variable_of};
use super::rust_code::unwrapped;
use crate::ir::Item;
use crate::syntax::{Fields, Pattern, PatternKind};

#[derive(Clone)]
pub struct Source<'s> {
    origin: Origin<'s>,
    /// The way down to it in the right-hand side as written. Rust code runs in this order.
    pub order: Vec<usize>,
}

#[derive(Clone)]
enum Origin<'s> {
    Expression(&'s syn::Expr),
    Alias(&'s Pattern, Rc<Frame<Source<'s>>>),
}

pub enum View<'s> {
    Named(&'s syn::Path, Option<Fields<Source<'s>>>),
    Tuple(Vec<Source<'s>>),
    List(Vec<Item<Source<'s>>>),
    Block,
    Text,
    Other,
}

impl<'s> Source<'s> {
    pub fn new(expression: &'s syn::Expr) -> Source<'s> {
        Source { origin: Origin::Expression(expression), order: Vec::new() }
    }

    /// The body of an alias that stands here.
    pub fn expand(&self, body: &'s Pattern, frame: &Rc<Frame<Source<'s>>>) -> Source<'s> {
        let argument = variable_of(body).and_then(|name| frame.argument(name));
        argument.cloned().unwrap_or_else(|| Source {
            origin: Origin::Alias(body, frame.clone()),
            order: self.order.clone(),
        })
    }

    pub fn frame(&self) -> Option<&Rc<Frame<Source<'s>>>> {
        match &self.origin {
            Origin::Expression(_) => None,
            Origin::Alias(_, frame) => Some(frame),
        }
    }

    /// Costs time in the size of the source, so it is for errors.
    pub fn span(&self) -> Span {
        match &self.origin {
            Origin::Expression(expression) => expression.span(),
            Origin::Alias(pattern, _) => pattern.span,
        }
    }

    pub fn view(&self) -> View<'s> {
        match &self.origin {
            Origin::Expression(expression) => self.view_expression(unwrapped(expression)),
            Origin::Alias(pattern, frame) => {
                let part = |pattern: &'s Pattern| self.expand(pattern, frame);
                let item = |pattern: &'s Pattern| match &pattern.kind {
                    PatternKind::Bind(_, inner) if matches!(inner.kind, PatternKind::Rest) => {
                        Item::Many(part(pattern))
                    }
                    _ => Item::One(part(pattern)),
                };
                match &pattern.kind {
                    PatternKind::Path(path) => View::Named(path, None),
                    PatternKind::Node(path, fields) => {
                        View::Named(path, Some(fields.map(|_, field| part(field))))
                    }
                    PatternKind::Tuple(items) => View::Tuple(items.iter().map(part).collect()),
                    PatternKind::List(items) => View::List(items.iter().map(item).collect()),
                    PatternKind::Literal { value: syn::Lit::Str(_), .. } => View::Text,
                    _ => View::Other,
                }
            }
        }
    }

    fn view_expression(&self, expression: &'s syn::Expr) -> View<'s> {
        let part = |(index, expression): (usize, &'s syn::Expr)| Source {
            origin: Origin::Expression(expression),
            order: self.order.iter().copied().chain([index]).collect(),
        };
        match expression {
            syn::Expr::Path(path) if path.qself.is_none() => View::Named(&path.path, None),
            syn::Expr::Call(call) => match unwrapped(&call.func) {
                syn::Expr::Path(path) if path.qself.is_none() => View::Named(
                    &path.path,
                    Some(Fields::Positional(call.args.iter().enumerate().map(part).collect())),
                ),
                _ => View::Other,
            },
            syn::Expr::Struct(literal)
                if literal.qself.is_none() && literal.dot2_token.is_none() =>
            {
                let field = |(index, field): (usize, &'s syn::FieldValue)| match &field.member {
                    syn::Member::Named(name) => Some((name.clone(), part((index, &field.expr)))),
                    syn::Member::Unnamed(_) => None,
                };
                let fields =
                    literal.fields.iter().enumerate().map(field).collect::<Option<Vec<_>>>();
                fields.map_or(View::Other, |fields| {
                    View::Named(&literal.path, Some(Fields::Named { fields, rest: false }))
                })
            }
            syn::Expr::Tuple(tuple) => {
                View::Tuple(tuple.elems.iter().enumerate().map(part).collect())
            }
            syn::Expr::Array(array) => {
                let item = |(index, expression): (usize, &'s syn::Expr)| match expression {
                    syn::Expr::Range(syn::ExprRange {
                        start: None,
                        limits: syn::RangeLimits::HalfOpen(_),
                        end: Some(list),
                        ..
                    }) => Item::Many(part((index, list))),
                    other => Item::One(part((index, other))),
                };
                View::List(array.elems.iter().enumerate().map(item).collect())
            }
            syn::Expr::Block(_) => View::Block,
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(_), .. }) => View::Text,
            _ => View::Other,
        }
    }

    /// The source as Rust, unless it is a pattern that stands for no one value.
    pub fn to_expression(&self) -> Option<syn::Expr> {
        match &self.origin {
            Origin::Expression(expression) => Some((*expression).clone()),
            Origin::Alias(..) => syn::parse2(self.to_tokens()?).ok(),
        }
    }

    fn to_tokens(&self) -> Option<TokenStream> {
        let all = |items: &[Source<'s>]| {
            items.iter().map(Source::to_tokens).collect::<Option<Vec<TokenStream>>>()
        };
        let pattern = match &self.origin {
            Origin::Expression(expression) => return Some(expression.to_token_stream()),
            Origin::Alias(pattern, _) => pattern,
        };
        if let PatternKind::Literal { negative, value } = &pattern.kind {
            return Some(if *negative { quote!(-#value) } else { quote!(#value) });
        }
        Some(match self.view() {
            View::Named(path, None) => quote!(#path),
            View::Named(path, Some(Fields::Positional(items))) => {
                all(&items).map(|items| quote!(#path(#(#items),*)))?
            }
            View::Named(path, Some(Fields::Named { fields, rest: false })) => {
                let (names, items): (Vec<_>, Vec<Source<'s>>) = fields.into_iter().unzip();
                all(&items).map(|items| quote!(#path { #(#names: #items),* }))?
            }
            View::Tuple(items) => all(&items).map(|items| quote!((#(#items,)*)))?,
            _ => return None,
        })
    }
}
