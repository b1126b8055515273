//! Runs a strategy on a term with variables, for as long as their values make no difference.
//!
//! A call that comes to call itself on an instance of its own term will do so for ever.

use crate::budget::Budget;
use crate::collect::CollectVec;
use crate::ir::{Arm, Traversal};
use crate::limits;
use crate::plan::{ClauseEdges, Edge, NodeId, Op, Plan, Visit, Walk};
use crate::prove::subject::Routine;
use crate::sorted::Set;
use crate::symbolic::{Answer, Callee, Case, Lists, Meaning, Terms};
use crate::trs::{Bindings, Term};

const LARGEST_TERM: usize = 200;
const MOST_RESULTS: usize = 32;

pub enum Stop {
    Loops,
    /// What happens next depends on this variable, and perhaps on whether it matches this pattern.
    Needs(usize, Option<Term>),
    /// It depends on whether these are equal.
    Compares(Term, Term),
    /// It depends on Rust code, or is past the limits.
    Unknown,
}

/// Each says whether a rule has fired for it.
type Results = Vec<(Term, bool)>;
type Simulated<T = Results> = Result<T, Stop>;

/// A child that a traversal visits.
struct Child {
    path: Vec<usize>,
    term: Term,
    visitor: NodeId,
}

pub struct Simulator<'s, 'p> {
    pub terms: &'s mut Terms<'p>,
    pub plan: &'s Plan,
    heads: Set<NodeId>,
    /// The variables of the first term. Any other stands for what Rust code has computed.
    given: Set<usize>,
    /// The recursions that are taken to do nothing to a variable, as `innermost` does to a normal
    /// form.
    assumed: Vec<(NodeId, usize)>,
    /// The calls that have not returned.
    open: Vec<(Routine, Term)>,
    /// No loop is looked for while an assumption is being tested.
    is_testing: bool,
}

fn unchanged(term: &Term) -> Results {
    vec![(term.clone(), false)]
}

fn needs(term: &Term) -> Stop {
    if let Term::Variable(variable) = term { Stop::Needs(*variable, None) } else { Stop::Unknown }
}

impl<'s, 'p> Simulator<'s, 'p> {
    pub fn new(terms: &'s mut Terms<'p>, plan: &'s Plan) -> Simulator<'s, 'p> {
        let mut heads: Set<NodeId> = Set::new();
        heads.add_all(&plan.recursion_heads());
        Simulator {
            terms,
            plan,
            heads,
            given: Set::new(),
            assumed: Vec::new(),
            open: Vec::new(),
            is_testing: false,
        }
    }

    pub fn start(&mut self, routine: Routine, term: &Term, budget: &Budget<'_>) -> Simulated<()> {
        self.given = term.variable_set();
        self.assumed.clear();
        let Err(stop) = self.call(routine, term, budget) else { return Ok(()) };
        let is_given = |term: &Term| term.variable_set().is_subset(&self.given);
        Err(match &stop {
            Stop::Needs(variable, _) if !self.given.contains(variable) => Stop::Unknown,
            Stop::Compares(left, right) if !is_given(left) || !is_given(right) => Stop::Unknown,
            _ => stop,
        })
    }

    pub fn assumed_variables(&self) -> Set<usize> {
        let mut variables: Set<usize> = Set::new();
        for &(_, variable) in &self.assumed {
            variables.insert(variable);
        }
        variables
    }

    /// The smallest value of which all that has been assumed of the variable is true.
    pub fn sample(&mut self, variable: usize, budget: &Budget<'_>) -> Option<Term> {
        let assumed = self.assumed.clone();
        let values = self.terms.samples(variable);
        let mut by_size: Set<(usize, usize)> = Set::new();
        for (place, value) in values.iter().enumerate() {
            by_size.insert((value.size(), place));
        }
        for &(_, place) in &by_size {
            let value = &values[place];
            if assumed
                .iter()
                .all(|&(node, own)| own != variable || self.is_idle(node, value, budget))
            {
                return Some(value.clone());
            }
        }
        None
    }

