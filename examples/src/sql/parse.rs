//! Reads statements, or one predicate.

use sqlparser::ast::{Expr, Statement};
use sqlparser::dialect::GenericDialect;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Token, TokenWithSpan, Tokenizer};

/// `sqlparser` drops and clones its trees recursively, so a longer chain could overflow the stack.
const MOST_TOKENS: usize = 4000;

pub enum Parsed {
    Statements(Vec<Statement>),
    Predicate(Box<Expr>),
}

pub fn parse(text: &str) -> Result<Parsed, ParserError> {
    let tokens: Vec<TokenWithSpan> =
        Tokenizer::new(&GenericDialect, text).tokenize_with_location()?;
    for statement in tokens.split(|own| own.token == Token::SemiColon) {
        if statement.iter().filter(|own| may_deepen(&own.token)).count() > MOST_TOKENS {
            let message = format!("a statement has more than {MOST_TOKENS} tokens");
            return Err(ParserError::ParserError(message));
        }
    }
    let parser = || Parser::new(&GenericDialect).with_tokens_with_locations(tokens.clone());
    let mut first = parser();
    let as_statements =
        first.parse_statements().and_then(|all| first.expect_token(&Token::EOF).map(|_| all));
    let statement_error: Option<ParserError> = match as_statements {
        Ok(statements) if !statements.is_empty() => return Ok(Parsed::Statements(statements)),
        other => other.err(),
    };
    let mut second = parser();
    match second.parse_expr().and_then(|whole| second.expect_token(&Token::EOF).map(|_| whole)) {
        Ok(predicate) => Ok(Parsed::Predicate(Box::new(predicate))),
        // The reading that got further is the one that was meant.
        Err(error) => {
            Err(statement_error.filter(|_| first.index() > second.index()).unwrap_or(error))
        }
    }
}

/// A long list of values is flat, so its tokens do not count.
fn may_deepen(token: &Token) -> bool {
    let is_literal = matches!(token, Token::Number(..) | Token::SingleQuotedString(_));
    !is_literal
        && !matches!(token, Token::Whitespace(_) | Token::Comma | Token::LParen | Token::RParen)
}
