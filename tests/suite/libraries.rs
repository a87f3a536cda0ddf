//! The libraries that are read on demand. Where SWI-Prolog has the predicate, the expected results are its own.

use crate::support::{FROM, Folder, assert_mentions, corecur_in, expect, project, results, session};

const FACTS: &str =
    "p(1). p(2). p(3).\nage(a, 1, x). age(b, 2, x). age(c, 2, y).\nadd(X, Y, Z) :- Z is X + Y.\n";

#[test]
fn lists_and_closures() {
    expect(
        FACTS,
        r"
        clumped([a, a, b, a], L)  ==>  L = [a-2, b-1, a-1]
        max_member(@=<, A, [a, c, b]), min_member(=<, B, [2, 1, 1.0])  ==>  A = c, B = 1
        proper_length([a|_], _)  ==>
        subseq([a, b], T, _)  ==>  T = [] | T = [b] | T = [a] | T = [a, b]
        map_list_to_pairs(atom_length, [ab, c], _P), transpose_pairs(_P, L)  ==>  L = [ab-2, c-1]
        scanl(add, [1, 2, 3], 0, L)  ==>  L = [0, 1, 3, 6]
        partition([_X, _O]>>compare(_O, _X, 2), [1, 2, 3, 1], A, B, C)  ==>  A = [1, 1], B = [2], C = [3]
        maplist(\_X^_Y^(_Y is _X + 1), [1, 2], L)  ==>  L = [2, 3]
        apply(add(1), [2, X]), call_dcg((add(1), add(2)), 3, Y)  ==>  X = 3, Y = 6
        ord_symdiff([a, b], [b, c], S), ord_union([[b], [a, c]], U), ord_disjoint([a, c], [b])  ==>  S = [a, c], U = [a, b, c]
        option(a(X), [a = 1, a(2)]), option(b(Y), [], d), merge_options([a(1)], [b(2), a(3)], L)  ==>  X = 1, Y = d, L = [a(1), b(2)]
        ",
    );
}

#[test]
fn assocs_stay_balanced_and_agree_with_sorted_lists() {
    expect(
        "step(_, Assoc-Keys, Changed-Others) :-
             random_between(1, 60, Key),
             (   del_assoc(Key, Assoc, Value, Changed) -> Value == Key, ord_selectchk(Key, Keys, Others)
             ;   put_assoc(Key, Assoc, Key, Changed), ord_add_element(Keys, Key, Others)
             ),
             is_assoc(Changed), assoc_to_keys(Changed, Others).",
        r"
        set_random(seed(7)), numlist(1, 600, _Ns), foldl(step, _Ns, t-[], _)  ==>  true
        list_to_assoc([a-1, b-2], A)  ==>  A = t(b, 2, <, t(a, 1, -, t, t), t)
        list_to_assoc([b-1, a-2], _A), gen_assoc(K, _A, V)  ==>  K = a, V = 2 | K = b, V = 1
        list_to_assoc([b-1, a-2], _A), del_min_assoc(_A, K, _, _B), map_assoc(succ, _B, _C), max_assoc(_C, _, V)  ==>  K = a, V = 2
        list_to_assoc([a-1, a-2], _)  ==>  ! unique key pairs
        get_assoc(a, [a-1], _)  ==>  ! expected assoc
        is_assoc(t(a, 1, <, t, t))  ==>
        rb_new(_A), rb_insert(_A, k, 1, _B), rb_apply(_B, k, succ, _C), \+ rb_insert_new(_C, k, 0, _), rb_visit(_C, L)  ==>  L = [k-2]
        ",
    );
}

#[test]
fn heaps_and_graphs() {
    expect(
        "graph(G) :- vertices_edges_to_ugraph([z], [a-b, b-c, c-b], G).",
        r"
        list_to_heap([3-a, 1-b, 2-c, 2-d], _H), delete_from_heap(_H, P, c, _I), heap_to_list(_I, L)  ==>  P = 2, L = [1-b, 2-d, 3-a]
        graph(_G), transitive_closure(_G, C), reachable(a, _G, R)  ==>  C = [a-[b, c], b-[b, c], c-[b, c], z-[]], R = [a, b, c]
        graph(_G), del_vertices(_G, [c], _H), transpose_ugraph(_H, T)  ==>  T = [a-[], b-[a], z-[]]
        graph(_G), top_sort(_G, _)  ==>
        top_sort([a-[b, c], b-[d], c-[e], d-[], e-[]], L)  ==>  L = [a, c, e, b, d]
        ",
    );
}

