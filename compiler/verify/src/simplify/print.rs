//! Simplified strategies, in the language.

use proc_macro2::TokenStream;

use super::exclusion::Patterns;
use super::print_arm::print_arm;
use super::simplifier::Simplifier;
use super::tree::{Rewrite, Tree};
use crate::limits;

pub fn call(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}

/// With the source's own spacing, where that is known.
pub fn as_written(tokens: &TokenStream) -> String {
    let spaced = tokens.to_string();
    let mut trees = tokens.clone().into_iter();
    let Some(first) = trees.next().map(|tree| tree.span()) else { return spaced };
    let last = trees.last().map_or(first, |tree| tree.span());
    let Some(text) = first.join(last).and_then(|whole| whole.source_text()) else { return spaced };
    let is_faithful = text.parse::<TokenStream>().is_ok_and(|read| read.to_string() == spaced);
    if is_faithful { text } else { spaced }
}

impl Simplifier<'_, '_> {
    pub(super) fn print(&mut self, tree: &Tree) -> String {
        limits::deeper(|| match tree {
            Tree::Id => "id".to_owned(),
            Tree::Fail => "fail".to_owned(),
            Tree::Rewrites(_, Some(text)) => text.clone(),
            Tree::Rewrites(rewrites, None) => {
                let mut sets = self.sets(rewrites);
                if sets.len() == 1 { sets.remove(0) } else { call("dk", &sets) }
            }
            Tree::Sequence(steps) => self.each(steps, Self::operand).join("; "),
            Tree::Choice(options) => match &options[..] {
                [tried @ .., Tree::Id] if self.has_try() => {
                    format!("try({})", self.print(&Tree::choice(tried.to_vec())))
                }
                _ => self.each(options, Self::operand).join(" <+ "),
            },
            Tree::Union(options) => call("dk", &self.each(options, Self::print)),
            Tree::Repeat(step) => format!("repeat({})", self.print(step)),
            Tree::Congruence(id, parts) => {
                let fields = self.each(parts, |this, part| {
                    if let Tree::Id = part { "_".to_owned() } else { this.print(part) }
                });
                self.terms.write_node(*id, fields)
            }
            Tree::Sealed(own) => own.text.clone(),
        })
    }

    fn each(&mut self, trees: &[Tree], print: fn(&mut Self, &Tree) -> String) -> Vec<String> {
        let mut texts: Vec<String> = Vec::new();
        for tree in trees {
            texts.push(print(self, tree));
        }
        texts
    }

    /// Whether `try` still means the library's.
    fn has_try(&self) -> bool {
        let program = self.terms.program;
        !self.bound.iter().any(|name| name == "try")
            && program
                .definitions
                .values()
                .all(|own| own.block == program.library() || own.name != "try")
    }

    /// In brackets, if it has an operator.
    pub(super) fn operand(&mut self, tree: &Tree) -> String {
        let has_operator = match tree {
            Tree::Sequence(_) => true,
            Tree::Choice(options) => !matches!(options.last(), Some(Tree::Id)) || !self.has_try(),
            _ => false,
        };
        let text = self.print(tree);
        if has_operator { format!("({text})") } else { text }
    }

    /// Arms stay together for as long as at most one of them can match.
    fn sets(&mut self, mut rewrites: &[Rewrite]) -> Vec<String> {
        let mut sets: Vec<String> = Vec::new();
        while !rewrites.is_empty() {
            let mut arms: Vec<String> = Vec::new();
            let mut earlier = Patterns::new();
            for (place, rewrite) in rewrites.iter().enumerate() {
                if !self.are_disjoint(&rewrites[..place], &rewrites[place..=place]) {
                    break;
                }
                // What earlier arms take needs no condition.
                let mut case = rewrite.case.clone();
                case.excluded.retain(|pattern| !self.is_covered(pattern, rewrite.sort, &earlier));
                if case.excluded.is_empty() {
                    earlier.push((rewrite.sort, case.left.clone()));
                }
                arms.push(print_arm(self.terms, &case, &self.bound));
            }
            sets.push(format!("{{ {} }}", arms.join(", ")));
            rewrites = &rewrites[arms.len()..];
        }
        sets
    }
}
