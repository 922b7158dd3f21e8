//! Properties and variables that a test sets, and nothing reads.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::finding::{Doubt, Finding, Strength};
use super::readers::has_unseen_readers;
use super::spelling::{is_slip, letters};
use super::statement::{Says, Statement};
use super::{Moment, Review};
use crate::checks::unused::supplier_of;
use crate::environment::{Environment, Origin, Unread};
use crate::limits::MAX_DEPTH;
use crate::plan::{Graph, Id};
use crate::wording::{nearest, outline, plain, quoted};

/// The search for what a key has meant reads all others, so it is made for this many.
const MAX_DOUBTS: usize = 200;

const HINT: &str = "hint: write the key that a bean takes, or remove it";

impl Review {
    pub(super) fn unread_properties(&self, graph: &Graph, moment: Moment) -> Vec<Doubt> {
        let environment = graph.environment.unrecorded();
        if self.all_is_plainly_read(graph, &environment) {
            return Vec::new();
        }
        let usage = self.usage(graph, &environment, moment);
        let unread = usage.unread();
        let search = Search {
            graph,
            environment: &environment,
            statements: self.statements.iter().filter_map(by_origin).collect(),
            review: self,
            wanted: usage.wanted(),
            unread: &unread,
        };
        let mut doubts = Vec::new();
        for entry in &unread {
            let doubt = search
                .doubt(entry)
                .filter(|new| !doubts.iter().any(|it: &Doubt| it.finding == new.finding));
            doubts.extend(doubt);
            if doubts.len() == MAX_DOUBTS {
                break;
            }
        }
        doubts.extend(
            self.statements
                .iter()
                .filter_map(|it| search.misnamed_variable(it)),
        );
        if !doubts.is_empty() && has_unseen_readers(graph) {
            for doubt in doubts
                .iter_mut()
                .filter(|it| it.strength == Strength::Unasked)
            {
                doubt.strength = Strength::Excused;
            }
        }
        doubts
    }
}

/// A key and a variable may have one name, so the flag says whether it is a variable's.
type Name<'r> = (bool, &'r str);

fn by_origin(statement: &Statement) -> Option<(Name<'_>, &Statement)> {
    match &statement.says {
        Says::Property(key) => Some(((false, key), statement)),
        Says::Variable(name) | Says::ProcessVariable(name) => Some(((true, name), statement)),
        _ => None,
    }
}

struct Search<'s> {
    graph: &'s Graph,
    environment: &'s Environment,
    review: &'s Review,
    /// The last for each name.
    statements: HashMap<Name<'s>, &'s Statement>,
    wanted: &'s BTreeSet<String>,
    unread: &'s [Unread],
}

