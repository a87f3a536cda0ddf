% Modules and the expansion of terms, as programs see them.

:- module(loading, [strip_module/3, expand_term/2, dcg_translate_rule/2]).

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
