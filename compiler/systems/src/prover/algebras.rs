//! Searches for linear polynomial and matrix interpretations, over the natural or the arctic numbers.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use batsat::Lit;

use super::circuit::{Circuit, Number};
use super::search::{Encoding, Task};
use super::{Algebra, Entry, Linear, Order};
use crate::trs::{Rule, SymbolId, Term};
use strew_base::stack;

#[derive(Clone, Copy)]
pub struct Template {
    pub is_arctic: bool,
    pub dimension: usize,
    pub coefficient_bits: usize,
    pub constant_bits: usize,
    /// The most bits of any value on the way.
    pub width: usize,
    pub has_deficits: bool,
}

/// A natural number is always finite. The bits of −∞ are zero.
#[derive(Clone)]
struct Unknown {
    is_finite: Lit,
    bits: Number,
}

/// Row by row. A vector has one column.
type Matrix = Vec<Unknown>;

struct Function {
    coefficients: Vec<Matrix>,
    constant: Matrix,
    deficit: Lit,
}

/// With deficits, a term's value lies between the form with `constant − deficit` and that with `upper`.
struct Form {
    coefficients: BTreeMap<usize, Matrix>,
    constant: Matrix,
    deficit: Number,
    upper: Number,
}

pub struct Algebras<'a> {
    circuit: Circuit<'a>,
    template: Template,
    functions: BTreeMap<SymbolId, Rc<Function>>,
    forms: HashMap<Term, Rc<Form>>,
}

impl<'a> Algebras<'a> {
    pub fn new(circuit: Circuit<'a>, template: Template, task: &Task<'_>) -> Algebras<'a> {
        let (mut this, roots) = (
            Algebras { circuit, template, functions: BTreeMap::new(), forms: HashMap::new() },
            task.roots(),
        );
        for (symbol, arity) in task.symbols() {
            let function = if task.rules.problem.sums.contains(&symbol) {
                this.sum(arity)
            } else {
                this.unknown_function(arity, roots.contains(&symbol), task.is_monotone)
            };
            this.functions.insert(symbol, Rc::new(function));
        }
        this
    }

    fn zero(&self) -> Unknown {
        Unknown { is_finite: self.circuit.constant(!self.template.is_arctic), bits: Number::new() }
    }

    fn one(&self) -> Unknown {
        Unknown {
            is_finite: self.circuit.truth,
            bits: vec![self.circuit.truth; usize::from(!self.template.is_arctic)],
        }
    }

    fn identity(&self) -> Matrix {
        let dimension = self.template.dimension;
        (0..dimension * dimension)
            .map(|place| if place % (dimension + 1) == 0 { self.one() } else { self.zero() })
            .collect()
    }

    /// An arctic value needs a finite first entry, and the least is the unit of the maximum.
    fn origin(&self) -> Matrix {
        (0..self.template.dimension)
            .map(|row| if row == 0 && self.template.is_arctic { self.one() } else { self.zero() })
            .collect()
    }

    fn sum(&self, arity: usize) -> Function {
        Function {
            coefficients: vec![self.identity(); arity],
            constant: self.origin(),
            deficit: !self.circuit.truth,
        }
    }

    fn unknown(&mut self, bits: usize) -> Unknown {
        let (bits, is_finite) = (
            self.circuit.number(bits),
            if self.template.is_arctic { self.circuit.fresh() } else { self.circuit.truth },
        );
        bits.iter().for_each(|&bit| self.circuit.require(&[is_finite, !bit]));
        Unknown { is_finite, bits }
    }

    /// A pair's root needs only its first row.
    fn unknown_function(&mut self, arity: usize, is_root: bool, is_monotone: bool) -> Function {
        let Template { dimension, coefficient_bits, constant_bits, .. } = self.template;
        let mut matrix = |columns: usize, bits: usize| -> Matrix {
            (0..dimension * columns)
                .map(
                    |place| {
                        if is_root && place >= columns { self.zero() } else { self.unknown(bits) }
                    },
                )
                .collect()
        };
        let (coefficients, constant): (Vec<Matrix>, Matrix) = (
            (0..arity).map(|_| matrix(dimension, coefficient_bits)).collect(),
            matrix(1, constant_bits),
        );
        self.circuit.require(&[constant[0].is_finite]);
        coefficients
            .iter()
            .filter(|_| is_monotone)
            .for_each(|matrix| self.circuit.require(&matrix[0].bits));
        let deficit = if self.template.has_deficits && arity > 0 {
            self.circuit.fresh()
        } else {
            !self.circuit.truth
        };
        Function { coefficients, constant, deficit }
    }

    fn plus(&mut self, left: &Unknown, right: &Unknown) -> Unknown {
        let bits = if self.template.is_arctic {
            self.circuit.maximum(&left.bits, &right.bits)
        } else {
            self.circuit.add(&left.bits, &right.bits, self.template.width)
        };
        Unknown { is_finite: self.circuit.or(&[left.is_finite, right.is_finite]), bits }
    }

    fn times(&mut self, left: &Unknown, right: &Unknown) -> Unknown {
        let (is_finite, width) =
            (self.circuit.and(&[left.is_finite, right.is_finite]), self.template.width);
        if !self.template.is_arctic {
            return Unknown {
                is_finite,
                bits: self.circuit.multiply(&left.bits, &right.bits, width),
            };
        }
        let sum = self.circuit.add(&left.bits, &right.bits, width);
        Unknown { is_finite, bits: self.circuit.only_if(is_finite, &sum) }
    }

    /// Adds `square × right` to `total`.
    fn add_product(&mut self, total: &mut Matrix, square: &Matrix, right: &Matrix) {
        let (dimension, columns) = (self.template.dimension, right.len() / self.template.dimension);
        for (place, entry) in total.iter_mut().enumerate() {
            for inner in 0..dimension {
                let product = self.times(
                    &square[place / columns * dimension + inner],
                    &right[inner * columns + place % columns],
                );
                *entry = self.plus(entry, &product);
            }
        }
    }

    fn form(&mut self, term: &Term) -> Rc<Form> {
        if let Some(known) = self.forms.get(term) {
            return known.clone();
        }
        let (dimension, width) = (self.template.dimension, self.template.width);
        let mut form = Form {
            coefficients: BTreeMap::new(),
            constant: self.origin(),
            deficit: Number::new(),
            upper: Number::new(),
        };
        form.coefficients.extend(
            term.variables()
                .take(1)
                .filter(|_| term.symbol().is_none())
                .map(|variable| (variable, self.identity())),
        );
        if let Some(function) = term
            .symbol()
            .filter(|_| !self.circuit.is_over_budget())
            .map(|symbol| self.functions[&symbol].clone())
        {
            (form.constant, form.deficit, form.upper) = (
                function.constant.clone(),
                vec![function.deficit],
                function.constant[0].bits.clone(),
            );
            for (argument, matrix) in term.arguments().iter().zip(&function.coefficients) {
                let inner = stack::deeper(|| self.form(argument));
                for (&variable, coefficient) in &inner.coefficients {
                    let total = form
                        .coefficients
                        .entry(variable)
                        .or_insert_with(|| vec![self.zero(); dimension * dimension]);
                    self.add_product(total, matrix, coefficient);
                }
                self.add_product(&mut form.constant, matrix, &inner.constant);
                for (total, part) in
                    [(&mut form.deficit, &inner.deficit), (&mut form.upper, &inner.upper)]
                        .into_iter()
                        .filter(|_| self.template.has_deficits)
                {
                    let product = self.circuit.multiply(&matrix[0].bits, part, width);
                    *total = self.circuit.add(total, &product, width);
                }
            }
            form.upper = self.circuit.decrement(function.deficit, &form.upper);
        }
        self.forms.entry(term.clone()).or_insert(Rc::new(form)).clone()
    }

    fn exceeds(&mut self, left: &Unknown, right: &Unknown, or_equals: bool) -> Lit {
        let by_value = self.circuit.exceeds(&left.bits, &right.bits, or_equals);
        let as_finite = self.circuit.and(&[left.is_finite, by_value]);
        self.circuit.or(&[!right.is_finite, as_finite])
    }

    fn entries(&self, matrix: &Matrix) -> Vec<Entry> {
        matrix
            .iter()
            .map(|entry| {
                self.circuit.holds(entry.is_finite).then(|| self.circuit.value(&entry.bits))
            })
            .collect()
    }
}

