//! The goals that run while a file is read: what they see, what they keep, and what they may do.

use corecur::Session;

use crate::support::{Folder, Outcome, assert_mentions, expect, results, session};

fn script(text: &str) -> Outcome {
    Folder::with(&[("script.pl", text)]).feed(&["run", "script.pl"], "yes.\n")
}

#[track_caller]
fn assert_prints(text: &str, expected: &str) {
    let run = script(text);
    assert_eq!((run.status, &*run.out), (0, expected), "{}", run.err);
}

#[test]
fn a_directive_sees_only_the_clauses_before_it() {
    for (declaration, goal) in [(":- dynamic p/1.", "p(X)"), ("", "p(X)"), ("", "(G =.. [p, X], G)")] {
        let look = format!(":- findall(X, {goal}, L), assertz(saw(L)).");
        let text = format!("{declaration} p(1). {look} p(2). {look} p(X) :- X = 3. {look} p(4).");
        assert_prints(&format!("{text} :- forall(saw(L), write(L))."), "[1][1,2][1,2,3]");
        if goal == "p(X)" {
            expect(
                &text,
                "findall(_L, saw(_L), L), findall(_X, p(_X), M)  ==> L = [[1], [1, 2], [1, 2, 3]], M = [1, 2, 3, 4]",
            );
        }
    }
    let run = script(":- later. later.");
    assert_mentions(&run.err, &["unknown predicate later/0", "initialization(Goal)"]);
}

#[test]
fn a_directive_sees_what_is_called_out_of_sight() {
    assert_prints(":- assertz((r(X) :- s(X))). s(1). :- r(_). s(2). :- forall(r(X), write(X)).", "12");
    assert_prints(
        ":- table c(lattice(big/3)). big(A, B, C) :- C is max(A, B). c(1). c(5). :- c(X), write(X).",
        "5",
    );
    assert_prints("attr_unify_hook(V, _) :- write(V). :- put_attr(X, user, on), X = 1.", "on");
    assert_prints(
        "f(a) => true. :- catch(f(_), error(existence_error(K, _), _), write(K)).",
        "matching_rule",
    );
    assert_prints(
        "s(1). :- T = s(2), catch(assertz(T), error(permission_error(A, _, _), _), write(A)).",
        "modify",
    );
}

#[test]
fn the_goals_of_a_script_steer_its_reading() {
    assert_prints(
        ":- read(X), assertz(said(X)). :- if(said(yes)). :- write(a). :- else. :- write(b). :- endif.",
        "a",
    );
    assert_prints(
        ":- forall(member(O, [of]), op(700, xfx, O)). :- write(a of b), op(0, xfx, of), write(of(a, b)).",
        "a of bof(a,b)",
    );
    assert_prints("term_expansion(a, _, b, _) :- write(seen). a. :- b.", "seen");
    assert_prints("goal_expansion(hi, write(hello)). :- once(hi).", "hello");
    assert_prints(":- tell('made.pl'), write('p(1).'), told. :- consult(made). :- p(X), write(X).", "1");
    assert_prints(":- write(a), halt. :- if(true). :- if(write(b)).", "a");
    assert_eq!(script(":- fail, op(700, xfx, of). p(a of b).").status, 2);
}

#[test]
fn a_file_is_initialized_and_read_in_the_midst_of_its_loader() {
    let folder = Folder::with(&[
        ("top.pl", ":- multifile m/1. m(1). :- ensure_loaded(part). m(3). :- forall(m(X), write(X))."),
        ("part.pl", ":- initialization(write(part)). m(2)."),
    ]);
    assert_eq!(folder.run(&["run", "top.pl"]).out, "part123");
    assert_eq!(folder.run(&["run", "top.pl", "-q", "findall(_X, m(_X), L)"]).out, "L = [1, 2, 3].\n");
    expect(":- setup_call_cleanup(true, member(_, [1, 2]), assertz(cleaned)).", "cleaned  ==> true");
    expect(":- initialization(fill). fill :- assertz(p(1)).", "p(X)  ==> X = 1");
}

#[test]
fn what_an_expansion_asserts_is_kept_until_the_next_consult() {
    let program = "term_expansion(rule(X), fact(X)) :- assertz(seen(X)). rule(a). rule(b).";
    let mut session = session(program);
    assert!(session.consult_text("test.pl", program).unwrap().is_empty());
    assert_eq!(results(&session, "seen(X), fact(X)", 9), ["X = a", "X = b"]);
}

