//! Input, files and captured output. The results are those of SWI-Prolog 9.0.4.

use std::io::{BufRead, BufReader, Write};

use crate::support::{Folder, assert_mentions, command, corecur_in, expect, project, results, session};

const HELPERS: &str = r#"
error_of(Goal, Error) :- catch(Goal, error(Error, _), true).
bits([0|T]) :- bits(T).
bits([1|T]) :- bits(T).
asks([X|T]) :- read(X), asks(T).
saves(File, [x|T]) :- open(File, write, S), close(S), saves(File, T).
logs(S, N, [N|T]) :- write(S, N), M is N + 1, logs(S, M, T).
"#;

/// As `expect`, where `DIR` is the folder.
fn expect_in(folder: &Folder, table: &str) {
    expect(HELPERS, &table.replace("DIR", &folder.path().display().to_string().replace('\\', "/")));
}

/// What `goal` prints, with `input` on its standard input.
fn printed(program: &str, goal: &str, input: &str) -> String {
    let folder = Folder::with(&[("p.pl", &format!("{HELPERS}{program}"))]);
    let outcome = folder.feed(&["run", "p.pl", "-q", goal, "-n", "1"], input);
    assert_eq!(outcome.status, 0, "{goal}: {}", outcome.err);
    outcome.out
}

#[test]
fn terms() {
    expect(
        HELPERS,
        r#"
        open_string("a. 'b. c'.\n1.5. % d.\n", _S), read(_S, A), read(_S, B), read(_S, C), read(_S, D)  ==>  A = a, B = 'b. c', C = 1.5, D = end_of_file
        open_string("a.\nb", _S), read(_S, _), get_char(_S, C)  ==>  C = '\n'
        open_string("f(X, Y, X, _).", _S), read_term(_S, f(1, 2, Z, 3), [variable_names(N), variables(V), singletons(O)])  ==>  Z = 1, N = ['X' = 1, 'Y' = 2], V = [1, 2, 3], O = ['Y' = 2, '_' = 3]
        open_string("a b. c.", _S), error_of(read(_S, _), syntax_error(_)), read(_S, T)  ==>  T = c
        open_string("a b.", _S), read_term(_S, _, [syntax_errors(quiet)])  ==>
        open_string("f(a", _S), error_of(read(_S, _), E)  ==>  E = syntax_error(end_of_file)
        read_term_from_atom('"a"', T, [double_quotes(codes)])  ==>  T = [97]
        numlist(1, 5000, _L), format(string(_T), "~w. b.", [_L]), open_string(_T, _S), read(_S, _L), read(_S, B)  ==>  B = b
        "#,
    );
}

#[test]
fn characters_lines_and_fields() {
    expect(
        HELPERS,
        r#"
        open_string("é", _S), peek_char(_S, A), get_code(_S, B), at_end_of_stream(_S), get_char(_S, C), get0(_S, D)  ==>  A = é, B = 233, C = end_of_file, D = -1
        open_string("  a,b", _S), get(_S, A), skip(_S, ','), get(_S, B), get(_S, C)  ==>  A = 97, B = 98, C = -1
        open_string("a\r\n\nb", _S), findall(_L, (between(1, 4, _), read_line_to_string(_S, _L)), Ls)  ==>  Ls = ["a", "", "b", end_of_file]
        open_string("a\r\nb\nc", _S), read_line_to_codes(_S, A), read_line_to_codes(_S, B, [x]), read_line_to_codes(_S, C, T)  ==>  A = [97], B = [98, 10, x], C = [99], T = []
        open_string("abcde", _S), peek_string(_S, 1, P), read_string(_S, 2, A), read_string(_S, N, B)  ==>  P = "a", A = "ab", N = 3, B = "cde"
        open_string(" a b , c ", _S), read_string(_S, ",", " ", A, B), read_string(_S, ",", " ", C, D)  ==>  A = 44, B = "a b", C = -1, D = "c"
        "#,
    );
}

