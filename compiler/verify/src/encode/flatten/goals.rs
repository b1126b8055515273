//! What an arm has left to do once its linear pattern has matched, as auxiliary symbols.

use super::patterns::{Part, Way};
use super::rows::{Body, Row};
use super::vocabulary::literal_of;
use super::{Flat, Flattener};
use crate::ir::{self, Clause, FunctionId, Item, Pattern, Shape, Template, VariableId};
use crate::limits;
use crate::sorted::{Map, Set};
use crate::trs::{SymbolId, Term};

pub type Environment = Map<VariableId, Term>;

#[derive(Clone)]
pub enum Goal<'p> {
    Clause(&'p Clause),
    Match(Term, Shape, Part<'p>),
    /// Whether the pattern matches in some way, or in none.
    Test(Term, Shape, &'p Pattern, bool),
    Same(Term, Shape, VariableId),
    /// A list is a segment and then these items. The shortest segment is tried first.
    Split(Term, Shape, &'p Pattern, &'p [Item<Pattern>]),
    /// Only Rust knows.
    Unknown,
}

#[derive(Clone)]
pub struct Task<'p> {
    goals: Vec<Goal<'p>>,
    bound: Environment,
    /// With none, the result is `true`.
    result: Option<&'p ir::Value>,
}

impl Goal<'_> {
    pub fn is_search(&self) -> bool {
        matches!(self, Goal::Split(..) | Goal::Match(..))
    }

    fn term(&self) -> Option<&Term> {
        match self {
            Goal::Match(term, ..)
            | Goal::Test(term, ..)
            | Goal::Same(term, ..)
            | Goal::Split(term, ..) => Some(term),
            Goal::Clause(_) | Goal::Unknown => None,
        }
    }
}

impl<'p> Task<'p> {
    pub fn can_fail(&self) -> bool {
        !self.goals.is_empty()
    }

    fn after(&self, goals: Vec<Goal<'p>>, bound: Environment) -> Task<'p> {
        Task {
            goals: goals.into_iter().chain(self.goals.iter().cloned()).collect(),
            bound: self.bound.clone().into_iter().chain(bound).collect(),
            result: self.result,
        }
    }

    /// The variables that an auxiliary symbol must carry along.
    fn context(&self, failure: &Term) -> Vec<Term> {
        let terms =
            self.bound.values().chain(self.goals.iter().filter_map(Goal::term)).chain([failure]);
        terms
            .flat_map(Term::variables)
            .collect::<Set<usize>>()
            .into_iter()
            .map(Term::Variable)
            .collect()
    }
}

fn with(first: &[Term], context: &[Term]) -> Vec<Term> {
    [first, context].concat()
}

impl<'p> Flattener<'p> {
    pub(super) fn define_function(&mut self, id: FunctionId, symbol: SymbolId) -> Flat<()> {
        let function = &self.program.functions[id];
        let mut rows: Vec<Row<'p>> = Vec::new();
        for arm in &function.arms {
            let task = Task {
                goals: arm.clauses.iter().map(Goal::Clause).collect(),
                bound: Environment::new(),
                result: Some(&arm.result),
            };
            for way in self.extend(vec![Way::default()], Part::Whole(&arm.pattern), &arm.subject)? {
                let (patterns, task) = match &way.terms[0] {
                    Term::Apply(tuple) => {
                        (tuple.arguments.clone(), task.after(way.goals, way.bound))
                    }
                    &Term::Variable(whole) => {
                        let tuple = self.cases(whole).remove(0);
                        let again = Goal::Match(
                            tuple.clone(),
                            arm.subject.clone(),
                            Part::Whole(&arm.pattern),
                        );
                        let goals = if matches!(arm.pattern, Pattern::Any) {
                            Vec::new()
                        } else {
                            vec![again]
                        };
                        (tuple.arguments().to_vec(), task.after(goals, Environment::new()))
                    }
                };
                rows.push(Row { patterns, body: Body::Task(task) });
            }
        }
        let mut variables =
            || function.parameters.iter().map(|shape| self.variable(shape)).collect::<Vec<Term>>();
        let domain = variables();
        let patterns = variables();
        if function.is_partial() {
            rows.push(Row { patterns, body: Body::Term(self.vocabulary.option(None)) });
        }
        self.define(symbol, domain, rows)
    }

    /// A term that reduces to the task's result, or else to `failure`.
    pub(super) fn solve(&mut self, mut task: Task<'p>, failure: Option<&Term>) -> Flat<Term> {
        let Some(failure) = failure.filter(|_| task.can_fail()) else {
            return match task.result {
                Some(value) => self.build(&value.template, &value.shape, &task.bound),
                None => Ok(self.vocabulary.truth(true)),
            };
        };
        let (question, wanted) = match task.goals.remove(0) {
            Goal::Clause(Clause::Modulo(_)) => unreachable!("axioms are refused first"),
            Goal::Match(term, shape, part) => {
                return self.matching(term, &shape, part, &task, failure);
            }
            Goal::Split(term, shape, segment, rest) => {
                return self.splitting(term, &shape, (segment, rest), &task, failure);
            }
            Goal::Clause(Clause::Match { pattern, value, .. }) => {
                let term = self.build(&value.template, &value.shape, &task.bound)?;
                return self.matching(term, &value.shape, Part::Whole(pattern), &task, failure);
            }
            Goal::Clause(Clause::Compare { left, right, equal }) => {
                let [first, second] =
                    [left, right].map(|side| self.build(&side.template, &side.shape, &task.bound));
                (self.equal(&left.shape, first?, second?)?, *equal)
            }
            Goal::Test(term, shape, pattern, holds) => {
                let test = Task { goals: Vec::new(), bound: task.bound.clone(), result: None };
                let no = self.vocabulary.truth(false);
                (self.matching(term, &shape, Part::Whole(pattern), &test, &no)?, holds)
            }
            Goal::Same(term, shape, variable) => {
                let earlier = self.build(
                    &Template::Variable(variable, proc_macro2::Span::call_site()),
                    &shape,
                    &task.bound,
                )?;
                (self.equal(&shape, earlier, term)?, true)
            }
            Goal::Clause(Clause::If(_) | Clause::IfLet { .. }) | Goal::Unknown => {
                (self.maybe()?, true)
            }
        };
        let context = task.context(failure);
        let symbol = self.vocabulary.fresh("check", 1 + context.len());
        let success = limits::deeper(|| self.solve(task, Some(failure)))?;
        for (answer, right) in [(wanted, &success), (!wanted, failure)] {
            let left = Term::apply(symbol, with(&[self.vocabulary.truth(answer)], &context));
            self.rule(&left, right)?;
        }
        Ok(Term::apply(symbol, with(&[question], &context)))
    }