    /// What the node gives if no rule fires.
    fn idle(&self, node: NodeId, term: &Term) -> Results {
        if self.plan.nodes[node].effects.keeps { unchanged(term) } else { Vec::new() }
    }

    fn is_idle(&mut self, node: NodeId, term: &Term, budget: &Budget<'_>) -> bool {
        let was_testing = std::mem::replace(&mut self.is_testing, true);
        let results = self.run(node, term, budget);
        self.is_testing = was_testing;
        results.is_ok_and(|results| results == self.idle(node, term))
    }

    /// Whether the assumptions hold of the variables' new values too. Testing one may add others.
    fn keeps_assumptions(&mut self, bound: &Bindings, budget: &Budget<'_>) -> bool {
        let known = self.assumed.len();
        let mut tested = 0;
        while let Some(&(node, variable)) = self.assumed.get(tested) {
            if bound.get(&variable).is_some_and(|value| !self.is_idle(node, value, budget)) {
                self.assumed.truncate(known);
                return false;
            }
            tested += 1;
        }
        true
    }

    fn is_repeated(&mut self, routine: Routine, term: &Term, budget: &Budget<'_>) -> bool {
        for index in 0..self.open.len() {
            let (own, earlier) = &self.open[index];
            if *own == routine
                && budget.spend(4)
                && let Answer::All(bound) = self.terms.test(earlier, term)
                && self.keeps_assumptions(&bound, budget)
            {
                return true;
            }
        }
        false
    }

    fn call(&mut self, routine: Routine, term: &Term, budget: &Budget<'_>) -> Simulated {
        if !self.is_testing && self.is_repeated(routine, term, budget) {
            return Err(Stop::Loops);
        }
        self.open.push((routine, term.clone()));
        let results = limits::deeper(|| match routine {
            Routine::Node(node) => self.enter(node, term, budget),
            Routine::Function(id) => {
                let arms = &self.terms.program.functions[id].arms;
                let all: Vec<usize> = (0..arms.len()).collect_vec();
                let found =
                    self.arms(arms, &all, &self.plan.functions[&id], false, term, budget)?;
                if found.is_empty() { Err(Stop::Unknown) } else { Ok(found) }
            }
        });
        self.open.pop();
        results
    }

    fn run(&mut self, node: NodeId, term: &Term, budget: &Budget<'_>) -> Simulated {
        if !self.heads.contains(&node) {
            return limits::deeper(|| self.enter(node, term, budget));
        }
        let effects = self.plan.nodes[node].effects;
        if let Term::Variable(variable) = *term
            && self.given.contains(&variable)
            && (effects.keeps || effects.fails)
        {
            if !self.assumed.contains(&(node, variable)) {
                self.assumed.push((node, variable));
            }
            return Ok(self.idle(node, term));
        }
        self.call(Routine::Node(node), term, budget)
    }

    fn after(&mut self, edge: &Edge, earlier: Results, budget: &Budget<'_>) -> Simulated {
        let mut results = Results::new();
        for (term, has_fired) in earlier {
            for (next, fires) in self.run(edge.node, &term, budget)? {
                results.push((next, has_fired || fires));
            }
        }
        Ok(results)
    }

