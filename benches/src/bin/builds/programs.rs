//! The programs whose builds are timed.

pub const SERDE_USER: &str = "
    #[derive(serde::Serialize, serde::Deserialize)]
    pub enum Expr { Num(i64), Add(Box<Expr>, Box<Expr>) }
    fn main() {}";

const SORT: &str = "
    #[derive(Debug, Clone, PartialEq)]
    pub enum Expr { Num(i64), Neg(Term<Expr>), Add(Term<Expr>, Term<Expr>), Mul(Term<Expr>, Term<Expr>) }";

/// `innermost` of one rule, all of whose arms can apply.
#[derive(Clone, Copy, Default)]
pub struct Program {
    pub arms: usize,
    /// What stands at the top of the block.
    pub options: &'static str,
    /// What stands before the strategy.
    pub attribute: &'static str,
    /// The number that the first arm builds, which an edit changes.
    pub constant: usize,
}

impl Program {
    pub fn source(self) -> String {
        let Program { arms, options, attribute, constant } = self;
        let arm = |index: usize| match index % 4 {
            0 if index == 0 => format!("Add(Num(0), Neg(x)) => Mul(x, Num({constant})),\n"),
            0 => format!("Add(Num({index}), Neg(x)) => Mul(x, Num({index})),\n"),
            1 => format!("Mul(Neg(x), Num({index})) => Neg(x),\n"),
            2 => format!("Add(Mul(x, y), Num({index})) => Add(y, x),\n"),
            _ => format!("Neg(Add(Num({index}), x)) => x,\n"),
        };
        let arms: String = (0..arms).map(arm).collect();
        format!(
            "use strew::{{Strategy, Term}};
            strew::rules! {{
                {options} {SORT}
                rule step {{ {arms} }}
                {attribute} strategy simplify: Expr {{ innermost(step) }}
            }}
            fn main() {{ println!(\"{{:?}}\", simplify().apply(std::hint::black_box(Expr::Num(1)))); }}"
        )
    }
}

/// The README's example that stands alone, with the statements after its block as `main`.
pub fn readme_example() -> Option<String> {
    let (_, rest) = include_str!("../../../../README.md").split_once("```rust\n")?;
    let (example, _) = rest.split_once("```")?;
    let (items, statements) = example.split_once("\n}\n")?;
    Some(format!("{items}\n}}\nfn main() {{ {statements} }}"))
}
