//! The moves, calls and allocations that make a prepared right-hand side.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::Generator;
use super::names::{self, located, pointer};
use super::rust_code::Surroundings;
use crate::ir::{Call, CodeId, ConstructorId, Conversion, Item, ListKind, Shape, VariableId};

pub enum Build {
    /// A variable taken out of the matched term, of this shape, which fits the other one.
    Moved(VariableId, Span, Option<(Shape, Shape)>),
    /// A local that holds the value.
    Ready(Ident),
    /// A local that owns a value of this shape, which a plain drop could go deep into.
    Deep(Ident, Shape),
    /// A call, with its arguments as the callee takes them.
    Call(Box<Call>, Vec<Build>),
    /// A placeholder for the result of a tail call, whose arguments are left in `__next`.
    Hole(ConstructorId, Vec<Build>),
    /// A reference to a value of this shape, which is dropped after the call.
    Lent(Shape, Box<Build>),
    /// A value of the first shape, wanted in the second.
    Converted(Shape, Shape, Box<Build>),
    Node(ConstructorId, Span, Vec<Build>),
    /// An allocation of this shape, which may reuse a cell.
    Pointer(Shape, Box<Build>),
    Option(Option<Box<Build>>),
    Tuple(Vec<Build>),
    List(ListKind, Vec<Item<Build>>),
    /// A value that is built once these steps have been made.
    After(Box<LateSteps>, Box<Build>),
    /// The `Held` local of one of those steps.
    Earlier(Ident),
    /// Rust code that is one of those steps.
    Code(Box<Computed>),
}

/// A piece of Rust code in a term.
pub struct Computed {
    pub id: CodeId,
    /// The local that its value is put in.
    pub local: Ident,
    /// For a splice, that of each item.
    pub conversion: Conversion,
    pub shape: Shape,
}

/// The calls and Rust code that a function runs in order, once it has taken its arguments apart.
pub struct LateSteps {
    /// The variables that the code reads, moved or copied out of the arguments.
    pub captured: Vec<(VariableId, Build)>,
    /// Each step, with the local and the shape of its value.
    pub steps: Vec<(Ident, Shape, Build)>,
}

/// Where allocations get their cells.
pub trait Cells {
    /// Whether this local is in a `Held`, and must be released before it is used.
    fn is_held(&self, _: &Ident) -> bool {
        false
    }

    /// Whether the results of calls must be held too.
    fn holds_results(&self) -> bool {
        false
    }

    /// A `Vacancy` for a pointer of this shape.
    fn take(&mut self, shape: &Shape) -> Option<Ident>;
}

pub struct NoCells;

impl Cells for NoCells {
    fn take(&mut self, _: &Shape) -> Option<Ident> {
        None
    }
}

/// The local that a moved variable is taken into.
pub fn owned(variable: VariableId) -> Ident {
    format_ident!("__owned{}", variable.index())
}

impl Build {
    pub fn children(&self) -> Vec<&Build> {
        match self {
            Build::Moved(..)
            | Build::Ready(_)
            | Build::Deep(..)
            | Build::Earlier(_)
            | Build::Code(_)
            | Build::Option(None) => Vec::new(),
            Build::After(late, value) => {
                let captured = late.captured.iter().map(|(_, build)| build);
                captured.chain(late.steps.iter().map(|(.., step)| step)).chain([&**value]).collect()
            }
            Build::Pointer(_, inner)
            | Build::Option(Some(inner))
            | Build::Lent(_, inner)
            | Build::Converted(_, _, inner) => vec![inner],
            Build::Node(_, _, items)
            | Build::Tuple(items)
            | Build::Call(_, items)
            | Build::Hole(_, items) => items.iter().collect(),
            Build::List(_, items) => items.iter().map(Item::inner).collect(),
        }
    }

    pub fn any(&self, test: &impl Fn(&Build) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.any(test))
    }
}

