% Workloads of other shapes. The same text runs in any Prolog.

d(U + V, X, DU + DV) :- !, d(U, X, DU), d(V, X, DV).
d(U - V, X, DU - DV) :- !, d(U, X, DU), d(V, X, DV).
d(U * V, X, DU * V + U * DV) :- !, d(U, X, DU), d(V, X, DV).
d(U / V, X, (DU * V - U * DV) / (V * V)) :- !, d(U, X, DU), d(V, X, DV).
d(log(U), X, DU / U) :- !, d(U, X, DU).
d(X, X, 1) :- !.
d(_, _, 0).

leaves(log(U), N0, N) :- !, leaves(U, N0, N).
leaves(E, N0, N) :- compound(E), !, arg(1, E, U), arg(2, E, V), leaves(U, N0, N1), leaves(V, N1, N).
leaves(_, N0, N) :- N is N0 + 1.

third(E, D3) :- d(E, x, D1), d(D1, x, D2), d(D2, x, D3).
again(0, _) :- !.
again(N, E) :- third(E, _), M is N - 1, again(M, E).
bench_derivative(X) :- E = (x * x + log(x)) / (x - 1) * x, again(20000, E), third(E, D), leaves(D, 0, X).

% link/3 is a generated table. The walk looks rows up by their second argument, then by their first.
walk(0, _, Sum, Sum) :- !.
walk(N, To, Sum0, Sum) :-
    link(From, To, _), link(From, _, Weight),
    Sum1 is Sum0 + Weight, M is N - 1, Next is (From + N) mod 100000,
    walk(M, Next, Sum1, Sum).
bench_table(X) :- walk(1000000, 1, 0, X).
