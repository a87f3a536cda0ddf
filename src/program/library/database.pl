% Changing the program, looking into it, and keeping values between calls.

:- module(database, [
    assert/1, asserta/1, assertz/1, assert/2, asserta/2, assertz/2, retract/1, retractall/1, abolish/1, abolish/2,
    clause/2, clause/3, erase/1, instance/2, (dynamic)/1, current_predicate/1, current_predicate/2,
    predicate_property/2, listing/0, listing/1,
    recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, flag/3, get_flag/2, set_flag/2,
    nb_setval/2, nb_linkval/2, nb_current/2, nb_delete/1
]).

% The engine is told by number where a clause goes (0 first, 1 last), and what clauses are wanted for (1 to
% erase, 2 to read).
assert(Clause) :- '$add_clause'(Clause, 1, _).
asserta(Clause) :- '$add_clause'(Clause, 0, _).
assertz(Clause) :- '$add_clause'(Clause, 1, _).
assert(Clause, Reference) :- '$add_clause'(Clause, 1, Reference).
asserta(Clause, Reference) :- '$add_clause'(Clause, 0, Reference).
assertz(Clause, Reference) :- '$add_clause'(Clause, 1, Reference).

clause(Head, Body) :- bare(Head, Bare), each_clause(Bare, 2, Body, _).

clause(Head, Body, Reference) :-
    (   nonvar(Reference) -> '$instance'(Reference, Head, Body)
    ;   bare(Head, Bare), each_clause(Bare, 2, Body, Reference)
    ).

each_clause(Goal, From, Body, Reference) :-
    '$next_clause'(Goal, From, Head, Found, Rest, Own),
    (   Rest == [] -> Body = Found, Reference = Own
    ;   ( Goal = Head, Body = Found, Reference = Own ; each_clause(Goal, Rest, Body, Reference) )
    ).

bare(Term, Bare) :- ( nonvar(Term), Term = _:Inner -> bare(Inner, Bare) ; Bare = Term ).

% A clause that was there when the call began is a solution, even if something else has erased it since.
retract(Clause) :-
    '$retract_fact'(Clause, IsDone),
    (   IsDone == true -> true
    ;   compound(Clause), Clause = _:Inner -> retract(Inner)
    ;   (   compound(Clause), Clause = (Qualified :- Body) -> bare(Qualified, Head) ; Head = Clause, Body = true ),
        each_clause(Head, 1, Body, Reference),
        ( '$erase'(Reference) -> true ; true )
    ).

retractall(Head) :- '$erase_all'(Head).

erase(Reference) :-
    ( '$erase'(Reference) -> true ; throw(error(existence_error(db_reference, Reference), _)) ).

instance(Reference, Term) :-
    '$instance'(Reference, Head, Body),
    ( Head = '$recorded'(_, Value) -> Term = Value ; Body == true -> Term = Head ; Term = (Head :- Body) ).

abolish(Indicator) :-
    most_general(Indicator, Head), functor(Head, _, Arity),
    ( Arity > 1024, \+ is_own(Head) -> representation_error(max_procedure_arity) ; '$abolish'(Head) ).
abolish(Name, Arity) :- abolish(Name/Arity).

dynamic(Listed) :-
    (   var(Listed) -> instantiation_error(Listed)
    ;   Listed == [] -> true
    ;   ( Listed = [First|Rest] ; Listed = (First, Rest) ) -> dynamic(First), dynamic(Rest)
    ;   most_general(Listed, Head), '$declare_dynamic'(Head)
    ).

most_general(Qualified, Head) :-
    bare(Qualified, Indicator),
    (   var(Indicator) -> instantiation_error(Indicator)
    ;   Indicator = Named/Arity -> bare(Named, Name), must_be(nonvar, Name), must_be_arity(Arity), must_be(atom, Name), functor(Head, Name, Arity)
    ;   Indicator = Name//Own -> must_be_arity(Own), Arity is Own + 2, most_general(Name/Arity, Head)
    ;   type_error(predicate_indicator, Indicator)
    ).

must_be_arity(Arity) :- must_be(integer, Arity), ( Arity < 0 -> domain_error(not_less_than_zero, Arity) ; true ).

current_predicate(Qualified) :-
    bare(Qualified, Indicator),
    (   nonvar(Indicator), Indicator = Rule//Own -> current_predicate(Rule/Arity), Own is Arity - 2, Own >= 0
    ;   Indicator = Named/Arity, bare(Named, Name), ( var(Name) ; atom(Name) ), ( var(Arity) ; integer(Arity) )
    ->  ( var(Arity) -> true ; must_be_arity(Arity) ),
        (   atom(Name), integer(Arity) -> functor(Head, Name, Arity), is_own(Head)
        ;   '$predicates'(All), member(Name/Arity, All)
        )
    ;   type_error(predicate_indicator, Indicator)
    ).

