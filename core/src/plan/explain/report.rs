use std::fmt;
use std::panic::Location;

use super::grounds::Explainer;
use super::profiles::footer;
use crate::definition::BeanType;
use crate::plan::{Graph, Id};
use crate::sort::sort_by;
use crate::wording::outline;

/// What became of every bean, and why.
///
/// It displays grouped by [`BeanStatus`] and sorted by name, without line numbers, so that it
/// suits a snapshot test.
///
/// ```
/// use beanbed::{BeanStatus, prelude::*};
///
/// let smtp = BeanDefinition::new("smtp", || ()).annotate(Profile::new(["prod"]));
/// let plan = ContextRunner::new().configuration(Configuration::new("mail").bean(smtp)).plan()?;
///
/// let report = plan.report();
/// assert_eq!(report.entries()[0].status(), BeanStatus::Skipped);
/// assert!(report.to_string().contains(r#"profile "prod" is not active"#));
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone)]
pub struct Report {
    profiles: String,
    entries: Vec<ReportEntry>,
}

/// One bean definition in a [`Report`].
#[derive(Clone, Debug)]
pub struct ReportEntry {
    status: BeanStatus,
    name: String,
    configuration: String,
    title: String,
    reasons: Vec<String>,
    bean_type: BeanType,
    location: &'static Location<'static>,
}

/// What became of a bean definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BeanStatus {
    /// It is active, because its conditions and those of the configurations above it hold.
    Matched,
    /// A condition said no, on it or on a configuration above it.
    Skipped,
    /// A test bean took its place.
    Replaced,
    /// It is active, and no condition had a say in that.
    Unconditional,
    /// A test bean took its place and takes it as a parameter, so it is built for that one alone.
    Wrapped,
}

impl Report {
    pub(crate) fn of(graph: &Graph) -> Self {
        let beans = graph.catalog.beans();
        let mut entries: Vec<_> = beans.map(|(id, _)| ReportEntry::of(graph, id)).collect();
        sort_by(&mut entries, |a, b| a.rank().cmp(&b.rank()));
        let profiles = footer(graph).join("\n");
        Self { profiles, entries }
    }

    /// Every definition, by status and then by name.
    pub fn entries(&self) -> &[ReportEntry] {
        &self.entries
    }
}

impl ReportEntry {
    fn of(graph: &Graph, id: Id) -> Self {
        let definition = graph.definition(id);
        let reasons = Explainer::for_report(graph).grounds(id, 0);
        let status = match (graph.is_active(id), graph.exists(id)) {
            (false, _) => BeanStatus::Skipped,
            (true, false) if graph.wrapped.contains(&id) => BeanStatus::Wrapped,
            (true, false) => BeanStatus::Replaced,
            _ if reasons.is_empty() => BeanStatus::Unconditional,
            _ => BeanStatus::Matched,
        };
        Self {
            status,
            name: graph.name(id).to_owned(),
            configuration: graph.name(graph.catalog.module(id).id).to_owned(),
            title: graph.title(id),
            reasons,
            bean_type: definition.bean_type(),
            location: definition.metadata.location,
        }
    }

    fn rank(&self) -> impl Ord {
        (self.status, &self.name, &self.title, &self.reasons)
    }

    /// What became of it.
    pub fn status(&self) -> BeanStatus {
        self.status
    }

    /// The bean's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The bean's own type. That of a task is private, and displays as `Task`.
    pub fn bean_type(&self) -> BeanType {
        self.bean_type
    }

    /// The name of the configuration that defines it.
    pub fn configuration(&self) -> &str {
        &self.configuration
    }

    /// Where it is defined.
    pub fn location(&self) -> &'static Location<'static> {
        self.location
    }

    /// The grounds for its status. Each is a verdict, with what the condition looked at on
    /// indented lines below.
    pub fn reasons(&self) -> &[String] {
        &self.reasons
    }
}

impl fmt::Display for BeanStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Matched => "matched",
            Self::Skipped => "skipped",
            Self::Replaced => "replaced",
            Self::Unconditional => "unconditional",
            Self::Wrapped => "wrapped",
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.profiles)?;
        for group in self.entries.chunk_by(|a, b| a.status == b.status) {
            let beans = group
                .iter()
                .map(|e| outline(e.title.clone(), e.reasons.clone()));
            write!(f, "\n{}", outline(format!("{}:", group[0].status), beans))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
