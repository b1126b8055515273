//! `comm` and `ac` constructors, and the arms whose patterns have them.
//!
//! A small pattern with `comm` alone becomes alternatives, and is compiled like any other. In the rest,
//! each such node is left open, and [goals](super::goals) match what is under it.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::Span;

use super::Checker;
use super::goals::{Lifted, Lifter};
use crate::diagnostics::{Checked, Diagnostics, Reported};
use crate::ir::{
    Arm, Axioms, Clause, ConstructorId, Goal, Item, ListKind, Pattern, Program, Shape, Template,
    VariableId,
};
use crate::limits;

/// The most parts that a pattern may have once both orders of each `comm` node are written out.
const EXPANDED_SIZE: usize = 200;

/// How an arm is used.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// Whether every way to match counts.
    pub is_nondet: bool,
    /// Whether its result replaces the term, and so can keep the operands that it leaves.
    pub rewrites: bool,
}

/// Tells which nodes of one pattern need their axioms.
pub struct Relevance {
    /// How often the pattern has each variable.
    pub mentions: BTreeMap<VariableId, usize>,
    /// The variables whose values cannot affect whether, or how often, the arm matches.
    loose: BTreeSet<VariableId>,
}

impl Relevance {
    pub fn of(&self, program: &Program, pattern: &Pattern) -> Option<Axioms> {
        let Pattern::Node(id, fields) = pattern else { return None };
        let constructor = &program.constructors[*id];
        let axioms = constructor.axioms?;
        let is_loose = |field: &Pattern| match field {
            Pattern::Bind(variable, inner) => {
                self.loose.contains(variable) && matches!(**inner, Pattern::Any)
            }
            other => matches!(other, Pattern::Any),
        };
        let is_plain = match constructor.only_field() {
            Some((index, _)) => match fields[index].unbound() {
                Pattern::List(items) => matches!(items[..], [Item::Many(Pattern::Any)]),
                other => matches!(other, Pattern::Any),
            },
            None => constructor.visible_fields().all(|(index, _)| is_loose(&fields[index])),
        };
        (!is_plain).then_some(axioms)
    }

    pub fn anywhere_in(&self, program: &Program, pattern: &Pattern) -> bool {
        pattern.any(&|part| self.of(program, part).is_some())
    }
}

pub fn has_variable(pattern: &Pattern) -> bool {
    pattern.any(&|part| matches!(part, Pattern::Bind(..) | Pattern::Same(..)))
}

impl Checker<'_, '_> {
    pub(super) fn declare_axioms(&mut self, id: ConstructorId, axioms: Axioms, span: Span) {
        let constructor = &self.program.constructors[id];
        let shapes: Vec<&Shape> =
            constructor.visible_fields().map(|(_, field)| &field.shape).collect();
        let is_own = |shape: &Shape| shape.as_sort() == Some(constructor.sort);
        let (name, sort) = (&constructor.name, &self.program.sorts[constructor.sort].name);
        let problem = match (axioms, &shapes[..]) {
            _ if constructor.has_other_fields() => {
                format!("a mirror must name every field of `{name}` to give it axioms")
            }
            (Axioms::Comm, [left, right]) if left == right => String::new(),
            (Axioms::Comm, _) => {
                format!("`comm` needs two fields of the same type, which `{name}` does not have")
            }
            (Axioms::Ac, [left, right]) if is_own(left) && is_own(right) => String::new(),
            (Axioms::Ac, [Shape::List(ListKind::VEC, item)]) if is_own(item) => String::new(),
            (Axioms::Ac, _) => format!(
                "`ac` needs two fields of sort `{sort}`, or one `Vec` of it, which `{name}` does not have"
            ),
        };
        if problem.is_empty() {
            self.program.constructors[id].axioms = Some(axioms);
        } else {
            self.errors.error(span, problem);
        }
    }

