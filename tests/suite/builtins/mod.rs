//! The language: syntax, control, built-ins and the library. The expected results are SWI-Prolog's.

mod errors;
mod output;
mod results;

use crate::support::{expect, session};

#[test]
fn syntax() {
    expect(
        ":- op(700, xfx, ===>), op(200, xf, !), op(200, fy, #).\n größe(Ü, Ü).\n spaced (a, f (b)).",
        r#"
        X = (a ===> # b), X =.. L  ==>  X = (a ===> #b), L = [===>, a, #b]
        X = 3 !, X =.. L  ==>  X = 3!, L = [!, 3]
        X = [0'a, 0''', 0'\n, 0x1F, 0o17, 0b11, 36'z, 1_000]  ==>  X = [97, 39, 10, 31, 15, 3, 35, 1000]
        X = [1.5e3, 1e-7, -2.0, 1.0e22]  ==>  X = [1500.0, 1.0e-7, -2.0, 1.0e+22]
        X = [- 1, -(1), -(-(1)), - a, 1 - -1, -(a+b), - (- a)]  ==>  X = [-(1), -(1), - -(1), -a, 1- -1, -(a+b), - -a]
        X = f(-, (a, b), [-], - = +, (:-))  ==>  X = f(-, (a, b), [-], (-) = (+), :-)
        X = 'a\x41\\u00e9\tb''c', atom_length(X, N)  ==>  X = 'aAé\tb\'c', N = 7
        X = {a, b}, X = {Y}  ==>  X = {a, b}, Y = (a, b)
        X = "text", string(X), Y = `ab`  ==>  X = "text", Y = [97, 98]
        größe(x, Größe)  ==>  Größe = x
        spaced(A, B)  ==>  A = a, B = f(b)
        X = table-wood, X = A-B  ==>  X = (table)-wood, A = (table), B = wood
        X = '\e[2J'  ==>  X = '\x1B\[2J'
        "#,
    );
    expect(":- set_prolog_flag(double_quotes, chars).\nword(\"ab\").", "word(W)  ==>  W = [a, b]");
}

#[test]
fn control() {
    expect(
        "p(1). p(2). p(3).
         first(X) :- p(X), !.
         local(X) :- ( p(X), ! -> true ; X = none ).
         local(again).
         through(X) :- ( p(X), X > 1, ! ; X = none ).
         through(never).
         opaque(X) :- call((p(X), !)).
         opaque(again).
         soft(X) :- ( p(X) *-> true ; X = none ).
         joined(Y) :- ( X = 1 ; X = 2 ), Y is X * 10.
         inner(B) :- catch(catch(throw(one), two, B = inner), one, B = outer).
         exited(X) :- catch(p(X), _, X = caught), X > 1, throw(late).
         again(X) :- catch(( p(X), ( X > 1 -> throw(big) ; true ) ), big, X = caught).
         count(N) :- N >= 1100000, !, throw(done).
         count(N) :- M is N + 1, count(M).",
        r"
        first(X)  ==>  X = 1
        local(X)  ==>  X = 1 | X = again
        through(X)  ==>  X = 2
        opaque(X)  ==>  X = 1 | X = again
        soft(X)  ==>  X = 1 | X = 2 | X = 3
        joined(Y)  ==>  Y = 10 | Y = 20
        inner(B)  ==>  B = outer
        exited(X)  ==>  ! unhandled exception: late
        again(X)  ==>  X = 1 | X = caught
        catch(count(0), done, true)  ==>  true
        p(X), X > 1, !, true  ==>  X = 2
        \+ p(4), forall(p(_X), _X < 4), once(p(Y)), ignore(p(5))  ==>  Y = 1
        _G = p, call(_G, X), X > 2  ==>  X = 3
        findall(_X-_Y, (p(_X), p(_Y), _X < _Y), L)  ==>  L = [1-2, 1-3, 2-3]
        bagof(_X, member(_X-K, [1-b, 2-a, 3-b]), L)  ==>  K = a, L = [2] | K = b, L = [1, 3]
        setof(_K, _X^member(_X-_K, [1-b, 2-a, 3-b]), L)  ==>  L = [a, b]
        between(1, 3, X)  ==>  X = 1 | X = 2 | X = 3
        between(5, inf, X), X mod 7 =:= 0, !  ==>  X = 7
        catch(_ is 1 / 0, error(E, _), true)  ==>  E = evaluation_error(zero_divisor)
        catch(nothing, error(E, _), true)  ==>  E = existence_error(procedure, nothing/0)
        call(1)  ==>  ! expected callable
        X = Y  ==>  X = Y
        X = f(X)  ==>
        ",
    );
}

#[test]
fn arithmetic() {
    expect(
        "big(X, Y, Z) :- X is 2 ** 64 - 1, Y is X + X, Z is X * 3.",
        r"
        X is 7 / 2, Y is 6 / 2, Z is -7 // 2, W is -7 div 2  ==>  X = 3.5, Y = 3, Z = -3, W = -4
        X is -7 mod 2, Y is 7 mod -2, Z is -7 rem 2  ==>  X = 1, Y = -1, Z = -1
        X is 576460752303423487 + 1, Y is X - 1, Y == 576460752303423487  ==>  X = 576460752303423488, Y = 576460752303423487
        X = 576460752303423487, Y is X + 1, Z is Y - 1, Z == X  ==>  X = 576460752303423487, Y = 576460752303423488, Z = 576460752303423487
        big(X, Y, Z)  ==>  X = 18446744073709551615, Y = 36893488147419103230, Z = 55340232221128654845
        X is -(2 ** 70) mod 1000, Y is -(2 ** 70) >> 68, Z is gcd(2 ** 70, 12)  ==>  X = 576, Y = -4, Z = 4
        X is 2 ** -1, Y is 2.0 ** 3, Z is (-1) ** -3  ==>  X = 0.5, Y = 8.0, Z = -1
        X is round(2.5), Y is floor(-2.5), Z is truncate(1.0e20)  ==>  X = 3, Y = -3, Z = 100000000000000000000
        X is sqrt(16), Y is max(1, 2.0), Z is abs(-3), W is sign(-2.5)  ==>  X = 4.0, Y = 2.0, Z = 3, W = -1.0
        X is 5 /\ 3 \/ 8 xor 1, Y is \ 5, Z is msb(1000)  ==>  X = 9, Y = -6, Z = 9
        1 =:= 1.0, 1 \== 1.0, 2 ** 70 > 1.0e20  ==>  true
        X is foo + 1  ==>  ! is/2: type error: foo/0 is not an arithmetic function
        X is sqrt(-1)  ==>  ! undefined
        X is 1.5 mod 2  ==>  ! expected integer
        X is 1.0e308 * 10  ==>  ! float overflow
        1 < _  ==>  ! </2: arguments are not sufficiently instantiated
        ",
    );
}

#[test]
fn terms_and_text() {
    expect(
        "",
        r#"
        functor(f(a, b), N, A), functor(T, g, 2)  ==>  N = f, A = 2, T = g(_A, _B)
        arg(N, f(a, b), X)  ==>  N = 1, X = a | N = 2, X = b
        T =.. [f, 1], [a] =.. L  ==>  T = f(1), L = ['[|]', a, []]
        copy_term(f(X, Y, X), C)  ==>  C = f(_A, _B, _A)
        msort([f(x), b, "s", 2, 1.0, 1, a, g(a, b), b], L)  ==>  L = [1.0, 1, 2, "s", a, b, b, f(x), g(a, b)]
        compare(O, f(a), f(b)), a @< b, f(_) =@= f(_)  ==>  O = (<)
        var(_), atom([]), atomic(1.5), callable(a), is_list([a]), ground(f(a)), \+ integer(1.0)  ==>  true
        atom_chars(abc, L), atom_codes(A, [0'x]), char_code(C, 0'y)  ==>  L = [a, b, c], A = x, C = y
        atom_number('0x10', N), number_codes(M, "12"), \+ atom_number(a, _)  ==>  N = 16, M = 12
        atom_concat(A, B, ab)  ==>  A = '', B = ab | A = a, B = b | A = ab, B = ''
        sub_atom(banana, B, _, 1, an)  ==>  B = 3
        atomic_list_concat([a, 1, "b"], -, A), atomic_list_concat(L, ',', 'x,y')  ==>  A = 'a-1-b', L = [x, y]
        split_string("/a//b/", "/", "", L), split_string("a  b", " ", " ", M)  ==>  L = ["", "a", "", "b", ""], M = ["a", "b"]
        upcase_atom(abc, U), term_to_atom(T, 'f(X, X)'), term_to_atom(E, '[]')  ==>  U = 'ABC', T = f(_A, _A), E = []
        atom_length(_, N)  ==>  ! atom_length/2: arguments are not
        atom_chars(_, _)  ==>  ! atom_chars/2: arguments are not
        format(atom(A), "~a~t~6|~2f ~q ~D~`.t~24|~s", [ab, 3.14159, 'X', 1234567, `c`])  ==>  A = 'ab    3.14 \'X\' 1,234,567c'
        format(atom(A), "~t~d~4+~8r ~e ~c~~", [42, 8, 1.5, 65])  ==>  A = '  4210 1.500000e+00 A~'
        format("~w ~w", [a])  ==>  ! not enough arguments
        "#,
    );
}

#[test]
fn library() {
    expect(
        "double(X, Y) :- Y is 2 * X.\n odd(X) :- X mod 2 =:= 1.\n by_size(O, A, B) :- compare(O, A, B).",
        r"
        append(X, Y, [1])  ==>  X = [], Y = [1] | X = [1], Y = []
        length(L, N), N > 1, !  ==>  L = [_A, _B], N = 2
        nth0(1, [a, b], X), nth1(I, [a, b], b), last([a, b], Z)  ==>  X = b, I = 2, Z = b
        nth1(I, L, x, [a])  ==>  I = 1, L = [x, a] | I = 2, L = [a, x]
        reverse(L, [1, 2])  ==>  L = [2, 1]
        select(b, [a, b], R), permutation([1, 2], P)  ==>  R = [a], P = [1, 2] | R = [a], P = [2, 1]
        sort([c, a, b, a], S), msort([c, a, b, a], M), sort(0, @>=, [1, 3, 1], D)  ==>  S = [a, b, c], M = [a, a, b, c], D = [3, 1, 1]
        keysort([b-1, a-2, b-0], K), predsort(by_size, [3, 1, 3, 2], P)  ==>  K = [a-2, b-1, b-0], P = [1, 2, 3]
        numlist(1, 4, _L), sum_list(_L, S), max_list(_L, M), min_member(N, _L)  ==>  S = 10, M = 4, N = 1
        maplist(double, [1, 2], L), include(odd, [1, 2, 3], O), foldl(plus, L, 0, S)  ==>  L = [2, 4], O = [1, 3], S = 6
        maplist([_X, _Y]>>(_Y is _X + 1), [1, 2], L)  ==>  L = [2, 3]
        flatten([a, [b, [c]], []], F), list_to_set([b, a, b], S), subtract([1, 2], [2], D)  ==>  F = [a, b, c], S = [b, a], D = [1]
        ord_subtract([1, 2, 4], [2, 3], D), ord_intersection([1, 2], [2, 3], I)  ==>  D = [1, 4], I = [2]
        aggregate_all(count, member(_, [a, b]), N), aggregate_all(max(_X * 2), member(_X, [1, 3]), M)  ==>  N = 2, M = 6
        take(2, [a, b, c], T), drop(2, [a, b, c], D)  ==>  T = [a, b], D = [c]
        length(_, -1)  ==>  ! length/2: domain error
        ",
    );
}

#[test]
fn grammar_rules() {
    expect(
        r#"digits([D|Ds]) --> digit(D), !, digits(Ds).
           digits([]) --> [].
           digit(D) --> [D], { code_type(D, digit) }.
           peek(X), [X] --> [X].
           word --> "ab", ( "c" | \+ "c" ), call(end).
           end([], [])."#,
        r"
        phrase(digits(_Ds), `12x`, R), atom_codes(A, _Ds)  ==>  R = [120], A = '12'
        phrase(peek(X), [a], R)  ==>  X = a, R = [a]
        phrase(word, `ab`), phrase(word, `abc`)  ==>  true
        phrase(([a], ([b] ; [c])), L)  ==>  L = [a, b] | L = [a, c]
        ",
    );
}

#[test]
fn a_program_may_replace_the_library_without_breaking_it() {
    let mut own = corecur::Session::new();
    assert!(own.consult_text("own.pl", "append(mine, _, _).\nmember(x, y).").unwrap().is_empty());
    let warnings =
        own.consult_text("core.pl", "atom_length(_, 0).\n(a, b) :- true.").map_err(|error| error.to_string());
    assert!(warnings.unwrap_err().contains("a comma cannot join clauses"));
    assert!(
        own.consult_text("core.pl", "atom_length(_, 0).").unwrap()[0]
            .message()
            .contains("redefines the built-in atom_length/2")
    );
    expect(
        "append(mine, _, _).\nmember(x, y).",
        "append(X, _, _), memberchk(Y, [a]), union([1], [2], U)  ==>  X = mine, Y = a, U = [1, 2]",
    );
}

#[test]
fn output_is_kept_for_the_caller() {
    let mut query = session("").query("write('a b'), nl, print('a b'), tab(2), writeq([x-1|\"s\"])").unwrap();
    query.next().unwrap().unwrap();
    assert_eq!(query.take_output(), "a b\n'a b'  [x-1|\"s\"]");
}

#[test]
fn errors_name_the_built_in_the_clause_and_the_nearest_predicate() {
    expect(
        "range(_, _, _).\nhalf(1, 0).\nhalf(X, Y) :- Y is X / _.\nsize(X) :- length(X, a).",
        "
        half(2, _)  ==>  ! is/2: arguments are not sufficiently instantiated (in clause 2 of half/2, test.pl:3)
        size([])  ==>  ! length/2: type error: expected integer, found a (in clause 1 of size/1
        rnage(1, 2, 3)  ==>  ! did you mean range/3?
        range(1)  ==>  ! did you mean range/3?
        get_dict(a, _, _)  ==>  ! does not support dicts
        '$cut_to'(0)  ==>  ! unknown predicate
        ",
    );
}

#[test]
fn a_table_is_found_by_any_part_of_its_rows() {
    let table: String = (0..50).map(|n| format!("cell({}-{}, v{n}).\n", n / 10, n % 10)).collect();
    expect(
        &(table + "cell(_, any)."),
        "
        cell(3-4, V)  ==>  V = v34 | V = any
        cell(P, v7)  ==>  P = 0-7
        cell(R-9, V), R == 4  ==>  R = 4, V = v49
        cell(none, V)  ==>  V = any
        ",
    );
}
