//! Wrong arguments, and what corecur cannot do. The error terms are those of SWI-Prolog 9.0.4.

use crate::support::{expect, expect_with, rational, results, session};

/// Checks lines of the form `goal  ==>  formal`, where the goal throws `error(formal, _)`.
fn expect_errors(table: &str) {
    let session = session("");
    for (goal, formal) in table.lines().filter_map(|line| line.split_once("  ==>  ")) {
        let found = results(&session, &format!("catch((({goal}), fail), error(E, _), true)"), 1);
        assert_eq!(found, [format!("E = {formal}")], "{goal}");
    }
}

#[test]
fn arithmetic() {
    expect_errors(
        r#"
        _ is inf - inf  ==>  evaluation_error(undefined)
        _ is inf + 1  ==>  evaluation_error(float_overflow)
        _ is 0 / 0.0  ==>  evaluation_error(undefined)
        _ is 1 / 0.0  ==>  evaluation_error(zero_divisor)
        _ is 10**400 / 3  ==>  evaluation_error(float_overflow)
        _ is 10**400 * 0.0  ==>  evaluation_error(float_overflow)
        _ is log(0)  ==>  evaluation_error(float_overflow)
        _ is sqrt(nan)  ==>  evaluation_error(undefined)
        _ is msb(0)  ==>  domain_error(not_less_than_one, 0)
        _ is "ab"  ==>  type_error([], "ab")
        _ is [1+2]  ==>  type_error(character, 1+2)
        succ(-1, _)  ==>  domain_error(not_less_than_zero, -1)
        succ(_, a)  ==>  type_error(integer, a)
        succ(_, _)  ==>  instantiation_error
        plus(1.5, 2, _)  ==>  type_error(integer, 1.5)
        plus(1, 2, a)  ==>  type_error(integer, a)
        between(1, a, _)  ==>  type_error(integer, a)
        tab(1.5)  ==>  type_error(integer_expression, 1.5)
        "#,
    );
}

#[test]
fn text() {
    expect_errors(
        r#"
        atom_length(ab, a)  ==>  type_error(integer, a)
        atom_length(f(x), _)  ==>  type_error(text, f(x))
        atom_chars(_, word)  ==>  type_error(list, word)
        atom_chars(ab, word)  ==>  type_error(list, word)
        atom_chars(_, [a, 1])  ==>  type_error(character, 1)
        atom_chars(_, [a|_])  ==>  instantiation_error
        atom_codes(_, [-1])  ==>  type_error(character_code, -1)
        atom_codes(f(x), _)  ==>  type_error(atom, f(x))
        char_code(1, _)  ==>  type_error(character, 1)
        char_code(a, b)  ==>  type_error(integer, b)
        char_code(_, -1)  ==>  type_error(character_code, -1)
        atom_number(1, _)  ==>  type_error(atom, 1)
        atom_number(_, a)  ==>  type_error(number, a)
        number_codes(a, _)  ==>  type_error(number, a)
        number_codes(_, "1 ")  ==>  syntax_error(illegal_number)
        number_string(_, '12')  ==>  type_error(list, '12')
        text_to_string(_, "ab")  ==>  instantiation_error
        text_to_string(1, _)  ==>  type_error(text, 1)
        upcase_atom(a, f(x))  ==>  type_error(atom, f(x))
        atom_concat(_, f(x), _)  ==>  type_error(atomic, f(x))
        atom_concat(a, _, _)  ==>  instantiation_error
        sub_atom(abc, -1, _, _, _)  ==>  domain_error(not_less_than_zero, -1)
        sub_atom(abc, _, _, a, _)  ==>  type_error(integer, a)
        sub_string(f(x), _, _, _, _)  ==>  type_error(string, f(x))
        atomic_list_concat([f(x)], _)  ==>  type_error(text, f(x))
        atomic_list_concat([a|b], _)  ==>  type_error(list, b)
        atomic_list_concat(_, '', ab)  ==>  domain_error(non_empty_atom, '')
        split_string(1, "", "", _)  ==>  type_error(text, 1)
        char_type(a, nothing)  ==>  type_error(char_type, nothing)
        char_type(1.5, alpha)  ==>  type_error(character, 1.5)
        char_type(_, _)  ==>  instantiation_error
        put_char(ab)  ==>  type_error(character, ab)
        "#,
    );
}

#[test]
fn terms() {
    expect_errors(
        r#"
        compare(sideways, 1, 2)  ==>  domain_error(order, sideways)
        compare(1, 1, 2)  ==>  type_error(atom, 1)
        arg(-1, f(a), _)  ==>  domain_error(not_less_than_zero, -1)
        functor(_, f(x), _)  ==>  type_error(atomic, f(x))
        f(a) =.. a  ==>  type_error(list, a)
        _ =.. [f(x), 1]  ==>  type_error(atom, f(x))
        numbervars(_, a, _)  ==>  type_error(integer, a)
        compound_name_arguments(a, _, _)  ==>  type_error(compound, a)
        compound_name_arity(_, 1, 1)  ==>  type_error(atom, 1)
        phrase([], [], a)  ==>  type_error(list, a)
        phrase([a|b], _)  ==>  type_error(list_or_partial_list, [a|b])
        call(a>>true, _)  ==>  type_error(list, a)
        call([a, b]>>true, _)  ==>  domain_error(lambda_parameters, [a, b]>>true)
        "#,
    );
}

