//! The value of a `strategy!` that has several results and reads the locals around it.
//!
//! It may be run again while an earlier search waits. So the closure that waits should only read the
//! locals, and the host, which may write them, is kept outside it.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{BinOp, Expr};

use super::Generator;
use super::host::Home;
use crate::ir::{CodeId, Definition, Passing, TypeId};
use crate::plan::{Edge, Op};

impl Generator<'_> {
    pub(super) fn search_closure(&mut self, definition: &Definition, edge: &Edge) -> TokenStream {
        let sort = definition.sorts[0];
        let ty = self.entry_type(definition, sort);
        let error = self.names.error(definition.block);
        let handling = self.handling(sort);
        let start = self.report_start(definition, sort, &quote!(__term));
        let frame = self.search_frame(&[]);
        let mut host = quote!(());
        let body = match &self.plan.nodes[edge.node].op {
            Op::Hosting { host: variable, entries, body } if self.leaves_locals_alone(body) => {
                let home = Home::Outside(&mut host);
                self.hosting_at(home, *variable, entries, body, &frame, &|this, inner| {
                    this.generator_of(body, inner)
                })
            }
            _ if self.leaves_locals_alone(edge) => self.generator_of(edge, &frame),
            _ => {
                let body = self.generator_of(edge, &frame);
                return quote!(__strew::search::exclusive_closure::<#ty, #error, _>(async |__port, __cx, __term| { #start #body }, (#handling)));
            }
        };
        quote!(__strew::search::shared_closure::<#ty, #error, _, _>(#host, async |__port, __cx, __term, __kept_host| { #start #body }, (#handling)))
    }

    /// Whether the code that is compiled in place for the edge needs no more than a `&` to any local.
    fn leaves_locals_alone(&self, edge: &Edge) -> bool {
        let node = &self.plan.nodes[edge.node];
        let is_read = |&(code, ty): &(CodeId, TypeId)| {
            self.program.types[ty].passing != Passing::Mutable
                && borrows_nothing_mutably(&self.program.code[code].expression)
        };
        !node.is_lexical
            || matches!(&node.op, Op::Bind { arguments, .. } if arguments.iter().all(is_read))
    }
}

/// A call, a method or a macro might, for all that its tokens show.
fn borrows_nothing_mutably(expression: &Expr) -> bool {
    let parts: Vec<&Expr> = match expression {
        Expr::Lit(_) | Expr::Path(_) => Vec::new(),
        Expr::Paren(inner) => vec![&inner.expr],
        Expr::Group(inner) => vec![&inner.expr],
        Expr::Cast(cast) => vec![&cast.expr],
        Expr::Unary(unary) => vec![&unary.expr],
        Expr::Field(field) => vec![&field.base],
        Expr::Reference(reference) if reference.mutability.is_none() => vec![&reference.expr],
        Expr::Index(index) => vec![&index.expr, &index.index],
        Expr::Binary(binary) if is_arithmetic(binary.op) => vec![&binary.left, &binary.right],
        Expr::Range(range) => range.start.iter().chain(&range.end).map(|end| &**end).collect(),
        Expr::Array(array) => array.elems.iter().collect(),
        Expr::Tuple(tuple) => tuple.elems.iter().collect(),
        _ => return false,
    };
    parts.into_iter().all(borrows_nothing_mutably)
}

fn is_arithmetic(operator: BinOp) -> bool {
    matches!(
        operator,
        BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_)
    )
}
