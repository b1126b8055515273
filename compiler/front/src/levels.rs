//! The lints, and the levels that users set for them.

use strew_base::sorted::Map;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Allow,
    Warn,
    Deny,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lint {
    Unused,
    Loops,
    Unreachable,
    NotFull,
    NotInTime,
    LazyOrder,
    Skipped,
    HiddenFields,
}

impl Lint {
    pub const NAMES: [(&str, Lint); 8] = [
        ("unused", Lint::Unused),
        ("loops", Lint::Loops),
        ("unreachable", Lint::Unreachable),
        ("not_full", Lint::NotFull),
        ("not_in_time", Lint::NotInTime),
        ("lazy_order", Lint::LazyOrder),
        ("skipped", Lint::Skipped),
        ("hidden_fields", Lint::HiddenFields),
    ];

    pub fn name(self) -> &'static str {
        Lint::NAMES[self as usize].0
    }
}

/// The levels that attributes have set.
#[derive(Clone, Default)]
pub struct Levels(pub Map<Lint, Level>);

impl Levels {
    pub fn only(lint: Lint, level: Level) -> Levels {
        let mut levels = Levels::default();
        levels.0.insert(lint, level);
        levels
    }

    pub fn of(&self, lint: Lint) -> Level {
        self.0.get(&lint).copied().unwrap_or(Level::Warn)
    }

    /// These, except where `inner` sets its own.
    pub fn with(&self, inner: &Levels) -> Levels {
        let mut levels = self.clone();
        for (&lint, &level) in &inner.0 {
            levels.0.insert(lint, level);
        }
        levels
    }
}
