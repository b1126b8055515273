//! `reachable(s)`: a breadth-first search that gives each term once.

use super::{Stream, Subject};
use crate::stack::Stack;
use crate::support::hashing::Index;
use crate::support::{Context, Place, Watch};

/// The subject, and then each new term that `step` leads to.
pub fn reachable<'a, T, W: Watch, E>(
    context: &mut Context<W, E>,
    subject: Subject<'a, T>,
    same: impl Fn(Stack, &T, &T) -> bool + 'a,
    hash: impl Fn(Stack, &T) -> u64 + 'a,
    step: impl Fn(&mut Context<W, E>, Subject<'a, T>) -> Stream<'a, T, W, E> + 'a,
) -> Stream<'a, T, W, E> {
    let (mark, mut index) = (context.mark(), Index::default());
    index.insert(hash(context.stack, Place::<T>::get(&subject)));
    // The terms found are also the queue: those from `expanded` on are still to be stepped from.
    let (mut found, mut expanded) = (vec![subject.clone()], 0);
    let mut successors = Stream::none();
    Stream::from_source(Some(subject), move |context| {
        let Some(next) = successors.next_nested(context) else {
            let Some(from) = found[expanded..].first().filter(|_| !context.is_stopped()) else {
                return (Stream::none(), false);
            };
            expanded += 1;
            context.abandon(mark);
            context.nest();
            successors = step(context, from.clone());
            context.unnest();
            return (Stream::none(), true);
        };
        let term = Place::<T>::get(&next);
        let key = hash(context.stack, term);
        if index
            .candidates(key)
            .any(|known| same(context.stack, Place::<T>::get(&found[known]), term))
        {
            return (Stream::none(), true);
        }
        index.insert(key);
        found.push(next.clone());
        (Stream::one(next), true)
    })
}