impl<'a> Encoding<'a> for Algebras<'a> {
    fn circuit(&mut self) -> &mut Circuit<'a> {
        &mut self.circuit
    }

    fn regards(&mut self, symbol: SymbolId, argument: usize) -> Lit {
        let entries = self.functions[&symbol].coefficients[argument].iter();
        let signs: Vec<Lit> = entries
            .flat_map(|entry| {
                if self.template.is_arctic { vec![entry.is_finite] } else { entry.bits.clone() }
            })
            .collect();
        self.circuit.or(&signs)
    }

    fn orients(&mut self, rule: &Rule, is_strict: bool) -> Lit {
        let (left, right, dimension) =
            (self.form(&rule.left), self.form(&rule.right), self.template.dimension);
        let mut constant = right.constant.clone();
        if self.template.has_deficits {
            constant[0].bits = self.circuit.add(&right.upper, &left.deficit, self.template.width);
        }
        let absent = vec![self.zero(); dimension * dimension];
        let matrices = right.coefficients.iter().map(|(variable, matrix)| {
            (left.coefficients.get(variable).unwrap_or(&absent), matrix, dimension)
        });
        let mut parts: Vec<Lit> = Vec::new();
        // A goal is required to be weakly oriented anyway, so only what is strict is added.
        for (left, right, columns) in matrices
            .filter(|_| !is_strict || self.template.is_arctic)
            .collect::<Vec<_>>()
            .into_iter()
            .chain([(&left.constant, &constant, 1)])
        {
            let compared =
                left.iter().zip(right).take(if is_strict { columns } else { usize::MAX });
            parts.extend(
                compared
                    .map(|(left, right)| self.exceeds(left, right, !is_strict))
                    .collect::<Vec<Lit>>(),
            );
        }
        self.circuit.and(&parts)
    }

    fn order(&self) -> Order {
        let linear = |function: &Function| Linear {
            coefficients: function.coefficients.iter().map(|matrix| self.entries(matrix)).collect(),
            constant: self.entries(&function.constant),
            deficit: u64::from(self.circuit.holds(function.deficit)),
        };
        let Template { is_arctic, dimension, .. } = self.template;
        let name = ["a polynomial", "a matrix", "a max-plus", "an arctic matrix"]
            [2 * usize::from(is_arctic) + usize::from(dimension > 1)];
        let functions =
            self.functions.iter().map(|(&symbol, function)| (symbol, linear(function))).collect();
        Order::Algebra(Algebra {
            name: format!("{name} interpretation"),
            is_arctic,
            dimension,
            functions,
        })
    }
}
