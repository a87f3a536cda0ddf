//! Modules, conditional compilation, `=>` rules, expansions and the directives that a consult runs.

use corecur::{Holds, Observable, Session};

use crate::support::{FROM, Folder, assert_mentions, expect, results, session};

const SHAPES: &str = r#"
    :- module(shapes, [inside/1, twice/3, whose/2, proved/1, counting/2, op(700, xfx, of)]).
    :- use_module(library(lists)).
    :- set_prolog_flag(double_quotes, codes).
    :- op(200, xfy, ^^).
    :- meta_predicate twice(2, ?, ?), whose(:, -).
    :- dynamic seen/1.
    :- table best(_, lattice(larger/3)).
    helper(inner).
    helper(X, Y) :- Y is X + 1.
    item(1, a). item(2, b).
    word(X) --> [X].
    best(a, 1). best(a, 3). best(a, 2).
    larger(A, B, C) :- C is max(A, B).
    inside(direct(X)) :- helper(X).
    inside(closure(L)) :- maplist(helper, [1, 2], L).
    inside(lambda(L)) :- maplist([X, Y]>>helper(X, Y), [1, 2], L).
    inside(built(G)) :- G =.. [helper, _], call(G).
    inside(nested(L)) :- G = maplist(helper), maplist(G, [[1], [2]], L).
    inside(cut(X)) :- G = (item(X, _), !), G.
    inside(set(L, M)) :- setof(X, Y^item(X, Y), L), G = Y^item(X, Y), setof(X, G, M).
    inside(count(N)) :- aggregate_all(count, item(_, _), N).
    inside(grammar(X)) :- Body = (word(X), word(_)), phrase(Body, [p, q]).
    inside(facts(L)) :- assertz(seen(1)), maplist(assertz, [seen(2)]), findall(X, retract(seen(X)), L).
    inside(rule(X, B)) :- assertz((made(Y) :- helper(Y))), made(X), retract((made(z) :- B)), B = helper(_).
    inside(library(L)) :- append([1], [2], L).
    inside(text(T)) :- T = "a".
    inside(outside(X)) :- user:helper(X).
    inside(tabled(X)) :- best(a, X).
    twice(G, X, Z) :- step(G, X, Y), step(G, Y, Z).
    step(G, X, Y) :- call(G, X, Y).
    whose(M:_, M).
    proved(X) :- prove(step_free(X)).
    step_free(X) :- helper(X).
    prove(G) :- ( G == true -> true ; clause(G, Body), prove(Body) ).
    counting(N, S) :- up(N, T), map(helper, T, S).
    up(N, [N|T]) :- helper(N, M), up(M, T).
"#;

const USER: &str = "
    :- use_module(shapes).
    :- dynamic seen/1.
    :- table best/2.
    seen(mine).
    best(a, 0).
    helper(outer).
    helper(X, Y) :- Y is X * 10.
    append(_, _, mine).
";

/// A session with the first of `files` consulted, and the warnings of that.
fn consulted(files: &[(&str, &str)]) -> (Session, Vec<String>) {
    let (folder, mut session) = (Folder::with(files), Session::new());
    let warnings = session.consult(folder.path().join(files[0].0)).unwrap_or_else(|error| panic!("{error}"));
    (session, warnings.iter().map(|warning| warning.message().to_owned()).collect())
}

fn warnings(program: &str) -> Vec<String> {
    consulted(&[("test.pl", program)]).1
}

#[track_caller]
fn assert_answers(session: &Session, table: &[(&str, &str)]) {
    for (goal, expected) in table {
        let found = results(session, goal, 4).join(" | ");
        let agrees = expected.strip_prefix("! ").map_or(found == *expected, |part| found.contains(part));
        assert!(agrees, "{goal}\nexpected {expected}\n   found {found}");
    }
}

