//! Random well-sorted terms, and the Rust code in them.

use super::patterns::Variable;
use super::signature::{Constructor, NUMBER, Type};
use super::spelling::either;
use super::state::Holder;
use super::{Generator, Scope};

/// Where a term is being built.
pub struct Site<'s> {
    pub variables: &'s [Variable],
    /// What the term may do. The default allows no effect.
    pub scope: Scope,
    /// The chance, in percent, that a part is a call.
    pub calls: u8,
    /// If given, each call and piece of Rust code is spelt out as a clause here, in the order in
    /// which they must run.
    steps: Option<String>,
    pub earlier: Earlier,
    /// The calls on variables so far, with their types. One that is written again is made once.
    pub made: Vec<(Type, String)>,
}

/// The effects of what has been written so far. If a partial call fails, only those that share
/// state with it are sure to have happened, so this limits the calls that may follow.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Earlier {
    Nothing,
    /// Each shares state with any function that has effects.
    Shared,
    /// A `?`, or a write through `&mut`, which no function can see.
    Private,
}

impl<'s> Site<'s> {
    fn new(variables: &'s [Variable], scope: Scope, calls: u8) -> Site<'s> {
        Site { variables, scope, calls, steps: None, earlier: Earlier::Nothing, made: Vec::new() }
    }

    /// For a term in a clause.
    pub fn pure(variables: &'s [Variable]) -> Site<'s> {
        Site::new(variables, Scope::default(), 12)
    }

    pub fn note(&mut self, effect: Earlier) {
        self.earlier = self.earlier.max(effect);
    }
}

impl Generator {
    /// The arrow of an arm, and the right-hand side that `generate` gives.
    pub fn result(
        &mut self,
        variables: &[Variable],
        scope: &Scope,
        has_calls: bool,
        generate: impl FnOnce(&mut Self, &mut Site<'_>) -> String,
    ) -> String {
        let calls: u8 = if has_calls { 30 } else { 0 };
        let steps: Option<String> = has_calls.then(String::new);
        let mut site = Site { steps, ..Site::new(variables, scope.clone(), calls) };
        let term: String = generate(self, &mut site);
        format!("{} => {term}", either("", &site.steps.unwrap_or_default()))
    }

    /// Gives a call or Rust code its turn, after all that has been generated before it.
    pub fn in_turn(&mut self, part: String, site: &mut Site<'_>) -> String {
        let Some(steps) = &mut site.steps else { return part };
        let name: String = self.fresh("t");
        // In a tuple, it is out of reach of `#[normalize]`.
        *steps += &format!(" where ({name},) = ({part},)");
        either(&part, &name)
    }

    /// `in_turn` for Rust code. In a clause nothing shows its type, so a function is put around it.
    pub fn rust_in_turn(&mut self, code: &str, ty: &Type, site: &mut Site<'_>) -> String {
        if site.steps.is_none() {
            return code.to_owned();
        }
        // The label keeps two such calls from being equal, and so made once.
        let label: String = self.fresh("");
        let typed: String = format!("{}({label}, {code})", identity_name(ty));
        self.in_turn(either(code, &typed), site)
    }

    /// The functions that `rust_in_turn` calls.
    pub fn identities(&self) -> String {
        let sorts = self.signature.subjects().into_iter().map(Type::Sort);
        let identity = |ty: Type| {
            let name: String = identity_name(&ty);
            let ty: String = self.signature.instance(&ty);
            format!("fn {name}(i64, {ty}) -> {ty} {{ (_, same) => same }}\n")
        };
        sorts.chain([Type::NUMBER]).map(identity).collect()
    }

    pub fn term(&mut self, ty: &Type, depth: usize, site: &mut Site<'_>) -> String {
        if depth > 0
            && self.chance(site.calls)
            && let Some(call) = self.call(ty.core(), depth, site)
        {
            return call;
        }
        match self.variable_of(ty, site.variables) {
            Some(name) if matches!(ty.core(), Type::Sort(_)) && self.chance(4) => {
                format!("{{ {name}.clone() }}")
            }
            Some(name)
                if depth == 0
                    || matches!(ty, Type::Each(_))
                    || self.chance(if depth == 2 { 35 } else { 70 }) =>
            {
                name
            }
            _ => self.structure_term(ty, depth, site),
        }
    }

    pub fn structure_term(&mut self, ty: &Type, depth: usize, site: &mut Site<'_>) -> String {
        let variables: &[Variable] = site.variables;
        let mut part = |this: &mut Self, ty: &Type| this.term(ty, depth.saturating_sub(1), site);
        match ty.core() {
            Type::Sort(sort) => self.node_term(*sort, depth, site),
            Type::Leaf("i64") => self.number(site),
            Type::Leaf(name) => self.literal(name),
            Type::Option(_) if self.chance(30) => "None".to_owned(),
            Type::Option(item) => format!("Some({})", part(self, item)),
            Type::Pair(items) => format!("({}, {})", part(self, &items[0]), part(self, &items[1])),
            Type::Array(item) => format!("[{}, {}]", part(self, item), part(self, item)),
            Type::Vec(item) => {
                let items =
                    (0..self.rng.usize(..=3)).map(|_| match self.variable_of(ty, variables) {
                        Some(list) if self.chance(60) => format!("..{list}"),
                        _ => part(self, item),
                    });
                format!("[{}]", items.collect::<Vec<String>>().join(", "))
            }
            Type::Each(_) | Type::Pointer(..) => "{ VecDeque::new() }".to_owned(),
        }
    }

    fn node_term(&mut self, sort: usize, depth: usize, site: &mut Site<'_>) -> String {
        let signature = self.signature.clone();
        if signature.is_wrapper(sort)
            && let Some(kind) = self.variable_of(&Type::Sort(1), site.variables)
            && self.chance(50)
        {
            return format!("Sort0 {{ f0: {kind} }}");
        }
        let mut constructors: Vec<&Constructor> = signature.buildable(sort);
        if depth == 0 {
            constructors.truncate(NUMBER + 1);
        }
        // Numbers are where effects stand.
        let wants_number: bool = site.scope.has_effects && depth < 2 && self.chance(50);
        let constructor: &Constructor = match constructors.get(NUMBER) {
            Some(number) if wants_number => number,
            _ => self.choose(&constructors),
        };
        let parts: Vec<String> = self.field_terms(constructor, |this, _, field| {
            this.term(field, depth.saturating_sub(1), site)
        });
        self.node(sort, &constructor.applied(&parts))
    }

    /// A term for each field, generated in the order in which they are written.
    pub fn field_terms(
        &mut self,
        constructor: &Constructor,
        mut generate: impl FnMut(&mut Self, usize, &Type) -> String,
    ) -> Vec<String> {
        let mut parts: Vec<String> = vec![String::new(); constructor.fields.len()];
        for place in constructor.written_order() {
            parts[place] = generate(self, place, &constructor.fields[place]);
        }
        parts
    }

    /// What `inner` gives, under so many nodes of its sort, if the sort has nodes that can hold it.
    pub fn under(
        &mut self,
        levels: usize,
        sort: usize,
        site: &mut Site<'_>,
        inner: &mut dyn FnMut(&mut Self, &mut Site<'_>) -> String,
    ) -> String {
        let signature = self.signature.clone();
        let mut holes: Vec<(&Constructor, usize)> = Vec::new();
        for constructor in signature.buildable(sort) {
            let is_hole = |&place: &usize| *constructor.fields[place].core() == Type::Sort(sort);
            let places = (0..constructor.fields.len()).filter(is_hole);
            holes.extend(places.map(|place| (constructor, place)));
        }
        if levels == 0 || holes.is_empty() {
            return inner(self, site);
        }
        let (constructor, hole) = self.choose(&holes);
        let parts: Vec<String> = self.field_terms(constructor, |this, place, field| {
            if place == hole {
                this.under(levels - 1, sort, site, inner)
            } else if site.scope.has_effects && this.chance(70) {
                this.structure_term(field, 1, site)
            } else {
                this.term(field, 1, site)
            }
        });
        self.node(sort, &constructor.applied(&parts))
    }

    fn number(&mut self, site: &mut Site<'_>) -> String {
        let variable: Option<String> = self.variable_of(&Type::NUMBER, site.variables);
        let may_tick: bool = site.scope.has_effects && self.can_name_items(&site.scope);
        if site.scope.may_raise
            && self.chance(20)
            && let Some(tested) = variable.clone().or_else(|| may_tick.then(|| self.tick()))
        {
            site.note(Earlier::Private);
            let code: String = format!("({tested} != 2).then_some(1).ok_or(7)?");
            return self.rust_in_turn(&code, &Type::NUMBER, site);
        }
        let code: String = match (self.rng.u8(..10), site.scope.state, variable) {
            (0..=3, Some(state), _) => {
                // Mixing the two shows the order of one's effects among the other's.
                let is_mixed: bool = may_tick && self.chance(50);
                let addend: String =
                    if is_mixed { self.tick() } else { self.rng.u8(1..100).to_string() };
                let is_private: bool = state.holder == Holder::Mutable && !is_mixed;
                site.note(if is_private { Earlier::Private } else { Earlier::Shared });
                let write: String = self.write_state(state, &addend);
                format!("{{ {write} ({}) % 3 }}", self.read_state(state))
            }
            (0..=6, ..) if may_tick => {
                site.note(Earlier::Shared);
                self.tick()
            }
            (7 | 8, _, Some(name)) => return format!("({name} + 1) % 3"),
            _ => return self.literal("i64"),
        };
        self.rust_in_turn(&code, &Type::NUMBER, site)
    }

    /// An effect that needs no parameter. It gives a number below 3.
    pub fn tick(&mut self) -> String {
        format!("tick({})", self.fresh(""))
    }
}

fn identity_name(ty: &Type) -> String {
    match ty {
        Type::Sort(sort) => format!("as_sort{sort}"),
        _ => "as_number".to_owned(),
    }
}
