//! Whether queries end: each kind of proof and of witness.

use corecur::{Holds, Observable, QueryReport, Session};

use crate::support::{Folder, assert_mentions, results, session};

fn ask(session: &Session, question: &str) -> QueryReport {
    let found = match question.strip_prefix("?- ") {
        Some(goal) => session.check_query(goal),
        None => session.check_mode(question),
    };
    found.unwrap_or_else(|error| panic!("{question}: {error}"))
}

/// Checks lines of the form `mode  ==>  ends flows` or `?- goal  ==>  ends flows`, where `-` is any verdict
/// and `a/b` either.
/// A goal that is said to end, or to keep answering, is run.
fn expect(program: &str, table: &str) {
    let session = session(program);
    for (question, expected) in table.lines().filter_map(|line| line.trim().split_once("  ==>  ")) {
        let report = ask(&session, question);
        for (found, expected) in [report.ends, report.flows].into_iter().zip(expected.split(' ')) {
            let agrees =
                expected == "-" || expected.split('/').any(|own| format!("{found:?}").to_lowercase() == own);
            assert!(agrees, "{question}: {report:?}");
        }
        assert_eq!(report.witness.is_some(), [report.ends, report.flows].contains(&Holds::No), "{report:?}");
        match (report.ends, report.flows, question.strip_prefix("?- ")) {
            (Holds::Yes, _, Some(goal)) => assert!(results(&session, goal, 500).len() < 500, "{goal}"),
            (Holds::No, Holds::Yes, Some(goal)) => {
                assert_eq!(results(&session, goal, 30).len(), 30, "{goal}")
            }
            _ => {}
        }
    }
}

const LISTS: &str = "
app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).
rev([], []).
rev([H|T], R) :- rev(T, S), app(S, [H], R).
len([], 0).
len([_|T], N) :- len(T, M), N is M + 1.
";

#[test]
fn a_term_shrinks() {
    let more = "
        zip([], _, []).
        zip([X|Xs], Ys, [X|Zs]) :- zip(Ys, Xs, Zs).
        ack(0, N, s(N)).
        ack(s(M), 0, R) :- ack(M, s(0), R).
        ack(s(M), s(N), R) :- ack(s(M), N, Q), ack(M, Q, R).
        even(0).
        even(s(N)) :- odd(N).
        odd(s(N)) :- even(N).";
    expect(
        &format!("{LISTS}{more}"),
        "app(+,?,?)  ==>  yes yes
         app(?,?,+)  ==>  yes yes
         rev(+,?)  ==>  yes yes
         zip(+,+,?)  ==>  yes yes
         ack(+,+,?)  ==>  yes yes
         even(+)  ==>  yes yes
         ?- app([A, B], Y, Z)  ==>  yes yes
         app(?,+,?)  ==>  no -
         rev(?,+)  ==>  no -",
    );
}

#[test]
fn the_result_of_another_goal_is_smaller() {
    expect(
        "quick([], []).
         quick([P|Xs], R) :- partition(>(P), Xs, A, B), quick(A, C), quick(B, D), append(C, [P|D], R).
         halve([], [], []).
         halve([X|Xs], [X|A], B) :- halve(Xs, B, A).
         leaves([X], X).
         leaves([X, Y|Xs], A-B) :- halve([X, Y|Xs], L, R), leaves(L, A), leaves(R, B).
         careless([], nil).
         careless([X|Xs], A-B) :- halve([X|Xs], L, R), careless(L, A), careless(R, B).
         shuffle([], []).
         shuffle(L, [X|T]) :- select(X, L, R), shuffle(R, T).",
        "quick(+,?)  ==>  yes yes
         leaves(+,?)  ==>  yes yes
         shuffle(+,?)  ==>  yes yes
         careless(+,-)  ==>  no/unknown -",
    );
}

