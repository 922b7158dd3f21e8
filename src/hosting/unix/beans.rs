//! The hosted beans of one context, from asking for them to the context's end.

use std::sync::{Arc, Mutex, Weak};
use std::thread;

use beanbed_core::Error;
use beanbed_core::extend::{BeanRequest, ExternalBean};

use super::client::{HostClient, POLL};
use super::folder::HostedProperties;
use super::report::Bookmark;
use crate::process::{Stage, at_exit};
use crate::threads::lock;
use crate::warnings::Warnings;

/// The context holds each for as long as it has that bean.
#[derive(Default)]
pub(crate) struct HostedBeans(Arc<Mutex<Vec<Weak<RemoteBean>>>>);

/// A hosted bean that is up.
struct RemoteBean {
    host: HostClient,
    properties: HostedProperties,
    bookmark: Mutex<Bookmark>,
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
            asked.extend(ready.map(|bean| (bean, connect(bean))));
            if asked.is_empty() {
                return Ok(());
            }
            let has_answer = |(_, host): &(_, Result<HostClient, _>)| {
                !host.as_ref().is_ok_and(|it| it.poll().is_pending())
            };
            let Some(position) = asked.iter().position(has_answer) else {
                thread::sleep(POLL);
                continue;
            };
            let (bean, host) = asked.remove(position);
            bean.put(host.and_then(|host| self.join(host)))?;
            for property in eager.iter().filter(|it| it.sole_dependency() == Some(bean)) {
                property.build()?;
            }
        }
    }

    /// A hosted bean, or one of its dynamic properties.
    pub(crate) fn get(&self, bean: BeanRequest<'_>) -> Option<Result<ExternalBean, Error>> {
        if bean.tag().is_some() {
            let host = bean.check_parameters().and_then(|()| connect(bean));
            return Some(host.and_then(|host| self.join(host)));
        }
        let hosted = bean.sole_dependency().filter(|it| it.tag().is_some())?;
        Some(hosted.handle::<RemoteBean>()?.property(bean))
    }

    /// Tells this thread's test of the hosts' panics and, if it has failed, of their output.
    pub(crate) fn report(&self, has_failed: bool, warnings: &Warnings) {
        for bean in self.beans() {
            lock(&bean.bookmark).report(&bean.host, has_failed, warnings);
        }
    }

    /// What has become of each that is gone. Whatever the test has seen may be for that reason.
    pub(crate) fn losses(&self) -> Vec<String> {
        let loss = |bean: Arc<RemoteBean>| {
            let error = bean.host.wait().err()?;
            // A cached context closes at exit, after this, and would say it once more.
            let (all, lost) = (Arc::clone(&self.0), Arc::downgrade(&bean));
            at_exit(Stage::CachedContexts, move |_| {
                lock(&all).retain(|other| !other.ptr_eq(&lost));
            });
            Some(error.to_string())
        };
        self.beans().into_iter().filter_map(loss).collect()
    }

    fn beans(&self) -> Vec<Arc<RemoteBean>> {
        lock(&self.0).iter().filter_map(Weak::upgrade).collect()
    }

    fn join(&self, host: HostClient) -> Result<ExternalBean, Error> {
        let bean = Arc::new(RemoteBean {
            properties: host.wait()?,
            bookmark: Mutex::new(Bookmark::new(&host)),
            host,
        });
        lock(&self.0).push(Arc::downgrade(&bean));
        Ok(ExternalBean::remote(bean))
    }
}

impl RemoteBean {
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

fn connect(bean: BeanRequest<'_>) -> Result<HostClient, Error> {
    let sources = bean
        .sources()
        .into_iter()
        .filter_map(|it| it.handle::<RemoteBean>());
    let needs = sources.map(|it| it.host.spec.key.clone()).collect();
    HostClient::connect(bean, needs).map_err(|cause| {
        let label = bean.label();
        label.error(&format!("{} cannot be hosted: {cause}", label.name()))
    })
}
