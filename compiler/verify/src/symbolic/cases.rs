//! Reads an arm as cases: one for each choice among its alternatives.
//!
//! What is not understood only ever makes a case larger than the truth, and marks it as inexact.

use std::rc::Rc;

use syn::visit_mut::VisitMut;

use super::{Head, Range, Terms, guards};
use crate::ir::{
    Arm, Clause, CodeId, ConstructorId, FunctionId, Item, LeafKind, Literal, Pattern, Shape,
    Template, VariableId, VariableKind,
};
use crate::sorted::{Map, Set};
use crate::trs::{Bindings, Term};

/// Past this many cases, alternatives are not looked into.
const MOST_CASES: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lists {
    /// By `Cons` and `Nil`. A segment or a splice is understood only at the end.
    Linked,
    /// By `Single`, `Join` and `Nil`, which then have to be taken modulo associativity and unit.
    Joined,
}

#[derive(Clone)]
pub struct Case {
    /// The arm matches only instances of this.
    pub left: Term,
    /// It matches no instance of these, which have variables of their own.
    pub excluded: Vec<Term>,
    /// Whether it matches all the other instances.
    pub is_exact: bool,
    /// A value that is not known is a variable that `left` lacks.
    pub right: Term,
    /// Whether the result is just `right`, with no code run and no strategy applied.
    pub is_plain: bool,
}

#[derive(Clone, Default)]
pub struct Reading {
    /// In the order in which the arm tries them, less those that can never match.
    pub cases: Vec<Case>,
    /// Each leads from what has matched by then to the argument, or to the tuple of a function's. It is
    /// exact if the call is sure to be made.
    pub calls: Vec<(Callee, Case)>,
    /// Whether there were too many alternatives, so that one case stands for them all.
    pub is_merged: bool,
    /// Whether the cases leave out something that a pattern or a comparison asks of a term, and not just
    /// of a leaf. Rewriting inside a variable could then change whether the arm matches.
    pub asks_more_of_terms: bool,
}

struct Call {
    callee: Callee,
    argument: Term,
    /// How many equations are known to hold by then.
    equations: usize,
    is_sure: bool,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Function(FunctionId),
    /// The strategy of this clause.
    Clause(usize),
}

struct Reader<'r, 'p> {
    terms: &'r mut Terms<'p>,
    lists: Lists,
    /// The alternative to take at each `|`, of how many. With none, no `|` is looked into.
    choices: Option<Vec<(usize, usize)>>,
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
        let key = (std::ptr::from_ref(arm), lists);
        if !self.readings.contains_key(&key) {
            let reading = Rc::new(self.read_afresh(arm, lists));
            self.readings.insert(key, reading);
        }
        self.readings[&key].clone()
    }

    fn read_afresh(&mut self, arm: &Arm, lists: Lists) -> Reading {
        let mut reading = Reading::default();
        let mut choices: Vec<(usize, usize)> = Vec::new();
        for _ in 0..MOST_CASES {
            let mut reader = Reader::new(self, lists, Some(choices));
            reader.add_to(&mut reading, arm);
            choices = reader.choices.unwrap_or_default();
            while choices.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
            let Some((taken, _)) = choices.last_mut() else { return reading };
            *taken += 1;
        }
        reading = Reading { is_merged: true, ..Reading::default() };
        Reader::new(self, lists, None).add_to(&mut reading, arm);
        reading
    }
}

impl Case {
    pub fn new(left: Term, right: Term) -> Case {
        Case { left, right, excluded: Vec::new(), is_exact: true, is_plain: true }
    }

    pub fn instance(&self, bound: &Bindings) -> Case {
        Case { left: self.left.instance(bound), right: self.right.instance(bound), ..self.clone() }
    }
}