#[test]
fn files_are_written_and_read() {
    let folder = Folder::with(&[]);
    expect_in(
        &folder,
        r#"
        open('DIR/a', write, _S), writeq(_S, 'A'), format(_S, "~t.~5|~n", []), portray_clause(_S, p(_X, _X)), close(_S)  ==>  true
        read_file_to_string('DIR/a', T, [])  ==>  T = "'A' .\np(A, A).\n"
        open('DIR/a', append, _, [alias(log)]), write(log, 'z.')  ==>  true
        close(log), read_file_to_terms('DIR/a', [A, p(1, B), C], [])  ==>  A = 'A', B = 1, C = z
        tell('DIR/b'), write(1), tell('DIR/c'), write(2), told, write(3), told, telling(T)  ==>  T = user
        see('DIR/b'), get_char(A), see('DIR/c'), get_char(B), seen, get_char(C), seen  ==>  A = '1', B = '2', C = '3'
        phrase_from_file(("1", [C]), 'DIR/b')  ==>  C = 51
        open('DIR/d', write, _S, [type(binary)]), put_byte(_S, 200), close(_S), read_file_to_codes('DIR/d', L, [encoding(octet)])  ==>  L = [200]
        exists_file('DIR/d'), delete_file('DIR/d'), \+ exists_file('DIR/d'), \+ exists_file('DIR')  ==>  true
        "#,
    );
    folder.run(&["run", "-q", "tell(left_open), write(kept), halt"]);
    assert_eq!(std::fs::read_to_string(folder.path().join("left_open")).unwrap(), "kept");
}

#[test]
fn text_is_read_however_it_was_saved() {
    let folder = Folder::with(&[("marked", "\u{feff}é\r\nb"), ("empty", "")]);
    folder.write("stray", b"caf\xe9 \xc3\xa9\n\xe2\x82");
    folder.write("wide", b"\xff\xfe\xe9\0\r\0\n\0b\0");
    folder.write("long", format!("a{}", "é".repeat(100_000)));
    expect_in(
        &folder,
        r#"
        lines('DIR/marked', _L), msort(_L, L)  ==>  L = ["b", "é"]
        lines('DIR/wide', _L), msort(_L, L)  ==>  L = ["b", "é"]
        lines('DIR/stray', _L), msort(_L, L)  ==>  L = ["café é", "â‚"]
        lines('DIR/empty', L)  ==>  L = []
        open('DIR/long', read, _S), read_string(_S, 100000, _), read_string(_S, _, Rest)  ==>  Rest = "é"
        "#,
    );
}

#[test]
fn errors() {
    expect_in(
        &Folder::with(&[("a", "")]),
        r#"
        error_of(open('DIR/no', read, _), existence_error(K, _))  ==>  K = source_sink
        error_of(lines('DIR/no', _), existence_error(K, _))  ==>  K = source_sink
        error_of(open(_, read, _), E)  ==>  E = instantiation_error
        error_of(open(a, sing, _), E)  ==>  E = domain_error(io_mode, sing)
        error_of(open(a, read, s), E)  ==>  E = uninstantiation_error(s)
        open('DIR/a', read, _, [alias(in), eof_action(error)]), error_of(nl(in), E)  ==>  E = permission_error(output, stream, in)
        error_of(open('DIR/a', read, _, [alias(in)]), E)  ==>  E = permission_error(open, source_sink, alias(in))
        error_of(get_byte(in, _), E)  ==>  E = permission_error(input, text_stream, in)
        get_char(in, _), error_of(get_char(in, _), E)  ==>  E = permission_error(input, past_end_of_stream, in)
        close(in), error_of(read(in, _), E)  ==>  E = existence_error(stream, in)
        error_of(read(user_output, _), E)  ==>  E = permission_error(input, stream, user_output)
        error_of(close(1), E)  ==>  E = domain_error(stream_or_alias, 1)
        open_string("a", _S), lines(_S, _L), close(_S), error_of(length(_L, _), existence_error(K, _))  ==>  ? K = stream
        "#,
    );
}

