//! Visits the children of a term that a right-hand side has just built, by what is known of each.

use strew_base::collect::CollectVec;

use super::node::{Edge, Visit};
use crate::ir::{Item, Shape, SortId, Template};

pub trait Follower {
    /// What is done to an instance of `template`, if anything.
    fn child(&mut self, template: &Template, sort: SortId) -> Option<Edge>;

    /// What is done to a term of which nothing is known.
    fn whole(&mut self, sort: SortId) -> Edge;

    /// Whether nothing is done to any part of these templates, if their places cannot be told
    /// apart.
    fn skips(&self, templates: &[&Template]) -> bool;

    fn visit(&mut self, template: &Template, shape: &Shape) -> Visit {
        match (template, shape.core()) {
            _ if !shape.holds_sort() => Visit::Skip,
            (_, &Shape::Sort(sort)) => self.child(template, sort).map_or(Visit::Skip, Visit::Child),
            (Template::Option(inner), Shape::Option(item)) => inner
                .as_ref()
                .map_or(Visit::Skip, |inner| Visit::each_item(self.visit(inner, item))),
            (Template::Tuple(items), Shape::Tuple(shapes)) => Visit::Tuple(
                items.iter().zip(shapes).map(|(item, shape)| self.visit(item, shape)).collect_vec(),
            ),
            (Template::List(items), Shape::List(_, shape)) => {
                let between = Item::between_splices(items);
                let mut visit_each = |items: &[Item<Template>]| {
                    let mut visits: Vec<Visit> = Vec::new();
                    for item in items {
                        visits.push(self.visit(item.inner(), shape));
                    }
                    visits
                };
                let front = visit_each(&items[..between.start]);
                let back = visit_each(&items[between.end..]);
                let middle: Vec<&Template> = items[between].iter().map(Item::inner).collect_vec();
                Visit::Items { front, middle: Box::new(self.visit_unknown(&middle, shape)), back }
            }
            _ => self.visit_unknown(&[template], shape),
        }
    }

    fn visit_unknown(&mut self, templates: &[&Template], shape: &Shape) -> Visit {
        if templates.is_empty() || self.skips(templates) {
            Visit::Skip
        } else {
            Visit::every(shape, &mut |sort| self.whole(sort))
        }
    }
}
