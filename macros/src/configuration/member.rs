//! An entry in the list that a configuration keeps of its members.

use proc_macro2::TokenStream;

use super::attribute::Guard;

pub(super) struct Member {
    pub(super) guard: Guard,
    pub(super) code: Code,
}

pub(super) enum Code {
    /// What follows the name of the function that defines a bean.
    Bean(TokenStream),
    /// What follows the name of the function that imports a nested configuration.
    Nested(TokenStream),
    /// The fields that describe a function which may lack its `#[bean]`.
    Plain(TokenStream),
}
