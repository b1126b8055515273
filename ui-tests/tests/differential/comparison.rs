//! Runs the strategies, functions and query of one program both ways, on many terms.

use std::collections::HashMap;

use fastrand::Rng;
use strew::Outcome;
use strew_compiler::interp::Value;
use strew_compiler::ir::{DefinitionId, Program, Shape};

use crate::compiled::{Request, Run};
use crate::effects::logged;
use crate::inputs::{Inputs, Maker};
use crate::observation::{End, FIRST_STATE, Observation, same};
use crate::reference::{self, Expected, STEPS, query_item, text};

const TERMS: usize = 60;
/// How many results are taken, by turns.
const RESULTS: [usize; 5] = [1, 2, 3, 20, 20];
/// Enough for any run that the interpreter finishes.
const AMPLE_FUEL: Option<u64> = Some(2 * STEPS as u64);
/// The chances, in percent, that a pointer in an input is shared.
const SHARING: [u8; 3] = [0, 30, 100];

/// Says how the two ways differ, if they do.
type Verdict = Result<(), String>;

/// Makes its inputs with the `Maker`, runs compiled code on them, and notes what it sees.
type Compiled<'c> = &'c dyn Fn(&mut Maker<'_>, &mut Observation);

/// A compiled strategy, which is given its input and what to do with it.
type Runner<'r> = &'r dyn Fn(&Value, Request, &mut Maker<'_>, &mut Observation);

/// A compiled query, which hands over the text of each item as soon as it has it.
type Query<'q> = &'q dyn Fn(&Value, &mut Maker<'_>, &mut dyn FnMut(String));

/// What the generator knows of a program.
pub struct Traits {
    /// Whether its strategies may have several results.
    pub is_searching: bool,
    /// Whether every root has meta to give to new nodes.
    pub has_meta_throughout: bool,
}

pub struct Comparison {
    program: Program,
    traits: Traits,
    rng: Rng,
    /// How many of the runs that were compared have rewritten something.
    rewrites: usize,
    /// The first for each item that has one.
    disagreements: Vec<String>,
}

impl Comparison {
    pub fn new(seed: u64, reference: &str, traits: Traits) -> Comparison {
        let program: Program = strew_compiler::check_block(reference).unwrap();
        let rng = Rng::with_seed(seed);
        Comparison { program, traits, rng, rewrites: 0, disagreements: Vec::new() }
    }

    /// The firings of a lazy strategy depend on what is shared, so they are not compared.
    pub fn check_strategy<T>(
        &mut self,
        name: &str,
        is_lazy: bool,
        make: fn(&Value, &mut Maker<'_>) -> T,
        compiled: &dyn Fn(Run<'_, T>, &mut i64),
    ) {
        let runner: Runner<'_> = &|input, request, maker, seen| {
            let mut state: i64 = FIRST_STATE;
            seen.firings = request.fuel.map(|_| Vec::new());
            compiled(Run { term: make(input, maker), request, seen }, &mut state);
            seen.state = state;
            seen.firings.take_if(|_| is_lazy);
        };
        let (id, sort) = self.definition(name);
        self.on_many_inputs(name, &[sort], &|this, inputs, round| {
            this.compare_applied(id, is_lazy, &inputs[0], runner)?;
            if this.traits.is_searching {
                this.compare_results(id, RESULTS[round % RESULTS.len()], &inputs[0], runner)?;
            }
            Ok(())
        });
    }

    pub fn check_function(
        &mut self,
        name: &str,
        compiled: &dyn Fn(&[Value], &mut Maker<'_>) -> String,
    ) {
        let (id, function) =
            self.program.functions.iter().find(|(_, own)| own.name == name).unwrap();
        self.on_many_inputs(name, &function.parameters.clone(), &|this, inputs, _| {
            let expected: Expected = reference::call(&this.program, id, inputs);
            this.compare_plain(expected, &|maker, seen| seen.terms.push(compiled(inputs, maker)))
        });
    }

    pub fn check_query(&mut self, name: &str, compiled: Query<'_>) {
        let (id, sort) = self.definition(name);
        self.on_many_inputs(name, &[sort], &|this, inputs, _| {
            let expected: Expected = reference::query(&this.program, id, &inputs[0]);
            this.compare_plain(expected, &|maker, seen| {
                compiled(&inputs[0], maker, &mut |item| seen.terms.push(query_item(item)));
            })
        });
    }

    /// `path` is where the program is written.
    pub fn finish(self, path: &str) {
        assert!(self.disagreements.is_empty(), "in {path}\n{}", self.disagreements.join("\n"));
        assert!(self.rewrites > 0, "no run rewrote anything in {path}");
    }

    /// Its id, and the shape of its input.
    fn definition(&self, name: &str) -> (DefinitionId, Shape) {
        let (id, found) = self.program.own_definitions().find(|(_, own)| own.name == name).unwrap();
        (id, Shape::Sort(found.sorts[0]))
    }

    fn on_many_inputs(
        &mut self,
        name: &str,
        shapes: &[Shape],
        compare: &dyn Fn(&mut Self, &[Value], usize) -> Verdict,
    ) {
        for round in 0..TERMS {
            let mut source =
                Inputs { program: &self.program, rng: &mut self.rng, made: Vec::new() };
            let inputs: Vec<Value> =
                shapes.iter().map(|shape| source.value(shape, 1 + round % 4)).collect();
            if let Err(difference) = compare(self, &inputs, round) {
                let inputs: String = text(&self.program, &Value::List(inputs));
                return self.disagreements.push(format!("`{name}` on {inputs}: {difference}"));
            }
        }
    }

    fn compare_applied(
        &mut self,
        id: DefinitionId,
        is_lazy: bool,
        input: &Value,
        runner: Runner<'_>,
    ) -> Verdict {
        let expected: Expected = reference::apply(&self.program, id, input);
        self.check_meta(&expected)?;
        let request = |sharing: u8, fuel: Option<u64>| Request { results: None, fuel, sharing };
        if let Some(observation) = &expected.observation {
            let unwatched = SHARING.map(|sharing| request(sharing, None));
            for request in [request(30, AMPLE_FUEL)].into_iter().chain(unwatched) {
                self.compare_run(runner, input, request, observation)?;
            }
            self.rewrites += usize::from(observation.end == End::Succeeded(Outcome::Changed));
        } else {
            // A loop that fires nothing must still be stopped.
            self.run(runner, input, request(0, Some(expected.fired.min(5) as u64)))?;
        }
        match expected.fired.checked_sub(1) {
            Some(too_little) if !is_lazy => {
                let seen = self.run(runner, input, request(50, Some(too_little as u64)))?;
                same("the end with too little fuel", &seen.end, &End::OutOfFuel)
            }
            _ => Ok(()),
        }
    }

    fn compare_results(
        &mut self,
        id: DefinitionId,
        count: usize,
        input: &Value,
        runner: Runner<'_>,
    ) -> Verdict {
        let request = |fuel: Option<u64>| Request { results: Some(count), fuel, sharing: 30 };
        // A search must stop cleanly wherever its fuel ends.
        self.run(runner, input, request(Some(5)))?;
        let expected: Expected = reference::results(&self.program, id, input, count);
        self.check_meta(&expected)?;
        let Some(mut observation) = expected.observation else { return Ok(()) };
        // Once the results have run out, no firing leads to one.
        observation.firings.take_if(|_| observation.terms.len() < count);
        self.compare_run(runner, input, request(AMPLE_FUEL), &observation)?;
        self.compare_run(runner, input, request(None), &observation)
    }

    /// Compares what has no fuel, observer or state.
    fn compare_plain(&mut self, expected: Expected, compiled: Compiled<'_>) -> Verdict {
        self.check_meta(&expected)?;
        let Some(observation) = expected.observation else { return Ok(()) };
        SHARING
            .into_iter()
            .try_for_each(|sharing| self.observe(sharing, compiled)?.agrees_with(&observation))
    }

    fn compare_run(
        &mut self,
        runner: Runner<'_>,
        input: &Value,
        request: Request,
        expected: &Observation,
    ) -> Verdict {
        let verdict: Verdict = self.run(runner, input, request)?.agrees_with(expected);
        verdict.map_err(|difference| format!("{request:?}: {difference}"))
    }

    fn run(
        &mut self,
        runner: Runner<'_>,
        input: &Value,
        request: Request,
    ) -> Result<Observation, String> {
        self.observe(request.sharing, &|maker, seen| runner(input, request, maker, seen))
    }

    fn observe(&mut self, sharing: u8, compiled: Compiled<'_>) -> Result<Observation, String> {
        let rng: Rng = self.rng.fork();
        let mut maker = Maker { program: &self.program, rng, sharing, held: HashMap::new() };
        let mut seen = Observation { state: FIRST_STATE, ..Observation::default() };
        let ((), ticks) = logged(|| compiled(&mut maker, &mut seen));
        maker.check_holders()?;
        Ok(Observation { ticks, ..seen })
    }

    /// The interpreter finds a root's meta as the macros do, so comparing them would not show that
    /// both have missed it. But no input has the default meta.
    fn check_meta(&self, expected: &Expected) -> Verdict {
        let is_wrong = |value: &&Value| self.traits.has_meta_throughout && self.lacks_meta(value);
        match expected.values.iter().find(is_wrong) {
            Some(value) => Err(format!("meta is lost in {}", text(&self.program, value))),
            None => Ok(()),
        }
    }

    fn lacks_meta(&self, value: &Value) -> bool {
        let fields =
            value.constructor().into_iter().flat_map(|id| &self.program.constructors[id].fields);
        let mut own = fields.zip(value.parts());
        own.any(|(field, part)| field.is_meta && *part == Value::default_meta(&field.shape))
            || value.parts().iter().any(|part| self.lacks_meta(part))
    }
}
