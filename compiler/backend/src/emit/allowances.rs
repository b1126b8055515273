//! The lints that generated code would set off around the user's own tokens.

use proc_macro2::TokenStream;
use quote::quote;

pub fn allowances() -> TokenStream {
    quote! {
        #[allow(irrefutable_let_patterns, private_interfaces, unreachable_code)]
        #[allow(unused_braces, unused_labels, unused_parens)]
        #[allow(clippy::diverging_sub_expression, clippy::unused_unit)]
    }
}
