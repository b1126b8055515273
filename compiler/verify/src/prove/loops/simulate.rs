//! Runs a strategy on a term with variables, for as long as their values make no difference.
//!
//! A call that comes to call itself on an instance of its own term will do so for ever.

use crate::budget::Budget;
use crate::ir::{Arm, FunctionId, Traversal};
use crate::limits;
use crate::plan::{ClauseEdges, Edge, NodeId, Op, Plan, Visit, Walk};
use crate::sorted::Set;
use crate::symbolic::{self, Answer, Case, Head, Lists, Terms};
use crate::trs::{Bindings, Term};

const LARGEST_TERM: usize = 200;
const MOST_RESULTS: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum Callee {
    Node(NodeId),
    Function(FunctionId),
}

pub enum Stop {
    Loops,
    /// What happens next depends on this variable, and perhaps on whether it matches this pattern.
    Needs(usize, Option<Term>),
    Compares(Term, Term),
    /// It depends on Rust code, or is past the limits.
    Unknown,
}

/// Each says whether a rule has fired for it.
type Results = Vec<(Term, bool)>;

pub struct Simulator<'s, 'p> {
    pub terms: &'s mut Terms<'p>,
    pub plan: &'s Plan,
    heads: Set<NodeId>,
    /// The variables of the first term. Any other stands for what Rust code has computed.
    given: Set<usize>,
    /// The recursions that are taken to do nothing to a variable, as `innermost` does to a normal form.
    pub assumed: Vec<(NodeId, usize)>,
    /// The calls that have not returned. There are none while an assumption is being tested.
    open: Option<Vec<(Callee, Term)>>,
}

impl<'s, 'p> Simulator<'s, 'p> {
    pub fn new(terms: &'s mut Terms<'p>, plan: &'s Plan) -> Simulator<'s, 'p> {
        Simulator {
            terms,
            plan,
            heads: plan.recursion_heads().into_iter().collect(),
            given: Set::new(),
            assumed: Vec::new(),
            open: None,
        }
    }

    pub fn start(&mut self, callee: Callee, term: &Term, budget: &Budget<'_>) -> Result<(), Stop> {
        (self.given, self.assumed, self.open) =
            (term.variables().collect(), Vec::new(), Some(Vec::new()));
        match self.call(callee, term, budget) {
            Err(Stop::Needs(variable, _)) if !self.given.contains(&variable) => Err(Stop::Unknown),
            Err(Stop::Compares(left, right))
                if left
                    .variables()
                    .chain(right.variables())
                    .any(|variable| !self.given.contains(&variable)) =>
            {
                Err(Stop::Unknown)
            }
            other => other.map(drop),
        }
    }

    /// A value of which all that has been assumed of the variable is true.
    pub fn sample(&mut self, variable: usize, budget: &Budget<'_>) -> Option<Term> {
        let nodes: Vec<NodeId> = self
            .assumed
            .iter()
            .filter(|(_, own)| *own == variable)
            .map(|(node, _)| *node)
            .collect();
        let mut values = self.terms.samples(variable);
        values.sort_by_key(Term::size);
        values.into_iter().find(|value| nodes.iter().all(|&node| self.is_idle(node, value, budget)))
    }

    fn idle(&self, node: NodeId, term: &Term) -> Results {
        Vec::from_iter(self.plan.nodes[node].effects.keeps.then(|| (term.clone(), false)))
    }

    fn is_idle(&mut self, node: NodeId, term: &Term, budget: &Budget<'_>) -> bool {
        let open = self.open.take();
        let results = self.run(node, term, budget);
        self.open = open;
        results.is_ok_and(|results| results == self.idle(node, term))
    }

    /// Whether the assumptions hold of the variables' new values too.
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

    fn call(&mut self, callee: Callee, term: &Term, budget: &Budget<'_>) -> Result<Results, Stop> {
        for index in 0..self.open.as_ref().map_or(0, Vec::len) {
            let earlier = self
                .open
                .as_ref()
                .map(|open| &open[index])
                .filter(|(own, _)| *own == callee && budget.spend(4));
            if let Some(Answer::All(bound)) =
                earlier.map(|(_, earlier)| self.terms.test(earlier, term))
                && self.keeps_assumptions(&bound, budget)
            {
                return Err(Stop::Loops);
            }
        }
        for open in self.open.iter_mut() {
            open.push((callee, term.clone()));
        }
        let results = limits::deeper(|| match callee {
            Callee::Node(node) => self.enter(node, term, budget),
            Callee::Function(id) => {
                let function = &self.terms.program.functions[id];
                self.arms(
                    function.arms.iter().enumerate().collect(),
                    &self.plan.functions[&id],
                    false,
                    term,
                    budget,
                )
                .and_then(|found| if found.is_empty() { Err(Stop::Unknown) } else { Ok(found) })
            }
        });
        for open in self.open.iter_mut() {
            open.pop();
        }
        results
    }

