//! Which `comm` and `ac` nodes of a pattern need their axioms, and the cheap way to match them.
//!
//! In `Add(x, y) => ..` the operands' order cannot decide whether the arm matches, so the node is
//! matched like any other.

use strew_base::sorted::{Map, Set};

use super::alternatives::has_variable;
use crate::ir::{Axioms, Clause, Item, Pattern, Program, VariableId};

/// The most parts that a pattern may have once both orders of each `comm` node are written out.
const EXPANDED_SIZE: usize = 200;

/// What is known of the variables of one pattern.
pub struct Relevance {
    /// How often the pattern has each variable.
    pub mentions: Map<VariableId, usize>,
    /// The variables whose values can affect whether, or how often, the arm matches.
    tested: Set<VariableId>,
}

impl Relevance {
    /// `later` are the arm's clauses after the pattern. Under `is_nondet`, every match counts.
    pub fn new(
        program: &Program,
        pattern: &Pattern,
        later: &[Clause],
        is_nondet: bool,
    ) -> Relevance {
        let mut mentions: Map<VariableId, usize> = Map::new();
        let mut tested: Set<VariableId> = Set::new();
        pattern.for_each(&mut |part| {
            if let Pattern::Bind(variable, _) | Pattern::Same(variable, _) = *part {
                *mentions.get_or_insert(variable, 0) += 1;
                if is_nondet || matches!(part, Pattern::Same(..)) {
                    tested.insert(variable);
                }
            }
        });
        for clause in later {
            tested.extend(program.clause_uses(clause));
        }
        Relevance { mentions, tested }
    }

    /// The axioms of the pattern's root, if it needs them.
    pub fn of(&self, program: &Program, pattern: &Pattern) -> Option<Axioms> {
        let Pattern::Node(id, fields) = pattern else { return None };
        let constructor = &program.constructors[*id];
        let axioms = constructor.axioms?;
        let takes_anything = match constructor.only_field() {
            Some((index, _)) => match fields[index].unbound() {
                Pattern::List(items) => matches!(items[..], [Item::Many(Pattern::Any)]),
                other => matches!(other, Pattern::Any),
            },
            None => {
                constructor.visible_indices().iter().all(|&index| self.is_loose(&fields[index]))
            }
        };
        (!takes_anything).then_some(axioms)
    }

    /// Whether the pattern is `_`, or a variable that nothing tests.
    fn is_loose(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Bind(variable, inner) => {
                !self.tested.contains(variable) && matches!(**inner, Pattern::Any)
            }
            other => matches!(other, Pattern::Any),
        }
    }

    pub fn anywhere_in(&self, program: &Program, pattern: &Pattern) -> bool {
        pattern.any(&|part| self.of(program, part).is_some())
    }

    /// Whether the pattern means the same with its parts in any order, and stays small.
    pub fn is_expandable(&self, program: &Program, pattern: &Pattern) -> bool {
        self.expanded_size(program, pattern) <= EXPANDED_SIZE
            && !pattern.any(&|part| self.depends_on_order(program, part))
    }

    fn depends_on_order(&self, program: &Program, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Not(inner) => has_variable(inner),
            Pattern::Or { binds, .. } => pattern.any(&|part| match part {
                Pattern::Bind(variable, _) | Pattern::Same(variable, _) => {
                    !binds.contains(variable)
                }
                _ => false,
            }),
            other => self.of(program, other) == Some(Axioms::Ac),
        }
    }

    fn expanded_size(&self, program: &Program, pattern: &Pattern) -> usize {
        let mut size: usize = 1;
        for child in pattern.children() {
            size = size.saturating_add(self.expanded_size(program, child));
        }
        if self.of(program, pattern).is_some() { size.saturating_mul(2) } else { size }
    }

    /// Writes `Add(p, q)` as `Add(p, q) | Add(q, p)`, throughout the pattern.
    pub fn expand(&self, program: &Program, pattern: &mut Pattern) {
        let needs_axioms = self.of(program, pattern).is_some();
        for child in pattern.children_mut() {
            self.expand(program, child);
        }
        if needs_axioms && let Pattern::Node(id, fields) = &*pattern {
            let visible = program.constructors[*id].visible_indices();
            let mut swapped = fields.clone();
            swapped.swap(visible[0], visible[1]);
            let alternatives = vec![pattern.clone(), Pattern::Node(*id, swapped)];
            *pattern = Pattern::Or { alternatives, binds: Vec::new() };
        }
    }
}
