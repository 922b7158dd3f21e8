//! The steps that migrate the template.

#[cfg(unix)]
mod commands;
mod dumps;
mod layouts;
mod marks;
mod notices;
mod real_tools;
mod scripts;
mod steps;

use std::path::Path;

use beanbed::postgres::Postgres;

use crate::support::{Database, failure, folder, on};

/// A statement that adds `entry` to the table `log`.
fn log(entry: &str) -> String {
    format!("INSERT INTO log (entry) VALUES ('{entry}');")
}

/// Makes the table `log`, and then runs `path`.
fn after_log(path: &Path) -> Postgres {
    Postgres::new()
        .sql("tests/postgres/migrations/log.sql")
        .sql(path)
}

/// What the migrations at `path` add to the log.
#[track_caller]
fn log_at(path: &Path) -> String {
    Database::open(&on(after_log(path))).ask("SELECT entry FROM log ORDER BY id")
}

/// What a folder of these files adds to the log.
#[track_caller]
fn log_of(files: &[(&str, &str)]) -> String {
    log_at(folder_of(files).path())
}

/// The names of the files that run, in their order.
#[track_caller]
fn order(names: &[&str]) -> String {
    order_with("{}", names)
}

/// As [`order`], where each file is `template` with its statement in place of `{}`.
#[track_caller]
fn order_with(template: &str, names: &[&str]) -> String {
    let texts: Vec<_> = names
        .iter()
        .map(|name| template.replace("{}", &log(name)))
        .collect();
    let files = names.iter().copied().zip(texts.iter().map(String::as_str));
    log_of(&files.collect::<Vec<_>>())
}

/// The failure of a folder of these files, without the folder's path.
#[track_caller]
fn refusal(files: &[(&str, &str)]) -> String {
    let files = folder_of(files);
    let failure = failure(&on(after_log(files.path())));
    failure.replace(&format!("{}/", files.path().display()), "")
}

/// In the files, `LOG entry;` is short for [`log`].
fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let expand = |text: &str| {
        let mut parts = text.split("LOG ");
        let start = parts.next().unwrap().to_owned();
        parts.fold(start, |text, part| {
            let (entry, rest) = part.split_once(';').unwrap();
            text + &log(entry) + rest
        })
    };
    let texts: Vec<_> = files.iter().map(|(_, text)| expand(text)).collect();
    let names = files.iter().map(|(name, _)| *name);
    folder(
        &names
            .zip(texts.iter().map(String::as_str))
            .collect::<Vec<_>>(),
    )
}
