//! Where there are no hosts, a hosted bean is built once for each process, as a shared one is.

use beanbed_core::Error;
use beanbed_core::extend::{BeanRequest, ExternalBean};

use crate::sharing;
use crate::warnings::Warnings;

pub(crate) fn is_host() -> bool {
    false
}

#[derive(Default)]
pub(crate) struct HostedBeans {}

impl HostedBeans {
    pub(crate) fn join_all(&self, _: &[BeanRequest<'_>]) -> Result<(), Error> {
        Ok(())
    }

    pub(crate) fn get(&self, bean: BeanRequest<'_>) -> Option<Result<ExternalBean, Error>> {
        bean.tag().map(|_| sharing::get_or_build(bean))
    }

    pub(crate) fn report(&self, _has_failed: bool, _: &Warnings) {}

    pub(crate) fn losses(&self) -> Vec<String> {
        Vec::new()
    }
}
