//! Confluence of a rule that may apply anywhere and in any order: by orthogonality, or by critical pairs.

use super::{Subject, Verdict, refusal, rule_of, termination};
use crate::budget::Budget;
use crate::ir::{
    Arm, Clause, CodeId, DefinitionId, Item, Leaf, Passing, Pattern, Program, Shape, StrategyKind,
    VariableId, VariableKind,
};
use crate::limits;
use crate::plan::Plan;
use crate::sorted::Set;
use crate::symbolic::{Answer, Case, Head, Index, Lists, Reading, Terms};
use crate::trs::Term;

const LARGEST_TERM: usize = 2000;
/// The steps that one side of a critical pair may take to its normal form.
const NORMALISING_STEPS: u64 = 100_000;

struct Rules<'r> {
    terms: Terms<'r>,
    cases: Vec<(String, Case)>,
    index: Index,
}

/// What keeps the arm from being a set of first-order rules, with conditions on leaves alone.
///
/// The theorems are about those, so each check here lists what they allow.
fn obstacle(program: &Program, arm: &Arm, reading: &Reading) -> Option<&'static str> {
    let reads_only_leaves = |code: CodeId| {
        program.code[code].uses.iter().all(|&used| is_never_rewritten(program, used))
    };
    let is_first_order_clause = |clause: &Clause| match clause {
        Clause::If(_) | Clause::IfLet { .. } => true,
        Clause::Compare { left, right, .. } => {
            !left.shape.holds_sort() && !right.shape.holds_sort()
        }
        Clause::Match { pattern, strategy: None, value } => {
            value.code.is_empty() && is_first_order(program, pattern, &value.shape)
        }
        Clause::Match { .. } | Clause::Modulo(_) => false,
    };
    let has_root = |case: &Case| case.left.symbol().is_some();
    [
        (!arm.has_calls(program), "calls a function"),
        (arm.code().all(reads_only_leaves), "has Rust code that reads a term or a `&mut`"),
        (arm.clauses.iter().all(is_first_order_clause), "has a clause about terms"),
        (
            is_first_order(program, &arm.pattern, &arm.subject),
            "has a `!` over terms, a segment before the end of a list, or a leaf that is compared \
             with a term or matches in several ways",
        ),
        (!reading.is_merged && reading.cases.iter().all(has_root), "matches too much"),
        (!reading.asks_more_of_terms, "has a condition on terms that no pattern can stand for"),
    ]
    .into_iter()
    .find_map(|(holds, otherwise)| (!holds).then_some(otherwise))
}

fn is_never_rewritten(program: &Program, variable: VariableId) -> bool {
    match &program.variables[variable].kind {
        VariableKind::Term(shape) => !shape.holds_sort(),
        VariableKind::Parameter(ty) => program.types[*ty].passing != Passing::Mutable,
        VariableKind::Rust => true,
        VariableKind::Strategy | VariableKind::Host | VariableKind::Bag(_) => false,
    }
}

/// Whether each of its cases matches in one way, and goes on matching as its variables are rewritten alike.
fn is_first_order(program: &Program, pattern: &Pattern, shape: &Shape) -> bool {
    let is_leaf = !shape.holds_sort();
    let is_allowed = match pattern {
        Pattern::Any
        | Pattern::Bind(..)
        | Pattern::Node(..)
        | Pattern::Or { .. }
        | Pattern::Option(_)
        | Pattern::Tuple(_) => true,
        Pattern::Same(variable, _) => is_never_rewritten(program, *variable) == is_leaf,
        Pattern::List(items) => !items.iter().rev().skip(1).any(Item::is_many),
        Pattern::Not(_) | Pattern::Literal(_) | Pattern::Constant(_) => is_leaf,
        // The cases do not look inside, so they would miss a choice there.
        Pattern::Rust(..) => is_leaf && pattern.choices() == 0,
    };
    // The parts of a leaf whose type only rustc knows have no shapes.
    let unknown = std::iter::repeat(Shape::Leaf(Leaf::unknown()));
    let shapes = program.shapes_below(pattern, shape).into_iter().chain(unknown);
    let mut parts = pattern.children().into_iter().zip(shapes);
    is_allowed && parts.all(|(part, shape)| is_first_order(program, part, &shape))
}

