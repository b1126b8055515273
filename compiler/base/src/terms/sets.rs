//! Overlap, inclusion and subtraction of the sets that patterns stand for.
//!
//! The planner asks here whether arms cover every case, the lints and proofs what earlier arms
//! leave to later ones, and the export how to make ordered arms disjoint. Each brings a [`Space`].
//!
//! Every answer errs on one side: a value is left out of a difference only if a pattern surely
//! matches it.

use super::term::{Bindings, Term};
use super::unify::unify;
use crate::stack;

/// Of integers, with both ends included. An end that is the least or greatest `i128` is open.
pub type Range = (i128, i128);

/// Whether a pattern matches the instances of a term.
pub enum Answer<Pattern = Term> {
    All(Bindings),
    None,
    /// It depends on whether this variable is an instance of this part of the pattern.
    Depends(usize, Pattern),
    /// It depends on whether these two subterms are equal.
    IfEqual(Term, Term),
}

/// The values that variables range over, and the patterns that describe some of them.
pub trait Space {
    type Pattern: Clone;

    fn relate(&self, pattern: &Self::Pattern, term: &Term) -> Answer<Self::Pattern>;

    /// Terms that have every value of the variable between them, and that the roots of `cuts` can
    /// tell apart. Nothing if no such terms can be listed.
    fn split(&mut self, variable: usize, cuts: &[Self::Pattern]) -> Option<Vec<Term>>;

    /// How many steps it counts as to look at a piece which so many patterns may still match.
    fn cost(&self, _piece: &Term, _patterns: usize) -> usize {
        1
    }
}

/// Which variable is split, of those that some pattern depends on.
#[derive(Clone, Copy, PartialEq)]
pub enum Splitting {
    /// That of the first pattern, which tends to give few pieces.
    ByFirstPattern,
    /// The leftmost in the term, which gives the pieces in the order that a reader expects.
    Leftmost,
}

#[derive(Clone, Copy)]
pub struct Mode {
    pub splitting: Splitting,
    /// The subtraction stops as soon as it has found more pieces than this.
    pub most_pieces: usize,
    pub most_steps: usize,
}

pub struct Difference {
    /// If it has stopped early, the last of these is where. That may be matched after all.
    pub pieces: Vec<Term>,
    /// Whether the pieces have every instance that no pattern matches.
    pub is_complete: bool,
}

/// Cuts `term` into pieces, until each is inside a pattern or outside them all, and keeps the
/// latter. A piece that cannot be cut further is kept too.
pub fn subtract<S: Space>(
    space: &mut S,
    term: &Term,
    patterns: &[S::Pattern],
    mode: Mode,
) -> Difference {
    let mut pieces: Vec<Term> = Vec::new();
    let mut steps = 0;
    // Each piece has the places of the patterns that may match some of it.
    let mut pending: Vec<(Term, Vec<usize>)> = vec![(term.clone(), (0..patterns.len()).collect())];
    'pieces: while let Some((piece, candidates)) = pending.pop() {
        let mut open: Vec<usize> = Vec::new();
        let mut variables: Vec<usize> = Vec::new();
        let mut cuts: Vec<S::Pattern> = Vec::new();
        for candidate in candidates {
            match space.relate(&patterns[candidate], &piece) {
                Answer::All(_) => {
                    steps += space.cost(&piece, 0);
                    continue 'pieces;
                }
                Answer::None => continue,
                Answer::Depends(variable, cut) => {
                    variables.push(variable);
                    cuts.push(cut);
                }
                Answer::IfEqual(..) => {}
            }
            open.push(candidate);
        }
        steps += space.cost(&piece, open.len());
        let is_spent = steps >= mode.most_steps;
        if !is_spent
            && let Some((variable, mut values)) = split(space, &piece, &variables, &cuts, mode)
        {
            while let Some(value) = values.pop() {
                pending.push((piece.with(variable, &value), open.clone()));
            }
            continue;
        }
        pieces.push(piece);
        if is_spent || pieces.len() > mode.most_pieces {
            return Difference { pieces, is_complete: false };
        }
    }
    Difference { pieces, is_complete: true }
}

/// One of the variables, with its values. Each variable has its cut at the same place.
fn split<S: Space>(
    space: &mut S,
    piece: &Term,
    variables: &[usize],
    cuts: &[S::Pattern],
    mode: Mode,
) -> Option<(usize, Vec<Term>)> {
    if mode.splitting == Splitting::ByFirstPattern {
        for (place, &variable) in variables.iter().enumerate() {
            if let Some(values) = space.split(variable, &cuts[place..=place]) {
                return Some((variable, values));
            }
        }
        return None;
    }
    for variable in piece.variables() {
        let mut own: Vec<S::Pattern> = Vec::new();
        for (place, cut) in cuts.iter().enumerate() {
            if variables[place] == variable {
                own.push(cut.clone());
            }
        }
        if !own.is_empty()
            && let Some(values) = space.split(variable, &own)
        {
            return Some((variable, values));
        }
    }
    None
}

/// For patterns that are terms themselves. The two need not have different variables.
///
/// `range` gives the integers that a variable or a literal may be, if it is confined to some.
pub fn relate(pattern: &Term, term: &Term, range: &dyn Fn(&Term) -> Option<Range>) -> Answer {
    let mut bound = Bindings::new();
    let mut first_doubt: Option<Answer> = None;
    let mut pending = vec![(pattern, term)];
    while let Some((pattern, term)) = pending.pop() {
        if let (Term::Apply(wanted), Term::Apply(own)) = (pattern, term) {
            if wanted.symbol != own.symbol {
                return Answer::None;
            }
            for index in (0..wanted.arguments.len()).rev() {
                pending.push((&wanted.arguments[index], &own.arguments[index]));
            }
            continue;
        }
        let mut is_inside = matches!(pattern, Term::Variable(_));
        if let (Some(wanted), Some(own)) = (range(pattern), range(term)) {
            if own.1 < wanted.0 || own.0 > wanted.1 {
                return Answer::None;
            }
            is_inside &= own.0 >= wanted.0 && own.1 <= wanted.1;
        }
        if !is_inside && let Term::Variable(unknown) = term {
            first_doubt.get_or_insert(Answer::Depends(*unknown, pattern.clone()));
        }
        let Term::Variable(variable) = pattern else { continue };
        let Some(earlier) = bound.get(variable) else {
            bound.insert(*variable, term.clone());
            continue;
        };
        if earlier != term {
            if unify(earlier, term).is_none() {
                return Answer::None;
            }
            first_doubt.get_or_insert(Answer::IfEqual(earlier.clone(), term.clone()));
        }
    }
    first_doubt.unwrap_or(Answer::All(bound))
}

/// Whether the two have the same symbols wherever neither has a variable. If not, they share no
/// instance. It is far cheaper than unification.
pub fn are_compatible(left: &Term, right: &Term) -> bool {
    let (Term::Apply(left), Term::Apply(right)) = (left, right) else { return true };
    if left.symbol != right.symbol {
        return false;
    }
    stack::deeper(|| {
        let mut lefts = &left.arguments[..];
        let mut rights = &right.arguments[..];
        while let ([a, later_lefts @ ..], [b, later_rights @ ..]) = (lefts, rights) {
            if !are_compatible(a, b) {
                return false;
            }
            lefts = later_lefts;
            rights = later_rights;
        }
        true
    })
}
