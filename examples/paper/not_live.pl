% A program from "A Productivity Checker for Logic Programming" (Komendantskaya, Johann and Schmidt, 2016).
% P8: every rewriting tree is finite, but so is every derivation.
%
% Verdict: guarded, observable, not live
%
%   ?- p(X).
%   false.

:- dynamic q/1.

p(_) :- q(_).
