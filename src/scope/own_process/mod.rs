//! `#[own_process]`: the test binary runs itself again, for one test.
//!
//! The two talk through files. Pipes would keep the parent waiting for any process that the test
//! has left running. The child removes their folder as soon as both have them open, so none stays
//! if the two are killed.

mod child;
mod parent;

pub(super) use self::child::Child;
pub(super) use self::parent::delegate;

/// Tells a child which test it is for.
const TEST_VARIABLE: &str = "BEANBED_OWN_PROCESS_TEST";
/// Tells a child where its files are.
const FOLDER_VARIABLE: &str = "BEANBED_OWN_PROCESS_FOLDER";
/// Tells a child the names in its `#[test_env]`, with `=` between them.
const NAMES_VARIABLE: &str = "BEANBED_OWN_PROCESS_NAMES";

const STDOUT_FILE: &str = "stdout";
const STDERR_FILE: &str = "stderr";
const NOTICES_FILE: &str = "notices";
const VERDICT_FILE: &str = "verdict";

/// Separates what the child's test runner prints from what the test does.
const START: &str = "\n[beanbed: the test starts here]\n";

const PASSED: &str = "passed";
const FAILED: &str = "failed";
const PANICKED: &str = "panicked: ";
