//! The table of a block's functions: each is generated once, on demand, and finished together.
//!
//! Signatures come last, because a function's bounds and its stack guard depend on what it calls.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::lazy::Task;
use crate::diagnostics::{Checked, Diagnostics};
use crate::emit::generics::{Generics, generics};
use crate::form::Need;
use crate::ir::{ConstructorId, DefinitionId, FunctionId, PointerKind, SortId, StrategyId};
use crate::limits;
use crate::plan::NodeId;

/// The most frames that may pile up between two stack checks.
const UNGUARDED_CALLS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Node(NodeId),
    /// The node, on a term that it may not write to.
    Drafted(NodeId),
    /// The same behind a shared pointer, unless the run has been there before.
    Remembered(NodeId, PointerKind),
    OwnedWalk(NodeId),
    BorrowedWalk(NodeId),
    Arm(NodeId, usize),
    Export(StrategyId, SortId),
    /// The node, which has several results.
    Search(NodeId),
    SearchArm(NodeId, usize),
    ExportedSearch(StrategyId, SortId),
    ExportedArm(StrategyId, SortId),
    /// A task of the lazy order at this node, on a term by `&mut`.
    Lazy(NodeId, Task, SortId),
    /// The same, unless it has been done; on a pointer, if that is of a shared kind.
    Force(NodeId, Task, SortId, Option<PointerKind>),
    Query(DefinitionId),
    Function(FunctionId),
    FunctionArm(FunctionId, usize),
    Copy(SortId),
    Discard(SortId),
    Same(SortId),
    Hash(SortId),
    Split(ConstructorId),
    Join(ConstructorId),
    Draw(SortId),
    /// For `terms!`: a term from a seed.
    Make(SortId),
    Graft(SortId),
}

/// What a function is given first, and so how it checks the stack.
#[derive(Clone, Copy, PartialEq)]
pub enum Given {
    /// `__cx`, and `__place`, which is generic.
    Place,
    /// `__cx`.
    Context,
    /// `__stack`.
    Stack,
    Nothing,
}

pub struct Function {
    pub given: Given,
    /// The sorts whose generic parameters it has. For `Given::Place`, the place's comes first.
    pub sorts: Vec<SortId>,
    pub parameters: Vec<(Ident, TokenStream)>,
    pub output: TokenStream,
    pub attributes: TokenStream,
    pub body: TokenStream,
}

/// What some generated code depends on.
#[derive(Default)]
pub struct Usage {
    pub calls: BTreeSet<Key>,
    /// Functions that an imported block has compiled. They are generated here for their needs only.
    pub stand_ins: BTreeSet<Key>,
    pub needs: BTreeSet<Need>,
    /// Whether it calls a closure, through which it may recurse unseen.
    pub calls_host: bool,
    /// Errors that count only if the code is emitted.
    pub refusals: Vec<(Span, String)>,
    locals: usize,
}

#[derive(Default)]
pub struct Functions {
    done: BTreeMap<Key, (Function, Usage)>,
    /// The usage of the function being generated or, outside any, of the block's other code.
    pub current: Usage,
}

impl Functions {
    pub fn next_local(&mut self) -> usize {
        self.current.locals += 1;
        self.current.locals
    }

    pub fn needs(&self, keys: impl IntoIterator<Item = Key>) -> BTreeSet<Need> {
        keys.into_iter().flat_map(|key| self.done[&key].1.needs.iter().copied()).collect()
    }

    fn spread_needs(&mut self) {
        let mut callers: BTreeMap<Key, Vec<Key>> = BTreeMap::new();
        for (&caller, (_, usage)) in &self.done {
            usage
                .calls
                .union(&usage.stand_ins)
                .for_each(|&callee| callers.entry(callee).or_default().push(caller));
        }
        let mut pending: Vec<(Key, Need)> = self
            .done
            .iter()
            .flat_map(|(&key, (_, usage))| usage.needs.iter().map(move |&need| (key, need)))
            .collect();
        while let Some((callee, need)) = pending.pop() {
            for caller in callers.get(&callee).into_iter().flatten() {
                if self.done.get_mut(caller).is_some_and(|(_, usage)| usage.needs.insert(need)) {
                    pending.push((*caller, need));
                }
            }
        }
    }
}

/// Finds the functions that are called, and guards one on every cycle and every long chain.
#[derive(Default)]
struct Guards {
    /// The longest chain of unguarded calls from each function; none while it is being visited.
    heights: BTreeMap<Key, Option<usize>>,
    guarded: BTreeSet<Key>,
}

