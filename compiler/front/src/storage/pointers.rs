//! The kinds of pointer.

use super::{Recipe, StorageId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PointerKind {
    origin: Origin,
    holders: Holders,
    drops_at_any_depth: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Origin {
    /// By the name under which users write its type, and the runtime exports it.
    BuiltIn(&'static str),
    /// One of those that points to a slice, as `Box<[T]>` does. It is made from a `Vec`.
    ToSlice(&'static str),
    Declared(StorageId),
}

/// Who may hold the cell that a pointer points to, and so what can be done with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Holders {
    /// Only this pointer.
    One,
    /// Other such pointers of the same thread.
    Counted,
    /// Also weak references or other threads, which may come and go unseen.
    CountedOpenly,
    /// Somebody else. The pointer only borrows it.
    Lender,
    /// Only this pointer, but the node cannot be written where it is. It is taken out and put
    /// behind a new one.
    OneSealed,
    /// Nobody knows, so the node is never written or taken out.
    Unknown,
    /// A store such as an arena, in which any new node may move all the others.
    Store { is_written_in_place: bool },
}

/// What a user's `pointer` declares that it can do.
#[derive(Clone, Copy)]
pub struct Abilities {
    pub get_mut: bool,
    pub take: bool,
    /// Whether `get` or `get_mut` goes through a `&mut` parameter.
    pub reads_store: bool,
}

/// Each takes a pointer first, as `&`, `&mut` or by value, unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointerOperation {
    /// From a value to a pointer.
    New,
    /// From a `&` to a `&` to the value.
    Read,
    /// From a `&` to another pointer to the same cell.
    Share,
    /// From a `&mut` to a `&mut` to the value, where nobody else holds the cell.
    Write,
    /// Takes a `&mut` and a value, and stores that in the pointer's place in its store.
    Put,
    /// From a pointer that nobody else holds to its value.
    Take,
    /// From a `&mut` to whether others hold the cell too. This and the rest are only for the
    /// built-in pointers.
    IsShared,
    /// Like `Write`, but nothing if somebody else holds the cell.
    WriteIfAlone,
    /// The same, after copying the cell if somebody does. It also takes the stack's limit, a
    /// function that copies the value, and one that drops a pointer.
    Unshare,
    /// From a pointer to its value, if nobody else holds the cell.
    IntoInner,
    /// Whether two `&` are to pointers to one cell. This and the rest are only for a pointer that
    /// [has cells](PointerKind::has_cells).
    IsSame,
    /// From a pointer that nobody else holds to its value and its empty cell.
    Open,
    /// The same for any pointer, given the stack's limit and a function that copies the value.
    OpenOrCopy,
    /// From a pointer to what there is of those two: perhaps its value, and perhaps its cell.
    Vacate,
    /// From such a cell and a value to a pointer.
    Refill,
}

impl PointerKind {
    const BUILT_IN: [PointerKind; 4] = [
        PointerKind::built_in("Term", Holders::Counted, true),
        PointerKind::built_in("Box", Holders::One, false),
        PointerKind::built_in("Rc", Holders::CountedOpenly, false),
        PointerKind::built_in("Arc", Holders::CountedOpenly, false),
    ];

    /// How a function is given an argument that it only reads.
    pub const REFERENCE: PointerKind = PointerKind::built_in("&", Holders::Lender, true);

    const fn built_in(name: &'static str, holders: Holders, drops_at_any_depth: bool) -> Self {
        PointerKind { origin: Origin::BuiltIn(name), holders, drops_at_any_depth }
    }

    /// The kind of the type with this name, if that is a pointer that needs no declaration.
    pub fn named(name: &str) -> Option<PointerKind> {
        PointerKind::BUILT_IN.into_iter().find(|kind| kind.name() == Some(name))
    }

    /// The same for a type whose argument is a slice.
    pub fn to_slice(name: &str) -> Option<PointerKind> {
        let kind = PointerKind::named(name).filter(|kind| !kind.is_cheap_to_share())?;
        Some(PointerKind { origin: Origin::ToSlice(kind.name()?), ..kind })
    }

    pub fn declared(id: StorageId, can: Abilities) -> PointerKind {
        let holders = match can {
            Abilities { reads_store: true, get_mut, .. } => {
                Holders::Store { is_written_in_place: get_mut }
            }
            Abilities { get_mut: true, .. } => Holders::One,
            Abilities { take: true, .. } => Holders::OneSealed,
            _ => Holders::Unknown,
        };
        PointerKind { origin: Origin::Declared(id), holders, drops_at_any_depth: false }
    }

    /// The name of its type, if the runtime exports that.
    pub fn name(self) -> Option<&'static str> {
        match self.origin {
            Origin::BuiltIn(name) | Origin::ToSlice(name) => Some(name),
            Origin::Declared(_) => None,
        }
    }

    /// A word that tells it from the other kinds that point to the same shape.
    pub fn label(self) -> String {
        match self.origin {
            Origin::BuiltIn(name) | Origin::ToSlice(name) => name.to_owned(),
            Origin::Declared(id) => format!("Pointer{}", id.index()),
        }
    }

    pub fn declaration(self) -> Option<StorageId> {
        if let Origin::Declared(id) = self.origin { Some(id) } else { None }
    }

    /// Whether the value is the pointer's to drop.
    pub fn owns(self) -> bool {
        self.holders != Holders::Lender
    }

    /// Whether other pointers may own the same cell, so that a copy is one more of them.
    pub fn is_shared(self) -> bool {
        match self.holders {
            Holders::Counted | Holders::CountedOpenly | Holders::Unknown => true,
            Holders::Store { is_written_in_place } => !is_written_in_place,
            Holders::One | Holders::OneSealed | Holders::Lender => false,
        }
    }

    /// Whether it is shared, and can tell when it is the only holder.
    pub fn is_counted(self) -> bool {
        matches!(self.holders, Holders::Counted | Holders::CountedOpenly)
    }

    /// Whether a copy of the pointer only counts, and nobody but the run changes who holds the
    /// cell.
    pub fn is_cheap_to_share(self) -> bool {
        self.holders == Holders::Counted
    }

    /// Whether a `&mut` to it can lead to a `&mut` to its value.
    pub fn is_writable(self) -> bool {
        self.holders == Holders::One || self.is_counted()
    }

    /// Whether its value can be had by giving it up, at least after a copy of a shared cell.
    pub fn can_be_opened(self) -> bool {
        self.is_counted() || self.owns() && !self.is_shared()
    }

    /// Whether its allocation can be emptied and filled again, with none of the user's code.
    pub fn has_cells(self) -> bool {
        self.owns() && matches!(self.origin, Origin::BuiltIn(_))
    }

    /// Whether a `&` to its value must end before any new node is made.
    pub fn is_in_store(self) -> bool {
        matches!(self.holders, Holders::Store { .. })
    }

    /// Whether its value is changed by taking it out and making a new pointer.
    pub fn is_reopened(self) -> bool {
        self.holders == Holders::OneSealed
    }

    /// Whether it is either of those two. Its node is then only read until something writes to it.
    pub fn is_distant(self) -> bool {
        self.is_in_store() || self.is_reopened()
    }

    /// Whether its own drop is safe however deep the term behind it is.
    pub fn drops_at_any_depth(self) -> bool {
        self.drops_at_any_depth
    }

    pub(super) fn recipe(self, operation: PointerOperation) -> Recipe {
        use PointerOperation::*;

        match (operation, self.origin) {
            (Share, _) => Recipe::Function("Clone::clone"),
            (_, Origin::Declared(id)) => Recipe::Declared(id),
            (Read, _) => Recipe::Borrow,

            (New, Origin::ToSlice("Box")) => Recipe::Function("slices::boxed"),
            (New, Origin::ToSlice("Rc")) => Recipe::Function("slices::in_rc"),
            (New, Origin::ToSlice(_)) => Recipe::Function("slices::in_arc"),
            (Take, Origin::ToSlice(_)) => Recipe::Function("slices::take"),
            (WriteIfAlone, Origin::ToSlice(_)) => Recipe::Associated("slices::Slice", "get_mut"),
            (Unshare, Origin::ToSlice(_)) => Recipe::Function("slices::unshare"),
            (IntoInner, Origin::ToSlice(_)) => Recipe::Associated("slices::Slice", "into_inner"),

            (New, Origin::BuiltIn(name)) => Recipe::Associated(name, "new"),
            (Write, _) if self.is_shared() => Recipe::Function("unshared"),
            (Write, _) => Recipe::BorrowMutably,
            (Take, _) => Recipe::MoveOut,
            (IsShared, _) => Recipe::Function("is_shared"),
            (WriteIfAlone, _) => Recipe::Associated("Pointer", "get_mut"),
            (Unshare, _) => Recipe::Function("unshare"),
            (IntoInner, _) => Recipe::Function("into_inner"),
            (IsSame, _) => Recipe::Function("is_same_cell"),
            (Open, _) => Recipe::Function("open"),
            (OpenOrCopy, _) => Recipe::Function("open_or_copy"),
            (Vacate, _) => Recipe::Function("vacate"),
            (Refill, _) => Recipe::Method("fill"),
            (Put, _) => unreachable!("no built-in pointer has a store"),
        }
    }
}
