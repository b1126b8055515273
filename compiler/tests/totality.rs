//! Seeded random strategies that are proved total, against running them.
//!
//! `STREW_SEEDS=1000..2000` chooses other seeds.

mod blocks;
mod random;

use blocks::Block;
use fastrand::Rng;
use random::{Calls, Signature, arms, cover, ground, scaled, seeds, strategy};
use strew_compiler::interp::{Halt, Interpreter, Value};
use strew_compiler::prove::is_total;

/// `r0` may be total, and so may a choice between `front` and `back`. Each `?` stands for a random
/// strategy, and `RAISE` for Rust code that ends the run.
const BODIES: [&str; 16] = [
    "r0",
    "front <+ back",
    "dk(back, front)",
    "r1 <+ back <+ front",
    "(front; ?) <+ back",
    "F(?) <+ P(r0, ?) <+ back <+ front",
    "if front { ? } else { back }",
    "repeat(front); back",
    "?; r0",
    "? <+ ?",
    "try(?)",
    "try(given(1); ?)",
    "try({ F(x) if RAISE > 0 => x }); try(?)",
    "try(?; given(RAISE))",
    "{ F(x) where y = given(RAISE).apply(x) => y } <+ r0",
    "?",
];

fn source(rng: &mut Rng, signature: &Signature) -> String {
    let cover = cover(rng, signature);
    let (front, back) = cover.split_at(rng.usize(1..cover.len()));
    let mut source = format!(
        "#![strew(error = u8)]\n{}#[partial] fn peel(T) -> T {{ F(x) => x }}\n",
        signature.source
    );
    let nondet = if rng.u8(..5) == 0 { "#[nondet] " } else { "" };
    for (name, arms) in [("r0", &cover[..]), ("front", front), ("back", back)] {
        source += &format!("{nondet}rule {name}: T {{ {} }}\n", arms.join(", "));
    }
    for name in ["r1", "r2"] {
        source += &format!("rule {name}: T {}\n", arms(rng, signature, Calls::Forbidden));
    }
    source += "rule given(flag: u8): T { x if flag > 0 => x }\n";
    for (index, body) in BODIES.iter().enumerate() {
        let mut body = body.to_string();
        while body.contains('?') {
            let depth = rng.usize(..3);
            body = body.replacen('?', &strategy(rng, signature, depth, false), 1);
        }
        let body = body.replace("RAISE", "None.ok_or(0)?");
        source += &format!("strategy s{index}: T {{ {body} }}\n");
    }
    source
}

/// A run that goes on and on does not count, since a total strategy may loop.
fn stops(block: &Block, name: &str, term: &Value) -> bool {
    match Interpreter::new(&block.program, 150, 150).run(block.id(name), &[], term) {
        Ok(Some(_)) | Err(Halt::OverBudget) => false,
        Ok(None) | Err(Halt::Error(_)) => true,
        Err(Halt::Refused(why)) => panic!("{why} in {}", block.source),
    }
}

#[test]
fn no_term_stops_a_strategy_that_is_proved_total() {
    let mut proved_covers = 0;
    let mut broken_covers = 0;
    for seed in seeds(100) {
        let rng = &mut Rng::with_seed(seed);
        let signature = &Signature::new(rng, 20);
        let Ok(block) = Block::checked(source(rng, signature)) else { continue };
        let terms: Vec<Value> =
            (0..80).map(|round| block.term("r0", &ground(rng, signature, round % 4))).collect();
        let stopper = |name: &str| terms.iter().find(|term| stops(&block, name, term));
        for name in (0..BODIES.len()).map(|index| format!("s{index}")) {
            if !is_total(&block.program, &block.plan, block.id(&name)) {
                broken_covers += usize::from(name == "s0" && stopper(&name).is_some());
            } else if let Some(term) = stopper(&name) {
                let text = term.to_text(&block.program, false);
                panic!("seed {seed}: {name} stops on {text} in\n{}", block.source);
            } else {
                proved_covers += usize::from(name == "s0");
            }
        }
    }
    println!("{proved_covers} covers proved, {broken_covers} shown to have a gap");
    assert!(
        proved_covers > scaled(10) && broken_covers > scaled(10),
        "{proved_covers} {broken_covers}"
    );
}
