//! Small pieces of the IR, for writing the encoding's rules.

use proc_macro2::{Ident, Span};

use super::encoder::Encoder;
use crate::collect::CollectVec;
use crate::ir::{
    Arm, Call, Constructor, ConstructorId, Duty, Encoded, Field, Footprint, Function, FunctionId,
    Origin, Pattern, RustSort, Shape, Sort, SortId, SortPath, Style, Template, Value, Variable,
    VariableKind,
};
use crate::plan::{Edge, NodeId, SlotType};

/// A variable, as a pattern and as a term.
#[derive(Clone)]
pub struct Named {
    pub pattern: Pattern,
    pub term: Template,
    pub shape: Shape,
}

/// The sort of attempts at one shape.
#[derive(Clone)]
pub struct Attempts {
    pub shape: Shape,
    ok: ConstructorId,
    bottom: ConstructorId,
}

impl Attempts {
    fn constructor(&self, succeeded: bool) -> ConstructorId {
        if succeeded { self.ok } else { self.bottom }
    }

    pub fn pattern(&self, succeeded: bool, inner: &Pattern) -> Pattern {
        Pattern::Node(self.constructor(succeeded), vec![inner.clone()])
    }

    pub fn term(&self, succeeded: bool, inner: &Template) -> Template {
        Template::Node(self.constructor(succeeded), Span::call_site(), vec![inner.clone()])
    }
}

impl Encoder<'_> {
    pub(super) fn attempts(&mut self, inner: &Shape) -> Attempts {
        let known =
            self.program.sorts.iter().find(
                |(_, sort)| matches!(&sort.rust.path, SortPath::Attempt(own) if own == inner),
            );
        let sort: SortId = known.map(|(id, _)| id).unwrap_or_else(|| self.new_attempt_sort(inner));
        let constructors = &self.program.sorts[sort].constructors;
        Attempts { shape: Shape::Sort(sort), ok: constructors[0], bottom: constructors[1] }
    }

    fn new_attempt_sort(&mut self, inner: &Shape) -> SortId {
        let name = |name: &str| Ident::new(name, Span::call_site());
        let rust = RustSort {
            path: SortPath::Attempt(inner.clone()),
            generics: syn::Generics::default(),
            visibility: syn::Visibility::Inherited,
            is_mirror: false,
            is_visibility_assumed: false,
            text: None,
        };
        let sort = Sort {
            is_cloned: false,
            is_compared: false,
            name: name("Attempt"),
            key: String::new(),
            is_struct: false,
            constructors: Vec::new(),
            has_other_variants: false,
            instance: None,
            rust,
        };
        let sort = self.program.sorts.push(sort);
        for constructor in ["Ok", "Bottom"] {
            let fields = vec![Field {
                name: None,
                span: self.span,
                shape: inner.clone(),
                is_meta: false,
                is_public: true,
                unentered: None,
            }];
            let id = self.program.constructors.push(Constructor {
                is_compared: false,
                name: name(constructor),
                sort,
                style: Style::Tuple,
                fields,
                other_fields: None,
                axioms: None,
            });
            self.program.sorts[sort].constructors.push(id);
        }
        sort
    }

    pub(super) fn variable(&mut self, shape: &Shape) -> Named {
        let id = self.program.variables.push(Variable {
            name: Ident::new("x", self.span),
            kind: VariableKind::Term(shape.clone()),
        });
        Named {
            pattern: Pattern::Bind(id, Box::new(Pattern::Any)),
            term: Template::Variable(id, self.span),
            shape: shape.clone(),
        }
    }

    /// A function with no arms yet, and with the slots of `node`.
    pub(super) fn function(
        &mut self,
        name: &str,
        node: NodeId,
        parameters: Vec<Shape>,
        output: &Attempts,
    ) -> FunctionId {
        let slots = self.plan.nodes[node]
            .slots
            .iter()
            .filter_map(|slot| if let SlotType::Parameter(ty) = slot { Some(*ty) } else { None });
        let origin = Origin::Encoded(Box::new(Encoded {
            slots: slots.collect_vec(),
            scope: Default::default(),
            duty: Duty::None,
            behind_pointer: None,
        }));
        let name = quote::format_ident!("{name}");
        let block = self.program.own_block();
        self.program.functions.push(Function {
            name,
            block,
            parameters,
            output: output.shape.clone(),
            arms: Vec::new(),
            footprint: Footprint::NONE,
            origin,
        })
    }

    pub(super) fn encoded_mut(&mut self, function: FunctionId) -> &mut Encoded {
        match &mut self.program.functions[function].origin {
            Origin::Encoded(encoded) => encoded,
            Origin::Written(_) => {
                unreachable!("the encoder changes only the functions that it makes")
            }
        }
    }

    pub(super) fn rule(
        &mut self,
        function: FunctionId,
        patterns: Vec<Pattern>,
        template: Template,
    ) {
        let function = &mut self.program.functions[function];
        let result = Value { template, shape: function.output.clone(), code: Vec::new() };
        let subject = Shape::Tuple(function.parameters.clone());
        let index = function.arms.len();
        function.arms.push(Arm {
            span: self.span,
            index,
            label: None,
            subject,
            pattern: Pattern::Tuple(patterns),
            clauses: Vec::new(),
            result,
        });
    }

    /// Ends a φ with the rule that passes a failure on.
    pub(super) fn propagate_failure(&mut self, function: FunctionId, inner: &Shape) {
        let attempts = self.attempts(inner);
        let x = self.variable(inner);
        self.rule(
            function,
            vec![attempts.pattern(false, &x.pattern)],
            attempts.term(false, &x.term),
        );
    }

    /// A call of a function that has the same slots as its caller.
    pub(super) fn call(&self, function: FunctionId, arguments: Vec<Template>) -> Template {
        let count =
            self.program.functions[function].encoded().map_or(0, |encoded| encoded.slots.len());
        Template::Call(Box::new(Call {
            slots: (0..count).collect_vec(),
            ..Call::new(function, self.span, arguments)
        }))
    }

    /// φ of the edge, applied to an attempt.
    pub(super) fn apply(&mut self, edge: &Edge, attempt: Template) -> Template {
        let function = self.phi(edge.node);
        Template::Call(Box::new(Call {
            slots: edge.slots.clone(),
            ..Call::new(function, self.span, vec![attempt])
        }))
    }
}
