//! Types.

use quote::ToTokens;
use strew_base::collect::CollectVec;
use strew_front::syntax::visit::{Part, Visitor, visit_within};

use super::Printer;
use crate::emit::names::Arguments;
use crate::form::{Reference, Type};
use crate::ir::{DefinitionId, DefinitionKind, SortId, SortPath};

impl Printer<'_> {
    pub fn ty(&mut self, ty: &Type) {
        let names = self.names;
        match ty {
            Type::Shape(shape) => self.out.tokens(&names.shape_type(shape)),
            Type::Inferred(sort) => self.inferred(*sort),
            Type::InClosure(sort) => self.out.tokens(&names.host_type(*sort)),
            Type::Entry(definition, sort) => self.entry_type(*definition, *sort),
            Type::Parameter(id) => self.out.tokens(&names.program.types[*id].ty),
            Type::Context(id) => self.out.tokens(&names.context_type(*id)),
            Type::Referent(id) => self.out.tokens(&names.referent_type(*id)),
            Type::Written(written) => {
                let mut ty: syn::Type = names.outside(written);
                BorrowsTerm.visit(Part::Type(&mut ty));
                self.out.tokens(&ty);
            }
            Type::Error(block) => self.out.tokens(&names.error(*block)),
            Type::Runtime(path, arguments) => {
                self.runtime();
                self.out.write(path);
                self.type_arguments("<", arguments);
            }
            Type::Word(word) => self.out.write(word),
            Type::Reference(kind, inner) => {
                self.out.write(match kind {
                    Reference::Shared => "&",
                    Reference::Mutable => "&mut",
                    Reference::ToTerm => "&'__term",
                });
                self.ty(inner);
            }
            Type::Tuple(parts) => self.tuple(parts, Self::ty),
            Type::Slice(item) => {
                self.out.write("[");
                self.ty(item);
                self.out.write("]");
            }
            Type::Object(bound) => {
                self.out.write("dyn");
                self.ty(bound);
            }
            Type::Callback(callable, parameters) => {
                self.out.write("dyn __strew::");
                self.out.write(callable);
                self.tuple(parameters, Self::ty);
                self.out.write("-> __strew::Step");
            }
            Type::Iterator(item) => {
                self.out.write("impl");
                self.runtime();
                self.out.write("Iterator<Item =");
                self.ty(item);
                self.out.write(">");
            }
        }
    }

    /// Prints nothing if there are none.
    pub(super) fn type_arguments(&mut self, opening: &str, arguments: &[Type]) {
        if !arguments.is_empty() {
            self.out.write(opening);
            self.separated(arguments, ",", Self::ty);
            self.out.write(">");
        }
    }

    pub(super) fn sort_path(&mut self, sort: SortId) {
        let names = self.names;
        let path =
            self.paths[sort].get_or_insert_with(|| names.sort_path(sort).into_iter().collect_vec());
        self.out.trees(path);
    }

    pub(super) fn inferred(&mut self, sort: SortId) {
        self.out.tokens(&self.names.inferred_type(sort));
    }

    /// `strategy!` may give its sort's generic arguments, which mean something only there.
    fn entry_type(&mut self, id: DefinitionId, sort: SortId) {
        let definition = &self.names.program.definitions[id];
        if let (DefinitionKind::Expression, SortPath::Root(written)) =
            (&definition.kind, &self.names.program.sorts[sort].rust.path)
        {
            return self.out.tokens(&self.names.root_type(written, Arguments::AsWritten));
        }
        let (DefinitionKind::Expression, Some(syn::Type::Path(written))) =
            (&definition.kind, &definition.rust.ty)
        else {
            return self.out.tokens(&self.names.sort_type(sort));
        };
        let arguments = &written.path.segments[0].arguments;
        if arguments.is_none() {
            return self.inferred(sort);
        }
        self.sort_path(sort);
        self.out.tokens(&arguments.to_token_stream());
    }
}

/// Ties elided lifetimes to the term.
struct BorrowsTerm;

impl Visitor for BorrowsTerm {
    fn visit(&mut self, mut part: Part<'_>) {
        match &mut part {
            Part::Type(syn::Type::Reference(reference)) => {
                reference.lifetime.get_or_insert_with(term_lifetime);
            }
            Part::Lifetime(lifetime) if lifetime.ident == "_" => **lifetime = term_lifetime(),
            _ => {}
        }
        visit_within(part, self);
    }
}

fn term_lifetime() -> syn::Lifetime {
    syn::Lifetime::new("'__term", proc_macro2::Span::call_site())
}
