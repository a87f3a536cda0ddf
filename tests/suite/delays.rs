//! Delays: `dif/2`, `freeze/2` and `when/2`.

use corecur::Solution;
use fastrand::Rng;

use crate::support::{FROM, expect, expect_with, rational, results_with, session};

const TEXTBOOK: &str = "
    equal(X, X, true).
    equal(X, Y, false) :- dif(X, Y).
    if_(If, Then, Else) :- call(If, Truth), ( Truth == true -> call(Then) ; call(Else) ).
    keep(_, [], []).
    keep(Test, [X|Xs], Kept) :- if_(call(Test, X), Kept = [X|Rest], Kept = Rest), keep(Test, Xs, Rest).
    counting(N, L) :- freeze(L, ( L = [N|T], M is N + 1, counting(M, T) )).
    ascending(L) :- freeze(L, ( L = [X|T] -> above(X, T) ; true )).
    above(X, L) :- freeze(L, ( L = [Y|T] -> when(ground(X-Y), X =< Y), above(Y, T) ; true )).
    apart([A, B|T]) :- dif(A, B), apart([B|T]).\n";

/// Checks lines of the form `goal  ==>  pending & pending` against the first answer, in any order.
pub fn expect_pending(program: &str, table: &str) {
    let session = session(program);
    for (goal, expected) in table.lines().filter_map(|line| line.split_once("  ==>")) {
        let Some(Ok(Solution::Answer(answer))) = session.query(goal).unwrap().next() else {
            panic!("{goal} has no answer")
        };
        let tidy = |goals: Vec<&str>| {
            let mut goals: Vec<String> = goals.iter().map(|goal| goal.replace(' ', "")).collect();
            goals.retain(|goal| !goal.is_empty());
            goals.sort();
            goals
        };
        let pending = answer.pending();
        assert_eq!(
            tidy(pending.iter().map(String::as_str).collect()),
            tidy(expected.split('&').collect()),
            "{goal}"
        );
    }
}

#[test]
fn dif_keeps_terms_apart() {
    let table = r"
        dif(X, a), member(X, [a, b])  ==>  X = b
        dif(_X, _X)  ==>
        dif(_X, _Y), _X = _Z, _Z = _Y  ==>
        dif(f(_X, _Y), f(_Y, _X)), _X = _Y  ==>
        dif(f(X, Y), f(1, 2)), X = 1, member(Y, [2, 3])  ==>  X = 1, Y = 3
        dif(_X, _Y), _X = g(_A), _Y = g(_B), _A = _B  ==>
        dif(X, 1), X = 1.0  ==>  X = 1.0
        dif(_X, f(_X))  ==>  true
        keep(equal(a), [X, Y], L)  ==>  X = a, Y = a, L = [a, a] | ? X = a, L = [a] | ? Y = a, L = [a] | ? L = []";
    expect(TEXTBOOK, table);
}

#[test]
fn dif_follows_long_lists_that_grow_by_steps() {
    let table = r"
        numlist(1, 30000, _L), dif(_L, _M), append(_L, [], _M)  ==>
        numlist(1, 30000, _L), same_length(_L, _M), dif(_L, _M), maplist(=, _L, _M)  ==>
        numlist(1, 30000, _L), when(ground(_M), R = done), append(_L, [], _M)  ==>  R = done";
    expect("", table);
}

#[test]
fn frozen_goals_run_once_and_in_order() {
    let table = r"
        freeze(X, Y is X + 1), X = 1  ==>  X = 1, Y = 2
        freeze(X, member(Y, [a, b])), X = 1  ==>  X = 1, Y = a | X = 1, Y = b
        freeze(X, X > 1), member(X, [1, 2])  ==>  X = 2
        freeze(_X, L = [first|_T]), freeze(_X, ( nonvar(L), _T = [] )), _X = _Y, _Y = go  ==>  L = [first]
        freeze(_X, !), member(Y, [1, 2]), _X = Y  ==>  Y = 1 | Y = 2
        freeze(X, a), freeze(X, b(Y)), frozen(X, G)  ==>  ? G = (freeze(X, a), freeze(X, b(Y)))
        frozen(_, G)  ==>  G = true
        counting(3, _L), _L = [_, _, X|_]  ==>  ? X = 5
        ascending(L), permutation([3, 1, 2], L)  ==>  L = [1, 2, 3]";
    expect(TEXTBOOK, table);
}

