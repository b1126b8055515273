//! Decision trees: find the arms that may match, testing each position once.
//!
//! A tree only rules arms out. Each arm that is left checks its whole pattern again, which the
//! optimiser removes where it inlines the arm. So a tree may skip any test that would make it grow:
//! it stays linear in the rule, and cannot change what the rule means.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Generator;
use super::arm::MOST_INLINED_ARMS;
use super::functions::{Function, Key};
use super::strategy::Frame;
use crate::ir::{Arm, ConstructorId, LeafKind, Literal, Pattern, Program, Shape};
use crate::plan::{NodeId, RuleUse};

const DEEPEST: usize = 24;
/// Up to this many arms, a tree goes on testing a lone arm, so that a miss costs no call.
const SMALL_RULE: usize = 32;
/// How many times the size of its patterns a tree may be before its arms are split over two.
const GROWTH: usize = 6;

/// Generates the try of one arm.
type Attempt<'a, 'g> = &'a dyn Fn(&mut Generator<'g>, usize) -> TokenStream;

/// The field indices that lead to a position from the root. Each tree tests a parent first.
type Position = Vec<usize>;

#[derive(Clone)]
struct Row<'p> {
    arm: usize,
    tests: Vec<(Position, &'p Pattern)>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Head<'p> {
    Constructor(ConstructorId),
    Literal(&'p Literal),
    Tuple,
}

enum Tree<'p> {
    Try(Vec<usize>),
    Switch { position: Position, cases: Vec<(&'p Pattern, Tree<'p>)>, otherwise: Box<Tree<'p>> },
}

/// Builds a tree within a budget.
struct Planter<'g, 'p> {
    generator: &'g Generator<'p>,
    budget: usize,
    /// The fewest arms that are worth another test.
    fewest: usize,
}

fn head(pattern: &Pattern) -> Option<Head<'_>> {
    match pattern {
        Pattern::Node(id, _) => Some(Head::Constructor(*id)),
        Pattern::Literal(literal) => Some(Head::Literal(&literal.value)),
        Pattern::Tuple(_) => Some(Head::Tuple),
        _ => None,
    }
}

/// The alternatives of the pattern, if each starts with something to switch on.
fn switchable<'p>(pattern: &'p Pattern, shape: &Shape) -> Option<Vec<&'p Pattern>> {
    match (pattern.unbound(), shape.core()) {
        (Pattern::Or { alternatives, .. }, _) => Some(
            alternatives
                .iter()
                .map(|alternative| switchable(alternative, shape))
                .collect::<Option<Vec<Vec<&Pattern>>>>()?
                .concat(),
        ),
        (node @ (Pattern::Node(..) | Pattern::Tuple(_)), _) => Some(vec![node]),
        (literal @ Pattern::Literal(_), Shape::Leaf(leaf))
            if !leaf.is_opaque() && leaf.kind != LeafKind::Float =>
        {
            Some(vec![literal])
        }
        _ => None,
    }
}

impl<'p> Planter<'_, 'p> {
    fn tree(
        &mut self,
        rows: Vec<Row<'p>>,
        shapes: &BTreeMap<Position, Shape>,
        depth: usize,
    ) -> Option<Tree<'p>> {
        self.budget = self.budget.checked_sub(rows.len())?;
        let arms: BTreeSet<usize> = rows.iter().map(|row| row.arm).collect();
        let mut demand: BTreeMap<&Position, usize> = BTreeMap::new();
        rows.iter()
            .flat_map(|row| &row.tests)
            .for_each(|(position, _)| *demand.entry(position).or_default() += 1);
        let best = demand
            .into_iter()
            .rev()
            .max_by_key(|(_, count)| *count)
            .map(|(position, _)| position.clone());
        let (Some(position), true) = (best, arms.len() >= self.fewest && depth < DEEPEST) else {
            return Some(Tree::Try(arms.into_iter().collect()));
        };
        let mut cases: BTreeMap<Head<'p>, (&'p Pattern, Vec<Row<'p>>)> = BTreeMap::new();
        let mut indifferent: Vec<Row<'p>> = Vec::new();
        for mut row in rows {
            let Some(index) = row.tests.iter().position(|(own, _)| *own == position) else {
                indifferent.push(row);
                continue;
            };
            let (_, pattern) = row.tests.remove(index);
            for alternative in switchable(pattern, &shapes[&position])? {
                let mut row = row.clone();
                row.tests.extend(tests_below(
                    self.generator.program,
                    alternative,
                    &position,
                    &shapes[&position],
                ));
                cases.entry(head(alternative)?).or_insert((alternative, Vec::new())).1.push(row);
            }
        }
        let mut branches: Vec<(&'p Pattern, Tree<'p>)> = Vec::new();
        for (example, mut rows) in cases.into_values() {
            self.budget = self.budget.checked_sub(indifferent.len())?;
            rows.extend(indifferent.iter().cloned());
            let below = parts(self.generator.program, example, &position, &shapes[&position]);
            let mut shapes = shapes.clone();
            shapes.extend(below.into_iter().map(|(position, _, shape)| (position, shape)));
            branches.push((example, self.tree(rows, &shapes, depth + 1)?));
        }
        Some(Tree::Switch {
            position,
            cases: branches,
            otherwise: Box::new(self.tree(indifferent, shapes, depth + 1)?),
        })
    }
}

