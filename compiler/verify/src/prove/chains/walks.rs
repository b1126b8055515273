//! The calls that traversals and evaluation orders make on children.

use super::call_graph::{CallGraph, Context, Path, Source};
use crate::ir::{ConstructorId, Leaf, Shape};
use crate::plan::{Edge, NodeId, Visit, Walk};
use crate::sorted::Set;
use crate::symbolic::{Case, Lists, Meaning};
use crate::trs::Term;

/// What is done with the paths to a child, and the edge that visits it.
type AtChild<'a, 'c> = &'a mut dyn FnMut(&mut CallGraph<'c>, &Edge, Vec<Path>);

impl<'c> CallGraph<'c> {
    pub(super) fn walk(&mut self, node: NodeId, walk: &Walk, paths: Vec<Path>) -> Vec<Path> {
        let mut paths = self.composable(&paths, walk.cases.len(), &self.shape_of(node));
        for (id, visits) in &walk.cases {
            self.children(*id, visits, &paths, &mut |this, edge, paths| {
                this.flow(edge.node, paths);
            });
        }
        if let [(id, _)] = walk.cases[..]
            && !walk.others_succeed
        {
            let pattern = self.terms.any_node(id, "x");
            paths = self.extend(&paths, &Case::keeping(pattern), &[]);
        }
        self.out_of_sight(node, paths)
    }

    /// An order may evaluate children, and try arms, at any time and in any state.
    pub(super) fn evaluate(&mut self, node: NodeId, arms: &[NodeId], paths: Vec<Path>) {
        let program = self.terms.program;
        let context = Context { sources: Set::of(Source::Node(node)), firing: None };
        let Some(turn) = self.cut(paths, &context, &Shape::Leaf(Leaf::unknown())).pop() else {
            return;
        };
        let mut next: Vec<Path> = Vec::new();
        for sort in program.reachable_sorts([self.plan.nodes[node].sort]) {
            let any = vec![self.any_term(turn.from, &Shape::Sort(sort))];
            for &arm in arms {
                if self.plan.nodes[arm].sort == sort {
                    next.append(&mut self.flow(arm, any.clone()));
                }
            }
            for &id in &program.sorts[sort].constructors {
                let mut visits: Vec<Visit> = Vec::new();
                for field in &program.constructors[id].fields {
                    visits.push(Visit::every(&field.shape, &mut |_| Edge::passing_all(node, 0)));
                }
                self.children(id, &visits, &any, &mut |_, _, mut paths| next.append(&mut paths));
            }
        }
        self.add_hops(next, turn.from, &context);
    }

    fn children(
        &mut self,
        id: ConstructorId,
        visits: &[Visit],
        paths: &[Path],
        then: AtChild<'_, 'c>,
    ) {
        let constructor = &self.terms.program.constructors[id];
        let pattern = self.terms.any_node(id, "x");
        for (index, field) in constructor.visible_fields() {
            if visits[index].is_skip() {
                continue;
            }
            let part = pattern.arguments()[constructor.visible_place(index)].clone();
            let inside = self.extend(paths, &Case::new(pattern.clone(), part), &[]);
            self.descend(&visits[index], &field.shape, inside, then);
        }
    }

    /// Gives `then` the paths to each child in a value.
    fn descend(&mut self, visit: &Visit, shape: &Shape, paths: Vec<Path>, then: AtChild<'_, 'c>) {
        if let Visit::Child(edge) = visit {
            return then(self, edge, paths);
        }
        let shape = shape.core();
        let mut paths = self.composable(&paths, 1, shape);
        let parts = self.terms.variable_for_each("x", shape.parts());
        let pattern = match shape {
            Shape::Tuple(_) => self.terms.apply(Meaning::Tuple, parts.clone()),
            Shape::Option(_) => self.terms.apply(Meaning::Some, parts.clone()),
            Shape::List(..) => self.any_item(&mut paths, shape, parts[0].clone()),
            _ => return,
        };
        for (place, visit) in visit.parts().iter().enumerate() {
            if visit.is_skip() {
                continue;
            }
            // A list has several visits for its one part.
            let place = place % parts.len();
            let inside =
                self.extend(&paths, &Case::new(pattern.clone(), parts[place].clone()), &[]);
            self.descend(visit, &shape.parts()[place], inside, then);
        }
    }

    /// A pattern in which `item` can be any item of the list. For a linked list, the paths are
    /// first led to a point that may drop items from its front.
    fn any_item(&mut self, paths: &mut Vec<Path>, shape: &Shape, item: Term) -> Term {
        let before = self.terms.variable("x", shape);
        let after = self.terms.variable("x", shape);
        if self.lists == Lists::Joined {
            let single = self.terms.apply(Meaning::Single, vec![item]);
            let rest = self.terms.apply(Meaning::Join, vec![single, after]);
            return self.terms.apply(Meaning::Join, vec![before, rest]);
        }
        *paths = self.cut(std::mem::take(paths), &Context::default(), shape);
        let pattern = self.terms.apply(Meaning::Cons, vec![item, after.clone()]);
        let rests = self.extend(paths, &Case::new(pattern.clone(), after), &[]);
        if let [only] = &paths[..] {
            self.add_hops(rests, only.from, &Context::default());
        }
        pattern
    }
}
