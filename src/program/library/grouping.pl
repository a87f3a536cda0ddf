% Summing up solutions in groups, and putting them in order.

:- module(grouping, [aggregate/3, aggregate/4, aggregate_all/4, foreach/2, order_by/2, group_by/4]).

:- meta_predicate aggregate(?, ^, ?), aggregate(?, ?, ^, ?), aggregate_all(?, ?, 0, ?), foreach(0, 0), order_by(?, 0),
    group_by(?, ?, 0, ?).

aggregate(What, Goal, Result) :- '$must_be'(nonvar, What), bagof(What, Goal, All), '$aggregate'(What, All, Result).

aggregate(What, Key, Goal, Result) :-
    '$must_be'(nonvar, What), setof(Key-What, Goal, Pairs), pairs_values(Pairs, All), '$aggregate'(What, All, Result).

aggregate_all(What, Key, Goal, Result) :-
    '$must_be'(nonvar, What), findall(Key-What, Goal, Found), sort(Found, Pairs), pairs_values(Pairs, All),
    '$aggregate'(What, All, Result).

% The variables that only Goal has are the same in all of its copies.
foreach(Generator, Goal) :-
    '$variables'(Generator, Own), '$variables'(Own-Goal, All), append(Own, Shared, All),
    findall(Shared-Goal, Generator, Copies), call_copies(Copies, Shared).

call_copies([], _).
call_copies([Shared-Goal|Copies], Shared) :- call(Goal), call_copies(Copies, Shared).

% Sorting is stable, so the last key goes first.
order_by(Keys, Goal) :-
    '$must_be'(list, Keys), ( Keys == [] -> domain_error(non_empty_list, Keys) ; true ),
    maplist(key_and_order, Keys, Values, Orders), solution_variables(Goal, Variables), Row =.. [row, Variables|Values],
    findall(Row, Goal, Rows), sorted_from(Orders, 2, Rows, Sorted), member(Row, Sorted).

key_and_order(Key, Value, Order) :-
    '$must_be'(nonvar, Key),
    ( Key = asc(Value) -> Order = (@=<) ; Key = desc(Value) -> Order = (@>=) ; domain_error(order_specifier, Key) ).

sorted_from([], _, Rows, Rows).
sorted_from([Order|Orders], Column, Rows, Sorted) :-
    Next is Column + 1, sorted_from(Orders, Next, Rows, ByLater), sort(Column, Order, ByLater, Sorted).

% A stream is no part of a solution, and copying it would demand all of it.
solution_variables(Goal, Variables) :-
    '$lazy'(Goal, Streams), '$variables'(Streams-Goal, All), append(Streams, Variables, All).

group_by(Key, Template, Goal, Bag) :-
    '$variables'(Key-Template, Kept), '$variables'(Kept-Goal, All), append(Kept, Others, All),
    bagof(Template, Others^Goal, Bag).
