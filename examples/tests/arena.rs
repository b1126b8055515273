//! The optimizer on a hash-consed arena.

use std::collections::HashMap;

use fastrand::Rng;
use strew::Strategy;
use strew_examples::arena::{Graph, Id, Node, optimize};

fn optimized(text: &str) -> String {
    let mut graph = Graph::default();
    let code = graph.parse(text).unwrap();
    let result = optimize(&mut graph).apply(code).unwrap();
    graph.print(result)
}

fn evaluate(graph: &Graph, id: Id, input: i64, known: &mut HashMap<Id, i64>) -> i64 {
    if let Some(&value) = known.get(&id) {
        return value;
    }
    let mut of = |id: &Id| evaluate(graph, *id, input, known);
    let value = match graph.node(id) {
        Node::Num(number) => *number,
        Node::Input(name) => input.wrapping_mul(name.len() as i64),
        Node::Add(a, b) => of(a).wrapping_add(of(b)),
        Node::Sub(a, b) => of(a).wrapping_sub(of(b)),
        Node::Mul(a, b) => of(a).wrapping_mul(of(b)),
        Node::Shl(a, bits) => of(a) << bits,
    };
    known.insert(id, value);
    value
}

#[test]
fn what_becomes_equal_is_computed_once() {
    assert_eq!(
        optimized("let a = x * 8; (a + 0) * (8 * x) - y * 0"),
        "let %1 = x << 3;\nlet %2 = %1 * %1;\n%2"
    );
    assert_eq!(optimized("(x + 1 + 2) - (x + 3)"), "0");
}

#[test]
fn a_tower_of_shared_nodes_is_optimized_level_by_level() {
    let text = format!("let a = x; {} a", "let a = (a + 0) * (1 * a);".repeat(200));
    assert_eq!(optimized(&text).lines().count(), 201);
}

#[test]
fn a_long_chain_is_optimized() {
    assert_eq!(optimized(&format!("x{}", " + 1".repeat(100_000))), "let %1 = x + 100000;\n%1");
}

#[test]
fn random_programs_keep_their_values() {
    let mut changed = 0;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let mut text = String::new();
        for _ in 0..12 {
            let mut operand =
                || *rng.choice(&["a", "b", "c", "a", "b", "xx", "0", "1", "2", "8", "3"]).unwrap();
            let [left, right] = [operand(), operand()];
            let name = rng.choice(["a", "b", "c"]).unwrap();
            text +=
                &format!("let {name} = {left} {} {right};", rng.choice(["+", "-", "*"]).unwrap());
        }
        let mut graph = Graph::default();
        let old = graph.parse(&(text + "a * b - c")).unwrap();
        let new = optimize(&mut graph).apply(old).unwrap();
        changed += usize::from(new != old);
        for input in [0, 1, -7, i64::MAX] {
            let [before, after] =
                [old, new].map(|id| evaluate(&graph, id, input, &mut HashMap::new()));
            assert_eq!(before, after, "seed {seed}");
        }
    }
    assert!(changed > 200);
}
