//! Turns a pattern with `comm` or `ac` nodes into goals, in an order that keeps the search small.
//!
//! To *lift* a pattern is to put variables in place of what is under such nodes, and to match those
//! by goals afterwards. Operands with a structure come first, since they can be found one by one
//! and bind variables. A variable that is bound only has to be looked up. Variables that may take
//! any number of operands are tried last of all.

use proc_macro2::{Ident, Span};
use strew_base::sorted::Set;

use super::alternatives::{alternatives_of, has_variable, too_many_alternatives};
use super::bags::{Bag, Taker, take_operands};
use super::relevance::Relevance;
use crate::check::context::Context;
use crate::diagnostics::Checked;
use crate::ir::{
    Axioms, ConstructorId, Goal, Item, Pattern, Shape, Share, Sizes, Variable, VariableId,
    VariableKind,
};

pub struct Lifted {
    pub goals: Vec<Goal>,
    /// For each bag, the goals that bind its variables that stand nowhere else. They cannot fail.
    pub later: Vec<Vec<Goal>>,
    /// The bag whose rest the result is joined with.
    pub rest: Option<VariableId>,
}

pub struct Lifter<'l, 's> {
    cx: &'l mut Context<'s>,
    relevance: &'l Relevance,
    span: Span,
    /// Whether both orders of each `comm` node are written out already.
    is_expanded: bool,
    /// The variables that have values once the goals so far have run.
    bound: Set<VariableId>,
    goals: Vec<Goal>,
    pending: Vec<OpenNode>,
    bags: Vec<Bag>,
    /// Each `!p`, which waits until all else is bound.
    negations: Vec<(VariableId, Pattern)>,
}

/// A node whose children are still to be matched.
enum OpenNode {
    Comm([VariableId; 2], [Pattern; 2]),
    Ac { term: VariableId, id: ConstructorId, operands: Vec<Item<Pattern>> },
}

impl<'l, 's> Lifter<'l, 's> {
    pub fn new(
        cx: &'l mut Context<'s>,
        relevance: &'l Relevance,
        span: Span,
        bound: Set<VariableId>,
        is_expanded: bool,
    ) -> Self {
        Lifter {
            cx,
            relevance,
            span,
            is_expanded,
            bound,
            goals: Vec::new(),
            pending: Vec::new(),
            bags: Vec::new(),
            negations: Vec::new(),
        }
    }

    /// `may_extend` lets an `ac` node at the root match some of the operands only.
    pub fn lift_whole(
        mut self,
        pattern: &mut Pattern,
        shape: &Shape,
        may_extend: bool,
    ) -> Checked<Lifted> {
        let is_extended = may_extend && self.is_extensible(pattern.unbound());
        // A name for the root is then one for the part that is matched.
        let mut root_names: Vec<VariableId> = Vec::new();
        while is_extended && let Pattern::Bind(name, inner) = pattern {
            root_names.push(*name);
            *pattern = std::mem::replace(inner, Pattern::Any);
        }
        self.lift(pattern, shape)?;
        while !self.pending.is_empty() {
            match self.pending.remove(0) {
                OpenNode::Comm(fields, patterns) => self.both_orders(fields, patterns)?,
                OpenNode::Ac { term, id, operands } => {
                    let is_root = self.bags.is_empty();
                    self.open_bag(term, id, operands, is_extended && is_root)?;
                }
            }
        }
        self.take_list_items();
        while let Some((index, variable, is_segment)) = self.next_repeated() {
            self.share_repeated(index, variable, is_segment);
        }
        for (variable, pattern) in std::mem::take(&mut self.negations) {
            self.negate(variable, &pattern)?;
        }
        let mut later: Vec<Vec<Goal>> = Vec::new();
        let mut rest: Option<VariableId> = None;
        for bag in &std::mem::take(&mut self.bags) {
            let mut goals = self.share_rest(bag);
            if bag.is_extended {
                rest = Some(bag.name);
                for &variable in &root_names {
                    goals.push(Goal::Matched { bag: bag.name, variable });
                }
            }
            if !goals.is_empty() {
                later.push(goals);
            }
        }
        Ok(Lifted { goals: self.goals, later, rest })
    }

