//! What the built-ins write. The texts are those of SWI-Prolog 9.0.4.

use crate::support::session;

/// Checks lines of the form `goal  ==>  text`, where `⏎` ends a line of the text.
fn expect_output(table: &str) {
    let session = session("");
    for (goal, text) in table.lines().filter_map(|line| line.split_once("  ==>  ")) {
        let mut query = session.query(goal).unwrap();
        assert!(matches!(query.next(), Some(Ok(_))), "{goal}");
        assert_eq!(query.take_output().replace('\n', "⏎"), text, "{goal}");
    }
}

#[test]
fn terms() {
    expect_output(
        r#"
        writeq([-(1), -(a+b), \+ (a, b), -(2)^2, +(1), -({a})])  ==>  [- 1,- (a+b),\+ (a,b),(- 2)^2,+1,- {a}]
        writeq([f(x) mod (y+z), a mod (y+z), 1 - -1])  ==>  [f(x)mod(y+z),a mod (y+z),1- -1]
        write([1.0Inf, 1.5NaN, 1.0e15, 1286742750677284.5])  ==>  [1.0Inf,1.5NaN,1.0e+15,1286742750677284.5]
        writeq('\f\v')  ==>  '\f\v'
        print('$VAR'('Name'))  ==>  Name
        write_canonical(f(X, _, X, 'A' + 1))  ==>  f(A,_,A,+('A',1))
        write_term([a = b, (c :- d)], [spacing(next_argument)])  ==>  [a=b, (c:-d)]
        write_term('A', [quoted])  ==>  'A'
        write_term(a + b, [priority(100)])  ==>  (a+b)
        write_term(+, [fullstop(true), nl(true)])  ==>  + .⏎
        write_term(f(X), [variable_names(['Name' = X])])  ==>  f(Name)
        write_term([1, 2, 3, 4, 5], [max_depth(3)])  ==>  [1,2|...]
        write_term([[1, 2, 3], [4, 5, 6], [7]], [max_depth(4)])  ==>  [[1,2|...],[4|...],[...]]
        write_term(f(g(h(i)), b), [max_depth(2)])  ==>  f(g(...),b)
        write_term(1 + 2 + 3 + 4, [max_depth(3)])  ==>  ... + ... + 3+4
        "#,
    );
}

#[test]
fn clauses() {
    expect_output(
        r#"
        portray_clause(f(X, _, X, "s", [1, 2]))  ==>  f(A, _, A, "s", [1, 2]).⏎
        portray_clause((a :- true))  ==>  a.⏎
        portray_clause((a(X) :- b(X, Y), \+ c(Y), !))  ==>  a(A) :-⏎    b(A, B),⏎    \+ c(B),⏎    !.⏎
        portray_clause((a :- (b -> c, d ; e *-> f ; g)))  ==>  a :-⏎    (   b⏎    ->  c,⏎        d⏎    ;   e⏎    *-> f⏎    ;   g⏎    ).⏎
        portray_clause((a :- \+ (b, c)))  ==>  a :-⏎    \+ ( b,⏎         c⏎       ).⏎
        portray_clause((a :- findall(X, (b(X), c), _)))  ==>  a :-⏎    findall(A,⏎            ( b(A),⏎              c⏎            ),⏎            _).⏎
        portray_clause((a --> [b], {c, d}))  ==>  a -->⏎    [b],⏎    { c,⏎      d⏎    }.⏎
        portray_clause((:- a, b))  ==>  :- a,⏎   b.⏎
        portray_clause(+)  ==>  + .⏎
        "#,
    );
}

#[test]
fn directives() {
    expect_output(
        r#"
        format("~g ~g ~2g ~g", [0.125, 999999.5, 2.5, 1.0e-7])  ==>  0.125 1e+06 2.5 1e-07
        format("~e ~2e ~f", [10**400, 1236 * 10**27, nan])  ==>  1.000000e+400 1.24e+30 nan
        format("~I ~2D ~r ~:d", [1000000, -1234567, 65, 1000])  ==>  1_000_000 -12,345.67 101 1000
        format("~W", ['A', [quoted(true)]])  ==>  'A'
        format(codes(L, [0'b]), "a", []), write(L)  ==>  [97,98]
        "#,
    );
}
