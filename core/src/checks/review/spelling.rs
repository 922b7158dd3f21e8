//! Tells a slip from another name. A warning rests on this alone, so it is stricter than the
//! suggestions that an error makes.

use crate::definition::BeanType;

/// What all spellings of a key, of its variable and of its type's name have in common.
pub(super) fn letters(name: &str) -> String {
    let letters = name.chars().filter(|it| it.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// Whether the two differ in their separators, their case and at most one letter. Names that are
/// numbered, such as `db1` and `db2`, differ on purpose.
pub(super) fn is_slip(typed: &str, meant: &str) -> bool {
    const LONGEST: usize = 200;
    let count = |name: &str| name.chars().filter(|it| it.is_alphanumeric()).count();
    if typed == meant
        || typed.len().max(meant.len()) > LONGEST
        || count(typed).abs_diff(count(meant)) > 1
    {
        return false;
    }
    let (typed, meant) = (letters(typed), letters(meant));
    let is_digit = |it: &char| it.is_numeric();
    typed == meant
        || typed.len().max(meant.len()) > 3
            && (typed.chars().filter(is_digit)).eq(meant.chars().filter(is_digit))
            && strsim::osa_distance(&typed, &meant) == 1
}

/// Whether the two types differ only in a pointer or in auto traits, as `Arc<dyn Mailer>` and
/// `dyn Mailer + Send` do.
pub(super) fn is_lookalike(a: BeanType, b: BeanType) -> bool {
    let (a, b) = (a.to_string(), b.to_string());
    a != b && bare(&a) == bare(&b)
}

fn bare(mut name: &str) -> &str {
    const POINTERS: [&str; 5] = ["Option<Arc<", "Vec<Arc<", "Arc<", "Box<", "&"];
    while let Some(inner) = POINTERS.iter().find_map(|it| name.strip_prefix(it)) {
        name = inner;
    }
    let name = name.split(" + ").next().unwrap_or(name);
    name.trim_end_matches('>')
}
