//! Tabling.

mod fixed_points;
mod streams;

use corecur::Session;

use crate::support::{Folder, assert_mentions, expect, expect_with, rational};

const ALL: &str = "all(X, Goal, Sorted) :- findall(X, Goal, Found), msort(Found, Sorted).
    count(Goal, N) :- aggregate_all(count, Goal, N).\n";

fn with_all(program: &str) -> String {
    format!("{ALL}{program}")
}

#[test]
fn left_right_double_and_mutual_recursion_end() {
    expect(
        &with_all(
            ":- table left/2, right/2, double/2, even/1, odd/1, through/2, nothing/1, empty/1.
            e(a, b). e(b, c). e(c, a). e(c, d).
            left(X, Y) :- left(X, Z), e(Z, Y).
            left(X, Y) :- e(X, Y).
            right(X, Y) :- e(X, Y) ; e(X, Z), right(Z, Y).
            double(X, Y) :- double(X, Z), double(Z, Y).
            double(X, Y) :- e(X, Y).
            even(0).
            even(N) :- odd(M), M < 6, N is M + 1.
            odd(N) :- even(M), N is M + 1.
            through(X, Y) :- helper(X, Z), e(Z, Y).
            through(X, X) :- e(X, _).
            helper(X, Y) :- call(through, X, Y).
            nothing(X) :- nothing(X).",
        ),
        "all(_Y, left(a, _Y), L)  ==> L = [a, b, c, d]
        all(_X, right(_X, d), L)  ==> L = [a, b, c]
        count(double(_, _), N)  ==> N = 12
        all(_X, double(_X, _X), L)  ==> L = [a, b, c]
        all(_X, odd(_X), L)  ==> L = [1, 3, 5, 7]
        all(_Y, through(b, _Y), L)  ==> L = [a, b, c, d]
        left(a, d)  ==> true
        right(d, _)  ==>
        nothing(_)  ==>
        empty(_)  ==>",
    );
}

#[test]
fn grammar_rules_may_be_left_recursive() {
    // After each collection the tables look at the rest of the input again.
    let terms = if cfg!(feature = "gc-stress") { 200 } else { 20_000 };
    expect(
        ":- table sum//1, product//1, ambiguous//0.
        sum(A + B) --> sum(A), [+], product(B).
        sum(A) --> product(A).
        product(A * B) --> product(A), [*], factor(B).
        product(A) --> factor(A).
        factor(N) --> [N], { number(N) } | ['('], sum(N), [')'].
        ambiguous --> ambiguous, ambiguous | [a].
        ones(1, [1]).
        ones(N, [1, + | T]) :- N > 1, M is N - 1, ones(M, T).",
        &format!(
            "phrase(sum(T), [1, +, 2, *, '(', 3, +, 4, ')', +, 5])  ==> T = 1+2*(3+4)+5
        phrase(sum(_), [1, +])  ==>
        ones({terms}, _L), phrase(sum(_T), _L), N is _T  ==> N = {terms}
        length(_L, 40), maplist(=(a), _L), phrase(ambiguous, _L)  ==> true"
        ),
    );
}

