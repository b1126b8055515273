//! Evaluation orders: strategies that look inside their rules.

use proc_macro2::Ident;
use strew_base::sorted::{Map, Set};

use super::{
    Arm, BlockId, ConstructorId, Pattern, Program, RuleId, SortId, StrategyId, Template, Value,
    VariableId,
};
use crate::syntax::Levels;

/// An arm of an order: the place of its rule among the order's, and its own in that rule.
pub type ArmOf = (usize, usize);

#[derive(Clone)]
pub struct Order {
    pub kind: OrderKind,
    /// The name that it was written with.
    pub name: Ident,
    /// Its arguments, as they were written.
    pub source: Vec<proc_macro2::TokenStream>,
    pub block: BlockId,
    pub levels: Levels,
    /// Each is inline arms, or a call of a rule that only passes parameters on.
    pub calls: Vec<StrategyId>,
    /// The rule of each.
    pub rules: Vec<RuleId>,
    /// Under `annotated`, for every constructor.
    pub annotations: Map<ConstructorId, Vec<Annotation>>,
    /// Whether those are all full and in time, so that the results are normal forms.
    pub is_complete: bool,
    /// Under `lazy` and `hnf`, for every arm.
    pub needs: Map<ArmOf, Needs>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OrderKind {
    Lazy,
    Head,
    Annotated,
    Maximal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Annotation {
    /// By the index of its field.
    Argument(usize),
    Arm(ArmOf),
}

/// What must be evaluated before an arm is tried.
#[derive(Clone)]
pub struct Needs {
    /// One for each alternative of its pattern.
    pub ways: Vec<Way>,
    /// Whether the arm waits for all the ways. Otherwise it is tried after the first that is met.
    pub takes_all: bool,
}

#[derive(Clone)]
pub struct Way {
    /// Each is about the root. The first that is not met ends the way.
    pub demands: Vec<Demand>,
    /// Leads to the subterm that is the arm's whole result, if one is.
    pub result: Option<Demand>,
}

/// Evaluates as much of a value as it takes to say whether that has some form.
#[derive(Clone)]
pub enum Demand {
    Nothing,
    /// Brings every term in it to normal form.
    Normal,
    /// Marks the place of [`Way::result`].
    Result,
    /// Holds if the pattern, which needs no evaluation, matches.
    Test(Pattern),
    /// Brings a term to head normal form, unless it is the root. Holds if the pattern, which is
    /// only one level deep, matches, and then each demand holds of its part.
    Open(Pattern, Vec<Demand>),
    Any(Vec<Demand>),
    Not(Box<Demand>),
}

impl Order {
    pub fn arms<'p>(&self, program: &'p Program) -> impl Iterator<Item = (ArmOf, &'p Arm)> {
        let mut arms: Vec<(ArmOf, &'p Arm)> = Vec::new();
        for (call, &rule) in self.rules.iter().enumerate() {
            for (index, arm) in program.rules[rule].arms.iter().enumerate() {
                arms.push(((call, index), arm));
            }
        }
        arms.into_iter()
    }

    pub fn arm<'p>(&self, program: &'p Program, (call, index): ArmOf) -> &'p Arm {
        &program.rules[self.rules[call]].arms[index]
    }

    /// The arms that may match a term of this sort and constructor.
    pub fn arms_at<'p>(
        &self,
        program: &'p Program,
        sort: SortId,
        head: Option<ConstructorId>,
    ) -> impl Iterator<Item = (ArmOf, &'p Arm)> {
        self.arms(program)
            .filter(move |(_, arm)| arm.sort() == sort && arm.pattern.may_start_with(head))
    }
}

impl Program {
    /// The variables whose values the arm's Rust code or calls look at.
    pub fn inspected_by(&self, value: &Value) -> Set<VariableId> {
        let mut read = self.code_uses(&value.code);
        value.template.for_each(&mut |part| {
            if matches!(part, Template::Call(_)) {
                part.for_each(&mut |inner| read.extend(inner.as_variable()));
            }
        });
        read
    }
}
