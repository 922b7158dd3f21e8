//! Which test beans took the place of which beans.

use std::collections::HashMap;

use crate::plan::Id;

#[derive(Default)]
pub(crate) struct Replacements {
    replacement: HashMap<Id, Id>,
    originals: HashMap<Id, Vec<Id>>,
}

impl Replacements {
    pub(crate) fn is_empty(&self) -> bool {
        self.replacement.is_empty()
    }

    pub(crate) fn add(&mut self, original: Id, test_bean: Id) {
        self.replacement.insert(original, test_bean);
        self.originals.entry(test_bean).or_default().push(original);
    }

    /// The test bean that replaced `id`.
    #[inline]
    pub(crate) fn of(&self, id: Id) -> Option<Id> {
        if self.is_empty() {
            return None;
        }
        self.replacement.get(&id).copied()
    }

    /// The beans that `test_bean` replaced.
    pub(crate) fn made_by(&self, test_bean: Id) -> &[Id] {
        self.originals.get(&test_bean).map_or(&[], Vec::as_slice)
    }

    /// What stands in the place of `id` in the end, which may be itself.
    pub(crate) fn last(&self, mut id: Id) -> Id {
        while let Some(next) = self.of(id) {
            id = next;
        }
        id
    }

    /// `id`, and all that it stands in for. It has their names, rank and place in a list.
    pub(crate) fn lineage(&self, id: Id) -> Vec<Id> {
        let mut lineage = vec![id];
        let mut visited = 0;
        while let Some(&next) = lineage.get(visited) {
            lineage.extend(self.made_by(next));
            visited += 1;
        }
        lineage
    }
}
