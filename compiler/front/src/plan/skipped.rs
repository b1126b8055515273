//! Fields that a traversal or query takes for leaves, though they hold a sort.
//!
//! Mostly only rustc can tell, since the sort is behind an alias or was left out of `use`. So this
//! lists the suspects, and generated code puts each to rustc.

use strew_base::collect::CollectVec;

use super::graph::Plan;
use crate::diagnostics::Diagnostics;
use crate::ir::{
    Block, Clause, ConstructorId, DefinitionKind, LeafKind, Level, Levels, Lint, Program, Shape,
    SortId, StrategyId, StrategyKind,
};

/// A leaf whose type the block knows only by name.
pub struct Suspect {
    pub constructor: ConstructorId,
    pub field: usize,
    /// The part to take at each level of the field's shape, down to the leaf.
    pub path: Vec<usize>,
    pub level: Level,
    /// What to say if it holds a sort.
    pub message: String,
}

/// Reports the generic sorts that had to stay generic, and so keep their arguments from traversals.
pub fn lint(program: &Program, plan: &Plan, errors: &mut Diagnostics) {
    for (sort, level) in levels(program, plan) {
        for field in program.fields_of(sort) {
            let Some(ty) = &field.unentered else { continue };
            let message = format!(
                "a traversal does not enter the arguments of `{ty}`, because a `fn` or an imported \
                 ruleset takes that sort for any argument; give those their exact sorts"
            );
            let mut levels = Levels::default();
            levels.0.insert(Lint::Skipped, level);
            errors.lint(&levels, Lint::Skipped, field.span, message);
        }
    }
}

pub fn suspects(program: &Program, plan: &Plan) -> Vec<Suspect> {
    let mut suspects: Vec<Suspect> = Vec::new();
    for (sort, level) in levels(program, plan) {
        if is_vouched_for(program, sort) {
            continue;
        }
        for (constructor, definition) in program.constructors_of(sort) {
            for (field, own) in definition.visible_fields() {
                let mut pending: Vec<(&Shape, Vec<usize>)> = vec![(&own.shape, Vec::new())];
                while let Some((shape, path)) = pending.pop() {
                    for (index, part) in shape.parts().iter().enumerate() {
                        pending.push((part, [&path[..], &[index]].concat()));
                    }
                    if let Shape::Leaf(leaf) = shape
                        && leaf.kind == LeafKind::Other
                    {
                        let message = format!(
                            "a traversal skips the `{}` in `{}`, which is or holds a sort; `use` that \
                             sort and spell the type without aliases, or mark the field `#[strew(leaf)]`",
                            leaf.name, definition.name
                        );
                        suspects.push(Suspect { constructor, field, path, level, message });
                    }
                }
            }
        }
    }
    suspects
}

/// Whether the sort is a mirror in a ruleset that allows `skipped`, as `strew mirror` writes them.
/// Its leaves have been looked at, and asking rustc about each again would take seconds.
fn is_vouched_for(program: &Program, sort: SortId) -> bool {
    let sort = &program.sorts[sort];
    let vouches = |block: &Block| {
        block.is_imported
            && sort.key.starts_with(&block.key)
            && block.levels.of(Lint::Skipped) == Level::Allow
    };
    sort.rust.is_mirror && program.blocks.iter().any(|(_, block)| vouches(block))
}

/// The traversed sorts, each with the strictest level among the items that traverse it.
fn levels(program: &Program, plan: &Plan) -> Vec<(SortId, Level)> {
    let traverses = |roots: Vec<StrategyId>| {
        program.strategies_within(roots).into_iter().any(|part| {
            matches!(
                program.strategies[part].kind,
                StrategyKind::Traverse(..) | StrategyKind::Order(_)
            )
        })
    };
    let mut items: Vec<(Vec<SortId>, &Levels)> = Vec::new();
    for (_, definition) in program.own_definitions() {
        let is_query = matches!(definition.kind, DefinitionKind::Query { .. });
        if is_query || traverses(vec![definition.body]) {
            items.push((definition.sorts.clone(), &definition.rust.levels));
        }
    }
    for (_, function) in program.own_functions() {
        let clauses = function.arms.iter().flat_map(|arm| &arm.clauses);
        if let Some(written) = function.written()
            && traverses(clauses.filter_map(Clause::strategy).collect_vec())
        {
            let sorts = function.parameters.iter().flat_map(Shape::sorts).collect_vec();
            items.push((sorts, &written.rust.levels));
        }
    }
    let mut strictest = program.sorts.map(|_| None::<Level>);
    for (sorts, levels) in items {
        for sort in program.reachable_sorts(sorts) {
            strictest[sort] = strictest[sort].max(Some(levels.of(Lint::Skipped)));
        }
    }
    let of_block = program.blocks[program.own_block()].levels.of(Lint::Skipped);
    let levels = plan.traversed.iter().map(|&sort| (sort, strictest[sort].unwrap_or(of_block)));
    levels.filter(|(_, level)| *level != Level::Allow).collect_vec()
}