#[test]
fn lists() {
    expect_errors(
        r#"
        length(a, 2)  ==>  type_error(list, a)
        length([a|b], 2)  ==>  type_error(list, [a|b])
        length(_, a)  ==>  type_error(integer, a)
        memberchk(a, [b|c])  ==>  type_error(list, c)
        nth0(-1, _, _, _)  ==>  type_error(nonneg, -1)
        nth1(0, _, _, _)  ==>  type_error(positive_integer, 0)
        permutation([a|b], _)  ==>  type_error(list, [a|b])
        list_to_set(_, _)  ==>  instantiation_error
        append([[a]|_], _)  ==>  instantiation_error
        keysort([a-1, b], _)  ==>  type_error(pair, b)
        keysort([_], _)  ==>  instantiation_error
        sort(2, @<, [f(1)], _)  ==>  existence_error(argument, 2, f(1))
        sort(-1, @<, [], _)  ==>  domain_error(not_less_than_one, -1)
        sort(0, =, [], _)  ==>  domain_error(order, =)
        predsort(compare, _, _)  ==>  instantiation_error
        aggregate_all(most, true, _)  ==>  domain_error(aggregate_template, most)
        aggregate_all(max(a, b), true, _)  ==>  type_error(number, a)
        must_be(nonneg, a)  ==>  type_error(nonneg, a)
        must_be(list(integer), [1, a])  ==>  type_error(integer, a)
        must_be(chars, a)  ==>  type_error(list(char), a)
        must_be(var, a)  ==>  uninstantiation_error(a)
        must_be(ground, f(_))  ==>  instantiation_error
        must_be(between(1, 2), 3)  ==>  type_error(between(1, 2), 3)
        must_be(oneof([a]), b)  ==>  type_error(oneof([a]), b)
        must_be(nothing, a)  ==>  existence_error(type, nothing)
        "#,
    );
}

#[test]
fn output() {
    expect_errors(
        r#"
        format("~z", [a])  ==>  existence_error(format_character, z)
        format("~d", [1.5])  ==>  format_argument_type(d, 1.5)
        format("~a", [f(x)])  ==>  format_argument_type(a, f(x))
        format("~c", [a])  ==>  format_argument_type(c, a)
        format("~37r", [1])  ==>  domain_error(radix, 37)
        format(1)  ==>  type_error(text, 1)
        format(f(x), "", [])  ==>  type_error(output, f(x))
        format(user_input, "", [])  ==>  permission_error(output, stream, user_input)
        write(atom(_), a)  ==>  domain_error(stream_or_alias, atom(_A))
        nl(_)  ==>  instantiation_error
        write_term(a, [quoted(a)])  ==>  type_error(bool, a)
        write_term(a, [a])  ==>  type_error(option, a)
        write_term(a, [max_depth(a)])  ==>  type_error(integer, a)
        write_term(a, [priority(2000)])  ==>  domain_error(operator_priority, 2000)
        "#,
    );
}

#[test]
fn nothing_catches_an_unsupported_feature() {
    expect(
        "",
        r#"
        catch(thread_self(_), _, fail)  ==>  ! does not support threads
        catch(_ is 1 rdiv 2, _, fail)  ==>  ! does not support rational numbers
        catch(_ is roundtoward(pi, to_zero), _, fail)  ==>  ! does not support this arithmetic function
        catch(format("~@", [true]), _, fail)  ==>  ! does not support the directive ~@
        catch(compound_name_arity(_, f, 0), _, fail)  ==>  ! does not support compounds without arguments
        catch(_ is no_such_function(1), _, fail)  ==>
        "#,
    );
}

#[test]
fn absurd_sizes_are_refused_at_once() {
    expect(
        "",
        r#"
        length(_, 10000000000000)  ==>  ! length/2: out of memory
        length([a|_], 100000000000000000000)  ==>  ! length/2: out of memory
        numlist(1, 10000000000000, _)  ==>  ! numlist/3: out of memory
        nth0(10000000000000, _, a)  ==>  ! nth0/3: out of memory
        nth1(10000000000000, _, a, _)  ==>  ! out of memory
        tab(10000000000000)  ==>  ! tab/1: out of memory
        format("~99999999999999999999999c", [65])  ==>  ! out of memory
        length([a], 10000000000000)  ==>
        "#,
    );
}

#[test]
fn cyclic_terms_are_refused_and_defined_in_the_message() {
    expect_with(
        "ring(L) :- L = [1, 2|L].",
        r"
        ring(L), length(L, 3)  ==>  ! found _S1, where _S1 = [1, 2|_S1]
        ring(L), throw(lost(L))  ==>  ! unhandled exception: lost(_S1), where _S1 = [1, 2|_S1]
        ring(L), last(L, _)  ==>  ! last/2: type error: expected list
        ring(L), reverse(L, _)  ==>  ! reverse/2: type error: expected list
        ring(L), sum_list(L, _)  ==>  ! sum_list/2: type error: expected list
        ring(L), max_list(L, _)  ==>  ! max_list/2: type error: expected list
        ring(L), permutation(L, _)  ==>  ! expected list
        ring(L), list_to_set(L, _)  ==>  ! expected list
        ring(L), predsort(compare, L, _)  ==>  ! expected list
        ring(L), subset(L, [1, 2])  ==>  ! expected list
        ring(L), atom_codes(_, L)  ==>  ! expected list
        L = [L], flatten(L, _)  ==>  ! expected acyclic term
        G = a^m:G, bagof(_, G, _)  ==>  ! expected acyclic term
        E = 1 + E, _ is E  ==>  ! expected expression
        ring(L), write_term(L, [max_depth(10000000000000)])  ==>  ! out of memory
        ring(_L), nth0(10000000000001, _L, X)  ==>  X = 2
        ring(_L), unify_with_occurs_check(_L, [X|_]), \+ unify_with_occurs_check(_Y, f(_Y))  ==>  X = 1
        ring(_L), _M = [1, 2, 1, 2|_M], _L =@= _M  ==>  true
        ",
        &rational(),
    );
}
