//! Finds the patterns that may share an instance with a term, without looking at the others.

use std::collections::BTreeMap;

use crate::trs::{SymbolId, Term};

/// A tree of the patterns' symbols and arities in preorder, with none for a variable.
#[derive(Default)]
pub struct Index {
    edges: BTreeMap<(usize, Option<SymbolId>), (usize, usize)>,
    /// The patterns that end at each node, by number.
    ends: BTreeMap<usize, Vec<usize>>,
    pub patterns: Vec<Term>,
}

impl Index {
    pub fn add(&mut self, pattern: Term) {
        let end = pattern.subterms().fold(0, |node, part| {
            let new = (self.edges.len() + 1, part.arguments().len());
            self.edges.entry((node, part.symbol())).or_insert(new).0
        });
        self.ends.entry(end).or_default().push(self.patterns.len());
        self.patterns.push(pattern);
    }

    /// The more general ones tend to come first.
    pub fn compatible<'i>(&'i self, term: &'i Term) -> impl Iterator<Item = usize> {
        // Each has the term's parts that are still to come, and before those the parts of a pattern to skip.
        let mut pending: Vec<(usize, Vec<&Term>, usize)> = vec![(0, vec![term], 0)];
        let nodes = std::iter::from_fn(move || {
            let (node, mut parts, skipped) = pending.pop()?;
            if skipped > 0 {
                let edges = self.edges.range((node, None)..(node + 1, None)).rev();
                pending.extend(
                    edges.map(|(_, &(next, arity))| (next, parts.clone(), skipped - 1 + arity)),
                );
            } else if let Some(part) = parts.pop() {
                let follow = |symbol: Option<SymbolId>| {
                    self.edges.get(&(node, symbol)).map(|&(next, _)| next)
                };
                match part.symbol() {
                    None => pending.push((node, parts, 1)),
                    symbol => {
                        pending.extend(follow(symbol).map(|next| {
                            (
                                next,
                                parts
                                    .iter()
                                    .copied()
                                    .chain(part.arguments().iter().rev())
                                    .collect(),
                                0,
                            )
                        }));
                        pending.extend(follow(None).map(|next| (next, parts, 0)));
                    }
                }
            } else {
                return Some(self.ends.get(&node));
            }
            Some(None)
        });
        nodes.flatten().flatten().copied()
    }
}
