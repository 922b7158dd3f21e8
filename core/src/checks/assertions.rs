use std::collections::HashSet;
use std::io::IsTerminal;
use std::panic::Location;

use pretty_assertions::StrComparison;

use super::review::{misspelt_name, mistaken_type};
use super::unused::{unread_suppliers, usage};
use crate::context::ApplicationContext;
use crate::definition::{BeanType, Parameter};
use crate::environment::{is_secret, shown};
use crate::plan::explain::{
    Reason, absence, absence_of_name, accounts, complaint, unused_profiles,
};
use crate::plan::{Graph, Id, Plan};
use crate::sort::sort;
use crate::wording::{at_most, counted, outline, plain, quoted};

/// Checks on a context or a plan. Each panics at the caller's line, and says why it failed.
///
/// ```
/// use beanbed::prelude::*;
///
/// let app = Configuration::new("app")
///     .bean(BeanDefinition::new("port", || 80_u16))
///     .bean(BeanDefinition::new("pager", || ()).annotate(Profile::new(["prod"])));
///
/// ContextRunner::new().configuration(app).start()?.assert()
///     .has_single_bean::<u16>()
///     .skipped_bean("pager")
///     .has_exactly_beans(["port"]);
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Assertions<'a>(&'a Graph);

impl ApplicationContext {
    /// Starts a chain of checks that explain their failures.
    #[must_use = "call a check on it, such as `contains_bean`"]
    pub fn assert(&self) -> Assertions<'_> {
        self.plan().assert()
    }
}

impl Plan {
    /// Starts a chain of checks that explain their failures.
    #[must_use = "call a check on it, such as `contains_bean`"]
    pub fn assert(&self) -> Assertions<'_> {
        Assertions(&self.0)
    }
}