    fn enter(&mut self, node: NodeId, term: &Term, budget: &Budget<'_>) -> Simulated {
        if !budget.spend(3) {
            return Err(Stop::Unknown);
        }
        let plan = self.plan;
        let mut results = Results::new();
        match &plan.nodes[node].op {
            Op::Id => results = unchanged(term),
            Op::Fail => {}
            // These would not go through all the results, as the simulation does.
            Op::First(inner) | Op::Test(inner) if plan.effects(inner).several => {
                return Err(Stop::Unknown);
            }
            Op::Jump(edge)
            | Op::First(edge)
            | Op::Bind { body: edge, .. }
            | Op::Imported { body: edge, .. }
            | Op::Hosting { body: edge, .. } => results = self.run(edge.node, term, budget)?,
            Op::Hosted { targets, .. } if targets.len() == 1 => {
                results = self.run(targets[0], term, budget)?
            }
            Op::Test(inner) => {
                results = vec![(term.clone(), false); self.run(inner.node, term, budget)?.len()]
            }
            Op::Changed(inner) => {
                results = self.run(inner.node, term, budget)?;
                results.retain(|&(_, has_fired)| has_fired);
            }
            Op::Sequence(steps) => {
                results = unchanged(term);
                for step in steps {
                    results = self.after(step, results, budget)?;
                }
            }
            Op::Union(options) => {
                for option in options {
                    results.append(&mut self.run(option.node, term, budget)?);
                }
            }
            Op::Cases(cases, otherwise) => {
                for case in cases {
                    let held = self.run(case.condition.node, term, budget)?;
                    if !held.is_empty() {
                        return self.after(&case.then[0], held, budget);
                    }
                }
                results = self.run(otherwise.node, term, budget)?;
            }
            Op::Rule(rule) => {
                let arms = &self.terms.program.rules[rule.rule].arms;
                results =
                    self.arms(arms, &rule.arms, &rule.clauses, rule.is_nondet, term, budget)?;
            }
            Op::Walk(walk) => results = self.walk(walk, term, budget)?,
            _ => return Err(Stop::Unknown),
        }
        if results.len() > MOST_RESULTS { Err(Stop::Unknown) } else { Ok(results) }
    }

    fn test(&self, pattern: &Term, term: &Term) -> Simulated<Option<Bindings>> {
        match self.terms.test(pattern, term) {
            Answer::All(bound) => Ok(Some(bound)),
            Answer::None => Ok(None),
            Answer::Depends(variable, part) => Err(Stop::Needs(variable, Some(part))),
            Answer::IfEqual(left, right) => Err(Stop::Compares(left, right)),
        }
    }

    fn matches(&self, case: &Case, term: &Term) -> Simulated<Option<Bindings>> {
        let Some(bound) = self.test(&case.left, term)? else { return Ok(None) };
        for excluded in &case.excluded {
            if self.test(excluded, term)?.is_some() {
                return Ok(None);
            }
        }
        Ok(Some(bound))
    }

    fn arms(
        &mut self,
        all: &'p [Arm],
        chosen: &[usize],
        clauses: &ClauseEdges,
        takes_all: bool,
        term: &Term,
        budget: &Budget<'_>,
    ) -> Simulated {
        let mut results = Results::new();
        budget.spend(chosen.len() / 4);
        for &index in chosen {
            let arm = &all[index];
            if let Some(&Meaning::Constructor(root)) = self.terms.meaning(term)
                && !arm.pattern.may_start_with(Some(root))
            {
                continue;
            }
            let reading = self.terms.read(arm, Lists::Linked);
            for case in &reading.cases {
                budget.spend(6);
                let Some(bound) = self.matches(case, term)? else { continue };
                if self.terms.program.may_raise(arm) {
                    return Err(Stop::Unknown);
                }
                if !case.is_exact {
                    // The arm's first call is made whatever comes of it, and may be the one that
                    // loops.
                    if let Some((callee, call)) = reading.calls.first()
                        && call.is_exact
                        && let Some(bound) = self.matches(call, term)?
                    {
                        let argument = self.build(call, &bound, budget)?;
                        match *callee {
                            Callee::Function(id) => {
                                self.call(Routine::Function(id), &argument, budget)?;
                            }
                            Callee::Clause(at) => {
                                let edge = &clauses[&(index, at)];
                                if !self.plan.effects(edge).several {
                                    self.run(edge.node, &argument, budget)?;
                                }
                            }
                        }
                    }
                    return Err(Stop::Unknown);
                }
                results.push((self.build(case, &bound, budget)?, true));
                if !takes_all {
                    return Ok(results);
                }
            }
        }
        Ok(results)
    }

