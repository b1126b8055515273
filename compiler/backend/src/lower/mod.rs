//! From a [`Plan`] to the [lowered form](crate::form).
//!
//! Here it is decided how a pattern is tested, what is moved and what is copied, which cells are
//! reused, and what becomes a function. No token is made, and no kind of pointer or list is told
//! from another: `storage` is asked what one can do.
//!
//! A function is lowered when something names its [`Key`], and only then. The entries name the
//! first.

mod arms;
mod blocks;
mod builder;
mod call_graph;
mod control;
mod declared;
mod frame;
mod hosts;
mod items;
mod lazy;
mod matching;
mod parts;
mod path;
mod search;
mod slots;
mod survey;
mod values;
mod walks;

use self::blocks::{function_body, with_stack};
use self::builder::{Builder, Demands, Strategies};
use self::call_graph::{CallGraph, Uses};
use self::declared::contexts::is_writer;
use self::declared::operations::spell_out_body;
use self::declared::threading::{
    Callees, add_parameters, note_needs, pass_on, refuse_drop_with_context,
};
use self::survey::Survey;
use strew_base::collect::CollectVec;
use strew_base::sorted::sort_by;

use crate::diagnostics::{Checked, Diagnostics};
use crate::form::{Block, Function, Given, Key, Lowered};
use crate::ir::{DefinitionId, Program};
use crate::plan::{Memory, NodeId, Op, Plan};

/// If the block `makes_terms`, it is that of `terms!`.
pub fn lower(
    program: &Program,
    plan: &Plan,
    makes_terms: bool,
    errors: &mut Diagnostics,
) -> Checked<Lowered> {
    let survey = Survey::new(program, plan);
    let strategies = Strategies { run: control::run, search: search::control::search };
    let new_builder = || Builder::new(program, plan, &survey, strategies);
    let mut lowered = Lowered {
        functions: Vec::new(),
        entries: Vec::new(),
        notations: Vec::new(),
        memos: Vec::new(),
    };

    // What the code outside the functions uses: first each entry's, and then the rest's.
    let mut roots: Vec<Uses> = Vec::new();
    let mut are_writers: Vec<bool> = Vec::new();
    for item in items::entries::items(program) {
        let mut b = new_builder();
        let mut entry = items::entries::entry(&mut b, item, makes_terms);
        spell_out_body(&mut b, &mut entry.body);
        are_writers.push(b.is_writer);
        roots.push(Uses::of(&[&entry.body], b.demands));
        lowered.entries.push(entry);
    }
    for sort in items::text::sorts_with_notations(program) {
        let mut b = new_builder();
        let mut notation = items::text::notation(&mut b, sort);
        spell_out_body(&mut b, &mut notation.write);
        spell_out_body(&mut b, &mut notation.read);
        let discard: Block = notation.discard.clone().map(Block::from).unwrap_or_default();
        roots.push(Uses::of(&[&notation.write, &notation.read, &discard], b.demands));
        lowered.notations.push(notation);
    }
    roots.push(Uses { calls: items::exports::keys(program, plan), demands: Demands::default() });

    let mut graph = CallGraph::default();
    let mut pending: Vec<Key> = roots.iter().flat_map(Uses::dependencies).collect_vec();
    while let Some(key) = pending.pop() {
        if !graph.contains(key) {
            let mut b = new_builder();
            b.is_writer = is_writer(&b, key);
            let mut function = function(&mut b, key);
            spell_out_body(&mut b, &mut function.body);
            note_needs(&mut b, key, &function.body);
            let uses = Uses::of(&[&function.body], b.demands);
            pending.extend(uses.dependencies());
            graph.add(key, function, uses);
        }
    }

    graph.spread_needs();
    if program.storage.count() > 0 {
        let callees: Callees = thread_functions(&mut graph, &new_builder);
        for (index, entry) in lowered.entries.iter_mut().enumerate() {
            let mut b = new_builder();
            b.is_writer = are_writers[index];
            pass_on(&mut b, None, &mut entry.body, &callees);
            roots[index].demands.refusals.append(&mut b.demands.refusals);
        }
    }
    for (entry, uses) in lowered.entries.iter_mut().zip(&roots) {
        entry.needs = graph.needs_of(uses);
    }
    let mut called: Vec<Key> = roots.iter().flat_map(|uses| &uses.calls).copied().collect_vec();
    sort_by(&mut called, &|a, b| a.cmp(b));
    for key in called {
        graph.reach(key);
    }
    for (key, function, demands) in graph.into_reached() {
        report(&demands, errors);
        add_function(&mut lowered, plan, key, function);
    }
    for uses in &roots {
        report(&uses.demands, errors);
    }
    errors.status().map(|()| lowered)
}

