//! Past a limit comes an error that names it; just below it, everything works.

use std::collections::HashMap;

use beanbed::prelude::*;
use beanbed::{Error, ErrorKind};
use rstest::rstest;

use crate::support::{Folder, fails, load, runner, text, with_file, with_properties};

const MIB: usize = 1 << 20;

#[track_caller]
fn is_past<T: std::fmt::Debug>(limit: &str, outcome: Result<T, Error>) {
    assert_eq!(fails(outcome, &[limit]).kind(), ErrorKind::Limit);
}

fn nested(open: &str, middle: &str, close: &str, levels: usize) -> String {
    [&open.repeat(levels), middle, &close.repeat(levels)].concat()
}

/// `k0` refers to `k1` `fan` times, and so on down to `last`.
fn chain(levels: usize, fan: usize, last: &str) -> Environment {
    let link = |n| format!("k{n}={}\n", format!("${{k{}}}", n + 1).repeat(fan));
    let links: String = (0..levels).map(link).collect();
    with_file("a.properties", format!("{links}k{levels}={last}")).unwrap()
}

fn imports(levels: usize) -> Result<(), Error> {
    let folder = Folder::of(&[(
        "application.properties",
        "spring.config.import=1.properties",
    )]);
    for n in 1..levels {
        let import = format!("spring.config.import={}.properties", n + 1);
        folder.write(&format!("{n}.properties"), import);
    }
    folder.write(&format!("{levels}.properties"), "");
    folder.under(&[]).map(drop)
}

#[rstest]
#[case::parentheses(|n| with_properties(&[]).accepts_profiles([nested("(", "a", ")", n)]).map(drop))]
#[case::negations(|n| with_properties(&[]).accepts_profiles([nested("!", "a", "", n)]).map(drop))]
#[case::defaults(|n| with_properties(&[]).resolve_placeholders(nested("${a:", "", "}", n)).map(drop))]
#[case::references(|n| chain(n, 1, "x").property::<String>("k0").map(drop))]
#[cfg_attr(feature = "yaml", case::yaml_maps(|n| with_file("a.yml", nested("{a: ", "1", "}", n)).map(drop)))]
#[cfg_attr(feature = "yaml", case::yaml_lists(|n: usize| with_file("a.yml", format!("a:\n{}1", "- ".repeat(n - 1))).map(drop)))]
#[cfg_attr(feature = "toml", case::toml_lists(|n: usize| with_file("a.toml", format!("a={}", nested("[", "1.5", "]", n - 1))).map(drop)))]
#[cfg_attr(feature = "toml", case::toml_keys(|n: usize| with_file("a.toml", nested("a.", "a=1", "", n - 1)).map(drop)))]
#[case::properties(|n: usize| with_file("a.properties", nested("a.", "a=1", "", n - 1)).map(drop))]
#[case::json(|n| with_file("a.json", nested("{\"a\": ", "1", "}", n)).map(drop))]
fn nesting_ends_at_64_levels(#[case] nest: fn(usize) -> Result<(), Error>) {
    nest(64).unwrap();
    is_past("64 levels", nest(65));
    is_past("64 levels", nest(20_000));
}

#[test]
fn imports_end_at_64_levels() {
    imports(64).unwrap();
    is_past("64 levels", imports(65));
}

#[cfg(feature = "toml")]
#[test]
fn toml_counts_dots_and_brackets_together_but_not_in_strings() {
    let level = format!("{{{}a=", "a.".repeat(60));
    let file = format!("a={}", nested(&level, "1", "}", 60));
    is_past("64 levels", with_file("a.toml", file));

    let noise = "[{.".repeat(100);
    let file = format!("# {noise}\na = \"\\\"{noise}\"\nb = '''\n'{noise}''''\nc = '{noise}'");
    assert_eq!(text(&with_file("a.toml", file).unwrap(), "c"), noise);
}

#[test]
fn a_file_ends_at_16_mib() {
    let file = |size| with_file("a.properties", format!("#{}", "x".repeat(size - 1)));
    file(16 * MIB).unwrap();
    is_past("16 MiB", file(16 * MIB + 1));
}

#[test]
fn a_value_ends_at_16_mib_and_doubling_nothing_takes_no_time() {
    assert_eq!(text(&chain(24, 2, "x"), "k0").len(), 16 * MIB);
    is_past("16 MiB", chain(60, 2, "x").property::<String>("k0"));
    assert_eq!(text(&chain(60, 2, ""), "k0"), "");
}

