//! S-resolution: laziness, demand, fairness, withdrawal and the refinements.

use corecur::{Options, Solution};

use crate::support::{FROM, expect, expect_with, session};

const FINITE: &str =
    ":- coinductive upto/3.\nupto(N, N, []).\nupto(I, N, [I|T]) :- I < N, J is I + 1, upto(J, N, T).\n";

#[test]
fn built_ins_demand_what_they_need() {
    expect(
        &format!("{FROM}{FINITE} double(X, Y) :- Y is 2 * X. odd(X) :- X mod 2 =:= 1."),
        r"
        from(0, _S), nonvar(_S), functor(_S, N, _), arg(1, _S, X)  ==>  ? N = '[|]', X = 0
        from(0, _S), _S =.. [_, X, _]  ==>  ? X = 0
        from(0, _A), from(1, _B), compare(O, _A, _B), _A \== _B, _A \= _B  ==>  ? O = (<)
        from(0, _S), _S == _S, member(X, _S), X > 2, !  ==>  ? X = 3
        from(0, _S), length(L, 3), append(L, _, _S)  ==>  ? L = [0, 1, 2]
        from(5, _S), phrase([A, B], _S, _)  ==>  ? A = 5, B = 6
        upto(0, 3, _L), length(_L, N), msort(_L, M), is_list(_L)  ==>  N = 3, M = [0, 1, 2]
        upto(97, 99, _L), atom_codes(A, _L), format(atom(F), '~w', [_L])  ==>  A = ab, F = '[97,98]'
        upto(0, 2, _A), upto(0, 2, _B), _A == _B, copy_term(_A, C)  ==>  C = [0, 1]
        findall(_L, upto(0, 2, _L), All)  ==>  All = [[0, 1]]
        from(0, _S), findall(_X, ( take(3, _S, _L), member(_X, _L) ), All)  ==>  ? All = [0, 1, 2]
        from(1, _N), map(double, _N, _D), filter(odd, _N, _O), zip(_D, _O, _Z), take(2, _Z, L)  ==>  ? L = [2-1, 4-3]
        from(1, _N), drop(2, _N, _R), zip_with(plus, _N, _R, S)  ==>  ~ S = [4|_A] | ~ S = [4, 6|_B] ...
        from(0, _S), setof(_X, nth0(2, _S, _X), L)  ==>  ? L = [2]
        from(0, _S), take_while(>(3), _S, L)  ==>  ? L = [0, 1, 2]
        from(0, _S), ( _S = [1|_] -> X = one ; X = other )  ==>  ? X = other
        \+ from(0, [0, 1, 5|_]), \+ upto(3, 0, _)  ==>  true
        ",
    );
}

#[test]
#[cfg_attr(feature = "gc-stress", ignore = "too long to collect after every call")]
fn asking_for_all_of_an_endless_stream_is_an_error() {
    expect(FROM, "from(0, _S), length(_S, _)  ==>  ! length/2: this needs all of a stream");
}

#[test]
fn a_consumer_backtracks_into_its_producer_and_a_cut_spares_it() {
    expect(
        "bits([0|T]) :- bits(T).\nbits([1|T]) :- bits(T).\nhead([X|_], X) :- !.
         first(S, R) :- S = [X|_], X == 0, !, R = zero.\nfirst(_, other).",
        "
        bits(_S), take(2, _S, L)  ==>  ? L = [0, 0] | ? L = [0, 1] | ? L = [1, 0] | ? L = [1, 1]
        bits(_S), head(_S, X)  ==>  ? X = 0 | ? X = 1
        bits(_S), first(_S, R)  ==>  ? R = zero | ? R = other
        bits(_S), ( _S = [0|_] -> R = zero ; R = other )  ==>  ? R = zero | ? R = other
        bits(_S), _S \\= [0|_], head(_S, X)  ==>  ? X = 1
        ",
    );
}

#[test]
fn a_built_in_that_lacks_a_value_steps_the_goal_that_can_bind_it() {
    let sieve = include_str!("../../examples/sieve.pl");
    expect(sieve, "sieve(_N, _P), from(2, _N), take(6, _P, _L), sum_list(_L, Sum)  ==>  ? Sum = 41");
}

