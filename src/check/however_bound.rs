//! Whether a stream's own recursion rewrites finitely when it is run, and not only on paper.
//!
//! Rewriting never binds a variable, but the goals of a body do: `lit(on) :- next(S), lit(S).` is
//! observable, and goes round for ever once `next/1` gives `on`. So here a recursive call may hold any
//! finite term wherever its clause may have bound a variable.

use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::model::arena::Arena;
use super::model::budget::Budget;
use super::model::chain::Chain;
use super::model::horn::{Horn, HornClause, Rule};
use super::termination::{Methods, prove};
use super::verify;
use crate::program::{Body, Builtin, Components, Kind, Origin, Program, Target};
use crate::term::Term;

const RESERVE: u64 = 3_000_000;
const MOST_FROM_RESERVE: u64 = 500_000;
const WORK_PER_NODE: u64 = 40;

/// For each component, whether that is proved. Only those with a coinductive predicate are tried.
pub fn proved(program: &Program, horn: &Horn, components: &Components, interrupt: &AtomicBool) -> Vec<bool> {
    let recursions = Recursions { program, horn, components };
    let (mut arena, mut budget) = (Arena::default(), Budget::with_reserve(RESERVE));
    let is_proved = |members: &Vec<usize>| {
        if members.iter().any(|&member| horn.predicates[member].opaque_call.is_some()) {
            return false;
        }
        !components.recursive[members[0]]
            || members.iter().any(|&member| recursions.is_coinductive(member))
                && !interrupt.load(Ordering::Relaxed)
                && must_end(&recursions.steps(members), &mut arena, &mut budget)
    };
    components.members.iter().map(is_proved).collect()
}

fn must_end(steps: &[(Term, Term)], arena: &mut Arena, budget: &mut Budget) -> bool {
    arena.clear();
    let before = arena.work;
    let chains: Vec<Chain> = steps.iter().map(|(head, goal)| Chain::open(arena, head, goal)).collect();
    let own = WORK_PER_NODE * (arena.work - before) / 4;
    let proof = budget.spend(arena, own, MOST_FROM_RESERVE, |arena| prove(arena, &chains, Methods::Thorough));
    proof.is_some_and(|proof| verify::proves_open_termination(steps, &proof))
}

struct Recursions<'a> {
    program: &'a Program,
    horn: &'a Horn,
    components: &'a Components,
}

