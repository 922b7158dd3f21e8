//! A tagged bean in a process that has no context.

use std::any::Any;
use std::slice;
use std::sync::{Arc, Mutex};

use crate::context::{Built, CallError, Executor, Step, enter, release};
use crate::definition::{Argument, BeanDefinition, Configuration, Tag, Want};
use crate::panics::catch;

impl BeanDefinition {
    /// The option `hosted`, which only the attribute can give.
    #[doc(hidden)]
    pub fn __hosted(self, value: &'static (dyn Any + Send + Sync)) -> Self {
        self.with_tag(Tag {
            name: "hosted",
            value,
        })
    }
}

/// A bean that is built from values alone. There is no environment, so no secret is masked.
pub struct StandaloneBean {
    definition: BeanDefinition,
    configuration: Configuration,
    built: Arc<Built>,
}

impl StandaloneBean {
    /// Runs the factory of the bean in `configuration` that has `tag`.
    ///
    /// # Errors
    ///
    /// If it fails.
    pub fn build(
        configuration: Configuration,
        tag: &'static (dyn Any + Send + Sync),
        values: Vec<Box<dyn Any + Send>>,
        executor: &dyn Executor,
    ) -> Result<Self, String> {
        let has_it = |bean: &&BeanDefinition| bean.tag().is_some_and(|it| it.is(tag));
        let definition = configuration.0.beans.iter().find(has_it);
        let definition = definition.expect("a tag is in its module").clone();
        let argument = |value| Argument::Property(Mutex::new(Some(value)));
        let arguments: Vec<_> = values.into_iter().map(argument).collect();
        let built = enter(executor, || Built::new(&definition, &arguments, executor));
        Ok(Self {
            built: built.map_err(|error| word(&error, Step::Factory, &definition))?,
            definition,
            configuration,
        })
    }

    /// Runs each dynamic property that could take the bean; which do is up to each plan. It gives
    /// the name of each function with its text, or with why it has none.
    pub fn properties(&self, executor: &dyn Executor) -> Vec<(String, Result<String, String>)> {
        let text = |property: &BeanDefinition| {
            let wanted = property.parameters[0].bean_type();
            let bean = Argument::One(self.built.as_type(wanted.expect("it takes a bean")));
            let value = Built::new(property, slice::from_ref(&bean), executor)?;
            let render = property.supply().expect("it is a property").render;
            catch(|| render(value.as_type(property.bean_type()))).map_err(CallError::Panicked)
        };
        let named = |property: &BeanDefinition| {
            let text = enter(executor, || text(property));
            let text = text.map_err(|error| word(&error, Step::Property, property));
            (property.name().to_owned(), text)
        };
        let properties = properties_of(&self.definition, &self.configuration);
        properties.map(named).collect()
    }

    /// Runs the destroy hook, drops the bean, and says what went wrong.
    pub fn close(self, executor: &dyn Executor) -> Vec<String> {
        let (definition, built, mut failures) = (self.definition, self.built, Vec::new());
        enter(executor, || {
            let destroyed = built.destroy(&definition, executor, None);
            release(built, destroyed, &mut |step, error| {
                failures.push(word(&error, step, &definition));
            });
        });
        failures
    }
}

fn word(error: &CallError, step: Step, bean: &BeanDefinition) -> String {
    error.word(step, bean.name(), &str::to_owned)
}

pub(super) fn properties_of<'c>(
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
