//! Arms and their clauses.

use proc_macro2::{Ident, TokenTree};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Token, parenthesized, token};

use super::{Parser, peek_word, skip_until};
use crate::diagnostics::Checked;
use crate::syntax::text::spaced;
use crate::syntax::tree::{Arm, Clause};

impl Parser<'_> {
    /// Parses all of `input`. After a bad arm, it goes on with the next.
    pub(super) fn arms(&mut self, input: ParseStream<'_>) -> Vec<Checked<Arm>> {
        let mut arms: Vec<Checked<Arm>> = Vec::new();
        while !input.is_empty() {
            match self.attempt(input, Self::arm) {
                Ok(Some(arm)) => arms.push(Ok(arm)),
                Ok(None) => {}
                Err(error) => {
                    arms.push(Err(self.errors.syntax(error)));
                    skip_until(input, &|rest| rest.peek(Token![=>]) || rest.peek(Token![->]));
                    skip_until(input, &|rest| rest.peek(Token![,]));
                    let _ = input.parse::<TokenTree>();
                }
            }
        }
        arms
    }

    /// Gives nothing for an arm that `#[cfg]` turns off.
    fn arm(&mut self, input: ParseStream<'_>) -> syn::Result<Option<Arm>> {
        let attributes = input.call(syn::Attribute::parse_outer)?;
        let is_enabled = self.is_enabled(&attributes);
        let attributes = self.attributes(attributes);
        self.refuse_misplaced(&attributes, "arm");
        let levels = attributes.levels;
        let span = input.span();
        let label: Option<Ident> =
            input.parse::<Option<syn::Label>>()?.map(|label| label.name.ident);
        let mut cursor = input.cursor();
        let pattern = self.pattern(input)?;
        let mut clauses: Vec<Clause> = Vec::new();
        while input.parse::<Option<Token![=>]>>()?.is_none() {
            if input.parse::<Option<Token![if]>>()?.is_some() {
                split_condition(input.parse()?, &mut clauses);
            } else if input.parse::<Option<Token![where]>>()?.is_some() {
                clauses.push(self.where_clause(input)?);
            } else {
                return Err(input.error("expected `=>`, `if` or `where`"));
            }
        }
        let result = input.call(syn::Expr::parse_with_earlier_boundary_rule)?;
        let mut tokens: Vec<TokenTree> = Vec::new();
        while cursor < input.cursor()
            && let Some((token, rest)) = cursor.token_tree()
        {
            tokens.push(token);
            cursor = rest;
        }
        let text = spaced(&tokens);
        let needs_comma = !input.is_empty() && !matches!(result, syn::Expr::Block(_));
        if input.parse::<Option<Token![,]>>()?.is_none() && needs_comma {
            return Err(input.error("expected `,` between arms"));
        }
        Ok(is_enabled.then_some(Arm { span, label, text, levels, pattern, clauses, result }))
    }

    fn where_clause(&mut self, input: ParseStream<'_>) -> syn::Result<Clause> {
        if !starts_with_pattern(input)? {
            return comparison(input.parse()?);
        }
        let pattern = self.pattern(input)?;
        input.parse::<Token![=]>()?;
        if !applies_strategy(input) {
            return Ok(Clause::Match { pattern, strategy: None, value: input.parse()? });
        }
        let strategy = Some(self.operand(input, true)?);
        if !input.peek(Token![.]) {
            return Err(
                input.error("expected `.apply(..)`; put a compound strategy in parentheses")
            );
        }
        input.parse::<Token![.]>()?;
        let method = input.call(Ident::parse_any)?;
        if method != "apply" {
            return Err(syn::Error::new(method.span(), "expected `apply`"));
        }
        let content;
        parenthesized!(content in input);
        let value: syn::Expr = content.parse()?;
        content.parse::<Option<Token![,]>>()?;
        if !content.is_empty() {
            return Err(content.error("`apply` takes one term"));
        }
        Ok(Clause::Match { pattern, strategy, value })
    }
}

/// Whether a `where` clause is `pattern = ..`, and so no comparison.
fn starts_with_pattern(input: ParseStream<'_>) -> syn::Result<bool> {
    let ahead = input.fork();
    skip_until(&ahead, &|rest| {
        rest.peek(Token![=]) || rest.peek(Token![!=]) || rest.peek(Token![..=])
    });
    while ahead.parse::<Option<Token![..=]>>()?.is_some() {
        skip_until(&ahead, &|rest| rest.peek(Token![=]) || rest.peek(Token![..=]));
    }
    Ok(ahead.peek(Token![=]) && !ahead.peek(Token![==]) && !ahead.peek(Token![=>]))
}

fn ends_clause(input: ParseStream<'_>) -> bool {
    input.is_empty()
        || input.peek(Token![=>])
        || input.peek(Token![if])
        || input.peek(Token![where])
}

/// Whether the clause ends in `.apply(..)`.
fn applies_strategy(input: ParseStream<'_>) -> bool {
    let ahead = input.fork();
    while ahead.parse::<TokenTree>().is_ok() && !ends_clause(&ahead) {
        if peek_word(&ahead, "apply") && ahead.peek2(token::Paren) {
            let _name = ahead.parse::<TokenTree>();
            let _term = ahead.parse::<TokenTree>();
            return ends_clause(&ahead);
        }
    }
    false
}

fn comparison(expression: syn::Expr) -> syn::Result<Clause> {
    match expression {
        syn::Expr::Binary(binary) if matches!(binary.op, syn::BinOp::Eq(_) | syn::BinOp::Ne(_)) => {
            let equal = matches!(binary.op, syn::BinOp::Eq(_));
            Ok(Clause::Compare { left: *binary.left, right: binary.right, equal })
        }
        other => Err(syn::Error::new(
            other.span(),
            "expected `pattern = term`, `term == term` or `term != term`; \
             a Rust condition goes after `if`",
        )),
    }
}

/// Makes each link of a `let` chain a clause, so that chains work in every edition.
fn split_condition(condition: syn::Expr, clauses: &mut Vec<Clause>) {
    let mut links: Vec<syn::Expr> = Vec::new();
    let mut rest = condition;
    while let syn::Expr::Binary(syn::ExprBinary { left, op: syn::BinOp::And(_), right, .. }) = rest
    {
        links.push(*right);
        rest = *left;
    }
    links.push(rest);
    while let Some(link) = links.pop() {
        clauses.push(match link {
            syn::Expr::Let(binding) => Clause::IfLet(binding.pat, *binding.expr),
            other => Clause::If(other),
        });
    }
}
