//! Constraints on integers.

mod model;
mod random;

use crate::delays::expect_pending;
use crate::support::expect;

const CLPFD: &str = ":- use_module(library(clpfd)).\n";
const PUZZLES: &str = include_str!("constraints/puzzles.pl");

#[test]
fn comparisons_run_in_every_direction() {
    let table = r"
        X #= 2 + 3 * 4, 10 #= Y + 3, 3 * Z #= -12  ==>  X = 14, Y = 7, Z = -4
        2 * _X #= 3  ==>
        2 * _X + 4 * _Y #= 7  ==>
        X #= -7 // 2, Y #= -7 div 2, Z #= -7 rem 2, W #= -7 mod 2  ==>  X = -3, Y = -4, Z = -1, W = 1
        X #= 2 ^ 100 - 1, Y * Y #= X + 1, Y #> 0  ==>  X = 1267650600228229401496703205375, Y = 1125899906842624
        2 ^ X #= 1024, Y ^ 3 #= -27, Z #= (-1) ^ (-3)  ==>  X = 10, Y = -3, Z = -1
        X #= Y << 2 \/ 1, Y = 3  ==>  X = 13, Y = 3
        _ #= 1 // 0  ==>
        _ #= 2 ^ (-1)  ==>
        X + X #= 4  ==>  X = 2
        X + Y #= 4, X = Y  ==>  X = 2, Y = 2
        _X #< _Y, _X = _Y  ==>
        _X #\= _Y, _X = _Y  ==>
        X + Y #= 30, 2 * X + 4 * Y #= 74, [X, Y] ins 0..sup  ==>  X = 23, Y = 7";
    expect(CLPFD, table);
}

#[test]
fn propagation_narrows_domains() {
    let table = r"
        _X in 1..9, _X #\= 4, _X #> 1, fd_dom(_X, D), fd_size(_X, N)  ==>  ? D = 2..3\/5..9, N = 7
        _X #> 3, fd_inf(_X, L), fd_sup(_X, H), fd_size(_X, N)  ==>  ? L = 4, H = sup, N = sup
        _X #= _Y + 2, _Y in 1\/5\/9, fd_dom(_X, D)  ==>  ? D = 3\/7\/11
        _X * _X #= 144, fd_dom(_X, D)  ==>  ? D = -12\/12
        _X * _ #= 12, fd_dom(_X, D)  ==>  ? D = -12.. -1\/1..12
        _X // 2 #= 3, fd_dom(_X, D)  ==>  ? D = 6..7
        _X mod 3 #= 1, _X in 0..11, fd_dom(_X, D)  ==>  ? D = 1..10
        _X in 1..5, abs(_X - 3) #\= 1, fd_dom(_X, D)  ==>  ? D = 1\/3\/5
        _X #= 1 #\/ _X #= 3, fd_dom(_X, D)  ==>  ? D = 1\/3
        element(_I, [10, 20, 30], _X), _X #> 15, fd_dom(_I, D), fd_dom(_X, E)  ==>  ? D = 2..3, E = 20\/30
        tuples_in([[_X, Y]], [[1, 2], [2, 3], [4, 0]]), _X #> 2  ==>  Y = 0
        global_cardinality([X, Y, 1], [1-1, 3-N])  ==>  X = 3, Y = 3, N = 2
        [_X, _Y] ins 1..2, _Z in 1..3, all_different([_X, _Y, _Z]), fd_dom(_Z, D)  ==>  ? D = 1..3
        [_X, _Y] ins 1\/3, Z in 1..3, all_distinct([_X, _Y, Z])  ==>  ? Z = 2
        length(_L, 6), _L ins 1..5, all_distinct(_L)  ==>";
    expect(CLPFD, table);
}

#[test]
fn propagation_ends_on_unbounded_domains() {
    let table = r"
        _X #> _Y, _Y #> _X  ==>  ? true
        _X #> _Y, _Y #> _X, _X #> 0  ==>  ? true
        _X #> _Y, _Y #> _X, _X #> 0, _X #< 1000  ==>
        _X #= _Y * _Y, _Y #> _X, _Y #> 1  ==>  ? true
        _X #= 2 ^ _Y, _Y #> _X, _Y #> 1  ==>  ? true
        _X #> _Y, _Y #> _X, _X in 0..1000000000000  ==>  ? true";
    expect(CLPFD, table);
}

