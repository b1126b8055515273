//! Patterns, clauses, right-hand sides and terms.

use fastrand::Rng;

use super::{Kind, Signature, applied, chance, pick};

/// Whether clauses may call the rules `r0` and `r1`, the strategy `s0` and the function `f`.
#[derive(Clone, Copy, PartialEq)]
pub enum Calls {
    Allowed,
    Forbidden,
}

/// Writes the parts of one arm.
pub(super) struct Writer<'w> {
    pub rng: &'w mut Rng,
    signature: &'w Signature,
    variables: Vec<(String, Kind)>,
    /// False inside `!` and `|`, whose variables could not be used.
    may_bind: bool,
}

impl<'w> Writer<'w> {
    pub fn new(rng: &'w mut Rng, signature: &'w Signature) -> Writer<'w> {
        Writer { rng, signature, variables: Vec::new(), may_bind: true }
    }

    pub fn known(&mut self, kind: Kind) -> Option<String> {
        let names = self.variables.iter().filter(|(_, own)| *own == kind).map(|(name, _)| name);
        self.rng.choice(names.collect::<Vec<&String>>()).cloned()
    }

    fn known_sometimes(&mut self, kind: Kind, percent: u8) -> Option<String> {
        chance(self.rng, percent).then(|| self.known(kind))?
    }

    fn fresh(&mut self, kind: Kind) -> String {
        if !self.may_bind {
            return "_".to_owned();
        }
        let name = format!("v{}", self.variables.len());
        self.variables.push((name.clone(), kind));
        name
    }

    /// A variable for a pattern, which is a repeated one in this many of a hundred.
    pub fn variable(&mut self, kind: Kind, percent_repeated: u8) -> String {
        self.known_sometimes(kind, percent_repeated).unwrap_or_else(|| self.fresh(kind))
    }

    /// A pattern that binds nothing.
    pub fn test(&mut self, kind: Kind, depth: usize) -> String {
        let may_bind = std::mem::replace(&mut self.may_bind, false);
        let pattern = match self.known_sometimes(kind, 15) {
            Some(variable) => variable,
            None => self.structure(kind, depth, Self::pattern),
        };
        self.may_bind = may_bind;
        pattern
    }

    fn pattern(&mut self, kind: Kind, depth: usize) -> String {
        if chance(self.rng, if depth == 0 { 70 } else { 35 }) {
            return self.variable(kind, 25);
        }
        match (self.rng.u8(..20), kind) {
            (0, _) => format!("!{}", self.test(kind, depth)),
            (1, _) => format!("({} | {})", self.test(kind, depth), self.test(kind, depth)),
            (2, Kind::Term) if self.may_bind => {
                let inner = self.structure(kind, depth, Self::pattern);
                format!("{} @ {inner}", self.fresh(kind))
            }
            (3, Kind::Term) => {
                let shared = self.fresh(kind);
                format!("(P({shared}, _) | {})", pick(self.rng, &["F(?)", "P(_, ?)"]))
                    .replace('?', &shared)
            }
            (4..=9, Kind::Integer) => pick(self.rng, &["(0..=1)", "(1..)", "(1..3)"]).to_owned(),
            (4..=13, Kind::List) => {
                let count = self.rng.usize(1..=3);
                let items = (0..count).map(|_| {
                    if chance(self.rng, 55) {
                        self.pattern(Kind::Term, depth.saturating_sub(1))
                    } else {
                        format!("{} @ ..", self.variable(kind, 10)).replace("_ @ ", "")
                    }
                });
                format!("[{}]", items.collect::<Vec<String>>().join(", "))
            }
            _ => self.structure(kind, depth, Self::pattern),
        }
    }

    /// A constructor, container or literal, around what `part` writes.
    fn structure(
        &mut self,
        kind: Kind,
        depth: usize,
        part: fn(&mut Self, Kind, usize) -> String,
    ) -> String {
        let below = depth.saturating_sub(1);
        match kind {
            Kind::Term => {
                let is_leaf = |fields: &[Kind]| fields.iter().all(|&own| own == Kind::Integer);
                let wants_leaf = depth == 0 || chance(self.rng, 20);
                let mut options = self.signature.constructors.clone();
                options.retain(|(_, fields)| is_leaf(fields) == wants_leaf);
                let (name, fields) = pick(self.rng, &options);
                applied(name, fields.iter().map(|&field| part(self, field, below)).collect())
            }
            Kind::Integer => self.rng.u8(..3).to_string(),
            Kind::Flag => self.rng.bool().to_string(),
            Kind::Optional if chance(self.rng, 30) => "None".to_owned(),
            Kind::Optional => format!("Some({})", part(self, Kind::Term, depth)),
            Kind::List => {
                let count = pick(self.rng, &[0, 0, 1, 1, 2]);
                let items = (0..count).map(|_| part(self, Kind::Term, depth));
                format!("[{}]", items.collect::<Vec<String>>().join(", "))
            }
        }
    }

    pub fn value(&mut self, kind: Kind, depth: usize) -> String {
        let Some(variable) = self.known_sometimes(kind, if depth == 0 { 70 } else { 35 }) else {
            return self.structure(kind, depth, Self::value);
        };
        match (kind, self.rng.u8(..4)) {
            (Kind::Integer, 0) => format!("({variable} + 1) % 3"),
            (Kind::List, 0 | 1) => self.spliced(&variable),
            _ => variable,
        }
    }

    fn spliced(&mut self, list: &str) -> String {
        let other = match self.known_sometimes(Kind::List, 60) {
            Some(other) => format!("..{other}"),
            None => self.value(Kind::Term, 0),
        };
        if self.rng.bool() {
            format!("[..{list}, {other}]")
        } else {
            format!("[{other}, ..{list}]")
        }
    }

    pub fn comparison(&mut self, integer: &str) -> String {
        let operator = pick(self.rng, &["<", "<=", ">", ">=", "==", "!="]);
        let bound = self.rng.u8(..3);
        match self.rng.u8(..6) {
            0 => format!("{bound} {operator} {integer}"),
            1 => format!("!({integer} {operator} {bound})"),
            _ => format!("{integer} {operator} {bound}"),
        }
    }

    /// A variable that is bound so far, or something built around it.
    pub fn subject(&mut self) -> Option<(String, Kind)> {
        let (variable, kind) = self.rng.choice(&self.variables)?.clone();
        Some(match kind {
            Kind::List if chance(self.rng, 60) => (self.spliced(&variable), kind),
            Kind::Term if chance(self.rng, 20) => {
                (format!("P({variable}, {})", self.value(kind, 0)), kind)
            }
            _ => (variable, kind),
        })
    }

    pub fn clause(&mut self) -> Option<String> {
        let (subject, kind) = self.subject()?;
        Some(match (kind, self.rng.u8(..10)) {
            (Kind::Integer, 0..=3) => format!(" if {}", self.comparison(&subject)),
            (Kind::Integer, 4) => {
                format!(" if {} && {}", self.comparison(&subject), self.comparison(&subject))
            }
            (Kind::Integer, 5) => format!(" if {subject} % 2 == 0"),
            (Kind::Integer, 6) => format!(
                " if let Some(less) = {subject}.checked_sub(1) && {}",
                self.comparison("less")
            ),
            (Kind::Flag, 0..=5) => format!(" if {subject}"),
            (Kind::List, 0) => format!(" if {}.len() < 2", self.known(kind)?),
            (_, 7 | 8) => {
                let operator = pick(self.rng, &["==", "!="]);
                format!(" where {subject} {operator} {}", self.value(kind, 0))
            }
            (_, 9) => format!(" where {} = {subject}", self.pattern(kind, 1)),
            _ => {
                let depth = self.rng.usize(..2);
                format!(" where {} = {subject}", self.structure(kind, depth, Self::pattern))
            }
        })
    }

    fn call(&mut self) -> Option<String> {
        let argument = self.known(Kind::Term)?;
        let callees = ["r0.apply", "try(r0).apply", "s0.apply", "oncetd(r1).apply", "f"];
        let callee = pick(self.rng, &callees);
        let pattern = pick(self.rng, &["?", "?", "F(?)"]).replace('?', &self.fresh(Kind::Term));
        Some(format!(" where {pattern} = {callee}({argument})"))
    }
}

