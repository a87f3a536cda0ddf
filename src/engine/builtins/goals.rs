//! Built-ins for the library's control: the goal which a grammar body or a lambda stands for.

use rustc_hash::FxHashMap;

use super::{Attempt, Context};
use crate::engine::store::Cell;
use crate::program::translate_body;
use crate::term::{Functor, Symbol, Term};

impl Context<'_> {
    /// `'$lambda_goal'(Parameters>>Body, Arguments, Goal)`. The lambda is copied, but for the variables
    /// of `Shared` in `Shared/Parameters`.
    pub(super) fn lambda_goal(&mut self, lambda: Cell, arguments: Cell, goal: Cell) -> Attempt<bool> {
        let first = self.heap.arguments(lambda).start;
        let head = self.require(self.heap.load(first))?;
        let shares = self.heap.functor(head) == Some(Functor::new(Symbol::SLASH, 2));
        let parameters = if shares { self.heap.value_at(self.heap.arguments(head).start + 1) } else { head };
        let (count, arguments) = (self.list_items(parameters)?.len(), self.list_items(arguments)?);
        let Some((given, extra)) = arguments.split_at_checked(count) else {
            return Err(self.domain_error("lambda_parameters", lambda));
        };
        let copy = self.copy_lambda(lambda);
        let copy = self.heap.arguments(copy).start;
        let (mut parameters, mut body) = (self.heap.value_at(copy), self.heap.value_at(copy + 1));
        if shares {
            let (own, copied) = (self.heap.arguments(head).start, self.heap.arguments(parameters).start);
            if !self.unify(self.heap.load(copied), self.heap.load(own)) {
                return Ok(false);
            }
            parameters = self.heap.value_at(copied + 1);
        }
        for &argument in given {
            if !self.unify(self.heap.load(parameters.payload()), argument) {
                return Ok(false);
            }
            parameters = self.heap.value_at(parameters.payload() + 1);
        }
        if !extra.is_empty() {
            body = self.heap.apply(Symbol::CALL, &[&[body], extra].concat());
        }
        Ok(self.unify(goal, body))
    }

    /// The copy shares the rest of each stream, as that is a value like the part that is there.
    pub(super) fn copy_lambda(&mut self, lambda: Cell) -> Cell {
        let mut rests = if self.has_streams { self.heap.variables(lambda) } else { Vec::new() };
        rests.retain(|rest| self.heap.is_lazy(rest.payload()));
        if rests.is_empty() {
            return self.copy(lambda);
        }
        let rests = self.heap.list(&rests, Cell::NIL);
        let both = self.heap.cons(lambda, rests);
        let copy = self.copy(both).payload();
        self.unify(self.heap.load(copy + 1), rests);
        self.heap.value_at(copy)
    }

    /// It is copied whole. The culprit of a standard error is there only to be shown.
    pub(super) fn ball(&mut self, term: Cell) -> Attempt<Cell> {
        let ball = self.require(term)?;
        let formal = (self.heap.functor(ball) == Some(Functor::new(Symbol::ERROR, 2)))
            .then(|| self.heap.functor(self.heap.value_at(ball.payload() + 1)));
        match formal.flatten().map(Functor::spelling) {
            Some(("type_error" | "domain_error", 2)) => Ok(ball),
            _ => self.force_all(ball).map(|()| ball),
        }
    }

    /// The goal for `phrase(body, start, end)`.
    pub(super) fn phrase_goal(&mut self, body: Cell, start: Cell, end: Cell) -> Attempt<Cell> {
        self.list_start(start)?;
        self.list_start(end)?;
        let body = self.require(body)?;
        let connectives = [Symbol::COMMA, Symbol::OR, Symbol::BAR, Symbol::IF, Symbol::SOFT_IF, Symbol::NOT];
        let structural = [Symbol::CONS, Symbol::NIL, Symbol::CURLY, Symbol::CUT];
        if self.heap.functor(body).is_some_and(|functor| {
            !connectives.contains(&functor.name) && !structural.contains(&functor.name)
        }) {
            return Ok(self.heap.apply(Symbol::CALL, &[body, start, end]));
        }
        if body.is_list() {
            let (_, end) = self.skip_list(body)?;
            if self.require(end)? != Cell::NIL {
                return Err(self.type_error("list_or_partial_list", body));
            }
        }
        let mut variables = self.heap.variables(body);
        let numbers: FxHashMap<usize, u32> =
            variables.iter().map(|variable| variable.payload()).zip(0..).collect();
        let extracted = self.heap.extract(&[(body, None)], &|address| numbers[&address]);
        let mut unused = variables.len() as u32..;
        let mut fresh = || Term::Var(unused.next().unwrap_or(0));
        variables.extend([start, end]);
        match translate_body(&extracted.terms[0], fresh(), fresh(), &mut fresh) {
            Ok(goal) if extracted.cycles.is_empty() => Ok(self.heap.put(&goal, &mut variables)),
            _ => Err(self.type_error("callable", body)),
        }
    }
}