#[test]
fn constraints_can_be_reified() {
    let table = r"
        _X #> 3 #<==> B, _X in 5..9  ==>  ? B = 1
        X #= Y #<==> B, X = 2, B = 1  ==>  X = 2, Y = 2, B = 1
        X in 1..3, #\ X in 1..2  ==>  X = 3
        P #\ Q, P #==> Q, label([P, Q])  ==>  P = 0, Q = 1
        4 // Y #= 4 #<==> B, Y in 0..1, label([Y])  ==>  Y = 0, B = 0 | Y = 1, B = 1
        zcompare(O, _X, 0), _X #> 0  ==>  ? O = (>)
        zcompare(O, X, 5), O = (=)  ==>  O = (=), X = 5";
    expect(CLPFD, table);
}

#[test]
fn labeling_follows_its_options() {
    let program = format!(
        "{CLPFD}order(Options, All) :- findall(X-Y, ( X in 1..3, Y in 1..2, labeling(Options, [X, Y]) ), All)."
    );
    let table = r"
        order([], L)  ==>  L = [1-1, 1-2, 2-1, 2-2, 3-1, 3-2]
        order([ff], L)  ==>  L = [1-1, 2-1, 3-1, 1-2, 2-2, 3-2]
        order([down, enum], L)  ==>  L = [3-2, 3-1, 2-2, 2-1, 1-2, 1-1]
        order([min], L)  ==>  L = [1-1, 1-2, 2-1, 3-1, 2-2, 3-2]
        order([ff, bisect, down], L)  ==>  L = [3-2, 2-2, 1-2, 3-1, 2-1, 1-1]
        [X, Y] ins 1..2, labeling([max(X + Y), min(Y)], [X, Y])  ==>  X = 2, Y = 2 | X = 2, Y = 1 | X = 1, Y = 2 | X = 1, Y = 1
        X in 1..1000000000, labeling([max(X)], [X])  ==>  X = 1000000000 | X = 999999999 ...";
    expect(&program, table);
}

