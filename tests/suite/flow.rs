//! The verdicts on streams, their rates, and what is said of a stall.

use corecur::{Holds, QueryReport, Session};

use crate::support::{FROM, Folder, assert_mentions, project, results, session};

const TRANSFORMERS: &str = "
add([A|As], [B|Bs], [C|Cs]) :- C is A + B, add(As, Bs, Cs).
inc([A|As], [B|Bs]) :- B is A + 1, inc(As, Bs).
pairs([A, B|As], [C|Cs]) :- C is A + B, pairs(As, Cs).
twice([A|As], [A, A|Bs]) :- twice(As, Bs).
weave([A|As], Bs, [A|Cs]) :- weave(Bs, As, Cs).
deal([A|As], [A|Bs], Cs) :- deal(As, Cs, Bs).
window([A, B|As], [C|Cs]) :- C is A + B, window([B|As], Cs).
merge([A|As], [B|Bs], [C|Cs]) :- ( A < B -> C = A, merge(As, [B|Bs], Cs) ; C = B, merge([A|As], Bs, Cs) ).
keep([A|As], Out) :- ( even(A) -> Out = [A|Bs] ; Out = Bs ), keep(As, Bs).
even(N) :- N mod 2 =:= 0.
stuck(S) :- S = [0|T], add(S, T, T).
starved(S) :- S = [1, 2, 3, 4|T], pairs(S, T).
";

fn program(more: &str) -> String {
    format!("{FROM}{TRANSFORMERS}{more}")
}

fn ask(session: &Session, question: &str) -> QueryReport {
    let found = match question.strip_prefix("mode ") {
        Some(mode) => session.check_mode(mode),
        None => session.check_query(question),
    };
    found.unwrap_or_else(|error| panic!("{question}: {error}"))
}

/// Checks lines of the form `question  ==>  ends flows`, where `-` is any verdict. What is said to flow is run.
fn expect(more: &str, table: &str) {
    let session = session(&program(more));
    for (question, expected) in table.lines().filter_map(|line| line.trim().split_once("  ==>  ")) {
        let report = ask(&session, question);
        for (found, expected) in [report.ends, report.flows].into_iter().zip(expected.split(' ')) {
            assert!(
                expected == "-" || format!("{found:?}").to_lowercase() == expected,
                "{question}: {report:?}"
            );
        }
        if let (Holds::No, Holds::Yes, Some(witness)) = (report.ends, report.flows, &report.witness) {
            let found = results(&session, witness, 40);
            assert!(
                found.len() == 40 && found.iter().all(|result| result.starts_with("~ ")),
                "{witness}: {found:?}"
            );
        }
    }
}

#[test]
fn a_loop_flows_if_it_gives_back_more_than_it_takes() {
    expect(
        "",
        "S = [0, 1|R], add(S, [1|R], R)  ==>  no yes
        add(S, T, R), T = [1|R], S = [0|T]  ==>  no yes
        stuck(S)  ==>  yes no
        starved(S)  ==>  yes no
        S = [1|T], twice(S, D), pairs(D, T)  ==>  no yes
        S = [1|T], pairs(S, D), twice(D, T)  ==>  yes no
        S = [1, 2|T], pairs(S, D), twice(D, T)  ==>  no yes
        S = [0|T], inc(S, F), weave(F, T, T)  ==>  no yes
        S = [0|T], inc(S, F), weave(T, F, T)  ==>  yes no
        S = [0|T], deal(S, A, B), weave(A, [1|B], T)  ==>  no yes
        S = [1, 2|T], window(S, T)  ==>  no yes
        S = [1|T], inc(S, A), twice(S, B), merge(A, B, T)  ==>  no yes
        S = [1, 2, 3|T], drop(2, S, D), inc(D, T)  ==>  no yes",
    );
}

