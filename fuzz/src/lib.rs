//! What the fuzz targets share. Run one from the repository's root:
//!
//! ```text
//! cargo fuzz run -s none json fuzz/corpus/json fuzz/seeds/json -- -max_total_time=300
//! ```

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{env, fs, process};

use beanbed_core::{Application, Environment};
use serde_json::Value;

/// Writes `content` to a file in this process's own folder.
pub fn write(name: &str, content: &[u8]) -> PathBuf {
    let folder = env::temp_dir().join(format!("beanbed-fuzz-{}", process::id()));
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join(name), content).unwrap();
    folder.join(name)
}

/// An application that the machine's variables set nothing in.
pub fn application() -> Application {
    Application::new().env_prefix("FUZZ")
}

pub fn environment_of(application: Application) -> Option<Environment> {
    Some(application.plan().ok()?.environment().clone())
}

/// Reads `content` as the file `name` and binds it in several ways. Gives it as a tree, if it is one.
pub fn read(name: &str, content: &[u8]) -> Option<Value> {
    // `spring.config.import` would lead to files that are not the fuzzer's.
    let letters = String::from_iter(
        content
            .iter()
            .map(|&it| char::from(it))
            .filter(char::is_ascii_alphabetic),
    );
    if letters.to_lowercase().contains("import") {
        return None;
    }
    let environment = environment_of(application().config_file(write(name, content)))?;
    drop(environment.bind::<BTreeMap<String, Vec<String>>>(""));
    for key in environment
        .bind::<BTreeMap<String, String>>("")
        .unwrap_or_default()
        .keys()
    {
        drop(environment.property::<i64>(key));
    }
    environment.bind("").ok()
}
