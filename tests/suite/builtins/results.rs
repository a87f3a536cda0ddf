//! Results and their order. They are those of SWI-Prolog 9.0.4, but for the division of huge integers.

use crate::support::{FROM, expect};

#[test]
fn arithmetic() {
    expect(
        "",
        r"
        X is 10**308 / 10**309, Y is (10**400 + 1) / 10**400, Z is -1 / 10**310  ==>  X = 0.1, Y = 1.0, Z = -1.0e-310
        X is max(1, 1.0), Y is min(0, -0.0), Z is max(nan, 2)  ==>  X = 1.0, Y = -0.0, Z = 2
        X is -inf, Y is min(3, inf), Z is floor(inf)  ==>  X = -1.0Inf, Y = 3, Z = 1.0Inf
        X is 2.5 ** 0, Y is copysign(7, -1), Z is float_integer_part(3)  ==>  X = 1, Y = -7, Z = 3
        X is [a], Y is asinh(1.0e308), Z is sign(-0.0)  ==>  X = 97, Y = 709.889355822726, Z = 0.0
        msort([1, 1.5NaN, -1.0Inf, 0, 0.0, -0.0], L)  ==>  L = [1.5NaN, -1.0Inf, -0.0, 0.0, 0, 1]
        succ(X, 4), plus(1, Y, 3), \+ succ(_, 0)  ==>  X = 3, Y = 2
        ",
    );
}

#[test]
fn solutions() {
    expect(
        "row(_, 2, x). row(_, 1, y). row(_, 2, z).\nundecided(maybe, _, _).",
        r"
        bagof(_V, row(_A, K, _V), L)  ==>  K = 1, L = [y] | K = 2, L = [x, z]
        bagof(_K, m:(_A^_V^row(_A, _K, _V)), L)  ==>  L = [2, 1, 2]
        aggregate_all(r(count, max(_K)), row(_, _K, _), R)  ==>  R = r(3, 2)
        predsort(undecided, [b, a], _)  ==>
        sort([1, 1], >, [f(g(1)), f(g(2))], L)  ==>  L = [f(g(2)), f(g(1))]
        selectchk(_, [a, b], [a|_])  ==>
        length(L, L)  ==>
        f(_) =@= f('$variant'(0))  ==>
        f(_X, _Y) =@= f(_Y, _X), f(_X, _X) \=@= f(_X, _Y)  ==>  true
        call([]>>true), call([_A]>>plus(_A), 1, 2, S)  ==>  S = 3
        _G = (true -> X = 1), call((_G ; X = 2))  ==>  X = 1
        _G = (true -> X = 1), ( _G ; X = 2 )  ==>  X = 1 | X = 2
        _G = !, findall(_X, (member(_X, [a, b]), _G), L)  ==>  L = [a]
        _G = !, catch((member(X, [a, b]), _G), _, true)  ==>  X = a
        _G = (true -> fail), \+ once((_G ; true)), forall((_G ; true), fail)  ==>  true
        ",
    );
}

#[test]
fn text() {
    expect(
        "",
        r#"
        atom_codes(ab, "ab"), atom_string(ab, ab), string_length([a, b], N)  ==>  N = 2
        name(X, " 1"), number_codes(Y, " 1"), \+ atom_number(' 1', _)  ==>  X = ' 1', Y = 1
        upcase_atom(straße, U), term_to_atom(T, '')  ==>  U = 'STRAßE', T = end_of_file
        split_string("a, ,b", ", ", " ", L)  ==>  L = ["a", "", "", "b"]
        sub_atom(aéaé, B, _, A, é)  ==>  B = 1, A = 2 | B = 3, A = 0
        char_type('1', alpha)  ==>
        char_type(X, alpha)  ==>  X = 'A' | X = 'B' ...
        char_type(a, to_lower(X)), char_type(Y, to_lower('A'))  ==>  X = 'A', Y = a
        char_type('A', to_upper(X)), char_type(Y, to_upper(a))  ==>  X = a, Y = 'A'
        code_type(X, upper(a)), char_type(Y, xdigit(11)), char_type('(', paren(Z))  ==>  X = 65, Y = b, Z = ')'
        findall(_T, char_type(' ', _T), L)  ==>  L = [ascii, white, print, space, to_lower(' '), to_upper(' ')]
        code_type(X, end_of_line)  ==>  X = 10 | X = 11 | X = 12 | X = 13
        code_type(X, upper), X > 900, !  ==>  X = 902
        "#,
    );
}

#[test]
fn the_checks_take_no_more_of_a_stream_than_is_needed() {
    expect(
        &format!(
            "{FROM}:- coinductive upto/3.\nupto(N, N, []).\nupto(N, L, [N|T]) :- N < L, M is N + 1, upto(M, L, T)."
        ),
        r"
        from(0, _S), nth0(3, _S, X), nth1(2, _S, Y, _), memberchk(5, _S)  ==>  ? X = 3, Y = 1
        from(0, _S), nth1(I, _S, 4), !  ==>  ? I = 5
        from(0, _S), length(_S, 3)  ==>
        from(97, _S), atom_codes(abc, _S)  ==>
        upto(97, 100, _S), atom_codes(A, _S)  ==>  A = abc
        upto(1, 4, _S), length(_S, 3), sum_list(_S, N)  ==>  N = 6
        upto(1, 4, _S), atomic_list_concat(_S, -, A)  ==>  A = '1-2-3'
        upto(1, 4, _S), reverse(_S, R)  ==>  R = [3, 2, 1]
        ",
    );
}
