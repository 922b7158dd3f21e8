//! Sorts the keys below a node into the entries of a map.
//!
//! First each key is cut into the name of an entry and a cursor at its value. Where it is cut
//! depends on the map's values. Then the names that several sources spell are merged.

use std::collections::HashMap;
use std::iter::successors;

use crate::environment::bind::shape::{Shape, goes_on_with};
use crate::environment::cursor::Cursor;
use crate::environment::key::{self, Style};
use crate::environment::tree::ValueType;
use crate::limits::MAX_DEPTH;

/// What is known of a map's values.
pub(in crate::environment::bind) struct MapValues<'v> {
    pub(crate) shape: Shape,
    /// For the shape `Mixed`: whether a key starts with the name of one of their fields.
    pub(crate) has_field: &'v dyn Fn(Cursor<'_>) -> bool,
}

/// One key, cut in two.
struct Member<'e> {
    key: Cursor<'e>,
    name: String,
    value: Cursor<'e>,
}

/// The name of each entry, and what sets it.
pub(in crate::environment::bind) type MapEntries<'e> = Vec<(String, Vec<Cursor<'e>>)>;

/// The positions of members, by some spelling of their names.
type ByName = HashMap<String, Vec<usize>>;

/// Files give the order, and variables add theirs.
pub(in crate::environment::bind) fn map_entries<'e>(
    keys: &[Cursor<'e>],
    values: &MapValues<'_>,
) -> MapEntries<'e> {
    let mut members = Vec::with_capacity(keys.len());
    for &key in keys {
        values.cut(key, None, &mut members);
    }
    if matches!(values.shape, Shape::Any | Shape::Mixed) {
        part_from_values(&mut members, values);
    }
    let needs_merging = |it: &Cursor<'_>| it.is_variable() || !it.is_beside(&keys[0]);
    if keys.iter().any(needs_merging) {
        split_overriding_names(&mut members);
        join_known_names(&mut members, values.shape);
        members.retain(|it| values.shape.is_meant_by(it.value));
        merge_spellings(&mut members);
    }
    let (mut positions, mut entries) = (HashMap::new(), Vec::new());
    let files = members.iter().filter(|it| !it.key.is_variable());
    for member in files.chain(members.iter().filter(|it| it.key.is_variable())) {
        positions.entry(&*member.name).or_insert_with(|| {
            entries.push((member.name.clone(), Vec::new()));
            entries.len() - 1
        });
    }
    for member in &members {
        entries[positions[&*member.name]].1.push(member.value);
    }
    entries
}

impl MapValues<'_> {
    pub(crate) fn of(shape: Shape) -> Self {
        let has_field = &|_: Cursor<'_>| false;
        Self { shape, has_field }
    }

    /// Values without keys of their own leave all of a key to the name, which may then have dots,
    /// as in `logging.level.app.db=debug`. `above` is the name so far.
    fn cut<'e>(&self, key: Cursor<'e>, above: Option<&str>, members: &mut Vec<Member<'e>>) {
        let whole = key.compound_name().filter(|it| self.is_one_name(key, it));
        let whole = whole.map(|name| (name, key.arrived()));
        let Some((first, mut value)) = whole.or_else(|| key.step()) else {
            return;
        };
        let mut name = above.map_or_else(|| first.to_owned(), |above| [above, ".", first].concat());
        while !self.is_value(value) {
            let Some((element, next)) = value.step() else {
                let keys = value.below();
                return keys.for_each(|key| self.cut(key, Some(&name), members));
            };
            name.extend([".", element]);
            value = next;
        }
        if key.is_variable() {
            name = name.to_lowercase();
        }
        members.push(Member { key, name, value });
    }

    fn is_value(&self, at: Cursor<'_>) -> bool {
        // Files put an index in brackets: `10.0.0.1` and `v1.2` are names.
        let is_item = |key: Cursor<'_>| {
            let rest = key.rest.unwrap_or_default().trim_start_matches('.');
            key.index().is_some() && (key.is_variable() || rest.starts_with('['))
        };
        match self.shape {
            _ if at.is_leaf() => true,
            Shape::Scalar | Shape::Choice(_) => self.shape.reads(at),
            Shape::List => at.below().any(is_item),
            _ => true,
        }
    }

    /// Whether a name with dots or brackets is one key of the map, as in `shop.example: {user: u}`,
    /// and not a key with a path into its value, as in `shop.user: u`.
    fn is_one_name(&self, key: Cursor<'_>, name: &str) -> bool {
        let (value_type, value) = (key.entry.value_type, key.arrived());
        let Some((_, path)) = key.step() else {
            return true;
        };
        match self.shape {
            Shape::Any => true,
            // In Spring's YAML, brackets keep a name as it is.
            _ if name.starts_with('[') && name.ends_with(']') => false,
            Shape::Scalar => true,
            Shape::List => value_type == ValueType::List || key::without_indices(name) == name,
            Shape::Struct(names) | Shape::Choice(names) => {
                goes_on_with(value, names) || !goes_on_with(path, names)
            }
            Shape::Mixed => value_type == ValueType::Table || !(self.has_field)(path),
            Shape::Map | Shape::HiddenStruct => value_type == ValueType::Table,
        }
    }
}

