//! `lang-c`: the 2015 edition, and a generic `Node<T>` around everything.

use lang_c::ast::{Expression, TranslationUnit};
use lang_c::driver::{Config, parse_preprocessed};
use lang_c::span::Span;
use lang_c::visit::{self, Visit};
use strew::{Strategy, rules};

use crate::addresses;

mirror!("c");

rules! {
    use mirror::Mirror;

    query expressions(TranslationUnit) -> &Expression { x @ !Expression::Statement(_) => x }
    strategy unplus: TranslationUnit {
        bottomup(try({
            UnaryOperator(Node { node: UnaryOperatorExpression { operator: Node { node: Plus }, operand: Node { node: x } } }) => x,
        }))
    }
}

struct Visited<'t>(Vec<&'t Expression>);

impl<'t> Visit<'t> for Visited<'t> {
    fn visit_expression(&mut self, expression: &'t Expression, span: &'t Span) {
        self.0.push(expression);
        visit::visit_expression(self, expression, span);
    }
}

fn unit() -> TranslationUnit {
    let source = "
        enum e { A = +1 }; struct s { int b : +2; int c[+3]; } v = { .b = +4, .c = { [+0] = +5 } };
        int f(int n, char *p[]) {
            for (int i = +n; i < sizeof(int[+6]); i++) switch (+i) { case +7: return (long) p[+i][0]; }
            do n -= f(+n, 0) ? +8 : v.b; while (+n);
        }";
    parse_preprocessed(&Config::default(), source.to_owned()).unwrap().unit
}

#[test]
fn a_query_reaches_what_the_crates_visitor_does() {
    assert_eq!(WARNINGS, "");
    let (unit, mut visited) = (unit(), Visited(Vec::new()));
    visited.visit_translation_unit(&unit);
    assert_eq!(addresses(expressions(&unit)), addresses(visited.0));
}

#[test]
fn a_traversal_goes_through_each_use_of_the_generic_node() {
    let (before, after) = (unit(), unplus().apply(unit()).unwrap());
    assert_eq!(expressions(&before).count() - expressions(&after).count(), 14);
}
