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
use crate::environment::bind::node::{MapValues, map_entries, relaxed};
use crate::environment::bind::shape::Shape;
use crate::environment::cursor::Cursor;
use crate::environment::scalar;

/// Its methods take the schema of the `table` that it belongs to.
pub(in crate::environment::bind) struct TableStage {
    pub(in crate::environment::bind) given: Vec<Sample>,
    /// The fields that it says are missing. An untagged enum names one for each variant.
    pub(in crate::environment::bind) lacks: Vec<&'static str>,
    pub(in crate::environment::bind) is_complete: bool,
    /// Whether the fields that are given choose among variants, as those of an untagged enum do.
    pub(in crate::environment::bind) has_alternatives: bool,
    has_duplicate: bool,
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
    pub(in crate::environment::bind) name: Rc<str>,
    pub(in crate::environment::bind) schema: Rc<Schema>,
}

/// A field, with a value that it takes.
pub(in crate::environment::bind) type Sample = (Field, Draft);

impl Field {
    /// The same for a field and its aliases. A struct tells it when it gets the field twice.
    pub(in crate::environment::bind) fn identity(
        &self,
        sample: &dyn Fn() -> Option<Draft>,
    ) -> Option<String> {
        let ask = || {
            let heard = self.schema.route.run(sample()?, Stops::Innermost).1;
            duplicate(&heard).map(str::to_owned)
        };
        self.schema.identity.get_or_init(ask).clone()
    }
}

impl TableStage {
    pub(super) fn new(table: &Schema, given: Vec<Sample>) -> Rc<Self> {
        let entries = Vec::from_iter(given.iter().map(pair));
        let verdict = table.offer_table(&entries);
        let heard = table.route.run(Draft::table(&entries), Stops::Nowhere).1;
        let mut stage = Self {
            given,
            lacks: Vec::new(),
            is_complete: verdict.is_taken,
            has_alternatives: table.has_several_readers(),
            has_duplicate: duplicate(&heard).is_some(),
            next: Memo::new(),
            fields: Memo::new(),
            spelt: Memo::new(),
            of_unknown_name: OnceCell::new(),
            has_map: OnceCell::new(),
            map_values: OnceCell::new(),
        };
        for complaint in verdict.complaints {
            match complaint {
                Complaint::MissingField(name) if !stage.is_given(name) => stage.lacks.push(name),
                Complaint::Custom(_) => stage.has_alternatives = true,
                _ => {}
            }
        }
        Rc::new(stage)
    }

    pub(in crate::environment::bind) fn is_given(&self, name: &str) -> bool {
        self.given.iter().any(|(field, _)| *field.name == *name)
    }

    /// The stage after `field` is given a `sample`. All values with one `choice` lead to the same.
    pub(in crate::environment::bind) fn after(
        &self,
        table: &Schema,
        (field, choice): (&Field, &str),
        sample: &dyn Fn() -> Option<Draft>,
    ) -> Option<Rc<Self>> {
        self.next
            .get_or(&[&field.name, NO_NAME, choice].concat(), &|| {
                let mut given = self.given.clone();
                given.push((field.clone(), sample()?.shortened()));
                Some(Self::new(table, given)).filter(|next| !next.has_duplicate)
            })
    }

