//! Infers which predicates are coinductive: those with no way out of their own recursion.

use std::ops::Range;
use std::sync::Arc;

use crate::program::{
    Body, Builtin, Clause, Components, Goal, Kind, Origin, PredicateId, Program, Target, is_no_match,
};
use crate::term::{Functor, Symbol, Term};

/// Returns those that have no way out only because a list is never empty, as in
/// `tree(N, node(N, Ts)) :- M is N + 1, maplist(tree, [N, M], Ts).`
pub fn assign(program: &mut Program, new: Range<PredicateId>, components: &Components) -> Vec<PredicateId> {
    let plainly = KindSearch { program, components, follows_lists: false }.ways_out(new.clone());
    let mut has_way_out = plainly.clone();
    let walks_lists = |id: PredicateId| {
        program.predicates[id].rules().any(|(clause, body)| {
            body.conjuncts().any(|call| recurs_along_list(program, components, (id, clause), &call))
        })
    };
    if new.clone().any(walks_lists) {
        let callees = |id: PredicateId| {
            let calls = program.predicates[id].rules().flat_map(|(_, body)| body.conjuncts());
            let mapped =
                calls.filter(|_| new.contains(&id)).filter_map(|call| mapped_predicate(program, &call));
            components.successors[id].iter().copied().chain(mapped).collect()
        };
        let components = &Components::new((0..program.predicates.len()).map(callees).collect());
        has_way_out = KindSearch { program, components, follows_lists: true }.ways_out(new.clone());
    }
    let is_inductive = |id: PredicateId| has_way_out[id] && plainly[id];
    let endless: Vec<PredicateId> =
        new.filter(|&id| !program.predicates[id].is_declared && !is_inductive(id)).collect();
    endless.iter().for_each(|&id| Arc::make_mut(&mut program.predicates[id]).kind = Kind::Coinductive);
    endless.into_iter().filter(|&id| plainly[id]).collect()
}

/// The predicate that `call` applies to each element, if it is a call of the library's maplist.
fn mapped_predicate(program: &Program, call: &Body) -> Option<PredicateId> {
    let callee = &program.predicates[call.callee()?];
    let (closure, lists) = call.call()?.args().split_first()?;
    let is_maplist = callee.origin == Origin::Library && callee.functor.name.name() == "maplist";
    let mapped = program.callee(&is_maplist.then(|| closure.extended(lists))??);
    mapped.filter(|&id| program.predicates[id].origin == Origin::User)
}

/// Whether `call` builds a part of the head of `clause` from a list, by a helper that may lead back to `caller`.
fn recurs_along_list(
    program: &Program,
    components: &Components,
    (caller, clause): (PredicateId, &Clause),
    call: &Body,
) -> bool {
    let is_helper = |id| id != caller && components.of[id] == components.of[caller];
    let is_inside = |part| clause.head.args().iter().any(|whole| !whole.is_var() && whole.mentions(part));
    (call.callee().is_some_and(is_helper) || mapped_predicate(program, call).is_some())
        && call.call().is_some_and(|call| call.args().iter().filter_map(Term::as_var).any(is_inside))
}

fn is_cell(term: &Term) -> bool {
    term.functor() == Some(Functor::new(Symbol::CONS, 2))
}

struct KindSearch<'s> {
    program: &'s Program,
    components: &'s Components,
    /// A list that is never empty closes the way out that a helper has for `[]`.
    follows_lists: bool,
}

