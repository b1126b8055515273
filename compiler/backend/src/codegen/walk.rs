//! Traversals and congruences.
//!
//! A term that is ours is walked by `&mut`. Any other is left to `borrowed_walk`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Generator;
use super::functions::{Function, Given, Key};
use super::observed::Path;
use super::search_walk::Lanes;
use super::strategy::{Frame, stopped};
use crate::ir::{ConstructorId, ListKind, Shape, Traversal};
use crate::plan::{self, Effects, NodeId, Op, Visit, Walk};

/// The most constructors that are tested for at each child, to spare them a call.
const MOST_IDLE: usize = 12;

/// One walk being generated. Its result so far is the local `__walked`.
#[derive(Clone)]
pub struct Walking<'w> {
    /// From the node to the value being visited.
    pub path: Path,
    pub mode: Traversal,
    pub effects: Effects,
    pub frame: &'w Frame,
    /// The block to leave once the walk is over.
    pub exit: syn::Lifetime,
    /// In a search, where the children's results are found already.
    pub lanes: Option<&'w Lanes<'w>>,
}

impl Walking<'_> {
    pub fn at(&self, path: Path) -> Self {
        Walking { path, ..self.clone() }
    }

    pub fn start(&self) -> TokenStream {
        let first = first_step(self.mode);
        quote!(let mut __walked = #first;)
    }

    pub fn record(&self, step: &TokenStream) -> TokenStream {
        match self.mode {
            Traversal::All if self.effects.fails => quote!(__walked = __walked.then(#step);),
            Traversal::One => quote!(__walked = #step;),
            Traversal::All | Traversal::Some | Traversal::Any => {
                quote!(__walked = __walked.and(#step);)
            }
        }
    }

    /// An expression for the new value of a child, from `run`, which gives that with its step.
    pub fn unless_over(&self, run: &TokenStream) -> TokenStream {
        let (is_over, run, record) =
            (self.is_over(), self.path.around(run), self.record(&quote!(__step)));
        quote!(if #is_over { __strew::None } else { let (__step, __new) = #run; #record __new })
    }

    /// A test of whether the remaining children are left alone.
    pub fn is_over(&self) -> TokenStream {
        let stopped = stopped(&quote::format_ident!("__walked"), self.effects);
        match self.mode {
            Traversal::All if self.effects.fails => quote!((__walked.is_failed() || #stopped)),
            Traversal::One => quote!(!__walked.is_failed()),
            Traversal::All | Traversal::Some | Traversal::Any => stopped,
        }
    }
}

/// The result of a walk that has visited no child yet.
fn first_step(mode: Traversal) -> TokenStream {
    if mode == Traversal::All {
        quote!(__strew::Step::UNCHANGED)
    } else {
        quote!(__strew::Step::FAILED)
    }
}

/// A walk belongs in its caller, but in a debug build that would only add up their frames.
pub fn inline_in_release() -> TokenStream {
    quote!(#[cfg_attr(not(debug_assertions), inline(always))])
}

pub fn others(walk: &Walk) -> TokenStream {
    if walk.others_succeed {
        quote!(__strew::Step::UNCHANGED)
    } else {
        quote!(__strew::Step::FAILED)
    }
}

impl Generator<'_> {
    pub(super) fn walking<'w>(
        &mut self,
        mode: Traversal,
        effects: Effects,
        frame: &'w Frame,
    ) -> Walking<'w> {
        Walking {
            path: Path::default(),
            mode,
            effects,
            frame,
            exit: self.fresh_label("walk"),
            lanes: None,
        }
    }

    /// Chooses between the two walks. Neither is generic over the place, so each is compiled once.
    pub(super) fn walk(&mut self, id: NodeId, walk: &Walk, frame: &Frame) -> TokenStream {
        let node = &self.plan.nodes[id];
        let (ty, slots) = (self.names.inferred_type(node.sort), self.slot_arguments(frame));
        let place = quote!(__strew::Place::<#ty>);
        if walk.cases.iter().flat_map(|(_, visits)| visits).all(Visit::is_skip) {
            let patterns = walk.cases.iter().map(|(id, _)| self.names.pattern::<Ident>(*id, []));
            let (listed, others) = (first_step(walk.mode), others(walk));
            return quote!(match #place::get(__place) { #(#patterns => #listed,)* _ => #others });
        }
        let owned = self.function(Key::OwnedWalk(id));
        if !node.may_be_draft {
            return quote!(#owned(__cx, #place::make_mut(__place, __stack), #slots));
        }
        let borrowed = self.function(Key::BorrowedWalk(id));
        quote! {
            if let __strew::Some(__term) = #place::get_mut(__place) { return #owned(__cx, __term, #slots); }
            let (__step, __new) = #borrowed(__cx, #place::get(__place), #slots);
            if let __strew::Some(__new) = __new { #place::replace(__place, __new); }
            __step
        }
    }

    /// A function of the node's slots, and of its term by `&mut` or, if it may give a new one, by `&`.
    pub(super) fn term_function(
        &self,
        id: NodeId,
        frame: &Frame,
        is_owned: bool,
        body: TokenStream,
    ) -> Function {
        let sort = self.plan.nodes[id].sort;
        let ty = self.names.sort_type(sort);
        let attributes = if is_owned { inline_in_release() } else { quote!(#[inline]) };
        let mut function = Function {
            given: Given::Context,
            ..self.strategy_function(sort, frame, attributes, body)
        };
        function.parameters.insert(
            0,
            (
                quote::format_ident!("__term"),
                if is_owned { quote!(&mut #ty) } else { quote!(&#ty) },
            ),
        );
        if !is_owned {
            function.output = quote!((__strew::Step, __strew::Option<#ty>));
        }
        function
    }

    pub(super) fn owned_walk_function(&mut self, id: NodeId) -> Function {
        let node = &self.plan.nodes[id];
        let Op::Walk(walk) = &node.op else { unreachable!("only a walk asks for one") };
        let frame = self.first_frame(&node.slots);
        let state = self.walking(walk.mode, node.effects, &frame);
        let (others, start) = (others(walk), state.start());
        let cases = walk.cases.iter().map(|(id, visits)| {
            let (mut body, mut fields) = (TokenStream::new(), Vec::<(usize, Ident)>::new());
            for (index, visit) in visits.iter().enumerate().filter(|(_, visit)| !visit.is_skip()) {
                let field = self.fresh("field");
                let constructor = &self.program.constructors[*id];
                body.extend(self.visit_owned(
                    visit,
                    &constructor.fields[index].shape,
                    &field,
                    &state.at(state.path.field(constructor, index)),
                ));
                fields.push((index, field));
            }
            let pattern = self.names.pattern(*id, fields);
            quote!(#pattern => { #body })
        });
        let cases: TokenStream = cases.collect();
        let exit = &state.exit;
        self.term_function(
            id,
            &frame,
            true,
            quote!(#exit: { #start match __term { #cases _ => return #others } __walked }),
        )
    }

    /// An expression that visits the one child behind the pointers of `value`, a `&mut`.
    pub(super) fn run_on_child(
        &mut self,
        visit: &Visit,
        shape: &Shape,
        value: &Ident,
        effects: Effects,
        frame: &Frame,
    ) -> TokenStream {
        let state = self.walking(Traversal::One, effects, frame);
        let (start, exit, body) =
            (state.start(), &state.exit, self.visit_owned(visit, shape, value, &state));
        quote!(#exit: { #start #body __walked })
    }

    /// Statements that visit the children in `value`, a `&mut`, and leave once the walk is over.
    fn visit_owned(
        &mut self,
        visit: &Visit,
        shape: &Shape,
        value: &Ident,
        state: &Walking<'_>,
    ) -> TokenStream {
        let work = self.enter_owned(visit, shape, value, state);
        let (Visit::Child(edge), Shape::Pointer(..), [Shape::Sort(sort)]) =
            (visit, shape, shape.parts())
        else {
            return work;
        };
        // Only an answer that leaves the walk as it is can be left out.
        let is_idle = |id: ConstructorId| {
            plan::idle_answer(self.program, self.plan, edge.node, id)
                == Some(state.mode == Traversal::All)
        };
        let (idle, busy): (Vec<ConstructorId>, Vec<ConstructorId>) =
            self.program.sorts[*sort].constructors.iter().partition(|&&id| is_idle(id));
        let idle: Vec<TokenStream> =
            idle.into_iter().map(|id| self.names.pattern::<Ident>(id, [])).collect();
        // If some leaves still need the call, the test is only one more branch to mispredict.
        let has_all_leaves = busy.iter().all(|&id| {
            self.program.constructors[id].fields.iter().any(|field| field.shape.holds_sort())
        });
        if idle.is_empty() || idle.len() > MOST_IDLE || !has_all_leaves {
            work
        } else {
            quote!(match &**#value { #(#idle)|* => {} _ => { #work } })
        }
    }

    fn enter_owned(
        &mut self,
        visit: &Visit,
        shape: &Shape,
        value: &Ident,
        state: &Walking<'_>,
    ) -> TokenStream {
        let is_over = state.is_over();
        let exit = &state.exit;
        let leave = quote!(if #is_over { break #exit __walked; });
        let part = self.fresh("part");
        match (visit, shape) {
            (Visit::Skip, _) => TokenStream::new(),
            (_, Shape::Pointer(kind, inner)) => {
                let owned = self.visit_owned(visit, inner, &part, state);
                if !kind.is_shared() {
                    return quote!(let #part = &mut **#value; #owned);
                }
                let (shared, discard) = (
                    self.visit_shared(visit, shape, &part, state),
                    self.discard(shape, &quote!(__old)),
                );
                quote! {
                    if let __strew::Some(#part) = __strew::Pointer::get_mut(&mut *#value) { #owned } else {
                        let __before = __walked;
                        __walked = __strew::outlined(|| {
                            let (mut __walked, #part) = (__before, &*#value);
                            if let __strew::Some(__new) = #shared {
                                let __old = __strew::mem::replace(#value, __new);
                                #discard
                            }
                            __walked
                        });
                        #leave
                    }
                }
            }
            (Visit::Child(edge), _) => {
                let record =
                    state.record(&state.path.around(&self.run(edge, &state.frame.at(value))));
                quote!(#record #leave)
            }
            (Visit::Tuple(visits), _) => (visits.iter().zip(shape.parts()).enumerate())
                .filter(|(_, (visit, _))| !visit.is_skip())
                .map(|(index, (visit, shape))| {
                    let (index, body) = (
                        syn::Index::from(index),
                        self.visit_owned(visit, shape, &part, &state.at(state.path.then(index))),
                    );
                    quote!(let #part = &mut #value.#index; #body)
                })
                .collect(),
            (Visit::Items { front, middle, back }, _) => {
                let (item, index) = (&shape.parts()[0], self.fresh("index"));
                let state = &state.at(state.path.item(shape, &index));
                let pattern = if matches!(shape, Shape::List(ListKind::MAP, _)) {
                    quote!((_, #part))
                } else {
                    quote!(#part)
                };
                if front.is_empty() && back.is_empty() {
                    let body = self.visit_owned(middle, item, &part, state);
                    return quote!(for (#index, #pattern) in #value.iter_mut().enumerate() { #body });
                }
                let body =
                    by_index(visit, &index, |visit| self.visit_owned(visit, item, &part, state));
                quote!(let __length = #value.len(); for (#index, #part) in #value.iter_mut().enumerate() { #body })
            }
        }
    }
}

/// Chooses the visit of the item at `at` in a list of `__length`.
pub fn by_index(
    visit: &Visit,
    at: &Ident,
    mut body: impl FnMut(&Visit) -> TokenStream,
) -> TokenStream {
    let Visit::Items { front, middle, back } = visit else { unreachable!("only lists have items") };
    let mut arms = TokenStream::new();
    for (index, visit) in front.iter().enumerate() {
        let body = body(visit);
        arms.extend(quote!(#index => { #body }));
    }
    for (index, visit) in back.iter().rev().enumerate() {
        let body = body(visit);
        arms.extend(quote!(_ if #at + #index + 1 == __length => { #body }));
    }
    let body = body(middle);
    quote!(match #at { #arms _ => { #body } })
}
