//! What a table's type shows of its entries, once it has been given some of them.
//!
//! A struct does not show all at once. A tag decides what its other fields are, and a flattened
//! part is read only when all before it is complete. So it starts at a stage with nothing given,
//! and each sample of a field that it lacks leads to the next.

use std::cell::OnceCell;
use std::rc::Rc;

use super::spellings::{beginnings, spellings};
use super::trial::{Step, Stops};
use super::{Memo, NO_NAME, Schema};
use crate::environment::bind::draft::{Draft, Pair};
use crate::environment::bind::error::{Complaint, DraftKind};
use crate::environment::bind::node::{MapEntries, MapValues, map_entries, relaxed};
use crate::environment::bind::shape::Shape;
use crate::environment::cursor::Cursor;
use crate::environment::scalar;

/// Its methods take the schema of the `table` that it belongs to.
#[derive(Default)]
pub(in crate::environment::bind) struct TableStage {
    /// Each with a value that it takes.
    pub(crate) given: Vec<(Field, Draft)>,
    /// The fields that it says are missing. An untagged enum names one for each variant.
    pub(crate) lacks: Vec<&'static str>,
    pub(crate) is_complete: bool,
    /// Whether the fields that are given choose among variants, as those of an untagged enum do.
    pub(crate) has_alternatives: bool,
    next: Memo<Option<Rc<TableStage>>>,
    fields: Memo<Option<Field>>,
    /// By the beginning of a key.
    spelt: Memo<Option<Field>>,
    /// What it says to a probe under a name that is no field's.
    of_unknown_name: OnceCell<Vec<Complaint>>,
    has_map: OnceCell<bool>,
    map_values: OnceCell<Rc<Schema>>,
}

#[derive(Clone)]
pub(in crate::environment::bind) struct Field {
    pub(crate) name: Rc<str>,
    pub(crate) schema: Rc<Schema>,
}

impl Field {
    /// The same for a field and its aliases. A struct tells it when it gets the field twice.
    pub(crate) fn identity(&self, sample: &dyn Fn() -> Option<Draft>) -> Option<String> {
        let ask = || {
            let heard = self.schema.route.run(sample()?, Stops::Innermost).1;
            duplicate(&heard).map(str::to_owned)
        };
        self.schema.known.identity.get_or_init(ask).clone()
    }
}

impl TableStage {
    pub(super) fn new(table: &Schema, given: Vec<(Field, Draft)>) -> Rc<Self> {
        let mut stage = Self {
            given,
            ..Self::default()
        };
        let (is_taken, complaints) = table.offer(&Draft::table(&stage.samples(&|_| true)));
        (stage.is_complete, stage.has_alternatives) = (is_taken, table.has_several_readers());
        for complaint in complaints {
            match complaint {
                Complaint::MissingField(name) if stage.given(name).is_none() => {
                    stage.lacks.push(name)
                }
                Complaint::Custom(_) => stage.has_alternatives = true,
                _ => {}
            }
        }
        Rc::new(stage)
    }

    pub(crate) fn given(&self, name: &str) -> Option<&Field> {
        let mut fields = self.given.iter().map(|(field, _)| field);
        fields.find(|field| *field.name == *name)
    }

    /// Those of the given fields that are `wanted`, as entries.
    pub(crate) fn samples(&self, wanted: &dyn Fn(&Field) -> bool) -> Vec<Pair> {
        let given = self.given.iter().filter(|(field, _)| wanted(field));
        Vec::from_iter(given.map(|(field, value)| (Draft::Text(field.name.clone()), value.clone())))
    }

    /// The stage after `field` is given a `sample`. All values with one `choice` lead to the same.
    pub(crate) fn after(
        &self,
        table: &Schema,
        (field, choice): (&Field, &str),
        sample: &dyn Fn() -> Option<Draft>,
    ) -> Option<Rc<Self>> {
        let advance = || {
            let sample = (field.clone(), sample()?.shortened());
            let next = Self::new(table, [&self.given[..], &[sample]].concat());
            // The field may be the alias of one that is given already.
            let given = Draft::table(&next.samples(&|_| true));
            let heard = table.route.run(given, Stops::Nowhere).1;
            duplicate(&heard).is_none().then_some(next)
        };
        let key = [&field.name, NO_NAME, choice].concat();
        self.next.get_or(&key, &advance)
    }

    /// The field with just this name, if there is one.
    pub(crate) fn field(&self, table: &Schema, name: &str) -> Option<Field> {
        if let Some(field) = self.given(name) {
            return Some(field.clone());
        }
        self.fields.get_or(name, &|| {
            let mut schema = self.entry(table, Draft::from_text(name), None);
            if schema.readers().is_empty() {
                // The alias of a tag is refused before its value is read.
                let heard = schema.route.run(Draft::PROBE, Stops::Nowhere).1;
                schema = self.given(duplicate(&heard)?)?.schema.clone();
            } else if self.has_map(table) {
                // A flattened map reads any name, unless it is stopped by a key that it refuses.
                let guard = (Draft::NumberedField, Draft::Null);
                let guarded = self.entry(table, Draft::from_text(name), Some(guard));
                let of_any_name = self.entry(table, Draft::from_text(NO_NAME), None);
                if guarded.readers().is_empty() && schema.readers() == of_any_name.readers() {
                    return None;
                }
            }
            let name = name.into();
            Some(Field { name, schema })
        })
    }

