//! Operators and flags as goals, and the errors of the predicates on the program.

use crate::support::{Folder, assert_mentions, expect, results, session};

#[test]
fn operators_and_flags_last_for_the_session() {
    let mut session = session("define(Name) :- op(700, xfx, Name).");
    assert_eq!(results(&session, "define(likes), term_to_atom(T, 'a likes b')", 2), ["T = (a likes b)"]);
    assert_eq!(
        results(&session, "set_prolog_flag(double_quotes, codes), term_to_atom(T, '\"a\"')", 2),
        ["T = [97]"]
    );
    session.consult_text("more.pl", "p(c likes d).").unwrap();
    assert_eq!(
        results(&session, "p(X likes _), Y = \"b\", current_op(P, xfx, likes)", 2),
        ["X = c, Y = [98], P = 700"]
    );
    assert_eq!(results(&session, "op(0, xfx, likes), p(X)", 2), ["X = likes(c, d)"]);
    assert!(session.query("a likes b").is_err());
}

#[test]
fn a_flag_is_heeded_or_refused() {
    expect(
        "",
        "set_prolog_flag(debug, on), current_prolog_flag(debug, X)  ==> X = true
         create_prolog_flag(mine, f(1), []), create_prolog_flag(mine, 2, [keep(true)]), current_prolog_flag(mine, X)  ==> X = f(1)
         current_prolog_flag(F, f(1)), \\+ nb_current(_, _)  ==> F = mine
         current_prolog_flag(no_such, _)  ==>
         set_prolog_flag(iso, false)  ==> true
         catch(set_prolog_flag(prefer_rationals, true), _, true)  ==> ! the flag prefer_rationals
         current_prolog_flag(pid, _)  ==> ! the flag pid
         set_prolog_flag(unknown, fail), \\+ no_such(1)  ==> true
         thread_self(_)  ==> ! threads
         set_prolog_flag(unknown, error), no_such  ==> ! unknown predicate",
    );
    let folder = Folder::with(&[("p.pl", ":- set_prolog_flag(unknown, fail). p :- no_such. p :- p.")]);
    assert_mentions(&folder.run(&["check", "p.pl", "-q", "p"]).err, &["the flag unknown"]);
}

#[test]
fn faulty_arguments_raise_the_standard_errors() {
    let session = session("s(1).");
    for (goal, error) in [
        ("op(_, xfx, a)", "instantiation_error"),
        ("op(1, xfx, [a|_])", "instantiation_error"),
        ("op(a, xfx, a)", "type_error(integer, a)"),
        ("op(1, 1, a)", "type_error(atom, 1)"),
        ("op(1, xfx, f(x))", "type_error(list, f(x))"),
        ("op(1, xfx, [1])", "type_error(atom, 1)"),
        ("op(1201, xfx, a)", "domain_error(operator_priority, 1201)"),
        ("op(1, yfy, a)", "domain_error(operator_specifier, yfy)"),
        ("op(1000, xfy, ',')", "permission_error(modify, operator, ',')"),
        ("op(200, xfy, '|')", "permission_error(create, operator, '|')"),
        ("current_op(_, 0, _)", "type_error(atom, 0)"),
        ("set_prolog_flag(debug, _)", "instantiation_error"),
        ("set_prolog_flag(5, a)", "type_error(atom, 5)"),
        ("set_prolog_flag(debug, trace)", "type_error(bool, trace)"),
        ("set_prolog_flag(double_quotes, a)", "domain_error(double_quotes, a)"),
        ("set_prolog_flag(max_arity, 9)", "permission_error(modify, flag, max_arity)"),
        ("current_prolog_flag(f(x), _)", "type_error(atom, f(x))"),
        ("abolish(p/a)", "type_error(integer, a)"),
        ("abolish(p/(-1))", "domain_error(not_less_than_zero, -1)"),
        ("abolish(p/9999)", "representation_error(max_procedure_arity)"),
        ("abolish(5/2)", "type_error(atom, 5)"),
        ("current_predicate(0/dog)", "type_error(predicate_indicator, 0/dog)"),
        ("current_predicate(s/a)", "type_error(predicate_indicator, s/a)"),
    ] {
        assert_eq!(
            results(&session, &format!("catch({goal}, error(E, _), true)"), 2),
            [format!("E = {error}")]
        );
    }
    expect("s(1).", "predicate_property(s(_), file(_))  ==> ! does not support");
}

#[test]
fn a_variable_goal_is_stored_inside_call() {
    expect(
        ":- dynamic v/1. v(X) :- X. w(X) :- ( X ; \\+ X ), v(X).",
        "clause(w(a), B)  ==> B = ((call(a) ; \\+call(a)), v(a))\nretract((v(a) :- B))  ==> B = call(a)",
    );
}
