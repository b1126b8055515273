//! Works out the footprint of each function: that of its arms, and of all that they call and run.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{Arm, Clause, CodeId, Footprint, FunctionId, Program, StrategyKind};

/// The arms and arguments that a function may run without calling another.
struct Body<'p> {
    arms: Vec<&'p Arm>,
    arguments: Vec<CodeId>,
}

impl<'p> Body<'p> {
    fn of(program: &'p Program, function: FunctionId) -> Body<'p> {
        let own = &program.functions[function].arms;
        let mut body = Body { arms: own.iter().collect(), arguments: Vec::new() };
        let strategies = own.iter().flat_map(|arm| &arm.clauses).filter_map(Clause::strategy);
        for strategy in program.strategies_within(strategies) {
            let kind = &program.strategies[strategy].kind;
            body.arguments.extend(kind.rust_arguments());
            if let StrategyKind::Arms(rule) = kind {
                body.arms.extend(&program.rules[*rule].arms);
            }
        }
        body
    }

    fn callees(&self, program: &Program) -> BTreeSet<FunctionId> {
        let of_arguments =
            self.arguments.iter().flat_map(|&code| program.facts(code).calls.values());
        self.arms.iter().flat_map(|arm| arm.callees(program)).chain(of_arguments.copied()).collect()
    }

    fn footprint(&self, program: &Program) -> Footprint {
        let of_arguments = self.arguments.iter().map(|&code| program.code_footprint(code));
        self.arms.iter().map(|arm| program.arm_footprint(arm)).chain(of_arguments).collect()
    }
}

/// Footprints start empty and only grow, so this ends, also where functions call each other.
pub fn infer(program: &mut Program, functions: &[FunctionId]) {
    let mut callers: BTreeMap<FunctionId, Vec<FunctionId>> = BTreeMap::new();
    for &caller in functions {
        for callee in Body::of(program, caller).callees(program) {
            callers.entry(callee).or_default().push(caller);
        }
    }
    let mut pending: BTreeSet<FunctionId> = functions.iter().copied().collect();
    while let Some(function) = pending.pop_first() {
        let footprint = Body::of(program, function).footprint(program);
        if footprint != program.functions[function].footprint {
            program.functions[function].footprint = footprint;
            pending.extend(callers.get(&function).into_iter().flatten());
        }
    }
}
