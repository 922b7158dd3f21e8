//! Functions that would be beans, if they had `#[bean]`.

use crate::definition::BeanType;
use crate::definition::declared::PlainFunction;
use crate::plan::{Graph, Id};
use crate::wording::plain;

/// A function of a configuration that is no bean, and that nothing there calls.
pub(crate) struct Forgotten<'g> {
    pub(crate) configuration: Id,
    pub(crate) function: &'g PlainFunction,
}

pub(crate) fn forgotten(graph: &Graph) -> impl Iterator<Item = Forgotten<'_>> {
    graph.catalog.modules.iter().flat_map(|module| {
        let functions = graph.catalog.metadata(module.id).annotations();
        functions.map(|function| Forgotten {
            configuration: module.id,
            function,
        })
    })
}

impl Forgotten<'_> {
    /// Only the text of its type is known, so this goes by the name of `wanted`.
    pub(crate) fn may_return(&self, wanted: BeanType) -> bool {
        fn words(text: &str) -> impl Iterator<Item = &str> {
            let words = text.split(|it: char| !it.is_alphanumeric() && it != '_');
            words.filter(|word| !word.is_empty())
        }
        words(&wanted.to_string()).all(|word| words(self.function.returns).any(|it| it == word))
    }

    pub(crate) fn hint(&self, graph: &Graph) -> String {
        let file = graph.catalog.metadata(self.configuration).location.file();
        let PlainFunction { name, line, .. } = self.function;
        format!(
            "hint: write #[bean] above `fn {name}` ({}:{line})",
            plain(file)
        )
    }
}
