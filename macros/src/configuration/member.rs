//! An entry in the list that a configuration keeps of its members.

use proc_macro2::TokenStream;

use super::attribute::Guard;

/// A bean or a nested configuration.
pub(super) struct Member {
    pub(super) guard: Guard,
    pub(super) is_bean: bool,
    /// What follows the name of its function.
    pub(super) function: TokenStream,
}
