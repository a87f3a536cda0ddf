% Workloads whose elements are not numbers, as a corecur user writes them.

peano(N, [N|T]) :- peano(s(N), T).
at(0, [X|_], X) :- !.
at(N, [_|T], X) :- M is N - 1, at(M, T, X).
height(0, N, N).
height(s(P), N0, N) :- N1 is N0 + 1, height(P, N1, N).
peano_at(N, X) :- peano(0, S), at(N, S, P), height(P, 0, X).
bench_peano(X) :- peano_at(1000000, X).

tree(N, node(L, N, R)) :- A is 2 * N, B is A + 1, tree(A, L), tree(B, R).
total(0, _, Sum, Sum) :- !.
total(Depth, node(L, N, R), Sum0, Sum) :-
    Below is Depth - 1, Sum1 is Sum0 + N, total(Below, L, Sum1, Sum2), total(Below, R, Sum2, Sum).
bench_tree(X) :- tree(1, T), total(19, T, 0, X).

% Binds a variable to each suffix of a list of variables, with the occurs check.
any --> [] | [_], any.
nothing --> [].
suffixes(N) :- length(List, N), phrase((any, nothing), List).
