//! What a review finds.

/// A likely mistake in a test, worded with its place and its fix.
#[derive(Clone, PartialEq)]
#[allow(missing_docs, reason = "`beanbed::Warning` describes each kind")]
pub enum Finding {
    UnreadProperty(String),
    UnreadFolder(String),
    UnknownProfile(String),
    UnknownBean(String),
    UnknownDependency(String),
    LiteralValue(String),
    IdleTestBean(String),
    VacuousAssertion(String),
    UnawaitedFuture(String),
    OtherDatabase(String),
}

/// A key or a profile that nothing has asked about so far.
pub(in crate::checks) struct Doubt {
    pub(in crate::checks) name: String,
    pub(in crate::checks) strength: Strength,
    pub(in crate::checks) finding: Finding,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::checks) enum Strength {
    /// It is a slip away from a name that is asked about.
    Misspelt,
    /// It is a mistake, unless code that has yet to run asks about it.
    Unasked,
    /// It may be meant for something that we cannot see.
    Excused,
}
