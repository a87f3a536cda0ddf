% Clauses that a generated program gets if it mentions them. One clause a line, and callers come first.

% Nothing reads what these build.
by_map(G, L) :- map(G, L, _).
by_maplist(G, L) :- maplist(G, L, _).

% Producers with one solution.
from(N, [N|T]) :- M is N + 1, from(M, T).
rotate(A, B, C, [A|T]) :- rotate(B, C, A, T).
late(N, S) :- M is (N + 2) mod 5, S = [N|T], late(M, T).

% Each step leaves a choice point that leads nowhere.
hail(N, [N|T]) :- N mod 2 =:= 0, M is N // 2, hail(M, T).
hail(N, [N|T]) :- N mod 2 =:= 1, M is 3 * N + 1, hail(M, T).
saw(N, [N|T]) :- N < 2, M is N + 1, saw(M, T).
saw(N, [N|T]) :- N >= 2, saw(0, T).

% Producers that branch.
bits([0|T]) :- bits(T).
bits([1|T]) :- bits(T).
coins([X|T]) :- member(X, [1, 0]), coins(T).
walk(N, [N|T]) :- ( M is N + 1 ; M = 0 ), walk(M, T).
sparse(_, [0|T]) :- sparse(0, T).
sparse(Last, [1|T]) :- Last =:= 0, sparse(1, T).

% Transformers.
sums(Sum, [X|Xs], [Next|Ys]) :- Next is (Sum + X) mod 5, sums(Next, Xs, Ys).
clip([X|Xs], [X|Ys]) :- X < 2, clip(Xs, Ys).
clip([X|Xs], [0|Ys]) :- X >= 2, clip(Xs, Ys).
thin(keep, [X|Xs], [X|Ys]) :- thin(skip, Xs, Ys).
thin(skip, [_|Xs], Ys) :- thin(keep, Xs, Ys).
evens([X|Xs], [X|Ys]) :- X mod 2 =:= 0, !, evens(Xs, Ys).
evens([_|Xs], Ys) :- evens(Xs, Ys).

% Recursions with no base clause that end all the same, by failing or throwing.
rise(N, Top, [N|T]) :- N < Top, M is N + 1, rise(M, Top, T).
recite(N, Top, [N|T]) :- N < Top, write(r(N)), M is N + 1, recite(M, Top, T).
burst(N, Top, [N|T]) :- ( N < Top -> true ; throw(ball(N)) ), M is N + 1, burst(M, Top, T).
spin(N, Top, _) :- ( N < Top -> write(s(N)) ; throw(ball(N)) ), M is N + 1, spin(M, Top, _).
copies([X|Xs], [X|Ys]) :- copies(Xs, Ys).

% A list that is built lazily, and ends.
upto(N, Top, L) :- ( N < Top -> L = [N|T], M is N + 1, upto(M, Top, T) ; L = [] ).

% Closures.
loud(X, X) :- write(l(X)).
small(X, X) :- X < 2.
strict(X, X) :- ( X < 2 -> true ; throw(ball(X)) ).
either(X, Y) :- member(Y, [X, 1]).
odd(X) :- X mod 2 =:= 1.
add(X, Y, Z) :- Z is (X + Y) mod 3.
