//! Turns a pattern with `comm` or `ac` nodes into goals, in an order that keeps the search small.
//!
//! Operands with a structure come first, since they can be found one by one and bind variables.
//! A variable that is bound only has to be looked up. Sub-multisets are tried last of all.

use std::collections::{BTreeSet, VecDeque};

use proc_macro2::{Ident, Span};

use super::Checker;
use super::axioms::{Relevance, alternatives_of, has_variable, too_many_alternatives};
use crate::diagnostics::Checked;
use crate::ir::{
    Axioms, ConstructorId, Goal, Item, ListKind, Pattern, Shape, Share, Sizes, Variable,
    VariableId, VariableKind,
};

pub struct Lifted {
    pub goals: Vec<Goal>,
    /// For each bag, the goals that bind its variables that stand nowhere else. They cannot fail.
    pub later: Vec<Vec<Goal>>,
    /// The bag whose rest the result is joined with.
    pub rest: Option<VariableId>,
}

pub struct Lifter<'l, 'c, 's> {
    checker: &'l mut Checker<'c, 's>,
    relevance: &'l Relevance,
    span: Span,
    /// Whether both orders of each `comm` node are written out already.
    is_expanded: bool,
    bound: BTreeSet<VariableId>,
    goals: Vec<Goal>,
    pending: VecDeque<Pending>,
    bags: Vec<Bag>,
    /// Each `!p`, which waits until all else is bound.
    negations: Vec<(VariableId, Pattern)>,
}

/// A node that has been left open.
enum Pending {
    Comm([VariableId; 2], [Pattern; 2]),
    Ac { term: VariableId, id: ConstructorId, operands: Vec<Item<Pattern>> },
}

struct Bag {
    name: VariableId,
    id: ConstructorId,
    /// Whether operands may be left over.
    is_extended: bool,
    /// The variables and `_`s that have not taken their operands yet. `Many` is a segment.
    variables: Vec<Item<Option<VariableId>>>,
}

impl Bag {
    fn count(&self, variable: VariableId) -> usize {
        self.variables.iter().filter(|own| *own.inner() == Some(variable)).count()
    }
}

