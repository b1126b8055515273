//! Matches one pattern against a borrowed value, in every way that it can match.
//!
//! The code is flat: a run of tests in one loop, with a counter for each choice that the pattern
//! leaves open. As in an odometer, a failure turns the latest counter that has been passed and
//! resets those after it. So the code is linear in the pattern, and the counters say which way was
//! taken.

use strew_base::collect::CollectVec;
use syn::spanned::Spanned;

use super::matched::{
    Known, Layer, Matched, as_variable, left_over, open_rust_pattern, reference_to,
};
use crate::form::shorthand::*;
use crate::form::{Binary, Binder, Block, Expr, Label, Local, Statement};
use crate::ir::{Item, Leaf, LeafKind, ListKind, Literal, Pattern, Shape, VariableId};
use crate::lower::blocks::{attempt, labelled};
use crate::lower::builder::Builder;
use crate::lower::parts::Part;
use crate::lower::values::equality::same;
use crate::storage::ListOperation;

/// How many of the ways to match are wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Ways {
    /// Nothing that follows the match can fail.
    First,
    Each,
}

/// The code of a match, to be completed with what follows it.
pub struct Match {
    pub matched: Matched,
    /// The counters, the slowest first.
    pub counters: Vec<Local>,
    /// Goes on with the next way, or gives up.
    pub fail: Expr,
    odometer: Option<Odometer>,
    tests: Vec<Statement>,
}

/// The array of the counters, and the loop that goes through their values.
#[derive(Clone, Copy)]
struct Odometer {
    array: Local,
    again: Label,
}

/// A place in the pattern, as its choices see it.
struct Cursor {
    counters: Vec<Local>,
    odometer: Option<Odometer>,
    /// How many counters the way to here has passed.
    passed: usize,
    /// What a failure before the first does.
    give_up: Expr,
}

impl Cursor {
    fn fail(&self) -> Expr {
        let (Some(odometer), Some(latest)) = (self.odometer, self.passed.checked_sub(1)) else {
            return self.give_up.clone();
        };
        let turn = runtime("turn", exprs![borrow_mutably(odometer.array), latest]);
        Block::new(vec![Statement::Do(turn), Statement::Do(Expr::Continue(odometer.again))]).into()
    }

    /// Passes a choice, and gives its counter with what to do once it has no more ways.
    fn choose(&mut self) -> (Local, Expr) {
        let exhausted = self.fail();
        self.passed += 1;
        (self.counters[self.passed - 1], exhausted)
    }
}

impl Match {
    /// Matches the `subject`, which is read. Once no way is left, `give_up` jumps.
    pub fn new(
        b: &mut Builder<'_>,
        pattern: &Pattern,
        subject: &Part<'_>,
        ways: Ways,
        give_up: Expr,
    ) -> Match {
        let counters: Vec<Local> = b.fresh_many("way", pattern.choices());
        let odometer: Option<Odometer> = needs_loop(pattern, ways)
            .then(|| Odometer { array: b.fresh("odometer"), again: b.label("ways") });
        let mut cursor = Cursor { counters, odometer, passed: 0, give_up };
        let (tests, matched) = b.aside(|b| test(b, pattern, subject, &mut cursor));
        Match { matched, fail: cursor.fail(), counters: cursor.counters, odometer, tests }
    }

    /// Pushes the match, with `rest` after each way. To end normally there is to fail.
    pub fn around(self, b: &mut Builder<'_>, rest: Block) {
        let Some(odometer) = self.odometer else {
            b.append(self.tests);
            return b.append(rest.statements);
        };
        let counters = Binder::Slice(Binder::each(&self.counters));
        let start = Expr::Repeat(Box::new(0.into()), self.counters.len());
        b.define(Binder::Mutable(odometer.array), start);
        let body = b.statements(|b| {
            b.define(counters.clone(), odometer.array);
            b.append(self.tests);
            // The tests may have turned counters themselves, in scopes that have ended.
            b.define(counters, odometer.array);
            let can_fail = !rest.always_jumps();
            b.append(rest.statements);
            if can_fail {
                b.perform(self.fail);
            }
        });
        b.perform(Expr::Loop(odometer.again, body));
    }
}

/// Alternatives at the root fall through to each other, and need no loop for their first way.
pub fn needs_loop(pattern: &Pattern, ways: Ways) -> bool {
    match pattern.choices() {
        0 => false,
        1 => ways == Ways::Each || !matches!(pattern.unbound(), Pattern::Or { .. }),
        _ => true,
    }
}

