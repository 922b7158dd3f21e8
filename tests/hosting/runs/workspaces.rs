//! Several packages with a helper crate, in `workspace/`.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use super::project::{self, FEATURES, PROJECT, has_nextest};
use super::stage::Stage;

/// Puts the workspace back where it was built.
struct Moved<'a>(&'a Path);

impl Drop for Moved<'_> {
    fn drop(&mut self) {
        fs::rename(self.0, &PROJECT.workspace).unwrap();
    }
}

/// The tests of the workspace check that each has its own package's files.
#[track_caller]
fn assert_passes(arguments: &str) {
    let mut stage = Stage::new();
    stage.variables.push(("BEANBED_WARNINGS", "fail"));
    stage.cargo(arguments).passes();
    let count = |event: &str| stage.count(event);
    assert_eq!(["checked billing", "checked orders"].map(count), [2, 2]);

    let beans = ["broker", "licence", "schema", "cache"];
    let builds = beans.map(|bean| count(&format!("build {bean}")));
    assert_eq!(builds, [1, 1, 2, 2], "{beans:?}");
    assert_eq!(count("close broker"), 1);
    let servers = HashSet::<_>::from_iter(stage.events("server of"));
    assert_eq!(servers.len(), cfg!(feature = "postgres").into());
    stage.assert_no_files();
}

/// One test, since it moves the workspace.
#[test]
fn packages_share_all_hosts_but_those_that_take_their_own_files() {
    let workspace = &PROJECT.workspace;
    let manifest = workspace.join("Cargo.toml");
    let packages = format!("--manifest-path {} {FEATURES}", manifest.display());
    assert_passes(&format!("test {packages}"));
    if !has_nextest() {
        return;
    }
    assert_passes(&format!("nextest run {packages}"));

    let stage = Stage::new();
    let archive = format!("--archive-file {}", stage.path("tests.tar.zst").display());
    let pack = format!("nextest archive {packages} --zstd-level 1 {archive}");
    stage.cargo(&pack).passes();
    let (_lock, elsewhere) = (project::lock(), workspace.with_extension("moved"));
    // It is there if an earlier run was killed.
    let _ = fs::remove_dir_all(&elsewhere);
    fs::rename(workspace, &elsewhere).unwrap();
    let _moved = Moved(&elsewhere);
    let remap = format!("--workspace-remap {}", elsewhere.display());
    assert_passes(&format!("nextest run {archive} {remap}"));
}
