//! A context's hold on a hosted bean, from asking for it to the context's end.

use std::collections::HashSet;
use std::task::Poll;
use std::thread;
use std::time::Duration;

use super::hosts::{BeanHosts, Guest, HostRequest, HostedProperties};
use crate::environment::Reads;
use crate::error::{Error, ErrorKind};
use crate::plan::{Graph, Id, Link};
use crate::wording::outline;

/// How often hosts are asked whether their beans are up.
pub(super) const POLL: Duration = Duration::from_millis(5);

/// A hosted bean that is up.
pub(super) struct Visit {
    guest: Box<dyn Guest>,
    properties: HostedProperties,
}

/// A hosted bean that has been asked for.
pub(super) struct Arrival {
    pub(super) id: Id,
    guest: Result<Box<dyn Guest>, String>,
}

impl Arrival {
    /// `visit` gives the hosted beans that are up.
    pub(super) fn new<'v>(
        graph: &Graph,
        id: Id,
        hosts: &dyn BeanHosts,
        visit: impl Fn(Id) -> Option<&'v Visit>,
    ) -> Self {
        let needs = sources(graph, id).into_iter().filter_map(visit);
        let request = HostRequest {
            graph,
            id,
            site: graph.definition(id).site().expect("it is hosted"),
            needs: needs.map(|visit| visit.guest.key().to_owned()).collect(),
        };
        let guest = hosts.join(&request);
        Self { id, guest }
    }

    pub(super) fn is_pending(&self) -> bool {
        (self.guest.as_ref()).is_ok_and(|guest| guest.poll().is_pending())
    }

    pub(super) fn wait(self, graph: &Graph) -> Result<Visit, Error> {
        let visit = self.guest.and_then(|guest| {
            let properties = wait(&*guest)?;
            Ok(Visit { guest, properties })
        });
        visit.map_err(|cause| failure(graph, self.id, &cause))
    }
}

impl Visit {
    /// The value of the dynamic property `id`.
    pub(super) fn text(&self, graph: &Graph, id: Id) -> Result<String, Error> {
        const UNKNOWN: &str = "a dynamic property that was added at run time cannot take a hosted \
            bean, since the host cannot find it\n  hint: write it in the #[configuration] module";
        let name = graph.definition(id).name();
        match self.properties.iter().find(|(other, _)| other == name) {
            Some((_, Ok(text))) => Ok(text.clone()),
            Some((_, Err(cause))) => Err(failure(graph, id, cause)),
            None => Err(failure(graph, id, UNKNOWN)),
        }
    }

    /// Says so if the bean `id` is gone. Whatever the test has seen may be for that reason.
    pub(super) fn loss(&self, graph: &Graph, id: Id) -> Option<Error> {
        let cause = wait(&*self.guest).err()?;
        Some(failure(graph, id, &cause))
    }
}

/// Whether every parameter of the hosted bean `id` has its value already.
pub(super) fn has_inputs(graph: &Graph, id: Id) -> bool {
    graph.definition(id).parameters.iter().all(|parameter| {
        let mut reads = Reads::default();
        let value = parameter.read(&graph.environment, &mut reads);
        matches!((value, reads.awaited), (Some(Ok(_)), None))
    })
}

fn wait(guest: &dyn Guest) -> Result<HostedProperties, String> {
    loop {
        match guest.poll() {
            Poll::Ready(outcome) => return outcome,
            Poll::Pending => thread::sleep(POLL),
        }
    }
}

fn failure(graph: &Graph, id: Id, cause: &str) -> Error {
    let message = outline(graph.environment.scrub(cause), [graph.describe(id)]);
    Error::new(ErrorKind::Factory, message)
}

/// All that the values of `id`'s parameters may have come from. The plan knows only the first
/// dynamic property of each.
fn sources(graph: &Graph, id: Id) -> HashSet<Id> {
    let (mut found, mut pending) = (HashSet::new(), vec![id]);
    while let Some(id) = pending.pop() {
        for (parameter, link) in graph.definition(id).parameters.iter().zip(graph.links(id)) {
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
    found
}