    fn build(&mut self, case: &Case, bound: &Bindings, budget: &Budget<'_>) -> Simulated<Term> {
        // What Rust code computes may differ each time.
        let mut all = self.terms.renaming(&case.to_rule().unknowns());
        for (&variable, value) in bound {
            all.insert(variable, value.clone());
        }
        let built = self.evaluate(&case.right, &all, budget)?;
        let size = built.size_up_to(LARGEST_TERM);
        if budget.spend(10 + size) && size < LARGEST_TERM { Ok(built) } else { Err(Stop::Unknown) }
    }

    fn evaluate(
        &mut self,
        template: &Term,
        bound: &Bindings,
        budget: &Budget<'_>,
    ) -> Simulated<Term> {
        let Some(symbol) = template.symbol() else { return Ok(template.instance(bound)) };
        let mut parts: Vec<Term> = Vec::new();
        for part in template.arguments() {
            parts.push(limits::deeper(|| self.evaluate(part, bound, budget))?);
        }
        match self.terms.meanings[symbol] {
            Meaning::Function(id) => {
                let arguments = self.terms.apply(Meaning::Tuple, parts);
                Ok(self.call(Routine::Function(id), &arguments, budget)?.swap_remove(0).0)
            }
            Meaning::Applied(_) | Meaning::Part(_) => Err(Stop::Unknown),
            _ => Ok(Term::apply(symbol, parts)),
        }
    }

    fn walk(&mut self, walk: &Walk, term: &Term, budget: &Budget<'_>) -> Simulated {
        let Some(&Meaning::Constructor(id)) = self.terms.meaning(term) else {
            return Err(needs(term));
        };
        let Some((_, visits)) = walk.cases.iter().find(|(own, _)| *own == id) else {
            return Ok(if walk.others_succeed { unchanged(term) } else { Vec::new() });
        };
        let constructor = &self.terms.program.constructors[id];
        let mut children: Vec<Child> = Vec::new();
        for (index, _) in constructor.visible_fields() {
            let place = constructor.visible_place(index);
            self.children(&visits[index], &term.arguments()[place], vec![place], &mut children)?;
        }
        // What the next child is put into. It moves on only where all the children are changed at
        // once.
        let mut wholes = unchanged(term);
        let mut results = if walk.mode == Traversal::All { wholes.clone() } else { Vec::new() };
        for child in children {
            let own = self.run(child.visitor, &child.term, budget)?;
            let mut combined = Results::new();
            for (whole, has_fired) in &wholes {
                for (new, fires) in &own {
                    combined.push((whole.replaced(&child.path, new.clone()), *has_fired || *fires));
                }
            }
            match walk.mode {
                _ if combined.len() > MOST_RESULTS => return Err(Stop::Unknown),
                Traversal::All if own.is_empty() => return Ok(own),
                _ if own.is_empty() => {}
                Traversal::One => return Ok(combined),
                Traversal::Any => results.append(&mut combined),
                Traversal::All | Traversal::Some => {
                    wholes = combined.clone();
                    results = combined;
                }
            }
        }
        Ok(results)
    }

    fn children(
        &self,
        visit: &Visit,
        value: &Term,
        path: Vec<usize>,
        found: &mut Vec<Child>,
    ) -> Simulated<()> {
        let visits: Vec<&Visit> = match visit {
            Visit::Child(edge) => {
                found.push(Child { path, term: value.clone(), visitor: edge.node });
                return Ok(());
            }
            _ if visit.is_skip() => return Ok(()),
            _ if value.symbol().is_none() => return Err(needs(value)),
            Visit::Items { middle, .. } => vec![middle, visit],
            _ => visit.parts(),
        };
        for (place, part) in value.arguments().iter().enumerate() {
            let Some(visit) = visits.get(place) else { break };
            let mut below = path.clone();
            below.push(place);
            self.children(visit, part, below, found)?;
        }
        Ok(())
    }
}
