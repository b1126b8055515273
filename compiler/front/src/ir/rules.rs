//! Rules: their arms, clauses and right-hand sides.

use proc_macro2::{Ident, Span, TokenStream};
use strew_base::collect::CollectVec;
use strew_base::sorted::Set;

use super::{
    BlockId, Call, CodeId, ConstructorId, DefinitionId, Footprint, FunctionId, Goal, Item, Leaf,
    Pattern, Program, RustPattern, Shape, SortId, StrategyId, TypeId, VariableId,
};

use crate::syntax::Levels;

#[derive(Clone)]
pub struct Variable {
    pub name: Ident,
    pub kind: VariableKind,
}

#[derive(Clone)]
pub enum VariableKind {
    /// Bound by a pattern.
    Term(Shape),
    /// Bound by `if let`. Only rustc knows its type.
    Rust,
    Parameter(TypeId),
    /// A parameter without a type, or the name of a `rec`.
    Strategy,
    /// The closure of a [`Hosting`](super::StrategyKind::Hosting).
    Host,
    /// The operands that are left of a node with this `ac` constructor.
    Bag(ConstructorId),
}

impl Variable {
    /// The name of the variables that desugaring makes.
    pub const HIDDEN: &str = "_hidden";
}

/// A list of arms: a named rule, inline `{ arms }`, or a query.
#[derive(Clone)]
pub struct Rule {
    pub name: String,
    pub block: BlockId,
    /// The query that these are the arms of. They then give a value and rewrite nothing.
    pub query: Option<DefinitionId>,
    /// Whether it gives the result of every arm, in every way.
    pub is_nondet: bool,
    /// The text of inline arms.
    pub source: TokenStream,
    pub written: Vec<WrittenArm>,
    pub arms: Vec<Arm>,
}

/// An arm in the source.
#[derive(Clone)]
pub struct WrittenArm {
    pub span: Span,
    pub label: Option<Ident>,
    pub text: String,
    pub levels: Levels,
}

#[derive(Clone)]
pub struct Arm {
    pub span: Span,
    /// The place in the source. An arm written for several sorts is here once for each.
    pub index: usize,
    pub label: Option<Ident>,
    /// What the pattern is about: a sort, or the tuple of a function's arguments.
    pub subject: Shape,
    pub pattern: Pattern,
    pub clauses: Vec<Clause>,
    pub result: Value,
}

#[derive(Clone)]
pub enum Clause {
    If(CodeId),
    IfLet {
        pattern: RustPattern,
        value: CodeId,
        binds: Vec<VariableId>,
    },
    Match {
        pattern: Pattern,
        strategy: Option<StrategyId>,
        value: Value,
    },
    Compare {
        left: Value,
        right: Value,
        equal: bool,
    },
    /// What is left of a pattern that is matched modulo axioms.
    Modulo(Vec<Goal>),
}

/// A term to build.
#[derive(Clone)]
pub struct Value {
    pub template: Template,
    pub shape: Shape,
    /// The template's Rust code, in the order written. [`Program::steps`] has its calls too.
    pub code: Vec<CodeId>,
}

#[derive(Clone)]
pub enum Template {
    Variable(VariableId, Span),
    /// One template for each field, meta included.
    Node(ConstructorId, Span, Vec<Template>),
    Option(Option<Box<Template>>),
    Tuple(Vec<Template>),
    List(Vec<Item<Template>>),
    Call(Box<Call>),
    Rust(CodeId, Conversion),
    /// The term, joined with what is left in this bag.
    Rejoin(VariableId, Box<Template>),
    /// The meta for this field, from a root whose constructor the pattern leaves open.
    RootMeta(ConstructorId, usize),
    /// Meta that the root does not have.
    Default(Span),
}

/// How the value of Rust code becomes what its position holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Conversion {
    Exact,
    /// A reference is cloned.
    Own,
    /// By `From`, as for a string literal.
    From,
    /// The value is the position's pointer, or is put behind it.
    Wrap,
}

impl Value {
    pub fn of_variable(variable: VariableId, shape: Shape, span: Span) -> Value {
        Value { template: Template::Variable(variable, span), shape, code: Vec::new() }
    }
}

