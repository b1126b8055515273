//! Strongly connected components.

use std::collections::BTreeMap;

use crate::stack;

struct Tarjan<'t> {
    successors: &'t dyn Fn(usize) -> Vec<usize>,
    /// The least number that each node seen so far can reach, or `usize::MAX` once it is placed.
    low: BTreeMap<usize, usize>,
    open: Vec<usize>,
    found: Vec<Vec<usize>>,
}

/// Those with a cycle that can be reached from `start`, each after all that it leads to.
pub fn cycles(
    start: impl IntoIterator<Item = usize>,
    successors: &dyn Fn(usize) -> Vec<usize>,
) -> Vec<Vec<usize>> {
    let mut search =
        Tarjan { successors, low: BTreeMap::new(), open: Vec::new(), found: Vec::new() };
    start.into_iter().for_each(|node| _ = search.visit(node));
    search.found
}

impl Tarjan<'_> {
    fn visit(&mut self, node: usize) -> usize {
        if let Some(&low) = self.low.get(&node) {
            return low;
        }
        let (number, successors) = (self.open.len(), (self.successors)(node));
        self.low.insert(node, number);
        self.open.push(node);
        let low = successors
            .iter()
            .map(|&next| stack::deeper(|| self.visit(next)))
            .fold(number, usize::min);
        if low < number {
            self.low.insert(node, low);
            return low;
        }
        let mut component = self.open.split_off(number);
        self.low.extend(component.iter().map(|&member| (member, usize::MAX)));
        component.sort_unstable();
        self.found.extend((component.len() > 1 || successors.contains(&node)).then_some(component));
        usize::MAX
    }
}
