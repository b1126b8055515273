//! Strategies that read the variables of the Rust scope around them.
//!
//! A strategy in a `where` clause may read the arm's variables, and one in `strategy!` the locals
//! of a function. Macros do not know those variables' types, so they cannot be passed to generated
//! functions. The parts that read them stay behind in a closure instead, and the rest calls that.
//! The IR calls the closure a *host*, and the parts in it *hosted*.

use proc_macro2::{Ident, Span};
use strew_base::sorted::Map;

use super::add::add_strategy;
use crate::check::context::Context;
use crate::ir::{HostedPart, Program, StrategyId, StrategyKind, VariableId, VariableKind};

/// The strategy, with the parts that must stay in its scope moved into a closure.
/// `sees_locals` is set inside `strategy!`.
pub fn enclose(
    cx: &mut Context<'_>,
    root: StrategyId,
    span: Span,
    sees_locals: bool,
) -> StrategyId {
    let program = &mut cx.program;
    let kind = &program.strategies[root].kind;
    if matches!(kind, StrategyKind::Arms(_))
        || !program.substrategies(kind).iter().any(|&part| reads_scope(program, part, sees_locals))
    {
        program.strategies[root].is_lexical = reads_scope(program, root, sees_locals);
        return root;
    }
    let host = program.new_variable(&Ident::new("host", span), VariableKind::Host);
    let mut closure = Closure {
        host,
        sees_locals,
        parts: Vec::new(),
        recursions: Vec::new(),
        rebuilt: Map::new(),
    };
    let body = closure.move_parts(cx, root);
    cx.program.strategies[body].is_lexical = closure.takes(&cx.program, body);
    for part in &mut closure.parts {
        for recursion in &mut part.recursions {
            *recursion = closure.rebuilt[&*recursion];
        }
    }
    let root = add_strategy(cx, span, StrategyKind::Hosting { host, body, parts: closure.parts });
    cx.program.strategies[root].is_lexical = true;
    root
}

fn reads_scope(program: &Program, id: StrategyId, sees_locals: bool) -> bool {
    let strategy = &program.strategies[id];
    for &variable in &strategy.uses {
        if matches!(program.variables[variable].kind, VariableKind::Term(_) | VariableKind::Rust) {
            return true;
        }
    }
    sees_locals && strategy.may_read_locals
}

struct Closure {
    host: VariableId,
    sees_locals: bool,
    parts: Vec<HostedPart>,
    /// The `rec`s around the current position, as they were before being rebuilt.
    recursions: Vec<StrategyId>,
    rebuilt: Map<StrategyId, StrategyId>,
}

impl Closure {
    /// It takes every part with Rust code of its own, so that it alone borrows what that reads.
    fn takes(&self, program: &Program, id: StrategyId) -> bool {
        let strategy = &program.strategies[id];
        match &strategy.kind {
            StrategyKind::Arms(_) => {
                strategy.has_code || reads_scope(program, id, self.sees_locals)
            }
            other => !other.rust_arguments().is_empty(),
        }
    }

    /// Rebuilds `id`, with calls of the closure in place of the parts that it takes.
    fn move_parts(&mut self, cx: &mut Context<'_>, id: StrategyId) -> StrategyId {
        let span = cx.program.strategies[id].span;
        let mut kind = cx.program.strategies[id].kind.clone();
        let outer = self.recursions.len();
        if matches!(kind, StrategyKind::Rec(..)) {
            self.recursions.push(id);
        }
        for child in kind.children_mut() {
            let inner = self.move_parts(cx, *child);
            *child = inner;
            if self.takes(&cx.program, inner) {
                let part = self.parts.len();
                cx.program.strategies[inner].is_lexical = true;
                self.parts.push(HostedPart { inner, recursions: self.recursions.clone() });
                *child =
                    add_strategy(cx, span, StrategyKind::Hosted { host: self.host, part, inner });
            }
        }
        self.recursions.truncate(outer);
        let rebuilt = add_strategy(cx, span, kind);
        self.rebuilt.insert(id, rebuilt);
        rebuilt
    }
}
