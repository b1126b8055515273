//! Spans and other meta.

use strew::{Strategy, rules};

#[derive(Clone, Debug, Default, PartialEq)]
struct Span(u32);

mod in_variants {
    use super::*;

    rules! {
        #[derive(Clone, Debug, PartialEq)]
        enum Expr {
            Zero,
            Num(i64, #[strew(meta)] Span),
            Neg { #[strew(meta)] span: Span, inner: Box<Expr> },
            Sub(Box<Expr>, Box<Expr>, #[strew(meta)] Span),
            Call(Call),
        }
        #[derive(Clone, Debug, PartialEq)]
        struct Call { argument: Box<Expr>, #[strew(meta)] span: Span }

        rule simplify {
            Sub(x, x) => Num(0),
            Sub(Zero, x) => Neg { inner: x },
            Neg { inner: Neg { inner } } => inner,
            Call(Call { argument }) => Sub(argument, Num(1)),
        }
        rule wrap { x => Neg { inner: x } }
    }

    fn num(n: i64, at: u32) -> Box<Expr> {
        Box::new(Expr::Num(n, Span(at)))
    }

    #[test]
    fn the_new_root_has_the_old_roots_span_and_moved_children_keep_theirs() {
        assert_eq!(
            simplify().apply(Expr::Sub(Box::new(Expr::Zero), num(5, 2), Span(1))),
            Ok(Expr::Neg { span: Span(1), inner: num(5, 2) })
        );
        let twice = Expr::Neg {
            span: Span(1),
            inner: Box::new(Expr::Neg { span: Span(2), inner: num(5, 3) }),
        };
        assert_eq!(simplify().apply(twice), Ok(*num(5, 3)));
    }

    #[test]
    fn equality_ignores_spans() {
        assert_eq!(simplify().apply(Expr::Sub(num(5, 2), num(5, 3), Span(1))), Ok(*num(0, 1)));
    }

    #[test]
    fn a_variant_has_the_span_of_the_struct_that_it_wraps() {
        let call = Expr::Call(Call { argument: num(5, 2), span: Span(1) });
        assert_eq!(simplify().apply(call), Ok(Expr::Sub(num(5, 2), num(1, 1), Span(1))));
    }

    #[test]
    fn a_root_without_a_span_gives_the_default() {
        assert_eq!(wrap().apply(*num(5, 2)), Ok(Expr::Neg { span: Span(2), inner: num(5, 2) }));
        assert_eq!(
            wrap().apply(Expr::Zero),
            Ok(Expr::Neg { span: Span(0), inner: Box::new(Expr::Zero) })
        );
    }
}

mod in_a_wrapper {
    use super::*;

    /// Neither `Clone` nor `Default`: no rule here needs them.
    #[derive(Debug, PartialEq)]
    struct Place(u32);

    #[derive(Debug, PartialEq, strew::Sort)]
    struct Expr {
        kind: Kind,
        #[strew(meta)]
        place: Place,
    }

    #[derive(Debug, PartialEq, strew::Sort)]
    enum Kind {
        Num(i64),
        Neg(Box<Expr>),
        Add(Box<Expr>, Box<Expr>),
    }

    rules! {
        use {Expr, Kind};
        pattern Minus(x) = Expr { kind: Neg(x) };

        rule whole: Expr { Add(x, Num(0)) => x, Add(Num(0), x) => Minus(x) }
        rule inner { Neg(Expr { kind: Num(n) }) => Num(-n) }
        strategy simplify: Expr { innermost(whole <+ inner) }
    }

    fn at(place: u32, kind: Kind) -> Box<Expr> {
        Box::new(Expr { kind, place: Place(place) })
    }

    #[test]
    fn patterns_see_through_the_wrapper() {
        assert_eq!(
            whole().apply(*at(1, Kind::Add(at(2, Kind::Num(5)), at(3, Kind::Num(0))))),
            Ok(*at(2, Kind::Num(5)))
        );
        assert_eq!(
            simplify().apply(*at(1, Kind::Add(at(2, Kind::Num(0)), at(3, Kind::Num(5))))),
            Ok(*at(1, Kind::Num(-5)))
        );
    }
}

mod payloads {
    use strew::{Strategy, Term, rules};

    rules! {
        #[derive(Debug, Clone, PartialEq)]
        enum Node { Atom(Atom), Quote(Term<Node>, #[strew(meta)] u16), Bare }
        #[derive(Debug, Clone, PartialEq)]
        enum Atom { Word(Box<Word>), Digit(u8, #[strew(meta)] u16), Again(Box<Node>) }
        #[derive(Debug, Clone, PartialEq)]
        enum Word { Name(Name), Blank }
        #[derive(Debug, Clone, PartialEq)]
        struct Name { text: String, #[strew(meta)] at: u16 }

        rule shown: Node { Node::Atom(Word(Word::Name(Name { text: "a" }))) => Quote(Bare) }
        rule open: Node { x => Quote(x) }
        rule unquote { Quote(x) => x }
        rule requote: Node { x where y = unquote.apply(x) => Quote(Quote(y)) }
    }

    fn name(at: u16) -> Node {
        Node::Atom(Atom::Word(Box::new(Word::Name(Name { text: "a".into(), at }))))
    }

    #[test]
    fn meta_is_found_under_any_number_of_variants() {
        assert_eq!(shown().apply(name(7)), Ok(Node::Quote(Node::Bare.into(), 7)));
        let inputs = [
            (name(7), 7),
            (Node::Atom(Atom::Digit(1, 5)), 5),
            (Node::Atom(Atom::Word(Box::new(Word::Blank))), 0),
            // That is a child, and its meta is its own.
            (Node::Atom(Atom::Again(Box::new(name(7)))), 0),
        ];
        for (input, at) in inputs {
            assert_eq!(open().apply(input.clone()), Ok(Node::Quote(input.into(), at)));
        }
    }

    #[test]
    fn a_clause_that_runs_in_place_leaves_the_roots_meta() {
        let quote = |inner: Node| Node::Quote(inner.into(), 3);
        assert_eq!(requote().apply(quote(name(7))), Ok(quote(quote(name(7)))));
    }
}