impl Assertions<'_> {
    /// An active bean answers to `name`.
    #[track_caller]
    pub fn contains_bean(self, name: impl AsRef<str>) -> Self {
        let name = name.as_ref();
        if self.0.resolver().named(name).is_none() {
            let expectation = format!("expected bean {}", quoted(name));
            self.fail(&expectation, absence_of_name(self.0, name));
        }
        self
    }

    /// No active bean answers to `name`. A name that no definition has passes this, with a warning
    /// if it looks misspelt; [`skipped_bean`](Self::skipped_bean) refuses it.
    #[track_caller]
    pub fn does_not_contain_bean(self, name: impl AsRef<str>) -> Self {
        let name = name.as_ref();
        if let Some(id) = self.0.resolver().named(name) {
            let expectation = format!("expected no bean {}", quoted(name));
            self.fail(&expectation, self.answering_to(name, id));
        }
        self.unless_vacuous("does_not_contain_bean", misspelt_name(self.0, name))
    }

    /// A bean called `name` is defined, but a condition said no, and no other of that name is
    /// active.
    #[track_caller]
    pub fn skipped_bean(self, name: impl AsRef<str>) -> Self {
        let name = name.as_ref();
        let reason = match self.0.resolver().named(name) {
            Some(id) => self.answering_to(name, id),
            None if self.0.catalog.named(name).next().is_none() => absence_of_name(self.0, name),
            None => return self,
        };
        self.fail(
            &format!("expected bean {} to be skipped", quoted(name)),
            reason,
        )
    }

    /// Exactly one active bean is or provides a `T`.
    #[track_caller]
    pub fn has_single_bean<T: ?Sized + 'static>(self) -> Self {
        let wanted = BeanType::of::<T>();
        let reason = match *self.0.resolver().of_type(wanted) {
            [_] => return self,
            [] => absence(self.0, &Parameter::looking_up(wanted, None), None),
            ref beans => self.because(&format!("there are {}", beans.len()), beans),
        };
        self.fail(
            &format!("expected exactly one bean of type {wanted}"),
            reason,
        )
    }

    /// No active bean is or provides a `T`. Write `dyn Mailer`: `Arc<dyn Mailer>` gets a warning.
    #[track_caller]
    pub fn has_no_bean<T: ?Sized + 'static>(self) -> Self {
        let unwanted = BeanType::of::<T>();
        let beans = self.0.resolver().of_type(unwanted);
        if !beans.is_empty() {
            let reason = self.because(&format!("found {}", counted(beans.len(), "bean")), &beans);
            self.fail(&format!("expected no bean of type {unwanted}"), reason);
        }
        self.unless_vacuous("has_no_bean", mistaken_type(self.0, unwanted))
    }

    /// The active beans are these, in any order. Each may go by any name that it answers to.
    #[track_caller]
    pub fn has_exactly_beans(self, names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let graph = self.0;
        let (mut found, mut missing, mut expected) = (HashSet::new(), Vec::new(), Vec::new());
        for name in names {
            let name = name.as_ref();
            let bean = graph.resolver().named(name);
            match bean {
                Some(id) => drop(found.insert(id)),
                None => missing.push(name.to_owned()),
            }
            expected.push(bean.map_or(name, |id| graph.name(id)).to_owned());
        }
        let unexpected: Vec<_> = graph.existing().filter(|id| !found.contains(id)).collect();
        if missing.is_empty() && unexpected.is_empty() {
            return self;
        }
        let mut actual: Vec<_> = graph.existing().map(|id| graph.name(id)).collect();
        sort(&mut actual);
        sort(&mut expected);
        expected.dedup();
        let mut details = vec![diff(&expected, actual)];
        details.extend(at_most(4, "missing bean", &missing, |name| {
            let Reason { clause, details } = absence_of_name(graph, name);
            outline(format!("{} is missing: {clause}", quoted(name)), details)
        }));
        if !unexpected.is_empty() {
            details.push(outline(
                "not expected:".to_owned(),
                accounts(graph, &unexpected),
            ));
        }
        let expectation = format!("expected exactly {}", counted(expected.len(), "bean"));
        let clause = format!(
            "found {} missing and {} extra",
            missing.len(),
            unexpected.len()
        );
        self.fail(&expectation, Reason::new(clause, details))
    }

    /// The active profiles are these, in this order.
    #[track_caller]
    pub fn has_active_profiles(self, profiles: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let expected: Vec<_> = profiles
            .into_iter()
            .map(|p| p.as_ref().to_owned())
            .collect();
        let actual = self.0.environment.active_profiles();
        if expected != actual {
            let reason = Reason::new("they differ", vec![diff(&expected, actual)]);
            self.fail(
                &format!("expected the active profiles {expected:?}"),
                reason,
            );
        }
        self
    }

    /// The property `key` has this text, once its placeholders are resolved.
    #[track_caller]
    pub fn has_property(self, key: impl AsRef<str>, value: impl ToString) -> Self {
        let (key, expected) = (key.as_ref(), value.to_string());
        let environment = &self.0.environment;
        // This counts as a read of the key.
        environment.contains_property(key);
        let mut is_hidden = is_secret(key);
        let reason = match environment.text(key) {
            Some(Ok(actual)) if actual.text == expected => return self,
            Some(Ok(actual)) => {
                is_hidden |= actual.secret;
                let origin = environment
                    .origin(key)
                    .map(|origin| format!("from {origin}"));
                let clause = match is_hidden {
                    true => "it differs (secrets are not shown)".to_owned(),
                    false => format!("it is {}", actual.shown()),
                };
                Reason::new(clause, Vec::from_iter(origin))
            }
            Some(Err(error)) => Reason::new("it cannot be read", vec![error.to_string()]),
            None => Reason::new("it is not set", vec![environment.explain_property(key)]),
        };
        let (key, expected) = (quoted(key), shown(&expected, is_hidden));
        self.fail(&format!("expected property {key} to be {expected}"), reason)
    }

    /// Each active profile is mentioned somewhere: in a `#[profile]`, in an expression that a
    /// condition asked about, in a file's name, in an `on-profile` document, or as a group.
    #[track_caller]
    pub fn has_no_unused_profiles(self) -> Self {
        match unused_profiles(self.0).len() {
            0 => self,
            count => {
                let reason = Reason::new(format!("found {count}"), Vec::new());
                self.fail("expected no unused profiles", reason)
            }
        }
    }

    /// A parameter, a placeholder or a condition reads each key in a file, in a variable with the
    /// [prefix](crate::Application::env_prefix) and in the test's properties, and something has
    /// read each dynamic property. What only a skipped bean would read counts as read, so this
    /// holds in every scenario of a [`Matrix`](crate::Matrix).
    ///
    /// ```
    /// # use beanbed::prelude::*;
    /// let pool = BeanDefinition::new("pool", |url: beanbed::Property<String>| url.0)
    ///     .value(0, "${database.url:sqlite::memory:}");
    /// let app = beanbed::Application::new().configuration(Configuration::new("app").bean(pool));
    ///
    /// let plan = app.clone().property("database.url", "postgres://db").plan()?;
    /// plan.assert().has_no_unused_properties();
    ///
    /// let misspelt = app.property("databse.url", "postgres://db").plan()?;
    /// let check = || _ = misspelt.assert().has_no_unused_properties();
    /// let message = std::panic::catch_unwind(check).unwrap_err().downcast::<String>().unwrap();
    /// assert!(message.contains(r#"did you mean "database.url"?"#));
    /// # Ok::<(), beanbed::Error>(())
    /// ```
    #[track_caller]
    pub fn has_no_unused_properties(self) -> Self {
        self.has_no_unused_properties_except([""; 0])
    }

    /// As [`has_no_unused_properties`](Self::has_no_unused_properties), apart from the keys at or
    /// below these prefixes: those that a bean reads through `&Environment`, for example.
    #[track_caller]
    pub fn has_no_unused_properties_except(
        self,
        prefixes: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        let (graph, environment) = (self.0, self.0.environment.unrecorded());
        let mut usage = usage(graph, &environment);
        for prefix in prefixes {
            usage.add_prefix(prefix.as_ref());
        }
        let (count, mut details) = usage.unused();
        let suppliers = unread_suppliers(graph, usage);
        details.extend(at_most(20, "key", &suppliers, |&id| graph.describe(id)));
        match count + suppliers.len() {
            0 => self,
            count => {
                let hint = "hint: exempt what is read through `&Environment` with \
                            `has_no_unused_properties_except([\"prefix\"])`";
                details.push(hint.to_owned());
                let reason =
                    Reason::new(format!("nothing reads {}", counted(count, "key")), details);
                self.fail("expected no unused properties", reason)
            }
        }
    }

    /// Warns of a denial that would hold under any profile, for the reason in `miss`.
    #[track_caller]
    fn unless_vacuous(self, method: &str, miss: Option<(String, String)>) -> Self {
        let no_beans = || {
            let hint = "hint: name a configuration with #[context_configuration(…)] or `.configuration(…)`";
            let reason = "the context has no configuration";
            self.0
                .catalog
                .modules
                .is_empty()
                .then(|| (reason.to_owned(), hint.to_owned()))
        };
        if let Some((reason, hint)) = miss.or_else(no_beans)
            && let Some(hear) = self.0.on_vacuous_assertion.get()
            && let Err(message) = hear(vacuous(method, &reason, hint))
        {
            panic!("{message}");
        }
        self
    }

    /// Why `name` is taken by the active bean `id`, which may have been declared under another.
    fn answering_to(self, name: &str, id: Id) -> Reason {
        let clause = match self.0.catalog.named(name).any(|declared| declared == id) {
            true => "it is active",
            false => "the test bean that replaced it answers to that name",
        };
        self.because(clause, &[id])
    }

    fn because(self, clause: &str, beans: &[Id]) -> Reason {
        Reason::new(clause, accounts(self.0, beans))
    }

    #[track_caller]
    fn fail(self, expectation: &str, reason: Reason) -> ! {
        panic!("{}", complaint(self.0, expectation, reason))
    }
}