/// Whether the pattern matches in any way.
pub fn matches(b: &mut Builder<'_>, pattern: &Pattern, subject: &Part<'_>) -> Expr {
    let end = b.label("matches");
    let found = Match::new(b, pattern, subject, Ways::First, leave_with(end, false));
    let rest = Block::new(vec![Statement::Do(leave_with(end, true))]);
    labelled(end, b.statements(|b| found.around(b, rest)))
}

/// Pushes the tests for the pattern.
fn test(
    b: &mut Builder<'_>,
    pattern: &Pattern,
    subject: &Part<'_>,
    cursor: &mut Cursor,
) -> Matched {
    let known = match pattern {
        Pattern::Any => Known::Nothing,
        Pattern::Bind(variable, inner) => {
            let value = as_variable(b, *variable, subject.value.clone(), subject.shape);
            b.define(reference_to(*variable), value);
            Known::Bound(*variable, Box::new(test(b, inner, subject, cursor)))
        }
        Pattern::Same(variable, inner) => {
            let first = Part::unplaced(reference_to(*variable), b.program.shape_of(*variable));
            let is_equal = same(b, &first, subject, b.program.variables[*variable].name.span());
            b.require(is_equal, cursor.fail());
            return test(b, inner, subject, cursor);
        }
        Pattern::Not(inner) => {
            let is_match = matches(b, inner, subject);
            b.require(not(is_match), cursor.fail());
            Known::Nothing
        }
        Pattern::Or { alternatives, binds } if binds.is_empty() => {
            test_for_any(b, alternatives, subject, cursor);
            Known::Nothing
        }
        Pattern::Or { alternatives, binds } if pattern.choices() == 1 => {
            test_plain_alternatives(b, alternatives, binds, subject, cursor)
        }
        Pattern::Or { alternatives, binds } => {
            test_alternatives(b, alternatives, binds, subject, cursor)
        }
        Pattern::Node(..) | Pattern::Tuple(_) | Pattern::Option(Some(_)) => {
            test_layer(b, pattern, &subject.peeled(), cursor)
        }
        Pattern::Option(None) => {
            b.require(ask(subject.peeled().value, "is_none"), cursor.fail());
            Known::Nothing
        }
        Pattern::List(items) => test_list(b, items, &subject.peeled(), cursor),
        Pattern::Rust(rust, patterns) => {
            let holes = open_rust_pattern(b, rust, subject.peeled().value, cursor.fail());
            let unknown = Shape::Leaf(Leaf::unknown());
            let mut matched: Vec<Matched> = Vec::new();
            for (pattern, hole) in patterns.iter().zip(holes) {
                matched.push(test(b, pattern, &Part::unplaced(hole, &unknown), cursor));
            }
            Known::Rust(rust.clone(), matched)
        }
        Pattern::Literal(_) | Pattern::Constant(_) => {
            let is_equal = leaf_test(b, pattern, &subject.peeled());
            b.require(is_equal, cursor.fail());
            Known::Nothing
        }
    };
    Matched { shape: subject.shape.clone(), known }
}

fn test_layer(
    b: &mut Builder<'_>,
    pattern: &Pattern,
    whole: &Part<'_>,
    cursor: &mut Cursor,
) -> Known {
    let Some(layer) = Layer::of(pattern) else { unreachable!("the caller has matched it") };
    let patterns: Vec<&Pattern> = pattern.children();
    let mut binders: Vec<Binder> = Vec::new();
    let mut settled: Vec<Result<Known, Local>> = Vec::new();
    for (index, part) in patterns.iter().enumerate() {
        let (binder, known) = match as_binder(b, part, layer.shape_of(b, whole.shape, index)) {
            Some((binder, known)) => (binder, Ok(known)),
            None => {
                let local = b.fresh("field");
                (local.into(), Err(local))
            }
        };
        binders.push(binder);
        settled.push(known);
    }
    let always_fits =
        layer == Layer::Tuple && !binders.iter().any(|own| matches!(own, Binder::Literal(_)));
    if always_fits {
        b.define(layer.binder(binders), &whole.value);
    } else {
        b.require(is(&whole.value, layer.binder(binders)), cursor.fail());
    }

    let mut matched: Vec<Matched> = Vec::new();
    for (index, known) in settled.into_iter().enumerate() {
        let shape = layer.shape_of(b, whole.shape, index);
        matched.push(match known {
            Ok(known) => Matched { shape: shape.clone(), known },
            Err(local) => test(b, patterns[index], &Part::unplaced(local, shape), cursor),
        });
    }
    Known::Parts(layer, matched)
}

