//! What `lazy` must evaluate before it can try an arm.
//!
//! The pattern comes first, left to right. Then each variable that is compared, or that a clause, a
//! call or Rust code reads, is brought to normal form; `where p = x` evaluates `x` only as far as `p` goes.

use std::collections::BTreeMap;

use quote::ToTokens;

use crate::ir::{Arm, Clause, Demand, Needs, Pattern, Program, Shape, VariableId, Way, words};

/// The openings that lead to a position, each with the part to go on in.
type Path = Vec<(Pattern, usize)>;

struct Finder<'p> {
    program: &'p Program,
    /// Whether the arm was written in another block, where its Rust constants have their meaning.
    is_foreign: bool,
    places: BTreeMap<VariableId, Path>,
    /// What has to be normal once the pattern has matched.
    compared: Vec<Demand>,
    /// Whether the demands are met just when the arm matches.
    is_exact: bool,
}

pub fn needs(program: &Program, arm: &Arm, alternatives: &[Pattern], is_foreign: bool) -> Needs {
    let mut finder = Finder {
        program,
        is_foreign,
        places: BTreeMap::new(),
        compared: Vec::new(),
        is_exact: arm.clauses.is_empty(),
    };
    let mut ways: Vec<Way> = alternatives.iter().map(|pattern| finder.way(arm, pattern)).collect();
    if !finder.is_exact && arm.has_choices() {
        ways.iter_mut().for_each(|way| way.result = None);
    }
    Needs { takes_all: !finder.is_exact && ways.len() > 1, ways }
}

fn at(path: &Path, demand: Demand) -> Demand {
    path.iter().rfold(demand, |inner, (opening, part)| {
        let mut parts = vec![Demand::Nothing; opening.children().len()];
        parts[*part] = inner;
        Demand::Open(opening.clone(), parts)
    })
}

impl Finder<'_> {
    fn way(&mut self, arm: &Arm, pattern: &Pattern) -> Way {
        self.places.clear();
        let mut demands: Vec<Demand> = vec![self.demand(pattern, &arm.subject, &Path::new())];
        demands.append(&mut self.compared);
        for clause in &arm.clauses {
            if let Clause::Match { pattern, strategy: None, value } = clause
                && let Some(path) = value
                    .template
                    .as_variable()
                    .and_then(|variable| self.places.get(&variable))
                    .cloned()
            {
                demands.push(at(&path, self.demand(pattern, &value.shape, &path)));
                demands.append(&mut self.compared);
            } else {
                demands.extend(self.normal(self.program.clause_uses(clause)));
            }
        }
        demands.extend(self.normal(self.program.inspected_by(&arm.result)));
        let result = arm
            .result
            .template
            .as_variable()
            .and_then(|variable| self.places.get(&variable))
            .filter(|path| !path.is_empty());
        Way { demands, result: result.map(|path| at(path, Demand::Result)) }
    }

    fn normal(&self, variables: impl IntoIterator<Item = VariableId>) -> Vec<Demand> {
        variables
            .into_iter()
            .filter_map(|variable| self.places.get(&variable))
            .map(|path| at(path, Demand::Normal))
            .collect()
    }

    /// Leaves the test to the arm itself, once the value and what it is compared with are normal.
    fn leave_to_arm(&mut self, pattern: &Pattern, shape: &Shape, path: &Path) -> Demand {
        self.is_exact = false;
        pattern.for_each(&mut |part| {
            if let Pattern::Same(variable, _) = part {
                let normal = self.normal([*variable]);
                self.compared.extend(normal);
            }
        });
        self.compared.extend(shape.holds_sort().then(|| at(path, Demand::Normal)));
        Demand::Nothing
    }

    fn demand(&mut self, pattern: &Pattern, shape: &Shape, path: &Path) -> Demand {
        let compares = || pattern.any(&|part| matches!(part, Pattern::Same(..)));
        match pattern {
            Pattern::Any => Demand::Nothing,
            Pattern::Bind(variable, inner) => {
                self.places.extend(shape.holds_sort().then(|| (*variable, path.clone())));
                self.demand(inner, shape, path)
            }
            Pattern::Same(variable, inner) => {
                self.leave_to_arm(&Pattern::Same(*variable, Box::new(Pattern::Any)), shape, path);
                self.demand(inner, shape, path)
            }
            _ if !shape.holds_sort() => {
                let names_constant = self.is_foreign && pattern.any(&|part| matches!(part, Pattern::Constant(rust) | Pattern::Rust(rust, _) if !words(rust.pattern.to_token_stream()).is_empty()));
                if compares() || names_constant {
                    self.leave_to_arm(pattern, shape, path)
                } else {
                    Demand::Test(pattern.clone())
                }
            }
            Pattern::Or { .. } | Pattern::Not(_) => {
                let (was_exact, compared) =
                    (std::mem::replace(&mut self.is_exact, true), self.compared.len());
                let mut parts: Vec<Demand> = pattern
                    .children()
                    .into_iter()
                    .map(|part| self.demand(part, shape, path))
                    .collect();
                if !std::mem::replace(&mut self.is_exact, was_exact) || !pattern.bound().is_empty()
                {
                    self.compared.truncate(compared);
                    pattern.bound().iter().for_each(|variable| _ = self.places.remove(variable));
                    return self.leave_to_arm(pattern, shape, path);
                }
                if matches!(pattern, Pattern::Not(_)) {
                    Demand::Not(Box::new(parts.remove(0)))
                } else {
                    Demand::Any(parts)
                }
            }
            Pattern::List(items) if items.iter().filter(|item| item.is_many()).count() > 1 => {
                self.leave_to_arm(pattern, shape, path)
            }
            _ => {
                let mut opening = pattern.clone();
                opening.children_mut().into_iter().for_each(|part| *part = Pattern::Any);
                let parts = pattern
                    .children()
                    .into_iter()
                    .zip(self.program.shapes_below(pattern, shape))
                    .enumerate();
                let parts = parts
                    .map(|(index, (part, shape))| {
                        self.demand(
                            part,
                            &shape,
                            &[&path[..], &[(opening.clone(), index)]].concat(),
                        )
                    })
                    .collect();
                Demand::Open(opening, parts)
            }
        }
    }
}
