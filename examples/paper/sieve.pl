% A program from "A Productivity Checker for Logic Programming" (Komendantskaya, Johann and Schmidt, 2016).
% P9, the sieve on Peano numbers. The paper leaves out the remainder, which is supplied here.
%
% Verdict: guarded, productive
%
%   ?- primes(L).
%   L = cons(s(s(0)), _A)
%   L = cons(s(s(0)), cons(s(s(s(0))), _B))
%   L = cons(s(s(0)), cons(s(s(s(0))), cons(s(s(s(s(s(0))))), _C)))

prime(X) :- primes(L), member(X, L).
primes(L) :- int(s(s(0)), I), sieve(I, L).

int(X, cons(X, Y)) :- int(s(X), Y).

sieve(cons(H, T), cons(H, R)) :- filter(H, T, F), sieve(F, R).

filter(H, cons(K, T), cons(K, T1)) :- mod(X, K, H), less(0, X), filter(H, T, T1).
filter(H, cons(K, T), T1) :- mod(0, K, H), filter(H, T, T1).

member(X, cons(X, _)).
member(X, cons(_, L)) :- member(X, L).

less(0, s(_)).
less(s(X), s(Y)) :- less(X, Y).

mod(R, K, H) :- walk(K, H, 0, R).
walk(0, _, R, R).
walk(s(K), H, R0, R) :- next(R0, H, R1), walk(K, H, R1, R).
next(R, s(R), 0).
next(R, H, s(R)) :- less(s(R), H).