/// The position, pattern and shape of each part of a pattern that is at `position`.
fn parts<'p>(
    program: &Program,
    pattern: &'p Pattern,
    position: &Position,
    shape: &Shape,
) -> Vec<(Position, &'p Pattern, Shape)> {
    let shape_of = |index: usize| match pattern {
        Pattern::Node(id, _) => program.constructors[*id].fields[index].shape.clone(),
        _ => shape.core().parts()[index].clone(),
    };
    let part = |(index, part): (usize, &'p Pattern)| {
        (position.iter().copied().chain([index]).collect(), part, shape_of(index))
    };
    pattern.children().into_iter().enumerate().map(part).collect()
}

fn tests_below<'p>(
    program: &Program,
    pattern: &'p Pattern,
    position: &Position,
    shape: &Shape,
) -> Vec<(Position, &'p Pattern)> {
    let parts = parts(program, pattern, position, shape).into_iter();
    parts
        .filter(|(_, part, shape)| switchable(part, shape).is_some())
        .map(|(position, part, _)| (position, part))
        .collect()
}

impl<'g> Generator<'g> {
    pub(super) fn rule_function(
        &mut self,
        node: NodeId,
        rule: &RuleUse,
        frame: &Frame,
    ) -> Function {
        if let Some(query) = self.program.rules[rule.rule].query {
            return self.query_rule_function(query, node, rule);
        }
        let sort = self.plan.nodes[node].sort;
        let body = if let ([only], true) = (&rule.arms[..], rule.origin == node) {
            let ((_, lets), arm) =
                (self.shared_results(&self.rule_shared_calls(rule)), self.arm(rule, *only, frame));
            quote!(#lets #arm)
        } else {
            let (ty, arguments) = (self.names.inferred_type(sort), self.arguments(frame));
            let root = quote!(__strew::Place::<#ty>::get(&*__place));
            let trees = self.decide_rule(rule, &root, &|arm, shared| { quote!(let __step = #arm(#arguments #shared); if !__step.is_failed() { return __step; })
            });
            quote!(#trees __strew::Step::FAILED)
        };
        let attributes = match rule.arms.len() {
            count if count > MOST_INLINED_ARMS => quote!(#[inline(never)]),
            2.. if rule.origin == node => quote!(#[inline]),
            _ => super::walk::inline_in_release(),
        };
        self.strategy_function(sort, frame, attributes, body)
    }

    /// Like `decide`. `attempt` gets an arm's function, and the results that it shares with others.
    pub(super) fn decide_rule(
        &mut self,
        rule: &RuleUse,
        root: &TokenStream,
        attempt: &dyn Fn(TokenStream, &TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (parameters, lets) = self.shared_results(&self.rule_shared_calls(rule));
        let (names, shape) = (
            parameters.iter().map(|(name, _)| name),
            Shape::Sort(self.plan.nodes[rule.origin].sort),
        );
        let shared = quote!(#(#names),*);
        let trees = self.decide(
            &self.program.rules[rule.rule].arms,
            &rule.arms,
            &shape,
            root,
            &|this, arm| attempt(this.function(Key::Arm(rule.origin, arm)), &shared),
        );
        quote!(#lets #trees)
    }

    /// Statements that run `attempt` for each of `arms`, out of `all`, that may match `root`, in order.
    pub(super) fn decide(
        &mut self,
        all: &'g [Arm],
        arms: &[usize],
        shape: &Shape,
        root: &TokenStream,
        attempt: Attempt<'_, 'g>,
    ) -> TokenStream {
        let mut size = 0;
        let row = |&arm: &usize| {
            let pattern = &all[arm].pattern;
            pattern.for_each(&mut |_| size += 1);
            Row {
                arm,
                tests: switchable(pattern, shape)
                    .map(|_| (Position::new(), pattern))
                    .into_iter()
                    .collect(),
            }
        };
        let rows: Vec<Row<'g>> = arms.iter().map(row).collect();
        let shapes = BTreeMap::from([(Position::new(), shape.clone())]);
        let fewest = if arms.len() <= SMALL_RULE { 1 } else { 2 };
        let Some(tree) =
            Planter { generator: self, budget: GROWTH * size, fewest }.tree(rows, &shapes, 0)
        else {
            if let [only] = arms {
                return attempt(self, *only);
            }
            let (first, second) = arms.split_at(arms.len() / 2);
            return [first, second]
                .into_iter()
                .map(|half| self.decide(all, half, shape, root, attempt))
                .collect();
        };
        let mut out = TokenStream::new();
        let subjects = BTreeMap::from([(
            Position::new(),
            (self.bind("term", root.clone(), &mut out), shape.clone()),
        )]);
        out.extend(self.switch(&tree, &subjects, attempt));
        out
    }

    fn switch(
        &mut self,
        tree: &Tree<'_>,
        subjects: &BTreeMap<Position, (Ident, Shape)>,
        attempt: Attempt<'_, 'g>,
    ) -> TokenStream {
        let (position, cases, otherwise) = match tree {
            Tree::Try(arms) => {
                return arms.iter().map(|&arm| attempt(self, arm)).collect();
            }
            Tree::Switch { position, cases, otherwise } => (position, cases, otherwise),
        };
        let (subject, shape) = &subjects[position];
        let mut out = TokenStream::new();
        let subject = self.peel(subject, shape, &mut out);
        let scrutinee = match shape.core() {
            Shape::Leaf(leaf) if leaf.kind == LeafKind::Text => {
                quote!(__strew::AsRef::<__strew::str>::as_ref(#subject))
            }
            Shape::Leaf(_) => quote!(*#subject),
            _ => quote!(#subject),
        };
        let mut branches = TokenStream::new();
        for (example, tree) in cases {
            let mut subjects = subjects.clone();
            let mut tested: Vec<(usize, Ident)> = Vec::new();
            for (index, (position, _, shape)) in
                parts(self.program, example, position, shape).into_iter().enumerate()
            {
                if tree.tests(&position) || matches!(example, Pattern::Tuple(_)) {
                    tested.push((index, self.fresh("field")));
                    subjects
                        .extend(tested.last().map(|(_, name)| (position, (name.clone(), shape))));
                }
            }
            let pattern = match example {
                Pattern::Node(id, _) => self.names.pattern(*id, tested),
                Pattern::Literal(literal) => literal.tokens.clone(),
                _ => {
                    let names = tested.iter().map(|(_, name)| name);
                    quote!((#(#names,)*))
                }
            };
            let body = self.switch(tree, &subjects, attempt);
            branches.extend(quote!(#pattern => { #body }));
        }
        let otherwise = self.switch(otherwise, subjects, attempt);
        quote!(#out match #scrutinee { #branches _ => { #otherwise } })
    }
}

impl Tree<'_> {
    fn tests(&self, wanted: &Position) -> bool {
        match self {
            Tree::Try(_) => false,
            Tree::Switch { position, cases, otherwise } => {
                position == wanted
                    || otherwise.tests(wanted)
                    || cases.iter().any(|(_, tree)| tree.tests(wanted))
            }
        }
    }
}
