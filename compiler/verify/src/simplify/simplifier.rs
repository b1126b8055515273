//! The questions that simplifying a definition answers.

use super::tree::{Rewrite, Tree};
use crate::budget::Budget;
use crate::ir::{DefinitionId, RuleId, SortId, StrategyId, Table};
use crate::plan::{Effects, Plan};
use crate::sorted::Map;
use crate::symbolic::Terms;

/// Why a part of a strategy never runs, or never succeeds.
#[derive(Clone, Copy)]
pub enum Dead {
    /// It follows a choice that never fails.
    AfterTotal,
    /// Earlier choices take all the terms that it could.
    Shadowed,
    /// The step before it gives nothing that it could take.
    Mismatched,
}

pub struct Simplifier<'s, 'p> {
    pub(super) terms: &'s mut Terms<'p>,
    pub(super) effects: Table<StrategyId, Vec<(SortId, Effects)>>,
    /// Once it is spent, the laws that look at patterns are left out.
    pub(super) budget: &'s Budget<'s>,
    pub(super) rules: Map<RuleId, Vec<Rewrite>>,
    /// The definitions that are being read, the outermost first.
    pub(super) open: Vec<DefinitionId>,
    /// The names that would capture those of an unfolded definition.
    pub(super) bound: Vec<String>,
    /// The parts of the outermost definition that have been found dead.
    pub(super) dead: Vec<(StrategyId, Dead)>,
}

impl<'s, 'p> Simplifier<'s, 'p> {
    /// `plan` is the program's literal one.
    pub fn new(
        terms: &'s mut Terms<'p>,
        plan: &Plan,
        budget: &'s Budget<'s>,
    ) -> Simplifier<'s, 'p> {
        Simplifier {
            effects: plan.effects_by_strategy(terms.program),
            terms,
            budget,
            rules: Map::new(),
            open: Vec::new(),
            bound: Vec::new(),
            dead: Vec::new(),
        }
    }

    /// A body for the definition, in the language, that does the same at its sorts.
    pub fn text(&mut self, id: DefinitionId) -> String {
        let tree = self.definition(id, self.only_sort(id));
        self.print(&tree)
    }

    pub fn never_fails(&mut self, id: DefinitionId, sort: SortId) -> bool {
        let tree = self.definition(id, Some(sort));
        self.is_total(&tree, Some(sort))
    }

    pub fn dead_parts(&mut self, id: DefinitionId) -> Vec<(StrategyId, Dead)> {
        // Other strategies may call it at any sort.
        let sort =
            if self.terms.program.definitions[id].is_called { None } else { self.only_sort(id) };
        self.definition(id, sort);
        std::mem::take(&mut self.dead)
    }

    fn definition(&mut self, id: DefinitionId, sort: Option<SortId>) -> Tree {
        self.open = vec![id];
        self.dead.clear();
        self.bound = self.parameter_names(id);
        self.read(self.terms.program.definitions[id].body, sort)
    }

    pub(super) fn parameter_names(&self, id: DefinitionId) -> Vec<String> {
        let program = self.terms.program;
        let mut names: Vec<String> = Vec::new();
        for &parameter in &program.definitions[id].parameters {
            names.push(program.variables[parameter].name.to_string());
        }
        names
    }

    fn only_sort(&self, id: DefinitionId) -> Option<SortId> {
        let [sort] = self.terms.program.definitions[id].sorts[..] else { return None };
        Some(sort)
    }
}
