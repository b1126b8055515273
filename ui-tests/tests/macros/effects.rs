//! Rust code with effects: optimisations must not change what it sees, or how often it runs.

use std::cell::{Cell, RefCell};

use strew::{Strategy, Term, rules, strategy};

use crate::support::run;

thread_local! {
    static LOG: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
    static LIMIT: Cell<Option<u32>> = const { Cell::new(None) };
}

fn note(n: u32) -> u32 {
    LOG.with_borrow_mut(|log| log.push(n));
    n
}

macro_rules! set_limit {
    ($n:expr) => {{
        LIMIT.set(Some($n));
        $n
    }};
}

rules! {
    pub ruleset Programs;

    #[derive(Debug, Clone, PartialEq)]
    #[strew(text)]
    pub enum T { Ask, N(u32), Tell(u32, Term<T>), Told(u32, Term<T>), Pair(Term<T>, Term<T>), All(Vec<T>) }

    rule by_cell(known: &Cell<Option<u32>>) {
        Ask if let Some(n) = known.get() => N(n),
        Tell(n, body) => Told({ known.set(Some(n)); n }, body),
    }
    strategy inner_cell(known: &Cell<Option<u32>>): T { innermost(by_cell(known)) }
    #[backend(trs)]
    strategy encoded_cell(known: &Cell<Option<u32>>): T { innermost(by_cell(known)) }
    strategy resumed_cell(known: &Cell<Option<u32>>): T { repeat(oncebu(by_cell(known))) }

    // Two parameters may well be one cell.
    rule by_two(read: &Cell<Option<u32>>, write: &Cell<Option<u32>>) {
        Ask if let Some(n) = read.get() => N(n),
        Tell(n, body) => Told({ write.set(Some(n)); n }, body),
    }
    strategy inner_two(read: &Cell<Option<u32>>, write: &Cell<Option<u32>>): T { innermost(by_two(read, write)) }

    strategy inner_static: T {
        innermost({ Ask if let Some(n) = LIMIT.get() => N(n), Tell(n, body) => Told(set_limit!(n), body) })
    }
}

const ASKS_INSIDE: &str = "Tell(3, Pair(Ask, N(0)))";
const ANSWERED: &str = "Told(3, Pair(N(3), N(0)))";

#[test]
fn innermost_looks_again_after_a_write_to_a_cell() {
    assert_eq!(run(inner_cell(&Cell::new(None)), ASKS_INSIDE), ANSWERED);
    assert_eq!(run(encoded_cell(&Cell::new(None)), ASKS_INSIDE), ANSWERED);
    assert_eq!(run(resumed_cell(&Cell::new(None)), ASKS_INSIDE), ANSWERED);
    let both = Cell::new(None);
    assert_eq!(run(inner_two(&both, &both), ASKS_INSIDE), ANSWERED);
    assert_eq!(run(inner_static(), ASKS_INSIDE), ANSWERED);
}

