//! What observers are told of each arm. Only its own block knows its file and line.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use crate::emit::symbols;
use crate::ir::{FunctionId, Program};

/// A constant for each of the block's own rules.
pub fn arm_tables(program: &Program) -> TokenStream {
    let mut tables = TokenStream::new();
    for (id, rule) in program.rules.iter() {
        if rule.block != program.own_block() || rule.query.is_some() {
            continue;
        }
        let mut arms: Vec<TokenStream> = Vec::new();
        for (index, arm) in rule.written.iter().enumerate() {
            arms.push(arm_value(&rule.name, index, arm.label.as_ref(), &arm.text, arm.span));
        }
        let name = format_ident!("{}", symbols::arm_table(program, id));
        let count = proc_macro2::Literal::usize_unsuffixed(arms.len());
        // Observers tell arms apart by their addresses, which only a static keeps the same.
        tables.extend(quote! {
            #[doc(hidden)]
            pub const #name: &'static [__strew::Arm; #count] = {
                static __ARMS: [__strew::Arm; #count] = [#(#arms),*];
                &__ARMS
            };
        });
    }
    tables
}

pub fn arm_of_function(program: &Program, id: FunctionId, index: usize) -> TokenStream {
    let function = &program.functions[id];
    let arm = &function.arms[index];
    let value = arm_value(&function.name.to_string(), arm.index, arm.label.as_ref(), "", arm.span);
    // In an arm that starts with `0`, clippy takes that for the text of the line's number.
    quote!(
        const {
            #[allow(clippy::zero_prefixed_literal, clippy::let_and_return)]
            let __arm = #value;
            __arm
        }
    )
}

fn arm_value(
    rule: &str,
    index: usize,
    label: Option<&Ident>,
    text: &str,
    span: Span,
) -> TokenStream {
    let index = proc_macro2::Literal::usize_unsuffixed(index);
    let label: TokenStream = match label.map(ToString::to_string) {
        Some(label) => quote!(__strew::Some(#label)),
        None => quote!(__strew::None),
    };
    let place = quote_spanned!(span=> ::core::file!(), ::core::line!());
    quote!(__strew::arm(#rule, #index, #label, #text, #place))
}
