//! What the generated code says about one hosted bean.

use std::any::Any;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Component, Path};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use beanbed_core::__private::bean::FromProperties;
use beanbed_core::extend::BeanRequest;
use beanbed_core::{Configuration, Error};

use super::transcript::{Recorded, canonical, replay};

/// A function that the C library calls before `main`. Some pass it the program's arguments.
pub type Constructor = extern "C" fn(usize, usize, usize);

/// Where a hosted bean is written, and how its host gets to it.
pub struct Site {
    file: &'static str,
    line: u32,
    column: u32,
    /// A hash of the factory's tokens.
    code: u64,
    /// Adds the members of the bean's module.
    pub(super) members: fn(Configuration) -> Configuration,
    pub(super) inputs: &'static [Input],
    /// Among this program's sites. It is the same in each of its processes.
    position: OnceLock<usize>,
}

/// The type of one parameter.
pub struct Input {
    pub(super) record: fn(BeanRequest<'_>, usize) -> Result<Vec<u8>, Error>,
    pub(super) replay: fn(&[u8]) -> Result<Value, String>,
}

type Value = Box<dyn Any + Send>;

impl Input {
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

impl Site {
    /// The arguments are the fields.
    pub const fn new(
        file: &'static str,
        line: u32,
        column: u32,
        code: u64,
        members: fn(Configuration) -> Configuration,
        inputs: &'static [Input],
    ) -> Self {
        Self {
            file,
            line,
            column,
            code,
            members,
            inputs,
            position: OnceLock::new(),
        }
    }

    pub(super) fn register(&self) -> usize {
        static SITES: AtomicUsize = AtomicUsize::new(0);
        *(self.position).get_or_init(|| SITES.fetch_add(1, Ordering::Relaxed))
    }

    /// `None` if the bean's constructor has not run.
    pub(super) fn position(&self) -> Option<usize> {
        self.position.get().copied()
    }

    /// Stands for the bean with these inputs, in every program that one compiler has built.
    pub(super) fn key(&self, names: &[&str], inputs: &[Vec<u8>]) -> String {
        // `#[path]` gives one file several spellings.
        let mut file = Vec::new();
        for part in Path::new(self.file).components() {
            match (part, file.last()) {
                (Component::CurDir, _) => {}
                (Component::ParentDir, Some(Component::Normal(_))) => drop(file.pop()),
                _ => file.push(part),
            }
        }
        let inputs: Vec<_> = inputs.iter().map(|input| canonical(input)).collect();
        let mut hasher = DefaultHasher::new();
        (file, self.line, self.column, self.code, names, inputs).hash(&mut hasher);
        format!("{:016x}", hasher.finish())
    }
}
