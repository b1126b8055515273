//! Random well-sorted patterns.

use super::Generator;
use super::signature::{Constructor, Type};
use super::spelling::either;

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    /// Without its outer pointers. A segment counts as a `Vec`.
    pub ty: Type,
}

/// The variables of the pattern being generated.
#[derive(Default)]
pub struct Binder {
    pub bound: Vec<Variable>,
    /// Bound by an earlier alternative, and so worth binding in this one.
    wanted: Vec<Variable>,
    is_negated: bool,
}

impl Generator {
    pub fn variable_of(&mut self, ty: &Type, variables: &[Variable]) -> Option<String> {
        let fitting = variables
            .iter()
            .filter(|variable| variable.ty.without_pointers() == ty.without_pointers());
        self.pick(&fitting.map(|variable| variable.name.clone()).collect::<Vec<String>>())
    }

    pub fn new_variable(&mut self, ty: &Type, binder: &mut Binder) -> String {
        let variable = match binder.wanted.iter().position(|wanted| wanted.ty == *ty.core()) {
            Some(index) => binder.wanted.remove(index),
            None => Variable { name: self.fresh("v"), ty: ty.core().clone() },
        };
        binder.bound.push(variable.clone());
        variable.name
    }

    fn variable(&mut self, ty: &Type, binder: &mut Binder) -> String {
        match self.variable_of(ty, &binder.bound) {
            Some(repeated) if binder.is_negated || self.chance(15) => repeated,
            _ if binder.is_negated => "_".to_owned(),
            _ => self.new_variable(ty, binder),
        }
    }

    pub fn pattern(&mut self, ty: &Type, depth: usize, binder: &mut Binder) -> String {
        match self.rng.u8(..20) {
            0 | 1 => "_".to_owned(),
            _ if depth == 0 || matches!(ty, Type::Each(_)) => self.variable(ty, binder),
            2..=10 => self.variable(ty, binder),
            // An `ac` node inside another cannot be named.
            11 if !self.signature.has_axioms() => {
                format!("{} @ {}", self.variable(ty, binder), self.structure(ty, depth, binder))
                    .replace("_ @ ", "")
            }
            12 | 13 => self.alternatives(ty, depth, binder, false),
            14 => format!(
                "!{}",
                self.structure(
                    ty,
                    depth,
                    &mut Binder {
                        bound: binder.bound.clone(),
                        wanted: Vec::new(),
                        is_negated: true
                    }
                )
            ),
            15 if matches!(ty.core(), Type::Sort(sort) if self.signature.is_wrapper(*sort)) => {
                format!("Sort0 {{ f0: {} }}", self.pattern(&Type::Sort(1), depth, binder))
            }
            _ => self.structure(ty, depth, binder),
        }
    }

    pub fn alternatives(
        &mut self,
        ty: &Type,
        depth: usize,
        binder: &mut Binder,
        at_root: bool,
    ) -> String {
        let start = binder.bound.len();
        let first = self.structure(ty, depth, binder);
        let mut inner = Binder {
            wanted: binder.bound.split_off(start),
            bound: binder.bound.clone(),
            is_negated: binder.is_negated,
        };
        let offered = inner.wanted.clone();
        let second = if at_root || self.chance(70) {
            self.structure(ty, depth, &mut inner)
        } else {
            self.pattern(ty, depth - 1, &mut inner)
        };
        binder.bound.extend(
            offered
                .into_iter()
                .filter(|variable| inner.bound.iter().any(|own| own.name == variable.name)),
        );
        format!("({first} | {second})")
    }

    pub fn structure(&mut self, ty: &Type, depth: usize, binder: &mut Binder) -> String {
        let mut part = |this: &mut Self, ty: &Type| this.pattern(ty, depth - 1, binder);
        match ty.core() {
            Type::Sort(sort) => {
                let signature = self.signature.clone();
                let constructor: &Constructor = self.choose(&signature.heads(*sort));
                let parts: Vec<String> = self.field_patterns(constructor, depth, binder);
                self.node(*sort, &constructor.applied(&parts))
            }
            Type::Leaf("i64") if self.chance(25) => "(1..=2)".to_owned(),
            Type::Leaf(name) => self.literal(name),
            Type::Option(_) if self.chance(30) => "None".to_owned(),
            Type::Option(item) => format!("Some({})", part(self, item)),
            Type::Pair(items) => format!("({}, {})", part(self, &items[0]), part(self, &items[1])),
            Type::Array(item) if self.chance(60) => {
                format!("[{}, {}]", part(self, item), part(self, item))
            }
            Type::Vec(item) | Type::Array(item) => {
                let count =
                    if matches!(ty.core(), Type::Array(_)) { 2 } else { self.rng.usize(..=3) };
                let items = (0..count).map(|_| match self.rng.u8(..5) {
                    0 | 1 => {
                        self.pattern(item, depth - usize::from(self.signature.has_axioms()), binder)
                    }
                    2 => "..".to_owned(),
                    _ => format!("{} @ ..", self.variable(&Type::Vec(item.clone()), binder))
                        .replace("_ @ ", ""),
                });
                format!("[{}]", items.collect::<Vec<String>>().join(", "))
            }
            Type::Each(_) | Type::Pointer(..) => "_".to_owned(),
        }
    }

    pub fn field_patterns(
        &mut self,
        constructor: &Constructor,
        depth: usize,
        binder: &mut Binder,
    ) -> Vec<String> {
        if let (Some(_), [list]) = (constructor.axioms, &constructor.fields[..]) {
            return vec![self.structure(list, depth, binder)];
        }
        // A variant and the node that it wraps count as one level.
        let is_wrapping: bool = constructor.payload().is_some() && self.chance(70);
        let below: usize = if is_wrapping { depth } else { depth - 1 };
        constructor.fields.iter().map(|field| self.pattern(field, below, binder)).collect()
    }

    /// A pattern with a constructor at its root, and a variable of the same sort below that.
    pub fn with_part(&mut self, sort: usize, binder: &mut Binder) -> Option<(String, String)> {
        let ty = Type::Sort(sort);
        for _ in 0..20 {
            let mut own = Binder::default();
            let pattern: String = self.structure(&ty, 2, &mut own);
            if let Some(part) = self.variable_of(&ty, &own.bound) {
                binder.bound.extend(own.bound);
                return Some((pattern, part));
            }
        }
        None
    }

    /// A pattern or term of the sort, from one that starts with one of its `heads`.
    pub fn node(&mut self, sort: usize, head: &str) -> String {
        if !self.signature.is_wrapper(sort) {
            return head.to_owned();
        }
        if self.names_wrapper {
            return format!("Sort0 {{ f0: {head} }}");
        }
        format!("{}{head}{}", either("", "Sort0 { f0: "), either("", " }"))
    }

    /// Generates with the wrapper named, where nothing else tells it from its kind.
    pub fn naming_wrapper<T>(&mut self, names: bool, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer: bool = std::mem::replace(&mut self.names_wrapper, names);
        let generated: T = generate(self);
        self.names_wrapper = outer;
        generated
    }

    pub fn literal(&mut self, leaf: &str) -> String {
        let choices: &[&str] = match leaf {
            "i64" | "T" => &["0", "1", "2"],
            "bool" => &["false", "true"],
            "f64" => &["0.0", "-0.0", "1.5"],
            _ => &["\"x\"", "\"y\""],
        };
        choices[self.rng.usize(..choices.len())].to_owned()
    }
}
