//! Starts this program again as a keeper or as a host.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use super::invocation::Invocation;
use super::spec::HostSpec;
use crate::hosting::this_program;

/// Tells this program, before `main`, that it is not to run tests. A host's role is the position
/// of its bean.
pub(super) const ROLE_VARIABLE: &str = "BEANBED_ROLE";
pub(super) const KEEPER: &str = "keeper";

/// Comes before a keeper's answer, as other constructors may have printed something.
const ANSWER: &str = "[beanbed: the answer]";

/// Returns once the bean's folder is there, and says whether this keeper made it.
pub(super) fn keeper(spec: &HostSpec, invocation: &Invocation) -> Result<bool, String> {
    let broken = |error: io::Error| format!("this program could not be started again: {error}");
    // It must hold none of the test's pipes, or the runner would wait for it.
    let mut keeper = command(KEEPER)
        .map_err(broken)?
        .env_clear()
        .envs(&invocation.variables)
        .env(ROLE_VARIABLE, KEEPER)
        .current_dir(&invocation.directory)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .map_err(broken)?;
    // If it has ended already, it gives no answer either.
    let _ = keeper.stdin.take().map(|mut pipe| spec.send(&mut pipe));
    let answer = keeper.stdout.take().and_then(read_answer);
    if answer == Some(Ok(true)) {
        return Ok(true);
    }
    let status = keeper.wait().map_err(broken)?;
    answer.unwrap_or_else(|| {
        Err(format!(
            "this program, started again, ended at once ({status})"
        ))
    })
}

/// The host leads a process group, and closes its bean when its standard input closes.
pub(super) fn host(spec: &HostSpec) -> io::Result<Child> {
    let folder = spec.folder();
    let mut host = command("host")?
        .env(ROLE_VARIABLE, spec.position.to_string())
        .stdout(folder.append_to_log()?)
        .stderr(folder.append_to_log()?)
        .process_group(0)
        .spawn()?;
    // If it has died already, its status will say more than this error.
    let _ = host.stdin.as_mut().map(|pipe| spec.send(pipe));
    Ok(host)
}

/// A keeper's answer: whether it is the first for its bean, or why there can be none.
pub(super) fn write_answer(answer: Result<bool, String>) {
    let answer = answer.map_or_else(|refusal| refusal, |is_first| is_first.to_string());
    // The test may be gone, and the others still want the bean.
    let _ = writeln!(io::stdout(), "{ANSWER}{answer}\0");
}

fn read_answer(pipe: impl Read) -> Option<Result<bool, String>> {
    let output = BufReader::new(pipe).split(0).next()?.ok()?;
    let output = String::from_utf8_lossy(&output);
    let (_, answer) = output.split_once(ANSWER)?;
    Some(answer.parse().map_err(|_| answer.to_owned()))
}

/// `purpose` is for whoever reads a list of processes.
fn command(purpose: &str) -> io::Result<Command> {
    let mut command = this_program()?;
    command.arg(format!("--beanbed-{purpose}"));
    command.stdin(Stdio::piped());
    Ok(command)
}
