//! Random terms, and their conversion to Rust values with or without sharing.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::fmt::Debug;

use fastrand::Rng;
use strew_compiler::interp::Value;
use strew_compiler::ir::{LeafKind, Program, Shape, SortId};

/// Makes one term, in which subterms often repeat so that repeated variables match.
pub struct Inputs<'a> {
    pub program: &'a Program,
    pub rng: &'a mut Rng,
    pub made: Vec<(SortId, Value)>,
}

impl Inputs<'_> {
    pub fn value(&mut self, shape: &Shape, depth: usize) -> Value {
        let rng = &mut *self.rng;
        match shape.core() {
            &Shape::Sort(sort) => self.term(sort, depth),
            Shape::Leaf(leaf) => match leaf.kind {
                LeafKind::Integer => Value::Integer(rng.i128(0..3)),
                LeafKind::Bool => Value::Bool(rng.bool()),
                LeafKind::Float => Value::Float([0.0, -0.0, 1.5, f64::NAN][rng.usize(..4)]),
                LeafKind::Text => Value::Text(["x", "y"][rng.usize(..2)].to_owned()),
                _ => Value::Integer(rng.i128(1..1000)),
            },
            Shape::Option(item) => {
                Value::Option((rng.u8(..4) > 0).then(|| Box::new(self.value(item, depth))))
            }
            Shape::Tuple(items) => {
                Value::Tuple(items.iter().map(|item| self.value(item, depth)).collect())
            }
            Shape::List(kind, item) => {
                let length =
                    if let Some(length) = &kind.length() { *length } else { rng.usize(..=3) };
                Value::List((0..length).map(|_| self.value(item, depth)).collect())
            }
            Shape::Pointer(..) => unreachable!(),
        }
    }

    fn term(&mut self, sort: SortId, depth: usize) -> Value {
        if let Some((own, earlier)) = self.rng.choice(&self.made)
            && *own == sort
            && earlier.size() < 12
            && self.rng.u8(..4) == 0
        {
            return earlier.clone();
        }
        if let Some(near_copy) = self.near_copy(sort) {
            return near_copy;
        }
        let constructors = &self.program.sorts[sort].constructors;
        let count = if depth == 0 { constructors.len().min(2) } else { constructors.len() };
        let id = constructors[self.rng.usize(..count).max(self.rng.usize(..count))];
        // A struct is no level of its own, or trees with wrappers would be half as deep.
        let below: usize = if constructors.len() == 1 { depth } else { depth.saturating_sub(1) };
        let fields = self.program.constructors[id]
            .fields
            .iter()
            .map(|field| self.value(&field.shape, below));
        let term = Value::node(id, fields.collect());
        self.made.push((sort, term.clone()));
        term
    }

    /// At times, the term before with its own leaves and meta drawn again. That is often a sibling,
    /// so it shows which fields an equality looks at.
    fn near_copy(&mut self, sort: SortId) -> Option<Value> {
        let (own, last) = self.made.last()?.clone();
        if own != sort || last.size() >= 12 || self.rng.u8(..4) > 0 {
            return None;
        }
        let id = last.constructor()?;
        let mut parts: Vec<Value> = last.parts().to_vec();
        for (field, part) in self.program.constructors[id].fields.iter().zip(&mut parts) {
            if matches!(field.shape, Shape::Leaf(_)) && self.rng.u8(..4) > 0 {
                *part = self.value(&field.shape, 0);
            }
        }
        Some(Value::node(id, parts))
    }
}

pub trait Held: Any + Debug {}
impl<T: Any + Debug> Held for T {}

pub struct Maker<'a> {
    pub program: &'a Program,
    pub rng: Rng,
    /// The chance, in percent, that a pointer is shared.
    pub sharing: u8,
    /// Second holders of pointers, by what they printed as when made.
    pub held: HashMap<(TypeId, String), Box<dyn Held>>,
}

impl Maker<'_> {
    pub fn variant(&self, value: &Value) -> usize {
        let id = value.constructor().unwrap();
        self.program.sorts[self.program.constructors[id].sort]
            .constructors
            .iter()
            .position(|own| *own == id)
            .unwrap()
    }

    /// Perhaps shares the pointer with a holder outside the term, and with equal subterms in it.
    pub fn share<P: Held + Clone>(&mut self, pointer: P) -> P {
        if self.rng.u8(..100) >= self.sharing {
            return pointer;
        }
        let held = self
            .held
            .entry((TypeId::of::<P>(), format!("{pointer:?}")))
            .or_insert(Box::new(pointer));
        (&**held as &dyn Any).downcast_ref::<P>().unwrap().clone()
    }

    /// No run may change what the other holders of its subterms see.
    pub fn check_holders(&self) -> Result<(), String> {
        match self.held.iter().find(|((_, before), held)| *before != format!("{held:?}")) {
            Some(((_, before), held)) => Err(format!("the shared {before} has become {held:?}")),
            None => Ok(()),
        }
    }
}

pub fn leaf<T: std::str::FromStr<Err: Debug>>(value: &Value) -> T {
    let text = match value {
        Value::Text(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => format!("{number:?}"),
        Value::Bool(truth) => truth.to_string(),
        other => panic!("{other:?} is no leaf"),
    };
    text.parse().unwrap()
}
