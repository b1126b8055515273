//! `regex-syntax`: two trees with names in common, one of them behind private fields.

use regex_syntax::ast::parse::Parser;
use regex_syntax::ast::{self, Ast, ClassSetItem};
use strew::{Strategy, rules};

mirror!("regex");

rules! {
    use mirror::Mirror;

    query nodes(Ast) -> String { x @ !Ast::Flags(_) => x.to_string() }
    query items(Ast) -> ast::Span { x @ !ClassSetItem::Empty => *x.span() }
    strategy once: Ast {
        innermost({ Alternation(Alternation { asts: [a @ .., x, x, b @ ..] }) => Alternation(Alternation { asts: [..a, x, ..b] }) })
    }
}

#[derive(Default)]
struct Visited(Vec<String>, Vec<ast::Span>);

impl ast::Visitor for Visited {
    type Output = Visited;
    type Err = ();

    fn finish(self) -> Result<Visited, ()> {
        Ok(self)
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), ()> {
        self.0.push(node.to_string());
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), ()> {
        self.1.push(*item.span());
        Ok(())
    }
}

#[test]
fn a_query_reaches_what_the_crates_visitor_does_in_the_same_order() {
    let tree = Parser::new()
        .parse(r"^(?P<a>x|[a-c[^\d]&&[[:alpha:]z]]{2,3}|)+?(?i:\p{Greek}.)*$")
        .unwrap();
    let Visited(all_nodes, all_items) = ast::visit(&tree, Visited::default()).unwrap();
    assert!(all_nodes.len() > 10 && all_items.len() > 5);
    assert_eq!((nodes(&tree).collect(), items(&tree).collect()), (all_nodes, all_items));
}

#[test]
fn equality_leaves_meta_out() {
    let tree = Parser::new().parse("(ab+|ab+|[c]|[c])|d").unwrap();
    assert_eq!(once().apply(tree).unwrap().to_string(), "(ab+|[c])|d");
}

#[test]
fn a_leaf_that_hides_a_sort_is_named() {
    assert_eq!(WARNINGS.lines().count(), 1);
    assert!(
        WARNINGS.contains("`regex_syntax::hir::Hir` could hide the sort `HirKind`"),
        "{WARNINGS}"
    );
}
