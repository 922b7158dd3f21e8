//! What a harness can ask about a bean that it may provide, and how it answers.

use std::any::Any;
use std::collections::HashSet;
use std::sync::Arc;

use serde_core::de::DeserializeOwned;

use super::standalone::properties_of;
use crate::context::{BeanLabel, BeanRequest, Built, ExternalBean, Handle, Held, Trigger};
use crate::definition::BeanDefinition;
use crate::environment::Reads;
use crate::error::Error;
use crate::plan::explain::with_needers;
use crate::plan::{Graph, Id, Link};

impl ExternalBean {
    /// A value of the harness's own.
    pub fn of<T: Send + Sync + 'static>(value: T) -> Self {
        Self(Held::External(Built::of(value), Arc::new(())))
    }

    /// A bean that lives elsewhere. The context keeps `handle` for as long as it is open.
    pub fn remote(handle: Arc<dyn Any + Send + Sync>) -> Self {
        Self(Held::Remote(handle))
    }

    /// The value of a dynamic property.
    pub fn text(text: &str) -> Self {
        Self(Held::Text(text.into()))
    }
}

impl<'a> BeanRequest<'a> {
    /// Its definition.
    #[inline]
    pub fn definition(self) -> &'a BeanDefinition {
        self.graph().definition(self.id)
    }

    /// Whether it is defined as shared.
    #[inline]
    pub fn is_shared(self) -> bool {
        self.definition().options.shared
    }

    /// What the generated code has attached to the definition.
    #[inline]
    pub fn tag(self) -> Option<&'static dyn Any> {
        Some(self.definition().tag()?.value)
    }

    /// What messages say about the bean.
    pub fn label(self) -> BeanLabel {
        BeanLabel::new(self.graph(), self.id)
    }

    /// The names of its configuration, of itself, and of the dynamic properties that could take it.
    pub fn names(self) -> Vec<&'a str> {
        let configuration = &self.graph().catalog.module(self.id).configuration;
        let names = [configuration.0.metadata.name(), self.definition().name()].into_iter();
        let properties = properties_of(self.definition(), configuration);
        names.chain(properties.map(BeanDefinition::name)).collect()
    }

    /// The bean that it takes, if it takes nothing else.
    #[inline]
    pub fn sole_dependency(self) -> Option<Self> {
        match *self.graph().links(self.id) {
            [Link::Bean(id)] => Some(self.other(id)),
            _ => None,
        }
    }

    /// All that the values of its parameters may have come from, however indirectly.
    pub fn sources(self) -> Vec<Self> {
        let graph = self.graph();
        let (mut found, mut pending) = (HashSet::new(), vec![self.id]);
        while let Some(id) = pending.pop() {
            for (parameter, link) in graph.definition(id).parameters.iter().zip(graph.links(id)) {
                // The plan knows only the first dynamic property of each parameter.
                let mut reads = Reads::default();
                parameter.read(&graph.environment, &mut reads);
                let mut direct = reads.suppliers;
                direct.extend(match link {
                    Link::Environment => &graph.catalog.suppliers,
                    _ => link.targets(),
                });
                pending.extend(direct.into_iter().filter(|&id| found.insert(id)));
            }
        }
        found.into_iter().map(|id| self.other(id)).collect()
    }

    /// Whether it takes only properties, and each has its value already.
    pub fn has_its_properties(self) -> bool {
        self.definition().parameters.iter().all(|parameter| {
            let mut reads = Reads::default();
            let value = parameter.read(&self.graph().environment, &mut reads);
            matches!((value, reads.awaited), (Some(Ok(_)), None))
        })
    }

    /// Checks that its parameters have values.
    ///
    /// # Errors
    ///
    /// With what the context would say of the first that has none.
    pub fn check_parameters(self) -> Result<(), Error> {
        self.store.gather(self.id, &mut Vec::new(), &mut |_, _| ())
    }

    /// Reads the parameter at `index` as a `T`.
    ///
    /// # Errors
    ///
    /// If the properties are no `T`.
    pub fn read<T: DeserializeOwned>(self, index: usize) -> Result<T, Error> {
        let expression = &self.definition().parameters[index].expression;
        let expression = expression.as_ref().expect("it takes only properties");
        (self.graph().environment).evaluate(expression, &mut Reads::default())
    }

    /// Whether the context has it already.
    pub fn is_built(self) -> bool {
        self.store.is_built(self.id)
    }

    /// What the harness has given the context with it, if that is a `T`.
    pub fn handle<T: Any + Send + Sync>(self) -> Option<Arc<T>> {
        Arc::clone(self.any_handle()?).downcast().ok()
    }

    /// Has the context build it now.
    ///
    /// # Errors
    ///
    /// If that fails.
    pub fn build(self) -> Result<(), Error> {
        self.store.build(&[self.id], Trigger::Start)
    }

    /// Gives the context the bean ahead of its turn.
    ///
    /// # Errors
    ///
    /// With the error in `bean`, as the context would word it.
    pub fn put(self, bean: Result<ExternalBean, Error>) -> Result<(), Error> {
        let bean = bean.map_err(|error| with_needers(self.graph(), error, &[]))?;
        self.store.slots[self.id].get_or_init(|| Ok(bean.0));
        Ok(())
    }

    pub(super) fn other(self, id: Id) -> Self {
        Self { id, ..self }
    }

    #[inline]
    pub(super) fn graph(self) -> &'a Graph {
        self.store.graph
    }

    fn any_handle(self) -> Option<&'a Handle> {
        match self.store.slots[self.id].get()? {
            Ok(Held::External(_, handle) | Held::Remote(handle)) => Some(handle),
            _ => None,
        }
    }
}

/// For requests of one context.
impl PartialEq for BeanRequest<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}