#[test]
fn goals_and_closures_mean_what_they_do_in_their_module() {
    let (session, warnings) = consulted(&[("user.pl", USER), ("shapes.pl", SHAPES)]);
    assert!(warnings.is_empty(), "{warnings:?}");
    assert_answers(
        &session,
        &[
            ("inside(direct(X)), helper(Y)", "X = inner, Y = outer"),
            ("inside(closure(L)), inside(lambda(L))", "L = [2, 3]"),
            ("inside(built(G)), G = helper(X)", "G = helper(inner), X = inner"),
            ("inside(nested(L))", "L = [[2], [3]]"),
            ("inside(cut(X))", "X = 1"),
            ("inside(set(L, L))", "L = [1, 2]"),
            ("inside(count(N))", "N = 2"),
            ("inside(grammar(X))", "X = p"),
            ("inside(facts(L)), seen(X)", "L = [1, 2], X = mine"),
            ("inside(rule(X, B))", "X = inner, B = helper(z)"),
            ("inside(library(L)), append(a, b, M)", "L = [1, 2], M = mine"),
            ("inside(outside(X))", "X = outer"),
            ("inside(tabled(X)), best(a, Y)", "X = 3, Y = 0"),
            ("twice(helper, 1, X), twice(shapes:helper, 1, Y)", "X = 100, Y = 3"),
            ("whose(x, M)", "M = user"),
            ("proved(X)", "X = inner"),
            ("counting(0, _S), take(3, _S, L)", "? L = [1, 2, 3]"),
        ],
    );
}

#[test]
fn what_is_private_is_reached_only_through_its_module() {
    let (session, _) = consulted(&[("user.pl", USER), ("shapes.pl", SHAPES)]);
    assert_answers(
        &session,
        &[
            ("item(1, X)", "! private to shapes"),
            ("shapes:item(1, X)", "X = a"),
            ("_M = shapes, _G = helper(X), call(_M:_G)", "X = inner"),
            ("maplist(shapes:helper, [1], L)", "L = [2]"),
            ("assertz(shapes:seen(new)), shapes:seen(X), seen(Y)", "X = new, Y = mine"),
            ("inside(text(T)), S = \"a\", _ = (a of b)", "T = [97], S = \"a\""),
        ],
    );
    assert!(session.query("X = a ^^ b").is_err());
}

#[test]
fn a_module_that_is_named_is_open_where_no_name_clashes() {
    let mut session =
        session(":- module(one, [p/1]). :- op(700, xfx, in_one). p(X) :- q(X). q(1). only_one(a in_one b).");
    assert_answers(&session, &[("q(X), only_one(_ in_one Y)", "X = 1, Y = b")]);
    session.consult_text("two.pl", ":- module(two, [r/1]). r(X) :- q(X). q(2).").unwrap();
    assert_answers(
        &session,
        &[("p(X), r(Y), only_one(_)", "X = 1, Y = 2"), ("q(X)", "! private to one and to two")],
    );
}

#[test]
fn import_lists_choose_and_rename() {
    let (session, warnings) = consulted(&[
        ("main.pl", ":- use_module(a, [p/1 as mine]). :- use_module(b, except([q/1])).\nx(1 ^^ 2)."),
        ("a.pl", ":- module(a, [p/1, q/1]). :- op(200, xfy, ^^). p(a). q(a)."),
        ("b.pl", ":- module(b, [p/1, q/1]). :- reexport(c). p(b). q(b)."),
        ("c.pl", ":- module(c, [r/1]). r(c). user:added(X) :- own(X). own(c)."),
    ]);
    assert_eq!(warnings, ["this needs an operator that its module does not export"]);
    assert_answers(
        &session,
        &[
            ("mine(A), p(B), r(C), added(C), x(_)", "A = a, B = b, C = c"),
            ("q(X)", "! private to a and to b"),
        ],
    );
}

#[test]
fn a_library_can_be_called_past_a_definition_of_the_same_name() {
    expect("member(X, L) :- lists:member(X, L), X > 1.", "member(X, [1, 2])  ==> X = 2");
}

