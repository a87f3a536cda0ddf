% All streams of bits. In the REPL, press ; to leave a branch for the next: 0, 0, 0 becomes 0, 0, 1.
% Two predicates can constrain one stream, and backtracking withdraws what turns out to be wrong.
%
% Verdict: guarded, productive
%
%   ?- bits(S), no_three_zeros(S).
%   S = [0|_A]
%   S = [0, 0|_B]
%   S = [0, 0, 1|_C]
%   S = [0, 0, 1, 0|_D]
%   S = [0, 0, 1, 0, 0|_E]
%
%   ?- countdown(2, S).
%   S = [2|_A]
%   S = [2, 1|_B]
%   % backtracking: the last 2 approximations are withdrawn
%   false.

bits([0|Rest]) :- bits(Rest).
bits([1|Rest]) :- bits(Rest).

no_three_zeros(Bits) :- after_zeros(0, Bits).

after_zeros(N, [0|Rest]) :- N < 2, M is N + 1, after_zeros(M, Rest).
after_zeros(_, [1|Rest]) :- after_zeros(0, Rest).

% This one gives out.
countdown(N, [N|Rest]) :- N > 0, M is N - 1, countdown(M, Rest).