/// A binder that does all that the pattern of a part does, if there is one.
fn as_binder(b: &Builder<'_>, pattern: &Pattern, shape: &Shape) -> Option<(Binder, Known)> {
    match (pattern, shape) {
        (Pattern::Any, _) => Some((Binder::Ignore, Known::Nothing)),
        (Pattern::Literal(literal), Shape::Leaf(leaf))
            if leaf.is_scalar() && leaf.kind != LeafKind::Float =>
        {
            Some((Binder::Literal(literal.clone()), Known::Nothing))
        }
        (Pattern::Bind(variable, inner), _) if matches!(**inner, Pattern::Any) => {
            let own = reference_to(*variable);
            let is_as_found =
                matches!(as_variable(b, *variable, own.into(), shape), Expr::Local(_));
            let anything = Matched { shape: shape.clone(), known: Known::Nothing };
            is_as_found.then(|| (own.into(), Known::Bound(*variable, Box::new(anything))))
        }
        _ => None,
    }
}

/// Alternatives that bind nothing leave no choice open.
fn test_for_any(
    b: &mut Builder<'_>,
    alternatives: &[Pattern],
    subject: &Part<'_>,
    cursor: &Cursor,
) {
    let found = b.label("any");
    let body = b.statements(|b| {
        for alternative in alternatives {
            try_alternative(b, alternative, subject, leave(found));
        }
        b.perform(cursor.fail());
    });
    b.perform(labelled(found, body));
}

/// Pushes a match that jumps by `on_match`, and otherwise ends normally.
fn try_alternative(
    b: &mut Builder<'_>,
    pattern: &Pattern,
    subject: &Part<'_>,
    on_match: Expr,
) -> Matched {
    let next = b.label("next");
    let found = Match::new(b, pattern, subject, Ways::First, leave(next));
    let matched = found.matched.clone();
    let body = b.statements(|b| found.around(b, Block::new(vec![Statement::Do(on_match)])));
    attempt(b, next, body);
    matched
}

/// Alternatives with no choices of their own fall through to each other. So the loop is only for
/// failures that come later, and vanishes if there are none.
fn test_plain_alternatives(
    b: &mut Builder<'_>,
    alternatives: &[Pattern],
    binds: &[VariableId],
    subject: &Part<'_>,
    cursor: &mut Cursor,
) -> Known {
    let place = cursor.passed;
    let (counter, exhausted) = cursor.choose();
    let variables: Vec<Local> = binds.iter().copied().map(reference_to).collect_vec();
    let found = b.label("found");
    let mut matched: Vec<Matched> = Vec::new();
    let body = b.body(|b| {
        for (index, alternative) in alternatives.iter().enumerate() {
            let result = Expr::Tuple([exprs![index], values_of(&variables)].concat());
            let (test, known) =
                b.aside(|b| try_alternative(b, alternative, subject, leave_with(found, result)));
            matched.push(known);
            match cursor.odometer {
                Some(_) => b.when(binary(counter, Binary::AtMost, index), |b| b.append(test)),
                None => b.append(test),
            }
        }
        exhausted
    });
    b.define(Binder::tuple(&[vec![counter], variables].concat()), labelled(found, body));
    if let Some(odometer) = cursor.odometer {
        b.assign(index(odometer.array, place), counter);
    }
    Known::Either(counter, matched)
}

fn test_alternatives(
    b: &mut Builder<'_>,
    alternatives: &[Pattern],
    binds: &[VariableId],
    subject: &Part<'_>,
    cursor: &mut Cursor,
) -> Known {
    let (counter, exhausted) = cursor.choose();
    // The alternatives share the counters in this range.
    let start = cursor.passed;
    let end = start + alternatives.iter().map(Pattern::choices).max().unwrap_or(0);
    let variables: Vec<Local> = binds.iter().copied().map(reference_to).collect_vec();
    let mut cases = Vec::new();
    let mut matched: Vec<Matched> = Vec::new();
    for (index, alternative) in alternatives.iter().enumerate() {
        cursor.passed = start;
        let body = b.block(|b| {
            matched.push(test(b, alternative, subject, cursor));
            // Later failures turn the last counter. If it is not this alternative's, pass them on.
            if cursor.passed < end {
                b.require(binary(cursor.counters[end - 1], Binary::Equal, 0), cursor.fail());
            }
            Expr::Tuple(values_of(&variables))
        });
        cases.push(case(Binder::Number(index), body));
    }
    cases.push(otherwise(exhausted));
    cursor.passed = end;
    b.define(Binder::tuple(&variables), switch(counter, cases));
    Known::Either(counter, matched)
}

