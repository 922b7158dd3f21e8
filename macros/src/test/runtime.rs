//! The path to `beanbed::__private::test`.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

use crate::paths;

/// Where generated code finds the run-time half of these macros.
pub(super) fn runtime() -> TokenStream {
    runtime_at(Span::call_site())
}

/// The same path, for a call whose errors and panics should point at `span`.
pub(super) fn runtime_at(span: Span) -> TokenStream {
    let (span, harness) = paths::harness_at(span);
    quote_spanned!(span=> #harness::__private::test)
}
