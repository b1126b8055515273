//! Theorem 4 of the paper, on the programs that the back ends are compared on and on more.

use std::collections::HashMap;

use fastrand::Rng;
use strew_compiler::diagnostics::Diagnostics;
use strew_compiler::ir::Shape;
use strew_compiler::trs::{Bindings, Rule, SymbolId, System, Term};
use strew_compiler::{check_block, encode};
use strew_tools::formats::ari;

use crate::inputs::Inputs;
use crate::reference::{first_state, interpreter};

pub const SOURCES: &[&str] = &include!(concat!(env!("OUT_DIR"), "/sources.rs"));

/// Innermost rewriting with every rule that matches.
struct Search<'s> {
    rules: HashMap<Option<SymbolId>, Vec<&'s Rule>>,
    steps: usize,
}

impl<'s> Search<'s> {
    fn new(system: &'s System) -> Search<'s> {
        let mut rules: HashMap<_, Vec<_>> = HashMap::new();
        system
            .rules
            .iter()
            .for_each(|rule| rules.entry(rule.left.symbol()).or_default().push(rule));
        Search { rules, steps: 0 }
    }

    fn normal_forms(&mut self, term: &Term, bound: &Bindings, depth: usize) -> Option<Vec<Term>> {
        let Some(symbol) = term.symbol() else {
            return Some(term.variables().map(|variable| bound[&variable].clone()).collect());
        };
        let mut choices = vec![Vec::new()];
        for argument in term.arguments() {
            let forms = self.normal_forms(argument, bound, depth.checked_sub(1)?)?;
            self.steps = self.steps.checked_sub(choices.len() * forms.len() - 1)?;
            let longer = |before: &Vec<Term>| {
                forms
                    .iter()
                    .map(|form| [&before[..], std::slice::from_ref(form)].concat())
                    .collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(longer).collect();
        }
        let mut all = Vec::new();
        for redex in choices.into_iter().map(|arguments| Term::apply(symbol, arguments)) {
            let Some(rules) = self.rules.get(&Some(symbol)) else {
                all.push(redex);
                continue;
            };
            let matching = |rule: &&'s Rule| {
                let mut bound = Bindings::new();
                rule.left.matches(&redex, &mut bound).then_some((*rule, bound))
            };
            let matches: Vec<_> = rules.iter().filter_map(matching).collect();
            assert!(
                matches.len() == 1 || matches.len() > 1 && redex.arguments().is_empty(),
                "{} rules match",
                matches.len()
            );
            for (rule, bound) in matches {
                self.steps = self.steps.checked_sub(1)?;
                for form in self.normal_forms(&rule.right, &bound, depth.checked_sub(1)?)? {
                    all.extend((!all.contains(&form)).then_some(form));
                }
            }
        }
        Some(all)
    }
}

#[test]
fn an_export_has_the_interpreters_result_among_its_normal_forms() {
    let (mut exact_rewrites, mut exact_failures, mut abstracted) = (0, 0, 0);
    for (seed, source) in SOURCES.iter().enumerate() {
        let (mut program, mut rng) = (check_block(source).unwrap(), Rng::with_seed(seed as u64));
        let entries =
            program.own_definitions().filter(|(_, definition)| program.has_function(definition));
        for id in entries.map(|(id, _)| id).collect::<Vec<_>>() {
            let mut errors = Diagnostics::default();
            let Ok(mut export) = encode::export(&mut program, id, &mut errors) else {
                assert!(errors.messages().all(
                    |message| message.contains("no φ/⊥ encoding") || message.contains("limit")
                ));
                continue;
            };
            let (sort, phi) = export.entries[0];
            let mut cases = Vec::new();
            for round in 0..12 {
                let input = Inputs { program: &program, rng: &mut rng, made: Vec::new() }
                    .value(&Shape::Sort(sort), 1 + round % 3);
                let Ok(answer) = interpreter(&program, 500, 100).run(id, &[first_state()], &input)
                else {
                    continue;
                };
                let start = export.term(&program, sort, &input);
                let end = match &answer {
                    Some(result) => export.term(&program, sort, result),
                    None => export.failure(start.clone()),
                };
                cases.push((start, end, answer.is_some()));
            }
            let mut search = Search::new(export.system());
            for (start, end, succeeds) in cases {
                search.steps = 1000;
                let call = Term::apply(phi, vec![Term::Variable(0)]);
                let Some(forms) = search.normal_forms(&call, &Bindings::of(0, start.clone()), 200)
                else {
                    continue;
                };
                let text = |term: &Term| ari::write_term(export.system(), term);
                assert!(
                    forms.contains(&end),
                    "{} on {} gives {}, not {}, in\n{source}",
                    program.definitions[id].name,
                    text(&start),
                    text(&forms[0]),
                    text(&end)
                );
                assert!(forms.len() == 1 || !export.system().is_orthogonal);
                exact_rewrites += usize::from(forms.len() == 1 && succeeds && start != end);
                exact_failures += usize::from(forms.len() == 1 && !succeeds);
                abstracted += usize::from(forms.len() > 1);
            }
        }
    }
    let counts = [exact_rewrites, exact_failures, abstracted];
    println!("{counts:?}");
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}
