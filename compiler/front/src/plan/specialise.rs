//! Makes one node for each strategy, with its strategy arguments filled in, at each sort it meets.

use quote::ToTokens;
use strew_base::collect::CollectVec;
use strew_base::hashed;
use strew_base::sorted::{Map, Set};

use super::graph::Plan;
use super::node::{
    Binding, ClauseEdges, Closure, ClosureId, Edge, NodeId, Op, RuleUse, Scope, Slot, SlotType,
    Visit, Walk,
};
use super::roots;
use crate::diagnostics::{Checked, Diagnostics};
use crate::ir::{
    Argument, Arm, Clause, CodeId, Definition, DefinitionId, DefinitionKind, LeafKind, OrderId,
    Program, RuleId, Shape, SortId, StrategyId, StrategyKind, Traversal, TypeId, VariableId,
    VariableKind,
};
use crate::limits;

#[derive(Clone, Default)]
struct Environment {
    bindings: Map<VariableId, Binding>,
    slots: Vec<SlotType>,
}

#[derive(Default)]
struct Host {
    /// The part and sort of each entry of the closure, and the node that calls it.
    entries: Vec<(usize, SortId, NodeId)>,
    /// Each node that makes the closure, with its `Hosting` and the environment inside it.
    makers: Vec<(NodeId, StrategyId, Environment)>,
}

struct Specialiser<'p> {
    program: &'p Program,
    plan: Plan,
    closure_ids: hashed::Map<Closure, ClosureId>,
    nodes: hashed::Map<(ClosureId, SortId), NodeId>,
    arms: hashed::Map<(ClosureId, usize), NodeId>,
    pending: Vec<(NodeId, ClosureId)>,
    hosts: Map<VariableId, Host>,
    imported: Map<StrategyId, Set<SortId>>,
}

/// Starts from the one definition that is to be `encoded`, or else from all that is compiled
/// directly.
pub fn specialise(
    program: &Program,
    encoded: Option<DefinitionId>,
    errors: &mut Diagnostics,
) -> Checked<Plan> {
    let mut imported: Map<StrategyId, Set<SortId>> = Map::new();
    for (id, block) in program.blocks.iter() {
        if block.is_imported {
            imported.extend(roots::exported(program, id));
        }
    }
    let mut specialiser = Specialiser {
        program,
        plan: Plan::default(),
        closure_ids: hashed::Map::default(),
        nodes: hashed::Map::default(),
        arms: hashed::Map::default(),
        pending: Vec::new(),
        hosts: Map::new(),
        imported,
    };
    for (id, definition) in program.definitions.iter() {
        let is_wanted = match encoded {
            Some(encoded) => encoded == id,
            None => {
                definition.block == program.own_block()
                    && definition.encodings.is_empty()
                    && program.has_function(definition)
            }
        };
        if is_wanted {
            specialiser.add_entries(id, definition, errors)?;
        }
    }
    for (id, function) in program.functions.iter() {
        if function.written().is_some() {
            let clauses = specialiser.function_clauses(&function.arms, errors)?;
            specialiser.plan.functions.insert(id, clauses);
        }
    }
    if encoded.is_none() {
        specialiser.add_exports(errors)?;
    }
    let mut plan = specialiser.plan;
    for (variable, host) in specialiser.hosts {
        plan.hosts.insert(variable, host.entries.iter().map(|entry| entry.1).collect_vec());
    }
    for &sort in &plan.traversed {
        refuse_hidden_sorts(program, sort, errors);
    }
    errors.status().map(|()| plan)
}

fn refuse_hidden_sorts(program: &Program, sort: SortId, errors: &mut Diagnostics) {
    let hides_sort =
        |shape: &Shape| matches!(shape, Shape::Leaf(leaf) if leaf.kind == LeafKind::HidesSort);
    for (_, constructor) in program.constructors_of(sort) {
        for field in &constructor.fields {
            if field.shape.any(&hides_sort) {
                let name = &constructor.name;
                let ty = program.describe(&field.shape);
                let message = format!(
                    "a traversal would skip the terms in the `{ty}` of `{name}`; declare a `pointer` or a `list`, or \
                     mark the field `#[strew(each)]` to visit them with `iter` and `iter_mut`, or \
                     `#[strew(leaf)]` to leave them"
                );
                errors.error(field.span, message);
            }
        }
    }
}

