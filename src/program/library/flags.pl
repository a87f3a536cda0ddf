% The flags and the operators.

:- module(flags, [current_prolog_flag/2, set_prolog_flag/2, create_prolog_flag/3, op/3, current_op/3]).

% A flag that has been set is a global variable, under the name that the engine knows too.
key_of(Flag, Key) :- atom_concat('$flag ', Flag, Key).

current_prolog_flag(Flag, Value) :-
    (   var(Flag) -> findall(Name, flag_name(Name), Names), sort(Names, Flags), member(Flag, Flags)
    ;   '$must_be'(atom, Flag)
    ),
    (   Flag == double_quotes -> '$double_quotes'(Own)
    ;   key_of(Flag, Key), '$global'(Key, Set) -> Own = Set
    ;   memberchk(Flag, [address_bits, arch, cpu_count, executable, home, os_argv, pid, timezone, tmp_dir])
    ->  atom_concat('the flag ', Flag, Feature), '$unsupported'(Feature)
    ;   once(standard_flag(Flag, Own, _))
    ),
    Value = Own.

flag_name(Flag) :- ( standard_flag(Flag, _, _) ; '$globals'(Keys), member(Key, Keys), key_of(Flag, Key) ).

set_prolog_flag(Flag, Given) :-
    '$must_be'(atom, Flag),
    '$must_be'(nonvar, Given),
    (   standard_flag(Flag, Default, Kind)
    ->  ( Kind == read_only -> permission_error(modify, flag, Flag) ; true ),
        typed_value(Default, Given, Value),
        set_standard(Kind, Flag, Default, Value)
    ;   store_flag(Flag, Given)
    ).

create_prolog_flag(Flag, Value, Options) :-
    '$must_be'(list, Options),
    (   memberchk(keep(true), Options), current_prolog_flag(Flag, _) -> true
    ;   memberchk(access(read_only), Options) -> '$unsupported'('making a flag that is read-only')
    ;   set_prolog_flag(Flag, Value)
    ).

store_flag(Flag, Value) :- key_of(Flag, Key), '$keep_global'(Key, Value).

typed_value(Default, Given, Value) :-
    (   Default \== true, Default \== false -> Value = Given
    ;   memberchk(Given-Value, [true-true, on-true, false-false, off-false]) -> true
    ;   Value = Given
    ).

set_standard(free, Flag, Default, Value) :- must_suit(Default, Value), store_flag(Flag, Value).
set_standard(fixed, Flag, Default, Value) :- must_suit(Default, Value), ( Value == Default -> true ; refuse(Flag, Value) ).
set_standard(one_of(Values), Flag, _, Value) :-
    '$must_be'(atom, Value),
    (   \+ memberchk(Value, Values) -> domain_error(Flag, Value)
    ;   Flag == double_quotes -> '$set_double_quotes'(Value)
    ;   Flag == occurs_check -> ( Value == error -> refuse(Flag, Value) ; true )
    ;   store_flag(Flag, Value)
    ).

must_suit(Default, Value) :-
    ( memberchk(Default, [true, false]), \+ memberchk(Value, [true, false]) -> type_error(bool, Value) ; true ).

refuse(Flag, Value) :- format(atom(Feature), 'the value ~q for the flag ~q', [Value, Flag]), '$unsupported'(Feature).

% standard_flag(Flag, Default, Kind). A `free` one changes no result, and a `fixed` one would.
standard_flag(argv, [], free).
standard_flag(double_quotes, string, one_of([codes, chars, atom, string])).
standard_flag(unknown, error, one_of([error, fail, warning])).
standard_flag(occurs_check, true, one_of([true, false, error])).
standard_flag(Flag, true, read_only) :- '$system_family'(Flag).
standard_flag(Flag, Value, read_only) :-
    % Conditions test the dialect to learn whose built-ins they may use.
    member(Flag-Value, [
        dialect-swi, version-90004, version_data-swi(9, 0, 4, []), corecur-true, threads-false, bounded-false,
        max_integer-9223372036854775807, min_integer-(-9223372036854775808), max_tagged_integer-72057594037927935,
        min_tagged_integer-(-72057594037927936), integer_rounding_function-toward_zero, max_arity-unbounded,
        max_char_code-1114111, float_max-1.7976931348623157e308, float_min-2.2250738585072014e-308
    ]).
standard_flag(Flag, Value, free) :-
    member(Flag-Value, [
        debug-false, optimise-false, optimise_unify-true, last_call_optimisation-true, generate_debug_info-true,
        gc-true, encoding-utf8, verbose-normal, stack_limit-1073741824, table_space-1073741824
    ]).
standard_flag(Flag, Value, fixed) :-
    member(Flag-Value, [
        iso-false, char_conversion-false, character_escapes-true, back_quotes-codes, var_prefix-false,
        allow_variable_name_as_functor-false, allow_dot_in_atom-false, rational_syntax-compatibility,
        prefer_rationals-false, float_overflow-error, float_zero_div-error, float_undefined-error,
        float_underflow-ignore, float_rounding-to_nearest, float_format-'~15|', fileerrors-true,
        write_attributes-ignore, print_write_options-[portray(true), numbervars(true), quoted(true)],
        determinism_error-error, protect_static_code-false, user_flags-silent, table_incremental-false,
        table_subsumptive-false
    ]).

op(Priority, Type, Names) :-
    '$must_be'(nonvar, Priority), '$must_be'(nonvar, Type),
    check_operator(Priority, Type),
    strip_module(Names, _, Plain),
    ( atom(Plain), Plain \== [] -> Listed = [Plain] ; Listed = Plain ),
    operator_names(Listed, Atoms),
    forall(member(Name, Atoms), ( '$define_operator'(Priority, Type, Name) -> true ; refuse_operator(Name) )).

operator_names(Listed, Atoms) :-
    (   var(Listed) -> instantiation_error(Listed)
    ;   Listed == [] -> Atoms = []
    ;   Listed = [First|Rest]
    ->  strip_module(First, _, Name), '$must_be'(atom, Name), Atoms = [Name|Others], operator_names(Rest, Others)
    ;   type_error(list, Listed)
    ).

refuse_operator(Name) :- ( Name == (',') -> Action = modify ; Action = create ), permission_error(Action, operator, Name).

check_operator(Priority, Type) :-
    (   var(Priority) -> true
    ;   '$must_be'(integer, Priority), ( between(0, 1200, Priority) -> true ; domain_error(operator_priority, Priority) )
    ),
    (   var(Type) -> true
    ;   '$must_be'(atom, Type), ( memberchk(Type, [xfx, xfy, yfx, fy, fx, xf, yf]) -> true ; domain_error(operator_specifier, Type) )
    ).

current_op(Priority, Type, Qualified) :-
    check_operator(Priority, Type),
    strip_module(Qualified, _, Name),
    ( var(Name) -> true ; '$must_be'(atom, Name) ),
    '$operators'(All), Wanted = op(Priority, Type, Name), findall(Wanted, member(Wanted, All), Fitting), member(Wanted, Fitting).
