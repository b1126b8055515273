//! From the [lowered form](crate::form) to Rust. This is the only part that makes tokens.
//!
//! A block's functions are associated functions of one hidden struct, inside an anonymous `const`.
//! That keeps them out of the user's namespace, yet in the user's scope, even in a function body.
//! There `__strew` names the runtime's hidden module, and every local starts with `__`.

mod allowances;
mod code;
mod entries;
mod functions;
mod generics;
mod items;
mod names;
mod notations;
mod site;
pub mod symbols;
mod writer;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub use self::items::checks::derived_marks;
pub use self::items::ruleset::exported_types;
pub use self::items::stubs::stubs;
pub use self::site::Site;

use self::allowances::allowances;
use self::code::{Position, Printer};
use self::items::{arms, checks, lints, ruleset, storage};
use self::names::Names;
use crate::diagnostics::Diagnostics;
use crate::form::Lowered;
use crate::ir::{DefinitionKind, Program};
use crate::link;
use crate::plan::Plan;

/// All that stands in the block's place. The lints among the `findings` go in too, for rustc to
/// show.
pub fn emit(
    program: &Program,
    plan: &Plan,
    lowered: &Lowered,
    site: &Site<'_>,
    findings: &Diagnostics,
) -> TokenStream {
    let names = Names::new(program, site);
    let marker = &names.marker;
    let hidden: TokenStream = hidden_items(&names, plan, lowered, findings);
    let mut entries = TokenStream::new();
    for entry in &lowered.entries {
        entries.extend(entries::entry(&names, entry));
    }
    let mut definitions = program.own_definitions();
    if definitions.any(|(_, definition)| matches!(definition.kind, DefinitionKind::Expression)) {
        return quote!({ struct #marker; #hidden #entries });
    }

    let types = site.defines_types.then(|| names.type_definitions());
    let holder = link::public(|visibility| quote!(#[doc(hidden)] #visibility struct #marker;));
    let sortless = lints::sortless(program, &names.runtime());
    let ruleset = ruleset::ruleset(&names);
    quote! {
        #types
        #holder
        const _: () = { #hidden };
        #entries
        #sortless
        #ruleset
    }
}

/// What goes in the anonymous `const`.
fn hidden_items(
    names: &Names<'_>,
    plan: &Plan,
    lowered: &Lowered,
    findings: &Diagnostics,
) -> TokenStream {
    let mut printer = Printer::new(names, Position::AmongFunctions);
    let mut members: Vec<TokenStream> =
        vec![arms::arm_tables(names.program), storage::accessors(names)];
    for (key, function) in &lowered.functions {
        members.push(functions::function(&mut printer, names, *key, function));
    }
    let members: TokenStream = members.into_iter().collect();

    let mut items: TokenStream = names.imports();
    for &(node, kind, remembers_changes) in &lowered.memos {
        let name = format_ident!("{}", symbols::memo(node, kind));
        items.extend(quote! {
            static #name: __strew::Site = __strew::Site { remembers_changes: #remembers_changes };
        });
    }
    let marker = &names.marker;
    let allowances = allowances();
    let for_mirrors = items::mirrors::allowances(names.program);
    items.extend(quote!(#allowances #for_mirrors impl #marker { #members }));
    for notation in &lowered.notations {
        items.extend(notations::notation(names, notation));
    }
    items.extend(checks::type_checks(names, plan));
    items.extend(lints::unused(names.program));
    items.extend(lints::warnings(findings));
    items
}
