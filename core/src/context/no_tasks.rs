//! Without tokio no task can be defined, so there is none to spawn or to stop.

use std::sync::Arc;

use super::arguments::OwnedArguments;
use super::built::Built;
use super::harness::Harness;
use super::store::Store;
use crate::definition::BeanType;
use crate::error::Error;
use crate::plan::{Graph, Id};

#[derive(Default)]
pub(super) struct Tasks {}

impl Tasks {
    pub(super) fn given(&self, _: BeanType) -> Option<&Arc<Built>> {
        None
    }

    pub(super) fn add(&self, _: Id, _: OwnedArguments) {}

    pub(super) fn are_due(&self) -> bool {
        false
    }

    pub(super) fn are_running(&self) -> bool {
        false
    }

    pub(super) fn refuse(&self, _: &Graph, _: &str) -> Result<(), Error> {
        Ok(())
    }

    pub(super) fn spawn(&self, _: &Graph, _: &Arc<dyn Harness>) -> Result<(), Error> {
        Ok(())
    }

    pub(super) fn tell_to_stop(&self) {}

    pub(super) fn abandon(&self, _: &Graph, _: &str, _: &mut Vec<String>) {}

    pub(super) fn outcome(&self) -> Result<(), Error> {
        Ok(())
    }

    pub(super) fn take_outcome(&self) -> Result<(), Error> {
        Ok(())
    }
}

impl Store {
    pub(super) async fn stop_tasks(&self, _: &Graph, _: &mut Vec<String>) {}
}
