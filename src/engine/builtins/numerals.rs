//! Numbers as the directives of `format/2` write them.

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};

use crate::engine::store::number::Number;

/// An integer with `separator` between groups of `size` digits.
pub(super) fn grouped(integer: &str, size: usize, separator: char) -> String {
    let digits = integer.trim_start_matches('-');
    let mut text = String::from(&integer[..integer.len() - digits.len()]);
    for (index, digit) in digits.char_indices() {
        if index > 0 && (digits.len() - index).is_multiple_of(size) {
            text.push(separator);
        }
        text.push(digit);
    }
    text
}

/// An integer with a point before its last `decimals` digits, and perhaps commas between thousands.
pub(super) fn with_point(integer: &str, decimals: usize, has_commas: bool) -> String {
    let sign = if integer.starts_with('-') { "-" } else { "" };
    let digits = format!("{:0>1$}", &integer[sign.len()..], decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let point = if decimals > 0 { "." } else { "" };
    format!("{sign}{}{point}{fraction}", if has_commas { grouped(whole, 3, ',') } else { whole.into() })
}

/// For the directives `f`, `e` and `g`, which mean what they do in C.
pub(super) fn real(number: &Number, directive: char, decimals: usize) -> String {
    let value = number.to_float();
    let zeros = || if decimals > 0 { format!(".{}", "0".repeat(decimals)) } else { String::new() };
    match (directive, number) {
        (_, Number::Float(_)) if !value.is_finite() => value.to_string().to_lowercase(),
        ('f', Number::Int(exact)) => format!("{exact}{}", zeros()),
        ('f', Number::Big(exact)) => format!("{exact}{}", zeros()),
        ('f', _) => format!("{value:.decimals$}"),
        ('e', _) => {
            let (mantissa, exponent) = scientific(number, decimals);
            format!("{mantissa}e{exponent:+03}")
        }
        _ => {
            let significant = decimals.max(1);
            let (mantissa, exponent) = scientific(number, significant - 1);
            if (-4..significant as i64).contains(&exponent) && value.is_finite() {
                without_zeros(&format!("{value:.*}", (significant as i64 - 1 - exponent) as usize)).into()
            } else {
                format!("{}e{exponent:+03}", without_zeros(&mantissa))
            }
        }
    }
}

fn without_zeros(decimal: &str) -> &str {
    if decimal.contains('.') { decimal.trim_end_matches('0').trim_end_matches('.') } else { decimal }
}

/// The mantissa and the exponent.
fn scientific(number: &Number, decimals: usize) -> (String, i64) {
    if let Number::Big(exact) = number {
        return scientific_integer(exact, decimals);
    }
    let text = format!("{:.decimals$e}", number.to_float());
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.into(), exponent.parse().unwrap_or(0))
}

fn scientific_integer(exact: &IBig, decimals: usize) -> (String, i64) {
    let (size, ten) = (exact.unsigned_abs(), UBig::from(10_u8));
    let exponent = size.ilog(&ten);
    let unit = ten.pow(exponent);
    let digits = ((size * ten.pow(decimals) + (&unit >> 1)) / unit).to_string();
    let sign = if *exact < IBig::ZERO { "-" } else { "" };
    // Rounding up may have added a digit.
    let exponent = exponent + digits.len() - (decimals + 1);
    (with_point(&format!("{sign}{}", &digits[..=decimals]), decimals, false), exponent as i64)
}
