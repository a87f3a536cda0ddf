% Lists of options, each Name(Value) or Name = Value.

:- module(option, [option/2, option/3, select_option/3, select_option/4, merge_options/3]).

option(Option, Options) :- select_option(Option, Options, _).
option(Option, Options, Default) :- select_option(Option, Options, _, Default).

select_option(Option, Options, Rest) :- first_named_as(Option, Options, Found, Rest), Option = Found.

select_option(Option, Options, Rest, Default) :-
    ( first_named_as(Option, Options, Found, Others) -> Option = Found, Rest = Others ; arg(1, Option, Default), Rest = Options ).

first_named_as(Option, Options, Found, Rest) :-
    '$must_be'(list, Options), functor(Option, Name, Arity),
    select(Written, Options, Rest), usual_form(Written, Found), functor(Found, Name, Arity), !.

usual_form(Written, Option) :- ( nonvar(Written), Written = (Name = Value) -> Option =.. [Name, Value] ; Option = Written ).

merge_options(New, Old, Merged) :-
    append(New, Old, All), maplist(with_option_name, All, Pairs), sort(1, @<, Pairs, Firsts), pairs_values(Firsts, Merged).

with_option_name(Written, Name-Option) :- usual_form(Written, Option), functor(Option, Name, _).
