//! `extern` mirrors of other crates' types.

use quote::ToTokens;
use strew::{Strategy, rules, strategy};
use strew_ui_tests::foreign::{Link, Markup};

rules! {
    pub ruleset Markups;

    extern enum strew_ui_tests::foreign::Markup { Text(String), Bold(Box<Self>), Row { cells: Vec<Markup>, #[strew(meta)] .. }, Link(Link), Break, .. }
    extern struct strew_ui_tests::foreign::Link { label: Box<Markup>, target: String, #[strew(meta)] .. }

    pub rule tidy {
        Bold(Bold(x)) => Bold(x),
        Row { cells: [pre @ .., x, x, post @ ..] } => Row { cells: [..pre, x, ..post] },
        Link(Link { label, target: "" }) => label,
        Link(Link { label: Break, target }) => Link(Link { label: Text(target.clone()), target }),
    }
}

fn bold(inner: Markup) -> Markup {
    Markup::Bold(Box::new(inner))
}

#[test]
fn fields_left_out_stay_with_their_node() {
    let row = |cells| Markup::Row { cells, id: 7 };
    let input = row(vec![
        bold(bold(Markup::Link(Link::new(Markup::Break, "home", 3)))),
        Markup::Link(Link::new(Markup::Rule(1), "", 4)),
        Markup::Rule(1),
        Markup::Rule(2),
    ]);
    let expected = row(vec![
        bold(Markup::Link(Link::new(Markup::Text("home".into()), "home", 3))),
        Markup::Rule(1),
        Markup::Rule(2),
    ]);
    assert_eq!(
        strategy!(use Markups; Markup: innermost(tidy)).apply(input.clone()),
        Ok(expected.clone())
    );
    assert_eq!(
        strategy!(use Markups; Markup: innermost(tidy); not(Break)).apply(input),
        Ok(expected)
    );
}

mod over_syn {
    use syn::punctuated::Punctuated;
    use syn::{Attribute, BinOp, Lit, UnOp, token};

    strew::rules! {
        #![strew(allow(hidden_fields))]
        extern enum syn::Expr { Array(ExprArray), Binary(ExprBinary), Call(ExprCall), Lit(ExprLit), Paren(ExprParen), Unary(ExprUnary), .. }
        extern struct syn::ExprArray { #[strew(each)] elems: Punctuated<Expr, token::Comma>, .. }
        extern struct syn::ExprBinary { left: Box<Expr>, op: BinOp, right: Box<Expr>, .. }
        extern struct syn::ExprCall { func: Box<Expr>, #[strew(each)] args: Punctuated<Expr, token::Comma>, .. }
        extern struct syn::ExprLit { #[strew(meta)] attrs: Vec<Attribute>, lit: Lit }
        extern struct syn::ExprParen { expr: Box<Expr>, .. }
        extern struct syn::ExprUnary { op: UnOp, expr: Box<Expr>, .. }

        pattern Int(n) = Lit(ExprLit { lit: Lit::Int(n) });
        pattern Not(x) = Unary(ExprUnary { op: UnOp::Not(_), expr: x });

        rule simplify {
            Not(Not(x)) => x,
            Paren(ExprParen { expr: x @ (Lit(_) | Paren(_) | Call(_)) }) => x,
            Binary(ExprBinary { left: x, op: BinOp::And(_) | BinOp::Or(_), right: x }) => x,
            Binary(ExprBinary { left: Int(a), op: BinOp::Add(_), right: Int(b) })
                if let (Ok(x), Ok(y)) = (a.base10_parse::<u32>(), b.base10_parse::<u32>())
                => Int(syn::LitInt::new(&(u64::from(x) + u64::from(y)).to_string(), a.span())),
        }
        pub strategy tidy: Expr { innermost(simplify) }
    }
}

#[test]
fn a_pass_over_syn() {
    let input: syn::Expr =
        syn::parse_quote!(f((1 + 2) + 3, [!!(g(x)), a.b || a.b, a || b,], |y| 1 + 1));
    let expected: syn::Expr = syn::parse_quote!(f(6, [g(x), a.b, a || b,], |y| 1 + 1));
    assert_eq!(
        over_syn::tidy().apply(input).unwrap().to_token_stream().to_string(),
        expected.to_token_stream().to_string()
    );
}

mod with_drop {
    use std::rc::Rc;

    use strew::Strategy;

    mod host {
        #[derive(Debug, Clone, PartialEq)]
        pub enum Doc {
            Word(String),
            Scope(Scope),
        }

        #[derive(Debug, Clone, PartialEq)]
        pub struct Scope {
            pub token: std::rc::Rc<()>,
            pub body: Box<Doc>,
        }

        impl Drop for Scope {
            fn drop(&mut self) {}
        }
    }
    use host::{Doc, Scope};

    strew::rules! {
        extern enum host::Doc { Word(String), Scope(Scope) }
        extern struct host::Scope { body: Box<Doc>, .. }
        strategy unscope: Doc { bottomup(try({ Doc::Scope(Scope { body }) => body })) }
    }

    #[test]
    fn the_fields_left_out_of_a_type_with_drop_are_freed() {
        let token = Rc::new(());
        let scope = |body| Doc::Scope(Scope { token: token.clone(), body: Box::new(body) });
        let word = Doc::Word("w".into());
        assert_eq!(unscope().apply(scope(scope(word.clone()))), Ok(word));
        assert_eq!(Rc::strong_count(&token), 1);
    }
}

#[allow(dead_code, reason = "only their number counts")]
mod many_private_types {
    use strew::{Strategy, rules};

    macro_rules! mirrored {
        ($($name:ident)*) => {
            $(#[derive(Debug, PartialEq)] struct $name(u8);)*
            rules! { pub ruleset Many; $(extern struct $name(u8);)* }
        };
    }
    mirrored! {
        S0 S1 S2 S3 S4 S5 S6 S7 S8 S9 S10 S11 S12 S13 S14 S15 S16 S17 S18 S19 S20 S21 S22 S23
        S24 S25 S26 S27 S28 S29 S30 S31 S32 S33 S34 S35 S36 S37 S38 S39 S40 S41 S42 S43 S44 S45
        S46 S47 S48 S49
    }

    rules! {
        use Many;
        rule next { S49(n) => S49(n + 1) }
    }

    #[test]
    fn need_no_visibility() {
        assert_eq!(next().apply(S49(1)), Ok(S49(2)));
    }
}
