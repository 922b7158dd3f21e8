//! Every configuration and bean that a request names, whatever their conditions will say.

mod elements;
mod index;
mod walk;

pub(crate) use self::elements::Catalog;
pub(crate) use self::index::Id;
pub(crate) use self::walk::Module;
