//! A database that a configuration gives each test, and that the beans must be pointed at.

use crate::definition::{Annotation, Configuration};

/// Says that a configuration's dynamic properties are the address of the test's database.
struct Address {
    keys: &'static [&'static str],
    schemes: &'static [&'static str],
}

impl Annotation for Address {}

impl Configuration {
    /// Makes it an error that nothing reads any of `keys`, and a warning that a bean reads another
    /// URL with one of `schemes`. The first key is the URL. The configuration's own beans may read
    /// any URL, and its dynamic properties may go unread.
    #[doc(hidden)]
    pub fn __address(
        self,
        keys: &'static [&'static str],
        schemes: &'static [&'static str],
    ) -> Self {
        self.annotate(Address { keys, schemes })
    }
}
