% Clauses that a generated program gets if it mentions them. One clause a line, and callers come first.

% The reference skips these, which only fill the heap and check that it was kept.
garbage(block, Cells) :- functor(_, f, Cells), touch(_).
garbage(list, Cells) :- N is Cells // 2, length(_, N), touch(_).
garbage(failed, Cells) :- ( functor(_, f, Cells), touch(_), fail ; true ).
ballast(kept(Numbers, Big, X, X)) :- numlist(1, 20, Numbers), Big is 7 ** 40.
intact(Ballast) :- ( ballast(Fresh), Fresh =@= Ballast -> true ; throw(damaged(Ballast)) ).
touch(_).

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

% Closures.
odd(X) :- X mod 2 =:= 1.
add(X, Y, Z) :- Z is (X + Y) mod 3.
