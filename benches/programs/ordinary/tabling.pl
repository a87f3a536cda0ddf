% Tabling: the closure of a cyclic graph, and the length of a longest common subsequence.

top(Count-Length) :- abolish_all_tables, findall(X-Y, path(X, Y), Pairs), length(Pairs, Count), common(60, 60, Length).

:- table path/2, common/3.

path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- between(0, 99, X), edge(X, Y).

edge(X, Y) :- Y is (X + 1) mod 100.
edge(X, Y) :- Y is X * 7 mod 100.

common(I, J, Length) :-
    (   I * J =:= 0 -> Length = 0
    ;   H is I - 1, K is J - 1,
        (   I * I mod 7 =:= J * 3 mod 7 -> common(H, K, Shorter), Length is Shorter + 1
        ;   common(H, J, A), common(I, K, B), Length is max(A, B)
        )
    ).
