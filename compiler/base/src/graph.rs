//! Searches of a directed graph that is given by a function from each node to its successors.

use crate::sorted::sort_by;
use crate::stack;

struct Tarjan<'t> {
    successors: &'t dyn Fn(usize) -> Vec<usize>,
    /// For each node seen so far, the lowest place in `open` that it is known to reach. That is
    /// [`PLACED`] once its component is complete.
    low: Vec<Option<usize>>,
    open: Vec<usize>,
    found: Vec<Vec<usize>>,
}

const PLACED: usize = usize::MAX;

/// The strongly connected components that have a cycle and can be reached from `start`. Each is
/// sorted, and comes after all that it leads to.
pub fn cycles(
    start: impl IntoIterator<Item = usize>,
    successors: &dyn Fn(usize) -> Vec<usize>,
) -> Vec<Vec<usize>> {
    let mut search = Tarjan { successors, low: Vec::new(), open: Vec::new(), found: Vec::new() };
    for node in start {
        search.visit(node);
    }
    search.found
}

impl Tarjan<'_> {
    fn visit(&mut self, node: usize) -> usize {
        if node >= self.low.len() {
            self.low.resize(node + 1, None);
        }
        if let Some(low) = self.low[node] {
            return low;
        }
        let place = self.open.len();
        self.low[node] = Some(place);
        self.open.push(node);
        let successors = (self.successors)(node);
        let mut low = place;
        for &next in &successors {
            low = low.min(stack::deeper(|| self.visit(next)));
        }
        if low < place {
            self.low[node] = Some(low);
            return low;
        }
        let mut component = self.open.split_off(place);
        for &member in &component {
            self.low[member] = Some(PLACED);
        }
        if component.len() > 1 || successors.contains(&node) {
            sort_by(&mut component, &usize::cmp);
            self.found.push(component);
        }
        PLACED
    }
}
