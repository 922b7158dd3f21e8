//! Draws a graph as a Mermaid flowchart.

use std::collections::{HashMap, HashSet};

use super::problem::{link_error, requirement};
use crate::plan::{Graph, Id, LinkError, Problem};
use crate::wording::plain;

const STYLES: &str = "\
  classDef skipped fill:#f6f6f6,stroke:#999,stroke-dasharray:4 3,color:#666
  classDef broken fill:#fde8e8,stroke:#c00,stroke-width:2px,color:#900
";

pub(crate) fn draw(graph: &Graph) -> String {
    let mut marks = HashMap::new();
    let mut circular = HashSet::new();
    let mut gaps = Vec::new();
    for problem in &graph.problems {
        match *problem {
            Problem::Definition(id) => marks.extend([(id, "cannot be used")]),
            Problem::Condition(id) => marks.extend([(id, "a condition failed")]),
            Problem::Replacement(id, _) => marks.extend([(id, "could replace several")]),
            Problem::Duplicate(a, b) => marks.extend([a, b].map(|id| (id, "duplicate name"))),
            Problem::Link(id, position) => gaps.extend(gap(graph, id, position)),
            Problem::UnknownProfile(_) => {}
            Problem::Cycle(ref cycle) => {
                marks.extend(cycle.iter().map(|&id| (id, "in a circle")));
                circular.extend(std::iter::zip(cycle, cycle.iter().cycle().skip(1)));
            }
        }
    }

    let mut lines = Vec::new();
    for id in 0..graph.catalog.len() {
        lines.extend(node(graph, id, marks.get(&id).copied()));
    }
    for (id, _) in graph.catalog.definitions() {
        let mut drawn = HashSet::new();
        for target in graph
            .dependencies(id)
            .filter(|&target| drawn.insert(target))
        {
            let is_circular = circular.contains(&(&id, &target));
            let arrow = match (is_circular, graph.replacements.of(target) == Some(id)) {
                (false, false) => "-->",
                (true, false) => "==>",
                (false, true) => "-- wraps -->",
                (true, true) => "== wraps ==>",
            };
            lines.push(format!("n{id} {arrow} n{target}"));
        }
        if let Some(test_bean) = graph.replacements.of(id)
            && !graph.wrapped.contains(&id)
        {
            lines.push(format!("n{test_bean} -. replaces .-> n{id}"));
        }
    }
    lines.extend(gaps);
    let body: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    format!("flowchart LR\n{body}  {STYLES}")
}

/// A configuration is drawn only if it is broken.
fn node(graph: &Graph, id: Id, problem: Option<&str>) -> Option<String> {
    let bean = graph.catalog.bean(id);
    let (note, class) = match problem {
        Some(problem) => (Some(problem), ":::broken"),
        None if bean.is_none() => return None,
        None if graph.exists(id) => (None, ""),
        None if graph.wrapped.contains(&id) => (Some("wrapped"), ""),
        None if graph.is_active(id) => (Some("replaced"), ":::skipped"),
        None => (Some("skipped"), ":::skipped"),
    };
    let mut label = vec![escaped(&graph.label(id))];
    let bean = bean.filter(|bean| bean.supply().is_none());
    label.extend(bean.map(|bean| match bean.is_task() {
        true => "a task".to_owned(),
        false => escaped(&bean.bean_type().to_string()),
    }));
    label.extend(note.map(|note| format!("({note})")));
    Some(format!("n{id}[\"{}\"]{class}", label.join("<br/>")))
}

/// A node for what a parameter lacks, with lines to the beans that come into question.
fn gap(graph: &Graph, id: Id, position: usize) -> Vec<String> {
    let (parameter, fault) = link_error(graph, id, position);
    let note = match fault {
        LinkError::Ambiguous => "ambiguous",
        LinkError::NothingToWrap => "nothing to wrap",
        LinkError::Refused(refusal) => refusal.note,
        _ => "missing",
    };
    let (gap, need) = (
        format!("n{id}p{position}"),
        requirement(graph, id, position),
    );
    let mut lines = vec![
        format!("{gap}([\"{}<br/>({note})\"]):::broken", escaped(&need)),
        format!("n{id} ==> {gap}"),
    ];
    let candidates: Vec<_> = match (fault, &parameter.qualifier, parameter.bean_type()) {
        (LinkError::Missing, Some(name), _) => graph.catalog.named(name).take(8).collect(),
        (LinkError::Missing | LinkError::NothingToWrap, _, Some(wanted)) => {
            graph.catalog.of_type(wanted).take(8).collect()
        }
        (LinkError::Ambiguous, _, Some(wanted)) => graph.resolver().of_type(wanted),
        _ => Vec::new(),
    };
    let others = candidates.into_iter().filter(|&other| other != id).take(8);
    lines.extend(others.map(|other| format!("{gap} -.-> n{other}")));
    lines
}

/// Text that Mermaid, Markdown and HTML all leave alone.
fn escaped(text: &str) -> String {
    let text = plain(text);
    let is_word = |character: char| character.is_ascii_alphanumeric();
    let escape = |(at, character): (usize, char)| {
        let (before, after) = (&text[..at], &text[at + character.len_utf8()..]);
        let is_plain = match character {
            // Mermaid reads `direction TB` even between quotes.
            ' ' if before.ends_with("direction") => false,
            // Between words, neither can start emphasis or indentation.
            ' ' | '_' => before.ends_with(is_word) && after.starts_with(is_word),
            _ => is_word(character),
        };
        if is_plain {
            character.to_string()
        } else {
            format!("#{};", u32::from(character))
        }
    };
    text.char_indices().map(escape).collect()
}
