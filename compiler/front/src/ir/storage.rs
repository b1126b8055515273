//! The pointers and lists that blocks declare, and the Rust parameters that those need.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use strew_base::sorted::Set;

use super::{
    Arm, BlockId, Code, CodeId, CodeRole, ContextId, FunctionId, PointerKind, Program, Shape,
    SortId, SortPath, StorageId, StrategyId, StrategyKind, Table, Template,
};
use crate::storage::Abilities;
use crate::syntax::{self, StoragePart};

/// A `pointer` or a `list`. A map or set that needs no declaration has one too, to be spelt by.
#[derive(Clone)]
pub struct Storage {
    pub block: BlockId,
    /// Its place among its block's declarations. A map or set has none.
    pub place: Option<usize>,
    pub written: std::rc::Rc<syntax::Storage>,
    /// Its type and what that holds, with aliases seen through and the sorts' own lifetimes.
    pub ty: syn::Type,
    pub target: syn::Type,
    /// One for each of its `with` parameters.
    pub contexts: Vec<ContextId>,
    /// Whether it holds a sort whatever its arguments are.
    pub names_sort: bool,
}

/// A `with` parameter. Declarations that name the same one share it.
#[derive(Clone)]
pub struct ContextParameter {
    pub name: Ident,
    pub ty: syn::Type,
    pub is_mutable: bool,
    /// The first block to declare it, and its place among those that that block is first with.
    pub block: BlockId,
    pub place: usize,
}

/// One of the pieces of Rust that a declaration is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accessor {
    Get,
    GetMut,
    Take,
    New,
}

/// Where a run starts. All that it can reach from there says which parameters it needs.
#[derive(Default)]
pub struct Start {
    pub sorts: Vec<SortId>,
    pub strategies: Vec<StrategyId>,
    pub functions: Vec<FunctionId>,
}

impl Storage {
    pub fn part(&self, accessor: Accessor) -> Option<&StoragePart> {
        match accessor {
            Accessor::Get => self.written.get.as_ref(),
            Accessor::GetMut => self.written.get_mut.as_ref(),
            Accessor::Take => self.written.take.as_ref(),
            Accessor::New => self.written.new.as_ref(),
        }
    }

    /// The places among its `with` parameters of those that the accessor mentions.
    pub fn places_used_by(&self, accessor: Accessor) -> Vec<usize> {
        let mut places: Vec<usize> = Vec::new();
        let Some(part) = self.part(accessor) else { return places };
        for (place, (name, _)) in self.written.contexts.iter().enumerate() {
            if find_name(part.body.to_token_stream(), name).is_some() {
                places.push(place);
            }
        }
        places
    }

    pub fn contexts_of(&self, accessor: Accessor) -> Vec<ContextId> {
        self.places_used_by(accessor).into_iter().map(|place| self.contexts[place]).collect()
    }
}

impl Shape {
    /// The declaration of its outermost pointer or list, if that has one.
    pub fn declaration(&self) -> Option<StorageId> {
        match self {
            Shape::Pointer(kind, _) => kind.declaration(),
            Shape::List(kind, _) => kind.declaration(),
            _ => None,
        }
    }
}

impl Program {
    pub fn abilities(&self, id: StorageId) -> Abilities {
        let storage = &self.storage[id];
        Abilities {
            get_mut: storage.written.get_mut.is_some(),
            take: storage.written.take.is_some(),
            reads_store: self.uses_mutable(id, Accessor::Get)
                || self.uses_mutable(id, Accessor::GetMut),
        }
    }

    /// Whether the accessor mentions a `&mut` parameter.
    pub fn uses_mutable(&self, id: StorageId, accessor: Accessor) -> bool {
        let used: Vec<ContextId> = self.storage[id].contexts_of(accessor);
        used.into_iter().any(|context| self.contexts[context].is_mutable)
    }

    /// Whether `test` holds of a part of the shape, or of a field of any term within it.
    pub fn reaches(&self, shape: &Shape, test: &dyn Fn(&Shape) -> bool) -> bool {
        if shape.any(test) {
            return true;
        }
        for sort in self.reachable_sorts(shape.sorts()) {
            if self.fields_of(sort).any(|field| field.shape.any(test)) {
                return true;
            }
        }
        false
    }

    /// Those of every field, and of every function's parameters and result.
    fn written_shapes(&self) -> Vec<&Shape> {
        let mut shapes: Vec<&Shape> = Vec::new();
        for (_, constructor) in self.constructors.iter() {
            shapes.extend(constructor.fields.iter().map(|field| &field.shape));
        }
        for (_, function) in self.functions.iter() {
            shapes.extend(&function.parameters);
            shapes.push(&function.output);
        }
        shapes
    }

