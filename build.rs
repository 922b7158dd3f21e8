//! Passes the target triple on to the tests of `package!()`. The published package leaves this out.

fn main() {
    let target = std::env::var("TARGET").expect("Cargo sets TARGET for build scripts");
    println!("cargo::rustc-env=BEANBED_TARGET={target}");
    println!("cargo::rerun-if-changed=build.rs");
}
