//! `#[enabled_if]`. The test runner knows no skip at run time, so we report it ourselves.

use std::env;

use beanbed_core::extend::wording::catch;

use super::outcome::Outcome;
use super::summary::Attribute;
use super::test::Test;
use crate::runner::ContextRunner;

const SKIPS_VARIABLE: &str = "BEANBED_SKIPS";

/// How the test ends in place of running, unless its conditions hold.
pub(super) fn check(test: &Test, runner: &mut ContextRunner) -> Option<Outcome> {
    if !test.summary.has(Attribute::EnabledIf) {
        return None;
    }
    let may_skip = match env::var_os(SKIPS_VARIABLE).filter(|value| !value.is_empty()) {
        None => true,
        Some(value) if value == "fail" => false,
        Some(value) => {
            let message = format!("{SKIPS_VARIABLE} is {value:?}; set it to \"fail\", or unset it");
            return Some(Outcome::Broken(message));
        }
    };
    let reason = catch(|| {
        runner
            .skip_reason(test.conditions())
            .map_err(|it| it.to_string())
    });
    Some(match reason.flatten().transpose()? {
        Ok(reason) if may_skip => {
            Outcome::Skipped(format!("beanbed: skipped {}: {reason}", test.path.name()))
        }
        Ok(reason) => Outcome::Broken(format!(
            "the test would be skipped, which {SKIPS_VARIABLE}=fail forbids\n  {reason}"
        )),
        Err(failure) => Outcome::Broken(failure),
    })
}
