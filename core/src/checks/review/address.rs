//! A database that a configuration gives each test, and that the beans must be pointed at.

use std::collections::BTreeSet;

use super::finding::Finding;
use super::readers::{environment_takers, runs_at_the_start};
use super::spelling::letters;
use super::{Moment, Review};
use crate::definition::{Annotation, Configuration, Parameter, Want};
use crate::environment::{Environment, Expression, Origin, Usage};
use crate::error::{Error, ErrorKind};
use crate::plan::{Graph, Id};
use crate::wording::{at_most, listed, outline, quoted};

/// Says that a configuration's dynamic properties are the address of the test's database.
struct Address {
    keys: Vec<String>,
    schemes: &'static [&'static str],
}

impl Annotation for Address {}

impl Address {
    fn is_among(&self, keys: &BTreeSet<String>) -> bool {
        let is_own = |key: &String| self.keys.iter().any(|own| letters(own) == letters(key));
        keys.iter().any(is_own)
    }

    fn hint(&self) -> String {
        format!(
            "hint: set the key that the service reads, as in `.property(\"database.url\", \"${{{}}}\")`",
            self.keys[0]
        )
    }
}

impl Configuration {
    /// Makes it an error that nothing reads any of `keys`, and a warning that a bean reads another
    /// URL with one of `schemes`. The first key is the URL. The configuration's own beans may read
    /// any URL, and its dynamic properties may go unread.
    #[doc(hidden)]
    pub fn __address(self, keys: &[&str], schemes: &'static [&'static str]) -> Self {
        let keys = keys.iter().map(|&key| key.to_owned()).collect();
        self.annotate(Address { keys, schemes })
    }
}

pub(in crate::checks) fn is_of_an_address(graph: &Graph, id: Id) -> bool {
    let module = graph.catalog.module(id).id;
    graph.catalog.metadata(module).is_annotated::<Address>()
}

impl Review {
    /// The other databases that beans read of, or an error if nothing reads the test's.
    pub(super) fn check_addresses(
        &self,
        graph: &Graph,
        moment: Moment,
    ) -> Result<Vec<Finding>, Error> {
        let modules = graph.catalog.modules.iter();
        let addresses: Vec<_> = modules
            .filter(|it| graph.is_active(it.id))
            .filter_map(|it| graph.catalog.metadata(it.id).annotation::<Address>())
            .filter(|it| !it.keys.is_empty())
            .collect();
        if addresses.is_empty() {
            return Ok(Vec::new());
        }
        let has_late_readers = environment_takers(graph)
            .any(|id| graph.is_buildable(id) && !is_of_an_address(graph, id));
        if moment == Moment::Running && !has_late_readers {
            return Ok(Vec::new());
        }
        let readers = Readers::new(graph, &addresses);
        let late = match moment {
            Moment::Planned => BTreeSet::new(),
            Moment::Running => readers.keys_read_by_factories(),
        };
        let mut read = readers.keys_of_beans();
        read.extend(readers.keys_below(&self.keys_of_the_test(&readers.environment)));
        read.extend(readers.keys_of(&self.bindings));
        read.extend(late.iter().cloned());
        let read = readers.with_keys_behind(read);
        if let Some(unread) = addresses.iter().find(|address| !address.is_among(&read)) {
            let others = readers.all_other_urls();
            let may_yet_read = match moment {
                Moment::Planned => has_late_readers,
                Moment::Running => environment_takers(graph)
                    .any(|id| graph.is_buildable(id) && !runs_at_the_start(graph, id)),
            };
            // Code that has yet to run does no harm if it has no other database to find.
            if !may_yet_read || !others.is_empty() {
                return Err(readers.refusal(unread, &others, &read));
            }
        }
        Ok(match moment {
            Moment::Planned => readers.other_urls_of_parameters(),
            Moment::Running => readers.other_urls_among(late),
        })
    }
}

/// Follows keys through placeholders and dynamic properties.
struct Readers<'g> {
    graph: &'g Graph,
    /// One for each of the test's databases, and at least one.
    addresses: &'g [&'g Address],
    environment: Environment,
}