#[test]
fn streams_flow_however_they_are_written() {
    expect(
        "nats(N) --> [N], { M is N + 1 }, nats(M).
        double([], []).
        double([X|Xs], [Y|Ys]) :- Y is 2 * X, double(Xs, Ys).
        fibs([0, 1|R]) :- fibs(F), F = [_|T], add(F, T, R).
        ruler(N, S) :- same(N, A), M is N + 1, ruler(M, B), weave(A, B, S).
        same(X, [X|T]) :- same(X, T).
        bits([0|T]) :- bits(T).
        bits([1|T]) :- bits(T).
        infinity(s(X)) :- infinity(X).
        tree(N, node(L, N, R)) :- A is 2 * N, B is A + 1, tree(A, L), tree(B, R).
        mirror(node(L, X, R), node(R1, X, L1)) :- mirror(L, L1), mirror(R, R1).
        every(0, K, [X|Xs], [X|Ys]) :- M is K - 1, every(M, K, Xs, Ys).
        every(N, K, [_|Xs], Ys) :- N > 0, M is N - 1, every(M, K, Xs, Ys).
        cycle(L, S) :- append(L, T, S), cycle(L, T).
        rows(R, [R|Rs]) :- append(R, [0], A), maplist(plus, [0|R], A, Next), rows(Next, Rs).",
        "phrase(nats(0), S)  ==>  no yes
        S = [1|T], double(S, T)  ==>  no yes
        from(0, _N), maplist([X, Y]>>(Y is X * X), _N, S)  ==>  no yes
        S = [0, 1|R], zip_with(plus, S, [1|R], R)  ==>  no yes
        fibs(S)  ==>  no yes
        ruler(0, S)  ==>  no yes
        bits(S)  ==>  no yes
        infinity(X)  ==>  no yes
        tree(1, _T), mirror(_T, M)  ==>  no yes
        from(0, _N), every(0, 3, _N, S)  ==>  no yes
        cycle([a, b], S)  ==>  no yes
        rows([1], S)  ==>  - yes
        Source = from(0), call(Source, S)  ==>  no yes
        mode from(+, -)  ==>  no yes
        mode cycle(+, -)  ==>  no no",
    );
}

#[test]
fn a_finite_reader_of_flowing_streams_ends() {
    expect(
        "front(0, _, []).
        front(N, [X|Xs], [X|Ys]) :- N > 0, M is N - 1, front(M, Xs, Ys).
        own(N, L) :- from(0, S), front(N, S, L).
        total(N, Sum) :- S = [1|T], inc(S, T), take(N, S, L), sum_list(L, Sum).",
        "mode own(+, -)  ==>  yes yes
        mode total(+, -)  ==>  yes yes
        from(0, _S), nth0(1000000000, _S, X)  ==>  yes yes",
    );
}

#[test]
fn a_reader_of_a_whole_stream_never_answers() {
    let session = session(&program("size([], 0).\nsize([_|T], N) :- size(T, M), N is M + 1.\n"));
    for (reader, name) in [("size(_S, N)", "size/2"), ("sum_list(_S, N)", "sum_list/2")] {
        let report = ask(&session, &format!("from(0, _S), {reader}"));
        assert_eq!((report.ends, report.flows), (Holds::No, Holds::No), "{report:?}");
        assert_mentions(&report.reason, &[name, "reads to the end of a stream"]);
    }
}

#[test]
fn what_only_looks_as_if_it_flows_is_not_said_to() {
    let session = session(&program(
        "late(N, In, Out) :- ( N > 0 -> M is N - 1, Out = [N|T], late(M, In, T) ; pairs(In, Out) ).
        runs_dry(N, S) :- late(N, S, S).
        spin(N) :- N < 100, !.
        spin(N) :- spin(N).
        hangs(N, [N|T]) :- spin(N), M is N + 1, hangs(M, T).
        unguarded(0, _, []) :- !.
        unguarded(N, [X|Xs], [X|Ys]) :- M is N - 1, unguarded(M, Xs, Ys).
        some(N, L) :- from(0, S), unguarded(N, S, L).
        again([], []).
        again([X|Xs], [X|Ys]) :- again([X|Xs], Ys).
        behind([X|Xs], Out) :- ( X < 50 -> Out = [X|T], behind(Xs, T) ; again([X|Xs], Ys), inc(Ys, Out) ).",
    ));
    for question in ["mode runs_dry(+, -)", "hangs(0, S)", "mode some(+, -)", "from(0, _N), behind(_N, S)"] {
        assert_ne!(ask(&session, question).flows, Holds::Yes, "{question}");
    }
}

#[test]
fn a_call_that_runs_in_its_turn_is_not_taken_to_wait() {
    let session = session(&program(
        "halves([], []).
        halves([X|Xs], [Y|Ys]) :- Y is 60 // (X - 1000000), halves(Xs, Ys).
        unread(S) :- from(1000001, S), halves(S, _).
        read(S, T) :- from(1000001, S), halves(S, T).
        show([X|Xs]) :- write(X), show(Xs).",
    ));
    assert_eq!(ask(&session, "read(S, T)").flows, Holds::Yes);
    for question in ["unread(S)", "from(0, S), show(S)"] {
        assert_ne!(ask(&session, question).flows, Holds::Yes, "{question}");
    }
}

#[test]
fn a_stream_that_fails_or_raises_an_error_later_is_not_said_to_be_endless() {
    expect(
        "below(N, [N|T]) :- N < 100, M is N + 1, below(M, T).
        shares(N, [Share|T]) :- Share is 60 // N, M is N - 1, shares(M, T).",
        "below(0, S)  ==>  yes yes
        shares(100, S)  ==>  yes yes",
    );
}

