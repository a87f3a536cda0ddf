:- module(attributes, [copy_term/3, unifiable/3, duplicate_term/2, nb_linkarg/3, b_getval/2, nb_getval/2]).

copy_term(Term, Copy, Goals) :-
    findall(Plain, described(Term, Plain), [Copy-Goals]).

described(Term, Plain) :-
    '$describe_delays'(Term, Calls, Goals), '$describe'(Calls), copy_term_nat(Term-Goals, Plain).

unifiable(A, B, Equations) :- '$force'(A-B), '$unifiable'(A, B, Equations).

duplicate_term(Term, Copy) :- findall(Term, true, [Copy]).

nb_linkarg(Number, Term, Value) :- nb_setarg(Number, Term, Value).

b_getval(Name, Value) :-
    ( '$global'(Name, Found) -> Value = Found ; throw(error(existence_error(variable, Name), _)) ).

nb_getval(Name, Value) :- b_getval(Name, Value).