#[test]
fn wrong_arguments_give_the_standard_errors() {
    let program = format!("{CLPFD}raises(Goal, Error) :- catch(Goal, error(Error, _), true).");
    let table = r"
        raises(_ #= 1.5, E)  ==>  E = domain_error(clpfd_expression, 1.5)
        raises(_ #< 3 / 2, E)  ==>  E = domain_error(clpfd_expression, 3/2)
        raises(_ in 1..a, E)  ==>  E = domain_error(clpfd_domain, 1..a)
        raises(_ in 1.._, E)  ==>  E = instantiation_error
        raises(( _X in 1..3, _X = a ), E)  ==>  E = type_error(integer, a)
        raises(( _X #= _Y + 1, [_X, _Y] = [1, a] ), E)  ==>  E = type_error(integer, a)
        raises(( _X #> 0, label([_X]) ), E)  ==>  E = instantiation_error
        raises(labeling([fast], [1]), E)  ==>  E = domain_error(labeling_option, fast)
        raises(labeling([up, down], [1]), E)  ==>  E = domain_error(consistent_labeling_options, [up, down])
        raises(sum([1], =, 1), E)  ==>  E = domain_error(scalar_product_relation, =)
        raises(run #<==> _, E)  ==>  E = domain_error(clpfd_reifiable_expression, run)
        raises(all_different([a]), E)  ==>  E = type_error(integer, a)";
    expect(&program, table);
}

#[test]
fn an_answer_shows_each_constraint_once() {
    let table = r"
        X in 1..5, X #\= 3  ==>  X in 1..2\/4..5
        X #< Y  ==>  X#<Y
        X #= Y + Z, Z = 1  ==>  X#=Y+1
        X * Y #= Z  ==>  X*Y#=Z
        all_distinct([X, Y, Z])  ==>  all_distinct([X,Y,Z])
        X #= 3 #<==> B  ==>  B in 0..1 & X#=3#<==>B
        X in 1..2, Y in 3..4, X #< Y  ==>  X in 1..2 & Y in 3..4
        X #\= Y, X = 1, Y = 2  ==>";
    expect_pending(CLPFD, table);
}

#[test]
fn the_usual_puzzles_are_solved() {
    let table = r"
        money(L)  ==>  L = [9, 5, 6, 7, 1, 0, 8, 2]
        queens(6, _Q), findall(_Q, label(_Q), L)  ==>  ? L = [[2, 4, 6, 1, 3, 5], [3, 6, 2, 5, 1, 4], [4, 1, 5, 2, 6, 3], [5, 3, 1, 6, 4, 2]]
        hints(_Rows), sudoku(_Rows), _Rows = [First|_]  ==>  First = [9, 8, 7, 6, 5, 4, 3, 2, 1]
        factorial(N, 3628800)  ==>  N = 10
        factorial(_, 100)  ==>
        factorial(N, F)  ==>  N = 0, F = 1 | N = 1, F = 1 | N = 2, F = 2 | N = 3, F = 6 ...
        findall(_L, ( length(_L, 5), circuit(_L), label(_L) ), _All), length(_All, N)  ==>  N = 24
        transpose([[1, 2, 3], [4, 5, 6]], T)  ==>  T = [[1, 4], [2, 5], [3, 6]]";
    expect(PUZZLES, table);
}

#[test]
fn tasks_and_rectangles_do_not_overlap() {
    let table = r"
        [A, B] ins 0..2, serialized([A, B], [2, 1]), label([A, B])  ==>  A = 0, B = 2 | A = 1, B = 0 | A = 2, B = 0 | A = 2, B = 1
        [A, B] ins 0..2, cumulative([task(0, 2, _, 2, a), task(A, 2, _, 1, b), task(B, 3, _, 2, c)], [limit(3)]), label([A, B])  ==>  A = 0, B = 2 | A = 1, B = 2 | A = 2, B = 2
        [X, Y] ins 0..1, disjoint2([r(0, 2, 0, 1), r(X, 1, Y, 1)]), label([X, Y])  ==>  X = 0, Y = 1 | X = 1, Y = 1";
    expect(CLPFD, table);
}

#[test]
fn constraints_work_with_streams_and_delays() {
    let table = r"
        from(1, _S), doubled(_S, _T), take(3, _T, L)  ==>  ? L = [2, 4, 6]
        X + 1 #= Y, freeze(X, Z is Y * 2), Y = 5  ==>  X = 4, Y = 5, Z = 10
        X in 1..3, dif(X, 2), label([X])  ==>  X = 1 | X = 3
        X in 1..2, freeze(X, Y #= X * 10), X #> 1  ==>  X = 2, Y = 20";
    expect(PUZZLES, table);
}

/// A clause's own comparisons are compiled to arithmetic where their variables are known; a called goal is not.
#[test]
fn compiled_comparisons_agree_with_called_ones() {
    let sides = [
        "Y",
        "Y + Z",
        "Y * Z - 1",
        "abs(Y) - min(Y, Z)",
        "-Y // 2",
        "Y div -2",
        "Y mod -3",
        "Y rem 2",
        "Y // Z",
        "X + Y",
    ];
    for relation in ["#=", r"#\=", "#<", "#>", "#=<", "#>="] {
        let goals =
            sides.iter().flat_map(|side| [format!("X {relation} {side}"), format!("{side} {relation} X")]);
        let clause = |(number, goal)| {
            format!(
                "both({number}, X, Y, Z, Way) :- ( Way = compiled, {goal} ; Way = called, G = ({goal}), call(G) ).\n"
            )
        };
        let program = CLPFD.to_owned()
            + &goals.enumerate().map(clause).collect::<String>()
            + "outcome(N, Given, Way, All) :- Given = [X, Y, Z],
                   catch(findall(Given, ( both(N, X, Y, Z, Way), maplist(settled, Given) ), All), error(All, _), true).
               settled(V) :- ( var(V) -> V in -4..4, indomain(V) ; true ).
               given([X, Y, Z]) :- member(X, [_, 1, 1 + 1, a]), member(Y, [-3, 2, _, 9223372036854775807]), member(Z, [0, -2]).";
        let table = r"
            between(0, 19, N), given(G), outcome(N, G, compiled, A), outcome(N, G, called, B), A \== B  ==>
            outcome(0, [_, 2, 0], compiled, [_|_])  ==>  true";
        expect(&program, table);
    }
}
