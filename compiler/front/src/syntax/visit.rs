//! One walk over Rust code, for every stage.
//!
//! Each implementation of syn's `VisitMut` costs users' builds some four hundred functions. Those
//! of [`Visitor`] share this one.

use syn::visit_mut::{self, VisitMut};

pub enum Part<'p> {
    /// The body of a type's definition. A walk may start there, but never meets one.
    Data(&'p mut syn::Data),
    Expression(&'p mut syn::Expr),
    Item(&'p mut syn::Item),
    Lifetime(&'p mut syn::Lifetime),
    Pattern(&'p mut syn::Pat),
    Statement(&'p mut syn::Stmt),
    Type(&'p mut syn::Type),
}

pub trait Visitor {
    /// To go on into the part, this calls [`visit_within`].
    fn visit(&mut self, part: Part<'_>);
}

/// Shows the visitor the outermost parts inside this one, in the order in which they are written.
pub fn visit_within(part: Part<'_>, visitor: &mut dyn Visitor) {
    let walk = &mut Walk(visitor);
    match part {
        Part::Data(data) => visit_mut::visit_data_mut(walk, data),
        Part::Expression(expression) => visit_mut::visit_expr_mut(walk, expression),
        Part::Item(item) => visit_mut::visit_item_mut(walk, item),
        Part::Lifetime(_) => {}
        Part::Pattern(pattern) => visit_mut::visit_pat_mut(walk, pattern),
        Part::Statement(statement) => visit_mut::visit_stmt_mut(walk, statement),
        Part::Type(ty) => visit_mut::visit_type_mut(walk, ty),
    }
}

struct Walk<'w>(&'w mut dyn Visitor);

impl VisitMut for Walk<'_> {
    fn visit_expr_mut(&mut self, expression: &mut syn::Expr) {
        self.0.visit(Part::Expression(expression));
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        self.0.visit(Part::Item(item));
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        self.0.visit(Part::Lifetime(lifetime));
    }

    fn visit_pat_mut(&mut self, pattern: &mut syn::Pat) {
        self.0.visit(Part::Pattern(pattern));
    }

    fn visit_stmt_mut(&mut self, statement: &mut syn::Stmt) {
        self.0.visit(Part::Statement(statement));
    }

    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        self.0.visit(Part::Type(ty));
    }
}
