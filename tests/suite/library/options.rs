//! Options are obeyed or refused, and the smaller predicates do as SWI-Prolog's.

use crate::support::{Folder, assert_mentions, expect};

const RAISED: &str = "raised(Goal, E) :- catch(Goal, error(E, _), true).";

#[test]
fn an_unknown_option_is_an_error() {
    expect(
        RAISED,
        r#"
        raised(open(nosuch, read, _, [foo(1)]), E)  ==>  E = domain_error(stream_option, foo(1))
        raised(close(user_input, [foo(1)]), E)  ==>  E = domain_error(close_option, foo(1))
        raised(write_term(a, [foo(1)]), E)  ==>  E = domain_error(write_option, foo(1))
        raised(term_string(_, "a", [foo(1)]), E)  ==>  E = domain_error(read_option, foo(1))
        term_string(T, "", [])  ==>  T = end_of_file
        term_string(T, "\"a\"", [double_quotes(codes)])  ==>  T = [97]
        "#,
    );
}

#[test]
fn a_missing_option_is_refused() {
    expect(
        "",
        r"
        open(nosuch, read, _, [newline(dos)])  ==>  ! does not support the option newline(dos)
        open(nosuch, read, _, [lock(read)])  ==>  ! does not support the option lock(read)
        write_term(a, [character_escapes(false)])  ==>  ! does not support the option character_escapes(false)
        read_term_from_atom(a, _, [cycles(true)])  ==>  ! does not support the option cycles
        ",
    );
}

#[test]
fn a_whole_file_takes_the_options_of_opening_and_of_reading() {
    let goal = "read_file_to_terms('t.txt', L, [encoding(utf8), bom(true), double_quotes(atom), tail([z])])";
    let run = Folder::with(&[("p.pl", ""), ("t.txt", "\"a\".")]).run(&["run", "p.pl", "-q", goal]);
    assert_eq!(run.out.trim(), "L = [a, z].", "{}", run.err);
}

#[test]
fn printing_is_refused_where_it_would_call_portray() {
    expect(
        "portray(secret) :- write(hidden).",
        r#"
        print(secret)  ==>  ! the hook portray/1
        format("~p", [secret])  ==>  ! the hook portray/1
        format(atom(A), "~q", [secret])  ==>  A = secret
        "#,
    );
}

#[test]
fn messages_go_through_the_programs_hooks() {
    let program = "prolog:message(hello(X)) --> ['Hello ~w'-[X], nl, there].\nmessage_hook(quiet, _, _) :- write(hooked).";
    let goal = "print_message(warning, hello(you)), print_message(error, quiet)";
    let run = Folder::with(&[("p.pl", program)]).run(&["run", "p.pl", "-q", goal]);
    assert_mentions(&run.err, &["warning: Hello you\nwarning: there\n"]);
    assert!(run.out.starts_with("hooked") && !run.err.contains("error: quiet"), "{}", run.err);
}

#[test]
fn small_differences_are_gone() {
    expect(
        RAISED,
        r#"
        with_output_to(atom(A), raised(format("abc~d", [x]), _))  ==>  A = abc
        with_output_to(atom(A), write_canonical({a}))  ==>  A = '{}(a)'
        once(predsort([_, _, _]>>true, [b, a], L))  ==>  L = [b, a]
        char_type('٣', decimal(W)), char_type('٣', alpha), \+ char_type('²', decimal)  ==>  W = 3
        raised(assertion(fail), E)  ==>  E = assertion_error(fail, user:fail)
        "#,
    );
}

#[test]
fn a_depth_limit_counts_inside_the_library_or_refuses() {
    expect(
        "",
        r"
        call_with_depth_limit(member(X, [a, b]), 2, R)  ==>  X = a, R = 2 | R = depth_limit_exceeded
        call_with_depth_limit(append([a, b], [], _), 9, R)  ==>  R = 3
        call_with_depth_limit(select(c, [a, b, c], _), 9, R)  ==>  R = 4
        call_with_depth_limit(length([a], _), 9, R)  ==>  R = 2
        call_with_depth_limit(reverse([a], _), 9, _)  ==>  ! the depth of reverse/2
        ",
    );
}
