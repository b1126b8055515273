//! Every way in which the goals of a match modulo axioms hold, in order.

use super::environment::{Binding, Environment};
use super::{Enough, Interpreter, Then, Value};
use crate::ir::{ConstructorId, Goal, Program, Share, Sizes, VariableId};

#[derive(Clone)]
pub struct Bag {
    id: ConstructorId,
    root: Value,
    operands: Vec<Value>,
    /// The places of those that are not taken.
    left: Vec<usize>,
}

impl Bag {
    fn at(&self, places: impl IntoIterator<Item = usize>) -> Vec<Value> {
        places.into_iter().map(|place| self.operands[place].clone()).collect()
    }

    fn without(&self, places: &[usize]) -> Binding {
        Binding::Bag(Bag {
            left: self.left.iter().copied().filter(|place| !places.contains(place)).collect(),
            ..self.clone()
        })
    }

    fn equal_to(&self, program: &Program, term: &Value) -> Vec<usize> {
        self.left
            .iter()
            .copied()
            .filter(|&place| self.operands[place].is_same(term, program))
            .collect()
    }

    /// The places left of each class of equal operands, in order of first appearance.
    fn classes(&self, program: &Program) -> Vec<Vec<usize>> {
        let is_first = |&(place, term): &(usize, &Value)| {
            !self.operands[..place].iter().any(|earlier| earlier.is_same(term, program))
        };
        let classes = self
            .operands
            .iter()
            .enumerate()
            .filter(is_first)
            .map(|(_, term)| self.equal_to(program, term));
        classes.filter(|places| !places.is_empty()).collect()
    }

    fn join(&self, program: &Program, operands: &[Value]) -> Value {
        let constructor = &program.constructors[self.id];
        let parts: Vec<Value> = match operands {
            _ if constructor.only_field().is_some() => vec![Value::List(operands.to_vec())],
            [only] => return only.clone(),
            _ => operands
                .chunks(operands.len().div_ceil(2))
                .map(|half| self.join(program, half))
                .collect(),
        };
        let mut fields = self.root.parts().to_vec();
        for ((index, _), part) in constructor.visible_fields().zip(parts) {
            fields[index] = part;
        }
        Value::node(self.id, fields)
    }

    pub fn rejoin(&self, program: &Program, new: &Value) -> Value {
        if self.left.is_empty() {
            return new.clone();
        }
        let first = (0..).take_while(|place| self.left.contains(place)).count();
        let mut operands = self.at(self.left.iter().copied());
        operands.splice(first..first, new.operands(program, self.id));
        self.join(program, &operands)
    }
}

impl<'p> Interpreter<'p> {
    pub(super) fn solve(
        &mut self,
        goals: &[Goal],
        environment: &Environment,
        then: Then<'_, 'p, Environment>,
    ) -> Enough {
        let Some((goal, rest)) = goals.split_first() else {
            return then(self, environment.clone());
        };
        let mut next =
            |this: &mut Self, way: Environment| this.step(|this| this.solve(rest, &way, then));
        if let Goal::Share(share) = goal {
            return self.shares(share, environment, &mut next);
        }
        let ways = self.goal_ways(goal, environment)?;
        self.for_each(ways, next)
    }

