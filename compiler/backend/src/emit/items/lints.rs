//! Lints.
//!
//! Macros cannot warn, so the findings are left for rustc's own lints to see. Rustc also knows what
//! the macro cannot: whether Rust code calls a rule's function.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::diagnostics::Diagnostics;
use crate::emit::names::at;
use crate::ir::{Definition, DefinitionKind, Level, Lint, Program, RustItem};

/// The name of a definition's Rust function. A definition may be called `try`, which Rust reserves.
pub fn rust_name(name: &Ident) -> Ident {
    if name == "try" { Ident::new_raw("try", name.span()) } else { name.clone() }
}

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

    /// The attribute that sets `dead_code` for the item's function.
    pub fn dead_code_level(self, program: &Program, rust: &RustItem) -> TokenStream {
        // Importers do not call an item's Rust function, so rustc would not see them use it.
        let may_be_imported = self.is_public && program.blocks[program.own_block()].is_named;
        let is_used = self.is_called || may_be_imported;
        let level = if is_used { Level::Allow } else { rust.levels.of(Lint::Unused) };
        attribute(level, quote!(dead_code))
    }

    /// Rustc reports a dead function only if its item starts and ends in the user's own code.
    pub fn item_span(self, name: &Ident, rust: &RustItem) -> Span {
        let is_exempt = self.is_called || matches!(rust.visibility, syn::Visibility::Public(_));
        if is_exempt { at(name.span()) } else { name.span() }
    }
}

/// The definitions that nothing can use: no other calls them, and Rust gets no function for them.
fn unused_without_function(program: &Program) -> Vec<&Definition> {
    let mut unused: Vec<&Definition> = Vec::new();
    for (_, definition) in program.own_definitions() {
        let is_exported = definition.is_public && program.blocks[definition.block].is_named;
        if !definition.is_called && !program.has_function(definition) && !is_exported {
            unused.push(definition);
        }
    }
    unused
}

/// A function for each strategy that looks meant for Rust but has no sort. A call to it does not
/// compile, and the error says to add the sort.
pub fn sortless(program: &Program, runtime: &TokenStream) -> TokenStream {
    let mut functions = TokenStream::new();
    for definition in unused_without_function(program) {
        let is_strategy = matches!(definition.kind, DefinitionKind::Strategy);
        if !is_strategy || !definition.parameters.is_empty() {
            continue;
        }
        let name = rust_name(&definition.name);
        let visibility = &definition.rust.visibility;
        // With `for`, rustc checks the bound at a call, and not here.
        functions.extend(quote! {
            #[doc(hidden)]
            #[allow(dead_code)]
            #visibility fn #name() -> #runtime::Rejected<#runtime::Infallible>
            where for<'__a> &'__a (): #runtime::HasSort {
                #runtime::mismatch()
            }
        });
    }
    functions
}

/// An unused Rust variable or function for each unused variable or strategy of the block.
pub fn unused(program: &Program) -> TokenStream {
    let mut items = TokenStream::new();
    for (name, level) in &program.unused_variables {
        let level = attribute(*level, quote!(unused_variables));
        items.extend(quote!(#level const _: () = { let #name = [(); 0]; };));
    }
    for definition in unused_without_function(program) {
        if definition.is_public {
            continue;
        }
        let level = Usage::of(definition).dead_code_level(program, &definition.rust);
        let name = rust_name(&definition.name);
        let function = quote_spanned!(name.span()=> fn #name() {});
        items.extend(quote!(const _: () = { #level #function };));
    }
    items
}

/// For each warning, a call of a function that has the lint's name and is deprecated with its text.
pub fn warnings(errors: &Diagnostics) -> TokenStream {
    let mut items = TokenStream::new();
    for (span, lint, message) in errors.warnings() {
        let name = Ident::new(lint.name(), Span::call_site());
        let used = Ident::new(lint.name(), *span);
        items.extend(quote! {
            const _: () = { #[deprecated = #message] const fn #name() {} #used() };
        });
    }
    items
}