impl Guards {
    fn height(&mut self, functions: &Functions, key: Key) -> usize {
        match self.heights.get(&key) {
            Some(Some(height)) => return *height,
            Some(None) => {
                self.guarded.insert(key);
                return 0;
            }
            None => _ = self.heights.insert(key, None),
        }
        let usage = &functions.done[&key].1;
        let below = usage
            .calls
            .iter()
            .map(|&callee| limits::deeper(|| self.height(functions, callee)))
            .max();
        let mut height = 1 + below.unwrap_or(0);
        if height > UNGUARDED_CALLS || usage.calls_host || self.guarded.contains(&key) {
            self.guarded.insert(key);
            height = 0;
        }
        self.heights.insert(key, Some(height));
        height
    }
}

impl Generator<'_> {
    /// The path of a function, which will be generated if it has not been.
    pub(super) fn function(&mut self, key: Key) -> TokenStream {
        self.functions.current.calls.insert(key);
        let (marker, name) = (&self.names.marker, self.function_name(key));
        quote!(#marker::#name)
    }

    pub(super) fn need(&mut self, need: Need) {
        self.functions.current.needs.insert(need);
    }

    pub(super) fn refuse(&mut self, span: Span, message: String) {
        self.functions.current.refusals.push((span, message));
    }

    pub(super) fn function_name(&self, key: Key) -> Ident {
        match key {
            Key::Node(node) => format_ident!("__strategy{}", node.index()),
            Key::Drafted(node) => format_ident!("__strategy{}_drafted", node.index()),
            Key::OwnedWalk(node) => format_ident!("__strategy{}_owned", node.index()),
            Key::BorrowedWalk(node) => format_ident!("__strategy{}_borrowed", node.index()),
            Key::Arm(node, arm) => format_ident!("__strategy{}_arm{arm}", node.index()),
            Key::Export(strategy, sort) => self.names.export(strategy, sort),
            Key::Search(node) => format_ident!("__search{}", node.index()),
            Key::SearchArm(node, arm) => format_ident!("__search{}_arm{arm}", node.index()),
            Key::ExportedSearch(strategy, sort) => {
                format_ident!("{}_search", self.names.export(strategy, sort))
            }
            Key::ExportedArm(strategy, sort) => {
                format_ident!("{}_arm", self.names.export(strategy, sort))
            }
            Key::Lazy(node, task, sort) => {
                format_ident!("__lazy{}_{}_{}", node.index(), task as usize, sort.index())
            }
            Key::Force(node, task, sort, kind) => format_ident!(
                "__force{}_{}_{}_{}",
                node.index(),
                task as usize,
                sort.index(),
                kind.map_or("", |kind| kind.name())
            ),
            Key::Hash(sort) => format_ident!("__hash{}", sort.index()),
            Key::Split(id) => format_ident!("__split{}", id.index()),
            Key::Join(id) => format_ident!("__join{}", id.index()),
            Key::Query(definition) => format_ident!("__query{}", definition.index()),
            Key::Function(id) => self.names.function(id),
            Key::FunctionArm(id, arm) => format_ident!("__function{}_arm{arm}", id.index()),
            Key::Copy(sort) => format_ident!("__copy{}", sort.index()),
            Key::Discard(sort) => format_ident!("__discard{}", sort.index()),
            Key::Same(sort) => format_ident!("__same{}", sort.index()),
            Key::Make(sort) => format_ident!("__make{}", sort.index()),
            Key::Graft(sort) => format_ident!("__graft{}", sort.index()),
            Key::Draw(sort) => format_ident!("__draw{}", sort.index()),
            Key::Remembered(node, kind) => {
                format_ident!("__strategy{}_remembered{}", node.index(), kind.name())
            }
        }
    }

    pub(super) fn generate_pending(&mut self) {
        let outside = std::mem::take(&mut self.functions.current);
        let mut pending: Vec<Key> = outside.calls.union(&outside.stand_ins).copied().collect();
        while let Some(key) = pending.pop() {
            if self.functions.done.contains_key(&key) {
                continue;
            }
            let function = match key {
                Key::Node(node) => self.node_function(node),
                Key::Drafted(node) => self.drafted_function(node),
                Key::OwnedWalk(node) => self.owned_walk_function(node),
                Key::BorrowedWalk(node) => self.borrowed_walk_function(node),
                Key::Arm(node, arm) => self.arm_function(node, arm),
                Key::Export(strategy, sort) => self.export_function(strategy, sort),
                Key::Search(node) => self.search_function(node),
                Key::SearchArm(node, arm) => self.search_arm_function(node, arm),
                Key::ExportedSearch(strategy, sort) => {
                    self.exported_search_function(strategy, sort)
                }
                Key::ExportedArm(strategy, sort) => self.exported_arm_function(strategy, sort),
                Key::Lazy(node, task, sort) => self.lazy_function(node, task, sort),
                Key::Force(node, task, sort, kind) => self.force_function(node, task, sort, kind),
                Key::Hash(sort) => self.hash_function(sort),
                Key::Split(id) => self.split_function(id),
                Key::Join(id) => self.join_function(id),
                Key::Query(definition) => self.query_function(definition),
                Key::Function(id) => self.function_function(id),
                Key::FunctionArm(id, arm) => self.function_arm(id, arm),
                Key::Copy(sort) => self.copy_function(sort),
                Key::Discard(sort) => self.discard_function(sort),
                Key::Same(sort) => self.same_function(sort),
                Key::Make(sort) => self.make_function(sort),
                Key::Graft(sort) => self.graft_function(sort),
                Key::Draw(sort) => self.draw_function(sort),
                Key::Remembered(node, kind) => self.remembered_function(node, kind),
            };
            let usage = std::mem::take(&mut self.functions.current);
            pending.extend(usage.calls.union(&usage.stand_ins));
            self.functions.done.insert(key, (function, usage));
        }
        self.functions.current = outside;
        self.functions.spread_needs();
    }

    pub(super) fn finish_functions(&self, errors: &mut Diagnostics) -> Checked<TokenStream> {
        let mut guards = Guards::default();
        for &key in &self.functions.current.calls {
            guards.height(&self.functions, key);
        }
        let usages = guards
            .heights
            .keys()
            .map(|key| &self.functions.done[key].1)
            .chain([&self.functions.current]);
        for (span, message) in usages.flat_map(|usage| &usage.refusals) {
            errors.error(*span, message);
        }
        errors.status()?;
        Ok(guards
            .heights
            .keys()
            .map(|&key| self.finish_function(key, guards.guarded.contains(&key)))
            .collect())
    }

    fn finish_function(&self, key: Key, is_guarded: bool) -> TokenStream {
        let (Function { given, sorts, parameters, output, attributes, body }, usage) =
            &self.functions.done[&key];
        let (marker, name) = (&self.names.marker, self.function_name(key));
        let (names, types): (Vec<&Ident>, Vec<&TokenStream>) =
            parameters.iter().map(|(name, ty)| (name, ty)).unzip();
        let mentioned = quote!(#(#types)* #output);
        let Generics { lifetimes, parameters: mut generics, mut predicates } =
            generics(&self.names, sorts, &mentioned, &Vec::from_iter(usage.needs.iter().copied()));
        let (mut first, mut passed, mut start) =
            (TokenStream::new(), TokenStream::new(), TokenStream::new());
        if matches!(given, Given::Place | Given::Context) {
            generics.extend(quote!(__W: __strew::Watch, __E,));
            first.extend(quote!(__cx: &mut __strew::Context<__W, __E>,));
            for need in &usage.needs {
                if let Need::Error(block) = need {
                    let error = self.names.error(*block);
                    predicates.extend(quote!(__E: __strew::From<#error>,));
                }
            }
            if *given == Given::Place {
                let sort = self.names.sort_type(sorts[0]);
                generics.extend(quote!(__P: __strew::Place<#sort>,));
                first.extend(quote!(__place: &mut __P,));
                passed.extend(quote!(__place,));
            }
            start.extend(quote!(let __stack = __cx.stack;));
            start.extend(is_guarded.then(|| quote! {
                if __stack.is_low() { return __cx.grow(move |__cx| #marker::#name(__cx, #passed #(#names),*)); }
            }));
        } else if *given == Given::Stack {
            first.extend(quote!(__stack: __strew::Stack,));
            start.extend(is_guarded.then(|| quote! {
                if __stack.is_low() { return __strew::Stack::grow(move |__stack| #marker::#name(__stack, #(#names),*)); }
            }));
        }
        let visibility = matches!(
            key,
            Key::Export(..) | Key::ExportedSearch(..) | Key::ExportedArm(..) | Key::Function(_)
        )
        .then(|| quote!(pub));
        quote! {
            #attributes
            #visibility fn #name<#lifetimes #generics>(#first #(#names: #types),*) -> #output where #predicates {
                #start
                #body
            }
        }
    }
}
