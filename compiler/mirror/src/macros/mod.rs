//! `macro_rules!`, since crates declare types inside calls of their own macros.
//!
//! Stable rustc does not show what a macro expands to, so this does it again. It has no hygiene,
//! which the names of types do not have either.

mod fragments;
mod matching;
mod pieces;
mod transcribe;

use proc_macro2::{TokenStream, TokenTree};

use self::pieces::Piece;
use crate::packages::CrateId;

/// `$crate` becomes a name that starts so, and ends in the crate's id.
pub const CRATE_PREFIX: &str = "__dollar_crate_";

pub struct Macro {
    pub owner: CrateId,
    /// Each pattern, with what it becomes.
    rules: Vec<(Vec<Piece>, Vec<Piece>)>,
}

impl Macro {
    /// `body` is what stands in the braces after the macro's name.
    pub fn new(owner: CrateId, body: TokenStream) -> Macro {
        let mut sides: Vec<TokenStream> = Vec::new();
        for token in body {
            if let TokenTree::Group(group) = token {
                sides.push(group.stream());
            }
        }
        let mut rules: Vec<(Vec<Piece>, Vec<Piece>)> = Vec::new();
        for rule in sides.chunks_exact(2) {
            rules.push((pieces::read(&rule[0], true), pieces::read(&rule[1], false)));
        }
        Macro { owner, rules }
    }

    /// One step of expansion, by the first rule that matches.
    pub fn expand(&self, arguments: &TokenStream) -> Option<TokenStream> {
        let arguments: Vec<TokenTree> = arguments.clone().into_iter().collect();
        for (pattern, result) in &self.rules {
            if let Some(bindings) = matching::match_all(pattern, &arguments) {
                return transcribe::transcribe(result, &bindings, self.owner);
            }
        }
        None
    }
}
