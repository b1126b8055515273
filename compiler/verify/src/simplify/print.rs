//! Forms, in the language.

use proc_macro2::TokenStream;

use super::exclusion::Patterns;
use super::{Form, Rewrite, Simplifier};
use crate::ir::Style;
use crate::limits;
use crate::sorted::{Map, Set};
use crate::symbolic::{Case, range_of};
use crate::trs::{Bindings, Term};

pub(super) fn call(name: &str, arguments: Vec<String>) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}

fn tuple(parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(", ")) }
}

impl Simplifier<'_, '_> {
    pub(super) fn print(&mut self, form: &Form) -> String {
        let program = self.terms.program;
        let has_try = !self.bound.iter().any(|name| name == "try")
            && program
                .definitions
                .iter()
                .all(|(_, own)| own.name != "try" || own.block == program.library());
        limits::deeper(|| match form {
            Form::Id => "id".to_owned(),
            Form::Fail => "fail".to_owned(),
            Form::Rewrites(_, Some(text)) => text.clone(),
            Form::Rewrites(rewrites, None) => {
                let sets = self.sets(rewrites);
                if sets.len() == 1 { sets.concat() } else { call("dk", sets) }
            }
            Form::Sequence(steps) => {
                steps.iter().map(|step| self.operand(step)).collect::<Vec<String>>().join("; ")
            }
            Form::Choice(options) if has_try && matches!(options.last(), Some(Form::Id)) => {
                format!("try({})", self.print(&Form::choice(options[..options.len() - 1].to_vec())))
            }
            Form::Choice(options) => options
                .iter()
                .map(|option| self.operand(option))
                .collect::<Vec<String>>()
                .join(" <+ "),
            Form::Union(options) => {
                call("dk", options.iter().map(|option| self.print(option)).collect())
            }
            Form::Repeat(step) => format!("repeat({})", self.print(step)),
            Form::Congruence(id, parts) => {
                let name = self.terms.qualified(*id);
                let constructor = &program.constructors[*id];
                let fields = constructor.visible_fields().zip(parts).map(|((_, field), part)| {
                    let text =
                        if matches!(part, Form::Id) { "_".to_owned() } else { self.print(part) };
                    field.name.as_ref().map_or(text.clone(), |name| format!("{name}: {text}"))
                });
                let fields: Vec<String> = fields.collect();
                if constructor.style == Style::Named && !fields.is_empty() {
                    format!("{name} {{ {} }}", fields.join(", "))
                } else {
                    call(&name, fields)
                }
            }
            Form::Sealed(own) => own.text.clone(),
        })
    }

    pub(super) fn operand(&mut self, form: &Form) -> String {
        let text = self.print(form);
        let is_try = matches!(form, Form::Choice(options) if matches!(options.last(), Some(Form::Id)))
            && !text.ends_with("<+ id");
        if matches!(form, Form::Sequence(_) | Form::Choice(_)) && !is_try {
            format!("({text})")
        } else {
            text
        }
    }

    /// Arms stay together for as long as at most one of them can match.
    fn sets(&mut self, rewrites: &[Rewrite]) -> Vec<String> {
        let mut sets: Vec<Vec<String>> = Vec::new();
        let mut start = 0;
        let mut earlier = Patterns::new();
        for (index, rewrite) in rewrites.iter().enumerate() {
            if index == 0
                || !rewrites[start..index].iter().all(|other| self.excludes(other, rewrite))
            {
                (start, earlier) = (index, Patterns::new());
                sets.push(Vec::new());
            }
            let mut case = rewrite.case.clone();
            case.excluded.retain(|pattern| !self.is_covered(pattern, rewrite.sort, &earlier));
            earlier.extend(case.excluded.is_empty().then(|| (rewrite.sort, case.left.clone())));
            for set in sets.last_mut() {
                set.push(self.arm(&case));
            }
        }
        sets.into_iter().map(|arms| format!("{{ {} }}", arms.join(", "))).collect()
    }

