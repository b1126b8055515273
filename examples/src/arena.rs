//! An optimizer for straight-line code, on a hash-consed arena.
//!
//! Equal expressions are one node, so a few lines can stand for a tree of 2⁶⁰. Each node is still
//! rewritten only once, and what the rules build is shared in the same way. Arithmetic wraps.

use std::collections::HashMap;
use std::fmt::Write;

use strew::rules;

use crate::lexer::{Lexer, Parsed};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(usize);

/// Each node comes after its operands.
#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    ids: HashMap<Node, Id>,
}

rules! {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    pub enum Node { Num(i64), Input(String), Add(Id, Id), Sub(Id, Id), Mul(Id, Id), Shl(Id, u32) }

    pointer Id -> Node with (graph: &mut Graph) { get(id) => graph.node(*id), new(node) => graph.add(node) }

    rule fold {
        Add(Num(a), Num(b)) => Num(a.wrapping_add(b)),
        Sub(Num(a), Num(b)) => Num(a.wrapping_sub(b)),
        Mul(Num(a), Num(b)) => Num(a.wrapping_mul(b)),
        Add(Add(x, Num(a)), Num(b)) => Add(x, Num(a.wrapping_add(b))),
    }
    rule cancel {
        Add(x, Num(0)) | Add(Num(0), x) | Sub(x, Num(0)) | Mul(x, Num(1)) | Mul(Num(1), x) => x,
        Sub(x, x) => Num(0),
        Mul(_, Num(0)) | Mul(Num(0), _) => Num(0),
        Sub(Add(x, y) | Add(y, x), y) => x,
    }
    rule shift {
        Mul(x, Num(n)) | Mul(Num(n), x) if n.count_ones() == 1 => Shl(x, n.trailing_zeros()),
    }

    #[terminates]
    pub strategy optimize: Id { innermost(fold <+ cancel <+ shift) }
}

impl Graph {
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id.0]
    }

    /// The id of the node, which is added only if no equal one is there.
    pub fn add(&mut self, node: Node) -> Id {
        *self.ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Id(self.nodes.len() - 1)
        })
    }

    /// Reads some `let name = value;`, and then a result.
    pub fn parse(&mut self, text: &str) -> Parsed<Id> {
        let mut parser = Parser { graph: self, names: HashMap::new() };
        Lexer::whole(text, |lexer| {
            while lexer.eat("let") {
                let name: &str = lexer.name("a name")?;
                lexer.expect("=")?;
                let value: Id = parser.sum(lexer)?;
                lexer.expect(";")?;
                parser.names.insert(name.to_owned(), value);
            }
            parser.sum(lexer)
        })
    }

    /// The code for `result`, with a `let` for each operation that it needs.
    pub fn print(&self, result: Id) -> String {
        let mut is_needed: Vec<bool> = vec![false; result.0 + 1];
        is_needed[result.0] = true;
        for index in (0..=result.0).rev() {
            match self.nodes[index] {
                _ if !is_needed[index] => {}
                Node::Add(a, b) | Node::Sub(a, b) | Node::Mul(a, b) => {
                    is_needed[a.0] = true;
                    is_needed[b.0] = true;
                }
                Node::Shl(a, _) => is_needed[a.0] = true,
                Node::Num(_) | Node::Input(_) => {}
            }
        }

        let mut code = String::new();
        let mut names: Vec<String> = Vec::new();
        let mut lines: usize = 0;
        for (node, is_needed) in self.nodes.iter().zip(is_needed) {
            let value: String = match node {
                _ if !is_needed => String::new(),
                Node::Num(number) => number.to_string(),
                Node::Input(name) => name.clone(),
                Node::Add(a, b) => format!("{} + {}", names[a.0], names[b.0]),
                Node::Sub(a, b) => format!("{} - {}", names[a.0], names[b.0]),
                Node::Mul(a, b) => format!("{} * {}", names[a.0], names[b.0]),
                Node::Shl(a, bits) => format!("{} << {bits}", names[a.0]),
            };
            if !is_needed || matches!(node, Node::Num(_) | Node::Input(_)) {
                names.push(value);
                continue;
            }
            lines += 1;
            // No name in the input has a `%`.
            writeln!(code, "let %{lines} = {value};").ok();
            names.push(format!("%{lines}"));
        }
        code + &names[result.0]
    }
}

struct Parser<'g> {
    graph: &'g mut Graph,
    names: HashMap<String, Id>,
}

impl Parser<'_> {
    fn sum(&mut self, lexer: &mut Lexer<'_>) -> Parsed<Id> {
        let mut sum: Id = self.product(lexer)?;
        loop {
            let operator: fn(Id, Id) -> Node = if lexer.eat("+") {
                Node::Add
            } else if lexer.eat("-") {
                Node::Sub
            } else {
                return Ok(sum);
            };
            let operand: Id = self.product(lexer)?;
            sum = self.graph.add(operator(sum, operand));
        }
    }

    fn product(&mut self, lexer: &mut Lexer<'_>) -> Parsed<Id> {
        let mut product: Id = self.operand(lexer)?;
        while lexer.eat("*") {
            let operand: Id = self.operand(lexer)?;
            product = self.graph.add(Node::Mul(product, operand));
        }
        Ok(product)
    }

    fn operand(&mut self, lexer: &mut Lexer<'_>) -> Parsed<Id> {
        if let Some(number) = lexer.integer()? {
            return Ok(self.graph.add(Node::Num(number)));
        }
        if lexer.eat("(") {
            let inner: Id = lexer.nested(|lexer| self.sum(lexer))?;
            return lexer.expect(")").map(|()| inner);
        }
        let name: &str = lexer.name("a number, a name or `(`")?;
        Ok(match self.names.get(name) {
            Some(&id) => id,
            None => self.graph.add(Node::Input(name.to_owned())),
        })
    }
}