/// Gives each function what it takes unmentioned, and has it pass that on.
fn thread_functions<'p>(graph: &mut CallGraph, new_builder: &dyn Fn() -> Builder<'p>) -> Callees {
    let mut callees = Callees::new();
    graph.for_each_function(&mut |key, function, _| {
        if let Some(callee) = add_parameters(&new_builder(), key, function) {
            callees.insert(key, callee);
        }
    });
    graph.for_each_function(&mut |key, function, demands| {
        let mut b = new_builder();
        b.is_writer = is_writer(&b, key);
        refuse_drop_with_context(&mut b, key, &function.needs);
        pass_on(&mut b, Some(key), &mut function.body, &callees);
        demands.refusals.append(&mut b.demands.refusals);
    });
    callees
}

fn report(demands: &Demands, errors: &mut Diagnostics) {
    for (span, message) in &demands.refusals {
        errors.error(*span, message);
    }
}

fn add_function(lowered: &mut Lowered, plan: &Plan, key: Key, mut function: Function) {
    function.body = function_body(function.body);
    if matches!(function.given, Given::Place(_) | Given::Context) {
        function.body = with_stack(function.body);
    }
    if let Key::BorrowedChild(node, kind, _) = key
        && let (Some(&memory), true) = (plan.memories.get(&node), kind.is_counted())
    {
        let memo = (node, kind, memory == Memory::Everything);
        if lowered.memos.last() != Some(&memo) {
            lowered.memos.push(memo);
        }
    }
    lowered.functions.push((key, function));
}

/// The query whose arms the node tries, if it is one's.
fn query_of(b: &Builder<'_>, node: NodeId) -> Option<DefinitionId> {
    let Op::Rule(rule) = &b.plan.nodes[node].op else { return None };
    b.program.rules[rule.rule].query
}

fn function(b: &mut Builder<'_>, key: Key) -> Function {
    match key {
        Key::Node(node) => match (&b.plan.nodes[node].op, query_of(b, node)) {
            (_, Some(query)) => items::queries::rule_function(b, query, node),
            (Op::Rule(_), None) => arms::rule::rule_function(b, node),
            (Op::Walk(walk), None) => walks::owned::walk_function(b, node, walk),
            (_, None) => control::node_function(b, node),
        },
        Key::Arm(node, arm) => match query_of(b, node) {
            Some(query) => items::queries::arm_function(b, query, node, arm),
            None => arms::rule::arm_function(b, node, arm),
        },
        Key::Drafted(node) => walks::borrowed::drafted_function(b, node),
        Key::BorrowedWalk(node) => walks::borrowed::walk_function(b, node),
        Key::DistantWalk(node) => walks::distant::walk_function(b, node),
        Key::Child(node, kind, tally) => walks::owned::child_function(b, node, kind, tally),
        Key::BorrowedChild(node, kind, tally) => {
            walks::borrowed::child_function(b, node, kind, tally)
        }
        Key::Search(node) => search::control::search_function(b, node),
        Key::SearchArm(node, arm) => search::rule::arm_function(b, node, arm),
        Key::Export(strategy, sort) => items::exports::export_function(b, strategy, sort),
        Key::ExportedSearch(strategy, sort) => items::exports::search_function(b, strategy, sort),
        Key::ExportedArm(strategy, sort) => items::exports::arm_function(b, strategy, sort),
        Key::Lazy(node, task, sort) => lazy::tasks::task_function(b, node, task, sort),
        Key::Force(node, task, sort, kind) => {
            lazy::tasks::force_function(b, node, task, sort, kind)
        }
        Key::Query(query) => items::queries::query_function(b, query),
        Key::Function(id) => items::functions::function(b, id),
        Key::FunctionArm(id, arm) => items::function_arms::arm_function(b, id, arm),
        Key::Report(sort, moment) => arms::steps::report_function(b, sort, moment),
        Key::Fields(id) => arms::steps::fields_function(b, id),
        Key::Open(kind, sort) => arms::steps::open_function(b, kind, sort),
        Key::Refill(kind, sort) => arms::steps::refill_function(b, kind, sort),
        Key::Copy(sort) => values::copy::copy_function(b, sort),
        Key::View(sort) => values::copy::view_function(b, sort),
        Key::Filler(sort) => values::taking::filler_function(b, sort),
        Key::Shrink(sort) => values::discard::shrink_function(b, sort),
        Key::Discard(sort) => values::discard::discard_function(b, sort),
        Key::Same(sort) => values::equality::same_function(b, sort),
        Key::Hash(sort) => values::hash::hash_function(b, sort),
        Key::Split(id) => values::bags::split_function(b, id),
        Key::Join(id) => values::bags::join_function(b, id),
        Key::Draw(sort) => values::draw::draw_function(b, sort),
        Key::Make(sort) => items::terms::make_function(b, sort),
        Key::Graft(sort) => items::terms::graft_function(b, sort),
    }
}
