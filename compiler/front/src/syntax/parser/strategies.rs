//! Strategy expressions.

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Token, braced, parenthesized, token};

use super::{Parser, peek_word, skip_until};
use crate::diagnostics::Diagnostics;
use crate::syntax::tree::{Argument, Fields, Strategy, StrategyKind};

/// The longest operand that an error message repeats.
const QUOTED_LENGTH: usize = 30;

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Sequence,
    Choice,
}

impl Parser<'_> {
    pub(super) fn whole_strategy(&mut self, input: ParseStream<'_>) -> syn::Result<Strategy> {
        let strategy = self.strategy(input, true)?;
        if input.is_empty() { Ok(strategy) } else { Err(expected_operator(input)) }
    }

    /// In a condition, `braces` is false: there a brace after a name opens the branch.
    fn strategy(&mut self, input: ParseStream<'_>, braces: bool) -> syn::Result<Strategy> {
        let span = input.span();
        let first = self.operand(input, braces)?;
        let Some(operator) = peek_operator(input) else { return Ok(first) };
        let mut operands: Vec<Strategy> = vec![first];
        while let Some(next) = peek_operator(input) {
            let at = input.span();
            if next == Operator::Sequence {
                input.parse::<Token![;]>()?;
                if input.is_empty() {
                    break;
                }
            } else {
                input.parse::<Token![<]>()?;
                input.parse::<Token![+]>()?;
            }
            operands.push(self.operand(input, braces)?);
            if next != operator {
                return Err(syn::Error::new(at, both_readings(operator, &operands)));
            }
        }
        let kind = match operator {
            Operator::Sequence => StrategyKind::Sequence(operands),
            Operator::Choice => StrategyKind::Choice(operands),
        };
        Ok(Strategy { span, kind })
    }

    pub(super) fn operand(
        &mut self,
        input: ParseStream<'_>,
        braces: bool,
    ) -> syn::Result<Strategy> {
        let span = input.span();
        self.nested(span, |parser| Ok(Strategy { span, kind: parser.operand_kind(input, braces)? }))
    }

    fn operand_kind(&mut self, input: ParseStream<'_>, braces: bool) -> syn::Result<StrategyKind> {
        let content;
        if input.peek(token::Paren) {
            parenthesized!(content in input);
            Ok(self.whole_strategy(&content)?.kind)
        } else if input.peek(token::Brace) {
            braced!(content in input);
            let source: TokenStream = content.cursor().token_stream();
            Ok(StrategyKind::Arms(self.arms(&content), source))
        } else if input.parse::<Option<Token![_]>>()?.is_some() {
            Ok(StrategyKind::Any)
        } else if input.parse::<Option<Token![if]>>()?.is_some() {
            let condition = self.strategy(input, false)?;
            let then = self.braced_strategy(input)?;
            if input.parse::<Option<Token![else]>>()?.is_none() {
                let message = "expected `else`; to do nothing there, write `else { id }`";
                return Err(syn::Error::new(input.span(), message));
            }
            let otherwise = if input.peek(Token![if]) {
                self.operand(input, braces)?
            } else {
                self.braced_strategy(input)?
            };
            Ok(StrategyKind::If(Box::new([condition, then, otherwise])))
        } else if peek_word(input, "rec") && input.peek2(syn::Ident) {
            input.parse::<Ident>()?;
            Ok(StrategyKind::Rec(input.parse()?, Box::new(self.braced_strategy(input)?)))
        } else if input.peek(Ident::peek_any) {
            let path: syn::Path = if input.peek(Token![try]) {
                input.call(Ident::parse_any)?.into()
            } else {
                input.call(syn::Path::parse_mod_style)?
            };
            let arguments = self.fields(input, braces, Self::argument, named_argument)?;
            Ok(StrategyKind::Call(path, arguments))
        } else {
            Err(input.error("expected a strategy"))
        }
    }

    fn braced_strategy(&mut self, input: ParseStream<'_>) -> syn::Result<Strategy> {
        let content;
        braced!(content in input);
        self.whole_strategy(&content)
    }

    fn argument(&mut self, input: ParseStream<'_>) -> syn::Result<Argument> {
        let span = input.span();
        let at_end = |rest: ParseStream<'_>| rest.is_empty() || rest.peek(Token![,]);
        if at_end(input) {
            return Err(input.error("expected an argument"));
        }
        // The errors of this reading count only if the callee does want a strategy.
        let outer: Diagnostics = std::mem::take(self.errors);
        let mut end = input.fork();
        let parsed = self.strategy(&end, true).and_then(|strategy| {
            if at_end(&end) { Ok(strategy) } else { Err(expected_operator(&end)) }
        });
        let parsed = parsed.map_err(|error| self.errors.syntax(error));
        let errors: Diagnostics = std::mem::replace(self.errors, outer);
        let strategy = errors.status().and(parsed).map_err(|_| errors);
        if strategy.is_err() {
            end = input.fork();
            let _ = self.attempt(&end, |_, input| input.parse::<syn::Expr>());
            skip_until(&end, &at_end);
        }
        let tokens: TokenStream = skip_until(input, &|rest| rest.cursor() >= end.cursor());
        Ok(Argument { span, strategy, tokens })
    }
}

