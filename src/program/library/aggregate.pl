% aggregate_all/3.

:- module(aggregate, [aggregate_all/3, '$aggregate'/3]).

:- meta_predicate aggregate_all(?, 0, ?).

aggregate_all(What, Goal, Result) :-
    '$must_be'(nonvar, What), findall(What, Goal, All), '$aggregate'(What, All, Result).

'$aggregate'(What, _, _) :- var(What), !, instantiation_error(What).
'$aggregate'(count, All, Count) :- !, length(All, Length), Count = Length.
'$aggregate'(bag(_), All, Bag) :- !, maplist(arg(1), All, Bag).
'$aggregate'(set(_), All, Set) :- !, maplist(arg(1), All, Bag), sort(Bag, Set).
'$aggregate'(sum(_), All, Sum) :- !, maplist(arg(1), All, Bag), sum_list(Bag, Sum).
'$aggregate'(max(_), All, Max) :- !, '$evaluated'(All, Numbers), max_list(Numbers, Max).
'$aggregate'(min(_), All, Min) :- !, '$evaluated'(All, Numbers), min_list(Numbers, Min).
'$aggregate'(max(_, _), All, Max) :- !, '$best'(@>=, All, Max).
'$aggregate'(min(_, _), All, Min) :- !, '$best'(@=<, All, Min).
'$aggregate'(What, All, Result) :-
    (   compound(What)
    ->  '$must_be'(acyclic, What), What =.. [Name|Parts],
        '$aggregate_each'(Parts, 1, All, Results), Result =.. [Name|Results]
    ;   atom(What) -> domain_error(aggregate_template, What)
    ;   type_error(aggregate_template, What)
    ).

'$aggregate_each'([], _, _, []).
'$aggregate_each'([Part|Parts], N, All, [Result|Results]) :-
    maplist(arg(N), All, Column), '$aggregate'(Part, Column, Result),
    M is N + 1, '$aggregate_each'(Parts, M, All, Results).

'$evaluated'([], []).
'$evaluated'([One|All], [N|Ns]) :- arg(1, One, Expression), N is Expression, '$evaluated'(All, Ns).

'$best'(Order, All, Best) :-
    maplist(arg(1), All, Keys), '$must_be'(list(number), Keys), sort(1, Order, All, [Best|_]).
