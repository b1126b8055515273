//! What is known of each piece of Rust code. Every optimisation and proof asks here.
//!
//! The macros see only tokens, so most code is not understood. Such code is taken to read and write
//! whatever it could reach. Only the contract narrows that: guards and arguments have no effects,
//! and `#[pure]` is believed.

use strew_base::sorted::Map;

use super::{Arm, Clause, CodeId, FunctionId, Program, Template, Value};

/// The facts about one piece of Rust code.
#[derive(Clone)]
pub struct Facts {
    /// What it does itself. [`Program::code_footprint`] adds the functions that it calls.
    pub footprint: Footprint,
    /// The `fn` items that it may call, by name.
    pub calls: Map<String, FunctionId>,
    /// Whether `#[pure]` vouches for it, and so for its calls too.
    pub is_promised_pure: bool,
    /// Whether it may end the run with an error.
    pub may_raise: bool,
    /// Whether it names nothing but the block's variables, and so means the same in any scope.
    pub is_self_contained: bool,
}

/// The state outside the term that something may read and write.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Footprint {
    pub reads: State,
    pub writes: State,
}

/// Some of the state outside the term. It has two parts, because Rust keeps just those two apart.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct State {
    /// What the `&mut` parameters point to. Only code that names such a parameter can reach it.
    pub exclusive: bool,
    /// All else: cells, locks, statics, and the locals around a `strategy!`. Any two names,
    /// closures or macros may lead to the same part of it.
    pub shared: bool,
}

impl State {
    pub const NONE: State = State { exclusive: false, shared: false };
    pub const EXCLUSIVE: State = State { exclusive: true, shared: false };
    pub const SHARED: State = State { exclusive: false, shared: true };
    pub const ALL: State = State { exclusive: true, shared: true };

    pub fn union(self, other: State) -> State {
        State { exclusive: self.exclusive || other.exclusive, shared: self.shared || other.shared }
    }

    pub fn overlaps(self, other: State) -> bool {
        self.exclusive && other.exclusive || self.shared && other.shared
    }
}

impl Footprint {
    pub const NONE: Footprint = Footprint { reads: State::NONE, writes: State::NONE };

    pub fn union(self, other: Footprint) -> Footprint {
        Footprint { reads: self.reads.union(other.reads), writes: self.writes.union(other.writes) }
    }

    pub fn has_effects(self) -> bool {
        self.writes != State::NONE
    }

    /// Whether it may matter which of the two runs first.
    pub fn conflicts_with(self, other: Footprint) -> bool {
        self.writes.overlaps(other.reads.union(other.writes)) || other.writes.overlaps(self.reads)
    }
}

impl FromIterator<Footprint> for Footprint {
    fn from_iter<I: IntoIterator<Item = Footprint>>(parts: I) -> Footprint {
        parts.into_iter().fold(Footprint::NONE, Footprint::union)
    }
}

impl Program {
    pub fn facts(&self, code: CodeId) -> &Facts {
        &self.code[code].facts
    }

    /// The footprint of the code, with that of the functions that it calls.
    pub fn code_footprint(&self, code: CodeId) -> Footprint {
        let facts = self.facts(code);
        let mut footprint = facts.footprint;
        if !facts.is_promised_pure {
            for &callee in facts.calls.values() {
                footprint = footprint.union(self.functions[callee].footprint);
            }
        }
        footprint
    }

    /// The footprint of the template's own code or call, without that of its children.
    pub fn own_footprint(&self, template: &Template) -> Footprint {
        match template {
            Template::Rust(code, _) => self.code_footprint(*code),
            Template::Call(call) => self.functions[call.function].footprint,
            Template::Variable(..)
            | Template::Node(..)
            | Template::Option(_)
            | Template::Tuple(_)
            | Template::List(_)
            | Template::Rejoin(..)
            | Template::RootMeta(..)
            | Template::Default(_) => Footprint::NONE,
        }
    }

    pub fn value_footprint(&self, value: &Value) -> Footprint {
        let mut footprint = Footprint::NONE;
        value.template.for_each(&mut |part| footprint = footprint.union(self.own_footprint(part)));
        footprint
    }

    /// The footprint of the arm's clauses, without that of the strategies in them.
    pub fn clauses_footprint(&self, arm: &Arm) -> Footprint {
        let mut footprint = Footprint::NONE;
        for clause in &arm.clauses {
            match clause {
                Clause::If(code) | Clause::IfLet { value: code, .. } => {
                    footprint = footprint.union(self.code_footprint(*code));
                }
                Clause::Match { .. } | Clause::Compare { .. } | Clause::Modulo(_) => {
                    for value in clause.values() {
                        footprint = footprint.union(self.value_footprint(value));
                    }
                }
            }
        }
        footprint
    }

    /// The footprint of the whole arm, without that of the strategies in its clauses.
    pub fn arm_footprint(&self, arm: &Arm) -> Footprint {
        self.clauses_footprint(arm).union(self.value_footprint(&arm.result))
    }

    /// Whether the arm's own Rust code may end the run with an error.
    pub fn may_raise(&self, arm: &Arm) -> bool {
        arm.code().any(|code| self.facts(code).may_raise)
    }
}