    fn matching(
        &mut self,
        term: Term,
        shape: &Shape,
        part: Part<'p>,
        task: &Task<'p>,
        failure: &Term,
    ) -> Flat<Term> {
        let context = task.context(failure);
        let symbol = self.vocabulary.fresh("where", 1 + context.len());
        let row = |way: Way<'p>| Row {
            patterns: with(&way.terms, &context),
            body: Body::Task(task.after(way.goals, way.bound)),
        };
        let mut rows: Vec<Row<'p>> =
            self.extend(vec![Way::default()], part, shape)?.into_iter().map(row).collect();
        let [domain, patterns] = [(); 2].map(|()| with(&[self.variable(shape)], &context));
        rows.push(Row { patterns, body: Body::Term(failure.clone()) });
        limits::deeper(|| self.define(symbol, domain, rows))?;
        Ok(Term::apply(symbol, with(&[term], &context)))
    }

    fn splitting(
        &mut self,
        list: Term,
        shape: &Shape,
        (segment, rest): (&'p Pattern, &'p [Item<Pattern>]),
        task: &Task<'p>,
        failure: &Term,
    ) -> Flat<Term> {
        let context = task.context(failure);
        let [split, advance] =
            ["split", "advance"].map(|name| self.vocabulary.fresh(name, 2 + context.len()));
        let at = |symbol: SymbolId, before: &Term, after: &Term| {
            Term::apply(symbol, with(&[before.clone(), after.clone()], &context))
        };
        let before = self.variable(shape);
        let after = self.variable(shape);
        let item = self.variable(&shape.core().parts()[0]);
        let goals = vec![
            Goal::Match(before.clone(), shape.clone(), Part::Whole(segment)),
            Goal::Match(after.clone(), shape.clone(), Part::Items(rest)),
        ];
        let tried =
            self.solve(task.after(goals, Environment::new()), Some(&at(advance, &before, &after)))?;
        self.rule(&at(split, &before, &after), &tried)?;

        let nil = self.vocabulary.nil();
        let [single, more] =
            [&nil, &after].map(|rest| self.vocabulary.cons(item.clone(), rest.clone()));
        let longer = self.append(shape, before.clone(), single)?;
        self.rule(&at(advance, &before, &nil), failure)?;
        self.rule(&at(advance, &before, &more), &at(split, &longer, &after))?;
        Ok(at(split, &nil, &list))
    }

    fn build(&mut self, template: &Template, shape: &Shape, bound: &Environment) -> Flat<Term> {
        let program = self.program;
        let shape = shape.core();
        let mut all = |parts: Vec<(&Template, &Shape)>| -> Flat<Vec<Term>> {
            parts
                .into_iter()
                .map(|(part, shape)| limits::deeper(|| self.build(part, shape, bound)))
                .collect()
        };
        let known: Option<Term> = match (template, shape) {
            (Template::Variable(variable, _), _) => bound.get(variable).cloned(),
            (Template::Node(id, _, fields), _) => {
                let visible = program.constructors[*id].visible_fields();
                let fields =
                    all(visible.map(|(index, field)| (&fields[index], &field.shape)).collect())?;
                Some(Term::apply(self.vocabulary.constructor(program, *id), fields))
            }
            (Template::Call(call), _) => {
                let function = &program.functions[call.function];
                let arguments = all(call.arguments.iter().zip(&function.parameters).collect())?;
                let name = syn::ext::IdentExt::unraw(&function.name).to_string();
                Some(Term::apply(self.function(call.function, &name), arguments))
            }
            (Template::Tuple(_), Shape::Tuple(_)) | (Template::Option(_), Shape::Option(_)) => {
                let mut items = all(template.children().into_iter().zip(shape.parts()).collect())?;
                Some(if let Shape::Tuple(_) = shape {
                    self.vocabulary.tuple(items)
                } else {
                    self.vocabulary.option(items.pop())
                })
            }
            (Template::List(items), Shape::List(_, inner)) => {
                let terms = all(items
                    .iter()
                    .map(|item| (item.inner(), if item.is_many() { shape } else { inner }))
                    .collect())?;
                let nil = self.vocabulary.nil();
                Some(items.iter().zip(terms).try_rfold(
                    nil.clone(),
                    |rest, (item, term)| match item {
                        Item::One(_) => Ok(self.vocabulary.cons(term, rest)),
                        Item::Many(_) if rest == nil => Ok(term),
                        Item::Many(_) => self.append(shape, term, rest),
                    },
                )?)
            }
            (Template::Rust(code, _), _) => literal_of(&program.code[*code])
                .and_then(|value| self.vocabulary.literal(shape, &value)),
            _ => None,
        };
        known.map_or_else(|| self.any(shape), Ok)
    }
}
