//! The symbols of an exported system, and which of them make the values of each shape.

use syn::ext::IdentExt;

use crate::collect::CollectVec;
use crate::hashed;
use crate::interp::{self, Value};
use crate::ir::{
    Arm, Code, ConstructorId, FunctionId, Id, LeafKind, ListKind, Pattern, Program, Shape, SortId,
    SortPath, Template,
};
use crate::limits;
use crate::sorted::Set;
use crate::trs::{Symbol, SymbolId, System, Term};

/// What a symbol stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Role {
    Constructor(ConstructorId),
    /// The variants that a mirror leaves out.
    OtherVariant(SortId),
    /// A constructor or function that is the same for all shapes.
    Fixed(String),
    Function(FunctionId),
    Equal(Shape),
    Any(Shape),
}

pub struct Vocabulary {
    pub system: System,
    symbols: hashed::Map<Role, SymbolId>,
    /// How many symbols have asked for each name.
    names: hashed::Map<String, usize>,
    /// The names of the literals that the program mentions. All other leaves are `other`.
    literals: Set<String>,
}

/// The shape without what makes no difference to its values.
pub fn canonical(shape: &Shape) -> Shape {
    match shape.core() {
        Shape::List(kind, item) if kind.has_keys() => Shape::List(*kind, Box::new(canonical(item))),
        Shape::List(_, item) => Shape::List(ListKind::VEC, Box::new(canonical(item))),
        Shape::Option(item) => Shape::Option(Box::new(canonical(item))),
        Shape::Tuple(items) => Shape::Tuple(items.iter().map(canonical).collect_vec()),
        other => other.clone(),
    }
}

/// How the names of a leaf's literals start, if it is one whose literals are told apart.
fn prefix(shape: &Shape) -> Option<&'static str> {
    match shape.core() {
        Shape::Leaf(leaf) => match leaf.kind {
            LeafKind::Integer => Some("int_"),
            LeafKind::Char => Some("char_"),
            LeafKind::Text => Some("text_"),
            _ => None,
        },
        _ => None,
    }
}

pub fn is_bool(shape: &Shape) -> bool {
    matches!(shape.core(), Shape::Leaf(leaf) if leaf.kind == LeafKind::Bool)
}

/// Whether all values of this leaf look alike to the system.
pub fn is_opaque(shape: &Shape) -> bool {
    matches!(shape.core(), Shape::Leaf(_)) && prefix(shape).is_none() && !is_bool(shape)
}

fn literal_name(value: &Value) -> Option<String> {
    match value {
        Value::Integer(value) => Some(format!("int_{value}")),
        Value::Char(value) => Some(format!("char_{value}")),
        Value::Text(value) => Some(format!("text_{value}")),
        _ => None,
    }
}

/// The value of Rust code that is just a literal.
pub fn literal_of(code: &Code) -> Option<Value> {
    let unsigned = match &code.expression {
        syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), expr, .. }) => expr,
        other => other,
    };
    let tokens = quote::ToTokens::to_token_stream(&code.expression);
    matches!(unsigned, syn::Expr::Lit(_)).then(|| interp::literal(&tokens).ok())?
}

fn add_literals(program: &Program, arm: &Arm, literals: &mut Set<String>) {
    let mut add = |value: Option<Value>| literals.extend(value.as_ref().and_then(literal_name));
    for pattern in arm.patterns() {
        pattern.for_each(&mut |part| {
            if let Pattern::Literal(literal) = part {
                add(interp::literal(&literal.tokens).ok());
            }
        });
    }
    for value in arm.values() {
        value.template.for_each(&mut |part| {
            if let Template::Rust(code, _) = part {
                add(literal_of(&program.code[*code]));
            }
        });
    }
}

impl Vocabulary {
    pub fn new(program: &Program) -> Vocabulary {
        let mut literals: Set<String> = Set::new();
        for function in program.functions.values() {
            for arm in &function.arms {
                add_literals(program, arm, &mut literals);
            }
        }
        Vocabulary {
            system: System::default(),
            symbols: hashed::Map::default(),
            names: hashed::Map::default(),
            literals,
        }
    }

    /// A new symbol, with a number after its name if that is taken.
    pub fn fresh(&mut self, stem: &str, arity: usize) -> SymbolId {
        let mut name = stem.to_owned();
        let mut count = self.names.get(&name).copied().unwrap_or(0);
        while self.names.get(&name).is_some() {
            count += 1;
            name = format!("{stem}_{count}");
        }
        self.names.insert(stem.to_owned(), count);
        self.names.insert(name.clone(), 1);
        self.system.symbols.push(Symbol { name, arity })
    }

    /// The symbol for `role`, and whether it is new.
    pub fn symbol(&mut self, role: Role, name: &str, arity: usize) -> (SymbolId, bool) {
        if let Some(&known) = self.symbols.get(&role) {
            return (known, false);
        }
        let symbol = self.fresh(name, arity);
        self.symbols.insert(role, symbol);
        (symbol, true)
    }

    fn fixed_symbol(&mut self, name: &str, arity: usize) -> SymbolId {
        self.symbol(Role::Fixed(name.to_owned()), name, arity).0
    }

    pub fn fixed(&mut self, name: &str, arguments: Vec<Term>) -> Term {
        Term::apply(self.fixed_symbol(name, arguments.len()), arguments)
    }

    pub fn truth(&mut self, value: bool) -> Term {
        self.fixed(&value.to_string(), Vec::new())
    }