    /// The field with just this name, if there is one.
    pub(in crate::environment::bind) fn field(&self, table: &Schema, name: &str) -> Option<Field> {
        let given = |name: &str| self.given.iter().find(|(field, _)| *field.name == *name);
        if let Some((field, _)) = given(name) {
            return Some(field.clone());
        }
        self.fields.get_or(name, &|| {
            let mut schema = self.entry(table, Draft::from_text(name), None);
            if schema.readers().is_empty() {
                // The alias of a tag is refused before its value is read.
                let heard = schema.route.run(Draft::PROBE, Stops::Nowhere).1;
                schema = given(duplicate(&heard)?)?.0.schema.clone();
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
    pub(in crate::environment::bind) fn add_spelt(
        &self,
        table: &Schema,
        key: Cursor<'_>,
        fields: &mut Vec<Field>,
    ) {
        for beginning in beginnings(key) {
            if fields.iter().any(|known| *known.name == *beginning) {
                continue;
            }
            let find = || {
                spellings(beginning)
                    .iter()
                    .find_map(|name| self.field(table, name))
            };
            let field = self.spelt.get_or(beginning, &find);
            let is_new = |new: &Field| fields.iter().all(|known| known.name != new.name);
            fields.extend(field.filter(is_new));
        }
    }

    /// Whether a map takes the keys that are no field's.
    pub(in crate::environment::bind) fn has_map(&self, table: &Schema) -> bool {
        *self.has_map.get_or_init(|| {
            let refuses_key =
                |it: &Complaint| matches!(it, Complaint::WrongKind(DraftKind::Text, _));
            let of_any_name = self.entry(table, Draft::from_text(NO_NAME), None);
            !of_any_name.readers().is_empty() || self.of_unknown_name(table).iter().any(refuses_key)
        })
    }

    /// The entries of the map that takes `keys`, and the schema of its values.
    pub(in crate::environment::bind) fn map_entries<'e>(
        &self,
        table: &Schema,
        keys: &[Cursor<'e>],
    ) -> (Vec<(String, Vec<Cursor<'e>>)>, Rc<Schema>) {
        let schema = self.map_values(table, keys);
        let has_field = &|key: Cursor<'_>| {
            let mut fields = Vec::new();
            if !schema.abilities().is_map {
                schema.first_stage().add_spelt(&schema, key, &mut fields);
            }
            !fields.is_empty()
        };
        let shape = schema.shape();
        let has_field: &dyn Fn(Cursor<'_>) -> bool = match shape {
            Shape::Mixed => has_field,
            _ => &|_| false,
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
    pub(in crate::environment::bind) fn map_key(&self, table: &Schema, name: &str) -> Draft {
        for complaint in self.of_unknown_name(table) {
            match (complaint, scalar::boolean(name)) {
                (Complaint::UnknownVariant(names), _) => {
                    return Draft::from_text(relaxed(name, names));
                }
                (Complaint::WrongKind(DraftKind::Text, _), _) if scalar::is_plain_number(name) => {
                    return Draft::Number(name.into());
                }
                (Complaint::WrongKind(DraftKind::Text, _), Some(flag)) => return Draft::Bool(flag),
                _ => {}
            }
        }
        Draft::from_text(name)
    }

    /// The complaints that a name which is no field's adds to those about what is given.
    fn of_unknown_name(&self, table: &Schema) -> &[Complaint] {
        self.of_unknown_name.get_or_init(|| {
            let mut entries = Vec::from_iter(self.given.iter().map(pair));
            let of_given = table.hear(Draft::table(&entries)).1;
            entries.insert(0, (Draft::from_text(NO_NAME), Draft::PROBE));
            super::without(table.hear(Draft::table(&entries)).1, &of_given)
        })
    }

    /// The value under `name`. It comes as early as it can, so that nothing else is refused first.
    fn entry(&self, table: &Schema, name: Draft, first: Option<Pair>) -> Rc<Schema> {
        let (mut before, mut after) = (Vec::from_iter(first), Vec::new());
        for sample in &self.given {
            match sample.0.schema.abilities().may_be_tag() {
                true => before.push(pair(sample)),
                false => after.push(pair(sample)),
            }
        }
        Schema::at(table.route.then(Step::Entry {
            before,
            name,
            after,
        }))
    }
}

pub(in crate::environment::bind) fn pair((field, value): &Sample) -> Pair {
    (Draft::Text(field.name.clone()), value.clone())
}

fn duplicate(complaints: &[Complaint]) -> Option<&'static str> {
    complaints.iter().find_map(|complaint| match complaint {
        Complaint::DuplicateField(name) => Some(*name),
        _ => None,
    })
}