/// Each clause that applies a strategy: its place, that strategy, and the sort of its argument.
fn applications(arm: &Arm) -> Vec<(usize, StrategyId, SortId)> {
    let mut found = Vec::new();
    for (at, clause) in arm.clauses.iter().enumerate() {
        if let Clause::Match { strategy: Some(strategy), value, .. } = clause
            && let Some(sort) = value.shape.as_sort()
        {
            found.push((at, *strategy, sort));
        }
    }
    found
}

impl Environment {
    fn add_slot(&mut self, ty: SlotType) -> Binding {
        self.slots.push(ty);
        Binding::Slot(self.slots.len() - 1)
    }

    fn scope(&self) -> Scope {
        let mut scope = Scope::new();
        for (&variable, binding) in &self.bindings {
            if let Binding::Slot(slot) = *binding {
                scope.insert(variable, slot);
            }
        }
        scope
    }
}

impl Specialiser<'_> {
    fn add_entries(
        &mut self,
        id: DefinitionId,
        definition: &Definition,
        errors: &mut Diagnostics,
    ) -> Checked<()> {
        let mut sorts = definition.sorts.clone();
        // A query is tried at every subterm.
        if matches!(definition.kind, DefinitionKind::Query { .. }) {
            sorts = self.program.reachable_sorts(definition.roots.clone()).into_vec();
            self.plan.traversed.add_all(&sorts);
        }
        for sort in sorts {
            let edge = self.root(
                definition.body,
                &definition.parameters,
                sort,
                definition.name.span(),
                errors,
            )?;
            self.plan.entries.insert((id, sort), edge);
        }
        for &root in &definition.roots {
            if !self.plan.entries.contains_key(&(id, root))
                && let Some(node) = self.program.behind_root(root)
            {
                let edge = self.through_pointer(root, self.plan.entries[&(id, node)].clone());
                self.plan.entries.insert((id, root), edge);
            }
        }
        Ok(())
    }

    /// An entry for a root that is a pointer, given the one for its node.
    fn through_pointer(&mut self, root: SortId, entry: Edge) -> Edge {
        let slots: Vec<SlotType> = self.plan.nodes[entry.node].slots.clone();
        let visit = Visit::Child(Edge::passing_all(entry.node, slots.len()));
        let cases = vec![(self.program.sorts[root].constructors[0], vec![visit])];
        let walk = Walk { mode: Traversal::All, cases, others_succeed: false };
        Edge { node: self.plan.add(root, slots, Op::Walk(walk)).node, slots: entry.slots }
    }

    fn function_clauses(&mut self, arms: &[Arm], errors: &mut Diagnostics) -> Checked<ClauseEdges> {
        let mut clauses = ClauseEdges::new();
        for (index, arm) in arms.iter().enumerate() {
            for (at, strategy, sort) in applications(arm) {
                clauses.insert((index, at), self.root(strategy, &[], sort, arm.span, errors)?);
            }
        }
        Ok(clauses)
    }

    fn add_exports(&mut self, errors: &mut Diagnostics) -> Checked<()> {
        for (id, sorts) in roots::exported(self.program, self.program.own_block()) {
            let strategy = &self.program.strategies[id];
            for sort in sorts {
                let edge = self.root(id, &strategy.free, sort, strategy.span, errors)?;
                self.plan.exports.insert((id, sort), edge);
            }
        }
        Ok(())
    }

    fn root(
        &mut self,
        strategy: StrategyId,
        parameters: &[VariableId],
        sort: SortId,
        span: proc_macro2::Span,
        errors: &mut Diagnostics,
    ) -> Checked<Edge> {
        let mut environment = Environment::default();
        for &parameter in parameters {
            let binding = environment.add_slot(SlotType::Parameter(self.type_of(parameter)));
            environment.bindings.insert(parameter, binding);
        }
        let edge = self.edge(strategy, &environment, sort);
        while let Some((node, closure)) = self.pending.pop() {
            if self.plan.closures[closure].depth > 2 * limits::NESTING {
                let message = "a strategy here calls itself with ever larger strategy arguments, \
                               so it cannot be compiled";
                return Err(errors.error(span, message));
            }
            if self.plan.nodes.count() > limits::SPECIALISATIONS {
                let limit = limits::SPECIALISATIONS;
                let message = format!(
                    "this needs more than {limit} specialised strategies, which is strew's limit"
                );
                return Err(errors.error(span, message));
            }
            self.fill(node, closure);
        }
        Ok(edge)
    }

    fn type_of(&self, parameter: VariableId) -> TypeId {
        match self.program.variables[parameter].kind {
            VariableKind::Parameter(ty) => ty,
            _ => unreachable!("only parameters with a type get a Rust argument"),
        }
    }

    fn close(&mut self, strategy: StrategyId, environment: &Environment) -> (ClosureId, Vec<Slot>) {
        match &self.program.strategies[strategy].kind {
            StrategyKind::Variable(variable) => {
                if let Binding::Strategy(closure, slots) = &environment.bindings[variable] {
                    return (*closure, slots.clone());
                }
            }
            // Rules cannot call each other directly, so this ends; and it saves a node for each
            // sort.
            StrategyKind::Call(callee, arguments)
                if matches!(self.program.definitions[*callee].kind, DefinitionKind::Rule)
                    && !self.imported.contains_key(&strategy) =>
            {
                if let (inner, computed) = self.enter(*callee, arguments, environment)
                    && computed.is_empty()
                {
                    return self.close(self.program.definitions[*callee].body, &inner);
                }
            }
            _ => {}
        }
        let mut outer: Vec<Slot> = Vec::new();
        let mut renumber = |slot: &Slot| {
            outer.iter().position(|known| known == slot).unwrap_or_else(|| {
                outer.push(*slot);
                outer.len() - 1
            })
        };
        let mut depth = 0;
        let bindings = self.program.strategies[strategy].free.iter().map(|variable| {
            match &environment.bindings[variable] {
                Binding::Slot(slot) => Binding::Slot(renumber(slot)),
                Binding::Strategy(closure, slots) => {
                    depth = depth.max(self.plan.closures[*closure].depth + 1);
                    Binding::Strategy(*closure, slots.iter().map(&mut renumber).collect_vec())
                }
            }
        });
        let bindings: Vec<Binding> = bindings.collect_vec();
        let slots: Vec<SlotType> = outer.iter().map(|&slot| environment.slots[slot]).collect_vec();
        let closure = Closure { strategy, bindings, slots, depth };
        if let Some(&id) = self.closure_ids.get(&closure) {
            return (id, outer);
        }
        let id = self.plan.closures.push(closure.clone());
        self.closure_ids.insert(closure, id);
        (id, outer)
    }

    /// The callee's environment, and the arguments that need new slots in it.
    fn enter(
        &mut self,
        callee: DefinitionId,
        arguments: &[Argument],
        outer: &Environment,
    ) -> (Environment, Vec<(CodeId, TypeId)>) {
        let mut inner = Environment { bindings: Map::new(), slots: outer.slots.clone() };
        let mut computed: Vec<(CodeId, TypeId)> = Vec::new();
        for (&parameter, argument) in
            self.program.definitions[callee].parameters.iter().zip(arguments)
        {
            let binding = match *argument {
                Argument::Strategy(strategy) => {
                    let (closure, slots) = self.close(strategy, outer);
                    Binding::Strategy(closure, slots)
                }
                Argument::Rust(code) => {
                    self.passed_on(code, self.type_of(parameter), outer).unwrap_or_else(|| {
                        computed.push((code, self.type_of(parameter)));
                        inner.add_slot(SlotType::Parameter(self.type_of(parameter)))
                    })
                }
            };
            inner.bindings.insert(parameter, binding);
        }
        (inner, computed)
    }

    /// A parameter that is passed on as it is keeps its slot, so that one `&mut` can serve twice.
    fn passed_on(
        &self,
        argument: CodeId,
        wanted: TypeId,
        environment: &Environment,
    ) -> Option<Binding> {
        let variable = self.program.code[argument].variable?;
        let VariableKind::Parameter(given) = self.program.variables[variable].kind else {
            return None;
        };
        let text = |ty: TypeId| self.program.types[ty].ty.to_token_stream().to_string();
        (given == wanted || text(given) == text(wanted))
            .then(|| environment.bindings[&variable].clone())
    }

    fn edge(&mut self, strategy: StrategyId, environment: &Environment, sort: SortId) -> Edge {
        let (closure, slots) = self.close(strategy, environment);
        let source = self.plan.closures[closure].strategy;
        let strategy = &self.program.strategies[source];
        let is_mismatched = match &strategy.kind {
            StrategyKind::Id => return self.plan.constant(sort, true),
            StrategyKind::Fail => return self.plan.constant(sort, false),
            StrategyKind::Arms(rule) => {
                self.program.rules[*rule].arms.iter().all(|arm| arm.sort() != sort)
            }
            StrategyKind::Congruence(constructor, _) => {
                self.program.constructors[*constructor].sort != sort
            }
            _ => false,
        };
        if is_mismatched {
            self.plan.mismatched.insert((source, sort));
            return self.plan.constant(sort, false);
        }
        if let Some(&node) = self.nodes.get(&(closure, sort)) {
            return Edge { node, slots };
        }
        let node = self.plan.add(sort, self.plan.closures[closure].slots.clone(), Op::Fail).node;
        self.plan.nodes[node].is_lexical = strategy.is_lexical;
        self.plan.nodes[node].source = Some(source);
        self.plan.nodes[node].closure = Some(closure);
        self.pending.push((node, closure));
        self.nodes.insert((closure, sort), node);
        Edge { node, slots }
    }

    fn environment(&self, closure: ClosureId) -> Environment {
        let Closure { strategy, bindings, slots, .. } = self.plan.closures[closure].clone();
        Environment {
            bindings: self.program.strategies[strategy]
                .free
                .iter()
                .copied()
                .zip(bindings)
                .collect(),
            slots,
        }
    }

    /// Has `op` run where it was written, if it is compiled there.
    fn as_imported(
        &mut self,
        node: NodeId,
        strategy: StrategyId,
        arm: Option<usize>,
        environment: &Environment,
        op: Op,
    ) -> Op {
        if !self
            .imported
            .get(&strategy)
            .is_some_and(|sorts| sorts.contains(&self.plan.nodes[node].sort))
        {
            return op;
        }
        let scope = environment.scope();
        let arguments: Vec<Slot> = self.program.strategies[strategy]
            .free
            .iter()
            .map(|variable| scope[variable])
            .collect_vec();
        Op::Imported { strategy, arm, arguments, body: self.plan.move_out(node, op) }
    }

    fn fill(&mut self, node: NodeId, closure: ClosureId) {
        let strategy = self.plan.closures[closure].strategy;
        let environment = self.environment(closure);
        let op = self.op(node, strategy, &environment);
        self.plan.nodes[node].op = self.as_imported(node, strategy, None, &environment, op);
        match self.plan.nodes[node].op {
            // Users know the loop of `repeat(s)` by that name, not as the `try` that it is made of.
            Op::Jump(Edge { node: target, .. }) if self.is_library_body(strategy) => {
                self.plan.nodes[target].closure = self.plan.nodes[node].closure;
            }
            Op::Hosting { host, .. } | Op::Hosted { host, .. } => self.connect(host),
            _ => {}
        }
    }

    fn is_library_body(&self, strategy: StrategyId) -> bool {
        let program = self.program;
        program.strategies[strategy].block == program.library()
            && program.definitions.iter().any(|(_, definition)| definition.body == strategy)
    }

    fn op(&mut self, node: NodeId, strategy: StrategyId, environment: &Environment) -> Op {
        let sort = self.plan.nodes[node].sort;
        let id = self.plan.constant(sort, true);
        let fail = self.plan.constant(sort, false);
        let program = self.program;
        let mut edge = |strategy: &StrategyId| self.edge(*strategy, environment, sort);
        match &program.strategies[strategy].kind {
            StrategyKind::Id | StrategyKind::Fail | StrategyKind::Variable(_) => {
                unreachable!("these get no node")
            }
            StrategyKind::Sequence(items) => Op::Sequence(items.iter().map(edge).collect_vec()),
            StrategyKind::Choice(items) => {
                let mut options: Vec<Edge> = items.iter().map(edge).collect_vec();
                let last = options.pop().unwrap_or(fail);
                Op::choice(options, last, &id)
            }
            StrategyKind::If([condition, then, otherwise]) => {
                Op::conditional(edge(condition), edge(then), edge(otherwise))
            }
            StrategyKind::Union(items) => Op::Union(items.iter().map(edge).collect_vec()),
            StrategyKind::First(inner) => Op::First(edge(inner)),
            StrategyKind::Reachable(inner) => Op::Reachable(edge(inner)),
            StrategyKind::Test(inner) => Op::Test(edge(inner)),
            StrategyKind::Changed(inner) => Op::Changed(edge(inner)),
            StrategyKind::Not(inner) => {
                let test = Op::Test(edge(inner));
                Op::conditional(self.plan.add_like(node, test), fail, id)
            }
            StrategyKind::Arms(rule) => self.rule(*rule, None, node, environment),
            StrategyKind::Order(order) => self.order(*order, sort, environment),
            StrategyKind::Traverse(mode, inner) => {
                self.plan.traversed.insert(sort);
                let mut cases = Vec::new();
                for (id, constructor) in program.constructors_of(sort) {
                    let mut visits: Vec<Visit> = Vec::new();
                    for field in &constructor.fields {
                        visits.push(self.visit(&field.shape, Some(*inner), environment));
                    }
                    cases.push((id, visits));
                }
                Op::Walk(Walk { mode: *mode, cases, others_succeed: *mode == Traversal::All })
            }
            StrategyKind::Congruence(id, strategies) => {
                let mut visits: Vec<Visit> = Vec::new();
                for (field, &strategy) in program.constructors[*id].fields.iter().zip(strategies) {
                    visits.push(self.visit(&field.shape, strategy, environment));
                }
                Op::Walk(Walk {
                    mode: Traversal::All,
                    cases: vec![(*id, visits)],
                    others_succeed: false,
                })
            }
            StrategyKind::Rec(_, body) => {
                let mut inner = environment.clone();
                self.bind_recursion(strategy, &mut inner);
                Op::Jump(self.edge(*body, &inner, sort))
            }
            StrategyKind::Call(callee, arguments) => {
                let (inner, arguments) = self.enter(*callee, arguments, environment);
                let body = self.edge(program.definitions[*callee].body, &inner, sort);
                if arguments.is_empty() {
                    Op::Jump(body)
                } else {
                    Op::Bind { scope: environment.scope(), arguments, body }
                }
            }
            StrategyKind::Hosting { host, body, .. } => {
                let mut inner = environment.clone();
                let slot = inner.add_slot(SlotType::Host(*host));
                inner.bindings.insert(*host, slot);
                let body = self.edge(*body, &inner, sort);
                self.hosts.get_or_default(*host).makers.push((node, strategy, inner));
                Op::Hosting { host: *host, entries: Vec::new(), body }
            }
            StrategyKind::Hosted { host, part, .. } => {
                let entries = &mut self.hosts.get_or_default(*host).entries;
                entries.push((*part, sort, node));
                Op::Hosted { host: *host, entry: entries.len() - 1, targets: Vec::new() }
            }
        }
    }

    fn bind_recursion(&mut self, recursion: StrategyId, environment: &mut Environment) {
        if let StrategyKind::Rec(variable, _) = self.program.strategies[recursion].kind {
            let (closure, slots) = self.close(recursion, environment);
            environment.bindings.insert(variable, Binding::Strategy(closure, slots));
        }
    }

    fn visit(
        &mut self,
        shape: &Shape,
        strategy: Option<StrategyId>,
        environment: &Environment,
    ) -> Visit {
        strategy.map_or(Visit::Skip, |strategy| {
            Visit::every(shape, &mut |sort| self.edge(strategy, environment, sort))
        })
    }

    fn order(&mut self, id: OrderId, sort: SortId, environment: &Environment) -> Op {
        let program = self.program;
        let order = &self.program.orders[id];
        let sorts = self.program.reachable_sorts([sort]);
        let mut edges = Map::new();
        for ((call, index), arm) in order.arms(program) {
            if sorts.contains(&arm.sort()) {
                edges.insert(
                    (call, index),
                    self.arm(order.calls[call], index, arm.sort(), environment),
                );
            }
        }
        self.plan.traversed.extend(sorts);
        Op::Order(id, edges)
    }

    /// An edge for one arm of the rule that `call` runs.
    fn arm(&mut self, call: StrategyId, index: usize, sort: SortId, outer: &Environment) -> Edge {
        let (closure, slots) = self.close(call, outer);
        let strategy = self.plan.closures[closure].strategy;
        let environment = self.environment(closure);
        let StrategyKind::Arms(rule) = self.program.strategies[strategy].kind else {
            unreachable!("an order's calls only pass parameters on")
        };
        if let Some(&node) = self.arms.get(&(closure, index)) {
            return Edge { node, slots };
        }
        let node = self.plan.add(sort, environment.slots.clone(), Op::Fail).node;
        self.plan.nodes[node].closure = Some(closure);
        self.arms.insert((closure, index), node);
        let op = self.rule(rule, Some(index), node, &environment);
        self.plan.nodes[node].op = self.as_imported(node, strategy, Some(index), &environment, op);
        Edge { node, slots }
    }

    fn rule(
        &mut self,
        rule: RuleId,
        only: Option<usize>,
        origin: NodeId,
        environment: &Environment,
    ) -> Op {
        let sort = self.plan.nodes[origin].sort;
        let mut arms: Vec<usize> = Vec::new();
        let mut clauses = ClauseEdges::new();
        let all = &self.program.rules[rule].arms;
        let wanted = only.map_or(0..all.len(), |only| only..only + 1);
        for index in wanted {
            if all[index].sort() != sort {
                continue;
            }
            arms.push(index);
            for (at, strategy, sort) in applications(&all[index]) {
                clauses.insert((index, at), self.edge(strategy, environment, sort));
            }
        }
        Op::Rule(RuleUse {
            rule,
            is_nondet: self.program.rules[rule].is_nondet,
            arms,
            is_partial: only.is_some(),
            origin,
            scope: environment.scope(),
            clauses,
            in_place: Set::new(),
        })
    }

    /// Gives every maker of the host's closure an edge for every entry that is called so far.
    fn connect(&mut self, host: VariableId) {
        let entries = self.hosts[&host].entries.clone();
        let makers = self.hosts[&host].makers.clone();
        for (maker, hosting, environment) in makers {
            let StrategyKind::Hosting { parts, .. } = &self.program.strategies[hosting].kind else {
                continue;
            };
            let connected = self.plan.nodes[maker].op.edges().len() - 1;
            for &(part, sort, caller) in &entries[connected..] {
                let mut environment = environment.clone();
                for &recursion in parts[part].recursions.iter() {
                    self.bind_recursion(recursion, &mut environment);
                }
                let edge = self.edge(parts[part].inner, &environment, sort);
                if let Op::Hosted { targets, .. } = &mut self.plan.nodes[caller].op {
                    targets.push(edge.node);
                }
                if let Op::Hosting { entries, .. } = &mut self.plan.nodes[maker].op {
                    entries.push(edge);
                }
            }
        }
    }
}