impl Generator<'_> {
    /// Pushes statements that make the value, and returns it as an expression.
    pub(super) fn build(
        &mut self,
        build: &Build,
        cells: &mut dyn Cells,
        around: &Surroundings<'_>,
        out: &mut TokenStream,
    ) -> TokenStream {
        let build = self.make_late_steps(build, cells, around, out);
        let parts: Vec<TokenStream> = build
            .children()
            .into_iter()
            .map(|child| self.build(child, cells, around, out))
            .collect();
        let value = match build {
            Build::Deep(name, _) if cells.is_held(name) => return quote!(#name.release()),
            Build::Ready(name) | Build::Deep(name, _) => return quote!(#name),
            Build::Earlier(name) => return quote!(#name.release()),
            Build::Code(code) => {
                out.extend(self.compute(code, around));
                return code.local.to_token_stream();
            }
            Build::After(..) => unreachable!("the steps have been made"),
            Build::Moved(variable, span, conversion) => {
                let name = located(&owned(*variable), *span);
                let value = conversion
                    .as_ref()
                    .map_or_else(|| quote!(#name), |(from, to)| self.convert(&name, from, to));
                return match (cells.is_held(&name), conversion) {
                    (false, _) => value,
                    (true, None) => quote!(#name.release()),
                    (true, Some(_)) => quote!({ let #name = #name.release(); #value }),
                };
            }
            Build::Node(id, span, _) => self.node(*id, *span, parts),
            Build::Call(call, _) => self.call(call, &parts, around),
            Build::Hole(empty, _) => {
                out.extend(quote!(let __next = (#(#parts,)*);));
                self.names.constructor::<Ident>(*empty, [], quote!())
            }
            Build::Lent(shape, _) if self.is_deep(shape) => {
                let held = self.held(shape, &parts[0]);
                return quote!(&*#held);
            }
            Build::Lent(..) => return quote!(&#(#parts)*),
            Build::Converted(from, to, _) => {
                let value = self.bind("built", parts[0].clone(), out);
                self.convert(&value, from, to)
            }
            Build::Pointer(shape, _) => match (cells.take(shape), shape) {
                (Some(cell), _) => quote!(#cell.fill(#(#parts)*)),
                (None, Shape::Pointer(kind, _)) => {
                    let pointer = pointer(*kind);
                    quote!(#pointer::new(#(#parts)*))
                }
                (None, _) => unreachable!("a pointer has the shape of one"),
            },
            Build::Option(None) => quote!(__strew::None),
            Build::Option(Some(_)) => quote!(__strew::Some(#(#parts)*)),
            Build::Tuple(_) => return quote!((#(#parts,)*)),
            Build::List(kind, items) if kind.is_array() && items.iter().any(Item::is_many) => {
                let list = list(items, &parts);
                quote!(__strew::into_array(#list))
            }
            Build::List(kind, _) if kind.is_array() => return quote!([#(#parts),*]),
            Build::List(_, items) => list(items, &parts),
        };
        // One statement a node keeps a deep right-hand side from being a deep expression.
        let shape = match build {
            Build::Node(id, ..) => Shape::Sort(self.program.constructors[*id].sort),
            Build::Call(call, _) => self.program.functions[call.function].output.clone(),
            _ => return value,
        };
        if cells.holds_results() && self.is_deep(&shape) {
            let held = self.held(&shape, &value);
            let name = self.bind("built", held, out);
            return quote!(#name.release());
        }
        self.bind("built", value, out).into_token_stream()
    }

    /// Pushes the statements for the steps that `build` comes after, if any, and gives the rest.
    pub(super) fn make_late_steps<'b>(
        &mut self,
        build: &'b Build,
        cells: &mut dyn Cells,
        around: &Surroundings<'_>,
        out: &mut TokenStream,
    ) -> &'b Build {
        let Build::After(late, rest) = build else { return build };
        for (variable, value) in &late.captured {
            let value = self.build(value, cells, around, out);
            let shape = self.program.shape_of(*variable);
            let held = self.held(shape, &value);
            let owner = self.bind("captured", held, out);
            let name = names::variable(*variable);
            out.extend(match shape {
                Shape::List(ListKind::SEGMENT, _) => quote!(let #name = &#owner[..];),
                _ => quote!(let #name = &*#owner;),
            });
        }
        for (name, shape, step) in &late.steps {
            let value = self.build(step, cells, around, out);
            let held = self.held(shape, &value);
            out.extend(quote!(let #name = #held;));
        }
        rest
    }

    fn node(&mut self, id: ConstructorId, span: Span, parts: Vec<TokenStream>) -> TokenStream {
        let constructor = &self.program.constructors[id];
        if !constructor.has_other_fields() {
            return self.names.constructor(id, parts.into_iter().enumerate(), quote!());
        }
        let name = &constructor.name;
        self.refuse(span, format!(
            "the mirror of `{name}` leaves fields out, so it can be built only in the place where the pattern has it; \
             name those fields as `#[strew(meta)]` to build it anywhere"
        ));
        quote!(__strew::mismatch())
    }

    pub(super) fn convert(&mut self, value: &Ident, from: &Shape, to: &Shape) -> TokenStream {
        let parts: Vec<Ident> = from.parts().iter().map(|_| self.fresh("part")).collect();
        match (from, to) {
            _ if from.has_layout_of(to) => quote!(#value),
            (Shape::Pointer(kind, _), _) if kind.is_shared() => {
                let copy = self.copy(&parts[0], from, to, Span::call_site());
                quote!({ let #(#parts)* = &#value; #copy })
            }
            (Shape::Pointer(_, inner), _) => {
                let inner = self.convert(&parts[0], inner, to);
                quote!({ let #(#parts)* = *#value; #inner })
            }
            (_, Shape::Pointer(kind, inner)) => {
                let (pointer, inner) = (pointer(*kind), self.convert(value, from, inner));
                quote!(#pointer::new(#inner))
            }
            _ => {
                let inner: Vec<TokenStream> = (0..parts.len())
                    .map(|index| {
                        self.convert(&parts[index], &from.parts()[index], &to.parts()[index])
                    })
                    .collect();
                match from {
                    Shape::Tuple(_) => quote!({ let (#(#parts,)*) = #value; (#(#inner,)*) }),
                    Shape::List(kind, _) if kind.is_growable() => {
                        quote!(__strew::IntoIterator::into_iter(#value).map(|#(#parts)*| #(#inner)*).collect::<__strew::Vec<_>>())
                    }
                    _ => quote!(#value.map(|#(#parts)*| #(#inner)*)),
                }
            }
        }
    }
}

/// A `Vec` of the parts. One that starts with a splice goes on in that splice's buffer.
fn list(items: &[Item<Build>], parts: &[TokenStream]) -> TokenStream {
    if !items.iter().any(Item::is_many) {
        return quote!(__strew::Vec::from([#(#parts),*]));
    }
    let skipped = usize::from(items[0].is_many());
    let first = if skipped == 1 { parts[0].clone() } else { quote!(__strew::Vec::new()) };
    let steps = items.iter().zip(parts).skip(skipped).map(|(item, part)| match item {
        Item::One(_) => quote!(__strew::Vec::push(&mut __list, #part);),
        Item::Many(_) => quote!(__strew::Vec::append(&mut __list, &mut { #part });),
    });
    quote!({ let mut __list = #first; #(#steps)* __list })
}
