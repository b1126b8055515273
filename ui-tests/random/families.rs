//! Random signatures of each family.

use fastrand::Rng;

use super::signature::{
    BINARY, CONSTANT, Constructor, Family, NUMBER, Rest, Signature, Sort, Type,
};
use super::spelling::either;
use super::storage::Storage;

const POINTERS: [&str; 4] = ["Term", "Box", "Rc", "Arc"];

struct Builder<'r> {
    rng: &'r mut Rng,
    family: Family,
    pointers: usize,
    storage: Storage,
    /// The sorts that a field may hold, besides `Sort0`.
    children: Vec<usize>,
    /// The chance, in percent, that a constructor has meta.
    meta: u8,
    has_containers: bool,
    has_each: bool,
    has_axioms: bool,
}

impl Signature {
    /// `pointers` picks one of the four, or with 4 a mix of them.
    pub fn random(
        rng: &mut Rng,
        (pointers, storage): (usize, Storage),
        is_encoded: bool,
        has_axioms: bool,
    ) -> Signature {
        // The φ/⊥ encoding cannot traverse what a mirror leaves out.
        let family: Family = match rng.u8(..if is_encoded { 8 } else { 12 }) {
            0 | 1 => Family::Plain,
            2 | 3 => Family::Wrapped,
            4 | 5 => Family::Payloads,
            6 => Family::Generic,
            7 => Family::Spanned,
            8 => Family::Mirrored(Rest::Bare),
            9 => Family::Mirrored(Rest::Meta),
            _ => Family::Mirrored(Rest::Compared),
        };
        // A derived `PartialEq` agrees with strew's equality only without meta, floats and axioms.
        let is_compared: bool = family == Family::Mirrored(Rest::Compared);
        let meta: u8 = match family {
            Family::Wrapped | Family::Payloads => 100,
            _ if is_compared || rng.bool() => 0,
            _ => 75,
        };
        let mut builder = Builder {
            has_containers: rng.u8(..4) > 0,
            has_each: !is_encoded,
            has_axioms: has_axioms && !is_compared && family != Family::Wrapped,
            children: Vec::new(),
            rng,
            family,
            pointers,
            storage,
            meta,
        };
        let sorts: Vec<Sort> = match family {
            Family::Plain | Family::Generic => builder.plain(),
            Family::Wrapped => builder.wrapped(),
            Family::Payloads => builder.payloads(),
            Family::Spanned => builder.spanned(),
            Family::Mirrored(rest) => builder.mirrored(rest),
        };
        let storage: Storage = if has_axioms { storage.for_axioms() } else { storage };
        Signature { family, storage, sorts }
    }
}

