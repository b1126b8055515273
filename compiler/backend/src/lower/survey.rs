//! What lowering needs to know of the whole block before it starts on any function.

use strew_base::collect::CollectVec;
use strew_base::sorted::Map;

use super::declared::survey::{
    inline_recursions, is_left_whole, pointees, pointers_left_whole, stores,
};
use crate::ir::{
    ConstructorId, ContextId, FunctionId, PointerKind, Program, RuleId, Shape, SortId, StorageId,
    Table, VariableId,
};
use crate::plan::{self, Edge, NodeId, Op, Plan, RuleUse, SharedCalls};

/// Past this many arms in a rule, inlining them costs more build time than it saves at run time.
pub const MOST_INLINED_ARMS: usize = 32;

pub struct Survey {
    /// The nodes that get a function of their own. The others are compiled where they are used.
    pub has_function: Table<NodeId, bool>,
    /// Holds for at least one node on each cycle.
    pub starts_cycle: Table<NodeId, bool>,
    pub has_generics: bool,
    /// Whether any pointer or list has operations that are not simply printed.
    pub has_recipes_to_spell: bool,
    /// The `&mut` parameters through which nodes are read.
    pub stores: Vec<ContextId>,
    pub function_writes: Table<FunctionId, bool>,
    /// The sorts whose terms may be in distant places.
    pub may_be_distant: Table<SortId, bool>,
    /// Those that can hold themselves with no distant pointer between.
    pub holds_itself_inline: Table<SortId, bool>,
    /// Each kind of pointer into a store, with what it points to.
    pointees: Vec<(PointerKind, Shape)>,
    /// The declared pointers that generated code cannot take apart to drop them.
    left_whole: Vec<StorageId>,
    /// The sorts whose terms can be moved out of `each` containers.
    can_be_swapped: Table<SortId, bool>,
    /// The sorts whose derived drop could overflow the stack.
    is_deep: Table<SortId, bool>,
    host_entries: Map<VariableId, Vec<HostEntry>>,
    calls_of_rules: Table<RuleId, SharedCalls>,
    calls_of_functions: Table<FunctionId, SharedCalls>,
    no_calls: SharedCalls,
}

/// An entry of a host's closure that something calls.
#[derive(Clone, Copy)]
pub struct HostEntry {
    pub number: usize,
    pub sort: SortId,
    pub has_several_results: bool,
}

impl Survey {
    pub fn new(program: &Program, plan: &Plan) -> Survey {
        let live: Vec<NodeId> = plan.live();
        let mut starts_cycle: Table<NodeId, bool> = plan.nodes.filled(false);
        for node in plan.recursion_heads() {
            starts_cycle[node] = true;
        }
        let has_functions = program.functions.count() > 0;
        let distant: Vec<Shape> = program.distant_pointers();
        let left_whole: Vec<StorageId> = pointers_left_whole(program);
        Survey {
            has_recipes_to_spell: program.has_shape(&|shape| match shape {
                Shape::List(kind, _) => kind.is_growable(),
                other => other.declaration().is_some(),
            }),
            stores: stores(program),
            function_writes: program.functions_that_write(),
            may_be_distant: program.distant_sorts(),
            holds_itself_inline: inline_recursions(program, &distant),
            pointees: pointees(&distant),
            has_function: nodes_with_functions(plan, &live),
            starts_cycle,
            has_generics: program.has_generics(),
            is_deep: deep_sorts(program, &left_whole),
            left_whole,
            can_be_swapped: sorts_to_swap(program, plan, &live),
            host_entries: called_host_entries(plan, &live),
            calls_of_rules: program.rules.map(|rule| {
                plan::shared_calls(program, if has_functions { &rule.arms } else { &[] })
            }),
            calls_of_functions: program.functions.map(|own| plan::shared_calls(program, &own.arms)),
            no_calls: plan::shared_calls(program, &[]),
        }
    }

    /// Whether Rust's own drop of such a value could overflow the stack.
    pub fn is_deep(&self, shape: &Shape) -> bool {
        match shape {
            Shape::Sort(sort) => self.is_deep[*sort],
            Shape::List(kind, item) if !kind.can_be_made() && !self.can_empty(item) => false,
            Shape::Pointer(kind, _) if is_left_whole(*kind, &self.left_whole) => false,
            other => other.parts().iter().any(|part| self.is_deep(part)),
        }
    }

    /// An `each` container cannot be taken apart, but such items can be swapped for small ones.
    fn can_empty(&self, item: &Shape) -> bool {
        let is_built_in = item.pointers().iter().all(|kind| kind.has_cells() && !kind.is_shared());
        is_built_in && item.as_sort().is_some_and(|sort| self.can_be_swapped[sort])
    }

    /// What the pointers of this kind point to, if that is the same for all.
    pub fn pointee(&self, kind: PointerKind) -> Option<&Shape> {
        let mut found = self.pointees.iter().filter(|(own, _)| *own == kind);
        found.next().filter(|_| found.next().is_none()).map(|(_, shape)| shape)
    }

    /// In the order of their numbers.
    pub fn host_entries(&self, host: VariableId) -> &[HostEntry] {
        self.host_entries.get(&host).map_or(&[], Vec::as_slice)
    }

