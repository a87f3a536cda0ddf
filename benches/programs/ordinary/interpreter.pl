% A meta-interpreter with cut, which runs a merge sort.

top(Last) :- numbers(40, 7, Numbers), solve(( msort(Numbers, Sorted), final(Sorted, Last) )).

numbers(0, _, []) :- !.
numbers(N, Seed, [X|Xs]) :- X is (Seed * 37 + 11) mod 101, M is N - 1, numbers(M, X, Xs).

solve(Goal) :- solve(Goal, After), ( nonvar(After), !, solve(After) ; true ).

solve(Goal, _) :- var(Goal), !, fail.
solve(true, _) :- !.
solve(!, true) :- !.
solve((A, B), After) :- !, solve(A, Own), ( nonvar(Own) -> After = (Own, B) ; solve(B, After) ).
solve(Goal, _) :- is_primitive(Goal), !, primitive(Goal).
solve(Goal, _) :- rule(Goal, Body), solve(Body, After), ( nonvar(After), !, solve(After) ; true ).

is_primitive(_ =< _).
is_primitive(_ = _).

primitive(X =< Y) :- X =< Y.
primitive(X = X).

rule(msort([], []), !).
rule(msort([X], [X]), !).
rule(msort(Xs, Sorted), (halve(Xs, As, Bs), msort(As, Cs), msort(Bs, Ds), merge(Cs, Ds, Sorted))).
rule(halve([], [], []), true).
rule(halve([X|Xs], [X|As], Bs), halve(Xs, Bs, As)).
rule(merge([], Ys, Ys), !).
rule(merge(Xs, [], Xs), !).
rule(merge([X|Xs], [Y|Ys], Out), (X =< Y, !, Out = [X|Zs], merge(Xs, [Y|Ys], Zs))).
rule(merge(Xs, [Y|Ys], [Y|Zs]), merge(Xs, Ys, Zs)).
rule(final([X], X), !).
rule(final([_|Xs], X), final(Xs, X)).
