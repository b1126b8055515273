//! From a [`Plan`] to Rust: plain functions and `match`, with no trait on the sorts.
//!
//! A block's functions are associated functions of one hidden struct, inside an anonymous `const`.
//! That keeps them out of the user's namespace, yet in the user's scope, even in a function body.
//! There `__strew` names the runtime's hidden module, and every local starts with `__`.

mod arm;
mod axioms;
mod borrowed_walk;
mod build;
mod call;
mod clauses;
mod constants;
mod decision;
mod demands;
mod dismantle;
mod encoded;
mod entry;
mod function;
mod functions;
mod goals;
mod hash;
mod host;
mod lazy;
mod matcher;
mod moulds;
mod names;
mod observed;
mod prepare;
mod query;
mod replay;
mod rewrite;
mod rust_code;
mod search;
mod search_closure;
mod search_rule;
mod search_walk;
mod sharing;
mod slots;
mod strategy;
mod terms;
mod text;
mod values;
mod walk;

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub use crate::emit::items::checks::derived_marks;
pub use crate::emit::items::ruleset::exported_types;
pub use crate::emit::items::stubs::stubs;
pub use crate::emit::site::Site;

use crate::diagnostics::{Checked, Diagnostics};
use crate::emit::items::{checks, lints, ruleset};
use crate::ir::{DefinitionKind, Program, SortId, VariableId};
use crate::link;
use crate::plan::{Effects, NodeId, Plan};
use functions::Functions;
use names::Names;

struct Generator<'g> {
    program: &'g Program,
    plan: &'g Plan,
    names: Names<'g>,
    functions: Functions,
    /// The nodes that get a function of their own. The others are compiled where they are used.
    shared: BTreeSet<NodeId>,
    /// The entries of each host's closure that something still calls.
    hosted: BTreeMap<VariableId, BTreeMap<usize, Effects>>,
    /// A node on each cycle.
    heads: BTreeSet<NodeId>,
    /// The sorts whose derived drop could overflow the stack.
    deep: BTreeSet<SortId>,
    /// Whether the code being generated is in the closure of `strategy!`, where nothing is generic.
    in_expression: bool,
    /// How many calls of `nested` are under way.
    nesting: usize,
}

pub fn generate(
    program: &Program,
    plan: &Plan,
    site: &Site<'_>,
    errors: &mut Diagnostics,
) -> Checked<TokenStream> {
    let mut generator = Generator {
        program,
        plan,
        names: Names::new(program, site),
        functions: Functions::default(),
        shared: strategy::shared_nodes(plan),
        hosted: host::called_entries(plan),
        heads: plan.recursion_heads().into_iter().collect(),
        deep: values::deep_sorts(program),
        in_expression: false,
        nesting: 0,
    };
    let entries = generator.entries();
    generator.exports();
    let text = generator.text_impls();
    generator.generate_pending();
    let functions = generator.finish_functions(errors)?;
    let entries: Vec<TokenStream> =
        entries.into_iter().map(|entry| generator.finish_entry(entry)).collect();

    let (marker, imports) = (&generator.names.marker, generator.names.imports());
    let (checks, lints) = (
        checks::type_checks(&generator.names, plan),
        [lints::unused(program), lints::warnings(errors)],
    );
    let tables = generator.arm_tables();
    let inner = quote! {
        #imports
        #[allow(private_interfaces, unreachable_code, unused_braces, unused_labels, unused_parens)]
        #[allow(clippy::diverging_sub_expression, clippy::unused_unit)]
        impl #marker { #tables #functions }
        #text
        #checks #(#lints)*
    };
    if program
        .own_definitions()
        .any(|(_, definition)| matches!(definition.kind, DefinitionKind::Expression))
    {
        return Ok(quote!({ struct #marker; #inner #(#entries)* }));
    }
    let types = site.defines_types.then(|| generator.names.type_definitions());
    let (ruleset, sortless) =
        (ruleset::ruleset(&generator.names), lints::sortless(program, &generator.names.runtime()));
    let marker_type = link::public(|visibility| quote!(#[doc(hidden)] #visibility struct #marker;));
    Ok(quote! {
        #types
        #marker_type
        const _: () = { #inner };
        #(#entries)*
        #sortless
        #ruleset
    })
}

impl Generator<'_> {
    /// A name that is new in the function being generated.
    fn fresh(&mut self, stem: &str) -> Ident {
        quote::format_ident!("__{stem}{}", self.functions.next_local())
    }

    fn fresh_label(&mut self, stem: &str) -> syn::Lifetime {
        syn::Lifetime::new(&format!("'{}", self.fresh(stem)), proc_macro2::Span::call_site())
    }

    /// An expression that may hold others of its kind to any depth. Rustc's parser recurses without
    /// a guard, but starts afresh in each macro call, so every so often one is put in between.
    fn nested(&mut self, expression: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        const LEVELS_PER_CALL: usize = 32;
        self.nesting += 1;
        let (tokens, is_due) = (expression(self), self.nesting.is_multiple_of(LEVELS_PER_CALL));
        self.nesting -= 1;
        if is_due { quote!(__strew::verbatim!(#tokens)) } else { tokens }
    }

    /// `let name = value;`, pushed to `out`.
    fn bind(&mut self, stem: &str, value: TokenStream, out: &mut TokenStream) -> Ident {
        let name = self.fresh(stem);
        out.extend(quote!(let #name = #value;));
        name
    }
}
