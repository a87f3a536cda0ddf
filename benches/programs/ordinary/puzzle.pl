% A logic puzzle: five boats in a row, each with a skipper, a hull, a cargo, a port and a flag.

top(Skipper) :-
    Boats = [boat(_, _, _, _, _), boat(_, _, _, _, _), boat(_, _, _, _, _), boat(_, _, _, _, _), boat(_, _, _, _, _)],
    among(boat(ada, black, _, _, _), Boats),
    among(boat(bo, _, tea, _, _), Boats),
    among(boat(_, white, _, cork, _), Boats),
    among(boat(cy, _, _, oslo, _), Boats),
    before(boat(_, grey, _, _, _), boat(_, white, _, _, _), Boats),
    among(boat(_, _, salt, _, star), Boats),
    among(boat(_, teal, _, _, moon), Boats),
    beside(boat(_, _, _, _, sun), boat(_, _, wool, _, _), Boats),
    Boats = [_, _, boat(_, _, _, riga, _), _, _],
    Boats = [boat(di, _, _, _, _)|_],
    beside(boat(_, _, _, _, moon), boat(_, _, coal, _, _), Boats),
    among(boat(_, _, _, vigo, key), Boats),
    among(boat(ed, _, _, _, oak), Boats),
    beside(boat(di, _, _, _, _), boat(_, pink, _, _, _), Boats),
    among(boat(Skipper, _, figs, _, _), Boats).

among(X, [X|_]).
among(X, [_|Xs]) :- among(X, Xs).

before(X, Y, [X, Y|_]).
before(X, Y, [_|Xs]) :- before(X, Y, Xs).

beside(X, Y, Xs) :- before(X, Y, Xs).
beside(X, Y, Xs) :- before(Y, X, Xs).
