//! The short cuts of the abstract machine, at the edges where they give way to the general code.

use crate::support::{expect, results, session};

#[test]
fn a_head_that_fails_leaves_no_binding_behind() {
    expect(
        "sign(X, positive(X)) :- X > 0, !.
         sign(X, negative(f(X), _)) :- X < 0, !.
         sign(_, zero).
         both(a, b, X) :- X > 0.
         both(c, d, _).
         same(X, X) :- X > 3.
         same(X, _) :- X =< 3.
         kind(X, unbound) :- var(X), !.
         kind(X, atomic) :- atomic(X).
         kind(f(_), f).
         kind(1.5, float).
         kind([_|_], list).",
        "sign(0, _S), S = _S  ==>  S = zero
         sign(-1, _S), _S = negative(F, _)  ==>  F = f(-1)
         findall(_A-_B, both(_A, _B, 0), L)  ==>  L = [c-d]
         findall(_A-_B, both(_A, _B, 1), L)  ==>  L = [a-b, c-d]
         same(_X, 5), fail  ==>  ! instantiat
         findall(_K, ( member(_X, [_, a, f(1), 1.5, [1], g(1)]), kind(_X, _K) ), L)  ==>  L = [unbound, atomic, f, atomic, float, list]",
    );
}

#[test]
fn a_clause_with_many_variables() {
    let variables: Vec<String> = (0..300).map(|number| format!("X{number}")).collect();
    let all = variables.join(", ");
    let program = format!(
        "wide(f({all}), Y) :- ( X299 > X0 -> last([{all}], Y) ; \\+ X1 = X2, Y = none ).
         wide(_, other).
         of(Numbers, Y) :- Term =.. [f|Numbers], wide(Term, Y)."
    );
    expect(
        &program,
        "numlist(1, 300, _L), of(_L, Y)  ==>  Y = 300 | Y = other
         numlist(1, 300, _L), reverse(_L, _R), of(_R, Y)  ==>  Y = none | Y = other",
    );
}

const LISTS: &str = "
    inside(Term, box(Term)).
    boxed(Term) :- Box = [_], Box = [Inner], inside(Term, Inner).
    caught(Variable, Term) :- Pair = Variable-_, Pair = Inner-_, \\+ inside(Term, Inner).
    suffixes([], []).
    suffixes([_|Rest], [Rest|Others]) :- suffixes(Rest, Others).
    linked([_]).
    linked([node(_, Rest)|Rest]) :- linked(Rest).
    ahead(N, List, Term) :- length(Front, N), append(Front, [Element|_], List), Element = Term.";

#[test]
fn the_occurs_check_follows_changes_to_a_large_term() {
    expect(
        LISTS,
        "length(_L, 500), boxed(_L), last(_L, _X), caught(_X, _L)  ==>  true
         _P = p(_V), length(_L, 500), boxed(_L), last(_L, f(_V)), caught(_V, _L)  ==>  true
         length(_L, 500), boxed(_L), _P = p(_V), last(_L, _X), _X = f(_W), _W = [_V], caught(_V, _L)  ==>  true
         length(_L, 500), last(_L, f(_V)), ( _V = 1, boxed(_L), fail ; caught(_V, _L) )  ==>  true
         length(_L, 500), boxed(_L), ( length(_M, 500), boxed(_M), fail ; _P = p(_V), length(_M, 500), last(_M, _V), caught(_V, _M) )  ==>  true
         length(_L, 500), boxed(_L), _P = p(_V), ( last(_L, _V), boxed(_L), fail ; \\+ caught(_V, _L) )  ==>  true
         _T = t(_V), length(_L, 500), last(_L, _T), ( setarg(1, _T, a), boxed(_L), fail ; caught(_V, _L) )  ==>  true
         length(_L, 500), last(_L, t(_)), boxed(_L), last(_L, _T), _P = p(_V), setarg(1, _T, _V), caught(_V, _L)  ==>  true
         length(_L, 500), once(linked(_L)), nth0(100, _L, node(_V, _)), caught(_V, _L)  ==>  true
         length(_L, 500), boxed(_L), nth0(100, _L, _V), ahead(400, _L, f(_V)), length(_F, 300), append(_F, _R, _L), caught(_V, _R)  ==>  true
         _A = a, _T = t(_A), setarg(1, _T, g(_V)), caught(_V, _T), \\+ _V = _T, \\+ _V = f(_T), \\+ f(_V) = f(_T)  ==>  true",
    );
}

/// A walk over each suffix would take minutes.
#[test]
#[cfg(not(feature = "gc-stress"))]
fn long_lists_of_variables() {
    expect(
        &format!("{LISTS}\nany --> [] | [_], any.\nnothing --> []."),
        "length(_L, 200000), phrase((any, nothing), _L)  ==>  true ...
         length(_L, 200000), suffixes(_L, _S), length(_S, N)  ==>  N = 200000
         length(_L, 200000), linked(_L)  ==>  true ...
         _T = t(0), setarg(1, _T, 1), length(_L, 200000), phrase((any, nothing), _L)  ==>  true ...
         length(_L, 200000), aggregate_all(count, select(_, _L, _), N)  ==>  N = 200000",
    );
}