impl<'l, 'c, 's> Lifter<'l, 'c, 's> {
    pub fn new(
        checker: &'l mut Checker<'c, 's>,
        relevance: &'l Relevance,
        span: Span,
        bound: BTreeSet<VariableId>,
        is_expanded: bool,
    ) -> Self {
        Lifter {
            checker,
            relevance,
            span,
            is_expanded,
            bound,
            goals: Vec::new(),
            pending: VecDeque::new(),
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
        let mut is_extended = may_extend && self.is_extensible(pattern.unbound());
        // A name for the root is one for the part that is matched.
        let mut names: Vec<VariableId> = Vec::new();
        while let (true, Pattern::Bind(name, inner)) = (is_extended, &mut *pattern) {
            names.push(*name);
            *pattern = std::mem::replace(inner, Pattern::Any);
        }
        self.lift(pattern, shape)?;
        while let Some(node) = self.pending.pop_front() {
            match node {
                Pending::Comm(fields, patterns) => self.both_orders(fields, patterns)?,
                Pending::Ac { term, id, operands } => {
                    self.open(term, id, operands, std::mem::take(&mut is_extended))?
                }
            }
        }
        self.share_repeated();
        for (variable, pattern) in std::mem::take(&mut self.negations) {
            self.negate(variable, &pattern)?;
        }
        let rest = self.bags.first().filter(|bag| bag.is_extended).map(|bag| bag.name);
        let mut later: Vec<Vec<Goal>> =
            std::mem::take(&mut self.bags).iter().map(|bag| self.share_rest(bag)).collect();
        if let Some(bag) = rest {
            later[0].extend(names.into_iter().map(|variable| Goal::Matched { bag, variable }));
        }
        later.retain(|goals| !goals.is_empty());
        Ok(Lifted { goals: self.goals, later, rest })
    }

    /// A list that names its own rest, or has at most a lone variable, is about all the operands.
    fn is_extensible(&self, root: &Pattern) -> bool {
        let program = &*self.checker.program;
        let (Pattern::Node(id, fields), Some(Axioms::Ac)) =
            (root, self.relevance.of(program, root))
        else {
            return false;
        };
        let Some((index, _)) = program.constructors[*id].only_field() else { return true };
        match &fields[index] {
            Pattern::List(items) => {
                !items.iter().any(Item::is_many)
                    && (items.len() > 1
                        || items.iter().any(|item| !matches!(item.inner().unbound(), Pattern::Any)))
            }
            _ => false,
        }
    }

    fn hide(
        &mut self,
        pattern: &mut Pattern,
        shape: &Shape,
        inner: Pattern,
    ) -> (VariableId, Pattern) {
        let variable = self.checker.hidden_variable(shape);
        (variable, std::mem::replace(pattern, Pattern::Bind(variable, Box::new(inner))))
    }

    /// Leaves the outermost nodes with axioms open, and settles which occurrence binds each variable.
    fn lift(&mut self, pattern: &mut Pattern, shape: &Shape) -> Checked<()> {
        let axioms = self.relevance.of(self.checker.program, pattern).filter(|_| !self.is_expanded);
        match pattern {
            Pattern::Bind(variable, inner) | Pattern::Same(variable, inner) => {
                let (variable, inner) =
                    (*variable, std::mem::replace(inner, Box::new(Pattern::Any)));
                *pattern = if self.bind(variable, shape)? {
                    Pattern::Bind(variable, inner)
                } else {
                    Pattern::Same(variable, inner)
                };
            }
            Pattern::Or { alternatives, binds } => {
                let before = self.bound.clone();
                for alternative in alternatives {
                    self.bound.clone_from(&before);
                    self.lift(alternative, shape)?;
                }
                *binds = self.bound.difference(&before).copied().collect();
                return Ok(());
            }
            Pattern::Not(inner)
                if !self.is_expanded
                    && (has_variable(inner)
                        || self.relevance.anywhere_in(self.checker.program, inner)) =>
            {
                let inner = (**inner).clone();
                let (variable, _) = self.hide(pattern, shape, Pattern::Any);
                self.negations.push((variable, inner));
                return Ok(());
            }
            Pattern::Node(id, fields) if axioms == Some(Axioms::Comm) => {
                let visible: Vec<(usize, Shape)> = self.checker.program.constructors[*id]
                    .visible_fields()
                    .map(|(index, field)| (index, field.shape.clone()))
                    .collect();
                let [left, right] = [0, 1].map(|side| {
                    self.hide(&mut fields[visible[side].0], &visible[side].1, Pattern::Any)
                });
                self.pending.push_back(Pending::Comm([left.0, right.0], [left.1, right.1]));
            }
            Pattern::Node(id, fields) if axioms.is_some() => {
                let (id, mut operands) = (*id, Vec::new());
                self.take_operands(id, fields, &mut operands)?;
                self.lift_parts(pattern, shape)?;
                let node = std::mem::replace(pattern, Pattern::Any);
                let (term, _) = self.hide(pattern, shape.core(), node);
                self.pending.push_back(Pending::Ac { term, id, operands });
                return Ok(());
            }
            _ => {}
        }
        self.lift_parts(pattern, shape)
    }

    fn lift_parts(&mut self, pattern: &mut Pattern, shape: &Shape) -> Checked<()> {
        let shapes = self.checker.program.shapes_below(pattern, shape);
        pattern
            .children_mut()
            .into_iter()
            .zip(&shapes)
            .try_for_each(|(part, shape)| self.lift(part, shape))
    }

    /// Says whether this occurrence is the first. The variable keeps only the pointers that it has here.
    fn bind(&mut self, variable: VariableId, shape: &Shape) -> Checked<bool> {
        if !self.bound.insert(variable) {
            return Ok(false);
        }
        let (own, name) = (
            self.checker.program.shape_of(variable).clone(),
            self.checker.program.variables[variable].name.clone(),
        );
        let common = match (own.core(), shape.core()) {
            (a, b) if !a.has_layout_of(b) => {
                return self.checker.fail(name.span(), format!("`{name}` stands in containers of different pointers; use two names, and compare them with `where`"));
            }
            (_, segment @ Shape::List(ListKind::SEGMENT, _)) => segment,
            _ if own.has_layout_of(shape) => &own,
            (core, _) => core,
        };
        self.checker.program.variables[variable].kind = VariableKind::Term(common.clone());
        Ok(true)
    }

    /// Moves the patterns for the operands out of a node's fields, and out of such nodes among them.
    fn take_operands(
        &mut self,
        id: ConstructorId,
        fields: &mut [Pattern],
        operands: &mut Vec<Item<Pattern>>,
    ) -> Checked<()> {
        let constructor = &self.checker.program.constructors[id];
        let (name, is_list) = (constructor.name.clone(), constructor.only_field().is_some());
        let mut own: Vec<Item<Pattern>> = Vec::new();
        for index in constructor.visible_fields().map(|(index, _)| index).collect::<Vec<usize>>() {
            let mut field = &mut fields[index];
            while let (true, Pattern::Bind(..) | Pattern::Same(..)) = (is_list, &*field) {
                field = field.children_mut().swap_remove(0);
            }
            match std::mem::replace(field, Pattern::Any) {
                Pattern::List(items) => own.extend(items),
                operand if !is_list => own.push(Item::One(operand)),
                _ => return self.checker.fail(self.span, format!("`{name}` is `ac`, so a `!` cannot be about its list; put the `!` before `{name}`")),
            }
        }
        for operand in own {
            let is_nested =
                matches!(operand.inner().unbound(), Pattern::Node(inner, _) if *inner == id);
            match operand {
                Item::One(mut nested @ Pattern::Node(..))
                    if is_nested && (!is_list || self.has_list(&nested)) =>
                {
                    if let Pattern::Node(_, fields) = &mut nested {
                        self.take_operands(id, fields, operands)?;
                    }
                }
                _ if is_nested => {
                    return self.checker.fail(self.span, format!("`{name}` is `ac`, so another `{name}` inside it cannot be named; name the operands"));
                }
                operand => operands.push(operand),
            }
        }
        Ok(())
    }

    fn has_list(&self, node: &Pattern) -> bool {
        node.children().into_iter().any(|field| matches!(field, Pattern::List(_)))
    }

    fn both_orders(&mut self, fields: [VariableId; 2], patterns: [Pattern; 2]) -> Checked<()> {
        let shape = self.checker.program.shape_of(fields[0]).clone();
        let ordered = fields.map(|_| self.checker.hidden_variable(&shape));
        self.goals.push(Goal::Orders(fields, ordered));
        for (variable, mut pattern) in ordered.into_iter().zip(patterns) {
            self.lift(&mut pattern, &shape)?;
            self.push(Goal::Match(variable, pattern));
        }
        Ok(())
    }

    fn open(
        &mut self,
        term: VariableId,
        id: ConstructorId,
        operands: Vec<Item<Pattern>>,
        is_extended: bool,
    ) -> Checked<()> {
        let bag = self
            .checker
            .new_variable(&Ident::new(Variable::HIDDEN, self.span), VariableKind::Bag(id));
        let constructor = &self.checker.program.constructors[id];
        let (shape, is_list) = (Shape::Sort(constructor.sort), constructor.only_field().is_some());
        let least = operands.iter().filter(|operand| !operand.is_many()).count();
        let (mut variables, mut structures) =
            (Vec::<Item<Option<VariableId>>>::new(), Vec::<Pattern>::new());
        for operand in operands {
            match (self.lone_variable(operand.inner()), operand) {
                (Some(variable), Item::Many(_)) => variables.push(Item::Many(variable)),
                (Some(variable), _) => variables.push(Item::One(variable)),
                (None, Item::One(pattern) | Item::Many(pattern)) => structures.push(pattern),
            }
        }
        // A variable that is bound elsewhere may stand for any number of a list's items.
        let is_sure = |variable: &Item<Option<VariableId>>| {
            !is_list || variable.inner().is_none_or(|variable| self.is_linear(variable))
        };
        if variables.iter().all(is_sure) {
            let is_exact =
                !is_extended && variables.iter().all(|variable| is_list && !variable.is_many());
            self.goals.extend([Goal::Open { bag, term }, Goal::Count { bag, least, is_exact }]);
        } else {
            self.goals.push(Goal::Open { bag, term });
        }
        self.bags.push(Bag { name: bag, id, is_extended, variables });
        self.remove_bound();
        for mut pattern in structures {
            self.lift(&mut pattern, &shape)?;
            self.push(Goal::Take { bag, pattern });
        }
        Ok(())
    }

    /// The variable that the pattern is, or none for `_`. A `!p` that had to wait has a hidden one.
    fn lone_variable(&self, pattern: &Pattern) -> Option<Option<VariableId>> {
        match pattern {
            Pattern::Any => Some(None),
            Pattern::Bind(variable, inner) | Pattern::Same(variable, inner)
                if matches!(**inner, Pattern::Any)
                    && self.checker.program.variables[*variable].name != Variable::HIDDEN =>
            {
                Some(Some(*variable))
            }
            _ => None,
        }
    }

    fn is_linear(&self, variable: VariableId) -> bool {
        self.relevance.mentions[&variable] == 1 && !self.bound.contains(&variable)
    }

    fn push(&mut self, goal: Goal) {
        self.bound.extend(goal.bound());
        self.goals.push(goal);
        self.remove_bound();
    }

    fn remove_bound(&mut self) {
        for bag in &mut self.bags {
            let known = bag.variables.extract_if(.., |variable| {
                variable.inner().is_some_and(|variable| self.bound.contains(&variable))
            });
            self.goals.extend(known.filter_map(|variable| {
                Some(Goal::Remove { bag: bag.name, variable: (*variable.inner())? })
            }));
        }
    }

    fn unpointed(&mut self, variable: VariableId) {
        let core = self.checker.program.shape_of(variable).core().clone();
        self.checker.program.variables[variable].kind = VariableKind::Term(core);
    }

    /// Binds the items of lists, and the variables that stand in several places.
    fn share_repeated(&mut self) {
        for index in 0..self.bags.len() {
            let is_list =
                self.checker.program.constructors[self.bags[index].id].only_field().is_some();
            while let Some(place) = self.bags[index]
                .variables
                .iter()
                .position(|variable| is_list && !variable.is_many())
            {
                let variable = *self.bags[index].variables.remove(place).inner();
                variable.into_iter().for_each(|variable| self.unpointed(variable));
                let pattern = variable.map_or(Pattern::Any, |variable| {
                    Pattern::Bind(variable, Box::new(Pattern::Any))
                });
                self.push(Goal::Take { bag: self.bags[index].name, pattern });
            }
        }
        while let Some((index, variable, is_segment)) = self.next_repeated() {
            self.unpointed(variable);
            let own = &self.bags[index];
            let is_forced = !own.is_extended && own.count(variable) == own.variables.len();
            let others = || {
                self.bags.iter().filter(|other| other.name != own.name && other.count(variable) > 0)
            };
            if let (false, Some(other)) =
                (is_forced || is_segment, others().find(|other| other.id != own.id))
            {
                self.push(Goal::Among { bags: [own.name, other.name], variable });
                continue;
            }
            let share = Share {
                bag: own.name,
                variable: Some(variable),
                is_segment,
                times: own.count(variable),
                sizes: if is_forced { Sizes::Everything } else { Sizes::SmallestFirst },
                others: others()
                    .filter(|other| other.id == own.id)
                    .map(|other| other.name)
                    .collect(),
            };
            self.bags[index].variables.retain(|own| *own.inner() != Some(variable));
            self.push(Goal::Share(share));
        }
    }

    /// The next such variable, with its bag. One that has a bag to itself comes first.
    fn next_repeated(&self) -> Option<(usize, VariableId, bool)> {
        let all = self.bags.iter().enumerate().flat_map(|(index, bag)| {
            bag.variables
                .iter()
                .filter_map(move |own| Some((index, (*own.inner())?, own.is_many())))
        });
        let repeated = all.filter(|&(_, variable, _)| !self.is_linear(variable));
        repeated.min_by_key(|&(index, variable, _)| {
            self.bags[index].is_extended
                || self.bags[index].count(variable) < self.bags[index].variables.len()
        })
    }

    fn negate(&mut self, variable: VariableId, pattern: &Pattern) -> Checked<()> {
        let shape = self.checker.program.shape_of(variable).clone();
        let alternatives = alternatives_of(self.checker.program, pattern)
            .ok_or_else(|| too_many_alternatives(self.checker.errors, self.span))?;
        for mut pattern in alternatives {
            let inner =
                Lifter::new(self.checker, self.relevance, self.span, self.bound.clone(), false);
            let Lifted { goals, .. } = inner.lift_whole(&mut pattern, &shape, false)?;
            self.goals.push(Goal::Unless(
                [Goal::Match(variable, pattern)].into_iter().chain(goals).collect(),
            ));
        }
        Ok(())
    }

    /// Makes sure that the bag has enough for its remaining variables, and gives the goals for them.
    fn share_rest(&mut self, bag: &Bag) -> Vec<Goal> {
        let least = bag.variables.iter().filter(|variable| !variable.is_many()).count();
        let is_exact = bag.variables.is_empty() && !bag.is_extended;
        self.goals.extend((is_exact || least > 0).then_some(Goal::Count {
            bag: bag.name,
            least,
            is_exact,
        }));
        let last = if bag.is_extended { Sizes::LargestFirst } else { Sizes::Everything };
        let share = |(index, own): (usize, &Item<Option<VariableId>>)| {
            own.inner().iter().for_each(|&variable| self.unpointed(variable));
            let sizes = if index + 1 == bag.variables.len() { last } else { Sizes::SmallestFirst };
            Goal::Share(Share {
                bag: bag.name,
                variable: *own.inner(),
                is_segment: own.is_many(),
                times: 1,
                sizes,
                others: Vec::new(),
            })
        };
        bag.variables.iter().enumerate().map(share).collect()
    }
}