    /// Adds the fields that `key` may set, if they are new. serde tells no optional field's name,
    /// so each spelling is tried.
    pub(crate) fn add_spelt(&self, table: &Schema, key: Cursor<'_>, fields: &mut Vec<Field>) {
        for beginning in beginnings(key) {
            if fields.iter().any(|known| *known.name == *beginning) {
                continue;
            }
            let field_named = |name: String| self.field(table, &name);
            let find = || spellings(beginning).into_iter().find_map(field_named);
            let field = self.spelt.get_or(beginning, &find);
            let is_new = |new: &Field| fields.iter().all(|known| known.name != new.name);
            fields.extend(field.filter(is_new));
        }
    }

    /// Whether a map takes the keys that are no field's.
    pub(crate) fn has_map(&self, table: &Schema) -> bool {
        *self.has_map.get_or_init(|| {
            let refuses_key = |it: &_| matches!(it, Complaint::WrongKind(DraftKind::Text, _));
            let of_any_name = self.entry(table, Draft::from_text(NO_NAME), None);
            !of_any_name.readers().is_empty() || self.of_unknown_name(table).iter().any(refuses_key)
        })
    }

    /// The entries of the map that takes `keys`, and the schema of its values.
    pub(crate) fn map_entries<'e>(
        &self,
        table: &Schema,
        keys: &[Cursor<'e>],
    ) -> (MapEntries<'e>, Rc<Schema>) {
        let schema = self.map_values(table, keys);
        if keys.is_empty() {
            return (Vec::new(), schema);
        }
        let (shape, is_map) = (schema.shape(), schema.abilities().is_map);
        let has_field = &|key: Cursor<'_>| {
            let mut fields = Vec::new();
            if shape == Shape::Mixed && !is_map {
                schema.first_stage().add_spelt(&schema, key, &mut fields);
            }
            !fields.is_empty()
        };
        (map_entries(keys, &MapValues { shape, has_field }), schema)
    }

    /// The values are only read under a key that the map takes, such as `10.0.0.1`.
    fn map_values(&self, table: &Schema, keys: &[Cursor<'_>]) -> Rc<Schema> {
        if let Some(known) = self.map_values.get() {
            return known.clone();
        }
        for key in keys {
            for guess in [Shape::Any, Shape::List, Shape::Scalar] {
                for (name, _) in map_entries(&[*key], &MapValues::of(guess)).iter().take(1) {
                    let schema = self.entry(table, self.map_key(table, name), None);
                    if !schema.readers().is_empty() {
                        return self.map_values.get_or_init(|| schema).clone();
                    }
                }
            }
        }
        self.entry(table, Draft::from_text(NO_NAME), None)
    }

    /// `name` in the form in which the map takes its keys.
    pub(crate) fn map_key(&self, table: &Schema, name: &str) -> Draft {
        let heard = self.of_unknown_name(table);
        let refuses_text = matches!(heard, [Complaint::WrongKind(DraftKind::Text, _), ..]);
        match (heard, scalar::boolean(name)) {
            ([Complaint::UnknownVariant(names), ..], _) => Draft::from_text(relaxed(name, names)),
            _ if refuses_text && scalar::is_plain_number(name) => Draft::number(name),
            (_, Some(flag)) if refuses_text => Draft::Bool(flag),
            _ => Draft::from_text(name),
        }
    }

    /// The complaints that a name which is no field's adds to those about what is given.
    fn of_unknown_name(&self, table: &Schema) -> &[Complaint] {
        self.of_unknown_name.get_or_init(|| {
            let mut entries = self.samples(&|_| true);
            let of_given = table.hear(Draft::table(&entries)).1;
            entries.insert(0, (Draft::from_text(NO_NAME), Draft::PROBE));
            super::without(table.hear(Draft::table(&entries)).1, &of_given)
        })
    }

    /// The value under `name`. It comes as early as it can, so that nothing else is refused first.
    fn entry(&self, table: &Schema, name: Draft, first: Option<Pair>) -> Rc<Schema> {
        let is_tag = |field: &Field| field.schema.abilities().may_be_tag();
        let before = [first.as_slice(), &self.samples(&is_tag)].concat();
        let after = self.samples(&|field| !is_tag(field));
        Schema::at(table.route.then(Step::Entry(before, name, after)))
    }
}

fn duplicate(complaints: &[Complaint]) -> Option<&'static str> {
    complaints.iter().find_map(|complaint| match complaint {
        Complaint::DuplicateField(name) => Some(*name),
        _ => None,
    })
}
