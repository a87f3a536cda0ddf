:- use_module(library(clpfd)).

money(Digits) :-
    Digits = [S, E, N, D, M, O, R, Y], Digits ins 0..9, all_different(Digits), S #\= 0, M #\= 0,
    1000*S + 100*E + 10*N + D + 1000*M + 100*O + 10*R + E #= 10000*M + 1000*O + 100*N + 10*E + Y,
    label(Digits).

queens(N, Rows) :- length(Rows, N), Rows ins 1..N, safe(Rows).

safe([]).
safe([Queen|Queens]) :- foldl(apart(Queen), Queens, 1, _), safe(Queens).

apart(A, B, Distance, Next) :- A #\= B, abs(A - B) #\= Distance, Next #= Distance + 1.

% No search: all_distinct/1 alone solves the puzzle below.
sudoku(Rows) :-
    append(Rows, Cells), Cells ins 1..9, maplist(all_distinct, Rows),
    transpose(Rows, Columns), maplist(all_distinct, Columns), bands(Rows).

bands([]).
bands([A, B, C|Rows]) :- boxes(A, B, C), bands(Rows).

boxes([], [], []).
boxes([A, B, C|Xs], [D, E, F|Ys], [G, H, I|Zs]) :- all_distinct([A, B, C, D, E, F, G, H, I]), boxes(Xs, Ys, Zs).

hints([[_, _, _, _, _, _, _, _, _],
       [_, _, _, _, _, 3, _, 8, 5],
       [_, _, 1, _, 2, _, _, _, _],
       [_, _, _, 5, _, 7, _, _, _],
       [_, _, 4, _, _, _, 1, _, _],
       [_, 9, _, _, _, _, _, _, _],
       [5, _, _, _, _, _, _, 7, 3],
       [_, _, 2, _, 1, _, _, _, _],
       [_, _, _, _, 4, _, _, _, 9]]).

factorial(0, 1).
factorial(N, F) :- N #> 0, M #= N - 1, F #= N * G, factorial(M, G).

from(N, [N|T]) :- M #= N + 1, from(M, T).

doubled([X|Xs], [Y|Ys]) :- Y #= 2 * X, doubled(Xs, Ys).
