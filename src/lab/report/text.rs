//! Names, numbers and lists as text.

/// A longer list stops being a sentence.
const LONGEST_LIST: usize = 8;

/// Text that stays text in HTML and in XML, between tags or in a quoted attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            '\t' | '\n' | '\r' => escaped.push(' '),
            // XML forbids some of these, and the rest would reverse the text after them.
            '\0'..' '
            | '\u{fffe}'
            | '\u{ffff}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2066}'..='\u{2069}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// The text with its middle left out if it has more than `limit` characters.
pub fn shorten(text: &str, limit: usize) -> String {
    let characters: Vec<_> = text.chars().collect();
    if characters.len() <= limit {
        return text.to_owned();
    }
    let (head, tail) = (&characters[..limit / 2], &characters[characters.len() - limit / 2..]);
    head.iter().chain(&['…']).chain(tail).collect()
}

/// A number to so many significant digits, with an exponent only where that is easier to read.
pub fn rounded(value: f64, digits: usize) -> String {
    let exponent = value.abs().log10().floor();
    if value == 0.0 {
        "0".to_owned()
    } else if (-5.0..digits.max(4) as f64).contains(&exponent) {
        format!("{value:.*}", (digits as f64 - 1.0 - exponent).max(0.0) as usize)
    } else {
        format!("{value:.*e}", digits - 1)
    }
}

/// "1 problem" or "2 problems".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "a, b and c", or the first few and how many more.
pub fn list(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    if items.len() > LONGEST_LIST {
        let rest = items.split_off(LONGEST_LIST - 1);
        items.push(format!("{} more", rest.len()));
    }
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// A link to the section of the problem with this index.
pub fn problem_link(index: usize, name: &str) -> String {
    format!("<a href=\"#problem-{index}\">{}</a>", escape(name))
}
