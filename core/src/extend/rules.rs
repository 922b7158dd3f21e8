//! What a bean cannot take, because one of the two lives longer or elsewhere.

use crate::definition::{Parameter, Want};
use crate::plan::{Graph, Id, Link, LinkError, Refusal};

/// `link`, unless it joins what a harness keeps apart.
pub(super) fn keep_apart(
    graph: &Graph,
    taker: Option<Id>,
    parameter: &Parameter,
    link: Link,
) -> Link {
    let refusal = match &link {
        Link::Given => outlived(graph, taker, parameter),
        // A dynamic property counts by its value, wherever that came from.
        Link::Property(_) => None,
        _ => hosted(graph, taker, parameter, &link).or_else(|| unshared(graph, taker?, &link)),
    };
    match (refusal, parameter.want) {
        (None, _) => link,
        (Some(_), Want::Optional(_)) if matches!(link, Link::Given) => Link::Nothing,
        (Some(refusal), _) => Link::Broken(LinkError::Refused(Box::new(refusal))),
    }
}

/// Only its own dynamic properties can run in a bean's host.
fn hosted(graph: &Graph, taker: Option<Id>, parameter: &Parameter, link: &Link) -> Option<Refusal> {
    let catalog = &graph.catalog;
    let is_hosted = |&&id: &&Id| catalog.definition(id).tag().is_some();
    let &hosted = link.targets().iter().find(is_hosted)?;
    let is_its_property = |taker| {
        let definition = catalog.definition(taker);
        definition.supply().is_some()
            && definition.parameters.len() == 1
            && matches!(parameter.want, Want::One(_))
            && catalog.module(taker).id == catalog.module(hosted).id
    };
    if taker.is_some_and(is_its_property) {
        return None;
    }
    let (name, bean_type) = (graph.label(hosted), graph.definition(hosted).bean_type());
    let hint = format!(
        "hint: only a dynamic property of the same configuration can take it, and nothing else \
         with it\n  \
         beside it: #[dynamic_property(\"{name}.url\")] fn url(bean: &{bean_type}) -> String\n  \
         elsewhere: #[value(\"${{{name}.url}}\")] url: String"
    );
    let clause = format!("but {name} is hosted, so it lives in another process");
    let details = vec![graph.describe(hosted), hint];
    Some(Refusal::new("hosted", clause, details))
}

/// A shared bean would outlive one that is not.
fn unshared(graph: &Graph, taker: Id, link: &Link) -> Option<Refusal> {
    let catalog = &graph.catalog;
    let is_shared = |id| graph.definition(id).options.shared;
    if !is_shared(taker) {
        return None;
    }
    // A private instance is seen by one test alone, so it may hold that test's fakes.
    let is_test_bean = |id| catalog.module(id).layer > 0;
    let is_allowed = |id| is_shared(id) || (catalog.policy.is_private && is_test_bean(id));
    let &other = link.targets().iter().find(|&&id| !is_allowed(id))?;
    let hint = match is_test_bean(other) {
        false => "hint: share both, or neither",
        true => "hint: #[dirties_context] gives this test its own instance, which may take it",
    };
    let clause = "because a shared bean outlives its context".to_owned();
    let details = vec![graph.describe(other), hint.to_owned()];
    Some(Refusal {
        target: Some(other),
        requirement: Some(format!("the bean {} to be shared too", graph.label(other))),
        ..Refusal::new("not shared", clause, details)
    })
}

/// `Shutdown` belongs to one context, and the harness's value to one test.
fn outlived(graph: &Graph, taker: Option<Id>, parameter: &Parameter) -> Option<Refusal> {
    let policy = &graph.catalog.policy;
    let is_shared = taker.is_some_and(|id| graph.definition(id).options.shared);
    let (clause, hint) = if is_shared && !policy.is_private {
        let clause = "but a shared bean outlives its context and its test";
        (clause, "hint: remove `shared`")
    } else if policy.is_cached && parameter.bean_type() == policy.given {
        let clause = "but a cached context serves many tests";
        (
            clause,
            "hint: do not cache the context, or take an `Option<Arc<…>>`",
        )
    } else {
        return None;
    };
    let details = vec![hint.to_owned()];
    Some(Refusal::new("outlived", clause.to_owned(), details))
}
