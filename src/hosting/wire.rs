//! The one format of all that passes between processes: a list of byte strings, each written as
//! `length:bytes`. Lists nest by being an item of another.

pub(super) fn encode(items: impl IntoIterator<Item: AsRef<[u8]>>) -> Vec<u8> {
    let mut list = Vec::new();
    for item in items {
        push(&mut list, item.as_ref());
    }
    list
}

pub(super) fn push(list: &mut Vec<u8>, item: &[u8]) {
    list.extend_from_slice(item.len().to_string().as_bytes());
    list.push(b':');
    list.extend_from_slice(item);
}

/// The items of a list, or `None` if it is cut short.
pub(super) fn decode(mut list: &[u8]) -> Option<Vec<&[u8]>> {
    let mut items = Vec::new();
    while !list.is_empty() {
        let colon = list.iter().position(|&byte| byte == b':')?;
        let item;
        (item, list) = list[colon + 1..].split_at_checked(parse(&list[..colon])?)?;
        items.push(item);
    }
    Some(items)
}

/// The items of a list that has exactly `N`.
pub(super) fn fields<const N: usize>(list: &[u8]) -> Option<[&[u8]; N]> {
    decode(list)?.try_into().ok()
}

pub(super) fn parse<T: std::str::FromStr>(item: &[u8]) -> Option<T> {
    str::from_utf8(item).ok()?.parse().ok()
}