fn by_name(members: &[Member<'_>], spell: &dyn Fn(&Member<'_>) -> Option<String>) -> ByName {
    let mut positions = ByName::new();
    for (position, member) in members.iter().enumerate() {
        if let Some(spelling) = spell(member) {
            positions.entry(spelling).or_default().push(position);
        }
    }
    positions
}

/// One entry cannot hold both `topic=a` and `topic.name=b`, so the latter is an entry of its own.
fn part_from_values(members: &mut [Member<'_>], values: &MapValues<'_>) {
    let is_value = |it: &Member<'_>| it.value.is_scalar() && !it.value.is_blank();
    let is_longer = |it: &Member<'_>| it.value.rest.is_some() && !it.key.is_variable();
    if !members.iter().any(is_longer) {
        return;
    }
    let set = by_name(members, &|it| is_value(it).then(|| it.name.clone()));
    for at in 0..members.len() {
        let Member { name, value, .. } = &members[at];
        let is_beside = |&other: &usize| members[other].value.is_beside(value);
        if is_longer(&members[at])
            && set.get(name).is_some_and(|it| it.iter().any(is_beside))
            && !(values.has_field)(*value)
        {
            let member = &mut members[at];
            member.name += member.value.rest.unwrap_or_default();
            member.value = member.value.arrived();
        }
    }
}

/// `db.port: 2` is a path after all if another tree has `db: {port: 1}`.
fn split_overriding_names(members: &mut [Member<'_>]) {
    let is_whole = |it: &Member<'_>| it.key.compound_name() == Some(&it.name);
    if !members.iter().any(is_whole) {
        return;
    }
    let is_table = |it: &Member<'_>| it.value.value_type() == Some(ValueType::Table);
    let tables = by_name(members, &|it| is_table(it).then(|| key::relaxed(&it.name)));
    for at in 0..members.len() {
        let key = members[at].key;
        let Some((first, value)) = key.step().filter(|_| is_whole(&members[at])) else {
            continue;
        };
        let mut same = Vec::new();
        for &table in tables.get(&key::relaxed(first)).into_iter().flatten() {
            let path = value.rest.filter(|_| !members[table].key.is_beside(&key));
            path.inspect(|path| members[table].value.search(path, false, &mut same));
        }
        if !same.is_empty() {
            (members[at].name, members[at].value) = (first.to_owned(), value);
        }
    }
}

/// A source without nesting cannot show where a name ends, so it takes the longest that a file
/// has: `READ_ONLY_URL` falls under `read-only`, and `shop.example.user` under `shop.example`.
fn join_known_names(members: &mut [Member<'_>], values: Shape) {
    let has_variables = members.iter().any(|it| it.key.is_variable());
    let known = by_name(members, &|it| {
        let is_of_use = !it.key.is_variable() && (has_variables || it.name.contains('.'));
        is_of_use.then(|| key::squashed(&it.name))
    });
    for at in 0..members.len() {
        let Member { key, value, .. } = members[at];
        if known.is_empty() || key.source.style == Style::Nested {
            continue;
        }
        let written = key.rest.unwrap_or_default();
        let mut longest = None;
        for value in successors(Some(value), |it| Some(it.step()?.1)).take(MAX_DEPTH) {
            let spelling = &written[..written.len() - value.rest.map_or(0, str::len)];
            let spelling = spelling.trim_start_matches(['.', '_']);
            let positions = known.get(&key::squashed(spelling)).into_iter().flatten();
            let mut names = positions.map(|&other| &members[other].name);
            let lowercase = spelling.to_lowercase();
            let distance = |name: &&String| (**name != lowercase, name.to_lowercase() != lowercase);
            let name = match key.is_variable() {
                true => names.min_by_key(distance),
                false if value.rest == members[at].value.rest || !values.reads(value) => None,
                false => names.find(|name| key::same(name, spelling)),
            };
            longest = name.map(|name| (name.clone(), value)).or(longest);
        }
        if let Some(longest) = longest {
            (members[at].name, members[at].value) = longest;
        }
    }
}

/// Gives the spellings of one name that of the highest file. If one source has two of them, as
/// `en` and `EN` may be, they are different keys in all sources.
fn merge_spellings(members: &mut [Member<'_>]) {
    for alike in by_name(members, &|it| Some(key::relaxed(&it.name))).values() {
        let are_twins = |pair: &[usize]| {
            let (a, b) = (&members[pair[0]], &members[pair[1]]);
            a.key.is_beside(&b.key) && a.name != b.name
        };
        if alike.len() > 1 && !alike.windows(2).any(are_twins) {
            let of_file = alike.iter().find(|&&at| !members[at].key.is_variable());
            let name = members[*of_file.unwrap_or(&alike[0])].name.clone();
            alike.iter().for_each(|&at| members[at].name = name.clone());
        }
    }
}
