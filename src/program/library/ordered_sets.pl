% Comparing and combining sorted lists without duplicates.

:- module(ordered_sets, [is_ordset/1, ord_empty/1, ord_seteq/2, ord_insert/3, ord_selectchk/3, ord_disjoint/2,
    ord_intersect/2, ord_intersect/3, ord_intersection/2, ord_intersection/4, ord_symdiff/3, ord_union/2,
    ord_union/4]).

is_ordset(Set) :- is_list(Set), sort(Set, Sorted), Sorted == Set.

ord_empty([]).

ord_seteq(A, B) :- A == B.

ord_insert(Set, X, Larger) :- ord_add_element(Set, X, Larger).

ord_selectchk(X, Set, Rest) :-
    (   var(Set), is_list(Rest) -> \+ ord_memberchk(X, Rest), ord_add_element(Rest, X, Set)
    ;   ord_memberchk(X, Set), ord_del_element(Set, X, Rest)
    ).

ord_disjoint(A, B) :- \+ ord_intersect(A, B).

ord_intersect([X|Xs], [Y|Ys]) :-
    ( X == Y -> true ; X @< Y -> ord_intersect(Xs, [Y|Ys]) ; ord_intersect([X|Xs], Ys) ).

ord_intersect(A, B, Both) :- ord_intersection(A, B, Both).

ord_intersection([Set|Sets], Common) :- common_to(Sets, Set, Common).
common_to([], Common, Common).
common_to([Set|Sets], Old, Common) :- ord_intersection(Old, Set, New), common_to(Sets, New, Common).

ord_intersection(A, B, Both, OnlyB) :- ord_intersection(A, B, Both), ord_subtract(B, A, OnlyB).

ord_symdiff(A, B, Either) :- ord_subtract(A, B, OnlyA), ord_subtract(B, A, OnlyB), ord_union(OnlyA, OnlyB, Either).

ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).

ord_union(A, B, Either, OnlyB) :- ord_union(A, B, Either), ord_subtract(B, A, OnlyB).
