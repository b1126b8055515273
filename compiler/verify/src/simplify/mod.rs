//! Strategy simplification, by the rules of Fissore, Gnaedig and Kirchner (PPDP 2003).
//!
//! It keeps results and their order, termination, `Outcome` and what Rust code does. So only arms without
//! such code are composed, and the others are at most found never to apply.

mod exclusion;
mod laws;
mod print;
mod read;

use std::rc::Rc;

use crate::budget::Budget;
use crate::ir::{ConstructorId, DefinitionId, RuleId, SortId, StrategyId, Table};
use crate::plan::{Effects, Plan};
use crate::sorted::Map;
use crate::symbolic::{Case, Terms};

#[derive(Clone)]
struct Rewrite {
    sort: SortId,
    case: Case,
}

#[derive(Clone)]
enum Form {
    Id,
    Fail,
    /// The results of all that match, in order. It keeps the text that it was written with until it changes.
    Rewrites(Vec<Rewrite>, Option<String>),
    Sequence(Vec<Form>),
    /// `dk`.
    Union(Vec<Form>),
    /// `first`, `dc` or `<+`.
    Choice(Vec<Form>),
    Repeat(Box<Form>),
    /// A form for each field that shows.
    Congruence(ConstructorId, Vec<Form>),
    Sealed(Rc<Sealed>),
}

/// What the laws do not look into.
struct Sealed {
    text: String,
    traits: Traits,
    /// If given, it succeeds only where one of these matches, and elsewhere fails with no effect.
    domain: Option<Vec<Rewrite>>,
}

#[derive(Clone, Copy, Default)]
struct Traits {
    may_fail: bool,
    may_loop: bool,
    has_code: bool,
    has_several: bool,
}

/// Why a part of a strategy never runs, or never succeeds.
#[derive(Clone, Copy)]
pub enum Death {
    /// It follows a choice that never fails.
    AfterTotal,
    /// Earlier choices take all the terms that it could.
    Shadowed,
    /// The step before it gives nothing that it could take.
    Mismatched,
}

pub struct Simplifier<'s, 'p> {
    terms: &'s mut Terms<'p>,
    effects: Table<StrategyId, Vec<(SortId, Effects)>>,
    /// Once it is spent, the laws that look at patterns are left out.
    budget: &'s Budget<'s>,
    rules: Map<RuleId, Vec<Rewrite>>,
    /// The definitions that are being read, the outermost first.
    open: Vec<DefinitionId>,
    /// The names that would capture those of an unfolded definition.
    bound: Vec<String>,
    /// The parts of the outermost definition that have been found dead.
    dead: Vec<(StrategyId, Death)>,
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

    fn definition(&mut self, id: DefinitionId, sort: Option<SortId>) -> Form {
        let program = self.terms.program;
        let definition = &program.definitions[id];
        (self.open, self.dead) = (vec![id], Vec::new());
        self.bound = definition
            .parameters
            .iter()
            .map(|&parameter| program.variables[parameter].name.to_string())
            .collect();
        self.read(definition.body, sort)
    }

    fn only_sort(&self, id: DefinitionId) -> Option<SortId> {
        let sorts = &self.terms.program.definitions[id].sorts;
        sorts.first().copied().filter(|_| sorts.len() == 1)
    }

    /// A body for the definition, in the language, that does the same at its sorts.
    pub fn text(&mut self, id: DefinitionId) -> String {
        let form = self.definition(id, self.only_sort(id));
        self.print(&form)
    }

    pub fn never_fails(&mut self, id: DefinitionId, sort: SortId) -> bool {
        let form = self.definition(id, Some(sort));
        self.is_total(&form, Some(sort))
    }

    pub fn dead_parts(&mut self, id: DefinitionId) -> Vec<(StrategyId, Death)> {
        // Other strategies may call it at any sort.
        self.definition(
            id,
            self.only_sort(id).filter(|_| !self.terms.program.definitions[id].is_called),
        );
        std::mem::take(&mut self.dead)
    }
}

impl Form {
    fn rewrites(rewrites: Vec<Rewrite>) -> Form {
        if rewrites.is_empty() { Form::Fail } else { Form::Rewrites(rewrites, None) }
    }

    fn parts(&self) -> &[Form] {
        match self {
            Form::Sequence(parts)
            | Form::Union(parts)
            | Form::Choice(parts)
            | Form::Congruence(_, parts) => parts,
            Form::Repeat(inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    fn size(&self) -> usize {
        let own = if let Form::Rewrites(rewrites, _) = self { rewrites.len() } else { 1 };
        own + self.parts().iter().map(Form::size).sum::<usize>()
    }

    fn any(&self, test: &dyn Fn(&Form) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }

    fn has_code(&self) -> bool {
        self.any(&|part| matches!(part, Form::Sealed(own) if own.traits.has_code))
    }

    /// Whether nothing but its results shows that it has run.
    fn is_inert(&self) -> bool {
        !self.has_code()
            && !self.any(&|part| {
                matches!(part, Form::Repeat(_))
                    || matches!(part, Form::Sealed(own) if own.traits.may_loop)
            })
    }
}
