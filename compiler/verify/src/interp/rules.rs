//! Arms: the first that matches in a way that passes all its clauses gives the result.

use std::cell::RefCell;
use std::rc::Rc;

use super::environment::{Binding, Environment};
use super::interpreter::{Interpreter, Then};
use super::outcome::{Answer, Enough, Firing, Halt, Step};
use super::rust;
use super::value::Value;
use crate::collect::CollectVec;
use crate::ir::{self, Arm, Clause, RuleId, Template};
use crate::limits;
use crate::sorted::Map;

impl<'p> Interpreter<'p> {
    pub(super) fn apply_rule(
        &mut self,
        rule: RuleId,
        only: Option<usize>,
        environment: &Environment,
        term: &Value,
    ) -> Answer {
        let mut first: Option<Value> = None;
        self.firings(rule, only, environment, term, &mut |_, result| {
            Ok(first.replace(result).is_none())
        })?;
        Ok(first)
    }

    /// The result of each arm, or of the `only` one, in each way that it matches.
    pub(super) fn firings(
        &mut self,
        rule: RuleId,
        only: Option<usize>,
        environment: &Environment,
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        let sort = term.constructor().map(|id| self.program.constructors[id].sort);
        let arms = self.program.rules[rule].arms.iter().enumerate();
        self.for_each(
            arms.filter(|(index, arm)| {
                Some(arm.sort()) == sort && only.is_none_or(|only| only == *index)
            }),
            |this, (_, arm)| {
                this.arm_ways(arm, term, environment, term, &mut |this, way| {
                    this.fired += usize::from(this.clause_depth == 0);
                    let result = this.build(&arm.result, &way, term)?;
                    let firing = Firing { rule, arm: arm.index };
                    let before = this.standing.len();
                    this.standing.push(firing);
                    if let Some(log) = &mut this.log {
                        log.push(Step {
                            firing,
                            before: term.clone(),
                            after: result.clone(),
                            position: this.position.clone(),
                            abandoned_at: None,
                        });
                    }
                    let is_enough = then(this, result)?;
                    if !is_enough {
                        this.abandon_after(before);
                    }
                    Ok(is_enough)
                })
            },
        )
    }

    /// Each way in which the arm matches `subject` and gets through its clauses.
    pub(super) fn arm_ways(
        &mut self,
        arm: &Arm,
        subject: &Value,
        environment: &Environment,
        root: &Value,
        then: Then<'_, 'p, Environment>,
    ) -> Enough {
        self.for_each(self.ways(&arm.pattern, subject, environment)?, |this, way| {
            this.pass(&arm.clauses, way, root, then)
        })
    }

    fn pass(
        &mut self,
        clauses: &[Clause],
        mut environment: Environment,
        root: &Value,
        then: Then<'_, 'p, Environment>,
    ) -> Enough {
        let Some((clause, rest)) = clauses.split_first() else { return then(self, environment) };
        let holds = match clause {
            Clause::If(code) => self.rust_value(*code, &environment)? == Value::Bool(true),
            Clause::IfLet { pattern, value, binds } => {
                let value = self.rust_value(*value, &environment)?;
                let mut bound = Vec::new();
                let matches = rust::matches(&pattern.pattern, &value, &mut bound)?;
                for (name, value) in bound {
                    for &variable in binds
                        .iter()
                        .filter(|&&variable| self.program.variables[variable].name == name)
                    {
                        environment = environment
                            .with(variable, Binding::Rust(Rc::new(RefCell::new(value.clone()))));
                    }
                }
                matches
            }
            Clause::Compare { left, right, equal } => {
                self.build(left, &environment, root)?
                    .is_same(&self.build(right, &environment, root)?, self.program)
                    == *equal
            }
            Clause::Modulo(goals) => {
                return self
                    .solve(goals, &environment, &mut |this, way| this.pass(rest, way, root, then));
            }
            Clause::Match { pattern, strategy, value } => {
                let value = self.build(value, &environment, root)?;
                let mut matched = |this: &mut Self, value: Value| {
                    this.for_each(this.ways(pattern, &value, &environment)?, |this, way| {
                        this.pass(rest, way, root, then)
                    })
                };
                let Some(strategy) = strategy else { return matched(self, value) };
                let depth = self.clause_depth;
                return self.at_clause_depth(depth + 1, |this| {
                    this.attempt_at(
                        &this.position.nested(),
                        *strategy,
                        &environment,
                        &value,
                        &mut |this, result| {
                            this.at_clause_depth(depth, |this| matched(this, result))
                        },
                    )
                    .map(|is_enough| is_enough == Some(true))
                });
            }
        };
        Ok(holds && self.pass(rest, environment, root, then)?)
    }