    /// A list that names its own rest, or has at most a lone variable, is about all the operands.
    fn is_extensible(&self, root: &Pattern) -> bool {
        let program = &self.cx.program;
        let Pattern::Node(id, fields) = root else { return false };
        if self.relevance.of(program, root) != Some(Axioms::Ac) {
            return false;
        }
        let Some((index, _)) = program.constructors[*id].only_field() else { return true };
        let Pattern::List(items) = &fields[index] else { return false };
        match &items[..] {
            [] => false,
            [Item::One(only)] => !matches!(only.unbound(), Pattern::Any),
            _ => Item::count_many(items) == 0,
        }
    }

    /// Leaves the outermost nodes with axioms open, and settles where each variable is bound.
    fn lift(&mut self, pattern: &mut Pattern, shape: &Shape) -> Checked<()> {
        let program = &mut self.cx.program;
        let axioms = if self.is_expanded { None } else { self.relevance.of(program, pattern) };
        match pattern {
            &mut (Pattern::Bind(variable, ref mut inner)
            | Pattern::Same(variable, ref mut inner)) => {
                let inner = std::mem::replace(inner, Box::new(Pattern::Any));
                if self.bound.insert(variable) {
                    self.settle_shape(variable, shape)?;
                    *pattern = Pattern::Bind(variable, inner);
                } else {
                    *pattern = Pattern::Same(variable, inner);
                }
            }
            Pattern::Or { alternatives, binds } => {
                let before = self.bound.clone();
                for alternative in alternatives {
                    self.bound = before.clone();
                    self.lift(alternative, shape)?;
                }
                *binds = self.bound.to_vec();
                binds.retain(|variable| !before.contains(variable));
                return Ok(());
            }
            Pattern::Not(inner)
                if !self.is_expanded
                    && (has_variable(inner) || self.relevance.anywhere_in(program, inner)) =>
            {
                let position = program.hidden_variable(shape);
                self.negations.push((position, (**inner).clone()));
                *pattern = Pattern::variable(position);
                return Ok(());
            }
            Pattern::Node(id, fields) if axioms == Some(Axioms::Comm) => {
                let visible = program.constructors[*id].visible_indices();
                let shapes = program.constructors[*id].field_shapes();
                let left = program.hidden_variable(&shapes[visible[0]]);
                let right = program.hidden_variable(&shapes[visible[1]]);
                let patterns = [
                    std::mem::replace(&mut fields[visible[0]], Pattern::variable(left)),
                    std::mem::replace(&mut fields[visible[1]], Pattern::variable(right)),
                ];
                self.pending.push(OpenNode::Comm([left, right], patterns));
            }
            &mut Pattern::Node(id, ref mut fields) if axioms == Some(Axioms::Ac) => {
                let operands = take_operands(self.cx, self.span, id, fields)?;
                self.lift_parts(pattern, shape)?;
                let term = self.cx.program.hidden_variable(shape.core());
                let node = std::mem::replace(pattern, Pattern::Any);
                *pattern = Pattern::Bind(term, Box::new(node));
                self.pending.push(OpenNode::Ac { term, id, operands });
                return Ok(());
            }
            _ => {}
        }
        self.lift_parts(pattern, shape)
    }

    fn lift_parts(&mut self, pattern: &mut Pattern, shape: &Shape) -> Checked<()> {
        let shapes = self.cx.program.shapes_below(pattern, shape);
        for (index, part) in pattern.children_mut().into_iter().enumerate() {
            self.lift(part, &shapes[index])?;
        }
        Ok(())
    }

