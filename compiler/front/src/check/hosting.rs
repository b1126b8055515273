//! Strategies that read the variables of the Rust scope around them.
//!
//! A strategy in a `where` clause may read the arm's variables, and one in `strategy!` the locals of
//! a function. Macros do not know those variables' types, so they cannot be passed to the generated
//! functions. The parts that read them stay behind in a closure instead, and the rest calls that.

use std::collections::BTreeMap;

use proc_macro2::Ident;

use super::Checker;
use crate::diagnostics::Checked;
use crate::ir::{HostedPart, StrategyId, StrategyKind, VariableId, VariableKind};
use crate::syntax;

struct Hosting {
    host: VariableId,
    parts: Vec<HostedPart>,
    /// The `rec`s around the current position, as they were before hosting.
    recursions: Vec<StrategyId>,
    rebuilt: BTreeMap<StrategyId, StrategyId>,
}

impl<'s> Checker<'_, 's> {
    /// Checks a strategy that is compiled where it is written.
    pub(super) fn hosted_strategy(&mut self, written: &'s syntax::Strategy) -> Checked<StrategyId> {
        let mut root = self.strategy(written)?;
        let kind = &self.program.strategies[root].kind;
        let is_arms = matches!(kind, StrategyKind::Arms(_));
        if is_arms
            || !self.program.substrategies(kind).into_iter().any(|part| self.reads_scope(part))
        {
            self.program.strategies[root].is_lexical = self.reads_scope(root);
            return Ok(root);
        }
        let host = self.new_variable(&Ident::new("host", written.span), VariableKind::Host);
        let mut state =
            Hosting { host, parts: Vec::new(), recursions: Vec::new(), rebuilt: BTreeMap::new() };
        let body = self.host_parts(root, &mut state);
        self.program.strategies[body].is_lexical = self.has_own_code(body);
        for recursion in state.parts.iter_mut().flat_map(|part| &mut part.recursions) {
            *recursion = state.rebuilt[recursion];
        }
        root = self
            .new_strategy(written.span, StrategyKind::Hosting { host, body, parts: state.parts });
        self.program.strategies[root].is_lexical = true;
        Ok(root)
    }

    fn reads_scope(&self, id: StrategyId) -> bool {
        let strategy = &self.program.strategies[id];
        let is_local = |&variable: &VariableId| {
            matches!(
                self.program.variables[variable].kind,
                VariableKind::Term(_) | VariableKind::Rust
            )
        };
        self.item.sees_locals && strategy.may_read_locals || strategy.uses.iter().any(is_local)
    }

    /// Every part with Rust code is hosted, so that the closure alone borrows what that code reads.
    fn has_own_code(&self, id: StrategyId) -> bool {
        match &self.program.strategies[id].kind {
            StrategyKind::Arms(_) => self.program.strategies[id].has_code || self.reads_scope(id),
            other => !other.rust_arguments().is_empty(),
        }
    }

    /// Rebuilds `id` with the parts below it hosted.
    fn host_parts(&mut self, id: StrategyId, state: &mut Hosting) -> StrategyId {
        let (span, mut kind) =
            (self.program.strategies[id].span, self.program.strategies[id].kind.clone());
        let outer = state.recursions.len();
        state.recursions.extend(matches!(kind, StrategyKind::Rec(..)).then_some(id));
        for child in kind.children_mut() {
            *child = self.host_parts(*child, state);
            if self.has_own_code(*child) {
                let (inner, part) = (*child, state.parts.len());
                self.program.strategies[inner].is_lexical = true;
                state.parts.push(HostedPart { inner, recursions: state.recursions.clone() });
                *child =
                    self.new_strategy(span, StrategyKind::Hosted { host: state.host, part, inner });
            }
        }
        state.recursions.truncate(outer);
        let rebuilt = self.new_strategy(span, kind);
        state.rebuilt.insert(id, rebuilt);
        rebuilt
    }
}
