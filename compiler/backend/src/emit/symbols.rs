//! The names of generated functions, tables and statics.
//!
//! Those that importers use go by places within their own block. Ids differ from importer to
//! importer.

use crate::form::{Key, Tally, Task};
use crate::ir::{
    Accessor, FunctionId, PointerKind, Program, RuleId, SortId, StorageId, StrategyId,
};
use crate::plan::NodeId;

pub fn function(program: &Program, key: Key) -> String {
    match key {
        Key::Node(node) => format!("__strategy{}", node.index()),
        Key::Arm(node, arm) => format!("__strategy{}_arm{arm}", node.index()),
        Key::Drafted(node) => format!("__strategy{}_drafted", node.index()),
        Key::BorrowedWalk(node) => format!("__strategy{}_borrowed", node.index()),
        Key::DistantWalk(node) => format!("__strategy{}_distant", node.index()),
        Key::Child(node, kind, tally) => format!("__visit{}", visit(node, kind, tally)),
        Key::BorrowedChild(node, kind, tally) => format!("__revisit{}", visit(node, kind, tally)),
        Key::Search(node) => format!("__search{}", node.index()),
        Key::SearchArm(node, arm) => format!("__search{}_arm{arm}", node.index()),
        Key::Export(strategy, sort) => export(program, strategy, sort),
        Key::ExportedSearch(strategy, sort) => export(program, strategy, sort) + "_search",
        Key::ExportedArm(strategy, sort) => export(program, strategy, sort) + "_arm",
        Key::Lazy(node, task, sort) => format!("__lazy{}", lazy_task(node, task, sort)),
        Key::Force(node, task, sort, None) => format!("__force{}", lazy_task(node, task, sort)),
        Key::Force(node, task, sort, Some(kind)) => {
            format!("__force{}_{}", lazy_task(node, task, sort), pointer(kind))
        }
        Key::Query(definition) => format!("__query{}", definition.index()),
        Key::Function(id) => format!("__function{}", place_of_function(program, id)),
        Key::FunctionArm(id, arm) => {
            format!("__function{}_arm{arm}", place_of_function(program, id))
        }
        Key::Report(sort, moment) => format!("__{}{}", moment.name(), sort.index()),
        Key::Fields(id) => format!("__fields{}", id.index()),
        Key::Open(kind, sort) => format!("__open{}_{}", sort.index(), pointer(kind)),
        Key::Refill(kind, sort) => format!("__refill{}_{}", sort.index(), pointer(kind)),
        Key::Copy(sort) => format!("__copy{}", sort.index()),
        Key::View(sort) => format!("__view{}", sort.index()),
        Key::Filler(sort) => format!("__filler{}", sort.index()),
        Key::Shrink(sort) => format!("__shrink{}", sort.index()),
        Key::Discard(sort) => format!("__discard{}", sort.index()),
        Key::Same(sort) => format!("__same{}", sort.index()),
        Key::Hash(sort) => format!("__hash{}", sort.index()),
        Key::Split(id) => format!("__split{}", id.index()),
        Key::Join(id) => format!("__join{}", id.index()),
        Key::Draw(sort) => format!("__draw{}", sort.index()),
        Key::Make(sort) => format!("__make{}", sort.index()),
        Key::Graft(sort) => format!("__graft{}", sort.index()),
    }
}

pub fn accessor(program: &Program, id: StorageId, accessor: Accessor) -> String {
    let name = match accessor {
        Accessor::Get => "get",
        Accessor::GetMut => "get_mut",
        Accessor::Take => "take",
        Accessor::New => "new",
    };
    format!("__{name}{}", program.storage[id].place.unwrap_or_default())
}

/// The constant with a rule's arms.
pub fn arm_table(program: &Program, id: RuleId) -> String {
    let earlier = program.rules.iter().take(id.index());
    format!("__ARMS{}", earlier.filter(|(_, rule)| rule.block == program.rules[id].block).count())
}

pub fn memo(node: NodeId, kind: PointerKind) -> String {
    format!("__MEMO{}_{}", node.index(), kind.label().to_uppercase())
}

fn pointer(kind: PointerKind) -> String {
    kind.label().to_lowercase()
}

fn visit(node: NodeId, kind: PointerKind, tally: Tally) -> String {
    let mode: String = format!("{:?}", tally.mode).to_lowercase();
    let fails = if tally.ends_at_failure { "_failing" } else { "" };
    let raises = if tally.raises { "_raising" } else { "" };
    format!("{}_{}_{mode}{fails}{raises}", node.index(), pointer(kind))
}

fn lazy_task(node: NodeId, task: Task, sort: SortId) -> String {
    let task = match task {
        Task::Head => "head",
        Task::Children => "children",
    };
    format!("{}_{task}{}", node.index(), sort.index())
}

fn place_of_function(program: &Program, id: FunctionId) -> usize {
    let block = program.functions[id].block;
    let first = program.functions.iter().position(|(_, function)| function.block == block);
    id.index() - first.unwrap_or(0)
}

fn export(program: &Program, strategy: StrategyId, sort: SortId) -> String {
    let block = &program.blocks[program.strategies[strategy].block];
    let sorts = program.reachable_sorts(block.sorts.iter().map(|(_, sort)| *sort));
    let key: &String = &program.sorts[sort].key;
    let place = sorts.iter().filter(|&&other| program.sorts[other].key < *key).count();
    format!("__export{}_{place}", strategy.index() - block.first_strategy)
}
