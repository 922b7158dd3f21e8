//! Beans that outlive their contexts, and what tells one instance from another.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::context::{
    BeanLabel, BeanRequest, Built, Executor, ExternalBean, Held, Step, enter, release,
};
use crate::definition::BeanDefinition;
use crate::environment::{Environment, Text};
use crate::error::Error;
use crate::plan::{Graph, Link};
use crate::wording::quoted;

impl BeanRequest<'_> {
    /// What tells the instance that it would get from others.
    ///
    /// # Errors
    ///
    /// If a parameter cannot be read.
    pub fn key(self) -> Result<BeanKey, Error> {
        let mut inputs = Vec::new();
        self.store
            .gather(self.id, &mut Vec::new(), &mut |link, reads| {
                let beans = link.targets().iter();
                inputs.push(match link {
                    Link::Property(_) => Input::Properties(std::mem::take(reads).values),
                    Link::Environment => Input::environment(self.graph()),
                    _ => Input::Beans(beans.filter_map(|&id| self.other(id).handle()).collect()),
                });
            })?;
        let definition = self.definition().clone();
        Ok(BeanKey { definition, inputs })
    }
}

/// A hold on a bean that no context owns.
#[derive(Clone)]
pub struct SharedBean {
    built: Arc<Built>,
    recipe: Arc<Recipe>,
}

/// Stands for one instance, by its address, without keeping it alive.
struct Recipe {
    definition: BeanDefinition,
    label: BeanLabel,
}

impl SharedBean {
    /// Runs the factory.
    ///
    /// # Errors
    ///
    /// If it fails.
    pub fn build(request: BeanRequest<'_>, executor: &dyn Executor) -> Result<Self, Error> {
        let (definition, label) = (request.definition().clone(), request.label());
        let mut arguments = Vec::new();
        (request.store).gather(request.id, &mut arguments, &mut |_, _| ())?;
        let built = enter(executor, || Built::new(&definition, &arguments, executor));
        Ok(Self {
            built: built.map_err(|error| label.failure(Step::Factory, error))?,
            recipe: Arc::new(Recipe { definition, label }),
        })
    }

    /// What messages say about the bean.
    pub fn label(&self) -> &BeanLabel {
        &self.recipe.label
    }

    /// Runs the destroy hook, lets go of the bean, and says what went wrong.
    pub fn close(self, executor: &dyn Executor) -> Vec<String> {
        let (Self { built, recipe }, mut failures) = (self, Vec::new());
        enter(executor, || {
            let destroyed = built.destroy(&recipe.definition, executor, None);
            release(built, destroyed, &mut |step, error| {
                failures.push(recipe.label.word(step, &error));
            });
        });
        failures
    }
}

impl From<SharedBean> for ExternalBean {
    fn from(bean: SharedBean) -> Self {
        Self(Held::External(bean.built, bean.recipe))
    }
}

/// A shared definition with one set of inputs. Its hash depends on the definition alone.
#[derive(Clone)]
pub struct BeanKey {
    definition: BeanDefinition,
    inputs: Vec<Input>,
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
enum Input {
    Beans(Vec<Arc<Recipe>>),
    Properties(Vec<(String, Option<Text>)>),
    /// With the dynamic properties as they were then.
    Environment(Environment, Vec<(String, Option<Text>)>),
}

impl Input {
    fn environment(graph: &Graph) -> Self {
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
