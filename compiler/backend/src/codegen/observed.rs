//! What observers are told: which arms there are, where a run is, and what its terms look like.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;

use super::Generator;
use super::functions::{Function, Key};
use crate::ir::{Constructor, Definition, ListKind, RuleId, Shape, SortId, StrategyKind};

/// The way from a node to one of its parts, as expressions.
#[derive(Clone, Default)]
pub struct Path {
    indices: Vec<TokenStream>,
    /// If it leads to a segment, where in its list that starts.
    offset: usize,
}

impl Path {
    pub fn then(&self, index: impl quote::ToTokens) -> Path {
        let offset = Some(self.offset).filter(|&offset| offset > 0).into_iter();
        Path {
            indices: self.indices.iter().cloned().chain([quote!(#index #(+ #offset)*)]).collect(),
            offset: 0,
        }
    }

    pub fn field(&self, constructor: &Constructor, field: usize) -> Path {
        self.then(constructor.visible_place(field))
    }

    /// An entry of a map is drawn as a pair.
    pub fn item(&self, list: &Shape, index: &Ident) -> Path {
        if matches!(list.core(), Shape::List(ListKind::MAP, _)) {
            self.then(index).then(1_usize)
        } else {
            self.then(index)
        }
    }

    pub fn segment(&self, start: usize) -> Path {
        Path { offset: self.offset + start, ..self.clone() }
    }

    pub fn slice(&self) -> TokenStream {
        let indices = &self.indices;
        quote!(&[#(#indices),*])
    }

    /// An expression that evaluates `work` down there.
    pub fn around(&self, work: &TokenStream) -> TokenStream {
        let (path, levels) = (self.slice(), self.indices.len());
        if levels == 0 {
            work.clone()
        } else {
            quote!(({ __cx.enter(#path); let __there = #work; __cx.leave(#levels); __there }))
        }
    }
}

/// An expression that evaluates `work` as a run on a term of its own.
pub fn nested_run(work: &TokenStream) -> TokenStream {
    quote!(({ __cx.nest(); let __there = #work; __cx.unnest(); __there }))
}

/// An expression for an `Arm`.
pub fn arm_value(
    rule: &str,
    index: usize,
    label: Option<&Ident>,
    text: &str,
    span: Span,
) -> TokenStream {
    let label = label
        .map(ToString::to_string)
        .map_or_else(|| quote!(__strew::None), |label| quote!(__strew::Some(#label)));
    let place = quote_spanned!(span=> ::core::file!(), ::core::line!());
    quote!(__strew::arm(#rule, #index, #label, #text, #place))
}

impl Generator<'_> {
    /// The constant with a rule's arms. It goes by the rule's place in its block, so that importers agree on it.
    fn table_name(&self, id: RuleId) -> Ident {
        let earlier = self.program.rules.iter().take(id.index());
        format_ident!(
            "__ARMS{}",
            earlier.filter(|(_, rule)| rule.block == self.program.rules[id].block).count()
        )
    }

    fn table(&self, id: RuleId) -> TokenStream {
        let (marker, name) =
            (self.names.marker_of(self.program.rules[id].block), self.table_name(id));
        quote!(#marker::#name)
    }

    /// The tables of the block's own rules. Only it knows their files and lines.
    pub(super) fn arm_tables(&self) -> TokenStream {
        let own = self
            .program
            .rules
            .iter()
            .filter(|(_, rule)| rule.block == self.program.own_block() && rule.query.is_none());
        own.map(|(id, rule)| {
            let (name, count) = (self.table_name(id), rule.written.len());
            let arms = rule.written.iter().enumerate().map(|(index, arm)| arm_value(&rule.name, index, arm.label.as_ref(), &arm.text, arm.span));
            quote!(#[doc(hidden)] pub const #name: &'static [__strew::Arm; #count] = { static __ARMS: [__strew::Arm; #count] = [#(#arms),*]; &__ARMS };)
        })
        .collect()
    }

    /// An expression for the `&Arm` at this place in the source.
    pub(super) fn arm_of(&self, rule: RuleId, index: usize) -> TokenStream {
        let table = self.table(rule);
        quote!(&#table[#index])
    }

    /// A statement that reports the start of the definition's run on `term`, a `&`.
    pub(super) fn report_start(
        &mut self,
        definition: &Definition,
        sort: SortId,
        term: &TokenStream,
    ) -> TokenStream {
        let within = self.program.strategies_within([definition.body]).into_iter();
        let rules: std::collections::BTreeSet<RuleId> = within
            .filter_map(|id| {
                if let StrategyKind::Arms(rule) = self.program.strategies[id].kind {
                    Some(rule)
                } else {
                    None
                }
            })
            .collect();
        let (draw, tables) =
            (self.function(Key::Draw(sort)), rules.into_iter().map(|rule| self.table(rule)));
        quote!(__cx.started(#term, #draw, &[#(#tables),*]);)
    }

    pub(super) fn draw_function(&mut self, sort: SortId) -> Function {
        let mut cases = TokenStream::new();
        for (id, constructor) in self.program.constructors_of(sort) {
            let fields: Vec<(usize, Ident)> = constructor
                .visible_fields()
                .map(|(index, _)| (index, self.fresh("field")))
                .collect();
            let parts: TokenStream = fields
                .iter()
                .map(|(index, name)| self.draw(name, &constructor.fields[*index].shape))
                .collect();
            let names = constructor
                .visible_fields()
                .filter_map(|(_, field)| Some(field.name.as_ref()?.unraw().to_string()));
            let (label, pattern) =
                (constructor.name.unraw().to_string(), self.names.pattern(id, fields));
            cases.extend(quote!(#pattern => { __canvas.node(#label, &[#(#names),*]); #parts }));
        }
        let is_static = self.program.sorts[sort].rust.generics.params.is_empty();
        let any = if is_static { quote!(__strew::Some(__term)) } else { quote!(__strew::None) };
        let body = quote! {
            if __canvas.skips(#any) { return; }
            match __term { #cases _ => return __canvas.leaf((&__strew::Probe(__term)).strew_debug()) }
            __canvas.close();
        };
        let ty = self.names.sort_type(sort);
        self.helper(
            sort,
            &[("__term", &quote!(&#ty)), ("__canvas", &quote!(&mut __strew::Canvas<'_>))],
            quote!(()),
            body,
        )
    }

    /// Statements that draw `value`, a `&`.
    fn draw(&mut self, value: &Ident, shape: &Shape) -> TokenStream {
        if !shape.holds_sort() {
            return quote!(__canvas.leaf((&__strew::Probe(#value)).strew_debug()););
        }
        let names: Vec<Ident> = shape.parts().iter().map(|_| self.fresh("part")).collect();
        let parts: TokenStream =
            names.iter().zip(shape.parts()).map(|(name, shape)| self.draw(name, shape)).collect();
        let list = |item: TokenStream, body: TokenStream| {
            quote! {
                __canvas.list();
                for #item in #value.iter() { if __canvas.skips(__strew::None) { break; } #body }
                __canvas.close();
            }
        };
        match shape {
            Shape::Sort(sort) => {
                let draw = self.function(Key::Draw(*sort));
                quote!(#draw(__stack, #value, __canvas);)
            }
            Shape::Pointer(..) => quote!(let #(#names)* = &**#value; #parts),
            Shape::Tuple(_) => {
                quote!(let (#(#names,)*) = #value; __canvas.tuple(); #parts __canvas.close();)
            }
            Shape::Option(_) => quote! {
                if let __strew::Some(#(#names)*) = #value { __canvas.node("Some", &[]); #parts } else { __canvas.node("None", &[]); }
                __canvas.close();
            },
            Shape::List(ListKind::MAP, _) => list(
                quote!((__key, #(#names)*)),
                quote!(__canvas.tuple(); __canvas.leaf((&__strew::Probe(&__key)).strew_debug()); #parts __canvas.close();),
            ),
            Shape::List(..) | Shape::Leaf(_) => list(quote!(#(#names)*), parts),
        }
    }
}
