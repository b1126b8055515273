//! Fixes six kinds of needless code in a Rust file, on `syn`'s own types.
//!
//! The fixes hold whatever the types are. Code with an attribute is left alone, since that may be a
//! `cfg`, and so are the arguments of macros, which `syn` does not parse.

mod mirror;
mod parse;

use strew::rules;

pub use self::parse::parse;

rules! {
    use mirror::Rust;

    pattern Truth(value) = Lit(ExprLit { attrs: [], lit: Bool(LitBool { value, .. }) });
    pattern Only(x) = Block { stmts: [Stmt::Expr(x, None)], .. };
    pattern Braced(block) = Expr::Block(ExprBlock { attrs: [], label: None, block });
    pattern Both(left, sign, right) =
        Expr::Binary(ExprBinary { attrs: [], left, op: And(sign), right });
    pattern Returns(expr) = Stmt::Expr(Return(ExprReturn { attrs: [], expr, .. }), _);
    pattern When(cond, then_branch, else_branch) =
        If(ExprIf { attrs: [], cond, then_branch, else_branch, .. });

    /// `if c { true } else { false }` is `c`, and the other way round it is `!c`.
    rule needless_bool: Expr {
        When(c, Only(Truth(true)), Some((_, Braced(Only(Truth(false)))))) if !has_let(c) => c,
        When(c, Only(Truth(false)), Some((_, Braced(Only(Truth(true)))))) if !has_let(c)
            => Unary(ExprUnary { attrs: [], op: Not(Default::default()), expr: c }),
    }

    /// `if a { if b { .. } }` is `if a && b { .. }`.
    rule collapsible_if: ExprIf {
        ExprIf { attrs, if_token, cond: a, then_branch: Only(inner), else_branch: None }
            where When(b, then_branch, None) = inner
            if !has_let(a) && !has_let(b)
            where cond = Both(a, Default::default(), b)
            => ExprIf { attrs, if_token, cond, then_branch, else_branch: None },
    }

    /// `else { if .. }` is `else if ..`.
    rule collapsible_else: ExprIf {
        ExprIf {
            attrs, if_token, cond, then_branch,
            else_branch: Some((word, Braced(Only(inner @ When(_, _, _))))),
        }
            => ExprIf { attrs, if_token, cond, then_branch, else_branch: Some((word, inner)) },
    }

    /// `Point { x: x }` is `Point { x }`.
    rule redundant_name: FieldValue {
        FieldValue {
            attrs, member: Named(name), colon_token: Some(_),
            expr: expr @ Path(ExprPath { attrs: [], qself: None, path }),
        }
            if path.is_ident(name)
            => FieldValue { attrs, member: Named(name), colon_token: None, expr },
    }

    /// A function that ends in `return x;` ends in `x`, and one that ends in `return;` just ends.
    rule last_return: Block {
        Block { brace_token, stmts: [rest @ .., Returns(Some(x))] }
            => Block { brace_token, stmts: [..rest, Stmt::Expr(x, None)] },
        Block { brace_token, stmts: [rest @ .., last, Returns(None)] }
            where Local(_) | Stmt::Expr(_, Some(_)) = last
            => Block { brace_token, stmts: [..rest, last] },
    }
    strategy needless_return {
        ItemFn { block: last_return, .. } <+ ImplItemFn { block: last_return, .. }
    }

    pub strategy tidy: File {
        innermost(
            needless_bool <+ collapsible_if <+ collapsible_else <+ redundant_name <+ needless_return
        )
    }
}

/// Whether the condition is an `if let`, or a chain with one.
fn has_let(mut condition: &syn::Expr) -> bool {
    while let syn::Expr::Binary(chain) = condition {
        if let syn::Expr::Let(_) = *chain.right {
            return true;
        }
        condition = &chain.left;
    }
    matches!(condition, syn::Expr::Let(_))
}
