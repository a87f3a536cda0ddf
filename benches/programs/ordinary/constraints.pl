% Constraints on integers: twelve queens, and a magic square.

:- use_module(library(clpfd)).

top(Queen-Corner) :- queens(12, [Queen|_]), magic([Corner|_]), !.

queens(N, Qs) :- length(Qs, N), Qs ins 1..N, safe(Qs), labeling([], Qs).

safe([]).
safe([Q|Qs]) :- apart(Qs, Q, 1), safe(Qs).

apart([], _, _).
apart([P|Ps], Q, D) :- P #\= Q, P #\= Q + D, P #\= Q - D, E is D + 1, apart(Ps, Q, E).

magic(Cells) :-
    Cells = [A, B, C, D, E, F, G, H, I], Cells ins 1..9, all_different(Cells),
    A + B + C #= S, D + E + F #= S, G + H + I #= S, A + D + G #= S, B + E + H #= S, C + F + I #= S,
    A + E + I #= S, C + E + G #= S, label(Cells).
