#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(all(feature = "loops", not(feature = "jumps")), non_exhaustive)]
pub enum Statement {
    Let { r#type: Option<Kind>, pattern: pattern::Kind, value: Located<Expr> },
    #[cfg(feature = "loops")]
    Loop(Body),
    #[cfg(feature = "jumps")]
    Jump(Expr),
    #[non_exhaustive]
    Print(Expr),
    #[deprecated]
    Old(#[cfg(any())] u8, Expr),
    Guarded(Guarded),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Guarded {
    pub open: Expr,
    closed: Option<Expr>,
}

impl Statement {
    pub fn print(value: Expr) -> Statement {
        Statement::Print(value)
    }

    pub fn guarded(open: Expr, closed: Option<Expr>) -> Statement {
        Statement::Guarded(Guarded { open, closed })
    }
}
