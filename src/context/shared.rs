//! Beans that are built once for all contexts that give them the same inputs.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use super::built::{Built, Nameplate, close};
use super::exit::{self, Stage};
use super::stats;
use crate::definition::{BeanDefinition, Identity};
use crate::environment::{Environment, Text};
use crate::error::Error;
use crate::plan::{Graph, Id};
use crate::threads::{current_test, lock};
use crate::wording::{plain, quoted};

type Variants = HashMap<(Identity, String), Vec<Arc<Variant>>>;

/// Held only to find a variant, so different beans build side by side.
static VARIANTS: LazyLock<Mutex<Variants>> = LazyLock::new(Mutex::default);

/// A shared definition with one set of inputs.
pub(super) struct Variant {
    definition: BeanDefinition,
    inputs: Vec<Input>,
    nameplate: Nameplate,
    first_test: String,
    /// Held while the factory runs.
    outcome: Mutex<Option<Result<Arc<Built>, Error>>>,
}

/// What one parameter of a shared bean received.
pub(super) enum Input {
    Beans(Vec<Arc<Variant>>),
    Properties(Vec<(String, Option<Text>)>),
    /// With the dynamic properties as they were then.
    Environment(Environment, Vec<(String, Option<Text>)>),
}

/// A context's hold on a shared bean.
pub(super) struct SharedUse {
    pub(super) variant: Arc<Variant>,
    pub(super) built: Arc<Built>,
}

pub(super) fn get_or_build(
    graph: &Graph,
    id: Id,
    inputs: Vec<Input>,
    build: impl FnOnce() -> Result<Built, Error>,
) -> Result<SharedUse, Error> {
    let variant = variant(graph, id, inputs);
    let mut outcome = lock(&variant.outcome);
    let built = match &*outcome {
        Some(Ok(built)) => {
            stats::reused(graph, id);
            Arc::clone(built)
        }
        Some(Err(error)) => {
            let test = plain(&variant.first_test);
            let note = format!("  it is shared, and was not tried again after it failed in {test}");
            return Err(error.clone().followed_by(note));
        }
        None => {
            let built = stats::timed(graph, id, build).map(Arc::new);
            let built = outcome.insert(built).clone()?;
            let variant = Arc::clone(&variant);
            exit::at_exit(Stage::SharedBeans, move |failures| variant.close(failures));
            built
        }
    };
    drop(outcome);
    Ok(SharedUse { variant, built })
}

fn variant(graph: &Graph, id: Id, inputs: Vec<Input>) -> Arc<Variant> {
    let definition = graph.definition(id);
    let key = (definition.factory.identity(), definition.name().to_owned());
    let mut all = lock(&VARIANTS);
    let variants = all.entry(key).or_default();
    let alike = || {
        variants
            .iter()
            .filter(|v| v.definition.builds_like(definition))
    };
    if let Some(same) = alike().find(|variant| variant.inputs == inputs) {
        return Arc::clone(same);
    }
    if let Some(first) = alike().next() {
        stats::built_again(graph, id, &first.first_test, || {
            let mut pairs = std::iter::zip(&first.inputs, &inputs);
            pairs.find_map(|(a, b)| a.difference(b)).unwrap_or_default()
        });
    }
    let variant = Arc::new(Variant {
        definition: definition.clone(),
        inputs,
        nameplate: Nameplate::new(graph, id),
        first_test: current_test(),
        outcome: Mutex::new(None),
    });
    variants.push(Arc::clone(&variant));
    variant
}

impl Variant {
    fn close(&self, failures: &mut Vec<String>) {
        let outcome = lock(&self.outcome).take();
        if let Some(Ok(built)) = outcome {
            close(built, &self.definition, || self.nameplate.clone(), failures);
        }
    }
}

impl Input {
    pub(super) fn environment(graph: &Graph) -> Self {
        let suppliers = graph.catalog.suppliers.iter();
        let keys = suppliers.filter_map(|&id| Some(&graph.definition(id).supply()?.key));
        let value = |key: &str| graph.environment.text(key).and_then(Result::ok);
        let dynamic = keys.map(|key| (key.to_string(), value(key))).collect();
        Self::Environment(graph.environment.clone(), dynamic)
    }

    fn difference(&self, other: &Self) -> Option<String> {
        if self == other {
            return None;
        }
        Some(match (self, other) {
            (Self::Beans(these), Self::Beans(those)) => {
                let mut pairs = std::iter::zip(these, those);
                match pairs.find(|(a, b)| !Arc::ptr_eq(a, b)) {
                    Some((a, b)) if a.nameplate.label == b.nameplate.label => {
                        format!("it takes another instance of {}", a.nameplate.label)
                    }
                    Some((a, b)) => {
                        format!("it takes {}, then {}", a.nameplate.label, b.nameplate.label)
                    }
                    None => format!("it takes {} beans, then {}", these.len(), those.len()),
                }
            }
            (Self::Environment(this, _), Self::Environment(that, _)) if !this.starts_as(that) => {
                format!("it takes the whole environment: {}", this.difference(that))
            }
            _ => value_difference(self.values(), other.values()),
        })
    }

    fn values(&self) -> &[(String, Option<Text>)] {
        match self {
            Self::Properties(values) | Self::Environment(_, values) => values,
            Self::Beans(_) => &[],
        }
    }
}

fn value_difference(these: &[(String, Option<Text>)], those: &[(String, Option<Text>)]) -> String {
    let value = |values: &'_ [(String, Option<Text>)], key: &str| {
        let entry = values.iter().find(|(other, _)| other == key);
        entry.and_then(|(_, text)| text.clone())
    };
    let mut keys = these.iter().chain(those).map(|(key, _)| key);
    let Some(key) = keys.find(|key| value(these, key) != value(those, key)) else {
        return "its properties differ".to_owned();
    };
    let [first, second] = [these, those]
        .map(|values| value(values, key).map_or_else(|| "not set".to_owned(), |text| text.shown()));
    format!("property {} is {first}, then {second}", quoted(key))
}

impl PartialEq for Input {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Beans(these), Self::Beans(those)) => these
                .iter()
                .map(Arc::as_ptr)
                .eq(those.iter().map(Arc::as_ptr)),
            (Self::Properties(these), Self::Properties(those)) => these == those,
            (Self::Environment(this, these), Self::Environment(that, those)) => {
                these == those && this.starts_as(that)
            }
            _ => false,
        }
    }
}