#[test]
fn output_is_captured() {
    expect(
        HELPERS,
        r#"
        with_output_to(string(S), (write(a), with_output_to(atom(B), write(b)), print(B-B), nl))  ==>  S = "ab-b\n", B = b
        with_output_to(codes(L, [x]), (member(X, [a, b]), write(X)))  ==>  L = [97, x], X = a
        with_output_to(atom(A), (write(a), \+ with_output_to(atom(_), (write(b), fail)), write(c)))  ==>  A = ac
        with_output_to(atom(A), catch(with_output_to(atom(_), (write(b), throw(x))), x, write(c)))  ==>  A = c
        with_output_to(chars(L), forall(member(_X, [a, b]), put_char(_X)))  ==>  L = [a, b]
        with_output_to(atom(A), (write(ab), current_output(_S), format(_S, "~tc~5|", []), format(atom(B), "~td~2|", [])))  ==>  A = 'ab  c', B = ' d'
        error_of(with_output_to(log(1), true), E)  ==>  E = type_error(output, log(1))
        "#,
    );
    let goal = "\\+ with_output_to(atom(_), (write(a), write(user_output, b), fail)), writeln(c)";
    assert_eq!(printed("", goal, ""), "bc\ntrue.\n");
}

/// The condition reads `bits/1`, which branches, so it is undone and run again.
#[test]
fn a_scope_that_starts_again_repeats_no_effect() {
    let folder = Folder::with(&[("count", "1.")]);
    let program = format!(
        "{HELPERS}
        bump(File) :- exists_file(File), read_file_to_terms(File, [N], []), M is N + 1,
            open(File, write, S), format(S, '~w.', [M]), close(S).
        note(File) :- open(File, append, S), write(S, once), close(S).
        main(A-B, C, [D, E]) :-
            bits(Bits), read(A),
            with_output_to(atom(C), (
                read(B), write(w), bump(count), note(log), lines(user_input, Lines), Lines = [_, D|_], Bits = [_, _|_]
            ->  write(z)
            )),
            read(E)."
    );
    folder.write("p.pl", program);
    let outcome = folder.feed(&["run", "p.pl", "-n", "1", "-q", "main(A, B, C)"], "a. b.\nline\ne.\n");
    assert_mentions(&outcome.out, &["A = a-b, B = wz, C = [\"line\", e]"]);
    let saved = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!([saved("count"), saved("log")], ["2.", "once"]);
}

#[test]
fn looking_ahead_reads_no_input_and_writes_no_file() {
    let folder = Folder::with(&[("p.pl", HELPERS)]);
    let input = "asks(_S), _S = [A|_].\nfirst.\nlines(user_input, _L), _L = [B|_].\nsecond\nC = third.\n\
        saves(never, _).\nopen(log, write, _F), logs(_F, 0, _S), _S = [_, _|_].\n";
    assert_mentions(&folder.feed(&["p.pl"], input).out, &["A = first", "B = \"second\"", "C = third"]);
    assert!(!folder.path().join("never").exists());
    assert_eq!(std::fs::read_to_string(folder.path().join("log")).unwrap(), "01");
}

#[test]
fn lines_are_the_same_after_backtracking_and_never_fail() {
    let input: String = (1..=30_000).map(|number| format!("line {number}\n")).collect();
    let goal = "lines(user_input, _L), \\+ memberchk(none, _L), nth1(2, _L, A), last(_L, B)";
    assert_eq!(printed("", goal, &input), "A = \"line 2\", B = \"line 30000\".\n");
    let front = printed("", "(lines(user_input, _S), take(2, _S, L) -> true ; L = none)", "a\nb\nc\n");
    assert!(front.starts_with("L = [\"a\", \"b\"].\n") && !front.contains("undecided"), "{front}");
}

#[test]
fn the_last_result_is_shown_without_reading_again() {
    let args = ["run", "-q", "lines(user_input, L)", "--all", "--show", "last"];
    let outcome = corecur_in(&project(""), &args, &"a\n".repeat(200));
    assert_eq!(outcome.out, format!("L = [{}].\n", ["\"a\""; 200].join(", ")));
}

