//! The calls that traversals and evaluation orders make on children.

use super::{Arc, Chains, Context, Path};
use crate::ir::{ConstructorId, Leaf, Shape};
use crate::plan::{Edge, NodeId, Visit, Walk};
use crate::sorted::Set;
use crate::symbolic::{Case, Head, Lists};
use crate::trs::Term;

impl Chains<'_> {
    pub(super) fn walk(&mut self, node: NodeId, walk: &Walk, paths: Vec<Path>) -> Vec<Path> {
        let mut paths =
            self.composable(&paths, walk.cases.len(), &Shape::Sort(self.plan.nodes[node].sort));
        for (id, visits) in &walk.cases {
            self.children(*id, visits, &paths);
        }
        if let ([(id, _)], false) = (&walk.cases[..], walk.others_succeed) {
            let pattern = self.any_node(*id);
            paths = self.extend(&paths, &Case::new(pattern.clone(), pattern), None);
        }
        self.out_of_sight(node, paths)
    }

    /// An order may evaluate children, and try arms, at any time and in any state.
    pub(super) fn evaluate(
        &mut self,
        node: NodeId,
        arms: Vec<&Edge>,
        paths: Vec<Path>,
    ) -> Vec<Path> {
        let program = self.terms.program;
        let plan = self.plan;
        let context = Context { sources: Set::of(super::Source::Node(node)), firing: None };
        let any = Shape::Leaf(Leaf::unknown());
        let Some(to) = self.cut(paths, &context, &any).first().map(|path| path.from) else {
            return Vec::new();
        };
        let mut next: Vec<Path> = Vec::new();
        for sort in program.reachable_sorts([plan.nodes[node].sort]) {
            let path = self.any_term(to, &Shape::Sort(sort));
            for arm in arms.iter().filter(|arm| plan.nodes[arm.node].sort == sort) {
                next.extend(self.flow(arm.node, vec![path.clone()]));
            }
            for (id, constructor) in program.constructors_of(sort) {
                let pattern = self.any_node(id);
                for ((_, field), part) in constructor
                    .visible_fields()
                    .zip(pattern.arguments())
                    .filter(|((_, field), _)| field.shape.holds_sort())
                {
                    let inside = self.extend(
                        std::slice::from_ref(&path),
                        &Case::new(pattern.clone(), part.clone()),
                        None,
                    );
                    let visit = Visit::every(&field.shape, &mut |_| Edge::passing_all(node, 0));
                    self.descend(&visit, &field.shape, inside, &mut |_, _, paths| {
                        next.extend(paths)
                    });
                }
            }
        }
        self.arcs.extend(next.into_iter().map(|path| Arc { path, to, context: context.clone() }));
        Vec::new()
    }

    fn any_node(&mut self, id: ConstructorId) -> Term {
        let fields = self.terms.program.constructors[id]
            .visible_fields()
            .map(|(_, field)| &field.shape)
            .collect::<Vec<&Shape>>();
        let parts = fields.into_iter().map(|shape| self.terms.variable("x", shape)).collect();
        self.terms.apply(Head::Constructor(id), parts)
    }

    fn children(&mut self, id: ConstructorId, visits: &[Visit], paths: &[Path]) {
        let constructor = &self.terms.program.constructors[id];
        let pattern = self.any_node(id);
        for ((index, field), part) in constructor
            .visible_fields()
            .zip(pattern.arguments())
            .filter(|((index, _), _)| !visits[*index].is_skip())
        {
            let inside = self.extend(paths, &Case::new(pattern.clone(), part.clone()), None);
            self.descend(&visits[index], &field.shape, inside, &mut |this, edge, paths| {
                _ = this.flow(edge.node, paths)
            });
        }
    }

    /// Gives `then` the paths to each child in a value.
    fn descend(
        &mut self,
        visit: &Visit,
        shape: &Shape,
        paths: Vec<Path>,
        then: &mut dyn FnMut(&mut Self, &Edge, Vec<Path>),
    ) {
        if let Visit::Child(edge) = visit {
            return then(self, edge, paths);
        }
        let (shape, paths) = (shape.core(), self.composable(&paths, 1, shape));
        let parts: Vec<Term> =
            shape.parts().iter().map(|part| self.terms.variable("x", part)).collect();
        let (paths, pattern) = match shape {
            Shape::Tuple(_) => (paths, self.terms.apply(Head::Tuple, parts.clone())),
            Shape::Option(_) => (paths, self.terms.apply(Head::Some, parts.clone())),
            Shape::List(..) => self.any_item(paths, shape, parts[0].clone()),
            _ => return,
        };
        for (visit, (part, shape)) in visit
            .parts()
            .into_iter()
            .zip(parts.iter().zip(shape.parts()).cycle())
            .filter(|(visit, _)| !visit.is_skip())
        {
            let inside = self.extend(&paths, &Case::new(pattern.clone(), part.clone()), None);
            self.descend(visit, shape, inside, then);
        }
    }

    /// Paths and a pattern by which `item` can be any item of the list.
    fn any_item(&mut self, paths: Vec<Path>, shape: &Shape, item: Term) -> (Vec<Path>, Term) {
        let [before, after] = [(); 2].map(|()| self.terms.variable("x", shape));
        if self.lists == Lists::Joined {
            let single = self.terms.apply(Head::Single, vec![item]);
            let rest = self.terms.apply(Head::Join, vec![single, after]);
            return (paths, self.terms.apply(Head::Join, vec![before, rest]));
        }
        let paths = self.cut(paths, &Context::default(), shape);
        let pattern = self.terms.apply(Head::Cons, vec![item, after.clone()]);
        let rests = self.extend(&paths, &Case::new(pattern.clone(), after), None);
        self.arcs.extend(rests.into_iter().map(|path| Arc {
            to: path.from,
            path,
            context: Context::default(),
        }));
        (paths, pattern)
    }
}