fn expected_operator(input: ParseStream<'_>) -> syn::Error {
    input.error(if input.peek(Token![=>]) {
        "arms in a strategy take braces of their own: `{ pattern => term }`"
    } else {
        "expected `;` or `<+`"
    })
}

fn named_argument(name: &Ident) -> Argument {
    let strategy =
        Strategy { span: name.span(), kind: StrategyKind::Call(name.clone().into(), None) };
    Argument { span: name.span(), strategy: Ok(strategy), tokens: name.to_token_stream() }
}

fn peek_operator(input: ParseStream<'_>) -> Option<Operator> {
    if input.peek(Token![;]) {
        Some(Operator::Sequence)
    } else {
        (input.peek(Token![<]) && input.peek2(Token![+])).then_some(Operator::Choice)
    }
}

/// The message for a mix of operators, which shows at the last of `operands`.
fn both_readings(first: Operator, operands: &[Strategy]) -> String {
    let a = abbreviate(&operands[operands.len() - 3]);
    let b = abbreviate(&operands[operands.len() - 2]);
    let c = abbreviate(&operands[operands.len() - 1]);
    let readings = match first {
        Operator::Sequence => format!("`({a}; {b}) <+ {c}` or `{a}; ({b} <+ {c})`"),
        Operator::Choice => format!("`({a} <+ {b}); {c}` or `{a} <+ ({b}; {c})`"),
    };
    format!("`;` and `<+` have no relative precedence: write {readings}")
}

fn abbreviate(strategy: &Strategy) -> String {
    match &strategy.kind {
        StrategyKind::Any => "_".to_owned(),
        StrategyKind::Call(path, arguments) => {
            let name = path.to_token_stream().to_string().replace(' ', "");
            let Some(arguments) = arguments else { return name };
            let Fields::Positional(items) = arguments else { return format!("{name} {{ .. }}") };
            let mut texts: Vec<String> = Vec::new();
            for item in items {
                texts.push(item.strategy.as_ref().map_or("..".to_owned(), abbreviate));
            }
            let inner = texts.join(", ");
            format!("{name}({})", if inner.len() > QUOTED_LENGTH { ".." } else { &inner })
        }
        StrategyKind::Arms(..) => "{ .. }".to_owned(),
        StrategyKind::Sequence(_) | StrategyKind::Choice(_) => "(..)".to_owned(),
        StrategyKind::If(_) => "if ..".to_owned(),
        StrategyKind::Rec(name, _) => format!("rec {name} {{ .. }}"),
    }
}
