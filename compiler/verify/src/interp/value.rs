//! Terms of any signature.

use std::rc::Rc;

use crate::collect::CollectVec;
use crate::ir::{Axioms, ConstructorId, LeafKind, Program, Shape, Style};
use crate::limits;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Node(Rc<Node>),
    Integer(i128),
    Float(f64),
    Bool(bool),
    Char(char),
    Text(String),
    Option(Option<Box<Value>>),
    Tuple(Vec<Value>),
    List(Vec<Value>),
}

#[derive(Debug, PartialEq)]
pub struct Node {
    constructor: ConstructorId,
    /// Meta included.
    fields: Vec<Value>,
    size: usize,
}

impl Drop for Node {
    fn drop(&mut self) {
        let fields = std::mem::take(&mut self.fields);
        limits::deeper(|| drop(fields));
    }
}

impl Value {
    pub fn node(constructor: ConstructorId, fields: Vec<Value>) -> Value {
        let size = fields.iter().map(Value::size).fold(1, usize::saturating_add);
        Value::Node(Rc::new(Node { constructor, fields, size }))
    }

    pub fn constructor(&self) -> Option<ConstructorId> {
        match self {
            Value::Node(node) => Some(node.constructor),
            _ => None,
        }
    }

    /// A node's fields, or a container's items.
    pub fn parts(&self) -> &[Value] {
        match self {
            Value::Node(node) => &node.fields,
            Value::Option(Some(item)) => std::slice::from_ref(item),
            Value::Tuple(items) | Value::List(items) => items,
            _ => &[],
        }
    }

    /// The number of nodes and list items, counting shared ones each time.
    pub fn size(&self) -> usize {
        match self {
            Value::Node(node) => node.size,
            Value::List(items) => {
                items.iter().map(|item| item.size().max(1)).fold(0, usize::saturating_add)
            }
            other => other.parts().iter().map(Value::size).fold(0, usize::saturating_add),
        }
    }

    /// A node's children, left to right, each with the index of its field.
    pub fn children(&self, program: &Program) -> Vec<(usize, Value)> {
        let mut children: Vec<(usize, Value)> = Vec::new();
        self.map_children(program, &mut |field, child| {
            children.push((field, child.clone()));
            child.clone()
        });
        children
    }

    pub fn with_children(
        &self,
        program: &Program,
        mut children: impl Iterator<Item = Value>,
    ) -> Value {
        self.map_children(program, &mut |_, old| children.next().unwrap_or_else(|| old.clone()))
    }

    /// Converts the outermost terms in a value of this shape, left to right.
    pub fn map_terms(&self, shape: &Shape, convert: &mut dyn FnMut(&Value) -> Value) -> Value {
        match shape.core() {
            Shape::Sort(_) => convert(self),
            Shape::Leaf(_) => self.clone(),
            other => self.with_parts(
                self.parts()
                    .iter()
                    .zip(other.parts().iter().cycle())
                    .map(|(part, shape)| part.map_terms(shape, convert))
                    .collect_vec(),
            ),
        }
    }

    pub fn with_parts(&self, mut parts: Vec<Value>) -> Value {
        match self {
            Value::Node(node) => Value::node(node.constructor, parts),
            Value::Option(_) => Value::Option(parts.pop().map(Box::new)),
            Value::Tuple(_) => Value::Tuple(parts),
            Value::List(_) => Value::List(parts),
            leaf => leaf.clone(),
        }
    }

    fn map_children(
        &self,
        program: &Program,
        convert: &mut dyn FnMut(usize, &Value) -> Value,
    ) -> Value {
        let Some(id) = self.constructor() else { return self.clone() };
        let fields = self.parts().iter().zip(&program.constructors[id].fields).enumerate();
        Value::node(
            id,
            fields
                .map(|(index, (value, field))| {
                    value.map_terms(&field.shape, &mut |child| convert(index, child))
                })
                .collect_vec(),
        )
    }

    /// The subterms that are reached through the `ac` constructor alone, and do not have it.
    pub fn operands(&self, program: &Program, id: ConstructorId) -> Vec<Value> {
        let mut operands: Vec<Value> = Vec::new();
        let mut pending = vec![self.clone()];
        while let Some(next) = pending.pop() {
            if next.constructor() == Some(id) {
                pending.extend(next.children(program).into_iter().rev().map(|(_, child)| child));
            } else {
                operands.push(next);
            }
        }
        operands
    }

