use std::fmt;

/// A way in which a test may pass on the wrong thing.
///
/// A warning is printed past the test runner's capture, once in a process for each cause, and its
/// test goes on. [`deny_warnings`](crate::ContextRunner::deny_warnings) or `BEANBED_WARNINGS=fail`
/// makes it fail the test. [`allow_warnings`](crate::ContextRunner::allow_warnings) silences a
/// kind, and so does the attribute of that name, which takes the kind as it displays:
/// `#[allow_warnings(unread_property)]`.
///
/// ```
/// use beanbed::{Property, Warning, prelude::*};
///
/// let pool = BeanDefinition::new("pool", |url: Property<String>| url.0)
///     .value(0, "${database.url:postgres://development}");
/// let runner = ContextRunner::new()
///     .configuration(Configuration::new("app").bean(pool))
///     .property("databse.url", "postgres://test")
///     .deny_warnings();
///
/// let error = runner.start().unwrap_err().to_string();
/// assert!(error.contains(r#"did you mean "database.url"?"#));
/// runner.allow_warnings([Warning::UnreadProperty]).start()?;
/// # Ok::<(), beanbed::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Warning {
    /// Nothing reads a property or a variable that the test sets, or a dynamic property.
    ///
    /// A parameter, a placeholder, a condition or a call to the [`Environment`](crate::Environment)
    /// reads a key, and so does a parameter of a bean that is skipped. A key that is one slip away
    /// from a bean's is reported at planning, and any other when the context closes.
    ///
    /// Only slips are reported where a key may be meant for a reader that does not run:
    ///
    /// - in a test's property files and serialized values, and in `#[test_env]`;
    /// - in a module's `#[test_properties]`, if the module names the key again;
    /// - in a dynamic property, if another one of the same bean is read;
    /// - beside a task that takes the `Environment`, or such a bean that is skipped, replaced,
    ///   lazy or shared.
    UnreadProperty,
    /// A `config_dir` has property files, but none that it reads.
    UnreadFolder,
    /// Nothing mentions a profile that the test activates, or a default profile is misspelt.
    ///
    /// Where beans say `!prod` or `default`, any name has a meaning, so only a likely misspelling
    /// is reported. So it is for `dev`, `development`, `local` and `test` everywhere.
    UnknownProfile,
    /// A parameter that may go without a bean misses one by a slip in its qualifier or its type.
    UnknownBean,
    /// `without_library` or `without_feature` misspells what a condition asks about.
    UnknownDependency,
    /// A `#[value]` has a key for its text, without the `${…}` that would read it.
    LiteralValue,
    /// A fake is not used: it replaces nothing and no bean takes it, it is skipped with all of
    /// its module, it lacks `#[bean]`, or it is in a configuration and loses to the real bean.
    ///
    /// That the test takes it does not count. A bean for the test alone belongs in a configuration.
    IdleTestBean,
    /// An assertion cannot fail, as when it denies a misspelt name or checks an empty matrix.
    VacuousAssertion,
    /// A factory returns a future, which nothing awaits.
    UnawaitedFuture,
    /// A task or a thread that a bean spawned has panicked.
    PanickedTask,
    /// A bean outlives its context, so the checks that a mock makes when it is dropped fail no test.
    LeakedBean,
    /// A bean reads the URL of a database that is not the test's.
    OtherDatabase,
}

/// The name that `#[allow_warnings]` takes, such as `unread_property`.
impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, letter) in format!("{self:?}").char_indices() {
            if position > 0 && letter.is_uppercase() {
                f.write_str("_")?;
            }
            write!(f, "{}", letter.to_ascii_lowercase())?;
        }
        Ok(())
    }
}
