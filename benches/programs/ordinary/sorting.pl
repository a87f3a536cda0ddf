% Short list programs: quicksort, and a search by deepening for a derivation in a string rewriting system.

top(Least-Steps) :-
    numbers(300, 1, Numbers), quick(Numbers, [Least|_], []), deepen(0, [a, b, a], [b, b, c, b, c, a], Steps), !.

numbers(0, _, []) :- !.
numbers(N, Seed, [X|Xs]) :- X is (Seed * 421 + 17) mod 1009, M is N - 1, numbers(M, X, Xs).

quick([], Rest, Rest).
quick([X|Xs], Sorted, Rest) :- part(Xs, X, Small, Large), quick(Large, Upper, Rest), quick(Small, Sorted, [X|Upper]).

part([X|Xs], Pivot, [X|Small], Large) :- X =< Pivot, !, part(Xs, Pivot, Small, Large).
part([X|Xs], Pivot, Small, [X|Large]) :- part(Xs, Pivot, Small, Large).
part([], _, [], []).

deepen(Depth, From, To, Depth) :- derives(Depth, From, To).
deepen(Depth, From, To, Steps) :- Deeper is Depth + 1, deepen(Deeper, From, To, Steps).

derives(0, Word, Word).
derives(N, From, To) :- N > 0, M is N - 1, rewrite(From, Next), derives(M, Next, To).

rewrite([a, b|Rest], [b, a, c|Rest]).
rewrite([a, c|Rest], [a, b|Rest]).
rewrite([b, a|Rest], [b, b, c|Rest]).
rewrite([c, c|Rest], [a|Rest]).
rewrite([c|Rest], [b, c|Rest]).
rewrite([X|Rest], [X|Next]) :- rewrite(Rest, Next).
