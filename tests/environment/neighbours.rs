//! A hidden field is read the same, whatever stands beside it.

use std::collections::BTreeMap;

use pretty_assertions::assert_eq;
use serde::Deserialize;

use crate::support::with_variables;

#[derive(Debug, Deserialize, PartialEq)]
#[serde(untagged)]
enum Limit {
    Count(u32),
    Named(String),
}

#[derive(Debug, Deserialize, PartialEq)]
struct Part {
    limit: Limit,
    name: String,
    size: u32,
    is_on: Option<bool>,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Other {
    quota: Limit,
    label: String,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Settings {
    ceiling: Limit,
    notes: BTreeMap<String, String>,
    #[serde(flatten)]
    part: Part,
    #[serde(flatten)]
    other: Other,
    #[serde(flatten)]
    rest: BTreeMap<String, String>,
}

#[test]
fn untagged_enums_and_maps_do_not_disturb_their_neighbours() {
    let environment = with_variables(&[
        ("S_CEILING", "none"),
        ("S_NOTES_SIZE", "1"),
        ("S_LIMIT", "few"),
        ("S_NAME", "007"),
        ("S_SIZE", "0x10"),
        ("S_IS_ON", "yes"),
        ("S_QUOTA", "many"),
        ("S_LABEL", "8"),
        ("S_EXTRA", "9"),
    ]);
    let map = |key: &str, value: &str| BTreeMap::from([(key.to_owned(), value.to_owned())]);
    let named = |name: &str| Limit::Named(name.to_owned());
    let expected = Settings {
        ceiling: named("none"),
        notes: map("size", "1"),
        part: Part {
            limit: named("few"),
            name: "007".into(),
            size: 16,
            is_on: Some(true),
        },
        other: Other {
            quota: named("many"),
            label: "8".into(),
        },
        rest: map("extra", "9"),
    };
    assert_eq!(environment.bind::<Settings>("s").unwrap(), expected);
}

#[test]
fn a_variable_goes_to_the_hidden_field_that_it_spells_in_full() {
    #[derive(Debug, Deserialize)]
    struct Settings {
        labels: BTreeMap<String, String>,
        #[serde(flatten)]
        switches: Switches,
    }

    #[derive(Debug, Deserialize)]
    struct Switches {
        labels_enabled: Option<bool>,
    }

    let environment = with_variables(&[("S_LABELS_TEAM", "a"), ("S_LABELS_ENABLED", "true")]);
    let settings: Settings = environment.bind("s").unwrap();
    assert_eq!(
        (settings.labels.len(), settings.switches.labels_enabled),
        (1, Some(true))
    );
}
