//! Works out which beans the test beans replace.

use std::collections::HashSet;

use super::{Activity, InjectionPoint, Replacements, Resolver};
use crate::plan::{Catalog, Id, LinkError, Problem};
use crate::sort::sort;

/// Lets each of `test_beans`, which are in declaration order, replace beans of earlier layers.
pub(crate) fn replace(
    catalog: &Catalog,
    test_beans: &[Id],
    activity: &dyn Activity,
) -> (Replacements, Vec<Problem>) {
    let (mut replacements, mut problems) = (Replacements::default(), Vec::new());
    let layer_of = |id| catalog.module(id).layer;
    for layer in test_beans.chunk_by(|&a, &b| layer_of(a) == layer_of(b)) {
        let is_earlier = |id| layer_of(id) < layer_of(layer[0]);
        let is_active_earlier = |id| is_earlier(id) && activity.is_active(id);
        let layer: Vec<_> = layer
            .iter()
            .copied()
            .filter(|&id| activity.is_active(id))
            .collect();

        // All names come first, or a type could take the bean that a later name asks for.
        for &id in layer.iter().filter(|&&id| !catalog.module(id).is_anonymous) {
            for name in catalog.definition(id).names() {
                let resolver = resolver(catalog, &replacements, &is_active_earlier);
                if let Some(original) = resolver.named(name).filter(|&found| is_earlier(found)) {
                    replacements.add(original, id);
                }
            }
        }
        // Types of which no earlier bean is left, so that many test beans can have one type.
        let mut spent = HashSet::new();
        for id in layer {
            if !replacements.made_by(id).is_empty() {
                continue;
            }
            // Every pick is made before any takes effect, as one bean may have two of the types.
            let resolver = resolver(catalog, &replacements, &is_active_earlier);
            let mut originals = Vec::new();
            for bean_type in catalog.definition(id).types() {
                if spent.contains(&bean_type) {
                    continue;
                }
                match resolver.pick(bean_type, InjectionPoint::default()) {
                    Ok(original) if !originals.contains(&original) => originals.push(original),
                    Err(LinkError::Ambiguous) => problems.push(Problem::Replacement(id, bean_type)),
                    Err(_) => drop(spent.insert(bean_type)),
                    Ok(_) => {}
                }
            }
            for original in originals {
                replacements.add(original, id);
            }
        }
    }
    (replacements, problems)
}

pub(crate) fn resolver<'a>(
    catalog: &'a Catalog,
    replacements: &'a Replacements,
    activity: &'a dyn Activity,
) -> Resolver<'a> {
    Resolver {
        catalog,
        replacements,
        activity,
    }
}

/// The test beans that could change the answer about `beans`. A condition's question must decide
/// no more than it needs, or unrelated beans would seem to ask about each other.
pub(crate) fn related(catalog: &Catalog, beans: &mut dyn Iterator<Item = Id>) -> Vec<Id> {
    if catalog.test_beans.is_empty() {
        return Vec::new();
    }
    let (mut related, mut types) = (HashSet::new(), HashSet::new());
    let mut pending: Vec<_> = beans.collect();
    while let Some(id) = pending.pop() {
        let bean = catalog.definition(id);
        let mut add = |other| pending.extend(related.insert(other).then_some(other));
        for name in bean.names() {
            let named = catalog.named(name);
            named
                .filter(|&other| catalog.module(other).layer > 0)
                .for_each(&mut add);
        }
        for bean_type in bean.types().filter(|&it| types.insert(it)) {
            let test_beans = catalog.test_beans.iter().copied();
            test_beans
                .filter(|&other| catalog.definition(other).has_type(bean_type))
                .for_each(&mut add);
        }
    }
    let mut related = Vec::from_iter(related);
    sort(&mut related);
    related
}