#[test]
fn solutions() {
    expect(
        FACTS,
        r"
        aggregate(count, _N^_A^age(_N, _A, G), C)  ==>  G = x, C = 2 | G = y, C = 1
        aggregate(max(_A, _N), _G^age(_N, _A, _G), M)  ==>  M = max(2, b)
        aggregate_all(sum(_A), _A, age(_, _A, _), S)  ==>  S = 3
        order_by([asc(_G), desc(N)], age(N, _, _G))  ==>  N = b | N = a | N = c
        foreach(member(_X, [1, 2]), member(Y, [_X, 3]))  ==>  Y = 3
        limit(2, p(X))  ==>  X = 1 | X = 2
        limit(0, p(_))  ==>
        p(X), limit(1, offset(X, p(Y)))  ==>  X = 1, Y = 2 | X = 2, Y = 3
        call_nth(p(X), 2)  ==>  X = 2
        distinct(X, member(X-Y, [1-a, 2-b, 1-c]))  ==>  X = 1, Y = a | X = 2, Y = b
        aggregate_all(count, distinct(_X, (between(1, 500, _N), _X is _N * _N mod 211)), C)  ==>  C = 106
        findnsols(2, _X, p(_X), L), var(_X)  ==>  L = [1, 2] | L = [3]
        findnsols(3, _X, p(_X), L)  ==>  L = [1, 2, 3]
        findnsols(2, _X, fail, L)  ==>  L = []
        ",
    );
}

