//! Says why a look-up finds no bean, or too many.

use super::explain::Explainer;
use super::graph::Fault;
use super::{Graph, Id};
use crate::definition::{BeanType, Parameter};
use crate::error::{Error, ErrorKind};
use crate::wording::{at_most, outline, plain, quoted, suggestion};

/// The end of a sentence that goes "…, but", and the lines below it.
pub(crate) struct Reason {
    pub(crate) clause: String,
    pub(crate) details: Vec<String>,
}

impl Reason {
    pub(crate) fn new(clause: impl Into<String>, details: Vec<String>) -> Self {
        let clause = clause.into();
        Self { clause, details }
    }
}

impl Graph {
    /// A whole message: what was expected, why it isn't so, and the profiles.
    pub(crate) fn complaint(&self, expectation: &str, reason: Reason) -> String {
        let heading = format!("{expectation}, but {}", reason.clause);
        outline(heading, reason.details.into_iter().chain(self.footer()))
    }

    /// The error for a test's own look-up or parameter.
    pub(crate) fn lookup_failure(&self, parameter: &Parameter, fault: &Fault) -> Error {
        let expectation = match (&parameter.qualifier, parameter.bean_type()) {
            (Some(name), Some(wanted)) => {
                format!("expected bean {} of type {wanted}", quoted(name))
            }
            (_, Some(wanted)) => format!("expected one bean of type {wanted}"),
            (_, None) => "expected a property".to_owned(),
        };
        let (kind, reason) = match fault {
            Fault::Property(error) => return error.clone(),
            Fault::Ambiguous => (ErrorKind::AmbiguousBean, self.ambiguity(parameter, None)),
            _ => (ErrorKind::MissingBean, self.absence(parameter, None)),
        };
        Error::new(kind, self.complaint(&expectation, reason))
    }

    /// Each bean with the grounds for its fate.
    pub(crate) fn accounts(&self, beans: &[Id]) -> Vec<String> {
        Explainer::new(self).accounts(beans)
    }

    pub(crate) fn absence_of_name(&self, name: &str) -> Reason {
        let defined: Vec<_> = self.catalog.named(name).collect();
        let clause = match defined.len() {
            0 if self.catalog.modules.is_empty() => return no_configuration(),
            0 => format!("no bean has that name{}", self.name_hint(name)),
            1 => self.fate(defined[0]).to_owned(),
            _ => "every bean of that name was skipped".to_owned(),
        };
        Reason::new(clause, self.accounts(&defined))
    }

    /// Why `parameter`, of the bean `seeker` or of a test, finds nothing.
    pub(crate) fn absence(&self, parameter: &Parameter, seeker: Option<Id>) -> Reason {
        let wanted = parameter.bean_type().expect("only beans can be absent");
        if let Some(name) = &parameter.qualifier {
            return match self.roster().named(name) {
                Some(id) => Reason::new("it has another type", vec![self.describe(id)]),
                None => self.absence_of_name(name),
            };
        }
        let others = self
            .catalog
            .of_type(wanted)
            .filter(|&id| Some(id) != seeker);
        let defined: Vec<_> = others.collect();
        let clause = match *defined {
            [] if self.catalog.modules.is_empty() => return no_configuration(),
            [] => return Reason::new("no bean has that type", self.near_misses(parameter, wanted)),
            [only] if seeker.is_some() && self.replacements.of(only) == seeker => {
                let hint = "hint: a replaced bean is never built; to wrap it, call its constructor";
                let details = vec![self.describe(only), hint.to_owned()];
                return Reason::new("the only one is the bean that it replaces", details);
            }
            [only] => self.fate(only).replacen("it", "the only one", 1),
            _ if defined.iter().any(|&id| self.is_active(id)) => "none is left".to_owned(),
            _ => "every bean of that type was skipped".to_owned(),
        };
        let mut details = self.accounts(&defined);
        if defined.iter().any(|&id| self.is_active(id)) {
            details.extend(trait_hint(wanted));
        }
        Reason::new(clause, details)
    }

    pub(super) fn ambiguity(&self, parameter: &Parameter, seeker: Option<Id>) -> Reason {
        let wanted = parameter.bean_type().expect("only beans can be ambiguous");
        let mut candidates = self.roster().candidates(wanted);
        candidates.all.retain(|&id| Some(id) != seeker);
        candidates.primary.retain(|&id| Some(id) != seeker);
        let (beans, verb, hint) = if candidates.primary.is_empty() {
            let hint = "hint: mark one of them `primary`, or ask for one by name";
            (candidates.all, "fit", hint)
        } else {
            let hint = "hint: keep `primary` on one of them, or ask for one by name";
            (candidates.primary, "are primary", hint)
        };
        let mut details = at_most(8, "bean", &beans, |&id| self.describe(id));
        details.push(match seeker {
            Some(_) => format!("{hint} with #[qualifier(\"…\")]"),
            None => hint.to_owned(),
        });
        Reason::new(format!("{} beans {verb}", beans.len()), details)
    }

    /// `; did you mean "clock"?`, if no definition has the name.
    pub(super) fn name_hint(&self, name: &str) -> String {
        if self.catalog.named(name).next().is_some() {
            return String::new();
        }
        suggestion(
            name,
            self.catalog.beans().flat_map(|(_, bean)| bean.names()),
        )
    }

    fn fate(&self, id: Id) -> &'static str {
        match self.known(id) {
            Some(true) => "it was replaced by a test bean of another type",
            Some(false) => "it was skipped",
            None => "it is not decided yet",
        }
    }

    /// Beans that were probably meant: they have a like-named type, or the parameter's name.
    fn near_misses(&self, parameter: &Parameter, wanted: BeanType) -> Vec<String> {
        let short = wanted.to_string();
        let core = short.trim_start_matches("dyn ");
        let core = core.split(" + ").next().unwrap_or(core);
        let is_near = |name: &str| name.ends_with(core) || name.contains(&format!("{core}>"));
        let near = self.catalog.beans().filter(|(_, bean)| {
            bean.names().any(|name| name == parameter.name)
                || bean.types().any(|other| is_near(&other.to_string()))
        });
        let near: Vec<_> = near.collect();
        let mut details = at_most(4, "bean", &near, |&(id, bean)| {
            let line = format!("did you mean {}?", self.describe(id));
            match bean.types().find(|other| other.to_string() == short) {
                Some(other) => {
                    let [other, wanted] = [other, wanted].map(|t| plain(t.name()));
                    format!("{line} it is {other}, not {wanted}")
                }
                None => line,
            }
        });
        details.extend(trait_hint(wanted));
        details
    }
}

fn no_configuration() -> Reason {
    let hint = "hint: name one with #[context_configuration(…)] or `.configuration(…)`";
    Reason::new("the context has no configuration", vec![hint.to_owned()])
}

fn trait_hint(wanted: BeanType) -> Option<String> {
    let name = wanted.to_string();
    name.starts_with("dyn ").then(|| {
        format!("hint: a bean has that type if it returns Arc<{name}>, or says `provides({name})`")
    })
}
