//! Core strategies and their definitions.

use proc_macro2::{Ident, Span};
use strew_base::collect::CollectVec;
use strew_base::hashed;
use strew_base::sorted::{Set, sort_by};

use super::{
    Backend, BlockId, CodeId, ConstructorId, ContextId, DefinitionId, FunctionId, OrderId, Program,
    RuleId, RustItem, Shape, SortId, Start, StrategyId, VariableId, VariableKind,
};

#[derive(Clone)]
pub struct Definition {
    pub name: Ident,
    pub kind: DefinitionKind,
    pub block: BlockId,
    pub parameters: Vec<VariableId>,
    /// The sorts at which Rust can call it. They do not restrict calls from other strategies.
    pub sorts: Vec<SortId>,
    /// The same as they were written. A pointer is a sort of its own here, and its node's there.
    pub roots: Vec<SortId>,
    pub body: StrategyId,
    /// Whether importers of the block see it.
    pub is_public: bool,
    /// Whether another definition of the block calls it.
    pub is_called: bool,
    pub rust: RustItem,
    pub backend: Backend,
    /// With the `trs` back end, its function at each of its sorts.
    pub encodings: Vec<(SortId, Encoding)>,
}

#[derive(Clone)]
pub struct Encoding {
    pub function: FunctionId,
    /// Which of the definition's parameters the function takes.
    pub slots: Vec<usize>,
    /// Whether a `?` in it may end the run.
    pub raises: bool,
}

#[derive(Clone)]
pub enum DefinitionKind {
    Rule,
    Strategy,
    Query {
        output: Shape,
    },
    /// The body of `strategy!`.
    Expression,
    /// An evaluation order, with the parameters of its rules.
    Order,
}

#[derive(Clone)]
pub struct Strategy {
    pub span: Span,
    pub block: BlockId,
    pub kind: StrategyKind,
    /// Every variable that it reads and does not bind.
    pub uses: Set<VariableId>,
    /// What an instance of it must be given: the parameters, strategies and hosts among `uses`.
    pub free: Vec<VariableId>,
    /// Whether it holds Rust code, not counting the definitions that it calls.
    pub has_code: bool,
    /// Whether any of that code would have to stay beside the locals of a `strategy!`.
    pub may_read_locals: bool,
    /// Whether it reads the variables of the Rust scope that it is written in, and so must be
    /// compiled in that scope.
    pub is_lexical: bool,
}

#[derive(Clone)]
pub enum StrategyKind {
    Id,
    Fail,
    Arms(RuleId),
    Sequence(Vec<StrategyId>),
    Choice(Vec<StrategyId>),
    /// `dk`: the results of each in turn.
    Union(Vec<StrategyId>),
    /// The first result alone.
    First(StrategyId),
    Reachable(StrategyId),
    Order(OrderId),
    If([StrategyId; 3]),
    Traverse(Traversal, StrategyId),
    /// A strategy for all the children in each field; none leaves the field alone.
    Congruence(ConstructorId, Vec<Option<StrategyId>>),
    Rec(VariableId, StrategyId),
    Variable(VariableId),
    Call(DefinitionId, Vec<Argument>),
    Test(StrategyId),
    Not(StrategyId),
    Changed(StrategyId),
    /// Means `body`. Its lexical parts stay here, in a closure that the rest is given as `host`.
    Hosting {
        host: VariableId,
        body: StrategyId,
        parts: Vec<HostedPart>,
    },
    /// Means that part of the enclosing `Hosting`.
    Hosted {
        host: VariableId,
        part: usize,
        inner: StrategyId,
    },
}