#[test]
fn no_clause_goes_to_a_module_that_the_files_do_not_make() {
    let table = "
        _M = new, assertz(_M:k(1))  ==>  ! no file defines new
        assertz(new:k(1))  ==>  ! no file defines new
        assertz((new:k(1) :- true))  ==>  ! no file defines new
        new:assertz(k(1))  ==>  ! no file defines new
        _G = new:(true, assertz(k(1))), _G  ==>  ! no file defines new
        assertz(user:j(1)), j(X)  ==>  X = 1";
    expect("", table);
    let program = "fill :- assertz(one:k(1)), assertz(two:k(2)).";
    expect(program, table);
    expect(program, "fill, _M = one, assertz(_M:k(3)), findall(_X, _M:k(_X), L)  ==>  L = [1, 3]");
    expect(program, "fill, _M = one, _M:assertz(k(3)), findall(_X, one:k(_X), L)  ==>  L = [1, 3]");
}

#[test]
fn modules_with_nothing_to_hide_are_checked_through_their_closures() {
    let streams = ":- module(streams, [each/3]). each(G, [X|Xs], [Y|Ys]) :- call(G, X, Y), each(G, Xs, Ys).";
    let main = ":- use_module(streams). next(X, s(X)). nats([0|T]) :- each(next, [0|T], T).";
    let folder = Folder::with(&[("main.pl", main), ("streams.pl", streams)]);
    assert_eq!(folder.run(&["check", "main.pl", "-q", "nats(S)"]).status, 0);
}

#[test]
fn what_a_module_asserts_by_a_term_that_it_builds_is_its_own() {
    let store = |name: &str| {
        format!(
            ":- module({name}, [{name}/1, {name}_has/1, {name}_out/1]).
             {name}(Goal) :- call(Goal).
             {name}_has(X) :- fact(X)."
        )
    };
    let main = ":- use_module([a, b]). :- dynamic mine/1. mine(1).";
    let (session, _) = consulted(&[("main.pl", main), ("a.pl", &store("a")), ("b.pl", &store("b"))]);
    assert_answers(
        &session,
        &[
            ("a(assertz(fact(1))), b_has(X)", "! unknown predicate b:fact/1"),
            ("fact(X)", "! unknown predicate fact/1"),
            ("catch(b(fact(_)), error(E, _), true)", "E = existence_error(procedure, b:fact/1)"),
            ("assertz(fact(2)), a_has(X), b_has(Y), b(clause(fact(Z), true))", "X = 1, Y = 2, Z = 2"),
            ("b(retractall(fact(_))), \\+ b_has(_), findall(_X, fact(_X), L)", "L = [2]"),
            ("findall(_M, current_predicate(_M:fact/1), _L), msort(_L, L)", "L = [a, b, user]"),
            ("a((assertz((r(_X) :- q(_X))), assertz(q(3)), r(Y), clause(r(0), q(Z))))", "Y = 3, Z = 0"),
            ("a(assertz(k(1), _R)), clause(H, true, _R), a(instance(_R, I))", "H = a:k(1), I = k(1)"),
            ("a(current_predicate(k/N)), \\+ current_predicate(k/_)", "N = 1"),
            ("a(assertz(a_out(4))), a_out(X)", "X = 4"),
            ("a(retract(mine(_)))", "! module a changes mine/1, which is not its own"),
            ("a(user:retract(mine(X)))", "X = 1"),
        ],
    );
}

#[test]
fn each_module_has_its_own_attribute_hook() {
    let hook = |name: &str, test: &str| {
        format!(
            ":- module({name}, [{name}/1]). {name}(X) :- put_attr(X, {name}, on). attr_unify_hook(_, V) :- {test}."
        )
    };
    let (small, even) = (hook("small", "V < 5"), hook("even", "V mod 2 =:= 0"));
    let (session, _) =
        consulted(&[("main.pl", ":- use_module([small, even])."), ("small.pl", &small), ("even.pl", &even)]);
    assert_answers(&session, &[("small(X), even(X), member(X, [1, 2, 6])", "X = 2")]);
}

