//! What is known of an arm as its reading half goes from clause to clause.

use strew_base::sorted::{Map, Set};

use super::setting::Setting;
use crate::form::Local;
use crate::ir::{Arm, VariableId};
use crate::lower::builder::Builder;
use crate::lower::matching::matched::{Known, Matched};
use crate::lower::path::{abandon, mark};
use crate::plan::{Edge, RuleUse};

/// An arm, with the plan for the strategies in its clauses.
#[derive(Clone, Copy)]
pub struct PlannedArm<'r> {
    pub arm: &'r Arm,
    /// Its place among the arms that the next two are about.
    pub index: usize,
    pub edges: &'r Map<(usize, usize), Edge>,
    pub in_place: Option<&'r Set<(usize, usize)>>,
}

impl<'r> PlannedArm<'r> {
    pub fn of_rule(b: &Builder<'r>, rule: &'r RuleUse, index: usize) -> PlannedArm<'r> {
        let arm = &b.program.rules[rule.rule].arms[index];
        PlannedArm { arm, index, edges: &rule.clauses, in_place: Some(&rule.in_place) }
    }

    /// The strategy of a clause.
    pub fn edge(self, clause: usize) -> Option<&'r Edge> {
        self.edges.get(&(self.index, clause))
    }

    /// Whether the clause rewrites its argument where that is.
    pub fn is_in_place(self, clause: usize) -> bool {
        self.in_place.is_some_and(|chosen| chosen.contains(&(self.index, clause)))
    }

    /// Whether a `?` in the strategy of some clause may end the run.
    pub fn clauses_raise(self, b: &Builder<'_>) -> bool {
        (0..self.arm.clauses.len())
            .any(|clause| self.edge(clause).is_some_and(|edge| b.plan.effects(edge).raises))
    }
}

pub struct Reading<'r> {
    pub planned: PlannedArm<'r>,
    pub setting: Setting<'r>,
    pub subject: Matched,
    /// The terms that the `where` clauses so far have made.
    pub values: Vec<ClauseValue>,
    /// The counters of all the matches so far.
    pub counters: Vec<Local>,
    /// For the result of a clause that ran in place, the variable whose place it is in.
    pub places: Map<VariableId, VariableId>,
    /// The point to which observers are taken back before the next strategy is run.
    pub mark: Option<Local>,
    /// The searches that `where` clauses have under way. They borrow what the rewrite will take.
    pub streams: Vec<Local>,
}

#[derive(Clone)]
pub struct ClauseValue {
    pub owner: Local,
    /// Whether the owner may still borrow the term that it started from. If not, it is a `Held`.
    pub is_draft: bool,
    pub matched: Matched,
}

impl Reading<'_> {
    pub fn place_of(&self, variable: VariableId) -> VariableId {
        self.places.get(&variable).copied().unwrap_or(variable)
    }

    /// Pushes the report that what an earlier way to match has fired does not count.
    pub fn abandon_earlier_ways(&self, b: &mut Builder<'_>) {
        if let Some(mark) = self.mark {
            abandon(b, mark);
        }
    }

    /// Pushes a new mark, so that what has fired so far stays while later clauses are tried.
    pub fn keep_firings(&mut self, b: &mut Builder<'_>) {
        self.mark = Some(mark(b));
    }

    /// Records that `where p = x` has matched what `x` is bound to, so that `p`'s variables can
    /// move.
    pub fn refine(&mut self, variable: VariableId, inner: &Matched) {
        let variable = self.place_of(variable);
        let mut pending: Vec<&mut Matched> = vec![&mut self.subject];
        for value in &mut self.values {
            pending.push(&mut value.matched);
        }
        let mut places: Vec<&mut Matched> = Vec::new();
        while let Some(matched) = pending.pop() {
            if matches!(matched.known, Known::Bound(own, _) if own == variable) {
                places.extend(matched.children_mut());
            } else {
                pending.extend(matched.children_mut());
            }
        }
        if places
            .iter()
            .all(|place| matches!(place.known, Known::Nothing) && place.shape == inner.shape)
        {
            for place in places {
                *place = inner.clone();
            }
        }
    }
}
