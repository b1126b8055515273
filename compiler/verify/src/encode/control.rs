//! The functions for all but traversals.
//!
//! They follow equations E1 to E7 and E10 of the paper, and add ordered arms, `if`, `test` and
//! `not`.

use super::builder::{Attempts, Named};
use super::encoder::{Encoder, Mode};
use crate::ir::{Arm, Clause, Duty, FunctionId, Pattern, Place, Shape, Template, Value};
use crate::limits;
use crate::plan::{Case, Edge, NodeId, Op, RuleUse};

/// The function being given its rules, with a variable for its term.
struct Phi {
    function: FunctionId,
    node: NodeId,
    attempts: Attempts,
    x: Named,
}

impl Phi {
    fn ok(&self) -> Template {
        self.attempts.term(true, &self.x.term)
    }
}

impl Encoder<'_> {
    /// The function for a node. A recursion gets a φ_μ for entering it and a φ_X for going round.
    pub(super) fn phi(&mut self, node: NodeId) -> FunctionId {
        let is_head = self.heads.contains(&node);
        if let Some(&function) = self.functions.get(&(node, is_head && self.open.contains(&node))) {
            return function;
        }
        let body = self.start(node, self.name_of(node));
        self.functions.insert((node, false), body.function);
        if is_head {
            for (name, is_variable) in [("phi_mu", false), ("phi_X", true)] {
                let phi = self.start(node, name.to_owned());
                self.functions.insert((node, is_variable), phi.function);
                self.finish(&phi, self.call(body.function, vec![phi.ok()]));
            }
        }
        self.open.push(node);
        limits::deeper(|| self.fill(&body));
        self.open.pop();
        self.functions[&(node, false)]
    }

    fn name_of(&self, node: NodeId) -> String {
        let name = match &self.plan.nodes[node].op {
            Op::Id => "id",
            Op::Fail => "fail",
            Op::Rule(rule) => &self.program.rules[rule.rule].name,
            Op::Sequence(_) => "seq",
            Op::Cases(..) => "choice",
            Op::Walk(walk) if !walk.others_succeed && walk.mode == crate::ir::Traversal::All => {
                "congruence"
            }
            Op::Walk(walk) => &format!("{:?}", walk.mode).to_lowercase(),
            Op::Test(_) => "test",
            _ => "call",
        };
        format!("phi_{name}")
    }

    fn start(&mut self, node: NodeId, name: String) -> Phi {
        let sort = Shape::Sort(self.plan.nodes[node].sort);
        let attempts = self.attempts(&sort);
        let x = self.variable(&sort);
        Phi {
            function: self.function(&name, node, vec![attempts.shape.clone()], &attempts),
            node,
            attempts,
            x,
        }
    }

    /// Adds `φ(x) → result` and `φ(⊥(x)) → ⊥(x)`.
    fn finish(&mut self, phi: &Phi, result: Template) {
        self.rule(phi.function, vec![phi.attempts.pattern(true, &phi.x.pattern)], result);
        self.propagate_failure(phi.function, &phi.x.shape);
    }

    fn fill(&mut self, phi: &Phi) {
        let bottom = phi.attempts.term(false, &phi.x.term);
        let result = match &self.plan.nodes[phi.node].op {
            Op::Id => phi.ok(),
            Op::Fail => bottom,
            Op::Rule(rule) => {
                self.rule_arms(phi, rule);
                bottom
            }
            Op::Walk(walk) => match self.walk(phi.function, phi.node, walk) {
                Some(succeeds) => phi.attempts.term(succeeds, &phi.x.term),
                None => return self.propagate_failure(phi.function, &phi.x.shape),
            },
            Op::Sequence(steps) => {
                let last = steps.iter().fold(phi.ok(), |attempt, step| self.apply(step, attempt));
                self.restoring(phi, last)
            }
            Op::Cases(cases, otherwise) => {
                let result = self.cases(phi, cases, otherwise);
                let is_choice = cases.iter().all(|case| self.plan.is_plain(case));
                if is_choice { result } else { self.restoring(phi, result) }
            }
            Op::Test(inner) => {
                self.encoded_mut(phi.function).duty = Duty::Tests;
                let tried = self.apply(inner, phi.ok());
                self.with_original(phi, "phi_tested", tried, false)
            }
            Op::Changed(inner) => {
                if self.mode == Mode::Literal {
                    self.refuse("`changed`, which `fixpoint` uses too,");
                }
                self.encoded_mut(phi.function).duty = Duty::NeedsFiring;
                self.apply(inner, phi.ok())
            }
            Op::Spend(inner) => {
                self.encoded_mut(phi.function).duty = Duty::Spends;
                self.apply(inner, phi.ok())
            }
            Op::Bind { scope, .. } => {
                self.encoded_mut(phi.function).scope = scope.clone();
                self.apply_with_arguments(
                    &Edge::passing_all(phi.node, self.plan.nodes[phi.node].slots.len()),
                    phi.ok(),
                )
            }
            Op::Union(_) | Op::First(_) | Op::Reachable(_) | Op::Order(..) => {
                unreachable!("these are refused first")
            }
            Op::Jump(inner) | Op::Imported { body: inner, .. } | Op::Snapshot(inner) => {
                self.apply(inner, phi.ok())
            }
            Op::Hosting { .. } | Op::Hosted { .. } | Op::Switch(_) => bottom,
        };
        if self.plan.nodes[phi.node].is_lexical {
            self.refuse(
                "Rust code that reads the locals or the arm around a strategy, \
                 other than as the arguments of one call,",
            );
        }
        self.finish(phi, result);
    }

    /// Like `apply`, but a call with Rust arguments is made right here, where they are in scope.
    fn apply_with_arguments(&mut self, edge: &Edge, attempt: Template) -> Template {
        let Op::Bind { arguments, body, .. } = self.plan.op(edge) else {
            return self.apply(edge, attempt);
        };
        let mut call = self.apply(body, attempt);
        if let Template::Call(call) = &mut call {
            call.computed.clone_from(arguments);
        }
        call
    }

    /// Turns a failure on the way into ⊥ of the original term (E4).
    fn restoring(&mut self, phi: &Phi, result: Template) -> Template {
        if self.mode == Mode::Pruned && !self.plan.nodes[phi.node].effects.fails_late {
            return result;
        }
        self.encoded_mut(phi.function).duty = Duty::Restores;
        self.with_original(phi, "phi_then", result, true)
    }

    /// Gives the original term on failure, and on success too unless the result `is_kept`.
    fn with_original(
        &mut self,
        phi: &Phi,
        name: &str,
        result: Template,
        is_kept: bool,
    ) -> Template {
        let attempts = &phi.attempts;
        let shape = &phi.x.shape;
        let function =
            self.function(name, phi.node, vec![attempts.shape.clone(), shape.clone()], attempts);
        for succeeded in [true, false] {
            let x = self.variable(shape);
            let (first, second) = if succeeded && is_kept {
                (&x.pattern, &Pattern::Any)
            } else {
                (&Pattern::Any, &x.pattern)
            };
            self.rule(
                function,
                vec![attempts.pattern(succeeded, first), second.clone()],
                attempts.term(succeeded, &x.term),
            );
        }
        self.call(function, vec![result, phi.x.term.clone()])
    }

    /// A function decides on each condition's attempt, and ⊥ carries the term on to the next (E5).
    fn cases(&mut self, phi: &Phi, cases: &[Case], otherwise: &Edge) -> Template {
        let attempts = &phi.attempts;
        let mut deciders: Vec<FunctionId> = Vec::new();
        for _ in cases {
            deciders.push(self.function(
                "phi_or",
                phi.node,
                vec![attempts.shape.clone()],
                attempts,
            ));
        }
        let mut tries: Vec<Template> = Vec::new();
        for (case, &decider) in cases.iter().zip(&deciders) {
            let tried = self.apply(&case.condition, phi.ok());
            tries.push(self.call(decider, vec![tried]));
            let then = if self.plan.is_plain(case) {
                phi.ok()
            } else {
                self.apply(&case.then[0], phi.ok())
            };
            self.rule(decider, vec![attempts.pattern(true, &phi.x.pattern)], then);
        }
        tries.push(self.apply(otherwise, phi.ok()));
        for (&decider, next) in deciders.iter().zip(tries.drain(1..)) {
            self.rule(decider, vec![attempts.pattern(false, &phi.x.pattern)], next);
        }
        tries.remove(0)
    }

    /// An arm for each of the rule's (E3). Arms are ordered, so the last needs no pattern for "all
    /// else".
    fn rule_arms(&mut self, phi: &Phi, rule: &RuleUse) {
        for &index in &rule.arms {
            let Arm { pattern, mut clauses, result, span, index: place, label, .. } =
                self.program.rules[rule.rule].arms[index].clone();
            for (&(_, at), edge) in rule.clauses.range((index, 0)..(index + 1, 0)) {
                self.encode_clause(&mut clauses[at], edge);
            }
            let subject = Shape::Tuple(vec![phi.attempts.shape.clone()]);
            let pattern = Pattern::Tuple(vec![phi.attempts.pattern(true, &pattern)]);
            let result = Value {
                template: phi.attempts.term(true, &result.template),
                shape: phi.attempts.shape.clone(),
                code: result.code,
            };
            self.program.functions[phi.function].arms.push(Arm {
                span,
                index: place,
                label,
                subject,
                pattern,
                clauses,
                result,
            });
        }
        let encoded = self.encoded_mut(phi.function);
        encoded.scope = rule.scope.clone();
        encoded.duty = Duty::Fires(rule.rule, rule.arms.len());
    }

    /// `where p = s.apply(t)` becomes `where p = φ_s(t)`, which ⊥ does not match.
    pub(super) fn encode_clause(&mut self, clause: &mut Clause, edge: &Edge) {
        let Clause::Match { pattern, strategy, value } = clause else { return };
        let attempts = self.attempts(&value.shape);
        let argument = attempts.term(true, &value.template);
        value.template = if self.plan.nodes[edge.node].is_lexical {
            self.apply_lexical(edge, argument)
        } else {
            self.apply(edge, argument)
        };
        if let Template::Call(call) = &mut value.template {
            call.place = Some(Place::Nested);
        }
        *pattern = attempts.pattern(true, pattern);
        *strategy = None;
        value.shape = attempts.shape;
    }

    /// The arguments are computed in the arm, so the slots after the node's own are after the
    /// arm's.
    fn apply_lexical(&mut self, edge: &Edge, attempt: Template) -> Template {
        let mut call = self.apply_with_arguments(edge, attempt);
        if let (Template::Call(call), Op::Bind { .. }) = (&mut call, self.plan.op(edge)) {
            let own = self.open.last().map_or(0, |&rule| self.plan.nodes[rule].slots.len());
            for slot in call.slots.iter_mut() {
                *slot = edge
                    .slots
                    .get(*slot)
                    .copied()
                    .unwrap_or_else(|| own + *slot - edge.slots.len());
            }
        }
        call
    }
}
