//! Seeded random programs, each as a Rust module with a test that compares it with the interpreter.

mod arms;
mod declarations;
mod entries;
mod families;
mod functions;
mod module;
mod patterns;
mod queries;
mod rules;
mod signature;
mod spelling;
mod state;
mod storage;
mod strategies;
mod terms;
mod traps;

use std::rc::Rc;

use fastrand::Rng;
use signature::Signature;
use state::{Holder, State};
use storage::Storage;

pub use storage::FIRST_DECLARING_SEED;

pub struct Program {
    /// As one block for the interpreter, spelt out.
    pub reference: String,
    /// The body of a module with the program as written, and its test.
    pub module: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    OneBlock,
    /// Derived sorts, a ruleset, and a block of strategies that imports it.
    Imported,
    /// A ruleset, and each strategy in `strategy!`.
    Expression,
}

struct Generator {
    rng: Rng,
    signature: Rc<Signature>,
    layout: Layout,
    /// How rules and named strategies are given the state.
    state: State,
    /// Whether the program keeps to what the φ/⊥ encoding covers, and uses its back end.
    is_encoded: bool,
    /// Whether it has strategies with several results.
    is_searching: bool,
    has_error: bool,
    rules: Vec<rules::Rule>,
    functions: Vec<functions::Function>,
    /// The functions that this item has called. Neighbouring arms may share an equal call, which
    /// the interpreter makes twice, so a function with effects is not called again.
    called: Vec<String>,
    /// Whether a `{ kind, span }` wrapper is written, or its kind's constructors stand for it.
    names_wrapper: bool,
    names: usize,
}

/// What the code being generated may refer to, and do.
#[derive(Clone, Default)]
struct Scope {
    state: Option<State>,
    /// Whether it may `tick`, and call what does.
    has_effects: bool,
    may_raise: bool,
    /// Whether it must not call a partial function.
    is_total: bool,
    /// Whether it must end without fuel, as it must in a function or a query.
    is_bounded: bool,
    /// Whether its arms give several results.
    is_nondet: bool,
    strategies: Vec<String>,
    /// The variables of enclosing arms.
    outer: Vec<patterns::Variable>,
    is_hosted: bool,
    clause_depth: usize,
}

impl Generator {
    /// Seeds go round the pointer types, the layouts and the back ends.
    fn new(seed: u64) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let layout: Layout =
            [Layout::OneBlock, Layout::Imported, Layout::Expression][seed as usize % 3];
        let storage = Storage::of_seed(seed);
        let is_encoded: bool =
            layout != Layout::Expression && seed % 2 == 1 && storage.main_pointer().is_none();
        let has_axioms: bool = !is_encoded && seed % 7 < 3;
        let signature =
            Signature::random(&mut rng, (seed as usize % 5, storage), is_encoded, has_axioms);
        // A `strategy!` that searches and reads locals cannot be given a store.
        let can_search: bool = !storage.has_store() || layout != Layout::Expression;
        // Without this, some declared pointers would never meet a search.
        let turn: u64 = if seed < FIRST_DECLARING_SEED { seed } else { seed / 8 };
        let state = State {
            holder: [Holder::Mutable, Holder::Cell, Holder::RefCell][rng.usize(..3)],
            name: ["state", "r#type"][rng.usize(..2)],
            is_local: false,
        };
        let mut generator = Generator {
            has_error: rng.u8(..4) == 0,
            rng,
            signature: Rc::new(signature),
            layout,
            state,
            is_encoded,
            is_searching: can_search && !is_encoded && turn % 4 != 2,
            rules: Vec::new(),
            functions: Vec::new(),
            called: Vec::new(),
            names_wrapper: false,
            names: 0,
        };
        // A write to a `RefCell` needs a `let`.
        if generator.is_recompiled() && state.holder == Holder::RefCell {
            generator.state.holder = Holder::Cell;
        }
        generator
    }

    /// Whether the importer compiles the rules again, as the `trs` back end does.
    fn is_recompiled(&self) -> bool {
        self.is_encoded && self.layout == Layout::Imported
    }

    /// Rust code that the importer compiles can use only its own variables, and literals.
    fn can_name_items(&self, scope: &Scope) -> bool {
        scope.is_bounded || !self.is_recompiled()
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        self.rng.choice(choices).cloned()
    }

    /// Like `pick`, where there is always a choice.
    fn choose<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// A sort for an arm or a function to be about.
    fn sort(&mut self) -> usize {
        if self.chance(60) { 0 } else { self.choose(&self.signature.subjects()) }
    }
}

pub fn program(seed: u64) -> Program {
    let mut generator = Generator::new(seed);
    let contents: entries::Contents = generator.contents();
    let reference: String = generator.reference(&contents);
    let module: String = generator.module(seed, &contents, &reference);
    Program { reference, module }
}
