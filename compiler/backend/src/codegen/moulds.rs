//! The grammar behind `terms!`: a sort's constructors and its rules' patterns, as the runtime's `Mould`s.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::ir::{
    Constructor, ConstructorId, Item, ListKind, Literal, Pattern, Program, Shape, SortId,
};

pub struct Grammar<'p> {
    program: &'p Program,
    /// The root's first.
    sorts: Vec<SortId>,
    patterns: Vec<&'p Pattern>,
    /// The values that the patterns have for each type of leaf.
    constants: BTreeMap<String, Vec<TokenStream>>,
    /// The paths among those.
    paths: BTreeMap<String, Vec<&'p syn::Pat>>,
}

/// Whether all that is in such a node is known, and can be put together.
pub fn can_be_made(constructor: &Constructor) -> bool {
    let is_unknown = |shape: &Shape| matches!(shape, Shape::List(kind, _) if kind.has_keys() || *kind == ListKind::array(None));
    !constructor.has_other_fields()
        && !constructor.visible_fields().any(|(_, field)| field.shape.any(&is_unknown))
}

fn constant(pattern: &Pattern) -> Option<TokenStream> {
    match pattern {
        Pattern::Literal(literal) => match literal.value {
            Literal::Text(_) => {
                Some(literal.tokens.clone()).map(|text| quote!(__strew::From::from(#text)))
            }
            Literal::Bytes(_) => None,
            _ => Some(literal.tokens.clone()),
        },
        Pattern::Constant(path) => {
            Some(path.pattern.to_token_stream()).map(|path| quote!(__strew::From::from(#path)))
        }
        _ => None,
    }
}

impl<'p> Grammar<'p> {
    pub fn new(program: &'p Program, root: SortId) -> Grammar<'p> {
        let sorts: Vec<SortId> = [root]
            .into_iter()
            .chain(program.reachable_sorts([root]).into_iter().filter(|&sort| sort != root))
            .collect();
        let arms = program
            .rules
            .iter()
            .flat_map(|(_, rule)| &rule.arms)
            .chain(program.functions.iter().flat_map(|(_, function)| &function.arms));
        let mut grammar = Grammar {
            program,
            sorts,
            patterns: Vec::new(),
            constants: BTreeMap::new(),
            paths: BTreeMap::new(),
        };
        let mut pending: Vec<&Pattern> = arms.flat_map(|arm| arm.patterns()).collect();
        while let Some(pattern) = pending.pop() {
            let Pattern::Node(id, _) = pattern else {
                pending.extend(pattern.children());
                continue;
            };
            grammar.patterns.push(pattern);
            grammar.note_constants(pattern, &Shape::Sort(program.constructors[*id].sort));
        }
        grammar
    }

    fn note_constants(&mut self, pattern: &'p Pattern, shape: &Shape) {
        if let (Some(value), Shape::Leaf(leaf)) = (constant(pattern), shape.core()) {
            let known = self.constants.entry(leaf.name.clone()).or_default();
            if known.iter().all(|own| own.to_string() != value.to_string()) {
                known.push(value);
                if let Pattern::Constant(path) = pattern {
                    self.paths.entry(leaf.name.clone()).or_default().push(&path.pattern);
                }
            }
        }
        pattern
            .children()
            .into_iter()
            .zip(self.program.shapes_below(pattern, shape))
            .for_each(|(child, shape)| self.note_constants(child, &shape));
    }

    pub fn constants(&self, type_name: &str) -> &[TokenStream] {
        self.constants.get(type_name).map_or(&[], Vec::as_slice)
    }

    pub fn paths(&self, type_name: &str) -> &[&'p syn::Pat] {
        self.paths.get(type_name).map_or(&[], Vec::as_slice)
    }

    /// An array of `SortMoulds`, or else a sort that no term can be made of.
    pub fn table(&self) -> Result<TokenStream, SortId> {
        let mut smallest: BTreeMap<SortId, ConstructorId> = BTreeMap::new();
        loop {
            let found =
                self.sorts.iter().filter(|sort| !smallest.contains_key(sort)).filter_map(|&sort| {
                    let mut ready =
                        self.program.constructors_of(sort).filter(|(_, own)| can_be_made(own));
                    Some((
                        sort,
                        ready
                            .find(|(_, own)| {
                                own.fields.iter().all(|field| has_value(&field.shape, &smallest))
                            })?
                            .0,
                    ))
                });
            let found: Vec<(SortId, ConstructorId)> = found.collect();
            if found.is_empty() {
                break;
            }
            smallest.extend(found);
        }
        let moulds = |&sort: &SortId| {
            let first = *smallest
                .get(&sort)
                .filter(|_| self.program.sorts[sort].rust.generics.params.is_empty())
                .ok_or(sort)?;
            let others = self
                .program
                .constructors_of(sort)
                .filter(|(id, own)| *id != first && can_be_made(own))
                .map(|(id, _)| id);
            let constructors = [first].into_iter().chain(others).map(|id| self.node(id, &[]));
            let own = self.patterns.iter().filter(|pattern| matches!(pattern, Pattern::Node(id, _) if self.program.constructors[*id].sort == sort));
            let patterns = own.map(|pattern| self.pattern(pattern, &Shape::Sort(sort)));
            Ok(
                quote!(__strew::generation::SortMoulds { constructors: &[#(#constructors),*], patterns: &[#(#patterns),*] }),
            )
        };
        let sorts = self.sorts.iter().map(moulds).collect::<Result<Vec<TokenStream>, SortId>>()?;
        Ok(quote!({ use __strew::generation::Mould as __M; [#(#sorts),*] }))
    }

    fn number(&self, sort: SortId) -> usize {
        self.sorts.iter().take_while(|&&own| own != sort).count()
    }

    fn node(&self, id: ConstructorId, patterns: &[Pattern]) -> TokenStream {
        let constructor = &self.program.constructors[id];
        let fields = constructor.visible_fields().map(|(index, field)| {
            self.pattern(patterns.get(index).unwrap_or(&Pattern::Any), &field.shape)
        });
        let (sort, place) = (
            self.number(constructor.sort),
            self.program
                .constructors_of(constructor.sort)
                .take_while(|(own, _)| *own != id)
                .count(),
        );
        quote!(__M::Node(#sort, #place, &[#(#fields),*]))
    }

    fn any(&self, shape: &Shape) -> TokenStream {
        let parts: Vec<TokenStream> =
            shape.core().parts().iter().map(|part| self.any(part)).collect();
        match shape.core() {
            Shape::Sort(sort) => {
                let sort = self.number(*sort);
                quote!(__M::Sort(#sort))
            }
            Shape::Leaf(leaf) => {
                let count = self.constants(&leaf.name).len();
                quote!(__M::Leaf(#count))
            }
            Shape::List(kind, _) if kind.length().is_some() => {
                let length = kind.length();
                quote!(__M::Tuple(&[const { #(#parts)* }; #length]))
            }
            Shape::List(..) => quote!(__M::Repeat(&#(#parts)*, __strew::usize::MAX)),
            Shape::Option(_) => quote!(__M::Repeat(&#(#parts)*, 1)),
            Shape::Tuple(_) | Shape::Pointer(..) => quote!(__M::Tuple(&[#(#parts),*])),
        }
    }

    /// What cannot be made to match is left to chance.
    fn pattern(&self, pattern: &Pattern, shape: &Shape) -> TokenStream {
        let parts = || {
            pattern
                .children()
                .into_iter()
                .zip(self.program.shapes_below(pattern, shape))
                .map(|(child, shape)| self.pattern(child, &shape))
                .collect::<Vec<TokenStream>>()
        };
        match (pattern, shape.core()) {
            (Pattern::Node(id, fields), _) if can_be_made(&self.program.constructors[*id]) => {
                self.node(*id, fields)
            }
            (Pattern::Bind(variable, inner) | Pattern::Same(variable, inner), core) => {
                let (number, inner) = (variable.index(), self.pattern(inner, shape));
                let is_alike = self.any(self.program.shape_of(*variable)).to_string()
                    == self.any(core).to_string();
                if is_alike { quote!(__M::Variable(#number, &#inner)) } else { inner }
            }
            (Pattern::Or { .. }, _) => {
                let options = parts();
                quote!(__M::Either(&[#(#options),*]))
            }
            (Pattern::Tuple(_), Shape::Tuple(_)) => {
                let items = parts();
                quote!(__M::Tuple(&[#(#items),*]))
            }
            (Pattern::Option(_), Shape::Option(_)) => {
                let item = parts();
                quote!(__M::Join(&[#(__M::Item(&#item)),*]))
            }
            (Pattern::List(items), Shape::List(kind, _)) if kind.is_growable() => {
                let lists = items.iter().zip(parts()).map(|(item, part)| {
                    if let Item::One(_) = item { quote!(__M::Item(&#part)) } else { part }
                });
                quote!(__M::Join(&[#(#lists),*]))
            }
            (_, Shape::Leaf(leaf)) => {
                let wanted = constant(pattern).map(|value| value.to_string());
                let place = self
                    .constants(&leaf.name)
                    .iter()
                    .position(|own| Some(own.to_string()) == wanted);
                place.map_or_else(|| self.any(shape), |place| quote!(__M::Constant(#place)))
            }
            _ => self.any(shape),
        }
    }
}

/// Whether the shape has a value in which all terms are of the `known` sorts.
fn has_value(shape: &Shape, known: &BTreeMap<SortId, ConstructorId>) -> bool {
    match shape.core() {
        Shape::Sort(sort) => known.contains_key(sort),
        inner @ (Shape::Tuple(_) | Shape::List(..)) if !matches!(inner, Shape::List(kind, _) if !kind.is_array()) => {
            inner.parts().iter().all(|part| has_value(part, known))
        }
        _ => true,
    }
}
