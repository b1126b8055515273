//! Reads an arm as cases.
//!
//! What is not understood only ever makes a case larger than the truth, and marks it as inexact.

use std::rc::Rc;

use crate::sorted::{Map, Set};
use strew_base::terms::Range;
use syn::ext::IdentExt;

use super::case::{Callee, Case, Lists, Reading};
use super::meaning::Meaning;
use super::terms::Terms;
use super::{guards, rust_calls};
use crate::ir::{
    self, Arm, Clause, CodeId, ConstructorId, Item, Pattern, Shape, Template, VariableId,
    VariableKind,
};
use crate::trs::{Bindings, Term};

/// Past this many cases, alternatives are not looked into.
const MOST_CASES: usize = 128;

struct Call {
    callee: Callee,
    argument: Term,
    /// How many equations are known to hold by then.
    equations: usize,
    is_sure: bool,
}

/// The alternative that is taken at one `|`.
struct Choice {
    taken: usize,
    count: usize,
}

/// The term for a template.
struct Built {
    term: Term,
    /// Whether it is the value as it stands, with nothing left to compute.
    is_known: bool,
}

/// Reads one case.
struct Reader<'r, 'p> {
    terms: &'r mut Terms<'p>,
    lists: Lists,
    /// For each `|`, in the order that they are met. With none, no `|` is looked into.
    choices: Option<Vec<Choice>>,
    /// How many of those have been met.
    chosen: usize,
    bound: Map<VariableId, Term>,
    /// The variables whose terms hold a call, a strategy's result or Rust's.
    computed: Set<VariableId>,
    equations: Vec<(Term, Term)>,
    inequations: Vec<(Term, Term)>,
    /// The positions that have a `!`.
    negated: Vec<Term>,
    asks_more_of_terms: bool,
    case: Case,
    calls: Vec<Call>,
}

impl<'p> Terms<'p> {
    pub fn read(&mut self, arm: &'p Arm, lists: Lists) -> Rc<Reading> {
        let key = (lists, std::ptr::from_ref(arm));
        if let Some(known) = self.readings.get(&key) {
            return known.clone();
        }
        let reading = Rc::new(read_afresh(self, arm, lists));
        self.readings.insert(key, reading.clone());
        reading
    }
}

fn read_afresh(terms: &mut Terms<'_>, arm: &Arm, lists: Lists) -> Reading {
    let mut reading = Reading::default();
    let mut choices: Vec<Choice> = Vec::new();
    for _ in 0..MOST_CASES {
        let mut reader = Reader::new(terms, lists, Some(choices));
        reader.add_to(&mut reading, arm);
        // The choices count up like the digits of a number.
        choices = reader.choices.unwrap_or_default();
        while choices.pop_if(|last| last.taken + 1 == last.count).is_some() {}
        let Some(last) = choices.last_mut() else { return reading };
        last.taken += 1;
    }
    reading = Reading { is_merged: true, ..Reading::default() };
    Reader::new(terms, lists, None).add_to(&mut reading, arm);
    reading
}

/// One equation that says as much as all of these.
fn conjoin(terms: &mut Terms<'_>, equations: &[(Term, Term)]) -> (Term, Term) {
    let mut lefts: Vec<Term> = Vec::new();
    let mut rights: Vec<Term> = Vec::new();
    for (left, right) in equations {
        lefts.push(left.clone());
        rights.push(right.clone());
    }
    (terms.apply(Meaning::Tuple, lefts), terms.apply(Meaning::Tuple, rights))
}

impl<'r, 'p> Reader<'r, 'p> {
    fn new(terms: &'r mut Terms<'p>, lists: Lists, choices: Option<Vec<Choice>>) -> Self {
        Reader {
            terms,
            lists,
            choices,
            chosen: 0,
            bound: Map::new(),
            computed: Set::new(),
            equations: Vec::new(),
            inequations: Vec::new(),
            negated: Vec::new(),
            asks_more_of_terms: false,
            case: Case::keeping(Term::Variable(0)),
            calls: Vec::new(),
        }
    }

