//! The function under construction: its statements so far, its locals, and what it needs.
//!
//! A function here or in the rest of `lower` that returns an [`Expr`] pushes no statement, unless
//! it says that it does. So its result can go anywhere, and is evaluated where it is put.

use proc_macro2::Span;
use strew_base::collect::CollectVec;

use super::frame::Frame;
use super::survey::Survey;
use crate::form::shorthand::{choose, mismatch};
use crate::form::{Binder, Block, Expr, Key, Label, Local, Need, Statement, Type};
use crate::ir::{ConstructorId, Program, Shape};
use crate::plan::{Edge, Plan};

pub struct Builder<'p> {
    pub program: &'p Program,
    pub plan: &'p Plan,
    pub survey: &'p Survey,
    /// Whether the code goes in the closure of a `strategy!`, where nothing is generic.
    pub is_in_expression: bool,
    /// Whether the code is one of so many like it that its size counts for more than its speed.
    pub keeps_small: bool,
    /// Whether the code has the `&mut` parameters of `with` in cells, and not as `&`s.
    pub is_writer: bool,
    /// Whether its copies are to stand for a store's nodes, and so keep their children.
    pub is_viewing: bool,
    pub demands: Demands,
    strategies: Strategies,
    /// Those of the innermost block that is open.
    statements: Vec<Statement>,
    locals: usize,
}

/// What some lowered code asks of the block, beyond the functions that it names.
#[derive(Default)]
pub struct Demands {
    pub needs: Vec<Need>,
    /// Functions that an imported block has compiled. They are lowered here for their needs alone.
    pub stand_ins: Vec<Key>,
    /// Whether it calls a closure, through which it may recurse unseen.
    pub calls_host: bool,
    /// Errors that count only if the code is emitted.
    pub refusals: Vec<(Span, String)>,
}