#[test]
fn a_missing_library_is_named_only_if_it_matters() {
    assert!(warnings(":- use_module(library(http/json)). p.").is_empty());
    assert_mentions(&warnings(":- use_module(library(clpr)). p(X) :- {X = 1}.")[0], &["library(clpr)"]);
    assert!(warnings("p :- assertz(made(1)), made(_).").is_empty());
}

#[test]
fn conditions_choose_what_is_read() {
    let program = "
        known.
        :- assertz(option(fast)).
        :- if(current_prolog_flag(bounded, false)). p(1). :- else. p(no). :- endif.
        :- if(exists_source(library(no_such))).
            not even Prolog. :- if(true). p(no). :- else. p(no). :- endif.
        :- elif(current_predicate(known/0)). p(2).
        :- elif(true). p(no).
        :- else. p(no).
        :- endif.
        :- if((\\+ catch(missing, _, fail), exists_source(library(lists)), option(fast))). p(3). :- endif.";
    expect(program, "findall(_X, p(_X), L)  ==> L = [1, 2, 3]\nfindall(_X, option(_X), L)  ==> L = [fast]");
    assert!(warnings(program).is_empty());
    assert_mentions(&warnings(":- if(missing). p. :- endif.")[0], &["taken to be false", "missing/0"]);
    assert_mentions(&warnings(":- endif. :- if(true).").join("\n"), &["has no `:- if`", "has no `:- endif`"]);
}

const MATCHING: &str = "
    sign(X, S), X < 0 => S = minus.
    sign(_, S) => S = plus.
    size([], N) => N = 0.
    size([_|T], N) => size(T, M), N is M + 1.
    same(X, X, R) => R = yes.
    same(_, _, R) => R = no.
    wrapped(X, R), X = f(_) => R = yes.
    wrapped(_, R) => R = no.
    ones(S) => S = [1|T], ones(T).
    doubled([X|Xs], R) => Y is 2 * X, R = [Y|Ys], doubled(Xs, Ys).
";