    /// What a node with axioms is compared by, in any order.
    fn unordered(&self, program: &Program, id: ConstructorId) -> Option<Vec<Value>> {
        Some(match program.constructors[id].axioms? {
            Axioms::Ac => self.operands(program, id),
            Axioms::Comm => program.constructors[id]
                .visible_fields()
                .map(|(index, _)| self.parts()[index].clone())
                .collect_vec(),
        })
    }

    /// Equality modulo the axioms: meta is ignored, and floats go by their bits.
    pub fn is_same(&self, other: &Value, program: &Program) -> bool {
        if let Some(id) = self.constructor().filter(|&id| other.constructor() == Some(id))
            && let (Some(own), Some(mut others)) =
                (self.unordered(program, id), other.unordered(program, id))
        {
            let mut pair_off = |own: &Value| {
                let place =
                    others.iter().position(|other| limits::deeper(|| own.is_same(other, program)));
                place.map(|place| others.remove(place)).is_some()
            };
            return own.iter().all(&mut pair_off) && others.is_empty();
        }
        let left = self.parts();
        let right = other.parts();
        match (self, other) {
            (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits(),
            (Value::Node(a), Value::Node(b)) => {
                let mut visible = program.constructors[a.constructor].visible_fields();
                a.constructor == b.constructor
                    && visible.all(|(index, _)| {
                        limits::deeper(|| left[index].is_same(&right[index], program))
                    })
            }
            _ if left.is_empty() => self == other,
            _ => {
                left.len() == right.len()
                    && left.iter().zip(right).all(|(a, b)| a.is_same(b, program))
            }
        }
    }

    /// What `Default` gives for a meta field of this shape.
    pub fn default_meta(shape: &Shape) -> Value {
        match shape {
            Shape::Leaf(leaf) if LeafKind::of(&leaf.name) == LeafKind::Integer => Value::Integer(0),
            // No rule can look at meta, so any value serves for a type that is not understood.
            _ => Value::Tuple(Vec::new()),
        }
    }

    /// The notation of `#[strew(text)]` or, `with_meta`, of a derived `Debug`.
    pub fn to_text(&self, program: &Program, with_meta: bool) -> String {
        let mut text = String::new();
        self.write(program, with_meta, &mut text);
        text
    }

    fn write(&self, program: &Program, with_meta: bool, out: &mut String) {
        let mut parts: Vec<(Option<&proc_macro2::Ident>, &Value)> =
            self.parts().iter().map(|part| (None, part)).collect_vec();
        let (open, close) = match self {
            Value::Integer(value) => return out.push_str(&format!("{value}")),
            Value::Float(value) => return out.push_str(&format!("{value:?}")),
            Value::Bool(value) => return out.push_str(&format!("{value}")),
            Value::Char(value) => return out.push_str(&format!("{value:?}")),
            Value::Text(value) => return out.push_str(&format!("{value:?}")),
            Value::Option(None) => ("None", ""),
            Value::Option(Some(_)) => ("Some(", ")"),
            Value::Tuple(items) => ("(", if items.len() == 1 { ",)" } else { ")" }),
            Value::List(_) => ("[", "]"),
            Value::Node(node) => {
                let constructor = &program.constructors[node.constructor];
                if program.is_root(constructor.sort) {
                    return node.fields[0].write(program, with_meta, out);
                }
                let shown = constructor
                    .fields
                    .iter()
                    .zip(&node.fields)
                    .filter(|(field, _)| with_meta || !field.is_meta);
                parts = shown.map(|(field, value)| (field.name.as_ref(), value)).collect_vec();
                out.push_str(&constructor.name.to_string());
                match constructor.style {
                    _ if parts.is_empty() => ("", ""),
                    Style::Named => (" { ", " }"),
                    Style::Tuple | Style::Unit => ("(", ")"),
                }
            }
        };
        out.push_str(open);
        for (index, (name, part)) in parts.into_iter().enumerate() {
            out.push_str(if index == 0 { "" } else { ", " });
            out.extend(name.map(|name| format!("{name}: ")));
            limits::deeper(|| part.write(program, with_meta, out));
        }
        out.push_str(close);
    }
}
