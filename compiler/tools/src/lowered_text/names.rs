//! What the text calls functions, locals and operations.

use crate::emit::symbols;
use crate::form::{Key, Local, PlaceOperation};
use crate::ir::{Accessor, Program, StorageId};
use crate::plan::{NodeId, Plan};
use crate::plan_text::{node_name, sort_name};
use crate::storage::Operation;

/// The name that `strew expand` shows, less its underscores.
pub fn function(program: &Program, key: Key) -> String {
    symbols::function(program, key).trim_start_matches('_').to_owned()
}

pub fn accessor(program: &Program, id: StorageId, accessor: Accessor) -> String {
    symbols::accessor(program, id, accessor).trim_start_matches('_').to_owned()
}

/// What the function is for.
pub fn purpose(program: &Program, plan: &Plan, key: Key) -> String {
    let node = |id: NodeId| match node_name(program, plan, id) {
        Some(name) => format!("n{} `{name}`", id.index()),
        None => format!("n{}", id.index()),
    };
    let sort = |id| sort_name(program, id);
    match key {
        Key::Node(id) => node(id),
        Key::Arm(id, arm) | Key::SearchArm(id, arm) => format!("arm {} of {}", arm + 1, node(id)),
        Key::Drafted(id) | Key::BorrowedWalk(id) => format!("{} on a borrowed term", node(id)),
        Key::Child(id, kind, _) => format!("{} on a child behind a `{}`", node(id), kind.label()),
        Key::BorrowedChild(id, kind, _) => {
            format!("{} on a child behind a borrowed `{}`", node(id), kind.label())
        }
        Key::DistantWalk(id) => format!("{} on a term that is read until it changes", node(id)),
        Key::Search(id) => format!("all results of {}", node(id)),
        Key::Export(_, id) | Key::ExportedSearch(_, id) | Key::ExportedArm(_, id) => {
            format!("for importers, at `{}`", sort(id))
        }
        Key::Lazy(id, ..) => format!("a task of {}", node(id)),
        Key::Force(id, ..) => format!("a task of {}, unless it has been done", node(id)),
        Key::Query(id) => format!("the query `{}`", program.definitions[id].name),
        Key::Function(id) => format!("the function `{}`", program.functions[id].name),
        Key::FunctionArm(id, arm) => format!("arm {} of `{}`", arm + 1, program.functions[id].name),
        Key::Report(id, moment) => format!("shows a `{}` {} a firing", sort(id), moment.name()),
        Key::Fields(id) => format!("takes a `{}` apart", program.constructors[id].name),
        Key::Open(kind, id) => format!("takes a `{}` out of its `{}`", sort(id), kind.label()),
        Key::Refill(kind, id) => format!("puts a `{}` in an emptied `{}`", sort(id), kind.label()),
        Key::Copy(id) => format!("copies a `{}`", sort(id)),
        Key::View(id) => format!("copies a `{}` out of its store", sort(id)),
        Key::Filler(id) => format!("makes a small `{}` to leave in a pointer", sort(id)),
        Key::Shrink(id) => format!("drops a `{}`, and leaves a small one", sort(id)),
        Key::Discard(id) => format!("drops a `{}` of any depth", sort(id)),
        Key::Same(id) => format!("compares two `{}`", sort(id)),
        Key::Hash(id) => format!("hashes a `{}`", sort(id)),
        Key::Split(id) => format!("finds the operands of `{}`", program.constructors[id].name),
        Key::Join(id) => format!("joins operands by `{}`", program.constructors[id].name),
        Key::Draw(id) => format!("shows a `{}` to observers", sort(id)),
        Key::Make(id) => format!("makes a `{}` from a seed", sort(id)),
        Key::Graft(id) => format!("puts a subterm into a `{}`", sort(id)),
    }
}

/// A local that stands for one of the user's variables has that variable's name in it.
pub fn local(program: &Program, local: Local) -> String {
    match local.variable() {
        Some((role, variable)) => format!("{role}_{}", program.variables[variable].name),
        None => local.to_string(),
    }
}

pub fn place_operation(operation: PlaceOperation) -> String {
    format!("place.{}", snake_case(&format!("{operation:?}")))
}

pub fn storage_operation(operation: Operation) -> String {
    let (owner, name) = match operation {
        Operation::Pointer(kind, operation) if kind.owns() => {
            (kind.name().unwrap_or("pointer"), format!("{operation:?}"))
        }
        Operation::Pointer(_, operation) => ("reference", format!("{operation:?}")),
        Operation::List(kind, operation) => {
            (kind.name().unwrap_or("list"), format!("{operation:?}"))
        }
    };
    format!("{owner}.{}", snake_case(&name))
}

fn snake_case(camel_case: &str) -> String {
    let mut text = String::new();
    for letter in camel_case.chars() {
        if letter.is_uppercase() && !text.is_empty() {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}
