//! Sorts, constructors, and the shapes of their fields.

use proc_macro2::{Ident, Span};
use strew_base::collect::CollectVec;
use strew_base::sorted::Set;

use super::{ConstructorId, Program, RustSort, SortId, Style};
use crate::storage::{ListKind, PointerKind};
use crate::syntax::{Axioms, OtherFields};

#[derive(Clone)]
pub struct Sort {
    pub name: Ident,
    /// Tells this sort from every other, in every crate.
    pub key: String,
    pub is_struct: bool,
    pub constructors: Vec<ConstructorId>,
    /// A mirror's variants that are left out. They are constants.
    pub has_other_variants: bool,
    /// Whether it is copied by its own `Clone`, and compared by its own `PartialEq`.
    pub is_cloned: bool,
    pub is_compared: bool,
    /// Set if it is one use of a generic sort, as `Spanned<Expr>` is.
    pub instance: Option<Instance>,
    pub rust: RustSort,
}

/// A generic sort, with some of its type parameters filled in. It has constructors of its own.
#[derive(Clone, PartialEq, Eq)]
pub struct Instance {
    pub generic: SortId,
    /// By the parameter's name. The others stay generic.
    pub arguments: Vec<(String, Shape)>,
}

#[derive(Clone)]
pub struct Constructor {
    pub name: Ident,
    pub sort: SortId,
    pub style: Style,
    pub fields: Vec<Field>,
    /// A mirror's fields that are left out. They survive only in a node that stays in place.
    pub other_fields: Option<OtherFields>,
    /// As its sort is.
    pub is_compared: bool,
    pub axioms: Option<Axioms>,
}

#[derive(Clone)]
pub struct Field {
    pub name: Option<Ident>,
    pub span: Span,
    pub shape: Shape,
    pub is_meta: bool,
    /// Whether code in any module can name it.
    pub is_public: bool,
    /// A generic sort in it that holds other sorts, but has no [`Instance`] for them.
    pub unentered: Option<String>,
}

