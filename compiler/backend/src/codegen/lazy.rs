//! `lazy` and `hnf`: for each sort, a function that brings a term to head normal form, and one that
//! normalises the children of such a term.
//!
//! All take `__state`: the marks, and then a memo for each type of shared pointer. `__done` is the
//! `Step` of a function's work so far.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::functions::{Function, Given, Key};
use super::observed::Path;
use super::strategy::{Frame, stopped};
use crate::ir::{
    ArmOf, Constructor, ConstructorId, Demand, Order, OrderKind, Pattern, PointerKind, Shape,
    SortId,
};
use crate::plan::{Edge, NodeId, Op};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    Head,
    Children,
}

/// One lazy order being generated.
#[derive(Clone)]
pub struct Lazy<'l> {
    /// From the function's term to the value being evaluated.
    pub path: Path,
    pub node: NodeId,
    order: &'l Order,
    arms: &'l BTreeMap<ArmOf, Edge>,
    pub frame: Frame,
    memos: Vec<(PointerKind, SortId)>,
    /// The sorts of the terms that may hold a redex.
    pub active: BTreeSet<SortId>,
}

impl Lazy<'_> {
    pub fn at(&self, path: Path) -> Self {
        Lazy { path, ..self.clone() }
    }
}

impl<'g> Generator<'g> {
    fn lazy(&self, node: NodeId) -> Lazy<'g> {
        let (program, Op::Order(id, arms)) = (self.program, &self.plan.nodes[node].op) else {
            unreachable!("only an order is lazy")
        };
        let defined: BTreeSet<SortId> =
            arms.values().map(|edge| self.plan.nodes[edge.node].sort).collect();
        let mut active = program.reachable_sorts([self.plan.nodes[node].sort]);
        active.retain(|&sort| !program.reachable_sorts([sort]).is_disjoint(&defined));
        let (mut memos, mut shapes) = (
            BTreeSet::new(),
            active
                .iter()
                .flat_map(|&sort| program.fields_of(sort))
                .map(|field| &field.shape)
                .collect::<Vec<&Shape>>(),
        );
        while let Some(shape) = shapes.pop() {
            memos.extend(shared_term(shape).filter(|(_, sort)| active.contains(sort)));
            shapes.extend(shape.parts());
        }
        Lazy {
            path: Path::default(),
            node,
            order: &program.orders[*id],
            arms,
            frame: self.first_frame(&self.plan.nodes[node].slots),
            memos: memos.into_iter().collect(),
            active,
        }
    }

    /// An expression that runs the order on the frame's place.
    pub(super) fn lazily(&mut self, node: NodeId, frame: &Frame) -> TokenStream {
        let (lazy, sort) =
            (Lazy { frame: frame.clone(), ..self.lazy(node) }, self.plan.nodes[node].sort);
        let memos: Vec<TokenStream> = lazy
            .memos
            .iter()
            .map(|&(kind, sort)| self.discard(&pointer_to(kind, sort), &quote!(__held)))
            .collect();
        let (place, ty, term) =
            (&frame.place, self.names.inferred_type(sort), format_ident!("__term"));
        let tasks: &[Task] = if lazy.order.kind == OrderKind::Head {
            &[Task::Head]
        } else {
            &[Task::Head, Task::Children]
        };
        let work: TokenStream =
            tasks.iter().map(|&task| self.force(&lazy, task, &term, &Shape::Sort(sort))).collect();
        quote!('__lazy: {
            let __state = &mut (<__strew::lazy::Marks as __strew::Default>::default(), #(__strew::lazy::Evaluated::new(|__stack, __held| { #memos }),)*);
            let (__term, mut __done) = (__strew::Place::<#ty>::make_mut(&mut *#place, __stack), __strew::Step::UNCHANGED);
            #work
            __done
        })
    }

    /// Statements that add `step` to `__done`, and leave if it ends the run.
    pub(super) fn add_step(&self, lazy: &Lazy<'_>, step: &TokenStream) -> TokenStream {
        let stopped = stopped(&format_ident!("__done"), self.plan.nodes[lazy.node].effects);
        quote!(__done = __done.and(#step); if #stopped { break '__lazy __done; })
    }

    /// Statements that do the task on the term behind the pointers of `value`, a `&mut`.
    pub(super) fn force(
        &mut self,
        lazy: &Lazy<'_>,
        task: Task,
        value: &Ident,
        shape: &Shape,
    ) -> TokenStream {
        let Some(sort) = shape.as_sort().filter(|sort| lazy.active.contains(sort)) else {
            return TokenStream::new();
        };
        let mut out = TokenStream::new();
        let (value, kind) = self.innermost_pointer(value, shape, &mut out);
        let (function, slots) = (
            self.function(Key::Force(lazy.node, task, sort, kind)),
            self.slot_arguments(&lazy.frame),
        );
        let step = self.add_step(
            lazy,
            &lazy.path.around(&quote!(#function(&mut *__cx, &mut *#value, &mut *__state, #slots))),
        );
        quote!({ #out #step })
    }

    /// A `&mut` to the term, or to its own pointer if that is of a shared kind.
    pub(super) fn innermost_pointer(
        &mut self,
        value: &Ident,
        mut shape: &Shape,
        out: &mut TokenStream,
    ) -> (Ident, Option<PointerKind>) {
        let mut value = self.bind("term", quote!(&mut *#value), out);
        while matches!(shape, Shape::Pointer(..)) && shared_term(shape).is_none() {
            (value, shape) = self.unshare(&value, shape, out);
        }
        (value, shared_term(shape).map(|(kind, _)| kind))
    }

    fn state_function(&self, lazy: &Lazy<'_>, shape: &Shape, body: TokenStream) -> Function {
        let (mut parameters, mut sorts) = self.slot_parameters(&lazy.frame);
        let (ty, memos) = (
            self.names.shape_type(shape),
            lazy.memos.iter().map(|&(kind, sort)| self.names.shape_type(&pointer_to(kind, sort))),
        );
        let state = quote!(&mut (__strew::lazy::Marks, #(__strew::lazy::Evaluated<#memos>,)*));
        parameters.splice(
            ..0,
            [(format_ident!("__term"), quote!(&mut #ty)), (format_ident!("__state"), state)],
        );
        sorts.extend(&lazy.active);
        Function {
            given: Given::Context,
            sorts,
            parameters,
            output: quote!(__strew::Step),
            attributes: quote!(#[inline]),
            body,
        }
    }

    /// A test of whether `term`, a `&`, has a constructor that the task may do something to.
    fn is_open_to(
        &self,
        lazy: &Lazy<'_>,
        task: Task,
        sort: SortId,
        term: &TokenStream,
    ) -> TokenStream {
        let is_open = |head: Option<ConstructorId>| match task {
            Task::Head => lazy.order.arms_at(self.program, sort, head).next().is_some(),
            Task::Children => head.is_some_and(|id| {
                self.program.constructors[id]
                    .fields
                    .iter()
                    .flat_map(|field| field.shape.sorts())
                    .any(|child| lazy.active.contains(&child))
            }),
        };
        let others = is_open(None);
        let listed = self.program.sorts[sort]
            .constructors
            .iter()
            .filter(|&&id| is_open(Some(id)) != others)
            .map(|&id| self.names.pattern::<Ident>(id, []));
        quote!((match #term { #(#listed => !#others,)* _ => #others }))
    }

    pub(super) fn force_function(
        &mut self,
        node: NodeId,
        task: Task,
        sort: SortId,
        kind: Option<PointerKind>,
    ) -> Function {
        let (lazy, number) = (self.lazy(node), sort.index());
        let (work, slots) =
            (self.function(Key::Lazy(node, task, sort)), self.slot_arguments(&lazy.frame));
        let term = if kind.is_some() { quote!(&**__term) } else { quote!(&*__term) };
        let [is_open, is_stuck] =
            [task, Task::Head].map(|task| self.is_open_to(&lazy, task, sort, &term));
        let shape = kind.map_or(Shape::Sort(sort), |kind| pointer_to(kind, sort));
        let body = match (
            lazy.memos.iter().position(|memo| Some(*memo) == shared_term(&shape)),
            task,
        ) {
            (None, Task::Children) => quote!(#work(__cx, __term, __state, #slots)),
            (None, Task::Head) => quote! {
                if __state.0.has(#term, #number) { return __strew::Step::UNCHANGED; }
                let __step = #work(__cx, __term, __state, #slots);
                if #is_stuck { __state.0.add(#term, #number); }
                __step
            },
            (Some(memo), _) => {
                let (memo, task, mut unshare) = (
                    syn::Index::from(memo + 1),
                    format_ident!("{}", format!("{task:?}")),
                    TokenStream::new(),
                );
                let (own, _) = self.unshare(&format_ident!("__term"), &shape, &mut unshare);
                quote! {
                    let __ticket = match __state.#memo.begin(__term, __strew::lazy::Task::#task) { __strew::Ok(__step) => return __step, __strew::Err(__ticket) => __ticket };
                    let __step = { let __term = &mut *__term; #unshare #work(__cx, #own, __state, #slots) };
                    let __is_stuck = #is_stuck;
                    __state.#memo.end(&mut __state.0, __ticket, __term, __step, __is_stuck)
                }
            }
        };
        self.state_function(
            &lazy,
            &shape,
            quote!(if !#is_open { return __strew::Step::UNCHANGED; } #body),
        )
    }

    pub(super) fn lazy_function(&mut self, node: NodeId, task: Task, sort: SortId) -> Function {
        let lazy = self.lazy(node);
        let work = if task == Task::Head {
            self.head_loop(&lazy, sort)
        } else {
            self.normal_children(&lazy, sort)
        };
        self.state_function(
            &lazy,
            &Shape::Sort(sort),
            quote!(let mut __done = __strew::Step::UNCHANGED; '__lazy: { #work __done }),
        )
    }

    fn normal_children(&mut self, lazy: &Lazy<'_>, sort: SortId) -> TokenStream {
        let program = self.program;
        let case = |(id, constructor): (ConstructorId, &Constructor)| {
            let fields = self.field_names(id);
            let work: TokenStream = constructor
                .fields
                .iter()
                .zip(&fields)
                .enumerate()
                .map(|(index, (field, name))| {
                    self.normalise(
                        &lazy.at(lazy.path.field(constructor, index)),
                        name,
                        &field.shape,
                    )
                })
                .collect();
            let pattern = self.names.pattern(id, fields.iter().enumerate());
            quote!(#pattern => { #work })
        };
        let cases: TokenStream = program.constructors_of(sort).map(case).collect();
        quote!(match __term { #cases _ => {} })
    }

    fn head_loop(&mut self, lazy: &Lazy<'_>, sort: SortId) -> TokenStream {
        let program = self.program;
        let case = |head: Option<ConstructorId>| {
            let places: Vec<ArmOf> =
                lazy.order.arms_at(self.program, sort, head).map(|(place, _)| place).collect();
            let arms: TokenStream =
                places.into_iter().map(|place| self.lazy_arm(lazy, place, sort, head)).collect();
            let pattern = head.map_or_else(|| quote!(_), |id| self.names.pattern::<Ident>(id, []));
            quote!(#pattern => { #arms })
        };
        let cases: TokenStream = program.heads_of(sort).map(case).collect();
        quote!(let __start = __state.0.now(); '__again: loop { match &*__term { #cases _ => {} } break; })
    }

    /// Statements that evaluate what the arm needs, and try it. They end normally if it does not fire.
    fn lazy_arm(
        &mut self,
        lazy: &Lazy<'_>,
        place: ArmOf,
        sort: SortId,
        head: Option<ConstructorId>,
    ) -> TokenStream {
        let (needs, term, shape, label) = (
            &lazy.order.needs[&place],
            format_ident!("__term"),
            Shape::Sort(sort),
            self.fresh_label("arm"),
        );
        let mut ways = TokenStream::new();
        for way in needs.ways.iter().filter(|way| !matches!(&way.demands[0], Demand::Open(Pattern::Node(id, _), _) if Some(*id) != head)) {
            let next = self.fresh_label("way");
            let fail = quote!(break #next);
            let demands: TokenStream = way.demands.iter().map(|demand| self.meet(lazy, demand, &term, &shape, true, &fail)).collect();
            let then = if needs.takes_all { quote!(__is_met = true;) } else {
                let fire = self.fire(lazy, place, sort, way.result.as_ref());
                quote!(#fire break #label;)
            };
            ways.extend(quote!(#next: { #demands #then }));
        }
        if !needs.takes_all {
            return quote!(#label: { #ways });
        }
        let fire = self.fire(lazy, place, sort, None);
        quote!(let mut __is_met = false; #ways if __is_met { #fire })
    }

    /// An arm that gives a shared subterm gives a copy of it. So the subterm itself is evaluated next,
    /// for its other holders to find, and the copy is made again.
    fn fire(
        &mut self,
        lazy: &Lazy<'_>,
        place: ArmOf,
        sort: SortId,
        result: Option<&Demand>,
    ) -> TokenStream {
        let (term, shape) = (format_ident!("__term"), Shape::Sort(sort));
        let run = self.run(&lazy.arms[&place], &lazy.frame.at(&term));
        let (mut find, mut follow) = (TokenStream::new(), TokenStream::new());
        if let Some((demand, kind)) =
            result.and_then(|demand| Some((demand, self.result_pointer(demand, &shape)?)))
        {
            let (found, pointer) = (
                self.meet(lazy, demand, &term, &shape, true, &quote!(__strew::mismatch())),
                format_ident!("__pointer"),
            );
            let (force, copy) = (
                self.force(lazy, Task::Head, &pointer, &pointer_to(kind, sort)),
                self.function(Key::Copy(sort)),
            );
            let discard = self.discard(&shape, &quote!(__old));
            find = quote!(let mut __result = __strew::None; #found);
            follow = quote!(if let __strew::Some(mut __result) = __result {
                let __pointer = &mut *__result;
                #force
                let __old = __strew::mem::replace(__term, #copy(__stack, &**__pointer));
                #discard
                break '__again;
            });
        }
        let add = self.add_step(lazy, &quote!(__step));
        quote!(#find let __step = #run; if !__step.is_failed() { __state.0.forget_since(__start); #add #follow continue '__again; })
    }

    fn result_pointer(&self, demand: &Demand, shape: &Shape) -> Option<PointerKind> {
        match (demand, shape) {
            (Demand::Open(opening, parts), _) => parts
                .iter()
                .zip(self.program.shapes_below(opening, shape))
                .find_map(|(part, shape)| self.result_pointer(part, &shape)),
            (Demand::Result, Shape::Pointer(_, inner)) => shared_term(shape)
                .map(|(kind, _)| kind)
                .or_else(|| self.result_pointer(demand, inner)),
            _ => None,
        }
    }
}

/// The kind and sort of a shared pointer to a term.
fn shared_term(shape: &Shape) -> Option<(PointerKind, SortId)> {
    match (shape, shape.parts()) {
        (Shape::Pointer(kind, _), [Shape::Sort(sort)]) if kind.is_shared() => Some((*kind, *sort)),
        _ => None,
    }
}

pub fn pointer_to(kind: PointerKind, sort: SortId) -> Shape {
    Shape::Pointer(kind, Box::new(Shape::Sort(sort)))
}
