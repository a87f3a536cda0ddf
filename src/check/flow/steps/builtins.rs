//! Built-ins on unknown data.

use super::facts::{LESS, MORE, SAME};
use super::ground::keeps_ground;
use super::run::Run;
use super::store::Variable;
use crate::check::features::varies;
use crate::check::flow::system::{DoubtKind, Sort};
use crate::program::{Builtin, translate_body};
use crate::term::{Symbol, Term};

/// The outcomes for which a comparison holds.
fn wanted_by(builtin: Builtin) -> Option<u8> {
    Some(match builtin {
        Builtin::Less | Builtin::Before => LESS,
        Builtin::Greater | Builtin::After => MORE,
        Builtin::AtMost | Builtin::NotAfter => LESS | SAME,
        Builtin::AtLeast | Builtin::NotBefore => MORE | SAME,
        Builtin::Equal | Builtin::Identical => SAME,
        Builtin::Unequal | Builtin::Distinct => LESS | MORE,
        _ => return None,
    })
}

/// What an expression is sure to give.
#[derive(Clone, Copy)]
enum Value {
    Known(i64),
    Integer,
    /// A number, or an error.
    Unsure,
}

fn apply(name: &str, args: &[Value]) -> Value {
    use Value::{Integer, Known, Unsure};
    let known = |result: Option<i64>| result.map_or(Integer, Known);
    match (name, args) {
        _ if args.iter().any(|arg| matches!(arg, Unsure)) => Unsure,
        ("+", [Known(left), Known(right)]) => known(left.checked_add(*right)),
        ("-", [Known(left), Known(right)]) => known(left.checked_sub(*right)),
        ("*", [Known(left), Known(right)]) => known(left.checked_mul(*right)),
        ("mod", [Known(left), Known(right @ 1..)]) => Known(left.rem_euclid(*right)),
        ("//", [Known(left), Known(right @ 1..)]) => Known(left / right),
        ("+" | "-" | "*" | "min" | "max" | "gcd" | "xor" | "/\\" | "\\/", [_, _])
        | ("-" | "+" | "abs" | "sign", [_])
        | ("mod" | "rem" | "//" | "div" | ">>", [_, Known(1..)])
        | ("^" | "**" | "<<", [_, Known(0..=64)]) => Integer,
        _ => Unsure,
    }
}

impl Run<'_, '_> {
    pub fn builtin(&mut self, builtin: Builtin, goal: &Term) -> bool {
        let is_data = |term: &Term| self.store.sort(term) <= Sort::Ground;
        match (builtin, goal.args()) {
            (Builtin::Unify, [left, right]) if self.is_deferred(goal) => {
                self.store.defers = true;
                let holds = self.unify_later(left, right);
                self.store.defers = false;
                holds
            }
            (Builtin::Unify, [left, right]) => self.unify(left, right),
            (Builtin::Throw | Builtin::Halt, _) if self.store.sort(goal) < Sort::Stream => self.raise(),
            (Builtin::Is, [result, expression]) if is_data(expression) => {
                self.compute(result, expression.clone())
            }
            (Builtin::Plus, [left, right, sum]) if is_data(left) && is_data(right) => {
                self.compute(sum, Term::named("+", [left.clone(), right.clone()]))
            }
            (_, [left, right])
                if is_data(goal)
                    && let Some(wanted) = wanted_by(builtin) =>
            {
                let (left, right) = match builtin.is_comparison() {
                    true => (self.evaluate(left), self.evaluate(right)),
                    false => (left.clone(), right.clone()),
                };
                self.facts.compares(&mut self.store, &left, &right, builtin.is_comparison(), wanted)
            }
            (Builtin::Compare, [order, left, right]) if is_data(left) && is_data(right) => {
                let mut is = |wanted| self.facts.compares(&mut self.store, left, right, false, wanted);
                let found = if is(LESS) {
                    "<"
                } else if is(SAME) {
                    "="
                } else {
                    ">"
                };
                self.unify(order, &Term::atom(found))
            }
            (Builtin::Var | Builtin::Nonvar, [term]) if is_data(term) => builtin == Builtin::Nonvar,
            (Builtin::Integer | Builtin::Number, [term]) if self.store.sort(term) == Sort::Integer => true,
            (Builtin::MustBe, [_, count])
                if matches!(self.store.walk(count), Term::Int(1..)) && self.is_count(goal) =>
            {
                true
            }
            (Builtin::Finite, _) => true,
            // Only the library's own options get here: write_term/2 on data is taken as a whole.
            (Builtin::Write, _) if is_data(goal) => true,
            (Builtin::List, [list]) => {
                // It raises an error only for what is plainly no list, and steps no stream.
                self.is_uncertain |= !matches!(self.store.variable(list), Some(Variable::Stream(_, None)))
                    || !self.store.cells.are_lists();
                true
            }
            (Builtin::Lambda, [lambda, args, body]) => {
                self.lambda(lambda, args, body).unwrap_or_else(|| self.other(builtin, goal))
            }
            (Builtin::Phrase, [body, start, end, result]) => {
                let body = self.store.resolve(body, Term::Var);
                let fresh = &mut || self.store.add(Variable::Free);
                match translate_body(&body, start.clone(), end.clone(), fresh) {
                    Ok(translated) if body.functor().is_some() => self.unify(result, &translated),
                    _ => self.other(builtin, goal),
                }
            }
            _ => self.other(builtin, goal),
        }
    }

