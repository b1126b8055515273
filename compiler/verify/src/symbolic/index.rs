//! Finds the patterns that may share an instance with a term, without looking at the others.

use crate::sorted::Map;
use crate::trs::{SymbolId, Term};

/// A tree in which each pattern is the path of its symbols in preorder.
pub struct Index {
    /// The root comes first.
    nodes: Vec<Node>,
    pub patterns: Vec<Term>,
}

#[derive(Default)]
struct Node {
    /// The next node for each symbol. A variable has no symbol.
    next: Map<Option<SymbolId>, usize>,
    /// That of the symbol which leads here.
    arity: usize,
    /// The places of the patterns that end here.
    ends: Vec<usize>,
}

/// A path through the tree that agrees with the term so far.
struct Cursor<'t> {
    node: usize,
    /// The term's parts that are still to come, the next one last.
    parts: Vec<&'t Term>,
    /// How many parts of the pattern come before those, because a variable of the term covers them.
    skipped: usize,
}

impl Default for Index {
    fn default() -> Index {
        Index { nodes: vec![Node::default()], patterns: Vec::new() }
    }
}

impl Index {
    pub fn add(&mut self, pattern: Term) {
        let mut node = 0;
        for part in pattern.subterms() {
            let new = self.nodes.len();
            node = *self.nodes[node].next.get_or_insert(part.symbol(), new);
            if node == new {
                self.nodes.push(Node { arity: part.arguments().len(), ..Node::default() });
            }
        }
        self.nodes[node].ends.push(self.patterns.len());
        self.patterns.push(pattern);
    }

    /// The places of up to `most` patterns. The more general ones tend to come first.
    pub fn compatible(&self, term: &Term, most: usize) -> Vec<usize> {
        let mut found: Vec<usize> = Vec::new();
        let mut pending = vec![Cursor { node: 0, parts: vec![term], skipped: 0 }];
        while found.len() < most
            && let Some(Cursor { node, mut parts, skipped }) = pending.pop()
        {
            let own = &self.nodes[node];
            if skipped > 0 {
                for &next in own.next.values().rev() {
                    let skipped = skipped - 1 + self.nodes[next].arity;
                    pending.push(Cursor { node: next, parts: parts.clone(), skipped });
                }
                continue;
            }
            let Some(part) = parts.pop() else {
                found.extend_from_slice(&own.ends);
                continue;
            };
            if part.symbol().is_none() {
                pending.push(Cursor { node, parts, skipped: 1 });
                continue;
            }
            if let Some(&next) = own.next.get(&part.symbol()) {
                let mut parts = parts.clone();
                for argument in part.arguments().iter().rev() {
                    parts.push(argument);
                }
                pending.push(Cursor { node: next, parts, skipped: 0 });
            }
            if let Some(&next) = own.next.get(&None) {
                pending.push(Cursor { node: next, parts, skipped: 0 });
            }
        }
        found.truncate(most);
        found
    }
}
