//! Lints.
//!
//! Macros cannot warn, so the findings are left for rustc's own lints to see. Rustc also knows what
//! the macro cannot: whether Rust code calls a rule's function.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::entry::rust_name;
use crate::diagnostics::Diagnostics;
use crate::ir::{Definition, DefinitionKind, Level, Lint, Program, RustItem};

fn attribute(level: Level, lint: TokenStream) -> TokenStream {
    match level {
        Level::Allow => quote!(#[allow(#lint)]),
        Level::Warn => TokenStream::new(),
        Level::Deny => quote!(#[deny(#lint)]),
    }
}

/// What the block itself knows of an item's uses.
#[derive(Clone, Copy)]
pub struct Usage {
    pub is_public: bool,
    pub is_called: bool,
}

impl Usage {
    pub fn of(definition: &Definition) -> Usage {
        Usage { is_public: definition.is_public, is_called: definition.is_called }
    }

    pub fn dead_code_level(self, program: &Program, rust: &RustItem) -> TokenStream {
        // Importers do not call an item's Rust function, so rustc would not see them use it.
        let may_be_imported = self.is_public && program.blocks[program.own_block()].is_named;
        attribute(
            if self.is_called || may_be_imported {
                Level::Allow
            } else {
                rust.levels.of(Lint::Unused)
            },
            quote!(dead_code),
        )
    }

    /// Rustc reports a dead function only if its item starts and ends in the user's own code.
    pub fn item_span(self, name: &Ident, rust: &RustItem) -> Span {
        let is_exempt = self.is_called || matches!(rust.visibility, syn::Visibility::Public(_));
        if is_exempt { super::names::at(name.span()) } else { name.span() }
    }
}

fn unused_without_function(program: &Program) -> impl Iterator<Item = &Definition> {
    let own = program.own_definitions().map(|(_, definition)| definition);
    let is_exported =
        |definition: &Definition| definition.is_public && program.blocks[definition.block].is_named;
    own.filter(move |definition| {
        !(definition.is_called || program.has_function(definition) || is_exported(definition))
    })
}

/// A strategy that has no parameter and that no other calls was meant for Rust. A call then says what it lacks.
pub fn sortless(program: &Program, runtime: &TokenStream) -> TokenStream {
    let function = |definition: &Definition| {
        let (name, visibility) = (rust_name(&definition.name), &definition.rust.visibility);
        quote! {
            #[doc(hidden)]
            #[allow(dead_code)]
            #visibility fn #name() -> #runtime::Rejected<#runtime::Infallible> where for<'__a> &'__a (): #runtime::HasSort { #runtime::mismatch() }
        }
    };
    unused_without_function(program)
        .filter(|definition| {
            definition.parameters.is_empty() && matches!(definition.kind, DefinitionKind::Strategy)
        })
        .map(function)
        .collect()
}

pub fn unused(program: &Program) -> TokenStream {
    let variables = program.unused_variables.iter().map(|(name, level)| {
        let level = attribute(*level, quote!(unused_variables));
        quote!(#level const _: () = { let #name = [(); 0]; };)
    });
    let strategies = unused_without_function(program)
        .filter(|definition| !definition.is_public)
        .map(|definition| {
            let (level, name) = (
                Usage::of(definition).dead_code_level(program, &definition.rust),
                rust_name(&definition.name),
            );
            let function = quote_spanned!(name.span()=> fn #name() {});
            quote!(const _: () = { #level #function };)
        });
    variables.chain(strategies).collect()
}

/// Each is the use of an item that is deprecated with the lint's message, and has the lint's name.
pub fn warnings(errors: &Diagnostics) -> TokenStream {
    let warning = |(span, lint, message): &(Span, Lint, String)| {
        let (name, used) =
            (Ident::new(lint.name(), Span::call_site()), Ident::new(lint.name(), *span));
        quote!(const _: () = { #[deprecated = #message] const fn #name() {} #used() };)
    };
    errors.warnings().iter().map(warning).collect()
}
