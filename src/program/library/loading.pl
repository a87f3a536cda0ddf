% What programs ask about the system, and the expansion of clauses.

:- module(loading, [current_prolog_flag/2, strip_module/3, expand_term/2, dcg_translate_rule/2,
                    '$expand_goals'/3]).

current_prolog_flag(Flag, Value) :- ( var(Flag) -> flag_value(Flag, Value) ; once(flag_value(Flag, Own)), Value = Own ).

% Conditions test the dialect to learn whose built-ins they may use.
flag_value(dialect, swi).
flag_value(version, 90004).
flag_value(version_data, swi(9, 0, 4, [])).
flag_value(corecur, true).
flag_value(bounded, false).
flag_value(max_integer, 9223372036854775807).
flag_value(min_integer, -9223372036854775808).
flag_value(max_tagged_integer, 72057594037927935).
flag_value(min_tagged_integer, -72057594037927936).
flag_value(integer_rounding_function, toward_zero).
flag_value(occurs_check, true).
flag_value(unknown, error).
flag_value(iso, false).
flag_value(optimise, false).
flag_value(threads, false).
flag_value(argv, Arguments) :- catch('$arguments'(Arguments), error(existence_error(_, _), _), Arguments = []).

strip_module(Term, Module, Plain) :- stripped(Term, user, Module, Plain).

stripped(Term, Outer, Module, Plain) :-
    (   nonvar(Term), Term = Inner:Rest, atom(Inner) -> stripped(Rest, Inner, Module, Plain)
    ;   Module = Outer, Plain = Term
    ).

expand_term(Term, Expanded) :-
    (   nonvar(Term), catch(term_expansion(Term, Own), error(existence_error(procedure, term_expansion/2), _), fail)
    ->  true
    ;   Own = Term
    ),
    ( is_list(Own) -> maplist(translated, Own, Expanded) ; translated(Own, Expanded) ).

translated(Term, Clause) :- ( nonvar(Term), Term = (_ --> _) -> dcg_translate_rule(Term, Clause) ; Clause = Term ).

dcg_translate_rule((Left --> Right), (Head :- Body)) :-
    '$must_be'(callable, Left),
    (   Left = (Name, Pushback)
    ->  grammar_goal(Right, S0, S1, Parse), grammar_goal(Pushback, S, S1, Push), Body = (Parse, Push)
    ;   Name = Left, grammar_goal(Right, S0, S, Body)
    ),
    grammar_goal(Name, S0, S, Head).

grammar_goal(Body, S0, S, Goal) :-
    (   var(Body) -> Goal = phrase(Body, S0, S)
    ;   '$phrase_goal'(Body, S0, S, Own),
        (   Own = call(Inner, _, _), Inner == Body
        ->  Body =.. Front, append(Front, [S0, S], Whole), Goal =.. Whole
        ;   Goal = Own
        )
    ).

'$expand_goals'(Hooks, (Head :- Body), (Head :- Expanded)) :- expanded_goal(Hooks, [], Body, Expanded).

% A goal is not expanded again inside its own expansion.
expanded_goal(Hooks, Outer, Goal, Expanded) :-
    (   \+ callable(Goal) -> Expanded = Goal
    ;   \+ ( member(Earlier, Outer), Earlier =@= Goal ), member(Hook, Hooks), call(Hook, Goal, Next), Next \== Goal
    ->  expanded_goal(Hooks, [Goal|Outer], Next, Expanded)
    ;   inner_goals(Goal, Inner, Other, Others) -> maplist(expanded_goal(Hooks, Outer), Inner, Others), Expanded = Other
    ;   Expanded = Goal
    ).

inner_goals((A, B), [A, B], (C, D), [C, D]).
inner_goals((A ; B), [A, B], (C ; D), [C, D]).
inner_goals((A -> B), [A, B], (C -> D), [C, D]).
inner_goals((A *-> B), [A, B], (C *-> D), [C, D]).
inner_goals(\+ A, [A], \+ C, [C]).
inner_goals(V^A, [A], V^C, [C]).
inner_goals(call(A), [A], call(C), [C]).
inner_goals(once(A), [A], once(C), [C]).
inner_goals(ignore(A), [A], ignore(C), [C]).
inner_goals(forall(A, B), [A, B], forall(C, D), [C, D]).
inner_goals(catch(A, E, B), [A, B], catch(C, E, D), [C, D]).
inner_goals(findall(T, A, L), [A], findall(T, C, L), [C]).
inner_goals(bagof(T, A, L), [A], bagof(T, C, L), [C]).
inner_goals(setof(T, A, L), [A], setof(T, C, L), [C]).
inner_goals(aggregate_all(T, A, L), [A], aggregate_all(T, C, L), [C]).