fn test_list(
    b: &mut Builder<'_>,
    items: &[Item<Pattern>],
    list: &Part<'_>,
    cursor: &mut Cursor,
) -> Known {
    let Shape::List(kind, item) = list.shape else { unreachable!("the checker has fitted it") };
    let segment = Shape::List(ListKind::SEGMENT, item.clone());
    let segments = items.iter().filter(|item| item.is_many()).count();
    let fixed = items.len() - segments;
    let length = on_list(*kind, ListOperation::Length, exprs![&list.value]);
    let spare = b.fresh("spare");
    if segments == 0 {
        b.require(binary(length, Binary::Equal, fixed), cursor.fail());
    } else {
        b.require(
            is(method(length, "checked_sub", exprs![fixed]), Binder::some(spare)),
            cursor.fail(),
        );
    }

    let mut counters: Vec<Local> = Vec::new();
    let mut matched: Vec<Item<Matched>> = Vec::new();
    // The next item comes after so many single items, and segments that are so long together.
    let mut singles: usize = 0;
    let mut in_segments: Expr = 0.into();
    for pattern in items {
        let position = plus(in_segments.clone(), singles);
        if let Item::One(pattern) = pattern {
            let value =
                b.bind("item", on_list(*kind, ListOperation::Item, exprs![&list.value, position]));
            matched.push(Item::One(test(b, pattern, &Part::unplaced(value, item), cursor)));
            singles += 1;
            continue;
        }
        let mut length = left_over(spare, &counters);
        if counters.len() + 1 < segments {
            let (counter, exhausted) = cursor.choose();
            b.require(binary(counter, Binary::AtMost, length), exhausted);
            counters.push(counter);
            length = counter.into();
        }
        let run = on_list(*kind, ListOperation::Part, exprs![&list.value, position, &length]);
        let value = b.bind("segment", run);
        matched.push(Item::Many(test(
            b,
            pattern.inner(),
            &Part::unplaced(value, &segment),
            cursor,
        )));
        in_segments = plus(in_segments, length);
    }
    Known::List(matched, counters)
}

/// Whether a leaf equals a literal or a Rust constant.
fn leaf_test(b: &mut Builder<'_>, pattern: &Pattern, leaf: &Part<'_>) -> Expr {
    let same_bits = |value: Expr| runtime("Float::same_bits", vec![deref(&leaf.value), value]);
    let same_text = |value: Expr| method(probe(&leaf.value), "strew_is_text", vec![value]);
    match (pattern, leaf.shape) {
        (Pattern::Literal(literal), _) => {
            let value = Expr::Literal(literal.clone());
            let whole = |bytes: &Expr| index(bytes, range(None, None));
            let test = match literal.value {
                Literal::Float(_) => same_bits(value),
                Literal::Text(_) => same_text(value),
                Literal::Bytes(_) => binary(whole(&leaf.value), Binary::Equal, whole(&value)),
                Literal::Integer(_) | Literal::Bool(_) | Literal::Char(_) => {
                    return is(deref(&leaf.value), Binder::Literal(literal.clone()));
                }
            };
            at(literal.tokens.span(), test)
        }
        (Pattern::Constant(constant), Shape::Leaf(Leaf { kind, .. })) => {
            let value = Expr::Constant(constant.clone());
            let test = match kind {
                LeafKind::Float => same_bits(value),
                LeafKind::Text => same_text(value),
                _ => b.block(|b| {
                    // As a pattern alone, a misspelt constant would be a variable that matches
                    // anything.
                    b.define(Binder::Ignore, borrow(value));
                    let cases = vec![case(Binder::Rust(constant.clone()), true), otherwise(false)];
                    switch(deref(&leaf.value), cases)
                }),
            };
            at(constant.pattern.span(), test)
        }
        _ => unreachable!("the checker puts literals and constants on leaves only"),
    }
}