#[test]
fn a_large_table_of_facts() {
    let rows: String = (0..5000).map(|n| format!("row({n}, {}, k({}.5)).\n", n % 1000, n % 3)).collect();
    expect(
        &format!("{rows}from(N, [N|T]) :- M is N + 1, from(M, T).\nlate(X, [X|T]) :- late(X, T)."),
        "row(1234, A, B)  ==>  A = 234, B = k(1.5)
         row(N, 7, k(0.5))  ==>  N = 2007
         row(5000, _, _)  ==>
         findall(_N, row(_N, 999, _), L)  ==>  L = [999, 1999, 2999, 3999, 4999]
         aggregate_all(count, row(_N, _N, _), C)  ==>  C = 1000
         row(N, 3, _), N > 1500, !  ==>  N = 2003
         freeze(_N, _N > 4000), row(_N, 3, _), N = _N  ==>  N = 4003
         late(a, _S), row(_S, _, _)  ==>
         row(N, 7, f(0.5))  ==>",
    );
}

#[test]
fn a_table_of_facts_called_in_every_way() {
    let row = |n: usize| format!("row({}, {}, {}, {}, {}).\n", n % 2, n % 3, n % 5, n % 7, n / 210);
    let program = (0..4200).map(row).collect::<String>()
        + "given([], []).
           given([Value|Values], [Arg|Args]) :- ( Arg = Value ; true ), given(Values, Args).
           count(Args, N) :- Goal =.. [row|Args], aggregate_all(count, Goal, N).";
    // Each column is given or not, so the counts add up to 3 * 4 * 6 * 8 * 21.
    expect(
        &program,
        "aggregate_all(sum(_N), (given([1, 2, 3, 4, 5], _Args), count(_Args, _N)), Sum)  ==>  Sum = 12096",
    );
}

#[test]
fn floats_and_large_integers_in_compiled_arithmetic() {
    expect(
        "all(X, Y, [A, B, C, D, E]) :- A is X + Y, B is X - Y, C is X * Y, D is X + 1, E is -X + abs(Y).
         order(X, Y, Order) :- ( X < Y -> Order = less ; X > Y -> Order = more ; Order = neither ).
         ratio(X, Y, Z) :- Z is X / Y.
         same(X, Y) :- Y is X - 0.",
        "all(1.5, -2, L)  ==>  L = [-0.5, 3.5, -3.0, 2.5, 0.5]
         all(2 + 1, 2 * 2, L)  ==>  L = [7, -1, 12, 4, 1]
         all(18446744073709551615, 2, [A, _, C|_])  ==>  A = 18446744073709551617, C = 36893488147419103230
         all(18446744073709551615, 18446744073709551615, [A, B|_])  ==>  A = 36893488147419103230, B = 0
         all(1.0e308, 10, _)  ==>  ! float overflow
         order(18446744073709551616, 5, A), order(-18446744073709551616, 5, B), order(2, 2.5, C)  ==>  A = more, B = less, C = less
         _N is nan, order(_N, 1.0, A)  ==>  A = neither
         ratio(1.0, 0, _)  ==>  ! division by zero
         ratio(3, 2.0, X), same(-0.0, Y)  ==>  X = 1.5, Y = -0.0",
    );
}

#[test]
fn a_predicate_that_has_often_ended_may_still_stream() {
    expect(
        "path(From, [From|Rest]) :- next(From, To), path(To, Rest).
         path(stop, []).
         next(a, stop).
         next(b, b).",
        "forall(between(1, 5000, _), path(a, _)), path(b, _S), take(3, _S, L)  ==>  ? L = [b, b, b]",
    );
}

#[test]
#[cfg(not(feature = "gc-stress"))]
fn unread_branches_are_dropped_only_if_they_never_fail() {
    let session = session(
        "tree(N, node(L, N, R)) :- A is 2 * N, B is A + 1, tree(A, L), tree(B, R).
         short(N, node(L, N, R)) :- N =\\= 70000, A is 2 * N, B is A + 1, short(A, L), short(B, R).
         read_to(0, _) :- !.
         read_to(Depth, node(L, _, R)) :- Below is Depth - 1, read_to(Below, L), read_to(Below, R).
         leftmost(0, node(_, N, _), N) :- !.
         leftmost(Depth, node(L, _, _), N) :- Below is Depth - 1, leftmost(Below, L, N).",
    );
    let mut options = corecur::Options::default();
    options.set_memory_limit(16 << 20);
    let first = |goal| crate::support::results_with(&session, goal, 1, &options).remove(0);
    assert!(first("tree(1, _T), read_to(19, _T)").starts_with("? true"));
    assert!(
        results(&session, "tree(1, _T), read_to(15, _T), leftmost(17, _T, N)", 1)[0]
            .starts_with("? N = 131072")
    );
    assert!(first("short(100000, _T), read_to(19, _T)").contains("out of memory"));
}
