//! Gives a test bean that takes its own type the bean that it replaces.

use super::Resolver;
use crate::definition::{BeanType, Parameter};
use crate::plan::{Id, Link, LinkError};

/// The link for a parameter of `test_bean` that finds no other bean, for the reason `error`.
pub(super) fn wrap(
    resolver: &Resolver<'_>,
    test_bean: Id,
    parameter: &Parameter,
    wanted: BeanType,
    error: LinkError,
) -> Link {
    let (catalog, replacements) = (resolver.catalog, resolver.replacements);
    let means_its_place = match &parameter.qualifier {
        Some(name) => resolver.named(name) == Some(replacements.last(test_bean)),
        None => true,
    };
    let originals = replacements.made_by(test_bean).iter().copied();
    let mut originals = originals.filter(|&id| catalog.definition(id).has_type(wanted));
    match (originals.next(), originals.next(), error) {
        (Some(original), None, _) if means_its_place => Link::Bean(original),
        (None, _, LinkError::Missing)
            if means_its_place && catalog.definition(test_bean).has_type(wanted) =>
        {
            Link::Broken(LinkError::NothingToWrap)
        }
        (_, _, error) => Link::Broken(error),
    }
}
