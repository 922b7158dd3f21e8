//! How a context asks for a bean that outlives it.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::built::{Built, release};
use super::executor::{Executor, enter};
use super::label::BeanLabel;
use crate::definition::{Argument, BeanDefinition};
use crate::environment::{Environment, Text};
use crate::error::Error;
use crate::plan::{Graph, Id};
use crate::wording::quoted;

/// Holds beans for all the contexts that give them the same inputs.
pub trait BeanPool: Sync {
    /// The bean for the request's key, which is built if there is none yet. The pool closes it.
    ///
    /// # Errors
    ///
    /// If its factory fails, or has failed.
    fn get_or_build(&self, request: &PoolRequest<'_>) -> Result<PooledBean, Error>;
}

/// A context's wish for a shared bean, whose arguments are ready.
pub struct PoolRequest<'a> {
    pub(super) graph: &'a Graph,
    pub(super) id: Id,
    pub(super) key: BeanKey,
    pub(super) arguments: &'a [Argument<'a>],
}

impl PoolRequest<'_> {
    /// What tells this instance from others.
    pub fn key(&self) -> &BeanKey {
        &self.key
    }

    /// What messages say about the bean.
    pub fn label(&self) -> BeanLabel {
        BeanLabel::new(self.graph, self.id)
    }

    /// Runs the factory. That uses up the arguments, so it can be done once.
    ///
    /// # Errors
    ///
    /// If the factory fails.
    pub fn build(&self, executor: &dyn Executor) -> Result<PooledBean, Error> {
        let build = || Built::new(self.graph, self.id, self.arguments, executor);
        Ok(PooledBean {
            built: Arc::new(enter(executor, build)?),
            recipe: Arc::new(Recipe {
                definition: self.key.definition.clone(),
                label: self.label(),
            }),
        })
    }
}

/// A hold on a shared bean.
#[derive(Clone)]
pub struct PooledBean {
    pub(super) built: Arc<Built>,
    pub(super) recipe: Arc<Recipe>,
}

/// Stands for one instance, by its address, without keeping it alive.
pub(super) struct Recipe {
    definition: BeanDefinition,
    label: BeanLabel,
}

impl PooledBean {
    /// Runs the destroy hook, lets go of the bean, and says what went wrong.
    pub fn close(self, executor: &dyn Executor) -> Vec<String> {
        let (Self { built, recipe }, mut failures) = (self, Vec::new());
        enter(executor, || {
            let destroyed = built.destroy(&recipe.definition, executor);
            release(built, destroyed, || recipe.label.clone(), &mut failures);
        });
        failures
    }
}

/// A shared definition with one set of inputs. Its hash depends on the definition alone.
#[derive(Clone)]
pub struct BeanKey {
    pub(super) definition: BeanDefinition,
    pub(super) inputs: Vec<Input>,
}

impl BeanKey {
    /// Whether `other` is for the same definition, whatever its inputs.
    pub fn has_definition_of(&self, other: &Self) -> bool {
        self.definition.builds_like(&other.definition)
    }

    /// The first input in which `other` differs, in words.
    pub fn difference(&self, other: &Self) -> Option<String> {
        std::iter::zip(&self.inputs, &other.inputs).find_map(|(a, b)| a.difference(b))
    }
}

impl PartialEq for BeanKey {
    fn eq(&self, other: &Self) -> bool {
        self.has_definition_of(other) && self.inputs == other.inputs
    }
}

impl Eq for BeanKey {}

impl Hash for BeanKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.definition.factory.identity(), self.definition.name()).hash(state);
    }
}

/// What one parameter of a shared bean received.
#[derive(Clone)]
pub(super) enum Input {
    Beans(Vec<Arc<Recipe>>),
    Properties(Vec<(String, Option<Text>)>),
    /// With the dynamic properties as they were then.
    Environment(Environment, Vec<(String, Option<Text>)>),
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
                    Some((a, b)) if a.label.name() == b.label.name() => {
                        format!("it takes another instance of {}", a.label.name())
                    }
                    Some((a, b)) => {
                        format!("it takes {}, then {}", a.label.name(), b.label.name())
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
