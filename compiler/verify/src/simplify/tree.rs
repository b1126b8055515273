//! A strategy, as far as the laws look into it.

use std::rc::Rc;

use crate::ir::{ConstructorId, SortId};
use crate::symbolic::Case;

#[derive(Clone)]
pub struct Rewrite {
    pub sort: SortId,
    pub case: Case,
}

#[derive(Clone)]
pub enum Tree {
    Id,
    Fail,
    /// The results of all that match, in order. It keeps the text that it was written with until it
    /// changes.
    Rewrites(Vec<Rewrite>, Option<String>),
    Sequence(Vec<Tree>),
    /// `dk`.
    Union(Vec<Tree>),
    /// `first`, `dc` or `<+`.
    Choice(Vec<Tree>),
    Repeat(Box<Tree>),
    /// A tree for each field that is not meta.
    Congruence(ConstructorId, Vec<Tree>),
    Sealed(Rc<Sealed>),
}

/// What the laws do not look into.
pub struct Sealed {
    pub text: String,
    pub may_fail: bool,
    pub may_loop: bool,
    pub has_code: bool,
    pub has_several: bool,
    /// If given, it succeeds only where one of these matches, and elsewhere fails with no effect.
    pub domain: Option<Vec<Rewrite>>,
}

impl Tree {
    pub fn rewrites(rewrites: Vec<Rewrite>) -> Tree {
        if rewrites.is_empty() { Tree::Fail } else { Tree::Rewrites(rewrites, None) }
    }

    /// An option that always fails is left out (laws 6, 7, 14 and 15).
    pub fn choice(mut options: Vec<Tree>) -> Tree {
        options.retain(|option| !matches!(option, Tree::Fail));
        if options.len() > 1 { Tree::Choice(options) } else { options.pop().unwrap_or(Tree::Fail) }
    }

    /// `repeat(fail)` is `id` (law 4).
    pub fn repeat(step: Tree) -> Tree {
        if let Tree::Fail = step { Tree::Id } else { Tree::Repeat(Box::new(step)) }
    }

    /// Nested unions are flattened, `fail` is left out, and sets of arms that are neighbours become
    /// one (laws 5, 13, 16 and 19).
    pub fn union(options: Vec<Tree>) -> Tree {
        let mut kept: Vec<Tree> = Vec::new();
        for option in options {
            let inner = if let Tree::Union(inner) = option { inner } else { vec![option] };
            for option in inner {
                match (kept.last_mut(), option) {
                    (_, Tree::Fail) => {}
                    (Some(Tree::Rewrites(earlier, text)), Tree::Rewrites(mut later, _)) => {
                        earlier.append(&mut later);
                        *text = None;
                    }
                    (_, option) => kept.push(option),
                }
            }
        }
        if kept.len() > 1 { Tree::Union(kept) } else { kept.pop().unwrap_or(Tree::Fail) }
    }

    pub fn into_steps(self) -> Vec<Tree> {
        if let Tree::Sequence(steps) = self { steps } else { vec![self] }
    }

    pub fn parts(&self) -> &[Tree] {
        match self {
            Tree::Sequence(parts)
            | Tree::Union(parts)
            | Tree::Choice(parts)
            | Tree::Congruence(_, parts) => parts,
            Tree::Repeat(inner) => std::slice::from_ref(inner),
            Tree::Id | Tree::Fail | Tree::Rewrites(..) | Tree::Sealed(_) => &[],
        }
    }

    pub fn size(&self) -> usize {
        let mut size = if let Tree::Rewrites(rewrites, _) = self { rewrites.len() } else { 1 };
        for part in self.parts() {
            size += part.size();
        }
        size
    }

    pub fn has_code(&self) -> bool {
        match self {
            Tree::Sealed(own) => own.has_code,
            _ => self.parts().iter().any(Tree::has_code),
        }
    }

    /// Whether nothing but its results shows that it has run.
    pub fn is_inert(&self) -> bool {
        match self {
            Tree::Sealed(own) => !own.has_code && !own.may_loop,
            Tree::Repeat(_) => false,
            _ => self.parts().iter().all(Tree::is_inert),
        }
    }
}
