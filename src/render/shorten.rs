//! Leaves out the middle of a long term.

use crate::term::{Symbol, Term};

pub const ELLIPSIS: Term = Term::Atom(Symbol::ELLIPSIS);

/// Beyond this, `s(s(s(s(0))))` may be written `s^4(0)`.
const LONGEST_PLAIN_POWER: usize = 3;

/// `rest`, marked as following something left out: `[…, 8, 9]` or `…(s(0))`.
pub fn after_gap(rest: Term) -> Term {
    let inside_mark = if let Some((Symbol::NEW_PART, [new])) = rest.parts() { new } else { &rest };
    match inside_mark.parts() {
        Some((Symbol::CONS, [_, _])) => Term::apply(Symbol::CONS, [ELLIPSIS, rest]),
        _ => Term::apply(Symbol::ELLIPSIS, [rest]),
    }
}

/// Keeps about `depth` cells of the chain of last arguments, from both of its ends, and half as many
/// of each term beside it. So this recurses on `depth`, never on the term.
pub fn shorten(term: &Term, depth: usize) -> Term {
    match term {
        Term::Big(value) if depth < 64 && value.as_sign_words().1.len() > 4 + depth => {
            return shorten_digits(&value.to_string(), depth);
        }
        Term::Compound(_) if depth == 0 => return ELLIPSIS,
        Term::Compound(_) => {}
        _ => return term.clone(),
    }
    let mut spine: Vec<&Term> = term.spine().collect();
    let end = shorten(spine.pop().unwrap_or(term), depth);
    if spine.len() > LONGEST_PLAIN_POWER.max(depth / 2)
        && spine.iter().all(|cell| cell.args().len() == 1 && cell.same_root(term))
    {
        let name = term.functor().map_or(Term::NIL, |functor| Term::Atom(functor.name));
        return Term::apply(Symbol::ELLIPSIS, [name, Term::Int(spine.len() as i64), end]);
    }
    let rebuild = |rest: Term, cell: &&Term| {
        let Some((name, [beside @ .., _])) = cell.parts() else { return rest };
        let kept = beside.iter().take(2 * depth + 2).map(|arg| shorten(arg, depth / 2));
        Term::apply(name, kept.chain((beside.len() > 2 * depth + 2).then_some(ELLIPSIS)).chain([rest]))
    };
    let half = depth.div_ceil(2);
    if spine.len() <= 2 * half + 1 {
        return spine.iter().rfold(end, rebuild);
    }
    let last_cells = spine[spine.len() - half..].iter().rfold(end, rebuild);
    spine[..half].iter().rfold(after_gap(last_cells), rebuild)
}

/// The writer joins the two arguments of an ellipsis as they are: `123…789`.
fn shorten_digits(digits: &str, depth: usize) -> Term {
    let kept = 6 + 2 * depth;
    Term::apply(Symbol::ELLIPSIS, [Term::atom(&digits[..kept]), Term::atom(&digits[digits.len() - kept..])])
}