/// How a value is laid out, down to sorts and leaves.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Sort(SortId),
    Leaf(Leaf),
    Pointer(PointerKind, Box<Shape>),
    List(ListKind, Box<Shape>),
    Option(Box<Shape>),
    Tuple(Vec<Shape>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Leaf {
    pub kind: LeafKind,
    /// The type as written, less its module path. Empty where only rustc knows it.
    pub name: String,
    /// A pointer to something unsized, such as `Rc<str>`. Rust code sees what it points to.
    pub is_boxed: bool,
    pub written: Spelling,
}

/// A type's full text. It plays no part in comparisons, since one type has many spellings.
#[derive(Clone, Debug, Default)]
pub struct Spelling(pub String);

impl PartialEq for Spelling {
    fn eq(&self, _: &Spelling) -> bool {
        true
    }
}

impl Eq for Spelling {}

impl std::hash::Hash for Spelling {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LeafKind {
    Integer,
    Float,
    Bool,
    Char,
    Text,
    /// Any other type. It might be an alias of anything.
    Other,
    /// Any other type, which the user has declared to be a leaf.
    Declared,
    /// An unknown container that mentions a sort. A traversal must not pass it by.
    HidesSort,
}

impl LeafKind {
    /// The kind of the type with this [`name`](Leaf::name).
    pub fn of(name: &str) -> LeafKind {
        match name {
            "i8" | "i16" | "i32" | "i64" | "i128" | "isize" => LeafKind::Integer,
            "u8" | "u16" | "u32" | "u64" | "u128" | "usize" => LeafKind::Integer,
            "f32" | "f64" => LeafKind::Float,
            "bool" => LeafKind::Bool,
            "char" => LeafKind::Char,
            "String" | "&str" | "Box<str>" | "Rc<str>" | "Arc<str>" | "Cow<,str>" => LeafKind::Text,
            _ => LeafKind::Other,
        }
    }

    pub fn is_scalar(self) -> bool {
        matches!(self, LeafKind::Integer | LeafKind::Float | LeafKind::Bool | LeafKind::Char)
    }
}

impl Leaf {
    pub fn unknown() -> Leaf {
        Leaf {
            kind: LeafKind::Declared,
            name: String::new(),
            is_boxed: false,
            written: Spelling::default(),
        }
    }

    pub fn is_scalar(&self) -> bool {
        self.kind.is_scalar()
    }

    /// Whether nothing is known of the type but its name.
    pub fn is_opaque(&self) -> bool {
        !self.is_scalar() && self.kind != LeafKind::Text
    }
}

impl Shape {
    /// The shape behind the outer pointers.
    pub fn core(&self) -> &Shape {
        match self {
            Shape::Pointer(_, inner) => inner.core(),
            other => other,
        }
    }

    /// The kinds of those pointers, outermost first.
    pub fn pointers(&self) -> Vec<PointerKind> {
        let mut kinds: Vec<PointerKind> = Vec::new();
        let mut shape = self;
        while let Shape::Pointer(kind, inner) = shape {
            kinds.push(*kind);
            shape = inner;
        }
        kinds
    }

    pub fn parts(&self) -> &[Shape] {
        match self {
            Shape::Sort(_) | Shape::Leaf(_) => &[],
            Shape::Pointer(_, inner) | Shape::List(_, inner) | Shape::Option(inner) => {
                std::slice::from_ref(inner)
            }
            Shape::Tuple(items) => items,
        }
    }

    /// Whether `test` holds of this shape or any part of it.
    pub fn any(&self, test: &dyn Fn(&Shape) -> bool) -> bool {
        if test(self) {
            return true;
        }
        for part in self.parts() {
            if part.any(test) {
                return true;
            }
        }
        false
    }

    pub fn any_leaf(&self, test: &dyn Fn(&Leaf) -> bool) -> bool {
        self.any(&|part| matches!(part, Shape::Leaf(leaf) if test(leaf)))
    }

    /// The shape of a run of items of this shape, in the middle of a list.
    pub fn segment(&self) -> Shape {
        Shape::List(ListKind::SEGMENT, Box::new(self.clone()))
    }

    /// If one of them is a segment, and the other a list of just such items, that segment.
    pub fn segment_for_both<'s>(&'s self, other: &'s Shape) -> Option<&'s Shape> {
        let (Shape::List(kind, item), Shape::List(other_kind, other_item)) = (self, other) else {
            return None;
        };
        let are_alike =
            kind.is_growable() && other_kind.is_growable() && item.has_layout_of(other_item);
        let mut segments = [(kind, self), (other_kind, other)].into_iter();
        segments.find(|(kind, _)| are_alike && kind.is_segment()).map(|(_, segment)| segment)
    }

    /// Whether it is `Box<[T]>` or its like. Rust code gives those whole.
    pub fn is_pointer_to_slice(&self) -> bool {
        matches!((self, self.parts()), (Shape::Pointer(..), [Shape::List(kind, _)]) if kind.is_unsized())
    }

    pub fn holds_sort(&self) -> bool {
        self.any(&|shape| matches!(shape, Shape::Sort(_)))
    }

    pub fn sorts(&self) -> Vec<SortId> {
        if let Shape::Sort(sort) = self {
            return vec![*sort];
        }
        let mut sorts: Vec<SortId> = Vec::new();
        for part in self.parts() {
            sorts.append(&mut part.sorts());
        }
        sorts
    }

    pub fn as_sort(&self) -> Option<SortId> {
        match self.core() {
            Shape::Sort(sort) => Some(*sort),
            _ => None,
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Shape::Leaf(leaf) if leaf.is_scalar())
    }

    /// Whether both hold the same values, pointers aside. Opaque leaves are left to rustc.
    pub fn fits(&self, other: &Shape) -> bool {
        match (self.core(), other.core()) {
            (Shape::Sort(a), Shape::Sort(b)) => a == b,
            (Shape::Leaf(a), Shape::Leaf(b)) => a.is_opaque() || b.is_opaque() || a.name == b.name,
            (Shape::Leaf(leaf), _) | (_, Shape::Leaf(leaf)) => leaf.name.is_empty(),
            (Shape::Option(a), Shape::Option(b)) => a.fits(b),
            (Shape::List(a_kind, a), Shape::List(b_kind, b)) if a_kind.is_indexed() => {
                (a_kind == b_kind || a_kind.is_growable() && b_kind.is_growable()) && a.fits(b)
            }
            (a @ Shape::List(..), b) => a == b,
            (Shape::Tuple(a), Shape::Tuple(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.fits(b))
            }
            _ => false,
        }
    }

    /// Whether an owned value of one is a value of the other as it stands.
    pub fn has_layout_of(&self, other: &Shape) -> bool {
        let same_outside = match (self, other) {
            (Shape::Pointer(a, _), Shape::Pointer(b, _)) => a == b,
            (Shape::Pointer(..), _) | (_, Shape::Pointer(..)) => false,
            (Shape::List(a, _), Shape::List(b, _)) => {
                a == b || a.is_owned_as_vec() && b.is_owned_as_vec()
            }
            _ => true,
        };
        same_outside && self.parts().iter().zip(other.parts()).all(|(a, b)| a.has_layout_of(b))
    }
}

impl Constructor {
    pub fn has_other_fields(&self) -> bool {
        self.other_fields.is_some()
    }

    /// Whether two nodes are compared by the type's own `PartialEq`, and not field by field.
    pub fn has_own_equality(&self) -> bool {
        self.is_compared || self.other_fields == Some(OtherFields::Compare)
    }

    /// Whether all its fields are known, and are scalars.
    pub fn is_trivial(&self) -> bool {
        !self.has_other_fields() && self.fields.iter().all(|field| field.shape.is_scalar())
    }

    /// The fields that patterns and right-hand sides show, with their places.
    pub fn visible_fields(&self) -> impl Iterator<Item = (usize, &Field)> {
        self.fields.iter().enumerate().filter(|(_, field)| !field.is_meta)
    }

    pub fn visible_indices(&self) -> Vec<usize> {
        let mut indices: Vec<usize> = Vec::new();
        for (index, _) in self.visible_fields() {
            indices.push(index);
        }
        indices
    }

    /// The shape of each field, meta included.
    pub fn field_shapes(&self) -> Vec<Shape> {
        let mut shapes: Vec<Shape> = Vec::new();
        for field in &self.fields {
            shapes.push(field.shape.clone());
        }
        shapes
    }

    /// The field's place among those that show.
    pub fn visible_place(&self, field: usize) -> usize {
        self.fields[..field].iter().filter(|field| !field.is_meta).count()
    }

    /// The one field that shows, if there is just one.
    pub fn only_field(&self) -> Option<(usize, &Field)> {
        let mut visible = self.visible_fields();
        visible.next().filter(|_| visible.next().is_none())
    }
}

impl Program {
    pub fn constructors_of(
        &self,
        sort: SortId,
    ) -> impl Iterator<Item = (ConstructorId, &Constructor)> {
        self.sorts[sort].constructors.iter().map(|&id| (id, &self.constructors[id]))
    }

    /// The sort's constructors, and then `None` if a mirror leaves some out.
    pub fn heads_of(&self, sort: SortId) -> impl Iterator<Item = Option<ConstructorId>> {
        let mut heads: Vec<Option<ConstructorId>> = Vec::new();
        for &id in &self.sorts[sort].constructors {
            heads.push(Some(id));
        }
        if self.sorts[sort].has_other_variants {
            heads.push(None);
        }
        heads.into_iter()
    }

    /// The generic sort that this is an instance of, or else the sort itself.
    pub fn generic_of(&self, sort: SortId) -> SortId {
        self.sorts[sort].instance.as_ref().map_or(sort, |instance| instance.generic)
    }

    /// The sorts whose names it takes to spell the types of these.
    pub fn spelling_sorts(&self, sorts: impl IntoIterator<Item = SortId>) -> Vec<SortId> {
        let mut found: Vec<SortId> = Vec::new();
        for sort in sorts {
            found.push(self.generic_of(sort));
            let Some(instance) = &self.sorts[sort].instance else { continue };
            for (_, shape) in &instance.arguments {
                found.extend(self.spelling_sorts(shape.sorts()));
            }
        }
        found
    }

    pub fn fields_of(&self, sort: SortId) -> impl Iterator<Item = &Field> {
        self.constructors_of(sort).flat_map(|(_, constructor)| &constructor.fields)
    }

    /// How many of the sort's fields hold terms of the sort `held`.
    pub fn fields_holding(&self, sort: SortId, held: SortId) -> usize {
        let mut count = 0;
        for field in self.fields_of(sort) {
            count += usize::from(field.shape.any(&|part| *part == Shape::Sort(held)));
        }
        count
    }

    /// The sorts of all subterms of terms of the given sorts.
    pub fn reachable_sorts(&self, roots: impl IntoIterator<Item = SortId>) -> Set<SortId> {
        let mut reached: Set<SortId> = Set::new();
        let mut pending: Vec<SortId> = roots.into_iter().collect_vec();
        while let Some(sort) = pending.pop() {
            if reached.insert(sort) {
                for field in self.fields_of(sort) {
                    pending.append(&mut field.shape.sorts());
                }
            }
        }
        reached
    }

    /// For a struct such as `{ kind, span }`: its constructor, and the place and sort of `kind`.
    pub fn wrapped_sort(&self, sort: SortId) -> Option<(ConstructorId, usize, SortId)> {
        if !self.sorts[sort].is_struct {
            return None;
        }
        let (id, constructor) = self.constructors_of(sort).next()?;
        let (index, field) = constructor.only_field()?;
        Some((id, index, field.shape.as_sort()?))
    }

    /// For a struct such as `{ kind, span }`, the sort of `kind`.
    pub fn inside_wrapper(&self, sort: SortId) -> Option<SortId> {
        let (_, _, inner) = self.wrapped_sort(sort)?;
        Some(inner)
    }

    /// The shape as users think of it, without pointers.
    pub fn describe(&self, shape: &Shape) -> String {
        match shape {
            Shape::Sort(sort) if self.is_root(*sort) => {
                self.fields_of(*sort).map(|field| self.describe(&field.shape)).collect()
            }
            Shape::Sort(sort) => {
                let Sort { name, instance, .. } = &self.sorts[*sort];
                let Some(instance) = instance else { return name.to_string() };
                let arguments: Vec<String> =
                    instance.arguments.iter().map(|(_, shape)| self.describe(shape)).collect_vec();
                format!("{name}<{}>", arguments.join(", "))
            }
            Shape::Leaf(leaf) if leaf.name.is_empty() => "_".to_owned(),
            Shape::Leaf(leaf) => leaf.name.clone(),
            Shape::Pointer(_, inner) => self.describe(inner),
            Shape::List(kind, item) => match (kind.name(), kind.length()) {
                (Some(name), _) => format!("{name}<{}>", self.describe(item)),
                (None, Some(length)) => format!("[{}; {length}]", self.describe(item)),
                (None, None) => format!("[{}]", self.describe(item)),
            },
            Shape::Option(inner) => format!("Option<{}>", self.describe(inner)),
            Shape::Tuple(items) => {
                let items: Vec<String> = items.iter().map(|item| self.describe(item)).collect_vec();
                format!("({})", items.join(", "))
            }
        }
    }
}