#[test]
fn calls_and_answers_are_kept_up_to_variants() {
    expect(
        &with_all(
            ":- table fib/2, shape/1, same/2, doubled/2.
            fib(0, 0). fib(1, 1).
            fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y.
            shape(f(X, X)). shape(f(_, _)). shape(f(Y, Y)). shape(1). shape(1.0). shape(\"a\"). shape(a).
            shape(X) :- X is 2 ** 100 ; X is 2 ** 100 ; X is 1 / 2.0 * 2.
            same(X, X).
            doubled(0, _).
            doubled(N, T - T) :- N > 0, M is N - 1, doubled(M, T).",
        ),
        "fib(1000, _F), R is _F mod 1000000007  ==> R = 517691607
        count(shape(_), N)  ==> N = 7
        count(shape(f(_X, _X)), N)  ==> N = 1
        same(f(_A, _B, _A), _T), _T == f(_A, _B, _A)  ==> true
        length(_L, 20), same(_L, _M), _L == _M, sort(_M, _S), length(_S, N)  ==> N = 20
        doubled(60, _), same(-0.0, X), same(0.0, Y)  ==> X = -0.0, Y = 0.0
        _T = f(_X), member(_X, [1, 2]), same(_T, Y)  ==> Y = f(1) | Y = f(2)",
    );
}

#[test]
fn answer_modes_merge_values() {
    expect(
        &with_all(
            ":- table cost(_, _, min), route(_, lattice(shorter/3), _), span(index, min, max), total(+, sum).
            :- table earliest(_, first), latest(_, last), least(po('<'/2)), set(_, lattice(join(_, _, _))).
            road(a, b, 1). road(b, c, 2.5). road(c, a, 4). road(a, c, 7).
            cost(X, Y, C) :- road(X, Y, C).
            cost(X, Y, C) :- cost(X, Z, A), cost(Z, Y, B), C is A + B.
            route(X, [X, Y], Y) :- road(X, Y, _).
            route(X, [X | P], Y) :- road(X, Z, _), route(Z, P, Y).
            shorter(A, B, C) :- length(A, M), length(B, N), ( M =< N -> C = A ; C = B ).
            span(k, X, X) :- member(X, [b, 3, f(x), a]).
            total(a, N) :- member(N, [1, 1, 2]).
            total(b, 1).
            total(b, N) :- total(a, N) ; total(b, _), fail.
            earliest(k, X) :- member(X, [2, 1, 3]).
            latest(k, X) :- member(X, [2, 3, 1]).
            least(X) :- member(X, [2, 1, 3]).
            set(X, [Y]) :- road(X, Y, _).
            set(X, S) :- road(X, Y, _), set(Y, S).
            join(A, B, C) :- ord_union(A, B, C).",
        ),
        "all(_Y-_C, cost(a, _Y, _C), L)  ==> L = [a-7.5, b-1, c-3.5]
        cost(a, c, 7)  ==>
        route(a, P, a)  ==> P = [a, c, a]
        span(K, Low, High)  ==> K = k, Low = 3, High = f(x)
        total(b, N)  ==> N = 5
        earliest(k, A), latest(k, B), least(C)  ==> A = 2, B = 1, C = 1
        set(b, S)  ==> S = [a, b, c]",
    );
}

#[test]
fn declarations_take_every_spelling() {
    expect(
        ":- table [a/0, user:b/0], (c/0, d//0) as shared, e/0 as (variant, private), f.
        a :- a. b :- b. c :- c. d --> d. e :- e. f :- f.",
        "( a ; b ; c ; d([], _) ; e ; f )  ==>",
    );
    for (declaration, complaint) in [
        ("p(_, best)", "argument 2"),
        ("p(lattice(join/2))", "argument 1"),
        ("p/a", "name/arity"),
        ("p/1 as max_answers(3)", "max_answers"),
    ] {
        let error = Session::new().consult_text("t.pl", &format!(":- table {declaration}.")).err().unwrap();
        assert_mentions(&error.to_string(), &[complaint]);
    }
}

#[test]
fn negation_and_cuts_act_on_complete_tables_only() {
    expect(
        &with_all(
            ":- table win/1, liar/0, barber/0, other/0, size/1, some/1, reach/2, by_cut/0, echo/0.
            move(a, b). move(b, c). move(x, y). move(y, x). move(y, a).
            win(X) :- move(X, Y), tnot(win(Y)).
            liar :- \\+ liar.
            barber :- ( other -> fail ; true ).
            other :- barber.
            size(N) :- findall(M, size(M), L), length(L, N).
            some(0).
            some(N) :- some(M), !, N is M + 1.
            reach(X, Y) :- move(X, Z), reach(Z, Y), !.
            reach(X, Y) :- move(X, Y).
            by_cut :- echo, !, fail.
            by_cut.
            echo :- by_cut.",
        ),
        "win(b), \\+ win(a)  ==> true
        win(x)  ==> ! well-founded negation is not supported
        liar  ==> ! liar/0: this call is in a negation
        barber  ==> ! other/0: this call is in a negation, a condition or findall/3 of barber/0
        size(_)  ==> ! findall/3
        some(_)  ==> ! the tabled some/1 cuts a call
        by_cut  ==> ! the tabled by_cut/0 cuts a call
        reach(x, c), reach(y, x), \\+ reach(x, z)  ==> true",
    );
}

#[test]
fn an_exception_leaves_no_table_half_done() {
    expect(
        &with_all(
            ":- table n/1, outer/1, careful/1, risky/1, fickle/1.
            :- dynamic armed/0, token/0.
            n(0).
            n(N) :- n(M), M < 4, N is M + 1, ( N =:= 3, retract(armed) -> throw(bang) ; true ).
            outer(X) :- catch(n(X), bang, X = caught) ; n(X).
            careful(X) :- catch(risky(X), bang, fail) ; X = 1.
            risky(X) :- careful(X) ; throw(bang).
            fickle(X) :- retract(token), fickle(X) ; X = 1.",
        ),
        "assertz(armed), catch(n(_), E, true), all(_X, n(_X), L)  ==> E = bang, L = [0, 1, 2, 3, 4]
        assertz(armed), all(_X, outer(_X), L)  ==> L = [0, 1, 2, 3, 4, caught]
        careful(_)  ==> ! careful/1 recovers from an exception
        assertz(token), fickle(_)  ==> ! must not depend on side effects",
    );
}

#[test]
fn tables_last_until_they_are_abolished() {
    expect(
        &with_all(
            ":- table seen/1, wipes/0.
            :- dynamic fact/1.
            seen(X) :- fact(X).
            fact(1). fact(2).
            wipes :- abolish_all_tables.",
        ),
        "seen(X), abolish_all_tables, seen(2)  ==> X = 1 | X = 2
        count(seen(_), A), assertz(fact(3)), count(seen(_), B), abolish_all_tables, count(seen(_), C)  ==> A = 2, B = 2, C = 3
        assertz(fact(4)), count(seen(_), N)  ==> N = 4
        wipes  ==> ! the table of wipes/0 is still being computed",
    );
    expect(
        ":- table same/2.\nsame(X, X).",
        "numlist(1, 9, _L), same(_L, _), member(_N, [1, 2]), _T = f(_N), same(_T, Y), abolish_all_tables, same(_T, _)  ==> Y = f(1) | Y = f(2)",
    );
    expect("", "abolish_all_tables  ==> true");
}

#[test]
fn delays_wait_outside_a_table() {
    expect(
        ":- table n/1, held/1.
        n(1). n(2).
        held(X) :- put_attr(X, mine, 1).
        attr_unify_hook(Not, Value) :- Value \\== Not.",
        "put_attr(X, mine, 1), n(X)  ==> X = 2
        held(_)  ==> ! an answer of the tabled held/1 has a variable with delayed goals",
    );
}

#[test]
fn a_term_that_is_changed_in_place_is_another_call() {
    expect(
        ":- table same/2.\nsame(X, X).",
        "_T = f(1), same(_T, A), setarg(1, _T, 2), same(_T, B)  ==> A = f(1), B = f(2)",
    );
}

#[test]
fn equal_rational_trees_are_one_call_and_one_answer() {
    expect_with(
        &with_all(
            ":- table in/2, suffix/2, ones/1.
            in(X, [X | _]).
            in(X, [_ | T]) :- in(X, T).
            suffix(L, L).
            suffix([_ | T], S) :- suffix(T, S).
            ones(L) :- L = [1 | L] ; L = [1, 1 | L] ; L = [1 | T], T = [1, 1, 1 | T].",
        ),
        "_L = [1, 2.5, \"s\", 1 | _L], all(_X, in(_X, _L), All)  ==> All = [1, 2.5, \"s\"]
        _L = [1, 2 | _L], in(3, _L)  ==>
        _L = [a, b, a, b | _L], count(suffix([c | _L], _), N)  ==> N = 3
        _L = [_A, _B, _A, _B | _L], count(suffix(_L, _), N)  ==> N = 2
        ones(L)  ==> L = [1|L]",
        &rational(),
    );
}

#[test]
fn a_table_without_end_meets_the_memory_limit() {
    let folder = Folder::with(&[("t.pl", ":- table nat/1.\nnat(0).\nnat(s(N)) :- nat(N).\n")]);
    let run = folder.run(&["run", "t.pl", "-q", "nat(X)", "--memory-limit", "16"]);
    assert_eq!(run.status, 3);
    assert_mentions(&run.err, &["memory", "nat/1"]);
}

#[test]
fn users_see_their_own_names_and_clauses() {
    let program = ":- table p/1.\np(0).\np(N) :- p(M), M < 1, N is M + 1.\np(N) :- N is foo + 1.\n";
    let folder = Folder::with(&[("t.pl", program)]);
    let run = folder.run(&["run", "t.pl", "-q", "p(X)", "--trace"]);
    assert_mentions(&run.err, &["foo", "t.pl:4", "p/1"]);
    let prompt = folder.feed(&["t.pl"], ":list p/1\n:check p/1\n");
    assert_mentions(&prompt.out, &["p(N) :- p(M), M < 1"]);
    for text in [run.out, run.err, prompt.out, prompt.err] {
        assert!(!text.contains('$') && !text.contains("coinductive"), "{text}");
    }
}