    /// Whether `test` holds of a part of any of those.
    pub fn has_shape(&self, test: &dyn Fn(&Shape) -> bool) -> bool {
        self.written_shapes().into_iter().any(|shape| shape.any(test))
    }

    /// Whether it has one owner, and is read and written through with no `with` parameter.
    pub fn is_plain_pointer(&self, kind: PointerKind) -> bool {
        let needs_context = kind.declaration().is_some_and(|id| {
            let accessors = [Accessor::Get, Accessor::GetMut];
            accessors.iter().any(|&own| !self.storage[id].contexts_of(own).is_empty())
        });
        kind.is_writable() && !kind.is_shared() && !needs_context
    }

    /// The shapes of the [distant](PointerKind::is_distant) pointers.
    pub fn distant_pointers(&self) -> Vec<Shape> {
        let mut found: Vec<Shape> = Vec::new();
        let mut pending: Vec<&Shape> = self.written_shapes();
        while let Some(shape) = pending.pop() {
            if matches!(shape, Shape::Pointer(kind, _) if kind.is_distant()) {
                add(&mut found, shape.clone());
            }
            pending.extend(shape.parts());
        }
        found
    }

    /// For each sort, whether its terms can be behind one of those.
    pub fn distant_sorts(&self) -> Table<SortId, bool> {
        let mut is_distant: Table<SortId, bool> = self.sorts.filled(false);
        for sort in self.reachable_sorts(self.distant_pointers().iter().flat_map(Shape::sorts)) {
            is_distant[sort] = true;
        }
        is_distant
    }

    /// Whether terms of the sort can hold a pointer whose `new` may give another node than it got.
    pub fn may_normalize(&self, sort: SortId) -> bool {
        let normalizes = |id: StorageId| self.storage[id].written.normalizes;
        self.storage.ids().any(normalizes)
            && self.reaches(&Shape::Sort(sort), &|part| part.declaration().is_some_and(normalizes))
    }

    /// Whether the sort only stands for the type that Rust applies a strategy to.
    pub fn is_root(&self, sort: SortId) -> bool {
        matches!(self.sorts[sort].rust.path, SortPath::Root(_))
    }

    /// If it is such a sort and that type is a pointer, the sort of the node that it stands for.
    pub fn behind_root(&self, sort: SortId) -> Option<SortId> {
        self.inside_wrapper(sort).filter(|_| self.is_root(sort))
    }

    /// The `with` parameters that the code mentions, each by the user's own token.
    pub fn mentioned_contexts(&self, code: &Code) -> Vec<(ContextId, Ident)> {
        let mut found: Vec<(ContextId, Ident)> = Vec::new();
        for &storage in &self.blocks[code.block].storage {
            for &id in &self.storage[storage].contexts {
                let name = &self.contexts[id].name;
                if code.other_names.contains(&name.to_string())
                    && found.iter().all(|(_, known)| known != name)
                    && let Some(token) = find_name(code.expression.to_token_stream(), name)
                {
                    found.push((id, token));
                }
            }
        }
        found
    }

    /// The `with` parameters that such a run is given, in the order declared.
    pub fn contexts_from(&self, start: Start) -> Vec<ContextId> {
        if self.contexts.count() == 0 {
            return Vec::new();
        }
        let mut reach = Reach { program: self, found: start, contexts: Set::new() };
        loop {
            let before = reach.size();
            reach.widen();
            if reach.size() == before {
                return reach.contexts.into_vec();
            }
        }
    }

    /// For each function, whether it may write through a `&mut` parameter of a `with`. The others
    /// take those as shared.
    pub fn functions_that_write(&self) -> Table<FunctionId, bool> {
        let mut writes: Table<FunctionId, bool> = self.functions.filled(false);
        let mut has_changed = self.contexts.iter().any(|(_, context)| context.is_mutable);
        while std::mem::take(&mut has_changed) {
            for (id, function) in self.functions.iter() {
                if !writes[id] && function.arms.iter().any(|arm| self.arm_writes(arm, &writes)) {
                    writes[id] = true;
                    has_changed = true;
                }
            }
        }
        writes
    }

    /// Whether to make a value of just this shape takes a `&mut` parameter.
    pub fn is_made_by_writing(&self, shape: &Shape) -> bool {
        shape.declaration().is_some_and(|id| self.uses_mutable(id, Accessor::New))
    }