#[test]
fn hooks_may_be_asserted_and_may_come_from_several_files() {
    expect(":- assertz(term_expansion(a, b)). a.", "b  ==> true");
    let mut session = session("term_expansion(a, b). term_expansion(begin_of_file, begun).");
    assert!(session.consult_text("more.pl", "term_expansion(c, d). a. c.").unwrap().is_empty());
    assert_eq!(results(&session, "b, d, begun", 2), ["true"]);
}

#[test]
fn the_database_follows_the_names_of_a_module() {
    let mut session = session(
        ":- module(one, [get/1]). :- dynamic r/1. own(1). :- assertz((r(X) :- own(X))), assertz(made(2)).
         r(X) :- later(X). later(3). get(X) :- ( r(X) ; made(X) ).",
    );
    assert_eq!(results(&session, "assertz(made(4)), findall(_X, get(_X), L)", 2), ["L = [1, 3, 2, 4]"]);
    session.consult_text("user.pl", "own(no). later(no). made(no). r(no).").unwrap();
    assert_eq!(results(&session, "findall(_X, get(_X), L), made(Y)", 2), ["L = [1, 3, 2, 4], Y = no"]);
}

#[test]
fn a_long_directive_runs_to_its_end() {
    let program = ":- forall(between(1, 11000000, N), ( N mod 1000000 =:= 0 -> assertz(mark(N)) ; true )).";
    expect(program, "aggregate_all(count, mark(_), N)  ==> N = 11");
}

#[test]
fn a_goal_that_cannot_finish_leaves_the_session_as_it_was() {
    let mut session = session(":- assertz(p(1)).");
    for goal in ["thread_self(_)", "set_prolog_flag(iso, true)"] {
        let error = session.consult_text("test.pl", &format!(":- assertz(p(2)), {goal}.")).unwrap_err();
        assert_mentions(&error.to_string(), &["did not finish", "does not support"]);
        assert_eq!(results(&session, "p(X)", 3), ["X = 1"]);
    }
}

#[test]
fn a_consult_may_read_files_and_changes_none() {
    let folder = Folder::with(&[
        ("data.txt", "p(1)."),
        (
            "reads.pl",
            ":- prolog_load_context(directory, D), atom_concat(D, '/data.txt', F), read_file_to_terms(F, Ts, []), maplist(assertz, Ts).",
        ),
        ("writes.pl", "term_expansion(c, d) :- open('made.txt', write, S), close(S). c."),
        ("loud.pl", "term_expansion(a, b) :- write(loud). term_expansion(c, d) :- throw(no). a. c."),
    ]);
    assert_eq!(folder.run(&["run", "reads.pl", "-q", "p(X)"]).out, "X = 1.\n");
    assert_mentions(&folder.run(&["check", "reads.pl"]).err, &["is not run"]);
    assert_mentions(
        &folder.run(&["run", "writes.pl", "-q", "true"]).err,
        &["only a script can change files"],
    );
    assert!(!folder.path().join("made.txt").exists());
    let run = folder.run(&["run", "loud.pl", "-q", "b, \\+ current_predicate(c/0)"]);
    assert_eq!(run.out, "true.\n");
    assert_mentions(&run.err, &["writes is not shown", "left out"]);
}

#[test]
fn a_check_or_a_drawing_reaches_nothing_outside() {
    for goal in ["sleep(100)", "getenv('PATH', _)", "exists_file('p.pl')", "delete_file('p.pl')", "read(_)"] {
        for text in [format!(":- if({goal}). p. :- endif."), format!("term_expansion(q, p) :- {goal}. q.")] {
            let folder = Folder::with(&[("p.pl", &text)]);
            for args in [&["check", "p.pl"][..], &["tree", "p.pl", "-q", "p"]] {
                let run = folder.run(args);
                assert_eq!(run.status, 2, "{text}");
                assert_mentions(&run.err, &["a check or a drawing cannot"]);
            }
        }
    }
}

#[test]
fn a_check_gives_up_on_an_endless_goal() {
    let run = Folder::with(&[("p.pl", ":- if((repeat, fail)). :- endif.")]).run(&["check", "p.pl"]);
    assert_mentions(&run.err, &["did not finish", "100,000,000 steps"]);
}

#[test]
fn a_transparent_predicate_may_not_change_clauses() {
    let module = |body| format!(":- module(m, [t/1]). :- module_transparent t/1. t(X) :- {body}.");
    assert!(Session::new().consult_text("m.pl", &module("call(X)")).is_ok());
    let error = Session::new().consult_text("m.pl", &module("assertz(X)")).unwrap_err();
    assert_mentions(&error.to_string(), &["module_transparent"]);
}