const COUNTERS: &str = "
fact(0, 1).
fact(N, F) :- N > 0, M is N - 1, fact(M, G), F is N * G.
careless(0, 1).
careless(N, F) :- M is N - 1, careless(M, G), F is N * G.
cut(0, 1) :- !.
cut(N, F) :- M is N - 1, cut(M, G), F is N * G.
upto(I, N) :- ( I < N -> J is I + 1, upto(J, N) ; true ).
grid(I, J) :- J > 0, K is J - 1, grid(I, K).
grid(I, J) :- I > 0, J =< 0, K is I - 1, grid(K, I).
chase(A, B) :- A > B, C is A + 1, D is B + 1, chase(C, D).
collatz(1).
collatz(N) :- N > 1, ( N mod 2 =:= 0 -> M is N // 2 ; M is 3 * N + 1 ), collatz(M).
";

#[test]
fn an_integer_nears_its_bound_or_runs_away() {
    expect(
        COUNTERS,
        "fact(+,?)  ==>  yes yes
         upto(+,+)  ==>  yes yes
         grid(+,+)  ==>  yes yes
         careless(+,-)  ==>  no no
         chase(+,+)  ==>  no no
         cut(+,-)  ==>  no no
         ?- cut(5, F)  ==>  yes yes
         collatz(+)  ==>  unknown unknown
         ?- collatz(27)  ==>  yes yes",
    );
    assert_mentions(&ask(&session(COUNTERS), "fact(+,?)").reason, &["on integers"]);
}

#[test]
fn cuts_and_negation_prune() {
    expect(
        &format!(
            "{LISTS}
             first(L) :- len(L, 3), !.
             all(L) :- len(L, 3).
             down(0) :- !.
             down(N) :- less(N, M), down(M).
             less(0, 0).
             less(s(N), N).
             guarded(N) :- N \\= 0, less(N, M), guarded(M).
             loose(N) :- less(N, M), loose(M)."
        ),
        "down(+)  ==>  yes yes
         guarded(+)  ==>  yes yes
         loose(+)  ==>  no no
         ?- first(L)  ==>  yes yes
         ?- all(L)  ==>  no/unknown -",
    );
}

#[test]
fn a_soft_cut_takes_only_the_other_branch() {
    expect(
        "spin :- spin.
         found(X) :- ( member(X, [a, b]) *-> true ; spin ).
         later :- ( member(X, [a, b]) *-> ( X == a -> true ; spin ) ; true ).",
        "found(-)  ==>  yes yes
         found(+)  ==>  no/unknown -
         later  ==>  no -",
    );
}

#[test]
fn a_counter_that_starts_below_a_value_cannot_pass_it() {
    let session = session("up(N) :- N =\\= 1000000000, M is N + 1, up(M).");
    assert_eq!(
        ["?- up(0)", "?- up(1000000001)"].map(|goal| ask(&session, goal).ends),
        [Holds::Yes, Holds::No]
    );
}

#[test]
fn grammar_rules_and_closures_are_followed() {
    expect(
        "list --> ['('], items, [')'].
         items --> [].
         items --> list, items.
         sum --> sum, [+], [n].
         sum --> [n].
         size(Tree, N) :- Tree = node(Parts), maplist(size, Parts, Ns), foldl([X, A, B]>>(B is A + X), Ns, 1, N).
         again(X) :- maplist(again, [X]).
         twice(G) :- call(G), call(G).",
        "list(+,?)  ==>  yes yes
         ?- phrase(sum, [n, +, n])  ==>  no no
         size(+,-)  ==>  yes yes
         again(+)  ==>  no no
         twice(+)  ==>  unknown unknown
         ?- twice(member(X, [1, 2]))  ==>  yes yes",
    );
}

#[test]
fn facts_are_finite_unless_they_form_a_cycle() {
    let program =
        |edges: &str| format!("{edges}\npath(X, Y) :- edge(X, Y).\npath(X, Y) :- edge(X, Z), path(Z, Y).");
    expect(&program("edge(a, b). edge(b, c). edge(a, c)."), "path(?,?)  ==>  yes yes");
    expect(
        &program("edge(a, b). edge(b, a). edge(b, c)."),
        "path(?,?)  ==>  no -
         ?- path(c, Y)  ==>  yes yes",
    );
}

#[test]
fn endless_answers_flow_and_an_endless_search_does_not() {
    expect(
        "nat(0).
         nat(s(N)) :- nat(N).
         married(ann, bob).
         married(X, Y) :- married(Y, X).
         grows(X) :- grows(f(X)).
         broken(X) :- Y is X / 0, broken(Y).",
        "?- nat(N)  ==>  no yes
         ?- between(1, inf, N)  ==>  no yes
         ?- married(ann, cy)  ==>  no no
         ?- repeat, fail  ==>  no no
         grows(+)  ==>  no no
         ?- broken(1)  ==>  yes yes",
    );
}

#[test]
fn a_loop_that_never_repeats_itself_has_a_witness() {
    let text = std::fs::read_to_string(crate::support::project("examples/checker/never_loops.pl")).unwrap();
    expect(&text, "count(+,+)  ==>  no -");
}

#[test]
fn reasons_give_the_measure_or_the_mend() {
    let folder = Folder::with(&[("test.pl", &format!("{LISTS}{COUNTERS}"))]);
    let explained = |mode| folder.run(&["check", "test.pl", "--mode", mode]).out;
    assert_mentions(&explained("app(?,?,+)"), &["the size of argument 3 shrinks"]);
    assert_mentions(&explained("upto(+,+)"), &["argument 2 - argument 1 shrinks", "integers"]);
    assert_mentions(&explained("careless(+,-)"), &["nothing stops N below 0", "the guard N > 0"]);
}

const TABLED: &str = "
:- table path/2, up/1, wraps/1.
edge(a, b). edge(b, a).
path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- edge(X, Y).
up(0).
up(N) :- up(M), N is M + 1.
wraps(X) :- wraps(f(X)).
:- table hides/1.
hides(X) :- walk(X).
walk(X) :- edge(X, Y), walk(Y).
";

#[test]
fn a_table_ends_if_its_clauses_build_nothing() {
    expect(
        TABLED,
        "path(?,?)  ==>  yes yes
         ?- path(a, Y), \\+ path(Y, c)  ==>  yes yes
         up(-)  ==>  unknown unknown
         wraps(+)  ==>  unknown unknown
         hides(+)  ==>  unknown unknown",
    );
    let report = session(TABLED).check();
    for tabled in report.predicates.iter().filter(|own| ["path/2", "wraps/1"].contains(&&*own.predicate)) {
        assert_eq!((tabled.observable, tabled.guarded), (Observable::Unknown, None), "{tabled:?}");
    }
    let text = Folder::with(&[("test.pl", TABLED)]).run(&["check", "test.pl"]).out;
    assert_mentions(&text, &["up/1, wraps/1 and hides/1 depend on tabling."]);
    assert!(!text.contains("left-recursive"), "{text}");
}

#[test]
fn a_binding_may_wake_anything() {
    let program = "
        :- use_module(library(clpfd)).
        spin :- spin.
        trap(X) :- freeze(X, spin), X = 1.
        ones([1|T]) :- ones(T).
        naturals(N, L) :- freeze(L, (L = [N|T], M is N + 1, naturals(M, T))).
        below(X) :- X #< 0.";
    expect(
        program,
        "trap(-)  ==>  unknown unknown
         ?- trap(X)  ==>  unknown unknown
         ?- freeze(S, spin), ones(S)  ==>  unknown unknown
         ?- dif(S, [1|_]), ones(S)  ==>  unknown unknown
         ?- X in 1..3, label([X])  ==>  yes yes
         below(?)  ==>  unknown unknown",
    );
    let report = session(program).check();
    let lazy_list = report.predicates.iter().find(|own| own.predicate == "naturals/2").unwrap();
    assert_eq!(lazy_list.observable, Observable::Unknown);
    // Here only the query mentions the library.
    expect(
        "spin :- spin.",
        "?- dif(X, a), X = b  ==>  yes yes
         ?- freeze(X, spin), X = 1  ==>  unknown unknown
         ?- get_char(C)  ==>  unknown unknown
         ?- catch(read(X), _, true)  ==>  unknown unknown",
    );
}

#[test]
fn asserted_facts_are_finite_and_asserted_rules_are_not_known() {
    let facts = "
        :- dynamic counter/1, edge/2.
        counter(0).
        edge(a, b).
        next(N) :- retract(counter(M)), N is M + 1, assertz(counter(N)).
        note([]).
        note([X|Xs]) :- ( counter(X) -> true ; assertz(seen(X)) ), nb_setval(last, X), note(Xs).
        walk(X) :- edge(X, Y), walk(Y).
        knot :- assertz(edge(b, a)), walk(a).
        drain :- retract(counter(_)), assertz(counter(0)), drain.
        stop :- counter(0), retract(counter(0)), stop.";
    expect(
        facts,
        "next(?)  ==>  yes yes
         note(+)  ==>  yes yes
         walk(+)  ==>  unknown unknown
         ?- knot  ==>  unknown unknown
         ?- drain  ==>  unknown unknown
         ?- stop  ==>  yes/unknown -
         ?- assertz((counter(X) :- counter(X))), counter(1)  ==>  unknown unknown",
    );
    let rules = ":- dynamic p/0.\nlearn(C) :- assertz(C).\nask :- p.\ntry :- later.";
    expect(rules, "learn(+)  ==>  yes yes\nask  ==>  unknown unknown\ntry  ==>  unknown unknown");
    assert_eq!(session(rules).check().observable, Observable::Unknown);
    assert_eq!(session(facts).check().predicates[0].observable, Observable::Yes);
}

#[test]
fn a_verdict_allows_for_what_earlier_queries_changed() {
    let session = session(":- dynamic edge/2.\nedge(a, b).\nwalk(X) :- edge(X, Y), walk(Y).\ntry :- later.");
    let verdicts = || ["walk(+)", "?- walk(a)", "?- try"].map(|question| ask(&session, question).ends);
    assert_eq!(verdicts(), [Holds::Yes; 3]);
    assert_eq!(results(&session, "assertz(edge(b, a)), assertz((later :- later))", 2).len(), 1);
    assert!(!verdicts().contains(&Holds::Yes), "{:?}", verdicts());
}

#[test]
fn checking_leaves_the_database_and_the_files_alone() {
    let program = "main :- assertz(done), nb_setval(v, 1), open('made', write, S), close(S).";
    let folder = Folder::with(&[("test.pl", program)]);
    let output = folder.feed(&["test.pl"], ":check main\n:flow main\ncurrent_predicate(done/0).\n").out;
    assert!(output.ends_with("false.\n") && !folder.path().join("made").exists(), "{output}");
}

#[test]
fn chance_may_go_either_way_and_plain_libraries_are_followed() {
    let program = "
        rolls(N) :- ( N > 0 -> random_between(1, 6, X), write(X), M is N - 1, rolls(M) ; true ).
        toss :- random(2) =:= 0, !.
        toss :- random(2) =:= 0, spin.
        spin :- spin.
        retry :- random(2) =:= 0, retry.
        pair(V) :- list_to_assoc([a-1, b-2], Assoc), get_assoc(a, Assoc, V).
        find(Key, Assoc, V) :- get_assoc(Key, Assoc, V).
        hidden(X) :- maplist(\\Y^hidden(Y), [X]).";
    expect(
        program,
        "rolls(+)  ==>  yes yes
         toss  ==>  unknown unknown
         retry  ==>  unknown unknown
         ?- pair(V)  ==>  yes yes
         find(+,+,?)  ==>  yes yes",
    );
    assert_ne!(session(program).check().predicates.last().unwrap().observable, Observable::Yes);
}

#[test]
fn a_run_that_had_to_stop_confirms_nothing() {
    expect(
        "bits([B|T]) :- member(B, [0, 1]), bits(T).
         tickets([N|T]) :- flag(ticket, N, N + 1), N < 3, tickets(T).
         spin :- spin.",
        "?- bits(_B), flag(n, N, N + 1)  ==>  yes/unknown yes/unknown
         ?- bits(_B), length(_L, 5000000)  ==>  yes/unknown yes/unknown
         ?- ( tickets(_T) -> true ; spin )  ==>  no/unknown no/unknown",
    );
}