    /// The ends of a variable's range that its type does not give.
    fn ends(&self, variable: usize) -> [Option<i128>; 2] {
        let (low, high) = self.terms.variables[variable].range;
        let whole = range_of(&self.terms.variables[variable].shape);
        [(low != whole.0).then_some(low), (high != whole.1).then_some(high)]
    }

    fn arm(&self, case: &Case) -> String {
        let conditions: Vec<Vec<(usize, Term)>> =
            case.excluded.iter().map(|excluded| self.condition(&case.left, excluded)).collect();
        let mut uses: Map<usize, usize> = Map::new();
        let tested = conditions
            .iter()
            .flatten()
            .flat_map(|(variable, pattern)| pattern.variables().chain([*variable]));
        for variable in case.left.variables().chain(case.right.variables()).chain(tested) {
            *uses.get_or_default(variable) += 1;
        }
        let names = self.terms.names(
            [&case.left].into_iter().chain(conditions.iter().flatten().map(|(_, pattern)| pattern)),
            &self.bound.iter().cloned().collect(),
        );
        let own: Set<usize> = case.left.variables().collect();
        let name = |variable: usize| {
            let [low, high] = self.ends(variable);
            let name = names[&variable].clone();
            let range = format!(
                "{}..{}",
                low.map(|low| low.to_string()).unwrap_or_default(),
                high.map(|high| format!("={high}")).unwrap_or_default()
            );
            match (low.or(high).is_some(), own.contains(&variable), uses[&variable]) {
                (false, _, 1) => "_".to_owned(),
                (true, false, 1) => format!("({range})"),
                (true, false, _) => format!("{name} @ ({range})"),
                _ => name,
            }
        };
        let bounds = own.iter().flat_map(|&variable| {
            self.ends(variable)
                .into_iter()
                .zip([">=", "<="])
                .filter_map(move |(end, sign)| Some(format!("{} {sign} {}", name(variable), end?)))
        });
        let guard = Some(bounds.collect::<Vec<String>>().join(" && "))
            .filter(|guard| !guard.is_empty())
            .map(|guard| format!(" if {guard}"));
        let clauses = conditions.iter().map(|parts| {
            let (patterns, subjects) = parts
                .iter()
                .map(|(variable, pattern)| {
                    (self.terms.write(pattern, &name, Some(true)), name(*variable))
                })
                .unzip();
            format!(" where !{} = {}", tuple(patterns), tuple(subjects))
        });
        format!(
            "{}{} => {}",
            self.terms.write(&case.left, &name, Some(true)),
            guard.into_iter().chain(clauses).collect::<String>(),
            self.terms.write(&case.right, &name, Some(false))
        )
    }

    /// The patterns that the variables of `left` would match, in an instance that is excluded.
    fn condition(&self, left: &Term, excluded: &Term) -> Vec<(usize, Term)> {
        let mut bound = Bindings::new();
        let mut same = Bindings::new();
        left.matches(excluded, &mut bound);
        // A variable that may be anything just names its value for the other patterns.
        let mut patterns: Vec<(usize, Term)> = Vec::new();
        for (variable, value) in bound {
            let own = Term::Variable(variable);
            match value {
                Term::Variable(other)
                    if !same.contains_key(&other)
                        && self.terms.range(&value) == self.terms.range(&own) =>
                {
                    same.insert(other, own);
                }
                _ => patterns.push((variable, value)),
            }
        }
        for (_, pattern) in &mut patterns {
            *pattern = pattern.instance(&same);
        }
        patterns
    }
}

/// With the source's own spacing, where that is known.
pub(super) fn as_written(tokens: &TokenStream) -> String {
    let mut spans = tokens.clone().into_iter().map(|token| token.span());
    let whole =
        spans.next().and_then(|first| first.join(spans.last().unwrap_or(first))?.source_text());
    let is_faithful = |text: &String| {
        text.parse::<TokenStream>().is_ok_and(|read| read.to_string() == tokens.to_string())
    };
    whole.filter(is_faithful).unwrap_or_else(|| tokens.to_string())
}