    pub fn tuple(&mut self, items: Vec<Term>) -> Term {
        self.fixed(&format!("tuple{}", items.len()), items)
    }

    pub fn option(&mut self, item: Option<Term>) -> Term {
        self.fixed(if item.is_some() { "some" } else { "none" }, item.into_iter().collect_vec())
    }

    pub fn nil(&mut self) -> Term {
        self.fixed("nil", Vec::new())
    }

    pub fn cons(&mut self, first: Term, rest: Term) -> Term {
        self.fixed("cons", vec![first, rest])
    }

    /// Marks a successful attempt until its rule is finished. It is no symbol of the system.
    pub fn success(&self) -> SymbolId {
        SymbolId::from_index(usize::MAX)
    }

    pub fn constructor(&mut self, program: &Program, id: ConstructorId) -> SymbolId {
        let constructor = &program.constructors[id];
        let sort = &program.sorts[constructor.sort];
        match sort.rust.path {
            SortPath::Attempt(_) if sort.constructors[0] == id => self.success(),
            SortPath::Attempt(_) => self.fixed_symbol("bot", 1),
            _ => {
                self.symbol(
                    Role::Constructor(id),
                    &constructor.name.unraw().to_string(),
                    constructor.visible_fields().count(),
                )
                .0
            }
        }
    }

    /// The constant for a literal, if the system tells it from other values of the shape.
    pub fn literal(&mut self, shape: &Shape, value: &Value) -> Option<Term> {
        if let Value::Bool(value) = value {
            return is_bool(shape).then(|| self.truth(*value));
        }
        let name = literal_name(value).filter(|name| self.literals.contains(name))?;
        name.starts_with(prefix(shape)?).then(|| self.fixed(&name, Vec::new()))
    }

    pub fn other_leaf(&mut self) -> SymbolId {
        self.fixed_symbol("other", 0)
    }

    pub fn other_variant(&mut self, program: &Program, sort: SortId) -> SymbolId {
        self.symbol(
            Role::OtherVariant(sort),
            &format!("other_{}", program.sorts[sort].name.unraw()),
            0,
        )
        .0
    }

    /// The constructors of a shape, each with the shapes of its arguments.
    pub fn signature(&mut self, program: &Program, shape: &Shape) -> Vec<(SymbolId, Vec<Shape>)> {
        let fixed: Vec<(String, Vec<Shape>)> = match shape.core() {
            &Shape::Sort(sort) => {
                let mut signature: Vec<(SymbolId, Vec<Shape>)> = Vec::new();
                for (id, constructor) in program.constructors_of(sort) {
                    let shapes =
                        constructor.visible_fields().map(|(_, field)| canonical(&field.shape));
                    signature.push((self.constructor(program, id), shapes.collect_vec()));
                }
                let has_others = program.sorts[sort].has_other_variants;
                signature
                    .extend(has_others.then(|| (self.other_variant(program, sort), Vec::new())));
                return signature;
            }
            Shape::List(_, item) => {
                vec![
                    ("nil".into(), Vec::new()),
                    ("cons".into(), vec![canonical(item), canonical(shape)]),
                ]
            }
            Shape::Option(item) => {
                vec![("none".into(), Vec::new()), ("some".into(), vec![canonical(item)])]
            }
            Shape::Tuple(items) => {
                vec![(format!("tuple{}", items.len()), items.iter().map(canonical).collect_vec())]
            }
            leaf => {
                // An opaque type may be an alias of any other.
                let start = prefix(leaf).or(is_opaque(leaf).then_some(""));
                let mut names: Vec<&str> = Vec::new();
                for name in &self.literals {
                    if start.is_some_and(|start| name.starts_with(start)) {
                        names.push(name);
                    }
                }
                if prefix(leaf).is_none() {
                    names.extend_from_slice(&["true", "false"]);
                }
                if start.is_some() {
                    names.push("other");
                }
                let mut constants: Vec<(String, Vec<Shape>)> = Vec::new();
                for name in names {
                    constants.push((name.to_owned(), Vec::new()));
                }
                constants
            }
        };
        let mut signature: Vec<(SymbolId, Vec<Shape>)> = Vec::new();
        for (name, shapes) in fixed {
            signature.push((self.fixed_symbol(&name, shapes.len()), shapes));
        }
        signature
    }

    pub fn value(&mut self, program: &Program, shape: &Shape, value: &Value) -> Term {
        let mut convert =
            |shape: &Shape, value: &Value| limits::deeper(|| self.value(program, shape, value));
        let parts = value.parts();
        if let Some(id) = value.constructor() {
            let fields = program.constructors[id].visible_fields();
            let fields =
                fields.map(|(index, field)| convert(&field.shape, &parts[index])).collect_vec();
            return Term::apply(self.constructor(program, id), fields);
        }
        let shapes = shape.core().parts().iter().cycle();
        let mut items: Vec<Term> =
            shapes.zip(parts).map(|(shape, part)| convert(shape, part)).collect_vec();
        match shape.core() {
            Shape::Tuple(_) => self.tuple(items),
            Shape::Option(_) => self.option(items.pop()),
            Shape::List(..) => {
                items.into_iter().rfold(self.nil(), |rest, item| self.cons(item, rest))
            }
            leaf => self
                .literal(leaf, value)
                .unwrap_or_else(|| Term::apply(self.other_leaf(), Vec::new())),
        }
    }
}
