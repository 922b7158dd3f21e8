//! A matrix as a table of beans against scenarios.

use std::collections::HashMap;
use std::fmt;
use std::iter::once;

use super::scenario::Scenario;
use crate::plan::{Graph, Id};
use crate::wording::{at_most, counted, listed, table};

/// Up to this many scenarios each get a column. Beyond, those that come out alike share one.
const HEADED: usize = 8;
const COLUMNS: usize = 32;
/// Beyond this many beans, those that are in every scenario are only counted.
const ROWS: usize = 40;

#[derive(Default)]
pub(super) struct Table {
    /// Each bean's label and place, known from the first scenario that could be planned.
    beans: Vec<(String, String)>,
    /// The first scenarios, each with the position of its outcome.
    first: Vec<(String, usize)>,
    outcomes: Vec<Outcome>,
    positions: HashMap<(Vec<bool>, bool), usize>,
    scenarios: usize,
}

struct Outcome {
    /// For each bean. It is empty if there was not even an environment.
    has: Vec<bool>,
    wires: bool,
    smallest: String,
    scenarios: usize,
}

impl Table {
    pub(super) fn add(&mut self, scenario: &Scenario<'_>, graph: Option<Graph>) {
        let mut has = Vec::new();
        if let Some(graph) = &graph {
            let beans = graph.catalog.beans().map(|(id, _)| id);
            let beans: Vec<Id> = beans.collect();
            if self.beans.is_empty() {
                self.beans = beans
                    .iter()
                    .map(|&id| (row_label(graph, id), graph.place(id)))
                    .collect();
            }
            has.extend(beans.iter().map(|&id| graph.is_active(id)));
        }
        let wires = graph.is_some_and(|graph| graph.problems.is_empty());
        let position = *self
            .positions
            .entry((has.clone(), wires))
            .or_insert_with(|| {
                self.outcomes.push(Outcome {
                    has,
                    wires,
                    smallest: scenario.to_string(),
                    scenarios: 0,
                });
                self.outcomes.len() - 1
            });
        self.outcomes[position].scenarios += 1;
        self.scenarios += 1;
        if self.scenarios <= HEADED {
            self.first.push((scenario.to_string(), position));
        }
    }

    /// Each bean's name, with its place if another has the name too.
    fn names(&self) -> Vec<String> {
        let mut uses = HashMap::<_, usize>::new();
        for (label, _) in &self.beans {
            *uses.entry(label).or_default() += 1;
        }
        let name = |(label, place): &(String, String)| match uses[label] {
            1 => label.clone(),
            _ => format!("{label} ({place})"),
        };
        self.beans.iter().map(name).collect()
    }

    /// The headings with their outcomes, and the lines that explain numbered headings.
    fn columns(&self) -> (Vec<(String, &Outcome)>, Vec<String>) {
        if self.scenarios <= HEADED {
            let first = self.first.iter();
            let columns = first.map(|(heading, at)| (heading.clone(), &self.outcomes[*at]));
            return (columns.collect(), Vec::new());
        }
        let mut columns = Vec::new();
        let legend = at_most(COLUMNS, "outcome", &self.outcomes, |outcome| {
            let number = columns.len() + 1;
            columns.push((number.to_string(), &self.outcomes[number - 1]));
            match outcome.scenarios - 1 {
                0 => format!("{number}: {}", outcome.smallest),
                alike => format!("{number}: {}, and {alike} alike", outcome.smallest),
            }
        });
        (columns, legend)
    }
}

fn row_label(graph: &Graph, id: Id) -> String {
    match graph.definition(id).is_task() {
        true => format!("{} (task)", graph.label(id)),
        false => graph.label(id),
    }
}

impl Outcome {
    fn has(&self, bean: usize) -> bool {
        self.has.get(bean) == Some(&true)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (names, (columns, legend)) = (self.names(), self.columns());
        let row = |first: &str, cell: &dyn for<'c> Fn(&'c (String, &'c Outcome)) -> &'c str| {
            let cells = columns.iter().map(cell);
            once(first).chain(cells).map(str::to_owned).collect()
        };
        let mut rows: Vec<Vec<String>> = vec![row("bean", &|(heading, _)| heading)];
        let (mut everywhere, mut nowhere) = (0, Vec::new());
        for (bean, name) in names.iter().enumerate() {
            if names.len() > ROWS && self.outcomes.iter().all(|outcome| outcome.has(bean)) {
                everywhere += 1;
                continue;
            }
            if !self.outcomes.iter().any(|outcome| outcome.has(bean)) {
                nowhere.push(name);
            }
            rows.push(row(name, &|(_, outcome)| {
                if outcome.has(bean) { "x" } else { "." }
            }));
        }
        rows.push(row("(wires)", &|(_, outcome)| {
            if outcome.wires { "yes" } else { "NO" }
        }));

        let mut lines = vec![table(&rows)];
        lines.extend(legend);
        if everywhere > 0 {
            lines.push(format!(
                "active in every scenario: {}",
                counted(everywhere, "more bean")
            ));
        }
        if !nowhere.is_empty() {
            lines.push(format!("active in no scenario: {}", listed(nowhere)));
        }
        f.write_str(&lines.join("\n"))
    }
}
