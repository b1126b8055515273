//! The pointers and lists that a program declares. Their types are in the test's `storage.rs`.
//!
//! The interpreter gets a `Box` and a `Vec` in their place, since they must make no difference.

use super::signature::Type;
use super::spelling::either;

/// Programs from this seed on have declarations.
pub const FIRST_DECLARING_SEED: u64 = 1000;

/// Each pointer's name, and what follows that in its declaration.
const POINTERS: [(&str, &str); 7] = [
    ("Unique", "{ get(p) => &p.0, get_mut(p) => &mut p.0, new(node) => Unique::new(node) }"),
    (
        "Movable",
        "{ get(p) => &p.0, get_mut(p) => &mut p.0, take(p) => *p.0, new(n) => Movable::new(n) }",
    ),
    ("Sealed", "{ get(p) => &p.0, take(p) => *p.0, new(node) => Sealed::new(node) }"),
    ("Interned", "{ get(p) => &p.0, new(node) => Interned::new(node) }"),
    (
        "Bumped",
        "with (store: &Store) { get(p) => store.read(&p.0), new(n) => store.pass(Bumped::new(n)) }",
    ),
    (
        "Handle",
        "with (store: &mut Store) { get(p) => store.read(&p.0), new(n) => store.add(Handle::new(n)) }",
    ),
    (
        "Slot",
        "with (store: &mut Store) { get(p) => store.read(&p.0), get_mut(p) => store.write(&mut p.0),
         new(node) => store.add(Slot::new(node)) }",
    ),
];
/// How many of them need no `with` parameter.
const WITHOUT_STORE: usize = 4;

const LISTS: [&str; 6] =
    ["Vec<_>", "VecDeque<_>", "Thin<_>", "LinkedList<_>", "Box<[_]>", "Rc<[_]>"];
/// How many of them are no pointers.
const DIRECT_LISTS: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Storage {
    /// The place in `POINTERS` of the one that most fields have, if any has a declared one.
    main: Option<usize>,
    /// Decides which kind of list holds which items. With none, all are `Vec`s.
    list_salt: Option<usize>,
    has_direct_lists_only: bool,
    /// Whether Rust applies the strategies to the main pointer, and not to its node.
    pub starts_at_pointer: bool,
}

impl Storage {
    /// Seeds go round the pointers. One in eight has only the built-in ones, beside other lists.
    pub fn of_seed(seed: u64) -> Storage {
        if seed < FIRST_DECLARING_SEED {
            return Storage::default();
        }
        let place = seed as usize % (POINTERS.len() + 1);
        Storage {
            main: (place < POINTERS.len()).then_some(place),
            list_salt: Some(seed as usize / 3),
            has_direct_lists_only: false,
            starts_at_pointer: seed / 8 % 2 == 1,
        }
    }

    /// `ac` takes its operands from a list that is right in its node.
    pub fn for_axioms(self) -> Storage {
        Storage { has_direct_lists_only: true, ..self }
    }

    pub fn main_pointer(self) -> Option<&'static str> {
        self.main.map(|place| POINTERS[place].0)
    }

    /// The declared pointers that may stand beside the main one.
    pub fn other_pointers(self) -> Vec<&'static str> {
        POINTERS[..WITHOUT_STORE].iter().map(|(name, _)| *name).collect()
    }

    pub fn has_store(self) -> bool {
        self.main.is_some_and(|place| place >= WITHOUT_STORE)
    }

    /// A query sees a store as shared.
    pub fn can_build_in_query(self) -> bool {
        !matches!(self.main_pointer(), Some("Handle" | "Slot"))
    }

    pub fn can_be_lazy(self) -> bool {
        self.list_salt.is_none()
    }

    pub fn declarations(self) -> String {
        if self.list_salt.is_none() {
            return String::new();
        }
        let mut text = "list<T> Thin<T> -> T; list<T> LinkedList<T> -> T;\n".to_owned();
        for (place, (name, rest)) in POINTERS.iter().enumerate() {
            if self.main.is_some_and(|main| place == main || place < WITHOUT_STORE) {
                text += &format!("pointer<T> {name}<T> -> T {rest}\n");
            }
        }
        either(&text, "")
    }

    /// The type of a pointer with this name, to the type `inner`.
    pub fn pointer(name: &str, inner: &str) -> String {
        let is_declared: bool = POINTERS.iter().any(|(own, _)| *own == name);
        let spelt: String = if is_declared { either(name, "Box") } else { name.to_owned() };
        format!("{spelt}<{inner}>")
    }

    /// Whether the test may keep a second holder of such a pointer.
    pub fn can_be_shared(name: &str) -> bool {
        !["Box", "Unique", "Movable", "Sealed", "Slot"].contains(&name)
    }

    /// The type of a list of these items, which Rust spells as `spelt`.
    pub fn list(self, item: &Type, spelt: &str) -> String {
        let Some(salt) = self.list_salt else { return format!("Vec<{spelt}>") };
        let count: usize = if self.has_direct_lists_only { DIRECT_LISTS } else { LISTS.len() };
        let kind: &str = match (item.holds_sort(), item) {
            (false, _) => ["Vec<_>", "Thin<_>", "LinkedList<_>"][salt % 3],
            (true, Type::Pointer(..)) => LISTS[salt % count],
            (true, _) => LISTS[(salt + 1) % count],
        };
        let (before, after) = kind.split_once('_').expect("each kind has a hole");
        format!("{}{spelt}{}", either(before, "Vec<"), either(after, ">"))
    }
}