    /// Arms that between them match as `arm` does modulo the axioms.
    pub(super) fn modulo_axioms(&mut self, arm: Arm, usage: Usage) -> Checked<Vec<Arm>> {
        let has_axioms = |part: &Pattern| matches!(part, Pattern::Node(id, _) if self.program.constructors[*id].axioms.is_some());
        if !arm.patterns().any(|pattern| pattern.any(&has_axioms)) {
            return Ok(vec![arm]);
        }
        let mut arms: Vec<Arm> = vec![arm.clone()];
        for place in 0..=arm.clauses.len() {
            let Some(pattern) = pattern_at(&mut arms[0], place).cloned() else { continue };
            let relevance = self.relevance(&arm, &pattern, place, usage);
            if !relevance.anywhere_in(self.program, &pattern)
                || self.is_expandable(&pattern, &relevance)
            {
                continue;
            }
            let alternatives = alternatives_of(self.program, &pattern)
                .filter(|found| found.len() * arms.len() <= limits::AXIOM_ALTERNATIVES);
            let Some(alternatives) = alternatives else {
                return Err(too_many_alternatives(self.errors, arm.span));
            };
            let with = |arm: &Arm, pattern: &Pattern| {
                let mut arm = arm.clone();
                pattern_at(&mut arm, place).into_iter().for_each(|own| *own = pattern.clone());
                arm
            };
            arms = arms
                .iter()
                .flat_map(|arm| alternatives.iter().map(|pattern| with(arm, pattern)))
                .collect();
        }
        let mut arms = super::all(arms.into_iter().map(|arm| self.lift_arm(arm, usage)))?;
        // A variable loses its pointers if some way to match finds it without them.
        for clause in arms.iter_mut().flat_map(|arm| &mut arm.clauses) {
            if let Clause::Match { strategy: None, value, .. } = clause
                && let Some(variable) = value.template.as_variable()
                && !matches!(self.program.shape_of(variable), Shape::Pointer(..))
            {
                value.shape = value.shape.core().clone();
            }
        }
        Ok(arms)
    }

    fn relevance(&self, arm: &Arm, pattern: &Pattern, place: usize, usage: Usage) -> Relevance {
        let mut mentions: BTreeMap<VariableId, usize> = BTreeMap::new();
        pattern.for_each(&mut |part| {
            if let Pattern::Bind(variable, _) | Pattern::Same(variable, _) = part {
                *mentions.entry(*variable).or_default() += 1;
            }
        });
        let tested: BTreeSet<VariableId> = arm.clauses[place..]
            .iter()
            .flat_map(|clause| self.program.clause_uses(clause))
            .collect();
        let mut loose: BTreeSet<VariableId> = mentions
            .keys()
            .copied()
            .filter(|variable| !usage.is_nondet && !tested.contains(variable))
            .collect();
        pattern.for_each(&mut |part| {
            if let Pattern::Same(variable, _) = part {
                loose.remove(variable);
            }
        });
        Relevance { mentions, loose }
    }

    /// Whether the pattern means the same with its parts in any order, and stays small.
    fn is_expandable(&self, pattern: &Pattern, relevance: &Relevance) -> bool {
        let depends_on_order = |part: &Pattern| {
            match part {
            Pattern::Not(inner) => has_variable(inner),
            Pattern::Or { binds, .. } => part.any(&|inner| matches!(inner, Pattern::Bind(variable, _) | Pattern::Same(variable, _) if !binds.contains(variable))),
            other => relevance.of(self.program, other) == Some(Axioms::Ac),
        }
        };
        self.expanded_size(pattern, relevance) <= EXPANDED_SIZE && !pattern.any(&depends_on_order)
    }

    fn expanded_size(&self, pattern: &Pattern, relevance: &Relevance) -> usize {
        let own = pattern
            .children()
            .into_iter()
            .map(|child| self.expanded_size(child, relevance))
            .fold(1, usize::saturating_add);
        own.saturating_mul(if relevance.of(self.program, pattern).is_some() { 2 } else { 1 })
    }

    fn expand(&self, pattern: &mut Pattern, relevance: &Relevance) {
        let axioms = relevance.of(self.program, pattern);
        pattern.children_mut().into_iter().for_each(|child| self.expand(child, relevance));
        if let (Some(_), Pattern::Node(id, fields)) = (axioms, &*pattern) {
            let places: Vec<usize> =
                self.program.constructors[*id].visible_fields().map(|(index, _)| index).collect();
            let mut swapped = fields.clone();
            swapped.swap(places[0], places[1]);
            *pattern = Pattern::Or {
                alternatives: vec![pattern.clone(), Pattern::Node(*id, swapped)],
                binds: Vec::new(),
            };
        }
    }