impl<'r, 'p> Reader<'r, 'p> {
    fn new(terms: &'r mut Terms<'p>, lists: Lists, choices: Option<Vec<(usize, usize)>>) -> Self {
        let case = Case::new(Term::Variable(0), Term::Variable(0));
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
            case,
            calls: Vec::new(),
        }
    }

    fn add_to(&mut self, reading: &mut Reading, arm: &Arm) {
        self.case.left = self.pattern(&arm.pattern, &arm.subject);
        for (index, clause) in arm.clauses.iter().enumerate() {
            for code in clause.code() {
                self.calls_in(code);
            }
            self.clause(index, clause);
        }
        for &code in arm.result.code.iter() {
            self.calls_in(code);
        }
        self.case.right = self.template(&arm.result.template, &arm.result.shape).0;
        for call in std::mem::take(&mut self.calls) {
            let case =
                Case { is_exact: call.is_sure, ..Case::new(self.case.left.clone(), call.argument) };
            reading.calls.extend(
                self.solved(call.equations).map(|bound| (call.callee, case.instance(&bound))),
            );
        }
        reading.cases.extend(self.finish());
        reading.asks_more_of_terms |= self.asks_more_of_terms;
    }

    fn solved(&mut self, equations: usize) -> Option<Bindings> {
        let (lefts, rights) = self.equations[..equations].iter().cloned().unzip();
        let sides = [lefts, rights].map(|side: Vec<Term>| self.terms.apply(Head::Tuple, side));
        self.terms.unify(&sides[0], &sides[1])
    }

    fn call(&mut self, callee: Callee, argument: Term, may_be_skipped: bool) {
        let is_sure = self.case.is_exact && self.inequations.is_empty() && !may_be_skipped;
        self.calls.push(Call { callee, argument, equations: self.equations.len(), is_sure });
    }

    fn finish(&mut self) -> Option<Case> {
        let bound = self.solved(self.equations.len())?;
        let mut case = self.case.instance(&bound);
        // Where a pattern was not understood, its parts have no place in `left`.
        let subjects = self
            .bound
            .values()
            .chain(&self.negated)
            .flat_map(|term| term.instance(&bound).variables().collect::<Vec<usize>>());
        let placed: Set<usize> = case.left.variables().collect();
        let detached: Set<usize> = subjects.filter(|variable| !placed.contains(variable)).collect();
        for (left, right) in std::mem::take(&mut self.inequations) {
            let left = left.instance(&bound);
            let right = right.instance(&bound);
            if left
                .variables()
                .chain(right.variables())
                .any(|variable| detached.contains(&variable))
            {
                case.is_exact = false;
            } else if let Some(equal) = self.terms.unify(&left, &right) {
                case.excluded.push(self.terms.renamed(&case.left.instance(&equal)));
            }
        }
        case.is_plain &= case.right.variables().all(|variable| placed.contains(&variable));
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

    /// Terms are compared as they are written only without axioms, and only if lists have one form.
    fn equate(&mut self, left: Term, right: Term, shape: &Shape) {
        if !self.terms.is_compared_as_written(shape)
            || [&left, &right].iter().any(|side| self.terms.is_joined(side, self.lists))
        {
            self.leave_out(shape);
        } else {
            self.equations.push((left, right));
        }
    }

    fn in_range(&mut self, shape: &Shape, range: Range) -> Term {
        let Term::Variable(variable) = self.terms.variable("_", shape) else {
            unreachable!("it is a variable")
        };
        self.terms.narrowed(variable, range).unwrap_or_else(|| self.inexact(shape))
    }

    fn pattern(&mut self, pattern: &Pattern, shape: &Shape) -> Term {
        let program = self.terms.program;
        let kind = if let Shape::Leaf(leaf) = shape.core() { Some(leaf.kind) } else { None };
        match pattern {
            Pattern::Any => self.terms.variable("_", shape),
            Pattern::Bind(variable, inner) => {
                let term = self.pattern(inner, shape);
                if let Term::Variable(own) = term {
                    self.terms.variables[own].name = program.variables[*variable].name.to_string();
                }
                self.bound.insert(*variable, term.clone());
                term
            }
            Pattern::Same(variable, inner) => {
                let term = self.pattern(inner, shape);
                match self.bound.get(variable).filter(|_| !self.computed.contains(variable)) {
                    Some(earlier) => self.equate(earlier.clone(), term.clone(), shape),
                    None => self.leave_out(shape),
                }
                term
            }
            Pattern::Or { alternatives, .. } => {
                let Some(choices) = &mut self.choices else { return self.inexact(shape) };
                choices.extend((choices.len() == self.chosen).then_some((0, alternatives.len())));
                self.chosen += 1;
                let taken = choices[self.chosen - 1].0;
                self.pattern(&alternatives[taken], shape)
            }
            Pattern::Not(inner) => self.negation(inner, shape),
            Pattern::Literal(literal) if understands(kind, &literal.value) => {
                self.terms.apply(Head::Literal(literal.value.clone()), Vec::new())
            }
            Pattern::Rust(rust, _) if kind == Some(LeafKind::Integer) => {
                match guards::range(&rust.pattern) {
                    Some(range) => self.in_range(shape, range),
                    None => self.inexact(shape),
                }
            }
            Pattern::Literal(_) | Pattern::Constant(_) | Pattern::Rust(..) => self.inexact(shape),
            _ => {
                let parts =
                    pattern.children().into_iter().zip(program.shapes_below(pattern, shape));
                let parts: Vec<Term> =
                    parts.map(|(part, shape)| self.pattern(part, &shape)).collect();
                match pattern {
                    Pattern::Node(id, _) => self.node(*id, parts),
                    Pattern::List(items) => self
                        .list(items.iter().map(Item::is_many).zip(parts).collect())
                        .unwrap_or_else(|front| {
                            let rest = self.inexact(shape);
                            self.terms.list(front, Some(rest))
                        }),
                    Pattern::Option(inner) => self
                        .terms
                        .apply(if inner.is_some() { Head::Some } else { Head::None }, parts),
                    _ => self.terms.apply(Head::Tuple, parts),
                }
            }
        }
    }

    fn node(&mut self, id: ConstructorId, fields: Vec<Term>) -> Term {
        let visible = self.terms.program.constructors[id]
            .visible_fields()
            .map(|(index, _)| fields[index].clone())
            .collect();
        self.terms.apply(Head::Constructor(id), visible)
    }

    /// Each item says whether it is a list itself. Where that has no term, gives the items before the first.
    fn list(&mut self, mut items: Vec<(bool, Term)>) -> Result<Term, Vec<Term>> {
        if self.lists == Lists::Joined {
            let parts: Vec<Term> = items
                .into_iter()
                .map(
                    |(is_many, item)| {
                        if is_many { item } else { self.terms.apply(Head::Single, vec![item]) }
                    },
                )
                .collect();
            let joined = parts
                .into_iter()
                .rev()
                .reduce(|rest, part| self.terms.apply(Head::Join, vec![part, rest]));
            return Ok(joined.unwrap_or_else(|| self.terms.apply(Head::Nil, Vec::new())));
        }
        let rest = items.pop_if(|(is_many, _)| *is_many).map(|(_, rest)| rest);
        let front: Vec<Term> =
            items.iter().map_while(|(is_many, item)| (!is_many).then(|| item.clone())).collect();
        if front.len() == items.len() { Ok(self.terms.list(front, rest)) } else { Err(front) }
    }

    fn negation(&mut self, inner: &Pattern, shape: &Shape) -> Term {
        let term = self.terms.variable("_", shape);
        self.negated.push(term.clone());
        for alternative in if let Pattern::Or { alternatives, .. } = inner {
            &alternatives[..]
        } else {
            std::slice::from_ref(inner)
        } {
            let mut reader = Reader {
                bound: self.bound.clone(),
                computed: self.computed.clone(),
                ..Reader::new(self.terms, self.lists, None)
            };
            let negated = reader.pattern(alternative, shape);
            if reader.case.is_exact && reader.inequations.is_empty() && self.lists == Lists::Linked
            {
                let (lefts, rights) =
                    reader.equations.into_iter().chain([(term.clone(), negated)]).unzip();
                let [left, right] =
                    [lefts, rights].map(|side: Vec<Term>| self.terms.apply(Head::Tuple, side));
                self.inequations.push((left, right));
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
                self.case.is_plain = false;
                self.asks_more_of_terms |= matches!(clause, Clause::Modulo(_));
            }
            Clause::Compare { left, right, equal } => {
                let shape = &left.shape;
                match [left, right].map(|side| self.template(&side.template, &side.shape)) {
                    [(left, true), (right, true)] if *equal => self.equate(left, right, shape),
                    [(left, true), (right, true)]
                        if self.terms.is_compared_as_written(shape)
                            && self.lists == Lists::Linked =>
                    {
                        self.inequations.push((left, right))
                    }
                    _ => self.leave_out(shape),
                }
            }
            Clause::Match { pattern, strategy, value } => {
                let (mut term, is_known) = self.template(&value.template, &value.shape);
                if is_known && strategy.is_none() {
                    let matched = self.pattern(pattern, &value.shape);
                    return self.equate(term, matched, &value.shape);
                }
                if strategy.is_some() {
                    self.call(Callee::Clause(index), term.clone(), false);
                    term = self.terms.apply(Head::Applied(index), vec![term]);
                }
                // The pattern is about a value to come, so it says nothing of the variables so far.
                let before = (self.equations.len(), self.inequations.len());
                let matched = self.pattern(pattern, &value.shape);
                self.equations.truncate(before.0);
                self.inequations.truncate(before.1);
                self.case.is_exact &= strategy.is_none()
                    && matches!(pattern.unbound(), Pattern::Any)
                    && !pattern.any(&|part| matches!(part, Pattern::Same(..)));
                self.asks_more_of_terms |= value.shape.holds_sort()
                    && pattern.any(&|part| matches!(part, Pattern::Node(..) | Pattern::Same(..)));
                self.case.is_plain = false;
                for variable in pattern.bound() {
                    self.select(variable, &matched, &term);
                }
            }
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
            let head = Head::Part(self.terms.selectors.len());
            let left = self.terms.apply(head.clone(), vec![pattern.clone()]);
            self.terms.selectors.push(Case::new(left, part));
            self.terms.apply(head, vec![value.clone()])
        };
        self.bound.insert(variable, selected);
        self.computed.insert(variable);
    }

    /// The term of the pattern variable that goes by this name in the code.
    fn named(&self, code: CodeId, name: &str) -> Option<(VariableId, Term)> {
        let program = self.terms.program;
        let variable = *program.code[code].uses.iter().find(|&&variable| {
            syn::ext::IdentExt::unraw(&program.variables[variable].name) == name
        })?;
        Some((variable, self.bound.get(&variable)?.clone()))
    }

    fn guard(&mut self, code: CodeId) {
        let program = self.terms.program;
        for conjunct in guards::conjuncts(&program.code[code].expression) {
            let is_integer = |(variable, _): &(VariableId, Term)| {
                !self.computed.contains(variable)
                    && matches!(program.shape_of(*variable).core(), Shape::Leaf(leaf) if leaf.kind == LeafKind::Integer)
            };
            let Some((comparison, (variable, term))) = conjunct.and_then(|own| {
                self.named(code, &own.name).filter(is_integer).map(|named| (own, named))
            }) else {
                self.case.is_exact = false;
                continue;
            };
            let inside = self.in_range(program.shape_of(variable), comparison.range);
            match (
                comparison.holds,
                self.terms.range(&inside).is_some_and(|(low, high)| {
                    low >= comparison.range.0 && high <= comparison.range.1
                }),
            ) {
                (true, true) => self.equations.push((term, inside)),
                (false, true) => self.inequations.push((term, inside)),
                (_, false) => {}
            }
        }
    }

    /// The term, and whether it is the value as it stands.
    fn template(&mut self, template: &Template, shape: &Shape) -> (Term, bool) {
        let (term, is_known) = self.template_kind(template, shape.core());
        self.case.is_plain &= is_known;
        (term, is_known)
    }

    fn template_kind(&mut self, template: &Template, shape: &Shape) -> (Term, bool) {
        let program = self.terms.program;
        let shapes: Vec<Shape> = match (template, shape) {
            (Template::Variable(variable, _), _) => return self.variable(*variable, shape),
            (Template::Rust(code, _), _) => {
                let kind = if let Shape::Leaf(leaf) = shape { Some(leaf.kind) } else { None };
                return match (
                    guards::literal(&program.code[*code].expression),
                    program.code[*code].variable,
                ) {
                    (Some(literal), _) if understands(kind, &literal) => {
                        (self.terms.apply(Head::Literal(literal), Vec::new()), true)
                    }
                    (_, Some(variable)) if matches!(&program.variables[variable].kind, VariableKind::Term(own) if own.core() == shape) => {
                        self.variable(variable, shape)
                    }
                    _ => (self.terms.variable("?", shape), false),
                };
            }
            (Template::Node(id, ..), _) => {
                program.constructors[*id].fields.iter().map(|field| field.shape.clone()).collect()
            }
            (Template::Call(call), _) => program.functions[call.function].parameters.clone(),
            (Template::List(items), Shape::List(_, item)) => items
                .iter()
                .map(|own| if own.is_many() { shape.clone() } else { (**item).clone() })
                .collect(),
            (Template::Option(_) | Template::Tuple(_), _) => shape.parts().to_vec(),
            (Template::Rejoin(_, inner), _) => {
                self.template(inner, shape);
                return (self.terms.variable("?", shape), false);
            }
            _ => return (self.terms.variable("?", shape), false),
        };
        let is_meta = |index: usize| matches!(template, Template::Node(id, ..) if program.constructors[*id].fields[index].is_meta);
        let parts = template.children().into_iter().zip(&shapes).enumerate();
        let (parts, known): (Vec<Term>, Vec<bool>) = parts
            .map(|(index, (part, shape))| {
                if is_meta(index) { (Term::Variable(0), true) } else { self.template(part, shape) }
            })
            .unzip();
        let term = match template {
            Template::Node(id, ..) => self.node(*id, parts),
            Template::Call(call) => {
                let arguments = self.terms.apply(Head::Tuple, parts.clone());
                self.call(Callee::Function(call.function), arguments, false);
                return (self.terms.apply(Head::Function(call.function), parts), false);
            }
            Template::List(items) => {
                match self.list(items.iter().map(Item::is_many).zip(parts).collect()) {
                    Ok(list) => list,
                    Err(_) => return (self.terms.variable("?", shape), false),
                }
            }
            Template::Option(inner) => {
                self.terms.apply(if inner.is_some() { Head::Some } else { Head::None }, parts)
            }
            _ => self.terms.apply(Head::Tuple, parts),
        };
        (term, !known.contains(&false))
    }

    fn variable(&mut self, variable: VariableId, shape: &Shape) -> (Term, bool) {
        match self.bound.get(&variable) {
            Some(term) => (term.clone(), !self.computed.contains(&variable)),
            None => (self.terms.variable("?", shape), false),
        }
    }

    /// Adds the block's functions that Rust code calls. An argument is known if it is just a variable.
    fn calls_in(&mut self, code: CodeId) {
        let program = self.terms.program;
        if program.facts(code).calls.is_empty() {
            return;
        }
        let mut found = guards::RustCalls::default();
        found.visit_expr_mut(&mut program.code[code].expression.clone());
        let words =
            crate::ir::words(quote::ToTokens::to_token_stream(&program.code[code].expression));
        for (name, &function) in &program.facts(code).calls {
            let parameters = &program.functions[function].parameters;
            let mut calls: Vec<Vec<Option<String>>> = found
                .calls
                .iter()
                .filter(|(callee, arguments)| callee == name && arguments.len() == parameters.len())
                .map(|(_, arguments)| arguments.clone())
                .collect();
            // It may also be passed on, or called inside a macro.
            if words.iter().filter(|word| word.trim_start_matches("r#") == name).count()
                != calls.len()
            {
                calls.push(vec![None; parameters.len()]);
            }
            for names in calls {
                let argument = |(name, shape): (Option<String>, &Shape)| {
                    let known = name
                        .filter(|name| !found.rebound.contains(name) && !found.has_macro)
                        .and_then(|name| self.named(code, &name));
                    known.map_or_else(|| self.terms.variable("?", shape), |(_, term)| term)
                };
                let arguments: Vec<Term> =
                    names.into_iter().zip(parameters).map(argument).collect();
                let arguments = self.terms.apply(Head::Tuple, arguments);
                self.call(Callee::Function(function), arguments, true);
            }
        }
    }
}

/// Whether literals of this leaf are equal just when they are the same.
fn understands(kind: Option<LeafKind>, literal: &Literal) -> bool {
    match (kind, literal) {
        (Some(LeafKind::Integer), Literal::Integer(digits)) => {
            digits.parse::<i128>().is_ok_and(|value| {
                value.unsigned_abs() < i128::MAX.unsigned_abs() - 1 && value.to_string() == *digits
            })
        }
        other => matches!(
            other,
            (Some(LeafKind::Bool), Literal::Bool(_))
                | (Some(LeafKind::Char), Literal::Char(_))
                | (Some(LeafKind::Text), Literal::Text(_))
        ),
    }
}
