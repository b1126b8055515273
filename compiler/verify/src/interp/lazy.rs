//! The functional strategy, by name. Evaluating a shared argument once would give the same results.

use super::environment::Environment;
use super::interpreter::Interpreter;
use super::orders::{Applied, Evaluated};
use super::outcome::Halt;
use super::value::Value;
use crate::collect::CollectVec;
use crate::ir::{Demand, Item, OrderKind, Pattern, Shape};

impl Interpreter<'_> {
    pub(super) fn lazily(&mut self, applied: Applied<'_>, term: &Value) -> Evaluated {
        if applied.order.kind == OrderKind::Head {
            self.head_normal(applied, term)
        } else {
            self.normal(applied, term)
        }
    }

    fn normal(&mut self, applied: Applied<'_>, term: &Value) -> Evaluated {
        let head = self.head_normal(applied, term)?;
        self.normal_children(applied, head)
    }

    fn normal_children(&mut self, applied: Applied<'_>, term: Value) -> Evaluated {
        (0..term.parts().len()).try_fold(term, |term, field| {
            self.in_field(&term, field, &mut |this, child| this.normal(applied, child))
        })
    }

    fn head_normal(&mut self, applied: Applied<'_>, term: &Value) -> Evaluated {
        let mut term = term.clone();
        let Some(id) = term.constructor() else { return Ok(term) };
        for (place, arm) in
            applied.order.arms_at(self.program, self.program.constructors[id].sort, Some(id))
        {
            let needs = &applied.order.needs[&place];
            let mut is_met = false;
            for way in &needs.ways {
                if needs.takes_all || !is_met {
                    is_met |= self.meet_all(applied, &way.demands, &mut term, &arm.subject)?;
                }
            }
            if is_met && let Some(result) = self.try_arm(applied, place, &term)? {
                return self.step(|this| this.head_normal(applied, &result));
            }
        }
        Ok(term)
    }

    fn meet_all(
        &mut self,
        applied: Applied<'_>,
        demands: &[Demand],
        root: &mut Value,
        shape: &Shape,
    ) -> Result<bool, Halt> {
        Ok(!self.for_each(demands, |this, demand| {
            Ok(!this.meet(applied, demand, root, shape, true)?)
        })?)
    }

    /// What it evaluates stays so, whether or not the demand is met.
    fn meet(
        &mut self,
        applied: Applied<'_>,
        demand: &Demand,
        value: &mut Value,
        shape: &Shape,
        is_root: bool,
    ) -> Result<bool, Halt> {
        let matches = |this: &Self, pattern: &Pattern, value: &Value| {
            Ok(!this.ways(pattern, value, &Environment::default())?.is_empty())
        };
        match demand {
            Demand::Nothing | Demand::Result => {}
            Demand::Normal if is_root => *value = self.normal_children(applied, value.clone())?,
            Demand::Normal => {
                *value =
                    self.each_term(value, shape, &mut |this, term| this.normal(applied, term))?
            }
            Demand::Test(pattern) => return matches(self, pattern, value),
            Demand::Any(options) => {
                return self.for_each(options, |this, option| {
                    this.meet(applied, option, value, shape, is_root)
                });
            }
            Demand::Not(inner) => return Ok(!self.meet(applied, inner, value, shape, is_root)?),
            Demand::Open(opening, demands) => {
                if !is_root && shape.as_sort().is_some() {
                    *value = self.step(|this| this.head_normal(applied, value))?;
                }
                return Ok(matches(self, opening, value)?
                    && self.meet_parts(applied, opening, demands, value, shape)?);
            }
        }
        Ok(true)
    }

    fn meet_parts(
        &mut self,
        applied: Applied<'_>,
        opening: &Pattern,
        demands: &[Demand],
        value: &mut Value,
        shape: &Shape,
    ) -> Result<bool, Halt> {
        let mut parts = value.parts().to_vec();
        let segment = if let Pattern::List(items) = opening {
            items.iter().position(Item::is_many)
        } else {
            None
        };
        if let Some(start) = segment {
            let items =
                parts.drain(start..start + value.parts().len() + 1 - demands.len()).collect_vec();
            parts.insert(start, Value::List(items));
        }
        let each = demands.iter().zip(&mut parts).zip(self.program.shapes_below(opening, shape));
        let is_missed =
            self.for_each(each.enumerate(), |this, (index, ((demand, part), shape))| {
                let position = match segment {
                    Some(start) if index == start => this.position.segment(start),
                    Some(start) if index > start => {
                        this.position.then(value.parts().len() + index - demands.len())
                    }
                    _ => this.position.part(this.program, value, index),
                };
                Ok(!this.at(&position, |this| this.meet(applied, demand, part, &shape, false))?)
            })?;
        if let Some(start) = segment {
            let items = parts[start].parts().to_vec();
            parts.splice(start..=start, items);
        }
        *value = value.with_parts(parts);
        Ok(!is_missed)
    }
}
