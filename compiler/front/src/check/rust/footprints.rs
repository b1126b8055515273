//! Works out the footprint of each function: that of its arms, and of all that they call and run.

use strew_base::sorted::{Map, Set};

use crate::ir::{Arm, CodeId, Footprint, FunctionId, Program, StrategyId, StrategyKind};

/// The arms and arguments that a function may run without calling another.
struct Reach<'p> {
    arms: Vec<&'p Arm>,
    arguments: Vec<CodeId>,
}

impl<'p> Reach<'p> {
    fn of(program: &'p Program, function: FunctionId) -> Reach<'p> {
        let mut reach = Reach { arms: Vec::new(), arguments: Vec::new() };
        let mut strategies: Vec<StrategyId> = Vec::new();
        for arm in &program.functions[function].arms {
            reach.arms.push(arm);
            strategies.append(&mut arm.strategies());
        }
        for strategy in program.strategies_within(strategies) {
            let kind = &program.strategies[strategy].kind;
            reach.arguments.append(&mut kind.rust_arguments());
            if let StrategyKind::Arms(rule) = kind {
                reach.arms.extend(&program.rules[*rule].arms);
            }
        }
        reach
    }

    fn callees(&self, program: &Program) -> Set<FunctionId> {
        let mut callees: Set<FunctionId> = Set::new();
        for arm in &self.arms {
            callees.extend(arm.callees(program));
        }
        for &code in &self.arguments {
            for &callee in program.facts(code).calls.values() {
                callees.insert(callee);
            }
        }
        callees
    }

    fn footprint(&self, program: &Program) -> Footprint {
        let mut footprint = Footprint::NONE;
        for arm in &self.arms {
            footprint = footprint.union(program.arm_footprint(arm));
        }
        for &code in &self.arguments {
            footprint = footprint.union(program.code_footprint(code));
        }
        footprint
    }
}

/// Footprints start empty and only grow, so this ends, also where functions call each other.
pub fn infer(program: &mut Program, functions: &[FunctionId]) {
    let mut callers: Map<FunctionId, Vec<FunctionId>> = Map::new();
    for &caller in functions {
        for callee in Reach::of(program, caller).callees(program) {
            callers.get_or_insert(callee, Vec::new()).push(caller);
        }
    }
    let mut pending: Vec<FunctionId> = functions.to_vec();
    while let Some(function) = pending.pop() {
        let footprint = Reach::of(program, function).footprint(program);
        if footprint == program.functions[function].footprint {
            continue;
        }
        program.functions[function].footprint = footprint;
        let Some(callers) = callers.get(&function) else { continue };
        for caller in callers {
            if !pending.contains(caller) {
                pending.push(*caller);
            }
        }
    }
}
