% What the engine has built in or in its library, defined for the reference. One clause a line.

\+ G :- ( call(G) -> fail ; true ).
once(G) :- call(G), !.
ignore(G) :- ( call(G) -> true ; true ).
forall(G, Test) :- \+ ( call(G), \+ Test ).
X \= Y :- \+ X = Y.
X \== Y :- \+ X == Y.
nonvar(X) :- \+ var(X).
atomic(X) :- nonvar(X), \+ compound(X).
number(X) :- integer(X).

between(_, _, X) :- nonvar(X), \+ integer(X), throw(error(type_error(integer, X), _)).
between(Low, High, Low) :- Low =< High.
between(Low, High, X) :- Low < High, Next is Low + 1, between(Next, High, X).

member(X, [X|_]).
member(X, [_|Xs]) :- member(X, Xs).
append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).
nth0(N, Xs, X) :- drop(N, Xs, [X|_]).
take(0, _, []).
take(N, Stream, [X|Front]) :- N > 0, Stream = [X|Xs], M is N - 1, take(M, Xs, Front).
drop(0, Xs, Xs).
drop(N, Stream, Rest) :- N > 0, Stream = [_|Xs], M is N - 1, drop(M, Xs, Rest).

map(_, [], []).
map(G, [X|Xs], [Y|Ys]) :- call(G, X, Y), map(G, Xs, Ys).
filter(G, [X|Xs], Out) :- ( call(G, X) -> Out = [X|Ys] ; Out = Ys ), filter(G, Xs, Ys).
zip_with(G, [X|Xs], [Y|Ys], [Z|Zs]) :- call(G, X, Y, Z), zip_with(G, Xs, Ys, Zs).
maplist(_, [], []).
maplist(G, [X|Xs], [Y|Ys]) :- call(G, X, Y), maplist(G, Xs, Ys).
'>>'(Parameters, Body, X) :- copy_term(Parameters - Body, [X] - Goal), call(Goal).

% In place of those in engine_only.pl.
typed(L, L).
asserted(N, [N|T]) :- M is N + 1, asserted(M, T).
printed([X|_], X).
with_file(G) :- once(G).
bracketed(G) :- write(in), ( catch(G, Ball, ( write(out), throw(Ball) )) -> write(out) ; write(out), fail ).
