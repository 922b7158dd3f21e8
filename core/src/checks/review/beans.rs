//! Beans and parameters that are valid, and surely not what was meant.

use super::finding::Finding;
use super::spelling::{is_lookalike, is_slip, letters};
use crate::definition::{BeanDefinition, BeanType, Parameter, Want};
use crate::environment::Expression;
use crate::plan::{Graph, Id, Link};
use crate::wording::{outline, plain, quoted};

/// The search for what a parameter has meant reads all beans, so it is made for this many.
const MAX_SEARCHES: usize = 100;

pub(super) fn mistakes_in_beans(graph: &Graph) -> Vec<Finding> {
    let (mut findings, mut searches) = (Vec::new(), 0..MAX_SEARCHES);
    let mut is_taken = vec![false; graph.catalog.len()];
    for id in 0..graph.catalog.len() {
        for (position, link) in graph.links(id).iter().enumerate() {
            link.targets().iter().for_each(|&it| is_taken[it] = true);
            let is_suspect = match link {
                Link::Property(_) => true,
                Link::Nothing | Link::Beans(_) => {
                    link.targets().is_empty() && searches.next().is_some()
                }
                _ => false,
            };
            if is_suspect {
                let parameter = &graph.definition(id).parameters[position];
                findings.extend(mistake_in_parameter(graph, parameter, &|| {
                    graph.describe(id)
                }));
            }
        }
    }
    for id in (0..is_taken.len()).filter(|&id| !is_taken[id] && graph.is_buildable(id)) {
        findings.extend(
            graph
                .catalog
                .bean(id)
                .and_then(|it| unawaited_future(graph, id, it)),
        );
    }
    findings
}

pub(super) fn mistake_in_parameter(
    graph: &Graph,
    parameter: &Parameter,
    taker: &dyn Fn() -> String,
) -> Option<Finding> {
    let place = || match &*parameter.name {
        "" => format!("in a parameter of {}", taker()),
        name => format!("in parameter `{}` of {}", plain(name), taker()),
    };
    match (parameter.want, &parameter.expression) {
        (Want::Optional(wanted) | Want::All(wanted), _) => {
            let (heading, meant) = match &parameter.qualifier {
                Some(name) => {
                    misspelt_name(graph, name).or_else(|| other_type(graph, name, wanted))
                }
                None => mistaken_type(graph, wanted),
            }?;
            let heading = format!("a parameter goes without a bean, since {heading}");
            Some(Finding::UnknownBean(outline(heading, [place(), meant])))
        }
        (_, Some(Expression::Value(text))) => {
            let key = key_taken_for_text(graph, text, &parameter.name)?;
            let heading = format!(
                "#[value({})] gives that very text, and reads no property",
                quoted(text)
            );
            let hint = format!("hint: write #[value(\"${{{key}}}\")]");
            Some(Finding::LiteralValue(outline(heading, [place(), hint])))
        }
        _ => None,
    }
}

/// Why a look-up can never succeed, and the bean that it was meant for.
type Miss = (String, String);

pub(in crate::checks) fn misspelt_name(graph: &Graph, name: &str) -> Option<Miss> {
    if graph.catalog.named(name).next().is_some() {
        return None;
    }
    let mut beans = graph.catalog.beans();
    let (meant, _) = beans.find(|(_, bean)| bean.names().any(|it| is_slip(name, it)))?;
    Some((
        format!("no bean is named {}", quoted(name)),
        did_you_mean(graph, meant),
    ))
}

fn other_type(graph: &Graph, name: &str, wanted: BeanType) -> Option<Miss> {
    let named = graph.resolver().named(name)?;
    let has_type = |id| graph.definition(id).has_type(wanted);
    let heading = format!("the bean {} is no {wanted}", quoted(name));
    (!graph.catalog.named(name).any(has_type) && !has_type(named))
        .then(|| (heading, graph.describe(named)))
}

pub(in crate::checks) fn mistaken_type(graph: &Graph, wanted: BeanType) -> Option<Miss> {
    if graph.catalog.of_type(wanted).next().is_some() {
        return None;
    }
    // `fn smtp_mailer() -> Arc<dyn Mailer>` hides that it is an `SmtpMailer`.
    let as_a_name = letters(&wanted.to_string());
    let hides_it = |bean: &BeanDefinition| {
        bean.bean_type().name().starts_with("dyn ") && letters(bean.name()) == as_a_name
    };
    let mut beans = graph.catalog.beans();
    let (meant, _) = beans
        .find(|(_, bean)| hides_it(bean) || bean.types().any(|it| is_lookalike(it, wanted)))?;
    Some((
        format!("no bean has the type {wanted}"),
        did_you_mean(graph, meant),
    ))
}

fn did_you_mean(graph: &Graph, id: Id) -> String {
    format!("did you mean {}?", graph.describe(id))
}

/// The key that `text` has meant, if it is a key or a broken placeholder and not plain text.
fn key_taken_for_text<'t>(graph: &Graph, text: &'t str, parameter: &str) -> Option<&'t str> {
    const BRACKETS: [(&str, &str); 5] = [
        ("#{", "}"),
        ("$(", ")"),
        ("{{", "}}"),
        ("{", "}"),
        ("$", ""),
    ];
    let inside = |(open, close): (&str, &str)| text.strip_prefix(open)?.strip_suffix(close);
    let unbracketed = BRACKETS.into_iter().find_map(inside).unwrap_or(text);
    let key = unbracketed.split(':').next()?;
    let is_in_keys = |it: char| it.is_alphanumeric() || "._-".contains(it);
    if !key.starts_with(char::is_alphabetic) || !key.chars().all(is_in_keys) {
        return None;
    }
    let is_dotted = key.contains('.');
    // A word such as "user" may happen to name a variable of the shell, and "https://" has a colon.
    let is_set = graph
        .environment
        .unrecorded()
        .origin(key)
        .is_some_and(|origin| {
            is_dotted || !matches!(origin, crate::Origin::Variable { ref name } if name != key)
        });
    let (last, parameter) = (letters(key.rsplit('.').next()?), letters(parameter));
    let names_the_parameter =
        is_dotted && !last.is_empty() && (parameter == last || parameter == letters(key));
    (is_set && (is_dotted || key == unbracketed) || names_the_parameter).then_some(key)
}

/// An `async` block has the name of a closure, and no parameter can ask for either.
fn unawaited_future(graph: &Graph, id: Id, bean: &BeanDefinition) -> Option<Finding> {
    const BOXED: &str = "core::pin::Pin<alloc::boxed::Box<dyn core::future::";
    let name = bean.bean_type().name();
    let is_future =
        name.ends_with("}}") || name.starts_with(BOXED) || name.starts_with("core::future::");
    if !is_future || !bean.provisions().is_empty() || bean.hook().is_some() {
        return None;
    }
    let heading = format!(
        "the factory of {} returns a future or a closure, which nothing runs",
        graph.label(id)
    );
    let hint =
        "hint: make it an `async fn`, with #[bean(task)] if it goes on while the context is open";
    Some(Finding::UnawaitedFuture(outline(
        heading,
        [format!("defined at {}", graph.place(id)), hint.to_owned()],
    )))
}