impl Recursions<'_> {
    fn is_coinductive(&self, predicate: usize) -> bool {
        let users = &self.program.predicates[self.program.user_predicates()];
        users.get(predicate).is_some_and(|user| user.kind == Kind::Coinductive)
    }

    fn recurs(&self, clause: &HornClause, rule: &Rule) -> bool {
        self.components.of[rule.callee] == self.components.of[clause.predicate]
    }

    /// Each head with each of its recursive calls, in which the variables that may have grown are new ones.
    fn steps(&self, members: &[usize]) -> Vec<(Term, Term)> {
        let mut steps = Vec::new();
        for clause in
            members.iter().flat_map(|&own| &self.horn.clauses[self.horn.predicates[own].clauses.clone()])
        {
            let (growing, unused) = (self.growing_uses(clause), clause.head.variable_bound());
            let renamed = |variable: u32| {
                let is_new = variable >= unused || growing.get(&variable).is_some_and(|&uses| uses > 0);
                Term::Var(if is_new { variable + unused } else { variable })
            };
            let calls = self.horn.rules[clause.rules.clone()].iter().filter(|rule| self.recurs(clause, rule));
            steps.extend(calls.map(|rule| (clause.head.clone(), rule.goal.map_variables(renamed))));
        }
        steps
    }

    /// How often the body uses each variable where it may be bound to a compound term. Streams and the
    /// recursion itself do not count: what they bind is a substitution step, which ends the rewriting.
    fn growing_uses(&self, clause: &HornClause) -> FxHashMap<u32, usize> {
        let mut uses: FxHashMap<u32, usize> = FxHashMap::default();
        clause.source.body.variables().for_each(|variable| *uses.entry(variable).or_default() += 1);
        let rules = self.horn.rules[clause.rules.clone()].iter();
        let streams = rules.filter(|rule| self.recurs(clause, rule) || self.is_coinductive(rule.callee));
        let body = self.program.lower(&clause.source.body, Origin::User);
        let tests =
            body.calls().filter(|call| self.builds_nothing(call)).filter_map(|call| call.call().cloned());
        for goal in streams.map(|rule| rule.goal.clone()).chain(tests) {
            for variable in goal.variables() {
                uses.entry(variable).and_modify(|count| *count = count.saturating_sub(1));
            }
        }
        uses
    }

    /// Whether `call` is of a built-in that binds variables to constants at most, which no measure counts.
    fn builds_nothing(&self, call: &Body) -> bool {
        let is_constant = |side: &Term| side.is_ground() && side.args().is_empty();
        match call.target() {
            Target::Builtin(Builtin::Unify) => {
                call.call().is_some_and(|goal| goal.args().iter().any(is_constant))
            }
            Target::Builtin(builtin) => {
                builtin.is_test() || matches!(builtin, Builtin::Is | Builtin::Compare)
            }
            Target::Predicate(id) if self.program.predicates[id].origin != Origin::User => {
                let spelling = self.program.predicates[id].functor.spelling();
                matches!(spelling, ("write" | "writeln" | "writeq" | "print", 1) | ("format", 2))
            }
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Session;

    /// Whether the first predicate of `program` is observable, and whether it ends however it is bound.
    fn verdicts(program: &str) -> (bool, bool) {
        let mut session = Session::new();
        session.consult_text("test.pl", program).unwrap();
        let analysis = &session.checked.analysis;
        (analysis.finding(0).is_finite(), analysis.ends_however_bound(0))
    }

    #[test]
    fn ordinary_streams_end() {
        for program in [
            "from(N, [N|T]) :- M is N + 1, from(M, T).",
            "sieve([P|Xs], [P|Ps]) :- drop(P, Xs, Ys), sieve(Ys, Ps). drop(_, Xs, Xs).",
            "odd([X|Xs], [X|Ys]) :- X mod 2 =:= 1, odd(Xs, Ys). odd([X|Xs], Ys) :- X mod 2 =:= 0, odd(Xs, Ys).",
            "m([X|Xs], [Y|Ys], [X|Zs]) :- X < Y, m(Xs, [Y|Ys], Zs). m([X|Xs], [Y|Ys], [Y|Zs]) :- Y =< X, m([X|Xs], Ys, Zs).",
            "bfs([node(X, L, R)|Q], [X|Xs]) :- append(Q, [L, R], Q1), bfs(Q1, Xs).",
            "ping(N, [N|T]) :- succ(N, M), pong(M, T). pong(N, T) :- succ(N, M), ping(M, T).",
            "rising([X, Y|T]) :- below(X, Y), rising([Y|T]). below(a, b).",
            "nat(s(X)) :- write(X), nat(X).",
            "both([_|T]) :- ones(T), both(T). ones([1|T]) :- ones(T).",
            ":- coinductive tree/1. tree(node(Children)) :- maplist(tree, Children).",
            "no_recursion(X) :- member(X, [a]).",
        ] {
            assert_eq!(verdicts(program), (true, true), "{program}");
        }
    }

    #[test]
    fn a_loop_that_its_own_body_feeds_is_observable_but_need_not_end() {
        for program in [
            "lit(on) :- next(S), lit(S). next(on).",
            "a(on) :- next(S), b(S). b(off) :- next(S), a(S). next(on). next(off).",
            "eat([_|_]) :- length(L, 1), eat(L).",
            "count(0) :- N is 0 * 1, count(N).",
            "p(s(X)) :- grow(X), p(X). grow(s(_)).",
            "p([_|T]) :- findall(_, true, T), p(T).",
        ] {
            assert_eq!(verdicts(program), (true, false), "{program}");
        }
    }
}
