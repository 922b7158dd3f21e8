#![no_main]

#[path = "../../macros/src/manifest.rs"]
#[allow(dead_code, reason = "the macros use more of it")]
mod manifest;

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let path = beanbed_fuzz::write("Cargo.toml", content);
    // The reader keeps each manifest for as long as its thread lives.
    let read = std::thread::spawn(move || {
        if let Ok(manifests) = manifest::Manifests::in_folder(path.parent().unwrap()) {
            drop(manifests.package.features());
            for dependency in &manifests.package.dependencies {
                _ = manifests.renamed(dependency);
            }
        }
    });
    read.join().unwrap();
});