#[derive(Clone)]
pub struct HostedPart {
    pub inner: StrategyId,
    /// The `rec`s between the `Hosting` and the part, outermost first.
    pub recursions: Vec<StrategyId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Traversal {
    All,
    One,
    Some,
    /// Each child in turn.
    Any,
}

#[derive(Clone, Copy)]
pub enum Argument {
    Strategy(StrategyId),
    Rust(CodeId),
}

impl StrategyKind {
    /// The strategies written directly inside, apart from those in the clauses of arms.
    pub fn children_mut(&mut self) -> Vec<&mut StrategyId> {
        match self {
            StrategyKind::Id
            | StrategyKind::Fail
            | StrategyKind::Arms(_)
            | StrategyKind::Order(_)
            | StrategyKind::Variable(_) => Vec::new(),
            StrategyKind::Sequence(items)
            | StrategyKind::Choice(items)
            | StrategyKind::Union(items) => items.iter_mut().collect_vec(),
            StrategyKind::If(items) => items.iter_mut().collect_vec(),
            StrategyKind::Congruence(_, fields) => fields.iter_mut().flatten().collect_vec(),
            StrategyKind::Call(_, arguments) => {
                let mut strategies: Vec<&mut StrategyId> = Vec::new();
                for argument in arguments {
                    if let Argument::Strategy(strategy) = argument {
                        strategies.push(strategy);
                    }
                }
                strategies
            }
            StrategyKind::Traverse(_, inner)
            | StrategyKind::Rec(_, inner)
            | StrategyKind::Test(inner)
            | StrategyKind::Not(inner)
            | StrategyKind::Changed(inner)
            | StrategyKind::First(inner)
            | StrategyKind::Reachable(inner)
            | StrategyKind::Hosting { body: inner, .. }
            | StrategyKind::Hosted { inner, .. } => vec![inner],
        }
    }

    /// The Rust arguments of a call.
    pub fn rust_arguments(&self) -> Vec<CodeId> {
        let StrategyKind::Call(_, arguments) = self else { return Vec::new() };
        let mut code: Vec<CodeId> = Vec::new();
        for argument in arguments {
            if let Argument::Rust(id) = argument {
                code.push(*id);
            }
        }
        code
    }
}

impl Program {
    /// The strategies written directly inside, those in the clauses of arms included.
    pub fn substrategies(&self, kind: &StrategyKind) -> Vec<StrategyId> {
        match kind {
            StrategyKind::Arms(rule) => {
                let mut strategies: Vec<StrategyId> = Vec::new();
                for arm in &self.rules[*rule].arms {
                    strategies.append(&mut arm.strategies());
                }
                strategies
            }
            StrategyKind::Order(order) => self.orders[*order].calls.clone(),
            other => other.clone().children_mut().into_iter().map(|child| *child).collect_vec(),
        }
    }

    /// The strategies written in a definition, each before its parts.
    pub fn parts_of(&self, definition: &Definition) -> Vec<StrategyId> {
        let mut parts: Vec<StrategyId> = Vec::new();
        let mut pending: Vec<StrategyId> = vec![definition.body];
        while let Some(part) = pending.pop() {
            parts.push(part);
            pending.extend(self.substrategies(&self.strategies[part].kind).into_iter().rev());
        }
        parts
    }

    /// Every strategy that `roots` hold or call, in the order of their ids.
    pub fn strategies_within(
        &self,
        roots: impl IntoIterator<Item = StrategyId>,
    ) -> Vec<StrategyId> {
        let mut found: hashed::Set<StrategyId> = hashed::Set::default();
        let mut pending: Vec<StrategyId> = roots.into_iter().collect_vec();
        while let Some(id) = pending.pop() {
            let kind = &self.strategies[id].kind;
            if found.insert(id) {
                pending.extend(self.substrategies(kind));
                if let StrategyKind::Call(callee, _) = kind {
                    pending.push(self.definitions[*callee].body);
                }
            }
        }
        let mut found = found.into_vec();
        sort_by(&mut found, &StrategyId::cmp);
        found
    }

    /// Whether anything that the strategy holds or calls can give more results than one.
    pub fn may_search(&self, strategy: StrategyId) -> bool {
        let is_search = |part: StrategyId| match self.strategies[part].kind {
            StrategyKind::Arms(rule) => self.rules[rule].is_nondet,
            StrategyKind::Union(_)
            | StrategyKind::Reachable(_)
            | StrategyKind::Traverse(Traversal::Any, _) => true,
            _ => false,
        };
        self.strategies_within([strategy]).into_iter().any(is_search)
    }

    /// The `with` parameters that lead those of the definition's function.
    pub fn contexts_of_definition(&self, definition: &Definition) -> Vec<ContextId> {
        let sorts: Vec<SortId> = definition.roots.clone();
        self.contexts_from(Start { sorts, strategies: vec![definition.body], ..Start::default() })
    }

    /// Whether Rust gets a function for the definition.
    pub fn has_function(&self, definition: &Definition) -> bool {
        let is_strategy = |&parameter: &VariableId| {
            matches!(self.variables[parameter].kind, VariableKind::Strategy)
        };
        !definition.sorts.is_empty() && !definition.parameters.iter().any(is_strategy)
    }
}
