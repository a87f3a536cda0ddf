% The sieve of Eratosthenes. Each prime adds a filter, and nothing is computed until it is needed.
%
% Verdict: guarded, productive
%
%   ?- primes(P).
%   P = [2|_A]
%   P = [2, 3|_B]
%   P = [2, 3, 5|_C]
%   P = [2, 3, 5, 7|_D]
%
%   ?- primes(_P), nth1(3, _P, Prime).
%   Prime = 5.
%   % provided that these pending goals hold: from(6, _A), strike(2, _A, _B), strike(3, _B, _C) and 2 more

primes(Primes) :- from(2, Numbers), sieve(Numbers, Primes).

from(N, [N|Rest]) :- M is N + 1, from(M, Rest).

sieve([P|Numbers], [P|Primes]) :- strike(P, Numbers, Left), sieve(Left, Primes).

strike(P, [N|Ns], [N|Left]) :- N mod P =\= 0, strike(P, Ns, Left).
strike(P, [N|Ns], Left) :- N mod P =:= 0, strike(P, Ns, Left).