    fn run(&mut self, node: NodeId, term: &Term, budget: &Budget<'_>) -> Result<Results, Stop> {
        let effects = self.plan.nodes[node].effects;
        match *term {
            _ if !self.heads.contains(&node) => limits::deeper(|| self.enter(node, term, budget)),
            Term::Variable(variable)
                if self.given.contains(&variable) && (effects.keeps || effects.fails) =>
            {
                self.assumed.extend(
                    (!self.assumed.contains(&(node, variable))).then_some((node, variable)),
                );
                Ok(self.idle(node, term))
            }
            _ => self.call(Callee::Node(node), term, budget),
        }
    }

    fn after(
        &mut self,
        edge: &Edge,
        earlier: Results,
        budget: &Budget<'_>,
    ) -> Result<Results, Stop> {
        let mut results = Results::new();
        for (term, has_fired) in earlier {
            results.extend(
                self.run(edge.node, &term, budget)?
                    .into_iter()
                    .map(|(term, fires)| (term, has_fired || fires)),
            );
        }
        Ok(results)
    }

    fn enter(&mut self, node: NodeId, term: &Term, budget: &Budget<'_>) -> Result<Results, Stop> {
        let plan = self.plan;
        let unchanged = || vec![(term.clone(), false)];
        let results = match &plan.nodes[node].op {
            _ if !budget.spend(3) => return Err(Stop::Unknown),
            Op::Id => unchanged(),
            Op::Fail => Vec::new(),
            // These would not go through all the results, as the simulation does.
            Op::First(inner) | Op::Test(inner) if plan.effects(inner).several => {
                return Err(Stop::Unknown);
            }
            Op::Jump(edge)
            | Op::First(edge)
            | Op::Bind { body: edge, .. }
            | Op::Imported { body: edge, .. }
            | Op::Hosting { body: edge, .. } => self.run(edge.node, term, budget)?,
            Op::Hosted { targets, .. } if targets.len() == 1 => {
                self.run(targets[0], term, budget)?
            }
            Op::Test(inner) => {
                self.run(inner.node, term, budget)?.into_iter().flat_map(|_| unchanged()).collect()
            }
            Op::Changed(inner) => self
                .run(inner.node, term, budget)?
                .into_iter()
                .filter(|(_, has_fired)| *has_fired)
                .collect(),
            Op::Sequence(steps) => steps
                .iter()
                .try_fold(unchanged(), |results, step| self.after(step, results, budget))?,
            Op::Union(options) => options
                .iter()
                .map(|option| self.run(option.node, term, budget))
                .collect::<Result<Vec<Results>, Stop>>()?
                .concat(),
            Op::Cases(cases, otherwise) => {
                for case in cases {
                    let held = self.run(case.condition.node, term, budget)?;
                    if !held.is_empty() {
                        return self.after(&case.then[0], held, budget);
                    }
                }
                self.run(otherwise.node, term, budget)?
            }
            Op::Rule(rule) => {
                let arms = &self.terms.program.rules[rule.rule].arms;
                self.arms(
                    rule.arms.iter().map(|&index| (index, &arms[index])).collect(),
                    &rule.clauses,
                    rule.is_nondet,
                    term,
                    budget,
                )?
            }
            Op::Walk(walk) => self.walk(walk, term, budget)?,
            _ => return Err(Stop::Unknown),
        };
        if results.len() > MOST_RESULTS { Err(Stop::Unknown) } else { Ok(results) }
    }

    fn matches(&self, case: &Case, term: &Term) -> Result<Option<Bindings>, Stop> {
        let test = |pattern: &Term| match self.terms.test(pattern, term) {
            Answer::All(bound) => Ok(Some(bound)),
            Answer::None => Ok(None),
            Answer::Depends(variable, part) => Err(Stop::Needs(variable, Some(part))),
            Answer::IfEqual(left, right) => Err(Stop::Compares(left, right)),
        };
        case.excluded.iter().try_fold(test(&case.left)?, |bound, excluded| {
            Ok(if bound.is_some() && test(excluded)?.is_none() { bound } else { None })
        })
    }

