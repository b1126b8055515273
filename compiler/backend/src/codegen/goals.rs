//! The goals of a match modulo axioms: a loop for each that can hold in several ways.
//!
//! A bag's local is bound again after each goal that takes from it, inside that goal's loop.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::names::variable;
use crate::ir::{Goal, Shape, Share, Sizes, VariableId};

/// Generates what follows the last goal, given how that goes on to the next way.
pub type Rest<'r, 'g> = &'r mut dyn FnMut(&mut Generator<'g>, &TokenStream) -> TokenStream;

impl<'g> Generator<'g> {
    /// Statements that run `rest` for each way. After the last they run `fail`, or end normally.
    pub(super) fn goals(
        &mut self,
        goals: &[Goal],
        fail: &TokenStream,
        exit: &syn::Lifetime,
        rest: Rest<'_, 'g>,
    ) -> TokenStream {
        let Some((goal, later)) = goals.split_first() else { return rest(self, fail) };
        let mut then = |this: &mut Self, fail: &TokenStream| {
            let block = this.nested(|this| {
                let inner = this.goals(later, fail, exit, rest);
                quote!({ #inner })
            });
            quote!(#block;)
        };
        let label = self.fresh_label("goal");
        let next = quote!(continue #label);
        match goal {
            Goal::Match(subject, pattern) => {
                let matcher = self.matcher(
                    pattern,
                    &variable(*subject),
                    self.program.shape_of(*subject),
                    fail.clone(),
                );
                matcher.around(&quote!(), &then(self, &matcher.fail))
            }
            Goal::Orders(fields, ordered) => {
                let ([a, b], [first, second], then) =
                    (fields.map(variable), ordered.map(variable), then(self, &next));
                // An array's iterator would keep its borrows past a function's last use of its arguments.
                quote!(#label: for __order in 0..2 { let (#first, #second) = if __order == 0 { (#a, #b) } else { (#b, #a) }; #then })
            }
            Goal::Open { bag, term } => {
                let (axioms, then) =
                    (self.axioms(self.program.constructor_of(*bag)), then(self, fail));
                let (bag, term, operands) =
                    (variable(*bag), variable(*term), self.fresh("operands"));
                quote!(let #operands = #axioms.operands(#term); let #bag = __strew::bag::Bag::new(&#operands); #then)
            }
            Goal::Count { bag, least, is_exact } => {
                let (bag, then, test) = (
                    variable(*bag),
                    then(self, fail),
                    if *is_exact { quote!(==) } else { quote!(>=) },
                );
                quote!(if #bag.left() #test #least { #then })
            }
            Goal::Take { bag, pattern } => {
                let (operand, place, shape) =
                    (self.fresh("operand"), self.fresh("place"), self.operand_shape(*bag));
                let (bag, matcher) =
                    (variable(*bag), self.matcher(pattern, &operand, &shape, next.clone()));
                let then = then(self, &matcher.fail);
                let body =
                    matcher.around(&quote!(), &quote!(let #bag = #bag.without(#place); #then));
                quote!(#label: for #place in #bag.places() { let __strew::Some(#operand) = #bag.get(#place) else { #next }; #body })
            }
            Goal::Remove { bag, variable: known } => {
                let (terms, bag, then) = (self.terms_in(*known), variable(*bag), then(self, fail));
                quote!(if let __strew::Some(#bag) = #bag.less(__stack, #terms) { #then })
            }
            Goal::Among { bags, variable: bound } => {
                let ([own, other], bound, then) =
                    (bags.map(variable), variable(*bound), then(self, &next));
                quote!(#label: for #bound in #own.among(__stack, &#other) { #then })
            }
            Goal::Share(share) => {
                let (bag, others, times) =
                    (variable(share.bag), share.others.iter().copied().map(variable), share.times);
                let (bind, then, least) =
                    (self.bind_share(share), then(self, &next), usize::from(!share.is_segment));
                let sizes = match share.sizes {
                    Sizes::SmallestFirst => quote!(Smallest),
                    Sizes::LargestFirst => quote!(Largest),
                    Sizes::Everything => quote!(Everything),
                };
                let shares = quote!(#bag.shares(__stack, __strew::bag::Share::#sizes, #least, #times, &[#(&#others),*]));
                // There may be exponentially many, so fuel must be able to end the loop.
                quote!(#label: for (__tried, (__part, #bag)) in #shares.enumerate() {
                    if __tried > 0 && !__cx.spend(__strew::None) { break #exit __strew::Step::STOPPED; }
                    #bind #then
                })
            }
            Goal::Matched { bag, variable: bound } => {
                let (name, builder, bound, then) =
                    (variable(*bag), self.builder(*bag), variable(*bound), then(self, fail));
                let held = self.held(
                    &self.operand_shape(*bag),
                    &quote!(#name.join(__stack, &#name.matched(), #builder)),
                );
                quote!(let __matched = #held; let #bound = &*__matched; #then)
            }
            Goal::Unless(goals) => {
                let search = self.goals(
                    goals,
                    &quote!(break #label false),
                    exit,
                    &mut |_, _| quote!(break #label true;),
                );
                let then = then(self, fail);
                quote!(if !(#label: { #search false }) { #then })
            }
        }
    }

    fn operand_shape(&self, bag: VariableId) -> Shape {
        Shape::Sort(self.program.constructors[self.program.constructor_of(bag)].sort)
    }

    /// An iterator over references to the variable's term, or to the items of its list.
    fn terms_in(&mut self, known: VariableId) -> TokenStream {
        let (mut outer, mut inner, item) =
            (TokenStream::new(), TokenStream::new(), self.fresh("item"));
        let shape = self.program.shape_of(known);
        let value = self.peel(&variable(known), shape, &mut outer);
        let Shape::List(_, shape) = shape.core() else { return quote!({ #outer [#value] }) };
        let term = self.peel(&item, shape, &mut inner);
        quote!({ #outer #value.iter().map(|#item| { #inner #term }) })
    }

    /// Statements that bind the share's variable to the operands in `__part`.
    fn bind_share(&mut self, share: &Share) -> TokenStream {
        let Some(bound) = share.variable else { return TokenStream::new() };
        let (name, bag, shape, operand) = (
            variable(bound),
            variable(share.bag),
            self.program.shape_of(bound),
            self.operand_shape(share.bag),
        );
        if let Shape::List(_, item) = shape {
            let copy = self.copy(&format_ident!("__operand"), &operand, item, Span::call_site());
            let held = self.held(
                shape,
                &quote!(__part.iter().map(|&__operand| #copy).collect::<__strew::Vec<_>>()),
            );
            return quote!(let __joined = #held; let #name = &__joined[..];);
        }
        let (builder, ty) =
            (self.builder(share.bag), operand.as_sort().map(|sort| self.names.inferred_type(sort)));
        quote!(let __joined = #bag.term(__stack, &__part, #builder); let #name = __strew::Place::<#ty>::get(&__joined);)
    }
}