current_predicate(Name, Qualified) :-
    bare(Qualified, Head),
    (   nonvar(Head) -> functor(Head, Name, _), is_own(Head)
    ;   current_predicate(Name/Arity), functor(Head, Name, Arity)
    ).

is_own(Head) :- '$predicate'(Head, Kind, _), Kind \== built_in, Kind \== (library).

predicate_property(Qualified, Property) :-
    bare(Qualified, Head),
    ( nonvar(Property), functor(Property, Name, _), unknown_property(Name) -> refuse_property(Name) ; true ),
    ( var(Head) -> current_predicate(_, Head) ; callable(Head) ),
    (   '$predicate'(Head, Kind, Count)
    ->  properties_of(Kind, Count, Own),
        ( nonvar(Property) -> memberchk(Property, [visible, defined|Own]) ; member(Property, [visible, defined|Own]) )
    ;   Property == undefined
    ).

% These hold of some predicates in SWI-Prolog, so to fail would be wrong.
unknown_property(Name) :-
    memberchk(Name, [
        discontiguous, exported, file, implementation_module, last_modified_generation, line_count, meta_predicate,
        multifile, non_terminal, number_of_rules, ssu, thread_local, transparent
    ]).

refuse_property(Name) :- atom_concat('the property of predicates ', Name, Feature), '$unsupported'(Feature).

properties_of(built_in, _, [static, built_in, system]).
properties_of(library, Count, [static, interpreted, imported_from(library), number_of_clauses(Count)]).
properties_of(static, Count, [static, interpreted, number_of_clauses(Count)]).
properties_of(tabled, Count, [static, interpreted, tabled, number_of_clauses(Count)]).
properties_of(dynamic, Count, [dynamic, interpreted, number_of_clauses(Count)]).

listing :- listing(_).

listing(Qualified) :-
    bare(Qualified, Wanted),
    (   is_list(Wanted) -> maplist(listing, Wanted)
    ;   atom(Wanted) -> listing(Wanted/_)
    ;   ( Wanted = Name//Own -> ( integer(Own) -> Arity is Own + 2 ; true ) ; Wanted = Name/Arity )
    ->  forall(current_predicate(Name/Arity), list_predicate(Name, Arity))
    ;   type_error(predicate_indicator, Wanted)
    ).

list_predicate(Name, Arity) :-
    functor(Head, Name, Arity),
    ( '$predicate'(Head, dynamic, _) -> format(':- dynamic ~q.~n~n', [Name/Arity]) ; true ),
    forall(clause(Head, Body), portray_clause((Head :- Body))),
    nl.

recorda(Key, Value) :- recorda(Key, Value, _).
recordz(Key, Value) :- recordz(Key, Value, _).
recorda(Key, Value, Reference) :- key_of(Key, Own), '$add_clause'('$recorded'(Own, Value), 0, Reference).
recordz(Key, Value, Reference) :- key_of(Key, Own), '$add_clause'('$recorded'(Own, Value), 1, Reference).

recorded(Key, Value) :- recorded(Key, Value, _).
recorded(Key, Value, Reference) :-
    ( var(Key) -> Own = Key ; key_of(Key, Own) ),
    clause('$recorded'(Own, Value), true, Reference).

% Only the name and arity of a compound key count.
key_of(Key, Own) :- must_be(nonvar, Key), functor(Key, Name, Arity), functor(Own, Name, Arity).

flag(Key, Old, New) :-
    key_of(Key, Own),
    ( each_clause('$flag'(Own, Stored), 2, _, Reference) -> Old = Stored ; Old = 0 ),
    ( atom(New) -> Value = New ; Value is New ),
    ( var(Reference) -> true ; '$erase'(Reference) ),
    '$add_clause'('$flag'(Own, Value), 1, _).

get_flag(Key, Value) :- flag(Key, Old, Old), Value = Old.
set_flag(Key, Value) :- flag(Key, _, Value).

nb_setval(Name, Value) :- '$keep_global'(Name, Value).
nb_linkval(Name, Value) :- '$keep_global'(Name, Value).
nb_delete(Name) :- '$drop_global'(Name).

nb_current(Name, Value) :-
    ( var(Name) -> '$globals'(Names), member(Name, Names), \+ sub_atom(Name, 0, _, _, '$flag ') ; true ),
    '$global'(Name, Value).