#[test]
fn many_large_values_in_one_binding_end_at_128_mib() {
    let keys: String = (0..1000).map(|n| format!("m.k{n}=${{big}}\n")).collect();
    let environment = with_file("a.properties", keys + "big=" + &"x".repeat(MIB)).unwrap();
    is_past("128 MiB", environment.bind::<HashMap<String, String>>("m"));
}

#[cfg(feature = "yaml")]
#[rstest]
#[case::lists("[", "]")]
#[case::merges("{<<: [", "]}")]
fn yaml_aliases_end_at_a_million_values(#[case] open: &str, #[case] close: &str) {
    let level = |n: usize| {
        let aliases = format!("*a{}, ", n - 1).repeat(10);
        format!("a{n}: &a{n} {open}{aliases}{close}\n")
    };
    let file = format!(
        "a0: &a0 {{x: 1}}\n{}",
        String::from_iter((1..30).map(level))
    );
    is_past("1,000,000 values", with_file("a.yml", file));
}

#[cfg(feature = "yaml")]
#[test]
fn yaml_lists_and_maps_count_even_when_they_hold_few_values() {
    let item = nested("[", "1", "]", 60) + ",";
    let file = format!("{{a: [{}]}}", item.repeat(100_000));
    is_past("1,000,000 values", with_file("a.yml", file));
}

#[cfg(feature = "toml")]
#[rstest]
#[case::items("a = [", "1,", "]")]
#[case::tables("", "[[a]]\n", "")]
#[case::floats("a = [", "1.5,", "]")]
#[case::keys("", "a=1.5\n", "")]
fn toml_ends_at_a_million_values(#[case] start: &str, #[case] value: &str, #[case] end: &str) {
    let file = [start, &value.repeat(1_000_001), end].concat();
    is_past("1,000,000 values", with_file("a.toml", file));
}

#[cfg(feature = "toml")]
#[rstest]
#[case::headers("[a]\n", 1)]
#[case::dotted_headers("[a.b.c.d.e]\n", 5)]
#[case::dotted_keys("a.b.c.d.e.f = 1.5\n", 5)]
#[case::inline("a = [{b.c = 1.5, d.e = {f.g = 1}}]\n", 5)]
fn toml_ends_at_half_a_million_tables(#[case] line: &str, #[case] tables: usize) {
    let lines = 500_000 / tables + 1;
    let message = format!("a.toml:{lines}: the file is past the limit of 500,000 tables");
    is_past(&message, with_file("a.toml", line.repeat(lines)));
}

#[test]
fn json_ends_at_a_million_values() {
    let file = format!("{{\"a\": [{}1]}}", "1,".repeat(1_000_000));
    is_past("1,000,000 values", with_file("a.json", file));
}

#[test]
fn an_enum_that_holds_itself_ends_at_64_levels() {
    #[derive(Debug, serde::Deserialize)]
    enum Chain {
        A(#[expect(dead_code)] Box<Chain>),
    }

    let environment = with_properties(&[(&nested("a.", "a", "", 20_000), "")]);
    is_past("64 levels", environment.bind::<Chain>("a"));
}

#[test]
fn a_properties_file_ends_at_half_a_million_documents() {
    let file = "a\n#---\n".repeat(500_000) + "a";
    is_past("500,000 documents", with_file("a.properties", file));
}

#[cfg(feature = "toml")]
#[test]
fn toml_counts_no_values_in_comments_and_strings() {
    let noise = "=".repeat(1_000_001);
    let file =
        format!("# {noise}\n\n  # é\na = [ # one\n\n'{noise}', # two\n]\n\nb = '''\n#\n\n''' # é");
    let environment = with_file("a.toml", file).unwrap();
    assert_eq!(text(&environment, "b"), "#\n\n");
    assert!(environment.origin("b").unwrap().to_string().ends_with(":9"));
}

#[test]
fn twenty_thousand_keys_load_and_bind() {
    let file: String = (0..20_000).map(|n| format!("m.k{n}={n}\n")).collect();
    let environment = with_file("a.properties", file).unwrap();
    let map: HashMap<String, u32> = environment.bind("m").unwrap();
    assert_eq!((map.len(), map["k19999"]), (20_000, 19_999));
}

#[test]
fn a_secret_folder_ends_at_128_mib() {
    let folder = Folder::of(&[]);
    for n in 0..9 {
        let file = std::fs::File::create(folder.path(&format!("s{n}"))).unwrap();
        file.set_len(15 << 20).unwrap();
    }
    is_past("128 MiB", load(runner().config_tree(folder.path(""))));
}
