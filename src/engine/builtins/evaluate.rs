//! Evaluates terms as arithmetic, where the compiled integer paths do not apply.

use std::cmp::Ordering;
use std::sync::atomic;

use dashu_base::UnsignedAbs;
use dashu_int::IBig;
use smallvec::SmallVec;

use super::{Attempt, Context, Interrupt, unsupported};
use crate::engine::store::arithmetic::{Binary, Function, MOST_INTEGER_BITS, Undefined, long};
use crate::engine::store::number::Number;
use crate::engine::store::{Cell, tag};
use crate::engine::world::files::Seal;
use crate::term::{Functor, Term};

/// Only an expression that shares or repeats its parts can have more.
const MOST_OPERATIONS: usize = 1 << 25;

enum Task {
    Evaluate(Cell),
    Apply(Function),
}

impl Context<'_> {
    /// `function` of two dereferenced expressions.
    #[inline]
    pub fn compute(&mut self, function: Binary, left: Cell, right: Cell) -> Attempt<Cell> {
        let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
        self.binary(function, left, right).map(|number| self.heap.put_number(&number))
    }

    #[inline]
    fn binary(&mut self, function: Binary, left: Number, right: Number) -> Attempt<Number> {
        if let (Number::Big(one), Number::Big(other)) = (&left, &right)
            && !matches!(function, Binary::Add | Binary::Subtract)
        {
            if matches!(function, Binary::Gcd) {
                let divisor =
                    long::gcd(one.unsigned_abs(), other.unsigned_abs(), &mut |steps| self.allow(steps));
                return self.defined(divisor.map(|divisor| IBig::from(divisor).into()));
            }
            let [one, other] = [one, other].map(|value| value.as_sign_words().1.len() as u64);
            self.heap.history.walked += one * other / 64;
        }
        self.defined(function.apply(left, right))
    }

    #[inline(never)]
    pub fn compare_values(&mut self, left: Cell, right: Cell) -> Attempt<Option<Ordering>> {
        Ok(self.evaluate(left)?.compare(&self.evaluate(right)?))
    }

    pub fn evaluate_to_cell(&mut self, expression: Cell) -> Attempt<Cell> {
        if expression.is_number() {
            Ok(expression)
        } else {
            self.evaluate(expression).map(|number| self.heap.put_number(&number))
        }
    }

    #[inline]
    pub(super) fn evaluate(&mut self, expression: Cell) -> Attempt<Number> {
        if expression.is_number() { Ok(self.operand(expression)) } else { self.evaluate_term(expression) }
    }

    #[inline]
    fn operand(&mut self, number: Cell) -> Number {
        self.heap.history.walked +=
            if number.is_int() { 0 } else { self.heap.blob(number).1.len() as u64 / 2 };
        self.heap.number(number)
    }

    fn evaluate_term(&mut self, expression: Cell) -> Attempt<Number> {
        let view = self.heap.plain().view;
        if let Some(value) = view.evaluate_small(view.deref(expression)) {
            return Ok(Number::Int(value.int()));
        }
        if self.heap.is_cyclic(&[expression]) {
            return Err(self.type_error("expression", expression));
        }
        let mut todo: SmallVec<[Task; 8]> = smallvec::smallvec![Task::Evaluate(expression)];
        let mut values: SmallVec<[Number; 4]> = SmallVec::new();
        for _ in 0..MOST_OPERATIONS {
            let mut last = || values.pop().unwrap_or(Number::Int(0));
            let result = match todo.pop() {
                None => return Ok(last()),
                Some(Task::Apply(Function::Constant(value))) => Ok(value()),
                Some(Task::Apply(Function::Unary(function))) => function(last()),
                Some(Task::Apply(Function::Binary(function))) => {
                    let right = last();
                    let result = self.binary(function, last(), right)?;
                    values.push(result);
                    continue;
                }
                Some(Task::Apply(Function::Rare(arity, function))) => {
                    let args: SmallVec<[_; 3]> = values.drain(values.len() - arity..).collect();
                    function(&args, &mut |steps| self.allow(steps))
                }
                Some(Task::Apply(Function::Random)) => Ok(self.random_below(last())?),
                Some(Task::Apply(Function::Reading(reading))) => Ok(self.reading(reading)?),
                Some(Task::Evaluate(term)) => match self.open_expression(term, &mut todo)? {
                    Some(number) => Ok(number),
                    None => continue,
                },
            };
            values.push(self.defined(result)?);
        }
        Err(Interrupt::Limit(format!("an expression takes more than {MOST_OPERATIONS} operations").into()))
    }

    /// The value of `term` if it has one at once; otherwise its parts become tasks.
    fn open_expression(&mut self, term: Cell, todo: &mut SmallVec<[Task; 8]>) -> Attempt<Option<Number>> {
        let term = self.require(term)?;
        self.heap.history.walked += 2;
        if term.is_number() {
            return Ok(Some(self.operand(term)));
        }
        let Some(functor) = self.heap.functor(term) else {
            let only = (term.tag() == tag::TEXT).then(|| term.symbol().name().parse::<char>().ok()).flatten();
            let only = only.ok_or_else(|| self.type_error("[]", term))?;
            return Ok(Some(Number::Int(only as i64)));
        };
        match Function::named(functor) {
            Some(function) => {
                todo.push(Task::Apply(function));
                let args = self.heap.arguments(term).map(|address| self.heap.load(address));
                todo.extend(args.rev().map(Task::Evaluate));
            }
            None if term.is_list() => {
                if self.inspect(self.heap.load(term.payload() + 1))? != Cell::NIL {
                    return Err(self.type_error("[]", term));
                }
                let only = self.require(self.heap.load(term.payload()))?;
                return match self.code_or_character(only) {
                    Some(character) => Ok(Some(Number::Int(character as i64))),
                    None => Err(self.type_error("character", only)),
                };
            }
            None => return Err(self.unknown_function(functor)),
        }
        Ok(None)
    }

    fn unknown_function(&mut self, function: Functor) -> Interrupt {
        match function.spelling() {
            ("rdiv", 2) | ("rational" | "rationalize", 1) => {
                unsupported(&format!("rational numbers ({function})"))
            }
            ("roundtoward", 2) => unsupported(&format!("this arithmetic function ({function})")),
            _ => {
                let indicator = self.heap.put(&Term::indicator(function), &mut Vec::new());
                self.type_error("evaluable", indicator)
            }
        }
    }

    pub(super) fn succ(&mut self, number: Cell, next: Cell) -> Attempt<bool> {
        let goes_down = self.inspect(number)?.is_ref();
        for side in [number, next].into_iter().filter(|side| !side.is_ref()) {
            self.natural(side)?;
        }
        if goes_down {
            let next = self.require(next)?;
            let previous = self.compute(Binary::Subtract, next, Cell::index(1))?;
            return Ok(next != Cell::index(0) && self.unify(number, previous));
        }
        let following = self.compute(Binary::Add, number, Cell::index(1))?;
        Ok(self.unify(next, following))
    }

    /// The two terms that `plus(left, right, sum)` unifies.
    pub(super) fn plus(&mut self, left: Cell, right: Cell, sum: Cell) -> Attempt<(Cell, Cell)> {
        for term in [left, right, sum] {
            self.integer_if_bound(term)?;
        }
        Ok(if self.inspect(left)?.is_ref() {
            (left, self.compute(Binary::Subtract, sum, right)?)
        } else if self.inspect(right)?.is_ref() {
            (right, self.compute(Binary::Subtract, sum, left)?)
        } else {
            (sum, self.compute(Binary::Add, left, right)?)
        })
    }

    /// Only a real run may take long, and Ctrl-C stops that.
    fn allow(&mut self, steps: u64) -> Result<(), Undefined> {
        self.charge(steps as usize);
        match self.effects.world.as_ref().filter(|world| world.files.seal != Seal::Everything) {
            None if steps >= long::PIECE => Err(Undefined::TooSlow),
            Some(world) if world.interrupt.load(atomic::Ordering::Relaxed) => Err(Undefined::Interrupted),
            _ => Ok(()),
        }
    }

    /// Large results are charged for, so that the limits are looked at in time.
    #[inline]
    fn defined(&mut self, result: Result<Number, Undefined>) -> Attempt<Number> {
        if let Ok(Number::Big(value)) = &result {
            self.charge(value.as_sign_words().1.len() / 4);
        }
        result.map_err(|undefined| match undefined {
            Undefined::Evaluation("float_overflow") if self.output.is_looking_ahead => {
                Interrupt::Limit("float overflow".into())
            }
            Undefined::Evaluation(what) => self.error("evaluation_error", &[what], None),
            Undefined::Type(expected, number) => {
                let culprit = self.heap.put_number(&number);
                self.type_error(expected, culprit)
            }
            Undefined::Domain(domain, number) => {
                let culprit = self.heap.put_number(&number);
                self.domain_error(domain, culprit)
            }
            Undefined::Interrupted => Interrupt::Pause,
            Undefined::TooSlow => Interrupt::Limit("this takes too long for a check or a drawing".into()),
            Undefined::TooLarge => Interrupt::Limit(
                format!("the result is too large: the size limit for an integer is {MOST_INTEGER_BITS} bits")
                    .into(),
            ),
        })
    }
}
