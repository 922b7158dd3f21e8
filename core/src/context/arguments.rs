//! The values for the parameters of a factory, a task or a look-up.

use std::sync::{Arc, Mutex};

use super::built::Built;
use super::construct::OpenStore;
use crate::definition::{Argument, BeanType, Parameter, PropertyValue};
use crate::environment::Reads;
use crate::error::Error;
use crate::plan::explain::lookup_failure;
use crate::plan::{Id, Link};
use crate::threads::lock;
use crate::wording::indented;

impl<'s> OpenStore<'s> {
    /// Fills `arguments`, which is only there to be reused, and tells `read` what each has read.
    #[inline]
    pub(crate) fn gather(
        &self,
        id: Id,
        arguments: &mut Vec<Argument<'s>>,
        read: &mut dyn FnMut(&Link, &mut Reads),
    ) -> Result<(), Error> {
        let (links, mut reads) = (self.graph.links(id), Reads::default());
        arguments.clear();
        for (parameter, link) in self.graph.definition(id).parameters.iter().zip(links) {
            match self.argument(parameter, link, &mut reads) {
                Ok(argument) => arguments.push(argument),
                Err(error) => {
                    let taker = format!("needed by {}", self.graph.describe(id));
                    return Err(error.followed_by(indented(&taker)));
                }
            }
            read(link, &mut reads);
        }
        Ok(())
    }

    /// The value for a parameter whose link's targets are built.
    #[inline]
    pub(super) fn argument(
        &self,
        parameter: &Parameter,
        link: &Link,
        reads: &mut Reads,
    ) -> Result<Argument<'s>, Error> {
        let wanted = || parameter.bean_type().expect("it is linked to a bean");
        let bean = |&id: &Id| self.held(id).built().as_type(wanted());
        Ok(match link {
            Link::Bean(id) => Argument::One(bean(id)),
            Link::Beans(ids) => Argument::All(ids.iter().map(bean).collect()),
            Link::Nothing => Argument::None,
            Link::Environment => Argument::One(self.graph.environment_bean()),
            Link::Given => Argument::One(self.store.given(wanted()).as_type(wanted())),
            Link::Property(_) => {
                let value = parameter.read(&self.graph.environment, reads);
                Argument::Property(Mutex::new(value.transpose()?))
            }
            Link::Broken(fault) => return Err(lookup_failure(self.graph, parameter, fault)),
        })
    }

    pub(super) fn owned_arguments(&self, id: Id) -> Result<OwnedArguments, Error> {
        let (mut lent, mut owned) = (Vec::new(), Vec::new());
        self.gather(id, &mut lent, &mut |_, _| ())?;
        let parameters = self.graph.definition(id).parameters.iter();
        for ((parameter, link), argument) in parameters.zip(self.graph.links(id)).zip(lent) {
            let wanted = || parameter.bean_type().expect("it is linked to a bean");
            let one = |bean| OwnedArgument::One(bean, wanted());
            let bean = |&id: &Id| Arc::clone(self.held(id).built());
            owned.push(match (link, argument) {
                (_, Argument::Property(value)) => OwnedArgument::Property(lock(&value).take()),
                (Link::Bean(id), _) => one(bean(id)),
                (Link::Beans(ids), _) => {
                    OwnedArgument::All(ids.iter().map(bean).collect(), wanted())
                }
                (Link::Environment, _) => one(Built::of(self.graph.environment.clone())),
                (Link::Given, _) => one(Arc::clone(self.store.given(wanted()))),
                _ => OwnedArgument::None,
            });
        }
        Ok(OwnedArguments(owned))
    }
}

/// Arguments that keep their beans alive, for code that may run on after its caller has gone on.
pub(super) struct OwnedArguments(Vec<OwnedArgument>);

/// As an [`Argument`].
enum OwnedArgument {
    One(Arc<Built>, BeanType),
    None,
    All(Vec<Arc<Built>>, BeanType),
    Property(Option<PropertyValue>),
}

impl OwnedArguments {
    /// The values of properties move, so this serves one call.
    pub(super) fn lend(&mut self) -> Vec<Argument<'_>> {
        self.0.iter_mut().map(OwnedArgument::lend).collect()
    }
}

impl OwnedArgument {
    fn lend(&mut self) -> Argument<'_> {
        match self {
            Self::One(bean, wanted) => Argument::One(bean.as_type(*wanted)),
            Self::None => Argument::None,
            Self::All(beans, wanted) => {
                Argument::All(beans.iter().map(|bean| bean.as_type(*wanted)).collect())
            }
            Self::Property(value) => Argument::Property(Mutex::new(value.take())),
        }
    }
}
