//! Arms: their sorts, their clauses, and the scope of their variables.

use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use syn::spanned::Spanned;

use super::aliases::variable_of;
use super::axioms::Usage;
use super::meta::Root;
use super::rust_code::{bindings, is_irrefutable};
use super::term_syntax::{Source, View};
use super::{Checker, all, owned_variables};
use crate::diagnostics::Checked;

use crate::ir::{
    Arm, Clause, CodeRole, Conversion, FunctionId, Leaf, Pattern, Rule, RuleId, RustPattern, Shape,
    SortId, StrategyId, StrategyKind, Template, Value, VariableId, VariableKind, WrittenArm,
};
use crate::syntax::{self, PatternKind};

/// What the arms are part of.
pub enum Purpose {
    /// A named rule, whose sorts bind its arms.
    Rule,
    /// Inline arms, which a traversal may take to any sort.
    Inline,
    Query(Shape),
}

impl<'s> Checker<'_, 's> {
    pub(super) fn rule(
        &mut self,
        written: &'s [Checked<syntax::Arm>],
        purpose: &Purpose,
    ) -> Checked<RuleId> {
        let site = self.own_site();
        let shown = written.iter().flatten().map(|arm| self.pattern_sorts(&arm.pattern, &site));
        let mut siblings: Vec<SortId> = shown.filter(|sorts| sorts.len() == 1).flatten().collect();
        siblings.sort();
        siblings.dedup();
        let wrappers = match purpose {
            Purpose::Query(output) => self.query_wrappers(written, output),
            Purpose::Rule | Purpose::Inline => Vec::new(),
        };
        let arms = all(written.iter().enumerate().map(|(index, arm)| {
            let arm = arm.as_ref().map_err(|reported| *reported)?;
            let mut sorts: Vec<SortId> = Vec::new();
            for sort in self.arm_sorts(arm, purpose, &siblings)? {
                let wrapper = wrappers.iter().find(|(kind, _)| *kind == sort);
                match wrapper {
                    Some((_, wrapper)) => sorts.push(*wrapper),
                    None => sorts.extend(self.fitting_family(sort, &arm.pattern)),
                }
            }
            sorts.dedup();
            all(sorts.into_iter().map(|sort| self.arm(arm, index, sort, purpose)))
        }))?;
        let arms: Vec<Arm> = arms.into_iter().flatten().collect();
        let is_nondet = self.item.is_nondet && matches!(purpose, Purpose::Rule);
        Ok(self.program.rules.push(Rule {
            name: self.item.name.clone(),
            block: self.block,
            query: None,
            is_nondet,
            source: TokenStream::new(),
            written: self.written_arms(written),
            arms,
        }))
    }

    pub(super) fn written_arms(&self, written: &[Checked<syntax::Arm>]) -> Vec<WrittenArm> {
        written
            .iter()
            .flatten()
            .map(|arm| WrittenArm {
                span: arm.span,
                label: arm.label.clone(),
                text: arm.text.clone(),
                levels: self.item.levels.with(&arm.levels),
            })
            .collect()
    }

    fn arm_sorts(
        &mut self,
        arm: &'s syntax::Arm,
        purpose: &Purpose,
        siblings: &[SortId],
    ) -> Checked<Vec<SortId>> {
        let declared = self.item.sorts.clone();
        let mut shown = self.pattern_sorts(&arm.pattern, &self.own_site());
        if shown.is_empty() {
            if let Some(path) = head_constructor(&arm.pattern) {
                return self.unknown_constructor(path, &self.own_site());
            }
            if !matches!(purpose, Purpose::Query(_)) {
                shown.extend(
                    self.infer_shape(&Source::new(&arm.result)).and_then(|shape| shape.as_sort()),
                );
            }
        }
        let wraps_shown = |sort: &SortId| {
            self.program.wrapped_sort(*sort).is_some_and(|(.., inner)| shown.contains(&inner))
        };
        let mut fitting: Vec<SortId> =
            declared.iter().copied().filter(|sort| shown.contains(sort)).collect();
        if fitting.is_empty() && !matches!(purpose, Purpose::Query(_)) {
            fitting.extend(declared.iter().copied().filter(wraps_shown));
        }
        let named: Vec<SortId> =
            self.program.blocks[self.block].sorts.iter().map(|(_, sort)| *sort).collect();
        let is_bound_to_declared = matches!(purpose, Purpose::Rule) && !declared.is_empty();
        let is_family = self.generic_sorts(shown.clone()).len() == 1 && shown.len() > 1;
        if is_family && !is_bound_to_declared {
            return Ok(self.generic_sorts(shown));
        }
        match (&shown[..], &fitting[..]) {
            (_, [_]) => Ok(fitting),
            (_, [_, ..]) if is_family => {
                fitting.retain(|&sort| self.may_fit(&arm.pattern, &Shape::Sort(sort), &self.own_site()));
                Ok(if fitting.is_empty() { vec![declared[0]] } else { fitting })
            }
            ([], _) if is_bound_to_declared => Ok(declared),
            ([], _) => match [siblings, &declared, &named].into_iter().find(|sorts| sorts.len() == 1) {
                Some(sorts) => Ok(sorts.to_vec()),
                None if self.scope().lost_names => Err(crate::diagnostics::Reported::elsewhere()),
                None => self.fail(arm.pattern.span, "cannot tell this arm's sort; name it after the rule's name, as in `rule r: Expr`"),
            },
            // Checking the pattern against the declared sort shows the mismatch where it is.
            (_, []) if is_bound_to_declared => Ok(vec![declared[0]]),
            ([_], _) => Ok(shown),
            _ => {
                let name = head_constructor(&arm.pattern).map(super::last_ident);
                let spell = |sort: &SortId| format!("`{}::{}`", self.sort_name(*sort), name.map_or_else(String::new, ToString::to_string));
                let choices: Vec<String> = shown.iter().map(spell).collect();
                self.fail(arm.pattern.span, format!("several sorts have this constructor; write {}", choices.join(" or ")))
            }
        }
    }

    fn arm(
        &mut self,
        written: &'s syntax::Arm,
        index: usize,
        sort: SortId,
        purpose: &Purpose,
    ) -> Checked<Arm> {
        let mut arm = self.in_arm_scope(written, |checker, start| {
            checker.rule_arm(written, index, sort, purpose, start)
        })?;
        self.normalise_clauses(&mut arm);
        Ok(arm)
    }

    /// Desugars the block's arms. That waits until all are checked, since it depends on what they call.
    pub(super) fn finish_arms(&mut self, functions: &[FunctionId]) {
        for id in self.program.rules.ids() {
            let rule = &mut self.program.rules[id];
            if rule.block != self.block {
                continue;
            }
            let usage = Usage { is_nondet: rule.is_nondet, rewrites: rule.query.is_none() };
            let mut arms = rule.arms.clone();
            arms.iter_mut().for_each(|arm| self.hoist_calls(arm, false));
            self.program.rules[id].arms = self.with_axioms_and_clones(arms, usage);
        }
        for &id in functions {
            let arms = self.hoist_function_calls(id);
            self.program.functions[id].arms = self.with_axioms_and_clones(arms, Usage::default());
        }
    }

    fn with_axioms_and_clones(&mut self, arms: Vec<Arm>, usage: Usage) -> Vec<Arm> {
        let mut finished: Vec<Arm> = Vec::new();
        for arm in arms {
            finished.extend(self.modulo_axioms(arm, usage).unwrap_or_default());
        }
        for arm in &finished {
            owned_variables::clone_where_needed(self.program, arm);
        }
        finished
    }

    /// `check` is told where the arm's variables start among the locals.
    pub(super) fn in_arm_scope(
        &mut self,
        written: &syntax::Arm,
        check: impl FnOnce(&mut Self, usize) -> Checked<Arm>,
    ) -> Checked<Arm> {
        let start = self.locals.len();
        let outer = (self.item.levels.clone(), std::mem::take(&mut self.item.arm_size));
        self.item.levels = self.item.levels.with(&written.levels);
        let arm = check(self, start);
        if arm.is_ok() {
            self.close_scope(start);
        }
        self.locals.truncate(start);
        (self.item.levels, self.item.arm_size) = outer;
        arm
    }

    fn rule_arm(
        &mut self,
        written: &'s syntax::Arm,
        index: usize,
        sort: SortId,
        purpose: &Purpose,
        start: usize,
    ) -> Checked<Arm> {
        let (pattern, tests) = self.whole_pattern(&written.pattern, &Shape::Sort(sort), start)?;
        let mut root = Root::new(sort, pattern);
        let clauses = self.clauses(written, tests, &mut root, start)?;
        let result = match purpose {
            Purpose::Rule | Purpose::Inline => {
                self.value(&written.result, Shape::Sort(sort), CodeRole::Result, &mut root)?
            }
            Purpose::Query(output) => self.query_result(&written.result, output, &mut root)?,
        };
        Ok(Arm {
            span: written.span,
            index,
            label: written.label.clone(),
            subject: Shape::Sort(sort),
            pattern: root.pattern,
            clauses,
            result,
        })
    }

    /// A query's result is Rust, unless it is written as a term of the query's type.
    fn query_result(
        &mut self,
        result: &'s syn::Expr,
        output: &Shape,
        root: &mut Root,
    ) -> Checked<Value> {
        if output.holds_sort()
            && self.infer_shape(&Source::new(result)).is_some_and(|shape| shape.fits(output))
        {
            return self.value(result, output.clone(), CodeRole::Result, root);
        }
        let code = self.code(result.clone(), CodeRole::Result)?;
        Ok(Value {
            template: Template::Rust(code, Conversion::Exact),
            shape: Shape::Leaf(Leaf::unknown()),
            code: vec![code],
        })
    }

    /// The tests that the arm's pattern has left over, and then its clauses.
    pub(super) fn clauses(
        &mut self,
        written: &'s syntax::Arm,
        tests: Vec<(VariableId, Pattern)>,
        root: &mut Root,
        start: usize,
    ) -> Checked<Vec<Clause>> {
        let mut clauses: Vec<Clause> = self.deferred_tests(tests);
        for clause in &written.clauses {
            clauses.extend(self.clause(clause, root, start)?);
        }
        Ok(clauses)
    }

    fn deferred_tests(&self, tests: Vec<(VariableId, Pattern)>) -> Vec<Clause> {
        let clause = |(variable, pattern): (VariableId, Pattern)| {
            let template = Template::Variable(variable, Span::call_site());
            let value = Value {
                template,
                shape: self.program.shape_of(variable).clone(),
                code: Vec::new(),
            };
            Clause::Match { pattern, strategy: None, value }
        };
        tests.into_iter().map(clause).collect()
    }

    fn clause(
        &mut self,
        written: &'s syntax::Clause,
        root: &mut Root,
        start: usize,
    ) -> Checked<Vec<Clause>> {
        Ok(vec![match written {
            syntax::Clause::If(condition) => {
                Clause::If(self.code(condition.clone(), CodeRole::Guard)?)
            }
            syntax::Clause::IfLet(pattern, value) => {
                let value = self.code(value.clone(), CodeRole::Guard)?;
                let mut binds: Vec<VariableId> = Vec::new();
                for binding in bindings(pattern) {
                    let variable = self.declare(&binding.ident, VariableKind::Rust);
                    self.mutable.extend(binding.mutability.map(|_| variable));
                    binds.push(variable);
                }
                let pattern = RustPattern {
                    is_irrefutable: is_irrefutable(pattern),
                    pattern: Rc::new((**pattern).clone()),
                    holes: Vec::new(),
                };
                Clause::IfLet { pattern, value, binds }
            }
            syntax::Clause::Compare { left, right, equal } => {
                let shapes = [left, right].map(|side| self.infer_shape(&Source::new(side)));
                let shape =
                    shapes.into_iter().flatten().next().unwrap_or(Shape::Leaf(Leaf::unknown()));
                let [left, right] = [left, right]
                    .map(|side| self.value(side, shape.core().clone(), CodeRole::Clause, root));
                Clause::Compare { left: left?, right: right?, equal: *equal }
            }
            syntax::Clause::Match { pattern, strategy, value } => {
                let strategy =
                    strategy.as_ref().map(|strategy| self.hosted_strategy(strategy)).transpose()?;
                let shape = self.clause_shape(pattern, strategy, value, root.sort)?;
                let value = self.value(value, shape.clone(), CodeRole::Clause, root)?;
                let (pattern, tests) = self.whole_pattern(pattern, &shape, start)?;
                let first = Clause::Match { pattern, strategy, value };
                return Ok([first].into_iter().chain(self.deferred_tests(tests)).collect());
            }
        }])
    }

    /// The shape of what `where pattern = ..` matches.
    fn clause_shape(
        &mut self,
        pattern: &syntax::Pattern,
        strategy: Option<StrategyId>,
        value: &'s syn::Expr,
        arm: Option<SortId>,
    ) -> Checked<Shape> {
        let source = Source::new(value);
        let mut shown = self.pattern_sorts(pattern, &self.own_site());
        let inferred = self.infer_shape(&source);
        let Some(strategy) = strategy else {
            let is_constructor = matches!(source.view(), View::Named(path, _) if super::is_capitalised(super::last_ident(path)) && path.segments.len() == 1);
            return Ok(match (inferred, &shown[..]) {
                (Some(shape), _) => shape,
                (None, &[sort]) => Shape::Sort(sort),
                (None, []) if !is_constructor || matches!(pattern.kind, PatternKind::Node(..)) => {
                    Shape::Leaf(Leaf::unknown())
                }
                (None, _) => arm.map_or(Shape::Leaf(Leaf::unknown()), Shape::Sort),
            });
        };
        if let Some(shape) = inferred {
            let found = self.describe(&shape);
            return match shape.as_sort() {
                Some(sort) => Ok(Shape::Sort(sort)),
                None => self.fail(
                    value.span(),
                    format!("a strategy applies to a term of a sort, but this has type `{found}`"),
                ),
            };
        }
        if let (StrategyKind::Call(callee, _), true) =
            (&self.program.strategies[strategy].kind, shown.is_empty())
        {
            shown.clone_from(&self.program.definitions[*callee].sorts);
        }
        match if shown.len() == 1 { Some(shown[0]) } else { arm } {
            Some(sort) => Ok(Shape::Sort(sort)),
            None => self.fail(
                value.span(),
                "cannot tell the sort of this term; match the result with a constructor",
            ),
        }
    }
}

/// The first constructor name at the root of `pattern`.
fn head_constructor(pattern: &syntax::Pattern) -> Option<&syn::Path> {
    match &pattern.kind {
        PatternKind::Path(path) | PatternKind::Node(path, _) => {
            Some(path).filter(|_| variable_of(pattern).is_none())
        }
        PatternKind::Bind(..) | PatternKind::Not(_) | PatternKind::Or(_) => {
            pattern.children().into_iter().find_map(head_constructor)
        }
        _ => None,
    }
}