    fn add_to(&mut self, reading: &mut Reading, arm: &Arm) {
        self.case.left = self.pattern(&arm.pattern, &arm.subject);
        for (index, clause) in arm.clauses.iter().enumerate() {
            self.calls_in(&clause.code());
            self.clause(index, clause);
        }
        self.calls_in(&arm.result.code);
        self.case.right = self.value(&arm.result).term;
        for call in std::mem::take(&mut self.calls) {
            let Some(bound) = self.solve(call.equations) else { continue };
            let case =
                Case { is_exact: call.is_sure, ..Case::new(self.case.left.clone(), call.argument) };
            reading.calls.push((call.callee, case.instance(&bound)));
        }
        if let Some(case) = self.finish() {
            reading.cases.push(case);
        }
        reading.asks_more_of_terms |= self.asks_more_of_terms;
    }

    /// Solves so many of the first equations.
    fn solve(&mut self, count: usize) -> Option<Bindings> {
        let (left, right) = conjoin(self.terms, &self.equations[..count]);
        self.terms.unify(&left, &right)
    }

    fn call(&mut self, callee: Callee, argument: Term, may_be_skipped: bool) {
        let is_sure = self.case.is_exact && self.inequations.is_empty() && !may_be_skipped;
        self.calls.push(Call { callee, argument, equations: self.equations.len(), is_sure });
    }

    fn finish(&mut self) -> Option<Case> {
        let bound = self.solve(self.equations.len())?;
        let mut case = self.case.instance(&bound);
        // Where a pattern was not understood, its parts have no place in `left`.
        let mut detached: Set<usize> = Set::new();
        for term in self.bound.values().chain(&self.negated) {
            detached.extend(term.instance(&bound).variables());
        }
        let detached = detached.without(&case.left.variable_set());
        for (left, right) in &self.inequations {
            let left = left.instance(&bound);
            let right = right.instance(&bound);
            if !left.variable_set().is_disjoint(&detached)
                || !right.variable_set().is_disjoint(&detached)
            {
                case.is_exact = false;
            } else if let Some(equal) = self.terms.unify(&left, &right) {
                case.excluded.push(self.terms.renamed(&case.left.instance(&equal)));
            }
        }
        case.only_builds &= case.is_determined();
        Some(case)
    }

    /// Notes a condition on a value of this shape that the case does not show.
    fn leave_out(&mut self, shape: &Shape) {
        self.case.is_exact = false;
        self.asks_more_of_terms |= shape.holds_sort();
    }

    fn inexact(&mut self, shape: &Shape) -> Term {
        self.leave_out(shape);
        self.terms.variable("_", shape)
    }

    /// An equation is of use only if equal values are written alike.
    fn equate(&mut self, left: Term, right: Term, shape: &Shape) {
        let is_joined =
            self.terms.is_joined(&left, self.lists) || self.terms.is_joined(&right, self.lists);
        if self.terms.is_compared_as_written(shape) && !is_joined {
            self.equations.push((left, right));
        } else {
            self.leave_out(shape);
        }
    }

    fn in_range(&mut self, shape: &Shape, range: Range) -> Term {
        self.terms.variable("_", shape);
        let whole = self.terms.variables.len() - 1;
        self.terms.narrowed(whole, range).unwrap_or_else(|| self.inexact(shape))
    }