impl<'g> Readers<'g> {
    fn new(graph: &'g Graph, addresses: &'g [&'g Address]) -> Self {
        let environment = graph.environment.unrecorded();
        Self {
            graph,
            addresses,
            environment,
        }
    }

    fn keys_of(&self, parameters: &[Parameter]) -> BTreeSet<String> {
        let mut usage = Usage::empty(&self.environment);
        for parameter in parameters {
            if let (Want::Property(wanted), Some(keys)) = (parameter.want, &parameter.expression) {
                usage.add_parameter(keys, wanted.target);
            }
        }
        usage.wanted().clone()
    }

    fn keys_of_those(&self, counts: &dyn Fn(Id) -> bool) -> BTreeSet<String> {
        let definitions = self
            .graph
            .catalog
            .definitions()
            .filter(|&(id, _)| counts(id));
        definitions
            .flat_map(|(_, it)| self.keys_of(&it.parameters))
            .collect()
    }

    /// Skipped and replaced beans count, so that a test may put a fake in the database's place.
    fn keys_of_beans(&self) -> BTreeSet<String> {
        let graph = self.graph;
        self.keys_of_those(&|id| {
            graph.definition(id).supply().is_none() && !is_of_an_address(graph, id)
        })
    }

    /// The keys that are set at or below `prefixes`.
    fn keys_below(&self, prefixes: &[String]) -> Vec<String> {
        let is_below = |key: &String| {
            let mut rests = prefixes.iter().filter_map(|it| key.strip_prefix(it));
            rests.any(|rest| rest.starts_with('.'))
        };
        let set = Usage::empty(&self.environment)
            .unread()
            .into_iter()
            .map(|it| it.key);
        set.filter(is_below)
            .chain(prefixes.iter().cloned())
            .collect()
    }

    /// What has been read that no parameter accounts for.
    fn keys_read_by_factories(&self) -> BTreeSet<String> {
        let mut usage = Usage::empty(&self.environment);
        usage.add_journal(&self.graph.environment.journal());
        usage.wanted() - &self.with_keys_behind(self.keys_of_those(&|_| true))
    }

    fn with_keys_behind(&self, mut keys: BTreeSet<String>) -> BTreeSet<String> {
        let graph = self.graph;
        let mut pending = Vec::from_iter(keys.iter().cloned());
        while let Some(key) = pending.pop() {
            let mut behind = self.environment.keys_behind(&key);
            for &id in &graph.catalog.suppliers {
                let supplier = graph.definition(id);
                let gives_key = supplier
                    .supply()
                    .is_some_and(|it| letters(&it.key) == letters(&key));
                if gives_key && graph.is_active(id) && !is_of_an_address(graph, id) {
                    behind.extend(self.keys_of(&supplier.parameters));
                }
            }
            pending.extend(behind.into_iter().filter(|it| keys.insert(it.clone())));
        }
        keys
    }

    fn leads_to(&self, key: &str, address: &Address) -> bool {
        address.is_among(&self.with_keys_behind([key.to_owned()].into()))
    }

    fn has_scheme(&self, text: &str) -> bool {
        let mut schemes = self.addresses.iter().flat_map(|address| address.schemes);
        schemes.any(|scheme| text.trim_start().starts_with(scheme))
    }

    /// The key with its place, if its value is the URL of another database.
    fn other_url(&self, key: &str) -> Option<String> {
        let value = self.environment.text(key)?.ok()?;
        let origin = self.environment.origin(key)?;
        let is_other = self.has_scheme(&value.text)
            && origin != Origin::DynamicProperty
            && !self
                .addresses
                .iter()
                .any(|address| self.leads_to(key, address));
        is_other.then(|| format!("{} ({origin})", quoted(key)))
    }

    /// Those that are set, read or not. The shell's variables count only if they are read.
    fn all_other_urls(&self) -> Vec<String> {
        let own = self.keys_of_those(&|id| is_of_an_address(self.graph, id));
        let mut keys = self.keys_of_beans();
        let entries = Usage::empty(&self.environment).unread().into_iter();
        keys.extend(
            entries
                .filter(|it| !matches!(it.origin, Origin::Variable { .. }))
                .map(|it| it.key),
        );
        (&keys - &own)
            .iter()
            .filter_map(|key| self.other_url(key))
            .collect()
    }

    fn other_urls_of_parameters(&self) -> Vec<Finding> {
        let graph = self.graph;
        let mut findings = Vec::new();
        for (id, bean) in graph.catalog.definitions() {
            if !graph.is_buildable(id) || is_of_an_address(graph, id) {
                continue;
            }
            for parameter in bean.parameters.chunks(1) {
                let mut urls: Vec<_> = self
                    .keys_of(parameter)
                    .iter()
                    .filter_map(|it| self.other_url(it))
                    .collect();
                if urls.is_empty() && self.has_other_default(&parameter[0]) {
                    urls.push("the text of its #[value]".to_owned());
                }
                let reader = graph.describe(id);
                findings.extend(urls.iter().map(|url| self.finding(url, &reader)));
            }
        }
        findings
    }

    fn has_other_default(&self, parameter: &Parameter) -> bool {
        let Some(Expression::Value(text)) = &parameter.expression else {
            return false;
        };
        // Text that needs the address does not resolve before the start.
        self.environment
            .resolve_placeholders(text)
            .is_ok_and(|it| self.has_scheme(&it))
    }

    fn other_urls_among(&self, keys: BTreeSet<String>) -> Vec<Finding> {
        let urls = keys.iter().filter_map(|key| self.other_url(key));
        urls.map(|url| self.finding(&url, "a factory, through the `Environment`"))
            .collect()
    }

    fn finding(&self, url: &str, reader: &str) -> Finding {
        let heading = "a bean reads the URL of a database that is not the test's".to_owned();
        let details = [
            format!("in {url}"),
            format!("read by {reader}"),
            self.addresses[0].hint(),
        ];
        Finding::OtherDatabase(outline(heading, details))
    }

    /// `read` has all keys that something reads.
    fn refusal(&self, address: &Address, others: &[String], read: &BTreeSet<String>) -> Error {
        let keys = listed(address.keys.iter().map(|key| quoted(key))).replace(", ", " or ");
        let heading =
            format!("nothing reads {keys}, so the beans would not use the test's database");
        let mut details = at_most(4, "key", others, |url| {
            format!("{url} has the URL of another")
        });
        let unread = Usage::empty(&self.environment).unread().into_iter();
        let dead_ends = unread.filter(|it| {
            !address.keys.contains(&it.key)
                && self.environment.origin(&it.key).as_ref() == Some(&it.origin)
                && self.leads_to(&it.key, address)
        });
        details.extend(dead_ends.take(4).map(|it| {
            format!(
                "{} ({}) leads to it, but nothing reads that",
                quoted(&it.key),
                it.origin
            )
        }));
        details.extend(
            self.unset_fields(address, read)
                .unwrap_or_else(|| vec![address.hint()]),
        );
        Error::new(ErrorKind::Property, outline(heading, details))
    }

    /// Details for a struct that is bound to the address's own prefix, with fields of other names.
    fn unset_fields(&self, address: &Address, read: &BTreeSet<String>) -> Option<Vec<String>> {
        let (prefix, _) = address.keys[0].rsplit_once('.')?;
        let is_field = |key: &&String| {
            key.strip_prefix(prefix)
                .is_some_and(|it| it.starts_with('.'))
        };
        let fields = read.iter().filter(is_field);
        let unset = Vec::from_iter(fields.filter(|key| self.environment.origin(key).is_none()));
        unset.first()?;
        let example = format!(
            "\"{prefix}.database_name\", \"${{{}}}\"",
            address.keys.last()?
        );
        Some(vec![
            format!(
                "these are read, but not set: {}",
                listed(unset.iter().map(|key| quoted(key)))
            ),
            format!("hint: point each at its part of the address, as in `.property({example})`"),
        ])
    }
}
