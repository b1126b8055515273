//! Every way in which the goals of a match modulo axioms hold, in order.

use super::bag::Bag;
use super::environment::{Binding, Environment};
use super::interpreter::{Interpreter, Then};
use super::outcome::{Enough, Halt};
use super::value::Value;
use crate::collect::CollectVec;
use crate::ir::{Goal, Share, Sizes, VariableId};
use crate::sorted::Set;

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
    ) -> Result<Vec<Environment>, Halt> {
        let program = self.program;
        let only_if = |holds: bool| -> Vec<Environment> {
            holds.then(|| environment.clone()).into_iter().collect_vec()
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
                    Binding::Bag(Bag {
                        id,
                        root,
                        left: (0..operands.len()).collect_vec(),
                        operands,
                    }),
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
                        &environment.with(*name, Binding::Bag(bag.without(&[place]))),
                    )?);
                }
                ways
            }
            Goal::Remove { bag, variable } => {
                let terms = match environment.value(*variable) {
                    Value::List(items) => items,
                    term => vec![term],
                };
                let mut rest = environment.bag(*bag).clone();
                for term in terms {
                    for operand in term.operands(program, program.constructor_of(*bag)) {
                        let Some(&place) = rest.equal_to(program, &operand).first() else {
                            return Ok(Vec::new());
                        };
                        rest = rest.without(&[place]);
                    }
                }
                vec![environment.with(*bag, Binding::Bag(rest))]
            }
            Goal::Among { bags, variable } => {
                let own = environment.bag(bags[0]);
                let other = environment.bag(bags[1]);
                let mut ways: Vec<Environment> = Vec::new();
                for class in own.classes(program) {
                    ways.push(with(*variable, own.operands[class[0]].clone()));
                }
                for class in other.classes(program) {
                    let term = &other.operands[class[0]];
                    if term.constructor() == Some(program.constructor_of(bags[0])) {
                        ways.push(with(*variable, term.clone()));
                    }
                }
                ways
            }
            Goal::Matched { bag, variable } => {
                let bag = environment.bag(*bag);
                let mut taken: Vec<usize> = (0..bag.operands.len()).collect_vec();
                taken.retain(|place| !bag.left.contains(place));
                vec![with(*variable, bag.join(program, &bag.at(&taken)))]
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
        let most: Vec<usize> = classes.iter().map(most).collect_vec();
        let mut sizes: Vec<usize> = (usize::from(!share.is_segment)..=bag.left.len()).collect_vec();
        match share.sizes {
            Sizes::SmallestFirst => {}
            Sizes::LargestFirst => sizes.reverse(),
            Sizes::Everything => sizes.retain(|size| size * share.times == bag.left.len()),
        }
        self.for_each(sizes, |this, size| {
            this.counts(&most, size, &[], &mut |this, counts| {
                let mut part: Set<usize> = Set::new();
                let mut taken: Vec<usize> = Vec::new();
                for (class, &count) in classes.iter().zip(&counts) {
                    part.add_all(&class[..count]);
                    taken.extend_from_slice(&class[..count * share.times]);
                }
                let operands = bag.at(&part);
                let value = if share.is_segment {
                    Value::List(operands)
                } else {
                    bag.join(program, &operands)
                };
                let mut way = environment.with(share.bag, Binding::Bag(bag.without(&taken)));
                if let Some(variable) = share.variable {
                    way = way.with(variable, Binding::Term(value));
                }
                then(this, way)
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
