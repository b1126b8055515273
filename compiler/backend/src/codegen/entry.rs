//! What Rust calls: a function for each rule, strategy and query, or the value of `strategy!`.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::Generator;
use super::functions::Key;
use super::strategy::Frame;
use crate::emit::generics::{Generics, generics};
use crate::emit::items::lints::{self, rust_name};
use crate::emit::items::rustdoc;
use crate::emit::items::several_sorts::several_sorts;
use crate::form::Need;
use crate::ir::{
    Definition, DefinitionId, DefinitionKind, Field, FunctionId, Mark, Passing, RustItem, SortId,
};
use crate::plan::{Edge, SlotType};

#[derive(Clone, Copy)]
enum Item {
    Definition(DefinitionId),
    Function(FunctionId),
}

/// What an item's Rust function is declared with.
pub struct Header<'h> {
    pub name: &'h Ident,
    pub kind: &'h str,
    /// Goes after the user's doc comment.
    pub details: String,
    pub rust: &'h RustItem,
    pub usage: lints::Usage,
}

/// An entry whose signature has to wait for the bounds of the functions that it calls.
pub struct Entry {
    item: Item,
    body: TokenStream,
    calls: BTreeSet<Key>,
    needs: BTreeSet<Need>,
}

impl Generator<'_> {
    pub(super) fn entries(&mut self) -> Vec<Entry> {
        let program = self.program;
        let definitions =
            program.own_definitions().filter(|(_, definition)| program.has_function(definition));
        let functions =
            program.own_functions().filter(|(_, function)| function.written().is_some());
        let entry = |item: Item| {
            let earlier = (
                std::mem::take(&mut self.functions.current.calls),
                std::mem::take(&mut self.functions.current.stand_ins),
            );
            let body = match item {
                Item::Definition(id) => self.definition_entry(id),
                Item::Function(id) => self.function_entry(id),
            };
            let usage = &mut self.functions.current;
            let calls: BTreeSet<Key> = usage.calls.union(&usage.stand_ins).copied().collect();
            usage.calls.extend(earlier.0);
            usage.stand_ins.extend(earlier.1);
            Entry { item, body, calls, needs: std::mem::take(&mut usage.needs) }
        };
        definitions
            .map(|(id, _)| Item::Definition(id))
            .chain(functions.map(|(id, _)| Item::Function(id)))
            .map(entry)
            .collect()
    }

    fn definition_entry(&mut self, id: DefinitionId) -> TokenStream {
        let definition = &self.program.definitions[id];
        match definition.kind {
            DefinitionKind::Query { .. } => {
                let function = self.function(Key::Query(id));
                quote!(#function(__term))
            }
            DefinitionKind::Expression if self.names.site.block.is_generator => {
                self.terms(definition)
            }
            DefinitionKind::Expression if self.program.strategies[definition.body].is_lexical => {
                self.closure(id, definition)
            }
            _ => self.compiled(id, definition),
        }
    }

    pub(super) fn exports(&mut self) {
        for &(strategy, sort) in self.plan.exports.keys() {
            self.function(Key::Export(strategy, sort));
            if self.has_exported_arms(strategy) {
                self.function(Key::ExportedArm(strategy, sort));
            }
        }
        for &(strategy, sort) in self.plan.exported_searches.keys() {
            self.function(Key::ExportedSearch(strategy, sort));
        }
    }

    pub(super) fn entry_type(&self, definition: &Definition, sort: SortId) -> TokenStream {
        match (&definition.kind, &definition.rust.ty) {
            (DefinitionKind::Expression, Some(syn::Type::Path(written))) => {
                match &written.path.segments[0].arguments {
                    syn::PathArguments::None => self.names.inferred_type(sort),
                    arguments => {
                        let path = self.names.sort_path(sort);
                        quote!(#path #arguments)
                    }
                }
            }
            _ => self.names.sort_type(sort),
        }
    }

    /// All the results of an entry that has several.
    fn search_edge(&self, id: DefinitionId, sort: SortId) -> Option<Edge> {
        self.plan.searches.get(&(id, sort)).filter(|edge| self.plan.effects(edge).several).cloned()
    }

    /// The function that drops a term which `results` was given and does not give back.
    fn input_discard(&mut self, sort: SortId) -> TokenStream {
        let program = self.program;
        let sorts = program.reachable_sorts([sort]);
        let mut constructors = sorts.iter().flat_map(|&inner| program.constructors_of(inner));
        // Taking a node apart moves fields that a strategy may otherwise have no need to reach.
        let may_be_out_of_reach = constructors.any(|(_, constructor)| {
            let is_private_meta = |field: &Field| field.is_meta && !field.is_public;
            constructor.fields.iter().any(is_private_meta)
        });
        if self.deep.contains(&sort) && !may_be_out_of_reach {
            self.function(Key::Discard(sort)).into_token_stream()
        } else {
            quote!(|_, _| {})
        }
    }

    fn closure(&mut self, id: DefinitionId, definition: &Definition) -> TokenStream {
        let sort = definition.sorts[0];
        let (ty, error) = (self.entry_type(definition, sort), self.names.error(definition.block));

        self.in_expression = true;
        let strategy = if let Some(edge) = self.search_edge(id, sort) {
            self.search_closure(definition, &edge)
        } else {
            let run = self.run(&self.plan.entries[&(id, sort)], &self.first_frame(&[]));
            let start = self.report_start(definition, sort, &quote!(&*__place));
            let discard = self.input_discard(sort);
            quote!(__strew::closure::<#ty, #error, _>(|__cx, __place| { let __stack = __cx.stack; #start #run }, #discard))
        };
        self.in_expression = false;
        quote! {
            #[allow(unreachable_code, unused_braces, unused_parens, clippy::unused_unit)]
            let __strategy = #strategy;
            __strategy
        }
    }

    fn compiled(&mut self, id: DefinitionId, definition: &Definition) -> TokenStream {
        let frame = self.first_frame(&self.parameter_slots(definition.parameters.iter().copied()));
        let (mut stored, mut fetch) = (TokenStream::new(), TokenStream::new());
        for (index, (&parameter, (slot, ty))) in
            definition.parameters.iter().zip(&frame.slots).enumerate()
        {
            let (name, index) = (&self.program.variables[parameter].name, syn::Index::from(index));
            let passing = self.passing(*ty);
            // `apply` takes `&self`, so that a strategy can be kept in a plain `let` and used again.
            stored.extend(if passing == Passing::Mutable {
                quote!(__strew::RefCell::new(#name),)
            } else {
                quote!(#name,)
            });
            fetch.extend(match passing {
                Passing::Copied => quote!(let #slot = __arguments.#index;),
                Passing::Mutable => quote!(let #slot = &mut **__arguments.#index.borrow_mut();),
                Passing::Lent => quote!(let #slot = &__arguments.#index;),
            });
        }
        let codes: Vec<TokenStream> =
            definition.sorts.iter().map(|&sort| self.code_at(id, sort, &frame, &fetch)).collect();
        let value = if codes.len() == 1 {
            quote!(__strew::Compiled)
        } else {
            several_sorts(&self.names, definition)
        };
        let names: Vec<Ident> =
            (0..codes.len()).map(|index| format_ident!("__code{index}")).collect();
        quote!(let __arguments = (#stored); #(let #names = #codes;)* #value(__arguments, #(#names),*))
    }

    /// The code for one sort. `fetch` binds the slots of `frame` from `__arguments`.
    fn code_at(
        &mut self,
        id: DefinitionId,
        sort: SortId,
        frame: &Frame,
        fetch: &TokenStream,
    ) -> TokenStream {
        let definition = &self.program.definitions[id];
        if let Some((_, encoding)) = definition.encodings.iter().find(|(own, _)| *own == sort) {
            return self.encoded_code(definition, sort, encoding, frame, fetch);
        }
        let (ty, error) = (self.entry_type(definition, sort), self.names.error(definition.block));
        let (start, run) = (
            self.report_start(definition, sort, &quote!(&*__place)),
            self.run(&self.plan.entries[&(id, sort)], frame),
        );
        let closures = [quote!(), start]
            .map(|start| quote!(|__cx, __place, __arguments| { #fetch #start #run }));
        let discard = self.input_discard(sort);
        let first =
            quote!(__strew::code::<_, #ty, #error, _, _>(&__arguments, #(#closures,)* #discard));
        let Some(edge) = self.search_edge(id, sort) else { return first };
        let (slots, indices) = (
            frame.slots.iter().map(|(name, _)| name),
            (0..frame.slots.len()).map(syn::Index::from),
        );
        let fetch = quote!(#(let #slots = &__arguments.#indices;)*);
        let (start, handling) =
            (self.report_start(definition, sort, &quote!(__term)), self.handling(sort));
        let body = self.generator_of(&edge, &Frame { is_shared: true, ..frame.clone() });
        let closures = [quote!(), start]
            .map(|start| quote!(async |__port, __cx, __term, __arguments| { #fetch #start #body }));
        quote!(__strew::search::searching::<_, #ty, #error, _, _, _>(&__arguments, #first, #(#closures,)* (#handling)))
    }

    pub(super) fn finish_entry(&self, entry: Entry) -> TokenStream {
        let Entry { item, mut body, calls, mut needs } = entry;
        needs.extend(self.functions.needs(calls));
        let needs: Vec<Need> = needs.into_iter().collect();
        let id = match item {
            Item::Definition(id) => id,
            Item::Function(id) => return self.finish_function_entry(id, &body, &needs),
        };
        let (definition, runtime) = (&self.program.definitions[id], self.names.runtime());
        let slots = self.parameter_slots(definition.parameters.iter().copied());
        let (parameters, output, kind) = match definition.kind {
            DefinitionKind::Expression => return body,
            DefinitionKind::Query { .. } => {
                let (ty, item) = (self.names.sort_type(definition.sorts[0]), self.query_item(id));
                (
                    quote!(__term: &'__term #ty),
                    quote!(impl #runtime::Iterator<Item = #item>),
                    "query",
                )
            }
            DefinitionKind::Rule | DefinitionKind::Strategy | DefinitionKind::Order => {
                let parameters =
                    definition.parameters.iter().zip(&slots).filter_map(|(&parameter, slot)| {
                        let SlotType::Parameter(ty) = slot else { return None };
                        let (name, ty) = (
                            &self.program.variables[parameter].name,
                            self.names.outside(&self.program.types[*ty].ty),
                        );
                        Some(quote!(#name: #ty))
                    });
                let (error, sorts) = (
                    self.names.error(definition.block),
                    definition.sorts.iter().map(|&sort| self.names.sort_type(sort)),
                );
                let copy = slots
                    .iter()
                    .all(|slot| self.passing(*slot) == Passing::Copied)
                    .then(|| quote!(+ #runtime::Copy));
                let total = definition
                    .rust
                    .marks
                    .contains_key(&Mark::Total)
                    .then(|| quote!(+ #runtime::Total));
                if total.is_some() {
                    body = quote!(let __strategy = { #body }; __strew::Proved(__strategy));
                }
                let kind = if matches!(definition.kind, DefinitionKind::Rule) {
                    "rule"
                } else {
                    "strategy"
                };
                (
                    quote!(#(#parameters),*),
                    quote!(impl #(#runtime::Strategy<#sorts, Error = #error>)+* #copy #total),
                    kind,
                )
            }
        };
        let signature = quote!((#parameters) -> #output);
        let generics = generics(&self.names, &definition.sorts, &signature, &needs);
        let header = Header {
            name: &definition.name,
            kind,
            details: rustdoc::of_definition(self.program, definition),
            rust: &definition.rust,
            usage: lints::Usage::of(definition),
        };
        self.rust_function(&header, generics, &signature, &body)
    }

    pub(super) fn rust_function(
        &self,
        header: &Header<'_>,
        generics: Generics,
        signature: &TokenStream,
        body: &TokenStream,
    ) -> TokenStream {
        let (
            Header { kind, details, rust, usage, .. },
            Generics { lifetimes, parameters, predicates },
        ) = (header, generics);
        let (RustItem { attributes, visibility, .. }, name, runtime) =
            (rust, rust_name(header.name), self.names.runtime());
        let summary = format!("The {kind} `{}`.", header.name);
        let doc = (!attributes.iter().any(|attribute| attribute.path().is_ident("doc")))
            .then(|| quote!(#[doc = #summary]));
        let (unused, span) =
            (usage.dead_code_level(self.program, rust), usage.item_span(&name, rust));
        let (body, generics) =
            (quote!(use #runtime as __strew; #body), quote!(<#lifetimes #parameters>));
        let function = quote_spanned!(span=> #visibility fn #name #generics #signature where #predicates { #body });
        let details = (!details.is_empty()).then(|| quote!(#[doc = ""] #[doc = #details]));
        quote!(#doc #(#attributes)* #details #unused #[inline] #[allow(private_interfaces)] #function)
    }
}
