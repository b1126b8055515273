//! Arms that cover their own sort still fail on the others, so what follows them is not dead.

use strew::{Strategy, rules};

rules! {
    #![strew(deny(unreachable))]

    #[derive(Debug, Clone, PartialEq)]
    enum Expr { Num(i64), Block(Box<Stmt>) }
    #[derive(Debug, Clone, PartialEq)]
    enum Stmt { Skip, Stop }

    strategy pass: Expr {
        bottomup({ x @ (Num(_) | Block(_)) where y = id.apply(x) => y } <+ { Skip => Stop })
    }
}

#[test]
fn a_later_option_takes_the_sorts_that_an_earlier_one_is_not_about() {
    let block = |statement| Expr::Block(Box::new(statement));
    assert_eq!(pass().apply(block(Stmt::Skip)), Ok(block(Stmt::Stop)));
    assert_eq!(pass().apply(Expr::Num(1)), Ok(Expr::Num(1)));
}
