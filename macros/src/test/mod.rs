use proc_macro2::TokenStream;

pub(crate) fn expand(_name: &str, _arguments: TokenStream, item: TokenStream) -> TokenStream {
    item
}
