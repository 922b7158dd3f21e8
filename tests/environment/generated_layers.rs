//! Generated types and layers give what the `config` crate gives, or differ on purpose.
#![cfg(all(feature = "toml", feature = "yaml"))]

use std::collections::BTreeMap;

use fastrand::Rng;
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

use crate::generated_types::{Chosen, Kind, Type, any_value, table};
use crate::support::{Folder, NESTED_FORMATS, load, runner, with_file, written};

const NAMES: [&str; 9] = [
    "one",
    "One",
    "my_app",
    "myapp",
    "shop.example",
    "x[0]",
    "80",
    "a-b",
    "É",
];

#[test]
fn one_file_as_a_value_is_what_its_format_has() {
    let names = [&NAMES[..], &["", ".", "a.", "[a]", "[0]", "0", "one.two"]].concat();
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let value = table(rng, &names, &|rng| any_value(rng, &names, 3));
        for ending in NESTED_FORMATS {
            let content = written(ending, &value);
            let ours =
                with_file(&format!("a.{ending}"), &content).and_then(|it| it.bind::<Value>(""));
            assert_eq!(ours.ok().as_ref(), Some(&value), "seed {seed}:\n{content}");
        }
    }
}

/// The manual's list of differences, as far as these layers can meet them.
#[derive(Debug, Eq, Ord, PartialEq, PartialOrd)]
enum Difference {
    /// `my_app` in one layer and `myapp` in another are one key.
    RelaxedKeys,
    /// A value is converted to the type that reads it, and `a, b` is a list.
    Conversion,
    /// A map of single values or of lists takes deeper keys, joined with dots.
    DeeperKeys,
    /// An empty value or table is `None`, or an empty list or table, if the type has no better.
    Empty,
    /// A list does not fill the fields of a struct, in their order.
    ListAsStruct,
}

/// The difference that these layers of one value meet, if any.
fn difference(of: &Type, layers: &[&Value], is_optional: bool) -> Option<Difference> {
    let &highest = layers.last()?;
    let tables = Vec::from_iter(layers.iter().rev().map_while(|it| it.as_object()));
    let below = |name: &str| Vec::from_iter(tables.iter().rev().filter_map(|it| it.get(name)));
    let names = || tables.iter().flat_map(|it| it.keys());
    let relaxed = |name: &str| name.to_lowercase().replace('_', "");
    let is_twin = |a: &String, b: &String| a != b && relaxed(a) == relaxed(b);
    let is_one_key = |name| {
        let has_both = |it: &&serde_json::Map<_, _>| {
            it.keys()
                .filter(|key| relaxed(key) == relaxed(name))
                .count()
                > 1
        };
        !tables.iter().any(has_both)
    };
    if names().any(|a| names().any(|b| is_twin(a, b)) && is_one_key(a)) {
        return Some(Difference::RelaxedKeys);
    }
    let is_struct = matches!(of.kind, Kind::Struct | Kind::Flattened | Kind::Tagged);
    match (of.kind, highest) {
        (Kind::Any, _) => names().find_map(|name| difference(of, &below(name), false)),
        (Kind::Text, Value::String(_)) | (Kind::Flag | Kind::Untagged, Value::Bool(_)) => None,
        (Kind::Number, number) if number.as_u64().is_some_and(|it| it <= 65535) => None,
        (_, Value::String(text)) if text.is_empty() => Some(Difference::Empty),
        (_, Value::Object(_)) if is_optional && names().next().is_none() => Some(Difference::Empty),
        (Kind::List | Kind::Untagged, Value::Array(items)) => items
            .iter()
            .find_map(|item| difference(&of.parts[0], &[item], false)),
        (_, Value::Array(_)) => is_struct.then_some(Difference::ListAsStruct),
        (Kind::Map, Value::Object(_)) => names().find_map(|name| {
            let (part, layers) = (&of.parts[0], below(name));
            let is_deeper = |it: &&Value| match part.kind {
                Kind::Text | Kind::Number | Kind::Flag => it.is_object() || it.is_array(),
                kind => kind == Kind::List && it.is_object(),
            };
            let is_path = name.contains(['.', '[']) && !layers.iter().all(|it| it.is_object());
            let has_keys = !matches!(
                part.kind,
                Kind::Text | Kind::Number | Kind::Flag | Kind::Any
            );
            let is_path = is_path
                && has_keys
                && !(part.kind == Kind::List && layers.iter().all(|it| it.is_array()));
            match layers.iter().any(is_deeper) || is_path && part.kind != Kind::Untagged {
                true => Some(Difference::DeeperKeys),
                false => difference(part, &layers, false),
            }
        }),
        (kind, Value::Object(_)) if is_struct || kind == Kind::Untagged => {
            difference(&of.parts[0], &below("first_part"), false)
                .or_else(|| difference(&of.parts[1], &below("second"), true))
        }
        (_, Value::Object(_)) => None,
        _ if is_struct || of.kind == Kind::Map => None,
        _ => Some(Difference::Conversion),
    }
}

/// Leaves out some keys, and gives some values another shape.
fn disturb(rng: &mut Rng, value: &mut Value) {
    if rng.u8(..12) == 0 {
        *value = [json!([]), json!({}), any_value(rng, &NAMES, 1)][rng.usize(..3)].clone();
    } else if let Value::Object(table) = value {
        table.retain(|_, _| rng.u8(..4) > 0);
        table.values_mut().for_each(|value| disturb(rng, value));
    }
}

#[test]
fn generated_types_and_layers_agree() {
    let seeds = std::env::var("SEEDS").map_or(1000, |count| count.parse().unwrap());
    let folder = Folder::of(&[]);
    let (mut values, mut errors, mut differences) = (0, 0, BTreeMap::new());
    let mut unexplained = Vec::new();
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let of = Type::random(rng, 3);
        let mut layers = Vec::from_iter((0..rng.u8(1..4)).map(|_| of.value(rng, &NAMES)));
        layers[1..].iter_mut().for_each(|layer| disturb(rng, layer));

        let (mut theirs, mut ours) = (config::Config::builder(), runner());
        for (n, layer) in layers.iter().enumerate() {
            let ending = rng.choice(NESTED_FORMATS).unwrap();
            let path = folder.write(
                &format!("{n}.{ending}"),
                written(ending, &json!({"v": layer})),
            );
            theirs = theirs.add_source(config::File::from(&*path));
            ours = ours.property_source(path);
        }
        of.choose();
        let theirs = theirs.build().unwrap().get::<Chosen>("v");
        let ours = load(ours).unwrap().bind::<Chosen>("v");
        match (&ours, &theirs) {
            (Ok(ours), Ok(theirs)) if ours == theirs => values += 1,
            (Err(_), Err(_)) => errors += 1,
            _ => match difference(&of, &Vec::from_iter(&layers), false) {
                Some(known) => *differences.entry(known).or_insert(0) += 1,
                None => unexplained.push(format!(
                    "seed {seed}: {of:?}\n{}\nours: {ours:?}\ntheirs: {theirs:?}",
                    json!(layers)
                )),
            },
        }
    }
    println!("{values} values and {errors} errors agree; deliberate: {differences:?}");
    unexplained.sort_by_key(String::len);
    assert!(
        unexplained.is_empty(),
        "{} differ:\n{}",
        unexplained.len(),
        unexplained[..unexplained.len().min(12)].join("\n\n")
    );
    assert!(values > seeds * 2 / 3 && errors > seeds / 50);
}
