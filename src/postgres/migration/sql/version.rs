//! The numbers at the start of a migration's name.

/// Each number is kept as its length and its digits, which sort as numbers of any size do.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Version(Vec<(usize, String)>);

impl Version {
    /// The version of a name such as `2_b`, `1.10-c`, `2024-01-31-120000_d` or `V1_2__e`.
    pub(super) fn of(name: &str) -> Option<Self> {
        if let Some((_, version)) = Self::with_letter(name).filter(|_| name.contains("__")) {
            return Some(version);
        }
        let end = name.find(|c: char| !c.is_ascii_digit() && !"-.".contains(c));
        let numbers = name[..end.unwrap_or(name.len())].split(['-', '.']);
        let mut numbers: Vec<_> = numbers.take_while(|it| !it.is_empty()).collect();
        // A time is one number, whether or not it is written with dashes.
        let time;
        if numbers.iter().map(|it| it.len()).take(4).eq([4, 2, 2, 6]) {
            time = numbers.drain(..4).collect::<String>();
            numbers.insert(0, &time);
        }
        Self::from_numbers(numbers)
    }

    /// The one number that `digits` are.
    pub(super) fn number(digits: &str) -> Option<Self> {
        Self::from_numbers([digits])
    }

    /// The digits that `name` starts with, whatever follows them.
    pub(super) fn leading_number(name: &str) -> Option<Self> {
        Self::number(name.split(|c: char| !c.is_ascii_digit()).next()?)
    }

    /// The letter and the version of a name of Flyway or refinery: `V1_2__e.sql`, or just `V1.sql`.
    pub(super) fn with_letter(name: &str) -> Option<(char, Self)> {
        let (start, _) = name.split_once("__").or(name.rsplit_once('.'))?;
        let numbers = start.strip_prefix(['V', 'U', 'B'])?.split(['.', '_']);
        let Self(mut numbers) = Self::from_numbers(numbers)?;
        // `V1.0` is `V1`.
        while numbers.len() > 1 && numbers.pop_if(|(length, _)| *length == 0).is_some() {}
        Some((name.chars().next()?, Self(numbers)))
    }

    fn from_numbers<'a>(numbers: impl IntoIterator<Item = &'a str>) -> Option<Self> {
        let number = |digits: &str| {
            let is_number = !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit());
            let digits = digits.trim_start_matches('0');
            is_number.then(|| (digits.len(), digits.to_owned()))
        };
        let numbers: Vec<_> = numbers.into_iter().map(number).collect::<Option<_>>()?;
        (!numbers.is_empty()).then_some(Self(numbers))
    }
}
