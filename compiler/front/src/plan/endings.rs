//! The ways in which a strategy may end, and how those of its parts combine.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    /// It may succeed with no firing in its result.
    pub keeps: bool,
    /// It may succeed with one.
    pub changes: bool,
    pub fails: bool,
    /// It may fail after writing to the term.
    pub fails_late: bool,
    /// It may try a rule or loop for ever, so it cannot be replaced by its result.
    pub acts: bool,
    /// A `?` in it may end the run.
    pub raises: bool,
    /// It may have more results than one.
    pub several: bool,
}

pub const NOTHING: Effects = Effects {
    keeps: false,
    changes: false,
    fails: false,
    fails_late: false,
    acts: false,
    raises: false,
    several: false,
};
pub const ID: Effects = Effects { keeps: true, ..NOTHING };
pub const FAIL: Effects = Effects { fails: true, ..NOTHING };

impl Effects {
    pub fn succeeds(self) -> bool {
        self.keeps || self.changes
    }

    pub(super) fn or(self, other: Effects) -> Effects {
        Effects {
            keeps: self.keeps || other.keeps,
            changes: self.changes || other.changes,
            fails: self.fails || other.fails,
            fails_late: self.fails_late || other.fails_late,
            acts: self.acts || other.acts,
            raises: self.raises || other.raises,
            several: self.several || other.several,
        }
    }

    pub(super) fn then(self, next: Effects) -> Effects {
        if !self.succeeds() {
            return self;
        }
        Effects {
            keeps: self.keeps && next.keeps,
            changes: next.changes || self.changes && next.succeeds(),
            fails_late: self.fails_late || next.fails_late || self.changes && next.fails,
            ..self.or(next)
        }
    }

    pub(super) fn without_failure(self) -> Effects {
        Effects { fails: false, fails_late: false, ..self }
    }
}
