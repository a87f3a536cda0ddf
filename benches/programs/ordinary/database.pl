% The database: a sieve that retracts, a counter, and a memo.

:- dynamic candidate/1, counter/1, known/2.

top(Count-Steps) :-
    retractall(candidate(_)), retractall(counter(_)), retractall(known(_, _)),
    forall(between(2, 2000, N), assertz(candidate(N))), strike(2), assertz(counter(0)),
    ( candidate(_), retract(counter(Old)), New is Old + 1, assertz(counter(New)), fail ; counter(Count) ),
    forall(between(1, 300, N), steps(N, _)), steps(27, Steps).

strike(N) :- N * N > 2000, !.
strike(N) :-
    ( candidate(N), Most is 2000 // N, between(N, Most, K), M is N * K, retract(candidate(M)), fail ; true ),
    Next is N + 1, strike(Next).

steps(1, 0) :- !.
steps(N, Steps) :- known(N, Steps), !.
steps(N, Steps) :-
    ( N mod 2 =:= 0 -> M is N // 2 ; M is 3 * N + 1 ), steps(M, Fewer), Steps is Fewer + 1, assertz(known(N, Steps)).