    fn at_clause_depth(&mut self, depth: usize, work: impl FnOnce(&mut Self) -> Enough) -> Enough {
        let outer = std::mem::replace(&mut self.clause_depth, depth);
        let result = work(self);
        self.clause_depth = outer;
        result
    }

    pub(super) fn build(
        &mut self,
        value: &ir::Value,
        environment: &Environment,
        root: &Value,
    ) -> Result<Value, Halt> {
        // The value of each step, by the address of its template.
        let mut computed: Map<*const Template, Value> = Map::new();
        for step in self.program.steps(value) {
            let result = match step.template {
                Template::Rust(code, _) => self.rust_value(*code, environment)?,
                Template::Call(call) => {
                    let arguments = self.parts(step.template, environment, &computed, root);
                    limits::deeper(|| self.call(call.function, arguments))?
                }
                _ => unreachable!("a step is a call or Rust code"),
            };
            computed.insert(step.template, result);
        }
        Ok(self.instantiate(&value.template, environment, &computed, root))
    }

    fn parts(
        &self,
        template: &Template,
        environment: &Environment,
        computed: &Map<*const Template, Value>,
        root: &Value,
    ) -> Vec<Value> {
        let part = |(index, child): (usize, &Template)| match template {
            // Meta is looked up afresh, whatever the checker has made of it.
            Template::Node(id, ..) if self.program.constructors[*id].fields[index].is_meta => {
                self.meta(root, (*id, index))
            }
            _ => self.instantiate(child, environment, computed, root),
        };
        template.children().into_iter().enumerate().map(part).collect_vec()
    }

    fn instantiate(
        &self,
        template: &Template,
        environment: &Environment,
        computed: &Map<*const Template, Value>,
        root: &Value,
    ) -> Value {
        let parts = || self.parts(template, environment, computed, root);
        match template {
            Template::Variable(variable, _) => environment.value(*variable),
            Template::Rust(..) | Template::Call(_) => {
                computed[&std::ptr::from_ref(template)].clone()
            }
            Template::Option(_) => Value::Option(parts().pop().map(Box::new)),
            Template::Tuple(_) => Value::Tuple(parts()),
            Template::List(items) => {
                let mut list: Vec<Value> = Vec::new();
                for (item, part) in items.iter().zip(parts()) {
                    match item {
                        ir::Item::One(_) => list.push(part),
                        ir::Item::Many(_) => list.extend_from_slice(part.parts()),
                    }
                }
                Value::List(list)
            }
            Template::Node(id, ..) => Value::node(*id, parts()),
            Template::Rejoin(bag, _) => environment.bag(*bag).rejoin(self.program, &parts()[0]),
            Template::RootMeta(..) | Template::Default(_) => {
                unreachable!("these stand only for meta fields")
            }
        }
    }

    /// Call by value. A partial function gives an `Option`.
    pub fn call(&mut self, function: ir::FunctionId, arguments: Vec<Value>) -> Result<Value, Halt> {
        self.step(|this| this.first_arm(function, arguments))
    }

    fn first_arm(
        &mut self,
        function: ir::FunctionId,
        arguments: Vec<Value>,
    ) -> Result<Value, Halt> {
        let function = &self.program.functions[function];
        let root = function
            .root()
            .map_or(Value::Tuple(Vec::new()), |position| arguments[position].clone());
        let subject = Value::Tuple(arguments);
        let mut found: Option<(&Arm, Environment)> = None;
        self.for_each(&function.arms, |this, arm| {
            this.arm_ways(arm, &subject, &Environment::default(), &root, &mut |_, way| {
                Ok(found.replace((arm, way)).is_none())
            })
        })?;
        if let Some((arm, way)) = found {
            let result = self.build(&arm.result, &way, &root)?;
            return if result.size() > self.largest_term {
                Err(Halt::OverBudget)
            } else {
                Ok(result)
            };
        }
        if function.is_partial() {
            Ok(Value::Option(None))
        } else {
            Err(Halt::Refused(format!("`{}` has no arm for its arguments", function.name)))
        }
    }

    fn meta(&self, root: &Value, wanted: (ir::ConstructorId, usize)) -> Value {
        let field = ir::MetaField { constructor: wanted.0, field: wanted.1 };
        match root.constructor().and_then(|id| self.program.meta_source(id, field)) {
            Some(ir::MetaSource::Own(field)) => root.parts()[field].clone(),
            Some(ir::MetaSource::Inside(field, _)) => self.meta(&root.parts()[field], wanted),
            None => {
                Value::default_meta(&self.program.constructors[wanted.0].fields[wanted.1].shape)
            }
        }
    }
}