#[test]
fn they_work_on_streams() {
    expect(
        &format!("{FROM}{FACTS}"),
        r"
        findall(_X, limit(3, (from(5, _S), member(_X, _S))), L)  ==>  L = [5, 6, 7]
        from(5, _S), findall(_Y, limit(3, distinct(_Y, (member(_X, _S), _Y is _X // 3))), L)  ==>  ? L = [1, 2, 3]
        from(5, _S), findnsols(2, _X, member(_X, _S), L)  ==>  ? L = [5, 6] | ? L = [7, 8] ...
        from(1, _S), scanl(add, _S, 0, _T), take(5, _T, L)  ==>  ? L = [0, 1, 3, 6, 10]
        time(from(0, S))  ==>  ~ S = [0|_A] | ~ S = [0, 1|_B] ...
        ",
    );
}

#[test]
fn a_depth_limit_cuts_off_deep_calls() {
    expect(
        "nat(0).\nnat(s(X)) :- nat(X).\nloop(X) :- loop(X).\nloop(a).
         fact(0, 1) :- !.\nfact(N, F) :- M is N - 1, fact(M, G), F is N * G.",
        r"
        call_with_depth_limit(nat(X), 2, R)  ==>  X = 0, R = 1 | X = s(0), R = 2 | R = depth_limit_exceeded
        call_with_depth_limit(fact(3, F), 9, R)  ==>  F = 6, R = 4
        call_with_depth_limit(fact(3, _), 3, R)  ==>  R = depth_limit_exceeded
        call_with_depth_limit(loop(b), 50, R)  ==>  R = depth_limit_exceeded
        call_with_depth_limit(nat(a), 9, _)  ==>
        ",
    );
}

#[test]
fn regular_expressions() {
    expect(
        "",
        r#"
        re_match("^b+$"/i, 'BB'), \+ re_match("^b+$", 'BB')  ==>  true
        re_replace("[^a-z]"/g, "", "a-b c", S), re_replace("b"/a, "$$", abb, A)  ==>  S = "abc", A = 'a$b'
        re_replace("(.)(?<rest>.*)", "${rest}$1ay", "pig", S)  ==>  S = "igpay"
        re_split("[ ,]+", "a, b ", L)  ==>  L = ["a", ", ", "b", " ", ""]
        re_replace("B"/g, "", abb, S, [caseless(true), capture_type(atom)])  ==>  S = a
        "#,
    );
}

#[test]
fn cleanup_runs_once_however_the_goal_ends() {
    expect(
        FACTS,
        r"
        setup_call_cleanup(X = 1, Y = 2, Z = 3)  ==>  X = 1, Y = 2, Z = 3
        call_cleanup(p(X), _Done = true), nonvar(_Done)  ==>  X = 3
        \+ call_cleanup(fail, flag(f, _N, _N + 1)), flag(f, N, N)  ==>  N = 1
        catch(call_cleanup(throw(a), flag(t, _N, _N + 1)), a, flag(t, N, N))  ==>  N = 1
        catch(call_cleanup(throw(a), throw(b)), E, true)  ==>  E = a
        ",
    );
}

#[test]
fn a_seed_gives_the_same_numbers_however_they_are_read() {
    let session = session("dice([X|T]) :- random_between(1, 6, X), dice(T).");
    let ask = |goal: &str, seed: u32| {
        let found =
            results(&session, &format!("set_random(seed({seed})), {goal}, Next is random(1 << 40)"), 1);
        found[0].trim_start_matches("? ").to_owned()
    };
    let at_once = "findall(_X, (between(1, 20, _), random_between(1, 6, _X)), L)";
    assert_eq!(ask(at_once, 1), ask("dice(_S), take(20, _S, L)", 1));
    assert_ne!(ask(at_once, 1), ask(at_once, 2));
}

#[test]
fn random_choices_cover_their_range() {
    expect(
        "all(X, Goal, Set) :- set_random(seed(3)), findall(X, (between(1, 300, _), Goal), Xs), sort(Xs, Set).
         coin(a) :- random(2) =:= 0.
         coin(b) :- random(2) =\\= 0.",
        r"
        all(_X, random_between(-1, 2, _X), L)  ==>  L = [-1, 0, 1, 2]
        all(_X, random(1, 3, _X), L)  ==>  L = [1, 2]
        all(_X, random_select(_, [a, b, c], _X), L)  ==>  L = [[a, b], [a, c], [b, c]]
        all(_X, randset(2, 3, _X), L)  ==>  L = [[1, 2], [1, 3], [2, 3]]
        all(_X, random_permutation([a, b, c], _X), _L), length(_L, N)  ==>  N = 6
        all(_X, _X is floor(4 * random_float), L)  ==>  L = [0, 1, 2, 3]
        all(_X, _X is random(3 * 10 ** 30) // 10 ** 30, L)  ==>  L = [0, 1, 2]
        all(_L, findall(_X, coin(_X), _L), L)  ==>  L = [[], [a], [a, b], [b]]
        random_member(_, [])  ==>
        _ is random(0)  ==>  ! not less than one
        ",
    );
}

#[test]
fn arithmetic() {
    expect(
        "",
        r"
        divmod(-7, 2, Q, R)  ==>  Q = -4, R = 1
        nth_integer_root_and_remainder(3, -9, R, M)  ==>  R = -2, M = -1
        _X is 10 ** 30 - 1, nth_integer_root_and_remainder(2, _X, R, _)  ==>  R = 999999999999999
        A is popcount(2 ** 70 - 1), B is lsb(24), C is getbit(5, 2), D is lcm(-4, 6), E is powm(3, 100, 7)  ==>  A = 70, B = 3, C = 1, D = 12, E = 4
        abs(erf(0.5) + erfc(0.5) - 1) < 1.0e-12, abs(lgamma(5) - log(24)) < 1.0e-12  ==>  true
        _ is popcount(-1)  ==>  ! not less than zero
        ",
    );
}

#[test]
fn clocks_and_dates() {
    expect(
        "",
        r"
        statistics(inferences, _A), numlist(1, 100, _), statistics(inferences, _B), _B - _A >= 100  ==>  true
        statistics(runtime, [_A, _]), statistics(runtime, [_B, _Since]), _Since =:= _B - _A  ==>  true
        statistics(foo, _)  ==>  ! statistics key
        date_time_stamp(date(2011, 4, 25, 0, 0, 0, 0, -, -), _S), _T is _S + 10 ** 9, stamp_date_time(_T, D, 0)  ==>  D = date(2043, 1, 1, 1, 46, 40.0, 0, -, -)
        date_time_stamp(date(1900, 2, 29, 0, 0, 0, 3600, -, -), _S), stamp_date_time(_S, _D, 'UTC'), date_time_value(date, _D, D), date_time_value(hour, _D, H)  ==>  D = date(1900, 3, 1), H = 1
        day_of_the_week(date(2013, 5, 13), W), day_of_the_year(date(2000, 12, 31), Y)  ==>  W = 1, Y = 366
        format_time(atom(A), '%a %e %B %Y, week %V, %I:%M %p %:z', date(2021, 1, 3, 15, 4, 0, -3600, -, -))  ==>  A = 'Sun  3 January 2021, week 53, 03:04 PM +01:00'
        parse_time('2020-01-02T03:04:05+01:00', S)  ==>  S = 1577930645.0
        ",
    );
    let folder = Folder::with(&[("p.pl", FACTS)]);
    let outcome = folder.run(&["run", "p.pl", "-q", "time(p(2)), \\+ time(p(4))"]);
    assert_eq!(outcome.err.matches(" inferences, ").count(), 2, "{}", outcome.err);
}

#[cfg(unix)]
#[test]
fn local_time_follows_the_zone() {
    let goal = "date_time_stamp(date(2020, 7, 1), _S), stamp_date_time(_S, D, local)";
    let folder = Folder::with(&[("p.pl", FACTS)]);
    let mut command = crate::support::command(folder.path(), &["run", "p.pl", "-q", goal]);
    let output = command.env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3").output().unwrap();
    assert_mentions(
        &String::from_utf8_lossy(&output.stdout),
        &["date(2020, 7, 1, 0, 0, 0.0, -7200, 'CEST', true)"],
    );
}

#[test]
fn text_and_terms() {
    expect(
        ":- op(700, xfy, likes).",
        r#"
        string_code(2, "abc", C), \+ string_code(4, "abc", _)  ==>  C = 98
        atomics_to_string([a, "b", 1.5], S), text_concat(a, X, "ab")  ==>  S = "ab1.5", X = "b"
        string_lines("a\n\nb\n", L), string_lines(S, [a, b])  ==>  L = ["a", "", "b"], S = "a\nb\n"
        normalize_space(atom(A), "  a \n b ")  ==>  A = 'a b'
        atom_to_term('f(X, _, X, Y)', _T, _B), _B = [_=1, N=2], _T = f(A, _, B, C)  ==>  N = 'Y', A = 1, B = 1, C = 2
        swritef(S, '%w %q:%4l:%4r:%r\\n%w', ['A', 'A', a, b, -, 2])  ==>  S = "A 'A':a   :   b:--\n%w"
        to_upper(0'a, U), is_digit(0'b, 16, W), \+ is_alpha(0'-)  ==>  U = 65, W = 11
        gensym(q, A), gensym(q, B), reset_gensym(q), gensym(q, C)  ==>  A = q1, B = q2, C = q1
        current_op(P, T, likes)  ==>  P = 700, T = xfy
        current_op(P, T, -)  ==>  P = 200, T = fy | P = 500, T = yfx
        sub_term(X, f(a, g(b))), atom(X)  ==>  X = a | X = b
        mapsubterms([a, b]>>true, f(a, g(a, c)), T), occurrences_of_var(b, T, N)  ==>  T = f(b, g(b, c)), N = 2
        term_hash(f(1.5, "s"), _H), term_hash(f(1.5, "s"), _H), \+ term_hash(f(2.5, "s"), _H)  ==>  true
        is_of_type(list(integer), [1]), \+ is_of_type(atom, _), otherwise  ==>  true
        file_base_name('a/b.pl', N), file_directory_name('a/b.pl', D), file_directory_name(b, E)  ==>  N = 'b.pl', D = a, E = '.'
        file_name_extension(B, E, 'a.b.pl'), file_name_extension(a, pl, N), file_name_extension(N, pl, M)  ==>  B = 'a.b', E = pl, N = 'a.pl', M = 'a.pl'
        format_to_codes("f(~w)", [a], _C), read_from_codes(_C, T)  ==>  T = f(a)
        is_of_type(foo, a)  ==>  ! there is no type foo
        "#,
    );
}

#[test]
fn grammar_rules() {
    expect(
        ":- use_module(library(dcg/basics)).
         pair(K-V) --> string_without(\"=\", Cs), `=`, blanks, number(V), { atom_codes(K, Cs) }.",
        r"
        phrase(sequence(pair, `,`, L), `a= -1,bc=2.5e1`)  ==>  L = [a- -1, bc-25.0]
        phrase(sequence(integer, `,`, _), `1,`, _)  ==>
        phrase(sequence(digit, L), `12`, _)  ==>  L = [49, 50] | L = [49] | L = []
        phrase((string(_), `,`, remainder(_R)), `a,b,c`), atom_codes(R, _R)  ==>  R = 'b,c' | R = c
        phrase((xinteger(X), whites, optional(integer(Y), {Y = 0}), eol), `-fF `)  ==>  X = -255, Y = 0
        phrase(foreach(between(1, 3, _N), integer(_N), `, `), _Cs), atom_codes(A, _Cs)  ==>  A = '1, 2, 3'
        ",
    );
}

#[test]
fn a_program_keeps_its_own_definitions_silently() {
    let mut session = corecur::Session::new();
    let own = "limit(own, 1).\nedges(own, 2).\nget_assoc(own, 3, _).\ndigit(own) --> [].";
    assert!(session.consult_text("own.pl", own).unwrap().is_empty());
    let goal = "limit(A, _), edges(B, _), phrase(digit(C), []), reachable(a, [a-[]], D)";
    assert_eq!(results(&session, goal, 2), ["A = own, B = own, C = own, D = [a]"]);
}

#[test]
fn help_shows_the_reference() {
    let help = |line: &str| corecur_in(&project(""), &[], &format!("{line}\n"));
    assert_mentions(
        &help(":help append").out,
        &["append(?A, ?B, ?AB)", "append(+Lists, ?All)", "followed by"],
    );
    assert!(!help(":help append/3").out.contains("Lists, ?All"));
    assert_mentions(&help("help(digits//1).").out, &["digits(?Codes)//", "Grammar rules"]);
    assert_mentions(&help(":help =..").out, &["?Term =.. ?List"]);
    assert_mentions(&help(":help apend/3").err, &["did you mean append/3?"]);
    assert_mentions(&help(":help thread_create").err, &["does not support threads"]);
}