    fn pattern(&mut self, pattern: &Pattern, shape: &Shape) -> Term {
        match pattern {
            Pattern::Any => self.terms.variable("_", shape),
            Pattern::Bind(variable, inner) => {
                let term = self.pattern(inner, shape);
                if let Term::Variable(own) = term {
                    self.terms.variables[own].name =
                        self.terms.program.variables[*variable].name.to_string();
                }
                self.bound.insert(*variable, term.clone());
                term
            }
            Pattern::Same(variable, inner) => {
                let term = self.pattern(inner, shape);
                match self.bound.get(variable) {
                    Some(earlier) if !self.computed.contains(variable) => {
                        self.equate(earlier.clone(), term.clone(), shape)
                    }
                    _ => self.leave_out(shape),
                }
                term
            }
            Pattern::Or { alternatives, .. } => {
                let Some(choices) = &mut self.choices else { return self.inexact(shape) };
                if choices.len() == self.chosen {
                    choices.push(Choice { taken: 0, count: alternatives.len() });
                }
                let taken = choices[self.chosen].taken;
                self.chosen += 1;
                self.pattern(&alternatives[taken], shape)
            }
            Pattern::Not(inner) => self.negation(inner, shape),
            Pattern::Literal(literal) if guards::understands(shape, &literal.value) => {
                self.terms.constant(Meaning::Literal(literal.value.clone()))
            }
            Pattern::Rust(rust, _) if guards::is_integer(shape) => {
                match guards::range(&rust.pattern) {
                    Some(range) => self.in_range(shape, range),
                    None => self.inexact(shape),
                }
            }
            Pattern::Literal(_) | Pattern::Constant(_) | Pattern::Rust(..) => self.inexact(shape),
            Pattern::Node(id, _) => {
                let fields = self.parts(pattern, shape);
                self.node(*id, &fields)
            }
            Pattern::List(items) => {
                let parts = self.parts(pattern, shape);
                self.list(items, parts).unwrap_or_else(|front| {
                    let rest = self.inexact(shape);
                    self.terms.list(front, Some(rest))
                })
            }
            Pattern::Option(inner) => {
                let parts = self.parts(pattern, shape);
                self.terms.apply(Meaning::option(inner.is_some()), parts)
            }
            Pattern::Tuple(_) => {
                let parts = self.parts(pattern, shape);
                self.terms.apply(Meaning::Tuple, parts)
            }
        }
    }

    fn parts(&mut self, pattern: &Pattern, shape: &Shape) -> Vec<Term> {
        let shapes = self.terms.program.shapes_below(pattern, shape);
        let mut parts: Vec<Term> = Vec::new();
        for (part, shape) in pattern.children().iter().zip(&shapes) {
            parts.push(self.pattern(part, shape));
        }
        parts
    }

    fn node(&mut self, id: ConstructorId, fields: &[Term]) -> Term {
        let mut visible: Vec<Term> = Vec::new();
        for (index, _) in self.terms.program.constructors[id].visible_fields() {
            visible.push(fields[index].clone());
        }
        self.terms.apply(Meaning::Constructor(id), visible)
    }

    /// `parts` has a term for each item. If the list has none, gives the parts before its first
    /// segment.
    fn list<T>(&mut self, items: &[Item<T>], mut parts: Vec<Term>) -> Result<Term, Vec<Term>> {
        if self.lists == Lists::Joined {
            for (place, part) in parts.iter_mut().enumerate() {
                if !items[place].is_many() {
                    *part = self.terms.apply(Meaning::Single, vec![part.clone()]);
                }
            }
            let Some(mut list) = parts.pop() else { return Ok(self.terms.constant(Meaning::Nil)) };
            while let Some(part) = parts.pop() {
                list = self.terms.apply(Meaning::Join, vec![part, list]);
            }
            return Ok(list);
        }
        match items[..parts.len()].iter().position(Item::is_many) {
            None => Ok(self.terms.list(parts, None)),
            Some(place) if place + 1 == parts.len() => {
                let rest = parts.pop();
                Ok(self.terms.list(parts, rest))
            }
            Some(place) => Err(parts[..place].to_vec()),
        }
    }

    fn negation(&mut self, inner: &Pattern, shape: &Shape) -> Term {
        let term = self.terms.variable("_", shape);
        self.negated.push(term.clone());
        let alternatives: &[Pattern] = match inner {
            Pattern::Or { alternatives, .. } => alternatives,
            _ => std::slice::from_ref(inner),
        };
        for alternative in alternatives {
            let mut reader = Reader::new(self.terms, self.lists, None);
            reader.bound = self.bound.clone();
            reader.computed = self.computed.clone();
            let negated = reader.pattern(alternative, shape);
            // To exclude a set that is too large would make the case too small.
            if reader.case.is_exact && reader.inequations.is_empty() && self.lists == Lists::Linked
            {
                reader.equations.push((term.clone(), negated));
                self.inequations.push(conjoin(reader.terms, &reader.equations));
            } else {
                self.leave_out(shape);
            }
        }
        term
    }

