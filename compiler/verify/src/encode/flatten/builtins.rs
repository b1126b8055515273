//! The functions that an export brings along: equality, appending, and the choices of Rust code.

use super::rows::{Body, Row};
use super::vocabulary::{Head, is_opaque, plain};
use super::{Flat, Flattener};
use crate::ir::{ListKind, Shape};
use crate::limits;
use crate::trs::{SymbolId, Term};

const RUST: &str = "Rust code is taken to end. A test in it is maybe, and a value from it is any.";
const LEAVES: &str =
    "Leaves that no literal names are all other, so whether two are equal is maybe.";

impl Flattener<'_> {
    /// The symbol for `head`, and the rules for it if it is new.
    fn builtin(
        &mut self,
        head: Head,
        name: &str,
        arguments: Vec<Term>,
        rules: impl FnOnce(&mut Self, SymbolId) -> Flat<()>,
    ) -> Flat<Term> {
        let (symbol, is_new) = self.vocabulary.symbol(head, name, arguments.len());
        if is_new {
            limits::deeper(|| rules(self, symbol))?;
        }
        Ok(Term::apply(symbol, arguments))
    }

    fn name_for(&self, stem: &str, shape: &Shape) -> String {
        let described = self.program.describe(shape);
        let words = described
            .split(|letter: char| !letter.is_alphanumeric())
            .filter(|word| !word.is_empty());
        [stem].into_iter().chain(words).collect::<Vec<&str>>().join("_")
    }

    /// Reduces to both `true` and `false`.
    fn either(&mut self, reason: &'static str) -> Flat<Term> {
        self.notes.insert(reason);
        self.builtin(Head::Fixed("maybe".to_owned()), "maybe", Vec::new(), |this, symbol| {
            [true, false].into_iter().try_for_each(|answer| {
                let answer = this.vocabulary.truth(answer);
                this.rule(&Term::apply(symbol, Vec::new()), &answer)
            })
        })
    }

    pub(super) fn maybe(&mut self) -> Flat<Term> {
        self.either(RUST)
    }

    /// Reduces to every value of the shape.
    pub(super) fn any(&mut self, shape: &Shape) -> Flat<Term> {
        self.notes.insert(RUST);
        self.builtin(
            Head::Any(plain(shape)),
            &self.name_for("any", shape),
            Vec::new(),
            |this, symbol| {
                for (constructor, shapes) in this.vocabulary.signature(this.program, shape) {
                    let parts =
                        shapes.iter().map(|shape| this.any(shape)).collect::<Flat<Vec<Term>>>()?;
                    this.rule(&Term::apply(symbol, Vec::new()), &Term::apply(constructor, parts))?;
                }
                Ok(())
            },
        )
    }

    pub(super) fn append(&mut self, shape: &Shape, first: Term, second: Term) -> Flat<Term> {
        self.builtin(
            Head::Fixed("append".to_owned()),
            "append",
            vec![first, second],
            |this, symbol| {
                let [item, rest, second] = [(); 3].map(|()| this.variable(shape));
                let onto = |first: Term| Term::apply(symbol, vec![first, second.clone()]);
                let nil = this.vocabulary.nil();
                this.rule(&onto(nil), &second)?;
                let [first, result] =
                    [rest.clone(), onto(rest)].map(|rest| this.vocabulary.cons(item.clone(), rest));
                this.rule(&onto(first), &result)
            },
        )
    }

    fn both(&mut self, first: Term, second: Term) -> Flat<Term> {
        self.builtin(Head::Fixed("and".to_owned()), "and", vec![first, second], |this, symbol| {
            let second = this.variable(&Shape::Tuple(Vec::new()));
            let [yes, no] = [true, false].map(|answer| this.vocabulary.truth(answer));
            this.rule(&Term::apply(symbol, vec![yes, second.clone()]), &second)?;
            this.rule(&Term::apply(symbol, vec![no.clone(), second]), &no)
        })
    }

    /// Section 5.1's equality, which makes non-linear rules linear.
    pub(super) fn equal(&mut self, shape: &Shape, left: Term, right: Term) -> Flat<Term> {
        if is_opaque(shape) || matches!(shape.core(), Shape::List(ListKind::MAP, _)) {
            // The arguments may be calls, whose derivations must stay.
            return self.builtin(
                Head::Fixed("eq_leaf".to_owned()),
                "eq_leaf",
                vec![left, right],
                |this, symbol| {
                    let arguments = vec![this.variable(shape), this.variable(shape)];
                    let answer = this.either(LEAVES)?;
                    this.rule(&Term::apply(symbol, arguments), &answer)
                },
            );
        }
        self.builtin(
            Head::Equal(plain(shape)),
            &self.name_for("eq", shape),
            vec![left, right],
            |this, symbol| {
                let mut rows: Vec<Row<'_>> = Vec::new();
                for (place, (constructor, shapes)) in
                    this.vocabulary.signature(this.program, shape).into_iter().enumerate()
                {
                    let [left, right] = [(); 2].map(|()| {
                        shapes.iter().map(|shape| this.variable(shape)).collect::<Vec<Term>>()
                    });
                    let mut tests: Vec<Term> = Vec::new();
                    for (index, shape) in shapes.iter().enumerate() {
                        tests.push(this.equal(shape, left[index].clone(), right[index].clone())?);
                    }
                    if this.hides_something(shape, place, constructor) {
                        tests.push(this.either(LEAVES)?);
                    }
                    let last = tests.pop().unwrap_or_else(|| this.vocabulary.truth(true));
                    let all =
                        tests.into_iter().try_rfold(last, |rest, test| this.both(test, rest))?;
                    rows.push(Row {
                        patterns: [left, right]
                            .map(|parts| Term::apply(constructor, parts))
                            .to_vec(),
                        body: Body::Term(all),
                    });
                }
                let [domain, patterns] =
                    [(); 2].map(|()| vec![this.variable(shape), this.variable(shape)]);
                rows.push(Row { patterns, body: Body::Term(this.vocabulary.truth(false)) });
                this.define(symbol, domain, rows)
            },
        )
    }

    /// Whether values that start with this constructor can differ where the system does not see.
    fn hides_something(&mut self, shape: &Shape, place: usize, constructor: SymbolId) -> bool {
        match shape.core() {
            Shape::Sort(sort) => self
                .program
                .constructors_of(*sort)
                .nth(place)
                .is_none_or(|(_, own)| own.has_other_fields()),
            Shape::Leaf(_) => {
                !super::vocabulary::is_bool(shape) && constructor == self.vocabulary.other_leaf()
            }
            _ => false,
        }
    }
}
