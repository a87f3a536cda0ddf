//! Terms over unknown values, and one way for all comparisons between them to come out.

use rustc_hash::FxHashMap;

use super::{Budget, Shape, Sign};
use crate::analysis::order::{self, EQUAL, Orders};
use crate::term::{Symbol, Term};

/// Shapes end here, so that a growing argument such as `s(s(N))` soon repeats its shape.
const SHAPE_LEVELS: usize = 5;
/// Walks give up on deeper terms, and on longer chains of variables.
const MOST_LEVELS: usize = 48;

/// The values of free variables, which backtracking undoes.
pub type Bindings = FxHashMap<u32, Term>;

/// What a variable stands for. Only a binding leads to a `Free` one: no other cell hides any, so the
/// occurs check sees every occurrence.
#[derive(Clone, PartialEq)]
pub enum Cell {
    Free,
    Integer(Sign),
    Stream(Shape),
    /// A stream whose first cell has been read.
    Opened(Term),
    /// An output of a call that is only assumed to hold, with its shape if one is known yet.
    /// Reading it would be feedback.
    Promised(Option<Shape>),
    Any,
}

/// Everything here survives backtracking, so that two clauses get the same answer to the same test.
#[derive(Default)]
pub struct World {
    cells: Vec<Cell>,
    /// The result of each operation on integers.
    results: FxHashMap<(Symbol, Vec<Term>), Term>,
    orders: FxHashMap<(Term, Term), Orders>,
    /// The outcome of each test that could go either way, and how many have been used.
    outcomes: Vec<bool>,
    decided: usize,
}

impl World {
    /// The next way for tests to come out, once a run in this one has ended.
    pub fn next(self) -> Option<World> {
        let mut outcomes = self.outcomes;
        while !outcomes.pop()? {}
        outcomes.push(false);
        Some(World { outcomes, ..World::default() })
    }

    pub fn add(&mut self, cell: Cell) -> Term {
        self.cells.push(cell);
        Term::Var(self.cells.len() as u32 - 1)
    }

    pub fn cell(&self, term: &Term) -> Option<&Cell> {
        if let Term::Var(variable) = term { self.cells.get(*variable as usize) } else { None }
    }

    /// An unknown term of this shape. Its free variables are added to `free`.
    pub fn instance(&mut self, shape: &Shape, free: &mut Vec<Term>) -> Term {
        match shape {
            Shape::Free => {
                let variable = self.add(Cell::Free);
                free.push(variable.clone());
                variable
            }
            Shape::Integer(sign) => self.add(Cell::Integer(*sign)),
            Shape::Stream(element) => self.add(Cell::Stream(element.cut_off(SHAPE_LEVELS))),
            Shape::Closure(f, args) => Term::apply(f.name, args.iter().map(|arg| self.instance(arg, free))),
            Shape::Any => self.add(Cell::Any),
        }
    }

    /// The shape of a resolved term. `claim` says whether a free variable may stay `Free`.
    pub fn shape(&self, term: &Term, claim: &mut dyn FnMut(&Term) -> bool) -> Shape {
        self.shape_within(SHAPE_LEVELS, term, claim)
    }

    fn shape_within(&self, levels: usize, term: &Term, claim: &mut dyn FnMut(&Term) -> bool) -> Shape {
        let (items, end) = term.elements();
        if let Some(Cell::Stream(element)) = self.cell(end) {
            return self.stream_of(levels, &items, Some(element)).unwrap_or(Shape::Any);
        }
        match (term, self.cell(term), term.functor()) {
            (Term::Int(value), ..) => Shape::Integer(Sign::of(*value)),
            (_, Some(Cell::Integer(sign)), _) => Shape::Integer(*sign),
            (_, Some(Cell::Free), _) if claim(term) => Shape::Free,
            (.., Some(functor)) if levels > 0 => {
                let args = term.args().iter().map(|arg| self.shape_within(levels - 1, arg, claim));
                Shape::Closure(functor, args.collect())
            }
            _ => Shape::Any,
        }
    }

    fn stream_of(&self, levels: usize, items: &[&Term], later: Option<&Shape>) -> Option<Shape> {
        let Some(below) = levels.checked_sub(1) else { return Some(Shape::Any) };
        let shapes = items.iter().map(|item| self.shape_within(below, item, &mut |_| false));
        let element = shapes.chain(later.map(|later| later.cut_off(below))).reduce(|a, b| a.join(&b))?;
        Some(Shape::Stream(Box::new(element)))
    }

    /// The shape of a resolved output, or `None` if it is just a promise of which nothing is known yet.
    pub fn output_shape(&self, term: &Term) -> Option<Shape> {
        let (items, end) = term.elements();
        match self.cell(end) {
            Some(Cell::Promised(None)) => self.stream_of(SHAPE_LEVELS, &items, None),
            Some(Cell::Promised(Some(Shape::Stream(later)))) => {
                self.stream_of(SHAPE_LEVELS, &items, Some(later))
            }
            _ => Some(self.shape(term, &mut |_| false)),
        }
    }