#[test]
fn when_waits_for_its_condition() {
    let table = r"
        when(ground(_A + _B), C is _A + _B), _B = 2, _A = _D * 2, _D = 3  ==>  C = 8
        when(( nonvar(_A), nonvar(_B) ), R = ran), _A = 1  ==>  ? true
        when(( nonvar(_A) ; nonvar(_B) ), member(R, [1, 2])), _A-_B = x-y  ==>  R = 1 | R = 2
        when((( nonvar(_A) ; nonvar(_B) ), ground(_C)), R = ran), _B = 1, _A = 1, _C = 1  ==>  R = ran
        when(?=(_A, _B), R = ran), _A = _B  ==>  R = ran
        when(?=(f(_A, _B), f(1, 2)), R = ran), _B = 3  ==>  R = ran
        when(?=(f(_A, _B), f(1, 2)), R = ran), _B = 2  ==>  ? true
        catch(when(_, true), error(E, _), true)  ==>  E = instantiation_error
        catch(when(atom(a), true), error(E, _), true)  ==>  E = domain_error(when_condition, atom(a))";
    expect("", table);
}

#[test]
fn an_answer_shows_each_delay_once() {
    let table = r"
        dif(X, a), dif(X, b)  ==>  dif(X, a) & dif(X, b)
        dif(f(X, Y), f(1, 2)), X = 1  ==>  dif(Y, 2)
        dif(f(X, Y), f(1, 2)), X = 3  ==>
        dif(f(X, Y), f(1, 2)), Y = 3  ==>
        freeze(X, write(X))  ==>  freeze(X, write(X))
        when(?=(X, Y), true)  ==>  when(?=(X, Y), true)
        when(( nonvar(X) ; nonvar(Y) ), true)  ==>  when((nonvar(X) ; nonvar(Y)), true)
        when(( nonvar(X) ; nonvar(Y) ), true), Y = 1  ==>
        when(( nonvar(X), nonvar(Y) ), true), X = 1  ==>  when(nonvar(Y), true)";
    expect_pending("", table);
}

#[test]
fn delays_see_what_streams_will_hold() {
    let table = r"
        from(0, _S), freeze(_S, _S = [X|_])  ==>  ? X = 0
        from(0, _S), from(1, _T), \+ \+ dif(_S, _T)  ==>  ? true
        from(0, _S), take(2, _S, _L), dif(_L, [0, 1])  ==>
        map(succ, [1, 2], _L), \+ ( dif([_A|_L], [1, 2, 3]), _A = 1 )  ==>  true
        dif(_S, [0, 1, 5|_]), from(0, _S), take(3, _S, L)  ==>  ? L = [0, 1, 2]
        dif(X, 1), from(0, _S), take(3, _S, _L), member(X, _L)  ==>  ? X = 0 | ? X = 2";
    expect(FROM, table);
}

#[test]
fn dif_compares_cyclic_terms() {
    let table = r"
        dif(_X, _Y), _X = [a|_X], _Y = [a, a|_Y]  ==>
        dif(X, f(X)), X = f(X)  ==>
        dif(X, Y), X = [a|X], Y = [a, b|Y]  ==>  X = [a|X], Y = [a, b|Y]
        L = [x, _B|L], apart(L), member(_B, [x, y])  ==>  L = [x, y|L]";
    expect_with(TEXTBOOK, table, &rational());
}

fn term(rng: &mut Rng, depth: u32) -> String {
    match rng.u8(..if depth == 0 { 5 } else { 9 }) {
        leaf @ 0..5 => ["_A", "_B", "_C", "_D", "a"][usize::from(leaf)].to_string(),
        5 => format!("g({})", term(rng, depth - 1)),
        _ => format!("f({}, {})", term(rng, depth - 1), term(rng, depth - 1)),
    }
}

/// Whatever is unified afterwards, a delay must agree with the same test made at the end.
#[test]
fn delays_agree_with_tests_made_last() {
    let (session, mut identical) = (session(TEXTBOOK), 0);
    for mut rng in (0..200).map(Rng::with_seed) {
        let options = if rng.bool() { rational() } else { corecur::Options::default() };
        let (x, y) = (term(&mut rng, 2), term(&mut rng, 2));
        let mut steps: Vec<String> =
            (0..3).map(|_| format!("{} = {}", term(&mut rng, 0), term(&mut rng, 1))).collect();
        steps.extend(rng.bool().then(|| format!("{x} = {y}")));
        let holds = |goal: String| !results_with(&session, &goal, 1, &options).is_empty();
        let mut done = String::from("true");
        for step in steps {
            if holds(format!("{done}, {step}")) {
                done = format!("{done}, {step}");
            }
        }
        let are_identical = holds(format!("{done}, {x} == {y}"));
        identical += usize::from(are_identical);
        assert_eq!(holds(format!("dif({x}, {y}), {done}")), !are_identical, "dif({x}, {y}), {done}");
        for condition in
            [format!("?=({x}, {y})"), format!("ground({x})"), format!("(nonvar(_A) ; ground({y}))")]
        {
            let has_run = holds(format!("when({condition}, _Ran = yes), {done}, _Ran == yes"));
            assert_eq!(has_run, holds(format!("{done}, {condition}")), "when({condition}, _), {done}");
        }
    }
    assert!((20..180).contains(&identical), "{identical} end up identical");
}
