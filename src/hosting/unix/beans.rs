//! The hosted beans of one context, from asking for them to the context's end.

use std::sync::{Arc, Mutex, Weak};
use std::task::Poll;
use std::thread;
use std::time::Duration;

use beanbed_core::Error;
use beanbed_core::extend::{BeanRequest, ExternalBean};

use super::folder::HostedProperties;
use super::guest::Guest;
use crate::threads::lock;

/// How often hosts are asked whether their beans are up.
const POLL: Duration = Duration::from_millis(5);

/// The context holds each for as long as it has that bean.
#[derive(Default)]
pub(crate) struct HostedBeans(Mutex<Vec<Weak<Joined>>>);

/// A hosted bean that is up.
struct Joined {
    guest: Guest,
    properties: HostedProperties,
}

impl HostedBeans {
    /// Joins the hosts that the `eager` beans need, each as soon as it has its inputs, so that
    /// they start side by side. One that needs an ordinary bean first is left for its turn.
    pub(crate) fn join_all(&self, eager: &[BeanRequest<'_>]) -> Result<(), Error> {
        let mut due = Vec::new();
        for &bean in eager {
            for bean in [Some(bean), bean.sole_dependency()].into_iter().flatten() {
                if bean.tag().is_some() && !bean.is_built() && !due.contains(&bean) {
                    due.push(bean);
                }
            }
        }
        let mut asked = Vec::new();
        loop {
            let ready = due.extract_if(.., |bean| bean.has_its_properties());
            asked.extend(ready.map(|bean| (bean, ask(bean))));
            if asked.is_empty() {
                return Ok(());
            }
            let has_answer = |(_, guest): &(_, Result<Guest, _>)| {
                !guest.as_ref().is_ok_and(|it| it.poll().is_pending())
            };
            let Some(position) = asked.iter().position(has_answer) else {
                thread::sleep(POLL);
                continue;
            };
            let (bean, guest) = asked.remove(position);
            bean.put(guest.and_then(|guest| self.join(guest)))?;
            for property in eager.iter().filter(|it| it.sole_dependency() == Some(bean)) {
                property.build()?;
            }
        }
    }

    /// A hosted bean, or one of its dynamic properties.
    pub(crate) fn get(&self, bean: BeanRequest<'_>) -> Option<Result<ExternalBean, Error>> {
        if bean.tag().is_some() {
            let guest = bean.check_parameters().and_then(|()| ask(bean));
            return Some(guest.and_then(|guest| self.join(guest)));
        }
        let hosted = bean.sole_dependency().filter(|it| it.tag().is_some())?;
        Some(hosted.handle::<Joined>()?.property(bean))
    }

    /// What has become of each that is gone. Whatever the test has seen may be for that reason.
    pub(crate) fn losses(&self) -> Vec<String> {
        let joined = Vec::from_iter(lock(&self.0).iter().filter_map(Weak::upgrade));
        let loss = |it: &Arc<Joined>| Some(wait(&it.guest).err()?.to_string());
        joined.iter().filter_map(loss).collect()
    }

    fn join(&self, guest: Guest) -> Result<ExternalBean, Error> {
        let properties = wait(&guest)?;
        let joined = Arc::new(Joined { guest, properties });
        lock(&self.0).push(Arc::downgrade(&joined));
        Ok(ExternalBean::remote(joined))
    }
}

impl Joined {
    fn property(&self, property: BeanRequest<'_>) -> Result<ExternalBean, Error> {
        const UNKNOWN: &str = "a dynamic property that was added at run time cannot take a hosted \
            bean, since the host cannot find it\n  hint: write it in the #[configuration] module";
        let name = property.definition().name();
        match self.properties.iter().find(|(other, _)| other == name) {
            Some((_, Ok(text))) => Ok(ExternalBean::text(text)),
            Some((_, Err(cause))) => Err(property.label().error(cause)),
            None => Err(property.label().error(UNKNOWN)),
        }
    }
}

/// Finds the bean's host, or starts it, and does not wait for the bean.
fn ask(bean: BeanRequest<'_>) -> Result<Guest, Error> {
    let sources = bean
        .sources()
        .into_iter()
        .filter_map(|it| it.handle::<Joined>());
    let needs = sources.map(|it| it.guest.key().to_owned()).collect();
    Guest::arrive(bean, needs).map_err(|cause| {
        let label = bean.label();
        label.error(&format!("{} cannot be hosted: {cause}", label.name()))
    })
}

fn wait(guest: &Guest) -> Result<HostedProperties, Error> {
    loop {
        match guest.poll() {
            Poll::Ready(outcome) => return outcome.map_err(|cause| guest.label.error(&cause)),
            Poll::Pending => thread::sleep(POLL),
        }
    }
}