/// Says that the caller's assertion cannot fail.
#[track_caller]
pub(super) fn vacuous(method: &str, reason: &str, hint: String) -> String {
    let at = Location::caller();
    let place = format!("asserted at {}:{}", plain(at.file()), at.line());
    outline(
        format!("`{method}` cannot fail, since {reason}"),
        [place, hint],
    )
}

/// Two lists, one item to a line. Colour is for terminals, and a long list loses its equal lines.
fn diff(
    expected: impl IntoIterator<Item: AsRef<str>>,
    actual: impl IntoIterator<Item: AsRef<str>>,
) -> String {
    const LONGEST: usize = 20;
    let mut expected: Vec<_> = expected.into_iter().map(|i| plain(i.as_ref())).collect();
    let mut actual: Vec<_> = actual.into_iter().map(|i| plain(i.as_ref())).collect();
    if expected.len().max(actual.len()) > LONGEST {
        let [wanted, found]: [HashSet<_>; 2] =
            [&expected, &actual].map(|list| list.iter().cloned().collect());
        expected.retain(|item| !found.contains(item));
        actual.retain(|item| !wanted.contains(item));
        expected.truncate(LONGEST);
        actual.truncate(LONGEST);
    }
    let diff = StrComparison::new(&expected.join("\n"), &actual.join("\n")).to_string();
    let has_colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let lines = diff.lines().skip(1).map(|line| match has_colour {
        true => line.to_owned(),
        false => without_colour(line),
    });
    outline("diff (< expected, > actual):".to_owned(), lines)
}

fn without_colour(line: &str) -> String {
    let mut pieces = line.split('\u{1b}');
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| piece.split_once('m').map_or(piece, |(_, text)| text));
    std::iter::once(first).chain(rest).collect()
}