/// Rust code on leaves is taken to give equal values for equal leaves.
pub fn decide(program: &Program, plan: &Plan, id: DefinitionId, budget: &Budget<'_>) -> Verdict {
    let definition = &program.definitions[id];
    let Some(rule) = rule_of(program, id).map(|rule| &program.rules[rule]) else {
        return Verdict::Maybe("it is no rule".to_owned());
    };
    if let Some(refusal) = refusal(program, definition.sorts.iter().copied()) {
        return refusal;
    }
    if !matches!(program.strategies[definition.body].kind, StrategyKind::Arms(_)) {
        return Verdict::Maybe("the block's `#[normalize]` rules change what it builds".to_owned());
    }
    let mut rules =
        Rules { terms: Terms::new(program), cases: Vec::new(), index: Index::default() };
    for arm in &rule.arms {
        let name = arm.describe(&rule.name);
        let reading = rules.terms.read(arm, Lists::Linked);
        if let Some(why) = obstacle(program, arm, &reading) {
            return Verdict::Maybe(format!("{name} {why}"));
        }
        for case in reading.cases.iter() {
            rules.index.add(case.left.clone());
        }
        rules.cases.extend(reading.cases.iter().map(|case| (name.clone(), case.clone())));
    }
    match rules.join_critical_pairs(budget) {
        Err(verdict) => verdict,
        Ok(0) if rules.cases.iter().all(|(_, case)| rules.is_linear(&case.left)) => {
            Verdict::Yes(vec![
                "The arms are left-linear, and agree wherever they overlap.".to_owned(),
            ])
        }
        Ok(count) => match termination::decide(program, plan, Subject::Rewriting(id), budget) {
            Verdict::Yes(_) => Verdict::Yes(vec![format!(
                "It terminates, and its critical pairs join ({count} of them after rewriting)."
            )]),
            Verdict::No(why) | Verdict::Maybe(why) => Verdict::Maybe(format!(
                "its critical pairs join, but that is enough only if it terminates, and {why}"
            )),
        },
    }
}