    /// Leaves the variable only the pointers of the position that now binds it.
    fn settle_shape(&mut self, variable: VariableId, shape: &Shape) -> Checked<()> {
        let earlier = self.cx.program.shape_of(variable).clone();
        let segment: Option<&Shape> = earlier.core().segment_for_both(shape.core());
        let common = match (segment, earlier.core(), shape.core()) {
            (Some(segment), ..) => segment,
            (_, a, b) if !a.has_layout_of(b) => {
                let name = &self.cx.program.variables[variable].name;
                let message = format!(
                    "`{name}` stands in containers of different pointers; \
                     use two names, and compare them with `where`"
                );
                return self.cx.fail(name.span(), message);
            }
            _ if earlier.has_layout_of(shape) => &earlier,
            (_, core, _) => core,
        };
        self.cx.program.variables[variable].kind = VariableKind::Term(common.clone());
        Ok(())
    }

    /// What a variable takes from a bag has no pointer around it.
    fn drop_pointers(&mut self, variable: VariableId) {
        let core = self.cx.program.shape_of(variable).core().clone();
        self.cx.program.variables[variable].kind = VariableKind::Term(core);
    }

    fn both_orders(&mut self, fields: [VariableId; 2], mut patterns: [Pattern; 2]) -> Checked<()> {
        let program = &mut self.cx.program;
        let shape = program.shape_of(fields[0]).clone();
        let ordered = [program.hidden_variable(&shape), program.hidden_variable(&shape)];
        self.goals.push(Goal::Orders(fields, ordered));
        for side in 0..2 {
            self.lift(&mut patterns[side], &shape)?;
            self.push(Goal::Match(ordered[side], patterns[side].clone()));
        }
        Ok(())
    }

    fn open_bag(
        &mut self,
        term: VariableId,
        id: ConstructorId,
        operands: Vec<Item<Pattern>>,
        is_extended: bool,
    ) -> Checked<()> {
        let program = &mut self.cx.program;
        let bag =
            program.new_variable(&Ident::new(Variable::HIDDEN, self.span), VariableKind::Bag(id));
        let shape = Shape::Sort(program.constructors[id].sort);
        let is_list = program.constructors[id].only_field().is_some();
        let least = operands.len() - Item::count_many(&operands);
        let mut takers: Vec<Taker> = Vec::new();
        let mut structures: Vec<Pattern> = Vec::new();
        for operand in operands {
            match self.as_taker(&operand) {
                Some(taker) => takers.push(taker),
                None => structures.push(operand.inner().clone()),
            }
        }
        let mut can_count = true;
        let mut is_exact = !is_extended;
        for taker in &takers {
            // A variable that is bound elsewhere may stand for any number of a list's items.
            can_count &= !is_list || taker.variable.is_none_or(|variable| self.is_linear(variable));
            is_exact &= is_list && !taker.is_segment;
        }
        self.goals.push(Goal::Open { bag, term });
        if can_count {
            self.goals.push(Goal::Count { bag, least, is_exact });
        }
        self.bags.push(Bag { name: bag, constructor: id, is_list, is_extended, takers });
        self.remove_bound();
        for mut pattern in structures {
            self.lift(&mut pattern, &shape)?;
            self.push(Goal::Take { bag, pattern });
        }
        Ok(())
    }

    /// A hidden variable does not count: it stands for a `!p`, which is about one operand.
    fn as_taker(&self, operand: &Item<Pattern>) -> Option<Taker> {
        let variable = match operand.inner() {
            Pattern::Any => None,
            Pattern::Bind(variable, inner) | Pattern::Same(variable, inner)
                if matches!(**inner, Pattern::Any)
                    && self.cx.program.variables[*variable].name != Variable::HIDDEN =>
            {
                Some(*variable)
            }
            _ => return None,
        };
        Some(Taker { variable, is_segment: operand.is_many() })
    }

    /// Whether the variable stands in one place only.
    fn is_linear(&self, variable: VariableId) -> bool {
        self.relevance.mentions[&variable] == 1 && !self.bound.contains(&variable)
    }

    fn push(&mut self, goal: Goal) {
        self.bound.extend(goal.bound());
        self.goals.push(goal);
        self.remove_bound();
    }

