//! Patterns.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser as _};
use syn::{Token, bracketed, parenthesized, token};

use super::Parser;
use crate::syntax::text::has_alternatives;
use crate::syntax::tree::{Pattern, PatternKind};

impl Parser<'_> {
    pub(super) fn pattern(&mut self, input: ParseStream<'_>) -> syn::Result<Pattern> {
        let span = input.span();
        if !is_fragment_with_alternatives(input) {
            input.parse::<Option<Token![|]>>()?;
        }
        let first = self.alternative(input)?;
        if !input.peek(Token![|]) {
            return Ok(first);
        }
        let mut alternatives: Vec<Pattern> = vec![first];
        while input.parse::<Option<Token![|]>>()?.is_some() {
            alternatives.push(self.alternative(input)?);
        }
        Ok(Pattern { span, kind: PatternKind::Or(alternatives) })
    }

    fn alternative(&mut self, input: ParseStream<'_>) -> syn::Result<Pattern> {
        let span = input.span();
        self.nested(span, |parser| Ok(Pattern { span, kind: parser.pattern_kind(input)? }))
    }

    fn pattern_kind(&mut self, input: ParseStream<'_>) -> syn::Result<PatternKind> {
        let content;
        if is_fragment_with_alternatives(input) {
            let TokenTree::Group(fragment) = input.parse()? else {
                return Err(input.error("expected a pattern"));
            };
            let parse = |input: ParseStream<'_>| self.pattern(input);
            Ok(parse.parse2(fragment.stream())?.kind)
        } else if input.parse::<Option<Token![!]>>()?.is_some() {
            Ok(PatternKind::Not(Box::new(self.alternative(input)?)))
        } else if input.parse::<Option<Token![_]>>()?.is_some() {
            Ok(PatternKind::Any)
        } else if input.peek(syn::Ident) && input.peek2(Token![@]) {
            let name: Ident = input.parse()?;
            input.parse::<Token![@]>()?;
            Ok(PatternKind::Bind(name, Box::new(self.alternative(input)?)))
        } else if input.peek(token::Paren) {
            parenthesized!(content in input);
            let mut ends_in_comma = false;
            let mut items = self.separated(&content, |parser, input| {
                let item = parser.pattern(input);
                ends_in_comma = !input.is_empty();
                item
            })?;
            let is_grouping = matches!(&items[..], [only] if !only.is_rest());
            Ok(if is_grouping && !ends_in_comma {
                items.remove(0).kind
            } else {
                PatternKind::Tuple(items)
            })
        } else if input.peek(token::Bracket) {
            bracketed!(content in input);
            Ok(PatternKind::List(self.separated(&content, Self::pattern)?))
        } else if input.peek(Token![..]) {
            range(TokenStream::new(), input)
        } else if input.peek(syn::Lit) || input.peek(Token![-]) {
            let start = input.fork();
            let negative = input.parse::<Option<Token![-]>>()?.is_some();
            let value: syn::Lit = input.parse()?;
            if input.peek(Token![..]) {
                return range(range_bound(&start)?, input);
            }
            Ok(PatternKind::Literal { negative, value })
        } else if input.peek(Token![&]) || input.peek(Token![ref]) || input.peek(Token![mut]) {
            Err(input.error("patterns take no `&`, `ref` or `mut`: pointers never show in them"))
        } else if input.peek(Ident::peek_any) || input.peek(Token![::]) {
            self.named_pattern(input)
        } else {
            Err(input.error("expected a pattern"))
        }
    }

    fn named_pattern(&mut self, input: ParseStream<'_>) -> syn::Result<PatternKind> {
        let path = input.call(syn::Path::parse_mod_style)?;
        if input.peek(Token![..]) {
            return range(path.into_token_stream(), input);
        }
        let shorthand = |name: &Ident| Pattern {
            span: name.span(),
            kind: PatternKind::Path(name.clone().into()),
        };
        Ok(match self.fields(input, true, Self::pattern, shorthand)? {
            Some(fields) => PatternKind::Node(path, fields),
            None => PatternKind::Path(path),
        })
    }
}

/// Whether a user's macro passed `A | B` as one `$pattern`, which then binds like parentheses.
fn is_fragment_with_alternatives(input: ParseStream<'_>) -> bool {
    matches!(input.cursor().token_tree(), Some((TokenTree::Group(group), _))
        if group.delimiter() == Delimiter::None && has_alternatives(&group))
}

/// Parses from the dots on. Dots with no bound on either side are a rest pattern.
fn range(mut tokens: TokenStream, input: ParseStream<'_>) -> syn::Result<PatternKind> {
    let has_start = !tokens.is_empty();
    let limits: syn::RangeLimits = input.parse()?;
    limits.to_tokens(&mut tokens);
    let has_end = input.peek(syn::Lit)
        || input.peek(Token![-])
        || input.peek(syn::Ident)
        || input.peek(Token![::]);
    if has_end || matches!(limits, syn::RangeLimits::Closed(_)) {
        if !has_start && input.peek(syn::Ident) && !input.peek2(Token![::]) && is_lowercase(input) {
            return Err(input.error("in a pattern, a named segment is written `name @ ..`"));
        }
        tokens.extend(range_bound(input)?);
    } else if !has_start {
        return Ok(PatternKind::Rest);
    }
    Ok(PatternKind::Range(tokens))
}

fn is_lowercase(input: ParseStream<'_>) -> bool {
    let Some((name, _)) = input.cursor().ident() else { return false };
    !name.to_string().starts_with(char::is_uppercase)
}

fn range_bound(input: ParseStream<'_>) -> syn::Result<TokenStream> {
    if !input.peek(syn::Lit) && !input.peek(Token![-]) {
        return Ok(input.call(syn::Path::parse_mod_style)?.into_token_stream());
    }
    let mut tokens = input.parse::<Option<Token![-]>>()?.into_token_stream();
    input.parse::<syn::Lit>()?.to_tokens(&mut tokens);
    Ok(tokens)
}
