% A program from "A Productivity Checker for Logic Programming" (Komendantskaya, Johann and Schmidt, 2016).
% P1, the natural numbers: inductive, with a finite answer for each number.
%
% Verdict: guarded, productive
%
%   ?- nat(X).
%   X = 0.
%   X = s(0).
%   X = s(s(0)).

nat(0).
nat(s(X)) :- nat(X).
