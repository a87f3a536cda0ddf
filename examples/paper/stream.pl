% A program from "A Productivity Checker for Logic Programming" (Komendantskaya, Johann and Schmidt, 2016).
% P2, the stream of zeros.
%
% Verdict: guarded, productive
%
%   ?- stream(X).
%   X = scons(0, _A)
%   X = scons(0, scons(0, _B))

stream(scons(0, Y)) :- stream(Y).
