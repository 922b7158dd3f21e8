//! Says why a look-up finds no bean, or too many.

use super::forgotten::forgotten;
use super::grounds::{Explainer, name_hint};
use super::profiles::footer;
use crate::definition::{BeanType, Parameter};
use crate::error::{Error, ErrorKind};
use crate::plan::{Graph, Id, LinkError};
use crate::wording::{at_most, outline, plain, quoted};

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

/// A whole message: what was expected, why it isn't so, and the profiles.
pub(crate) fn complaint(graph: &Graph, expectation: &str, reason: Reason) -> String {
    let heading = format!("{expectation}, but {}", reason.clause);
    outline(heading, reason.details.into_iter().chain(footer(graph)))
}

/// The error for a look-up, or for a test's parameter.
pub(crate) fn lookup_failure(graph: &Graph, parameter: &Parameter, fault: &LinkError) -> Error {
    let expectation = match (&parameter.qualifier, parameter.bean_type()) {
        (Some(name), Some(wanted)) => {
            format!("expected bean {} of type {wanted}", quoted(name))
        }
        (_, Some(wanted)) => format!("expected one bean of type {wanted}"),
        (_, None) => "expected a property".to_owned(),
    };
    let (kind, reason) = match fault {
        LinkError::Property(error) => return error.clone(),
        LinkError::Ambiguous => (ErrorKind::AmbiguousBean, ambiguity(graph, parameter, None)),
        LinkError::Refused(refusal) => {
            let heading = format!("{expectation}, {}", refusal.clause);
            let details = refusal.details.iter().cloned().chain(footer(graph));
            return Error::new(ErrorKind::Definition, outline(heading, details));
        }
        _ => (ErrorKind::MissingBean, absence(graph, parameter, None)),
    };
    Error::new(kind, complaint(graph, &expectation, reason))
}

/// Each bean with the grounds for its fate.
pub(crate) fn accounts(graph: &Graph, beans: &[Id]) -> Vec<String> {
    Explainer::new(graph).each_account(beans)
}

pub(crate) fn absence_of_name(graph: &Graph, name: &str) -> Reason {
    let defined: Vec<_> = graph.catalog.named(name).collect();
    let clause = match defined.len() {
        0 if graph.catalog.modules.is_empty() => return no_configuration(graph),
        0 => format!("no bean has that name{}", name_hint(graph, name)),
        1 => fate(graph, defined[0]).to_owned(),
        _ => "every bean of that name was skipped".to_owned(),
    };
    let mut details = accounts(graph, &defined);
    details.extend(
        forgotten(graph)
            .find(|it| it.function.name == name)
            .map(|it| it.hint(graph)),
    );
    Reason::new(clause, details)
}

/// Why `parameter`, of the bean `taker` or of a test, finds nothing.
pub(crate) fn absence(graph: &Graph, parameter: &Parameter, taker: Option<Id>) -> Reason {
    let wanted = parameter.bean_type().expect("only beans can be absent");
    if let Some(name) = &parameter.qualifier {
        return match graph.resolver().named(name) {
            Some(id) => Reason::new("it has another type", vec![graph.describe(id)]),
            None => absence_of_name(graph, name),
        };
    }
    let others = graph
        .catalog
        .of_type(wanted)
        .filter(|&id| Some(id) != taker);
    let defined: Vec<_> = others.collect();
    let clause = match *defined {
        [] if graph.catalog.modules.is_empty() => return no_configuration(graph),
        [] => {
            return Reason::new(
                "no bean has that type",
                near_misses(graph, parameter, wanted),
            );
        }
        [only] => fate(graph, only).replacen("it", "the only one", 1),
        _ if defined.iter().any(|&id| graph.is_active(id)) => "none is left".to_owned(),
        _ => "every bean of that type was skipped".to_owned(),
    };
    let mut details = accounts(graph, &defined);
    if defined.iter().any(|&id| graph.is_active(id)) {
        details.extend(trait_hint(wanted));
    }
    Reason::new(clause, details)
}

