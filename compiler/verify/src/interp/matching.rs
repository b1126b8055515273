//! Every way in which a pattern matches, in order.

use super::environment::{Binding, Environment};
use super::interpreter::Interpreter;
use super::outcome::Halt;
use super::rust;
use super::value::Value;
use crate::collect::CollectVec;
use crate::ir::{Item, Pattern};

type Ways = Result<Vec<Environment>, Halt>;

impl Interpreter<'_> {
    pub(super) fn ways(&self, pattern: &Pattern, value: &Value, environment: &Environment) -> Ways {
        let only_if = |holds: bool| -> Ways {
            Ok(holds.then(|| environment.clone()).into_iter().collect_vec())
        };
        match (pattern, value) {
            (Pattern::Any, _) | (Pattern::Option(None), Value::Option(None)) => only_if(true),
            (Pattern::Bind(variable, inner), _) => {
                self.ways(inner, value, &environment.with(*variable, Binding::Term(value.clone())))
            }
            (Pattern::Same(variable, inner), _)
                if environment.value(*variable).is_same(value, self.program) =>
            {
                self.ways(inner, value, environment)
            }
            (Pattern::Not(inner), _) => only_if(self.ways(inner, value, environment)?.is_empty()),
            (Pattern::Or { alternatives, binds }, _) => {
                let mut ways: Vec<Environment> = Vec::new();
                for alternative in alternatives {
                    ways.append(&mut self.ways(alternative, value, environment)?);
                }
                if binds.is_empty() { only_if(!ways.is_empty()) } else { Ok(ways) }
            }
            (Pattern::Node(id, fields), _) if value.constructor() == Some(*id) => {
                self.ways_of_all(fields, value.parts(), environment)
            }
            (Pattern::Tuple(items), _) => self.ways_of_all(items, value.parts(), environment),
            (Pattern::Option(Some(inner)), Value::Option(Some(item))) => {
                self.ways(inner, item, environment)
            }
            (Pattern::List(items), _) => self.ways_of_list(items, value.parts(), environment),
            (Pattern::Literal(literal), _) => {
                only_if(rust::literal(&literal.tokens)?.is_same(value, self.program))
            }
            (Pattern::Constant(leaf) | Pattern::Rust(leaf, _), _) => {
                only_if(rust::matches(&leaf.pattern, value, &mut Vec::new())?)
            }
            _ => only_if(false),
        }
    }

    fn ways_of_all(
        &self,
        patterns: &[Pattern],
        values: &[Value],
        environment: &Environment,
    ) -> Ways {
        let mut ways: Vec<Environment> = vec![environment.clone()];
        for (pattern, value) in patterns.iter().zip(values) {
            for way in std::mem::take(&mut ways) {
                ways.append(&mut self.ways(pattern, value, &way)?);
            }
        }
        Ok(ways)
    }

    fn ways_of_list(
        &self,
        items: &[Item<Pattern>],
        values: &[Value],
        environment: &Environment,
    ) -> Ways {
        let Some((first, rest)) = items.split_first() else {
            return Ok(values.is_empty().then(|| environment.clone()).into_iter().collect_vec());
        };
        let splits: Vec<(Value, &[Value])> = match first {
            Item::One(_) => values
                .split_first()
                .map(|(head, tail)| (head.clone(), tail))
                .into_iter()
                .collect_vec(),
            Item::Many(_) => (0..=values.len())
                .map(|length| (Value::List(values[..length].to_vec()), &values[length..]))
                .collect_vec(),
        };
        let mut ways: Vec<Environment> = Vec::new();
        for (head, tail) in splits {
            for way in self.ways(first.inner(), &head, environment)? {
                ways.extend(self.ways_of_list(rest, tail, &way)?);
            }
        }
        Ok(ways)
    }
}
