//! Passes the target triple on: a manifest can name one, and `cfg!` cannot test for it.

fn main() {
    let target = std::env::var("TARGET").expect("Cargo sets TARGET for build scripts");
    println!("cargo::rustc-env=BEANBED_TARGET={target}");
    println!("cargo::rerun-if-changed=build.rs");
}