#[test]
fn matching_rules_bind_nothing_and_commit() {
    expect(
        &format!("{FROM}{MATCHING}"),
        "sign(-1, S)  ==> S = minus
         sign(-1, plus)  ==>
         size([a, b], N)  ==> N = 2
         size(_, N)  ==> ! no rule matches size(
         catch(size(a, 0), error(E, _), true)  ==> E = existence_error(matching_rule, size(a, 0))
         same(_, _, R), same(f(_X), f(_X), S)  ==> R = no, S = yes
         wrapped(_, R), wrapped(f(1), S)  ==> R = no, S = yes
         ones(S)  ==> ~ S = [1|_A] ...
         from(1, _S), doubled(_S, _T), take(3, _T, L)  ==> ? L = [2, 4, 6]",
    );
    assert!(Session::new().consult_text("mixed.pl", "p(1). p(2) => true.").is_err());
}

#[test]
fn the_checker_sees_matching_rules_as_they_run() {
    let session = session("size([], N) => N = 0.\nsize([_|T], N) => size(T, M), N is M + 1.");
    assert_eq!(session.check().observable, Observable::Yes);
    assert_eq!(session.check_mode("size(+, -)").unwrap().ends, Holds::Yes);
    // An unbound argument does not match the first rule, as it would the head of a clause.
    let looping = crate::support::session(":- inductive p/1.\np(a) => true.\np(X) => p(X).");
    assert_ne!(looping.check_mode("p(-)").unwrap().ends, Holds::Yes);
}

#[test]
fn hooks_expand_terms_and_goals() {
    let program = "
        :- op(1200, xfx, <-).
        term_expansion(upto(N), Facts) :- findall(digit(D), between(1, N, D), Facts).
        term_expansion((H <- B), (H :- B)).
        term_expansion(dropped, []).
        term_expansion(copies, Facts) :- findall(copy(D), digit(D), Facts).
        goal_expansion(double(X, Y), Y is 2 * X).
        upto(2). dropped. upto(1). copies.
        large(Y) <- digit(X), \\+ double(X, 2), double(X, Y).";
    expect(
        program,
        "findall(_D, copy(_D), L), large(Y)  ==> L = [1, 2, 1], Y = 4\ndropped  ==> ! unknown predicate",
    );
    assert!(warnings(program).is_empty());
}

#[test]
fn dynamic_takes_all_of_its_forms() {
    expect(
        ":- dynamic((a/1, b/2)), dynamic([c/1], [incremental(true)]). :- dynamic d/1 as incremental, user:e//0.
         :- thread_local (f)/1.",
        "( a(_) ; b(_, _) ; c(_) ; d(_) ; e(_, _) ; f(_) )  ==>",
    );
}

#[test]
fn database_directives_run_in_their_place_on_every_consult() {
    let program = "
        :- retractall(f(_)).
        f(1).
        :- assertz(f(2)).
        f(3).
        :- forall(between(1, 2, X), (Y is X * X, assertz(square(X, Y)))).
        start :- nb_setval(k, 5), flag(n, _, 7).
        :- start.
        :- assertz((ones([1|T]) :- ones(T))).";
    let mut session = session(program);
    session.consult_text("test.pl", program).unwrap();
    assert_answers(
        &session,
        &[
            ("findall(_X, f(_X), L)", "L = [1, 2, 3]"),
            ("findall(_Y, square(_, _Y), L)", "L = [1, 4]"),
            ("nb_getval(k, K), flag(n, N, N)", "K = 5, N = 7"),
            ("ones(_S), take(2, _S, L)", "? L = [1, 1]"),
        ],
    );
    assert!(session.consult_text("test.pl", ":- retractall(f(_)). broken(").is_err());
    assert_answers(&session, &[("f(2)", "true")]);
}

#[test]
fn other_directives_are_reported() {
    let found =
        warnings("fixed(1). :- retract(none(1)). :- assertz(fixed(2)). :- assertz(a), write(a).").join("\n");
    assert_mentions(&found, &["this directive failed", "no permission to", "it may call write/1"]);
}

#[test]
fn blocks_of_tests_can_be_run() {
    let folder = Folder::with(&[(
        "tested.pl",
        "d(1). d(2).
         :- begin_tests(digits).
         test(plain) :- d(1).
         test(value, X == 1) :- d(X).
         test(every, all(X == [1, 2])) :- d(X).
         test(none, [fail]) :- d(3).
         test(raises, error(type_error(_, _))) :- _ is a + 1.
         test(later, blocked(slow)) :- fail.
         test(wrong, true(X =:= 3)) :- d(X).
         :- end_tests(digits).",
    )]);
    let run = folder.run(&["run", "tested.pl", "-q", "run_tests"]);
    assert_mentions(&run.out, &["test wrong of digits", "5 passed, 1 failed, 1 skipped"]);
    assert_eq!(run.status, 1);
}

#[test]
fn directives_can_be_typed_as_queries() {
    let typed = "[more].\nuse_module(library(clpfd)).\nX #= 1 + 2.\nop(700, xfx, of).\np(X), Y = (a of X).\n\
        dynamic(q/1).\nq(_).\n[library(lists)].\n:- assertz(q(1)).\nq(X).\n";
    let run = Folder::with(&[("more.pl", "p(1 000).")]).feed(&[], typed);
    assert_mentions(&run.out, &["X = 3", "Y = (a of 1000)", "false.", "X = 1."]);
    assert!(!run.err.contains("error"), "{}", run.err);
}