    fn is_count(&self, must_be: &Term) -> bool {
        let kind = self.store.walk(&must_be.args()[0]).functor();
        kind.is_some_and(|kind| matches!(kind.spelling(), ("nonneg" | "integer" | "positive_integer", 0)))
    }

    /// On finite data a built-in ends. A variable that it needs may be one that a later goal would produce.
    fn other(&mut self, builtin: Builtin, goal: &Term) -> bool {
        let is_hidden = |leaf: u32| match self.store.variables[leaf as usize] {
            Variable::Data(Sort::Integer | Sort::Ground) => false,
            Variable::Free => {
                builtin.is_test()
                    || matches!(builtin, Builtin::Is | Builtin::Compare | Builtin::Lambda | Builtin::Phrase)
            }
            _ => true,
        };
        if self.store.leaves(goal).any(is_hidden) {
            self.store.doubt(DoubtKind::Inspects(builtin.functor()));
        }
        let is_ground = keeps_ground(builtin).is_some_and(|inputs| {
            inputs
                .iter()
                .any(|set| set.iter().all(|&input| self.store.sort(&goal.args()[input]) <= Sort::Ground))
        });
        self.assume(goal, is_ground || builtin == Builtin::Is)
    }

    fn compute(&mut self, result: &Term, expression: Term) -> bool {
        let value = self.evaluate(&expression);
        self.unify(result, &value)
    }

    fn evaluate(&mut self, expression: &Term) -> Term {
        let expression = self.store.resolve(expression, Term::Var);
        self.store.afford(expression.size() * 3 + self.facts.results.len());
        self.computes = true;
        let value = expression.fold(
            |_| true,
            |term, args: &mut [Value]| match term {
                Term::Int(value) => Value::Known(*value),
                Term::Compound(compound) => apply(compound.name.name(), args),
                _ if self.store.sort(term) == Sort::Integer => Value::Integer,
                _ => Value::Unsure,
            },
        );
        self.is_uncertain |= matches!(value, Value::Unsure);
        let sort = match value {
            Value::Known(value) => return Term::Int(value),
            Value::Integer if expression.args().is_empty() => return expression,
            Value::Integer => Sort::Integer,
            Value::Unsure => Sort::Ground,
        };
        let known = self.facts.results.iter().find(|known| known.0 == expression);
        if let Some((_, result)) = known.filter(|_| !varies(&expression)) {
            return result.clone();
        }
        let result = self.store.add(Variable::Data(sort));
        self.facts.results.push((expression, result.clone()));
        result
    }

    /// `None` for a lambda that shares variables, or whose copy cannot be told.
    fn lambda(&mut self, lambda: &Term, args: &Term, goal: &Term) -> Option<bool> {
        let (lambda, mut copies) = (self.store.resolve(lambda, Term::Var), Vec::new());
        for variable in lambda.distinct_variables() {
            match self.store.variables[variable as usize] {
                Variable::Free | Variable::Data(Sort::Idle) => {
                    copies.push((variable, self.store.add(Variable::Free)))
                }
                Variable::Data(Sort::Integer | Sort::Ground) => {}
                _ => return None,
            }
        }
        let copy = lambda.map_variables(|variable| {
            copies.iter().find(|copy| copy.0 == variable).map_or(Term::Var(variable), |copy| copy.1.clone())
        });
        let parameters = match (lambda.args().first()?.parts(), copy.args()[0].args()) {
            (Some((Symbol::SLASH, [shared, _])), [_, list]) if self.store.sort(shared) <= Sort::Ground => {
                list
            }
            _ => &copy.args()[0],
        };
        let (parameters, end) = parameters.elements();
        let args = self.store.resolve(args, Term::Var);
        let args = args.elements().0;
        let (given, extra) = args.split_at_checked(parameters.len()).filter(|_| *end == Term::NIL)?;
        let body = Term::apply(Symbol::CALL, [&copy.args()[1]].iter().chain(extra).map(|&term| term.clone()));
        Some(
            parameters.iter().zip(given).all(|(parameter, arg)| self.unify(parameter, arg))
                && self.unify(goal, &body),
        )
    }
}
