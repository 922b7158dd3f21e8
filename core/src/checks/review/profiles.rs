//! Profiles that a test chooses, and nothing mentions.

use super::Review;
use super::finding::{Doubt, Finding, Strength};
use super::statement::Says;
use crate::environment::{Lookup, profile_names};
use crate::plan::Graph;
use crate::plan::explain::{profile_expressions, similar_profile};
use crate::wording::{listed, outline, plain, quoted};

/// Tests choose these to say "not production", whether or not anything mentions them.
const NOT_PRODUCTION: [&str; 4] = ["dev", "development", "local", "test"];

impl Review {
    pub(super) fn unknown_profiles(&self, graph: &Graph) -> Vec<Doubt> {
        let environment = graph.environment.unrecorded();
        let (active, defaults) = (
            environment.active_profiles(),
            environment.named_default_profiles(),
        );
        if active.is_empty() && defaults.is_empty() {
            return Vec::new();
        }
        let journal = graph.environment.journal();
        let lookups = || journal.lookups.iter().chain(&self.lookups_of_conditions);
        let mut expressions = profile_expressions(graph);
        expressions.extend(lookups().filter_map(|lookup| match lookup {
            Lookup::ProfileExpression(text) => Some(text.as_str()),
            _ => None,
        }));
        let mut known: Vec<_> = expressions
            .iter()
            .flat_map(|it| profile_names(it))
            .collect();
        known.extend(environment.mentioned_profiles().iter().map(String::as_str));
        crate::sort::sort(&mut known);
        known.dedup();
        // `dev` means something beside `!prod`, and any profile turns the default ones off.
        let any_name_counts = expressions.iter().any(|it| it.contains('!'))
            || known
                .iter()
                .any(|&it| it == "default" || defaults.iter().any(|name| name == it))
            || lookups().any(|it| *it == Lookup::ActiveProfiles);

        let chosen = active.iter().map(|name| (name, "active", active));
        let chosen = chosen.chain(defaults.iter().map(|name| (name, "default", defaults)));
        let unknown =
            chosen.filter(|(name, ..)| *name != "default" && !known.contains(&name.as_str()));
        let doubts = unknown.map(|(name, role, beside)| {
            let mut others = known.clone();
            others.retain(|it| !beside.iter().any(|chosen| chosen == it));
            let activation = self.statement(&Says::ActiveProfile(name.clone()));
            let statement = activation.or_else(|| self.statement(&Says::ProfileName(name.clone())));
            let mut heading = format!("nothing mentions the {role} profile {}", quoted(name));
            let mut details =
                Vec::from_iter(statement.map(|it| format!("named at {}", it.place())));
            let strength = match similar_profile(name, &others) {
                Some(meant) => {
                    heading += &format!("; did you mean {}?", quoted(meant));
                    Strength::Misspelt
                }
                None if activation.is_none() || any_name_counts => Strength::Excused,
                None if NOT_PRODUCTION.contains(&name.as_str()) => Strength::Excused,
                None => {
                    details.push(hint(&known));
                    Strength::Unasked
                }
            };
            Doubt {
                name: name.clone(),
                strength,
                finding: Finding::UnknownProfile(outline(heading, details)),
            }
        });
        doubts.collect()
    }
}

fn hint(known: &[&str]) -> String {
    match known {
        [] => "hint: remove it, or give it a file or a #[profile]".to_owned(),
        _ => format!(
            "hint: the known profiles are {}",
            listed(known.iter().map(|it| plain(it)))
        ),
    }
}
