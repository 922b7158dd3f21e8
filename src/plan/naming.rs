//! What messages call beans, configurations, conditions and users' errors.

use super::graph::Check;
use super::{Graph, Id};
use crate::definition::Conditional;
use crate::environment::Environment;
use crate::error::{BoxError, Error};
use crate::limits::MAX_DEPTH;
use crate::wording::{plain, quoted, short_type_name};

/// An error from users' code, with its sources and without secrets.
pub(crate) fn cause(environment: &Environment, error: &dyn std::error::Error) -> String {
    let mut text = error.to_string();
    for source in std::iter::successors(error.source(), |e| e.source()).take(8) {
        let source = source.to_string();
        if !text.contains(&source) {
            text = format!("{text}: {source}");
        }
    }
    environment.scrub(&text)
}

/// `error` with users' own as its source, unless that would show a secret: `anyhow`, for one,
/// prints the whole chain.
pub(crate) fn caused_by(error: Error, environment: &Environment, source: BoxError) -> Error {
    let first: &dyn std::error::Error = &*source;
    let chain = std::iter::successors(Some(first), |e| e.source()).take(MAX_DEPTH);
    let text: String = chain.map(|link| format!("{link}\n")).collect();
    if environment.scrub(&text) == text {
        error.with_source(source)
    } else {
        error
    }
}

impl Graph {
    /// `tests/app.rs:19`
    pub(crate) fn place(&self, id: Id) -> String {
        let location = self.catalog.metadata(id).location;
        format!("{}:{}", plain(location.file()), location.line())
    }

    /// `clock`, `configuration app` or `dynamic property "db.url"`
    pub(crate) fn label(&self, id: Id) -> String {
        match self.catalog.bean(id).map(|bean| bean.supply()) {
            None => format!("configuration {}", plain(self.name(id))),
            Some(Some(supply)) => format!("dynamic property {}", quoted(&supply.key)),
            Some(None) => plain(self.name(id)),
        }
    }

    /// `clock: Clock, in app`
    pub(super) fn title(&self, id: Id) -> String {
        let (label, module) = (self.label(id), self.catalog.module(id));
        let home = match module.layer {
            _ if module.is_anonymous => "a test bean".to_owned(),
            0 => format!("in {}", plain(self.name(module.id))),
            _ => format!("a test bean in {}", plain(self.name(module.id))),
        };
        match self.catalog.bean(id) {
            None => label,
            Some(bean) if bean.supply().is_some() => format!("{label}, {home}"),
            Some(bean) => format!("{label}: {}, {home}", bean.bean_type()),
        }
    }

    /// `clock: Clock, in app (tests/app.rs:19)`
    pub(crate) fn describe(&self, id: Id) -> String {
        format!("{} ({})", self.title(id), self.place(id))
    }

    pub(super) fn condition_name(&self, id: Id, check: &Check) -> String {
        let attached = &self.catalog.metadata(id).attached[check.annotation];
        let Conditional(condition) = attached.get().expect("only conditions are checked");
        let (name, written) = (
            plain(&condition.description()),
            short_type_name(attached.written),
        );
        if attached.depth == 0 || name.to_lowercase().starts_with(&written.to_lowercase()) {
            return name;
        }
        format!("{name} (from {written})")
    }
}
