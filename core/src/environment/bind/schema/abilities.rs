//! Tells from a type's complaints what it reads.
//!
//! A *visible* type asks the deserializer for what it wants. A *hidden* one, within `flatten`,
//! `tag` or `untagged`, reads from a buffer of serde's, so all that we hear of it is its errors.
//! Their words are compared with each other, and never read. What this assumes of serde is pinned
//! in `tests/environment/serde_assumptions.rs`.

use super::{NO_NAME, Schema};
use crate::environment::bind::draft::Draft;
use crate::environment::bind::error::{Complaint, DraftKind};
use crate::environment::bind::shape::Shape;
use crate::wording::short_type_name;

pub(in crate::environment::bind) struct Abilities {
    pub(in crate::environment::bind) shape: Shape,
    pub(in crate::environment::bind) is_visible: bool,
    /// A struct does not count, though serde lets a list fill its fields.
    pub(in crate::environment::bind) reads_list: bool,
    pub(in crate::environment::bind) reads_duration: bool,
    /// Whether all that reads a table here is a map, so that there are no fields to find.
    pub(in crate::environment::bind) is_map: bool,
    /// The names that an enum or a tag here has, if it tells them.
    pub(in crate::environment::bind) variants: Vec<&'static str>,
    /// The same, for the first enum.
    pub(in crate::environment::bind) first_variants: &'static [&'static str],
    /// Whether it may be an enum or a tag with `#[serde(other)]`, which does not tell them.
    pub(in crate::environment::bind) has_other_variant: bool,
}

impl Abilities {
    pub(super) fn of(schema: &Schema) -> Self {
        let mut abilities = Self {
            shape: Shape::Any,
            is_visible: false,
            reads_list: false,
            reads_duration: false,
            is_map: false,
            variants: Vec::new(),
            first_variants: &[],
            has_other_variant: false,
        };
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
        if asked == Shape::Map {
            // A struct that flattens others asks for a map, but reads its keys as identifiers.
            let of_key = schema.hear(Draft::table(&[(Draft::PROBE, Draft::PROBE)])).1;
            self.is_map = !of_key.contains(&Complaint::WrongShape(Shape::IDENTIFIER));
            self.shape = if self.is_map {
                asked
            } else {
                Shape::HiddenStruct
            };
        } else if asked == Shape::IDENTIFIER {
            self.shape = Shape::Scalar;
            self.learn_variants(&schema.hear(Draft::from_text(NO_NAME)).1);
            self.has_other_variant = self.variants.is_empty();
        } else if let Shape::Choice(variants) = asked
            && asked != Shape::DURATION
        {
            self.learn_variants(&[Complaint::UnknownVariant(variants)]);
        }
    }

    fn learn_hidden(&mut self, schema: &Schema) {
        let unknown_entry = (Draft::from_text(NO_NAME), Draft::PROBE);
        let of_text = schema.hear(Draft::from_text(NO_NAME)).1;
        let of_list = schema.hear(Draft::list(&[Draft::PROBE])).1;
        let of_table = schema
            .hear(Draft::table(std::slice::from_ref(&unknown_entry)))
            .1;
        self.learn_variants(&of_text);
        self.reads_duration = of_table.iter().any(|it| {
            matches!(it, Complaint::UnknownField(_, known) if Shape::Choice(known) == Shape::DURATION)
        });

        let (mut reads_scalar, mut reads_table, mut reads_all) =
            (self.reads_duration, false, false);
        for reader in schema.readers() {
            let takes = |complaints: &[Complaint], kind| {
                let expected = reader.expected().unwrap_or_default().to_owned();
                !complaints.contains(&Complaint::WrongKind(kind, expected))
            };
            let text = takes(&of_text, DraftKind::Text);
            let (list, table) = (
                takes(&of_list, DraftKind::List),
                takes(&of_table, DraftKind::Table),
            );
            reads_scalar |= text || !list && !table;
            reads_table |= table;
            reads_all = text && list && table;
            self.reads_list |= list && (text || !table);
        }
        if reads_table {
            // A map refuses the first entry, and so never sees the second. A struct reads on.
            let of_two = schema
                .hear(Draft::table(&[unknown_entry, (Draft::PROBE, Draft::Null)]))
                .1;
            let names_field = |it: &Complaint| {
                matches!(it, Complaint::UnknownField(..) | Complaint::MissingField(_))
            };
            self.is_map = of_table == of_two && !of_table.iter().any(names_field);
        }

        let is_alone = !schema.has_several_readers();
        self.shape = match (reads_scalar, self.reads_list, reads_table) {
            _ if is_alone && reads_all => Shape::Any,
            _ if is_alone && self.reads_duration => Shape::DURATION,
            (_, false, false) => Shape::Scalar,
            (_, true, false) => Shape::List,
            (false, false, true) if self.is_map => Shape::Map,
            (false, false, true) => Shape::HiddenStruct,
            _ if is_alone && !self.variants.is_empty() => Shape::Choice(self.first_variants),
            _ => Shape::Mixed,
        };
        // A tag also takes the number of a variant, and an enum a table with its content.
        self.has_other_variant = is_alone
            && of_text.iter().all(|it| schema.route.is_of_stop(it))
            && match self.shape {
                Shape::Scalar => schema.takes(&Draft::Number("0".into())),
                shape => shape == Shape::Mixed,
            };
    }

    fn learn_variants(&mut self, complaints: &[Complaint]) {
        for complaint in complaints.iter().rev() {
            if let Complaint::UnknownVariant(variants) = complaint {
                self.variants.splice(..0, variants.iter().copied());
                self.first_variants = variants;
            }
        }
    }

    /// Whether the value here may decide what the fields beside it are.
    pub(in crate::environment::bind) fn may_be_tag(&self) -> bool {
        !self.variants.is_empty() || self.has_other_variant
    }
}

/// The short name of a type, unless it is a helper that serde has made for its own use.
pub(in crate::environment::bind) fn user_type_name(type_name: &str) -> Option<String> {
    let is_buffer = type_name.starts_with("serde") && type_name.contains("::private::");
    let is_helper = is_buffer || type_name.contains("::__");
    (!is_helper).then(|| short_type_name(type_name))
}