    fn lift_arm(&mut self, written: Arm, usage: Usage) -> Checked<Arm> {
        let mut arm = Arm { clauses: Vec::new(), ..written.clone() };
        // Goals that bind variables for which nothing has asked yet. A guard that fails is not tried
        // again with each of their values.
        let mut waiting: Vec<Vec<Goal>> = Vec::new();
        for place in 0..=written.clauses.len() {
            let bound: BTreeSet<VariableId> = if place == 0 {
                BTreeSet::new()
            } else {
                arm.bound()
                    .into_iter()
                    .chain(waiting.iter().flatten().flat_map(Goal::bound))
                    .collect()
            };
            let mut shape = arm.subject.clone();
            if let Some(clause) = place.checked_sub(1).map(|index| &written.clauses[index]) {
                let uses = self.program.clause_uses(clause);
                let due = waiting.extract_if(.., |goals| {
                    goals.iter().flat_map(Goal::bound).any(|variable| uses.contains(&variable))
                });
                arm.clauses.extend(due.map(Clause::Modulo).chain([clause.clone()]));
                clause.values().iter().for_each(|value| shape = value.shape.clone());
            }
            let (span, last) = (arm.span, arm.clauses.len());
            let Some(pattern) = pattern_at(&mut arm, last) else { continue };
            let relevance = self.relevance(&written, pattern, place, usage);
            if !relevance.anywhere_in(self.program, pattern) {
                continue;
            }
            let is_expanded = self.is_expandable(pattern, &relevance);
            if is_expanded {
                self.expand(pattern, &relevance);
            }
            let lifter = Lifter::new(self, &relevance, span, bound, is_expanded);
            let Lifted { goals, later, rest } =
                lifter.lift_whole(pattern, &shape, place == 0 && usage.rewrites)?;
            arm.clauses.extend((!goals.is_empty()).then_some(Clause::Modulo(goals)));
            waiting.extend(later);
            if let Some(bag) = rest {
                arm.result.template = Template::Rejoin(bag, Box::new(arm.result.template));
            }
        }
        arm.clauses.extend(waiting.into_iter().map(Clause::Modulo));
        Ok(arm)
    }
}

/// The arm's own pattern at 0, and then that of each clause.
fn pattern_at(arm: &mut Arm, place: usize) -> Option<&mut Pattern> {
    match place.checked_sub(1).map(|index| &mut arm.clauses[index]) {
        None => Some(&mut arm.pattern),
        Some(Clause::Match { pattern, .. }) => Some(pattern),
        Some(_) => None,
    }
}

pub fn too_many_alternatives(errors: &mut Diagnostics, span: Span) -> Reported {
    let limit = limits::AXIOM_ALTERNATIVES;
    errors.error(span, format!("this arm has more than {limit} combinations of alternatives, which is strew's limit under axioms or an evaluation order"))
}

/// The pattern with each choice made at the `|`s that bind or need axioms, unless those are too many.
pub fn alternatives_of(program: &Program, pattern: &Pattern) -> Option<Vec<Pattern>> {
    let mut found: Vec<Pattern> = Vec::new();
    match pattern {
        Pattern::Or { alternatives, .. }
            if has_variable(pattern)
                || pattern.any(&|part| is_structure_with_axioms(program, part)) =>
        {
            for alternative in alternatives {
                found.extend(alternatives_of(program, alternative)?);
            }
        }
        Pattern::Not(_) | Pattern::Or { .. } => found.push(pattern.clone()),
        _ => {
            found.push(pattern.clone());
            for (index, child) in pattern.children().into_iter().enumerate() {
                let own = alternatives_of(program, child)
                    .filter(|own| own.len() * found.len() <= limits::AXIOM_ALTERNATIVES)?;
                if own.len() > 1 {
                    let with = |whole: &Pattern, part: &Pattern| {
                        let mut whole = whole.clone();
                        *whole.children_mut()[index] = part.clone();
                        whole
                    };
                    found = found
                        .iter()
                        .flat_map(|whole| own.iter().map(|part| with(whole, part)))
                        .collect();
                }
            }
        }
    }
    (found.len() <= limits::AXIOM_ALTERNATIVES).then_some(found)
}

/// A list may be that of an `ac` node.
fn is_structure_with_axioms(program: &Program, pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Node(id, _) if program.constructors[*id].axioms.is_some())
        || matches!(pattern, Pattern::List(_))
}
