//! The φ/⊥ encoding of Cirstea, Lenglet and Moreau (RTA 2015): from a strategy to functions.
//!
//! Each strategy, at each sort, becomes a function φ from an *attempt* to an attempt. An attempt is a
//! term, or ⊥ of the term that a strategy failed on. The `trs` back end compiles these functions like
//! any others, and [`export`] makes a plain rewrite system of them.

mod builder;
mod control;
mod flatten;
mod walks;

use std::collections::HashMap;

pub use flatten::Export;

use crate::diagnostics::{Checked, Diagnostics};
use crate::ir::{Backend, DefinitionId, Encoding, FunctionId, Program, Shape, SortId, Traversal};
use crate::plan::{self, Edge, NodeId, Op, Plan, Visit};

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Figure 2 as it stands, for other tools.
    Literal,
    /// Without the saved terms that the effects show to be needless, and with children visited one
    /// at a time, so that no Rust code runs after a failure.
    Pruned,
}

struct Encoder<'e> {
    program: &'e mut Program,
    plan: &'e Plan,
    errors: &'e mut Diagnostics,
    mode: Mode,
    /// The definition being encoded, which errors point at.
    span: proc_macro2::Span,
    /// The function for each node, and whether it is the φ_X of a recursion.
    functions: HashMap<(NodeId, bool), FunctionId>,
    containers: HashMap<(NodeId, Traversal, Visit, Shape), FunctionId>,
    /// The nodes whose functions are being made, so that an edge to one is a recursion.
    open: Vec<NodeId>,
    /// The nodes that recursions lead back to.
    heads: Vec<NodeId>,
}

/// Gives each definition that asks for the `trs` back end its functions.
pub fn encode_backends(program: &mut Program, errors: &mut Diagnostics) -> Checked<()> {
    let chosen = program.own_definitions().filter(|(_, definition)| {
        definition.backend == Backend::Trs && program.has_function(definition)
    });
    for id in chosen.map(|(id, _)| id).collect::<Vec<DefinitionId>>() {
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
    if let Some(what) = unencodable(encoder.program, plan) {
        encoder.refuse(&what);
        return Vec::new();
    }
    let encoding = |(&(_, sort), edge): (&(DefinitionId, SortId), &Edge)| {
        (
            sort,
            Encoding {
                function: encoder.phi(edge.node),
                slots: edge.slots.clone(),
                raises: plan.effects(edge).raises,
            },
        )
    };
    plan.entries.iter().map(encoding).collect()
}

/// A plain system has one result, and matches terms as they are written.
fn unencodable(program: &Program, plan: &Plan) -> Option<String> {
    let live = plan.live();
    let of_functions = program
        .functions
        .iter()
        .flat_map(|(_, function)| &function.parameters)
        .flat_map(Shape::sorts);
    if let Some(constructor) =
        program.axioms_within(live.iter().map(|&node| plan.nodes[node].sort).chain(of_functions))
    {
        return Some(format!("matching modulo the axioms of `{}`", constructor.name));
    }
    live.iter().find_map(|&node| match &plan.nodes[node].op {
        Op::Order(id, _) => Some(format!("`{}`", program.orders[*id].name)),
        other => other.is_about_search().then(|| "a strategy with several results".to_owned()),
    })
}

impl<'e> Encoder<'e> {
    fn new(
        program: &'e mut Program,
        plan: &'e Plan,
        id: DefinitionId,
        mode: Mode,
        errors: &'e mut Diagnostics,
    ) -> Encoder<'e> {
        let heads = if mode == Mode::Literal { plan.recursion_heads() } else { Vec::new() };
        let span = program.definitions[id].name.span();
        Encoder {
            program,
            plan,
            errors,
            mode,
            span,
            functions: HashMap::new(),
            containers: HashMap::new(),
            open: Vec::new(),
            heads,
        }
    }

    fn refuse(&mut self, what: &str) {
        self.errors.error(self.span, format!("{what} has no φ/⊥ encoding"));
    }
}
