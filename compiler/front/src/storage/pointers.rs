//! The kinds of pointer.

use super::Recipe;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PointerKind {
    /// As users write its type, and as the runtime exports it.
    name: &'static str,
    holders: Holders,
    drops_at_any_depth: bool,
}

/// Who may hold the cell that a pointer points to.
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
    /// Whether two `&` are to pointers to one cell.
    IsSame,
    /// From a `&mut` to whether others hold the cell too.
    IsShared,
    /// From a `&mut` to a `&mut` to the value, where nobody else holds the cell.
    Write,
    /// The same, or nothing if somebody does.
    WriteIfAlone,
    /// The same, after copying the cell if somebody does. It also takes the stack's limit, a
    /// function that copies the value, and one that drops a pointer.
    Unshare,
    /// From a pointer that is never shared to its value.
    Take,
    /// From a pointer to its value, if nobody else holds the cell.
    IntoInner,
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
    const ALL: [PointerKind; 4] = [
        PointerKind { name: "Term", holders: Holders::Counted, drops_at_any_depth: true },
        PointerKind { name: "Box", holders: Holders::One, drops_at_any_depth: false },
        PointerKind { name: "Rc", holders: Holders::CountedOpenly, drops_at_any_depth: false },
        PointerKind { name: "Arc", holders: Holders::CountedOpenly, drops_at_any_depth: false },
    ];

    /// How a function is given an argument that it only reads.
    pub const REFERENCE: PointerKind =
        PointerKind { name: "&", holders: Holders::Lender, drops_at_any_depth: true };

    /// The kind of the type with this name, if that is a pointer.
    pub fn named(name: &str) -> Option<PointerKind> {
        PointerKind::ALL.into_iter().find(|kind| kind.name == name)
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether the value is the pointer's to drop.
    pub fn owns(self) -> bool {
        self.holders != Holders::Lender
    }

    /// Whether other pointers may own the same cell.
    pub fn is_shared(self) -> bool {
        matches!(self.holders, Holders::Counted | Holders::CountedOpenly)
    }

    /// Whether a copy of the pointer only counts, and nobody but the run changes who holds the
    /// cell.
    pub fn is_cheap_to_share(self) -> bool {
        self.holders == Holders::Counted
    }

    /// Whether its own drop is safe however deep the term behind it is.
    pub fn drops_at_any_depth(self) -> bool {
        self.drops_at_any_depth
    }

    pub(super) fn recipe(self, operation: PointerOperation) -> Recipe {
        match operation {
            PointerOperation::New => Recipe::Associated(self.name, "new"),
            PointerOperation::Read => Recipe::Borrow,
            PointerOperation::Share => Recipe::Function("Clone::clone"),
            PointerOperation::IsSame => Recipe::Function("is_same_cell"),
            PointerOperation::IsShared => Recipe::Function("is_shared"),
            PointerOperation::Write if self.is_shared() => Recipe::Function("unshared"),
            PointerOperation::Write => Recipe::BorrowMutably,
            PointerOperation::WriteIfAlone => Recipe::Associated("Pointer", "get_mut"),
            PointerOperation::Unshare => Recipe::Function("unshare"),
            PointerOperation::Take => Recipe::MoveOut,
            PointerOperation::IntoInner => Recipe::Function("into_inner"),
            PointerOperation::Open => Recipe::Function("open"),
            PointerOperation::OpenOrCopy => Recipe::Function("open_or_copy"),
            PointerOperation::Vacate => Recipe::Function("vacate"),
            PointerOperation::Refill => Recipe::Method("fill"),
        }
    }
}
