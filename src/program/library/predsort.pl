% Sorting by a closure.

:- module(predsort, [predsort/3]).

:- meta_predicate predsort(3, ?, ?), '$sort_front'(3, ?, ?, ?, ?), '$merge_by'(3, ?, ?, ?).

predsort(G, List, Sorted) :-
    '$must_be'(list, List), length(List, Length), '$sort_front'(G, Length, List, _, Found), Sorted = Found.

% Sorts the first Count elements of List.
'$sort_front'(G, Count, List, Rest, Sorted) :-
    (   Count > 1
    ->  Half is Count // 2, Others is Count - Half,
        '$sort_front'(G, Half, List, Middle, Xs), '$sort_front'(G, Others, Middle, Rest, Ys),
        '$merge_by'(G, Xs, Ys, Sorted)
    ;   Count =:= 1 -> List = [X|Rest], Sorted = [X]
    ;   Sorted = []
    ).

'$merge_by'(_, [], Ys, Ys) :- !.
'$merge_by'(_, Xs, [], Xs) :- !.
'$merge_by'(G, [X|Xs], [Y|Ys], Merged) :-
    call(G, Order, X, Y), ( var(Order) -> member(Order, [<, =, >]) ; true ),
    (   Order == (<) -> Merged = [X|Rest], '$merge_by'(G, Xs, [Y|Ys], Rest)
    ;   Order == (>) -> Merged = [Y|Rest], '$merge_by'(G, [X|Xs], Ys, Rest)
    ;   Order == (=), '$merge_by'(G, [X|Xs], Ys, Merged)
    ).