impl Template {
    pub fn children(&self) -> Vec<&Template> {
        match self {
            Template::Node(_, _, items) | Template::Tuple(items) => items.iter().collect_vec(),
            Template::Option(Some(inner)) | Template::Rejoin(_, inner) => vec![inner],
            Template::List(items) => items.iter().map(Item::inner).collect_vec(),
            Template::Call(call) => call.arguments.iter().collect_vec(),
            _ => Vec::new(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Template> {
        match self {
            Template::Node(_, _, items) | Template::Tuple(items) => items.iter_mut().collect_vec(),
            Template::Option(Some(inner)) | Template::Rejoin(_, inner) => vec![inner],
            Template::List(items) => {
                items.iter_mut().map(|(Item::One(item) | Item::Many(item))| item).collect_vec()
            }
            Template::Call(call) => call.arguments.iter_mut().collect_vec(),
            _ => Vec::new(),
        }
    }

    pub fn for_each<'a>(&'a self, visit: &mut dyn FnMut(&'a Template)) {
        visit(self);
        for child in self.children() {
            child.for_each(visit);
        }
    }

    pub fn as_variable(&self) -> Option<VariableId> {
        match self {
            Template::Variable(variable, _) => Some(*variable),
            _ => None,
        }
    }
}

impl Clause {
    pub fn values(&self) -> Vec<&Value> {
        match self {
            Clause::If(_) | Clause::IfLet { .. } | Clause::Modulo(_) => Vec::new(),
            Clause::Match { value, .. } => vec![value],
            Clause::Compare { left, right, .. } => vec![left, right],
        }
    }

    pub fn values_mut(&mut self) -> Vec<&mut Value> {
        match self {
            Clause::If(_) | Clause::IfLet { .. } | Clause::Modulo(_) => Vec::new(),
            Clause::Match { value, .. } => vec![value],
            Clause::Compare { left, right, .. } => vec![left, right],
        }
    }

    /// The clause's own Rust code, without that of its strategy.
    pub fn code(&self) -> Vec<CodeId> {
        match self {
            Clause::If(code) | Clause::IfLet { value: code, .. } => vec![*code],
            Clause::Match { value, .. } => value.code.clone(),
            Clause::Compare { left, right, .. } => [&left.code[..], &right.code].concat(),
            Clause::Modulo(_) => Vec::new(),
        }
    }

    pub fn strategy(&self) -> Option<StrategyId> {
        match self {
            Clause::Match { strategy, .. } => *strategy,
            _ => None,
        }
    }

    pub fn bound(&self) -> Vec<VariableId> {
        match self {
            Clause::IfLet { binds, .. } => binds.clone(),
            Clause::Match { pattern, .. } => pattern.bound(),
            Clause::Modulo(goals) => Goal::bound_by(goals),
            Clause::If(_) | Clause::Compare { .. } => Vec::new(),
        }
    }
}

impl Arm {
    /// The sort of a rule's arm.
    pub fn sort(&self) -> SortId {
        self.subject.as_sort().expect("only a function's arm is about a tuple")
    }

    /// How messages name it, as an arm of `rule`.
    pub fn describe(&self, rule: &str) -> String {
        match &self.label {
            Some(label) => format!("`'{label}`"),
            None => format!("arm {} of `{rule}`", self.index + 1),
        }
    }

    /// Its own pattern, and those of its `where` clauses.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        let mut patterns: Vec<&Pattern> = vec![&self.pattern];
        for clause in &self.clauses {
            if let Clause::Match { pattern, .. } = clause {
                patterns.push(pattern);
            }
        }
        patterns.into_iter()
    }

    /// The strategies of its `where` clauses.
    pub fn strategies(&self) -> Vec<StrategyId> {
        let mut strategies: Vec<StrategyId> = Vec::new();
        for clause in &self.clauses {
            strategies.extend(clause.strategy());
        }
        strategies
    }

    pub fn is_modulo(&self) -> bool {
        self.clauses.iter().any(|clause| matches!(clause, Clause::Modulo(_)))
    }

    /// Whether it may match in more ways than one, its strategies aside.
    pub fn has_choices(&self) -> bool {
        self.is_modulo() || self.patterns().any(|pattern| pattern.choices() > 0)
    }

    /// The terms that its clauses build, and then its right-hand side.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let mut values: Vec<&Value> = Vec::new();
        for clause in &self.clauses {
            values.append(&mut clause.values());
        }
        values.push(&self.result);
        values.into_iter()
    }

    /// The functions that it may call, in a term or in Rust code.
    pub fn callees(&self, program: &Program) -> Set<FunctionId> {
        let mut callees: Set<FunctionId> = Set::new();
        for code in self.code() {
            callees.add_all(program.facts(code).calls.values().as_slice());
        }
        for value in self.values() {
            value.template.for_each(&mut |part| {
                if let Template::Call(call) = part {
                    callees.insert(call.function);
                }
            });
        }
        callees
    }

    pub fn has_calls(&self, program: &Program) -> bool {
        !self.callees(program).is_empty()
    }

    /// The arm's own Rust code, without that of its clauses' strategies.
    pub fn code(&self) -> impl Iterator<Item = CodeId> {
        let mut code: Vec<CodeId> = Vec::new();
        for clause in &self.clauses {
            code.append(&mut clause.code());
        }
        code.extend_from_slice(&self.result.code);
        code.into_iter()
    }

    pub fn bound(&self) -> Vec<VariableId> {
        let mut bound = self.pattern.bound();
        for clause in &self.clauses {
            bound.append(&mut clause.bound());
        }
        bound
    }

    /// The variables that the pattern always binds strictly below the root.
    pub fn subterm_variables(&self) -> Set<VariableId> {
        fn at_root(pattern: &Pattern, variables: &mut Set<VariableId>) {
            if let Pattern::Bind(variable, _) = pattern {
                variables.remove(variable);
            }
            if matches!(pattern, Pattern::Bind(..) | Pattern::Same(..) | Pattern::Or { .. }) {
                for child in pattern.children() {
                    at_root(child, variables);
                }
            }
        }
        let mut variables: Set<VariableId> = Set::new();
        variables.extend(self.pattern.bound());
        at_root(&self.pattern, &mut variables);
        variables
    }
}

impl Program {
    pub fn new_variable(&mut self, name: &Ident, kind: VariableKind) -> VariableId {
        self.variables.push(Variable { name: name.clone(), kind })
    }

