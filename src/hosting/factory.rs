//! What the generated code says about one hosted bean.

use std::any::Any;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use beanbed_core::__private::bean::FromProperties;
use beanbed_core::extend::BeanRequest;
use beanbed_core::{Configuration, Error};

use super::paths::normalize;
use super::transcript::{Recorded, canonical, replay};

/// A function that the C library calls before `main`. Some pass it the program's arguments.
pub type Constructor = extern "C" fn(usize, usize, usize);

/// Where a hosted bean is written, and how its host gets to it.
pub struct HostedFactory {
    file: &'static str,
    line: u32,
    column: u32,
    /// A hash of the factory's tokens.
    code: u64,
    /// Adds the members of the bean's module.
    pub(super) members: fn(Configuration) -> Configuration,
    pub(super) parameters: &'static [HostedParameter],
    /// Among this program's hosted beans. It is the same in each of its processes.
    position: OnceLock<usize>,
}

/// Takes the value of one parameter from a test to the host.
pub struct HostedParameter {
    pub(super) record: fn(BeanRequest<'_>, usize) -> Result<Vec<u8>, Error>,
    pub(super) replay: fn(&[u8]) -> Result<Value, String>,
}

type Value = Box<dyn Any + Send>;

impl HostedParameter {
    /// For a parameter of type `T`.
    pub const fn of<T: FromProperties>() -> Self {
        Self {
            record: |request, index| Ok(request.read::<Recorded<T>>(index)?.0),
            replay: |transcript| match replay::<T>(transcript) {
                Ok(value) => Ok(Box::new(value)),
                Err(error) => Err(error.to_string()),
            },
        }
    }
}

impl HostedFactory {
    /// The arguments are the fields.
    pub const fn new(
        file: &'static str,
        line: u32,
        column: u32,
        code: u64,
        members: fn(Configuration) -> Configuration,
        parameters: &'static [HostedParameter],
    ) -> Self {
        Self {
            file,
            line,
            column,
            code,
            members,
            parameters,
            position: OnceLock::new(),
        }
    }

    pub(super) fn register(&self) -> usize {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        *(self.position).get_or_init(|| COUNT.fetch_add(1, Ordering::Relaxed))
    }

    /// `None` if the bean's constructor has not run.
    pub(super) fn position(&self) -> Option<usize> {
        self.position.get().copied()
    }

    /// Stands for the bean with these inputs, in every program that one compiler has built.
    pub(super) fn key(&self, names: &[&str], inputs: &[Vec<u8>]) -> String {
        // `#[path]` gives one file several spellings.
        let file = normalize(Path::new(self.file));
        let inputs: Vec<_> = inputs.iter().map(|input| canonical(input)).collect();
        key_of((file, self.line, self.column, self.code, names, inputs))
    }
}

/// A name for `value` that can be part of a file's.
pub(super) fn key_of(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}
