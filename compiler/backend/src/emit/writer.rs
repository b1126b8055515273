//! Collects tokens from pieces of Rust text.
//!
//! A `quote!` for each expression would send every token to rustc and back once for each level
//! around it. Here each is sent once, with its group.

use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;

pub struct Writer {
    /// That of the tokens which are made from text.
    pub span: Span,
    tokens: Vec<TokenTree>,
    /// Where in `tokens` each open group starts.
    groups: Vec<usize>,
}

impl Writer {
    pub fn new() -> Writer {
        Writer { span: Span::call_site(), tokens: Vec::new(), groups: Vec::new() }
    }

    /// Adds ASCII words, punctuation and brackets. A bracket may be closed by a later call.
    pub fn write(&mut self, text: &str) {
        let bytes: &[u8] = text.as_bytes();
        let mut at = 0;
        while at < bytes.len() {
            let start = at;
            while at < bytes.len() && is_letter(bytes[at]) {
                at += 1;
            }
            if at > start {
                self.word(&text[start..at]);
                continue;
            }
            at += 1;
            match bytes[start] {
                b' ' => {}
                b'(' | b'[' | b'{' => self.groups.push(self.tokens.len()),
                b')' => self.close(Delimiter::Parenthesis),
                b']' => self.close(Delimiter::Bracket),
                b'}' => self.close(Delimiter::Brace),
                symbol => self.symbol(symbol, bytes.get(at).copied()),
            }
        }
    }

    pub fn word(&mut self, word: &str) {
        self.tokens.push(Ident::new(word, self.span).into());
    }

    fn symbol(&mut self, symbol: u8, next: Option<u8>) {
        let joins =
            symbol == b'\'' || matches!(next, Some(b':' | b'=' | b'>' | b'&' | b'|' | b'.'));
        let mut punct =
            Punct::new(symbol.into(), if joins { Spacing::Joint } else { Spacing::Alone });
        punct.set_span(self.span);
        self.tokens.push(punct.into());
    }

    fn close(&mut self, delimiter: Delimiter) {
        let Some(start) = self.groups.pop() else { unreachable!("each bracket is opened first") };
        let mut group = Group::new(delimiter, self.tokens.split_off(start).into_iter().collect());
        group.set_span(self.span);
        self.tokens.push(group.into());
    }

    /// It has no span of the user's, since clippy judges a number by the source text at its span.
    pub fn number(&mut self, number: usize) {
        self.tokens.push(Literal::usize_unsuffixed(number).into());
    }

    pub fn field_index(&mut self, index: usize) {
        self.literal(Literal::usize_unsuffixed(index));
    }

    pub fn string(&mut self, text: &str) {
        self.literal(Literal::string(text));
    }

    fn literal(&mut self, mut literal: Literal) {
        literal.set_span(self.span);
        self.tokens.push(literal.into());
    }

    /// Adds tokens that keep their own spans.
    pub fn tokens(&mut self, tokens: &dyn ToTokens) {
        self.tokens.extend(tokens.to_token_stream());
    }

    pub fn trees(&mut self, trees: &[TokenTree]) {
        self.tokens.extend_from_slice(trees);
    }

    /// All that has been written. The writer is then empty.
    pub fn finish(&mut self) -> TokenStream {
        std::mem::take(&mut self.tokens).into_iter().collect()
    }
}

fn is_letter(byte: u8) -> bool {
    matches!(byte, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_')
}
