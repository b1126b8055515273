//! The order in which a term's Rust code and calls run: as written, and a call after its arguments.

use strew_base::sorted::sort_by;

use super::{Item, Program, Shape, Template, Value};

/// One piece of Rust code, or one call, in a term to build.
pub struct Step<'t> {
    pub template: &'t Template,
    /// The shape of its position.
    pub shape: Shape,
    /// The child to take at each level, from the root of the term down to it.
    pub path: Vec<usize>,
    /// How many steps its arguments hold. They come just before it.
    pub nested: usize,
}

/// Where a step is written: the place of each argument or field on the way down to it. Steps run in
/// the order of these. That is not the order of the fields, if those are named or an alias is used.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Turn(Vec<usize>);

impl Turn {
    /// The turn after everything that is written inside this place.
    pub fn after(place: &[usize]) -> Turn {
        Turn([place, &[usize::MAX]].concat())
    }
}

impl Program {
    /// The value's steps, in the order in which they run.
    pub fn steps<'t>(&self, value: &'t Value) -> Vec<Step<'t>> {
        let mut steps: Vec<Step<'t>> = Vec::new();
        self.collect_steps(&value.template, &value.shape, &mut Vec::new(), &mut steps);
        sort_by(&mut steps, &|a, b| self.turn(a.template).cmp(&self.turn(b.template)));
        steps
    }

    fn turn<'t>(&'t self, template: &'t Template) -> Option<&'t Turn> {
        match template {
            Template::Rust(code, _) => Some(&self.code[*code].turn),
            Template::Call(call) => Some(&call.turn),
            _ => None,
        }
    }

    fn collect_steps<'t>(
        &self,
        template: &'t Template,
        shape: &Shape,
        path: &mut Vec<usize>,
        steps: &mut Vec<Step<'t>>,
    ) {
        let before = steps.len();
        let shapes = self.shapes_within(template, shape);
        for (index, (child, shape)) in template.children().into_iter().zip(&shapes).enumerate() {
            path.push(index);
            self.collect_steps(child, shape, path, steps);
            path.pop();
        }
        if self.turn(template).is_some() {
            let nested = steps.len() - before;
            steps.push(Step { template, shape: shape.clone(), path: path.clone(), nested });
        }
    }

    /// The shape of each child of `template`, if that stands at a position of `shape`.
    fn shapes_within(&self, template: &Template, shape: &Shape) -> Vec<Shape> {
        let parts = shape.core().parts();
        match template {
            Template::Node(id, ..) => self.constructors[*id].field_shapes(),
            Template::Call(call) => self.functions[call.function].parameters.clone(),
            Template::List(items) => Item::shapes(items, &parts[0]),
            Template::Option(_) | Template::Tuple(_) => parts.to_vec(),
            Template::Rejoin(..) => vec![shape.clone()],
            Template::Variable(..)
            | Template::Rust(..)
            | Template::RootMeta(..)
            | Template::Default(_) => Vec::new(),
        }
    }
}
