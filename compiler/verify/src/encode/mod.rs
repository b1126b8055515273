//! The φ/⊥ encoding of Cirstea, Lenglet and Moreau (RTA 2015): from a strategy to functions.
//!
//! Each strategy, at each sort, becomes a function φ from an *attempt* to an attempt. An attempt is
//! a term, or ⊥ of the term that a strategy failed on. The `trs` back end compiles these functions
//! like any others, and [`export`] makes a plain rewrite system of them.

mod builder;
mod control;
mod encoder;
mod flatten;
mod walks;

pub use flatten::Export;

use encoder::{Encoder, Mode};

use crate::diagnostics::{Checked, Diagnostics};
use crate::ir::{Backend, DefinitionId, Encoding, Program, Shape, SortId};
use crate::plan::{self, Op, Plan};

/// Gives each definition that asks for the `trs` back end its functions.
pub fn encode_backends(program: &mut Program, errors: &mut Diagnostics) -> Checked<()> {
    for id in program.definitions.ids() {
        let definition = &program.definitions[id];
        let is_chosen =
            definition.block == program.own_block() && definition.backend == Backend::Trs;
        if !is_chosen || !program.has_function(definition) {
            continue;
        }
        // Each is planned apart, so that one's errors do not hide another's.
        let mut own = Diagnostics::default();
        if let Ok(plan) = plan::plan_to_encode(program, id, true, &mut own) {
            program.definitions[id].encodings = encode(program, &plan, id, Mode::Pruned, &mut own);
        }
        errors.absorb(&own);
    }
    errors.status()
}

/// The encoding of a definition as a plain rewrite system.
pub fn export(
    program: &mut Program,
    id: DefinitionId,
    errors: &mut Diagnostics,
) -> Checked<Export> {
    export_within(program, id, crate::limits::EXPORTED_RULES, errors)
}

pub fn export_within(
    program: &mut Program,
    id: DefinitionId,
    most_rules: usize,
    errors: &mut Diagnostics,
) -> Checked<Export> {
    let plan = plan::plan_to_encode(program, id, false, errors)?;
    let encodings = encode(program, &plan, id, Mode::Literal, errors);
    errors.status()?;
    let mut encoder = Encoder::new(program, &plan, id, Mode::Literal, errors);
    for (function, clauses) in &plan.functions {
        for (&(arm, clause), edge) in clauses {
            let mut copy = encoder.program.functions[*function].arms[arm].clone();
            encoder.encode_clause(&mut copy.clauses[clause], edge);
            encoder.program.functions[*function].arms[arm] = copy;
        }
    }
    errors.status()?;
    let name = &program.definitions[id].name;
    flatten::flatten(program, &syn::ext::IdentExt::unraw(name).to_string(), &encodings, most_rules)
        .map_err(|message| errors.error(name.span(), message))
}

fn encode(
    program: &mut Program,
    plan: &Plan,
    id: DefinitionId,
    mode: Mode,
    errors: &mut Diagnostics,
) -> Vec<(SortId, Encoding)> {
    let mut encoder = Encoder::new(program, plan, id, mode, errors);
    if let Some(what) = unencodable(encoder.program, plan, mode) {
        encoder.refuse(&what);
        return Vec::new();
    }
    let mut encodings: Vec<(SortId, Encoding)> = Vec::new();
    for (&(_, sort), edge) in &plan.entries {
        // A plain system has no pointers.
        if mode == Mode::Literal && encoder.program.behind_root(sort).is_some() {
            continue;
        }
        let function = encoder.phi(edge.node);
        let raises = plan.effects(edge).raises;
        encodings.push((sort, Encoding { function, slots: edge.slots.clone(), raises }));
    }
    encodings
}

/// A plain system has one result, and matches terms as they are written.
fn unencodable(program: &Program, plan: &Plan, mode: Mode) -> Option<String> {
    let live = plan.live();
    let mut sorts: Vec<SortId> = Vec::new();
    for &node in &live {
        sorts.push(plan.nodes[node].sort);
    }
    for function in program.functions.values() {
        for shape in &function.parameters {
            sorts.append(&mut shape.sorts());
        }
    }
    // The back end takes every node apart and makes it again, whether it has changed or not.
    let is_users = |part: &Shape| {
        let storage = part.declaration().map(|id| &program.storage[id]);
        storage.is_some_and(|own| matches!(part, Shape::Pointer(..)) || !own.contexts.is_empty())
    };
    for sort in sorts.iter().copied().collect::<strew_base::sorted::Set<SortId>>() {
        if program.may_normalize(sort) {
            return Some("a pointer marked `#[normalizes]`".to_owned());
        }
        if mode == Mode::Pruned && program.reaches(&Shape::Sort(sort), &is_users) {
            return Some("a declared pointer, or a list with a `with` parameter,".to_owned());
        }
    }
    if let Some(constructor) = program.axioms_within(sorts) {
        return Some(format!("matching modulo the axioms of `{}`", constructor.name));
    }
    live.iter().find_map(|&node| match &plan.nodes[node].op {
        Op::Order(id, _) => Some(format!("`{}`", program.orders[*id].name)),
        other => other.is_about_search().then(|| "a strategy with several results".to_owned()),
    })
}
