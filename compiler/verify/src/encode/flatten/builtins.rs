//! The functions that an export brings along: equality, appending, and the choices of Rust code.

use super::flattener::{Flat, Flattener};
use super::rows::{Body, Row};
use super::vocabulary::{Role, canonical, is_bool, is_opaque};
use crate::ir::Shape;
use crate::limits;
use crate::trs::{SymbolId, Term};

const RUST: &str = "Rust code is taken to end. A test in it is maybe, and a value from it is any.";
const LEAVES: &str =
    "Leaves that no literal names are all other, so whether two are equal is maybe.";

impl Flattener<'_> {
    /// The symbol for `role`, and the rules for it if it is new.
    fn builtin(
        &mut self,
        role: Role,
        name: &str,
        arguments: Vec<Term>,
        rules: &dyn Fn(&mut Self, SymbolId) -> Flat<()>,
    ) -> Flat<Term> {
        let (symbol, is_new) = self.vocabulary.symbol(role, name, arguments.len());
        if is_new {
            limits::deeper(|| rules(self, symbol))?;
        }
        Ok(Term::apply(symbol, arguments))
    }

    fn name_for(&self, stem: &str, shape: &Shape) -> String {
        let described = self.program.describe(shape);
        let mut name = stem.to_owned();
        for word in described.split(|letter: char| !letter.is_alphanumeric()) {
            if !word.is_empty() {
                name = format!("{name}_{word}");
            }
        }
        name
    }

    /// Reduces to both `true` and `false`.
    fn either(&mut self, reason: &'static str) -> Flat<Term> {
        self.notes.insert(reason);
        self.builtin(Role::Fixed("maybe".to_owned()), "maybe", Vec::new(), &|this, symbol| {
            for answer in [true, false] {
                let answer = this.vocabulary.truth(answer);
                this.rule(&Term::apply(symbol, Vec::new()), &answer)?;
            }
            Ok(())
        })
    }

    pub(super) fn maybe(&mut self) -> Flat<Term> {
        self.either(RUST)
    }

    /// Reduces to every value of the shape.
    pub(super) fn any(&mut self, shape: &Shape) -> Flat<Term> {
        self.notes.insert(RUST);
        self.builtin(
            Role::Any(canonical(shape)),
            &self.name_for("any", shape),
            Vec::new(),
            &|this, symbol| {
                for (constructor, shapes) in this.vocabulary.signature(this.program, shape) {
                    let mut parts: Vec<Term> = Vec::new();
                    for shape in &shapes {
                        parts.push(this.any(shape)?);
                    }
                    this.rule(&Term::apply(symbol, Vec::new()), &Term::apply(constructor, parts))?;
                }
                Ok(())
            },
        )
    }

    pub(super) fn append(&mut self, shape: &Shape, first: Term, second: Term) -> Flat<Term> {
        self.builtin(
            Role::Fixed("append".to_owned()),
            "append",
            vec![first, second],
            &|this, symbol| {
                // These variables are never split, so their shapes do not matter.
                let item = this.variable(shape);
                let rest = this.variable(shape);
                let second = this.variable(shape);
                let onto = |first: Term| Term::apply(symbol, vec![first, second.clone()]);
                let nil = this.vocabulary.nil();
                this.rule(&onto(nil), &second)?;
                let first = this.vocabulary.cons(item.clone(), rest.clone());
                let result = this.vocabulary.cons(item, onto(rest));
                this.rule(&onto(first), &result)
            },
        )
    }

    fn both(&mut self, first: Term, second: Term) -> Flat<Term> {
        self.builtin(Role::Fixed("and".to_owned()), "and", vec![first, second], &|this, symbol| {
            let second = this.variable(&Shape::Tuple(Vec::new()));
            let yes = this.vocabulary.truth(true);
            let no = this.vocabulary.truth(false);
            this.rule(&Term::apply(symbol, vec![yes, second.clone()]), &second)?;
            this.rule(&Term::apply(symbol, vec![no.clone(), second]), &no)
        })
    }

    /// A test of equality, so that no rule needs a repeated variable (Section 5.1 of the paper).
    pub(super) fn equal(&mut self, shape: &Shape, left: Term, right: Term) -> Flat<Term> {
        if is_opaque(shape) || matches!(shape.core(), Shape::List(kind, _) if kind.has_keys()) {
            // The arguments may be calls, whose derivations must stay.
            return self.builtin(
                Role::Fixed("eq_leaf".to_owned()),
                "eq_leaf",
                vec![left, right],
                &|this, symbol| {
                    let arguments = vec![this.variable(shape), this.variable(shape)];
                    let answer = this.either(LEAVES)?;
                    this.rule(&Term::apply(symbol, arguments), &answer)
                },
            );
        }
        let name = self.name_for("eq", shape);
        self.builtin(Role::Equal(canonical(shape)), &name, vec![left, right], &|this, symbol| {
            this.define_equality(symbol, shape)
        })
    }

    fn define_equality(&mut self, symbol: SymbolId, shape: &Shape) -> Flat<()> {
        let mut rows: Vec<Row<'_>> = Vec::new();
        for (constructor, shapes) in self.vocabulary.signature(self.program, shape) {
            let left = self.variable_for_each(&shapes);
            let right = self.variable_for_each(&shapes);
            let mut tests: Vec<Term> = Vec::new();
            for (index, shape) in shapes.iter().enumerate() {
                tests.push(self.equal(shape, left[index].clone(), right[index].clone())?);
            }
            if self.hides_something(shape, rows.len(), constructor) {
                tests.push(self.either(LEAVES)?);
            }
            let mut all = tests.pop().unwrap_or_else(|| self.vocabulary.truth(true));
            while let Some(test) = tests.pop() {
                all = self.both(test, all)?;
            }
            let patterns = vec![Term::apply(constructor, left), Term::apply(constructor, right)];
            rows.push(Row { patterns, body: Body::Term(all) });
        }
        let domain = vec![self.variable(shape), self.variable(shape)];
        let patterns = vec![self.variable(shape), self.variable(shape)];
        rows.push(Row { patterns, body: Body::Term(self.vocabulary.truth(false)) });
        self.define(symbol, domain, rows)
    }

    /// Whether values that start with this constructor can differ where the system does not see.
    fn hides_something(&mut self, shape: &Shape, place: usize, constructor: SymbolId) -> bool {
        match shape.core() {
            Shape::Sort(sort) => self
                .program
                .constructors_of(*sort)
                .nth(place)
                .is_none_or(|(_, own)| own.has_other_fields()),
            Shape::Leaf(_) => !is_bool(shape) && constructor == self.vocabulary.other_leaf(),
            _ => false,
        }
    }
}