    /// Takes from each bag the values of those of its variables that are bound by now.
    fn remove_bound(&mut self) {
        for bag in &mut self.bags {
            for taker in std::mem::take(&mut bag.takers) {
                match taker.variable {
                    Some(variable) if self.bound.contains(&variable) => {
                        self.goals.push(Goal::Remove { bag: bag.name, variable });
                    }
                    _ => bag.takers.push(taker),
                }
            }
        }
    }

    /// In a list, a taker that is no segment takes just one operand.
    fn take_list_items(&mut self) {
        for index in 0..self.bags.len() {
            while let bag = &mut self.bags[index]
                && bag.is_list
                && let Some(place) = bag.takers.iter().position(|taker| !taker.is_segment)
            {
                let mut pattern = Pattern::Any;
                if let Some(variable) = bag.takers.remove(place).variable {
                    self.drop_pointers(variable);
                    pattern = Pattern::variable(variable);
                }
                self.push(Goal::Take { bag: self.bags[index].name, pattern });
            }
        }
    }

    /// A variable that stands in several places: its bag's index, itself, and whether it is a
    /// segment there. One that has a bag to itself comes first, since it needs no search.
    fn next_repeated(&self) -> Option<(usize, VariableId, bool)> {
        let mut first: Option<(usize, VariableId, bool)> = None;
        for (index, bag) in self.bags.iter().enumerate() {
            for taker in &bag.takers {
                if let Some(variable) = taker.variable
                    && !self.is_linear(variable)
                {
                    let found = Some((index, variable, taker.is_segment));
                    if bag.is_all_for(variable) {
                        return found;
                    }
                    first = first.or(found);
                }
            }
        }
        first
    }

    /// Binds a variable that stands in several places, from the bag at `index`.
    fn share_repeated(&mut self, index: usize, variable: VariableId, is_segment: bool) {
        self.drop_pointers(variable);
        let bag = &self.bags[index];
        let is_forced = bag.is_all_for(variable);
        let mut others: Vec<VariableId> = Vec::new();
        for other in &self.bags {
            if other.name == bag.name || other.count(variable) == 0 {
                continue;
            }
            if other.constructor == bag.constructor {
                others.push(other.name);
            } else if !is_forced && !is_segment {
                return self.push(Goal::Among { bags: [bag.name, other.name], variable });
            }
        }
        let share = Share {
            bag: bag.name,
            variable: Some(variable),
            is_segment,
            times: bag.count(variable),
            sizes: if is_forced { Sizes::Everything } else { Sizes::SmallestFirst },
            others,
        };
        self.bags[index].takers.retain(|taker| taker.variable != Some(variable));
        self.push(Goal::Share(share));
    }

    fn negate(&mut self, position: VariableId, negated: &Pattern) -> Checked<()> {
        let shape = self.cx.program.shape_of(position).clone();
        let Some(alternatives) = alternatives_of(&self.cx.program, negated) else {
            return Err(too_many_alternatives(self.cx.errors, self.span));
        };
        for mut pattern in alternatives {
            let inner = Lifter::new(self.cx, self.relevance, self.span, self.bound.clone(), false);
            let mut goals = inner.lift_whole(&mut pattern, &shape, false)?.goals;
            goals.insert(0, Goal::Match(position, pattern));
            self.goals.push(Goal::Unless(goals));
        }
        Ok(())
    }

    /// Makes sure that the bag has enough for its remaining takers, and gives the goals for them.
    fn share_rest(&mut self, bag: &Bag) -> Vec<Goal> {
        let least = bag.least();
        let is_exact = bag.takers.is_empty() && !bag.is_extended;
        if is_exact || least > 0 {
            self.goals.push(Goal::Count { bag: bag.name, least, is_exact });
        }
        for taker in &bag.takers {
            if let Some(variable) = taker.variable {
                self.drop_pointers(variable);
            }
        }
        bag.shares()
    }
}
