//! Equalities that cannot see the fields which a mirror leaves out with a bare `..`.

use proc_macro2::Span;

use crate::collect::CollectVec;
use crate::diagnostics::Diagnostics;
use crate::ir::{
    Arm, Clause, ConstructorId, Goal, Levels, Lint, OtherFields, Pattern, Program, Shape,
    VariableId,
};
use crate::plan::{Op, Plan};
use crate::sorted::{Map, Set};

/// The most constructors that one message names.
const MOST_NAMED: usize = 3;

/// A place where two terms are compared.
struct Equality {
    span: Span,
    /// The constructors that the terms may start with.
    roots: Vec<ConstructorId>,
}

pub fn lint(program: &Program, plan: &Plan, errors: &mut Diagnostics) {
    if program.constructors.iter().all(|(_, own)| own.other_fields != Some(OtherFields::Bare)) {
        return;
    }
    let mut report = |levels: &Levels, equality: Equality| {
        if let Some(message) = message(program, equality.roots) {
            errors.lint(levels, Lint::HiddenFields, equality.span, message);
        }
    };
    for rule in program.rules.values() {
        if rule.block != program.own_block() {
            continue;
        }
        for arm in &rule.arms {
            for equality in equalities(program, arm) {
                report(&rule.written[arm.index].levels, equality);
            }
        }
    }
    for (_, function) in program.own_functions() {
        let Some(written) = function.written() else { continue };
        for arm in &function.arms {
            for equality in equalities(program, arm) {
                report(&written.arms[arm.index].levels, equality);
            }
        }
    }
    for (id, definition) in program.own_definitions() {
        for node in plan.reachable(plan.entry_nodes(id)) {
            let node = &plan.nodes[node];
            let Op::Reachable(_) = node.op else { continue };
            let Some(source) = node.source else { continue };
            let strategy = &program.strategies[source];
            let is_own = strategy.block == program.own_block();
            let span = if is_own { strategy.span } else { definition.name.span() };
            let roots = roots_of(program, &Shape::Sort(node.sort));
            report(&definition.rust.levels, Equality { span, roots });
        }
    }
}

fn equalities(program: &Program, arm: &Arm) -> Vec<Equality> {
    let mut found: Vec<Equality> = Vec::new();
    let mut patterns: Vec<&Pattern> = arm.patterns().collect_vec();
    let mut goals: Vec<&Goal> = Vec::new();
    for clause in &arm.clauses {
        match clause {
            Clause::Compare { left, .. } => {
                found.push(Equality { span: arm.span, roots: roots_of(program, &left.shape) });
            }
            Clause::Modulo(own) => goals.extend(own),
            Clause::If(_) | Clause::IfLet { .. } | Clause::Match { .. } => {}
        }
    }
    while let Some(goal) = goals.pop() {
        match goal {
            // Equal operands count as one way to match.
            Goal::Open { term, .. } => {
                let roots = roots_of(program, program.shape_of(*term));
                found.push(Equality { span: arm.span, roots });
            }
            Goal::Match(_, pattern) | Goal::Take { pattern, .. } => patterns.push(pattern),
            Goal::Unless(inner) => goals.extend(inner),
            Goal::Orders(..)
            | Goal::Count { .. }
            | Goal::Remove { .. }
            | Goal::Among { .. }
            | Goal::Share(_)
            | Goal::Matched { .. } => {}
        }
    }
    // Where `x @ Num(_)` shows the constructor in every alternative, no other is compared.
    let mut shown: Map<VariableId, Vec<ConstructorId>> = Map::new();
    let mut repeated: Vec<VariableId> = Vec::new();
    for pattern in patterns {
        pattern.for_each(&mut |part| match part {
            Pattern::Bind(variable, inner) => {
                let roots = match inner.unbound() {
                    Pattern::Node(id, _) => vec![*id],
                    _ => roots_of(program, program.shape_of(*variable)),
                };
                shown.get_or_default(*variable).extend(roots);
            }
            Pattern::Same(variable, _) => repeated.push(*variable),
            _ => {}
        });
    }
    for variable in repeated {
        let any = || roots_of(program, program.shape_of(variable));
        let roots = shown.get(&variable).cloned().unwrap_or_else(any);
        found.push(Equality { span: program.variables[variable].name.span(), roots });
    }
    found
}

fn roots_of(program: &Program, shape: &Shape) -> Vec<ConstructorId> {
    let mut roots: Vec<ConstructorId> = Vec::new();
    for sort in shape.sorts() {
        roots.extend_from_slice(&program.sorts[sort].constructors);
    }
    roots
}

/// What to say if an equality that starts at these constructors can meet a bare `..`.
fn message(program: &Program, mut pending: Vec<ConstructorId>) -> Option<String> {
    let mut is_seen = program.constructors.filled(false);
    let mut hiding: Set<ConstructorId> = Set::new();
    while let Some(id) = pending.pop() {
        let constructor = &program.constructors[id];
        if std::mem::replace(&mut is_seen[id], true) || constructor.has_own_equality() {
            continue;
        }
        if constructor.other_fields == Some(OtherFields::Bare) {
            hiding.insert(id);
        }
        for (_, field) in constructor.visible_fields() {
            pending.extend(roots_of(program, &field.shape));
        }
    }
    let mut names: Vec<String> = Vec::new();
    for &id in &hiding[..hiding.len().min(MOST_NAMED)] {
        names.push(format!("`{}`", program.constructors[id].name));
    }
    if hiding.len() > MOST_NAMED {
        names.push(format!("{} more", hiding.len() - MOST_NAMED));
    }
    let last = names.pop()?;
    let names = if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) };
    Some(format!(
        "this equality ignores the fields that `..` leaves out of {names}; \
         write `#[strew(compare)] ..` to compare them, or `#[strew(meta)] ..` to ignore them"
    ))
}
