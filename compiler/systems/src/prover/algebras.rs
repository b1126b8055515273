//! Searches for linear polynomial and matrix interpretations, over the natural or the arctic
//! numbers.

use std::rc::Rc;

use batsat::Lit;
use strew_base::collect::CollectVec;
use strew_base::hashed;

use super::circuit::{Circuit, Number};
use super::proof::{Algebra, Entry, Linear, Order};
use super::task::{Encoding, Task};
use crate::trs::{Rule, SymbolId, Term};
use strew_base::sorted::Map;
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

/// A term's value. With deficits it is known only within bounds, whose constants are
/// `constant − deficit` and `upper`.
struct Polynomial {
    coefficients: Map<usize, Matrix>,
    constant: Matrix,
    deficit: Number,
    upper: Number,
}

pub struct Algebras<'a> {
    circuit: Circuit<'a>,
    template: Template,
    functions: Map<SymbolId, Rc<Function>>,
    polynomials: hashed::Map<Term, Rc<Polynomial>>,
}

impl<'a> Algebras<'a> {
    pub fn new(circuit: Circuit<'a>, template: Template, task: &Task<'_>) -> Algebras<'a> {
        let mut this = Algebras {
            circuit,
            template,
            functions: Map::new(),
            polynomials: hashed::Map::default(),
        };
        let roots = task.roots();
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
            .collect_vec()
    }

    /// An arctic value needs a finite first entry, and the least is the unit of the maximum.
    fn origin(&self) -> Matrix {
        (0..self.template.dimension)
            .map(|row| if row == 0 && self.template.is_arctic { self.one() } else { self.zero() })
            .collect_vec()
    }

    fn sum(&self, arity: usize) -> Function {
        Function {
            coefficients: vec![self.identity(); arity],
            constant: self.origin(),
            deficit: !self.circuit.truth,
        }
    }

    fn unknown(&mut self, bits: usize) -> Unknown {
        let bits = self.circuit.number(bits);
        let is_finite =
            if self.template.is_arctic { self.circuit.fresh() } else { self.circuit.truth };
        for &bit in bits.iter() {
            self.circuit.require(&[is_finite, !bit]);
        }
        Unknown { is_finite, bits }
    }

    /// All but its first `rows` are zero.
    fn unknown_matrix(&mut self, rows: usize, columns: usize, bits: usize) -> Matrix {
        let mut matrix = Matrix::new();
        for _ in 0..rows * columns {
            matrix.push(self.unknown(bits));
        }
        matrix.resize(self.template.dimension * columns, self.zero());
        matrix
    }

    /// A pair's root needs only its first row.
    fn unknown_function(&mut self, arity: usize, is_root: bool, is_monotone: bool) -> Function {
        let Template { dimension, coefficient_bits, constant_bits, .. } = self.template;
        let rows = if is_root { 1 } else { dimension };
        let mut coefficients: Vec<Matrix> = Vec::new();
        for _ in 0..arity {
            coefficients.push(self.unknown_matrix(rows, dimension, coefficient_bits));
        }
        let constant = self.unknown_matrix(rows, 1, constant_bits);
        self.circuit.require(&[constant[0].is_finite]);
        if is_monotone {
            for matrix in &coefficients {
                self.circuit.require(&matrix[0].bits);
            }
        }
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
        let is_finite = self.circuit.and(&[left.is_finite, right.is_finite]);
        let width = self.template.width;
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
        let dimension = self.template.dimension;
        let columns = right.len() / self.template.dimension;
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

    fn polynomial(&mut self, term: &Term) -> Rc<Polynomial> {
        if let Some(known) = self.polynomials.get(term) {
            return known.clone();
        }
        let mut own = Polynomial {
            coefficients: Map::new(),
            constant: self.origin(),
            deficit: Number::new(),
            upper: Number::new(),
        };
        match term {
            Term::Variable(variable) => _ = own.coefficients.insert(*variable, self.identity()),
            Term::Apply(_) if self.circuit.is_over_budget() => {}
            Term::Apply(node) => {
                let function = self.functions[&node.symbol].clone();
                own.constant = function.constant.clone();
                own.deficit = vec![function.deficit];
                own.upper = function.constant[0].bits.clone();
                for (argument, matrix) in node.arguments.iter().zip(&function.coefficients) {
                    let inner = stack::deeper(|| self.polynomial(argument));
                    self.add_argument(&mut own, matrix, &inner);
                }
                own.upper = self.circuit.decrement(function.deficit, &own.upper);
            }
        }
        let own = Rc::new(own);
        self.polynomials.insert(term.clone(), own.clone());
        own
    }

    /// Adds `matrix × argument` to `total`.
    fn add_argument(&mut self, total: &mut Polynomial, matrix: &Matrix, argument: &Polynomial) {
        let Template { dimension, width, has_deficits, .. } = self.template;
        for (&variable, coefficient) in &argument.coefficients {
            let sum = total
                .coefficients
                .get_or_insert(variable, vec![self.zero(); dimension * dimension]);
            self.add_product(sum, matrix, coefficient);
        }
        self.add_product(&mut total.constant, matrix, &argument.constant);
        if has_deficits {
            for (sum, part) in
                [(&mut total.deficit, &argument.deficit), (&mut total.upper, &argument.upper)]
            {
                let product = self.circuit.multiply(&matrix[0].bits, part, width);
                *sum = self.circuit.add(sum, &product, width);
            }
        }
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
            .collect_vec()
    }
}

