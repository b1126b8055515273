//! The lowered form as text, for `strew plan`.
//!
//! It reads like Rust with no types. Operations on places, pointers and lists go by their own
//! names, as in `Term.unshare(..)`, and not by what they come to in Rust.

mod code;
mod names;

use self::code::Printer;
use crate::excerpt::Excerpt;
use crate::form::{Block, Function, Given, Item, Key, Local, Lowered};
use crate::ir::Program;
use crate::plan::Plan;
use crate::plan_text::sort_name;

pub fn lowered_text(
    program: &Program,
    plan: &Plan,
    lowered: &Lowered,
    excerpt: &Excerpt,
) -> String {
    let mut sections: Vec<String> = Vec::new();
    let mut add = |header: String, body: &Block| {
        sections.push(format!("{header} {}\n", Printer::new(program).block(body)));
    };
    for entry in lowered.entries.iter().filter(|entry| excerpt.has_item(entry.item)) {
        let name = match entry.item {
            Item::Definition(id) => &program.definitions[id].name,
            Item::Function(id) => &program.functions[id].name,
        };
        add(format!("entry {name}"), &entry.body);
    }
    for (key, function) in lowered.functions.iter().filter(|(key, _)| excerpt.has_function(*key)) {
        add(header(program, plan, *key, function), &function.body);
    }
    for notation in lowered.notations.iter().filter(|_| matches!(excerpt, Excerpt::Whole)) {
        let sort = sort_name(program, notation.sort);
        add(format!("write {sort}"), &notation.write);
        add(format!("read {sort}"), &notation.read);
    }
    sections.join("\n")
}

fn header(program: &Program, plan: &Plan, key: Key, function: &Function) -> String {
    let mut parameters: Vec<Local> = match function.given {
        Given::Place(_) => vec![Local::CX, Local::PLACE],
        Given::Context => vec![Local::CX],
        Given::Stack => vec![Local::STACK],
        Given::Nothing => Vec::new(),
    };
    parameters.extend(function.parameters.iter().map(|(local, _)| *local));
    let parameters: Vec<String> = parameters.iter().map(Local::to_string).collect();
    let purpose = names::purpose(program, plan, key);
    format!("// {purpose}\nfn {}({})", names::function(program, key), parameters.join(", "))
}
