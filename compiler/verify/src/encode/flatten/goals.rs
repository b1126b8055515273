//! What an arm has left to do once its linear pattern has matched, as auxiliary symbols.

use super::flattener::{Flat, Flattener};
use super::rows::{Body, Row};
use super::task::{Environment, Goal, Part, Task, Way};
use super::vocabulary::literal_of;
use crate::collect::CollectVec;
use crate::ir::{Clause, FunctionId, Item, Pattern, Shape, Template};
use crate::limits;
use crate::trs::{SymbolId, Term};

fn with(first: &[Term], context: &[Term]) -> Vec<Term> {
    [first, context].concat()
}

impl<'p> Flattener<'p> {
    pub(super) fn define_function(&mut self, id: FunctionId, symbol: SymbolId) -> Flat<()> {
        let function = &self.program.functions[id];
        let mut rows: Vec<Row<'p>> = Vec::new();
        for arm in &function.arms {
            let task = Task {
                goals: arm.clauses.iter().map(Goal::Clause).collect_vec(),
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
        let domain = self.variable_for_each(&function.parameters);
        let patterns = self.variable_for_each(&function.parameters);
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
                let first = self.build(&left.template, &left.shape, &task.bound)?;
                let second = self.build(&right.template, &right.shape, &task.bound)?;
                (self.equal(&left.shape, first, second)?, *equal)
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
        let mut rows: Vec<Row<'p>> = Vec::new();
        for way in self.extend(vec![Way::default()], part, shape)? {
            let patterns = with(&way.terms, &context);
            rows.push(Row { patterns, body: Body::Task(task.after(way.goals, way.bound)) });
        }
        let domain = with(&[self.variable(shape)], &context);
        let patterns = with(&[self.variable(shape)], &context);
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
        let split = self.vocabulary.fresh("split", 2 + context.len());
        let advance = self.vocabulary.fresh("advance", 2 + context.len());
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
        let single = self.vocabulary.cons(item.clone(), nil.clone());
        let more = self.vocabulary.cons(item, after.clone());
        let longer = self.append(shape, before.clone(), single)?;
        self.rule(&at(advance, &before, &nil), failure)?;
        self.rule(&at(advance, &before, &more), &at(split, &longer, &after))?;
        Ok(at(split, &nil, &list))
    }

    fn build(&mut self, template: &Template, shape: &Shape, bound: &Environment) -> Flat<Term> {
        let program = self.program;
        let shape = shape.core();
        let mut parts: Vec<Term> = Vec::new();
        let mut build =
            |part: &Template, shape: &Shape| limits::deeper(|| self.build(part, shape, bound));
        let known: Option<Term> = match (template, shape) {
            (Template::Variable(variable, _), _) => bound.get(variable).cloned(),
            (Template::Node(id, _, fields), _) => {
                for (index, field) in program.constructors[*id].visible_fields() {
                    parts.push(build(&fields[index], &field.shape)?);
                }
                Some(Term::apply(self.vocabulary.constructor(program, *id), parts))
            }
            (Template::Call(call), _) => {
                let function = &program.functions[call.function];
                for (argument, shape) in call.arguments.iter().zip(&function.parameters) {
                    parts.push(build(argument, shape)?);
                }
                let name = syn::ext::IdentExt::unraw(&function.name).to_string();
                Some(Term::apply(self.function(call.function, &name), parts))
            }
            (Template::Tuple(items), Shape::Tuple(shapes)) => {
                for (item, shape) in items.iter().zip(shapes) {
                    parts.push(build(item, shape)?);
                }
                Some(self.vocabulary.tuple(parts))
            }
            (Template::Option(item), Shape::Option(inner)) => {
                if let Some(item) = item {
                    parts.push(build(item, inner)?);
                }
                Some(self.vocabulary.option(parts.pop()))
            }
            (Template::List(items), Shape::List(_, inner)) => {
                for item in items {
                    parts.push(build(item.inner(), if item.is_many() { shape } else { inner })?);
                }
                let nil = self.vocabulary.nil();
                let mut list = nil.clone();
                while let Some(part) = parts.pop() {
                    list = match items[parts.len()] {
                        Item::One(_) => self.vocabulary.cons(part, list),
                        Item::Many(_) if list == nil => part,
                        Item::Many(_) => self.append(shape, part, list)?,
                    };
                }
                Some(list)
            }
            (Template::Rust(code, _), _) => literal_of(&program.code[*code])
                .and_then(|value| self.vocabulary.literal(shape, &value)),
            _ => None,
        };
        known.map_or_else(|| self.any(shape), Ok)
    }
}
