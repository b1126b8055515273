//! The value of a `strategy!` that has several results and reads the locals around it.
//!
//! It may be run again while an earlier search waits. So the closure that waits should only read
//! the locals, and the host, which may write them, is kept outside it.

use strew_base::collect::CollectVec;
use syn::BinOp;

use crate::form::shorthand::*;
use crate::form::{Closure, Expr, Local, Type};
use crate::ir::{CodeId, DefinitionId, Passing, TypeId};
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::refuse_with_contexts;
use crate::lower::frame::Frame;
use crate::lower::hosts::{GENERATOR_PARAMETERS, Home, Hosting, KEPT_HOST, with_host};
use crate::lower::search::control::generator;
use crate::lower::values::discard::handling;
use crate::lower::values::draw::report_start;
use crate::plan::{Edge, Op};

pub fn search_closure(b: &mut Builder<'_>, id: DefinitionId, edge: &Edge) -> Expr {
    let definition = &b.program.definitions[id];
    let sort = definition.roots[0];
    refuse_with_contexts(b, sort, "a `strategy!` that both searches and reads locals");
    let frame = Frame::searching(&[]);
    let mut kept_host: Expr = UNIT;
    let mut can_be_shared = true;
    let body = b.block(|b| {
        report_start(b, definition, sort, Local::TERM.into());
        match b.plan.op(edge) {
            Op::Hosting { host, entries, body } if leaves_locals_alone(b, body) => {
                let hosting = Hosting { host: *host, entries, body, generator };
                with_host(b, &hosting, Home::Outside(&mut kept_host), &frame, &mut |b, inner| {
                    generator(b, body, inner)
                })
            }
            _ => {
                can_be_shared = leaves_locals_alone(b, edge);
                generator(b, edge, &frame)
            }
        }
    });

    let mut search = Closure { is_async: true, ..Closure::new(&GENERATOR_PARAMETERS, body) };
    let mut types = vec![Type::Entry(id, sort), Type::Error(definition.block), Type::INFERRED];
    let handling = Expr::Tuple(handling(b, sort));
    if !can_be_shared {
        return call(Expr::Runtime("search::exclusive_closure", types), exprs![search, handling]);
    }
    search.parameters.push((KEPT_HOST.into(), None));
    types.push(Type::INFERRED);
    call(Expr::Runtime("search::shared_closure", types), exprs![kept_host, search, handling])
}

/// Whether the code that is compiled in place for the edge needs no more than a `&` to any local.
fn leaves_locals_alone(b: &Builder<'_>, edge: &Edge) -> bool {
    let node = &b.plan.nodes[edge.node];
    let is_read = |&(code, ty): &(CodeId, TypeId)| {
        b.program.types[ty].passing != Passing::Mutable
            && borrows_nothing_mutably(&b.program.code[code].expression)
    };
    !node.is_lexical
        || matches!(&node.op, Op::Bind { arguments, .. } if arguments.iter().all(is_read))
}

/// A call, a method or a macro might, for all that its tokens show.
fn borrows_nothing_mutably(expression: &syn::Expr) -> bool {
    use syn::Expr::{
        Array, Binary, Cast, Field, Group, Index, Lit, Paren, Path, Range, Reference, Tuple, Unary,
    };

    let parts: Vec<&syn::Expr> = match expression {
        Lit(_) | Path(_) => Vec::new(),
        Paren(inner) => vec![&inner.expr],
        Group(inner) => vec![&inner.expr],
        Cast(cast) => vec![&cast.expr],
        Unary(unary) => vec![&unary.expr],
        Field(field) => vec![&field.base],
        Reference(reference) if reference.mutability.is_none() => vec![&reference.expr],
        Index(index) => vec![&index.expr, &index.index],
        Binary(binary) if is_arithmetic(binary.op) => vec![&binary.left, &binary.right],
        Range(range) => range.start.iter().chain(&range.end).map(|end| &**end).collect_vec(),
        Array(array) => array.elems.iter().collect_vec(),
        Tuple(tuple) => tuple.elems.iter().collect_vec(),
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
