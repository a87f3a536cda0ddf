//! The database, global variables, attributes, and terms that are changed in place.

use fastrand::Rng;

use crate::support::{FROM, expect, expect_with, rational, results, session};

const PROGRAM: &str = ":- dynamic p/1, tally/1, empty/1.
    p(1). p(2). p(3).
    tally(0).
    fixed(X) :- X = a.
    fixed(b).
    bump(N) :- retract(tally(M)), N is M + 1, assertz(tally(N)).
    tickets([N|T]) :- bump(N), tickets(T).
    coins([C|T]) :- member(C, [head, tail]), coins(T).
    counter(count(0)).\n";

#[test]
fn a_call_sees_the_clauses_that_there_were_when_it_began() {
    let table = r"
        p(X), _Y is X + 10, assertz(p(_Y))  ==>  X = 1 | X = 2 | X = 3
        p(X), X > 3, retractall(p(_))  ==>  X = 11 | X = 12 | X = 13
        p(_)  ==>
        assertz(q(1)), asserta(q(0)), assertz(q(2)), retract(q(X)), assertz(q(9))  ==>  X = 0 | X = 1 | X = 2
        findall(_X, q(_X), L)  ==>  L = [9, 9, 9]";
    expect(PROGRAM, table);
}

#[test]
fn retracting_the_only_clause_that_may_fit() {
    expect(
        ":- dynamic p/2.",
        "assertz((p(a, 1) :- fail)), \\+ retract(p(a, _)), clause(p(a, X), B)  ==>  X = 1, B = fail
         assertz(p(b, f(1))), \\+ retract(p(b, f(2))), retract(p(b, f(X))), \\+ p(b, _)  ==>  X = 1
         assertz(p(c, 1)), freeze(_X, _X > 1), \\+ retract(p(c, _X)), p(c, Y)  ==>  ? Y = 1
         assertz(p(d, d)), assertz(p(e, f)), retractall(p(_X, _X)), \\+ p(d, _), p(e, Y)  ==>  Y = f",
    );
}

#[test]
fn asserted_rules_run_with_their_cuts() {
    let table = r"
        assertz((big(_A, _B, _A) :- _A >= _B, !)), assertz(big(_, _B, _B)), big(3, 2, X), big(2, 3, Y)  ==>  X = 3, Y = 3
        assertz((t(_X) :- member(_X, [1, 2]) -> true)), assertz(t(3)), t(X)  ==>  X = 1 | X = 3
        assertz((v(_G) :- _G)), clause(v(a), B)  ==>  B = call(a)
        clause(fixed(X), B)  ==>  B = (X = a) | X = b, B = true
        assertz(r(1), _R), assertz(r(2)), erase(_R), r(X)  ==>  X = 2
        abolish(r/1), r(_)  ==>  ! unknown predicate r/1
        abolish(p/1), p(_)  ==>  ! unknown predicate p/1
        ( current_predicate(p/_) ; clause(p(_), _) ; retract(p(_)) )  ==>
        assertz(p(4)), p(X)  ==>  X = 4
        set_flag(k, 2), flag(k, _N, _N + 1), get_flag(k, X)  ==>  X = 3
        current_predicate(empty/N), predicate_property(empty(_), dynamic)  ==>  N = 1";
    expect(PROGRAM, table);
}

#[test]
fn what_cannot_be_changed_or_stored_is_an_error() {
    let table = r"
        catch(assertz(fixed(c)), error(E, _), true)  ==>  E = permission_error(modify, static_procedure, fixed/1)
        catch(retract(atom(_)), error(E, _), true)  ==>  E = permission_error(modify, static_procedure, atom/1)
        catch(clause(atom(_), _), error(E, _), true)  ==>  E = permission_error(access, private_procedure, atom/1)
        catch(assertz((w :- a, 1)), error(E, _), true)  ==>  E = type_error(callable, (a, 1))
        catch(nb_getval(none, _), error(E, _), true)  ==>  E = existence_error(variable, none)
        _X = f(_X), catch(assertz(p(_X)), error(E, _), true)  ==>  E = representation_error(acyclic_term)
        _X = f(_X), nb_setval(k, _X)  ==>  ! a cyclic term cannot be stored
        dif(_X, a), nb_setval(k, f(_X))  ==>  ! does not support delayed goals
        _T = f(a), setarg(1, _T, g(_T))  ==>  ! cyclic";
    expect_with(PROGRAM, table, &rational());
}

