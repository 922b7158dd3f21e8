//! Keeps a hosted bean from all that cannot run in its host.

use crate::definition::{Parameter, Want};
use crate::plan::{Graph, Id, Link, LinkError};

/// `link`, unless it leads to a hosted bean and `taker` is not one of that bean's properties.
#[inline]
pub(super) fn guard(graph: &Graph, taker: Option<Id>, parameter: &Parameter, link: Link) -> Link {
    let catalog = &graph.catalog;
    if catalog.hosted.is_empty() {
        return link;
    }
    let Some(&hosted) = link.targets().iter().find(|id| catalog.hosted.contains(id)) else {
        return link;
    };
    let is_its_property = |taker| {
        let definition = catalog.definition(taker);
        definition.supply().is_some()
            && definition.parameters.len() == 1
            && matches!(parameter.want, Want::One(_))
            && catalog.module(taker).id == catalog.module(hosted).id
    };
    match taker.is_some_and(is_its_property) {
        true => link,
        false => Link::Broken(LinkError::Hosted(hosted)),
    }
}
