//! Names with `$` or beyond ASCII, spelled so that the parser takes them.

use std::borrow::Cow;

/// A character's number follows in hexadecimal, and then `_`.
const ESCAPE: &str = "__bwbv_u";

pub fn mangled(name: &str) -> Cow<'_, str> {
    let is_plain = |character: char| character.is_ascii() && !matches!(character, '$' | '\\');
    if name.chars().all(is_plain) {
        return name.into();
    }
    let (mut text, mut rest) = (String::new(), name.chars());
    while let Some(character) = rest.next() {
        match character {
            '\\' => {
                let length = if rest.next() == Some('U') { 8 } else { 4 };
                let digits: String = rest.by_ref().take(length).collect();
                text += &format!("{ESCAPE}{}_", digits.trim_start_matches('0').to_lowercase());
            }
            _ if is_plain(character) => text.push(character),
            _ => text += &format!("{ESCAPE}{:x}_", u32::from(character)),
        }
    }
    text.into()
}

/// A text with the names in it as the user wrote them.
pub fn unmangled(text: &str) -> Cow<'_, str> {
    let escape = text.match_indices(ESCAPE).find_map(|(start, _)| {
        let (digits, rest) = text[start + ESCAPE.len()..].split_once('_')?;
        Some((start, char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest))
    });
    match escape {
        Some((start, character, rest)) => {
            format!("{}{character}{}", &text[..start], unmangled(rest)).into()
        }
        None => text.into(),
    }
}
