//! What `lazy` must evaluate before it can try an arm.
//!
//! The pattern comes first, left to right. Then each variable that is compared, or that a clause, a
//! call or Rust code reads, is brought to normal form. But `where p = x` evaluates `x` only as far
//! as `p` goes.

use quote::ToTokens;
use strew_base::sorted::{Map, Set};

use crate::ir::{
    Arm, Clause, Demand, Item, Needs, Pattern, Program, Shape, Value, VariableId, Way, words,
};

/// The way down to a position: at each level, a pattern one level deep and which of its parts.
type Path = Vec<(Pattern, usize)>;

struct Finder<'p> {
    program: &'p Program,
    /// Whether the arm was written in another block, where its Rust constants have their meaning.
    is_foreign: bool,
    /// Where each variable that holds terms is bound.
    places: Map<VariableId, Path>,
    /// What has to be normal once the pattern has matched.
    compared: Vec<Demand>,
    /// Whether the demands are met just when the arm matches.
    is_exact: bool,
}

pub fn needs(program: &Program, arm: &Arm, alternatives: &[Pattern], is_foreign: bool) -> Needs {
    let is_exact = arm.clauses.is_empty();
    let mut finder =
        Finder { program, is_foreign, places: Map::new(), compared: Vec::new(), is_exact };
    let mut ways: Vec<Way> = Vec::new();
    for pattern in alternatives {
        ways.push(finder.way(arm, pattern));
    }
    if !finder.is_exact && arm.has_choices() {
        for way in &mut ways {
            way.result = None;
        }
    }
    Needs { takes_all: !finder.is_exact && ways.len() > 1, ways }
}

/// The demand on the root that makes `demand` at the end of the path.
fn at(path: &Path, mut demand: Demand) -> Demand {
    for (level, part) in path.iter().rev() {
        let mut parts = vec![Demand::Nothing; level.children().len()];
        parts[*part] = demand;
        demand = Demand::Open(level.clone(), parts);
    }
    demand
}

impl Finder<'_> {
    fn way(&mut self, arm: &Arm, pattern: &Pattern) -> Way {
        self.places = Map::new();
        let mut demands: Vec<Demand> = vec![self.demand(pattern, &arm.subject, &Path::new())];
        demands.append(&mut self.compared);
        for clause in &arm.clauses {
            if let Clause::Match { pattern, strategy: None, value } = clause
                && let Some(path) = self.place_of(value).cloned()
            {
                demands.push(at(&path, self.demand(pattern, &value.shape, &path)));
                demands.append(&mut self.compared);
            } else {
                self.add_normal(&self.program.clause_uses(clause), &mut demands);
            }
        }
        self.add_normal(&self.program.inspected_by(&arm.result), &mut demands);
        let result = match self.place_of(&arm.result) {
            Some(path) if !path.is_empty() => Some(at(path, Demand::Result)),
            _ => None,
        };
        Way { demands, result }
    }

    /// Where the value is in the matched term, if it is just a variable.
    fn place_of(&self, value: &Value) -> Option<&Path> {
        self.places.get(&value.template.as_variable()?)
    }

    fn add_normal(&self, variables: &Set<VariableId>, demands: &mut Vec<Demand>) {
        for variable in variables {
            if let Some(path) = self.places.get(variable) {
                demands.push(at(path, Demand::Normal));
            }
        }
    }

    /// Leaves the test to the arm itself, once the value and what it is compared with are normal.
    fn leave_to_arm(&mut self, pattern: &Pattern, shape: &Shape, path: &Path) -> Demand {
        self.is_exact = false;
        pattern.for_each(&mut |part| {
            if let Pattern::Same(variable, _) = part
                && let Some(earlier) = self.places.get(variable)
            {
                self.compared.push(at(earlier, Demand::Normal));
            }
        });
        if shape.holds_sort() {
            self.compared.push(at(path, Demand::Normal));
        }
        Demand::Nothing
    }

    fn demand(&mut self, pattern: &Pattern, shape: &Shape, path: &Path) -> Demand {
        match pattern {
            Pattern::Any => Demand::Nothing,
            Pattern::Bind(variable, inner) => {
                if shape.holds_sort() {
                    self.places.insert(*variable, path.clone());
                }
                self.demand(inner, shape, path)
            }
            Pattern::Same(variable, inner) => {
                self.leave_to_arm(&Pattern::Same(*variable, Box::new(Pattern::Any)), shape, path);
                self.demand(inner, shape, path)
            }
            _ if !shape.holds_sort() => {
                if pattern.any(&|part| self.needs_arm(part)) {
                    return self.leave_to_arm(pattern, shape, path);
                }
                Demand::Test(pattern.clone())
            }
            Pattern::Or { .. } | Pattern::Not(_) => self.either(pattern, shape, path),
            Pattern::List(items) if Item::count_many(items) > 1 => {
                self.leave_to_arm(pattern, shape, path)
            }
            _ => self.open(pattern, shape, path),
        }
    }

    /// Whether this part of a pattern on a leaf can be tested only where the arm is compiled.
    fn needs_arm(&self, part: &Pattern) -> bool {
        match part {
            Pattern::Constant(rust) | Pattern::Rust(rust, _) => {
                self.is_foreign && !words(rust.pattern.to_token_stream()).is_empty()
            }
            other => matches!(other, Pattern::Same(..)),
        }
    }

    /// A `|` or a `!`. It is a demand only if its parts are exact and bind nothing.
    fn either(&mut self, pattern: &Pattern, shape: &Shape, path: &Path) -> Demand {
        let was_exact = std::mem::replace(&mut self.is_exact, true);
        let compared_before = self.compared.len();
        let mut parts: Vec<Demand> = Vec::new();
        for part in pattern.children() {
            parts.push(self.demand(part, shape, path));
        }
        let parts_are_exact = std::mem::replace(&mut self.is_exact, was_exact);
        let bound = pattern.bound();
        if !parts_are_exact || !bound.is_empty() {
            self.compared.truncate(compared_before);
            for variable in &bound {
                self.places.remove(variable);
            }
            return self.leave_to_arm(pattern, shape, path);
        }
        match pattern {
            Pattern::Not(_) => Demand::Not(Box::new(parts.remove(0))),
            _ => Demand::Any(parts),
        }
    }

    /// Demands the pattern's outermost level, and then each of its parts.
    fn open(&mut self, pattern: &Pattern, shape: &Shape, path: &Path) -> Demand {
        let mut level = pattern.clone();
        for part in level.children_mut() {
            *part = Pattern::Any;
        }
        let shapes = self.program.shapes_below(pattern, shape);
        let mut parts: Vec<Demand> = Vec::new();
        for (index, part) in pattern.children().iter().enumerate() {
            let mut below = path.clone();
            below.push((level.clone(), index));
            parts.push(self.demand(part, &shapes[index], &below));
        }
        Demand::Open(level, parts)
    }
}