    fn goal_ways(
        &mut self,
        goal: &Goal,
        environment: &Environment,
    ) -> Result<Vec<Environment>, super::Halt> {
        let program = self.program;
        let only_if = |holds: bool| -> Vec<Environment> {
            holds.then(|| environment.clone()).into_iter().collect()
        };
        let with =
            |variable: VariableId, value: Value| environment.with(variable, Binding::Term(value));
        Ok(match goal {
            Goal::Match(variable, pattern) => {
                self.ways(pattern, &environment.value(*variable), environment)?
            }
            Goal::Orders([a, b], [first, second]) => {
                let order = |(a, b): (&VariableId, &VariableId)| {
                    with(*first, environment.value(*a))
                        .with(*second, Binding::Term(environment.value(*b)))
                };
                [(a, b), (b, a)].map(order).to_vec()
            }
            Goal::Open { bag, term } => {
                let id = program.constructor_of(*bag);
                let root = environment.value(*term);
                let operands = root.operands(program, id);
                vec![environment.with(
                    *bag,
                    Binding::Bag(Bag { id, root, left: (0..operands.len()).collect(), operands }),
                )]
            }
            Goal::Count { bag, least, is_exact } => {
                let left = environment.bag(*bag).left.len();
                only_if(left == *least || left > *least && !is_exact)
            }
            Goal::Take { bag: name, pattern } => {
                let bag = environment.bag(*name);
                let mut ways: Vec<Environment> = Vec::new();
                for &place in &bag.left {
                    ways.extend(self.ways(
                        pattern,
                        &bag.operands[place],
                        &environment.with(*name, bag.without(&[place])),
                    )?);
                }
                ways
            }
            Goal::Remove { bag, variable } => {
                let terms = match environment.value(*variable) {
                    Value::List(items) => items,
                    term => vec![term],
                };
                let mut operands = terms
                    .iter()
                    .flat_map(|term| term.operands(program, program.constructor_of(*bag)));
                let rest = operands.try_fold(environment.clone(), |way, operand| {
                    let place = *way.bag(*bag).equal_to(program, &operand).first()?;
                    Some(way.with(*bag, way.bag(*bag).without(&[place])))
                });
                rest.into_iter().collect()
            }
            Goal::Among { bags, variable } => {
                let [own, other] = bags
                    .map(|bag| environment.bag(bag))
                    .map(|bag| bag.at(bag.classes(program).into_iter().map(|places| places[0])));
                let joined = other
                    .into_iter()
                    .filter(|term| term.constructor() == Some(program.constructor_of(bags[0])));
                own.into_iter().chain(joined).map(|term| with(*variable, term)).collect()
            }
            Goal::Matched { bag, variable } => {
                let bag = environment.bag(*bag);
                vec![with(
                    *variable,
                    bag.join(
                        program,
                        &bag.at((0..bag.operands.len()).filter(|place| !bag.left.contains(place))),
                    ),
                )]
            }
            Goal::Unless(goals) => only_if(!self.solve(goals, environment, &mut |_, _| Ok(true))?),
            Goal::Share(_) => unreachable!("there may be too many shares to list"),
        })
    }

    fn shares(
        &mut self,
        share: &Share,
        environment: &Environment,
        then: Then<'_, 'p, Environment>,
    ) -> Enough {
        let program = self.program;
        let bag = environment.bag(share.bag);
        let classes = bag.classes(program);
        let most = |places: &Vec<usize>| {
            let there = share.others.iter().map(|&other| {
                environment.bag(other).equal_to(program, &bag.operands[places[0]]).len()
            });
            there.fold(places.len() / share.times, usize::min)
        };
        let most: Vec<usize> = classes.iter().map(most).collect();
        let mut sizes: Vec<usize> = (usize::from(!share.is_segment)..=bag.left.len()).collect();
        match share.sizes {
            Sizes::SmallestFirst => {}
            Sizes::LargestFirst => sizes.reverse(),
            Sizes::Everything => sizes.retain(|size| size * share.times == bag.left.len()),
        }
        self.for_each(sizes, |this, size| {
            this.counts(&most, size, &[], &mut |this, counts| {
                let firsts = |times: usize| -> Vec<usize> {
                    classes
                        .iter()
                        .zip(&counts)
                        .flat_map(|(places, count)| &places[..count * times])
                        .copied()
                        .collect()
                };
                let mut part = firsts(1);
                let way = environment.with(share.bag, bag.without(&firsts(share.times)));
                part.sort_unstable();
                let value = if share.is_segment {
                    Value::List(bag.at(part))
                } else {
                    bag.join(program, &bag.at(part))
                };
                then(
                    this,
                    share.variable.map_or_else(
                        || way.clone(),
                        |variable| way.with(variable, Binding::Term(value)),
                    ),
                )
            })
        })
    }

    /// Each way to hand out `size` within `most`, the most on the left first.
    fn counts(
        &mut self,
        most: &[usize],
        size: usize,
        chosen: &[usize],
        then: Then<'_, 'p, Vec<usize>>,
    ) -> Enough {
        match most {
            _ if size > most.iter().sum() => Ok(false),
            [] => then(self, chosen.to_vec()),
            [own, rest @ ..] => self.for_each((0..=size.min(*own)).rev(), |this, count| {
                crate::limits::deeper(|| {
                    this.counts(rest, size - count, &[chosen, &[count]].concat(), then)
                })
            }),
        }
    }
}