    fn root<'t>(&'t self, mut term: &'t Term, bindings: &'t Bindings) -> Option<&'t Term> {
        for _ in 0..MOST_LEVELS {
            let Term::Var(variable) = term else { return Some(term) };
            match (bindings.get(variable), self.cell(term)) {
                (Some(value), _) | (_, Some(Cell::Opened(value))) => term = value,
                _ => return Some(term),
            }
        }
        None
    }

    /// `term` with everything that is known written out.
    pub fn resolved(&self, term: &Term, bindings: &Bindings, budget: &mut Budget) -> Option<Term> {
        self.resolved_within(MOST_LEVELS, term, bindings, budget)
    }

    fn resolved_within(
        &self,
        levels: usize,
        term: &Term,
        bindings: &Bindings,
        budget: &mut Budget,
    ) -> Option<Term> {
        let (term, below) = (self.root(term, bindings)?, levels.checked_sub(1)?);
        budget.spend(if let Some(Cell::Stream(element)) = self.cell(term) { element.size() } else { 1 })?;
        let Some((name, args)) = term.parts() else { return Some(term.clone()) };
        let args = args.iter().map(|arg| self.resolved_within(below, arg, bindings, budget));
        Some(Term::apply(name, args.collect::<Option<Vec<_>>>()?))
    }

    /// Whether the two unify in this world.
    pub fn unify(
        &mut self,
        left: &Term,
        right: &Term,
        bindings: &mut Bindings,
        budget: &mut Budget,
    ) -> Option<bool> {
        let mut todo = vec![(left.clone(), right.clone())];
        while let Some((left, right)) = todo.pop() {
            budget.spend(1)?;
            let (mut left, mut right) =
                (self.root(&left, bindings)?.clone(), self.root(&right, bindings)?.clone());
            if self.cell(&left).is_none() || self.cell(&right) == Some(&Cell::Free) {
                std::mem::swap(&mut left, &mut right);
            }
            let Term::Var(variable) = left else {
                if !left.same_root(&right) {
                    return Some(false);
                }
                todo.extend(left.args().iter().cloned().zip(right.args().iter().cloned()).rev());
                continue;
            };
            match (self.cell(&left)?.clone(), &right) {
                _ if left == right => {}
                (Cell::Free, _) if !self.resolved(&right, bindings, budget)?.mentions(variable) => {
                    bindings.insert(variable, right);
                }
                (Cell::Integer(_), Term::Int(_) | Term::Big(_) | Term::Var(_)) => {
                    if !self.compare(&left, &right, EQUAL)? {
                        return Some(false);
                    }
                }
                (Cell::Stream(element), _) if matches!(right.parts(), Some((Symbol::CONS, [_, _]))) => {
                    budget.spend(element.size())?;
                    let parts = [self.instance(&element, &mut Vec::new()), self.add(Cell::Stream(element))];
                    self.cells[variable as usize] = Cell::Opened(Term::apply(Symbol::CONS, parts));
                    todo.push((left, right));
                }
                (Cell::Integer(_) | Cell::Stream(_), _) if self.cell(&right).is_none() => return Some(false),
                _ => return None,
            }
        }
        Some(true)
    }

    /// Whether two integers are in one of the `accepted` orders in this world.
    pub fn compare(&mut self, left: &Term, right: &Term, accepted: Orders) -> Option<bool> {
        let possible = self.possible_orders(left, right)?;
        if possible & accepted == 0 || possible & !accepted == 0 {
            return Some(possible & accepted != 0);
        }
        if self.decided == self.outcomes.len() {
            self.outcomes.push(true);
        }
        let holds = self.outcomes[self.decided];
        self.decided += 1;
        let remaining = possible & if holds { accepted } else { !accepted };
        self.orders.insert((left.clone(), right.clone()), remaining);
        self.orders.insert((right.clone(), left.clone()), order::mirrored(remaining));
        Some(holds)
    }

    fn possible_orders(&self, left: &Term, right: &Term) -> Option<Orders> {
        let range = |term: &Term| match (term, self.cell(term)) {
            (Term::Int(value), _) => Some((i128::from(*value), i128::from(*value))),
            (_, Some(Cell::Integer(Sign::Positive))) => Some((1, i128::MAX)),
            (_, Some(Cell::Integer(Sign::NonNegative))) => Some((0, i128::MAX)),
            (_, Some(Cell::Integer(Sign::Any))) => Some((i128::MIN, i128::MAX)),
            _ => None,
        };
        let by_sign = order::between(range(left)?, range(right)?);
        let known = self.orders.get(&(left.clone(), right.clone())).copied();
        Some(if left == right { EQUAL } else { known.unwrap_or(by_sign) })
    }

    /// The value of a resolved expression, if it is an integer and computing it cannot raise an error.
    pub fn evaluate(&mut self, expression: &Term) -> Option<Term> {
        use Sign::{Any, NonNegative};
        let Some((name, args)) = expression.parts() else {
            return self.sign(expression).map(|_| expression.clone());
        };
        let values = args.iter().map(|arg| self.evaluate(arg)).collect::<Option<Vec<_>>>()?;
        let signs = values.iter().map(|value| self.sign(value)).collect::<Option<Vec<_>>>()?;
        let nonzero =
            |value| self.possible_orders(value, &Term::Int(0)).is_some_and(|found| found & EQUAL == 0);
        let sign = match (name.name(), &signs[..]) {
            ("+", &[a, b]) if a.max(b) != Any => a.min(b),
            ("+" | "-" | "xor" | "/\\" | "\\/", [_, _]) | ("-", [_]) => Any,
            ("*" | "min", &[a, b]) => a.max(b),
            ("max", &[a, b]) => a.min(b),
            ("abs", &[a]) => a.min(NonNegative),
            ("gcd", &[a, b]) => a.min(b).min(NonNegative),
            ("mod", &[_, b]) if nonzero(&values[1]) => b.max(NonNegative),
            ("//" | "div" | "rem", &[a, b]) if nonzero(&values[1]) => a.max(b).max(NonNegative),
            _ => return None,
        };
        let fresh = self.add(Cell::Integer(sign));
        Some(self.results.entry((name, values)).or_insert(fresh).clone())
    }

    fn sign(&self, value: &Term) -> Option<Sign> {
        Some(match self.possible_orders(value, &Term::Int(0))? {
            order::GREATER => Sign::Positive,
            orders if orders & order::LESS == 0 => Sign::NonNegative,
            _ => Sign::Any,
        })
    }
}
