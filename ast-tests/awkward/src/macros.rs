/// Declares a struct with two operands for each name, and an enum of them.
macro_rules! binary {
    ($vis:vis enum $name:ident: $operand:ty { $($variant:ident => $node:ident),+ $(,)? }) => {
        $(binary!(@node $node $operand);)+

        #[derive(Clone, Debug, PartialEq)]
        $vis enum $name { $($variant($node)),+ }
    };
    (@node $node:ident $operand:ty) => {
        #[derive(Clone, Debug, PartialEq)]
        pub struct $node { pub left: $operand, pub right: boxed![$crate::Expr] }
    };
}

macro_rules! boxed {
    [$inner:ty] => { ::std::boxed::Box<$inner> };
}