    fn clause(&mut self, index: usize, clause: &Clause) {
        match clause {
            Clause::If(code) => self.guard(*code),
            Clause::IfLet { .. } | Clause::Modulo(_) => {
                self.case.is_exact = false;
                self.case.only_builds = false;
                self.asks_more_of_terms |= matches!(clause, Clause::Modulo(_));
            }
            Clause::Compare { left, right, equal } => {
                let shape = &left.shape;
                let left = self.value(left);
                let right = self.value(right);
                let are_known = left.is_known && right.is_known;
                if are_known && *equal {
                    self.equate(left.term, right.term, shape);
                } else if are_known
                    && self.terms.is_compared_as_written(shape)
                    && self.lists == Lists::Linked
                {
                    self.inequations.push((left.term, right.term));
                } else {
                    self.leave_out(shape);
                }
            }
            Clause::Match { pattern, strategy, value } => {
                let built = self.value(value);
                if strategy.is_some() {
                    self.call(Callee::Clause(index), built.term.clone(), false);
                    self.case.is_exact = false;
                    let result = self.terms.apply(Meaning::Applied(index), vec![built.term]);
                    self.match_computed(pattern, &result, &value.shape);
                } else if built.is_known {
                    let matched = self.pattern(pattern, &value.shape);
                    self.equate(built.term, matched, &value.shape);
                } else {
                    self.match_computed(pattern, &built.term, &value.shape);
                }
            }
        }
    }

    /// The pattern is about a value to come, so it says nothing of the variables so far.
    fn match_computed(&mut self, pattern: &Pattern, value: &Term, shape: &Shape) {
        let equations = self.equations.len();
        let inequations = self.inequations.len();
        let matched = self.pattern(pattern, shape);
        self.equations.truncate(equations);
        self.inequations.truncate(inequations);
        let repeats = pattern.any(&|part| matches!(part, Pattern::Same(..)));
        let opens = pattern.any(&|part| matches!(part, Pattern::Node(..)));
        self.case.is_exact &= matches!(pattern.unbound(), Pattern::Any) && !repeats;
        self.asks_more_of_terms |= shape.holds_sort() && (opens || repeats);
        self.case.only_builds = false;
        for variable in pattern.bound() {
            self.select(variable, &matched, value);
        }
    }

    /// Makes the variable stand for its part of `value`, which will match `pattern`.
    fn select(&mut self, variable: VariableId, pattern: &Term, value: &Term) {
        let Some(part) = self.bound.get(&variable).cloned() else { return };
        let selected = if part == *pattern {
            value.clone()
        } else if value.symbol().is_none() {
            part
        } else {
            let selector = Meaning::Part(self.terms.selectors.len());
            let left = self.terms.apply(selector.clone(), vec![pattern.clone()]);
            self.terms.selectors.push(Case::new(left, part));
            self.terms.apply(selector, vec![value.clone()])
        };
        self.bound.insert(variable, selected);
        self.computed.insert(variable);
    }

    /// The pattern variable that goes by this name in the code, and its term.
    fn named(&self, code: CodeId, name: &str) -> Option<(VariableId, Term)> {
        let program = self.terms.program;
        for &variable in &program.code[code].uses {
            if program.variables[variable].name.unraw() == name {
                return Some((variable, self.bound.get(&variable)?.clone()));
            }
        }
        None
    }

    fn guard(&mut self, code: CodeId) {
        let program = self.terms.program;
        for conjunct in guards::conjuncts(&program.code[code].expression) {
            if let Some(comparison) = conjunct
                && let Some((variable, term)) = self.named(code, &comparison.name)
                && !self.computed.contains(&variable)
                && guards::is_integer(program.shape_of(variable))
            {
                let inside = self.in_range(program.shape_of(variable), comparison.range);
                // If the type has no value in the range, the case is inexact already.
                let Some((low, high)) = self.terms.range(&inside) else { continue };
                if low < comparison.range.0 || high > comparison.range.1 {
                    continue;
                }
                let known =
                    if comparison.holds { &mut self.equations } else { &mut self.inequations };
                known.push((term, inside));
            } else {
                self.case.is_exact = false;
            }
        }
    }