/// A term without variables.
pub fn ground(rng: &mut Rng, signature: &Signature, depth: usize) -> String {
    Writer::new(rng, signature).value(Kind::Term, depth)
}

pub fn arm(rng: &mut Rng, signature: &Signature, calls: Calls) -> String {
    let mut writer = Writer::new(rng, signature);
    let depth = pick(writer.rng, &[0, 1, 1, 1, 2, 2]);
    let mut text = writer.structure(Kind::Term, depth, Writer::pattern);
    for percent in [40, 10] {
        text.extend(chance(writer.rng, percent).then(|| writer.clause()).flatten());
    }
    if calls == Calls::Allowed && chance(writer.rng, 25) {
        text.extend(writer.call());
    }
    let depth = pick(writer.rng, &[0, 0, 1, 2]);
    format!("{text} => {}", writer.value(Kind::Term, depth))
}

/// An arm whose clause looks at the items of lists that it has joined, if the sort has any lists.
pub fn splicing_arm(rng: &mut Rng, signature: &Signature) -> Option<String> {
    let mut constructors = signature.constructors.iter();
    let (name, fields) = constructors.find(|(_, fields)| fields.contains(&Kind::List))?;
    let mut writer = Writer::new(rng, signature);
    let lists: Vec<String> = fields.iter().map(|&field| writer.fresh(field)).collect();
    let joined = writer.spliced(&lists[0]);
    let item = writer.test(Kind::Term, 0);
    let items = pick(writer.rng, &["[?]", "[?, ..]", "[_, ?, ..]"]).replace('?', &item);
    let result = writer.value(Kind::Term, 0);
    Some(format!("{} where {items} = {joined} => {result}", applied(name, lists)))
}

pub fn arms(rng: &mut Rng, signature: &Signature, calls: Calls) -> String {
    let each = (0..rng.usize(1..=3)).map(|_| arm(rng, signature, calls));
    format!("{{ {} }}", each.collect::<Vec<String>>().join(", "))
}