#[test]
fn where_the_data_decides_the_test_is_named() {
    let session = session(&program(
        "drop_big([X|Xs], Ys) :- X > 9, !, drop_big(Xs, Ys).\ndrop_big([X|Xs], [X|Ys]) :- drop_big(Xs, Ys).\n",
    ));
    let cases = [
        ("from(0, _N), keep(_N, S)", "flows if even/1 holds infinitely often (test.pl:11)"),
        ("from(0, _N), drop_big(_N, S)", "flows if X > 9 fails infinitely often"),
        ("S = [2|T], keep(S, T)", "flows if even/1 holds often enough"),
    ];
    for (goal, reason) in cases {
        let report = ask(&session, goal);
        assert_eq!(report.flows, Holds::Unknown, "{report:?}");
        assert_mentions(&report.reason, &[reason]);
    }
}

#[test]
fn the_classic_programs_are_proved_to_flow() {
    let cases = [
        ("fibs_knot", "fibs(S)"),
        ("hamming_guards", "hamming_topdown(S)"),
        ("kahn", "net(S)"),
        ("kolakoski", "kolakoski(S)"),
        ("late_knot", "tail_in_loop(S)"),
        ("power_series", "catalan(S)"),
        ("thue_morse", "morse(S)"),
        ("exit_unused", "gen(go(0), S)"),
    ];
    for (file, goal) in cases {
        let mut session = Session::new();
        session.consult(project(&format!("tests/cases/lazy/{file}.pl"))).unwrap();
        assert_eq!(ask(&session, goal).flows, Holds::Yes, "{file}");
    }
}

#[test]
fn each_transformer_is_given_its_rate() {
    let report = Folder::with(&[("s.pl", &program(""))]).run(&["check", "s.pl"]).out;
    let rates = [
        ("add/3", "builds one element of argument 3 from one of each of arguments 1 and 2"),
        ("pairs/2", "builds one element of argument 2 from two of argument 1"),
        ("twice/2", "builds two elements of argument 2 from one of argument 1"),
        ("deal/3", "builds one element of each of arguments 2 and 3 from two of argument 1"),
        ("window/2", "builds one element of argument 2 from one of argument 1"),
        ("merge/3", "builds at least one element of argument 3"),
        ("keep/2", "as often as even/1 holds"),
    ];
    for (predicate, rate) in rates {
        let line = report.lines().find(|line| line.trim_start().starts_with(predicate));
        assert_mentions(line.unwrap_or(&report), &[rate]);
    }
}

#[test]
fn a_stall_is_explained_with_its_loop_and_a_mend_that_works() {
    let folder = Folder::with(&[("s.pl", &program(""))]);
    let stuck = folder.run(&["check", "s.pl", "-q", "stuck(S)"]).out;
    let mend = "T = [0|Rest], add(S, T, Rest)";
    assert_mentions(
        &stuck,
        &["stalls after 1 element: add/3 needs element 2", "S = [0|T]", "add(S, T, T)", mend],
    );
    expect("", &format!("S = [0|T], {mend}  ==>  no yes"));
    // No number of starting elements helps a loop that halves them.
    let starved = folder.run(&["check", "s.pl", "-q", "starved(S)"]).out;
    assert_mentions(&starved, &["after 7 elements", "pairs(S, T) (1 for 2)"]);
    assert!(!starved.contains("more starting"), "{starved}");
}

#[test]
fn only_the_loop_that_stalls_is_marked() {
    let goal = "A = [0|B], inc(A, B), stuck(S), add(A, S, _Sum)";
    let picture = Folder::with(&[("s.pl", &program(""))]).run(&["flow", "s.pl", "-q", goal]).out;
    let is_marked = |goal: &str| picture.lines().find(|line| line.contains(goal)).unwrap().contains("stalls");
    assert!(is_marked("add(S, T, T)") && is_marked("S = [0|T]"), "{picture}");
    assert!(!is_marked("inc(A, B)") && !is_marked("add(A, S, _Sum)"), "{picture}");
}

#[test]
fn a_step_may_write() {
    expect(
        "loud(N, [N|T]) :- write(N), print(-), writeln(f(N)), M is N + 1, loud(M, T).
         nosy([A|As], [A|Bs]) :- write(As), nosy(As, Bs).",
        "loud(0, S)  ==>  no yes
         mode loud(+,-)  ==>  no yes
         write(a), S = [0|T], add(S, T, T)  ==>  yes no
         S = [0|T], nosy(S, T)  ==>  - unknown",
    );
}