#[test]
fn looking_ahead_and_starting_again_leave_no_change() {
    let table = r"
        tickets(_S), take(3, _S, L), tally(N)  ==>  ? L = [1, 2, 3], N = 3
        tally(N)  ==>  N = 3
        coins(_S), once((bump(N), _S = [C|_]))  ==>  ? N = 4, C = head ...
        tally(N)  ==>  N = 4";
    expect(PROGRAM, table);
}

#[test]
fn a_stream_whose_clauses_have_changed_is_still_lazy() {
    let table =
        "assertz(from(none, [])), retract(from(none, [])), from(0, _S), take(3, _S, L)  ==>  ? L = [0, 1, 2]";
    expect(&format!(":- dynamic from/2.\n{FROM}"), table);
}

#[test]
fn a_copy_of_a_session_has_a_database_of_its_own() {
    let first = session(PROGRAM);
    results(&first, "bump(_)", 1);
    let second = first.clone();
    assert_eq!(
        [&first, &first, &second].map(|own| results(own, "bump(N)", 1).concat()),
        ["N = 2", "N = 3", "N = 2"]
    );
}

#[test]
fn values_outlast_backtracking_only_where_that_is_asked_for() {
    let table = r"
        nb_setval(k, 1), ( b_setval(k, 2), b_getval(k, X) ; nb_getval(k, X) )  ==>  X = 2 | X = 1
        flag(f, A, A + 5), flag(f, B, B), recordz(r, a), recorda(r, b), findall(_X, recorded(r, _X), L)  ==>  A = 0, B = 5, L = [b, a]
        counter(A), counter(B), ( setarg(1, A, 1) ; true )  ==>  A = count(1), B = count(0) | A = count(0), B = count(0)
        T = s([]), ( member(_X, [1.5, f(a)]), arg(1, T, _L), nb_setarg(1, T, [_X|_L]), fail ; true )  ==>  T = s([f(a), 1.5])
        nb_setval(c, n(0)), forall(member(_X, [1, 2]), (nb_getval(c, _T), nb_setarg(1, _T, _X)))  ==>  true
        nb_getval(c, T)  ==>  T = n(2)
        _T = f(g(a)), ground(_T), arg(1, _T, _G), setarg(1, _G, _), \+ ground(_T)  ==>  true";
    expect(PROGRAM, table);
}

#[test]
fn a_term_that_is_changed_in_place_shares_nothing_with_its_duplicates() {
    expect(
        "",
        "T = f(g(a)), duplicate_term(T, C), arg(1, C, _G), setarg(1, _G, b)  ==>  T = f(g(a)), C = f(g(b))
         S = s(0), _V = f(_X), ( _X = a, _W = g(_V), ground([_W]), _L = [_W], nb_setarg(1, S, _L), fail ; true )  ==>  S = s([g(f(a))])
         numlist(1, 200, _L), _B = b(f(_)), append(_L, [_B], _T), term_variables(_T, [_]), setarg(1, _B, a), term_variables(_T, V)  ==>  V = []
         _A = a, _T = f(_A), setarg(1, _T, g(_X)), copy_term(_T, f(g(_Y))), _X \\== _Y  ==>  true",
    );
}