    /// The calls whose results the rule's arms share.
    pub fn calls_of_rule(&self, rule: &RuleUse) -> &SharedCalls {
        if rule.is_nondet { &self.no_calls } else { &self.calls_of_rules[rule.rule] }
    }

    pub fn calls_of_function(&self, id: FunctionId) -> &SharedCalls {
        &self.calls_of_functions[id]
    }
}

/// The sorts that have a node of scalars alone, if every `each` container is known to have
/// `iter_mut`. One that is only ever queried need not.
fn sorts_to_swap(program: &Program, plan: &Plan, live: &[NodeId]) -> Table<SortId, bool> {
    let is_each = |part: &Shape| matches!(part, Shape::List(kind, _) if !kind.can_be_made());
    let mut is_written: Table<ConstructorId, bool> = program.constructors.filled(false);
    for &node in live {
        let Op::Walk(walk) = &plan.nodes[node].op else { continue };
        for (id, visits) in &walk.cases {
            let mut fields = program.constructors[*id].fields.iter().zip(visits);
            is_written[*id] |=
                fields.all(|(field, visit)| !field.shape.any(&is_each) || !visit.is_skip());
        }
    }
    let mut can_be_swapped: Table<SortId, bool> = program.sorts.filled(true);
    for (id, constructor) in program.constructors.iter() {
        for field in &constructor.fields {
            if !is_written[id] && field.shape.any(&is_each) {
                for sort in field.shape.sorts() {
                    can_be_swapped[sort] = false;
                }
            }
        }
    }
    for sort in program.sorts.ids() {
        can_be_swapped[sort] &= program.constructors_of(sort).any(|(_, own)| own.is_trivial());
    }
    can_be_swapped
}

/// Rules, traversals, and the nodes that are used more than once or from outside.
fn nodes_with_functions(plan: &Plan, live: &[NodeId]) -> Table<NodeId, bool> {
    let mut has_function: Table<NodeId, bool> = plan.nodes.filled(false);
    let mut is_used: Table<NodeId, bool> = plan.nodes.filled(false);
    for edge in plan.roots() {
        has_function[edge.node] = true;
    }
    for &node in live {
        let op = &plan.nodes[node].op;
        // A traversal has its children's code twice, for a term that is ours and for one that is
        // not.
        let is_walk = matches!(op, Op::Walk(_));
        has_function[node] |= is_walk || matches!(op, Op::Rule(_));
        for edge in lowered_edges(op) {
            has_function[edge.node] |= is_walk || is_used[edge.node];
            is_used[edge.node] = true;
        }
    }
    has_function
}

/// The edges of the operation, once for each time that it lowers them.
fn lowered_edges(op: &Op) -> Vec<&Edge> {
    let Op::Cases(cases, otherwise) = op else { return op.edges() };
    let mut edges: Vec<&Edge> = vec![otherwise];
    for case in cases {
        edges.push(&case.condition);
        for (edge, _) in case.continuations() {
            edges.push(edge);
        }
    }
    edges
}

fn called_host_entries(plan: &Plan, live: &[NodeId]) -> Map<VariableId, Vec<HostEntry>> {
    let mut called: Map<VariableId, Vec<HostEntry>> = Map::new();
    for &node in live {
        let Op::Hosted { host, entry: number, .. } = plan.nodes[node].op else { continue };
        let entries = called.get_or_insert(host, Vec::new());
        let place = entries.partition_point(|entry| entry.number < number);
        if entries.get(place).is_none_or(|entry| entry.number != number) {
            let sort = plan.hosts[&host][number];
            let has_several_results = plan.nodes[node].effects.several;
            entries.insert(place, HostEntry { number, sort, has_several_results });
        }
    }
    called
}

/// The sorts that hold, at any depth, a recursion on which no pointer guards the stack as it drops.
fn deep_sorts(program: &Program, left_whole: &[StorageId]) -> Table<SortId, bool> {
    // A sort that holds no such recursion is struck off once all that it holds have been.
    let mut is_deep: Table<SortId, bool> = program.sorts.filled(true);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for sort in program.sorts.ids() {
            if is_deep[sort] && !holds_any(program, sort, &is_deep, left_whole, false) {
                is_deep[sort] = false;
                has_changed = true;
            }
        }
    }
    has_changed = true;
    while std::mem::take(&mut has_changed) {
        for sort in program.sorts.ids() {
            if !is_deep[sort] && holds_any(program, sort, &is_deep, left_whole, true) {
                is_deep[sort] = true;
                has_changed = true;
            }
        }
    }
    is_deep
}

/// Whether a field of the sort has one of the `marked`, behind a guarding pointer too if asked.
fn holds_any(
    program: &Program,
    sort: SortId,
    marked: &Table<SortId, bool>,
    left_whole: &[StorageId],
    passes_guards: bool,
) -> bool {
    let mut pending: Vec<&Shape> = program.fields_of(sort).map(|field| &field.shape).collect_vec();
    while let Some(shape) = pending.pop() {
        match shape {
            Shape::Sort(inner) if marked[*inner] => return true,
            Shape::Pointer(kind, _) if is_left_whole(*kind, left_whole) => {}
            Shape::Pointer(kind, _) if kind.drops_at_any_depth() && !passes_guards => {}
            other => pending.extend(other.parts()),
        }
    }
    false
}
