//! The step that calls a function of the user's.

use std::any::{TypeId, type_name};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::panic::Location;
use std::sync::Arc;

use beanbed_core::BoxError;
use beanbed_core::extend::wording::{catch, with_sources};

type Migrate = dyn Fn(String) -> Result<(), BoxError> + Send + Sync;

#[derive(Clone)]
pub(in crate::postgres) struct Function {
    call: Arc<Migrate>,
    place: &'static Location<'static>,
    name: &'static str,
    type_id: TypeId,
}

impl Function {
    /// `F` is the type of the user's function, which `call` wraps.
    #[track_caller]
    pub(in crate::postgres) fn new<F: 'static>(call: Arc<Migrate>) -> Self {
        Self {
            call,
            place: Location::caller(),
            name: type_name::<F>(),
            type_id: TypeId::of::<F>(),
        }
    }

    pub(super) fn run(&self, url: String) -> Result<(), BoxError> {
        let cause = match catch(|| (self.call)(url)) {
            Ok(Ok(())) => return Ok(()),
            Ok(Err(error)) => with_sources(&*error),
            Err(panic) => format!("it panicked: {panic}"),
        };
        Err(format!("{}:{}: {cause}", self.place.file(), self.place.line()).into())
    }
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        (self.type_id, self.place) == (other.type_id, other.place)
    }
}

/// The hash is the same in all test programs that include the function's file. Each of them gives
/// the function another `TypeId`, and starts its path with another crate's name.
impl Hash for Function {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let Self { place, name, .. } = *self;
        let name = name.split_once("::").map_or(name, |(_, inner)| inner);
        (place.file(), place.line(), place.column(), name).hash(hasher);
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
