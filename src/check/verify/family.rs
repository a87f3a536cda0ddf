//! Replays a family of atoms for every `n` at once.

use std::sync::LazyLock;

use super::witness::{replay, rewrite};
use crate::check::certificate::{Family, Move, Pump, TermContext, Tower};
use crate::check::model::horn::Horn;
use crate::term::{Substitution, Symbol, Term};

/// `MARKER(context, per_n, base)` stands for `context^(per_n * n)(base)`. Its hole is the atom `MARKER`.
static MARKER: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("tower").twin());

impl Tower {
    pub fn term(&self) -> Term {
        let closed = self.context.around(&Term::Atom(*MARKER), 1);
        let core = match self.per_n {
            0 => self.base.clone(),
            per_n => Term::apply(*MARKER, [closed, Term::Int(per_n), self.base.clone()]),
        };
        self.context.around(&core, self.fixed)
    }

    /// `term` as a tower of `context`, which any term is, if only of height 0.
    pub fn of(term: &Term, context: &TermContext) -> Tower {
        let (mut base, mut fixed) = (term.clone(), 0);
        let hole = context.0.variables().next().unwrap_or(0);
        while let Some(inside) =
            Substitution::matching(&context.0, &base).and_then(|found| found.get(hole).cloned())
        {
            (base, fixed) = (inside, fixed + 1);
        }
        match marked(&base).filter(|tower| tower.context == *context) {
            Some(tower) => Tower { fixed, ..tower },
            None => Tower { context: context.clone(), per_n: 0, fixed, base },
        }
    }
}

fn marked(term: &Term) -> Option<Tower> {
    let (_, [closed, Term::Int(per_n), base]) = term.parts().filter(|(name, _)| *name == *MARKER)? else {
        return None;
    };
    let open = replace(closed, &|part| (*part == Term::Atom(*MARKER)).then_some(Term::Var(0)));
    Some(Tower { context: TermContext(open), per_n: *per_n, fixed: 0, base: base.clone() })
}

/// `term` with the subterms that `replacement` knows replaced, innermost first.
fn replace(term: &Term, replacement: &dyn Fn(&Term) -> Option<Term>) -> Term {
    let visit = |part: &Term, args: &mut [Term]| {
        let part = part.rebuilt(args);
        replacement(&part).unwrap_or(part)
    };
    term.fold(|_| true, visit)
}

/// Member `scale * n + offset` of the family whose member `n` is `general`.
pub fn member(general: &Term, scale: i64, offset: i64) -> Term {
    replace(general, &|part| {
        marked(part)
            .map(|tower| Tower { per_n: tower.per_n * scale, fixed: tower.per_n * offset, ..tower }.term())
    })
}

/// Whether one round of the pump does what it claims. Then so do any number of rounds, because each
/// counter has a variable to itself.
pub fn is_pump(horn: &Horn, pump: &Pump) -> bool {
    let with_contexts = |sign: i64| {
        pump.pattern.map_variables(|variable| {
            match pump.counters.iter().find(|counter| counter.0 == variable) {
                Some((_, context, change)) => context.around(&Term::Var(variable), sign * change),
                None => Term::Var(variable),
            }
        })
    };
    let is_context = |TermContext(term): &TermContext| {
        matches!(term, Term::Compound(_)) && term.variables().all(|hole| hole == 0)
    };
    pump.counters.iter().all(|(_, context, _)| is_context(context))
        && replay(horn, &with_contexts(-1), &pump.path) == Some(with_contexts(1))
}

/// `atom` after `times * n` rounds of `pump`, if it has enough contexts for them.
pub fn pumped(atom: &Term, pump: &Pump, times: i64) -> Option<Term> {
    let parts = Substitution::matching(&pump.pattern, atom)?;
    let mut enough = times > 0;
    let result = pump.pattern.map_variables(|variable| {
        let part = parts.get(variable).cloned().unwrap_or(Term::NIL);
        let Some((_, context, change)) = pump.counters.iter().find(|counter| counter.0 == variable) else {
            return part;
        };
        let tower = Tower::of(&part, context);
        let per_n = tower.per_n + change * times;
        enough &= per_n >= 0;
        Tower { per_n, ..tower }.term()
    });
    enough.then_some(result)
}

/// Every member rewrites, in at least one step, to an instance of a member.
pub fn is_endless(horn: &Horn, family: &Family) -> bool {
    let mut unused = family.member.variable_bound();
    let end = family.moves.iter().try_fold(family.member.clone(), |atom, step| match *step {
        Move::Rule(rule) => rewrite(horn, &atom, rule, &mut unused),
        Move::Pump { pump, times } => {
            pumped(&atom, family.pumps.get(pump).filter(|pump| is_pump(horn, pump))?, times)
        }
    });
    let target = member(&family.member, family.scale, family.offset);
    family.moves.iter().any(|step| matches!(step, Move::Rule(_)))
        && family.scale >= 0
        && family.offset >= 0
        && end.is_some_and(|end| Substitution::matching(&target, &end).is_some())
}