    /// A new variable for a term, which no source can name.
    pub fn hidden_variable(&mut self, shape: &Shape) -> VariableId {
        let name = Ident::new(Variable::HIDDEN, Span::call_site());
        self.new_variable(&name, VariableKind::Term(shape.clone()))
    }

    /// The shape of a variable that a pattern binds.
    pub fn shape_of(&self, variable: VariableId) -> &Shape {
        match &self.variables[variable].kind {
            VariableKind::Term(shape) => shape,
            _ => unreachable!("patterns and templates hold only term variables"),
        }
    }

    /// The shape that each child of `pattern` is about, if that is about `shape`.
    pub fn shapes_below(&self, pattern: &Pattern, shape: &Shape) -> Vec<Shape> {
        let count = pattern.children().len();
        let parts = shape.core().parts();
        match pattern {
            Pattern::Node(id, _) => self.constructors[*id].field_shapes(),
            Pattern::Tuple(_) | Pattern::Option(Some(_)) => parts.to_vec(),
            Pattern::List(items) => Item::shapes(items, &parts[0]),
            Pattern::Rust(..) => vec![Shape::Leaf(Leaf::unknown()); count],
            _ => vec![shape.clone(); count],
        }
    }

    /// A text that templates with the same value share, given a `name` for each variable.
    pub fn template_key(
        &self,
        template: &Template,
        name: &dyn Fn(VariableId) -> Option<String>,
    ) -> Option<String> {
        let head = match template {
            Template::Variable(variable, _) => {
                return name(*variable).map(|name| format!("${name}"));
            }
            Template::Rust(id, _) => {
                let code = &self.code[*id];
                let text = quote::ToTokens::to_token_stream(&code.expression);
                let is_fixed = self.code_footprint(*id) == Footprint::NONE;
                return Some(if is_fixed {
                    format!("{text} {:?}", code.uses)
                } else {
                    format!("{id:?}")
                });
            }
            Template::Node(id, ..) => format!("{id:?}"),
            Template::Call(call) => format!("{:?}", call.function),
            Template::List(items) => {
                let splices: Vec<bool> = items.iter().map(Item::is_many).collect_vec();
                format!("{splices:?}")
            }
            Template::RootMeta(id, field) => format!("{id:?}.{field}"),
            Template::Rejoin(bag, _) => format!("{bag:?}"),
            Template::Option(_) | Template::Tuple(_) | Template::Default(_) => String::new(),
        };
        let mut parts: Vec<String> = Vec::new();
        for child in template.children() {
            parts.push(self.template_key(child, name)?);
        }
        Some(format!("{head}({})", parts.join(",")))
    }

    /// The variables that this Rust code mentions.
    pub(super) fn code_uses(&self, code: &[CodeId]) -> Set<VariableId> {
        let mut uses: Set<VariableId> = Set::new();
        for &id in code {
            uses.add_all(&self.code[id].uses);
        }
        uses
    }

    /// The variables that building `value` reads.
    pub fn value_uses(&self, value: &Value) -> Set<VariableId> {
        let mut uses = self.code_uses(&value.code);
        value.template.for_each(&mut |part| {
            uses.extend(part.as_variable());
            if let Template::Call(call) = part {
                for &(code, _) in &call.computed {
                    uses.add_all(&self.code[code].uses);
                }
            }
        });
        uses
    }

    /// The variables that `clause` reads, its strategy included.
    pub fn clause_uses(&self, clause: &Clause) -> Set<VariableId> {
        let mut uses = self.code_uses(&clause.code());
        for value in clause.values() {
            uses.add_all(&self.value_uses(value));
        }
        if let Clause::Match { pattern, .. } = clause {
            let mut own: Vec<VariableId> = Vec::new();
            pattern.for_each(&mut |part| match part {
                Pattern::Bind(variable, _) => own.push(*variable),
                Pattern::Same(variable, _) if !own.contains(variable) => _ = uses.insert(*variable),
                _ => {}
            });
        }
        if let Some(strategy) = clause.strategy() {
            uses.add_all(&self.strategies[strategy].uses);
        }
        uses
    }

    /// The variables that the arm's clauses from `first` on, and its right-hand side, read.
    pub fn uses_from(&self, arm: &Arm, first: usize) -> Set<VariableId> {
        let mut uses = self.value_uses(&arm.result);
        for clause in &arm.clauses[first..] {
            uses.add_all(&self.clause_uses(clause));
        }
        uses
    }
}
