//! Runs the benchmarks and prints Markdown. `--help` lists the arguments.

use std::num::NonZeroUsize;
use std::process::{Command, ExitCode};
use std::{env, thread};

use beanbed_benches::{
    binding, cargo, compile, growth, hosted, matrix, postgres, service, start, suite,
};

const USAGE: &str = "\
usage: cargo run --release -p beanbed-benches -- [SECTION...] [OPTION...]
       cargo run --release -p beanbed-benches -- (loop | grow) COUNT

sections (all of them, unless some are named):
  start        start and look-up by type, beside the peers
  compile      compiling 100 beans, beside the peers
  clean-build  building a crate with one test from nothing
  rebuild      building 200 tests again after an edit
  service      a release build of a service on the core, and its size
  growth       the time of 1,000 and of 10,000 beans
  heap         their memory, and that of 100,000 contexts
  matrix       1,024 scenarios against 1,024 starts
  suite        a binary of 200 tests with one slow bean
  hosted       200 tests under nextest with one slow hosted bean
  postgres     200 tests on PostgreSQL, beside #[sqlx::test] and plain copies
  binding      5,000 and 50,000 keys, in a release build

options:
  --rounds N    take each median over N rounds
  --this-build  time start, growth and matrix in this build's profile, not in release and debug

for perf and callgrind:
  loop COUNT    start and drop the context of 100 beans COUNT times
  grow COUNT    start and drop both growth workloads with COUNT beans, ten times";

/// Each section's name, and its default number of rounds.
const SECTIONS: [(&str, usize); 12] = [
    ("start", 15),
    ("compile", 5),
    ("clean-build", 3),
    ("rebuild", 9),
    ("service", 2),
    ("growth", 15),
    ("heap", 1),
    ("matrix", 7),
    ("suite", 7),
    ("hosted", 7),
    ("postgres", 3),
    ("binding", 5),
];

fn main() -> ExitCode {
    match obey(env::args().skip(1)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(mistake) => {
            eprintln!("error: {mistake}\n\n{USAGE}");
            ExitCode::FAILURE
        }
    }
}

fn obey(mut arguments: impl Iterator<Item = String>) -> Result<(), String> {
    let mut sections = Vec::new();
    let (mut rounds, mut is_this_build) = (None, false);
    let mut profiled: Option<(fn(usize), usize)> = None;
    while let Some(argument) = arguments.next() {
        let mut number = || {
            let number = arguments.next().and_then(|text| text.parse().ok());
            let mistake = format!("{argument} needs a number above zero");
            number.map(NonZeroUsize::get).ok_or(mistake)
        };
        match argument.as_str() {
            "--help" | "-h" => {
                println!("{USAGE}");
                return Ok(());
            }
            "--rounds" => rounds = Some(number()?),
            "--this-build" => is_this_build = true,
            "loop" => profiled = Some((start::repeat, number()?)),
            "grow" => profiled = Some((growth::repeat, number()?)),
            other => {
                let section = SECTIONS.into_iter().find(|(name, _)| *name == other);
                sections.push(section.ok_or(format!("unknown argument {other:?}"))?);
            }
        }
    }
    if let Some((work, count)) = profiled {
        if !sections.is_empty() || rounds.is_some() || is_this_build {
            return Err("loop and grow take a count and nothing else".to_owned());
        }
        work(count);
        return Ok(());
    }
    if sections.is_empty() {
        print_machine();
        sections.extend(SECTIONS);
    }
    for (name, default_rounds) in sections {
        run(name, rounds.unwrap_or(default_rounds), is_this_build);
    }
    Ok(())
}

fn run(section: &str, rounds: usize, is_this_build: bool) {
    match section {
        "compile" => compile::beans(rounds),
        "clean-build" => compile::clean_build(rounds),
        "rebuild" => compile::rebuild(rounds),
        "service" => service::run(rounds),
        "heap" => cargo::run_own("heap", "release", &[]),
        "suite" => suite::run(rounds),
        "postgres" => postgres::run(rounds),
        "binding" => binding::run(rounds),
        "hosted" => hosted::run(rounds),
        "start" if is_this_build => start::run(rounds),
        "growth" if is_this_build => growth::run(rounds),
        "matrix" if is_this_build => matrix::run(rounds),
        _ => {
            let arguments = [section, "--this-build", "--rounds", &rounds.to_string()];
            for profile in ["release", "dev"] {
                cargo::run_own(env!("CARGO_BIN_NAME"), profile, &arguments);
            }
        }
    }
}

fn print_machine() {
    let compiler = cargo::output_of(Command::new("rustc").arg("--version"));
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let (compiler, os, arch) = (compiler.trim(), env::consts::OS, env::consts::ARCH);
    println!("# Benchmarks\n\n{compiler}, {os} on {arch}, {cores} cores.");
}