    /// Whether a copy of such a value has to make anything of which `test` holds.
    pub fn copy_makes(&self, shape: &Shape, test: &dyn Fn(&Shape) -> bool) -> bool {
        let is_shared = |part: &Shape| matches!(part, Shape::Pointer(kind, _) if kind.is_shared());
        self.reaches(shape, &|part| test(part) && !is_shared(part))
    }

    fn arm_writes(&self, arm: &Arm, writes: &Table<FunctionId, bool>) -> bool {
        let is_made = |shape: &Shape| shape.any(&|part| self.is_made_by_writing(part));
        let mut found = !arm.strategies().is_empty();
        for value in arm.values() {
            found |= is_made(&value.shape);
            found |= self.copy_makes(&value.shape, &|part| self.is_made_by_writing(part));
            value.template.for_each(&mut |part| match part {
                Template::Node(id, ..) => {
                    found |= self.constructors[*id].field_shapes().iter().any(is_made);
                }
                Template::Call(call) => {
                    found |= writes[call.function];
                    let parameters = &self.functions[call.function].parameters;
                    for (argument, shape) in call.arguments.iter().zip(parameters) {
                        let is_passed_on = argument
                            .as_variable()
                            .is_some_and(|variable| self.shape_of(variable).has_layout_of(shape));
                        found |= is_made(shape) && !is_passed_on;
                    }
                }
                _ => {}
            });
        }
        found || arm.code().any(|id| self.code_writes(id, writes))
    }

    fn code_writes(&self, id: CodeId, writes: &Table<FunctionId, bool>) -> bool {
        let code = &self.code[id];
        let is_mutable = |(context, _): &(ContextId, Ident)| self.contexts[*context].is_mutable;
        code.role == CodeRole::Result && self.mentioned_contexts(code).iter().any(is_mutable)
            || code.facts.calls.values().any(|&callee| writes[callee])
    }
}

/// What a run has been found to reach so far.
struct Reach<'p> {
    program: &'p Program,
    found: Start,
    contexts: Set<ContextId>,
}

impl Reach<'_> {
    fn size(&self) -> usize {
        self.found.sorts.len() + self.found.strategies.len() + self.found.functions.len()
    }

    /// Adds all that is one step away.
    fn widen(&mut self) {
        let program = self.program;
        for sort in program.reachable_sorts(self.found.sorts.clone()) {
            add(&mut self.found.sorts, sort);
            for field in program.fields_of(sort) {
                self.shape(&field.shape);
            }
        }
        for id in self.found.functions.clone() {
            let function = &program.functions[id];
            for shape in function.parameters.iter().chain([&function.output]) {
                self.shape(shape);
            }
            for arm in &function.arms {
                self.arm(arm);
            }
        }
        for id in program.strategies_within(self.found.strategies.clone()) {
            let kind = &program.strategies[id].kind;
            for code in kind.rust_arguments() {
                self.code(code);
            }
            let StrategyKind::Arms(rule) = kind else { continue };
            for arm in &program.rules[*rule].arms {
                if self.found.sorts.contains(&arm.sort()) {
                    self.arm(arm);
                }
            }
        }
    }

    fn shape(&mut self, shape: &Shape) {
        if let Shape::Sort(sort) = shape {
            add(&mut self.found.sorts, *sort);
        }
        if let Some(id) = shape.declaration() {
            self.contexts.extend(self.program.storage[id].contexts.iter().copied());
        }
        for part in shape.parts() {
            self.shape(part);
        }
    }

    fn arm(&mut self, arm: &Arm) {
        for strategy in arm.strategies() {
            add(&mut self.found.strategies, strategy);
        }
        for value in arm.values() {
            self.shape(&value.shape);
            value.template.for_each(&mut |part| {
                if let Template::Call(call) = part {
                    add(&mut self.found.functions, call.function);
                }
            });
        }
        for code in arm.code() {
            self.code(code);
        }
    }

    fn code(&mut self, id: CodeId) {
        let code = &self.program.code[id];
        for (context, _) in self.program.mentioned_contexts(code) {
            self.contexts.insert(context);
        }
        for &callee in code.facts.calls.values() {
            add(&mut self.found.functions, callee);
        }
    }
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// The first token that is this name, and is no field or method.
fn find_name(tokens: TokenStream, name: &Ident) -> Option<Ident> {
    let mut dots = 0;
    for token in tokens {
        let found = match &token {
            TokenTree::Ident(own) if own == name && dots != 1 => Some(own.clone()),
            TokenTree::Group(group) => find_name(group.stream(), name),
            _ => None,
        };
        if found.is_some() {
            return found;
        }
        let is_dot = matches!(token, TokenTree::Punct(punct) if punct.as_char() == '.');
        dots = if is_dot { dots + 1 } else { 0 };
    }
    None
}