impl Builder<'_> {
    fn plain(&mut self) -> Vec<Sort> {
        let count: usize = self.rng.usize(1..=3);
        self.children = (0..count).collect();
        let mut sorts: Vec<Sort> = (0..count).map(|sort| self.enumeration(sort)).collect();
        if count == 3 && self.rng.bool() {
            self.children.pop();
            sorts[2] = self.record(2);
        }
        sorts
    }

    fn wrapped(&mut self) -> Vec<Sort> {
        let has_other_sort: bool = self.rng.bool();
        self.children.extend(has_other_sort.then_some(2));
        let field: Type = self.inline_or_pointer(1);
        let wrapper: Sort = self.structure(0, vec![field]);
        let mut kind = Sort { is_subject: false, ..self.enumeration(1) };
        for constructor in &mut kind.constructors {
            constructor.meta = None;
        }
        let mut sorts: Vec<Sort> = vec![wrapper, kind];
        sorts.extend(has_other_sort.then(|| self.enumeration(2)));
        sorts
    }

    fn payloads(&mut self) -> Vec<Sort> {
        let mut outer: Sort = self.enumeration(0);
        outer.constructors.truncate(4);
        outer.constructors.extend([self.wrapping("A4", 2), self.wrapping("A5", 1)]);
        let variants: Vec<Constructor> = vec![self.wrapping("B0", 3), self.wrapping("B1", 2)];
        let inner: Sort = self.sort(1, variants);
        vec![outer, inner, self.record(2), self.structure(3, vec![Type::NUMBER])]
    }

    /// Each use of `Spanned` is spelt out as a struct of its own.
    fn spanned(&mut self) -> Vec<Sort> {
        self.children = vec![1, 1, 2];
        let mut tree: Sort = self.enumeration(0);
        let fields: Vec<Type> = vec![self.pointer(Type::Sort(1)), Type::Sort(2)];
        tree.constructors.push(self.constructor("A5".to_owned(), fields));
        let instance = |own_name: &str, argument: &str, field: Type| {
            let constructor = Constructor {
                name: either("Spanned", own_name),
                is_named: true,
                fields: vec![field],
                meta: Some(1),
                ..Constructor::default()
            };
            let ty: String = either(&format!("Spanned<{argument}>"), own_name);
            Sort { ty, constructors: vec![constructor], is_subject: false }
        };
        let of_tree: Sort = instance("SpannedTree", "Sort0", Type::Sort(0));
        let of_text: Sort = instance("SpannedText", "String", Type::Leaf("String"));
        vec![tree, of_tree, of_text]
    }

    fn mirrored(&mut self, rest: Rest) -> Vec<Sort> {
        let mut tree: Sort = self.enumeration(0);
        tree.constructors.truncate(4);
        let left_out = Constructor {
            name: "A4".to_owned(),
            fields: vec![Type::NUMBER],
            is_left_out: true,
            ..Constructor::default()
        };
        let fields: Vec<Type> = vec![self.any()];
        let shown: Constructor = self.constructor("A6".to_owned(), fields);
        let open = Constructor { is_named: true, rest: Some(rest), ..shown };
        tree.constructors.extend([left_out, self.wrapping("A5", 1), open]);
        let mut payload = Sort { is_subject: false, ..self.record(1) };
        payload.constructors[0].rest = Some(rest);
        vec![tree, payload]
    }

    fn sort(&self, sort: usize, constructors: Vec<Constructor>) -> Sort {
        let parameter: &str = if self.family == Family::Generic { "<T>" } else { "" };
        Sort { ty: format!("Sort{sort}{parameter}"), constructors, is_subject: true }
    }

    fn enumeration(&mut self, sort: usize) -> Sort {
        let least: usize = if self.family == Family::Generic { 4 } else { 3 };
        let count: usize = self.rng.usize(least..=5);
        let variants: Vec<Constructor> =
            (0..count).map(|index| self.variant(sort, index)).collect();
        self.sort(sort, variants)
    }

    fn variant(&mut self, sort: usize, index: usize) -> Constructor {
        let is_main: bool = sort == usize::from(self.family == Family::Wrapped);
        let is_generic: bool = self.family == Family::Generic;
        let axioms: Option<&'static str> = match index {
            // `ac` cannot be given a store.
            BINARY if self.has_axioms && is_main && self.storage.has_store() => Some("comm"),
            _ if self.storage.has_store() => None,
            BINARY if self.has_axioms && is_main => self.rng.choice(["comm", "ac", "ac"]),
            3 if self.has_axioms && !is_generic && self.rng.bool() => Some("ac"),
            _ => None,
        };
        let fields: Vec<Type> = match index {
            CONSTANT => Vec::new(),
            NUMBER => vec![Type::NUMBER],
            BINARY if axioms.is_some() => vec![self.main_pointer(Type::Sort(0)); 2],
            BINARY if is_main => {
                vec![self.main_pointer(Type::Sort(0)), self.pointer(Type::Sort(0))]
            }
            BINARY => vec![self.child(), self.child()],
            3 if axioms.is_some() => vec![Type::Vec(Box::new(self.inline_or_pointer(sort)))],
            3 if is_generic => vec![Type::Leaf("T"), self.any()],
            _ => (0..self.rng.usize(1..=3)).map(|_| self.any()).collect(),
        };
        let name: String = format!("{}{index}", ["A", "B", "C"][sort]);
        Constructor { axioms, ..self.constructor(name, fields) }
    }

    fn constructor(&mut self, name: String, fields: Vec<Type>) -> Constructor {
        let has_meta: bool = self.rng.u8(..100) < self.meta;
        let meta: Option<usize> = has_meta.then(|| self.rng.usize(..=fields.len()));
        let is_named: bool = self.rng.u8(..3) == 0;
        Constructor { name, is_named, fields, meta, ..Constructor::default() }
    }

    /// A variant that holds a node of the sort and nothing else.
    fn wrapping(&mut self, name: &str, sort: usize) -> Constructor {
        // A node with fields left out is kept in its place, which takes a `&mut` to it.
        let must_be_written: bool =
            matches!(self.family, Family::Mirrored(_)) && self.storage.main_pointer().is_some();
        let field: Type =
            if must_be_written { Type::Sort(sort) } else { self.inline_or_pointer(sort) };
        let fields: Vec<Type> = vec![field];
        Constructor { name: name.to_owned(), fields, ..Constructor::default() }
    }

    /// A struct with a child and one more field.
    fn record(&mut self, sort: usize) -> Sort {
        let fields: Vec<Type> = vec![self.child(), self.any()];
        self.structure(sort, fields)
    }

    fn structure(&mut self, sort: usize, fields: Vec<Type>) -> Sort {
        let constructor: Constructor = self.constructor(format!("Sort{sort}"), fields);
        self.sort(sort, vec![Constructor { is_named: true, ..constructor }])
    }

    fn held_sort(&mut self) -> usize {
        let other: Option<usize> = self.rng.choice(&self.children).copied();
        other.filter(|_| self.rng.bool()).unwrap_or(0)
    }

    fn main_pointer(&mut self, inner: Type) -> Type {
        match self.storage.main_pointer() {
            Some(name) => Type::Pointer(name, Box::new(inner)),
            None => self.pointer(inner),
        }
    }

    fn pointer(&mut self, inner: Type) -> Type {
        if let Some(main) = self.storage.main_pointer() {
            let others: Vec<&str> = [&POINTERS[..], &self.storage.other_pointers()].concat();
            let is_mixed: bool = self.pointers >= 3 && self.rng.bool();
            let name: &str = if is_mixed { others[self.rng.usize(..others.len())] } else { main };
            return Type::Pointer(name, Box::new(inner));
        }
        let name = POINTERS.get(self.pointers).unwrap_or(&POINTERS[self.rng.usize(..4)]);
        Type::Pointer(name, Box::new(inner))
    }

    fn inline_or_pointer(&mut self, sort: usize) -> Type {
        if self.rng.bool() { Type::Sort(sort) } else { self.pointer(Type::Sort(sort)) }
    }

    fn child(&mut self) -> Type {
        let sort: usize = self.held_sort();
        self.pointer(Type::Sort(sort))
    }

    fn any(&mut self) -> Type {
        let sort: usize = self.held_sort();
        let item: Box<Type> = Box::new(self.inline_or_pointer(sort));
        let has_floats: bool = self.family != Family::Mirrored(Rest::Compared);
        match self.rng.u8(..if self.has_containers { 18 } else { 6 }) {
            0..=2 => self.child(),
            3 => Type::NUMBER,
            4 => Type::Leaf("String"),
            5 if has_floats && self.rng.bool() => Type::Leaf("f64"),
            5 => Type::Leaf("bool"),
            6..=9 => Type::Vec(item),
            10 => Type::Option(Box::new(self.child())),
            11 => Type::Pair(Box::new([self.child(), Type::NUMBER])),
            12 => Type::Vec(Box::new(Type::Pair(Box::new([*item, Type::Sort(self.held_sort())])))),
            13 => Type::Array(Box::new(self.child())),
            14 => Type::Option(Box::new(Type::Vec(item))),
            15 => Type::Vec(Box::new(Type::NUMBER)),
            16 => self.pointer(Type::Vec(item)),
            _ if self.has_each => Type::Each(item),
            _ => Type::Vec(item),
        }
    }
}