impl<'a> Encoding<'a> for Algebras<'a> {
    fn circuit(&mut self) -> &mut Circuit<'a> {
        &mut self.circuit
    }

    fn regards(&mut self, symbol: SymbolId, argument: usize) -> Lit {
        let mut signs: Vec<Lit> = Vec::new();
        for entry in &self.functions[&symbol].coefficients[argument] {
            if self.template.is_arctic {
                signs.push(entry.is_finite);
            } else {
                signs.extend_from_slice(&entry.bits);
            }
        }
        self.circuit.or(&signs)
    }

    fn orients(&mut self, rule: &Rule, is_strict: bool) -> Lit {
        let left = self.polynomial(&rule.left);
        let right = self.polynomial(&rule.right);
        let dimension = self.template.dimension;
        let mut constant = right.constant.clone();
        if self.template.has_deficits {
            constant[0].bits = self.circuit.add(&right.upper, &left.deficit, self.template.width);
        }
        let absent = vec![self.zero(); dimension * dimension];
        // Each pair of matrices comes with its number of columns.
        let mut compared: Vec<(&Matrix, &Matrix, usize)> = Vec::new();
        // A goal is required to be weakly oriented anyway, so only what is strict is added.
        if !is_strict || self.template.is_arctic {
            for (variable, matrix) in &right.coefficients {
                compared.push((
                    left.coefficients.get(variable).unwrap_or(&absent),
                    matrix,
                    dimension,
                ));
            }
        }
        compared.push((&left.constant, &constant, 1));
        let mut parts: Vec<Lit> = Vec::new();
        for (left, right, columns) in compared {
            // Only the first row need decrease strictly.
            let count = if is_strict { columns } else { right.len() };
            for place in 0..count {
                parts.push(self.exceeds(&left[place], &right[place], !is_strict));
            }
        }
        self.circuit.and(&parts)
    }

    fn order(&self) -> Order {
        let linear = |function: &Function| Linear {
            coefficients: function
                .coefficients
                .iter()
                .map(|matrix| self.entries(matrix))
                .collect_vec(),
            constant: self.entries(&function.constant),
            deficit: u64::from(self.circuit.holds(function.deficit)),
        };
        let Template { is_arctic, dimension, .. } = self.template;
        let name = match (is_arctic, dimension) {
            (false, 1) => "a polynomial",
            (false, _) => "a matrix",
            (true, 1) => "a max-plus",
            (true, _) => "an arctic matrix",
        };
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