/// Why `parameter`, by which the test bean `taker` asks for its own type, finds nothing.
pub(crate) fn nothing_to_wrap(graph: &Graph, parameter: &Parameter, taker: Id) -> Reason {
    let wanted = parameter.bean_type().expect("only beans can be wrapped");
    let mut others: Vec<_> = graph.catalog.of_type(wanted).collect();
    others.retain(|&id| id != taker);
    let mut details = accounts(graph, &others);
    details.extend(trait_hint(wanted).filter(|_| others.is_empty()));
    let clause = "there is nothing to wrap: it replaces no bean of that type";
    Reason::new(clause, details)
}

pub(crate) fn ambiguity(graph: &Graph, parameter: &Parameter, taker: Option<Id>) -> Reason {
    let wanted = parameter.bean_type().expect("only beans can be ambiguous");
    let mut candidates = graph.resolver().candidates(wanted);
    candidates.all.retain(|&id| Some(id) != taker);
    candidates.primary.retain(|&id| Some(id) != taker);
    let (beans, verb, hint) = if candidates.primary.is_empty() {
        let hint = "hint: mark one of them `primary`, or ask for one by name";
        (candidates.all, "fit", hint)
    } else {
        let hint = "hint: keep `primary` on one of them, or ask for one by name";
        (candidates.primary, "are primary", hint)
    };
    let mut details = at_most(8, "bean", &beans, |&id| graph.describe(id));
    details.push(match taker {
        Some(_) => format!("{hint} with #[qualifier(\"…\")]"),
        None => hint.to_owned(),
    });
    Reason::new(format!("{} beans {verb}", beans.len()), details)
}

fn fate(graph: &Graph, id: Id) -> &'static str {
    match graph.known(id) {
        Some(true) => "it was replaced by a test bean of another type",
        Some(false) => "it was skipped",
        None => "it is not decided yet",
    }
}

/// Beans that were probably meant: they have a like-named type, or the parameter's name.
fn near_misses(graph: &Graph, parameter: &Parameter, wanted: BeanType) -> Vec<String> {
    let short = wanted.to_string();
    let core = short.trim_start_matches("dyn ");
    let core = core.split(" + ").next().unwrap_or(core);
    let is_near = |name: &str| name.ends_with(core) || name.contains(&format!("{core}>"));
    let near = graph.catalog.beans().filter(|(_, bean)| {
        bean.names().any(|name| name == parameter.name)
            || !bean.is_task() && bean.types().any(|other| is_near(&other.to_string()))
    });
    let near: Vec<_> = near.collect();
    let mut details = at_most(4, "bean", &near, |&(id, bean)| {
        let line = format!("did you mean {}?", graph.describe(id));
        match bean.types().find(|other| other.to_string() == short) {
            Some(other) => {
                let [other, wanted] = [other, wanted].map(|t| plain(t.name()));
                format!("{line} it is {other}, not {wanted}")
            }
            None => line,
        }
    });
    let function = forgotten(graph).find(|it| it.may_return(wanted));
    let hint = function
        .map(|it| it.hint(graph))
        .or_else(|| trait_hint(wanted));
    details.extend(hint.or_else(|| value_hint(parameter, &short)));
    details
}

/// Text and numbers are more often properties than beans.
fn value_hint(parameter: &Parameter, type_name: &str) -> Option<String> {
    let is_number = |name: &str| {
        let width = name.strip_prefix(['u', 'i', 'f']);
        width.is_some_and(|it| it == "size" || it.parse::<u8>().is_ok())
    };
    let owned = match type_name {
        "str" | "String" => "String",
        "Path" | "PathBuf" => "PathBuf",
        name if name == "bool" || name == "Duration" || is_number(name) => name,
        _ => return None,
    };
    let name = Some(plain(&parameter.name)).filter(|name| !name.is_empty())?;
    Some(format!(
        "hint: for a property, write `#[value(\"${{{name}}}\")] {name}: {owned}`"
    ))
}

fn no_configuration(graph: &Graph) -> Reason {
    let hint = format!(
        "hint: name one with {}",
        graph.catalog.policy.how_to_configure
    );
    Reason::new("the context has no configuration", vec![hint])
}

fn trait_hint(wanted: BeanType) -> Option<String> {
    let name = wanted.to_string();
    name.starts_with("dyn ").then(|| {
        format!("hint: a bean has that type if it returns Arc<{name}>, or says `provides({name})`")
    })
}