#[test]
#[allow(non_snake_case)]
fn innermost_looks_again_after_a_write_to_a_local_of_any_name() {
    let mut r#ref = None;
    let raw = strategy!(use Programs; T: innermost({
        Ask if let Some(n) = r#ref => N(n),
        Tell(n, body) => Told({ r#ref = Some(n); n }, body),
    }));
    assert_eq!(run(raw, ASKS_INSIDE), ANSWERED);

    let mut Seen = None;
    let capitalised = strategy!(use Programs; T: innermost({
        Ask if let Some(n) = Seen => N(n),
        Tell(n, body) => Told({ Seen = Some(n); n }, body),
    }));
    assert_eq!(run(capitalised, ASKS_INSIDE), ANSWERED);

    let known = Cell::new(None);
    let get = || known.get();
    let put = |n| known.replace(Some(n)).unwrap_or(n);
    let closures = strategy!(use Programs; T: innermost({
        Ask if let Some(n) = get() => N(n),
        Tell(n, body) => Told(put(n), body),
    }));
    assert_eq!(run(closures, ASKS_INSIDE), ANSWERED);
}

rules! {
    use Programs;

    rule unpromised { N(n) if note(n) > 9 => Ask, Tell(n, body) => Told(std::hint::black_box(n), body) }
    #[pure]
    rule promised { N(n) if note(n) > 9 => Ask, Tell(n, body) => Told(std::hint::black_box(n), body) }
    strategy careful: T { innermost(unpromised) }
    strategy trusting: T { innermost(promised) }
}

#[test]
fn pure_brings_the_fusion_back() {
    assert_eq!(run(careful(), "Tell(1, N(2))"), "Told(1, N(2))");
    assert_eq!(LOG.take(), [2, 2]);
    assert_eq!(run(trusting(), "Tell(1, N(2))"), "Told(1, N(2))");
    assert_eq!(LOG.take(), [2]);
}

rules! {
    use Programs;

    fn noted(u32) -> T { n => N(note(n)) }
    fn same(T) -> T { x => x }
    #[partial] fn small(T) -> T { N(n) if n < 5 => N(note(n + 10)) }

    rule probe { N(n) where Ask = noted(n) => Ask, Tell(n, body) => Told(n, body) }
    strategy fused: T { innermost(probe) }
    strategy defined: T { all(defined); if probe { defined } else { id } }

    rule mixed { N(n) => All([N(note(1)), noted(2), N(note(3)), small(N(note(n))), same(N(note(5)))]) }
    rule spliced { N(n) => All([..{ [T::N(note(1))] }, small(N(note(n))), ..{ vec![T::N(note(3))] }]) }
    rule counted(count: &mut u32) {
        N(n) => Pair(N({ *count += 1; *count }), small(N({ *count *= n; *count }))),
    }

    fn postorder(T) -> T {
        Pair(a, b) => Pair(postorder(a), Tell(note(0), postorder(b))),
        Tell(n, body) => Pair(postorder(body), N(note(n + body.to_string().len() as u32))),
        N(n) => N(note(n)),
        other => other,
    }
}

#[test]
fn a_call_in_a_clause_runs_as_often_as_the_definition_says() {
    assert_eq!(run(defined(), "Tell(1, N(2))"), "Told(1, N(2))");
    let wanted = LOG.take();
    assert_eq!(wanted, [2, 2]);
    assert_eq!(run(fused(), "Tell(1, N(2))"), "Told(1, N(2))");
    assert_eq!(LOG.take(), wanted);
}

#[test]
fn calls_and_rust_code_run_in_the_order_written() {
    assert_eq!(run(mixed(), "N(4)"), "All([N(1), N(2), N(3), N(14), N(5)])");
    assert_eq!(LOG.take(), [1, 2, 3, 4, 14, 5]);
    assert_eq!(run(mixed(), "N(7)"), "fails");
    assert_eq!(LOG.take(), [1, 2, 3, 7]);
    assert_eq!(run(spliced(), "N(2)"), "All([N(1), N(12), N(3)])");
    assert_eq!(LOG.take(), [1, 2, 12, 3]);
    assert_eq!(run(counted(&mut 0), "N(3)"), "Pair(N(1), N(13))");
}

#[test]
fn a_function_runs_its_rust_code_after_the_calls_to_its_left() {
    let result = postorder("Pair(N(1), Tell(20, N(2)))".parse().unwrap());
    assert_eq!(result.to_string(), "Pair(N(1), Tell(0, Pair(N(2), N(24))))");
    assert_eq!(LOG.take(), [1, 0, 2, 24]);
}

rules! {
    use Programs;

    #[partial] fn told(T) -> T { Told(_, body) => body }
    rule tell { Tell(n, body) => Told(n, body) }
    #[partial] fn second_try(T) -> T { Pair(x, _) where y = dk(id, tell).apply(x) => told(y) }

    rule twice { N(n) if let Some(made) = Some(T::N(n + 1)) => Pair(made, made) }
}

#[test]
fn a_partial_tail_call_goes_back_into_a_search() {
    assert_eq!(second_try("Pair(Tell(1, N(2)), Ask)".parse().unwrap()), Some(T::N(2)));
    assert_eq!(second_try("Pair(Ask, Ask)".parse().unwrap()), None);
}

#[test]
fn an_owned_variable_can_stand_twice() {
    assert_eq!(run(twice(), "N(1)"), "Pair(N(2), N(2))");
}

rules! {
    #![strew(error = std::num::ParseIntError)]
    use Programs;

    #[total]
    strategy successor: T { try({ N(n) => N(n + 1) }) }
}

#[test]
fn rules_without_a_question_mark_are_total_beside_an_error_type() {
    assert_eq!(successor().run(T::N(1)), T::N(2));
}
