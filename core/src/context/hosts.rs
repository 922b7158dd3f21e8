//! How a context asks for a bean that lives in another process, and how that process builds it.

use std::any::Any;
use std::slice;
use std::sync::Mutex;
use std::task::Poll;

use serde_core::de::DeserializeOwned;

use super::built::Built;
use super::executor::{Executor, enter};
use super::label::{BeanLabel, CallError};
use crate::definition::{Argument, BeanDefinition, Configuration, Site, Want};
use crate::environment::Reads;
use crate::error::Error;
use crate::panics::catch;
use crate::plan::{Graph, Id};

/// Has hosted beans built outside the test's process.
pub trait BeanHosts: Sync {
    /// Finds the bean's host, or starts it, and does not wait for the bean.
    ///
    /// # Errors
    ///
    /// With the reason why there can be no host.
    fn join(&self, request: &HostRequest<'_>) -> Result<Box<dyn Guest>, String>;
}

/// The text of each dynamic property that takes a hosted bean, or why it has none, by the name of
/// its function.
pub type HostedProperties = Vec<(String, Result<String, String>)>;

/// A context's view of one host.
pub trait Guest: Send + Sync {
    /// What tells this host from the others of its run.
    fn key(&self) -> &str;

    /// The bean's properties while it is up, or why it is not. The caller masks secrets.
    fn poll(&self) -> Poll<Result<HostedProperties, String>>;
}

/// A context's wish for a hosted bean, whose parameters can all be read.
pub struct HostRequest<'a> {
    pub(super) graph: &'a Graph,
    pub(super) id: Id,
    pub(super) site: Site,
    pub(super) needs: Vec<String>,
}

impl HostRequest<'_> {
    /// What the generated code has attached to the definition.
    pub fn site(&self) -> &'static dyn Any {
        self.site.0
    }

    /// What messages say about the bean.
    pub fn label(&self) -> BeanLabel {
        BeanLabel::new(self.graph, self.id)
    }

    /// The [keys](Guest::key) of the hosts whose properties it depends on, however indirectly.
    pub fn needs(&self) -> &[String] {
        &self.needs
    }

    /// The names of its configuration, of itself, and of the properties that its host supplies.
    pub fn names(&self) -> Vec<&str> {
        let configuration = &self.graph.catalog.module(self.id).configuration;
        let bean = self.graph.definition(self.id);
        let names = [configuration.0.metadata.name(), bean.name()].into_iter();
        let properties = properties_of(bean, configuration).map(BeanDefinition::name);
        names.chain(properties).collect()
    }

    /// Reads the parameter at `index` as a `T`.
    ///
    /// # Errors
    ///
    /// If the properties are no `T`.
    pub fn read<T: DeserializeOwned>(&self, index: usize) -> Result<T, Error> {
        let expression = &self.graph.definition(self.id).parameters[index].expression;
        let expression = expression.as_ref().expect("it takes only properties");
        (self.graph.environment).evaluate(expression, &mut Reads::default())
    }
}

/// A hosted bean in its host, which has no context.
pub struct HostedBean {
    definition: BeanDefinition,
    configuration: Configuration,
    built: Built,
}

impl HostedBean {
    /// Runs the factory of the bean in `configuration` that has `site`.
    ///
    /// # Errors
    ///
    /// If it fails. No secret is masked.
    pub fn build(
        configuration: Configuration,
        site: &'static (dyn Any + Send + Sync),
        values: Vec<Box<dyn Any + Send>>,
        executor: &dyn Executor,
    ) -> Result<Self, String> {
        let mut beans = configuration.0.beans.iter();
        let definition = beans.find(|bean| bean.site() == Some(Site(site)));
        let definition = definition.expect("a site is in its module").clone();
        let argument = |value| Argument::Property(Mutex::new(Some(value)));
        let arguments: Vec<_> = values.into_iter().map(argument).collect();
        let built = enter(executor, || Built::call(&definition, &arguments, executor));
        Ok(Self {
            built: built.map_err(|error| error.word("the factory of", definition.name()))?,
            definition,
            configuration,
        })
    }

    /// Runs each dynamic property that could take the bean. Which do is up to each test's plan.
    pub fn properties(&self, executor: &dyn Executor) -> HostedProperties {
        let text = |property: &BeanDefinition| {
            let wanted = property.parameters[0].bean_type();
            let bean = Argument::One(self.built.as_type(wanted.expect("it takes a bean")));
            let value = Built::call(property, slice::from_ref(&bean), executor)?;
            let render = property.supply().expect("it is a property").render;
            catch(|| render(value.as_type(property.bean_type()))).map_err(CallError::Panicked)
        };
        let named = |property: &BeanDefinition| {
            let (name, text) = (property.name(), enter(executor, || text(property)));
            let text = text.map_err(|error| error.word("the dynamic property", name));
            (name.to_owned(), text)
        };
        let properties = properties_of(&self.definition, &self.configuration);
        properties.map(named).collect()
    }

    /// Runs the destroy hook, drops the bean, and says what went wrong.
    pub fn close(self, executor: &dyn Executor) -> Vec<String> {
        let (definition, built) = (self.definition, self.built);
        enter(executor, || {
            let destroyed = built.destroy(&definition, executor);
            let dropped = catch(|| drop(built)).map_err(CallError::Panicked);
            [("the destroy hook of", destroyed), ("dropping", dropped)]
                .into_iter()
                .filter_map(|(step, outcome)| Some(outcome.err()?.word(step, definition.name())))
                .collect()
        })
    }
}

fn properties_of<'c>(
    bean: &'c BeanDefinition,
    configuration: &'c Configuration,
) -> impl Iterator<Item = &'c BeanDefinition> {
    let beans = configuration.0.beans.iter();
    beans.filter(|other| match (other.supply(), &*other.parameters) {
        (Some(_), [parameter]) => {
            matches!(parameter.want, Want::One(wanted) if bean.has_type(wanted))
                && (parameter.qualifier.as_ref()).is_none_or(|name| bean.answers_to(name))
        }
        _ => false,
    })
}
