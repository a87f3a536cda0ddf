//! How one name or number is written.

use std::fmt::{self, Write};

use super::literal::CONTROL_ESCAPES;
use super::token::{
    continues_name, is_direction_override, is_layout, is_symbolic, starts_name, starts_variable,
};
use crate::term::Functor;

/// `A` to `Z`, then `A1` and so on.
pub fn variable_letter(number: usize) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) }
}

pub fn is_variable_name(name: &str) -> bool {
    name.starts_with(starts_variable) && name.chars().all(continues_name)
}

pub fn needs_quotes(name: &str) -> bool {
    let mut rest = name.chars();
    match rest.next() {
        _ if matches!(name, "[]" | "{}" | "!" | ";") => false,
        _ if name == "." || name.starts_with("/*") || name.starts_with("./*") => true,
        Some(first) if starts_name(first) => !rest.all(continues_name),
        Some(first) if is_symbolic(first) && first.is_ascii() => {
            !rest.all(|c| c.is_ascii() && is_symbolic(c))
        }
        Some(first) => !is_symbolic(first) || rest.next().is_some(),
        None => true,
    }
}

/// The name as it is written in a program.
pub fn quote_atom(name: &str) -> String {
    if needs_quotes(name) { quote(name, '\'') } else { name.to_owned() }
}

pub fn quote(text: &str, quote: char) -> String {
    let mut quoted = String::from(quote);
    for c in text.chars() {
        match c {
            ..' ' if let Some(&(letter, _)) = CONTROL_ESCAPES.iter().find(|own| own.1 == c) => {
                quoted.extend(['\\', letter])
            }
            _ if c == '\\' || c == quote => quoted.extend(['\\', c]),
            _ if c.is_control()
                || c != ' ' && is_layout(c)
                || is_direction_override(c)
                || matches!(c, '\u{fffe}' | '\u{ffff}') =>
            {
                let _ = write!(quoted, "\\x{:X}\\", u32::from(c));
            }
            _ => quoted.push(c),
        }
    }
    quoted.push(quote);
    quoted
}

pub fn float_text(value: f64) -> String {
    if !value.is_finite() {
        let infinity = if value < 0.0 { "-1.0Inf" } else { "1.0Inf" };
        return if value.is_nan() { "1.5NaN" } else { infinity }.into();
    }
    let text =
        if value.abs() >= 1e15 && value.fract() == 0.0 { format!("{value:e}") } else { format!("{value:?}") };
    let Some((mantissa, exponent)) = text.split_once('e') else { return text };
    let point = if mantissa.contains('.') { "" } else { ".0" };
    format!("{mantissa}{point}e{:+}", exponent.parse::<i32>().unwrap_or(0))
}

impl fmt::Display for Functor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let module = self.name.owner().map(|(module, _)| format!("{}:", quote_atom(module.name())));
        f.pad(&format!("{}{}/{}", module.unwrap_or_default(), quote_atom(self.name.name()), self.arity))
    }
}