    fn value(&mut self, value: &ir::Value) -> Built {
        self.template(&value.template, &value.shape)
    }

    fn template(&mut self, template: &Template, shape: &Shape) -> Built {
        let shape = shape.core();
        let built = self
            .understood(template, shape)
            .unwrap_or_else(|| Built { term: self.terms.variable("?", shape), is_known: false });
        self.case.only_builds &= built.is_known;
        built
    }

    fn understood(&mut self, template: &Template, shape: &Shape) -> Option<Built> {
        let program = self.terms.program;
        let mut parts: Vec<Term> = Vec::new();
        let mut is_known = true;
        let mut add = |this: &mut Self, part: &Template, shape: &Shape| {
            let built = this.template(part, shape);
            is_known &= built.is_known;
            built.term
        };
        let term = match (template, shape) {
            (Template::Variable(variable, _), _) => return self.variable(*variable),
            (Template::Rust(code, _), _) => return self.rust(*code, shape),
            (Template::Node(id, _, fields), _) => {
                for (index, field) in program.constructors[*id].visible_fields() {
                    parts.push(add(self, &fields[index], &field.shape));
                }
                self.terms.apply(Meaning::Constructor(*id), parts)
            }
            (Template::Call(call), _) => {
                for (argument, shape) in
                    call.arguments.iter().zip(&program.functions[call.function].parameters)
                {
                    parts.push(add(self, argument, shape));
                }
                let arguments = self.terms.apply(Meaning::Tuple, parts.clone());
                self.call(Callee::Function(call.function), arguments, false);
                is_known = false;
                self.terms.apply(Meaning::Function(call.function), parts)
            }
            (Template::List(items), Shape::List(_, inner)) => {
                for item in items {
                    parts.push(add(self, item.inner(), if item.is_many() { shape } else { inner }));
                }
                self.list(items, parts).ok()?
            }
            (Template::Option(inner), _) => {
                if let (Some(item), [shape, ..]) = (inner, shape.parts()) {
                    parts.push(add(self, item, shape));
                }
                self.terms.apply(Meaning::option(inner.is_some()), parts)
            }
            (Template::Tuple(items), _) => {
                for (item, shape) in items.iter().zip(shape.parts()) {
                    parts.push(add(self, item, shape));
                }
                self.terms.apply(Meaning::Tuple, parts)
            }
            // It is read for the calls that it makes.
            (Template::Rejoin(_, inner), _) => {
                self.template(inner, shape);
                return None;
            }
            (Template::List(_) | Template::RootMeta(..) | Template::Default(_), _) => return None,
        };
        Some(Built { term, is_known })
    }

    /// Code that is just a literal or a variable.
    fn rust(&mut self, code: CodeId, shape: &Shape) -> Option<Built> {
        let program = self.terms.program;
        let code = &program.code[code];
        if let Some(literal) = guards::literal(&code.expression)
            && guards::understands(shape, &literal)
        {
            return Some(Built {
                term: self.terms.constant(Meaning::Literal(literal)),
                is_known: true,
            });
        }
        let variable = code.variable?;
        match &program.variables[variable].kind {
            VariableKind::Term(own) if own.core() == shape => self.variable(variable),
            _ => None,
        }
    }

    fn variable(&self, variable: VariableId) -> Option<Built> {
        let term = self.bound.get(&variable)?.clone();
        Some(Built { term, is_known: !self.computed.contains(&variable) })
    }

    /// Adds the block's functions that Rust code calls. An argument is known if it is just a
    /// variable.
    fn calls_in(&mut self, codes: &[CodeId]) {
        let program = self.terms.program;
        for &code in codes {
            for (function, names) in rust_calls::calls_in(program, code) {
                let mut arguments: Vec<Term> = Vec::new();
                for (place, shape) in program.functions[function].parameters.iter().enumerate() {
                    if let Some(name) = &names[place]
                        && let Some((_, term)) = self.named(code, name)
                    {
                        arguments.push(term);
                    } else {
                        arguments.push(self.terms.variable("?", shape));
                    }
                }
                let arguments = self.terms.apply(Meaning::Tuple, arguments);
                self.call(Callee::Function(function), arguments, true);
            }
        }
    }
}