impl KindSearch<'_> {
    /// For each predicate.
    fn ways_out(&self, new: Range<PredicateId>) -> Vec<bool> {
        let Components { of, recursive, members, .. } = self.components;
        let mut has_way_out: Vec<bool> = recursive.iter().map(|recursive| !recursive).collect();
        let (callers, mut todo) = (self.components.predecessors(), new.collect::<Vec<_>>());
        while let Some(id) = todo.pop() {
            let predicate = &self.program.predicates[id];
            // A base clause may be asserted. Only the changed predicate is then analysed again, not its callers.
            let may_gain_one = predicate.is_dynamic && members[of[id]].len() > 1;
            let leads_out = |(clause, body): (&Arc<Clause>, &Body)| {
                !is_no_match(clause) && self.leads_out((id, clause, body), &has_way_out, self.follows_lists)
            };
            if !has_way_out[id] && (may_gain_one || predicate.rules().any(leads_out)) {
                has_way_out[id] = true;
                // One more level, as a helper's caller also looks at the helper's clauses.
                let near = callers[id].iter().flat_map(|caller| callers[*caller].iter().chain([caller]));
                todo.extend(near.filter(|&&caller| of[caller] == of[id] && !has_way_out[caller]));
            }
        }
        has_way_out
    }

    /// A clause that does not recur is a base clause, even if it ends by failing or throwing. Another leads out if
    /// some path through it calls only predicates that do.
    fn leads_out(
        &self,
        (id, clause, body): (PredicateId, &Clause, &Body),
        has_way_out: &[bool],
        follows_lists: bool,
    ) -> bool {
        let recurs = |callee: PredicateId| self.components.of[callee] == self.components.of[id];
        let escapes = |callee: PredicateId| has_way_out[callee] || !recurs(callee);
        let is_stuck = |call: &Body| {
            follows_lists
                && recurs_along_list(self.program, self.components, (id, clause), call)
                && self.needs_recursion(call, body, &escapes, has_way_out)
        };
        let returns = |goal: &Body, inner: &[bool]| match (goal.goal(), goal.target()) {
            (Goal::Fail, _) | (_, Target::Builtin(Builtin::Throw)) => false,
            (_, Target::Predicate(callee)) => escapes(callee),
            (Goal::And(..) | Goal::Opaque(_), _) => !inner.contains(&false),
            (Goal::Or(..), _) => inner.contains(&true),
            (Goal::If { .. }, _) => inner[0] && inner[1] || inner[2],
            _ => true,
        };
        !body.conjuncts().any(|call| is_stuck(&call)) && (!body.callees().any(recurs) || body.fold(returns))
    }

    /// Whether `call` is given a list that has an element, and cannot return then.
    fn needs_recursion(
        &self,
        call: &Body,
        body: &Body,
        escapes: &dyn Fn(PredicateId) -> bool,
        has_way_out: &[bool],
    ) -> bool {
        let (Some(id), Some(goal)) = (call.callee(), call.call()) else { return false };
        let filled: Vec<usize> =
            (0..goal.args().len()).filter(|&at| self.has_element(&goal.args()[at], body)).collect();
        if let Some(mapped) = mapped_predicate(self.program, call) {
            return !filled.is_empty() && !escapes(mapped);
        }
        let fits = |head: &Term| filled.iter().all(|&at| head.args()[at] != Term::NIL);
        let mut rules = self.program.predicates[id].rules().filter(|(clause, _)| fits(&clause.head));
        !filled.is_empty()
            && !rules.any(|(clause, body)| self.leads_out((id, clause, body), has_way_out, false))
    }

    /// Whether `list` is a cell, or some goal of `body` makes it one whichever clause that takes.
    fn has_element(&self, list: &Term, body: &Body) -> bool {
        let fills = |goal: Body| match (goal.target(), goal.call().map_or(&[][..], Term::args)) {
            (Target::Builtin(Builtin::Unify), [left, right]) => {
                left == list && is_cell(right) || right == list && is_cell(left)
            }
            (Target::Predicate(id), args) => {
                let callee = &self.program.predicates[id];
                let is_always_cell =
                    |at: usize| callee.clauses.iter().all(|own| is_cell(&own.head.args()[at]));
                callee.is_plain() && (0..args.len()).any(|at| args[at] == *list && is_always_cell(at))
            }
            _ => false,
        };
        is_cell(list) || list.is_var() && body.conjuncts().any(fills)
    }
}