/// Strategies hold rules and traversals, which hold strategies. The parts reach the whole through
/// these, and so do not depend on the modules that depend on them.
#[derive(Clone, Copy)]
pub struct Strategies {
    pub run: fn(&mut Builder<'_>, &Edge, &Frame) -> Expr,
    pub search: fn(&mut Builder<'_>, &Edge, &Frame) -> Expr,
}

impl<'p> Builder<'p> {
    pub fn new(
        program: &'p Program,
        plan: &'p Plan,
        survey: &'p Survey,
        strategies: Strategies,
    ) -> Builder<'p> {
        Builder {
            program,
            plan,
            survey,
            is_in_expression: false,
            keeps_small: false,
            is_writer: true,
            is_viewing: false,
            demands: Demands::default(),
            strategies,
            statements: Vec::new(),
            locals: 0,
        }
    }

    /// Runs the edge on the frame's place, and gives its `Step`.
    pub fn run(&mut self, edge: &Edge, frame: &Frame) -> Expr {
        (self.strategies.run)(self, edge, frame)
    }

    /// The stream of the edge's results on [`Local::SUBJECT`], which it takes.
    pub fn search(&mut self, edge: &Edge, frame: &Frame) -> Expr {
        (self.strategies.search)(self, edge, frame)
    }

    pub fn need(&mut self, need: Need) {
        if !self.demands.needs.contains(&need) {
            self.demands.needs.push(need);
        }
    }

    /// Asks for the bound if a value of the shape may hold one of a type parameter.
    pub fn need_if_generic(&mut self, shape: &Shape, need: Need) {
        let may_be_generic = |part: &Shape| match part {
            Shape::Leaf(leaf) => self.program.may_be_generic(leaf),
            other => matches!(other, Shape::Sort(_)),
        };
        if self.survey.has_generics && shape.any(&may_be_generic) {
            self.need(need);
        }
    }

    pub fn refuse(&mut self, span: Span, message: impl Into<String>) {
        self.demands.refusals.push((span, message.into()));
    }

    /// A local that is new in this function.
    pub fn fresh(&mut self, stem: &'static str) -> Local {
        self.locals += 1;
        Local::numbered(stem, self.locals)
    }

    pub fn fresh_many(&mut self, stem: &'static str, count: usize) -> Vec<Local> {
        (0..count).map(|_| self.fresh(stem)).collect_vec()
    }

    /// A new local for each field of the constructor.
    pub fn fresh_fields(&mut self, id: ConstructorId) -> Vec<Local> {
        self.fresh_many("field", self.program.constructors[id].fields.len())
    }

    pub fn label(&mut self, stem: &'static str) -> Label {
        Label(self.fresh(stem))
    }

    pub fn push(&mut self, statement: Statement) {
        self.statements.push(statement);
    }

    pub fn append(&mut self, statements: Vec<Statement>) {
        self.statements.extend(statements);
    }

    /// Pushes the evaluation of `work`.
    pub fn perform(&mut self, work: Expr) {
        if !matches!(&work, Expr::Block(_, block) if block.is_empty()) {
            self.push(Statement::Do(work));
        }
    }

    pub fn define(&mut self, binder: impl Into<Binder>, value: impl Into<Expr>) {
        self.push(Statement::Let(binder.into(), None, value.into()));
    }

    pub fn define_as(&mut self, binder: impl Into<Binder>, ty: Type, value: Expr) {
        self.push(Statement::Let(binder.into(), Some(Box::new(ty)), value));
    }

    /// Pushes a `let` of a new local.
    pub fn bind(&mut self, stem: &'static str, value: Expr) -> Local {
        let local = self.fresh(stem);
        self.define(local, value);
        local
    }

    pub fn bind_mutable(&mut self, stem: &'static str, value: Expr) -> Local {
        let local = self.fresh(stem);
        self.define(Binder::Mutable(local), value);
        local
    }

    /// Like `bind`, unless the value is a local already.
    pub fn name(&mut self, stem: &'static str, value: Expr) -> Local {
        match value {
            Expr::Local(local) => local,
            other => self.bind(stem, other),
        }
    }

    pub fn assign(&mut self, target: impl Into<Expr>, value: impl Into<Expr>) {
        self.push(Statement::Assign(target.into(), value.into()));
    }

    /// Pushes a test, after which the condition holds. `otherwise` must jump.
    pub fn require(&mut self, condition: Expr, otherwise: Expr) {
        self.push(Statement::Require(condition, otherwise));
    }

    /// Pushes the opening of a value that is known to fit the binder.
    pub fn open(&mut self, binder: Binder, value: impl Into<Expr>) {
        match &binder {
            Binder::Tuple(parts)
                if parts.iter().all(|part| matches!(part, Binder::Local(_) | Binder::Ignore)) =>
            {
                self.define(binder, value);
            }
            _ => self.require(Expr::Is(Box::new(value.into()), binder), mismatch()),
        }
    }

    /// Pushes an `if` with no `else`.
    pub fn when(&mut self, condition: Expr, then: impl FnOnce(&mut Self)) {
        let then = self.statements(then);
        self.perform(choose(condition, then, Block::default()));
    }

    /// Pushes a jump that is taken if the condition holds.
    pub fn jump_if(&mut self, condition: Expr, jump: Expr) {
        self.perform(choose(condition, Block::new(vec![Statement::Do(jump)]), Block::default()));
    }

    /// Takes back the last statement if `is_needless` holds of it, and says whether it did.
    pub fn pop_if(&mut self, is_needless: impl FnOnce(&mut Statement) -> bool) -> bool {
        self.statements.pop_if(is_needless).is_some()
    }

    /// What `work` gives, with the statements that it pushes kept apart.
    pub fn aside<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> (Vec<Statement>, R) {
        let outer = std::mem::take(&mut self.statements);
        let result = work(self);
        (std::mem::replace(&mut self.statements, outer), result)
    }

    /// A block of what `work` pushes.
    pub fn statements(&mut self, work: impl FnOnce(&mut Self)) -> Block {
        Block::new(self.aside(work).0)
    }

    /// A block of what `work` pushes, which ends in the value that it gives.
    pub fn body(&mut self, work: impl FnOnce(&mut Self) -> Expr) -> Block {
        let (statements, value) = self.aside(work);
        with_value(statements, value)
    }

    /// The same as an expression.
    pub fn block(&mut self, work: impl FnOnce(&mut Self) -> Expr) -> Expr {
        self.body(work).into()
    }
}

fn with_value(mut statements: Vec<Statement>, value: Expr) -> Block {
    let mut last = Block::from(value);
    statements.append(&mut last.statements);
    Block { statements, value: last.value }
}
