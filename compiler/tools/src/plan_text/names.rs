//! Names a node of a plan as a user would write it, such as `innermost(simplify)`.

use quote::ToTokens;

use crate::ir::{
    Argument, ConstructorId, DefinitionKind, Program, Shape, SortId, StrategyId, StrategyKind,
    Traversal, VariableId,
};
use crate::plan::{Binding, ClosureId, NodeId, Plan};

/// How many parts of a strategy are shown. The rest become `..`.
const PARTS_SHOWN: usize = 16;

/// The strategy that the node was made for, or is a part of.
pub fn node_name(program: &Program, plan: &Plan, node: NodeId) -> Option<String> {
    let closure = plan.nodes[node].closure?;
    Some(Namer { program, plan, parts_left: PARTS_SHOWN }.closure(closure))
}

pub fn sort_name(program: &Program, sort: SortId) -> String {
    program.describe(&Shape::Sort(sort))
}

/// `Add.0`, or `Let.body`.
pub fn field_name(program: &Program, constructor: ConstructorId, field: usize) -> String {
    let constructor = &program.constructors[constructor];
    match &constructor.fields[field].name {
        Some(name) => format!("{}.{name}", constructor.name),
        None => format!("{}.{field}", constructor.name),
    }
}

pub fn traversal_name(mode: Traversal) -> &'static str {
    match mode {
        Traversal::All => "all",
        Traversal::One => "one",
        Traversal::Some => "some",
        Traversal::Any => "any_child",
    }
}

fn call(name: impl ToString, arguments: &[String]) -> String {
    let name = name.to_string();
    if arguments.is_empty() { name } else { format!("{name}({})", arguments.join(", ")) }
}

struct Namer<'n> {
    program: &'n Program,
    plan: &'n Plan,
    parts_left: usize,
}

impl Namer<'_> {
    fn closure(&mut self, closure: ClosureId) -> String {
        if self.parts_left == 0 {
            return "..".to_owned();
        }
        let strategy = self.plan.closures[closure].strategy;
        for (_, definition) in self.program.definitions.iter() {
            if definition.body != strategy || matches!(definition.kind, DefinitionKind::Expression)
            {
                continue;
            }
            self.parts_left -= 1;
            let mut arguments: Vec<String> = Vec::new();
            for &parameter in &definition.parameters {
                arguments.push(self.variable(parameter, closure));
            }
            return call(&definition.name, &arguments);
        }
        self.strategy(strategy, closure)
    }

    fn variable(&mut self, variable: VariableId, within: ClosureId) -> String {
        let closure = &self.plan.closures[within];
        let free = &self.program.strategies[closure.strategy].free;
        match free.iter().position(|&own| own == variable).map(|place| &closure.bindings[place]) {
            Some(Binding::Strategy(argument, _)) => self.closure(*argument),
            Some(Binding::Slot(_)) | None => self.program.variables[variable].name.to_string(),
        }
    }

    fn each(&mut self, strategies: &[StrategyId], within: ClosureId) -> Vec<String> {
        let mut texts: Vec<String> = Vec::new();
        for &strategy in strategies {
            let is_last = self.parts_left == 0;
            texts.push(self.strategy(strategy, within));
            if is_last {
                break;
            }
        }
        texts
    }

    /// The operands of `;` or `<+`. Those that have an operator of their own get brackets.
    fn operands(&mut self, strategies: &[StrategyId], within: ClosureId) -> Vec<String> {
        let mut texts = self.each(strategies, within);
        for text in &mut texts {
            let mut depth = 0;
            let mut has_operator = false;
            for letter in text.chars() {
                depth += i32::from(letter == '(') - i32::from(letter == ')');
                has_operator |= depth == 0 && matches!(letter, ';' | '<');
            }
            if has_operator {
                *text = format!("({text})");
            }
        }
        texts
    }

    fn strategy(&mut self, strategy: StrategyId, within: ClosureId) -> String {
        if self.parts_left == 0 {
            return "..".to_owned();
        }
        self.parts_left -= 1;
        let program = self.program;
        match &program.strategies[strategy].kind {
            StrategyKind::Id => "id".to_owned(),
            StrategyKind::Fail => "fail".to_owned(),
            StrategyKind::Arms(_) => "{ .. }".to_owned(),
            StrategyKind::Variable(variable) => self.variable(*variable, within),
            StrategyKind::Sequence(items) => self.operands(items, within).join("; "),
            StrategyKind::Choice(items) => self.operands(items, within).join(" <+ "),
            StrategyKind::Union(items) => call("dk", &self.each(items, within)),
            StrategyKind::First(inner) => call("first_one", &self.each(&[*inner], within)),
            StrategyKind::Reachable(inner) => call("reachable", &self.each(&[*inner], within)),
            StrategyKind::Test(inner) => call("test", &self.each(&[*inner], within)),
            StrategyKind::Not(inner) => call("not", &self.each(&[*inner], within)),
            StrategyKind::Changed(inner) => call("changed", &self.each(&[*inner], within)),
            StrategyKind::Traverse(mode, inner) => {
                call(traversal_name(*mode), &self.each(&[*inner], within))
            }
            StrategyKind::Order(order) => {
                let order = &program.orders[*order];
                call(&order.name, &self.each(&order.calls, within))
            }
            StrategyKind::If([condition, then, otherwise]) => format!(
                "if {} {{ {} }} else {{ {} }}",
                self.strategy(*condition, within),
                self.strategy(*then, within),
                self.strategy(*otherwise, within)
            ),
            StrategyKind::Congruence(id, fields) => {
                let constructor = &program.constructors[*id];
                let mut arguments: Vec<String> = Vec::new();
                for (index, _) in constructor.visible_fields() {
                    arguments.push(match fields[index] {
                        Some(field) => self.strategy(field, within),
                        None => "id".to_owned(),
                    });
                }
                call(&constructor.name, &arguments)
            }
            StrategyKind::Rec(variable, body) => {
                let name = &program.variables[*variable].name;
                format!("rec {name} {{ {} }}", self.strategy(*body, within))
            }
            StrategyKind::Call(callee, given) => {
                let mut arguments: Vec<String> = Vec::new();
                for argument in given {
                    arguments.push(match *argument {
                        Argument::Strategy(inner) => self.strategy(inner, within),
                        Argument::Rust(code) => {
                            program.code[code].expression.to_token_stream().to_string()
                        }
                    });
                }
                call(&program.definitions[*callee].name, &arguments)
            }
            StrategyKind::Hosting { body: inner, .. } | StrategyKind::Hosted { inner, .. } => {
                self.strategy(*inner, within)
            }
        }
    }
}
