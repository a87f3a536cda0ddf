% Generate and test: CROSS + ROADS = DANGER column by column, then a join over a table with arithmetic.

top(Danger-Count) :- sum(Danger), findall(A-B, alike(A, B), Pairs), length(Pairs, Count).

sum(Danger) :-
    digit(S), column(0, S, S, R, C1), R =\= S, R > 0,
    digit(D), D > 0, D =\= S, D =\= R, column(C1, S, D, E, C2), differs(E, [S, R, D]),
    digit(O), differs(O, [S, R, D, E]), digit(A), differs(A, [S, R, D, E, O]),
    column(C2, O, A, G, C3), differs(G, [S, R, D, E, O, A]),
    column(C3, R, O, N, C4), differs(N, [S, R, D, E, O, A, G]),
    digit(C), C > 0, differs(C, [S, R, D, E, O, A, G, N]), column(C4, C, R, A, D),
    Danger is ((((D * 10 + A) * 10 + N) * 10 + G) * 10 + E) * 10 + R.

column(In, X, Y, Digit, Out) :- Sum is In + X + Y, ( Sum < 10 -> Digit = Sum, Out = 0 ; Digit is Sum - 10, Out = 1 ).

differs(_, []).
differs(X, [Y|Ys]) :- X =\= Y, differs(X, Ys).

digit(0).  digit(1).  digit(2).  digit(3).  digit(4).  digit(5).  digit(6).  digit(7).  digit(8).  digit(9).

alike(A, B) :- pace(A, P), pace(B, Q), P > Q, 10 * P < 11 * Q.

pace(Runner, Pace) :- distance(Runner, Metres), time(Runner, Seconds), Pace is Metres * 100 // Seconds.

distance(ann, 5000).  distance(bob, 800).  distance(col, 1500).  distance(dee, 10000).  distance(eve, 400).
distance(fay, 3000).  distance(gus, 5000).  distance(hal, 800).  distance(ida, 1500).  distance(jo, 200).
distance(kit, 3000).  distance(lou, 400).  distance(max, 10000).  distance(ned, 100).  distance(oz, 1500).

time(ann, 1010).  time(bob, 131).  time(col, 262).  time(dee, 2200).  time(eve, 58).
time(fay, 590).  time(gus, 930).  time(hal, 122).  time(ida, 281).  time(jo, 25).
time(kit, 545).  time(lou, 53).  time(max, 1985).  time(ned, 12).  time(oz, 249).
