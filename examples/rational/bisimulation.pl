% Two machines give the same stream if they agree now, and give the same stream from then on.
% Run with --rational. The second argument is that stream.
%
% Verdict: guarded, productive
%
%   ?- bisimilar(toggle(0)-count(0), Stream).
%   Stream = [0, 1|Stream].
%   % rests on a loop that is certified as productive
%
%   ?- bisimilar(toggle(0)-thirds(0), Stream).
%   false.

:- coinductive bisimilar/2.

bisimilar(A-B, [Output|Rest]) :- step(A, Output, NextA), step(B, Output, NextB), bisimilar(NextA-NextB, Rest).

step(toggle(Bit), Bit, toggle(Next)) :- Next is 1 - Bit.
step(count(N), Bit, count(Next)) :- Bit is N mod 2, Next is (N + 1) mod 6.
step(thirds(N), Bit, thirds(Next)) :- Bit is N mod 2, Next is (N + 1) mod 3.