impl Rules<'_> {
    /// Leaves are never rewritten, so a variable for one may repeat.
    fn is_linear(&self, left: &Term) -> bool {
        let mut seen: Set<usize> = Set::new();
        left.variables().all(|variable| {
            seen.insert(variable) || !self.terms.variables[variable].shape.holds_sort()
        })
    }

    /// Gives the number of those whose sides differ.
    fn join_critical_pairs(&mut self, budget: &Budget<'_>) -> Result<usize, Verdict> {
        let mut count = 0;
        let mut doubt: Option<Verdict> = None;
        for outer in 0..self.cases.len() {
            let own = self.cases[outer].1.clone();
            for (position, part) in own.left.positions() {
                for inner in self
                    .index
                    .compatible(part, usize::MAX)
                    .into_iter()
                    .filter(|&inner| inner > outer || !position.is_empty())
                    .collect::<Vec<usize>>()
                {
                    if !budget.spend(30 * own.left.size()) {
                        return Err(Verdict::Maybe("it has too many critical pairs".to_owned()));
                    }
                    let Some((peak, sides)) = self
                        .critical_pair(&own, &position, part, inner)
                        .filter(|(_, sides)| sides[0] != sides[1])
                    else {
                        continue;
                    };
                    count += 1;
                    let ends = sides.map(|side| {
                        self.normal_form(&side, &budget.part(NORMALISING_STEPS)).ok_or(side)
                    });
                    let [Ok(first) | Err(first), Ok(second) | Err(second)] = &ends;
                    if first == second {
                        continue;
                    }
                    let [text, first_text, second_text] =
                        self.terms.texts([&peak.left, first, second]);
                    let pair = format!(
                        "`{text}` leads to `{first_text}` by {} and to `{second_text}` by {}",
                        self.cases[outer].0, self.cases[inner].0
                    );
                    let is_final = |end: &Result<Term, Term>| {
                        end.as_ref().is_ok_and(|term| {
                            self.is_irreducible(term)
                                && Case::new(peak.left.clone(), term.clone()).is_determined()
                        })
                    };
                    if peak.is_exact
                        && peak.is_plain
                        && peak.excluded.is_empty()
                        && ends.iter().all(is_final)
                    {
                        return Err(Verdict::No(format!("{pair}, and these do not join")));
                    }
                    doubt.get_or_insert(Verdict::Maybe(format!("{pair}, and these may not join")));
                }
            }
        }
        doubt.map_or(Ok(count), Err)
    }

    /// The term that both cases apply to, and what each makes of it.
    fn critical_pair(
        &mut self,
        outer: &Case,
        position: &[usize],
        part: &Term,
        inner: usize,
    ) -> Option<(Case, [Term; 2])> {
        let inner = &self.cases[inner].1;
        let terms = &mut self.terms;
        // Carried along in pairs, the outer result gets the unifier too.
        let focus = Case {
            right: terms.apply(Head::Tuple, vec![part.clone(), outer.right.clone()]),
            ..outer.clone()
        };
        let kept = terms.variable("_", &Shape::Leaf(Leaf::unknown()));
        let mut beside = |term: &Term| terms.apply(Head::Tuple, vec![term.clone(), kept.clone()]);
        let lifted = Case {
            left: beside(&inner.left),
            right: beside(&inner.right),
            excluded: inner.excluded.iter().map(beside).collect(),
            ..inner.clone()
        };
        let peak = terms.compose(&focus, &lifted)?;
        let sides = [
            peak.right.arguments()[1].clone(),
            peak.left.replaced(position, peak.right.arguments()[0].clone()),
        ];
        Some((peak, sides))
    }

    fn is_irreducible(&self, term: &Term) -> bool {
        let may_match =
            |part: &Term, case: usize| match self.terms.test(&self.cases[case].1.left, part) {
                Answer::All(_) => true,
                Answer::Depends(variable, _) => !self.terms.variables[variable].shape.holds_sort(),
                Answer::None | Answer::IfEqual(..) => false,
            };
        term.positions().all(|(_, part)| {
            !self.index.compatible(part, usize::MAX).into_iter().any(|case| may_match(part, case))
        })
    }

    /// By the cases that are sure to apply.
    fn normal_form(&self, term: &Term, budget: &Budget<'_>) -> Option<Term> {
        let Some(symbol) = term.symbol() else { return Some(term.clone()) };
        let parts =
            term.arguments().iter().map(|part| limits::deeper(|| self.normal_form(part, budget)));
        let term = Term::apply(symbol, parts.collect::<Option<Vec<Term>>>()?);
        let size = term.subterms().take(LARGEST_TERM).count();
        if !(budget.spend(20 + size) && size < LARGEST_TERM) {
            return None;
        }
        let mut cases = self
            .index
            .compatible(&term, usize::MAX)
            .into_iter()
            .map(|case| &self.cases[case].1)
            .filter(|case| case.is_exact && case.is_plain);
        let next = cases.find_map(|case| match self.terms.test(&case.left, &term) {
            Answer::All(bound)
                if case
                    .excluded
                    .iter()
                    .all(|pattern| matches!(self.terms.test(pattern, &term), Answer::None)) =>
            {
                Some(case.right.instance(&bound))
            }
            _ => None,
        });
        next.map_or(Some(term.clone()), |next| limits::deeper(|| self.normal_form(&next, budget)))
    }
}
