//! From the language's patterns to linear ones, and goals for what those cannot say.

use super::flattener::{Flat, Flattener};
use super::task::{Goal, Part, Way};
use crate::ir::{Item, Pattern, Shape};
use crate::trs::Term;
use crate::{interp, limits};

/// Past this many ways, alternatives and anti-patterns become tests, lest they multiply.
const WAYS: usize = 16;

impl<'p> Flattener<'p> {
    /// Each of `ways`, continued by each way in which `part` matches.
    pub(super) fn extend(
        &mut self,
        ways: Vec<Way<'p>>,
        part: Part<'p>,
        shape: &Shape,
    ) -> Flat<Vec<Way<'p>>> {
        self.charge(ways.len())?;
        limits::deeper(|| match part {
            Part::Whole(pattern) => self.extend_by_pattern(ways, pattern, shape.core()),
            Part::Items([]) => Ok(self.joined(ways, 0, |this, _| this.vocabulary.nil())),
            Part::Items([Item::Many(rest)]) => self.extend(ways, Part::Whole(rest), shape),
            Part::Items([Item::One(first), rest @ ..]) => {
                let ways = self.extend(ways, Part::Whole(first), &shape.core().parts()[0])?;
                let ways = self.extend(ways, Part::Items(rest), shape)?;
                Ok(self.joined(ways, 2, |this, parts| this.vocabulary.fixed("cons", parts)))
            }
            Part::Items([Item::Many(segment), rest @ ..]) => {
                Ok(self.deferred(ways, shape, |term| {
                    Some(Goal::Split(term, shape.clone(), segment, rest))
                }))
            }
        })
    }

    fn extend_by_pattern(
        &mut self,
        mut ways: Vec<Way<'p>>,
        pattern: &'p Pattern,
        shape: &Shape,
    ) -> Flat<Vec<Way<'p>>> {
        let program = self.program;
        let is_crowded = ways.len() > WAYS;
        let test = |holds: bool, pattern: &'p Pattern| {
            move |term: Term| Some(Goal::Test(term, shape.clone(), pattern, holds))
        };
        Ok(match pattern {
            Pattern::Any => self.deferred(ways, shape, |_| None),
            Pattern::Bind(variable, inner) | Pattern::Same(variable, inner) => {
                ways = self.extend(ways, Part::Whole(inner), shape)?;
                for way in &mut ways {
                    let term = way.terms[way.terms.len() - 1].clone();
                    if let Pattern::Bind(..) = pattern {
                        way.bound.insert(*variable, term);
                    } else {
                        way.goals.push(Goal::Same(term, shape.clone(), *variable));
                    }
                }
                ways
            }
            Pattern::Node(id, fields) => {
                let constructor = &program.constructors[*id];
                for (index, field) in constructor.visible_fields() {
                    ways = self.extend(ways, Part::Whole(&fields[index]), &field.shape)?;
                }
                let symbol = self.vocabulary.constructor(program, *id);
                self.joined(ways, constructor.visible_fields().count(), |_, parts| {
                    Term::apply(symbol, parts)
                })
            }
            Pattern::Tuple(_) | Pattern::Option(_) if !matches!(shape, Shape::Leaf(_)) => {
                let items = pattern.children();
                for (item, shape) in items.iter().zip(shape.parts()) {
                    ways = self.extend(ways, Part::Whole(item), shape)?;
                }
                self.joined(ways, items.len(), |this, mut parts| match pattern {
                    Pattern::Tuple(_) => this.vocabulary.tuple(parts),
                    _ => this.vocabulary.option(parts.pop()),
                })
            }
            Pattern::List(items) if !matches!(shape, Shape::Leaf(_)) => {
                self.extend(ways, Part::Items(items), shape)?
            }
            Pattern::Or { binds, .. } if is_crowded && binds.is_empty() => {
                self.deferred(ways, shape, test(true, pattern))
            }
            // A search to the left must go through its ways more slowly than the alternatives do.
            Pattern::Or { .. } if ways.iter().any(|way| way.goals.iter().any(Goal::is_search)) => {
                self.deferred(ways, shape, |term| {
                    Some(Goal::Match(term, shape.clone(), Part::Whole(pattern)))
                })
            }
            Pattern::Or { alternatives, .. } => {
                let mut all: Vec<Way<'p>> = Vec::new();
                for way in ways {
                    for alternative in alternatives {
                        all.extend(self.extend(
                            vec![way.clone()],
                            Part::Whole(alternative),
                            shape,
                        )?);
                    }
                }
                all
            }
            Pattern::Not(inner) => match self.complement(inner, shape)?.filter(|_| !is_crowded) {
                Some(others) => {
                    let mut all: Vec<Way<'p>> = Vec::new();
                    for way in &ways {
                        for other in &others {
                            let mut longer = way.clone();
                            longer.terms.push(other.clone());
                            all.push(longer);
                        }
                    }
                    all
                }
                None => self.deferred(ways, shape, test(false, inner)),
            },
            _ => {
                let value = if let Pattern::Literal(literal) = pattern {
                    interp::literal(&literal.tokens).ok()
                } else {
                    None
                };
                match value.and_then(|value| self.vocabulary.literal(shape, &value)) {
                    Some(constant) => self.joined(ways, 0, |_, _| constant.clone()),
                    None => self.deferred(ways, shape, |_| Some(Goal::Unknown)),
                }
            }
        })
    }

    /// The expansion of an anti-term, if plain patterns can say it.
    fn complement(&mut self, pattern: &'p Pattern, shape: &Shape) -> Flat<Option<Vec<Term>>> {
        let mut rest: Vec<Term> = vec![self.variable(shape)];
        for way in self.extend(vec![Way::default()], Part::Whole(pattern), shape)? {
            if !way.goals.is_empty() {
                return Ok(None);
            }
            rest = self.subtract(rest, &way.terms[0])?;
        }
        Ok(Some(rest))
    }

    /// Makes one pattern of each way's last `count`.
    fn joined(
        &mut self,
        mut ways: Vec<Way<'p>>,
        count: usize,
        join: impl Fn(&mut Self, Vec<Term>) -> Term,
    ) -> Vec<Way<'p>> {
        for way in &mut ways {
            let parts = way.terms.split_off(way.terms.len() - count);
            way.terms.push(join(self, parts));
        }
        ways
    }

    /// Continues each way with a variable, and perhaps a goal about it.
    fn deferred(
        &mut self,
        mut ways: Vec<Way<'p>>,
        shape: &Shape,
        goal: impl Fn(Term) -> Option<Goal<'p>>,
    ) -> Vec<Way<'p>> {
        for way in &mut ways {
            let variable = self.variable(shape);
            way.goals.extend(goal(variable.clone()));
            way.terms.push(variable);
        }
        ways
    }
}