#[test]
fn two_queries_of_a_session_keep_their_own_lines() {
    let text: String = (1..=20_000).map(|number| format!("{number}\n")).collect();
    let folder = Folder::with(&[("a", &text)]);
    let (session, lines) = (session(""), format!("lines({:?}, _L)", folder.path().join("a")));
    let mut first = session.query(&format!("{lines}, member(N, [20000, 1]), once(nth1(N, _L, X))")).unwrap();
    assert_eq!(first.next().unwrap().unwrap().bindings().get("X").unwrap(), "\"20000\"");
    let many = format!("forall(between(1, 100, _), ({lines}, _L = [_|_])), {lines}, length(_L, N)");
    assert_eq!(results(&session, &many, 1), ["N = 20000"]);
    assert_eq!(first.next().unwrap().unwrap().bindings().get("X").unwrap(), "\"1\"");
}

#[test]
fn a_filter_answers_each_line_before_the_next_arrives() {
    let mut child =
        command(&project(""), &["run", "examples/running_total.pl", "-q", "main"]).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (line, answer) in [("tea 3", "tea\t3\t3"), ("cake 4", "cake\t4\t7")] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(output.next().unwrap().unwrap(), answer);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

/// The input is larger than the limit, and each line of it is new.
#[test]
fn a_filter_frees_the_lines_that_it_has_passed() {
    let folder = Folder::with(&[(
        "sums.pl",
        "
        sums(Sum) :- read_line_to_string(user_input, Line), sums(Line, Sum).
        sums(end_of_file, Sum) :- !, writeln(Sum).
        sums(Line, Sum) :-
            atomic_list_concat([Name, Digits], ' ', Line), atom_number(Digits, N), nb_setval(last, Line),
            findall(Name, true, Names), format(atom(_), '~q', [Names-Line]), Next is Sum + N, sums(Next).",
    )]);
    folder.write("input", (0..40_000).map(|number| format!("{number:x>200} 1\n")).collect::<String>());
    let example = project("examples/running_total.pl");
    for (program, goal) in [(example.to_str().unwrap(), "main"), ("sums.pl", "sums(0)")] {
        let mut run = command(folder.path(), &["run", program, "-q", goal, "--memory-limit", "4"]);
        let output = run.stdin(std::fs::File::open(folder.path().join("input")).unwrap()).output().unwrap();
        assert!(output.stdout.ends_with(b"40000\ntrue.\n"), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

/// Each text is held in one way only, while thousands of others come and go.
#[test]
fn text_that_is_still_held_is_not_freed() {
    let program = r#"
        made(Name, Text) :- string_concat(Name, "!", Text).
        churn :- forall(between(1, 30000, N), made(N, _)).
        main :-
            read_line_to_string(user_input, Line),
            \+ \+ ( made(fact, F), assertz(kept(F)), made(global, G), nb_setval(g, G) ),
            findall(T, ( made(bag, T) ; churn, fail ), [Bag]),
            made(trail, Old), Box = box(Old), \+ ( setarg(1, Box, new), churn, fail ),
            catch(( made(ball, B), throw(B) ), Ball, churn),
            made(fact, Again), kept(Again), nb_getval(g, Global), atom_concat(l, 'ine', Atom), churn,
            term_to_atom(Same, Line), Same == Atom,
            writeq([Line, Again, Global, Bag, Box, Ball, Atom]), nl,
            atom_concat('it''s ', Atom, Quoted), string_concat(Quoted, '\\"', Escaped), writeq(Quoted-Escaped).
    "#;
    let expected = r#"["line","fact!","global!","bag!",box("trail!"),"ball!",line]
'it\'s line'-"it's line\\\""
true.
"#;
    assert_eq!(printed(&format!(":- dynamic kept/1.\n{program}"), "main", "line\n"), expected);
}

#[test]
fn piped_queries_and_their_data_share_the_input() {
    let input =
        "read(X).\nf(a,\n  b).\nread_line_to_string(user_input, L).\nsome text\nY = 1.\nget_char(C).\n";
    let outcome = corecur_in(&project(""), &[], input);
    assert_eq!(outcome.out, "X = f(a, b).\nL = \"some text\".\nY = 1.\nC = end_of_file.\n");
}