#[test]
fn constructors_outside_the_head_still_stream() {
    expect(
        "flip(N, L) :- ( N =:= 0 -> L = [a|T], flip(1, T) ; L = [b|T], flip(0, T) ).
         after_cut(N, L) :- N >= 0, !, L = [N|T], M is N + 1, after_cut(M, T).
         cycle(L, S) :- append(L, T, S), cycle(L, T).
         skip([_|T], Out) :- keep(T, Out).
         keep([X|T], [X|Out]) :- skip(T, Out).",
        "
        flip(0, L)  ==>  ~ L = [a|_A] | ~ L = [a, b|_B] ...
        after_cut(0, _S), take(2, _S, L)  ==>  ? L = [0, 1]
        cycle([1, 2], S)  ==>  ~ S = [1, 2|_A] | ~ S = [1, 2, 1, 2|_B] ...
        cycle([1, 2, 3], _S), skip(_S, _T), take(4, _T, L)  ==>  ? L = [2, 1, 3, 2]
        ",
    );
}

#[test]
fn a_unification_after_a_cut_or_a_test_stays_where_it_is() {
    expect(
        "pick(N, X) :- N > 0, !, X = big.\npick(N, X) :- N < 0, M is -N, pick(M, X).\npick(_, small).
         fresh(X, N) :- var(X), X = f(Y), N > 0, M is N - 1, fresh(Y, M).\nfresh(_, 0).",
        "
        pick(1, small)  ==>
        fresh(f(_), 1)  ==>
        fresh(X, 1)  ==>  X = f(_A)
        ",
    );
}

#[test]
fn an_inductive_goal_streams_only_where_prolog_would_never_return() {
    expect(
        "even(s(X)) :- odd(X).\neven(0).\nodd(s(X)) :- even(X).
         sized(a, 0).\nsized(b, s(X)) :- sized(b, X).
         word([C|T]) :- letter(C), word(T).\nword([]).\nletter(x).
         down(N, [N|T]) :- N > 0, M is N - 1, down(M, T).\ndown(0, []).",
        "
        even(X)  ==>  ~ X = s(s(_A)) | ~ X = s(s(s(_B))) ...
        sized(b, X)  ==>  ~ X = s(_A) | ~ X = s(s(_B)) ...
        word(W)  ==>  ~ W = [x|_A] | ~ W = [x, x|_B] ...
        down(3, L)  ==>  L = [3, 2, 1]
        ",
    );
}

#[test]
fn an_uncertified_predicate_runs_with_a_warning_and_a_limit() {
    let session = session(
        "spin(X) :- spin(X).\nodds(N, [N|T]) :- N mod 2 =:= 1, !, M is N + 1, odds(M, T).\nodds(N, L) :- M is N + 1, odds(M, L).",
    );
    let mut query = session.query("odds(0, L)").unwrap();
    assert_eq!(query.nth(2).unwrap().unwrap().bindings().to_string(), "L = [1, 3, 5|_C]");
    assert!(query.take_warnings()[0].message().starts_with("odds/2 is not certified"));
    let error = session.query("catch(spin(_), _, true)").unwrap().next().unwrap().unwrap_err().to_string();
    assert!(
        error.contains("spin/1 was called 1000000 times") && error.contains("spin(_A) → spin(_A)"),
        "{error}"
    );
}

#[test]
fn running_ahead_finds_failures_and_leaves_no_trace() {
    let program = "noisy(N, [N|T]) :- write(N), M is N + 1, noisy(M, T).
                   squares(N, [N|T]) :- M is N * N, squares(M, T).
                   inverses(N, [X|T]) :- X is 6 // N, M is N - 1, inverses(M, T).";
    let mut query = session(program).query("noisy(0, _S), take(2, _S, L)").unwrap();
    assert_eq!(query.next().unwrap().unwrap().bindings().to_string(), "L = [0, 1]");
    assert_eq!(query.take_output(), "01");
    expect(
        program,
        "
        squares(2.0, _S), take(2, _S, L)  ==>  ? L = [2.0, 4.0]
        inverses(2, _S), X = 1  ==>  ? X = 1
        inverses(2, _S), take(3, _S, _)  ==>  ! division by zero
        catch(inverses(2, _S), error(E, _), true)  ==>  E = evaluation_error(zero_divisor)
        catch((inverses(2, _S), take(3, _S, _)), error(E, _), true)  ==>  E = evaluation_error(zero_divisor)
        ",
    );
}

#[test]
fn a_visible_variable_that_is_only_carried_along_ends_in_an_answer() {
    expect("same(X, [X|T]) :- same(X, T).", "same(X, _S)  ==>  ? true");
}

