//! Prints the lowered form as Rust, piece for piece. Nothing is decided here.

mod binders;
mod expressions;
mod precedence;
mod statements;
mod types;

use proc_macro2::{Span, TokenStream, TokenTree};

use super::names::{Names, at};
use super::writer::Writer;
use crate::form::{Block, Expr, Label, Local};
use crate::ir::{SortId, Table};

/// Where the code goes, which says how it can name things.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// In one of the block's own functions, where `Self` is the struct that holds them.
    AmongFunctions,
    /// Anywhere else that `__strew` is in scope.
    Elsewhere,
    /// In the signature of an item, where it is not.
    PublicSignature,
}

pub struct Printer<'p> {
    pub out: Writer,
    pub position: Position,
    names: &'p Names<'p>,
    /// The path of each sort, once it has been needed. Every pattern and node has one.
    paths: Table<SortId, Option<Vec<TokenTree>>>,
    /// How many blocks are open.
    depth: usize,
}

impl<'p> Printer<'p> {
    pub fn new(names: &'p Names<'p>, position: Position) -> Printer<'p> {
        Printer {
            out: Writer::new(),
            position,
            names,
            paths: names.program.sorts.filled(None),
            depth: 0,
        }
    }

    /// The block's statements and value, without braces.
    pub fn body_tokens(&mut self, body: &Block) -> TokenStream {
        self.contents(body);
        self.out.finish()
    }

    pub fn expression_tokens(&mut self, expr: &Expr) -> TokenStream {
        self.expression(expr);
        self.out.finish()
    }

    /// Every local starts with `__`, which keeps it apart from the user's names.
    pub fn local(&mut self, local: Local) {
        let name = format!("__{local}");
        match local.span {
            Some(span) => self.located(span, &mut |printer| printer.out.word(&name)),
            None => self.out.word(&name),
        }
    }

    fn label(&mut self, label: Label) {
        self.out.write("'");
        self.local(label.0);
    }

    /// Prints tokens that errors show at `span`.
    fn located(&mut self, span: Span, print: &mut dyn FnMut(&mut Self)) {
        let outer = std::mem::replace(&mut self.out.span, at(span));
        print(self);
        self.out.span = outer;
    }

    /// Prints each of the items with `separator` between them.
    fn separated<T>(&mut self, items: &[T], separator: &str, print: fn(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.out.write(separator);
            }
            print(self, item);
        }
    }

    /// The same in parentheses, with the comma that makes a tuple of one.
    fn tuple<T>(&mut self, items: &[T], print: fn(&mut Self, &T)) {
        self.out.write("(");
        self.separated(items, ",", print);
        self.out.write(if items.len() == 1 { ",)" } else { ")" });
    }

    /// The start of the path of one of the runtime's items.
    fn runtime(&mut self) {
        if self.position == Position::PublicSignature {
            self.out.tokens(&self.names.runtime());
            self.out.write("::");
        } else {
            self.out.write("__strew::");
        }
    }
}
