//! Which profiles anything speaks of. An active one that nothing does is probably misspelt.

use std::collections::HashSet;

use crate::conditions::Profile;
use crate::environment::{Lookup, profile_names};
use crate::plan::Graph;
use crate::plan::decision::Observation;
use crate::wording::{listed, nearest, plain, quoted};

/// The profile expressions of annotations, and those that conditions have asked about.
pub(crate) fn profile_expressions(graph: &Graph) -> Vec<&str> {
    let mut expressions = Vec::new();
    for id in 0..graph.catalog.len() {
        // An annotation counts even if no condition came to it.
        for attached in &graph.catalog.metadata(id).attached {
            for expression in attached.get().map_or(&[][..], Profile::expressions) {
                expressions.push(&**expression);
            }
        }
        for check in graph
            .decision(id)
            .map_or(&[][..], |decision| &decision.checks)
        {
            for observation in &check.observations {
                if let Observation::Environment(Lookup::ProfileExpression(text)) = observation {
                    expressions.push(text);
                }
            }
        }
    }
    expressions
}

/// The profiles that annotations, conditions and property files mention, each once.
pub(crate) fn mentioned_profiles(graph: &Graph) -> Vec<&str> {
    let expressions = profile_expressions(graph).into_iter();
    let mut names: Vec<_> = expressions.flat_map(profile_names).collect();
    let environment = &graph.environment;
    let named = environment.named_default_profiles().iter();
    names.extend(
        named
            .chain(environment.mentioned_profiles())
            .map(String::as_str),
    );
    let mut seen = HashSet::new();
    names.retain(|name| seen.insert(*name));
    names
}

/// The active profiles that nothing mentions.
pub(crate) fn unused_profiles(graph: &Graph) -> Vec<String> {
    let environment = graph.environment.unrecorded();
    let active = environment.active_profiles();
    if active.is_empty() {
        return Vec::new();
    }
    let known: HashSet<_> = mentioned_profiles(graph)
        .into_iter()
        .chain(["default"])
        .collect();
    let unused = active.iter().filter(|name| !known.contains(name.as_str()));
    unused.cloned().collect()
}

/// The one of `known` that `name` has probably meant.
pub(crate) fn similar_profile<'k>(name: &str, known: &[&'k str]) -> Option<&'k str> {
    // `prod` is too far from `production` to be a slip of the finger.
    let is_short_for = |a: &str, b: &str| a.len() > 2 && b.starts_with(&a.to_lowercase());
    let longer_or_shorter = || {
        let mut others = known.iter();
        others.find(|other| is_short_for(name, other) || is_short_for(other, name))
    };
    nearest(name, known).or_else(longer_or_shorter).copied()
}

pub(crate) fn unused_profile(graph: &Graph, name: &str) -> String {
    let near = similar_profile(name, &mentioned_profiles(graph));
    let hint = near.map(|near| format!("; did you mean {}?", quoted(near)));
    let (name, hint) = (quoted(name), hint.unwrap_or_default());
    format!("nothing mentions the active profile {name}{hint}")
}

pub(crate) fn unknown_profile_details(graph: &Graph) -> Vec<String> {
    let known = match &*mentioned_profiles(graph) {
        [] => "none".to_owned(),
        names => listed(names.iter().map(|name| plain(name))),
    };
    vec![
        format!("known profiles: {known}"),
        "hint: a profile is known by its file, which may be empty, or by a #[profile]".to_owned(),
    ]
}

/// The last lines of every failure.
pub(crate) fn footer(graph: &Graph) -> Vec<String> {
    let mut lines = vec![graph.environment.profile_summary()];
    // Where they are problems, they have been named.
    if !graph.catalog.policy.refuses_unknown_profiles {
        let unused = unused_profiles(graph).into_iter().take(8);
        lines.extend(unused.map(|name| unused_profile(graph, &name)));
    }
    lines
}