    fn arms(
        &mut self,
        arms: Vec<(usize, &'p Arm)>,
        clauses: &ClauseEdges,
        takes_all: bool,
        term: &Term,
        budget: &Budget<'_>,
    ) -> Result<Results, Stop> {
        let program = self.terms.program;
        let mut results = Results::new();
        let root = self.terms.head(term).cloned();
        budget.spend(arms.len() / 4);
        for (index, arm) in arms.into_iter().filter(|(_, arm)| !matches!(root, Some(Head::Constructor(id)) if !arm.pattern.may_start_with(Some(id)))) {
let reading = self.terms.read(arm, Lists::Linked);
let may_raise = program.may_raise(arm);
            for case in &reading.cases {
                budget.spend(6);
                let Some(bound) = self.matches(case, term)? else { continue };
                if !case.is_exact || may_raise {
                    // The arm's first call is made whatever comes of it.
                    if let Some((callee, call)) = reading.calls.first().filter(|(_, call)| call.is_exact && !may_raise) && let Some(bound) = self.matches(call, term)? {
                        let argument = self.build(call, &bound, budget)?;
                        match *callee {
                            symbolic::Callee::Function(id) => self.call(Callee::Function(id), &argument, budget)?,
                            symbolic::Callee::Clause(at) if !self.plan.effects(&clauses[&(index, at)]).several => self.run(clauses[&(index, at)].node, &argument, budget)?,
                            symbolic::Callee::Clause(_) => Vec::new(),
                        };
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

    fn build(&mut self, case: &Case, bound: &Bindings, budget: &Budget<'_>) -> Result<Term, Stop> {
        let mut all = self.terms.renaming(
            case.right
                .subterms()
                .filter(|part| matches!(part, Term::Variable(own) if !bound.contains_key(own))),
        );
        all.extend(bound.clone());
        let built = self.evaluate(&case.right, &all, budget)?;
        let size = built.subterms().take(LARGEST_TERM).count();
        if budget.spend(10 + size) && size < LARGEST_TERM { Ok(built) } else { Err(Stop::Unknown) }
    }

    fn evaluate(
        &mut self,
        template: &Term,
        bound: &Bindings,
        budget: &Budget<'_>,
    ) -> Result<Term, Stop> {
        let Some(symbol) = template.symbol() else { return Ok(template.instance(bound)) };
        let parts = template
            .arguments()
            .iter()
            .map(|part| limits::deeper(|| self.evaluate(part, bound, budget)))
            .collect::<Result<Vec<Term>, Stop>>()?;
        match self.terms.head(template) {
            Some(&Head::Function(id)) => {
                let arguments = self.terms.apply(Head::Tuple, parts);
                Ok(self.call(Callee::Function(id), &arguments, budget)?.swap_remove(0).0)
            }
            Some(Head::Applied(_) | Head::Part(_)) => Err(Stop::Unknown),
            _ => Ok(Term::apply(symbol, parts)),
        }
    }

    fn walk(&mut self, walk: &Walk, term: &Term, budget: &Budget<'_>) -> Result<Results, Stop> {
        let Some(&Head::Constructor(id)) = self.terms.head(term) else { return Err(needs(term)) };
        let mut results = vec![(term.clone(), false)];
        let Some((_, visits)) = walk.cases.iter().find(|(own, _)| *own == id) else {
            return Ok(if walk.others_succeed { results } else { Vec::new() });
        };
        let mut children: Vec<(Vec<usize>, Term, NodeId)> = Vec::new();
        for (place, (index, _)) in self.terms.program.constructors[id].visible_fields().enumerate()
        {
            self.children(&visits[index], &term.arguments()[place], vec![place], &mut children)?;
        }
        let mut successes = 0;
        let mut alone = Results::new();
        for (path, child, node) in children {
            let own = self.run(node, &child, budget)?;
            let combined: Results = results
                .iter()
                .flat_map(|(whole, has_fired)| {
                    own.iter().map(|(new, fires)| {
                        (whole.replaced(&path, new.clone()), *has_fired || *fires)
                    })
                })
                .collect();
            successes += usize::from(!own.is_empty());
            match walk.mode {
                _ if combined.len() > MOST_RESULTS => return Err(Stop::Unknown),
                Traversal::All if own.is_empty() => return Ok(own),
                _ if own.is_empty() => {}
                Traversal::One => return Ok(combined),
                Traversal::Any => alone.extend(combined),
                Traversal::All | Traversal::Some => results = combined,
            }
        }
        Ok(if walk.mode == Traversal::All || walk.mode == Traversal::Some && successes > 0 {
            results
        } else {
            alone
        })
    }

    fn children(
        &self,
        visit: &Visit,
        value: &Term,
        path: Vec<usize>,
        found: &mut Vec<(Vec<usize>, Term, NodeId)>,
    ) -> Result<(), Stop> {
        let visits: Vec<&Visit> = match (visit, self.terms.head(value)) {
            (Visit::Child(edge), _) => {
                found.push((path, value.clone(), edge.node));
                return Ok(());
            }
            _ if visit.is_skip() => return Ok(()),
            (_, None) => return Err(needs(value)),
            (Visit::Items { middle, .. }, _) => vec![middle, visit],
            _ => visit.parts(),
        };
        visits.into_iter().zip(value.arguments()).enumerate().try_for_each(
            |(place, (visit, part))| {
                self.children(visit, part, [&path[..], &[place]].concat(), found)
            },
        )
    }
}

fn needs(term: &Term) -> Stop {
    if let Term::Variable(variable) = term { Stop::Needs(*variable, None) } else { Stop::Unknown }
}
