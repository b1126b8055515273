//! Patterns, and the constructors in them and in new nodes.

use super::Printer;
use super::precedence::Precedence;
use crate::emit::names::generated;
use crate::form::{Binder, Expr};
use crate::ir::{ConstructorId, SortPath, Style};

impl Printer<'_> {
    pub(super) fn binder(&mut self, binder: &Binder) {
        match binder {
            Binder::Ignore => self.out.write("_"),
            Binder::Local(local) => self.local(*local),
            Binder::Mutable(local) => {
                self.out.write("mut");
                self.local(*local);
            }
            Binder::Name(name) => self.out.tokens(name),
            Binder::Node(id, fields) => self.node_binder(*id, fields),
            Binder::Variant(path, parts) => {
                self.runtime();
                self.out.write(path);
                self.out.write("(");
                self.separated(parts, ",", Self::binder);
                self.out.write(")");
            }
            Binder::Tagged(sort, local) => {
                self.tag(*sort);
                self.out.write("(");
                self.local(*local);
                self.out.write(")");
            }
            Binder::Tuple(parts) => self.tuple(parts, Self::binder),
            Binder::Slice(items) => {
                self.out.write("[");
                self.separated(items, ",", Self::binder);
                self.out.write("]");
            }
            Binder::Rest(local) => {
                self.local(*local);
                self.out.write("@ ..");
            }
            Binder::Or(alternatives) => self.separated(alternatives, "|", Self::binder),
            Binder::Number(number) => self.out.number(*number),
            Binder::Literal(literal) => self.out.tokens(&literal.tokens),
            Binder::Rust(rust) => self.out.tokens(&rust.pattern),
        }
    }

    /// Prints the constructor's path, and gives the style in which its fields follow.
    ///
    /// Braces serve for every constructor. The other styles do not, behind an alias or if the type
    /// is `#[non_exhaustive]`, so they are kept for the enums that are written in the block.
    fn constructor(&mut self, id: ConstructorId) -> Style {
        let program = self.names.program;
        let constructor = &program.constructors[id];
        let sort = &program.sorts[program.generic_of(constructor.sort)];
        self.sort_path(constructor.sort);
        if sort.is_struct {
            return Style::Named;
        }
        self.out.write("::");
        self.out.trees(&[generated(&constructor.name).into()]);
        match sort.rust.path {
            SortPath::Written | SortPath::Attempt(_) => constructor.style,
            SortPath::Used(_) | SortPath::Exported | SortPath::Root(_) => Style::Named,
        }
    }

    fn field_name(&mut self, id: ConstructorId, index: usize) {
        match &self.names.program.constructors[id].fields[index].name {
            Some(name) => self.out.trees(&[generated(name).into()]),
            None => self.out.field_index(index),
        }
        self.out.write(":");
    }

    fn node_binder(&mut self, id: ConstructorId, fields: &[(usize, Binder)]) {
        if self.is_its_field(id) {
            return self.binder(fields.first().map_or(&Binder::Ignore, |(_, binder)| binder));
        }
        match self.constructor(id) {
            Style::Unit => {}
            Style::Tuple if fields.is_empty() => self.out.write("(..)"),
            Style::Tuple => {
                self.out.write("(");
                for index in 0..self.names.program.constructors[id].fields.len() {
                    let bound = fields.iter().find(|(own, _)| *own == index);
                    self.binder(bound.map_or(&Binder::Ignore, |(_, binder)| binder));
                    self.out.write(",");
                }
                self.out.write(")");
            }
            Style::Named => {
                self.out.write("{");
                for (index, binder) in fields {
                    self.field_name(id, *index);
                    self.binder(binder);
                    self.out.write(",");
                }
                self.out.write(".. }");
            }
        }
    }

    fn is_its_field(&self, id: ConstructorId) -> bool {
        self.names.program.is_root(self.names.program.constructors[id].sort)
    }

    pub(super) fn node(&mut self, id: ConstructorId, fields: &[Expr]) {
        if self.is_its_field(id) {
            return self.operand(&fields[0], Precedence::Tight);
        }
        // In parentheses, a wrong value of the user's would have rustc mark the whole block as
        // well.
        let is_users = |field: &Expr| matches!(field, Expr::Local(local) if local.span.is_some());
        match self.constructor(id) {
            Style::Unit => {}
            Style::Tuple if !fields.iter().any(is_users) => self.arguments(fields),
            Style::Tuple | Style::Named => {
                self.out.write("{");
                for (index, value) in fields.iter().enumerate() {
                    self.field_name(id, index);
                    self.expression(value);
                    self.out.write(",");
                }
                self.out.write("}");
            }
        }
    }
}
