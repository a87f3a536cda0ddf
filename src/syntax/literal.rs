//! Numbers and quoted text. Each reader gets the text from the literal's first character on, and
//! returns how many bytes it took, also where it fails.

use dashu_int::{IBig, UBig};

use super::token::continues_name;
use crate::term::Term;

/// The letters that stand for control characters after a backslash, both to read and to write.
pub const CONTROL_ESCAPES: [(char, char); 7] =
    [('a', '\x07'), ('b', '\x08'), ('f', '\x0c'), ('n', '\n'), ('r', '\r'), ('t', '\t'), ('v', '\x0b')];

pub type Scanned<T> = (Result<T, String>, usize);

/// The number that all of `text` spells, with an optional sign, as `atom_number/2` reads it.
pub fn parse_number(text: &str) -> Option<Term> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    match number(unsigned) {
        (Ok(value), length) if length == unsigned.len() => {
            Some(if text.starts_with('-') { negated(&value) } else { value })
        }
        _ => None,
    }
}

pub fn negated(number: &Term) -> Term {
    match number {
        Term::Int(value) => Term::integer(-IBig::from(*value)),
        Term::Big(value) => Term::integer(-&**value),
        Term::Float(value) => Term::Float(-value),
        other => other.clone(),
    }
}

pub fn number(text: &str) -> Scanned<Term> {
    if let Some(rest) = text.strip_prefix("0'") {
        let (code, length) = character_code(rest);
        return (code.map(|c| Term::Int(c as i64)), length + 2);
    }
    let whole = digits(text, 10);
    let rest = &text[whole..];
    let radix = match (&text[..whole], rest.bytes().next()) {
        ("0", Some(b'x')) => Some(16),
        ("0", Some(b'o')) => Some(8),
        ("0", Some(b'b')) => Some(2),
        (base, Some(b'\'')) => base.parse().ok().filter(|base| (2..=36).contains(base)),
        _ => None,
    };
    if let Some(radix) = radix
        && let length @ 1.. = digits(&rest[1..], radix)
    {
        return (integer(&rest[1..=length], radix), whole + 1 + length);
    }
    let fraction = rest.strip_prefix('.').map_or(0, |rest| digits(rest, 10));
    let mut end = whole + fraction + usize::from(fraction > 0);
    for (suffix, value) in [("Inf", f64::INFINITY), ("NaN", f64::NAN)] {
        if fraction > 0
            && text[end..].strip_prefix(suffix).is_some_and(|rest| !rest.starts_with(continues_name))
        {
            return (Ok(Term::Float(value)), end + suffix.len());
        }
    }
    if let Some(exponent) = text[end..].strip_prefix(['e', 'E']) {
        let sign = usize::from(exponent.starts_with(['+', '-']));
        if let length @ 1.. = digits(&exponent[sign..], 10) {
            end += 1 + sign + length;
        }
    }
    if end == whole {
        return (integer(&text[..whole], 10), whole);
    }
    let value = text[..end].replace(['_', ' '], "").parse().ok().filter(|value: &f64| value.is_finite());
    (value.map(Term::Float).ok_or_else(|| "this number is too large for a float".into()), end)
}

/// The length of a run of digits, which `_` may group. So may a space before three decimal digits.
fn digits(text: &str, radix: u32) -> usize {
    let is_digit = |at: usize| text.as_bytes().get(at).is_some_and(|&byte| char::from(byte).is_digit(radix));
    let mut length = 0;
    let groups = |at: usize| match text.as_bytes().get(at) {
        Some(b'_') => is_digit(at + 1),
        Some(b' ') => radix == 10 && (1..=3).all(|next| is_digit(at + next)) && !is_digit(at + 4),
        _ => false,
    };
    while is_digit(length) || length > 0 && groups(length) {
        length += 1;
    }
    length
}

fn integer(digits: &str, radix: u32) -> Result<Term, String> {
    if let Ok(value) = i64::from_str_radix(digits, radix) {
        return Ok(Term::Int(value));
    }
    let value =
        UBig::from_str_radix(&digits.replace(['_', ' '], ""), radix).map_err(|error| error.to_string())?;
    Ok(Term::integer(value.into()))
}

fn character_code(text: &str) -> Scanned<char> {
    let missing = || "expected a character after 0'".to_owned();
    match text.chars().next() {
        Some('\\') => {
            let (escaped, length) = escape(&text[1..]);
            (escaped.and_then(|c| c.ok_or_else(missing)), length + 1)
        }
        Some('\'') if text.starts_with("''") => (Ok('\''), 2),
        Some(c) => (Ok(c), c.len_utf8()),
        None => (Err(missing()), 0),
    }
}

/// What follows a backslash. Some escapes stand for no character.
fn escape(text: &str) -> Scanned<Option<char>> {
    let Some(first) = text.chars().next() else { return (Err("unfinished escape".into()), 0) };
    let coded = |digits: &str, radix: u32| {
        let code = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        code.map(Some).ok_or_else(|| "this escape is not the code of a character".to_owned())
    };
    let run = |from: usize, radix: u32| from + text[from..].chars().take_while(|c| c.is_digit(radix)).count();
    let c = match first {
        'e' => '\x1b',
        's' => ' ',
        _ if let Some(&(_, control)) = CONTROL_ESCAPES.iter().find(|own| own.0 == first) => control,
        '\\' | '\'' | '"' | '`' => first,
        '\n' => return (Ok(None), text.len() - text[1..].trim_start_matches([' ', '\t']).len()),
        'c' => return (Ok(None), text.len() - text[1..].trim_start().len()),
        'x' | '0'..='7' => {
            let (from, radix) = if first == 'x' { (1, 16) } else { (0, 8) };
            let end = run(from, radix);
            return (coded(&text[from..end], radix), end + usize::from(text[end..].starts_with('\\')));
        }
        'u' | 'U' => {
            let end = if first == 'u' { 5 } else { 9 };
            if run(1, 16) < end {
                return (Err(format!("expected {} hexadecimal digits after \\{first}", end - 1)), 1);
            }
            return (coded(&text[1..end], 16), end);
        }
        _ => {
            let shown = first.escape_debug();
            return (Err(format!("unknown escape \\{shown}; write \\\\ for a backslash")), first.len_utf8());
        }
    };
    (Ok(Some(c)), 1)
}

/// Quoted text, or `None` if its quote is never closed. It may span lines, unless it `ends_at_full_stop`.
pub fn quoted(text: &str, quote: char, ends_at_full_stop: bool) -> (Option<Result<String, String>>, usize) {
    let (mut content, mut fault, mut at) = (String::new(), None, 1);
    while let Some(c) = text[at..].chars().next() {
        if ends_at_full_stop && c == '\n' && text[..at].trim_end_matches([' ', '\t']).ends_with('.') {
            break;
        }
        at += c.len_utf8();
        if c == '\\' {
            let (escaped, length) = escape(&text[at..]);
            at += length;
            match escaped {
                Ok(c) => content.extend(c),
                Err(message) => fault = fault.or(Some(message)),
            }
        } else if c != quote {
            content.push(c);
        } else if text[at..].starts_with(quote) {
            content.push(quote);
            at += 1;
        } else {
            return (Some(fault.map_or(Ok(content), Err)), at);
        }
    }
    (None, at)
}
