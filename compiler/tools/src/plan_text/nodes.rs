//! The entries of a plan, and a line for each node that they can reach.

use super::names::{node_name, sort_name, traversal_name};
use crate::excerpt::Excerpt;
use crate::form::Item;
use crate::ir::Program;
use crate::plan::{Case, Edge, NodeId, Op, Plan, RuleUse, Visit, Walk};

pub fn nodes_text(program: &Program, plan: &Plan, excerpt: &Excerpt) -> String {
    let printer = Printer { program, plan };
    let mut text = String::new();
    for (kind, entries) in [("entry", &plan.entries), ("all results of", &plan.searches)] {
        for (&(definition, sort), edge) in entries {
            if !excerpt.has_item(Item::Definition(definition)) {
                continue;
            }
            let name = &program.definitions[definition].name;
            let sort = sort_name(program, sort);
            text += &format!("{kind} {name}: {sort} = {}\n", printer.edge(edge));
        }
    }
    let mut live = plan.live();
    live.sort();
    for id in live {
        let node = &plan.nodes[id];
        if matches!(node.op, Op::Id | Op::Fail) || !excerpt.has_node(plan, id) {
            continue;
        }
        let sort = sort_name(program, node.sort);
        text += &format!("{}: {sort} = {}", printer.node(id), printer.op(&node.op));
        if let (Some(_), Some(name)) = (node.source, node_name(program, plan, id)) {
            text += &format!("  // {name}");
        }
        text.push('\n');
    }
    text
}

struct Printer<'p> {
    program: &'p Program,
    plan: &'p Plan,
}

impl Printer<'_> {
    fn node(&self, node: NodeId) -> String {
        match self.plan.nodes[node].op {
            Op::Id => "id".to_owned(),
            Op::Fail => "fail".to_owned(),
            _ => format!("n{}", node.index()),
        }
    }

    fn edge(&self, edge: &Edge) -> String {
        self.node(edge.node)
    }

    fn successors(&self, op: &Op, separator: &str) -> String {
        let names: Vec<String> = op.successors().into_iter().map(|node| self.node(node)).collect();
        names.join(separator)
    }

    fn op(&self, op: &Op) -> String {
        let name = match op {
            Op::Id => return "id".to_owned(),
            Op::Fail => return "fail".to_owned(),
            Op::Jump(edge) => return self.edge(edge),
            Op::Rule(rule) => return self.rule(rule),
            Op::Sequence(_) => return self.successors(op, "; "),
            Op::Cases(cases, _) if self.plan.is_choice(cases) => return self.choice(op),
            Op::Cases(cases, otherwise) => return self.cases(cases, otherwise),
            Op::Walk(walk) => return self.walk(walk),
            Op::Switch(parts) => {
                let mut texts: Vec<String> = Vec::new();
                for (constructor, edge) in parts {
                    let label = match constructor {
                        Some(id) => self.program.constructors[*id].label(),
                        None => "_".to_owned(),
                    };
                    texts.push(format!("{label} => {}", self.edge(edge)));
                }
                return format!("switch {{ {} }}", texts.join(", "));
            }
            Op::Order(order, _) => &self.program.orders[*order].name.to_string(),
            Op::Test(_) => "test",
            Op::Changed(_) => "changed",
            Op::Union(_) => "dk",
            Op::First(_) => "first_one",
            Op::Reachable(_) => "reachable",
            Op::Bind { .. } => "with_arguments",
            Op::Hosting { .. } => "with_closure",
            Op::Hosted { .. } => "call_closure",
            Op::Imported { .. } => "imported",
            Op::Snapshot(_) => "snapshot",
            Op::Spend(_) => "spend_fuel",
        };
        format!("{name}({})", self.successors(op, ", "))
    }

    fn rule(&self, rule: &RuleUse) -> String {
        let written = &self.program.rules[rule.rule];
        let arms: Vec<String> =
            rule.arms.iter().map(|&arm| (written.arms[arm].index + 1).to_string()).collect();
        let mut text = format!("rule {} [{}]", written.name, arms.join(", "));
        for (&(arm, _), edge) in &rule.clauses {
            if rule.arms.contains(&arm) {
                text += &format!(" where {}", self.edge(edge));
            }
        }
        text
    }

    /// The edges of a choice alternate between its options and the `id`s that follow them.
    fn choice(&self, op: &Op) -> String {
        let options: Vec<String> =
            op.edges().into_iter().step_by(2).map(|edge| self.edge(edge)).collect();
        options.join(" <+ ")
    }

    fn cases(&self, cases: &[Case], otherwise: &Edge) -> String {
        let mut text = String::new();
        for case in cases {
            let mut then: Vec<String> = Vec::new();
            match self.plan.op(&case.condition) {
                Op::Rule(rule) if case.then.len() > 1 => {
                    for &arm in &rule.arms {
                        let number = self.program.rules[rule.rule].arms[arm].index + 1;
                        then.push(format!("{number} => {}", self.edge(&case.then[arm])));
                    }
                }
                _ => then.extend(case.then.iter().map(|edge| self.edge(edge))),
            }
            text += &format!("if {} {{ {} }} else ", self.edge(&case.condition), then.join(", "));
        }
        text + &self.edge(otherwise)
    }

    fn walk(&self, walk: &Walk) -> String {
        let mut cases: Vec<String> = Vec::new();
        for (id, visits) in &walk.cases {
            let name = self.program.constructors[*id].label();
            cases.push(if visits.is_empty() {
                name
            } else {
                format!("{name}({})", self.visits(visits).join(", "))
            });
        }
        cases.push(if walk.others_succeed { "_ => id" } else { "_ => fail" }.to_owned());
        format!("{} {{ {} }}", traversal_name(walk.mode), cases.join(", "))
    }

    fn visits(&self, visits: &[Visit]) -> Vec<String> {
        visits.iter().map(|visit| self.visit(visit)).collect()
    }

    fn visit(&self, visit: &Visit) -> String {
        match visit {
            Visit::Skip => "_".to_owned(),
            Visit::Child(edge) => self.edge(edge),
            Visit::Tuple(items) => format!("({})", self.visits(items).join(", ")),
            Visit::Items { front, middle, back } => {
                let mut items = self.visits(front);
                items.push(format!("{}..", self.visit(middle)));
                items.append(&mut self.visits(back));
                format!("[{}]", items.join(", "))
            }
        }
    }
}
