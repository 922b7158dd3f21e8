use std::path::Path;
use std::sync::{Arc, Mutex};

use beanbed::{Application, prelude::*};

use crate::specimen;
pub(crate) use crate::text::assert_has;

pub(crate) struct Pool;
pub(crate) struct Store;
pub(crate) struct Server;

pub(crate) fn application_of(beans: impl IntoIterator<Item = BeanDefinition>) -> Application {
    let app = Configuration::new("app");
    Application::new().configuration(beans.into_iter().fold(app, Configuration::bean))
}

/// What happened, in order.
#[derive(Clone, Default)]
pub(crate) struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    pub(crate) fn add(&self, event: &str) {
        self.0.lock().unwrap().push(event.to_owned());
    }

    /// The events since the last call.
    pub(crate) fn take(&self) -> String {
        std::mem::take(&mut *self.0.lock().unwrap()).join(", ")
    }

    pub(crate) fn pool(&self) -> BeanDefinition {
        let [log, later] = [self.clone(), self.clone()];
        let open = move || {
            log.add("open pool");
            Pool
        };
        BeanDefinition::new("pool", open).destroy(move |_: &Pool| later.add("close pool"))
    }

    pub(crate) fn store(&self) -> BeanDefinition {
        let [log, later] = [self.clone(), self.clone()];
        let open = move |_: &Pool| {
            log.add("open store");
            Store
        };
        BeanDefinition::new("store", open).destroy(move |_: &Store| later.add("close store"))
    }
}

pub(crate) fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    folder
}

/// Runs an ignored test of this binary in `folder`, with these variables alone. It must pass.
/// Gives what it wrote to standard error.
#[track_caller]
pub(crate) fn run_alone(test: &str, folder: &Path, variables: &[(&str, &str)]) -> String {
    let mut command = specimen::command(&["--exact", test, "--ignored"]);
    command.current_dir(folder).envs(variables.iter().copied());
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(stdout.contains("ok. 1 passed"), "{stdout}{stderr}");
    stderr
}
