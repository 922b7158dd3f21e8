//! Writes the code that the benchmarks run and compile, so that both see the same beans.

mod contestant;
pub mod edited;
pub mod hosted;
pub mod suite;

use std::path::Path;
use std::{env, fs};

pub use crate::contestant::Contestant;

/// How many beans each contestant wires. CI sets `FEW_BEANS`, since a few show the same lints.
pub const BEANS: usize = match option_env!("FEW_BEANS") {
    Some(_) => PROFILES,
    None => 100,
};

/// How many profiles the conditional beans mention: `p0`, `p1` and so on.
pub const PROFILES: usize = 10;

/// The beans that bean `i` takes.
pub fn inputs(i: usize) -> Vec<usize> {
    if i == 0 { vec![] } else { vec![i - 1, i / 2] }
}

/// The configuration `app`, where each profile switches on a tenth of the beans. Inputs are
/// optional, so that every combination of profiles wires.
pub fn conditional_beans() -> String {
    let input = |j| format!("Option<Arc<B{j}>>");
    structs("", input) + &configuration(|i| format!("#[profile(\"p{}\")]", i % PROFILES), input)
}

/// Hands generated code from a build script to its crate.
pub fn emit(file: &str, code: &str) {
    let folder = env::var_os("OUT_DIR").expect("called from a build script");
    fs::write(Path::new(&folder).join(file), code).expect("OUT_DIR is writable");
    println!("cargo::rerun-if-changed=build.rs");
}

fn each_bean(line: impl Fn(usize) -> String) -> String {
    (0..BEANS).map(|i| line(i) + "\n").collect()
}

/// A list with one entry for each input of bean `i`, from the field's name and the input's number.
fn each_input(i: usize, entry: impl Fn(&str, usize) -> String) -> String {
    let inputs = ["previous", "half"].into_iter().zip(inputs(i));
    let entries: Vec<_> = inputs.map(|(field, j)| entry(field, j)).collect();
    entries.join(", ")
}

fn structs(attributes: &str, input: impl Fn(usize) -> String) -> String {
    let structs = each_bean(|i| {
        let fields = each_input(i, |field, j| format!("pub {field}: {}", input(j)));
        format!("{attributes} pub struct B{i} {{ {fields} }}")
    });
    format!("use std::sync::Arc;\n{structs}")
}

fn configuration(attributes: impl Fn(usize) -> String, input: impl Fn(usize) -> String) -> String {
    let factories = each_bean(|i| {
        let attributes = attributes(i);
        let parameters = each_input(i, |field, j| format!("{field}: {}", input(j)));
        let fields = each_input(i, |field, _| field.to_owned());
        format!("#[bean] {attributes} fn bean_{i}({parameters}) -> B{i} {{ B{i} {{ {fields} }} }}")
    });
    format!(
        "use beanbed::prelude::*;\n#[configuration] pub mod app {{ use super::*;\n{factories}}}\n"
    )
}
