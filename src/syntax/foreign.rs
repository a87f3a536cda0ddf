//! Syntax that belongs to a library, or to a feature of SWI-Prolog that corecur lacks.

const OF_CLPFD: &[&str] = &[
    "#=", "#\\=", "#<", "#>", "#=<", "#>=", "#<==>", "#==>", "#<==", "#\\/", "#/\\", "#\\", "in", "ins", "..",
];

/// What the text seems to be, where `found` follows `before` with no operator between them.
pub fn feature(before: &str, found: &str, touches: bool) -> Option<String> {
    let is_word = before.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_fraction = found.strip_prefix('r').is_some_and(|rest| rest.parse::<u128>().is_ok());
    if let Some(operator) = [found, before].into_iter().find(|name| OF_CLPFD.contains(name)) {
        return Some(format!(
            "`{operator}` is an operator of constraints, which need `:- use_module(library(clpfd)).`"
        ));
    }
    let lacking = match (before, found) {
        ("chr_constraint" | "chr_type" | "constraints" | "handler", _) | (_, "<=>" | "==>") => {
            "Constraint Handling Rules (CHR), if this is one; else op/3 can declare the operator"
        }
        ("record" | "persistent", _) => "library(record) or library(persistency)",
        ("block", _) => "block declarations; when/2 and freeze/2 do the same",
        _ if touches && found.starts_with("{|") => "quasi-quotations",
        _ if touches && is_word && found.starts_with('{') => "dicts",
        _ if touches && is_fraction && before.ends_with(|c: char| c.is_ascii_digit()) => "rational numbers",
        _ => return None,
    };
    Some(format!("corecur does not support {lacking}"))
}
