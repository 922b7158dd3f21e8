//! Tells from a type's complaints what it reads.
//!
//! A *visible* type asks the deserializer for what it wants. A *hidden* one, within `flatten`,
//! `tag` or `untagged`, reads from a buffer of serde's, so all that we hear of it is its errors.
//! Their words are compared with each other, and never read. What this assumes of serde is pinned
//! in `tests/environment/serde_assumptions.rs`.

use super::{NO_NAME, Schema};
use crate::environment::bind::draft::Draft;
use crate::environment::bind::error::Complaint::{self, MissingField, UnknownField};
use crate::environment::bind::error::DraftKind;
use crate::environment::bind::shape::{Names, Shape};
use crate::wording::short_type_name;

#[derive(Default)]
pub(in crate::environment::bind) struct Abilities {
    pub(crate) shape: Shape,
    pub(crate) is_visible: bool,
    /// A struct does not count, though serde lets a list fill its fields.
    pub(crate) reads_list: bool,
    pub(crate) reads_duration: bool,
    /// Whether all that reads a table here is a map, so that there are no fields to find.
    pub(crate) is_map: bool,
    /// The names that an enum or a tag here has, if it tells them.
    pub(crate) variants: Names,
    /// Whether it may be an enum or a tag with `#[serde(other)]`, which does not tell them.
    pub(crate) has_other_variant: bool,
}

impl Abilities {
    pub(super) fn of(schema: &Schema) -> Self {
        let mut abilities = Self::default();
        match *schema.readers() {
            [] => {}
            [Complaint::WrongShape(shape), ..] => abilities.learn_visible(schema, shape),
            _ => abilities.learn_hidden(schema),
        }
        abilities
    }

    fn learn_visible(&mut self, schema: &Schema, asked: Shape) {
        (self.shape, self.is_visible) = (asked, true);
        self.reads_list = matches!(asked, Shape::List | Shape::Mixed);
        match asked {
            // A struct that flattens others asks for a map, but reads its keys as identifiers.
            Shape::Map => {
                let of_key = schema.hear(Draft::table(&[(Draft::PROBE, Draft::PROBE)])).1;
                match of_key.contains(&Complaint::WrongShape(Shape::IDENTIFIER)) {
                    true => self.shape = Shape::HiddenStruct,
                    false => self.is_map = true,
                }
            }
            Shape::Choice([]) => {
                self.shape = Shape::Scalar;
                self.variants = variants_in(&schema.hear(Draft::from_text(NO_NAME)).1);
                self.has_other_variant = self.variants.is_empty();
            }
            Shape::Choice(variants) if asked != Shape::DURATION => self.variants = variants,
            _ => {}
        }
    }

    fn learn_hidden(&mut self, schema: &Schema) {
        let unknown = (Draft::from_text(NO_NAME), Draft::PROBE);
        let entries = [unknown, (Draft::PROBE, Draft::Null)];
        let of_text = schema.hear(Draft::from_text(NO_NAME)).1;
        let of_list = schema.hear(Draft::list(&[Draft::PROBE])).1;
        let of_table = schema.hear(Draft::table(&entries[..1])).1;
        self.variants = variants_in(&of_text);
        let of_duration = Complaint::UnknownField(NO_NAME.to_owned(), &["secs", "nanos"]);
        self.reads_duration = of_table.contains(&of_duration);

        let [mut reads_scalar, mut reads_table, mut reads_all] = [false; 3];
        for expected in schema.readers().iter().filter_map(Complaint::expected) {
            let refusal = |kind| Complaint::WrongKind(kind, expected.to_owned());
            let text = !of_text.contains(&refusal(DraftKind::Text));
            let list = !of_list.contains(&refusal(DraftKind::List));
            let table = !of_table.contains(&refusal(DraftKind::Table));
            reads_scalar |= text || !list && !table || self.reads_duration;
            reads_table |= table;
            reads_all = text && list && table;
            self.reads_list |= list && (text || !table);
        }
        // A map refuses the first entry, and so never sees the second. A struct reads on.
        let names_field = |it: &_| matches!(it, UnknownField(..) | MissingField(_));
        self.is_map = reads_table
            && !of_table.iter().any(names_field)
            && of_table == schema.hear(Draft::table(&entries)).1;

        let is_alone = !schema.has_several_readers();
        self.shape = match (reads_scalar, self.reads_list, reads_table) {
            _ if is_alone && reads_all => Shape::Any,
            _ if is_alone && self.reads_duration => Shape::DURATION,
            (_, false, false) => Shape::Scalar,
            (_, true, false) => Shape::List,
            (false, false, true) if self.is_map => Shape::Map,
            (false, false, true) => Shape::HiddenStruct,
            _ if is_alone && !self.variants.is_empty() => Shape::Choice(self.variants),
            _ => Shape::Mixed,
        };
        // A tag also takes the number of a variant, and an enum a table with its content.
        self.has_other_variant = is_alone
            && of_text.iter().all(|it| schema.route.is_of_stop(it))
            && (self.shape == Shape::Mixed
                || self.shape == Shape::Scalar && schema.takes_form(&Draft::number("0")));
    }

    /// Whether the value here may decide what the fields beside it are.
    pub(crate) fn may_be_tag(&self) -> bool {
        !self.variants.is_empty() || self.has_other_variant
    }
}

fn variants_in(complaints: &[Complaint]) -> Names {
    let names = complaints.iter().find_map(|complaint| match complaint {
        Complaint::UnknownVariant(names) => Some(*names),
        _ => None,
    });
    names.unwrap_or_default()
}

/// The short name of a type, unless it is a helper that serde has made for its own use.
pub(in crate::environment::bind) fn user_type_name(type_name: &str) -> Option<String> {
    let is_buffer = type_name.starts_with("serde") && type_name.contains("::private::");
    let is_helper = is_buffer || type_name.contains("::__");
    (!is_helper).then(|| short_type_name(type_name))
}
