% A program from "A Productivity Checker for Logic Programming" (Komendantskaya, Johann and Schmidt, 2016).
% P1 with its recursive clause first. Prolog never reaches the base clause, and nor do we: the
% answer is the infinite s(s(...)), which streams.
%
% Verdict: guarded, productive
%
%   ?- nat(X).
%   X = s(_A)
%   X = s(s(_B))
%   X = s(s(s(_C)))

nat(s(X)) :- nat(X).
nat(0).