#[test]
fn approximations_say_what_they_refine_and_add() {
    let session = session(
        ":- coinductive s/1.\ns([a|T]) :- dead(T).\ns([b|T]) :- s(T).\ndead([x|T]) :- fail, dead(T).",
    );
    let describe = |result: Result<Solution, _>| match result.unwrap() {
        Solution::Answer(_) => panic!("the stream has no end"),
        ref whole @ Solution::Approximation(ref next) => {
            (next.index(), whole.refines(), next.mgu().to_string())
        }
    };
    let found: Vec<_> = session.query("s(L), _A = taken").unwrap().take(3).map(describe).collect();
    assert_eq!(
        found,
        [(1, 0, "L = [a|_B]".into()), (2, 0, "L = [b|_B]".into()), (3, 2, "_B = [a|_C]".into())]
    );
}

/// Each of these would pass the limit many times over if anything that it has consumed were kept.
#[test]
fn consumed_streams_take_no_memory() {
    let mut options = Options::default();
    options.set_memory_limit(3 << 20);
    let program = format!(
        "{FROM}
         odd([K|T], [K|R]) :- K mod 2 =\\= 0, odd(T, R).
         odd([K|T], R) :- K mod 2 =:= 0, odd(T, R).
         left([X|Xs], [Y|Ys], [Z|Zs]) :- ( X < Y -> Z = X, left(Xs, [Y|Ys], Zs) ; Z = Y, left([X|Xs], Ys, Zs) ).
         at(0, [X|_], X).
         at(N, [_|T], X) :- N > 0, M is N - 1, at(M, T, X)."
    );
    let table = "
        from(0, _S), at(150000, _S, X)  ==>  ? X = 150000
        from(0, _S), odd(_S, _O), at(70000, _O, X)  ==>  ? X = 140001
        from(0, _S), member(Y, [a, b]), at(150000, _S, X)  ==>  ? Y = a, X = 150000 ...
        from(0, _A), from(999999, _B), left(_A, _B, _C), at(100000, _C, X)  ==>  ? X = 100000
        from(0, S), at(300000, S, _)  ==>  ! out of memory: the limit is 3 MiB";
    expect_with(
        &program,
        if cfg!(feature = "gc-stress") { table.rsplit_once('\n').unwrap().0 } else { table },
        &options,
    );
}

#[test]
fn the_occurs_check_still_sees_into_terms_that_it_has_summarised() {
    expect(
        "wrap(0, X, X) :- !.\nwrap(N, X, W) :- M is N - 1, hold(f(s(X)), f(Y)), wrap(M, Y, W).\nhold(X, X).
         open(N, V, L) :- length(Front, N), maplist(=(a), Front), append(Front, V, L).",
        r"
        wrap(200, _V, _W), f(_V) = f(_W)  ==>
        wrap(200, _V, _W), _V = g(_U), f(_U) = f(_W)  ==>
        wrap(200, _V, _W), ( _V = a, f(_) = f(_W), fail ; f(_V) = f(_W) )  ==>
        open(200, _V, _L), ( _V = [], f(_) = f(_L), fail ; f(_V) = f(_L) )  ==>
        wrap(200, _V, _W), f(_U) = f(_W), _V = a, ground(_U)  ==>  true
        ",
    );
}

#[test]
fn a_scope_starts_again_after_the_collector_has_moved_what_it_read() {
    let rounds = if cfg!(feature = "gc-stress") { 10 } else { 3000 };
    let program = format!(
        "bits([0|T]) :- bits(T).\nbits([1|T]) :- bits(T).
         litter(0) :- !.\nlitter(N) :- length(_, 100), M is N - 1, litter(M).
         second(f([_, X|_]), X) :- litter({rounds}).
         look(T, X) :- litter({rounds}), second(T, X).
         caught(X) :- litter(10), bits(S), catch(look(f(S), X), _, fail), X > 0.
         tested(X) :- litter(10), bits(S), ( look(f(S), X) -> X > 0 ; fail ).
         cut(X) :- litter(10), bits(S), once(look(f(S), X)), X > 0."
    );
    expect(
        &program,
        "caught(X)  ==>  ? X = 1 ...
         tested(X)  ==>  ? X = 1 ...
         cut(X)  ==>  ? X = 1 ...",
    );
}