#[test]
fn a_large_global_value_is_the_same_after_backtracking() {
    expect(
        "total(Sum) :- nb_getval(row, Row), Row =.. [_|Items], sum_list(Items, Sum).",
        "numlist(1, 500, _L), _R =.. [r|_L], nb_setval(row, _R), findall(_S, (between(1, 2, _), total(_S)), L)  ==>  L = [125250, 125250]
         ( nb_getval(row, _R), setarg(1, _R, 2), total(125251) -> fail ; true ), fail ; total(S)  ==>  S = 125250
         forall(between(1, 3, _I), (nb_getval(row, _R), nb_setarg(_I, _R, 0))), total(S)  ==>  S = 125244
         forall(between(1, 2, _I), (nb_getval(row, _R), nb_setarg(1, _R, _I + 1)))  ==>  true
         nb_getval(row, _R), _R =.. [_, A, B, _, C|_]  ==>  A = 2+1, B = 0, C = 4
         \\+ \\+ total(_), nb_setval(row, r(1)), total(S)  ==>  S = 1
         length(_L, 500), nb_setval(row, _L), \\+ \\+ nb_getval(row, [a|_]), nb_getval(row, [_X|_]), var(_X)  ==>  true",
    );
}

#[test]
fn a_hook_sees_the_whole_head_and_copies_keep_their_attributes() {
    let program = "attr_unify_hook(Expected, Value) :- Expected == Value.\nsame(1, 1).";
    let table = r"
        put_attr(X, is, Y), same(X, Y)  ==>  X = 1, Y = 1
        findall(_X, put_attr(_X, is, 2), [Y]), member(Y, [1, 2])  ==>  Y = 2
        put_attr(_X, is, 2), copy_term(_X, Y, G), del_attr(_X, is)  ==>  G = [put_attr(Y, is, 2)]
        put_attr(_X, is, 2)  ==>  ? true";
    expect(program, table);
}

#[test]
fn a_pack_is_found_for_a_goal_that_is_made_at_run_time() {
    expect("", "atom_concat(assert, z, _N), call(_N, (made(_X) :- _X = [1.5])), made(Y)  ==>  Y = [1.5]");
}

#[test]
fn the_indexes_agree_with_a_plain_list() {
    for mut rng in (0..4).map(Rng::with_seed) {
        let (session, mut facts) = (session(":- dynamic f/3.\nclear :- retractall(f(_, _, _))."), Vec::new());
        for number in 0..300 {
            let key = [(); 2].map(|()| ["_", "a", "b", "1", "2.5", "g(x)", "g(y)", "[z]"][rng.usize(..8)]);
            let fits = |fact: &([&str; 2], i32)| {
                (0..2).all(|at| [fact.0[at], key[at]].contains(&"_") || fact.0[at] == key[at])
            };
            let ask = |goal: &str| results(&session, &goal.replace("KEY", &key.join(", ")), 1).concat();
            let fitting: Vec<i32> = facts.iter().filter(|fact| fits(fact)).map(|fact| fact.1).collect();
            match rng.usize(..7) {
                0 | 1 => {
                    ask(&format!("assertz(f(KEY, {number}))"));
                    facts.push((key, number));
                }
                2 => {
                    ask(&format!("asserta(f(KEY, {number}))"));
                    facts.insert(0, (key, number));
                }
                3 | 4 => {
                    assert_eq!(
                        ask("retract(f(KEY, N))"),
                        fitting.first().map_or(String::new(), |first| format!("N = {first}"))
                    );
                    facts.retain(|fact| Some(&fact.1) != fitting.first());
                }
                _ => assert_eq!(ask("findall(_N, f(KEY, _N), L)"), format!("L = {fitting:?}")),
            }
        }
    }
}

#[test]
fn compound_arguments_are_told_apart_by_what_is_inside() {
    let program = ":- dynamic at/2.
        fill(N) :- forall(between(1, N, I), ( X is I mod 7, assertz(at(p(X, [I, 0.5]), I)) )).
        blur(N) :- forall(between(1, N, _), assertz(at(p(_, _), any))).";
    let table = r"
        fill(100), at(p(3, [10, 0.5]), V)  ==>  V = 10
        blur(1), findall(_V, at(p(3, [10, 0.5]), _V), Vs), retract(at(p(4, [11|_]), W))  ==>  Vs = [10, any], W = 11 | Vs = [10, any], W = any
        blur(40), retractall(at(p(5, [12, 0.5]), 12)), fill(12), aggregate_all(count, at(p(5, [12, 0.5]), _), N)  ==>  N = 41";
    expect(program, table);
}
