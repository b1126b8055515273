use super::Expr as Constant;

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Any,
    Equal(Constant),
    Default(Default),
}

/// As a sort of this name, it would hide the trait.
#[derive(Clone, Debug, PartialEq)]
pub struct Default(pub Constant);