impl Search<'_> {
    fn doubt(&self, Unread { key, origin }: &Unread) -> Option<Doubt> {
        let (noun, place, strength) = match origin {
            Origin::Variable { name } => return self.unread_variable(name, key),
            Origin::TestProperty => {
                let statement = self.statements.get(&(false, key))?;
                let strength = match self.review.says(&Says::KeyOfOtherTests(key.clone())) {
                    true => Strength::Excused,
                    false => Strength::Unasked,
                };
                ("property", statement.place(), strength)
            }
            Origin::DynamicProperty => {
                let supplier = supplier_of(self.graph, key)?;
                let strength = match self.has_a_read_sibling(supplier) {
                    true => Strength::Excused,
                    false => Strength::Unasked,
                };
                ("dynamic property", self.graph.place(supplier), strength)
            }
            // Tests with different beans share a file.
            _ if self.is_of_the_test(origin) => ("property", origin.to_string(), Strength::Excused),
            _ => return None,
        };
        let slip = self.key_meant_by(key);
        let strength = if slip.is_some() {
            Strength::Misspelt
        } else {
            strength
        };
        let meant = slip.or_else(|| self.similar_key(key).cloned());
        let subject = format!("the {noun} {}", quoted(key));
        Some(doubt(
            key,
            strength,
            &subject,
            &place,
            meant.map(|it| quoted(&it)),
        ))
    }

    fn unread_variable(&self, name: &str, key: &str) -> Option<Doubt> {
        let statement = self.statements.get(&(true, name))?;
        if self.environment.profiles_variable() == Some(name) {
            return None;
        }
        let slip = self.variable_meant_by(name);
        let strength = match statement.says {
            _ if slip.is_some() => Strength::Misspelt,
            Says::Variable(_) => Strength::Unasked,
            _ => Strength::Excused,
        };
        let without_prefix = || self.wanted.iter().find(|it| letters(it) == letters(name));
        let similar = || without_prefix().or_else(|| self.similar_key(&key.to_lowercase()));
        let meant = slip.or_else(|| Some(self.environment.variable_name(similar()?)));
        let subject = format!("the variable {}", plain(name));
        let meant = meant.filter(|it| it != name).map(|it| plain(&it));
        Some(doubt(name, strength, &subject, &statement.place(), meant))
    }

    fn misnamed_variable(&self, statement: &Statement) -> Option<Doubt> {
        let Says::VariableName(name) = &statement.says else {
            return None;
        };
        if self.variables().any(|it| letters(&it) == letters(name)) {
            return None;
        }
        let meant = Some(plain(&self.variable_meant_by(name)?));
        let subject = format!("the variable {}", plain(name));
        Some(doubt(
            name,
            Strength::Misspelt,
            &subject,
            &statement.place(),
            meant,
        ))
    }

    /// A server may give its address as a URL and in parts, and one of them is enough.
    fn has_a_read_sibling(&self, supplier: Id) -> bool {
        let graph = self.graph;
        let is_read = |key: &str| {
            let mut unread = self.unread.iter();
            !unread.any(|it| it.origin == Origin::DynamicProperty && it.key == key)
        };
        graph.catalog.suppliers.iter().any(|&other| {
            graph
                .dependencies(other)
                .any(|bean| graph.dependencies(supplier).any(|it| it == bean))
                && graph
                    .definition(other)
                    .supply()
                    .is_some_and(|it| is_read(&it.key))
        })
    }

    /// The key with its longest misspelt beginning put right, unless the test sets that too.
    fn key_meant_by(&self, key: &str) -> Option<String> {
        // A factory that takes the environment may read a key of the application's files.
        let in_files = self.unread.iter().filter(|it| {
            matches!(it.origin, Origin::File { .. }) && !self.is_of_the_test(&it.origin)
        });
        let ends = key.match_indices(['.', '[']).map(|(at, _)| at);
        let ends: Vec<_> = ends.take(MAX_DEPTH).collect();
        for end in ends.into_iter().chain([key.len()]).rev() {
            let (beginning, rest) = key.split_at(end);
            if self.wanted.contains(beginning) {
                return None;
            }
            let known = self.wanted.iter().chain(in_files.clone().map(|it| &it.key));
            let near = known.filter(|it| is_slip(beginning, it));
            let mut near = near.map(|it| format!("{it}{rest}"));
            if let Some(meant) = near.find(|it| !self.is_set_by_the_test(it)) {
                return Some(meant);
            }
        }
        None
    }

    fn variable_meant_by(&self, name: &str) -> Option<String> {
        let is_said = |other: &String| {
            self.statements.contains_key(&(true, other))
                || self.review.says(&Says::VariableName(other.clone()))
        };
        self.variables()
            .find(|it| is_slip(name, it) && !is_said(it))
    }

    fn similar_key(&self, key: &str) -> Option<&String> {
        nearest(key, self.wanted).filter(|it| !self.is_set_by_the_test(it))
    }

    /// The variables that would be read.
    fn variables(&self) -> impl Iterator<Item = String> {
        let of_keys = self
            .wanted
            .iter()
            .map(|key| self.environment.variable_name(key));
        of_keys.chain(self.environment.profiles_variable().map(str::to_owned))
    }

    fn is_set_by_the_test(&self, key: &str) -> bool {
        self.environment
            .origin(key)
            .is_some_and(|it| self.is_of_the_test(&it))
    }

    fn is_of_the_test(&self, origin: &Origin) -> bool {
        match origin {
            Origin::TestProperty | Origin::DynamicProperty => true,
            Origin::ApplicationProperty => false,
            Origin::Variable { name } => self.statements.contains_key(&(true, name)),
            Origin::Serialized { name } => self.review.says(&Says::Value(name.clone())),
            Origin::File { path, .. } => self.review.statements.iter().any(|it| match &it.says {
                Says::File(file) => is_named_by(path, file),
                _ => false,
            }),
        }
    }
}

fn is_named_by(file: &Path, named: &Path) -> bool {
    let optional = named.to_str().and_then(|it| it.strip_prefix("optional:"));
    file == optional.map_or(named, Path::new)
}

fn doubt(
    name: &str,
    strength: Strength,
    subject: &str,
    place: &str,
    meant: Option<String>,
) -> Doubt {
    let mut details = vec![format!("named at {place}")];
    let heading = match meant {
        Some(meant) => format!("nothing reads {subject}; did you mean {meant}?"),
        None => {
            details.push(HINT.to_owned());
            format!("nothing reads {subject}")
        }
    };
    Doubt {
        name: name.to_owned(),
        strength,
        finding: Finding::UnreadProperty(outline(heading, details)),
    }
}
