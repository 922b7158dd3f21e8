//! Finds the bean for each parameter, once test beans have replaced others.

mod link;
mod replace;
mod replacements;
mod resolver;
mod unneeded;
mod wrap;

pub(crate) use self::link::{broken_links, cycles, duplicates, link, link_all, link_with};
pub(crate) use self::replace::{related, replace, resolver};
pub(crate) use self::replacements::Replacements;
pub(crate) use self::resolver::{Activity, InjectionPoint, Resolver};
pub(crate) use self::unneeded::unneeded;
